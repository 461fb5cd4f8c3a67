//! Numbers parse, print and round as in JavaScript, the language of all the reference engines.

mod elementary;
mod wide;

pub use self::elementary::power;
pub(crate) use self::elementary::{cbrt, cos, ln, log10, sin};

/// Appends the shortest text that reads back as `number`.
pub fn push_number(out: &mut String, number: f64) {
    // Below 2^53 an integer's digits are its shortest text, and much quicker to find.
    let whole = number as i64;
    if whole as f64 == number && whole.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
        out.push_str(itoa::Buffer::new().format(whole));
    } else {
        out.push_str(ryu_js::Buffer::new().format(number));
    }
}

/// The shortest text that reads back as `number`.
pub fn number_to_string(number: f64) -> String {
    let mut text = String::new();
    push_number(&mut text, number);
    text
}

fn is_space(c: char) -> bool {
    (c.is_whitespace() && c != '\u{85}') || c == '\u{feff}'
}

/// Reads all of `text` as a number, as `Number()` does: blank is 0, anything unreadable NaN.
pub fn parse_whole(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let radix = match text.as_bytes() {
        [] => return 0.0,
        [b'0', b'x' | b'X', _, ..] => 16,
        [b'0', b'o' | b'O', _, ..] => 8,
        [b'0', b'b' | b'B', _, ..] => 2,
        _ => return decimal_prefix(text).filter(|(_, end)| *end == text.len()).map_or(f64::NAN, |(n, _)| n),
    };
    let digits = &text[2..];
    match u128::from_str_radix(digits, radix) {
        Ok(exact) if !digits.starts_with('+') => exact as f64,
        _ => digits
            .chars()
            .try_fold(0.0, |sum, c| Some(sum * f64::from(radix) + f64::from(c.to_digit(radix)?)))
            .unwrap_or(f64::NAN),
    }
}

/// Reads the number that `text` starts with, as `parseFloat()` does.
pub fn parse_leading(text: &str) -> f64 {
    decimal_prefix(text.trim_start_matches(is_space)).map_or(f64::NAN, |(number, _)| number)
}

fn decimal_prefix(text: &str) -> Option<(f64, usize)> {
    let bytes = text.as_bytes();
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let after_digits = |at: usize| at + bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let start = after_sign(0);
    let mut end = after_digits(start);
    if text[start..].starts_with("Infinity") {
        end = start + "Infinity".len();
    } else {
        if bytes.get(end) == Some(&b'.') {
            end = after_digits(end + 1);
        }
        if matches!(bytes.get(end), Some(b'e' | b'E')) {
            let exponent = after_sign(end + 1);
            end = Some(after_digits(exponent)).filter(|&last| last > exponent).unwrap_or(end);
        }
    }
    Some((text[..end].parse().ok()?, end))
}

/// The nearest integer; a half goes towards positive infinity.
pub fn round_half_up(x: f64) -> f64 {
    let floor = x.floor();
    (if x - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_text_is_read_as_javascript_does() {
        for (text, number) in [
            ("", 0.0),
            (" 7\n", 7.0),
            ("0x1F", 31.0),
            ("1.", 1.0),
            ("-.5e1", -5.0),
            ("+Infinity", f64::INFINITY),
        ] {
            assert_eq!(parse_whole(text), number, "{text:?}");
        }
        for text in ["12abc", "inf", "nan", "1e", ".", "-0x1", "0x+1", "1_0", "0x", "0xé"] {
            assert!(parse_whole(text).is_nan(), "{text:?}");
        }
    }

    #[test]
    fn a_leading_number_ends_where_it_stops_being_one() {
        for (text, number) in [("12.5px", 12.5), (" 1e3x", 1000.0), ("0x10", 0.0), ("2e+", 2.0)] {
            assert_eq!(parse_leading(text), number, "{text:?}");
        }
        assert!(parse_leading("px").is_nan());
    }

    #[test]
    fn halves_round_up() {
        assert_eq!([-2.5, 2.5, 0.499_999_999_999_999_94].map(round_half_up), [-2.0, 3.0, 0.0]);
        assert!(round_half_up(-0.2).is_sign_negative());
    }
}
