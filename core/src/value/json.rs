//! Values to and from JSON.

use std::fmt::{self, Write};

use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value as Json;

use super::{Object, Section, Value};
use crate::number::push_number;

impl<'a> From<&'a Json> for Value<'a> {
    fn from(json: &'a Json) -> Self {
        match json {
            Json::Null => Value::Null,
            Json::Bool(value) => Value::Bool(*value),
            Json::Number(number) => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
            Json::String(text) => Value::from(text.as_str()),
            Json::Array(items) => items.iter().collect(),
            Json::Object(_) => object_from_json(json).into(),
        }
    }
}

/// The members of `json`, or none if it is not an object.
pub fn object_from_json(json: &Json) -> Object {
    let member = |(key, value): (&String, &Json)| (key.clone(), Value::from(value).into_owned());
    json.as_object().map(|members| members.iter().map(member).collect()).unwrap_or_default()
}

/// How to write what JSON has no word for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flavour {
    /// For people and scripts: `{"$number": "NaN"}`, and no raw control characters.
    Output,
    /// As `JSON.stringify` does: `null` for NaN, and integer keys first.
    Script,
}

impl Value<'_> {
    /// Appends the value as compact JSON, as [`Display`](fmt::Display) prints it.
    ///
    /// A colour is an `rgba(r,g,b,a)` string, an image its name and formatted text of one plain section its text.
    /// What JSON lacks is tagged: `{"$number": "NaN"}`, `{"$vector": […]}`, `{"$pixels": n}`.
    pub fn push_json(&self, out: &mut String) {
        Writer { out, flavour: Flavour::Output }.value(self);
    }

    /// The JSON that [`Value::push_json`] writes, as a tree.
    pub fn to_json(&self) -> Json {
        match self {
            Value::Array(items) => items.iter().map(Value::to_json).collect(),
            Value::Object(members) => {
                members.iter().map(|(key, value)| (key.clone(), value.to_json())).collect()
            }
            Value::String(text) => Json::from(&**text),
            flat => serde_json::from_str(&flat.to_string()).unwrap_or_default(),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = String::new();
        self.push_json(&mut out);
        f.pad(&out)
    }
}

/// Writes what [`Value::to_json`] gives.
impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}

/// Reads JSON's values, and the three tags that [`Value::push_json`] writes. A colour, an image or a label comes
/// back as the JSON that it was written as, since nothing in that says its type.
impl<'de> Deserialize<'de> for Value<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Json::deserialize(deserializer).map(|json| with_tags_read(&json))
    }
}

fn with_tags_read(json: &Json) -> Value<'static> {
    match json {
        Json::Array(items) => items.iter().map(with_tags_read).collect(),
        Json::Object(members) => {
            let members: Object = members.iter().map(|(key, it)| (key.clone(), with_tags_read(it))).collect();
            tagged(&members).unwrap_or_else(|| members.into())
        }
        flat => Value::from(flat).into_owned(),
    }
}

fn tagged(members: &Object) -> Option<Value<'static>> {
    let (tag, value) = members.first().filter(|_| members.len() == 1)?;
    match (tag.as_str(), value) {
        ("$number", Value::String(text)) if matches!(&**text, "NaN" | "Infinity" | "-Infinity") => {
            text.parse().ok().map(Value::Number)
        }
        ("$pixels", Value::Number(length)) => Some(Value::Pixels(*length)),
        ("$vector", Value::Array(items)) if (2..=4).contains(&items.len()) => {
            items.iter().map(Value::as_number).collect::<Option<_>>().map(Value::Vector)
        }
        _ => None,
    }
}

/// Appends `text` as a JSON string in which no control character is raw.
pub fn push_json_string(out: &mut String, text: &str) {
    Writer { out, flavour: Flavour::Output }.string(text);
}

pub(super) struct Writer<'o> {
    pub(super) out: &'o mut String,
    pub(super) flavour: Flavour,
}

