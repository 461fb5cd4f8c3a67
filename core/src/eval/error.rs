//! Failures during evaluation.

use std::borrow::Cow;

use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::source::Span;
use crate::types::Type;
use crate::value::Value;

/// Why an expression has no value for a feature.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.1)]
pub struct EvalError(Box<(Span, Cause)>);

// Styles fail on purpose for thousands of features, so the common causes are put into words only when shown.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("expected {0}, but the value is {1}")]
    WrongType(Type, Type),
    #[error("expected {0}, but the value is {1}")]
    WrongKind(&'static str, Type),
    #[error("{0}")]
    Other(Cow<'static, str>),
}

impl EvalError {
    #[cold]
    pub(crate) fn new(at: &Expr, message: impl Into<Cow<'static, str>>) -> EvalError {
        EvalError(Box::new((at.span(), Cause::Other(message.into()))))
    }

    #[cold]
    pub(super) fn wrong_type(at: &Expr, expected: Type, found: &Value<'_>) -> EvalError {
        EvalError(Box::new((at.span(), Cause::WrongType(expected, found.ty()))))
    }

    #[cold]
    pub(super) fn wrong_kind(at: &Expr, expected: &'static str, found: &Value<'_>) -> EvalError {
        EvalError(Box::new((at.span(), Cause::WrongKind(expected, found.ty()))))
    }

    #[cold]
    pub(super) fn inconvertible(at: &Expr, wanted: &Type, found: &Value<'_>) -> EvalError {
        let text = found.to_string();
        let end = text.floor_char_boundary(80);
        let cut = if end < text.len() { "…" } else { "" };
        EvalError::new(at, format!("{}{cut} cannot be read as {wanted}", &text[..end]))
    }

    /// The text of the part that failed.
    pub fn span(&self) -> Span {
        self.0.0
    }
}

impl From<EvalError> for Diagnostic {
    fn from(error: EvalError) -> Diagnostic {
        let diagnostic = Diagnostic::error(error.span(), error.to_string());
        match error.0.1 {
            Cause::WrongType(_, Type::Null) | Cause::WrongKind(_, Type::Null) => diagnostic
                .with_help("a missing property reads as null: give it a fallback, or test for it first"),
            _ => diagnostic,
        }
    }
}
