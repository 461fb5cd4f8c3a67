//! Comparing text for a locale.

use std::cmp::Ordering;
use std::sync::Arc;

use super::LocaleError;
use super::collation::Collation;

/// A way to compare text: `Intl.Collator` with the usage `search`.
///
/// It holds only its options, so it is cheap to make, clone and hash.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Collator {
    case_sensitive: bool,
    diacritic_sensitive: bool,
    locale: Option<Arc<str>>,
    collation: Collation,
}

impl Collator {
    /// Makes a collator. A locale that is absent, empty or unknown is `en-US`; a malformed one is an error.
    pub fn new(
        case_sensitive: bool,
        diacritic_sensitive: bool,
        locale: Option<&str>,
    ) -> Result<Self, LocaleError> {
        let collation = Collation::new(locale.filter(|tag| !tag.is_empty()))?;
        Ok(Self { case_sensitive, diacritic_sensitive, locale: locale.map(Arc::from), collation })
    }

    /// Whether `a` and `A` differ.
    pub fn case_sensitive(&self) -> bool {
        self.case_sensitive
    }

    /// Whether `a` and `á` differ, where the locale does not count them as two letters anyway.
    pub fn diacritic_sensitive(&self) -> bool {
        self.diacritic_sensitive
    }

    /// The locale as it was given.
    pub fn locale(&self) -> Option<&str> {
        self.locale.as_deref()
    }

    /// Orders two texts.
    pub fn compare(&self, a: &str, b: &str) -> Ordering {
        self.collation.compare(self.case_sensitive, self.diacritic_sensitive, a, b)
    }

    /// The nearest locale that has rules for comparing: `de` for `de-CH`.
    pub fn resolved_locale(&self) -> String {
        self.collation.resolved_locale()
    }
}
