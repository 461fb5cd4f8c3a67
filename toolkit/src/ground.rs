//! Lengths on the ground, which a style can only give in pixels.

use isogloss_core::Span;
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, Op};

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
