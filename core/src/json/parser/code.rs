//! JSON as it is spelt in JavaScript and Python. The parser comes here only where a text stops being JSON.
//!
//! Only literals are read. Anything that would have to be run is an error at its place.

use std::borrow::Cow;

use super::{Parsed, Parser, close};
use crate::diagnostic::Diagnostic;
use crate::json::JsonKind;
use crate::limits::MAX_NESTING;

const WRITE_THE_VALUE: &str = "nothing is run here; write its value in its place";

impl<'a> Parser<'a, '_> {
    /// Notes that the text from `start` up to here is no JSON.
    fn note_code(&mut self, start: usize) {
        self.first_code = self.first_code.or(Some(self.span(start, self.at)));
    }

    /// A value that starts as none of JSON's does.
    #[cold]
    pub(super) fn code_value(&mut self, depth: usize) -> Parsed<JsonKind<'a>> {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let word = identifier(rest);
        let kind = match (word, &rest.as_bytes()[word.len()..]) {
            ("True" | "False", _) => JsonKind::Bool(word == "True"),
            ("None", _) => JsonKind::Null,
            ("" | "u" | "r", [b'\'' | b'"' | b'`', ..]) => return self.code_string().map(JsonKind::String),
            ("", [b'(', ..]) => return self.parenthesised(depth),
            ("", [b'+', b'0'..=b'9' | b'.', ..] | [b'.', b'0'..=b'9', ..]) => {
                return self.code_number().map(JsonKind::Number);
            }
            _ => return Err(self.not_literal("a JSON value")),
        };
        self.at += word.len();
        self.note_code(start);
        Ok(kind)
    }

    /// Python's tuple, or one value in brackets.
    fn parenthesised(&mut self, depth: usize) -> Parsed<JsonKind<'a>> {
        if depth >= MAX_NESTING {
            return Err(self.too_deep());
        }
        let (open, first, mut has_comma) = (self.at, self.items.len(), false);
        self.at += 1;
        self.note_code(open);
        while self.more(open, b')', self.items.len() == first)? {
            self.value(depth + 1, |parser, item| parser.items.push(item))?;
            has_comma |= self.next_token()? == Some(b',');
        }
        let is_lone = !has_comma && self.items.len() > first;
        Ok(match self.items.pop_if(|_| is_lone) {
            Some(only) => only.kind,
            None => JsonKind::Array(close(&mut self.items, first, self.arena)),
        })
    }

    #[cold]
    pub(super) fn code_key(&mut self) -> Parsed<Cow<'a, str>> {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let digits = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
        let word = if digits.is_empty() { identifier(rest) } else { digits };
        let after = &rest[word.len()..];
        if matches!(word, "" | "u" | "r") && after.starts_with(['\'', '"']) {
            return self.code_string();
        }
        if word.is_empty() || after.trim_start().starts_with([',', '}', '(']) {
            return Err(self.not_literal("a key"));
        }
        if after.starts_with('-') {
            let key = &rest[..rest.find(|c| c != '-' && !is_in_words(c)).unwrap_or(rest.len())];
            let error =
                Diagnostic::error(self.span(start, start + key.len()), "a key with a hyphen needs quotes");
            return Err(error.with_help(format!("write \"{key:.100}\"")));
        }
        self.at += word.len();
        self.note_code(start);
        Ok(Cow::Borrowed(word))
    }

    /// A string in any quotes, with the escapes of both languages.
    #[cold]
    pub(super) fn code_string(&mut self) -> Parsed<Cow<'a, str>> {
        let start = self.at;
        let prefix = identifier(&self.text[start..]);
        let (quote, mut text) = (char::from(self.text.as_bytes()[start + prefix.len()]), String::new());
        self.at += prefix.len() + 1;
        loop {
            let rest = &self.text[self.at..];
            let Some(c) = rest.chars().next().filter(|c| quote == '`' || !matches!(c, '\n' | '\r')) else {
                let error = Diagnostic::error(self.span(start, self.at), "this string is never closed");
                return Err(error.with_help(format!("end it with {quote}, and write a line break as `\\n`")));
            };
            let length = match c {
                _ if c == quote => break,
                '$' if quote == '`' && rest.starts_with("${") => {
                    let end = self.at + rest.find('}').map_or(2, |end| end + 1);
                    let error =
                        Diagnostic::error(self.span(self.at, end), "this part of the string is computed");
                    return Err(error.with_help(WRITE_THE_VALUE));
                }
                '\\' if prefix != "r" => {
                    let (escaped, length) = escape(rest).ok_or_else(|| self.unknown_escape())?;
                    text.extend(escaped);
                    length
                }
                _ => {
                    // In a raw string a backslash stays, but still keeps a quote from ending it.
                    let is_pair = c == '\\' && rest[1..].starts_with([quote, '\\']);
                    let length = c.len_utf8() + usize::from(is_pair);
                    text.push_str(&rest[..length]);
                    length
                }
            };
            self.at += length;
        }
        self.at += 1;
        self.note_code(start);
        Ok(self.kept(text))
    }

    fn unknown_escape(&self) -> Diagnostic {
        let end = self.text.ceil_char_boundary(self.at + 2);
        Diagnostic::error(self.span(self.at, end), "this is an invalid escape")
            .with_help("write a backslash as `\\\\`, and any character as `\\uXXXX`")
    }

    /// `.5`, `5.`, `+1`, `1_000`, `0xff8800`.
    #[cold]
    pub(super) fn code_number(&mut self) -> Parsed<f64> {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let unsigned = rest.strip_prefix(['-', '+']).unwrap_or(rest);
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(|(prefix, radix)| {
            unsigned.get(..2).is_some_and(|it| it.eq_ignore_ascii_case(prefix)).then_some(radix)
        });
        let is_part = |(at, byte): &(usize, u8)| match byte {
            b'+' | b'-' => radix.is_none() && unsigned[..*at].ends_with(['e', 'E']),
            _ => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
        };
        let written = &unsigned[..unsigned.bytes().enumerate().take_while(is_part).count()];
        if !written.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            self.at += 1;
            return Err(self.not_literal("a number"));
        }
        self.at += rest.len() - unsigned.len() + written.len();
        let digits = written.replace('_', "");
        let size = match (radix, digits.as_bytes()) {
            (Some(radix), _) => u64::from_str_radix(&digits[2..], radix).ok().map(|whole| whole as f64),
            // JavaScript may take a leading zero for octal, and Python refuses it.
            (None, [b'0', b'0'..=b'9', ..]) => None,
            (None, _) => digits.parse().ok(),
        };
        let size = self.finite(size, start)?;
        self.note_code(start);
        Ok(if rest.starts_with('-') { -size } else { size })
    }

    /// Passes Python's comment, if one starts here. A colour without quotes is none.
    #[cold]
    pub(super) fn code_comment(&mut self) -> bool {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let word = &rest[1..rest[1..].find(|c| !is_in_words(c)).map_or(rest.len(), |end| end + 1)];
        let is_color = matches!(word.len(), 3 | 4 | 6 | 8) && word.bytes().all(|it| it.is_ascii_hexdigit());
        if self.takes_code && !is_color {
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
            self.note_code(start);
        }
        self.at > start
    }

    /// Passes the `;` or `,` that was copied along with a value, if one stands here.
    #[cold]
    pub(super) fn code_end(&mut self) -> bool {
        let is_end = self.takes_code && self.text[self.at..].starts_with([';', ',']);
        if is_end {
            self.at += 1;
            self.note_code(self.at - 1);
        }
        is_end
    }

    /// The error for what stands here in place of a literal.
    fn not_literal(&self, wanted: &str) -> Diagnostic {
        let rest = &self.text[self.at..];
        let spread = ["...", "**", "*"].into_iter().find(|sign| rest.starts_with(sign)).unwrap_or_default();
        let named = &rest[spread.len()..];
        let path = &named[..named.find(|c| c != '.' && !is_in_words(c)).unwrap_or(named.len())];
        if identifier(path).is_empty() || matches!(path, "NaN" | "Infinity") {
            return self.unexpected(wanted);
        }
        let (what, help) = match (path, named[path.len()..].chars().next()) {
            (_, Some('(')) => ("a call", WRITE_THE_VALUE),
            ("f", Some('\'' | '"')) => ("the mark of a computed string", WRITE_THE_VALUE),
            ("undefined", _) => ("no JSON value", "write `null`, or leave it out"),
            _ => ("a variable", "nothing is run here; write its value, or put text in quotes"),
        };
        let span = self.span(self.at, self.at + spread.len() + path.len());
        Diagnostic::error(span, format!("`{path:.100}` is {what}")).with_help(help)
    }
}

