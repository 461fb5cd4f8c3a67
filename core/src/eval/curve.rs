//! Interpolation.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::convert::quantity;
use super::{EvalError, Evaluator, Outcome};
use crate::color::{Color, ColorSpace};
use crate::ir::{Blend, Curve, Easing, Expr, Lerp};
use crate::number::power;
use crate::value::Value;

/// The part of a curve that an input lies on.
enum Segment {
    /// At or beyond the end that has this output.
    End(usize),
    /// Between this stop and the next.
    After(usize),
}

fn segment(curve: &Curve, input: f64) -> Segment {
    let reached = curve.stops.reached_by(input);
    if reached == 0 || (input == curve.stops.at(0) && curve.blend != Blend::Quantities) {
        Segment::End(0)
    } else if reached == curve.stops.len() {
        Segment::End(reached - 1)
    } else {
        Segment::After(reached - 1)
    }
}

/// The outputs that `curve` may evaluate at `input`.
pub(crate) fn outputs_used(curve: &Curve, input: f64) -> RangeInclusive<usize> {
    match segment(curve, input) {
        Segment::End(index) => index..=index,
        Segment::After(lower) if curve.easing == Easing::Spline => lower.saturating_sub(1)..=lower + 2,
        Segment::After(lower) => lower..=lower + 1,
    }
}

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn interpolate(&self, expr: &'a Expr, curve: &Curve) -> Outcome<Value<'a>> {
        let (input, outputs) = (&expr.args()[0], &expr.args()[1..]);
        let reads_quantities = curve.blend == Blend::Quantities;
        if outputs.len() == 1 && !reads_quantities {
            return self.operation(&outputs[0]);
        }
        let output = |index: usize| {
            self.value(&outputs[index]).map(|value| if reads_quantities { quantity(value) } else { value })
        };
        let input = self.position(input)?;
        let lower = match segment(curve, input) {
            Segment::End(index) if curve.easing == Easing::Spline => return output(index),
            Segment::End(index) => return self.operation(&outputs[index]),
            Segment::After(lower) => lower,
        };
        let (start, end) = (curve.stops.at(lower), curve.stops.at(lower + 1));
        let even = (input - start) / (end - start);
        let t = match curve.easing {
            Easing::Hold => return output(lower),
            Easing::Spline => return spline(expr, curve, lower, even, output),
            Easing::Exponential(base) if base.0 != 1.0 => {
                (power(base.0, input - start) - 1.0) / (power(base.0, end - start) - 1.0)
            }
            Easing::Bezier(points) => bezier(points.map(|point| point.0), even),
            Easing::Linear | Easing::Exponential(_) => even,
        };
        blend(expr, curve, output(lower)?, output(lower + 1)?, t)
    }
}

fn blend<'v>(at: &Expr, curve: &Curve, from: Value<'v>, to: Value<'v>, t: f64) -> Outcome<Value<'v>> {
    let mix = |a: f64, b: f64| match curve.lerp {
        Lerp::Offset => a + t * (b - a),
        Lerp::Weighted => a * (1.0 - t) + b * t,
    };
    let space = match (curve.blend, &from, &to) {
        (_, Value::Number(a), Value::Number(b)) => return Ok(Value::Number(mix(*a, *b))),
        (Blend::NumbersOrNearest, ..) => return Ok(if t < 0.5 { from } else { to }),
        (Blend::Typed(space), ..) => space,
        (Blend::Quantities, ..) => ColorSpace::Rgb,
    };
    let blended = match (&from, &to) {
        (Value::Color(a), Value::Color(b)) => Some(Value::Color(a.blend(*b, t, space))),
        (Value::ColorArray(a), Value::ColorArray(b)) => (a.len() == b.len())
            .then(|| Value::ColorArray(a.iter().zip(b.iter()).map(|(a, b)| a.blend(*b, t, space)).collect())),
        (Value::String(a), Value::String(b)) if curve.blend != Blend::Quantities => {
            Some(Value::Projection(Arc::new((a.to_string(), b.to_string(), t))))
        }
        (Value::Array(a), _)
            if curve.blend != Blend::Quantities && matches!(a[..], [Value::String(_), ..]) =>
        {
            None
        }
        (Value::Array(a), Value::Array(b)) if curve.blend == Blend::Quantities && a.len() != b.len() => None,
        _ => combine([&from, &to], |[a, b]| mix(a, b)),
    };
    blended.ok_or_else(|| EvalError::new(at, format!("{} cannot be blended with {}", from.ty(), to.ty())))
}

