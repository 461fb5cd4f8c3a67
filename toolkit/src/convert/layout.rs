//! JSON laid out as a person would: on one line where it fits, and with each label beside its output where not.

use isogloss_core::push_json_string;
use serde_json::Value as Json;

const WIDTH: usize = 100;

/// Deeper levels are not indented further, so that the text cannot grow with the square of the nesting.
const MAX_INDENT: usize = 80;

pub(crate) fn lay_out(json: &Json) -> String {
    let mut layout = Layout { out: String::new(), line_start: 0 };
    layout.value(json, 0);
    layout.out
}

struct Layout {
    out: String,
    line_start: usize,
}

impl Layout {
    fn value(&mut self, json: &Json, indent: usize) {
        let start = self.out.len();
        // An object of several members reads better with one a line.
        let is_block = json
            .as_object()
            .is_some_and(|members| members.len() > 3 || members.values().any(Json::is_object));
        if !is_block && self.flat(json, self.line_start + WIDTH).is_some() {
            return;
        }
        self.out.truncate(start);
        match json {
            Json::Array(items) => self.array(items, indent),
            Json::Object(members) => {
                self.out.push('{');
                for (index, (key, member)) in members.iter().enumerate() {
                    self.separate(index, Some(indent + 2));
                    push_json_string(&mut self.out, key);
                    self.out.push_str(": ");
                    self.value(member, indent + 2);
                }
                self.close('}', indent);
            }
            _ => _ = self.flat(json, usize::MAX),
        }
    }

    fn array(&mut self, items: &[Json], indent: usize) {
        let (leading, in_pairs) = shape(items);
        let is_list = leading == 0 && items.iter().all(|item| !item.is_array() && !item.is_object());
        self.out.push('[');
        for (index, item) in items.iter().enumerate() {
            let room = (self.line_start + WIDTH).saturating_sub(self.out.len() + 2);
            let follows_on = match index.checked_sub(leading) {
                None => index == 0 || fits(item, room),
                Some(_) if is_list => index > 0 && fits(item, room),
                Some(position) => in_pairs && position % 2 == 1 && (fits(item, room) || room > WIDTH / 2),
            };
            self.separate(index, (!follows_on).then_some(indent + 2));
            self.value(item, indent + 2);
        }
        self.close(']', indent);
    }

    fn separate(&mut self, index: usize, new_line: Option<usize>) {
        self.out.push_str(if index == 0 {
            ""
        } else if new_line.is_some() {
            ","
        } else {
            ", "
        });
        new_line.into_iter().for_each(|indent| self.new_line(indent));
    }

    fn close(&mut self, bracket: char, indent: usize) {
        self.new_line(indent);
        self.out.push(bracket);
    }

    fn new_line(&mut self, indent: usize) {
        self.out.push('\n');
        self.line_start = self.out.len();
        self.out.extend(std::iter::repeat_n(' ', indent.min(MAX_INDENT)));
    }

    /// Writes `json` on one line; gives up once the text is longer than `limit`.
    fn flat(&mut self, json: &Json, limit: usize) -> Option<()> {
        (self.out.len() <= limit).then_some(())?;
        match json {
            Json::Array(items) => {
                self.out.push('[');
                for (index, item) in items.iter().enumerate() {
                    self.separate(index, None);
                    self.flat(item, limit)?;
                }
                self.out.push(']');
            }
            Json::Object(members) => {
                self.out.push('{');
                for (index, (key, member)) in members.iter().enumerate() {
                    self.separate(index, None);
                    push_json_string(&mut self.out, key);
                    self.out.push_str(": ");
                    self.flat(member, limit)?;
                }
                self.out.push('}');
            }
            Json::String(text) => push_json_string(&mut self.out, text),
            scalar => self.out.push_str(&scalar.to_string()),
        }
        let is_empty = matches!(json, Json::Array(items) if items.is_empty())
            || json.as_object().is_some_and(|o| o.is_empty());
        (self.out.len() <= limit || is_empty).then_some(())
    }
}

fn fits(json: &Json, room: usize) -> bool {
    Layout { out: String::new(), line_start: 0 }.flat(json, room).is_some()
}

/// How many items belong on the operator's line, and whether the rest come in pairs.
fn shape(items: &[Json]) -> (usize, bool) {
    match items.first().and_then(Json::as_str) {
        Some("case" | "let" | "format") => (1, true),
        Some("match" | "lookup") => (2, true),
        Some("step") => (3, true),
        Some("curve") => (3 + usize::from(items.len().is_multiple_of(2)), true),
        Some(name) if name.starts_with("interpolate") => (3, true),
        Some(_) if items.iter().any(Json::is_array) => (1, false),
        _ => (0, false),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn long_calls_break_between_branches() {
        let (a, b) = ("a".repeat(40), "b".repeat(40));
        let json = json!({"x": ["match", ["get", "k"], [1, 2], a, 3, b, "\u{1b}"], "y": {}});
        let expected = format!(
            "{{\n  \"x\": [\"match\", [\"get\", \"k\"],\n    [1, 2], \"{a}\",\n    3, \"{b}\",\n    \"\\u001b\"\n  ],\n  \"y\": {{}}\n}}"
        );
        assert_eq!(lay_out(&json), expected);
    }
}
