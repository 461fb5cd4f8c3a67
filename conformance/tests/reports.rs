//! The four forms of a report, on text that tries to be more than text.

use isogloss_conformance::{Answer, Case, Contestant, Junit, Report, Run};
use serde_json::{Value, json};

const HOSTILE: &str = "<img src=\"x\">&\u{1b}[2J\u{9b}\u{0}\u{202e}";

fn report() -> (Report, Junit) {
    let case = Case::from_json(json!({
        "id": HOSTILE,
        "dialect": HOSTILE,
        "expression": [HOSTILE, ["get", "a"]],
        "inputs": [[{}, {}], [{}, {"properties": {"a": HOSTILE}}]],
        "expected": {"compiled": {"result": "success"}, "outputs": [1, 2]},
    }));
    let mut engines = [
        Contestant::new("right", |_: &Case| Answer::success(vec![json!(1), json!(2)])),
        Contestant::new(HOSTILE, |_: &Case| Answer::success(vec![json!(1), json!(HOSTILE)])),
        Contestant::new("broken", |_: &Case| Answer::errored(HOSTILE)),
        Contestant::new("shy", |_: &Case| Answer::skipped(HOSTILE)),
    ];
    let mut junit = Junit::default();
    let report = Run::default().judge([case], &mut engines, |judged| junit.record(judged)).unwrap();
    (report, junit)
}

#[test]
fn text_stays_text() {
    let (report, junit) = report();
    for text in [report.to_table(), report.to_json(), report.to_html(), junit.to_string()] {
        assert!(text.contains("\\u001b[2J"), "{text}");
        assert!(!text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{text}");
    }
    for text in [report.to_html(), junit.to_string()] {
        assert!(!text.contains("<img") && text.contains("&lt;img src=&quot;x&quot;&gt;&amp;"), "{text}");
    }
}

#[test]
fn json_has_the_counts_and_the_differing_output() {
    let json: Value = serde_json::from_str(&report().0.to_json()).unwrap();
    for (index, verdict) in ["passed", "failed", "errored", "skipped"].into_iter().enumerate() {
        assert_eq!(json["engines"][index][verdict], 1);
        assert_eq!(json["operators"][1]["engines"][index][verdict], 1);
    }
    let problem = &json["engines"][1]["problems"][0];
    assert_eq!(
        [&problem["input"], &problem["expected"], &problem["actual"]],
        [&json!(1), &json!(2), &json!(HOSTILE)]
    );
}

#[test]
fn the_table_and_junit_have_the_counts() {
    let (report, junit) = report();
    let table = report.to_table();
    assert_eq!(
        table.lines().last().unwrap().split_whitespace().collect::<Vec<_>>(),
        ["shy", "0", "0", "0", "1"]
    );
    let suite = r#"<testsuite name="broken" tests="1" failures="0" errors="1" skipped="0">"#;
    assert!(junit.to_string().contains(suite));
}
