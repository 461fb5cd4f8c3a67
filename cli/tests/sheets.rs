//! Working on a sheet: `convert --watch`, the REPL's definitions, and the sheets that the manual shows.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn a_watched_sheet_is_built_again_and_a_mistake_keeps_the_last_output() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("map.xgis", "sheet 2\nimport \"inks.xgis\"\nlayer a { type: background | background-color-land }");
    write("inks.xgis", "let land = #111");
    let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
    command.current_dir(&folder).args([
        "convert",
        "map.xgis",
        "--to",
        "maplibre",
        "-o",
        "style.json",
        "--watch",
    ]);
    let mut watcher = Running(command.stderr(Stdio::piped()).spawn().unwrap());
    let ((sender, lines), said) = (mpsc::channel(), BufReader::new(watcher.0.stderr.take().unwrap()));
    std::thread::spawn(move || said.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let style_after = |words: &str| {
        while !lines.recv_timeout(Duration::from_secs(120)).expect(words).contains(words) {}
        fs::read_to_string(folder.path().join("style.json")).unwrap()
    };
    assert!(style_after("Wrote").contains("#111"));
    write("inks.xgis", "let land = #222");
    assert!(style_after("Wrote").contains("#222"));
    write("inks.xgis", "import \"later.xgis\"");
    assert!(style_after("left as it was").contains("#222"));
    write("later.xgis", "let land = #333");
    assert!(style_after("Wrote").contains("#333"));
}

#[test]
fn the_repl_takes_definitions_and_a_sheet() {
    let palette = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/basemap/palette.xgis");
    let entries = format!(
        "let a = 2\nfn twice(x) = x * a\ntwice(4)\nlet a = 3\ntwice(4)\n.none + 1\n:sheet 2\n.none + 1\n\
         let b = unknown\n:load {palette}\nalpha(water, 0.5)\ntwice(.rank)\n:as maplibre\n[\"+\", 1, 1]\n"
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
    command.args(["repl", "-p", "rank=1", "--config", "theme=dark"]);
    let mut repl =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    repl.stdin.take().unwrap().write_all(entries.as_bytes()).unwrap();
    let output = repl.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(out, "8\n12\n1\n\"rgba(16,48,74,0.5)\"\n3\n[\"*\", [\"get\", \"rank\"], 3]\n2\n", "{err}");
    assert_eq!(err.matches("error").count(), 2, "{err}");
}

#[test]
fn the_sheets_of_the_manual_and_the_examples_are_tidy_and_have_no_warning() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folder = tempfile::tempdir().unwrap();
    let mut files =
        Vec::from_iter(fs::read_dir(root.join("examples/basemap")).unwrap().map(|it| it.unwrap().path()));
    let mut maps = vec![root.join("examples/basemap/basemap.xgis")];
    for page in ["sheets.md", "tutorial.md"] {
        let text = fs::read_to_string(root.join("docs").join(page)).unwrap();
        let blocks: Vec<_> =
            text.split("```xgis\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
        let path = folder.path().join(page).with_extension("xgis");
        fs::write(&path, blocks.join("\n")).unwrap();
        files.push(path.clone());
        maps.push(path);
    }
    let run = |command: &[&str], files: &[_]| {
        Command::new(env!("CARGO_BIN_EXE_isogloss")).args(command).args(files).output().unwrap()
    };
    let (checked, formatted) = (run(&["check"], &maps), run(&["fmt", "--check"], &files));
    let said = String::from_utf8([checked.stdout, checked.stderr, formatted.stdout].concat()).unwrap();
    assert_eq!(said, "3 files checked: 0 errors, 0 warnings\n");
}
