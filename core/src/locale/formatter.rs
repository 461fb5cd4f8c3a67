//! Printing plain numbers, money and measures from the locale tables.

use std::cell::RefCell;

use fixed_decimal::UnsignedDecimal;
use icu_locale_core::Locale;
use icu_plurals::{PluralCategory, PluralOperands, PluralRules};
use lru::LruCache;
use rustc_hash::FxBuildHasher;

use super::data::{NUMBERS, common, lists};
use super::digits::{Digits, Precision};
use super::layout::Layout;
use super::{CACHE_SIZE, LocaleError, NumberFormat};

/// The locale, the currency and the unit.
type Key = [Option<String>; 3];

thread_local! {
    static FORMATTERS: RefCell<LruCache<Key, Formatter, FxBuildHasher>> =
        RefCell::new(LruCache::with_hasher(CACHE_SIZE, FxBuildHasher));
}

pub(super) fn format(options: &NumberFormat, n: f64) -> Result<String, LocaleError> {
    let key = [options.locale, options.currency, options.unit].map(|option| option.map(str::to_owned));
    FORMATTERS.with_borrow_mut(|formatters| {
        let formatter = formatters.try_get_or_insert(key, || Formatter::new(options))?;
        Ok(formatter.format(n, options.precision(formatter.precision)?))
    })
}

struct Formatter {
    layout: Layout,
    precision: Precision,
    style: Style,
}

enum Style {
    Bare,
    Money(Symbol),
    Measure(Unit),
}

impl Formatter {
    fn new(options: &NumberFormat) -> Result<Self, LocaleError> {
        let (locale, tag) = NUMBERS.resolve(options.locale)?;
        let locale =
            if locale == "en-US" && tag.keyword("va") == Some("posix") { "en-US-posix" } else { locale };
        let system = tag.keyword("nu").filter(|system| common("digits", system).is_some());
        let system = system.or_else(|| NUMBERS.get(locale, "digits")).unwrap_or("latn");
        let layout = |key: &str| read_layout(locale, key, system);

        let currency = options.currency.map(currency_code).transpose()?;
        let unit = options.unit.map(split_unit).transpose()?;
        let mut precision = Precision::PLAIN;
        let (layout, style) = match (currency, unit) {
            (Some(code), _) => {
                let decimals = common("currency-decimals", &code).and_then(|n| n.parse().ok()).unwrap_or(2);
                precision = Precision { min: decimals, max: decimals };
                let layout = layout(&format!("¤{code}")).or_else(|| layout("¤"));
                (layout, Style::Money(Symbol::new(locale, &code, system)))
            }
            // `Intl` prints no divisor after a percentage.
            (None, Some(("percent", _))) => (layout("%"), Style::Bare),
            (None, Some((unit, divisor))) => {
                (layout("plain"), Style::Measure(Unit::new(locale, unit, divisor)))
            }
            (None, None) => (layout("plain"), Style::Bare),
        };
        Ok(Self { layout: layout.unwrap_or(Layout::ENGLISH), precision, style })
    }

    fn format(&self, n: f64, precision: Precision) -> String {
        let digits = Digits::round(n, precision);
        let digits = digits.as_ref();
        let (prefix, suffix) = self.layout.affixes(n);
        match &self.style {
            Style::Bare => self.layout.write(n, digits, (prefix, suffix)),
            Style::Money(symbol) => {
                let (prefix, suffix) = symbol.fill(prefix, suffix, digits.is_some());
                self.layout.write(n, digits, (&prefix, &suffix))
            }
            Style::Measure(unit) => {
                unit.pattern(digits).replacen('#', &self.layout.write(n, digits, (prefix, suffix)), 1)
            }
        }
    }
}

/// Reads a layout, whose parts are in the order of the fields of [`Layout`].
fn read_layout(locale: &str, key: &str, system: &str) -> Option<Layout> {
    let text = NUMBERS.get(locale, &format!("{key}@{system}")).or_else(|| NUMBERS.get(locale, key))?;
    let mut parts = text.split('|');
    Some(Layout {
        positive: parts.next()?,
        negative: parts.next()?,
        decimal: parts.next()?,
        group: parts.next()?,
        last_group: parts.next()?.parse().ok()?,
        other_groups: parts.next()?.parse().ok()?,
        shortest_grouped: parts.next()?.parse().ok()?,
        nan: parts.next()?,
        infinity: parts.next()?,
        numerals: common("digits", system)?.chars().collect::<Vec<_>>().try_into().ok()?,
    })
}

