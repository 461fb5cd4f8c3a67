//! Printing a number for a locale.

use super::digits::{Digits, Precision};
use super::layout::Layout;
use super::{LocaleError, formatter};

/// How to print a number: the options of `Intl.NumberFormat` that map styles can set.
///
/// ```
/// # use isogloss_core::locale::NumberFormat;
/// let format = NumberFormat { max_fraction_digits: Some(1.0), ..NumberFormat::default() };
/// assert_eq!(format.format(8848.86).unwrap(), "8,848.9");
/// ```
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
        if matches!(self.locale, None | Some("en" | "en-US")) && self.currency.or(self.unit).is_none() {
            let digits = Digits::round(n, self.precision(Precision::PLAIN)?);
            return Ok(Layout::ENGLISH.write(n, digits.as_ref(), Layout::ENGLISH.affixes(n)));
        }
        formatter::format(self, n)
    }

    pub(super) fn precision(&self, default: Precision) -> Result<Precision, LocaleError> {
        default.with(self.min_fraction_digits, self.max_fraction_digits)
    }
}
