//! `isogloss convert`: what it writes, when it refuses, and `--verify`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

struct Folder(TempDir);

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        let line = json!({"type": "LineString", "coordinates": [[0, 0], [1, 1]]});
        let collection = |speeds: Value| {
            let feature =
                |speed| json!({"type": "Feature", "properties": {"speed": speed}, "geometry": line});
            let features: Value = speeds.as_array().unwrap().iter().map(feature).collect();
            json!({"type": "FeatureCollection", "features": features}).to_string()
        };
        folder.write("plain.geojson", &collection(json!([100, 30, null])));
        folder.write("odd.geojson", &collection(json!([100, "75 mph", "60 mph"])));
        let source = "source roads { type: geojson, url: \"roads.geojson\" }\n";
        folder.write(
            "width.xgis",
            &format!("{source}layer road {{ source: roads\n | stroke-red-500 stroke-[.speed / 50] }}"),
        );
        folder.write(
            "arrow.xgis",
            &format!("{source}layer road {{ source: roads\n | stroke-red-500 stroke-arrow-cap }}"),
        );
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    /// The words of `line` are the arguments.
    fn convert(&self, line: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
        let output =
            command.current_dir(self.0.path()).arg("convert").args(line.split(' ')).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().unwrap(), out, err }
    }

    fn verify(&self, line: &str) -> (i32, Value) {
        let run = self.convert(&format!("{line} --format json"));
        (run.code, serde_json::from_str::<Value>(&run.out).unwrap()["verify"].take())
    }
}

#[test]
fn a_refused_or_failed_conversion_touches_no_file() {
    let folder = Folder::new();
    folder.write("broken.xgis", "layer road { filter: clmap(1) }");
    let cases = [
        ("arrow.xgis", 1),
        ("broken.xgis", 1),
        ("missing.xgis", 2),
        ("width.xgis --verify odd.geojson", 1),
        ("width.xgis --verify plain.geojson missing.geojson", 2),
    ];
    folder.write("old.json", "as it was");
    let files = || fs::read_dir(folder.0.path()).unwrap().count();
    let before = files();
    for (line, code) in cases {
        for name in ["new.json", "old.json"] {
            let run = folder.convert(&format!("{line} --to maplibre -o {name}"));
            assert_eq!((run.code, &*run.out), (code, ""), "{line}: {}", run.err);
        }
        assert_eq!((files(), folder.read("old.json").as_deref()), (before, Some("as it was")), "{line}");
    }
    assert_eq!(folder.convert("width.xgis --to maplibre -o old.json --verify odd.geojson --lossy").code, 0);
    assert!(folder.read("old.json").unwrap().contains("line-width"));
}

