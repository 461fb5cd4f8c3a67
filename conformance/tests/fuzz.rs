//! The fuzzer, on a small calculator and on isogloss, with faults planted in them.

use std::collections::BTreeSet;

use isogloss_conformance::fuzz::{Findings, Fuzzer, dialects};
use isogloss_conformance::{Answer, BuiltinEngine, Case, Contestant, Engine, Error, Role, Run};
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

/// Isogloss with a fault: `plant` may change each part of a case's expression before isogloss sees it.
fn faulty(plant: fn(&mut Value)) -> Contestant<'static> {
    fn visit(node: &mut Value, plant: fn(&mut Value)) {
        match node {
            Value::Array(items) => items.iter_mut().for_each(|item| visit(item, plant)),
            Value::Object(fields) => fields.values_mut().for_each(|field| visit(field, plant)),
            _ => {}
        }
        plant(node);
    }
    let mut engine = BuiltinEngine::default();
    Contestant::new("faulty", move |case: &Case| {
        let mut json = case.to_json();
        visit(&mut json["expression"], plant);
        engine.answer(&Case::from_json(json).unwrap())
    })
}

/// Checks that the fault is found, and that isogloss passes the cases that show it.
fn assert_found(dialect: &str, plant: fn(&mut Value), sign: &str) {
    let findings = compare(dialect, faulty(plant), faulty(|_| {}));
    assert!(findings.ruled.is_empty(), "{findings}");
    assert!(findings.causes.iter().any(|cause| cause.case.to_string().contains(sign)), "{findings}");
    let cases = findings.causes.into_iter().map(|cause| Ok(cause.case));
    assert!(Run::default().judge(cases, &mut [faulty(|_| {})], |_| {}).unwrap().is_clean());
}

#[test]
fn a_computed_index_that_is_off_by_one_is_found() {
    let plant = |node: &mut Value| {
        if node[0] == "at" && node[1].is_array() {
            node[1] = json!(["-", node[1], -1]);
        }
    };
    assert_found("harp", plant, r#"["at","#);
}

#[test]
fn red_and_blue_swapped_in_translucent_text_are_found() {
    let plant = |node: &mut Value| {
        if let Some(channels) = node.as_str().and_then(|text| text.strip_prefix("rgba(")) {
            let mut channels: Vec<_> = channels.split(", ").collect();
            channels.swap(0, 2);
            *node = format!("rgba({}", channels.join(", ")).into();
        }
    };
    assert_found("curve", plant, "rgba(200");
}

#[test]
fn nonsense_from_a_function_of_one_stop_is_found() {
    let plant = |node: &mut Value| {
        if node["stops"].as_array().is_some_and(|stops| stops.len() == 1 && stops[0][1].is_number()) {
            node["stops"][0][1] = 12345.into();
        }
    };
    assert_found("mapbox", plant, "stops");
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
