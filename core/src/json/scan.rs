//! Fast paths for the commonest parts of JSON: indentation, plain strings and short numbers.

pub(super) fn is_in_numbers(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E')
}

/// The value and length of a valid number of a few digits, with no sign or exponent. Its digits and its power of ten
/// are exact as floats, so one division rounds it correctly.
#[inline]
pub(super) fn short_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    let (mut digits, mut scale) = (0_u32, 0_u32);
    for (length, &byte) in bytes.iter().enumerate().take(9) {
        match byte {
            b'0'..=b'9' if length == 1 && digits == 0 => return None,
            b'0'..=b'9' => (digits, scale) = (digits * 10 + u32::from(byte - b'0'), scale * 10),
            b'.' if scale == 0 && length > 0 => scale = 1,
            // The rest of the number may be in JavaScript's spelling.
            b'A'..=b'Z' | b'_' | b'a'..=b'z' => return None,
            _ if is_in_numbers(byte) || scale == 1 || length == 0 => return None,
            _ => return Some((f64::from(digits) / f64::from(scale.max(1)), length)),
        }
    }
    None
}

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// How many spaces `bytes` begins with, or fewer if they reach nearly to its end.
#[inline(always)]
pub(super) fn indentation(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let Some((chunk, after)) = rest.split_first_chunk() {
        let others = u64::from_le_bytes(*chunk) ^ (ONES * u64::from(b' '));
        if others != 0 {
            return bytes.len() - rest.len() + others.trailing_zeros() as usize / 8;
        }
        rest = after;
    }
    bytes.len() - rest.len()
}

/// The position of the first quote, backslash or control character. Eight bytes are searched at a time.
#[inline(always)]
pub(super) fn plain_length(bytes: &[u8]) -> Option<usize> {
    let mut rest = bytes;
    while let Some((chunk, after)) = rest.split_first_chunk() {
        let word = u64::from_le_bytes(*chunk);
        // With its second bit flipped, a quote comes right after the control characters.
        let quote_or_control = (word ^ (ONES * 2)).wrapping_sub(ONES * 0x21);
        let backslash = (word ^ (ONES * u64::from(b'\\'))).wrapping_sub(ONES);
        let found = (quote_or_control | backslash) & !word & (ONES << 7);
        if found != 0 {
            return Some(bytes.len() - rest.len() + found.trailing_zeros() as usize / 8);
        }
        rest = after;
    }
    rest.iter()
        .position(|&byte| matches!(byte, b'"' | b'\\' | ..b' '))
        .map(|at| bytes.len() - rest.len() + at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_bytes_are_searched_as_one_is() {
        for (first, second) in
            (0..=u8::MAX).flat_map(|first| (0..=u8::MAX).map(move |second| (first, second)))
        {
            let bytes = [b'a', first, second, b'a', b'a', b'a', b'a', b'a'];
            assert_eq!(plain_length(&bytes), plain_length(&bytes[..7]), "{bytes:?}");
        }
    }

    #[test]
    fn short_numbers_are_read_as_any_other() {
        let alphabet = b"0139.-e ";
        for code in 0..8_usize.pow(6) {
            let text: String = (0..6).map(|place| char::from(alphabet[code >> (3 * place) & 7])).collect();
            if let Some((number, length)) = short_decimal(text.as_bytes()) {
                assert_eq!(text.split(' ').next().map(str::len), Some(length), "{text}");
                assert_eq!(serde_json::from_str::<f64>(&text[..length]).ok(), Some(number), "{text}");
            }
        }
        assert_eq!(short_decimal(b"0.000125]"), Some((0.000125, 8)));
    }
}
