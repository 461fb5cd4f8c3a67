//! Lengths on the ground, which a style can only give in pixels.

use isogloss_core::build::{has_outputs, map_outputs, node};
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, Op, Reads};
use isogloss_core::{Span, Type};

use crate::zoom::{MAX_ZOOM, at};

/// The length of the equator in metres.
pub const EQUATOR: f64 = 40_075_016.685_578_49;

/// How many pixels a metre at the equator covers, with tiles of 512 pixels.
pub fn pixels_per_metre(zoom: f64) -> f64 {
    512.0 * zoom.exp2() / EQUATOR
}

/// A curve through these zooms and values that doubles with each zoom, as a fixed length on the ground does.
pub fn doubling_curve(stops: impl IntoIterator<Item = (f64, Expr)>, span: Span) -> Expr {
    let (zooms, values): (Vec<_>, Vec<_>) = stops.into_iter().unzip();
    let (doubling, blend) = (Easing::Exponential(2.0.into()), Blend::Typed(ColorSpace::Rgb));
    let curve = Curve::new(zooms.into_iter().collect(), doubling, blend, Lerp::Offset);
    Expr::new(Op::Zoom, [], span).then_with(Op::Interpolate(curve.into()), values)
}

/// `number` with so many significant digits, as a person would write it: 0.7 times 0.1 is 0.07.
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number) + 0.0
}

/// A length on the ground, in units of `metres` each, as pixels at the equator. They double with each zoom.
pub fn ground_length(length: &Expr, metres: f64) -> Expr {
    let spacing = if length.reads().contains(Reads::ZOOM) { 1 } else { MAX_ZOOM.into() };
    let zooms = (0..=MAX_ZOOM).step_by(spacing).map(f64::from);
    let pixels = |zoom: f64| {
        let pixels = scaled(&at(length, zoom), rounded(metres * pixels_per_metre(zoom), 6));
        pixels.as_number().map_or(pixels, |number| length.sibling(rounded(number, 4)))
    };
    doubling_curve(zooms.map(|zoom| (zoom, pixels(zoom))), length.span())
}

/// `value` times `factor`. A constant stays a constant, and a curve stays at the top.
pub fn scaled(value: &Expr, factor: f64) -> Expr {
    match value.as_number() {
        _ if factor == 1.0 => value.clone(),
        Some(number) => value.sibling(rounded(number * factor, 12)),
        None if has_outputs(value) => map_outputs(value, |output| scaled(output, factor)),
        None => node!(Op::Multiply, value.clone().asserted(Type::Number), factor),
    }
}

/// The product of two values, of which either may be absent.
pub fn product(a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
    let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
    Some(match (a.as_number(), b.as_number()) {
        (Some(factor), _) => scaled(b, factor),
        (_, Some(factor)) => scaled(a, factor),
        _ => node!(Op::Multiply, a, b),
    })
}
