//! An expression or a layer means the same however JSON, JavaScript or Python spell it.

use isogloss_conformance::fuzz::Fuzzer;
use isogloss_core::Source;
use isogloss_dialects::Registry;
use isogloss_toolkit::{ConvertOptions, ReadOptions, Strictness};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

/// How a language, or a formatter of it, spells things.
#[derive(Clone, Copy, Debug)]
struct Spelling {
    quote: char,
    is_python: bool,
    has_trailing_commas: bool,
    drops_leading_zeros: bool,
}

fn spellings() -> impl Strategy<Value = Spelling> {
    (prop::sample::select(&['\'', '"'][..]), any::<[bool; 3]>()).prop_map(
        |(quote, [is_python, has_trailing_commas, drops_leading_zeros])| Spelling {
            quote,
            is_python,
            has_trailing_commas,
            drops_leading_zeros,
        },
    )
}

impl Spelling {
    fn of(self, json: &Json) -> String {
        let list = |items: Vec<String>| {
            items.join(", ") + if self.has_trailing_commas && !items.is_empty() { ",\n" } else { "" }
        };
        match json {
            Json::Null if self.is_python => "None".into(),
            Json::Bool(value) if self.is_python => if *value { "True" } else { "False" }.into(),
            Json::Number(number) if self.drops_leading_zeros && number.to_string().starts_with("0.") => {
                number.to_string()[1..].into()
            }
            Json::String(text) => self.string(text),
            Json::Array(items) => format!("[{}]", list(items.iter().map(|item| self.of(item)).collect())),
            Json::Object(members) => {
                let member = |(key, value): (&String, &Json)| {
                    let is_bare = !self.is_python && !key.is_empty() && key.chars().all(char::is_alphabetic);
                    format!("{}: {}", if is_bare { key.clone() } else { self.string(key) }, self.of(value))
                };
                format!("{{{}}}", list(members.iter().map(member).collect()))
            }
            plain => plain.to_string(),
        }
    }

    fn string(self, text: &str) -> String {
        let escaped = |c: char| match c {
            _ if c == self.quote || c == '\\' => format!("\\{c}"),
            _ if c.is_control() => format!("\\x{:02x}", u32::from(c)),
            _ => c.into(),
        };
        format!("{0}{1}{0}", self.quote, text.chars().map(escaped).collect::<String>())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_spelling_changes_nothing(
        dialect in prop::sample::select(&["maplibre", "mapbox", "harp", "curve"][..]), seed: u64, spelling in spellings(),
    ) {
        let (registry, mut counts) = (Registry::default(), [0; 2]);
        for case in Fuzzer::new(dialect, seed).unwrap().cases(60).map(Result::unwrap) {
            let expression = case.expression();
            if !expression[0].is_string() {
                continue;
            }
            let texts = |json: &Json| [json.to_string(), spelling.of(json)].map(|text| Source::new("snippet", text));
            for options in [ReadOptions::new().dialect(dialect), ReadOptions::new()] {
                let [plain, spelt] = texts(expression).map(|text| {
                    let report = registry.read_expression(&text, &options);
                    (report.dialect, report.into_result().ok().map(|(reading, _)| reading.expr))
                });
                // What no JSON dialect can read may still be an infix array.
                if plain.1.is_some() || options.dialect.is_some() {
                    prop_assert_eq!(&spelt, &plain, "{}", spelling.of(expression));
                    counts[0] += usize::from(plain.1.is_some());
                }
            }
            let label = if dialect == "curve" { json!({"expression": ["to-string", expression]}) } else { json!(["to-string", expression]) };
            let layer = match dialect {
                "harp" => json!({"technique": "text", "final": true, "text": label}),
                _ => json!({"id": "it's", "type": "symbol", "metadata": {"a": [null, 0.5]}, "layout": {"text-field": label}}),
            };
            let options = ConvertOptions::to("maplibre").strictness(Strictness::Lossy);
            let [plain, spelt] = texts(&layer).map(|text| {
                registry.convert_expression(&text, &options).ok().map(|it| (it.from, it.fidelity(), it.output))
            });
            prop_assert_eq!(&spelt, &plain, "{}", spelling.of(&layer));
            counts[1] += usize::from(plain.is_some());
        }
        prop_assert!(counts.iter().all(|count| *count >= 5), "{counts:?}");
    }
}
