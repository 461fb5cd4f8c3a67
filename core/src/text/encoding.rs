//! Telling the Unicode encodings apart, and turning each into UTF-8.

use super::Cause;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

impl Encoding {
    /// Without a byte-order mark, the zeros of the first character tell: all our formats begin in ASCII.
    pub(super) fn detect(head: &[u8]) -> Encoding {
        match head {
            [0xFF, 0xFE, 0, 0, ..] | [9..=0x7E, 0, 0, 0, ..] => Encoding::Utf32 { big_endian: false },
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 9..=0x7E, ..] => Encoding::Utf32 { big_endian: true },
            [0xFF, 0xFE, ..] | [9..=0x7E, 0, ..] => Encoding::Utf16 { big_endian: false },
            [0xFE, 0xFF, ..] | [0, 9..=0x7E, ..] => Encoding::Utf16 { big_endian: true },
            _ => Encoding::Utf8,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf16 { .. } => "UTF-16",
            Encoding::Utf32 { .. } => "UTF-32",
        }
    }

    /// Appends the whole characters of `bytes` to `text`, up to any fault, and says how many bytes they took.
    pub(super) fn decode(self, bytes: &[u8], text: &mut String) -> Result<usize, Cause> {
        let mut used = 0;
        match self {
            Encoding::Utf8 => return decode_utf8(bytes, text),
            Encoding::Utf16 { big_endian } => {
                let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                for character in char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)) {
                    match character {
                        Ok(character) => {
                            text.push(character);
                            used += 2 * character.len_utf16();
                        }
                        Err(half) if half.unpaired_surrogate() < 0xDC00 && bytes.len() < used + 4 => break,
                        Err(_) => return Err(Cause::Malformed(self.name())),
                    }
                }
            }
            Encoding::Utf32 { big_endian } => {
                let unit = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                for &quad in bytes.as_chunks().0 {
                    text.push(char::from_u32(unit(quad)).ok_or(Cause::Malformed(self.name()))?);
                    used += 4;
                }
            }
        }
        Ok(used)
    }
}

fn decode_utf8(bytes: &[u8], text: &mut String) -> Result<usize, Cause> {
    let fault = match str::from_utf8(bytes) {
        Ok(whole) => {
            text.push_str(whole);
            return Ok(bytes.len());
        }
        Err(fault) => fault,
    };
    let valid = fault.valid_up_to();
    text.push_str(str::from_utf8(&bytes[..valid]).unwrap_or_default());
    match fault.error_len() {
        None => Ok(valid),
        Some(_) if bytes.iter().any(|byte| matches!(byte, 0..=8 | 0x0E..=0x19)) => Err(Cause::Binary),
        Some(_) => Err(Cause::CodePage(bytes[valid])),
    }
}
