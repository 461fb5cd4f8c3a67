use isogloss_core::{Source, Type};
use isogloss_toolkit::{ConvertOptions, Fidelity, Output, ReadOptions, Role};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

use crate::Registry;

fn exactly(text: &str, to: &str) -> Output {
    let conversion =
        Registry::default().convert_style(&Source::new("", text), &ConvertOptions::to(to)).unwrap();
    assert_eq!(conversion.fidelity(), Fidelity::Exact, "{:?}", conversion.notes);
    conversion.output.unwrap()
}

fn in_infix(text: &str, read: ReadOptions) -> String {
    let options = ConvertOptions::to("utility").reading(read);
    let conversion = Registry::default().convert_expression(&Source::new("", text), &options).unwrap();
    assert_eq!(conversion.fidelity(), Fidelity::Exact, "{:?}", conversion.notes);
    conversion.output.unwrap().to_string()
}

#[test]
fn expressions_are_written_as_a_person_would() {
    for (json, expected) in [
        (r#"["get", "name"]"#, ".name"),
        (r#"["interpolate", ["linear"], ["zoom"], 11, 1, 19, 2.5]"#, "interpolate(zoom, 11, 1, 19, 2.5)"),
        (r#"["<", ["get", "rank"], 5]"#, "number(.rank) < 5"),
        (r#"["coalesce", ["get", "name:en"], ["get", "name"]]"#, r#"get("name:en") ?? .name"#),
        (r#"["*", ["+", ["get", "a"], 1], ["get", "b"]]"#, "strict((.a + 1) * .b)"),
        (r#"["match", ["get", "k"], ["a", "b"], false, true]"#, r#".k not in ["a", "b"]"#),
        (r#"["match", ["get", "k"], "a", 1, 0]"#, r#"match(.k) { "a" -> 1, _ -> 0 }"#),
        (r#"["match", ["get", "k"], "1", 1, 0]"#, r#"strict(match(.k) { "1" -> 1, _ -> 0 })"#),
        (r#"["step", ["zoom"], 1, 10, 2]"#, "zoom < 10 ? 1 : 2"),
        (r#"["let", "zoom", ["id"], ["var", "zoom"]]"#, "let(my_zoom = id()) { my_zoom }"),
    ] {
        assert_eq!(in_infix(json, ReadOptions::new()), expected);
    }
    let colors = r##"["interpolate", ["linear"], ["zoom"], 0, "#fff", 9, "red"]"##;
    assert_eq!(
        in_infix(colors, ReadOptions::new().expecting(Type::Color)),
        r#"interpolate_rgb(zoom, 0, #fff, 9, "red")"#
    );
}

#[test]
fn infix_is_written_as_it_was() {
    for text in [
        "clamp(.speed / 50, 4, 24)",
        "sqrt(.a) ?? log10(.b)",
        "length(.xs) > .xs[.i]",
        "upcase(concat(.a, \" \", round(.b)))",
    ] {
        assert_eq!(in_infix(text, ReadOptions::new()), text);
    }
    let line = "fill-#f00 opacity-[.a] size-2km stroke-round-cap label-[.name]";
    for role in [Role::Utilities, Role::Unstated] {
        assert_eq!(in_infix(line, ReadOptions::new().role(role)), line);
    }
}

#[test]
fn version_1_of_the_sheet_format_keeps_its_meaning() {
    let (sheet, style) = (include_str!("version-1.xgis"), include_str!("version-1.json"));
    let expected = serde_json::from_str::<Json>(style).unwrap().to_string();
    assert_eq!(exactly(sheet, "maplibre").to_json().to_string(), expected);
    let mut options = ConvertOptions::to("utility");
    options.format_version = Some(1);
    let written =
        Registry::default().convert_style(&Source::new("", style), &options).unwrap().output.unwrap();
    assert_eq!(exactly(&written.to_string(), "maplibre").to_json().to_string(), expected);
}

#[test]
fn a_sheet_keeps_what_is_not_evaluated() {
    let sheet = "import \"base.json\"\n\nkeyframes k {\n  to: opacity-30\n}\n\nsymbol s {\n  path \"M 0 0\"\n}\n\n\
        // Why.\nlayer a {\n  | animation-k shape-s wobble-3\n}";
    assert_eq!(exactly(sheet, "utility").to_string(), sheet);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_survives_as_text(text in r#"(from|to|layer|style|true|zoom|red-500|in|not|match|let|//|/\*|[-a1 _.:#|$"'\\\n\t{}()\[\]é\u{202e}]){0,3}"#) {
        let layer = json!({
            "id": text, "type": "symbol", "source": text, "source-layer": text,
            "filter": ["match", ["get", text], text, ["has", text], false],
            "layout": {"text-font": [format!("{text} ")], "icon-image": text.replace('{', ""), "text-field": ["concat", text, ["get", "a"]]},
            &text: {&text: text},
        });
        let style = json!({"version": 8, &text: text, "sources": {&text: {"type": text, &text: [text]}}, "layers": [layer]}).to_string();
        let sheet = exactly(&style, "utility").to_string();
        prop_assert_eq!(exactly(&sheet, "maplibre"), exactly(&style, "maplibre"), "{}", sheet);
    }
}
