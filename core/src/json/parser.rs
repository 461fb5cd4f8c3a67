//! The parser behind [`Json::parse`].

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Json, JsonKind, Member};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_JSON_VALUES, MAX_NESTING, MAX_SOURCE_BYTES};
use crate::source::{Source, Span};

type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn parse<'a>(source: &'a Source, warnings: &mut Vec<Diagnostic>) -> Parsed<Json<'a>> {
    let (text, offset) = (source.text(), source.span().start());
    if source.span().end() > MAX_SOURCE_BYTES {
        let message = format!("the text is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(Diagnostic::error(Span::new(offset, offset), message));
    }
    let at = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let mut parser = Parser { text, at, offset, values: 0, items: Vec::new(), members: Vec::new(), warnings };
    let value = parser.value(0)?;
    match parser.next_token()? {
        None => Ok(value),
        Some(_) => Err(parser.unexpected("the end of the text")),
    }
}

struct Parser<'a, 'w> {
    text: &'a str,
    at: usize,
    offset: usize,
    values: usize,
    /// The children of all open arrays and objects, so that each is allocated once, at its final size.
    items: Vec<Json<'a>>,
    members: Vec<Member<'a>>,
    warnings: &'w mut Vec<Diagnostic>,
}

impl<'a> Parser<'a, '_> {
    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.offset + start, self.offset + end)
    }

    /// Skips spaces and comments, and returns the byte after them.
    #[inline(always)]
    fn next_token(&mut self) -> Parsed<Option<u8>> {
        let bytes = self.text.as_bytes();
        loop {
            match bytes.get(self.at) {
                Some(b' ' | b'\t' | b'\r') => self.at += 1,
                Some(b'\n') => {
                    self.at += 1;
                    while let Some(chunk) = bytes[self.at..].first_chunk() {
                        let spaces =
                            (u64::from_le_bytes(*chunk) ^ 0x2020_2020_2020_2020).trailing_zeros() / 8;
                        self.at += spaces as usize;
                        if spaces < 8 {
                            break;
                        }
                    }
                }
                Some(b'/') => self.comment()?,
                other => return Ok(other.copied()),
            }
        }
    }

    #[cold]
    fn comment(&mut self) -> Parsed<()> {
        let rest = &self.text[self.at..];
        if rest.starts_with("//") {
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let unclosed =
                || Diagnostic::error(self.span(self.at, self.at + 2), "this comment is never closed");
            self.at += inside.find("*/").ok_or_else(|| unclosed().with_help("end it with `*/`"))? + 4;
        } else {
            return Err(self.unexpected("a JSON value"));
        }
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Parsed<Json<'a>> {
        let token = self.next_token()?;
        let start = self.at;
        self.values += 1;
        let kind = match token {
            _ if self.values > MAX_JSON_VALUES => return Err(self.too_many()),
            Some(b'"') => JsonKind::String(self.string()?),
            Some(b'[' | b'{') if depth >= MAX_NESTING => return Err(self.too_deep()),
            Some(b'[') => self.array(depth + 1)?,
            Some(b'{') => self.object(depth + 1)?,
            Some(b'-' | b'0'..=b'9') => JsonKind::Number(self.number()?),
            _ if self.word("true") => JsonKind::Bool(true),
            _ if self.word("false") => JsonKind::Bool(false),
            _ if self.word("null") => JsonKind::Null,
            _ => return Err(self.unexpected("a JSON value")),
        };
        Ok(Json { span: self.span(start, self.at), kind })
    }

    #[cold]
    fn too_many(&self) -> Diagnostic {
        let message = format!("the text has more than the limit of {MAX_JSON_VALUES} values");
        Diagnostic::error(self.span(self.at, self.at), message).with_help("move data into files of its own")
    }

    fn word(&mut self, word: &str) -> bool {
        let found = self.text[self.at..].starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    /// Whether another item follows in the brackets opened at `open`; if not, passes the closing one.
    #[inline]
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
            Some(_) => Err(self.unexpected(if close == b']' { "`,` or `]`" } else { "`,` or `}`" })),
            None => Err(self.unclosed(open, close)),
        }
    }

    fn array(&mut self, depth: usize) -> Parsed<JsonKind<'a>> {
        let (open, first) = (self.at, self.items.len());
        self.at += 1;
        while self.more(open, b']', self.items.len() == first)? {
            let item = self.value(depth)?;
            self.items.push(item);
        }
        Ok(JsonKind::Array(self.items.split_off(first)))
    }

    fn object(&mut self, depth: usize) -> Parsed<JsonKind<'a>> {
        let (open, first) = (self.at, self.members.len());
        self.at += 1;
        while self.more(open, b'}', self.members.len() == first)? {
            let start = self.at;
            if self.text.as_bytes()[start] != b'"' {
                return Err(self.unexpected("a key in double quotes"));
            }
            let key = self.string()?;
            let key_span = self.span(start, self.at);
            if self.next_token()? != Some(b':') {
                return Err(self.unexpected("`:` after the key"));
            }
            self.at += 1;
            let value = self.value(depth)?;
            self.members.push(Member { key, key_span, value });
        }
        let members = self.members.split_off(first);
        let may_repeat = members.len() > 24
            || members.iter().enumerate().any(|(i, member)| members[..i].iter().any(|m| m.key == member.key));
        Ok(JsonKind::Object(if may_repeat { self.keep_last_of_each_key(members) } else { members }))
    }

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

    #[inline]
    fn string(&mut self) -> Parsed<Cow<'a, str>> {
        let (bytes, start) = (self.text.as_bytes(), self.at + 1);
        match plain_length(&bytes[start..]).map(|length| start + length) {
            Some(end) if bytes[end] == b'"' => {
                self.at = end + 1;
                Ok(Cow::Borrowed(&self.text[start..end]))
            }
            _ => self.escaped_string().map(Cow::Owned),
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

    /// JSON allows half of a surrogate pair, which Rust's text cannot hold.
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
        let is_part = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        self.at += self.text.as_bytes()[start..].iter().take_while(is_part).count();
        let text = &self.text[start..self.at];
        if let [b'0'..=b'9'] | [b'1'..=b'9', b'0'..=b'9'] = text.as_bytes() {
            return Ok(text.bytes().fold(0, |number, digit| number * 10 + (digit - b'0')).into());
        }
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_padded = matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..] | [b'.', ..]);
        let has_bare_point =
            digits.split_once('.').is_some_and(|(_, rest)| !rest.starts_with(char::is_numeric));
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() && !is_padded && !has_bare_point => Ok(number),
            Ok(number) if number.is_infinite() => Err(Diagnostic::error(
                self.span(start, self.at),
                "this number is too large for a 64-bit float",
            )),
            _ => Err(Diagnostic::error(self.span(start, self.at), "this is not a JSON number")
                .with_help("write numbers as `0.5`, `-2` or `1e6`")),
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
            '\'' => error.with_help("JSON strings take double quotes"),
            '\u{a0}' => error.with_help("this is a non-breaking space; replace it with a plain one"),
            _ if wanted.starts_with("`,`") && !matches!(found, ']' | '}') => {
                error.with_help("is a comma missing?")
            }
            _ if ["NaN", "Infinity"].iter().any(|word| self.text[self.at..].starts_with(word)) => {
                error.with_help("JSON has no NaN or Infinity; write `null` for a missing number")
            }
            _ if found.is_alphabetic() => error.with_help("put text in double quotes"),
            _ => error,
        }
    }
}

/// The position of the first quote, backslash or control character. Eight bytes are searched at a time.
#[inline]
fn plain_length(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES << 7);
    let (chunks, rest) = bytes.as_chunks::<8>();
    for (index, chunk) in chunks.iter().enumerate() {
        let word = u64::from_le_bytes(*chunk);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = equal(b'"') | equal(b'\\') | below(word, 0x20);
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' ')).map(|at| chunks.len() * 8 + at)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(text: &str) -> Result<(serde_json::Value, usize), String> {
        let (source, mut warnings) = (Source::new("t", text), Vec::new());
        let json = Json::parse(&source, &mut warnings).map_err(|error| error.to_string())?;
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
