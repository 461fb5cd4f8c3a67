use isogloss_core::style::{CompiledStyle, StyleModel};
use isogloss_core::{Context, OwnedFeature, Source, Value};
use isogloss_toolkit::{ReadOptions, Report};
use serde_json::{Value as Json, json};

use crate::Registry;

fn read(name: &str, style: &Json, validate: bool) -> Report<StyleModel> {
    let mut options = ReadOptions::new();
    options.validate = validate;
    Registry::default().read_style(&Source::new(name, style.to_string()), &options)
}

fn messages(style: &Json) -> Vec<String> {
    let report = read("style.json", style, true);
    report.diagnostics.iter().map(|it| format!("{}: {}", it.severity(), it.message())).collect()
}

fn circle(id: &str, paint: Json) -> Json {
    json!({"id": id, "type": "circle", "source": "data", "paint": paint})
}

fn style(layers: &[Json], more: Json) -> Json {
    let mut style =
        json!({"version": 8, "sources": {"data": {"type": "geojson", "data": ""}}, "layers": layers});
    style.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    style
}

/// Each layer that draws a feature, with its values.
fn drawn(style: &Json, config: Json) -> Vec<String> {
    let mut context = Context::default();
    context.config = Value::from(&config).as_object().unwrap().clone();
    let (model, _) = read("style.json", style, false).into_result().unwrap();
    let (compiled, feature) =
        (CompiledStyle::new(&model, &context, |_| true), OwnedFeature::from_json(&json!({})));
    let rows = compiled.matches(&feature).map(|layer| {
        let values =
            layer.properties().iter().map(|it| format!(" {}", it.evaluate(&feature).value.into_text()));
        values.fold(layer.id().to_owned(), |row, value| row + &value)
    });
    rows.collect()
}

fn with_option(option: Json, property: &str) -> Json {
    style(&[circle("a", json!({property: ["config", "it"]}))], json!({"schema": {"it": option}}))
}

#[test]
fn the_callers_value_is_coerced_rounded_and_clamped_like_the_default() {
    let option = json!({"default": 3.2, "type": "number", "minValue": 1, "maxValue": 9.25, "stepValue": 0.5});
    let style = with_option(option, "circle-radius");
    for (config, row) in [
        (json!({}), "a 3"),
        (json!({"it": "4.3"}), "a 4.5"),
        (json!({"it": 50}), "a 9.25"),
        (json!({"it": -2}), "a 1"),
    ] {
        assert_eq!(drawn(&style, config), [row]);
    }
}

#[test]
fn an_unlisted_value_gives_way_to_the_default() {
    let style =
        with_option(json!({"default": "red", "type": "color", "values": ["red", "blue"]}), "circle-color");
    assert_eq!(drawn(&style, json!({"it": "blue"})), ["a rgba(0,0,255,1)"]);
    assert_eq!(drawn(&style, json!({"it": "lime"})), ["a rgba(255,0,0,1)"]);
}

#[test]
fn an_array_option_is_always_an_array() {
    let mut style = with_option(json!({"default": [4, 5], "type": "number", "array": true}), "circle-radius");
    style["layers"][0]["paint"]["circle-radius"] = json!(["at", 0, ["config", "it"]]);
    assert_eq!(drawn(&style, json!({})), ["a 4"]);
    assert_eq!(drawn(&style, json!({"it": "7"})), ["a 7"]);
}

#[test]
fn a_faulty_option_is_reported_once() {
    for (option, message) in [
        (json!({"type": "number"}), "error: an option must be an object with a `default`"),
        (json!({"default": 1, "stepValue": 0}), "error: `stepValue` must be a number above 0"),
        (json!({"default": "x", "type": "number"}), "error: \"x\" cannot be read as number"),
        (json!({"default": ["get", "x"]}), "error: an option cannot depend on the feature"),
    ] {
        assert_eq!(messages(&with_option(option, "circle-radius")), [message]);
    }
}

fn importing(data: Json, config: Json, layers: &[Json]) -> Json {
    style(layers, json!({"imports": [{"id": "base", "url": "", "config": config, "data": data}]}))
}

#[test]
fn imports_are_configured_and_their_slots_filled() {
    let layers = [
        circle("dots", json!({"circle-radius": ["config", "size"]})),
        json!({"id": "middle", "type": "slot"}),
        circle("top", json!({})),
    ];
    let base = style(&layers, json!({"schema": {"size": {"default": 1, "maxValue": 8}}}));
    let mut slotted = circle("slotted", json!({"circle-radius": ["config", "size", "base"]}));
    slotted["slot"] = json!("middle");
    let mut style = importing(
        base,
        json!({"size": ["*", 2, ["config", "scale"]]}),
        &[circle("dots", json!({})), slotted],
    );
    style["schema"] = json!({"scale": {"default": 2}});
    assert_eq!(messages(&style), [""; 0]);
    assert_eq!(drawn(&style, json!({})), ["base/dots 4", "slotted 4", "top", "dots"]);
    assert_eq!(drawn(&style, json!({"scale": 3}))[0], "base/dots 6");
    assert_eq!(drawn(&style, json!({"base.size": 20}))[0], "base/dots 8");
}

