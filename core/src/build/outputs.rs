//! The outputs of an operation: the arguments that it picks or blends its value from.

use crate::ir::{Expr, Op};

/// Whether `expr` gives one of its outputs as it is: a `Case`, `Match` or `Step`.
pub fn is_selection(expr: &Expr) -> bool {
    matches!(expr.op(), Op::Case | Op::Match(_) | Op::Step(_))
}

/// Whether `expr` is a selection or an interpolation.
pub fn has_outputs(expr: &Expr) -> bool {
    is_selection(expr) || matches!(expr.op(), Op::Interpolate(_))
}

/// Where the outputs of a selection or an interpolation stand among its arguments.
pub fn output_positions(expr: &Expr) -> impl Iterator<Item = usize> + use<> {
    let (count, is_case) = (expr.args().len(), *expr.op() == Op::Case);
    (0..count).filter(move |index| if is_case { index % 2 == 1 || index + 1 == count } else { *index > 0 })
}

/// The outputs of a selection or an interpolation.
pub fn outputs(expr: &Expr) -> impl Iterator<Item = &Expr> {
    output_positions(expr).map(|index| &expr.args()[index])
}

/// A selection or an interpolation with each of its outputs changed.
pub fn map_outputs(expr: &Expr, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
    let mut args = expr.args().to_vec();
    output_positions(expr).for_each(|index| args[index] = change(&args[index]));
    expr.with_args(args)
}

/// What a variable stands for, or the body of a `let`; any other expression as it is.
pub fn unnamed(mut expr: &Expr) -> &Expr {
    while let (Op::Var(_) | Op::Let(_), [.., inner]) = (expr.op(), expr.args()) {
        expr = inner;
    }
    expr
}
