//! The values that expressions read and give.

mod from;
mod json;
mod label;
mod text;

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexMap;

pub use self::json::{object_from_json, push_json_string};
pub use self::label::{Image, Section};
use crate::color::Color;
use crate::locale::Collator;
use crate::types::Type;

/// The members of an object, in their order.
pub type Object = IndexMap<String, Value<'static>>;

/// A feature's property or an expression's result. Text may borrow from either.
///
/// Equality is structural, and numbers are equal when they are the same float: NaN equals NaN, and 0 is not -0.
/// Every Rust number converts to one; an integer beyond 2⁵³ becomes the nearest `f64`, as in JavaScript.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value<'a> {
    /// No value.
    #[default]
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number.
    Number(f64),
    /// Text.
    String(Cow<'a, str>),
    /// A colour.
    Color(Color),
    /// An array.
    Array(Arc<[Value<'static>]>),
    /// An object.
    Object(Arc<Object>),
    /// Rules for comparing text.
    Collator(Arc<Collator>),
    /// Text in sections.
    Formatted(Arc<[Section]>),
    /// An image of the style.
    Image(Arc<Image>),
    /// Top, right, bottom and left.
    Padding([f64; 4]),
    /// One number or several.
    NumberArray(Arc<[f64]>),
    /// One colour or several.
    ColorArray(Arc<[Color]>),
    /// Label anchors, each with its offset.
    AnchorOffsets(Arc<[(&'static str, [f64; 2])]>),
    /// A transition from one named projection to another, and how far it has come.
    Projection(Arc<(String, String, f64)>),
    /// Two to four components.
    Vector(Arc<[f64]>),
    /// A length in screen pixels.
    Pixels(f64),
}

impl<'a> Value<'a> {
    /// The same value, borrowing nothing.
    #[inline(always)]
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Value::Null => Value::Null,
            Value::Bool(x) => Value::Bool(x),
            Value::Number(x) => Value::Number(x),
            Value::String(x) => Value::String(Cow::Owned(x.into_owned())),
            Value::Color(x) => Value::Color(x),
            Value::Array(x) => Value::Array(x),
            Value::Object(x) => Value::Object(x),
            Value::Collator(x) => Value::Collator(x),
            Value::Formatted(x) => Value::Formatted(x),
            Value::Image(x) => Value::Image(x),
            Value::Padding(x) => Value::Padding(x),
            Value::NumberArray(x) => Value::NumberArray(x),
            Value::ColorArray(x) => Value::ColorArray(x),
            Value::AnchorOffsets(x) => Value::AnchorOffsets(x),
            Value::Projection(x) => Value::Projection(x),
            Value::Vector(x) => Value::Vector(x),
            Value::Pixels(x) => Value::Pixels(x),
        }
    }

    /// A copy that borrows its text from this value, and so allocates nothing.
    #[inline]
    pub fn borrowed(&self) -> Value<'_> {
        match self {
            Value::String(text) => Value::String(Cow::Borrowed(text)),
            Value::Number(number) => Value::Number(*number),
            other => other.clone(),
        }
    }

    /// Whether this is [`Value::Null`].
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// The boolean, if this is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    /// The number, if this is one.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        if let Value::Number(number) = self { Some(*number) } else { None }
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = self { Some(text) } else { None }
    }

    /// The colour, if this is one.
    pub fn as_color(&self) -> Option<Color> {
        if let Value::Color(color) = self { Some(*color) } else { None }
    }

    /// The items, if this is an array.
    pub fn as_array(&self) -> Option<&[Value<'static>]> {
        if let Value::Array(items) = self { Some(items) } else { None }
    }

    /// The members, if this is an object.
    pub fn as_object(&self) -> Option<&Object> {
        if let Value::Object(members) = self { Some(members) } else { None }
    }

    /// The narrowest type of this value. An array of several arrays is an array of values.
    pub fn ty(&self) -> Type {
        match self {
            Value::Null => Type::Null,
            Value::Bool(_) => Type::Boolean,
            Value::Number(_) => Type::Number,
            Value::String(_) => Type::String,
            Value::Color(_) => Type::Color,
            Value::Array(items) => {
                let item = match &items[..] {
                    [only] => only.ty(),
                    [Value::Array(_), ..] | [] => Type::Value,
                    [first, rest @ ..] => {
                        Some(first.ty()).filter(|ty| rest.iter().all(|item| item.is(ty))).unwrap_or_default()
                    }
                };
                Type::array(item, Some(items.len()))
            }
            Value::Object(_) => Type::Object,
            Value::Collator(_) => Type::Collator,
            Value::Formatted(_) => Type::Formatted,
            Value::Image(_) => Type::Image,
            Value::Padding(_) => Type::Padding,
            Value::NumberArray(_) => Type::NumberArray,
            Value::ColorArray(_) => Type::ColorArray,
            Value::AnchorOffsets(_) => Type::AnchorOffsets,
            Value::Projection(_) => Type::Projection,
            Value::Vector(components) => Type::Vector(components.len() as u8),
            Value::Pixels(_) => Type::Pixels,
        }
    }

    /// Whether this value is of type `ty`.
    #[inline(always)]
    pub fn is(&self, ty: &Type) -> bool {
        matches!((self, ty), (Value::Number(_), Type::Number) | (Value::String(_), Type::String))
            || self.is_other(ty)
    }

    fn is_other(&self, ty: &Type) -> bool {
        match (self, ty) {
            (Value::Null, Type::Number | Type::String) => false,
            (Value::Array(items), Type::Array(array)) => {
                array.length.is_none_or(|length| length == items.len())
                    && (array.item == Type::Value || items.iter().all(|item| item.is(&array.item)))
            }
            (Value::Array(_), ty) => *ty == Type::Value,
            _ => ty.accepts(&self.ty()),
        }
    }

    /// False for null, false, 0, NaN and empty text; true for all else.
    #[inline]
    pub fn is_truthy(&self) -> bool {
        match self {
            Value::Null => false,
            Value::Bool(value) => *value,
            Value::Number(number) => *number != 0.0 && !number.is_nan(),
            Value::String(text) => !text.is_empty(),
            _ => true,
        }
    }

    /// Roughly the bytes that this value takes once it is written out.
    #[inline]
    pub(crate) fn footprint(&self) -> usize {
        32 + match self {
            Value::String(text) => text.len(),
            Value::Array(items) => items.iter().map(Value::footprint).sum(),
            Value::Object(members) => members.iter().map(|(key, value)| key.len() + value.footprint()).sum(),
            Value::Formatted(sections) => sections.iter().map(|section| 32 + section.text.len()).sum(),
            _ => 0,
        }
    }
}

fn bits(number: f64) -> u64 {
    if number.is_nan() { f64::NAN.to_bits() } else { number.to_bits() }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        let same = |a: &[f64], b: &[f64]| a.iter().copied().map(bits).eq(b.iter().copied().map(bits));
        let same_color = |a: &Color, b: &Color| a == b || same(&a.rgba(), &b.rgba());
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Number(a), Value::Number(b)) | (Value::Pixels(a), Value::Pixels(b)) => {
                bits(*a) == bits(*b)
            }
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Color(a), Value::Color(b)) => same_color(a, b),
            (Value::Array(a), Value::Array(b)) => a == b,
            (Value::Object(a), Value::Object(b)) => a.iter().eq(b.iter()),
            (Value::Collator(a), Value::Collator(b)) => a == b,
            (Value::Formatted(a), Value::Formatted(b)) => Arc::ptr_eq(a, b) || a == b,
            (Value::Image(a), Value::Image(b)) => a == b,
            (Value::Padding(a), Value::Padding(b)) => same(a, b),
            (Value::NumberArray(a), Value::NumberArray(b)) | (Value::Vector(a), Value::Vector(b)) => {
                same(a, b)
            }
            (Value::ColorArray(a), Value::ColorArray(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same_color(a, b))
            }
            (Value::AnchorOffsets(a), Value::AnchorOffsets(b)) => Arc::ptr_eq(a, b) || a == b,
            (Value::Projection(a), Value::Projection(b)) => Arc::ptr_eq(a, b) || a == b,
            _ => false,
        }
    }
}

impl Eq for Value<'_> {}

impl Hash for Value<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Value::Bool(value) => value.hash(state),
            Value::Number(number) | Value::Pixels(number) => bits(*number).hash(state),
            Value::String(text) => text.hash(state),
            Value::Color(color) => color.rgba().map(|channel| bits(channel + 0.0)).hash(state),
            Value::Array(items) => items.hash(state),
            Value::Object(members) => members.iter().for_each(|member| member.hash(state)),
            Value::Formatted(sections) => sections.iter().for_each(|section| section.text.hash(state)),
            Value::Image(image) => image.name.hash(state),
            _ => {}
        }
    }
}
