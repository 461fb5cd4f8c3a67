//! Constants.

use std::f64::consts::{E, LN_2, PI, TAU};

use isogloss_core::color::{Color, ColorSyntax};
use isogloss_core::ir::{Expr, Op};
use isogloss_core::number::number_to_string;
use isogloss_core::{Type, Value};
use isogloss_grammar::utility::{self as syntax, ExprKind};
use isogloss_toolkit::rewrites::colors::spelling;
use serde_json::Value as Json;

use super::{call, name, text};

pub(super) fn number(number: f64) -> syntax::Expr {
    match number {
        _ if number.is_nan() => call("sqrt", [self::number(-1.0)]),
        _ if number.is_sign_negative() => ExprKind::Negate(self::number(-number).into()).into(),
        f64::INFINITY => ExprKind::Number("1e999".into()).into(),
        _ => ExprKind::Number(number_to_string(number)).into(),
    }
}

pub(in crate::utility) fn literal(value: &Value<'_>) -> Option<syntax::Expr> {
    Some(match value {
        Value::Null | Value::Bool(_) => name(&value.to_string()),
        Value::Number(PI) => name("PI"),
        Value::Number(TAU) => name("TAU"),
        Value::Number(E) => call("e", []),
        Value::Number(LN_2) => call("ln2", []),
        Value::Number(value) => number(*value),
        Value::String(value) => text(value),
        Value::Color(color) => call("to_color", [text(&spelling(*color, ColorSyntax::Css4)?)]),
        Value::Array(items) => ExprKind::Array(items.iter().map(literal).collect::<Option<_>>()?).into(),
        Value::Object(members) => ExprKind::Object(
            members.iter().map(|(key, value)| Some((key.into(), literal(value)?))).collect::<Option<_>>()?,
        )
        .into(),
        other => {
            let json = other.to_json();
            (Value::from(&json).coerced(&other.ty()).as_ref() == Some(other))
                .then(|| call("coerce", [data(&json), type_name(&other.ty())]))?
        }
    })
}

/// `#f80`, if `expr` makes a colour of such a string.
pub(super) fn hex_color(expr: &Expr) -> Option<syntax::Expr> {
    let (Op::ToColor(ColorSyntax::Css4), [spelt]) = (expr.op(), expr.args()) else { return None };
    let is_hex = |text: &&str| {
        text.strip_prefix('#').is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    let text = spelt.as_str().filter(is_hex)?;
    Color::parse_cached(text, ColorSyntax::Css4).map(|_| ExprKind::Color(text.into()).into())
}

pub(super) fn type_name(ty: &Type) -> syntax::Expr {
    let spelt = ty.to_string();
    if syntax::is_name(&spelt) { name(&spelt) } else { text(&spelt) }
}

/// JSON that is carried along.
pub(super) fn data(json: &Json) -> syntax::Expr {
    match json {
        Json::Null | Json::Bool(_) => name(&json.to_string()),
        Json::Number(whole) if whole.is_u64() => ExprKind::Number(whole.to_string()).into(),
        Json::Number(other) => number(other.as_f64().unwrap_or_default()),
        Json::String(value) => text(value),
        Json::Array(items) => ExprKind::Array(items.iter().map(data).collect()).into(),
        Json::Object(members) => {
            ExprKind::Object(members.iter().map(|(key, value)| (key.into(), data(value))).collect()).into()
        }
    }
}
