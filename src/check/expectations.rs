//! What an expression expects of the properties that it reads.

use std::collections::BTreeMap;

use isogloss_core::analysis::keys::each_key_read;
use isogloss_core::analysis::one_of::compared_by;
use isogloss_core::ir::{Expr, Op};
use isogloss_core::{Span, Type};

use super::survey::type_of;

#[derive(Default)]
pub(super) struct Expectation {
    /// Where the property is first read.
    pub(super) span: Span,
    /// Which of the survey's types it is compared with or has to be.
    pub(super) types: [bool; 5],
    /// Whether a value of another type is a failure, rather than just unequal.
    pub(super) is_strict: bool,
    /// Whether the expression looks at the value's type and so is ready for any.
    pub(super) is_lenient: bool,
    /// Whether the author has said what to do without it.
    pub(super) has_fallback: bool,
}

/// The expectation of each property that `expr` reads by a fixed name.
pub(super) fn expectations(expr: &Expr) -> BTreeMap<String, Expectation> {
    let mut all = BTreeMap::<String, Expectation>::new();
    each_key_read(expr, |key, _, node| {
        all.entry(key.into()).or_insert_with(|| Expectation { span: node.span(), ..Expectation::default() });
    });
    expr.walk(&mut |node| {
        let mut expect = |value: &Expr, change: &dyn Fn(&mut Expectation)| {
            each_key(value, &mut |key| all.get_mut(key).into_iter().for_each(change));
        };
        let like = |values: &mut dyn Iterator<Item = Option<usize>>| {
            let types: Vec<_> = values.flatten().collect();
            move |expectation: &mut Expectation| types.iter().for_each(|ty| expectation.types[*ty] = true)
        };
        let literal = |expr: &Expr| expr.as_literal().and_then(type_of);
        match (node.op(), node.args()) {
            (Op::Equal, [a, b, ..]) => {
                expect(a, &like(&mut [literal(b)].into_iter()));
                expect(b, &like(&mut [literal(a)].into_iter()));
            }
            _ if let Some((input, constants)) = compared_by(node) => {
                expect(input, &like(&mut constants.iter().map(type_of)));
            }
            (Op::Assert(ty) | Op::Is(ty), [value, fallbacks @ ..]) => {
                expect(value, &like(&mut [position(ty)].into_iter()));
                let is_strict = matches!(node.op(), Op::Assert(_)) && fallbacks.is_empty();
                expect(value, &|expectation| expectation.is_strict |= is_strict);
            }
            (Op::TypeName(_), [value]) => expect(value, &|expectation| expectation.is_lenient = true),
            (Op::Coalesce, _) => expect(node, &|expectation| expectation.has_fallback = true),
            // A `has` that shares its key's span was made by the reader for a `{token}`, not written by the author.
            (Op::HasProperty, [key]) if key.span() != node.span() => {
                expect(&key.clone().then(Op::Property), &|expectation| expectation.has_fallback = true);
            }
            _ => {}
        }
    });
    all
}

/// The position of `ty` among the survey's types.
fn position(ty: &Type) -> Option<usize> {
    super::survey::TYPES.iter().position(|name| *name == ty.kind())
}

/// Visits the properties whose value `expr` may give as it is.
fn each_key(expr: &Expr, visit: &mut dyn FnMut(&str)) {
    match expr.op() {
        Op::Var(_) | Op::Coalesce => expr.args().iter().for_each(|arg| each_key(arg, visit)),
        _ => expr.as_property().into_iter().for_each(visit),
    }
}
