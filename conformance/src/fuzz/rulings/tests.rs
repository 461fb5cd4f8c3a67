//! Each ruling excuses its right answer and none of the faults that `examples.jsonl` plants under it.
//!
//! The real engines' answers are in `recorded.jsonl`. After a change to the examples or to what a ruling asks,
//! `RECORD=1 cargo test -p isogloss-conformance rulings` records them again; that needs Node.

use std::collections::{BTreeMap, BTreeSet};
use std::{env, fs};

use serde_json::{Value, json};

use super::RULINGS;
use crate::fuzz::dispute::{Comparison, compare};
use crate::fuzz::draft::Draft;
use crate::{Answer, BuiltinEngine, Case, Contestant, Engine, OutsideEngine};

const FOLDER: &str = env!("CARGO_MANIFEST_DIR");

fn lines(text: &str) -> impl Iterator<Item = Value> {
    text.lines().filter(|line| !line.starts_with("//")).map(|line| serde_json::from_str(line).expect(line))
}

struct Example {
    ruling: String,
    draft: Draft,
    right: Answer,
    wrong: Vec<Answer>,
}

fn examples() -> Vec<Example> {
    let answer = |json: &Value| match json {
        Value::String(key) => Answer::rejected([(key.clone(), String::new())]),
        outputs => Answer::success(outputs.as_array().unwrap().clone()),
    };
    let example = |mut json: Value| {
        let fields = json.as_object_mut().unwrap();
        let [ruling, right, wrong, features] = ["ruling", "right", "wrong", "features"]
            .map(|name| fields.shift_remove(name).unwrap_or(json!([{}])));
        let ruling = ruling.as_str().unwrap().to_owned();
        let inputs = features.as_array().unwrap().iter().map(|it| json!([{"zoom": 5}, {"properties": it}]));
        fields.entry("role").or_insert("expression".into());
        fields.insert("dialect".into(), ruling.split(':').next().into());
        fields.insert("inputs".into(), inputs.collect());
        let wrong = wrong.as_array().unwrap().iter().map(answer).collect();
        Example { ruling, draft: Draft(json), right: answer(&right), wrong }
    };
    lines(include_str!("examples.jsonl")).map(example).collect()
}

/// The ruling that excuses the subject, `"agreed"` or `"disputed"`.
fn judge(draft: &Draft, subject: impl Engine, reference: impl Engine) -> &'static str {
    let mut engines = [Contestant::new("subject", subject), Contestant::new("reference", reference)];
    match compare(vec![draft.clone()], &mut engines).unwrap().remove(0).under_rulings(&mut engines) {
        Comparison::Agreed => "agreed",
        Comparison::Ruled(name) => name,
        Comparison::Disputed(dispute) if dispute.difference.is_some() => "disputed",
        _ => panic!("an engine did not answer {}", draft.0),
    }
}

/// The real engines, from a recording or while one is made.
struct RealEngines {
    answers: BTreeMap<String, Value>,
    live: Option<BTreeMap<String, OutsideEngine>>,
    unrecorded: Vec<String>,
}

impl RealEngines {
    fn new() -> Self {
        let live = env::var_os("RECORD").map(|_| BTreeMap::new());
        let recorded = lines(include_str!("recorded.jsonl")).filter(|_| live.is_none()).map(|mut case| {
            let expected = case.as_object_mut().unwrap().shift_remove("expected").unwrap();
            (case.to_string(), expected)
        });
        Self { answers: recorded.collect(), live, unrecorded: Vec::new() }
    }

    fn answer(&mut self, case: &Case) -> Answer {
        let question = case.to_json().to_string();
        if let Some(engines) = &mut self.live {
            let start = || OutsideEngine::new(format!("node '{FOLDER}/adapters/{}.mjs'", case.dialect()));
            let answer = engines.entry(case.dialect().into()).or_insert_with(start).answer(case);
            self.answers.insert(question.clone(), answer.without_messages().to_json());
        }
        let answer = self.answers.get(&question).map(|json| Answer::from_json(json.clone()).unwrap());
        self.unrecorded.extend(answer.is_none().then_some(question));
        answer.unwrap_or_else(|| Answer::errored("not recorded"))
    }

    fn finish(self) {
        assert_eq!(self.unrecorded, [""; 0], "record these with RECORD=1");
        if self.live.is_some() {
            let cases = self.answers.iter().map(|(case, answer)| {
                format!("{},\"expected\":{answer}}}\n", case.strip_suffix('}').unwrap())
            });
            fs::write(format!("{FOLDER}/src/fuzz/rulings/recorded.jsonl"), cases.collect::<String>())
                .unwrap();
        }
    }
}

#[test]
fn each_ruling_excuses_its_right_answer_and_no_planted_fault() {
    let (mut real, mut tested, mut mistakes) = (RealEngines::new(), BTreeSet::new(), Vec::new());
    for Example { ruling, draft, right, wrong } in examples() {
        let mut verdict =
            |answer: &Answer| judge(&draft, |_: &Case| answer.clone(), |case: &Case| real.answer(case));
        match verdict(&right) {
            // The example only resembles a ruled case.
            "agreed" => {}
            name if name == ruling && !wrong.is_empty() => drop(tested.insert(name)),
            other => mistakes.push(format!("{}: the right answer is {other}", draft.tree())),
        }
        for (fault, verdict) in wrong.iter().map(|fault| (fault.to_json(), verdict(fault))) {
            mistakes
                .extend((verdict != "disputed").then(|| format!("{}: {fault} is {verdict}", draft.tree())));
        }
    }
    real.finish();
    assert_eq!(mistakes, [""; 0]);
    let untested: Vec<_> =
        RULINGS.iter().map(|(name, _)| *name).filter(|name| !tested.contains(name)).collect();
    assert_eq!(untested, [""; 0], "each ruling needs an example that it excuses, with a planted fault");
}

#[test]
fn with_isogloss_as_the_reference_the_right_answer_is_its_own_and_no_fault_is_excused() {
    for Example { draft, right, wrong, .. } in examples() {
        let verdict = |answer: &Answer| judge(&draft, |_: &Case| answer.clone(), BuiltinEngine::default());
        let own = BuiltinEngine::default().answer(&draft.to_case().unwrap());
        assert_eq!(own.is_success(), right.is_success(), "{}", draft.tree());
        assert!(!own.is_success() || verdict(&right) == "agreed", "{} gives {own:?}", draft.tree());
        for fault in &wrong {
            assert_eq!(verdict(fault), "disputed", "{}: {fault:?}", draft.tree());
        }
    }
}

#[test]
fn any_seeded_number_between_the_bounds_is_random_enough() {
    let draft =
        Draft(json!({"dialect": "mapbox", "expression": ["random", 10, 20, 7], "inputs": [[{}, {}]]}));
    let verdict = |share: &mut (dyn FnMut(f64) -> f64 + Send)| {
        let subject = |case: &Case| {
            let [min, max, seed] = [1, 2, 3].map(|index| case.expression()[index].as_f64().unwrap());
            Answer::success(vec![(min + (max - min) * share(seed)).into()])
        };
        judge(&draft, subject, BuiltinEngine::default())
    };
    assert_eq!(verdict(&mut |seed| seed / 100.0), "mapbox: operators newer than the open engine");
    assert_eq!(verdict(&mut |seed| seed), "disputed");
    assert_eq!(verdict(&mut |_| 0.5), "disputed");
    let mut calls = (1..).map(|call| f64::from(call) / 100.0);
    assert_eq!(verdict(&mut |_| calls.next().unwrap()), "disputed");
}
