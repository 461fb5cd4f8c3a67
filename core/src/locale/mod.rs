//! Comparing text and printing numbers as a locale does, with the results of ECMA-402's `Intl`.
//!
//! The default locale is always `en-US`, whatever the machine's. Without the cargo feature `locale`, plain
//! English numbers still print, and everything else fails with [`LocaleError::MissingFeature`].

#[cfg(feature = "locale")]
mod collation;
mod collator;
#[cfg(feature = "locale")]
mod data;
mod digits;
mod error;
#[cfg(feature = "locale")]
mod formatter;
mod layout;
mod number_format;
#[cfg(feature = "locale")]
mod search_fold;
#[cfg(feature = "locale")]
mod tag;
#[cfg(test)]
mod tests;
#[cfg(not(feature = "locale"))]
mod without_data;

pub use collator::Collator;
pub use error::LocaleError;
pub use number_format::NumberFormat;
#[cfg(not(feature = "locale"))]
use without_data::{collation, formatter};

/// How many built collators, and how many number formats, each thread keeps.
#[cfg(feature = "locale")]
const CACHE_SIZE: std::num::NonZeroUsize = std::num::NonZeroUsize::new(64).unwrap();