impl Writer<'_> {
    pub(super) fn value(&mut self, value: &Value<'_>) {
        match value {
            Value::Null => self.out.push_str("null"),
            Value::Bool(value) => self.out.push_str(if *value { "true" } else { "false" }),
            Value::Number(number) => self.number(*number),
            Value::String(text) => self.string(text),
            Value::Color(color) if self.flavour == Flavour::Script => {
                let channels = ["r", "g", "b", "a"].into_iter().zip(color.premultiplied().map(Value::Number));
                self.object(channels);
            }
            Value::Color(color) => _ = write!(self.out, "\"{color}\""),
            Value::Array(items) => self.array(items.iter(), |writer, item| writer.value(item)),
            Value::Object(members) => {
                let mut members: Vec<_> = members.iter().map(|(k, v)| (k.as_str(), v.borrowed())).collect();
                if self.flavour == Flavour::Script {
                    members.sort_by_key(|(key, _)| array_index(key).unwrap_or(u32::MAX));
                }
                self.object(members);
            }
            Value::Collator(collator) => self.object([
                ("case-sensitive", collator.case_sensitive().into()),
                ("diacritic-sensitive", collator.diacritic_sensitive().into()),
                ("locale", collator.resolved_locale().into()),
            ]),
            Value::Formatted(sections) => match &sections[..] {
                [only] if only.is_plain() => self.string(&only.text),
                _ => {
                    self.out.push_str("{\"sections\":");
                    self.array(sections.iter(), Self::section);
                    self.out.push('}');
                }
            },
            Value::Image(image) => self.string(&image.name),
            Value::Padding(sides) => self.numbers(sides),
            Value::NumberArray(numbers) => self.numbers(numbers),
            Value::ColorArray(colors) => {
                self.array(colors.iter(), |writer, c| writer.value(&Value::Color(*c)))
            }
            Value::AnchorOffsets(anchors) => self.array(anchors.iter(), |writer, (anchor, offset)| {
                writer.string(anchor);
                writer.out.push(',');
                writer.numbers(offset);
            }),
            Value::Projection(projection) => match &**projection {
                (from, to, 1.0) if from == to => self.string(from),
                (from, to, progress) => {
                    self.value(&Value::from_iter([Value::from(&**from), (&**to).into(), (*progress).into()]));
                }
            },
            Value::Vector(components) => self.object([("$vector", components.iter().copied().collect())]),
            Value::Pixels(length) => self.object([("$pixels", Value::Number(*length))]),
        }
    }

    fn section(&mut self, section: &Section) {
        self.object([
            ("text", section.text.as_str().into()),
            ("image", section.image.clone().map_or(Value::Null, Value::Image)),
            ("scale", section.scale.map_or(Value::Null, Value::Number)),
            ("fontStack", section.font_stack.as_deref().map_or(Value::Null, Value::from)),
            ("textColor", section.color.map_or(Value::Null, Value::Color)),
            ("verticalAlign", section.vertical_align.as_deref().map_or(Value::Null, Value::from)),
        ]);
    }

    fn number(&mut self, number: f64) {
        if number.is_finite() {
            push_number(self.out, number);
        } else if self.flavour == Flavour::Script {
            self.out.push_str("null");
        } else {
            self.out.push_str("{\"$number\":\"");
            push_number(self.out, number);
            self.out.push_str("\"}");
        }
    }

    fn numbers(&mut self, numbers: &[f64]) {
        self.array(numbers.iter().copied(), Self::number);
    }

    fn array<T>(&mut self, items: impl Iterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.out.push('[');
        for (index, item) in items.enumerate() {
            if index > 0 {
                self.out.push(',');
            }
            write(self, item);
        }
        self.out.push(']');
    }

    fn object<'v>(&mut self, members: impl IntoIterator<Item = (&'v str, Value<'v>)>) {
        self.out.push('{');
        for (index, (key, value)) in members.into_iter().enumerate() {
            if index > 0 {
                self.out.push(',');
            }
            self.string(key);
            self.out.push(':');
            self.value(&value);
        }
        self.out.push('}');
    }

    fn string(&mut self, text: &str) {
        self.out.push('"');
        // 0xc2 leads the C1 controls.
        if !text.bytes().any(|byte| byte < b' ' || matches!(byte, b'"' | b'\\' | 0x7f | 0xc2)) {
            self.out.push_str(text);
        } else {
            text.chars().for_each(|c| self.character(c));
        }
        self.out.push('"');
    }

    fn character(&mut self, c: char) {
        match c {
            '"' => self.out.push_str("\\\""),
            '\\' => self.out.push_str("\\\\"),
            '\n' => self.out.push_str("\\n"),
            '\r' => self.out.push_str("\\r"),
            '\t' => self.out.push_str("\\t"),
            '\u{8}' => self.out.push_str("\\b"),
            '\u{c}' => self.out.push_str("\\f"),
            _ if c < ' ' || (c.is_control() && self.flavour == Flavour::Output) => {
                _ = write!(self.out, "\\u{:04x}", u32::from(c));
            }
            _ => self.out.push(c),
        }
    }
}

fn array_index(key: &str) -> Option<u32> {
    key.parse().ok().filter(|index: &u32| index.to_string() == key)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn output_tags_what_json_lacks_and_escapes_controls() {
        let value = Value::from_iter([Value::Number(f64::NAN), Value::Pixels(2.0), "\u{1b}\u{9b}\"".into()]);
        assert_eq!(value.to_string(), r#"[{"$number":"NaN"},{"$pixels":2},"\u001b\u009b\""]"#);
    }

    #[test]
    fn json_round_trips() {
        let json = json!({"b": [1, 2.5, null], "a": {"x": "é"}});
        assert_eq!(Value::from(&json).to_json(), json);
    }
}
