//! The runner, on outside engines that are right, wrong, dead, slow and garbled.
#![cfg(unix)]

use std::fs;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use isogloss_conformance::{Answer, Case, Contestant, Engine, Error, OutsideEngine, Report, Run};
use serde_json::{Value, json};

const ONE: &str = r#"echo '{"compiled":{"result":"success"},"outputs":[1]}'"#;

fn case(id: &str) -> Case {
    let expected = Answer::success(vec![json!(1)]).to_json();
    Case::from_json(json!({"id": id, "expression": ["abs", 1], "inputs": [[{}, {}]], "expected": expected}))
        .unwrap()
}

/// A shell script that answers rightly, but does `misdeed` on a case whose id has "odd" in it.
fn engine_that(misdeed: &str) -> OutsideEngine {
    outside(&format!(r#"while read -r line; do case "$line" in *odd*) {misdeed};; *) {ONE};; esac; done"#))
}

fn outside(command: &str) -> OutsideEngine {
    OutsideEngine::new(command).with_timeout(Duration::from_secs(1))
}

fn judge(run: &Run, engine: OutsideEngine, ids: &[&str]) -> Result<Report, Error> {
    run.judge(ids.iter().map(|id| Ok(case(id))), &mut [Contestant::new("engine", engine)], |_| {})
}

/// Passed, failed, errored, skipped.
fn counts(engine: OutsideEngine, ids: &[&str]) -> [usize; 4] {
    let counts = judge(&Run::default(), engine, ids).unwrap().engines()[0].counts;
    [counts.passed, counts.failed, counts.errored, counts.skipped]
}

const IDS: [&str; 5] = ["odd-1", "a", "odd-2", "b", "c"];

#[test]
fn right_wrong_and_skipped_answers_are_counted_apart() {
    assert_eq!(counts(engine_that(ONE), &IDS), [5, 0, 0, 0]);
    assert_eq!(counts(engine_that(&ONE.replace('1', "2")), &IDS), [3, 2, 0, 0]);
    assert_eq!(counts(engine_that(r#"echo '{"skipped":"no"}'"#), &IDS), [3, 0, 0, 2]);
}

#[test]
fn a_fault_costs_its_own_case_only() {
    let twice = r#"printf '{"skipped":"a"}\n{"skipped":"b"}\n'"#;
    let misnamed = r#"echo '{"id":"other","skipped":"a"}'"#;
    for misdeed in [
        "exit 3",
        "sleep 60 & exit",
        "echo nonsense",
        "echo '[]'",
        r"printf '\377\n'",
        "yes",
        "cat /dev/zero",
        twice,
        misnamed,
    ] {
        assert_eq!(counts(engine_that(misdeed), &IDS), [3, 0, 2, 0], "{misdeed}");
    }
}

#[test]
fn a_hang_costs_its_own_case_only() {
    assert_eq!(counts(engine_that("sleep 60"), &IDS), [3, 0, 2, 0]);
}

#[test]
fn many_hard_cases_in_a_row_do_not_condemn_an_engine() {
    let ids = [&["odd"; 25][..], &["a"]].concat();
    assert_eq!(counts(engine_that("exit 1"), &ids), [1, 0, 25, 0]);
}

#[test]
fn slowness_and_chatter_on_standard_error_are_no_faults() {
    assert_eq!(counts(engine_that(&format!("sleep 0.3; echo; {ONE}")), &IDS), [5, 0, 0, 0]);
    assert_eq!(counts(engine_that(&format!("head -c 300000 /dev/zero >&2; {ONE}")), &IDS), [5, 0, 0, 0]);
}

#[test]
fn an_engine_that_never_answers_is_given_up_on() {
    for (command, most_starts) in [("sleep 60", 2), ("exit 1", 11), ("no-such-program", 11), ("yes", 11)] {
        let log = tempfile::NamedTempFile::new().unwrap();
        let engine = outside(&format!("echo >> '{}'; {command}", log.path().display()));
        assert_eq!(counts(engine, &["a"; 200]), [0, 0, 200, 0], "{command}");
        assert_eq!(fs::read(log.path()).unwrap().len(), most_starts, "{command}");
    }
}

#[test]
fn a_crash_is_reported_with_its_last_words() {
    let answer = engine_that("echo out of cheese >&2; exit 3").answer(&case("odd"));
    assert_eq!(answer, Answer::errored("stopped without answering (exit status: 3; out of cheese)"));
}

#[test]
fn cases_sent_ahead_keep_their_answers_across_a_crash() {
    let answers = engine_that("exit 1").answer_all(&IDS.map(case));
    assert_eq!(answers.iter().map(Answer::is_success).collect::<Vec<_>>(), [false, true, false, true, true]);
}

#[test]
fn an_engine_never_sees_what_is_expected() {
    let log = tempfile::NamedTempFile::new().unwrap();
    counts(engine_that(&format!(r#"echo "$line" > '{}'; {ONE}"#, log.path().display())), &["odd"]);
    let seen: Value = serde_json::from_slice(&fs::read(log.path()).unwrap()).unwrap();
    assert_eq!(seen, json!({"id": "odd", "expression": ["abs", 1], "inputs": [[{}, {}]]}));
}

#[test]
fn no_grandchild_outlives_the_run() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let spawn = format!("trap '' TERM HUP; sleep 60 & echo $! > '{}'; {ONE}", log.path().display());
    assert_eq!(counts(engine_that(&spawn), &["odd"]), [1, 0, 0, 0]);
    let id = fs::read_to_string(log.path()).unwrap();
    let is_alive = || {
        let is_zombie =
            fs::read_to_string(format!("/proc/{}/stat", id.trim())).is_ok_and(|stat| stat.contains(") Z"));
        !is_zombie
            && Command::new("sh").args(["-c", &format!("kill -0 {id}")]).output().unwrap().status.success()
    };
    let started = Instant::now();
    while is_alive() {
        assert!(started.elapsed() < Duration::from_secs(10), "process {id} lives on");
        sleep(Duration::from_millis(10));
    }
}

#[test]
fn only_new_failures_fail_a_run() {
    let mut run = Run::default();
    run.known_failures = ["odd-1", "a"].map(String::from).into();
    let report = judge(&run, engine_that("exit 1"), &IDS).unwrap();
    assert!(!report.is_clean());
    assert_eq!((report.engines()[0].known, &report.engines()[0].fixed[..]), (1, &["a".to_owned()][..]));
    run.known_failures.insert("odd-2".into());
    assert!(judge(&run, engine_that("exit 1"), &IDS).unwrap().is_clean());
}

#[test]
fn filters_select_cases_and_must_leave_some() {
    let selected = |dialect: &str, operator: &str, id: &str| {
        let mut run = Run::default();
        (run.dialects, run.operators, run.ids) =
            (vec![dialect.into()], vec![operator.into()], vec![id.into()]);
        judge(&run, engine_that(ONE), &IDS).map(|report| report.cases()).map_err(|error| error.to_string())
    };
    let nothing = Err("none of the 5 cases matches the filters".to_owned());
    assert_eq!(selected("maplibre", "abs", "odd"), Ok(2));
    assert_eq!(selected("harp", "abs", "odd"), nothing);
    assert_eq!(selected("maplibre", "ceil", "odd"), nothing);
}
