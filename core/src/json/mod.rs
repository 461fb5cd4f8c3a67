//! A JSON parser that keeps the span of every value, and allows comments and trailing commas.

mod list;
mod outline;
mod parser;
mod scan;

use std::borrow::Cow;
use std::sync::Arc;

pub use self::list::{Arena, List};
pub(crate) use self::outline::Outline;
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};
use crate::value::Value;

/// A JSON value and its span. Text borrows from the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Json<'a> {
    /// The bytes of the value.
    pub span: Span,
    /// The value.
    pub kind: JsonKind<'a>,
}

/// The six kinds of JSON value.
#[derive(Clone, Debug, PartialEq)]
pub enum JsonKind<'a> {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number.
    Number(f64),
    /// A string.
    String(Cow<'a, str>),
    /// An array.
    Array(List<'a, Json<'a>>),
    /// An object. No key appears twice.
    Object(List<'a, Member<'a>>),
}

/// A key of an object, with its value.
#[derive(Clone, Debug, PartialEq)]
pub struct Member<'a> {
    /// The key.
    pub key: Cow<'a, str>,
    /// The bytes of the key.
    pub key_span: Span,
    /// The value.
    pub value: Json<'a>,
}

impl<'a> Json<'a> {
    /// Parses a whole source. What is readable but doubtful, such as a repeated key, is added to `warnings`.
    pub fn parse(source: &'a Source, warnings: &mut Vec<Diagnostic>) -> Result<Json<'a>, Diagnostic> {
        parser::parse(source, None, false, warnings).map(|(json, _)| json)
    }

    /// Parses a source that may also be spelt as in JavaScript or Python, with single quotes, bare keys or `None`.
    pub fn parse_snippet(source: &'a Source) -> Result<Json<'a>, Diagnostic> {
        Json::parse_with_spelling(source, &mut Vec::new()).map(|(json, _)| json)
    }

    /// As [`Json::parse_snippet`], with its warnings and the first part of the text that is not spelt as JSON.
    #[doc(hidden)]
    pub fn parse_with_spelling(
        source: &'a Source,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Json<'a>, Option<Span>), Diagnostic> {
        parser::parse(source, None, true, warnings)
    }

    /// Whether this is `null`.
    pub fn is_null(&self) -> bool {
        matches!(self.kind, JsonKind::Null)
    }

    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let JsonKind::Bool(value) = self.kind { Some(value) } else { None }
    }

    /// The number, if this is one.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        if let JsonKind::Number(number) = self.kind { Some(number) } else { None }
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let JsonKind::String(text) = &self.kind { Some(text) } else { None }
    }

    /// The items, if this is an array.
    #[inline]
    pub fn as_array(&self) -> Option<&[Json<'a>]> {
        if let JsonKind::Array(items) = &self.kind { Some(items) } else { None }
    }

    /// The members, if this is an object.
    #[inline]
    pub fn as_object(&self) -> Option<&[Member<'a>]> {
        if let JsonKind::Object(members) = &self.kind { Some(members) } else { None }
    }

    /// The value of `key`, if this is an object that has it.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Json<'a>> {
        self.as_object()?.iter().find(|member| member.key == key).map(|member| &member.value)
    }

    /// The string that this array starts with: an expression's operator.
    #[inline]
    pub fn head(&self) -> Option<&str> {
        self.as_array()?.first()?.as_str()
    }

    /// The kind of value with its article, for messages: "an array".
    pub fn describe(&self) -> &'static str {
        match self.kind {
            JsonKind::Null => "null",
            JsonKind::Bool(_) => "a boolean",
            JsonKind::Number(_) => "a number",
            JsonKind::String(_) => "a string",
            JsonKind::Array(_) => "an array",
            JsonKind::Object(_) => "an object",
        }
    }

    /// The same data as a value.
    pub fn to_value(&self) -> Value<'static> {
        match &self.kind {
            JsonKind::Null => Value::Null,
            JsonKind::Bool(value) => Value::Bool(*value),
            JsonKind::Number(number) => Value::Number(*number),
            JsonKind::String(text) => Value::from(text.to_string()),
            JsonKind::Array(items) => Value::Array(items.iter().map(Json::to_value).collect()),
            JsonKind::Object(members) => Value::Object(Arc::new(
                members.iter().map(|member| (member.key.to_string(), member.value.to_value())).collect(),
            )),
        }
    }

    /// The same data without spans. Whole numbers become integers.
    pub fn to_serde(&self) -> serde_json::Value {
        match &self.kind {
            JsonKind::Null => serde_json::Value::Null,
            JsonKind::Bool(value) => (*value).into(),
            JsonKind::Number(number) => serde_number(*number),
            JsonKind::String(text) => (**text).into(),
            JsonKind::Array(items) => items.iter().map(Json::to_serde).collect(),
            JsonKind::Object(members) => {
                members.iter().map(|member| (member.key.to_string(), member.value.to_serde())).collect()
            }
        }
    }
}

/// A finite number as JSON, written without a fraction if it is whole.
pub fn serde_number(number: f64) -> serde_json::Value {
    let is_integer = number.abs() < 1e18 && (number as i64 as f64).to_bits() == number.to_bits();
    if is_integer { (number as i64).into() } else { number.into() }
}
