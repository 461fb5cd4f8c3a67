//! Facts from Unicode CLDR, in tables that `conformance/generate/locale-data.mjs` writes.
//!
//! A table has one row a line, of tab-separated cells: the row's name, the name of an earlier row from which it
//! inherits (or nothing), then `key=value` fields. An empty value removes the inherited one. Rows inherit only
//! to save space, so the base need not be a related language.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::LocaleError;
use super::tag::Tag;

/// A row for each locale that can print numbers. In a pattern, `#` is the number and `¤` the currency symbol.
///
/// | Key | Value |
/// | --- | --- |
/// | `digits` | the usual numbering system |
/// | `plurals` | a widely known locale with the same plural rules |
/// | `plain`, `%`, `¤`, `¤EUR` | a layout: of plain numbers, percentages, money, and one currency |
/// | the same with `@arab` | the layout in one numbering system, if it differs from that in Latin digits |
/// | `EUR` | the symbol, if it is not the code |
/// | `meter` | the pattern, then `category:pattern` for each plural form that differs |
/// | `/meter` | the pattern that divides by the unit |
pub(super) static NUMBERS: Table = Table::new(include_str!("numbers.tsv"));

/// A row for each locale that can compare text. Its field `types` lists the `-u-co-` values that it knows.
pub(super) static COLLATIONS: Table = Table::new(include_str!("collations.tsv"));

static COMMON: Table = Table::new(include_str!("common.tsv"));

const DEFAULT_LOCALE: &str = "en-US";

/// Looks up a fact that holds in every locale.
pub(super) fn common(row: &str, key: &str) -> Option<&'static str> {
    COMMON.get(row, key)
}

/// Whether `item` is in a `|`-separated list.
pub(super) fn lists(list: Option<&str>, item: &str) -> bool {
    list.is_some_and(|list| list.split('|').any(|listed| listed == item))
}

/// A table, indexed on first use.
pub(super) struct Table {
    text: &'static str,
    rows: OnceLock<FxHashMap<&'static str, &'static str>>,
}

impl Table {
    const fn new(text: &'static str) -> Self {
        Self { text, rows: OnceLock::new() }
    }

    pub fn rows(&self) -> &FxHashMap<&'static str, &'static str> {
        self.rows.get_or_init(|| self.text.lines().filter_map(|line| line.split_once('\t')).collect())
    }

    pub fn get(&self, row: &str, key: &str) -> Option<&'static str> {
        let mut cells = self.rows().get(row)?.split('\t');
        let base = cells.next()?;
        match cells.find_map(|field| field.strip_prefix(key)?.strip_prefix('=')) {
            Some("") => None,
            Some(value) => Some(value),
            None => self.get(base, key),
        }
    }

    /// The row for a tag: ECMA-402's lookup, which drops subtags from the end until it knows the rest.
    /// An unknown language gives the default locale, and its keywords are dropped.
    pub fn resolve(&self, locale: Option<&str>) -> Result<(&'static str, Tag), LocaleError> {
        let tag = locale.map(Tag::parse).transpose()?;
        Ok(tag.and_then(|tag| Some((self.nearest(&tag)?, tag))).unwrap_or((DEFAULT_LOCALE, Tag::default())))
    }

    fn nearest(&self, tag: &Tag) -> Option<&'static str> {
        let alias = common("language-aliases", &tag.language).and_then(|alias| Tag::parse(alias).ok());
        let alias = alias.as_ref().unwrap_or(tag);
        let script = tag.script.as_deref().or(alias.script.as_deref());
        let region = tag.region.as_deref().or(alias.region.as_deref());
        let region = region.map(|region| common("region-aliases", region).unwrap_or(region));
        let subtags: Vec<&str> =
            [Some(alias.language.as_str()), script, region].into_iter().flatten().collect();
        let row = |count: usize| self.rows().get_key_value(subtags[..count].join("-").as_str());
        (1..=subtags.len()).rev().find_map(row).map(|(name, _)| *name)
    }
}
