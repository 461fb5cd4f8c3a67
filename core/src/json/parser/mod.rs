//! The parser behind [`Json::parse`].

mod code;

use std::borrow::Cow;
use std::collections::HashMap;

use bumpalo::Bump;

use super::scan::{indentation, is_in_numbers, plain_length, short_decimal};
use super::{Json, JsonKind, List, Member};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_JSON_VALUES, MAX_NESTING, MAX_SOURCE_BYTES};
use crate::source::{Source, Span};

type Parsed<T> = Result<T, Diagnostic>;

/// The value, and the first part of the text that is not spelt as JSON. There can be one only if it `takes_code`.
pub(super) fn parse<'a>(
    source: &'a Source,
    arena: Option<&'a Bump>,
    takes_code: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Parsed<(Json<'a>, Option<Span>)> {
    let (text, offset) = (source.text(), source.span().start());
    let at = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let (items, members, first_code) = (Vec::new(), Vec::new(), None);
    let parser =
        Parser { text, at, offset, values: 0, items, members, arena, takes_code, first_code, warnings };
    parser.document().map_err(|error| error.in_source(source))
}

struct Parser<'a, 'w> {
    text: &'a str,
    at: usize,
    offset: usize,
    values: usize,
    /// The children of all open arrays and objects, so that each is allocated once, at its final size.
    items: Vec<Json<'a>>,
    members: Vec<Member<'a>>,
    /// The arena runs no destructors, so only values that own no memory may go into it.
    arena: Option<&'a Bump>,
    /// Whether JavaScript's and Python's spelling is read too.
    takes_code: bool,
    first_code: Option<Span>,
    warnings: &'w mut Vec<Diagnostic>,
}

