//! Reads lines of bounded length.

use std::io::{self, BufRead, Read};

/// No case or answer is this long, so a longer line is a flood.
pub(crate) const MAX_LINE_MIB: usize = 16;

pub(crate) enum Line {
    Text(Vec<u8>),
    /// The rest of the line is still unread.
    TooLong,
    End,
}

pub(crate) fn read_line(reader: &mut impl BufRead) -> io::Result<Line> {
    let limit = MAX_LINE_MIB << 20;
    let mut text = Vec::new();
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
