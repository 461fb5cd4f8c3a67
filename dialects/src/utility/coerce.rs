//! The conversions that the language makes without being asked. Each is left out where it would change nothing.
//!
//! The writer calls these too, to learn what it need not spell out.

use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Math, NumberRule, Op, TextRule};
use isogloss_core::{Type, Value};

use crate::json::conversions::assert_or_coerce;
use crate::maplibre::SYNTAX;

/// How many operations are looked at to prove a conversion idle.
const FUEL: usize = 64;
/// Above any zoom, length or position.
const LARGE: f64 = 1e10;

/// Which of its two meanings an operator or function has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// X-GIS's: operands are converted, and nothing fails.
    Lenient,
    /// MapLibre's: an operand of the wrong type is a failure.
    Strict,
}

pub(super) fn numeric(expr: Expr) -> Expr {
    if is_plain_number(&expr) { expr } else { expr.then(Op::Numeric(NumberRule::Leading)) }
}

/// Whether [`numeric`] would leave it alone.
pub(super) fn is_plain_number(expr: &Expr) -> bool {
    Type::Number.accepts(expr.ty()) && !may_be_nan(expr)
}

pub(super) fn finite(expr: Expr) -> Expr {
    if is_finite(&expr) { expr } else { expr.then(Op::FiniteOrZero) }
}

pub(super) fn truthy(expr: Expr) -> Expr {
    expr.unless_typed(&Type::Boolean, Op::Truthy)
}

/// As JavaScript's `String()`, but null is empty.
pub(super) fn text(expr: Expr) -> Expr {
    match expr.ty() {
        Type::String | Type::Never => expr,
        Type::Value | Type::Array(_) | Type::Object => {
            let empty = expr.sibling("");
            expr.then_with(Op::Coalesce, [empty]).then(Op::ToString(TextRule::Script))
        }
        _ => expr.then(Op::ToString(TextRule::Label)),
    }
}

pub(super) fn color(expr: Expr) -> Expr {
    expr.unless_typed(&Type::Color, Op::ToColor(ColorSyntax::Css4))
}

pub(super) fn is_null(expr: &Expr) -> Expr {
    expr.clone().then_with(Op::Equal, [expr.sibling(Value::Null)])
}

/// What MapLibre inserts where `expr` stands in place of a `wanted`. Null may stand anywhere.
pub(super) fn implicit(expr: &Expr, wanted: &Type) -> Option<Op> {
    assert_or_coerce(&SYNTAX, wanted, expr.ty()).filter(|_| !(*wanted == Type::Image && is_image(expr)))
}

/// Images have no type of their own in the IR, since one with an empty name is null.
fn is_image(expr: &Expr) -> bool {
    match expr.op() {
        Op::Image | Op::Coerce(Type::Image) => true,
        Op::Coalesce => expr.args().iter().all(is_image),
        _ => outputs(expr).is_some_and(|mut outputs| outputs.all(is_image)),
    }
}

/// Whether the argument at `index` is one of those that `expr` chooses or blends its value from.
fn is_output(expr: &Expr, index: usize) -> bool {
    let is_last = index + 1 == expr.args().len();
    match expr.op() {
        Op::Case => is_last || index % 2 == 1,
        Op::Match(_) | Op::Step(_) | Op::Interpolate(_) => index > 0,
        Op::Let(_) | Op::Var(_) => is_last,
        _ => false,
    }
}

/// The arguments that `expr` chooses or blends its value from, if it does.
pub(super) fn outputs(expr: &Expr) -> Option<impl Iterator<Item = &Expr>> {
    let all = expr.args().iter().enumerate().filter(|(index, _)| is_output(expr, *index)).map(|(_, arg)| arg);
    is_output(expr, expr.args().len().checked_sub(1)?).then_some(all)
}

/// Applies `change` to each stop and arm of `expr`, or else to `expr` itself. A literal null stays.
pub(super) fn map_outputs(expr: &Expr, change: &mut dyn FnMut(Expr) -> Expr) -> Expr {
    if outputs(expr).is_none() {
        return if *expr.ty() == Type::Null { expr.clone() } else { change(expr.clone()) };
    }
    let mapped = |(index, arg): (usize, &Expr)| {
        if is_output(expr, index) { map_outputs(arg, change) } else { arg.clone() }
    };
    let mut args: Vec<_> = expr.args().iter().enumerate().map(mapped).collect();
    // A changed value is no longer what the variable stands for.
    let is_changed_variable =
        matches!(expr.op(), Op::Var(_)) && args[0].identity() != expr.args()[0].identity();
    if is_changed_variable { args.swap_remove(0) } else { expr.with_args(args) }
}

