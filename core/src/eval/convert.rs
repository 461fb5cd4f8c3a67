//! Tests and changes of type.

use std::sync::Arc;

use super::{EvalError, Evaluator, Outcome};
use crate::color::{Color, ColorSyntax};
use crate::ir::{Expr, TextRule, TypeRule};
use crate::types::Type;
use crate::value::{Image, Section, Value};

const ANCHORS: [&str; 9] =
    ["center", "left", "right", "top", "bottom", "top-left", "top-right", "bottom-left", "bottom-right"];

impl<'a> Evaluator<'a> {
    /// The first argument of type `ty`, in the form that `take` gives it.
    #[inline]
    pub(super) fn assert<T>(
        &self,
        expr: &'a Expr,
        ty: &Type,
        take: impl Fn(&Value<'a>) -> Option<T>,
    ) -> Outcome<T> {
        let accept = |value: &Value<'a>| if value.is(ty) { take(value) } else { None };
        self.first_accepted(expr, accept, |value| EvalError::wrong_type(expr, ty.clone(), value))
    }

    /// The first argument that `convert` can make into the `wanted` type.
    pub(super) fn first_converted<T>(
        &self,
        expr: &'a Expr,
        wanted: &Type,
        convert: impl Fn(&Value<'a>) -> Option<T>,
    ) -> Outcome<T> {
        self.first_accepted(expr, convert, |value| EvalError::inconvertible(expr, wanted, value))
    }

    /// What `accept` makes of the first argument that it takes; if it takes none, why the last is refused.
    #[inline]
    fn first_accepted<T>(
        &self,
        expr: &'a Expr,
        accept: impl Fn(&Value<'a>) -> Option<T>,
        refuse: impl Fn(&Value<'a>) -> EvalError,
    ) -> Outcome<T> {
        let args = expr.args();
        for arg in &args[..args.len() - 1] {
            if let Some(accepted) = self.inspect(arg, &accept)? {
                return Ok(accepted);
            }
        }
        self.inspect(&args[args.len() - 1], |value| accept(value).ok_or_else(|| refuse(value)))?
    }

    #[inline(never)]
    pub(super) fn type_name(&self, arg: &'a Expr, rule: TypeRule) -> Outcome<Value<'a>> {
        Ok(match (self.value(arg)?.ty(), rule) {
            (ty @ Type::Array(_), TypeRule::Precise) => ty.to_string().into(),
            (ty, TypeRule::Precise) | (ty @ (Type::Boolean | Type::Number | Type::String), _) => {
                ty.kind().into()
            }
            _ => "object".into(),
        })
    }

    pub(super) fn text_of(&self, expr: &'a Expr, rule: TextRule) -> Outcome<Value<'a>> {
        let text = match (self.value(&expr.args()[0])?, rule) {
            (text @ Value::String(_), _) => return Ok(text),
            (value, TextRule::Label) => value.into_text(),
            (value, TextRule::Script) => value.into_script_text(),
        };
        self.build(expr, text.len()).map(|()| Value::String(text))
    }

    #[inline(never)]
    pub(super) fn coerce(&self, expr: &'a Expr, ty: &Type) -> Outcome<Value<'a>> {
        let value = match ty {
            // Anything can be text, and taking the value saves a copy of every label.
            Type::Formatted | Type::Image => self.value(&expr.args()[0])?.into_label(ty),
            _ => self.first_converted(expr, ty, |value| value.coerced(ty))?,
        };
        self.build(expr, value.footprint()).map(|()| value)
    }
}

impl<'a> Value<'a> {
    /// The value's text as an image, or else as formatted text.
    fn into_label(self, ty: &Type) -> Value<'static> {
        let text = self.into_text().into_owned();
        if *ty == Type::Image {
            image(text, false)
        } else {
            Value::Formatted(Arc::new([Section::plain(text)]))
        }
    }

    /// The value as [`Op::Coerce`](crate::ir::Op::Coerce) makes it into `ty`, if it can.
    pub fn coerced(&self, ty: &Type) -> Option<Value<'a>> {
        let color = |value: &Value<'_>| Color::parse_cached(value.as_str()?, ColorSyntax::Css4);
        Some(match ty {
            Type::Formatted | Type::Image => self.borrowed().into_label(ty),
            _ if self.is(ty) => self.clone(),
            Type::Padding => Value::Padding(match one_or_many(self, Value::as_number)?[..] {
                [all] => [all; 4],
                [vertical, horizontal] => [vertical, horizontal, vertical, horizontal],
                [top, horizontal, bottom] => [top, horizontal, bottom, horizontal],
                [top, right, bottom, left] => [top, right, bottom, left],
                _ => return None,
            }),
            Type::NumberArray => Value::NumberArray(one_or_many(self, Value::as_number)?),
            Type::ColorArray => Value::ColorArray(one_or_many(self, color)?),
            Type::Vector(length) if self.as_array()?.len() == usize::from(*length) => {
                Value::Vector(one_or_many(self, Value::as_number)?)
            }
            Type::AnchorOffsets => {
                let items = self.as_array().filter(|items| !items.is_empty())?;
                Value::AnchorOffsets(items.chunks(2).map(anchor_offset).collect::<Option<_>>()?)
            }
            Type::Projection if names_projection(self) => self.clone(),
            _ => return None,
        })
    }
}

pub(super) fn image(name: String, available: bool) -> Value<'static> {
    if name.is_empty() { Value::Null } else { Value::Image(Arc::new(Image { name, available })) }
}

fn one_or_many<'v, T>(value: &Value<'v>, item: impl Fn(&Value<'v>) -> Option<T>) -> Option<Arc<[T]>> {
    value.as_array().unwrap_or(std::slice::from_ref(value)).iter().map(item).collect()
}

fn anchor_offset(pair: &[Value<'_>]) -> Option<(&'static str, [f64; 2])> {
    let [Value::String(name), Value::Array(offset)] = pair else { return None };
    let [Value::Number(x), Value::Number(y)] = offset[..] else { return None };
    Some((ANCHORS.into_iter().find(|anchor| anchor == name)?, [x, y]))
}

fn names_projection(value: &Value<'_>) -> bool {
    let is_transition = |parts: [Option<&Value<'_>>; 3]| {
        matches!(parts, [Some(Value::String(_)), Some(Value::String(_)), Some(Value::Number(_))])
    };
    match value {
        Value::Array(items) => items.len() == 3 && is_transition([0, 1, 2].map(|index| items.get(index))),
        Value::Object(members) => is_transition(["from", "to", "transition"].map(|key| members.get(key))),
        other => other.as_str().is_some(),
    }
}

pub(super) fn quantity(value: Value<'_>) -> Value<'_> {
    let Some(text) = value.as_str() else { return value };
    let is_plain_decimal = |digits: &&str| digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    match text.strip_suffix("px").filter(is_plain_decimal).and_then(|digits| digits.parse().ok()) {
        Some(length) => Value::Pixels(length),
        None => Color::parse_cached(text, ColorSyntax::Integral).map_or(value, Value::Color),
    }
}
