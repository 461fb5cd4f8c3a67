//! Finds where a JSON value ends, without parsing it. Faults are left for the parser to name.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use isogloss_core::limits::MAX_NESTING;
use isogloss_core::text;

use super::MAX_FEATURE_BYTES;

/// Begins each text of an RFC 8142 sequence.
pub(super) const RECORD_SEPARATOR: u8 = 0x1E;

/// The bytes at which copying stops to look.
const STRUCTURE: [bool; 256] = set_of(b"\"{}[]/\n\x1E");
/// The bytes of plain coordinates. GDAL writes `null` for a measure that is not set.
const NUMERIC: [bool; 256] = set_of(b"0123456789+-.eE,[] \t\nnul");

const fn set_of(bytes: &[u8]) -> [bool; 256] {
    let (mut set, mut index) = ([false; 256], 0);
    while index < bytes.len() {
        set[bytes[index] as usize] = true;
        index += 1;
    }
    set
}

/// The text of a value, as far as it has been copied.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) text: Vec<u8>,
    /// The text of coordinates that are wanted, each with the offset in `text` of what stands for it.
    pub(super) coordinates: Vec<(usize, Vec<u8>)>,
    coordinate_bytes: usize,
    open: Vec<Bracket>,
    /// The last string copied. When a bracket opens inside an object, that is the bracket's key.
    key: Range<usize>,
}

#[derive(Clone, Copy)]
struct Bracket {
    closer: u8,
    /// Whether this is a feature or a geometry, as opposed to the user's own data.
    is_geojson: bool,
}

/// Why copying stopped.
#[derive(PartialEq)]
pub(super) enum Stop {
    Complete,
    /// Just inside the `features` of a collection.
    Features,
    Broken,
    TooLarge,
}

pub(super) struct Scanner {
    input: text::Reader<Box<dyn Read + Send>>,
    keeps_coordinates: bool,
    /// Whether every value at the top so far took one line. `None` before the first.
    has_one_a_line: Option<bool>,
    pub(super) line: u64,
}

impl Draft {
    pub(super) fn size(&self) -> usize {
        self.text.len() + self.coordinate_bytes
    }

    fn key_is(&self, name: &str) -> bool {
        let key = &self.text[self.key.clone()];
        key.get(1..key.len().saturating_sub(1)) == Some(name.as_bytes())
            || (key.contains(&b'\\') && serde_json::from_slice::<String>(key).is_ok_and(|key| key == name))
    }

    /// Whether what opens next is the member `name` of a feature or a geometry.
    fn is_at(&self, name: &str) -> bool {
        self.open.last().is_some_and(|parent| parent.is_geojson && parent.closer == b'}') && self.key_is(name)
    }

    /// Whether the object has said that it is a feature, so that any `features` in it are its own business.
    fn is_of_feature(&self) -> bool {
        self.members().is_some_and(|json| json["type"] == "Feature")
    }

    /// The members before the key that was copied last, at the top of the object.
    pub(super) fn members(&self) -> Option<serde_json::Value> {
        let before = self.text.get(..self.key.start).filter(|text| text.len() < 1 << 20)?.trim_ascii_end();
        serde_json::from_slice(&[before.strip_suffix(b",").unwrap_or(before), b"}"].concat()).ok()
    }

    fn push_bracket(&mut self, opener: u8) {
        let is_geojson = self.open.last().is_none_or(|parent| parent.is_geojson && parent.closer == b']')
            || self.is_at("geometry")
            || self.is_at("geometries");
        self.open.push(Bracket { closer: if opener == b'[' { b']' } else { b'}' }, is_geojson });
        self.text.push(opener);
    }

    /// Whether this one-line value was cut short: an object on the next line could not continue it.
    fn is_cut_line(&self) -> bool {
        let line = self.text.trim_ascii_end();
        let is_in_array = self.open.last().is_some_and(|parent| parent.closer == b']');
        let wants_value = matches!(line.last(), Some(b':' | b'[')) || (is_in_array && line.ends_with(b","));
        !wants_value
    }
}

impl Scanner {
    pub(super) fn new(name: &str, bytes: Box<dyn Read + Send>, keeps_coordinates: bool) -> Scanner {
        Scanner { input: text::Reader::new(name, bytes), keeps_coordinates, has_one_a_line: None, line: 1 }
    }