fn is_in_words(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

/// The name that `text` begins with, or nothing.
pub(super) fn identifier(text: &str) -> &str {
    let word = &text[..text.find(|c| !is_in_words(c)).unwrap_or(text.len())];
    if word.starts_with(|c: char| c.is_ascii_digit()) { "" } else { word }
}

/// What the escape at the start of `text` stands for, and its length. One that the two languages read differently,
/// such as `\d`, is none.
fn escape(text: &str) -> Option<(Option<char>, usize)> {
    let hex = |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    let scalar = |point: u32| char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
    let (c, length) = match text.as_bytes()[1..] {
        [b'\r', b'\n', ..] => return Some((None, 3)),
        [b'\n', ..] => return Some((None, 2)),
        [byte @ (b'\'' | b'"' | b'`' | b'\\' | b'/' | b'$'), ..] => (char::from(byte), 2),
        [b'0', b'0'..=b'9', ..] => return None,
        [b'x', ..] => (scalar(hex(text.get(2..4)?)?), 4),
        [b'U', ..] => (char::from_u32(hex(text.get(2..10)?)?)?, 10),
        [b'u', b'{', ..] => {
            let end = text.bytes().take(12).position(|byte| byte == b'}')?;
            (char::from_u32(hex(&text[3..end])?)?, end + 1)
        }
        [b'u', ..] => {
            let unit = |text: &str| Some(hex(text.strip_prefix("\\u")?.get(..4)?)? as u16);
            let units = [unit(text)?].into_iter().chain(unit(&text[6..]));
            let c = char::decode_utf16(units).next()?.unwrap_or(char::REPLACEMENT_CHARACTER);
            (c, 6 * c.len_utf16())
        }
        [letter, ..] => {
            (char::from(b"\n\t\r\x08\x0c\x0b\0"[b"ntrbfv0".iter().position(|it| *it == letter)?]), 2)
        }
        [] => return None,
    };
    Some((Some(c), length))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::Source;
    use crate::json::{Arena, Json};

    #[test]
    fn the_literals_of_both_languages_are_read() {
        for (text, value) in [
            ("['get', 'it\\'s', \"it\\'s\", `a\nb`];", json!(["get", "it's", "it's", "a\nb"])),
            (
                "{id: 'a', $b_1: True, 7: None, 'c-d': False,},",
                json!({"id": "a", "$b_1": true, "7": null, "c-d": false}),
            ),
            (
                "[.5, 5., +1, -.5e1, 1_000, 0xFF8800, -0b11, 0o17]",
                json!([0.5, 5, 1, -5, 1000, 0xff_8800, -3, 15]),
            ),
            ("# a layer\n[(0, 1), (2,), (3), ()]  # its end", json!([[0, 1], [2], 3, []])),
            (
                r"['\x41\u00e9\u{1f332}\U0001f332\ud83c\udf32\v\0', u'a', r'\d\'']",
                json!(["Aé🌲🌲🌲\u{b}\0", "a", r"\d\'"]),
            ),
        ] {
            let (source, arena) = (Source::new("", text), Arena::default());
            let (json, code) = arena.parse(&source, &mut Vec::new()).unwrap();
            assert_eq!((json.to_serde(), code.is_some()), (value, true), "{text}");
            assert!(Json::parse(&source, &mut Vec::new()).is_err(), "{text}");
        }
    }

    #[test]
    fn what_would_have_to_be_run_is_an_error_at_its_place() {
        for (text, place, words) in [
            ("['get', props.name]", "props.name", "is a variable"),
            ("{color: pick(1)}", "pick", "is a call"),
            ("{id, type: 'fill'}", "id", "is a variable"),
            ("['all', ...others]", "...others", "is a variable"),
            ("{**base}", "**base", "is a variable"),
            ("[-size]", "size", "is a variable"),
            ("[trueColor]", "trueColor", "is a variable"),
            ("[`a${b}`]", "${b}", "is computed"),
            ("[f'{a}']", "f", "computed string"),
            ("[1 / 3]", "/", "nothing is worked out"),
            ("['a' + b]", "+", "nothing is worked out"),
            ("[undefined]", "undefined", "`null`"),
            ("{line-width: 1}", "line-width", "needs quotes"),
            ("['\\d']", "\\d", "invalid escape"),
            ("[010]", "010", "not a JSON number"),
            ("[#fff]", "#", "quotes"),
            ("['a]", "'a]", "never closed"),
        ] {
            let source = Source::new("", text);
            let error = Json::parse_snippet(&source).unwrap_err();
            assert_eq!(source.excerpt(error.span()), place, "{error}");
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}
