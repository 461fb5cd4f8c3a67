//! What conversions look like, and what they report.

use isogloss::convert::{Conversion, ConvertOptions, Fidelity, Output, Strictness};
use isogloss::{Context, Expression, OwnedFeature, ReadOptions, Registry, Role, Source, Style, Type};
use serde_json::{Value as Json, json};

fn convert_as(options: ConvertOptions, read: ReadOptions, text: &str) -> Conversion {
    Registry::default().convert_expression(&Source::new("test", text), &options.reading(read)).unwrap()
}

fn convert(from: &str, to: &str, text: &str) -> Conversion {
    convert_as(ConvertOptions::to(to), ReadOptions::new().dialect(from), text)
}

fn width(from: &str, text: &str) -> Conversion {
    let read = ReadOptions::new().dialect(from).role(Role::Property).expecting(Type::Number);
    convert_as(ConvertOptions::to("maplibre"), read, text)
}

fn graded(conversion: &Conversion) -> (Fidelity, Json) {
    (conversion.fidelity(), conversion.output.as_ref().map(Output::to_json).unwrap_or_default())
}

fn convert_style(from: &str, to: &str, text: &str) -> Conversion {
    let options = ConvertOptions::to(to).reading(ReadOptions::new().dialect(from));
    Registry::default().convert_style(&Source::new("test", text), &options).unwrap()
}

