//! Choosing and running the ICU4X collator that stands in for a locale's search collation.

use std::cell::RefCell;
use std::cmp::Ordering;

use icu_collator::options::{CaseLevel, CollatorOptions, Strength};
use icu_collator::preferences::{CollationCaseFirst, CollationNumericOrdering};
use icu_collator::{CollatorBorrowed, CollatorPreferences};
use icu_locale_core::Locale;
use lru::LruCache;
use rustc_hash::FxBuildHasher;

use super::data::{COLLATIONS, lists};
use super::search_fold::{ExtraLetters, extra_letters, fold};
use super::{CACHE_SIZE, LocaleError};

thread_local! {
    static COLLATORS: RefCell<LruCache<(Rules, bool, bool), CollatorBorrowed<'static>, FxBuildHasher>> =
        RefCell::new(LruCache::with_hasher(CACHE_SIZE, FxBuildHasher));
}

/// What a language tag says about comparing text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Collation {
    locale: &'static str,
    /// The keywords that the locale honours, each as `-key-value`.
    keywords: String,
    rules: Rules,
    extra_letters: ExtraLetters,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Rules {
    alphabet: &'static str,
    upper_first: bool,
    numeric: bool,
}

impl Collation {
    pub fn new(locale: Option<&str>) -> Result<Self, LocaleError> {
        let (locale, tag) = COLLATIONS.resolve(locale)?;
        let keywords =
            ["co", "kf", "kn", "va"].into_iter().filter_map(|key| match (key, tag.keyword(key)?) {
                ("co", value) if lists(COLLATIONS.get(locale, "types"), value) => {
                    Some(format!("-co-{value}"))
                }
                ("kn", "true") => Some("-kn".to_owned()),
                ("kf", value @ ("upper" | "lower" | "false"))
                | ("kn", value @ "false")
                | ("va", value @ "posix") => Some(format!("-{key}-{value}")),
                _ => None,
            });
        let rules = Rules {
            alphabet: alphabet(locale),
            upper_first: tag.keyword("kf") == Some("upper"),
            numeric: tag.keyword("kn") == Some("true"),
        };
        Ok(Self { locale, keywords: keywords.collect(), rules, extra_letters: extra_letters(locale) })
    }

    pub fn compare(&self, case: bool, diacritics: bool, a: &str, b: &str) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let (a, b) = (fold(a, self.extra_letters), fold(b, self.extra_letters));
        COLLATORS.with_borrow_mut(|collators| {
            let key = (self.rules, case, diacritics);
            collators.get_or_insert(key, || self.rules.build(case, diacritics)).compare(&a, &b)
        })
    }

    pub fn resolved_locale(&self) -> String {
        [self.locale, if self.keywords.is_empty() { "" } else { "-u" }, &self.keywords].concat()
    }
}

impl Rules {
    fn build(self, case: bool, diacritics: bool) -> CollatorBorrowed<'static> {
        let mut preferences =
            Locale::try_from_str(self.alphabet).map(CollatorPreferences::from).unwrap_or_default();
        preferences.case_first =
            Some(if self.upper_first { CollationCaseFirst::Upper } else { CollationCaseFirst::False });
        preferences.numeric_ordering = self.numeric.then_some(CollationNumericOrdering::True);
        let mut options = CollatorOptions::default();
        options.strength = Some(match (case, diacritics) {
            (_, false) => Strength::Primary,
            (false, true) => Strength::Secondary,
            (true, true) => Strength::Tertiary,
        });
        options.case_level = (case && !diacritics).then_some(CaseLevel::On);
        CollatorBorrowed::try_new(preferences, options)
            .expect("compiled data falls back to the root collation")
    }
}

/// The sorting collation that a locale's search collation builds on. Most locales have no search collation of
/// their own, and then their alphabet plays no part: Polish `ą` is an `a` with an accent.
fn alphabet(locale: &'static str) -> &'static str {
    let language = locale.split('-').next().unwrap_or(locale);
    match language {
        "de" => "de-u-co-phonebk",
        "bs" | "hr" => "hr",
        "sr" if locale.starts_with("sr-Latn") => "hr",
        "nb" | "nn" | "no" => "no",
        "az" | "da" | "es" | "fi" | "fo" | "gl" | "is" | "sv" | "tr" => language,
        _ => "und",
    }
}
