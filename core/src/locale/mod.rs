//! Comparing text and printing numbers as a locale does, with the results of ECMA-402's `Intl`.
//!
//! The default locale is always `en-US`, whatever the machine's. Without the cargo feature `locale`, plain
//! English numbers still print, and everything else fails with [`LocaleError::MissingFeature`].

mod collator;
mod digits;
mod error;
mod number_format;
mod tag;

pub use collator::Collator;
pub use error::LocaleError;
pub use number_format::NumberFormat;
