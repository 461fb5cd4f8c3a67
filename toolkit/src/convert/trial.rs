//! Writing a document only to learn what its target would refuse of it.

use isogloss_core::json::Json as Parsed;
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Diagnostic, Source, Span};

use super::validity::{faults, path_to};
use super::{Fidelity, Note, NoteKind, Notes, Output, Strictness};
use crate::{Dialect, ReadOptions};

/// What `target` has no place for of `style`, which `from` has read, and what its validator refuses of the rest.
///
/// `place` is given the keys that lead to a fault in the written JSON, with the layer that it is in, and says where
/// the source has that part.
pub fn faults_when_written(
    [from, target]: [&dyn Dialect; 2],
    style: &StyleModel,
    source: &Source,
    options: &ReadOptions,
    place: impl Fn(&[&str], Option<&Layer>) -> Span,
) -> Vec<Diagnostic> {
    let mut notes = Notes::new(Strictness::Faithful);
    notes.is_document = true;
    let style = notes.unrecorded(|notes| from.to_common_style(style.clone(), source, notes));
    let output = target.write_style(&style, source, &mut notes);
    let mut all = losses(notes.list);
    let Some(Output::Json(json)) = output else { return all };
    let text = Source::new("", json.to_string());
    let reading = ReadOptions { functions: options.functions.clone(), ..ReadOptions::new() };
    let found = faults(target, &text, &reading);
    let Some(Ok(parsed)) = (!found.is_empty()).then(|| Parsed::parse(&text, &mut Vec::new())) else {
        return all;
    };
    // The written layers are those of the model in their order, less any that were left out.
    let (mut rest, layers) = (style.layers.iter(), json["layers"].as_array().into_iter().flatten());
    let origins: Vec<_> = layers.map(|written| rest.find(|own| written["id"] == *own.id)).collect();
    for fault in found {
        let path = path_to(&parsed, fault.span());
        let keys: Vec<_> = path.iter().map(String::as_str).collect();
        let layer = match keys[..] {
            ["layers", position, ..] => position.parse().ok().and_then(|at: usize| *origins.get(at)?),
            _ => None,
        };
        let placed = Diagnostic::error(place(&keys, layer), fault.message());
        let placed = fault.subject().into_iter().fold(placed, Diagnostic::about);
        all.push(fault.help().into_iter().fold(placed, Diagnostic::with_help));
    }
    all
}

/// An error for each value of which something was left out. Its first note says why, and the others what follows.
fn losses(mut notes: Vec<Note>) -> Vec<Diagnostic> {
    notes.retain(|note| {
        note.level >= Fidelity::Approximate
            && matches!(note.kind, NoteKind::Branch | NoteKind::Property | NoteKind::Layer)
            || note.level == Fidelity::Unsupported
    });
    notes.dedup_by(|later, first| (&later.layer, &later.part) == (&first.layer, &first.part));
    let error = |note: Note| {
        let reason = note.message().split(", so only the rest").next().unwrap_or_default();
        let error = Diagnostic::error(note.span(), reason.trim_start_matches("left out, since "));
        note.diagnostic.subject().into_iter().fold(error, Diagnostic::about)
    };
    notes.into_iter().map(error).collect()
}
