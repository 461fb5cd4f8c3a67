//! What can be known of an expression's values without a feature. Features hold only what JSON can.

use isogloss_core::ir::{Blend, Easing, Expr, Math, NumberRule, Op};
use isogloss_core::{Type, Value};

use super::build::{is_selection, outputs};

/// How many nodes one question may look at before it settles for "anything".
const EFFORT: usize = 400;

bitflags::bitflags! {
    /// The kinds of value that an expression may give.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Kinds: u8 {
        const NULL = 1;
        const BOOLEAN = 1 << 1;
        const NUMBER = 1 << 2;
        const STRING = 1 << 3;
        const ARRAY = 1 << 4;
        const OBJECT = 1 << 5;
        const COLOR = 1 << 6;
        const OTHER = 1 << 7;
        const SCALAR = 0b1111;
        const JSON = 0b11_1111;
    }
}

impl Kinds {
    pub(crate) fn of_type(ty: &Type) -> Kinds {
        match ty {
            Type::Value => Kinds::all(),
            Type::Never => Kinds::empty(),
            Type::Null => Kinds::NULL,
            Type::Boolean => Kinds::BOOLEAN,
            Type::Number => Kinds::NUMBER,
            Type::String => Kinds::STRING,
            Type::Array(_) => Kinds::ARRAY,
            Type::Object => Kinds::OBJECT,
            Type::Color => Kinds::COLOR,
            _ => Kinds::OTHER,
        }
    }
}

pub(crate) fn kinds(expr: &Expr) -> Kinds {
    Inquiry(EFFORT).kinds(expr)
}

/// Whether every value of `expr` is of type `ty`, or none is; `None` if it depends.
pub(crate) fn has_type(expr: &Expr, ty: &Type) -> Option<bool> {
    let (found, wanted) = (kinds(expr), Kinds::of_type(ty));
    if ty.accepts(expr.ty()) || (wanted.intersects(Kinds::SCALAR) && wanted.contains(found)) {
        return Some(true);
    }
    (!found.intersects(wanted)).then_some(false)
}

/// Bounds on the numbers that an expression may give. They are empty if it gives none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub(crate) min: f64,
    pub(crate) max: f64,
    pub(crate) may_be_nan: bool,
}

