//! Every expected value is what `Intl` gives in Node 20.

use super::{Collator, LocaleError, NumberFormat};

fn with_digits(min_fraction_digits: Option<f64>, max_fraction_digits: Option<f64>) -> NumberFormat<'static> {
    NumberFormat { min_fraction_digits, max_fraction_digits, ..NumberFormat::default() }
}

fn in_locale(locale: &str) -> NumberFormat<'_> {
    NumberFormat { locale: Some(locale), ..NumberFormat::default() }
}

#[test]
fn rounds_and_pads() {
    for (n, min, max, expected) in [
        (1234567.8915, None, None, "1,234,567.892"),
        (1.005, None, Some(2.0), "1.01"),
        (2.5, None, Some(0.0), "3"),
        (-2.5, None, Some(0.0), "-3"),
        (999.9995, None, None, "1,000"),
        (-0.0, None, None, "-0"),
        (-1e-7, None, None, "-0"),
        (5e-7, None, Some(6.0), "0.000001"),
        (1e21, None, None, "1,000,000,000,000,000,000,000"),
        (0.1, Some(20.0), None, "0.10000000000000000000"),
        (1.0, Some(2.9), None, "1.00"),
        (1.23456, Some(4.0), None, "1.2346"),
        (f64::NAN, None, None, "NaN"),
        (f64::NEG_INFINITY, None, None, "-∞"),
    ] {
        assert_eq!(with_digits(min, max).format(n).unwrap(), expected);
    }
}

#[test]
fn refuses_impossible_fraction_digits() {
    for count in [-0.5, 20.5, f64::NAN, f64::INFINITY] {
        for format in [with_digits(Some(count), None), with_digits(None, Some(count))] {
            assert!(matches!(format.format(1.0), Err(LocaleError::FractionDigitsOutOfRange(_))), "{count}");
        }
    }
    assert_eq!(
        with_digits(Some(3.0), Some(2.0)).format(1.0),
        Err(LocaleError::FractionDigitsCrossed { min: 3, max: 2 })
    );
}

#[cfg(not(feature = "locale"))]
#[test]
fn names_the_missing_feature() {
    assert_eq!(in_locale("de").format(1.0), Err(LocaleError::MissingFeature));
    assert_eq!(
        NumberFormat { unit: Some("meter"), ..in_locale("en") }.format(1.0),
        Err(LocaleError::MissingFeature)
    );
    assert_eq!(Collator::new(true, true, None), Err(LocaleError::MissingFeature));
}

#[cfg(feature = "locale")]
mod with_data {
    use super::super::data::{COLLATIONS, NUMBERS};
    use super::*;

    #[test]
    fn prints_plain_numbers() {
        for (locale, n, expected) in [
            ("de", -1234.5, "-1.234,5"),
            ("de-276", 1234.5, "1.234,5"),
            ("de-CH", 1234.5, "1'234.5"),
            ("fr", 1234.5, "1\u{202f}234,5"),
            ("es", 1234.0, "1234"),
            ("es", 12345.0, "12.345"),
            ("en-IN", 123456789.0, "12,34,56,789"),
            ("sv", -1.0, "−1"),
            ("ar-EG", 1234.5, "١٬٢٣٤٫٥"),
            ("fa", f64::NAN, "ناعدد"),
            ("th-u-nu-thai", 12.0, "๑๒"),
            ("IW", -1.0, "\u{200e}-1"),
            ("tok", 498.0, "4\u{a0}98"),
            ("default", 1234.5, "1,234.5"),
            ("mul-u-nu-arab", 1.0, "1"),
        ] {
            assert_eq!(in_locale(locale).format(n).unwrap(), expected, "{locale}");
        }
    }

    #[test]
    fn prints_money() {
        for (locale, currency, n, expected) in [
            ("en", "usd", -1234.5, "-$1,234.50"),
            ("en", "CHF", 5.0, "CHF\u{a0}5.00"),
            ("en", "CHF", f64::NAN, "CHFNaN"),
            ("en", "JPY", 1234.5, "¥1,235"),
            ("en", "KWD", 1.0, "KWD\u{a0}1.000"),
            ("en", "ZZZ", 1.0, "ZZZ\u{a0}1.00"),
            ("de", "EUR", -1234.5, "-1.234,50\u{a0}€"),
            ("de-AT", "EUR", 12345.0, "€\u{a0}12.345,00"),
            ("nl", "EUR", -5.0, "€\u{a0}-5,00"),
            ("pt-CV", "CVE", 5.0, "5$00\u{a0}\u{200b}"),
            ("en-150", "EUR", 5.0, "€5.00"),
            ("he", "ILS", -5.0, "\u{200f}\u{200e}-5.00\u{a0}\u{200f}₪"),
            ("ja", "JPY", 5.0, "￥5"),
            ("dz", "USD", -1.0, "-US$༡.༠༠"),
            ("en-US-posix", "USD", 1234.0, "$\u{a0}1234.00"),
            ("en-u-nu-hanidec", "CHF", 1.0, "CHF一.〇〇"),
        ] {
            let format = NumberFormat { currency: Some(currency), ..in_locale(locale) };
            assert_eq!(format.format(n).unwrap(), expected, "{locale}");
        }
        let whole_dollars = NumberFormat { currency: Some("USD"), ..with_digits(None, Some(0.0)) };
        assert_eq!(whole_dollars.format(1234.5).unwrap(), "$1,235");
    }