#[test]
fn an_exact_expression_is_quiet_unless_its_readings_differ() {
    let folder = Folder::new();
    let run = folder.convert(r#"--expr ["+",["get","a"],1] --to mapbox"#);
    assert_eq!((run.code, &*run.out, &*run.err), (0, "[\"+\", [\"get\", \"a\"], 1]\n", ""));
    let run = folder.convert(r#"--expr ["to-string",["get","a"]] --to maplibre"#);
    assert!(run.err.contains("read as maplibre; as curve or harp"), "{}", run.err);
    assert_eq!(folder.convert(r#"--expr ["to-string",["get","a"]] --to maplibre --from maplibre"#).err, "");
}

#[test]
fn verifying_counts_the_features_that_break_a_condition() {
    let folder = Folder::new();
    for what in ["width.xgis", "--expr .speed/50"] {
        let (code, report) = folder.verify(&format!("{what} --to maplibre --verify plain.geojson"));
        assert_eq!((code, &report["compared"], &report["differing"]), (0, &json!(3), &json!(0)), "{report}");
        assert!(
            report["conditions"].as_array().unwrap().iter().all(|it| it["held"] == true && it["tested"] == 3)
        );

        let (code, report) =
            folder.verify(&format!("{what} --to maplibre --verify odd.geojson --zoom 3.5,9"));
        let layer = &report["layers"][0];
        assert_eq!(
            (code, &layer["other_value"], &layer["unannounced"]),
            (1, &json!(2), &json!(0)),
            "{report}"
        );
        let example = &layer["example"];
        assert_eq!(json!([example["index"], example["zoom"], example["source"]]), json!([1, 3.5, 1.5]));
        assert!(
            report["conditions"].as_array().unwrap().iter().any(|it| it["broken"] == 2 && it["changed"] == 2)
        );
    }
}

#[test]
fn verifying_finds_what_differs_only_between_whole_zooms() {
    let folder = Folder::new();
    folder.write("half.xgis", "layer road { source: roads, filter: zoom * .speed > 340\n | stroke-white }");
    let (code, report) = folder.verify("half.xgis --to maplibre --lossy --verify plain.geojson");
    let layer = &report["layers"][0];
    assert_eq!(json!([code, layer["only_source"], layer["example"]["zoom"]]), json!([0, 2, 3.5]), "{report}");
    assert_eq!(
        folder.verify("half.xgis --to maplibre --lossy --verify plain.geojson -z 3,4").1["differing"],
        0
    );
}

#[test]
fn verifying_says_when_it_compared_nothing() {
    let folder = Folder::new();
    folder.write("tiled.xgis", "layer road { source: tiles, sourceLayer: \"roads\"\n | stroke-white }");
    let line = "tiled.xgis --to maplibre --lossy --verify plain.geojson";
    assert!(folder.convert(line).err.contains("nothing was compared"));
    for (source, compared) in [("tiles", 3), ("other", 0)] {
        assert_eq!(
            folder.verify(&format!("{line} --source-layer roads --source {source}")).1["compared"],
            compared
        );
    }
}

#[test]
fn a_refusal_ends_with_a_command_that_works() {
    let folder = Folder::new();
    let cases = [
        "arrow.xgis --to maplibre",
        "arrow.xgis --to maplibre --exact",
        "width.xgis --to maplibre --exact",
        "width.xgis --to maplibre --verify odd.geojson",
        "--expr sqrt(zoom) --to maplibre --role property --type number",
    ];
    for line in cases {
        let refused = folder.convert(line);
        let next = refused
            .err
            .lines()
            .last()
            .unwrap()
            .strip_prefix("  isogloss convert ")
            .unwrap_or_else(|| panic!("{}", refused.err));
        let again = folder.convert(&next.replace('\'', ""));
        assert_eq!((refused.code, again.code), (1, 0), "{next}: {}", again.err);
    }
    assert_eq!(folder.convert("arrow.xgis --to maplibre --allow color").code, 1);
    assert_eq!(folder.convert("arrow.xgis --to maplibre --allow colour").code, 2);
}

#[test]
fn the_flags_finish_a_move_and_verify_it_without_data() {
    let folder = Folder::new();
    let label = json!({
        "id": "towns", "type": "symbol", "source": "s", "source-layer": "towns", "slot": "top",
        "filter": ["<", ["distance-from-center"], ["get", "reach"]], "layout": {"text-field": "a", "text-font": ["DIN"]},
    });
    let sources = json!({"s": {"type": "vector", "url": "mapbox://a"}});
    let imports = json!([{"id": "base", "url": "mapbox://styles/a?b=c"}]);
    folder.write(
        "own.json",
        &json!({"version": 8, "imports": imports, "sources": sources, "layers": [label]}).to_string(),
    );
    let layers = json!([{"id": "top", "type": "slot"}, {"id": "veil", "type": "background"}]);
    folder.write("base.json", &json!({"version": 8, "sources": {}, "layers": layers}).to_string());
    let run = folder.convert(
        "own.json --to maplibre --import mapbox://styles/a?b=c=base.json --source-url s=t.json?k=1 --font DIN=Noto \
        --glyphs g/{fontstack}/{range} --sprite https://example.com/s --input distance-from-center=3 --format json --verify",
    );
    let json: Value = serde_json::from_str(&run.out).unwrap();
    let (output, towns) = (&json["output"], &json["output"]["layers"][0]);
    assert_eq!(
        json!([
            run.code,
            json["fidelity"],
            output["sources"]["s"]["url"],
            output["layers"][1]["id"],
            towns["filter"][1]
        ]),
        json!([0, "exact", "t.json?k=1", "veil", 3]),
    );
    assert_eq!(json["needs"]["fonts"], json!({"listed": ["Noto"], "complete": true}));
    assert_eq!(
        json!([json["verify"]["differing"], json["verify"]["branches"]]),
        json!([0, {"total": 2, "unreached": 0}])
    );
}
