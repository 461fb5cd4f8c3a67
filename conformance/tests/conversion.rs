//! No false claim: on generated cases, every pair of dialects keeps what its conversion promises.

use isogloss_conformance::fuzz::Fuzzer;
use isogloss_conformance::{BuiltinEngine, Case, Engine, translate};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ConvertOptions, Fidelity, Strictness};
use serde_json::json;

const SEED: u64 = 4;
const CASES: u64 = 160;

fn keeps_its_promises(from: &str) {
    let (registry, mut engine) = (Registry::default(), BuiltinEngine::default());
    let cases: Vec<_> = Fuzzer::new(from, SEED).unwrap().cases(CASES).map(Result::unwrap).collect();
    for to in registry.dialects().map(|dialect| dialect.name()) {
        let mut compared = 0;
        for (index, case) in cases.iter().enumerate() {
            let strictness = if index % 4 == 0 { Strictness::Exact } else { Strictness::Faithful };
            let translation = translate(case, &registry, &ConvertOptions::to(to).strictness(strictness));
            if (from, to) == ("maplibre", "utility") {
                assert_ne!(
                    translation.fidelity,
                    Some(Fidelity::Unsupported),
                    "{case}\n{:?}",
                    translation.reason
                );
            }
            let Some(converted) = translation.case else { continue };
            let difference =
                engine.answer(&converted).difference_from(converted.expected().unwrap(), case.tolerance());
            assert_eq!(difference, None, "{from} to {to}:\n{}\n{converted}", case.expression());
            compared += 1;
        }
        assert!(compared > CASES / 5, "{from} to {to}: only {compared} cases were converted");
    }
}

#[test]
fn from_maplibre() {
    keeps_its_promises("maplibre");
}

#[test]
fn from_mapbox() {
    keeps_its_promises("mapbox");
}

#[test]
fn from_harp() {
    keeps_its_promises("harp");
}

#[test]
fn from_curve() {
    keeps_its_promises("curve");
}

#[test]
fn from_utility() {
    keeps_its_promises("utility");
}

#[test]
fn the_drafts_colour_as_text_converts_to_mapbox_which_cannot_build_arrays() {
    let case = Case::from_json(json!({
        "dialect": "curve",
        "role": "expression",
        "expression": ["to-string", ["rgba", 0, 0, ["get", "blue"], 0.1]],
        "inputs": [[{}, {"properties": {"blue": 102}}]],
    }));
    let translation = translate(&case.unwrap(), &Registry::default(), &ConvertOptions::to("mapbox"));
    let answer = BuiltinEngine::default().answer(&translation.case.unwrap());
    assert_eq!(answer.outputs().unwrap(), ["rgba(0, 0, 102, 0.1)"]);
}