    #[test]
    fn prints_measures() {
        for (locale, unit, n, expected) in [
            ("en", "day", 1.0, "1 day"),
            ("en", "day", 1.0004, "1 day"),
            ("en", "day", 2.0, "2 days"),
            ("en", "celsius", -3.0, "-3°C"),
            ("en", "mile-per-hour", 55.0, "55 mph"),
            ("en", "meter-per-day", 3.0, "3 m/d"),
            ("en", "byte-per-acre", 3.0, "3 byte/ac"),
            ("en", "percent-per-day", 3.0, "3%"),
            ("tr", "percent", -5.0, "-%5"),
            ("ru", "year", 21.0, "21 г."),
            ("ru", "year", 5.0, "5 л."),
            ("ar", "meter", 2.0, "متران"),
            ("sr-Latn", "hour", 3.0, "3 sata"),
            ("pt", "month", 0.0, "0 mês"),
            ("pt-PT", "month", 0.0, "0 meses"),
            ("zh-TW", "kilometer-per-hour", 50.0, "50 公里/小時"),
        ] {
            let format = NumberFormat { unit: Some(unit), ..in_locale(locale) };
            assert_eq!(format.format(n).unwrap(), expected, "{locale}");
        }
    }

    #[test]
    fn refuses_malformed_currencies_and_units() {
        for currency in ["", "US", "US1", "€"] {
            let format = NumberFormat { currency: Some(currency), ..NumberFormat::default() };
            assert_eq!(format.format(1.0), Err(LocaleError::MalformedCurrency(currency.into())));
        }
        for unit in ["", "Meter", "knot", "meter-per-", "meter-per-second-per-second"] {
            let format = NumberFormat { unit: Some(unit), ..NumberFormat::default() };
            assert_eq!(format.format(1.0), Err(LocaleError::UnknownUnit(unit.into())));
        }
    }

    #[test]
    fn refuses_malformed_tags() {
        for tag in [
            "en_US",
            "e",
            "root",
            "en-",
            "x-foo",
            "en-x",
            "zh-cmn",
            "de-1996-1996",
            "en-u",
            "en-a-bb-a-cc",
            "en-u-a1",
            "en-t-m0",
            "é",
            "abcdefghi",
        ] {
            assert_eq!(Collator::new(true, true, Some(tag)), Err(LocaleError::MalformedTag(tag.into())));
        }
        assert_eq!(in_locale("").format(1.0), Err(LocaleError::MalformedTag(String::new())));
    }

    #[test]
    fn compares_as_a_search_does() {
        // The signs are for sensitivity to nothing, to diacritics, to case, and to both.
        for (locale, a, b, expected) in [
            ("en", "a", "A", "==<<"),
            ("en", "a", "á", "=<=<"),
            ("en", "Á", "a", "=>>>"),
            ("en", "é", "e\u{301}", "===="),
            ("en", "a b", "ab", "<<<<"),
            ("en", "a10", "a2", "<<<<"),
            ("en-u-kn", "a10", "a2", ">>>>"),
            ("en-u-kf-upper", "a", "A", "==>>"),
            ("de", "ä", "ae", "=>=>"),
            ("de", "ä", "a", ">>>>"),
            ("sv", "ä", "z", ">>>>"),
            ("da", "a", "A", "==<<"),
            ("da", "aa", "z", ">>>>"),
            ("es", "ñ", "nz", ">>>>"),
            ("pl", "ą", "a", "=>=>"),
            ("tr", "I", "ı", "==>>"),
            ("sk", "á", "az", ">>>>"),
            ("sk", "ch", "d", "<<<<"),
            ("ca", "l·l", "lz", ">>>>"),
            ("se", "Á", "az", ">>>>"),
            ("kl", "ä", "æ", "=>=>"),
            ("smn", "á", "z", ">>>>"),
            ("en", "أحمد", "احمد", "=>=>"),
            ("en", "مكة", "مكه", "=>=>"),
            ("th", "เก", "ข", ">>>>"),
            ("ko", "각", "가ᄀ", "===="),
            ("en", "≠", "=", ">>>>"),
        ] {
            let signs =
                [(false, false), (false, true), (true, false), (true, true)].map(|(case, diacritics)| {
                    let order = Collator::new(case, diacritics, Some(locale)).unwrap().compare(a, b);
                    ["<", "=", ">"][(order as i8 + 1) as usize]
                });
            assert_eq!(signs.concat(), expected, "{a} and {b} in {locale}");
        }
    }

    #[test]
    fn resolves_locales() {
        for (tag, expected) in [
            ("", "en-US"),
            ("en", "en"),
            ("EN-gb", "en"),
            ("de-CH", "de"),
            ("de-AT", "de-AT"),
            ("dk", "en-US"),
            ("mul", "en-US"),
            ("mul-u-kn", "en-US"),
            ("zh-hant-hk", "zh-Hant-HK"),
            ("sh", "sr-Latn"),
            ("deu", "de"),
            ("de-1996-x-a", "de"),
            ("de-u-kn-true-co-phonebk-nu-arab", "de-u-co-phonebk-kn"),
            ("en-u-co-phonebk", "en"),
            ("en-US-posix", "en-US-u-va-posix"),
            ("en-t-de-m0-abc", "en"),
        ] {
            assert_eq!(Collator::new(false, false, Some(tag)).unwrap().resolved_locale(), expected);
        }
    }

    #[test]
    fn every_listed_locale_works() {
        for locale in COLLATIONS.rows().keys() {
            let collator = Collator::new(false, false, Some(locale)).unwrap();
            assert_eq!(collator.resolved_locale(), *locale);
            assert!(collator.compare("a", "B").is_lt(), "{locale}");
        }
        for locale in NUMBERS.rows().keys() {
            let text = NumberFormat { currency: Some("ZZZ"), ..in_locale(locale) }.format(1.0).unwrap();
            assert!(text.contains("ZZZ") && text.contains(char::is_numeric), "{locale}: {text}");
        }
    }
}
