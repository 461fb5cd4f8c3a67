//! The language's implicit conversions. Each is left out where it would change nothing.
//!
//! The writer calls these too, to learn what it need not spell out.

use isogloss_core::analysis::{Data, range_on};
use isogloss_core::build::{has_outputs, map_outputs, outputs, unnamed};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, NumberRule, Op, TextRule};
use isogloss_core::{Type, Value};

use crate::json_expression::read::conversions::assert_or_coerce;
use crate::maplibre::SYNTAX;

/// Which of its two meanings an operator or function has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// X-GIS's: operands are converted, and nothing fails.
    Lenient,
    /// MapLibre's: an operand of the wrong type is a failure.
    Strict,
}

pub(crate) fn numeric(expr: Expr) -> Expr {
    if is_plain_number(&expr) { expr } else { expr.then(Op::Numeric(NumberRule::Leading)) }
}

/// Whether [`numeric`] would leave it alone.
pub(crate) fn is_plain_number(expr: &Expr) -> bool {
    Type::Number.accepts(expr.ty()) && !may_be_nan(expr)
}

pub(crate) fn finite(expr: Expr) -> Expr {
    if is_finite(&expr) { expr } else { expr.then(Op::FiniteOrZero) }
}

pub(crate) fn truthy(expr: Expr) -> Expr {
    expr.unless_typed(&Type::Boolean, Op::Truthy)
}

/// As JavaScript's `String()`, but null is empty.
pub(crate) fn text(expr: Expr) -> Expr {
    match expr.ty() {
        Type::String | Type::Never => expr,
        Type::Value | Type::Array(_) | Type::Object => {
            let empty = expr.sibling("");
            expr.then_with(Op::Coalesce, [empty]).then(Op::ToString(TextRule::Script))
        }
        _ => expr.then(Op::ToString(TextRule::Label)),
    }
}

pub(crate) fn color(expr: Expr) -> Expr {
    expr.unless_typed(&Type::Color, Op::ToColor(ColorSyntax::Css4))
}

pub(crate) fn is_null(expr: &Expr) -> Expr {
    expr.clone().then_with(Op::Equal, [expr.sibling(Value::Null)])
}

/// What MapLibre inserts where `expr` stands in place of a `wanted`. Null may stand anywhere.
pub(crate) fn implicit(expr: &Expr, wanted: &Type) -> Option<Op> {
    assert_or_coerce(&SYNTAX, wanted, expr.ty()).filter(|_| !(*wanted == Type::Image && is_image(expr)))
}

/// Whether `expr` gives an image. Its type does not tell, since an image with an empty name is null.
fn is_image(expr: &Expr) -> bool {
    let expr = unnamed(expr);
    match expr.op() {
        Op::Image | Op::Coerce(Type::Image) => true,
        Op::Coalesce => expr.args().iter().all(is_image),
        _ => has_outputs(expr) && outputs(expr).all(is_image),
    }
}

/// Applies `change` to each stop and arm of `expr`, however deeply they nest, or else to `expr` itself. Null stays.
pub(crate) fn map_results(expr: &Expr, change: &mut dyn FnMut(Expr) -> Expr) -> Expr {
    match (expr.op(), expr.args()) {
        _ if has_outputs(expr) => map_outputs(expr, |output| map_results(output, change)),
        (Op::Let(_), [bindings @ .., body]) => {
            expr.with_args(bindings.iter().cloned().chain([map_results(body, change)]))
        }
        // A changed value is no longer what the variable stands for.
        (Op::Var(_), [bound]) => Some(map_results(bound, change))
            .filter(|it| it.identity() != bound.identity())
            .unwrap_or(expr.clone()),
        _ if *expr.ty() == Type::Null => expr.clone(),
        _ => change(expr.clone()),
    }
}

pub(crate) fn may_be_nan(expr: &Expr) -> bool {
    range_on(expr, Data::WithoutNan).may_be_nan
}

pub(crate) fn is_finite(expr: &Expr) -> bool {
    range_on(expr, Data::WithoutNan).is_finite()
}
