//! When two results count as the same.

use isogloss_core::analysis::keys::each_key_read;
use isogloss_core::color::ColorSyntax;
use isogloss_core::{Color, Context, EvalError, OwnedFeature, Value};
use serde_json::Value as Json;

use crate::Expression;

/// Numbers may differ by rounding, as they may in a conformance case.
fn is_close(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= 1e-12 + 1e-9 * a.abs().min(b.abs())
}

fn is_same_color(a: Color, b: Color) -> bool {
    a.premultiplied().into_iter().zip(b.premultiplied()).all(|(a, b)| is_close(a, b))
}

/// Whether two colours, laid on any ground, are less than one step of an 8-bit channel apart.
fn is_drawn_alike(a: Color, b: Color) -> bool {
    a.premultiplied().into_iter().zip(b.premultiplied()).all(|(a, b)| 255.0 * (a - b).abs() < 0.999)
}

pub(super) fn agree(a: &Value<'_>, b: &Value<'_>) -> bool {
    agree_by(a, b, is_same_color)
}

/// As [`agree`], but colours only have to look the same, and an image with no name is no image.
pub(super) fn agree_on_a_map(a: &Value<'_>, b: &Value<'_>) -> bool {
    [a, b].iter().all(|it| it.is_null() || it.as_str() == Some("")) || agree_by(a, b, is_drawn_alike)
}

/// Dialects have different types for one thing: a number or a padding, a name or an image, a vector or an array.
fn agree_by(a: &Value<'_>, b: &Value<'_>, is_same_color: fn(Color, Color) -> bool) -> bool {
    let is_each =
        |numbers: &[f64], one: f64| !numbers.is_empty() && numbers.iter().all(|n| is_close(*n, one));
    match (a, b) {
        _ if a == b => true,
        (Value::Number(a), Value::Number(b)) => is_close(*a, *b),
        (Value::Color(a), Value::Color(b)) => is_same_color(*a, *b),
        (Value::Color(color), other) | (other, Value::Color(color)) => match other {
            Value::String(text) => {
                Color::parse_cached(text, ColorSyntax::Css4).is_some_and(|it| is_same_color(*color, it))
            }
            Value::ColorArray(colors) => matches!(colors[..], [only] if is_same_color(*color, only)),
            _ => false,
        },
        (Value::Number(one), other) | (other, Value::Number(one)) => match other {
            Value::Padding(sides) => is_each(sides, *one),
            Value::NumberArray(numbers) => is_each(numbers, *one),
            _ => false,
        },
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| agree_by(a, b, is_same_color))
        }
        (Value::ColorArray(a), Value::ColorArray(b)) => {
            a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| is_same_color(*a, *b))
        }
        _ => is_same_json(&a.to_json(), &b.to_json()),
    }
}

fn is_same_json(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Number(a), Json::Number(b)) => a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| is_close(a, b)),
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_json(a, b))
        }
        (Json::Object(a), Json::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| is_same_json(a, b)))
        }
        _ => a == b,
    }
}

/// Any two failures agree.
pub(super) fn outcomes_agree(a: &Result<Value<'_>, EvalError>, b: &Result<Value<'_>, EvalError>) -> bool {
    match (a, b) {
        (Ok(a), Ok(b)) => agree(a, b),
        _ => a.is_err() && b.is_err(),
    }
}

pub(super) fn outcome_json(outcome: &Result<Value<'_>, EvalError>) -> Json {
    outcome.as_ref().map_or_else(|error| serde_json::json!({"error": error.to_string()}), Value::to_json)
}

/// Whether two expressions give different values for one of a few made-up features, on which neither fails.
///
/// That tells whether it matters which of a text's [readings](Expression::readings) is taken. False is no proof.
pub fn is_told_apart(a: &Expression, b: &Expression) -> bool {
    let (mut keys, mut probes) =
        (Vec::new(), vec![2.5.into(), (-2.5).into(), "a\u{1f5fa}".into(), "".into()]);
    each_key_read(a.ir(), |key, _, _| keys.push(key.to_owned()));
    a.ir().walk(&mut |node| probes.extend(node.as_literal().filter(|_| probes.len() < 32).cloned()));
    let with_all =
        |value: &Value<'static>| keys.iter().fold(OwnedFeature::new(), |it, key| it.with(key, value.clone()));
    let contexts = [0.0, 5.5, 10.5, 15.5].map(Context::at_zoom);
    probes.iter().map(with_all).chain([OwnedFeature::new()]).any(|feature| {
        contexts.iter().any(|context| {
            matches!((a.evaluate(context, &feature), b.evaluate(context, &feature)), (Ok(a), Ok(b)) if !agree(&a, &b))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rounding_and_spelling_are_overlooked() {
        let red = Value::from(Color::new(1.0, 0.0, 0.0, 1.0));
        let same = [
            ((0.1 + 0.2).into(), 0.3.into()),
            (red.clone(), "#f00".into()),
            (2.into(), Value::Padding([2.0; 4])),
        ];
        assert!(same.iter().all(|(a, b): &(Value, Value)| agree(a, b) && agree(b, a)));
        let other = [
            (1.into(), 1.000001.into()),
            (f64::INFINITY.into(), 1e308.into()),
            (f64::NAN.into(), Value::Null),
            (1.into(), "1".into()),
            (red, Color::new(0.999, 0.0, 0.0, 1.0).into()),
        ];
        assert!(other.iter().all(|(a, b): &(Value, Value)| !agree(a, b) && !agree(b, a)));
    }
}
