//! The state of reading harp's expressions, alone or in a theme.

pub(super) mod branches;
pub(super) mod color;
mod condition;
pub(super) mod curves;
pub(super) mod definitions;
pub(super) mod feature;
pub(super) mod theme;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Severity, Source, Type};
use isogloss_toolkit::ReadOptions;
use isogloss_toolkit::messages::name_subject;
use rustc_hash::FxHashSet;

use self::definitions::Definitions;
use super::operators::{SYNTAX, truthy};
use crate::json_expression::{Annotation, Reader};

pub(super) struct HarpReader<'r> {
    pub(super) source: &'r Source,
    pub(super) definitions: Definitions<'r>,
    pub(super) expressions: Reader<'r>,
    pub(super) validates: bool,
}

impl<'r> HarpReader<'r> {
    pub(super) fn new(
        source: &'r Source,
        definitions: Definitions<'r>,
        options: &'r ReadOptions,
        diagnostics: &'r mut Vec<Diagnostic>,
    ) -> Self {
        let expressions = Reader::new(&SYNTAX, options, diagnostics);
        HarpReader { source, definitions, expressions, validates: options.validate }
    }

    /// Reads an expression, or an object that stands for a curve over the zoom.
    pub(super) fn value(&mut self, json: &Json<'_>) -> Option<Expr> {
        self.read_definitions_for(json);
        self.prepared_value(json)
    }

    /// As [`value`](Self::value), once the definitions that it needs have been read.
    pub(super) fn prepared_value(&mut self, json: &Json<'_>) -> Option<Expr> {
        let curve = curves::from_object(json).transpose().map_or_else(|error| self.fail(error), Some)?;
        self.expressions.ledger.mark_keys(json, &["interpolation", "zoomLevels", "values", "exponent"]);
        let expr = self.expressions.expression(curve.as_ref().unwrap_or(json), None, Annotation::Usual)?.expr;
        self.report_certain_failures(&expr);
        Some(expr)
    }

    /// Reads a rule's `when`: an expression or a text condition.
    pub(super) fn filter(&mut self, json: &Json<'_>) -> Option<Expr> {
        match json.as_str() {
            Some(text) => self.quoted_condition(text, json.span),
            None => self.value(json),
        }
        .map(truthy)
    }

    /// Warns of operands that can never have the right type. They are not refused, since the engine fails only if it
    /// reaches them. See docs/dialects/harp.md#where-isogloss-and-the-engine-differ.
    fn report_certain_failures(&mut self, expr: &Expr) {
        let (mut pending, mut seen) = (vec![expr], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            // A definition has been looked at when it was read.
            if !expr.can_fail() || matches!(expr.op(), Op::Var(_)) || !seen.insert(expr.identity()) {
                continue;
            }
            if let (Op::Assert(wanted), [operand]) = (expr.op(), expr.args())
                && !matches!(operand.ty(), Type::Value | Type::Never)
                && operand.ty().kind() != wanted.kind()
            {
                let message = format!("expected {wanted}, but this is {}", operand.ty());
                self.doubt(
                    Diagnostic::error(operand.span(), message).with_help("this fails whenever it is reached"),
                );
            }
            pending.extend(expr.args().iter().rev());
        }
    }

    /// Reports what prevents evaluation.
    pub(super) fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.expressions.fail(error, &[])
    }

    /// Reports what the engine lets pass, though hardly as it was meant: an error to `check`, otherwise a warning.
    pub(super) fn doubt(&mut self, error: Diagnostic) {
        self.report(if self.validates { error } else { error.with_severity(Severity::Warning) });
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.expressions.diagnostics.push(diagnostic);
    }

    /// Names the subject of what `read` reports, unless that has a more exact one.
    pub(super) fn about<T>(&mut self, subject: impl Fn() -> String, read: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.expressions.diagnostics.len();
        let result = read(self);
        name_subject(&mut self.expressions.diagnostics[known..], subject);
        result
    }
}
