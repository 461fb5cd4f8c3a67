//! The record of what a reader has used of its text. A conversion reports whatever is left over.

use std::sync::{Arc, Mutex, PoisonError};

use isogloss_core::json::{Json, Member};
use isogloss_core::{Source, Span};

use crate::NoteKind;

/// Where a reader marks what it has used. Outside a conversion it records nothing. Its clones share one record.
#[derive(Clone, Debug, Default)]
pub struct Ledger(Option<Arc<Mutex<Entries>>>);

#[derive(Debug, Default)]
pub(crate) struct Entries {
    /// The JSON texts whose every key has to be accounted for.
    pub(crate) documents: Vec<Source>,
    /// Keys that were read. The keys inside their values are still to be accounted for.
    pub(crate) keys: Vec<Span>,
    /// Values that were taken with all that is in them.
    pub(crate) values: Vec<Span>,
    pub(crate) omissions: Vec<(NoteKind, Span, String)>,
}

impl Ledger {
    pub(crate) fn recording() -> Ledger {
        Ledger(Some(Arc::default()))
    }

    pub(crate) fn take(&self) -> Entries {
        let mut taken = Entries::default();
        self.enter(|entries| std::mem::swap(entries, &mut taken));
        taken
    }

    #[inline]
    fn enter(&self, write: impl FnOnce(&mut Entries)) {
        if let Some(entries) = &self.0 {
            write(&mut entries.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// Says that `document` is JSON, and that each of its keys that is neither marked nor in the result is lost.
    pub fn open(&self, document: &Source) {
        self.enter(|entries| {
            let is_new = entries.documents.iter().all(|known| known.span() != document.span());
            entries.documents.extend(is_new.then(|| document.clone()));
        });
    }

    /// Marks one key as read.
    #[inline]
    pub fn mark(&self, member: &Member<'_>) {
        self.enter(|entries| entries.keys.push(member.key_span));
    }

    /// Marks those of `keys` that `object` has as read.
    #[inline]
    pub fn mark_keys(&self, object: &Json<'_>, keys: &[&str]) {
        self.enter(|entries| {
            let members = object.as_object().unwrap_or_default().iter();
            entries.keys.extend(members.filter(|it| keys.contains(&&*it.key)).map(|it| it.key_span));
        });
    }

    /// Marks the value at `span` with all that is in it: it is data, or a later part of the document replaces it.
    #[inline]
    pub fn mark_whole(&self, span: Span) {
        self.enter(|entries| entries.values.push(span));
    }

    /// Says that the model lacks what stands at `span`. That becomes a note of this kind.
    pub fn leave_out(&self, kind: NoteKind, span: Span, message: impl FnOnce() -> String) {
        self.enter(|entries| entries.omissions.push((kind, span, message())));
    }
}
