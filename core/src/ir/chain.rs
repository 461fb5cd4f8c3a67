//! Making a constant, and chaining an operation onto an expression.

use super::{Expr, Op};
use crate::source::Span;
use crate::types::Type;
use crate::value::Value;

impl Expr {
    /// A constant.
    #[inline]
    pub fn literal<'v>(value: impl Into<Value<'v>>, span: Span) -> Expr {
        Expr::from_value(value.into().into_owned(), span)
    }

    /// The feature's property `key`.
    pub fn property(key: &str, span: Span) -> Expr {
        Expr::literal(key, span).then(Op::Property)
    }

    /// A constant at this expression's place.
    pub fn sibling<'v>(&self, value: impl Into<Value<'v>>) -> Expr {
        Expr::literal(value, self.span())
    }

    /// `op` applied to this expression, at its place.
    pub fn then(self, op: Op) -> Expr {
        self.then_with(op, [])
    }

    /// `op` applied to this expression and `others`, at its place.
    pub fn then_with(self, op: Op, others: impl IntoIterator<Item = Expr>) -> Expr {
        let span = self.span();
        Expr::new(op, std::iter::once(self).chain(others), span)
    }

    /// This expression if it is known to be of type `ty`; otherwise `op` applied to it.
    pub fn unless_typed(self, ty: &Type, op: Op) -> Expr {
        if ty.accepts(self.ty()) { self } else { self.then(op) }
    }

    /// This expression, made to fail unless its value is of type `ty`.
    pub fn asserted(self, ty: Type) -> Expr {
        self.unless_typed(&ty, Op::Assert(ty.clone()))
    }
}
