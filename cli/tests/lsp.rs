//! The language server, driven as an editor drives it.

use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value as Json, json};

const PALETTE: &str = "sheet 2\n\nlet land = #eee\nlet water = darken(land, 0.2)\nlet sizes = {big: 2}\n";
const MAP: &str = r#"sheet 2
import "./päl ette.xgis"
source s { type: geojson, data: "harbour.geojson" }
preset thin(width) { type: line source: s | line-width-[width] }
layer "🌊 {water}" { | apply-thin(1) line-color-water }
layer b { filter: .name == "🌊" | apply-thin(2) line-color-[mix(water, red-500)] }
"#;

struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    folder: tempfile::TempDir,
    /// The open document's name and text.
    open: (String, String),
}

impl Editor {
    fn start() -> Editor {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("päl ette.xgis"), PALETTE).unwrap();
        std::fs::write(folder.path().join("map.xgis"), MAP).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
        command.args(["lsp", "--data", concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/harbour.geojson")]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let mut editor = Editor { server, input, output, folder, open: Default::default() };
        editor.request("initialize", json!({"capabilities": {}}));
        editor.notify("initialized", json!({}));
        editor
    }

    fn uri(&self) -> String {
        let path = self.folder.path().join(&self.open.0).display().to_string();
        format!(
            "file:///{}",
            path.replace('\\', "/").trim_start_matches('/').replace(' ', "%20").replace('ä', "%C3%A4")
        )
    }

    fn notify(&mut self, method: &str, params: Json) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    fn request(&mut self, method: &str, params: Json) -> Json {
        Message::from(Request::new(1.into(), method.into(), params)).write(&mut self.input).unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.output).unwrap().unwrap() {
                return response.response_result.unwrap_or_else(|error| json!({"error": error.message}));
            }
        }
    }

    /// Opens a text, and gives its problems.
    fn open(&mut self, name: &str, text: &str) -> Json {
        self.open = (name.into(), text.into());
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": self.uri(), "text": text}}));
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Notification(notice) if notice.params["uri"] == self.uri() => {
                    return notice.params["diagnostics"].clone();
                }
                _ => {}
            }
        }
    }

    /// The position just after the first `text`.
    fn after(&self, text: &str) -> Json {
        let before = &self.open.1[..self.open.1.find(text).unwrap() + text.len()];
        json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
    }

    fn ask(&mut self, what: &str, after: &str, mut more: Json) -> Json {
        let position = self.after(after);
        (more["textDocument"], more["range"]) =
            (json!({"uri": self.uri()}), json!({"start": position, "end": position}));
        more["position"] = position;
        self.request(&format!("textDocument/{what}"), more)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[test]
fn a_problem_is_placed_by_utf16_units_and_has_its_fix() {
    let mut editor = Editor::start();
    assert_eq!(editor.open("map.xgis", MAP), json!([]));
    let problems = editor.open("map.xgis", &MAP.replace("mix(water", "mix(watr"));
    let range = json!({"start": editor.after("mix("), "end": editor.after("watr")});
    assert_eq!((&problems[0]["range"], &problems[1]), (&range, &Json::Null));
    let fixes = editor.ask("codeAction", "watr", json!({}));
    assert_eq!(fixes[0]["edit"]["changes"][editor.uri()], json!([{"range": range, "newText": "water"}]));
    editor.open("style.json", r#"{"version": 8, "sources": {}, "layers": [{"id": "é", "type": "background", "paint": {"background-colr": "red"}}]}"#);
    assert_eq!(editor.ask("codeAction", "colr", json!({}))[0]["title"], "Write \"background-color\"");
    assert_eq!(editor.ask("documentSymbol", "", json!({}))[0]["name"], "é");
    assert!(editor.request("shutdown", Json::Null).is_null());
    editor.notify("exit", Json::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn names_are_followed_and_renamed_across_imports() {
    let mut editor = Editor::start();
    editor.open("päl ette.xgis", PALETTE);
    let (palette, renamed) = (editor.uri(), editor.ask("rename", "let wat", json!({"newName": "sea"})));
    assert!(editor.ask("rename", "let wat", json!({"newName": "land"}))["error"].is_string());
    editor.open("map.xgis", MAP);
    let ends: Vec<_> = renamed["changes"][editor.uri()]
        .as_array()
        .unwrap()
        .iter()
        .map(|edit| edit["range"]["end"].clone())
        .collect();
    assert_eq!(ends, ["{water", "color-water", "mix(water"].map(|text| editor.after(text)));
    assert_eq!(renamed["changes"][&palette].as_array().unwrap().len(), 1);
    assert_eq!(editor.ask("definition", "color-wat", json!({}))["uri"], palette);
    assert_eq!(editor.ask("references", "preset th", json!({})).as_array().unwrap().len(), 2);
    assert_eq!(editor.ask("definition", "[wid", json!({}))["range"]["end"], editor.after("thin(width"));
}

#[test]
fn hover_swatches_outline_and_formatting() {
    let mut editor = Editor::start();
    editor.open("map.xgis", MAP);
    for (after, words) in [
        ("mix(wat", "#bbbbbb"),
        ("[mi", "mix(a, b"),
        ("line-wi", "1 by default"),
        ("layer b", "\"line-width\": 2"),
    ] {
        let said = editor.ask("hover", after, json!({}))["contents"]["value"].to_string();
        assert!(said.replace("\\\"", "\"").contains(words), "{after}: {said}");
    }
    let swatches = editor.ask("documentColor", "", json!({}));
    assert_eq!((&swatches[0]["range"]["end"], &swatches[1]), (&editor.after("red-500"), &Json::Null));
    assert_eq!(editor.ask("documentSymbol", "", json!({}))[1]["name"], "thin");
    assert!(
        editor.ask("formatting", "", json!({}))[0]["newText"]
            .as_str()
            .unwrap()
            .contains("layer b {\n  filter:")
    );
}

#[test]
fn completion_works_in_a_text_that_does_not_parse() {
    let mut editor = Editor::start();
    let layer = r#"{"version": 8, "layers": [{"type": "fill", "#;
    for (name, start, typed, wanted, unwanted) in [
        ("map.xgis", MAP, "pre", "preset", "water"),
        ("map.xgis", MAP, "layer c {\n  type: ", "fill", "water"),
        ("map.xgis", MAP, "layer c {\n  | apply-thin(1) line-c", "line-cap-round", "fill-color"),
        ("map.xgis", MAP, "layer c {\n  | line-color-w", "line-color-water", "water"),
        ("map.xgis", MAP, "preset c(size) {\n  | line-width-[max(s", "size", "line-width"),
        ("map.xgis", MAP, "layer c {\n  | line-color-[dar", "darken", "width"),
        ("map.xgis", MAP, "let n = sizes.", "big", "kind"),
        ("map.xgis", MAP, "layer c {\n  filter: .", "kind", "big"),
        ("map.xgis", MAP, "layer c {\n  filter: .kind in [\"f", "ferry", "kind"),
        ("style.json", layer, "\"paint\": {\"", "fill-color", "line-color"),
        ("style.json", layer, "\"filter\": [\"", "to-number", "kind"),
        ("style.json", layer, "\"filter\": [\"==\", [\"get\", \"kind\"], \"", "ferry", "kind"),
    ] {
        let text = format!("{start}{typed}");
        editor.open(name, &text);
        let offers = editor.ask("completion", &text, json!({}));
        let has = |label: &str| offers["items"].as_array().unwrap().iter().any(|item| item["label"] == label);
        assert_eq!((has(wanted), has(unwanted)), (true, false), "{typed}");
    }
}