/// Data is taken to hold no NaN, as JSON cannot.
pub(super) fn may_be_nan(expr: &Expr) -> bool {
    fn search(expr: &Expr, fuel: &mut usize) -> bool {
        let Some(left) = fuel.checked_sub(1) else { return true };
        *fuel = left;
        match expr.op() {
            _ if !expr.ty().accepts(&Type::Number)
                && expr.ty().as_array().is_none()
                && *expr.ty() != Type::Object =>
            {
                false
            }
            Op::Literal(value) => value.as_number().is_some_and(f64::is_nan),
            Op::Property | Op::Properties | Op::Id | Op::FeatureState | Op::GlobalState(_) | Op::Input(_) => {
                false
            }
            Op::Numeric(NumberRule::Leading) | Op::ToNumber | Op::SourceLayer | Op::Image | Op::Coerce(_) => {
                false
            }
            Op::ReplaceNan => search(&expr.args()[1], fuel),
            Op::Case | Op::Match(_) | Op::Step(_) | Op::Let(_) | Op::Var(_) => {
                outputs(expr).into_iter().flatten().any(|output| search(output, fuel))
            }
            Op::Assert(_)
            | Op::Coalesce
            | Op::Attempt
            | Op::Min
            | Op::Max
            | Op::Atan2
            | Op::MakeArray
            | Op::Member
            | Op::Element
            | Op::At
            | Op::Math(
                Math::Negate
                | Math::Abs
                | Math::Atan
                | Math::Floor
                | Math::Ceil
                | Math::RoundHalfUp
                | Math::RoundHalfAway,
            ) => expr.args().iter().any(|arg| search(arg, fuel)),
            _ => !is_finite(expr),
        }
    }
    search(expr, &mut { FUEL })
}

pub(super) fn is_finite(expr: &Expr) -> bool {
    magnitude(expr, &mut { FUEL }).is_some()
}

/// A finite bound on the absolute value, if one is plain to see.
fn magnitude(expr: &Expr, fuel: &mut usize) -> Option<f64> {
    *fuel = fuel.checked_sub(1)?;
    let mut fold = |args: &mut dyn Iterator<Item = &Expr>, start: f64, combine: fn(f64, f64) -> f64| {
        let mut bound = start;
        for arg in args {
            bound = combine(bound, magnitude(arg, fuel)?);
        }
        Some(bound)
    };
    let args = &mut expr.args().iter();
    let bound = match expr.op() {
        Op::Literal(value) => value.as_number()?.abs(),
        Op::Zoom | Op::Length(_) | Op::IndexOf(_) => LARGE,
        Op::FiniteOrZero => f64::MAX,
        Op::Add | Op::Subtract => fold(args, 0.0, |a, b| a + b)?,
        Op::Multiply => fold(args, 1.0, |a, b| a * b)?,
        Op::Min | Op::Max if !expr.args().is_empty() => fold(args, 0.0, f64::max)?,
        Op::Divide | Op::Remainder => {
            let divisor = expr.args()[1].as_number().filter(|divisor| *divisor != 0.0)?.abs();
            let dividend = magnitude(&expr.args()[0], fuel)?;
            if *expr.op() == Op::Divide { dividend / divisor } else { divisor }
        }
        Op::Math(
            Math::Negate | Math::Abs | Math::Floor | Math::Ceil | Math::RoundHalfUp | Math::RoundHalfAway,
        ) => fold(args, 1.0, |a, b| a + b)?,
        Op::Math(Math::Sin | Math::Cos | Math::Atan) => fold(args, 2.0, |a, _| a)?,
        Op::Interpolate(curve) if curve.easing != isogloss_core::ir::Easing::Linear => return None,
        Op::Interpolate(_) => 3.0 * fold(&mut outputs(expr)?, 0.0, f64::max)?,
        _ => fold(&mut outputs(expr)?, 0.0, f64::max)?,
    };
    Some(bound).filter(|bound| bound.is_finite())
}
