use isogloss_sources::geojson::MAX_FEATURE_BYTES;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const A: &str = r#"{"type":"Feature","properties":{"coordinates":[1,2],"s":"]\"}"},"geometry":{"type":"MultiPoint","coordinates":[[1,2]]}}"#;
const B: &str = r#"{"geometry":null,"properties":null,"type":"Feature"}"#;
const READ_A: &str = r#"0 Point coordinates=[1,2] s="]\"}""#;

fn read(text: &str) -> Vec<String> {
    read_bytes("t", text.as_bytes(), &Options::default())
}

#[test]
fn every_form_gives_the_same_features() {
    for text in [
        format!(r#"{{"type":"FeatureCollection","features":[{A},{B}]}}"#),
        format!(
            "// a \"\r\n{{\"features\": /* ] */ [\r\n{A},\r\n\r\n{B},],\"type\":\"FeatureCollection\",}}"
        ),
        format!(r#"{{"\u0066eatures":[{A}]}} {{"features":[{B}]}}"#),
        format!("\u{feff}{A}\n\n\u{feff}{B}"),
        format!("\x1E{A}\n\x1E{B}\n"),
        format!("[{},{B}]", A.replace("[[1,2]]", "[[1 /* east */, 2],]")),
    ] {
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &gzip(text.as_bytes()), &utf16] {
            assert_eq!(read_bytes("t", bytes, &Options::default()), [READ_A, "1 Unknown"], "{text}");
        }
    }
}

#[test]
fn a_geometry_collection_gives_a_feature_for_each_member() {
    let members =
        r#"[{"type":"Point","coordinates":[0,0]},{"type":"LineString","coordinates":[[5,5],[9,9]]}]"#;
    let text = format!(r#"{{"type":"GeometryCollection","geometries":{members}}} {B}"#);
    assert_eq!(read(&text), ["0 Point", "0 LineString", "1 Unknown"]);
    assert_eq!(read_bytes("t", text.as_bytes(), &options(None, Some("6,6,7,7"))), ["0 LineString"]);
}

#[test]
fn indices_run_on_across_chunks_and_blocks() {
    let lines = read(&format!("[{}]", vec![A; 3000].join(",")));
    let expected: Vec<_> = (0..3000).map(|index| READ_A.replacen('0', &index.to_string(), 1)).collect();
    assert_eq!(lines, expected);
}

#[test]
fn a_damaged_line_costs_only_itself() {
    for cut in 1..A.len() {
        let lines = read(&format!("{B}\n{}\n{B}\n", &A[..cut]));
        assert_lines(&lines, &["0 Unknown", "2 Unknown", "t:2: feature 1: "]);
    }
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let point = |rest: &str| format!("[\n{{\"type\":\"Point\",\"coordinates\":[\n1,\n{rest}}}]");
    for (text, expected) in [
        (
            point("2],“id”:1"),
            &["t:4: feature 0: invalid JSON: expected a key in double quotes, but found `“`"][..],
        ),
        (point("NaN]"), &["t:4: feature 0: invalid JSON"]),
        (point("2],\"id\":1,\"id\":2"), &["0 Point", "t:4: feature 0: the key `id` is repeated"]),
        (point(&"[".repeat(200_000)), &["limit of 256"]),
        (format!("{{\"features\":[\n{B}"), &["0 Unknown", "t:2: the text ends"]),
        (format!("[{B}\n{B}]"), &["0 Unknown", "t:2: invalid GeoJSON: expected `,`"]),
        ("{\"features\":[\n\n],\n\"type\":\"Feature\"}".into(), &["t:4: the `type`"]),
        (r#"{"features":[],"features":[]}"#.into(), &["`features` is repeated"]),
        (format!("[false,{B}]"), &["1 Unknown", "feature 0: this is a boolean"]),
        (r#"{"type":"Feature","geometry":"{}"}"#.into(), &["the geometry is text"]),
        (r#"{"type":"Polygn"}"#.into(), &["did you mean `Polygon`"]),
    ] {
        assert_lines(&read(&text), expected);
    }
    assert_lines(&read_bytes("t", b"{\n\"a\":\"caf\xE9\"}", &Options::default()), &["t:2: the byte 0xE9"]);
}

#[test]
fn collections_inside_others_are_source_layers_that_count_on_from_tile_to_tile() {
    let layer = |name: &str| {
        format!(r#"{{"type":"FeatureCollection","properties":{{"layer":"{name}"}},"features":[{B},{B}]}}"#)
    };
    let tile = format!(r#"{{"properties":{{"zoom":1}},"features":[{},{}]}}"#, layer("a"), layer("b"));
    let text = format!(r#"{{"properties":{{"layer":"not this"}},"features":[{tile},{B},{tile}]}}"#);
    let mut found = Vec::new();
    for item in Input::from_reader("t", std::io::Cursor::new(text), &Options::default()).unwrap() {
        let Item::Features(chunk) = item.unwrap() else { panic!() };
        let (name, parsed) = (chunk.source_layer().unwrap_or("-"), chunk.parse());
        assert!(parsed.errors.is_empty());
        found.extend(parsed.features.iter().map(|feature| format!("{name}{}", feature.index())));
    }
    assert_eq!(found.join(" "), "a0 a1 b0 b1 -0 a2 a3 b2 b3");
    assert_eq!(read(r#"[{"type":"Feature","features":[1],"geometry":null}]"#), ["0 Unknown"]);
    assert_lines(&read(&r#"{"features":["#.repeat(100)), &["limit of 8 levels"]);
}

#[test]
fn empty_members_and_measures_are_passed_over() {
    let boxed = |text: &str| read_bytes("t", text.as_bytes(), &options(None, Some("0,0,5,5")));
    for (kind, coordinates) in [
        ("MultiPoint", "[[],[1,2,null]]"),
        ("LineString", "[[1,2,3,null], /* east */ [2,2]]"),
        ("MultiPolygon", "[[],[[]],[[[1,1],[2,1],[2,2],[1,1]]]]"),
        ("Point", "[361,2]"),
    ] {
        let text = format!(r#"{{"type":"{kind}","coordinates":{coordinates}}}"#);
        assert_eq!(boxed(&text), [format!("0 {}", kind.trim_start_matches("Multi"))]);
    }
    for coordinates in ["[1]", "[null,1]", "[[1,2]]", "[1,2e]", r#"["1","2"]"#] {
        assert_lines(
            &boxed(&format!(r#"{{"type":"Point","coordinates":{coordinates}}}"#)),
            &["the form of a Point's"],
        );
    }
    let members = r#"[{"type":"LineString","coordinates":[[]]},{"type":"Point","coordinates":[0,0]}]"#;
    assert_eq!(read(&format!(r#"{{"type":"GeometryCollection","geometries":{members}}}"#)), ["0 Point"]);
}

#[test]
fn a_system_is_remarked_on_unless_it_is_as_good_as_wgs_84() {
    for (crs, is_remarked) in [
        (r#"{"name":"http://www.opengis.net/def/crs/EPSG/0/4269"}"#, false),
        (r#"{"name":"EPSG:4267"}"#, true),
        (r#"{"name":"EPSG:104326"}"#, true),
        (r#"{"code":27700}"#, true),
    ] {
        let feature = B.replacen('{', &format!(r#"{{"crs":{{"properties":{crs}}},"#), 1);
        assert_eq!(read(&format!("[{feature},{feature}]")).len(), 2 + usize::from(is_remarked), "{crs}");
    }
}

#[test]
fn coordinates_are_read_up_to_the_stated_limit() {
    let line = |bytes: usize| {
        let text =
            format!(r#"{{"type":"LineString","coordinates":[{}[1,2]]}}"#, "[1.5,2.5],".repeat(bytes / 10));
        read_bytes("t", text.as_bytes(), &options(None, Some("0,0,5,5")))
    };
    assert_eq!(line(MAX_FEATURE_BYTES - 100), ["0 LineString"]);
    assert_lines(&line(MAX_FEATURE_BYTES), &["limit of 32 MiB"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damage_is_reported_or_leaves_both_features(at in 0usize..190, byte in 0usize..12) {
        let mut text = format!(r#"{{"features":[{A},{B}]}}"#).into_bytes();
        let at = at % text.len();
        text[at] = b"{}[]\",:/\\\n\x1E\xFF"[byte];
        let lines = read_bytes("t", &text, &Options::default());
        prop_assert!(lines.len() == 2 || lines.iter().any(|line| line.starts_with("t:")), "{lines:?}");
    }
}
