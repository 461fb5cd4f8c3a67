//! A sheet's units and missing values, as a style has them.

use isogloss_core::build::{is_selection, map_outputs};
use isogloss_core::ir::{Expr, Op};
use isogloss_core::{Color, Value};
use isogloss_toolkit::ground::{EQUATOR, rounded};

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

/// Lengths of dashes in widths of their line.
pub(super) fn in_widths(lengths: &[Value<'_>], width: f64) -> Value<'static> {
    lengths.iter().filter_map(Value::as_number).map(|length| rounded(length / width, 6)).collect()
}
