//! Reading case files, and serving the protocol.

use std::fs;
use std::path::Path;

use isogloss_conformance::{Answer, CASE_SCHEMA, Case, FORMAT_VERSION, read_cases, serve};
use serde_json::{Value, json};

const CASE: &str = r#"{"expression": 1, "expected": {"compiled": {"result": "success"}}}"#;

fn read(path: &Path) -> Result<Vec<Case>, String> {
    read_cases(path).collect::<Result<_, _>>().map_err(|error| error.to_string())
}

#[test]
fn a_folder_gives_its_fixtures_and_lines_in_order() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("abs/basic")).unwrap();
    fs::write(folder.path().join("abs/basic/test.json"), CASE).unwrap();
    fs::write(folder.path().join("more.jsonl"), format!("{CASE}\r\n\n{CASE}")).unwrap();
    fs::write(folder.path().join("LICENSE.txt"), "not a case").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("abs/loop")).unwrap();
    let cases = read(folder.path()).unwrap();
    let found: Vec<_> = cases.iter().map(|case| (case.id(), case.tolerance().relative)).collect();
    assert_eq!(found, [("abs/basic", 2e-5), ("more.jsonl:1", 1e-9), ("more.jsonl:3", 1e-9)]);
}

#[test]
fn any_unicode_encoding_and_comments_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cases.jsonl");
    let text = format!("\u{feff}// a remark\r\n{} // another\r\n", CASE.replace('1', "\"東京\""));
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        fs::write(&file, bytes).unwrap();
        assert_eq!(read(&file).unwrap()[0].expression(), "東京");
    }
    fs::write(&file, [CASE.as_bytes(), b"\n\"caf\xe9\"\n"].concat()).unwrap();
    assert!(read(&file).unwrap_err().contains("cases.jsonl:2: "));
}

#[test]
fn a_malformed_case_is_reported_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cases.jsonl");
    for (line, reason) in [
        (r#"{"expression": "#, "not JSON"),
        ("[]", "must be a JSON object"),
        ("{}", "no `expression`"),
        (r#"{"expression": 1}"#, "no `expected`"),
        (r#"{"expression": 1, "version": 2}"#, "has version 2"),
        (r#"{"expression": 1, "role": "paint"}"#, "unknown role"),
        (r#"{"expression": 1, "inputs": [[{}]]}"#, "`inputs[0]` must be a pair"),
        (r#"{"expression": 1, "tolerance": {"relative": -1}}"#, "`tolerance.relative`"),
        (r#"{"expression": 1, "expected": {"outputs": []}}"#, "`compiled.result`"),
        (r#"{"expression": 1, "expected": {"compiled": {"result": "success"}, "outputs": [1]}}"#, "0 inputs"),
    ] {
        fs::write(&file, format!("{CASE}\n\n{line}\n")).unwrap();
        let error = read(&file).unwrap_err();
        assert!(error.contains("cases.jsonl:3: ") && error.contains(reason), "{error}");
    }
    let fixture = folder.path().join("test.json");
    fs::write(&fixture, "{\n  \"expression\": ]\n}").unwrap();
    assert!(read(&fixture).unwrap_err().contains("test.json:2: "));
}

#[test]
fn a_path_without_cases_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    assert!(read(folder.path()).unwrap_err().contains("holds no cases"));
    assert!(read(&folder.path().join("missing")).unwrap_err().contains("no such file"));
}

#[test]
fn the_schema_has_the_format_s_version() {
    let schema: Value = serde_json::from_str(CASE_SCHEMA).unwrap();
    assert_eq!(schema["properties"]["version"]["const"], FORMAT_VERSION);
}

#[test]
fn serving_survives_any_line() {
    let deep = format!(r#"{{"expression": {}}}"#, "[".repeat(100_000));
    let lines: [&[u8]; 8] = [
        b"nonsense",
        b"\xff",
        b"[]",
        br#"{"expression": "panic"}"#,
        &vec![b'x'; 17 << 20],
        deep.as_bytes(),
        b" ",
        br#"{"expression": 7, "expected": "ignored"}"#,
    ];
    let mut engine = |case: &Case| {
        assert_ne!(case.expression(), "panic");
        Answer::success(vec![case.expression().clone()])
    };
    let mut output = Vec::new();
    serve(&mut engine, &lines.join(&b'\n')[..], &mut output).unwrap();
    let answers: Vec<Value> =
        output.trim_ascii().split(|byte| *byte == b'\n').flat_map(serde_json::from_slice).collect();
    assert_eq!(answers.len(), 7);
    assert!(answers[..5].iter().all(|answer| answer["error"].is_string()), "{answers:?}");
    assert_eq!(answers[5]["compiled"]["result"], "error");
    assert_eq!(answers[6]["outputs"], json!([7]));
}

#[test]
fn the_manual_s_case_and_adapter_are_real() {
    let manual = include_str!("../../docs/conformance.md");
    assert!(manual.contains(include_str!("../adapters/minimal.mjs")));
    let line = manual.lines().skip_while(|line| *line != "```json").nth(1).unwrap();
    assert_eq!(Case::from_json(serde_json::from_str(line).unwrap()).unwrap().id(), "sum");
}
