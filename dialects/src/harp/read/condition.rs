//! Text conditions, read as the JSON expressions that they are shorthand for.

use std::ops::Range;

use isogloss_core::ir::Expr;
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Span};
use isogloss_grammar::condition::{self, Term, TermKind};

use super::HarpReader;
use crate::json_expression::JsonAt;

/// Maps offsets in a condition to offsets in the source, where JSON escapes make it longer.
struct SourceMap {
    start: usize,
    /// For each escape: the offset in the condition that follows it, and how far the source is ahead from there on.
    shifts: Vec<(usize, usize)>,
}

impl SourceMap {
    /// `text` is the value of the JSON string `quoted`, which starts at `start`.
    fn in_string(text: &str, quoted: &str, start: usize) -> SourceMap {
        let (mut shifts, mut ahead) = (Vec::new(), 0);
        for (at, character) in text.char_indices() {
            let written = match quoted.as_bytes().get(1 + at + ahead..) {
                Some([b'\\', b'u', ..]) => 6 * character.len_utf16(),
                Some([b'\\', ..]) => 2,
                _ => continue,
            };
            ahead += written.saturating_sub(character.len_utf8());
            shifts.push((at + character.len_utf8(), ahead));
        }
        SourceMap { start: start + 1, shifts }
    }

    fn span(&self, bytes: &Range<usize>) -> Span {
        let position = |offset: usize| {
            let passed = &self.shifts[..self.shifts.partition_point(|(after, _)| *after <= offset)];
            self.start + offset + passed.last().map_or(0, |(_, ahead)| *ahead)
        };
        Span::new(position(bytes.start), position(bytes.end))
    }
}

impl HarpReader<'_> {
    /// Reads the whole source as a condition.
    pub(crate) fn bare_condition(&mut self) -> Option<Expr> {
        self.condition(
            self.source.text(),
            &SourceMap { start: self.source.span().start(), shifts: Vec::new() },
        )
    }

    /// Reads the JSON string at `span`, whose value is `text`.
    pub(crate) fn quoted_condition(&mut self, text: &str, span: Span) -> Option<Expr> {
        self.condition(text, &SourceMap::in_string(text, &self.source.excerpt(span), span.start()))
    }

    fn condition(&mut self, text: &str, map: &SourceMap) -> Option<Expr> {
        let condition = match condition::parse(text) {
            Ok(condition) => condition,
            Err(error) => {
                return self
                    .fail(Diagnostic::error(map.span(&error.span), error.message).with_help(error.help));
            }
        };
        if let Some(ignored) = &condition.ignored {
            let error =
                Diagnostic::error(map.span(ignored), "the condition ends before this, which is ignored");
            self.doubt(error.with_help("join the two parts with `&&` or `||`, or remove a stray bracket"));
        }
        let json = self.spelt_out(&condition.term, map);
        self.prepared_value(&json)
    }

    fn spelt_out<'t>(&mut self, term: &Term<'t>, map: &SourceMap) -> Json<'t> {
        let at = JsonAt(map.span(&term.span));

        let mut all =
            |terms: &[Term<'t>]| terms.iter().map(|term| self.spelt_out(term, map)).collect::<Vec<_>>();
        match &term.kind {
            TermKind::Number(number) => at.number(*number),
            TermKind::Text(value) => at.text(*value),
            TermKind::List(items) => at.call("literal", [at.holding(JsonKind::Array(all(items).into()))]),
            TermKind::Name(name) => {
                if matches!(*name, "true" | "false" | "null") {
                    let warning = Diagnostic::warning(at.0, format!("this reads a property called `{name}`"));
                    self.report(
                        warning.with_help("a text condition has no such constant: write `name` or `!name`"),
                    );
                }
                at.call("get", [at.text(*name)])
            }
            TermKind::Call(operator, operands) => match (*operator, &operands[..]) {
                ("has", [Term { kind: TermKind::Name(name), .. }]) => at.call("has", [at.text(*name)]),
                ("&&", _) => at.call("all", all(operands)),
                ("||", _) => at.call("any", all(operands)),
                // In a text condition the engine looks for the left side in the right one, unlike its JSON operator.
                // See docs/dialects/harp.md#text-conditions.
                ("~=", _) => at.call("in", all(operands)),
                _ => at.call(*operator, all(operands)),
            },
        }
    }
}
