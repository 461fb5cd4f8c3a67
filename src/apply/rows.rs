//! Matches as lines of JSON.

use std::io;
use std::sync::{Mutex, PoisonError};

use isogloss_core::batch::{FeatureTable, Selection, Values};
use isogloss_core::number::push_number;
use isogloss_core::{Value, push_json_string};

/// Rows are handed on in pieces of about this size.
const PIECE_BYTES: usize = 128 << 10;
const PIECE_CAPACITY: usize = PIECE_BYTES + PIECE_BYTES / 16;

/// Buffers that have been written out and can be used again. Freeing them on the writing thread would return their
/// pages to the system, and faulting those in again takes a third of a run's time.
#[derive(Default)]
pub(super) struct Spares(Mutex<Vec<String>>);

impl Spares {
    fn take(&self) -> String {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.unwrap_or_else(|| String::with_capacity(PIECE_CAPACITY))
    }

    /// Keeps a piece for use again, unless a long row has made it grow.
    pub(super) fn give(&self, mut piece: String) {
        if piece.capacity() == PIECE_CAPACITY {
            piece.clear();
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(piece);
        }
    }
}

/// Rows that have not been handed on yet.
pub(super) struct Rows<'s> {
    text: String,
    /// The value of their `input` key, if the run has several inputs.
    input: Option<String>,
    spares: &'s Spares,
}

impl<'s> Rows<'s> {
    pub(super) fn new(input: Option<&str>, spares: &'s Spares) -> Rows<'s> {
        Rows { text: String::new(), input: input.map(str::to_owned), spares }
    }

    /// Adds a row for each match, and calls `flush` whenever a piece is full.
    pub(super) fn add(
        &mut self,
        selection: &Selection<'_>,
        table: &impl FeatureTable,
        identify: impl Fn(usize, &mut String),
        mut flush: impl FnMut(String) -> io::Result<()>,
    ) -> io::Result<()> {
        let template = Template::new(selection, table.source_layer(), self.input.as_deref());
        for (nth, found) in selection.iter().enumerate() {
            if self.text.capacity() == 0 {
                self.text = self.spares.take();
            }
            let out = &mut self.text;
            out.push_str(&template.opening);
            identify(found.index(), out);
            template.parts.iter().for_each(|part| out.push_str(part.text(nth)));
            out.push_str(&template.closing);
            if out.len() >= PIECE_BYTES {
                flush(std::mem::take(out))?;
            }
        }
        Ok(())
    }

    /// The last piece.
    pub(super) fn finish(self) -> String {
        self.text
    }
}

/// Writes the part of a row that says which feature it is of.
#[inline]
pub(super) fn push_identity(out: &mut String, index: usize, id: Option<Value<'_>>) {
    push_number(out, index as f64);
    if let Some(id) = id {
        out.push_str(",\"id\":");
        id.push_json(out);
    }
}

/// The text of a selection's rows, with each shared value written once.
struct Template<'a> {
    /// The start of a row, up to the feature's index.
    opening: String,
    parts: Vec<Part<'a>>,
    closing: String,
}

/// Text that is the same in every row, or a value that is not.
enum Part<'a> {
    Fixed(String),
    Varying { values: Values<'a>, texts: String, starts: Vec<usize> },
}

impl<'a> Template<'a> {
    fn new(selection: &'a Selection<'_>, source_layer: Option<&str>, input: Option<&str>) -> Template<'a> {
        let mut opening = String::from("{\"layer\":");
        push_json_string(&mut opening, selection.layer().id());
        opening.push_str(",\"source_layer\":");
        match source_layer {
            Some(name) => push_json_string(&mut opening, name),
            None => opening.push_str("null"),
        }
        opening.push_str(",\"index\":");

        let (mut fixed, mut parts) = (String::new(), Vec::new());
        if let Some(input) = input {
            fixed.push_str(",\"input\":");
            push_json_string(&mut fixed, input);
        }
        fixed.push_str(",\"values\":{");
        for (position, values) in selection.columns().enumerate() {
            fixed.push_str(if position == 0 { "" } else { "," });
            push_json_string(&mut fixed, values.name());
            fixed.push(':');
            match values.shared() {
                [only] => only.value.push_json(&mut fixed),
                _ => parts.extend([Part::Fixed(std::mem::take(&mut fixed)), Part::varying(values)]),
            }
        }
        Template { opening, parts, closing: fixed + "}}\n" }
    }
}

impl<'a> Part<'a> {
    fn varying(values: Values<'a>) -> Part<'a> {
        let (mut texts, mut starts) = (String::new(), vec![0]);
        for shared in values.shared() {
            shared.value.push_json(&mut texts);
            starts.push(texts.len());
        }
        Part::Varying { values, texts, starts }
    }

    #[inline]
    fn text(&self, nth: usize) -> &str {
        match self {
            Part::Fixed(text) => text,
            Part::Varying { values, texts, starts } => {
                let slot = values.slot(nth);
                &texts[starts[slot]..starts[slot + 1]]
            }
        }
    }
}
