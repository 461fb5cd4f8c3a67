//! Operations that give a number.

use super::{EvalError, Evaluator, Outcome};
use crate::ir::{Expr, Math, NumberRule, Op};
use crate::number::{self, parse_leading, parse_whole, power, round_half_up};
use crate::types::Type;
use crate::value::Value;

impl<'a> Evaluator<'a> {
    #[inline(always)]
    pub(super) fn number(&self, expr: &'a Expr) -> Outcome<f64> {
        match expr.op() {
            Op::Literal(Value::Number(number)) => Ok(*number),
            _ => self.arithmetic(expr),
        }
    }

    fn arithmetic(&self, expr: &'a Expr) -> Outcome<f64> {
        let args = expr.args();
        let pair = || Ok((self.number(&args[0])?, self.number(&args[1])?));
        match expr.op() {
            Op::Zoom => Ok(self.context.zoom),
            Op::Add => self.reduce(args, 0.0, |a, b| a + b),
            Op::Multiply => self.reduce(args, 1.0, |a, b| a * b),
            Op::Min => self.reduce(args, f64::INFINITY, |a, b| -greater(-a, -b)),
            Op::Max => self.reduce(args, f64::NEG_INFINITY, greater),
            Op::Subtract => pair().map(|(a, b)| a - b),
            Op::Divide => pair().map(|(a, b)| a / b),
            Op::Remainder => pair().map(|(a, b)| a % b),
            Op::Power => pair().map(|(a, b)| power(a, b)),
            Op::Atan2 => pair().map(|(y, x)| libm::atan2(y, x)),
            Op::Math(function) => self.number(&args[0]).map(|x| apply(*function, x)),
            Op::FiniteOrZero => self.number(&args[0]).map(|x| if x.is_finite() { x } else { 0.0 }),
            Op::Numeric(rule) => self.inspect(&args[0], |value| numeric(value, *rule)),
            Op::ToNumber => self.first_converted(expr, &Type::Number, |value| {
                Some(numeric(value, NumberRule::Whole)).filter(|number| !number.is_nan())
            }),
            Op::Random => self.random(args),
            Op::Length(unit) => self.length(&args[0], *unit),
            Op::IndexOf(unit) => self.index_of(args, *unit),
            Op::Assert(Type::Number) => self.assert(expr, &Type::Number, Value::as_number),
            _ => self.inspect(expr, |value| {
                value.as_number().ok_or_else(|| EvalError::wrong_type(expr, Type::Number, value))
            })?,
        }
    }

    /// The values of up to `N` arguments; `absent` stands for any that is left out.
    pub(super) fn numbers<const N: usize>(&self, args: &'a [Expr], absent: f64) -> Outcome<[f64; N]> {
        let mut numbers = [absent; N];
        for (number, arg) in numbers.iter_mut().zip(args) {
            *number = self.number(arg)?;
        }
        Ok(numbers)
    }

    #[inline]
    fn reduce(&self, args: &'a [Expr], start: f64, combine: impl Fn(f64, f64) -> f64) -> Outcome<f64> {
        args.iter().try_fold(start, |so_far, arg| Ok(combine(so_far, self.number(arg)?)))
    }

    #[inline(never)]
    fn random(&self, args: &'a [Expr]) -> Outcome<f64> {
        let [min, max] = self.numbers(args, 0.0)?;
        // FNV-1a, then SplitMix64's finish to spread similar seeds. Users' maps depend on these exact values.
        let seed = self.value(&args[2])?.into_text();
        let hash = seed
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |h, b| (h ^ u64::from(b)).wrapping_mul(0x100_0000_01b3));
        let hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let unit = ((hash ^ (hash >> 31)) >> 32) as f64 / (1_u64 << 32) as f64;
        Ok(min + unit * (max - min))
    }
}

/// Unlike `f64::max`, this passes NaN on and puts 0 above -0.
fn greater(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { std::cmp::max_by(a, b, f64::total_cmp) }
}

// Unlike the standard library's functions, these give the same bits on every platform.
fn apply(function: Math, x: f64) -> f64 {
    match function {
        Math::Negate => -x,
        Math::Abs => x.abs(),
        Math::Sqrt => x.sqrt(),
        Math::Exp if x == 1.0 => std::f64::consts::E,
        Math::Exp => libm::exp(x),
        Math::Ln => number::ln(x),
        Math::Log2 => libm::log2(x),
        Math::Log10 => number::log10(x),
        Math::Sin => number::sin(x),
        Math::Cos => number::cos(x),
        Math::Tan => libm::tan(x),
        Math::Asin => libm::asin(x),
        Math::Acos => libm::acos(x),
        Math::Atan => libm::atan(x),
        Math::Floor => x.floor(),
        Math::Ceil => x.ceil(),
        Math::RoundHalfUp => round_half_up(x),
        Math::RoundHalfAway => x.round(),
    }
}

pub(super) fn numeric(value: &Value<'_>, rule: NumberRule) -> f64 {
    let number = match (value, rule) {
        (Value::Number(number), _) => *number,
        (Value::Bool(value), _) => f64::from(*value),
        (Value::String(text), NumberRule::Leading) => parse_leading(text),
        (Value::Null, _) | (_, NumberRule::Leading) => 0.0,
        (other, NumberRule::Whole) => parse_whole(&other.borrowed().into_script_text()),
    };
    if number.is_nan() && rule == NumberRule::Leading { 0.0 } else { number }
}
