//! What a conversion changed, as data.

use std::collections::BTreeMap;
use std::fmt;

use isogloss_core::ir::Expr;
use isogloss_core::{Diagnostic, Input, Location, Span, Value};

use super::need::Sentence;
use super::{ConvertOptions, Need, NoteKind, Strictness};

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
    pub(super) kind: NoteKind,
    pub(super) diagnostic: Diagnostic,
    pub(super) layer: Option<String>,
    pub(super) part: Option<String>,
    pub(super) condition: Option<Condition>,
    pub(super) sentence: Option<Sentence>,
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

    /// What it is about, by a name that stays the same in every release.
    pub fn kind(&self) -> NoteKind {
        self.kind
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

    /// For a conditional note about features, [`holds`](Note::holds) in words: "`speed` is a number or missing".
    pub fn condition(&self) -> Option<String> {
        match (&self.sentence, self.holds.as_ref().filter(|holds| **holds != true)?) {
            (Some(Sentence { subject, need }), _) => Some(format!("{subject} {}", need.predicate)),
            (None, holds) => Some(format!("{holds} is true")),
        }
    }

    /// The note with the user's own text underlined, with or without terminal colours.
    pub fn render(&self, color: bool) -> String {
        let help = self.condition().map(|condition| format!("the result is the same where {condition}"));
        let diagnostic = help.into_iter().fold(self.diagnostic.clone(), Diagnostic::with_help);
        diagnostic.render_as(&format!("{} ({})", self.level, self.kind), color)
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
    pub(super) allowed: Vec<NoteKind>,
    pub(super) keeps_foreign_parts: bool,
    /// Whether the user has given options, inputs or fonts.
    has_replacements: bool,
    /// The inputs that were replaced by a value.
    pub(crate) fixed_inputs: BTreeMap<Input, Value<'static>>,
    /// How many values are the same JSON as in the source.
    pub(super) as_written: usize,
    /// Whether the source is in the dialect being written.
    pub(crate) is_tidying: bool,
    pub(super) is_from_json: bool,
    /// Whether the output is a document, which only a renderer evaluates.
    pub(crate) is_document: bool,
    /// How many operations lowering has looked at. Conditions quote their operands, so this can far outgrow the source.
    pub(crate) steps: usize,
    format_version: Option<u32>,
    /// The source's dialect, if its validator has been asked and finds no fault.
    pub(super) valid_in: Option<&'static str>,
    /// Whether the writer knows that its output can be read.
    pub(super) is_vouched_for: bool,
    layer: Option<String>,
    part: Option<String>,
}

impl Notes {
    pub(super) fn new(strictness: Strictness) -> Notes {
        let (list, is_tidying, is_document, steps, layer, part) = Default::default();
        let (allowed, keeps_foreign_parts, has_replacements, fixed_inputs, as_written) = Default::default();
        Notes {
            list,
            strictness,
            allowed,
            keeps_foreign_parts,
            has_replacements,
            fixed_inputs,
            as_written,
            is_tidying,
            is_from_json: false,
            is_document,
            steps,
            format_version: None,
            valid_in: None,
            is_vouched_for: false,
            layer,
            part,
        }
    }

    pub(super) fn under(options: &ConvertOptions) -> Notes {
        let has_replacements =
            !(options.config.is_empty() && options.inputs.is_empty() && options.fonts.is_empty());
        let (allowed, format_version) = (options.allow.clone(), options.format_version);
        Notes { allowed, has_replacements, format_version, ..Notes::new(options.strictness) }
    }

    /// The version of the target's format that the user asks for.
    pub fn format_version(&self) -> Option<u32> {
        self.format_version
    }

    /// Whether the source is known to be a document of `dialect` in which its validator finds no fault.
    pub fn is_valid_in(&self, dialect: &str) -> bool {
        self.valid_in == Some(dialect)
    }

    /// Says whether the writer knows that its document can be read, which spares reading a large one back.
    pub fn vouch_for_output(&mut self, is_readable: bool) {
        self.is_vouched_for = is_readable;
    }

    /// Whether the user accepts losses of this kind.
    pub fn allows(&self, kind: NoteKind) -> bool {
        self.strictness == Strictness::Lossy || self.allowed.contains(&kind)
    }

    /// Whether the output only has to look the same on a map, as in a document that need not be exact to the last bit.
    pub fn goes_by_looks(&self) -> bool {
        self.is_document && !self.prefers_exact()
    }

    /// Whether what the common form lacks should stay as it is rather than be brought near: the target can
    /// [carry it](crate::Dialect::carries_foreign_parts), and the user has accepted no loss.
    pub fn keeps_foreign_parts(&self) -> bool {
        self.keeps_foreign_parts
    }

    /// Counts a value that stays as it was written.
    pub fn count_as_written(&mut self) {
        self.as_written += 1;
    }

    /// Runs `write`, and forgets the notes that it adds. `None` if one of them is worse than conditional.
    pub fn without_loss<T>(&mut self, write: impl FnOnce(&mut Notes) -> Option<T>) -> Option<T> {
        let (written, level) = self.unrecorded(|notes| notes.grading(write));
        written.filter(|_| level <= Fidelity::Conditional)
    }

    /// Runs `write`, and forgets the notes that it adds.
    pub(crate) fn unrecorded<T>(&mut self, write: impl FnOnce(&mut Notes) -> T) -> T {
        let (count, steps) = (self.list.len(), self.steps);
        let written = write(self);
        self.list.truncate(count);
        self.steps = steps;
        written
    }

    pub(crate) fn layer(&self) -> Option<&str> {
        self.layer.as_deref()
    }

    /// Whether each value of the model still means what its text in the source does: the source is in the dialect that
    /// is being written, and the user has replaced nothing inside values.
    pub fn has_source_values(&self) -> bool {
        self.is_tidying && !self.has_replacements
    }

    /// Whether the user would rather have a long exact form than a condition.
    pub fn prefers_exact(&self) -> bool {
        self.strictness == Strictness::Exact
    }

    /// Whether the source is in the dialect that is being written.
    pub fn is_tidying(&self) -> bool {
        self.is_tidying
    }

    /// Whether the source is in a dialect that is written as JSON.
    #[doc(hidden)]
    pub fn is_from_json(&self) -> bool {
        self.is_from_json
    }

    /// Names the layer, and the part of it such as a property, that the next notes are about.
    pub fn about(&mut self, layer: Option<&str>, part: Option<&str>) {
        for (kept, given) in [(&mut self.layer, layer), (&mut self.part, part)] {
            if kept.as_deref() != given {
                *kept = given.map(str::to_owned);
            }
        }
    }

    /// Notes a change of this kind, at the level that the kind has.
    ///
    /// A report joins messages that differ only in a name at their end, after a colon: "left out: `name`".
    pub fn add(&mut self, kind: NoteKind, span: Span, message: impl Into<String>) {
        // What is asked of an exact conversion is about its values, so an address does not stand in its way.
        let level =
            if kind == NoteKind::Address && self.prefers_exact() { Fidelity::Exact } else { kind.level() };
        let note = self.push(kind, level, span, message.into());
        note.holds = (level == Fidelity::Conditional).then_some(true.into());
    }

    /// Notes a change that alters no result.
    pub fn remark(&mut self, span: Span, message: impl Into<String>) {
        self.add(NoteKind::Remark, span, message);
    }

    /// Says that the output is right for the features of which `holds` is true.
    pub fn require(&mut self, span: Span, message: impl Into<String>, holds: Expr) {
        let note = self.push(NoteKind::OddValue, Fidelity::Conditional, span, message.into());
        note.condition = Some(Condition { guards: Vec::new(), test: holds });
    }

    /// As [`Notes::require`], where `need` says in words what `holds` asks of `value`.
    pub fn require_of(&mut self, value: &Expr, need: Need, message: impl Into<String>, holds: Expr) {
        self.push_condition(value, need, message.into(), Condition { guards: Vec::new(), test: holds });
    }

    /// Says how the output differs.
    pub fn approximate(&mut self, span: Span, message: impl Into<String>) {
        self.add(NoteKind::Approximation, span, message);
    }

    /// Says why a part has no output.
    pub fn unsupported(&mut self, span: Span, message: impl Into<String>) {
        self.add(NoteKind::Omission, span, message);
    }

    pub(crate) fn push_condition(&mut self, value: &Expr, need: Need, message: String, condition: Condition) {
        let note = self.push(need.kind, Fidelity::Conditional, value.span(), message);
        (note.condition, note.sentence) = (Some(condition), Some(Sentence::about(value, need)));
    }

    fn push(&mut self, kind: NoteKind, level: Fidelity, span: Span, message: String) -> &mut Note {
        let diagnostic = Diagnostic::warning(span, message);
        let diagnostic = match (&self.layer, &self.part) {
            (Some(layer), Some(part)) => diagnostic.about(format!("layer `{layer}`, {part}")),
            (Some(layer), None) => diagnostic.about(format!("layer `{layer}`")),
            (None, Some(part)) => diagnostic.about(part),
            (None, None) => diagnostic,
        };
        let (layer, part) = (self.layer.clone(), self.part.clone());
        let (condition, sentence, holds) = Default::default();
        self.list.push_mut(Note { level, kind, diagnostic, layer, part, condition, sentence, holds })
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