impl<'a> Parser<'a, '_> {
    fn document(mut self) -> Parsed<(Json<'a>, Option<Span>)> {
        if self.offset + self.text.len() > MAX_SOURCE_BYTES {
            let message = format!("the text is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(Diagnostic::error(Span::new(self.offset, self.offset), message));
        }
        let value = self.value(0, |_, value| value)?;
        if self.next_token()?.is_some() && !(self.code_end() && self.next_token()?.is_none()) {
            return Err(self.unexpected("the end of the text"));
        }
        Ok((value, self.first_code))
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span::within_limit(self.offset + start, self.offset + end)
    }

    /// Skips spaces and comments, and returns the byte after them.
    #[inline(always)]
    fn next_token(&mut self) -> Parsed<Option<u8>> {
        let bytes = self.text.as_bytes();
        loop {
            let Some(&byte) = bytes.get(self.at) else { return Ok(None) };
            if byte > b' ' {
                if !matches!(byte, b'/' | b'#') || !self.comment()? {
                    return Ok(Some(byte));
                }
            } else if byte == b' ' {
                self.at += 1;
            } else if byte == b'\n' {
                self.at += 1 + indentation(&bytes[self.at + 1..]);
            } else if matches!(byte, b'\t' | b'\r') {
                self.at += 1;
            } else {
                return Ok(Some(byte));
            }
        }
    }

    /// Passes a comment, if one starts here.
    #[cold]
    fn comment(&mut self) -> Parsed<bool> {
        let rest = &self.text[self.at..];
        if rest.starts_with("//") {
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let unclosed =
                || Diagnostic::error(self.span(self.at, self.at + 2), "this comment is never closed");
            self.at += inside.find("*/").ok_or_else(|| unclosed().with_help("end it with `*/`"))? + 4;
        } else {
            return Ok(rest.starts_with('#') && self.code_comment());
        }
        Ok(true)
    }

    /// Gives the next value to `keep`. That is inlined for each kind, so that a value is built where it stays.
    #[inline(always)]
    fn value<T>(&mut self, depth: usize, keep: impl FnOnce(&mut Self, Json<'a>) -> T) -> Parsed<T> {
        let token = self.next_token()?;
        let start = self.at;
        let keep =
            |parser: &mut Self, kind| Ok(keep(parser, Json { span: parser.span(start, parser.at), kind }));
        self.values += 1;
        match token {
            _ if self.values > MAX_JSON_VALUES => Err(self.too_many()),
            Some(b'"') => self.string().and_then(|text| keep(self, JsonKind::String(text))),
            Some(b'[' | b'{') if depth >= MAX_NESTING => Err(self.too_deep()),
            Some(b'[') => {
                let first = self.array(depth + 1)?;
                let items = close(&mut self.items, first, self.arena);
                keep(self, JsonKind::Array(items))
            }
            Some(b'{') => {
                let first = self.object(depth + 1)?;
                let members = close(&mut self.members, first, self.arena);
                keep(self, JsonKind::Object(members))
            }
            Some(b'-' | b'0'..=b'9') => self.number().and_then(|number| keep(self, JsonKind::Number(number))),
            _ => self.word(depth).and_then(|kind| keep(self, kind)),
        }
    }

    #[cold]
    fn too_many(&self) -> Diagnostic {
        let message = format!("the text has more than the limit of {MAX_JSON_VALUES} values");
        Diagnostic::error(self.span(self.at, self.at), message).with_help("move data into files of its own")
    }

    fn word(&mut self, depth: usize) -> Parsed<JsonKind<'a>> {
        let word = code::identifier(&self.text[self.at..]);
        let kind = match word {
            "true" | "false" => JsonKind::Bool(word == "true"),
            "null" => JsonKind::Null,
            _ if self.takes_code => return self.code_value(depth),
            _ => return Err(self.unexpected("a JSON value")),
        };
        self.at += word.len();
        Ok(kind)
    }

    /// Whether another item follows in the brackets opened at `open`; if not, passes the closing one.
    #[inline(always)]
    fn more(&mut self, open: usize, close: u8, is_first: bool) -> Parsed<bool> {
        let mut token = self.next_token()?;
        let is_separated = is_first || token == Some(b',');
        if is_separated && !is_first {
            self.at += 1;
            token = self.next_token()?;
        }
        match token {
            Some(byte) if byte == close => {
                self.at += 1;
                Ok(false)
            }
            Some(_) if is_separated => Ok(true),
            Some(_) => Err(self.unseparated(close)),
            None => Err(self.unclosed(open, close)),
        }
    }

    /// Adds an array's items to those that are open, and gives the position of the first.
    #[inline(never)]
    fn array(&mut self, depth: usize) -> Parsed<usize> {
        let (open, first) = (self.at, self.items.len());
        self.at += 1;
        while self.more(open, b']', self.items.len() == first)? {
            self.value(depth, |parser, item| parser.items.push(item))?;
        }
        Ok(first)
    }

    /// Adds an object's members to those that are open, and gives the position of the first.
    #[inline(never)]
    fn object(&mut self, depth: usize) -> Parsed<usize> {
        let (open, first) = (self.at, self.members.len());
        let (mut marks, mut may_repeat) = (0_u64, false);
        self.at += 1;
        while self.more(open, b'}', self.members.len() == first)? {
            let start = self.at;
            let key = match self.text.as_bytes()[start] {
                b'"' => self.string()?,
                _ if self.takes_code => self.code_key()?,
                _ => return Err(self.unexpected("a key in double quotes")),
            };
            let key_span = self.span(start, self.at);
            if self.next_token()? != Some(b':') {
                return Err(self.unexpected("`:` after the key"));
            }
            self.at += 1;
            // A key is compared with the others only if one of them has a similar length and last byte.
            let mark = 1 << ((key.len() * 5 + usize::from(key.bytes().next_back().unwrap_or(0))) % 64);
            if marks & mark != 0 && !may_repeat {
                let earlier = &self.members[first..];
                may_repeat = earlier.len() > 32 || earlier.iter().any(|member| member.key == key);
            }
            marks |= mark;
            self.value(depth, |parser, value| parser.members.push(Member { key, key_span, value }))?;
        }
        if may_repeat {
            let members = self.members.split_off(first);
            let kept = self.keep_last_of_each_key(members);
            self.members.extend(kept);
        }
        Ok(first)
    }

    #[cold]
    fn keep_last_of_each_key(&mut self, members: Vec<Member<'a>>) -> Vec<Member<'a>> {
        let mut positions = HashMap::with_capacity(members.len());
        let mut kept: Vec<Member<'a>> = Vec::with_capacity(members.len());
        for member in members {
            let position = *positions.entry(member.key.clone()).or_insert(kept.len());
            if let Some(earlier) = kept.get_mut(position) {
                let message = format!("the key `{}` is repeated; only its last value is used", member.key);
                self.warnings
                    .push(Diagnostic::warning(member.key_span, message).with_help("remove one of the two"));
                *earlier = member;
            } else {
                kept.push(member);
            }
        }
        kept
    }

    #[inline(always)]
    fn string(&mut self) -> Parsed<Cow<'a, str>> {
        let rest = &self.text[self.at + 1..];
        match plain_length(rest.as_bytes()) {
            Some(length) if rest.as_bytes().get(length) == Some(&b'"') => {
                self.at += length + 2;
                Ok(Cow::Borrowed(&rest[..length]))
            }
            _ => self.odd_string(),
        }
    }

    #[cold]
    fn odd_string(&mut self) -> Parsed<Cow<'a, str>> {
        let start = self.at;
        match self.escaped_string() {
            Ok(text) => Ok(self.kept(text)),
            Err(_) if self.takes_code => {
                self.at = start;
                self.code_string()
            }
            Err(error) => Err(error),
        }
    }

    fn kept(&self, text: String) -> Cow<'a, str> {
        match self.arena {
            Some(arena) => Cow::Borrowed(arena.alloc_str(&text)),
            None => Cow::Owned(text),
        }
    }

    #[cold]
    fn escaped_string(&mut self) -> Parsed<String> {
        let (bytes, open) = (self.text.as_bytes(), self.at);
        let mut end = open + 1;
        loop {
            match bytes.get(end) {
                Some(b'"') => break,
                Some(b'\\') => end += 2,
                Some(b'\n' | b'\r') | None => {
                    return Err(Diagnostic::error(
                        self.span(open, end.min(bytes.len())),
                        "this string is never closed",
                    )
                    .with_help("end it with `\"`, and write a line break as `\\n`"));
                }
                Some(_) => end += 1,
            }
        }
        self.at = end + 1;
        let quoted = &self.text[open..self.at];
        serde_json::from_str(quoted).or_else(|_| self.with_lone_surrogates(quoted, self.span(open, self.at)))
    }

    /// JSON allows half of a surrogate pair, which a Rust string cannot hold.
    fn with_lone_surrogates(&mut self, quoted: &str, span: Span) -> Parsed<String> {
        let invalid = || {
            Diagnostic::error(span, "this string has an invalid escape or a raw control character")
                .with_help("write a backslash as `\\\\`, a tab as `\\t` and any character as `\\uXXXX`")
        };
        let mut units = Vec::new();
        let mut rest = &quoted[1..quoted.len() - 1];
        while let Some(c) = rest.chars().next() {
            let length = if rest.starts_with("\\u") {
                6
            } else if c == '\\' {
                2
            } else {
                c.len_utf8()
            };
            let (piece, after) = rest.split_at_checked(length).ok_or_else(invalid)?;
            match piece.strip_prefix("\\u").filter(|hex| !hex.starts_with('+')) {
                Some(hex) => units.push(u16::from_str_radix(hex, 16).map_err(|_| invalid())?),
                None => {
                    let text: String =
                        serde_json::from_str(&format!("\"{piece}\"")).map_err(|_| invalid())?;
                    units.extend(text.encode_utf16());
                }
            }
            rest = after;
        }
        self.warnings.push(Diagnostic::warning(span, "half of a surrogate pair is read as U+FFFD"));
        Ok(String::from_utf16_lossy(&units))
    }

    fn number(&mut self) -> Parsed<f64> {
        let start = self.at;
        if let Some((number, length)) = short_decimal(&self.text.as_bytes()[start..]) {
            self.at += length;
            return Ok(number);
        }
        self.at += self.text.as_bytes()[start..].iter().take_while(|byte| is_in_numbers(**byte)).count();
        let text = &self.text[start..self.at];
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_padded = matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..] | [b'.', ..]);
        let has_bare_point =
            digits.split_once('.').is_some_and(|(_, rest)| !rest.starts_with(char::is_numeric));
        let goes_on = self.text[self.at..].starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        let number = text.parse::<f64>().ok().filter(|_| !is_padded && !has_bare_point);
        if self.takes_code && (goes_on || number.is_none()) {
            self.at = start;
            return self.code_number();
        }
        self.finite(number, start)
    }

    /// The number that was read from `start` up to here, unless it is none or too large.
    fn finite(&self, number: Option<f64>, start: usize) -> Parsed<f64> {
        let error = |message| Diagnostic::error(self.span(start, self.at), message);
        match number {
            Some(number) if number.is_finite() => Ok(number),
            Some(_) => Err(error("this number is too large for a 64-bit float")),
            None => {
                Err(error("this is not a JSON number").with_help("write numbers as `0.5`, `-2` or `1e6`"))
            }
        }
    }

    #[cold]
    fn unseparated(&self, close: u8) -> Diagnostic {
        let error = self.unexpected(&format!("`,` or `{}`", char::from(close)));
        match self.text[self.at..].starts_with(['+', '*', '/', '%', '?', '|', '&', '.', '=', '<', '>']) {
            true => error.with_help("nothing is worked out here; write the result"),
            false => error,
        }
    }

    #[cold]
    fn too_deep(&self) -> Diagnostic {
        let message = format!("brackets nest deeper than the limit of {MAX_NESTING} levels");
        Diagnostic::error(self.span(self.at, self.at + 1), message)
            .with_help("flatten it, or name parts with `let`")
    }

    #[cold]
    fn unclosed(&self, open: usize, close: u8) -> Diagnostic {
        let message = format!("the text ends before this `{}` is closed", &self.text[open..=open]);
        Diagnostic::error(self.span(open, open + 1), message).with_help(format!(
            "add the missing `{}`; if a download or copy was cut short, repeat it",
            close as char
        ))
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Some(found) = self.text[self.at..].chars().next() else {
            return Diagnostic::error(
                self.span(self.at, self.at),
                format!("expected {wanted}, but the text ends"),
            );
        };
        let span = self.span(self.at, self.at + found.len_utf8());
        let error = Diagnostic::error(span, format!("invalid JSON: expected {wanted}, but found `{found}`"));
        match found {
            '“' | '”' | '„' | '‘' | '’' => {
                error.with_help("this is a curly quote; JSON needs the straight `\"`")
            }
            '\'' if !self.takes_code => error.with_help("JSON strings take double quotes"),
            '\u{a0}' => error.with_help("this is a non-breaking space; replace it with a plain one"),
            _ if wanted.starts_with("`,`") && !matches!(found, ']' | '}') => {
                error.with_help("is a comma missing?")
            }
            _ if ["NaN", "Infinity"].iter().any(|word| self.text[self.at..].starts_with(word)) => {
                error.with_help("JSON has no NaN or Infinity; write `null` for a missing number")
            }
            _ if found.is_alphabetic() || found == '#' => error.with_help("put text in double quotes"),
            _ => error,
        }
    }
}

