//! The lenient reading of CSS Color 3, in which numbers are read as by `parseInt` and `parseFloat`.

use super::parse::{from_hex, from_keyword, is_space, split_decimal, split_while, unsigned};
use super::{Color, hsl, round_half_up};

/// Reads lower-case text that has no spaces.
pub(super) fn parse(text: &str) -> Option<Color> {
    if let Some(digits) = text.strip_prefix('#') {
        let (length, value) = (digits.encode_utf16().count(), leading_integer(digits, 16));
        let valid = matches!(length, 3 | 6) && value >= 0.0;
        return if valid { from_hex(value as u32, length) } else { None };
    }
    let Some((name, rest)) = text.split_once('(') else {
        return from_keyword(text);
    };
    let mut arguments = rest.strip_suffix(')').filter(|inner| !inner.contains(')'))?.split(',');
    let [x, y, z] = [arguments.next()?, arguments.next()?, arguments.next()?];
    let (name, alpha) = match name.strip_suffix('a') {
        Some(name) => (name, fraction(arguments.next()?)),
        None => (name, 1.0),
    };
    let bytes = match name {
        _ if arguments.next().is_some() => return None,
        "rgb" => [x, y, z].map(byte),
        "hsl" => hsl::to_rgb_css3(leading_number(x), fraction(y), fraction(z)).map(|c| c * 255.0),
        _ => return None,
    };
    Some(Color::straight(bytes.map(|byte| round_half_up(byte).clamp(0.0, 255.0) / 255.0), alpha))
}

fn byte(text: &str) -> f64 {
    if text.ends_with('%') { leading_number(text) / 100.0 * 255.0 } else { leading_integer(text, 10) }
}

fn fraction(text: &str) -> f64 {
    (leading_number(text) / if text.ends_with('%') { 100.0 } else { 1.0 }).clamp(0.0, 1.0)
}

fn leading_number(text: &str) -> f64 {
    split_decimal(text.trim_start_matches(is_space)).0.parse().unwrap_or(f64::NAN)
}

/// The integer at the start of `text`, which is hexadecimal after `0x` whatever the radix.
fn leading_integer(text: &str, radix: u32) -> f64 {
    let text = text.trim_start_matches(is_space);
    let (body, radix) = unsigned(text).strip_prefix("0x").map_or((unsigned(text), radix), |hex| (hex, 16));
    let digits = split_while(body, |c| c.is_digit(radix)).0.chars().filter_map(|c| c.to_digit(radix));
    let value = digits.map(f64::from).reduce(|value, digit| value * f64::from(radix) + digit);
    // Subtracting from zero keeps "-0" from giving a negative zero.
    value.map_or(f64::NAN, |value| if text.starts_with('-') { 0.0 - value } else { value })
}
