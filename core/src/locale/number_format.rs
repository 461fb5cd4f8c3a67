//! Printing a number for a locale.

use super::LocaleError;
use super::digits::{Digits, Precision};
use super::tag::Tag;

/// How to print a number: the options of `Intl.NumberFormat` that map styles can set.
#[derive(Clone, Debug, Default)]
pub struct NumberFormat<'a> {
    /// A BCP 47 language tag. Absent or unknown, it is `en-US`.
    pub locale: Option<&'a str>,
    /// An ISO 4217 code, in either case. It wins over `unit`.
    pub currency: Option<&'a str>,
    /// An ECMA-402 unit, like `meter` or `mile-per-hour`.
    pub unit: Option<&'a str>,
    /// Pad the fraction to this many digits, 0 to 20. By default 0, or what the currency has.
    pub min_fraction_digits: Option<f64>,
    /// Round the fraction to this many digits, 0 to 20. By default 3, or what the currency has.
    pub max_fraction_digits: Option<f64>,
}

impl NumberFormat<'_> {
    /// Prints `n`. Only the options can make this fail, never the number.
    pub fn format(&self, n: f64) -> Result<String, LocaleError> {
        self.locale.map(Tag::parse).transpose()?;
        let precision = Precision::PLAIN.with(self.min_fraction_digits, self.max_fraction_digits)?;
        if self.currency.or(self.unit).is_some() || !matches!(self.locale, None | Some("en" | "en-US")) {
            return Err(LocaleError::MissingFeature);
        }
        if n.is_nan() {
            return Ok("NaN".into());
        }
        let mut text = String::from(if n.is_sign_negative() { "-" } else { "" });
        if n.is_infinite() {
            return Ok(text + "∞");
        }
        let digits = Digits::round(n, precision);
        for (index, digit) in digits.integer().iter().enumerate() {
            if index > 0 && (digits.integer().len() - index).is_multiple_of(3) {
                text.push(',');
            }
            text.push(char::from(b'0' + digit));
        }
        if !digits.fraction().is_empty() {
            text.push('.');
            text.extend(digits.fraction().iter().map(|digit| char::from(b'0' + digit)));
        }
        Ok(text)
    }
}
