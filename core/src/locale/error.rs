//! Why a collator cannot be made or a number cannot be printed.

/// Why a collator cannot be made or a number cannot be printed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LocaleError {
    /// The locale is not a well-formed language tag. A well-formed but unknown one means `en-US`.
    #[error("the locale {0:?} is not a language tag; write one like \"de\" or \"pt-BR\"")]
    MalformedTag(String),
    /// The currency is not three letters.
    #[error("the currency {0:?} is not an ISO 4217 code; write three letters, like \"EUR\"")]
    MalformedCurrency(String),
    /// The unit is not one that ECMA-402 lists, or a quotient of two of those.
    #[error("the unit {0:?} is unknown; write one like \"meter\" or \"mile-per-hour\"")]
    UnknownUnit(String),
    /// A count of fraction digits is outside 0 to 20.
    #[error("cannot print {0} fraction digits; ask for 0 to 20")]
    FractionDigitsOutOfRange(f64),
    /// The least count of fraction digits is above the greatest.
    #[error("the minimum of {min} fraction digits is above the maximum of {max}; lower it, or omit one")]
    FractionDigitsCrossed {
        /// The least count asked for.
        min: usize,
        /// The greatest count asked for.
        max: usize,
    },
    /// The answer needs locale data, which this build lacks.
    #[error("this needs locale data; build isogloss with its cargo feature `locale`")]
    MissingFeature,
}
