//! The colours of CSS Color 4.

use super::parse::{from_keyword, hex, is_space, split_decimal, split_while};
use super::{Color, oklab};

/// Reads trimmed, lower-case text.
pub(super) fn parse(text: &str) -> Option<Color> {
    if let Some(digits) = text.strip_prefix('#') {
        return hex(digits);
    }
    let Some((name, rest)) = text.split_once('(') else {
        return from_keyword(text);
    };
    let inner = rest.strip_suffix(')')?.trim_matches(is_space);
    match name {
        "rgb" | "rgba" => rgb(Arguments::split(inner)?),
        "hsl" | "hsla" => hsl(Arguments::split(inner)?),
        "oklab" => modern(inner, |[l, a, b]| {
            Some(oklab::to_rgb([unit_interval(l)?, component(a, 0.4)?, component(b, 0.4)?]))
        }),
        "oklch" => modern(inner, |[l, c, h]| {
            Some(oklab::polar_to_rgb([unit_interval(l)?, component(c, 0.4)?.max(0.0), angle(h)?]))
        }),
        "color" => modern(inner.strip_prefix("display-p3")?.strip_prefix(is_space)?, |[r, g, b]| {
            Some(oklab::display_p3_to_rgb([component(r, 1.0)?, component(g, 1.0)?, component(b, 1.0)?]))
        }),
        _ => None,
    }
}

/// The words between a colour function's brackets.
struct Arguments<'a> {
    components: [&'a str; 3],
    alpha: Option<&'a str>,
}

impl<'a> Arguments<'a> {
    fn split(text: &'a str) -> Option<Self> {
        if text.contains(',') {
            let mut words = text.split(',').map(|word| word.trim_matches(is_space));
            let components = [words.next()?, words.next()?, words.next()?];
            let alpha = words.next();
            words.next().is_none().then_some(Self { components, alpha })
        } else {
            Self::split_at_spaces(text)
        }
    }

    fn split_at_spaces(text: &'a str) -> Option<Self> {
        let (text, alpha) = match text.split_once('/') {
            Some((text, alpha)) => (text, Some(alpha.trim_matches(is_space))),
            None => (text, None),
        };
        let mut words = text.split(is_space).filter(|word| !word.is_empty());
        let components = [words.next()?, words.next()?, words.next()?];
        words.next().is_none().then_some(Self { components, alpha })
    }

    /// The alpha of `rgb()` or `hsl()`.
    fn legacy_alpha(&self) -> Option<f64> {
        let Some(word) = self.alpha else { return Some(1.0) };
        let alpha = legacy_number(word, "").or_else(|| Some(legacy_number(word, "%")? / 100.0))?;
        Some(alpha.clamp(0.0, 1.0))
    }
}

fn rgb(arguments: Arguments<'_>) -> Option<Color> {
    let (unit, full) = if arguments.components[0].ends_with('%') { ("%", 100.0) } else { ("", 255.0) };
    let [r, g, b] =
        arguments.components.map(|word| Some((legacy_number(word, unit)? / full).clamp(0.0, 1.0)));
    Some(Color::new(r?, g?, b?, arguments.legacy_alpha()?))
}

fn hsl(arguments: Arguments<'_>) -> Option<Color> {
    let [h, s, l] = arguments.components;
    let hue = legacy_number(h.strip_suffix("deg").unwrap_or(h), "")?;
    let percent = |word| Some(legacy_number(word, "%")?.clamp(0.0, 100.0));
    Some(Color::from_hsla(hue, percent(s)?, percent(l)?, arguments.legacy_alpha()?))
}

/// A number in `rgb()` or `hsl()`, where `1.` will do and `1e999` is clamped like any other.
fn legacy_number(word: &str, unit: &str) -> Option<f64> {
    let (number, rest) = split_decimal(word);
    if rest == unit { number.parse().ok() } else { None }
}

/// Reads the arguments of a function that never had commas.
fn modern(text: &str, to_rgb: impl Fn([&str; 3]) -> Option<[f64; 3]>) -> Option<Color> {
    let arguments = Arguments::split_at_spaces(text)?;
    Some(Color::straight(to_rgb(arguments.components)?, arguments.alpha.map_or(Some(1.0), unit_interval)?))
}

/// A finite number and its unit. `none` is zero.
fn dimension(word: &str) -> Option<(f64, &str)> {
    if word == "none" {
        return Some((0.0, ""));
    }
    let (number, unit) = split_decimal(word);
    let mantissa = split_while(number, |c| c != 'e').0;
    let value = number.parse::<f64>().ok()?;
    (value.is_finite() && !mantissa.ends_with('.')).then_some((value, unit))
}

/// A number, or a percentage of `full`.
fn component(word: &str, full: f64) -> Option<f64> {
    match dimension(word)? {
        (value, "") => Some(value),
        (value, "%") => Some(value / 100.0 * full),
        _ => None,
    }
}

fn unit_interval(word: &str) -> Option<f64> {
    Some(component(word, 1.0)?.clamp(0.0, 1.0))
}

/// An angle in degrees, less than a turn either way.
fn angle(word: &str) -> Option<f64> {
    let (value, unit) = dimension(word)?;
    let degrees = match unit {
        "" | "deg" => 1.0,
        "grad" => 0.9,
        "rad" => 1.0_f64.to_degrees(),
        "turn" => 360.0,
        _ => return None,
    };
    Some(value % (360.0 / degrees) * degrees % 360.0)
}
