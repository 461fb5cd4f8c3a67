//! Bounds on the numbers that an expression can give, and whether it can give NaN.

use super::kinds::holds_json;
use super::{EFFORT, Effort, Kinds};
use crate::build::{is_selection, outputs};
use crate::ir::{Curve, Easing, Expr, Math, NumberRule, Op};
use crate::{Type, Value};

/// No map is drawn at a zoom this far from 0.
const MAX_ZOOM: f64 = 1000.0;
/// No text or array is this long.
const MAX_LENGTH: f64 = 1e10;

/// Bounds on the numbers that an expression may give. If it gives none, `min` is above `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// No result is less.
    pub min: f64,
    /// No result is greater.
    pub max: f64,
    /// Whether NaN may be a result too.
    pub may_be_nan: bool,
}

/// What features are taken to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    /// What conversions make their promises for: finite numbers, no text that spells infinity, and no negative zoom.
    Ordinary,
    /// Any number but NaN.
    WithoutNan,
    /// Any number.
    Any,
}

/// The range of `expr` on [ordinary](Data::Ordinary) data.
pub fn range(expr: &Expr) -> Range {
    range_on(expr, Data::Ordinary)
}

/// The range of `expr` on some kind of data. Frontends go by this to leave out guards that would change nothing.
pub fn range_on(expr: &Expr, data: Data) -> Range {
    // A frontend asks at each operator that it reads, so it looks less far.
    let (effort, data, least_zoom) = match data {
        Data::Ordinary => (EFFORT, Range::FINITE, 0.0),
        Data::WithoutNan => (EFFORT / 6, Range::ANY.without_nan(), -MAX_ZOOM),
        Data::Any => (EFFORT / 6, Range::ANY, -MAX_ZOOM),
    };
    Inquiry { effort: Effort(effort), data, zoom: Range::between(least_zoom, MAX_ZOOM) }.range(expr)
}

impl Range {
    const EMPTY: Range = Range::between(f64::INFINITY, f64::NEG_INFINITY);
    const FINITE: Range = Range::between(f64::MIN, f64::MAX);
    const ANY: Range = Range { min: f64::NEG_INFINITY, max: f64::INFINITY, may_be_nan: true };

    const fn between(min: f64, max: f64) -> Range {
        Range { min, max, may_be_nan: false }
    }

    fn around(numbers: impl IntoIterator<Item = f64>) -> Range {
        let point = |n: f64| if n.is_nan() { Range::EMPTY.or_nan(true) } else { Range::between(n, n) };
        numbers.into_iter().map(point).fold(Range::EMPTY, Range::union)
    }

    /// Whether no result is infinite or NaN.
    pub fn is_finite(self) -> bool {
        !self.may_be_nan && self.min >= f64::MIN && self.max <= f64::MAX
    }

    /// Whether `number` may be a result.
    pub fn contains(self, number: f64) -> bool {
        (self.min..=self.max).contains(&number)
    }

    /// Whether every result lies from `min` to `max`.
    pub fn is_within(self, min: f64, max: f64) -> bool {
        !self.may_be_nan && self.min >= min && self.max <= max
    }

    fn union(self, other: Range) -> Range {
        Range::between(self.min.min(other.min), self.max.max(other.max))
            .or_nan(self.may_be_nan || other.may_be_nan)
    }

    fn or_nan(self, may_be_nan: bool) -> Range {
        Range { may_be_nan: self.may_be_nan || may_be_nan, ..self }
    }

    fn without_nan(self) -> Range {
        Range::between(self.min, self.max)
    }

    /// For an operation whose extremes lie at the corners.
    fn combine(self, other: Range, operation: fn(f64, f64) -> f64) -> Range {
        let corners = [self.min, self.max].map(|a| [other.min, other.max].map(|b| operation(a, b)));
        let range = Range::around(corners.into_iter().flatten());
        if range.may_be_nan { Range::ANY } else { range.or_nan(self.may_be_nan || other.may_be_nan) }
    }

    fn times(self, other: Range) -> Range {
        let zero_by_infinity = |a: Range, b: Range| a.contains(0.0) && !b.is_finite();
        self.combine(other, |a, b| a * b)
            .or_nan(zero_by_infinity(self, other) || zero_by_infinity(other, self))
    }