#[test]
fn imports_that_cannot_be_loaded_are_reported() {
    let remote = style(
        &[],
        json!({"imports": [{"id": "base", "url": "mapbox://styles/mapbox/standard", "config": {"a": 1}}]}),
    );
    assert_eq!(messages(&remote), ["warning: the import `base` is not loaded, so its layers are left out"]);
    let nested = |depth| (0..depth).fold(style(&[], json!({})), |data, _| importing(data, json!({}), &[]));
    assert_eq!(messages(&nested(5)), [""; 0]);
    assert_eq!(messages(&nested(6)), ["error: imports nest deeper than the limit of 5"]);
}

#[test]
fn a_style_of_version_3_checks() {
    let layers = [
        json!({"id": "trees", "type": "model", "source": "data", "slot": "top",
            "layout": {"model-id": "oak", "visibility": ["case", ["config", "trees"], "visible", "none"]},
            "paint": {"model-color": ["hsl", ["random", 50, 200, ["id"]], 60, 50], "model-color-use-theme": "none",
                "model-emissive-strength": ["interpolate", ["linear"], ["measure-light", "brightness"], 0.2, 1, 0.4, 0]}}),
        json!({"id": "hole", "type": "clip", "source": "data", "layout": {"clip-layer-types": ["model"]}}),
        json!({"id": "sky", "type": "sky", "paint": {"sky-gradient": ["interpolate", ["linear"], ["sky-radial-progress"], 0, "red", 1, "blue"]}}),
        json!({"id": "pins", "type": "symbol", "source": "data", "filter": ["<", ["distance-from-center"], 2],
            "layout": {"icon-image": ["image", "a", "b"]}, "paint": {"icon-image-cross-fade": 0.5}}),
    ];
    let root = json!({"schema": {"trees": {"default": true, "type": "boolean"}}, "projection": {"name": "globe"},
        "fog": {"color": ["hsl", 0, 0, 90], "vertical-range": [30, 120]}, "lights": [{"id": "sun", "type": "directional"}]});
    assert_eq!(messages(&style(&layers, root)), [""; 0]);
}

#[test]
fn a_filter_must_give_a_boolean() {
    let mut style = style(&[circle("a", json!({}))], json!({"schema": {}}));
    style["layers"][0]["filter"] = json!(["zoom"]);
    assert_eq!(messages(&style), ["error: expected boolean, but this is number"]);
}

#[test]
fn content_decides_before_the_name() {
    let dialect = |name, paint, root| read(name, &style(&[circle("a", paint)], root), false).dialect.unwrap();
    let address = json!({"sprite": "mapbox://sprites/a"});
    assert_eq!(dialect("mapbox/a.json", json!({}), json!({})), "maplibre");
    assert_eq!(dialect("mapbox-a.json", json!({}), json!({})), "mapbox");
    assert_eq!(dialect("maplibre.json", json!({}), address.clone()), "mapbox");
    assert_eq!(dialect("a.json", json!({"circle-emissive-strength": 1}), json!({})), "mapbox");
    assert_eq!(dialect("a.json", json!({"circle-color": ["hsl", 1, 2, 3]}), json!({})), "mapbox");
    assert_eq!(
        dialect("a.json", json!({"circle-radius": ["match", ["id"], ["hsl"], 1, 2]}), json!({})),
        "maplibre"
    );
    assert_eq!(
        dialect("mapbox.json", json!({"circle-radius": ["global-state", "r"]}), address.clone()),
        "maplibre"
    );
    assert_eq!(dialect("mapbox.json", json!({"circle-radius": {"expression": 1}}), address), "curve");
}

#[test]
fn the_reading_is_named_only_where_it_matters() {
    let notes = |name: &str, from: &str, to: &str| {
        let color = json!(["interpolate", ["linear"], ["zoom"], 0, from, 9, to]);
        let report = read(name, &style(&[circle("a", json!({"circle-color": color}))], json!({})), false);
        report.diagnostics.iter().map(|it| it.message().to_owned()).collect::<Vec<_>>()
    };
    let note = "read as mapbox; as maplibre this can give another result";
    assert_eq!(notes("mapbox.json", "red", "transparent"), [note]);
    assert_eq!(notes("mapbox.json", "red", "blue"), [""; 0]);
    assert_eq!(notes("a.json", "red", "transparent"), [""; 0]);
}
