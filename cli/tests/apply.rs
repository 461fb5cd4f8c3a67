//! `isogloss apply`, on tiles and GeoJSON that the tests write.

use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

fn field(number: u8, content: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2, u8::try_from(content.len()).unwrap()], content].concat()
}

/// The layer `roads`: a major road with id 7, a minor one, and one with no class.
fn tile() -> Vec<u8> {
    let features = [[&[8, 7, 24, 2], &field(2, &[0, 0])[..]].concat(), field(2, &[0, 1]), vec![24, 2]];
    let values = [field(1, b"major"), field(1, b"minor")];
    let [features, values] =
        [features.map(|it| field(2, &it)).concat(), values.map(|it| field(4, &it)).concat()];
    field(3, &[field(1, b"roads"), features, field(3, b"class"), values].concat())
}

fn folder() -> TempDir {
    let style = json!({
        "version": 8,
        "sources": {"tiles": {"type": "vector", "tiles": []}, "own": {"type": "geojson", "data": "own.geojson"}},
        "layers": [
            {"id": "major", "type": "line", "source": "tiles", "source-layer": "roads",
             "filter": ["==", "class", "major"],
             "paint": {"line-width": ["interpolate", ["linear"], ["zoom"], 0, 0, 20, 10], "line-color": "red"}},
            {"id": "all", "type": "line", "source": "tiles", "source-layer": "roads", "minzoom": 10,
             "paint": {"line-width": ["length", ["string", ["get", "class"]]]}},
            {"id": "own", "type": "circle", "source": "own", "filter": ["==", "$type", "Point"]},
        ],
    });
    let feature = |kind, coordinates| {
        let geometry = json!({"type": kind, "coordinates": coordinates});
        json!({"type": "Feature", "properties": {"class": "major"}, "geometry": geometry})
    };
    let features = [feature("LineString", json!([[0, 0], [1, 1]])), feature("MultiPoint", json!([[50, 50]]))];
    let folder = TempDir::new().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("style.json", style.to_string().as_bytes());
    write("own.geojson", json!({"type": "FeatureCollection", "features": features}).to_string().as_bytes());
    write("a-14-0-0.mvt", &tile());
    write("b-8-0-0.mvt", &tile());
    write("cut-14-0-0.mvt", &tile()[..20]);
    folder
}

fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
    command
        .current_dir(folder)
        .args(["apply", "style.json", "--dialect", "maplibre"])
        .args(arguments.split_whitespace());
    command
}

/// The lines of JSON, the messages and the exit code.
fn apply(arguments: &str) -> (Vec<Value>, String, i32) {
    let output = command(&folder(), arguments).output().unwrap();
    let [lines, messages] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (lines.lines().map(|line| line.parse().unwrap()).collect(), messages, output.status.code().unwrap())
}

fn column(arguments: &str, key: &str) -> Value {
    apply(arguments).0.iter().map(|row| row[key].clone()).collect()
}

#[test]
fn rows_have_their_values_at_the_tiles_own_zoom() {
    let (rows, messages, code) = apply("a-14-0-0.mvt");
    let values = json!({"line-width": 7, "line-color": "rgba(255,0,0,1)"});
    assert_eq!(
        rows[0],
        json!({"layer": "major", "source_layer": "roads", "index": 0, "id": 7, "values": values})
    );
    assert_eq!(
        rows[3],
        json!({"layer": "all", "source_layer": "roads", "index": 2, "values": {"line-width": 1}})
    );
    assert_eq!((rows.len(), code), (4, 0));
    assert!(messages.contains("1 evaluation failed"), "{messages}");
    assert_eq!(column("a-14-0-0.mvt --zoom 9.5", "values")[0]["line-width"], 4.75);
}

#[test]
fn the_summary_counts_features_matches_and_errors() {
    let layer = |id, matches, errors| json!({"layer": id, "matches": matches, "errors": errors});
    let layers = [layer("major", 2, 0), layer("all", 3, 1), layer("own", 1, 0)];
    let (lines, ..) = apply("a-14-0-0.mvt b-8-0-0.mvt own.geojson --summary --format json");
    assert_eq!(lines, [json!({"features": 8, "matches": 6, "layers": layers})]);
}

#[test]
fn geojson_can_be_narrowed_and_redirected() {
    assert_eq!(column("own.geojson", "index"), json!([1]));
    assert_eq!(column("own.geojson --source-layer roads", "layer"), json!(["major", "major"]));
    assert_eq!(column("own.geojson --source-layer roads --bbox -2,-2,2,2", "index"), json!([0]));
    assert_eq!(column("own.geojson a-14-0-0.mvt --source own", "layer"), json!(["own"]));
    let (_, messages, code) = apply("own.geojson --source tile");
    assert!(code == 2 && messages.contains("`tiles`"), "{messages}");
}

#[test]
fn the_order_is_the_same_on_any_number_of_threads() {
    let inputs = "a-14-0-0.mvt own.geojson b-8-0-0.mvt ".repeat(20);
    assert_eq!(apply(&format!("{inputs} --threads 1")), apply(&format!("{inputs} --threads 5")));
}

#[test]
fn unreadable_inputs_are_named_and_the_rest_are_done() {
    let (rows, messages, code) = apply("cut-14-0-0.mvt missing.mvt b-8-0-0.mvt");
    assert_eq!((rows.len(), &rows[0]["input"], code), (1, &json!("b-8-0-0.mvt"), 2));
    assert!(
        ["cut-14-0-0.mvt", "cut short", "missing.mvt"].iter().all(|it| messages.contains(it)),
        "{messages}"
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder();
    let mut command = command(&folder, &"a-14-0-0.mvt ".repeat(1500));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn explain_picks_a_feature_as_the_rows_name_it() {
    let folder = folder();
    std::fs::create_dir_all(folder.path().join("pyramid/12/3")).unwrap();
    for (name, bytes) in [("4.mvt", Vec::new()), ("5.mvt", tile())] {
        std::fs::write(folder.path().join("pyramid/12/3").join(name), bytes).unwrap();
    }
    let explain = |flags: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isogloss"));
        command.current_dir(&folder).args(["explain", "style.json", "pyramid"]).args(flags.split(' '));
        let output = command.output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    for (flags, told) in [
        ("--tile 12/3/5 --index 0", "LineString id 7 in `roads` {\"class\":\"major\"}\nzoom     12\n"),
        ("--tile 12/3/5 --index 1", "is false: \"class\" is \"minor\""),
        ("--tile 12/3/5 --index 2 --layer all", "line-width  1  the default, because it fails"),
        ("--tile 12/3/5 --index 3", "has no feature 3: it has 3"),
        ("--tile 12/3/5 --index 0 --source-layer rail", "(`--source-layer`): roads"),
        ("--tile 12/3/6 --index 0", "has no tile 12/3/6"),
        ("--index 0", "holds many tiles"),
    ] {
        assert!(explain(flags).contains(told), "{flags}: {}", explain(flags));
    }
}
