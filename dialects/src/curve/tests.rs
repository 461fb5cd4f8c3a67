use isogloss_core::style::{CompiledStyle, StyleModel};
use isogloss_core::{Context, OwnedFeature, Source};
use isogloss_toolkit::{ReadOptions, Report};
use serde_json::{Value as Json, json};

use crate::Registry;

fn read(filter: Json, radius: Json) -> Report<StyleModel> {
    let layer = json!({"id": "a", "type": "circle", "source": "s", "filter": filter, "paint": {"circle-radius": radius}});
    let style = json!({"version": 8, "sources": {"s": {"type": "geojson", "data": ""}}, "layers": [layer]});
    let mut options = ReadOptions::new();
    options.validate = true;
    Registry::default().read_style(&Source::new("style.json", style.to_string()), &options)
}

#[test]
fn a_style_wraps_its_expressions() {
    let radius = json!(["coalesce", ["curve", "linear", ["zoom"], 0, ["get", "r"], 10, 20], 3]);
    let filter = json!(["||", ["has", "r"], ["has", "name"]]);
    let (model, _) =
        read(json!({"expression": filter}), json!({"expression": radius})).into_result().unwrap();
    let style = CompiledStyle::new(&model, &Context::at_zoom(5.0), |_| true);
    let radius = |properties: Json| {
        let feature = OwnedFeature::from_json(&json!({"properties": properties}));
        style.matches(&feature).next()?.properties()[0].evaluate(&feature).value.as_number()
    };
    assert_eq!(
        [json!({"r": 10}), json!({"name": "x"}), json!({})].map(radius),
        [Some(15.0), Some(3.0), None]
    );
}

#[test]
fn the_zoom_stands_only_in_the_outermost_curve() {
    let curve = json!(["curve", "linear", ["zoom"], 0, 0, 9, 9]);
    for radius in [
        json!(["let", "a", 1, curve]),
        json!(["coalesce", ["coalesce", curve, 1], 2]),
        json!(["curve", "linear", ["zoom"], 0, 0, 9, ["zoom"]]),
    ] {
        let report = read(json!(["has", "r"]), json!({"expression": radius}));
        let [error] = &report.diagnostics[..] else { panic!("{radius}: {:?}", report.diagnostics) };
        assert!(error.message().contains("outermost `curve`"), "{radius}: {error}");
    }
}

#[test]
fn a_mistake_is_explained_by_the_dialect_that_was_meant() {
    for (text, dialect, message) in [
        (r#"["curve", ["linaer"], ["zoom"], 0, 0, 9, 9]"#, "curve", "did you mean `linear`?"),
        (r#"["curev", "linear", ["zoom"], 0, 0, 9, 9]"#, "curve", "did you mean `curve`?"),
        (r#"["hsla", 1, 2, ["config", "a"]]"#, "mapbox", "takes 4 arguments"),
        (r#"["upcas", "a"]"#, "maplibre", "did you mean `upcase`?"),
    ] {
        let report = Registry::default().read_expression(&Source::new("e", text), &ReadOptions::new());
        assert_eq!(report.dialect, Some(dialect), "{text}");
        assert!(report.diagnostics[0].to_string().contains(message), "{}", report.diagnostics[0]);
    }
}