/// Mixes values of one numeric kind component by component. The first gives the shape; what another lacks is NaN.
fn combine<const N: usize>(values: [&Value<'_>; N], mix: impl Fn([f64; N]) -> f64) -> Option<Value<'static>> {
    let first = values[0];
    let is_alike = |other: &&Value<'_>| match (first, other) {
        (Value::AnchorOffsets(a), Value::AnchorOffsets(b)) => a.iter().map(|a| a.0).eq(b.iter().map(|b| b.0)),
        _ => first.ty().kind() == other.ty().kind(),
    };
    if !values.iter().all(is_alike) {
        return None;
    }
    let parts = values.map(components);
    let component = |index| mix(parts.each_ref().map(|part| part.get(index).copied().unwrap_or(f64::NAN)));
    let mixed: Vec<f64> = (0..parts[0].len()).map(component).collect();
    Some(match (first, &mixed[..]) {
        (Value::Number(_), &[number]) => Value::Number(number),
        (Value::Pixels(_), &[length]) => Value::Pixels(length),
        (Value::Color(_), &[r, g, b, a]) => {
            let [r, g, b, a] = [r, g, b, a].map(|channel| channel.clamp(0.0, 1.0));
            Value::Color(Color::new(r, g, b, a))
        }
        (Value::Padding(_), &[top, right, bottom, left]) => Value::Padding([top, right, bottom, left]),
        (Value::Array(_), _) => mixed.into_iter().collect(),
        (Value::NumberArray(_), _) => Value::NumberArray(mixed.into()),
        (Value::Vector(_), _) => Value::Vector(mixed.into()),
        (Value::AnchorOffsets(anchors), _) => Value::AnchorOffsets(
            anchors.iter().map(|anchor| anchor.0).zip(mixed.as_chunks().0.iter().copied()).collect(),
        ),
        _ => return None,
    })
}

fn components(value: &Value<'_>) -> Vec<f64> {
    match value {
        Value::Number(number) | Value::Pixels(number) => vec![*number],
        Value::Color(color) => color.rgba().into(),
        Value::Padding(sides) => sides.into(),
        Value::NumberArray(numbers) | Value::Vector(numbers) => numbers.to_vec(),
        Value::Array(items) => {
            items.iter().map(|item| super::math::numeric(item, crate::ir::NumberRule::Whole)).collect()
        }
        Value::AnchorOffsets(anchors) => anchors.iter().flat_map(|(_, offset)| *offset).collect(),
        _ => Vec::new(),
    }
}

/// A cubic Hermite segment whose slope at each stop is the mean of the slopes on its two sides.
/// At the ends of the curve the missing neighbour is the segment's other stop.
fn spline<'v>(
    at: &Expr,
    curve: &Curve,
    lower: usize,
    t: f64,
    output: impl Fn(usize) -> Outcome<Value<'v>>,
) -> Outcome<Value<'v>> {
    let upper = lower + 1;
    let before = lower.checked_sub(1).unwrap_or(upper);
    let after = if upper + 1 < curve.stops.len() { upper + 1 } else { lower };
    let [x0, x1, x2, x3] = [before, lower, upper, after].map(|index| curve.stops.at(index));
    let values = [output(before)?, output(lower)?, output(upper)?, output(after)?];
    let (entering, leaving) = ((x2 - x1) / 2.0 / (x1 - x0), (x2 - x1) / 2.0 / (x3 - x2));
    // Each output's weight is a cubic in `t`. Weighting, unlike subtracting outputs, does not overflow.
    let cubic = |[cube, square, linear, constant]: [f64; 4]| {
        cube * (t * t * t) + square * (t * t) + linear * t + constant
    };
    let weights = [
        [-entering, 2.0 * entering, -entering, 0.0],
        [1.0 + entering, -1.5 - 2.0 * entering, entering - 0.5, 1.0],
        [-1.0 - leaving, 1.5 + leaving, 0.5, 0.0],
        [leaving, -leaving, 0.0, 0.0],
    ]
    .map(cubic);
    let hermite = |outputs: [f64; 4]| weights.iter().zip(outputs).map(|(weight, y)| weight * y).sum();
    combine(values.each_ref(), hermite).ok_or_else(|| EvalError::new(at, "these outputs cannot be blended"))
}

/// The height at `x` of the easing curve that CSS calls `cubic-bezier`. Browsers stop solving within 1e-6, and
/// results agree with theirs only if the search takes the same steps: Newton's from `x`, then halving.
fn bezier([x1, y1, x2, y2]: [f64; 4], x: f64) -> f64 {
    const CLOSE: f64 = 1e-6;
    let coefficients = |p1: f64, p2: f64| {
        let (linear, square) = (3.0 * p1, 3.0 * (p2 - p1) - 3.0 * p1);
        [1.0 - linear - square, square, linear]
    };
    let along = |[cube, square, linear]: [f64; 3], t: f64| ((cube * t + square) * t + linear) * t;
    let across = coefficients(x1, x2);
    let miss = |t: f64| along(across, t) - x;
    let newton = std::iter::successors(Some(x), |&t| {
        let slope = (3.0 * across[0] * t + 2.0 * across[1]) * t + across[2];
        (slope.abs() >= CLOSE).then(|| t - miss(t) / slope)
    });
    let halving = std::iter::successors(Some((0.0, x, 1.0)), |&(low, t, high): &(f64, f64, f64)| {
        let (low, high) = if miss(t) < 0.0 { (t, high) } else { (low, t) };
        Some((low, low.midpoint(high), high))
    });
    let mut guesses = newton.take(8).chain(halving.take(64).map(|(_, t, _)| t));
    along(coefficients(y1, y2), guesses.find(|&t| miss(t).abs() < CLOSE).unwrap_or(x))
}
