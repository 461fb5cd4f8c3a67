//! Names and strings as they are written.

use std::fmt::Write;

/// Whether `text` can follow a dot or name a variable. Text that is not ASCII is never taken for one.
pub fn is_name(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_digit()) && is_run(text)
}

/// Whether `text` is a name, perhaps with hyphens in it, and so needs no quotes as a key or a title.
pub fn is_word(text: &str) -> bool {
    let mut parts = text.split('-');
    parts.next().is_some_and(is_name) && parts.all(is_run)
}

fn is_run(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Appends `text` in quotes. What could break a line or reorder it on a screen is escaped.
pub(super) fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            '\0'..='\u{1f}'
            | '\u{7f}'..='\u{9f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}'
            | '\u{feff}' => {
                _ = write!(out, "\\u{:04x}", u32::from(c));
            }
            c => out.push(c),
        }
    }
    out.push('"');
}

/// The text of a quoted string. It has JSON's escapes; before any other character a backslash stands for itself.
pub(super) fn unquoted(quoted: &str) -> String {
    let mut rest = &quoted[1..quoted.len() - 1];
    let mut text = String::with_capacity(rest.len());
    while let Some((plain, after)) = rest.split_once('\\') {
        text.push_str(plain);
        let (c, length) = match after.bytes().next() {
            Some(byte @ (b'"' | b'\\' | b'/')) => (char::from(byte), 1),
            Some(b'n') => ('\n', 1),
            Some(b't') => ('\t', 1),
            Some(b'r') => ('\r', 1),
            Some(b'b') => ('\u{8}', 1),
            Some(b'f') => ('\u{c}', 1),
            _ => code_point(after).unwrap_or(('\\', 0)),
        };
        text.push(c);
        rest = &after[length..];
    }
    text + rest
}

/// Reads `u00e9`, or a surrogate pair, and says how many bytes that took.
fn code_point(text: &str) -> Option<(char, usize)> {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix('u')?.get(..4)?, 16).ok();
    let units = [unit(text)?].into_iter().chain(text[5..].strip_prefix('\\').and_then(unit));
    let c = char::decode_utf16(units).next()?.unwrap_or(char::REPLACEMENT_CHARACTER);
    Some((c, if c.len_utf16() == 2 { 11 } else { 5 }))
}
