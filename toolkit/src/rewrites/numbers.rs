//! Arithmetic and conversions to numbers.

use std::f64::consts::{E, LN_2, LN_10, PI};

use isogloss_core::analysis::{Kinds, converts_to_number, is_whole, kinds, range};
use isogloss_core::build::{
    Operand, all, any, apply, at_least, choose, equal, is, is_finite, is_named, less, node, not, remainder,
    shared, text, unnamed,
};
use isogloss_core::ir::{Expr, Math, NumberRule, Op};
use isogloss_core::{Type, Value};

use super::strings::require_scalar;
use crate::{Lowering, Need};

/// Reading the number at the start of a text, as a conversion of the whole text.
pub fn leading_number_as_to_number(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Numeric(NumberRule::Leading), [value]) = (expr.op(), expr.args()) else { return None };
    let found = kinds(value);
    if found.intersects(Kinds::STRING | Kinds::ARRAY | Kinds::OBJECT | Kinds::COLOR | Kinds::OTHER) {
        let number = node!(Op::ToNumber, value, 0.0);
        let is_numeral = all([equal(text(&number), value), equal(node!(Op::Multiply, number, 0.0), 0.0)]);
        let holds = any([is_named(value, &["number", "boolean", "null"]), is_numeral]);
        let message = format!(
            "{} reads only text that is wholly a number, and fails on other values",
            lowering.target.name
        );
        lowering.require_of(
            value,
            Need::of_form("is a number, the plain text of one, or missing"),
            message,
            holds,
        );
    }
    let fallback = range(value).may_be_nan.then(|| 0.0.into_expr());
    Some(value.clone().then_with(Op::ToNumber, fallback))
}

/// A conversion that gives NaN, as one that fails instead.
pub fn whole_number_as_to_number(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Numeric(NumberRule::Whole), [value]) = (expr.op(), expr.args()) else { return None };
    if lowering.prefers_exact() || range(value).may_be_nan {
        let value = shared(value);
        return Some(choose(converts_to_number(&value), node!(Op::ToNumber, &value), f64::NAN));
    }
    let message =
        format!("{} fails on a value that is no number, where the source has NaN", lowering.target.name);
    lowering.require_of(
        value,
        Need::of_form("is a number, the text of one, or missing"),
        message,
        converts_to_number(value),
    );
    Some(value.clone().then(Op::ToNumber))
}

/// A comparison that converts its operands, as one that does not.
pub fn convert_before_comparing(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::CompareCoerced(relation, rule), [a, b]) = (expr.op(), expr.args()) else { return None };
    let compare = |a: Expr, b: Expr| Expr::new(Op::Compare(*relation), [a, b], expr.span());
    let numbers = |a: &Expr, b: &Expr| compare(node!(Op::Numeric(*rule), a), node!(Op::Numeric(*rule), b));
    let textual = if *rule == NumberRule::Whole {
        (Kinds::all() - Kinds::SCALAR) | Kinds::STRING
    } else {
        Kinds::STRING
    };
    if !kinds(a).intersects(textual) || !kinds(b).intersects(textual) {
        return Some(numbers(a, b));
    }
    for operand in [a, b].into_iter().filter(|_| *rule == NumberRule::Whole) {
        require_scalar(operand, "the source compares an array or object by its text", lowering);
    }
    let (a, b) = (shared(a), shared(b));
    let texts = compare(a.clone().asserted(Type::String), b.clone().asserted(Type::String));
    let unless_known =
        |value: &Expr| if *value.ty() == Type::String { true.into_expr() } else { is(value, Type::String) };
    let against_text =
        |value: &Expr, other: &Expr| match value.as_str().map(isogloss_core::number::parse_whole) {
            Some(number) if number.is_nan() && *rule == NumberRule::Whole && !other.can_fail() => {
                Some(false.into_expr())
            }
            _ => None,
        };
    let otherwise = against_text(&a, &b).or_else(|| against_text(&b, &a)).unwrap_or_else(|| numbers(&a, &b));
    Some(choose(all([unless_known(&a), unless_known(&b)]), texts, otherwise))
}

/// Replaces NaN by a test: only NaN differs from itself.
pub fn nan_replacement_as_case(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ReplaceNan, [value, replacement]) = (expr.op(), expr.args()) else { return None };
    let value = shared(value);
    let is_number = if *value.ty() == Type::Number { true.into_expr() } else { is(&value, Type::Number) };
    Some(choose(any([not(is_number), equal(&value, &value)]), &value, replacement))
}

