//! Arithmetic on values that keeps constants constant, and curves at the top.

use isogloss_core::build::{has_outputs, is_selection, map_outputs, node};
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::{Color, Type, Value};
use isogloss_toolkit::ground::{EQUATOR, doubling_curve, pixels_per_metre, rounded};
use isogloss_toolkit::zoom::{MAX_ZOOM, at};

pub(super) fn metres_in(unit: &str) -> Option<f64> {
    match unit {
        "m" => Some(1.0),
        "km" => Some(1000.0),
        "nm" => Some(1852.0),
        "deg" => Some(EQUATOR / 360.0),
        _ => None,
    }
}

/// `value` with `fallback` wherever it has none, as under a modifier that does not apply.
pub(super) fn or(value: &Expr, fallback: &Value<'_>) -> Expr {
    match value.op() {
        Op::Literal(Value::Null) => value.sibling(fallback.borrowed()),
        _ if is_selection(value) => map_outputs(value, |output| or(output, fallback)),
        Op::ToColor(_) if value.can_fail() && *fallback == Color::TRANSPARENT.into() => {
            value.with_args(value.args().iter().cloned().chain([value.sibling("transparent")]))
        }
        _ => value.clone(),
    }
}

pub(super) fn scaled(value: &Expr, factor: f64) -> Expr {
    match value.as_number() {
        _ if factor == 1.0 => value.clone(),
        Some(number) => value.sibling(rounded(number * factor, 12)),
        None if has_outputs(value) => map_outputs(value, |output| scaled(output, factor)),
        None => node!(Op::Multiply, value.clone().asserted(Type::Number), factor),
    }
}

pub(super) fn product(a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
    let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
    Some(match (a.as_number(), b.as_number()) {
        (Some(factor), _) => scaled(b, factor),
        (_, Some(factor)) => scaled(a, factor),
        _ => node!(Op::Multiply, a, b),
    })
}

/// A length on the ground, in units of `metres` each, as pixels at the equator. They double with each zoom.
pub(super) fn ground_length(length: &Expr, metres: f64) -> Expr {
    let spacing = if length.reads().contains(Reads::ZOOM) { 1 } else { MAX_ZOOM.into() };
    let zooms = (0..=MAX_ZOOM).step_by(spacing).map(f64::from);
    let pixels = |zoom: f64| {
        let pixels = scaled(&at(length, zoom), rounded(metres * pixels_per_metre(zoom), 6));
        pixels.as_number().map_or(pixels, |number| length.sibling(rounded(number, 4)))
    };
    doubling_curve(zooms.map(|zoom| (zoom, pixels(zoom))), length.span())
}

/// Lengths of dashes in widths of their line.
pub(super) fn in_widths(lengths: &[Value<'_>], width: f64) -> Value<'static> {
    lengths.iter().filter_map(Value::as_number).map(|length| rounded(length / width, 6)).collect()
}
