//! A document reads only its own parts.

use std::collections::HashMap;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use isogloss::check::CheckOptions;
use isogloss::dialect::Includes;
use isogloss::limits::{MAX_INCLUDED_FILES, MAX_SOURCE_BYTES};
use isogloss::{Loader, ReadOptions, Registry, Source, Span, Style};
use serde_json::json;
use tempfile::TempDir;

const BASE: &str =
    r#"{"styles": {"s": [{"id": "road", "layer": "roads", "technique": "solid-line", "color": "red"}]}}"#;

fn extending(reference: impl AsRef<Path>) -> String {
    json!({"extends": reference.as_ref().to_str(), "styles": {}}).to_string()
}

/// `base.json` lies outside `themes/`, and `themes/day.json` and `themes/more/night.json` inside.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("themes/more")).unwrap();
    for (name, text) in [
        ("base.json", BASE),
        ("themes/day.json", BASE),
        ("themes/more/night.json", &extending("../day.json")),
        ("point.json", r#"{"type": "Point", "coordinates": [0, 0]}"#),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// How many layers it has, or its errors.
fn read(source: &Source, loader: Loader) -> Result<usize, String> {
    let style = Style::read(source, &Registry::default(), &ReadOptions::new().loader(loader));
    style.map(|style| style.model().layers.len()).map_err(|errors| errors.to_string())
}

#[track_caller]
fn assert_refused(result: Result<usize, String>, reason: &str) {
    assert!(result.as_ref().is_err_and(|errors| errors.contains(reason)), "{result:?}");
}

/// Whether it succeeded, and all that it printed.
fn run(folder: &TempDir, arguments: &str, input: &str) -> (bool, String) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_isogloss"))
        .args(arguments.split(' '))
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

const COMMANDS: [&str; 6] = [
    "check @ --target maplibre-js --oldest",
    "check @ --format json",
    "apply @ point.json",
    "explain @ --layer road",
    "convert @ --to maplibre --lossy --verify point.json",
    "convert @ --to utility --lossy --format json",
];

#[test]
fn a_theme_on_disk_extends_one_in_a_parent_folder() {
    let folder = folder();
    let night = folder.path().join("themes/more/night.json");
    assert_eq!(Style::open(&night).unwrap().model().layers.len(), 1);
    assert_refused(read(&Source::read(&night).unwrap(), Loader::off()), "switched off");
    for command in COMMANDS {
        let (is_success, printed) = run(&folder, &command.replace('@', "themes/more/night.json"), "");
        assert!(is_success, "{command}: {printed}");
    }
}

#[test]
fn text_from_no_file_includes_none_whatever_its_name() {
    let folder = folder();
    let text = extending(folder.path().join("base.json"));
    assert!(Style::parse(&text).unwrap_err().to_string().contains("came from no file"));
    let name = folder.path().join("themes/day.json").display().to_string();
    for source in [Source::new(&name, &text), Source::decode(&name, text.as_bytes()).unwrap()] {
        assert_refused(read(&source, Loader::default()), "came from no file");
        assert_eq!(read(&source, Loader::anywhere()), Ok(1));
    }
}

#[test]
fn standard_input_includes_files_only_with_the_flag() {
    let (folder, text) = (folder(), extending("base.json"));
    for command in COMMANDS.map(|command| command.replace('@', "-")) {
        let (is_success, printed) = run(&folder, &command, &text);
        assert!(!is_success && printed.contains("--allow-includes"), "{command}: {printed}");
        let (is_success, printed) = run(&folder, &format!("{command} --allow-includes"), &text);
        assert!(is_success, "{command}: {printed}");
    }
    assert!(run(&folder, "check --allow-includes=themes -", &extending("day.json")).0);
    assert!(!run(&folder, "check --allow-includes=themes -", &extending("../base.json")).0);
    #[cfg(unix)]
    assert!(run(&folder, "check /dev/stdin", &text).1.contains("came from no file"));
}

#[test]
fn a_confined_loader_does_not_leave_its_folder() {
    let folder = folder();
    let (root, themes) = (folder.path(), folder.path().join("themes"));
    let confined =
        |reference: &Path| read(&Source::new("upload", extending(reference)), Loader::within(&themes));
    assert_eq!(confined("more/night.json".as_ref()), Ok(1));
    assert_eq!(confined(&themes.join("day.json")), Ok(1));

    fs::create_dir(root.join("themes-2")).unwrap();
    fs::write(root.join("themes-2/day.json"), BASE).unwrap();
    fs::write(themes.join("middle.json"), extending("../base.json")).unwrap();
    let mut escapes =
        ["../base.json", "more/../../base.json", "../gone.json", "../themes-2/day.json", "middle.json"]
            .map(PathBuf::from)
            .to_vec();
    #[cfg(unix)]
    for (target, link, reference) in
        [("../base.json", "link.json", "link.json"), ("..", "up", "up/base.json")]
    {
        std::os::unix::fs::symlink(target, themes.join(link)).unwrap();
        escapes.push(reference.into());
    }
    for reference in escapes {
        let errors = confined(&reference).unwrap_err();
        assert!(errors.contains("no such file in the folder"), "{errors}");
        assert!(!errors.contains(root.to_str().unwrap()), "{errors}");
    }
    assert_refused(confined(&root.join("base.json")), "no such file in the folder");
    let on_disk = Source::read(themes.join("middle.json")).unwrap();
    assert_refused(read(&on_disk, Loader::within(&themes)), "no such file in the folder");
}

fn in_memory(files: &[(&str, &[u8])]) -> Loader {
    let files: HashMap<PathBuf, Vec<u8>> =
        files.iter().map(|&(name, bytes)| (name.into(), bytes.into())).collect();
    Loader::from_fn(move |path| files.get(path).cloned().ok_or(ErrorKind::NotFound.into()))
}

#[test]
fn a_host_gives_files_from_memory() {
    let (middle, cycle) = (extending("./base.json"), extending("x/../cycle.json"));
    let loader = in_memory(&[
        ("common/middle.json", middle.as_bytes()),
        ("common/base.json", BASE.as_bytes()),
        ("themes/cycle.json", cycle.as_bytes()),
    ]);
    let theme = |reference: &Path| Source::new("themes/night.json", extending(reference));
    let night = theme("../common/middle.json".as_ref());
    assert_eq!(read(&night, loader.clone()), Ok(1));
    assert_refused(read(&theme("cycle.json".as_ref()), loader.clone()), "extends itself");
    let folder = folder();
    assert_refused(read(&theme(&folder.path().join("base.json")), loader.clone()), "cannot be read");

    // To judge a theme for MapLibre, `check` converts it, which reads it again.
    let options = CheckOptions::new().reading(ReadOptions::new().loader(loader));
    let found =
        isogloss::check(&night, &Registry::default(), &options.target("maplibre-js".parse().unwrap()));
    assert!(!found.iter().any(|diagnostic| diagnostic.is_error()), "{found:?}");
}

#[test]
fn a_dialect_reads_bytes_beside_the_document_that_names_them() {
    let loader = in_memory(&[("parts/a.txt", b"dot.png"), ("parts/dot.png", b"\x89PNG\0")]);
    let main = Source::new("main", "parts/a.txt");
    let mut includes = Includes::new(&loader, &main);
    let part = includes.document(main.text(), main.span(), |_| Ok(())).unwrap();
    assert_eq!(includes.bytes(part.text(), part.span()).unwrap(), b"\x89PNG\0");
    assert!(
        includes.bytes("https://example.com/a.png", part.span()).unwrap_err().message().contains("network")
    );

    let error = (0..MAX_INCLUDED_FILES).find_map(|_| includes.bytes("parts/dot.png", Span::default()).err());
    assert!(error.unwrap().message().contains("limit of 4096"));

    let again = Includes::new(&loader, &main).document(main.text(), main.span(), |_| Ok(())).unwrap();
    assert_eq!(again.span(), part.span(), "a second reading must not add a second copy");
}

#[test]
fn a_file_that_is_no_theme_is_named_and_never_quoted() {
    let folder = folder();
    fs::write(folder.path().join("theme.json"), extending("private")).unwrap();
    let contents: [&[u8]; 14] = [
        b"hush:x:0:0\n",
        b"hush \xe9\xe9",
        b"\0\x01hush",
        br#""hush""#,
        br#"["hush"]"#,
        br#"{"hush": 1, "hush": 2}"#,
        br#"{"token": "hush""#,
        br#"{"url": "https://user:hush@host"}"#,
        br#"{"extends": "./hush", "compilerOptions": {}}"#,
        br#"{"$schema": "hush", "definitions": {"hush": {"type": "object"}}}"#,
        br#"{"styles": ["hush.css"]}"#,
        br#"{"styles": "hush"}"#,
        br#"{"lights": [], "token": "hush"}"#,
        br#"{"version": 8, "name": "hush", "sky": {}, "layers": []}"#,
    ];
    for content in contents {
        fs::write(folder.path().join("private"), content).unwrap();
        for command in COMMANDS {
            let (is_success, printed) = run(&folder, &command.replace('@', "theme.json"), "");
            assert!(!is_success && printed.contains("`private` is not included"), "{command}: {printed}");
            assert!(!printed.contains("hush") && !printed.contains("0xE9"), "{command}: {printed}");
        }
    }
}

#[test]
fn a_theme_may_be_any_part_of_one() {
    for part in [
        json!({}),
        json!({"$schema": "theme.schema.json", "lights": [], "fog": {}}),
        json!({"extends": {}}),
        json!({"name": "palette", "definitions": {"ink": {"type": "color", "value": "red"}}}),
        json!({"name": "palette", "definitions": {"ink": "red"}}),
        json!({"name": "sky", "clearColor": "red"}),
        json!({"name": "none", "styles": {"s": []}}),
        json!({"name": "flat", "styles": [{"styleSet": "s", "technique": "line"}]}),
    ] {
        let loader = in_memory(&[("part", part.to_string().as_bytes())]);
        assert!(read(&Source::new("main", extending("part")), loader).is_ok(), "{part}");
    }
}

#[test]
fn what_would_never_end_is_not_read() {
    let folder = folder();
    let included = |path: &Path| read(&Source::new("main", extending(path)), Loader::anywhere());
    let huge = folder.path().join("huge");
    fs::File::create(&huge).unwrap().set_len(MAX_SOURCE_BYTES as u64).unwrap();
    assert_refused(included(&huge), "limit of 64 MiB");
    #[cfg(unix)]
    {
        let pipe = folder.path().join("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        assert_refused(included(&pipe), "not a file");
        assert_refused(included("/dev/zero".as_ref()), "not a file");
    }
}