/// For dialects that do not turn an infinite result into 0. Division by zero is ordinary, so the output tests for it.
/// Overflow is not, and becomes a condition.
pub fn finite_guard_as_case(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::FiniteOrZero, [result]) = (expr.op(), expr.args()) else { return None };
    let guarded = || {
        let result = shared(result);
        choose(equal(node!(Op::Multiply, &result, 0.0), 0.0), &result, 0.0)
    };
    if let (Op::Divide | Op::Remainder, [dividend, divisor]) = (result.op(), result.args())
        && range(divisor).contains(0.0)
        && !dividend.can_fail()
        && [dividend, divisor].into_iter().all(|operand| range(operand).is_finite())
        && (*result.op() == Op::Remainder || !lowering.prefers_exact())
    {
        let divisor = shared(divisor);
        let quotient = result.with_args([dividend.clone(), divisor.clone()]);
        if *result.op() == Op::Divide && !is_whole(unnamed(&divisor)) {
            require_no_overflow(expr, any([equal(&divisor, 0.0), is_finite(&quotient)]), lowering);
        }
        return Some(choose(equal(&divisor, 0.0), 0.0, quotient));
    }
    if lowering.prefers_exact() || !can_only_overflow(result) {
        return Some(guarded());
    }
    let result = without_inner_guards(result);
    require_no_overflow(expr, is_finite(&result), lowering);
    Some(result)
}

fn require_no_overflow(at: &Expr, holds: Expr, lowering: &mut Lowering<'_>) {
    lowering.require_of(
        at,
        Need::of_number("does not overflow"),
        "the source gives 0 for a result too large for a 64-bit float",
        holds,
    );
}

fn can_only_overflow(result: &Expr) -> bool {
    let ranges: Vec<_> = result.args().iter().map(range).collect();
    ranges.iter().all(|range| range.is_finite())
        && match (result.op(), &ranges[..]) {
            (Op::Add | Op::Subtract | Op::Multiply | Op::Math(Math::Exp), _) => true,
            (Op::Divide, [_, divisor]) => !divisor.contains(0.0),
            (Op::Power, [base, exponent]) => {
                !range(result).may_be_nan && (exponent.min >= 0.0 || !base.contains(0.0))
            }
            _ => false,
        }
}

/// An overflow inside a sum or product shows in its result, so one condition serves for all of it.
fn without_inner_guards(result: &Expr) -> Expr {
    let (Op::Add | Op::Subtract | Op::Multiply) = result.op() else { return result.clone() };
    result.with_args(result.args().iter().map(|operand| match (operand.op(), operand.args()) {
        (Op::FiniteOrZero, [inner]) if can_only_overflow(inner) => without_inner_guards(inner),
        _ => operand.clone(),
    }))
}

/// `(a + b) + c` as one sum, for dialects whose operators take any number of terms.
pub fn flatten_chains(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    if matches!(expr.op(), Op::All | Op::Any | Op::Concat)
        && expr.args().iter().any(|term| term.op() == expr.op())
    {
        let terms = expr
            .args()
            .iter()
            .flat_map(|term| if term.op() == expr.op() { term.args() } else { std::slice::from_ref(term) });
        return Some(expr.with_args(terms.cloned()));
    }
    let (Op::Add | Op::Multiply | Op::Min | Op::Max, [first, rest @ ..]) = (expr.op(), expr.args()) else {
        return None;
    };
    (first.op() == expr.op()).then(|| expr.with_args(first.args().iter().chain(rest).cloned()))
}

/// For dialects that have only the natural logarithm.
pub fn logarithms_by_division(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let ln_base = match expr.op() {
        Op::Math(Math::Log2) => LN_2,
        Op::Math(Math::Log10) => LN_10,
        _ => return None,
    };
    lowering.rounds_differently(expr);
    Some(node!(Op::Divide, node!(Op::Math(Math::Ln), &expr.args()[0]), ln_base))
}

/// `exp(x)` as `e ^ x`.
pub fn exp_as_power(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Math(Math::Exp), [exponent]) = (expr.op(), expr.args()) else { return None };
    lowering.rounds_differently(expr);
    Some(node!(Op::Power, E, exponent))
}

/// `sqrt(x)` as `x ^ 0.5`.
pub fn sqrt_as_power(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Math(Math::Sqrt), [x]) = (expr.op(), expr.args()) else { return None };
    if range(x).min == f64::NEG_INFINITY {
        lowering.require_of(
            x,
            Need::of_number("is not minus infinity"),
            "the root of minus infinity is NaN in the source",
            not(equal(x, f64::NEG_INFINITY)),
        );
    }
    Some(node!(Op::Power, x, 0.5))
}