    fn magnitude(self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    fn after(self, function: Math) -> Range {
        let rising = |f: fn(f64) -> f64| Range::around([f(self.min), f(self.max)]);
        let from_zero = |f: fn(f64) -> f64| Range::around([f(self.min.max(0.0)), f(self.max.max(0.0))]);
        let range = match function {
            Math::Negate => rising(|x| -x),
            Math::Abs => Range::between(self.min.max(-self.max).max(0.0), self.magnitude()),
            Math::Sqrt => from_zero(f64::sqrt).or_nan(self.min < 0.0),
            Math::Exp => rising(f64::exp),
            Math::Ln => from_zero(f64::ln).or_nan(self.min < 0.0),
            Math::Log2 => from_zero(f64::log2).or_nan(self.min < 0.0),
            Math::Log10 => from_zero(f64::log10).or_nan(self.min < 0.0),
            Math::Sin | Math::Cos => Range::between(-1.0, 1.0).or_nan(!self.is_finite()),
            Math::Tan => Range::between(-1e20, 1e20).or_nan(!self.is_finite()),
            Math::Asin | Math::Acos => Range::between(-2.0, 4.0).or_nan(!self.is_within(-1.0, 1.0)),
            Math::Atan => Range::between(-2.0, 2.0),
            Math::Floor | Math::Ceil | Math::RoundHalfUp | Math::RoundHalfAway => {
                Range::between(self.min.floor(), self.max.ceil())
            }
        };
        range.or_nan(self.may_be_nan)
    }

    fn to_power(self, exponent: Range) -> Range {
        let is_whole = exponent.min == exponent.max && exponent.min.fract() == 0.0;
        if !exponent.is_finite() || (self.min < 0.0 && !is_whole) {
            return Range::ANY;
        }
        let sizes = self.after(Math::Abs).combine(exponent, f64::powf).union(Range::between(1.0, 1.0));
        Range {
            min: if self.min < 0.0 || exponent.min < 0.0 && self.min == 0.0 { -sizes.max } else { 0.0 },
            ..sizes
        }
    }
}

fn stays_between_outputs(curve: &Curve) -> bool {
    let mut lengths = curve.stops.iter().zip(curve.stops.iter().skip(1)).map(|(start, end)| end - start);
    match curve.easing {
        Easing::Spline => false,
        Easing::Bezier(points) if !points.iter().all(|point| (0.0..=1.0).contains(&point.0)) => false,
        Easing::Exponential(base) if base.0 != 1.0 => {
            base.0 > 0.0 && lengths.all(|length| length == 0.0 || (base.powf(length) - 1.0).is_normal())
        }
        _ => lengths.all(f64::is_finite),
    }
}

/// Whether every number that `expr` gives is whole, or not finite.
pub fn is_whole(expr: &Expr) -> bool {
    match expr.op() {
        Op::Literal(value) => value.as_number().is_none_or(|number| number.fract() == 0.0),
        Op::Length(_) | Op::IndexOf(_) => true,
        Op::Math(function) => {
            matches!(function, Math::Floor | Math::Ceil | Math::RoundHalfUp | Math::RoundHalfAway)
        }
        _ if expr.size() > EFFORT => false,
        Op::Add | Op::Subtract | Op::Multiply | Op::Min | Op::Max | Op::Var(_) => {
            expr.args().iter().all(is_whole)
        }
        _ => is_selection(expr) && outputs(expr).all(is_whole),
    }
}

/// One question about an expression's range.
struct Inquiry {
    effort: Effort,
    /// The numbers that a feature may hold, or spell in its text.
    data: Range,
    zoom: Range,
}

impl Inquiry {
    fn range(&mut self, expr: &Expr) -> Range {
        if !expr.ty().accepts(&Type::Number) {
            return Range::EMPTY;
        }
        if self.effort.is_spent() {
            return Range::ANY;
        }
        match (expr.op(), expr.args()) {
            (Op::Literal(value), _) => Range::around(value.as_number()),
            (Op::Zoom, _) => self.zoom,
            (Op::Length(_), _) => Range::between(0.0, MAX_LENGTH),
            (Op::IndexOf(_), _) => Range::between(-1.0, MAX_LENGTH),
            (Op::Let(_) | Op::Var(_) | Op::Attempt | Op::Quantity, [.., inner]) => self.range(inner),
            (Op::Assert(_) | Op::Coalesce, args) => self.union(args),
            (Op::Case | Op::Match(_) | Op::Step(_), _) => self.union(outputs(expr)),
            (Op::Interpolate(curve), _) => {
                let range = self.union(outputs(expr));
                // Blending subtracts one output from another, which must not overflow.
                let is_small = self.data.is_finite() || (range.magnitude() * 2.0).is_finite();
                if range.is_finite() && is_small && stays_between_outputs(curve) { range } else { Range::ANY }
            }
            (Op::ReplaceNan, [value, replacement]) => {
                self.range(value).without_nan().union(self.range(replacement))
            }
            (Op::FiniteOrZero, [value]) => match self.range(value) {
                range if range.is_finite() => range,
                range => Range::between(range.min.clamp(f64::MIN, 0.0), range.max.clamp(0.0, f64::MAX)),
            },
            (Op::Numeric(rule), [value]) => self.converted(value, *rule),
            (Op::ToNumber, args) => args
                .iter()
                .fold(Range::EMPTY, |all, arg| all.union(self.converted(arg, NumberRule::Whole)))
                .without_nan(),
            (Op::At | Op::Element, [_, array])
                if let Some(items) = array.as_literal().and_then(Value::as_array) =>
            {
                Range::around(items.iter().filter_map(Value::as_number))
            }
            (Op::At | Op::Element, [_, array]) if *array.op() == Op::MakeArray => self.union(array.args()),
            (Op::SourceLayer | Op::Image | Op::Coerce(_), _) => Range::EMPTY,
            _ if holds_json(expr) => self.data,
            _ => self.arithmetic(expr),
        }
    }

