//! Values as text.

use std::borrow::Cow;

use super::Value;
use super::json::Flavour;
use crate::number::number_to_string;

impl<'a> Value<'a> {
    /// The text that a label would show: nothing for null, JSON for arrays and objects.
    pub fn into_text(self) -> Cow<'a, str> {
        match self {
            Value::Null => "".into(),
            Value::Bool(value) => if value { "true" } else { "false" }.into(),
            Value::Number(number) => number_to_string(number).into(),
            Value::String(text) => text,
            Value::Color(color) => color.to_string().into(),
            Value::Formatted(sections) => sections.iter().map(|section| section.text.as_str()).collect(),
            Value::Image(image) => image.name.clone().into(),
            Value::Projection(p) if p.0 == p.1 && p.2 == 1.0 => p.0.clone().into(),
            other => {
                let mut out = String::new();
                Flavour::Script.write(&mut out, &other);
                out.into()
            }
        }
    }

    /// The text that JavaScript's `String()` gives.
    pub(crate) fn into_script_text(self) -> Cow<'a, str> {
        match self {
            Value::Null => "null".into(),
            Value::Array(items) => {
                let text = |item: &Value<'_>| match item {
                    Value::Null => String::new(),
                    item => item.borrowed().into_script_text().into_owned(),
                };
                items.iter().map(text).collect::<Vec<_>>().join(",").into()
            }
            Value::Object(_) | Value::Vector(_) | Value::Pixels(_) | Value::Collator(_) => {
                "[object Object]".into()
            }
            other => other.into_text(),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_two_rules_differ_on_null_and_containers() {
        let json = json!([1, null, {"b": 1, "2": 0}]);
        assert_eq!(Value::from(&json).into_text(), r#"[1,null,{"2":0,"b":1}]"#);
        assert_eq!(Value::from(&json).into_script_text(), "1,,[object Object]");
        assert_eq!(Value::Null.into_text(), "");
        assert_eq!(Value::Null.into_script_text(), "null");
    }
}