/// The angle of a vector, from the arc tangent of its slope.
pub fn atan2_by_quadrant(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Atan2, [y, x]) = (expr.op(), expr.args()) else { return None };
    lowering.rounds_differently(expr);
    let (y, x) = (shared(y), shared(x));
    lowering.require(
        expr,
        Need::of_number("is the angle of a finite vector"),
        "the angle of an infinite vector differs",
        all([is_finite(&y), is_finite(&x)]),
    );
    // The reciprocal tells -0 from 0.
    let is_negative = |value: &Expr| less(node!(Op::Divide, 1.0, value), 0.0);
    let slope = choose(equal(&y, 0.0), 0.0, node!(Op::Math(Math::Atan), node!(Op::Divide, &y, &x)));
    let turn = |value: &Expr, then: Expr| {
        if range(value).min > 0.0 { None } else { Some((is_negative(value), then)) }
    };
    let half_turn = turn(&y, (-PI).into_expr()).map_or(PI.into_expr(), |(test, then)| choose(test, then, PI));
    Some(
        turn(&x, half_turn)
            .map_or(slope.clone(), |(test, then)| node!(Op::Add, slope, choose(test, then, 0.0))),
    )
}

/// For dialects that round -2.5 to -3.
pub fn round_half_up_by_half_away(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Math(Math::RoundHalfUp), [x]) = (expr.op(), expr.args()) else { return None };
    if range(x).min < 0.0 && !is_whole(x) && !lowering.prefers_exact() && !lowering.sign_of_zero_matters() {
        let is_safe =
            all([less(node!(Op::Math(Math::Abs), x), 2f64.powi(52)), not(equal(x, 0.5f64.next_down()))]);
        lowering.require_of(
            x,
            Need::of_number("is below 2^52 in size, and not 0.49999999999999994"),
            "adding a half is not exact for a number this large, or this near a half",
            is_safe,
        );
        return Some(node!(Op::Math(Math::Floor), node!(Op::Add, x, 0.5)));
    }
    Some(round_negative_halves(x, Math::RoundHalfAway, Math::Ceil))
}

/// For dialects that round -2.5 to -2.
pub fn round_half_away_by_half_up(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Math(Math::RoundHalfAway), [x]) = (expr.op(), expr.args()) else { return None };
    Some(round_negative_halves(x, Math::RoundHalfUp, Math::Floor))
}

fn round_negative_halves(x: &Expr, usually: Math, at_negative_half: Math) -> Expr {
    if range(x).min >= 0.0 || is_whole(x) {
        return node!(Op::Math(usually), x);
    }
    let x = shared(x);
    choose(
        equal(remainder(&x, 1.0), -0.5),
        node!(Op::Math(at_negative_half), &x),
        node!(Op::Math(usually), &x),
    )
}

/// For dialects with no rounding and no absolute value.
pub fn rounding_by_remainder(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Math(function), [x]) = (expr.op(), expr.args()) else { return None };
    let x = shared(x);
    let fraction = shared(&remainder(&x, 1.0));
    let (up, down) = match function {
        Math::Abs => return Some(node!(Op::Max, &x, node!(Op::Math(Math::Negate), &x))),
        Math::Floor => (None, Some(less(&fraction, 0.0))),
        Math::Ceil => (Some(less(0.0, &fraction)), None),
        Math::RoundHalfUp => (Some(at_least(&fraction, 0.5)), Some(less(&fraction, -0.5))),
        Math::RoundHalfAway => (Some(at_least(&fraction, 0.5)), Some(at_least(-0.5, &fraction))),
        _ => return None,
    };
    lowering.require_of(
        &x,
        Need::of_number("is not infinite"),
        "rounding an infinite number gives NaN",
        any([is_finite(&x), not(equal(&x, &x))]),
    );
    let step = [(down, -1.0), (up, 1.0)].into_iter().filter_map(|(test, step)| Some((test?, step)));
    let step = step.fold(0.0.into_expr(), |rest, (test, step)| choose(test, step, rest));
    Some(node!(Op::Add, node!(Op::Subtract, &x, &fraction), step))
}

/// NaN and the infinities as divisions by zero, since JSON has no literal for them.
pub fn spell_non_finite_numbers(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let is_spellable = |value: &Value<'_>| value.as_number().is_none_or(f64::is_finite);
    match expr.as_literal()? {
        Value::Number(number) if !number.is_finite() => lowering.settle(node!(
            Op::Divide,
            expr.sibling(if number.is_nan() { 0.0 } else { number.signum() }),
            0.0
        )),
        Value::Array(items) if !items.iter().all(is_spellable) => {
            lowering.settle(apply(Op::MakeArray, items.iter().map(|item| expr.sibling(item.borrowed()))))
        }
        _ => None,
    }
}
