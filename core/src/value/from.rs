//! Rust's own types as values.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Object, Value};
use crate::color::Color;

/// By value, and by reference for the sake of maps.
macro_rules! from_copy {
    ($variant:ident as $held:ty: $($ty:ty)+) => {$(
        impl From<$ty> for Value<'_> {
            #[inline]
            fn from(value: $ty) -> Self {
                Value::$variant(value as $held)
            }
        }

        impl From<&$ty> for Value<'_> {
            #[inline]
            fn from(value: &$ty) -> Self {
                Value::from(*value)
            }
        }
    )+};
}

from_copy!(Bool as bool: bool);
from_copy!(Number as f64: f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<'a> From<&'a Value<'_>> for Value<'a> {
    fn from(value: &'a Value<'_>) -> Self {
        value.borrowed()
    }
}

impl<'a> From<&'a String> for Value<'a> {
    fn from(text: &'a String) -> Self {
        Value::from(text.as_str())
    }
}

impl<'a> From<&'a &str> for Value<'a> {
    fn from(text: &'a &str) -> Self {
        Value::from(*text)
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Value::String(Cow::Borrowed(text))
    }
}

impl From<String> for Value<'_> {
    fn from(text: String) -> Self {
        Value::String(Cow::Owned(text))
    }
}

impl From<Color> for Value<'_> {
    fn from(color: Color) -> Self {
        Value::Color(color)
    }
}

impl From<Object> for Value<'_> {
    fn from(members: Object) -> Self {
        Value::Object(Arc::new(members))
    }
}

impl<'a, T: Into<Value<'a>>> FromIterator<T> for Value<'a> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Value::Array(items.into_iter().map(|item| item.into().into_owned()).collect())
    }
}
