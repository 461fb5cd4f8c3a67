//! Naming a part of a sheet changes nothing, and what is accepted is valid.

use isogloss::check::CheckOptions;
use isogloss::convert::{ConvertOptions, Strictness};
use isogloss::{Registry, Source, Style, check};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{built, rows, sheet};

/// Forms by the type that they give. `N`, `C`, `B` and `S` stand for a number, a colour, a condition and a string.
const FORMS: [(char, &[&str]); 4] = [
    (
        'N',
        &[
            "2",
            "0.5",
            ".rank",
            "(N + N)",
            "(N / N)",
            "(B ? N : N)",
            "(.rank ?? N)",
            "length(S)",
            "lenient(.rank * N)",
            "match(.class) { \"a\" -> N }",
            "{a: N, b: N}[.class]",
            "step(zoom, N, 10, N)",
            "interpolate(zoom, 5, N, 15, N)",
        ],
    ),
    (
        'C',
        &[
            "#f80",
            "\"blue\"",
            "white",
            "red-500/50",
            "(B ? C : C)",
            "darken(C, 0.1)",
            "mix(C, C)",
            "({a: C}[.class] ?? C)",
            "interpolate(zoom, 5, C, 15, C)",
            "interpolate(.rank, 0, C, 9, C)",
        ],
    ),
    (
        'B',
        &["true", ".toll", "has(\"ref\")", "(N < N)", "(S == S)", "(B && B)", "!B", "(.class in [S, \"b\"])"],
    ),
    ('S', &["\"a\"", ".ref", "\"{.class} {{\"", "concat(S, N)", "upcase(S)", "(B ? S : S)"]),
];

/// Makes expressions, in which `«` and `»` enclose every part.
struct Dice(std::vec::IntoIter<usize>);

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.0.next().unwrap_or(0) % sides
    }

    fn fill(&mut self, form: &str, depth: usize) -> String {
        let part = |c: char| match FORMS.iter().find(|forms| forms.0 == c) {
            Some((_, forms)) => {
                let form = forms[self.roll(if depth == 0 { 3 } else { forms.len() })];
                format!("«{}»", self.fill(form, depth.saturating_sub(1)))
            }
            None => c.into(),
        };
        form.chars().map(part).collect()
    }
}

fn unmarked(text: &str) -> String {
    text.replace(['«', '»'], "")
}

/// `text` with `name` in the place of its `nth` part, and that part.
fn moved_out(text: &str, nth: usize, name: &str) -> (String, String) {
    let start = text.match_indices('«').nth(nth).unwrap().0;
    let mut depth = 0;
    let mut closes = |c: char| {
        depth += i32::from(c == '«') - i32::from(c == '»');
        depth == 0
    };
    let end = start + text[start..].find(&mut closes).unwrap();
    (unmarked(&format!("{}{name}{}", &text[..start], &text[end..])), unmarked(&text[start..end]))
}

fn outcome(text: &str) -> Option<Vec<String>> {
    Style::parse(text).is_ok().then(|| rows(text))
}

const UTILITIES: [&str; 4] = [
    "line-width-[N] [B]:line-width-[N]",
    "line-color-[C]",
    "line-blur-1 z8:line-blur-[N] z14:line-blur-3",
    "line-opacity-[N]",
];

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::with_cases(200) })]

    #[test]
    fn a_part_means_the_same_under_a_name(rolls in prop::collection::vec(0..10_000_usize, 100)) {
        let mut dice = Dice(rolls.into_iter());
        let (place, nth) = (dice.roll(UTILITIES.len()), dice.roll(10_000));
        let lines = dice.fill(&format!("filter: B || true\n| {}", UTILITIES[place]), 2);
        let (expected, nth) = (outcome(&sheet("", &unmarked(&lines))), nth % lines.matches('«').count());
        for (usage, definition) in [("part", "let part = …"), ("part()", "fn part() = …"), ("same(part)", "fn same(x) { return x }\nlet part = …")] {
            let (lines, part) = moved_out(&lines, nth, usage);
            let text = sheet(&definition.replace('…', &part), &lines);
            prop_assert_eq!(&outcome(&text), &expected, "{}", text);
        }
    }

    #[test]
    fn utilities_mean_the_same_in_a_preset(rolls in prop::collection::vec(0..10_000_usize, 100), moved in 1..16_usize) {
        let mut dice = Dice(rolls.into_iter());
        let all = UTILITIES.map(|utilities| unmarked(&dice.fill(utilities, 1)));
        let line = |is_moved: bool| all.iter().enumerate().filter(|(at, _)| (moved >> at & 1 == 1) == is_moved).map(|it| it.1.as_str()).collect::<Vec<_>>().join(" ");
        let text = sheet(&format!("preset p {{ | {} }}", line(true)), &format!("| {} apply-p", line(false)));
        prop_assert_eq!(outcome(&text), outcome(&sheet("", &format!("| {}", all.join(" ")))), "{}", text);
    }

    #[test]
    fn what_is_accepted_gives_a_valid_style(rolls in prop::collection::vec(0..10_000_usize, 100)) {
        let mut dice = Dice(rolls.into_iter());
        let place = dice.roll(UTILITIES.len());
        let text = sheet("", &unmarked(&dice.fill(&format!("filter: B\n| {}", UTILITIES[place]), 2)));
        let errors = |name: &str, text: &str| {
            let found = check(&Source::new(name, text), &Registry::default(), &CheckOptions::new());
            found.into_iter().filter(|it| it.is_error()).map(|it| it.to_string()).collect::<Vec<_>>()
        };
        if errors("map.xgis", &text).is_empty() {
            let options = ConvertOptions::to("maplibre").strictness(Strictness::Lossy);
            prop_assert_eq!(errors("style.json", &crate::converted(&text, &options).unwrap()), [""; 0], "{}", text);
        }
    }
}

#[test]
fn a_colour_function_of_a_feature_agrees_with_that_of_a_constant() {
    for function in ["lighten", "darken", "saturate", "desaturate", "alpha"] {
        let of = |color: &str| sheet("", &format!("| line-color-[{function}({color}, 0.15)]"));
        let (known, open) = (of("#3a6fb0"), built(&of("to_color(.tint ?? \"#3a6fb0\")")).to_string());
        assert_eq!(rows(&known), rows(&open), "{function}");
    }
}
