//! Spelling out the JSON expression that a shorthand, such as a stop function, stands for.

use std::borrow::Cow;

use isogloss_core::json::{Json, JsonKind, Member};
use isogloss_core::{Span, Value};

/// Makes JSON whose errors will point at this span of the user's text.
#[derive(Clone, Copy)]
pub(crate) struct JsonAt(pub(crate) Span);

impl JsonAt {
    pub(crate) fn holding(self, kind: JsonKind<'_>) -> Json<'_> {
        Json { span: self.0, kind }
    }

    pub(crate) fn text<'j>(self, text: impl Into<Cow<'j, str>>) -> Json<'j> {
        self.holding(JsonKind::String(text.into()))
    }

    pub(crate) fn number(self, number: f64) -> Json<'static> {
        self.holding(JsonKind::Number(number))
    }

    pub(crate) fn call<'j>(
        self,
        operator: impl Into<Cow<'j, str>>,
        args: impl IntoIterator<Item = Json<'j>>,
    ) -> Json<'j> {
        self.holding(JsonKind::Array([self.text(operator)].into_iter().chain(args).collect()))
    }

    pub(crate) fn value(self, value: &Value<'_>) -> Json<'static> {
        let member = |(key, value): (&String, _)| Member {
            key: key.clone().into(),
            key_span: self.0,
            value: self.value(value),
        };
        self.holding(match value {
            Value::Bool(value) => JsonKind::Bool(*value),
            Value::Number(number) => JsonKind::Number(*number),
            Value::String(text) => return self.text(text.to_string()),
            Value::Array(items) => JsonKind::Array(items.iter().map(|item| self.value(item)).collect()),
            Value::Object(members) => JsonKind::Object(members.iter().map(member).collect()),
            _ => JsonKind::Null,
        })
    }
}
