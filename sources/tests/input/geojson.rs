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
        (r#"{"type":"Polygn"}"#.into(), &["did you mean `Polygon`"]),
    ] {
        assert_lines(&read(&text), expected);
    }
    assert_lines(&read_bytes("t", b"{\n\"a\":\"caf\xE9\"}", &Options::default()), &["t:2: the byte 0xE9"]);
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
