//! Values to and from JSON.

use std::fmt;
use std::io::{self, Write};

use serde_core::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value as Json;

use super::{Object, Section, Value};
use crate::number::{number_to_string, push_number};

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
        match self {
            // Most rows have an id, so this is by far the commonest call.
            Value::Number(number) if number.is_finite() => push_number(out, *number),
            _ => Flavour::Output.write(out, self),
        }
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
    // Most text needs no escape. Without this shortcut, converting a style takes a tenth longer.
    if text.bytes().any(|byte| byte < b' ' || matches!(byte, b'"' | b'\\' | 0x7f | 0xc2)) {
        Flavour::Output.write(out, &text.into());
    } else {
        out.push('"');
        out.push_str(text);
        out.push('"');
    }
}

impl Flavour {
    pub(super) fn write(self, out: &mut String, value: &Value<'_>) {
        let mut serializer = serde_json::Serializer::with_formatter(Appender(out), self);
        // Every key is text and every piece is UTF-8, so this cannot fail.
        _ = Flavoured(value, self).serialize(&mut serializer);
    }
}

/// `serde_json` would write 2 as `2.0`, and leave DEL and the C1 controls raw.
impl serde_json::ser::Formatter for Flavour {
    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, number: f64) -> io::Result<()> {
        out.write_all(ryu_js::Buffer::new().format_finite(number).as_bytes())
    }

    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        // 0xc2 leads the C1 controls.
        if *self == Flavour::Script || !text.bytes().any(|byte| matches!(byte, 0x7f | 0xc2)) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match c.is_control() {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }
}

struct Appender<'o>(&'o mut String);

impl Write for Appender<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match bytes {
            &[byte @ 0..0x80] => self.0.push(byte.into()),
            _ => self.0.push_str(str::from_utf8(bytes).map_err(io::Error::other)?),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Flavoured<'v>(&'v Value<'v>, Flavour);

impl Serialize for Flavoured<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Flavoured(value, flavour) = *self;
        let array =
            |out: S, items: &[Value<'_>]| out.collect_seq(items.iter().map(|it| Flavoured(it, flavour)));
        let object = |out: S, members: &[(&str, Value<'_>)]| {
            out.collect_map(members.iter().map(|(key, it)| (key, Flavoured(it, flavour))))
        };
        match value {
            Value::Null => out.serialize_unit(),
            Value::Bool(value) => out.serialize_bool(*value),
            Value::Number(number) if number.is_finite() || flavour == Flavour::Script => {
                out.serialize_f64(*number)
            }
            Value::Number(number) => object(out, &[("$number", number_to_string(*number).into())]),
            Value::String(text) => out.serialize_str(text),
            Value::Color(color) if flavour == Flavour::Script => {
                let [r, g, b, a] = color.premultiplied().map(Value::Number);
                object(out, &[("r", r), ("g", g), ("b", b), ("a", a)])
            }
            Value::Color(color) => out.serialize_str(&color.to_string()),
            Value::Array(items) => array(out, items),
            Value::Object(members) => {
                let mut members: Vec<_> = members.iter().map(|(k, v)| (k.as_str(), v.borrowed())).collect();
                if flavour == Flavour::Script {
                    members.sort_by_key(|(key, _)| array_index(key).unwrap_or(u32::MAX));
                }
                object(out, &members)
            }
            Value::Collator(collator) => object(
                out,
                &[
                    ("case-sensitive", collator.case_sensitive().into()),
                    ("diacritic-sensitive", collator.diacritic_sensitive().into()),
                    ("locale", collator.resolved_locale().into()),
                ],
            ),
            Value::Formatted(sections) => match &sections[..] {
                [only] if only.is_plain() => out.serialize_str(&only.text),
                _ => object(out, &[("sections", sections.iter().map(section_as_object).collect())]),
            },
            Value::Image(image) => out.serialize_str(&image.name),
            Value::Padding(sides) => array(out, &sides.map(Value::Number)),
            Value::NumberArray(numbers) => {
                Flavoured(&numbers.iter().copied().collect(), flavour).serialize(out)
            }
            Value::ColorArray(colors) => Flavoured(&colors.iter().copied().collect(), flavour).serialize(out),
            Value::AnchorOffsets(anchors) => {
                let pairs = anchors.iter().flat_map(|(name, at)| [(&**name).into(), Value::from_iter(*at)]);
                array(out, &pairs.collect::<Vec<_>>())
            }
            Value::Projection(projection) => match &**projection {
                (from, to, 1.0) if from == to => out.serialize_str(from),
                (from, to, progress) => array(out, &[(&**from).into(), (&**to).into(), (*progress).into()]),
            },
            Value::Vector(components) => object(out, &[("$vector", components.iter().copied().collect())]),
            Value::Pixels(length) => object(out, &[("$pixels", Value::Number(*length))]),
        }
    }
}

fn section_as_object(section: &Section) -> Value<'static> {
    let members = [
        ("text", section.text.clone().into()),
        ("image", section.image.clone().map_or(Value::Null, Value::Image)),
        ("scale", section.scale.map_or(Value::Null, Value::Number)),
        ("fontStack", section.font_stack.clone().map_or(Value::Null, Value::from)),
        ("textColor", section.color.map_or(Value::Null, Value::Color)),
        ("verticalAlign", section.vertical_align.clone().map_or(Value::Null, Value::from)),
    ];
    members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect::<Object>().into()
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
