//! `isogloss conformance`, from flags to exit code.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const BINARY: &str = env!("CARGO_BIN_EXE_isogloss");

fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(folder).arg("conformance").args(arguments).stdin(Stdio::null());
    command
}

/// The exit code, and what was printed.
fn conformance(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let output = command(folder, arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

/// A folder whose `cases.jsonl` has a right case and a wrong one.
fn folder_of_cases() -> tempfile::TempDir {
    let case = |id, sum| {
        let expected = json!({"compiled": {"result": "success"}, "outputs": [sum]});
        json!({"id": id, "expression": ["+", 1, 2], "inputs": [[{}, {}]], "expected": expected})
    };
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("cases.jsonl"), format!("{}\n{}\n", case("right", 3), case("wrong", 4)))
        .unwrap();
    folder
}

#[test]
fn the_built_in_engine_answers_the_same_through_the_protocol() {
    let folder = folder_of_cases();
    let piped = format!("piped='{BINARY}' conformance engine");
    let arguments = ["run", ".", "--engine", "isogloss", "--engine", &piped, "--format", "json"];
    let (code, printed) = conformance(folder.path(), &arguments);
    let report: Value = serde_json::from_str(&printed).unwrap();
    let counts =
        |engine: &Value| json!([engine["name"], engine["passed"], engine["failed"], engine["errored"]]);
    assert_eq!(code, 1);
    assert_eq!(counts(&report["engines"][0]), json!(["isogloss", 1, 1, 0]));
    assert_eq!(counts(&report["engines"][1]), json!(["piped", 1, 1, 0]));
}

#[test]
fn exit_codes_tell_findings_from_bad_usage() {
    let folder = folder_of_cases();
    for (arguments, expected) in [
        ("run --dialect harp --operator clamp", 0),
        ("run cases.jsonl --id right", 0),
        ("run cases.jsonl --convert-to klingon", 2),
        ("run cases.jsonl --save-failures known.txt", 1),
        ("run cases.jsonl --known-failures known.txt", 0),
        ("run cases.jsonl --id nothing", 2),
        ("run known.txt", 2),
        ("run cases.jsonl --engine nameless", 2),
        ("run cases.jsonl --engine a=true --engine a=true", 2),
        ("run cases.jsonl --html no/such/folder.html", 2),
        ("fuzz --dialect maplibre", 2),
        ("fuzz --dialect maplibre --engine dead=true", 2),
        ("fuzz --dialect maplibre --engine isogloss --count 50", 0),
    ] {
        let (code, printed) = conformance(folder.path(), &arguments.split(' ').collect::<Vec<_>>());
        assert_eq!(code, expected, "{arguments}: {printed}");
    }
}

#[test]
fn a_run_in_which_an_engine_skips_every_case_is_no_success() {
    let folder = folder_of_cases();
    let idle = r#"idle=while read -r case; do echo '{"skipped": "not mine"}'; done"#;
    for (arguments, expected) in [
        (&["run", "cases.jsonl", "--engine", idle][..], 2),
        (&["run", "cases.jsonl", "--id", "right", "--engine", "isogloss", "--engine", idle], 2),
        (&["run", "cases.jsonl", "--engine", "isogloss", "--engine", idle], 1),
        (&["fuzz", "--dialect", "harp", "--count", "5", "--engine", idle], 2),
        (&["fuzz", "--dialect", "harp", "--count", "5", "--engine", idle, "--engine", "isogloss"], 2),
    ] {
        let (code, printed) = conformance(folder.path(), arguments);
        assert!(code == expected && printed.contains("not mine"), "{arguments:?} gave {code}: {printed}");
    }
}

#[test]
fn converted_cases_reach_the_engine_and_the_rest_are_skipped_with_a_reason() {
    let folder = folder_of_cases();
    let refused = json!({"expression": ["+", "a"], "expected": {"compiled": {"result": "error"}}});
    let expected = json!({"compiled": {"result": "success"}, "outputs": [0]});
    let foreign = json!({"expression": ["line-progress"], "inputs": [[{}, {}]], "expected": expected});
    fs::write(folder.path().join("more.jsonl"), format!("{refused}\n{foreign}\n")).unwrap();
    let engine = format!("seen=tee seen.txt | '{BINARY}' conformance engine");
    let arguments = [
        "run",
        ".",
        "--dialect",
        "maplibre",
        "--convert-to",
        "harp",
        "--engine",
        &engine,
        "--format",
        "json",
    ];
    let report: Value = serde_json::from_str(&conformance(folder.path(), &arguments).1).unwrap();
    let counts = ["passed", "failed", "errored", "skipped"].map(|count| &report["engines"][0][count]);
    assert_eq!(json!(counts), json!([1, 1, 0, 2]));
    let reasons = report["engines"][0]["skips"].to_string();
    assert!(reasons.contains("refused") && reasons.contains("line-progress"), "{reasons}");
    let seen = fs::read_to_string(folder.path().join("seen.txt")).unwrap();
    assert!(!seen.is_empty() && seen.lines().all(|line| line.contains(r#""dialect":"harp""#)), "{seen}");
}

#[test]
fn a_planted_fault_is_shrunk_and_saved_for_replay() {
    let folder = tempfile::tempdir().unwrap();
    // The faulty engine rounds up where it should round down.
    let script = format!(
        r#"while IFS= read -r line; do
             while :; do case "$line" in *'"floor"'*) line="${{line%%'"floor"'*}}\"ceil\"${{line#*'"floor"'}}";; *) break;; esac; done
             printf '%s\n' "$line"
           done | '{BINARY}' conformance engine"#
    );
    let faulty = format!("faulty={script}");
    let fuzz =
        ["fuzz", "--dialect", "maplibre", "--engine", &faulty, "--engine", "isogloss", "-o", "found.jsonl"];
    let (code, printed) = conformance(folder.path(), &fuzz);
    assert_eq!(code, 1, "{printed}");
    let found: Value =
        serde_json::from_slice(&fs::read(folder.path().join("found.jsonl")).unwrap()).expect(&printed);
    assert!(found["expression"][0] == "floor" && found["expression"][1].is_number(), "{found}");
    assert_eq!(conformance(folder.path(), &["run", "found.jsonl"]).0, 0);
    assert_eq!(conformance(folder.path(), &["run", "found.jsonl", "--engine", &faulty]).0, 1);
}

#[test]
#[cfg(target_os = "linux")]
fn an_engine_does_not_outlive_a_runner_that_is_killed() {
    let folder = folder_of_cases();
    let wait_until = |what: &str, condition: &dyn Fn() -> bool| {
        let started = Instant::now();
        while !condition() {
            assert!(started.elapsed() < Duration::from_secs(20), "{what}");
            sleep(Duration::from_millis(10));
        }
    };
    let id = || fs::read_to_string(folder.path().join("id")).unwrap_or_default();
    let arguments =
        ["run", "cases.jsonl", "--timeout", "60", "--engine", "stuck=sleep 60 & echo $! > id; wait"];
    let mut runner = command(folder.path(), &arguments).spawn().unwrap();
    wait_until("the engine never started", &|| id().ends_with('\n'));
    runner.kill().unwrap();
    runner.wait().unwrap();
    let state = || fs::read_to_string(format!("/proc/{}/stat", id().trim()));
    wait_until("the engine lives on", &|| state().ok().is_none_or(|state| state.contains(") Z")));
}