fn currency_code(currency: &str) -> Result<String, LocaleError> {
    let well_formed = currency.len() == 3 && currency.bytes().all(|b| b.is_ascii_alphabetic());
    well_formed
        .then(|| currency.to_ascii_uppercase())
        .ok_or_else(|| LocaleError::MalformedCurrency(currency.into()))
}

/// Splits `mile-per-hour` into the unit and its divisor.
fn split_unit(name: &str) -> Result<(&str, Option<&str>), LocaleError> {
    let is_known = |unit| lists(common("sets", "units"), unit);
    match name.split_once("-per-") {
        Some((unit, divisor)) if is_known(unit) && is_known(divisor) => Ok((unit, Some(divisor))),
        None if is_known(name) => Ok((name, None)),
        _ => Err(LocaleError::UnknownUnit(name.into())),
    }
}

/// A currency symbol. A space separates it from the digits, unless a sign faces them: `CHF 5`, but `US$5`.
struct Symbol {
    text: String,
    space_before: bool,
    space_after: bool,
}

impl Symbol {
    fn new(locale: &str, code: &str, system: &str) -> Self {
        let text = NUMBERS.get(locale, code).unwrap_or(code);
        let is_sign = |c| common("sets", "signs").is_some_and(|signs| signs.contains(c));
        // Unicode classes Chinese numerals as letters, not digits, so they get no space.
        let has_digits = system != "hanidec";
        Self {
            text: text.into(),
            space_before: has_digits && !text.starts_with(is_sign),
            space_after: has_digits && !text.ends_with(is_sign),
        }
    }

    fn fill(&self, prefix: &str, suffix: &str, beside_digits: bool) -> (String, String) {
        let space = |needed| if needed && beside_digits { "\u{a0}" } else { "" };
        (
            prefix.replace('¤', &self.text) + space(self.space_after && prefix.ends_with('¤')),
            space(self.space_before && suffix.starts_with('¤')).to_owned() + &suffix.replace('¤', &self.text),
        )
    }
}

/// The patterns of a unit.
struct Unit {
    usual: String,
    plural_forms: Vec<(PluralCategory, String)>,
    rules: Option<PluralRules>,
}

impl Unit {
    fn new(locale: &str, unit: &str, divisor: Option<&str>) -> Self {
        let get = |key: &str| NUMBERS.get(locale, key);
        let (forms, division) = match divisor {
            None => (get(unit), None),
            Some(divisor) => match get(&format!("{unit}-per-{divisor}")) {
                Some(named_quotient) => (Some(named_quotient), None),
                None => (get(unit), get(&format!("/{divisor}"))),
            },
        };
        let divide = |pattern| division.unwrap_or("#").replacen('#', pattern, 1);
        let mut forms = forms.unwrap_or("#").split('|');
        let usual = divide(forms.next().unwrap_or("#"));
        let plural_forms: Vec<_> = forms
            .filter_map(|form| {
                let (category, pattern) = form.split_once(':')?;
                Some((PluralCategory::get_for_cldr_string(category)?, divide(pattern)))
            })
            .collect();
        let locale = get("plurals").and_then(|locale| Locale::try_from_str(locale).ok());
        let rules = locale.and_then(|locale| PluralRules::try_new_cardinal(locale.into()).ok());
        Self { usual, plural_forms, rules }
    }

    fn pattern(&self, digits: Option<&Digits>) -> &str {
        let category = self.rules.as_ref().and_then(|rules| Some(rules.category_for(operands(digits?)?)));
        let form = self.plural_forms.iter().find(|(listed, _)| Some(*listed) == category);
        form.map_or(&self.usual, |(_, pattern)| pattern)
    }
}

/// The digits as plural rules see them: as printed, and no more than 18 on either side of the point.
fn operands(digits: &Digits) -> Option<PluralOperands> {
    const SEEN: usize = 18;
    let ascii = |digit: &u8| char::from(b'0' + digit);
    let (integer, fraction) = (digits.integer(), digits.fraction());
    let mut text: String = integer[integer.len().saturating_sub(SEEN)..].iter().map(ascii).collect();
    if !fraction.is_empty() {
        text.push('.');
        text.extend(fraction.iter().take(SEEN).map(ascii));
    }
    Some(PluralOperands::from(&UnsignedDecimal::try_from_str(&text).ok()?))
}