pub(crate) fn range(expr: &Expr) -> Range {
    Inquiry(EFFORT).range(expr)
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

    pub(crate) fn is_finite(self) -> bool {
        !self.may_be_nan && self.min >= f64::MIN && self.max <= f64::MAX
    }

    pub(crate) fn contains(self, number: f64) -> bool {
        (self.min..=self.max).contains(&number)
    }

    pub(crate) fn is_within(self, min: f64, max: f64) -> bool {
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
            _ => Range::ANY,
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

/// Whether every number that `expr` gives is whole, or not finite.
pub(crate) fn is_whole(expr: &Expr) -> bool {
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

/// The effort that is left.
struct Inquiry(usize);

impl Inquiry {
    fn is_exhausted(&mut self) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 == 0
    }

    fn kinds(&mut self, expr: &Expr) -> Kinds {
        if *expr.ty() != Type::Value || self.is_exhausted() {
            return Kinds::of_type(expr.ty());
        }
        match (expr.op(), expr.args()) {
            (Op::Property | Op::FeatureState | Op::GlobalState(_) | Op::Lookup(_), _) => Kinds::JSON,
            (Op::Id, _) => Kinds::NULL | Kinds::NUMBER | Kinds::STRING,
            (Op::SourceLayer, _) => Kinds::NULL | Kinds::STRING,
            (Op::Let(_) | Op::Var(_), [.., inner]) => self.kinds(inner),
            (Op::Attempt, [inner]) => self.kinds(inner) | Kinds::NULL,
            (Op::Slice(_), [input, ..]) => self.kinds(input) & (Kinds::STRING | Kinds::ARRAY),
            (Op::At | Op::Element | Op::Member, [_, container]) => self.kinds_inside(container) | Kinds::NULL,
            (Op::ReplaceNan, args) => args.iter().map(|arg| self.kinds(arg)).collect(),
            (Op::Coalesce, [others @ .., last]) => {
                let kinds =
                    self.kinds(last) | others.iter().map(|arg| self.kinds(arg) - Kinds::NULL).collect();
                if kinds.contains(Kinds::OTHER) { kinds | Kinds::STRING } else { kinds }
            }
            (Op::Interpolate(curve), _) if curve.blend != Blend::NumbersOrNearest => {
                let kinds: Kinds = outputs(expr).map(|output| self.kinds(output)).collect();
                if kinds.contains(Kinds::STRING) { kinds | Kinds::COLOR | Kinds::OTHER } else { kinds }
            }
            (Op::Case | Op::Match(_) | Op::Step(_) | Op::Interpolate(_), _) => {
                outputs(expr).map(|output| self.kinds(output)).collect()
            }
            _ => Kinds::all(),
        }
    }

    fn kinds_inside(&mut self, container: &Expr) -> Kinds {
        match container.ty().as_array() {
            Some(array) if array.item != Type::Value => Kinds::of_type(&array.item),
            _ if holds_json(container) => Kinds::JSON,
            _ => Kinds::all(),
        }
    }

    fn range(&mut self, expr: &Expr) -> Range {
        if !expr.ty().accepts(&Type::Number) {
            return Range::EMPTY;
        }
        if self.is_exhausted() {
            return Range::ANY;
        }
        match (expr.op(), expr.args()) {
            (Op::Literal(value), _) => Range::around(value.as_number()),
            (Op::Zoom, _) => Range::between(0.0, 1000.0),
            (Op::Length(_), _) => Range::between(0.0, 1e10),
            (Op::IndexOf(_), _) => Range::between(-1.0, 1e10),
            (Op::Let(_) | Op::Var(_) | Op::Attempt | Op::Quantity, [.., inner]) => self.range(inner),
            (Op::Assert(_) | Op::Coalesce, args) => self.union(args),
            (Op::Case | Op::Match(_) | Op::Step(_), _) => self.union(outputs(expr)),
            (Op::Interpolate(curve), _) => {
                let range = self.union(outputs(expr));
                let stays_between = match curve.easing {
                    Easing::Exponential(base) => (0.01..=100.0).contains(&base.0),
                    easing => easing != Easing::Spline,
                };
                if range.is_finite() && stays_between { range } else { Range::ANY }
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
            _ if holds_json(expr) => Range::FINITE,
            _ => self.arithmetic(expr),
        }
    }

    fn union<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Range {
        exprs.into_iter().fold(Range::EMPTY, |range, expr| range.union(self.range(expr)))
    }

    fn converted(&mut self, value: &Expr, rule: NumberRule) -> Range {
        let (kinds, numbers) = (self.kinds(value), self.range(value));
        let numbers = if kinds == Kinds::NUMBER && !numbers.may_be_nan {
            numbers
        } else {
            numbers.union(Range::between(0.0, 1.0))
        };
        match (rule, (Kinds::SCALAR - Kinds::STRING).contains(kinds)) {
            (NumberRule::Leading, true) => numbers.without_nan(),
            // The text "Infinity" is left out by the condition under which other dialects read a leading number.
            (NumberRule::Leading, false) => numbers.without_nan().union(Range::FINITE),
            (_, true) => numbers,
            (_, false) => Range::ANY,
        }
    }

    fn arithmetic(&mut self, expr: &Expr) -> Range {
        let args: Vec<_> = expr.args().iter().map(|arg| self.range(arg)).collect();
        let reduce =
            |combine: fn(Range, Range) -> Range| args.iter().copied().reduce(combine).unwrap_or(Range::ANY);
        match (expr.op(), &args[..]) {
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

/// Whether the value, and all inside it, comes from JSON.
fn holds_json(mut expr: &Expr) -> bool {
    loop {
        expr = match (expr.op(), expr.args()) {
            (Op::Property | Op::Properties | Op::Id | Op::FeatureState | Op::GlobalState(_), _) => {
                return true;
            }
            (Op::Lookup(_) | Op::Input(_), _) => return true,
            (Op::At | Op::Element | Op::Member, [_, inner]) | (Op::Var(_) | Op::Assert(_), [inner]) => inner,
            _ => return false,
        };
    }
}

#[cfg(test)]
mod tests {
    use isogloss_core::Span;

    use super::*;
    use crate::convert::build::node;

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