/// Takes the children from `first` on out of those that are `open`.
#[inline]
fn close<'a, T>(open: &mut Vec<T>, first: usize, arena: Option<&'a Bump>) -> List<'a, T> {
    match arena {
        Some(arena) => List::borrowed(arena.alloc_slice_fill_iter(open.drain(first..))),
        None => open.split_off(first).into(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(text: &str) -> Result<(serde_json::Value, usize), String> {
        let (source, mut warnings) = (Source::new("t", text), Vec::new());
        let json = Json::parse(&source, &mut warnings).map_err(|error| error.to_string());
        let (json, arena) = (json?, crate::json::Arena::default());
        assert_eq!(arena.parse(&source, &mut Vec::new()).unwrap(), (json.clone(), None));
        Ok((json.to_serde(), warnings.len()))
    }

    #[test]
    fn comments_and_trailing_commas_are_read() {
        let text = "\u{feff}// top\r\n{\"a\": [1, /* b */ -2.5e1,],\n          \"\\u00e9\\n\": null,}";
        assert_eq!(read(text), Ok((json!({"a": [1, -25], "é\n": null}), 0)));
    }

    #[test]
    fn a_string_ends_or_escapes_at_any_offset() {
        for length in 0..20 {
            let text = json!([format!("é{}\"!", "#".repeat(length)), "!".repeat(length), length * 7]);
            assert_eq!(read(&text.to_string()), Ok((text, 0)));
            assert!(read(&format!("\"{}\t\"", "a".repeat(length))).is_err());
        }
    }

    #[test]
    fn numbers_too_long_for_the_quick_way_are_read() {
        assert_eq!(read("[99999999, 4294967296, 1.5e3]"), Ok((json!([99999999, 4294967296_u64, 1500]), 0)));
    }

    #[test]
    fn a_repeated_key_is_found_in_an_object_of_any_size() {
        for size in [1, 2, 30, 40, 200] {
            let members: String = (0..size).map(|key| format!("\"k{key}\": 0, ")).collect();
            let (json, warnings) = read(&format!("{{{members} \"\\u006b0\": 1}}")).unwrap();
            assert_eq!((json.as_object().unwrap().len(), &json["k0"], warnings), (size, &json!(1), 1));
        }
    }

    #[test]
    fn doubtful_text_is_read_with_a_warning() {
        assert_eq!(read(r#"{"a": 1, "b": 2, "a": 3}"#), Ok((json!({"a": 3, "b": 2}), 1)));
        assert_eq!(read(r#""\ud83c\t\ud83c\udf32""#), Ok((json!("\u{fffd}\t🌲"), 1)));
    }

    #[test]
    fn errors_name_the_cause() {
        let deep = "[".repeat(200_000);
        for (text, cause) in [
            ("[1 2]", "comma missing"),
            ("[“a”]", "curly quote"),
            ("[[1]", "t:1:1: the text ends"),
            ("[NaN]", "no NaN or Infinity"),
            ("[01]", "not a JSON number"),
            ("\"a\\", "never closed"),
            ("\"\\é\"", "invalid escape"),
            ("[,]", "expected a JSON value"),
            (&deep, "limit of 256"),
        ] {
            let error = read(text).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
