//! Reports each key of the source that no reader has marked, that the result lacks and that no note is about.

use isogloss_core::Span;
use isogloss_core::json::{Arena, Json, JsonKind, Member};
use isogloss_core::style::{Layer, Passthrough, StyleModel};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fidelity, Note, NoteKind, Notes, Output};
use crate::ledger::Entries;

/// How many keys get a note of their own.
const MAX_NOTES: usize = 2_000;

/// `style` is what the writer was given, and `output` what it made of that.
pub(super) fn report(mut entries: Entries, style: &StyleModel, output: Option<&Output>, notes: &mut Notes) {
    let mut by_place: Vec<_> = style.layers.iter().collect();
    by_place.sort_by_key(|layer| layer.span);
    let layer_at = |span: Span| {
        let before = by_place[..by_place.partition_point(|it| it.span.start() <= span.start())].last()?;
        before.span.contains(span).then_some(&*before.id)
    };
    entries.omissions.sort();
    entries.omissions.dedup();
    for (kind, span, message) in entries.omissions {
        notes.about(layer_at(span), None);
        notes.add(kind, span, message);
    }
    if entries.documents.is_empty() {
        return;
    }
    let layers: FxHashMap<_, _> = style.layers.iter().rev().map(|layer| (layer.span, layer)).collect();
    let is_of_all = |note: &&Note| match note.kind {
        // A note on a layer that is still there is about just one of its parts.
        kind if layers.contains_key(&note.span()) => kind == NoteKind::Layer,
        NoteKind::Scenery | NoteKind::Lighting | NoteKind::Mend | NoteKind::Remark => true,
        _ => note.level == Fidelity::Unsupported,
    };
    let told = notes.list.iter().filter(is_of_all);
    let settled = entries.values.into_iter().chain(told.map(Note::span)).collect();
    let root = match output {
        Some(Output::Json(serde_json::Value::Object(root))) => root,
        _ => &style.passthrough,
    };
    let mut walk = Walk { read: entries.keys.into_iter().collect(), settled, layers, root, left: Vec::new() };
    for document in &entries.documents {
        if let Ok((json, _)) = Arena::default().parse(document, &mut Vec::new()) {
            walk.value(&json, Some(root), None);
        }
    }
    for (count, (span, key)) in walk.left.iter().take(MAX_NOTES + 1).enumerate() {
        notes.about(layer_at(*span), None);
        match count {
            MAX_NOTES => {
                notes.remark(*span, format!("{} more keys are left out likewise", walk.left.len() - count))
            }
            _ => notes.remark(*span, format!("left out, since nothing reads it: `{key}`")),
        }
    }
}

struct Walk<'w> {
    read: FxHashSet<Span>,
    /// Values and keys that need no look inside.
    settled: FxHashSet<Span>,
    layers: FxHashMap<Span, &'w Layer>,
    root: &'w Passthrough,
    left: Vec<(Span, String)>,
}

impl<'w> Walk<'w> {
    /// What stands in the place of `json` in the result is `members` if that is an object, or else `items`.
    fn value(
        &mut self,
        json: &Json<'_>,
        members: Option<&'w Passthrough>,
        items: Option<&'w Vec<serde_json::Value>>,
    ) {
        match &json.kind {
            JsonKind::Array(own) if !self.settled.contains(&json.span) => {
                for (position, item) in own.iter().enumerate() {
                    self.beside(item, items.and_then(|items| items.get(position)));
                }
            }
            JsonKind::Object(own) if !self.settled.contains(&json.span) => {
                let members = match self.layers.get(&json.span) {
                    Some(layer) => Some(&*layer.passthrough),
                    // A style that is imported inline gives its keys to the root.
                    None if json.get("layers").is_some_and(|it| it.as_array().is_some()) => Some(self.root),
                    None => members,
                };
                own.iter()
                    .for_each(|member| self.member(member, members.and_then(|it| it.get(&*member.key))));
            }
            _ => {}
        }
    }

    fn beside(&mut self, json: &Json<'_>, kept: Option<&'w serde_json::Value>) {
        if matches!(json.kind, JsonKind::Array(_) | JsonKind::Object(_)) {
            self.value(json, kept.and_then(|it| it.as_object()), kept.and_then(|it| it.as_array()));
        }
    }

    fn member(&mut self, member: &Member<'_>, kept: Option<&'w serde_json::Value>) {
        let is_settled =
            || [member.key_span, member.value.span].iter().any(|span| self.settled.contains(span));
        if kept.is_some() || self.read.contains(&member.key_span) {
            self.beside(&member.value, kept);
        } else if !is_settled() && !says_nothing(&member.value) {
            self.left.push((member.key_span, format!("{:.100}", member.key)));
        }
    }
}

fn says_nothing(json: &Json<'_>) -> bool {
    json.is_null()
        || json.as_array().is_some_and(<[_]>::is_empty)
        || json.as_object().is_some_and(<[_]>::is_empty)
}
