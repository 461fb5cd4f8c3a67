//! The fuzzer, on a small calculator with faults planted in it.

use std::collections::BTreeSet;

use isogloss_conformance::fuzz::{Findings, Fuzzer, dialects};
use isogloss_conformance::{Answer, Case, Contestant, Error, Role};
use serde_json::{Value, json};

type Fault = fn(&str, &[f64]) -> Option<f64>;

const NO_FAULT: Fault = |_, _| None;

/// Gives every JSON value a number, so that a fault deep in any expression can reach its result.
fn calculate(expression: &Value, properties: &Value, fault: Fault) -> f64 {
    let Some((Value::String(name), arguments)) = expression.as_array().and_then(|call| call.split_first())
    else {
        return expression.as_f64().unwrap_or(0.0);
    };
    if let ("get", [Value::String(key)]) = (name.as_str(), arguments) {
        return properties[key].as_f64().unwrap_or(0.0);
    }
    let numbers: Vec<_> = arguments.iter().map(|argument| calculate(argument, properties, fault)).collect();
    fault(name, &numbers).unwrap_or_else(|| match (name.as_str(), &numbers[..]) {
        ("round", [number]) => number.round(),
        ("%", [a, b]) if *b != 0.0 => a % b,
        _ => numbers.iter().sum(),
    })
}

fn calculator(fault: Fault) -> Contestant<'static> {
    Contestant::new("calculator", move |case: &Case| {
        let values =
            case.inputs().map(|(_, feature)| calculate(case.expression(), &feature["properties"], fault));
        Answer::success(values.map(Value::from).collect())
    })
}

fn compare(dialect: &str, subject: Contestant<'static>, reference: Contestant<'static>) -> Findings {
    Fuzzer::new(dialect, 1).unwrap().compare(1000, subject, reference, |_| {}).unwrap()
}

fn nodes(expression: &Value) -> usize {
    1 + expression.as_array().map_or(0, |call| call.iter().skip(1).map(nodes).sum())
}

#[test]
fn planted_faults_are_found_grouped_and_shrunk_to_five_nodes() {
    let faults: Fault = |name, numbers| match (name, numbers) {
        ("round", [number]) => Some(number.round_ties_even()),
        ("%", [a, b]) if *b != 0.0 => Some(a.rem_euclid(*b)),
        _ => None,
    };
    for dialect in ["maplibre", "harp"] {
        let findings = compare(dialect, calculator(faults), calculator(NO_FAULT));
        let mut culprits: Vec<_> = findings.causes.iter().map(|cause| &cause.case.expression()[0]).collect();
        culprits.sort_by_key(|name| name.as_str());
        assert_eq!(culprits, ["%", "round"], "{findings}");
        assert!(findings.disagreements() > 2, "{findings}");
        for cause in &findings.causes {
            let case = Case::from_json(serde_json::from_str(&cause.case.to_string()).unwrap()).unwrap();
            assert!(nodes(case.expression()) <= 5, "{case}");
            let inputs: Vec<_> = case.inputs().collect();
            let [(_, feature)] = inputs[..] else { panic!("more than one input: {case}") };
            let right = calculate(case.expression(), &feature["properties"], NO_FAULT);
            assert_eq!(case.expected().unwrap().outputs().unwrap(), [json!(right)]);
        }
    }
}

#[test]
fn engines_that_agree_give_no_findings() {
    let findings = compare("curve", calculator(NO_FAULT), calculator(NO_FAULT));
    assert_eq!((findings.agreed, findings.cases()), (1000, 1000));
}

fn rejecting(operators: &'static [&str]) -> Contestant<'static> {
    Contestant::new("picky", move |case: &Case| {
        let is_rejected = operators.iter().any(|operator| case.operators().contains(*operator));
        if is_rejected { Answer::rejected([]) } else { Answer::success(Vec::new()) }
    })
}

#[test]
fn a_ruling_explains_its_own_disagreements_and_no_others() {
    let findings = compare("curve", rejecting(&[]), rejecting(&["&&", "||", "contains", "acos"]));
    assert_eq!(findings.ruled.keys().collect::<Vec<_>>(), [&"curve: the draft's operators"]);
    assert_eq!(findings.causes.len(), 1);
    assert_eq!(findings.causes[0].case.operators(), BTreeSet::from(["acos".to_owned()]));

    let reversed = compare("curve", rejecting(&["&&", "||"]), rejecting(&[]));
    assert!(reversed.ruled.is_empty() && reversed.disagreements() > 0);
}

#[test]
fn text_is_shrunk_too() {
    let findings = compare("utility", rejecting(&["atan2"]), rejecting(&[]));
    let expressions: Vec<_> = findings.causes.iter().map(|cause| cause.case.expression()).collect();
    assert_eq!(expressions, ["atan2()"]);
}

#[test]
fn an_engine_that_answers_nothing_does_not_pass() {
    for answer in [Answer::skipped("not mine"), Answer::errored("not mine")] {
        let absent = Contestant::new("absent", move |_: &Case| answer.clone());
        let result = Fuzzer::new("harp", 1).unwrap().compare(10, calculator(NO_FAULT), absent, |_| {});
        assert!(matches!(result, Err(Error::NothingCompared(why)) if why == "not mine"));
    }
}

#[test]
fn every_dialect_generates_varied_cases_that_depend_on_the_seed_alone() {
    for dialect in dialects() {
        let cases = |seed, count| {
            Fuzzer::new(dialect, seed).unwrap().cases(count).map(Result::unwrap).collect::<Vec<_>>()
        };
        let many = cases(1, 2000);
        assert_eq!(cases(1, 20), many[..20]);
        assert!(cases(2, 20).iter().zip(&many).any(|(a, b)| a.expression() != b.expression()));
        assert!(many.iter().flat_map(Case::operators).collect::<BTreeSet<_>>().len() > 50, "{dialect}");
        assert!(many.iter().any(|case| case.role() == Role::Filter), "{dialect}");
        assert!(dialect != "utility" || many.iter().all(|case| case.expression().is_string()));
    }
}