#[test]
fn output_is_what_a_person_would_write() {
    for (from, to, text, expected) in [
        ("maplibre", "utility", r#"["get", "name"]"#, json!(".name")),
        ("utility", "maplibre", ".height ?? 5", json!(["coalesce", ["get", "height"], 5])),
        ("curve", "maplibre", r#"["+", ["number", ["get", "a"]], 1]"#, json!(["+", ["get", "a"], 1])),
        (
            "curve",
            "mapbox",
            r#"["curve", ["step"], ["zoom"], 0, 1, 5, 2]"#,
            json!(["step", ["zoom"], 1, 5, 2]),
        ),
        ("maplibre", "harp", r#"["-", ["get", "a"], 1]"#, json!(["-", ["get", "a"], 1])),
        ("maplibre", "harp", r#"["+", ["get", "a"], 1]"#, json!(["+", ["number", ["get", "a"]], 1])),
        ("harp", "maplibre", r#"["clamp", ["get", "a"], 0, 9]"#, json!(["max", ["min", ["get", "a"], 9], 0])),
        (
            "harp",
            "maplibre",
            r#"["!in", ["get", "a"], ["literal", [1, 2]]]"#,
            json!(["match", ["get", "a"], [1, 2], false, true]),
        ),
        ("mapbox", "maplibre", r#"["config", "mood"]"#, json!(["global-state", "mood"])),
        ("mapbox", "maplibre", r#"["to-color", "hsl(35, 12%, 89%)"]"#, json!(["to-color", "#e6e4e0"])),
    ] {
        assert_eq!(graded(&convert(from, to, text)), (Fidelity::Exact, expected), "{text}");
    }
}

#[test]
fn a_lookup_becomes_nested_matches() {
    let table = json!([
        {"keys": {"kind": "cafe", "land": "JP"}, "attributes": {"icon": "tea"}},
        {"keys": {}, "attributes": {"icon": "dot"}},
    ]);
    let text = json!([
        "get",
        "icon",
        ["lookup", ["literal", table], "land", ["get", "land"], "kind", ["get", "kind"]]
    ]);
    let expected =
        json!(["match", ["get", "kind"], "cafe", ["match", ["get", "land"], "JP", "tea", "dot"], "dot"]);
    assert_eq!(graded(&convert("harp", "maplibre", &text.to_string())), (Fidelity::Exact, expected));
}

#[test]
fn a_condition_excludes_only_odd_values_in_the_branch_taken() {
    let conversion = convert("utility", "maplibre", "has(\"road\") ? .speed / 50 : 1");
    let [note] = &conversion.notes[..] else { panic!("{:?}", conversion.notes) };
    let holds = Expression::parse(&note.holds().unwrap().to_string()).unwrap();
    let holds = |feature: OwnedFeature| holds.matches(&Context::default(), &feature);
    let road = || OwnedFeature::new().with("road", true);
    assert!(holds(road()) && holds(road().with("speed", 80)) && holds(road().with("speed", "80")));
    assert!(!holds(road().with("speed", "80 km/h")));
    assert!(holds(OwnedFeature::new().with("speed", "80 km/h")));
}

#[test]
fn exactness_is_had_by_a_longer_form_or_refused() {
    let exactly = |from, text| {
        convert_as(
            ConvertOptions::to("maplibre").strictness(Strictness::Exact),
            ReadOptions::new().dialect(from),
            text,
        )
    };
    let text = r#"["+", ["get", "a"], 1]"#;
    assert_eq!(convert("harp", "maplibre", text).fidelity(), Fidelity::Conditional);
    assert!(exactly("harp", text).accepted().is_some());
    assert!(exactly("utility", ".a + 1").accepted().is_none());
}

#[test]
fn the_zoom_is_hoisted_to_the_top_of_a_property() {
    let scaled = width("harp", r#"["*", 2, ["interpolate", ["exponential", 2], ["zoom"], 1, 1, 10, 5]]"#);
    assert_eq!(
        graded(&scaled),
        (Fidelity::Exact, json!(["interpolate", ["exponential", 2], ["zoom"], 1, 2, 10, 10]))
    );
    assert_eq!(
        graded(&width("utility", "zoom >= 10 ? 3 : 2")),
        (Fidelity::Exact, json!(["step", ["zoom"], 2, 10, 3]))
    );
    assert_eq!(width("utility", "sqrt(zoom)").fidelity(), Fidelity::Approximate);
}

#[test]
fn a_curve_that_falls_back_keeps_its_values_at_every_zoom() {
    let text = r#"["coalesce", ["curve", ["linear"], ["zoom"], 0, ["number", ["get", "r"]], 10, 20], 3]"#;
    let conversion = width("curve", text);
    let output = Source::new("output", conversion.accepted().unwrap().to_string());
    let output =
        Expression::read(&output, &Registry::default(), &ReadOptions::new().expecting(Type::Number)).unwrap();
    let at = |zoom, feature: &OwnedFeature| {
        output.evaluate(&Context::at_zoom(zoom), feature).unwrap().as_number().unwrap()
    };
    let (with, without) = (OwnedFeature::new().with("r", 10), OwnedFeature::new());
    assert!((at(5.0, &with) - 15.0).abs() < 1e-9);
    assert_eq!([0.0, 5.0, 9.99, 10.0].map(|zoom| at(zoom, &without)), [3.0, 3.0, 3.0, 20.0]);
}

#[test]
fn a_spline_of_one_stop_still_reads_its_text_as_a_length() {
    let conversion = convert("harp", "maplibre", r#"["interpolate", ["cubic"], ["zoom"], 1, "2.5px"]"#);
    assert_eq!(graded(&conversion), (Fidelity::Approximate, json!(2.5)));
}

#[test]
fn what_a_target_lacks_is_reported_at_its_place() {
    let conversion = convert("maplibre", "harp", r#"["+", 1, ["index-of", "a", ["get", "s"]]]"#);
    assert_eq!(graded(&conversion), (Fidelity::Unsupported, Json::Null));
    assert_eq!(conversion.notes[0].location().path, "[2]");
}

#[test]
fn output_that_would_explode_is_refused() {
    let doubled = |level: i32| json!({"value": ["-", ["ref", format!("v{}", level - 1)], ["ref", format!("v{}", level - 1)]]});
    let mut definitions: Json = (1..=18).map(|level| (format!("v{level}"), doubled(level))).collect();
    definitions["v0"] = json!({"value": ["-", ["zoom"]]});
    let mut read = ReadOptions::new().dialect("harp");
    read.definitions = Some(Source::new("definitions", definitions.to_string()));
    let in_harp = |text| convert_as(ConvertOptions::to("harp"), read.clone(), text);
    assert_eq!(in_harp(r#"["ref", "v8"]"#).fidelity(), Fidelity::Exact);
    let without_variables = in_harp(r#"["ref", "v18"]"#);
    assert!(without_variables.output.is_none() && without_variables.notes[0].message().contains("limit"));
}

#[test]
fn a_style_is_tidied_and_keeps_its_other_keys_in_order() {
    let style = json!({
        "owner": "me", "version": 8, "sources": {"s": {"type": "vector", "url": "s.json"}},
        "layers": [
            {"id": "a", "type": "line", "source": "s", "source-layer": "roads", "filter": ["!has", "x"],
             "paint": {"line-width": {"stops": [[1, 1], [9, 3]]}, "line-dasharray": [2, 1]}},
            {"id": "b", "ref": "a", "metadata": {"n": 1}},
        ],
        "metadata": {"z": 1, "a": 2},
    });
    let (fidelity, output) = graded(&convert_style("maplibre", "maplibre", &style.to_string()));
    assert_eq!(fidelity, Fidelity::Exact);
    assert!(output.as_object().unwrap().keys().eq(style.as_object().unwrap().keys()));
    let paint =
        json!({"line-width": ["interpolate", ["linear"], ["zoom"], 1, 1, 9, 3], "line-dasharray": [2, 1]});
    assert_eq!(output["layers"][0]["paint"], paint);
    let second = json!({"id": "b", "type": "line", "source": "s", "source-layer": "roads", "filter": ["!", ["has", "x"]], "metadata": {"n": 1}});
    assert_eq!(output["layers"][1], second);
}

#[test]
fn an_index_into_what_is_no_array_converts() {
    assert!(convert("utility", "maplibre", "{a: 1}[.k] ?? 2").accepted().is_some());
}

#[test]
fn awkward_text_survives_every_writer() {
    let text = "\"'\\ [a] {b} }\n\r\t\u{1b} // /* | é";
    let feature = OwnedFeature::new().with(text, text);
    let expression = json!(["match", ["get", text], text, ["concat", text, "!"], "no"]).to_string();
    let style = json!({
        "version": 8, "metadata": {text: text}, "sources": {text: {"type": "geojson", "data": text}},
        "layers": [{"id": text, "type": "symbol", "source": text, "filter": ["==", ["get", text], text], "layout": {"text-field": ["literal", text]}}],
    });
    for dialect in Registry::default().dialects().map(|dialect| dialect.name()) {
        let read = ReadOptions::new().dialect(dialect);
        let written =
            Source::new("output", convert("maplibre", dialect, &expression).accepted().unwrap().to_string());
        let value = Expression::read(&written, &Registry::default(), &read).unwrap();
        assert_eq!(
            value.evaluate(&Context::default(), &feature).unwrap(),
            format!("{text}!").into(),
            "{dialect}"
        );
        if dialect != "harp" {
            let written = Source::new(
                "output",
                convert_style("maplibre", dialect, &style.to_string()).accepted().unwrap().to_string(),
            );
            let compiled =
                Style::read(&written, &Registry::default(), &read).unwrap().compile(&Context::default());
            let layer = compiled.matches(&feature).next().unwrap();
            let label = layer.properties()[0].evaluate(&feature).value.into_text();
            assert_eq!([layer.id(), layer.source().unwrap(), &label], [text; 3], "{dialect}");
        }
    }
}
