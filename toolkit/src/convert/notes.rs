//! What a conversion changed, as data.

use std::fmt;

use isogloss_core::ir::Expr;
use isogloss_core::{Diagnostic, Location, Span};

use super::Strictness;

/// How closely the output keeps the source's meaning, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fidelity {
    /// The same value for every feature that JSON can hold, and a failure where the source fails.
    Exact,
    /// The same wherever the notes' conditions hold.
    Conditional,
    /// Close; a note says how it differs.
    Approximate,
    /// A part has no output; a note says why.
    Unsupported,
}

impl fmt::Display for Fidelity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Fidelity::Exact => "exact",
            Fidelity::Conditional => "conditional",
            Fidelity::Approximate => "approximate",
            Fidelity::Unsupported => "unsupported",
        })
    }
}

/// One thing that a conversion changed, at its place in the source.
#[derive(Clone, Debug)]
pub struct Note {
    pub(super) level: Fidelity,
    pub(super) diagnostic: Diagnostic,
    pub(super) layer: Option<String>,
    pub(super) part: Option<String>,
    pub(super) condition: Option<Condition>,
    pub(super) holds: Option<serde_json::Value>,
}

/// A condition: `test` must be true of every feature for which all `guards` are true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub(crate) guards: Vec<Expr>,
    pub(crate) test: Expr,
}

impl Note {
    /// How much it costs.
    pub fn level(&self) -> Fidelity {
        self.level
    }

    /// What changed.
    pub fn message(&self) -> &str {
        self.diagnostic.message()
    }

    /// Where in the source.
    pub fn location(&self) -> Location {
        self.diagnostic.location()
    }

    /// The id of the layer that it is about.
    pub fn layer(&self) -> Option<&str> {
        self.layer.as_deref()
    }

    /// The part of that layer: a property's name, or `filter`.
    pub fn part(&self) -> Option<&str> {
        self.part.as_deref()
    }

    /// The text that it is about.
    pub fn span(&self) -> Span {
        self.diagnostic.span()
    }

    /// For a conditional note, an expression in MapLibre's JSON that is true of the features for which the promise is made.
    pub fn holds(&self) -> Option<&serde_json::Value> {
        self.holds.as_ref()
    }

    /// The note with the user's own text underlined, with or without terminal colours.
    pub fn render(&self, color: bool) -> String {
        let diagnostic = match &self.holds {
            Some(holds) => self.diagnostic.clone().with_help(format!("the result is the same where {holds}")),
            None => self.diagnostic.clone(),
        };
        diagnostic.render_as(&self.level.to_string(), color)
    }
}

impl From<&Note> for Diagnostic {
    /// The note as a warning.
    fn from(note: &Note) -> Diagnostic {
        note.diagnostic.clone()
    }
}

/// Where a writer says what it changed.
#[derive(Debug)]
pub struct Notes {
    pub(crate) list: Vec<Note>,
    pub(crate) strictness: Strictness,
    /// Whether the source is in the dialect being written.
    pub(crate) is_tidying: bool,
    /// Whether the output is a document, which only a renderer evaluates.
    pub(crate) is_document: bool,
    /// How many operations lowering has looked at. Conditions quote their operands, so this can far outgrow the source.
    pub(crate) steps: usize,
    layer: Option<String>,
    part: Option<String>,
}

impl Notes {
    pub(super) fn new(strictness: Strictness) -> Notes {
        let (list, is_tidying, is_document, steps, layer, part) = Default::default();
        Notes { list, strictness, is_tidying, is_document, steps, layer, part }
    }

    /// Whether the user would rather have a long exact form than a condition.
    pub fn prefers_exact(&self) -> bool {
        self.strictness == Strictness::Exact
    }

    /// Whether the source is in the dialect that is being written.
    pub fn is_tidying(&self) -> bool {
        self.is_tidying
    }

    /// Names the layer, and the part of it such as a property, that the next notes are about.
    pub fn about(&mut self, layer: Option<&str>, part: Option<&str>) {
        for (kept, given) in [(&mut self.layer, layer), (&mut self.part, part)] {
            if kept.as_deref() != given {
                *kept = given.map(str::to_owned);
            }
        }
    }

    /// Notes a change that alters no result.
    pub fn remark(&mut self, span: Span, message: impl Into<String>) {
        self.push(Fidelity::Exact, span, message.into(), None);
    }

    /// Says that the output is right for the features of which `holds` is true.
    pub fn require(&mut self, span: Span, message: impl Into<String>, holds: Expr) {
        let condition = Condition { guards: Vec::new(), test: holds };
        self.push(Fidelity::Conditional, span, message.into(), Some(condition));
    }

    /// Says how the output differs.
    pub fn approximate(&mut self, span: Span, message: impl Into<String>) {
        self.push(Fidelity::Approximate, span, message.into(), None);
    }

    /// Says why a part has no output.
    pub fn unsupported(&mut self, span: Span, message: impl Into<String>) {
        self.push(Fidelity::Unsupported, span, message.into(), None);
    }

    pub(crate) fn push(
        &mut self,
        level: Fidelity,
        span: Span,
        message: String,
        condition: Option<Condition>,
    ) {
        let diagnostic = Diagnostic::warning(span, message);
        let diagnostic = match (&self.layer, &self.part) {
            (Some(layer), Some(part)) => diagnostic.about(format!("layer `{layer}`, {part}")),
            (Some(layer), None) => diagnostic.about(format!("layer `{layer}`")),
            (None, Some(part)) => diagnostic.about(part),
            (None, None) => diagnostic,
        };
        let (layer, part) = (self.layer.clone(), self.part.clone());
        self.list.push(Note { level, diagnostic, layer, part, condition, holds: None });
    }

    /// Runs `write`, and returns what it gave with the worst level among the notes that it added.
    pub(crate) fn grading<T>(&mut self, write: impl FnOnce(&mut Notes) -> T) -> (T, Fidelity) {
        let first = self.list.len();
        let written = write(self);
        (written, worst(&self.list[first..]))
    }

    /// Writes `expr` with `write`. If that loses something, it tries again with the constant parts worked out, which
    /// may remove the part at fault, and keeps the better result. `None` if a part is unsupported either way.
    pub fn best_of<T>(&mut self, expr: &Expr, write: impl Fn(&Expr, &mut Notes) -> Option<T>) -> Option<T> {
        let first = self.list.len();
        let (mut written, mut level) = self.grading(|notes| write(expr, notes));
        if level > Fidelity::Conditional {
            let second = self.list.len();
            let (folded, folded_level) = self.grading(|notes| write(&expr.fold(), notes));
            if folded_level < level {
                self.list.drain(first..second);
                (written, level) = (folded, folded_level);
            } else {
                self.list.truncate(second);
            }
        }
        if level == Fidelity::Unsupported {
            let reasons: Vec<_> = self.list.drain(first..).filter(|note| note.level == level).collect();
            self.list.extend(reasons);
            return None;
        }
        written
    }
}

pub(super) fn worst(notes: &[Note]) -> Fidelity {
    notes.iter().map(Note::level).max().unwrap_or(Fidelity::Exact)
}
