//! The result of a conversion.

use std::collections::{BTreeMap, BTreeSet};

use isogloss_core::style::{StyleModel, Uses};
use isogloss_core::{Diagnostic, Input, Value};

use super::notes::worst;
use super::{Fidelity, Note, NoteKind, Output, Strictness};

/// Converted text, and all that changed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The dialect that the source was read in.
    pub from: &'static str,
    /// The dialect that was written.
    pub to: &'static str,
    /// The result, if there is one. It may be worse than was asked for: see [`Conversion::accepted`].
    pub output: Option<Output>,
    /// What changed, in the order of the source.
    pub notes: Vec<Note>,
    /// What was doubtful in the source, and the faults of the source that the result has too.
    pub warnings: Vec<Diagnostic>,
    /// The inputs of the renderer that the result does not read, each with the value that took its place.
    pub fixed_inputs: BTreeMap<Input, Value<'static>>,
    pub(super) strictness: Strictness,
    pub(super) allowed: Vec<NoteKind>,
    pub(super) document: Option<Box<Document>>,
}

/// What is known of a conversion of a whole document.
#[derive(Clone, Debug)]
pub(super) struct Document {
    pub(super) source_layers: usize,
    pub(super) common: StyleModel,
    /// The output as its own dialect reads it, unless that was skipped.
    pub(super) written: Option<StyleModel>,
    pub(super) as_written: usize,
    /// Whether the result is a style for another renderer, or with other fonts or images, than the source.
    pub(super) has_moved: bool,
}

impl Document {
    pub(super) fn result(&self) -> &StyleModel {
        self.written.as_ref().unwrap_or(&self.common)
    }
}

impl Conversion {
    /// The worst level among the notes.
    pub fn fidelity(&self) -> Fidelity {
        worst(&self.notes)
    }

    /// For a whole document, what the writer was given: see [`Dialect::to_common_style`](crate::Dialect). Each of its
    /// layers has the span of the rule that it came from.
    pub fn common_style(&self) -> Option<&StyleModel> {
        self.document.as_ref().map(|document| &document.common)
    }

    /// For a whole document, the fonts, images, source layers and keys that the result needs.
    pub fn uses(&self) -> Option<Uses> {
        self.document.as_ref().map(|document| Uses::of(&document.result().layers))
    }

    /// The output, if it is as faithful as was asked for.
    pub fn accepted(&self) -> Option<&Output> {
        self.output.as_ref().filter(|_| self.refused_kinds().is_empty())
    }

    /// The kinds of note that have to be [allowed](crate::ConvertOptions::allowing) for the output to be accepted.
    pub fn refused_kinds(&self) -> BTreeSet<NoteKind> {
        let limit = match self.strictness {
            Strictness::Exact => Fidelity::Exact,
            Strictness::Faithful => Fidelity::Conditional,
            Strictness::Lossy => Fidelity::Unsupported,
        };
        let beyond = self.notes.iter().filter(|note| note.level > limit);
        beyond.map(Note::kind).filter(|kind| !self.allowed.contains(kind)).collect()
    }
}
