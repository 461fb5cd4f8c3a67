//! What every command owes a terminal and a pipe, and the commands for people: `explain`, `repl` and `fmt`.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::json;
use tempfile::TempDir;

/// Clears the screen in two ways, rings the bell and turns the text around.
const HOSTILE: &str = "x\u{1b}[2J\u{9b}2J\u{7}\u{202e}";

struct Run {
    code: i32,
    out: String,
    err: String,
}

fn folder() -> TempDir {
    let layer = json!({"id": HOSTILE, "type": "symbol", "source": "s", "filter": ["!=", ["get", HOSTILE], 0],
        "layout": {"text-field": ["get", "name"], "text-size": ["to-number", ["get", "name"]]}});
    let style =
        json!({"version": 8, "sources": {"s": {"type": "geojson", "data": HOSTILE}}, "layers": [layer]});
    let broken = json!({"version": 8, "sources": {}, "layers": [{"id": HOSTILE, "type": HOSTILE}]});
    let feature = json!({"type": "Feature", "id": HOSTILE, "properties": {"name": HOSTILE, HOSTILE: 1}, "geometry": {"type": "Point", "coordinates": [0, 0]}});
    let case = json!({"id": HOSTILE, "expression": HOSTILE, "inputs": [[{}, {}]],
        "expected": {"compiled": {"result": "success"}, "outputs": [1]}});
    let folder = TempDir::new().unwrap();
    let json = [("style.json", style), ("broken.json", broken), ("data.json", feature), ("case.jsonl", case)];
    let sheets = [
        ("tidy.xgis", "let a = 1\n".into()),
        ("untidy.xgis", "let a=1".into()),
        ("broken.xgis", format!("let {HOSTILE}")),
    ];
    for (name, text) in json.map(|(name, json)| (name, json.to_string())).into_iter().chain(sheets) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// `@` in `line` stands for the hostile text.
fn run_with(folder: &TempDir, line: &str, input: &str, out: Stdio) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
    command.args(line.split(' ').map(|word| word.replace('@', HOSTILE))).current_dir(folder);
    command.env("TERM", "xterm").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    let mut child = command.stdin(Stdio::piped()).stdout(out).stderr(Stdio::piped()).spawn().unwrap();
    // A command that reads no input may have ended already.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), out, err }
}

fn run(folder: &TempDir, line: &str, input: &str) -> Run {
    run_with(folder, line, input, Stdio::piped())
}

#[test]
fn exit_codes_tell_and_no_control_character_comes_out() {
    let (folder, mut problems) = (folder(), Vec::new());
    let input =
        format!(":feature data.json\n:feature\n.name\n:explain\n:as maplibre\n:{HOSTILE}\n{HOSTILE}\n");
    for (line, code) in [
        ("eval .name --feature data.json", 0),
        ("eval @", 1),
        ("eval 1 --zoom @", 2),
        ("eval 1 --dialect @", 2),
        ("@", 2),
        ("check style.json --format json", 0),
        ("check broken.json broken.xgis", 1),
        ("check broken.json --format json", 1),
        ("check @", 2),
        ("apply style.json data.json", 0),
        ("apply style.json data.json --summary", 0),
        ("apply style.json data.json --summary --format json", 0),
        ("apply style.json @", 2),
        ("convert style.json --to mapbox", 0),
        ("convert style.json --to mapbox --format json", 0),
        ("convert broken.xgis --to maplibre", 1),
        ("explain style.json data.json --index 0", 0),
        ("explain style.json data.json --index 0 --layer @", 0),
        ("explain style.json data.json --index 0 --layer @ --svg -", 0),
        ("explain style.json data.json --index 1", 2),
        ("explain style.json --layer @@", 2),
        ("explain missing.json", 2),
        ("explain @", 1),
        ("repl", 1),
        ("fmt tidy.xgis", 0),
        ("fmt broken.xgis", 1),
        ("fmt style.json", 1),
        ("fmt @ broken.xgis", 2),
        ("conformance run case.jsonl", 1),
        ("conformance run case.jsonl --format json", 1),
    ] {
        let ran = run(&folder, line, &input);
        // JSON is data, in which marks of direction are part of names.
        let is_turned =
            ran.err.contains('\u{202e}') || (line.starts_with("explain") && ran.out.contains('\u{202e}'));
        let all = ran.out + &ran.err;
        if ran.code != code || is_turned || all.contains(|c: char| c != '\n' && c.is_control()) {
            problems.push(format!("{line}: exit {}, {all:?}", ran.code));
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = folder();
    for line in [
        "eval 1",
        "check style.json --format json",
        "apply style.json data.json --zoom 1 --summary",
        "convert style.json --from maplibre --to maplibre",
        "explain style.json",
        "repl",
        "fmt -",
        "completions bash",
        "conformance schema",
        "--help",
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let ran = run_with(&folder, line, if line == "repl" { "1\n2\n" } else { "let a=1" }, writer.into());
        assert_eq!((ran.code, &*ran.err), (0, ""), "{line}");
    }
}

#[test]
fn every_command_has_examples_and_is_completed() {
    let folder = folder();
    let scripts = ["bash", "zsh", "fish"].map(|shell| run(&folder, &format!("completions {shell}"), "").out);
    let (mut pending, mut seen) = (vec![String::new()], 0);
    while let Some(path) = pending.pop() {
        let help = run(&folder, &format!("{path}--help"), "").out;
        assert!(help.contains("Examples:\n"), "{path}");
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        for name in listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help") {
            assert!(scripts.iter().all(|script| script.contains(name)), "{name}");
            pending.push(format!("{path}{name} "));
            seen += 1;
        }
    }
    assert!(seen >= 12);
}

#[test]
fn the_repl_keeps_its_state_and_goes_on_after_a_mistake() {
    let input = ":set lanes=2\n:zoom 10\n[\"*\",\n  [\"get\", \"lanes\"], [\"zoom\"]]\n:zom\n:unset lanes\n\
        .lanes ?? 7\n:as maplibre\n:quit\n1\n";
    let ran = run(&folder(), "repl", input);
    assert!(ran.out.starts_with("20\n7\n[\"coalesce\", ") && ran.out.lines().count() == 3, "{}", ran.out);
    assert!(ran.code == 1 && ran.err.contains("did you mean `:zoom`?"), "{}", ran.err);
}

#[test]
fn fmt_replaces_only_what_it_should() {
    let folder = folder();
    let text = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let checked = run(&folder, "fmt --check tidy.xgis untidy.xgis", "");
    assert_eq!((checked.code, &*checked.out, &*text("untidy.xgis")), (1, "untidy.xgis\n", "let a=1"));
    assert_eq!(run(&folder, "fmt broken.xgis untidy.xgis", "").code, 1);
    assert_eq!((text("untidy.xgis"), text("broken.xgis")), (text("tidy.xgis"), format!("let {HOSTILE}")));
    assert_eq!(run(&folder, "fmt --check untidy.xgis", "").code, 0);
    assert_eq!(run(&folder, "fmt -", "let b=2 // two").out, "let b = 2 // two\n");
}