    fn union<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Range {
        exprs.into_iter().fold(Range::EMPTY, |range, expr| range.union(self.range(expr)))
    }

    fn converted(&mut self, value: &Expr, rule: NumberRule) -> Range {
        let (kinds, numbers) = (self.effort.kinds(value), self.range(value));
        let numbers = if kinds == Kinds::NUMBER && !numbers.may_be_nan {
            numbers
        } else {
            numbers.union(Range::between(0.0, 1.0))
        };
        match (rule, (Kinds::SCALAR - Kinds::STRING).contains(kinds)) {
            (NumberRule::Leading, true) => numbers.without_nan(),
            (NumberRule::Leading, false) => numbers.union(self.data).without_nan(),
            (_, true) => numbers,
            (_, false) => Range::ANY,
        }
    }

    fn arithmetic(&mut self, expr: &Expr) -> Range {
        let args: Vec<_> = expr.args().iter().map(|arg| self.range(arg)).collect();
        let reduce =
            |combine: fn(Range, Range) -> Range| args.iter().copied().reduce(combine).unwrap_or(Range::ANY);
        match (expr.op(), &args[..]) {
            (Op::Add | Op::Multiply, []) => Range::between(0.0, 1.0),
            (Op::Add, _) => reduce(|a, b| a.combine(b, |a, b| a + b)),
            (Op::Subtract, _) => reduce(|a, b| a.combine(b, |a, b| a - b)),
            (Op::Multiply, _) => reduce(Range::times),
            (Op::Min, _) => reduce(|a, b| a.combine(b, f64::min)),
            (Op::Max, _) => reduce(|a, b| a.combine(b, f64::max)),
            (Op::Divide, [a, b]) if !b.contains(0.0) => a.combine(*b, |a, b| a / b),
            (Op::Remainder, [a, b]) => {
                Range::between(if a.min < 0.0 { -b.magnitude() } else { 0.0 }, b.magnitude())
                    .or_nan(!a.is_finite() || b.may_be_nan || b.contains(0.0))
            }
            (Op::Power, [base, exponent]) => base.to_power(*exponent),
            (Op::Atan2, [y, x]) => Range::between(-4.0, 4.0).or_nan(y.may_be_nan || x.may_be_nan),
            (Op::Math(function), [x]) => x.after(*function),
            _ => Range::ANY,
        }
    }
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::Span;
    use crate::build::node;

    #[test]
    fn only_what_can_overflow_or_be_nan_is_suspected() {
        let n = Expr::property("n", Span::default()).asserted(Type::Number);
        assert!(range(&node!(Op::Divide, &n, 50.0)).is_finite());
        assert!(range(&node!(Op::Add, &n, 1.0)).is_finite());
        assert_eq!(range(&node!(Op::Multiply, &n, 2.0)), Range::between(f64::NEG_INFINITY, f64::INFINITY));
        assert!(range(&node!(Op::Math(Math::Sqrt), &n)).may_be_nan);
        assert!(range(&node!(Op::Math(Math::Sqrt), node!(Op::Max, &n, 0.0))).is_finite());
        assert!(!range(&node!(Op::Power, node!(Op::Math(Math::Abs), &n), -1.0)).is_finite());
    }
}