    #[inline]
    pub(super) fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.input.fill_buf()?.first().copied())
    }

    /// Passes the byte that `peek` gave.
    #[inline]
    pub(super) fn pass(&mut self, byte: u8) {
        self.line += u64::from(byte == b'\n');
        self.input.consume(1);
    }

    /// Copies up to a byte for which `stops` is true, as it must be for a line end, and peeks at that byte.
    /// Gives `None` at the end of the text, and once `text` is too large.
    #[inline]
    fn copy_until(&mut self, text: &mut Vec<u8>, stops: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        while text.len() <= MAX_FEATURE_BYTES {
            let buffer = self.input.fill_buf()?;
            let length = buffer.iter().position(|&byte| stops(byte)).unwrap_or(buffer.len());
            let stop = buffer.get(length).copied();
            text.extend_from_slice(&buffer[..length]);
            self.input.consume(length);
            if stop.is_some() || length == 0 {
                return Ok(stop);
            }
        }
        Ok(None)
    }

    /// Copies the object that begins here, or the rest of one. `is_top` says that no array is around it.
    pub(super) fn copy_object(&mut self, draft: &mut Draft, is_top: bool) -> io::Result<Stop> {
        let first_line = self.line;
        while let Some(byte) = self.copy_until(&mut draft.text, |byte| STRUCTURE[usize::from(byte)])? {
            if byte == RECORD_SEPARATOR {
                break;
            }
            self.pass(byte);
            let is_sound = match byte {
                b'"' => self.copy_string(draft)?,
                b'[' if draft.open.len() == 1 && draft.is_at("features") && !draft.is_of_feature() => {
                    draft.text.extend(b"[]");
                    return Ok(Stop::Features);
                }
                b'[' if draft.is_at("coordinates") => self.pass_coordinates(draft)?,
                b'[' | b'{' => {
                    draft.push_bracket(byte);
                    draft.open.len() <= MAX_NESTING
                }
                b']' | b'}' => {
                    draft.text.push(byte);
                    draft.open.pop().is_some_and(|bracket| bracket.closer == byte)
                }
                b'/' => self.pass_comment(&mut draft.text)?,
                _ => {
                    draft.text.push(byte);
                    true
                }
            };
            let is_first_break = is_top && self.line == first_line + 1 && draft.text.ends_with(b"\n");
            let is_cut = is_first_break
                && self.peek()? == Some(b'{')
                && (self.has_one_a_line == Some(true) || draft.is_cut_line());
            if !is_sound || is_cut || draft.size() > MAX_FEATURE_BYTES {
                break;
            } else if draft.open.is_empty() {
                if is_top {
                    *self.has_one_a_line.get_or_insert(true) &= self.line == first_line;
                }
                return Ok(Stop::Complete);
            }
        }
        Ok(if draft.size() > MAX_FEATURE_BYTES { Stop::TooLarge } else { Stop::Broken })
    }

    /// Copies a string whose quote has been passed, and says whether it ends on its line.
    #[inline]
    fn copy_string(&mut self, draft: &mut Draft) -> io::Result<bool> {
        let start = draft.text.len();
        draft.text.push(b'"');
        while let Some(byte @ (b'"' | b'\\')) =
            self.copy_until(&mut draft.text, |byte| matches!(byte, b'"' | b'\\' | b'\n'))?
        {
            self.pass(byte);
            draft.text.push(byte);
            if byte == b'"' {
                draft.key = start..draft.text.len();
                return Ok(true);
            }
            if let Some(escaped @ (b'"' | b'\\')) = self.peek()? {
                self.pass(escaped);
                draft.text.push(escaped);
            }
        }
        Ok(false)
    }

    /// Passes a comment whose slash has been passed, keeping only its line ends. Says whether it is one.
    pub(super) fn pass_comment(&mut self, text: &mut Vec<u8>) -> io::Result<bool> {
        let Some(kind @ (b'/' | b'*')) = self.peek()? else {
            text.push(b'/');
            return Ok(false);
        };
        self.pass(kind);
        text.push(b' ');
        let mut previous = 0;
        while let Some(byte) = self.peek()?.filter(|&byte| kind == b'*' || byte != b'\n') {
            self.pass(byte);
            match (kind, previous, byte) {
                (b'*', b'*', b'/') => return Ok(true),
                (.., b'\n') if text.len() <= MAX_FEATURE_BYTES => text.push(byte),
                _ => {}
            }
            previous = byte;
        }
        if kind == b'*' {
            text.extend(b"/*");
        }
        Ok(kind == b'/')
    }

    /// Passes coordinates whose first bracket has been passed, leaving `[0]`, or `[]` if they have no number, and their
    /// line ends. At anything but numbers it stops, and leaves the draft ready for the rest to be copied.
    fn pass_coordinates(&mut self, draft: &mut Draft) -> io::Result<bool> {
        let (mut depth, mut last, mut lines, mut has_number) = (1, b'[', 0, false);
        let mut kept = self.keeps_coordinates.then(|| vec![b'[']);
        loop {
            let buffer = self.input.fill_buf()?;
            let mut length = 0;
            for &byte in buffer {
                if !NUMERIC[usize::from(byte)] || !(1..=MAX_NESTING).contains(&depth) {
                    break;
                }
                depth = depth + usize::from(byte == b'[') - usize::from(byte == b']');
                lines += usize::from(byte == b'\n');
                length += 1;
            }
            let passed = &buffer[..length];
            last = passed.trim_ascii_end().last().copied().unwrap_or(last);
            has_number = has_number || passed.iter().any(u8::is_ascii_digit);
            kept.iter_mut().for_each(|kept| kept.extend_from_slice(passed));
            let is_too_large =
                kept.as_ref().is_some_and(|kept| draft.size() + kept.len() > MAX_FEATURE_BYTES);
            let is_over = length == 0 || length < buffer.len() || is_too_large;
            self.input.consume(length);
            if is_over {
                break;
            }
        }
        self.line += lines as u64;
        let offset = draft.text.len();
        (0..depth).for_each(|_| draft.push_bracket(b'['));
        match (depth, last, kept) {
            (0, _, kept) => {
                draft.text.extend(if has_number { &b"[0]"[..] } else { b"[]" });
                draft.coordinate_bytes += kept.as_ref().map_or(0, Vec::len);
                draft.coordinates.extend(kept.map(|kept| (offset, kept)));
            }
            (.., Some(kept)) => {
                draft.text.splice(offset.., kept);
                lines = 0;
            }
            (_, b'[' | b',', _) => draft.text.extend(if has_number { &b"0,"[..] } else { b"" }),
            _ => draft.text.extend(b"0 "),
        }
        draft.text.extend(std::iter::repeat_n(b'\n', lines.min(MAX_FEATURE_BYTES)));
        Ok(draft.open.len() <= MAX_NESTING)
    }
}
