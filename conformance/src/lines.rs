//! Reads lines of bounded length, and the JSON in them.

use std::io::{self, BufRead, Read};

use isogloss_core::Source;
use isogloss_core::json::Json;
use serde_json::Value;

use crate::escape::excerpt;

/// The longest line that is read as a case or an answer.
pub(crate) const MAX_LINE_MIB: usize = 16;

pub(crate) enum Line {
    Text(Vec<u8>),
    /// The rest of the line is still unread.
    TooLong,
    End,
}

pub(crate) fn read_line(reader: &mut impl BufRead) -> io::Result<Line> {
    read_line_into(Vec::new(), reader)
}

/// Reads a line into the buffer of an earlier one.
pub(crate) fn read_line_into(mut text: Vec<u8>, reader: &mut impl BufRead) -> io::Result<Line> {
    let limit = MAX_LINE_MIB << 20;
    text.clear();
    Ok(match reader.take(limit as u64).read_until(b'\n', &mut text)? {
        0 => Line::End,
        length if length == limit && !text.ends_with(b"\n") => Line::TooLong,
        _ => Line::Text(text),
    })
}

pub(crate) fn is_blank(text: &[u8]) -> bool {
    text.trim_ascii().is_empty()
}

pub(crate) fn too_long() -> String {
    format!("the line is longer than {MAX_LINE_MIB} MiB")
}

/// Why a text is not JSON.
pub(crate) struct NotJson {
    /// Counted from 1.
    pub(crate) line: usize,
    pub(crate) reason: String,
    pub(crate) is_too_deep: bool,
}

/// Reads JSON as styles are read: comments and deep nesting are allowed. Plain JSON takes a quicker way.
pub(crate) fn parse_json(text: &[u8]) -> Result<Value, NotJson> {
    let text = text.trim_ascii_end();
    serde_json::from_slice(text).or_else(|strict| {
        let is_too_deep = strict.to_string().starts_with("recursion limit");
        let not_json = |line, reason| NotJson { line, reason: format!("not JSON: {reason}"), is_too_deep };
        let source = Source::decode("the line", text).map_err(|error| not_json(1, error.to_string()))?;
        Json::parse(&source, &mut Vec::new()).map(|json| json.to_serde()).map_err(|error| {
            let place = error.location();
            not_json(place.line, format!("{} (column {})", excerpt(error.message()), place.column))
        })
    })
}
