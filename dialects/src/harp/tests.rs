use std::path::Path;

use isogloss_core::style::{CompiledStyle, StyleModel};
use isogloss_core::{Context, Diagnostic, OwnedFeature, Source};
use isogloss_toolkit::{ReadOptions, Report};
use serde_json::{Value as Json, json};

use crate::Registry;

fn read(source: &Source) -> Report<StyleModel> {
    let mut options = ReadOptions::new();
    options.validate = true;
    Registry::default().read_style(source, &options)
}

fn theme(json: Json) -> Report<StyleModel> {
    read(&Source::new("theme.json", json.to_string()))
}

/// Reads the first of `files` from a folder that has them all.
fn theme_in_files(files: &[(&str, Json)]) -> Report<StyleModel> {
    let folder = tempfile::tempdir().unwrap();
    for (name, json) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, json.to_string()).unwrap();
    }
    read(&Source::read(folder.path().join(files[0].0)).unwrap())
}

/// The rules that match a feature of the tile layer `roads`, each with its values.
fn matches(report: Report<StyleModel>, zoom: f64, properties: Json) -> Vec<String> {
    let feature = OwnedFeature::from_json(&json!({"sourceLayer": "roads", "properties": properties}));
    let style = CompiledStyle::new(&report.into_result().unwrap().0, &Context::at_zoom(zoom), |_| true);
    let row = |layer: &isogloss_core::style::CompiledLayer| {
        let values =
            layer.properties().iter().map(|it| format!(" {}={}", it.name(), it.evaluate(&feature).value));
        layer.id().to_owned() + &values.collect::<String>()
    };
    style.matches(&feature).map(row).collect()
}

fn only_error(report: &Report<StyleModel>) -> &Diagnostic {
    assert!(report.diagnostics.len() == 1 && report.has_errors(), "{:?}", report.diagnostics);
    &report.diagnostics[0]
}

#[test]
fn a_final_rule_ends_its_own_style_set() {
    let styles = json!([
        {"styleSet": "a", "when": "hidden", "technique": "none", "final": true},
        {"styleSet": "b", "technique": "line"},
        {"styleSet": "a", "technique": "line", "final": true, "minZoomLevel": 5, "maxZoomLevel": 8},
        {"styleSet": "a", "technique": "text", "when": "$layer == 'roads'", "minZoomLevel": ["get", "from"]},
    ]);
    let at = |zoom, properties| matches(theme(json!({"styles": styles})), zoom, properties);
    assert_eq!(at(5.0, json!({})), ["1", "b/0"]);
    assert_eq!(at(8.0, json!({"from": 8})), ["2", "b/0"]);
    assert_eq!(at(8.0, json!({"from": 9})), ["b/0"]);
    assert_eq!(at(5.0, json!({"hidden": true})), ["b/0"]);
}

#[test]
fn a_theme_changes_the_one_that_it_extends() {
    let rule = |id: &str| json!({"id": id, "technique": "line", "color": ["ref", "ink"], "attr": {"lineWidth": "2px"}});
    let derived =
        json!([{"technique": "text"}, {"extends": "a", "opacity": 0.5}, {"id": "b", "technique": "fill"}]);
    let report = theme_in_files(&[
        (
            "night.json",
            json!({"extends": ["base/day.json", {"definitions": {"ink": "red"}}], "styles": {"s": derived}}),
        ),
        ("base/day.json", json!({"extends": "plain.json", "definitions": {"ink": {"value": "blue"}}})),
        ("base/plain.json", json!({"styles": {"s": [rule("a"), rule("b")]}})),
    ]);
    let changed = r#"a color="rgba(255,0,0,1)" opacity=0.5 lineWidth={"$pixels":2}"#;
    assert_eq!(matches(report, 0.0, json!({})), [changed, "b", "2"]);
}

#[test]
fn a_fault_in_extends_is_reported_in_the_file_that_has_it() {
    for (base, message) in [
        (json!("./a.json"), "extends itself"),
        (json!("gone.json"), "cannot be read"),
        (json!("."), "not a file"),
        (json!("https://example.com/theme.json"), "not loaded"),
        (json!(vec![json!({}); 100]), "limit of 64 themes"),
    ] {
        let report =
            theme_in_files(&[("a.json", json!({"extends": "b.json"})), ("b.json", json!({"extends": base}))]);
        let (error, place) = (only_error(&report), only_error(&report).location());
        assert!(error.message().contains(message), "{error}");
        assert!(Path::new(&place.file).ends_with("b.json") && place.path.starts_with("extends"), "{place:?}");
    }
}

#[test]
fn definitions_are_checked_and_bounded() {
    let chain = |count: usize, link: fn(Json) -> Json| -> Json {
        let links = (1..=count).map(|i| (format!("d{i}"), link(json!(["ref", format!("d{}", i - 1)]))));
        links.rev().chain([("d0".to_owned(), json!(["get", "x"]))]).collect()
    };
    for (definitions, message) in [
        (json!({"a": ["ref", "b"], "b": ["+", 1, ["ref", "a"]]}), "depends on itself"),
        (json!({"a": ["ref", "colour"], "color": 1}), "no definition `colour`"),
        (json!({"a": ["lookup", ["literal", [{"keys": {}}]]]}), "has no `attributes`"),
        (json!({"a": ["-", "1", 2]}), "expected number"),
        (chain(25, |inner| json!(["+", inner, inner])), "expands"),
        (chain(1500, |inner| inner), "deeper"),
    ] {
        let report = theme(json!({"definitions": definitions}));
        assert!(only_error(&report).message().contains(message), "{}", only_error(&report));
    }
}

#[test]
fn an_error_in_a_text_condition_is_placed_past_its_escapes() {
    let text =
        r#"{"styles": {"s": [{"technique": "line", "when": "a == \"\u00e9\ud83d\udeb2\" && b = 1"}]}}"#;
    let report = read(&Source::new("theme.json", text));
    let error = only_error(&report);
    assert_eq!(error.span().start(), text.find("= 1").unwrap());
    assert_eq!((&*error.location().path, error.subject()), ("styles.s[0].when", Some("rule `0`")));
}

#[test]
fn only_what_has_a_mark_of_harp_is_detected_as_harp() {
    let dialect = |text: &str| {
        let report = Registry::default().read_expression(&Source::new("", text), &ReadOptions::new());
        report.dialect.filter(|_| !report.has_errors())
    };
    for text in [r#"["get", "$layer"]"#, r#"["^=", "ab", "a"]"#, r#"["!has", "a"]"#, "$layer == 'roads'"] {
        assert_eq!(dialect(text), Some("harp"), "{text}");
    }
    assert_eq!(dialect(r#"["+", 1, 2]"#), Some("maplibre"));
    assert_eq!(dialect(r#"["+", 1, "a"]"#), None);
}
