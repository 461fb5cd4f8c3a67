use isogloss_core::Source;
use isogloss_toolkit::{Conversion, ConvertOptions, Fidelity, Strictness};
use serde_json::{Value as Json, json};

use crate::Registry;

fn convert(theme: &str) -> (Vec<Json>, Conversion) {
    let options = ConvertOptions::to("maplibre").strictness(Strictness::Lossy);
    let conversion = Registry::default().convert_style(&Source::new("theme.json", theme), &options).unwrap();
    let style = conversion.accepted().unwrap_or_else(|| panic!("{:?}", conversion.notes)).to_json();
    (style["layers"].as_array().unwrap()[1..].to_vec(), conversion)
}

/// The layers for rules that draw lines of the tile layer `roads` unless they say otherwise.
fn layers(mut rules: Json) -> Vec<Json> {
    for rule in rules.as_array_mut().unwrap().iter_mut().filter_map(Json::as_object_mut) {
        rule.entry("technique").or_insert("solid-line".into());
        rule.entry("layer").or_insert("roads".into());
    }
    convert(&json!({"styles": {"tiles": rules}}).to_string()).0
}

fn each(layers: &[Json], key: &str) -> Json {
    layers.iter().map(|layer| layer[key].clone()).collect()
}

#[test]
fn every_technique_becomes_layers_in_drawing_order() {
    let (layers, conversion) = convert(include_str!("every-technique.theme.json"));
    let found: Vec<_> =
        layers.iter().map(|it| format!("{} {}", it["id"], it["type"]).replace('"', "")).collect();
    let expected = "circles circle, squares circle, ground-earth fill, ground-water fill, tunnel line, tunnel-dashes line, \
        short-ref-outline line, short-ref line, rail-outline line, rail line, building fill-extrusion, park fill, \
        road-casing line, road line, poi symbol, shield symbol, town symbol, capital symbol";
    assert_eq!(
        found.iter().filter(|it| *it != "border line").cloned().collect::<Vec<_>>().join(", "),
        expected
    );
    let losses = conversion.notes.iter().filter(|note| note.level() == Fidelity::Unsupported);
    let places: Vec<_> = losses.map(|note| note.location().path).collect();
    assert_eq!(places, ["styles[2].roughness", "styles[5].secondaryCaps", "styles[9]", "styles[10].enabled"]);
}

#[test]
fn a_final_rule_is_shut_out_only_where_it_can_overlap() {
    let layers = layers(json!([
        {"when": "kind == 'path' && has(bridge)", "final": true, "technique": "none"},
        {"when": "kind == 'path'"},
        {"when": "kind == 'ferry'"},
        {"when": "kind == 'path'", "layer": "transit"},
        {"when": "has(bridge) && kind == 'path' && lit"},
    ]));
    let is = |kind| json!(["==", ["get", "kind"], kind]);
    assert_eq!(
        each(&layers, "filter"),
        json!([["all", is("path"), ["!", ["has", "bridge"]]], is("ferry"), is("path")])
    );
}

#[test]
fn a_final_rule_takes_only_its_own_zooms() {
    let layers = layers(json!([{"minZoomLevel": 14, "final": true}, {"minZoomLevel": 5}]));
    assert_eq!((each(&layers, "minzoom"), each(&layers, "maxzoom")), (json!([14, 5]), json!([null, 14])));
}

#[test]
fn a_final_rule_whose_condition_fails_takes_nothing() {
    let layers = layers(json!([{"when": "length(ref) == 2", "final": true, "technique": "none"}, {}]));
    let filter = Source::new("filter", layers[0]["filter"].to_string());
    let (filter, _) =
        Registry::default().read_expression(&filter, &Default::default()).into_result().unwrap();
    let passes = |feature| filter.expr.test(&Default::default(), &feature).unwrap();
    let road = isogloss_core::OwnedFeature::new;
    assert_eq!(
        [road(), road().with("ref", "A1"), road().with("ref", "A10")].map(passes),
        [true, false, true]
    );
}

#[test]
fn metres_double_with_each_zoom_and_pixels_do_not() {
    let layers = layers(json!([
        {"lineWidth": 10},
        {"lineWidth": ["interpolate", ["linear"], ["zoom"], 5, "1px", 9, "4px"]},
        {"lineWidth": 3, "metricUnit": "Pixel", "dashSize": 6, "gapSize": 3},
    ]));
    let paint = |position: usize, name: &str| layers[position]["paint"][name].clone();
    assert_eq!(
        paint(0, "line-width"),
        json!(["interpolate", ["exponential", 2], ["zoom"], 0, 0.000128, 24, 2140])
    );
    assert_eq!(paint(1, "line-width"), json!(["interpolate", ["linear"], ["zoom"], 5, 1, 9, 4]));
    assert_eq!((paint(2, "line-width"), paint(2, "line-dasharray")), (json!(3), json!([2, 1])));
}

#[test]
fn a_casing_has_its_own_place_and_ids_are_unique() {
    let layers = layers(json!([
        {"id": "a", "renderOrder": 9, "lineWidth": 1, "secondaryWidth": 2, "secondaryRenderOrder": 1},
        {"id": "a", "renderOrder": 5},
    ]));
    assert_eq!(each(&layers, "id"), json!(["a-casing", "a", "a-2"]));
}

#[test]
fn attributes_fall_back_as_in_the_decoder() {
    let paint = |rule: Json| layers(json!([rule])).swap_remove(0)["paint"].take();
    let solid = paint(
        json!({"technique": "extruded-polygon", "vertexColors": true, "defaultColor": "#888", "floorHeight": 2}),
    );
    assert_eq!(solid["fill-extrusion-color"], json!(["to-color", ["get", "color"], ["to-color", "#888888"]]));
    assert_eq!(solid["fill-extrusion-base"], 2);
    let plain = paint(json!({"technique": "extruded-polygon", "defaultColor": "#888"}));
    assert_eq!(plain["fill-extrusion-color"], "#ffffff");
    assert_eq!(paint(json!({"lineWidth": "1px"}))["line-color"], "#ff0000");

    let marker = &layers(json!([{
        "technique": "labeled-icon", "when": "$geometryType == 'point'", "poiNameField": "kind", "imageTexturePrefix": "x-",
        "textMayOverlap": true, "iconScale": 0.5, "iconYOffset": 4, "placements": "T, BR", "size": 20, "lineWidth": 100,
    }]))[0]["layout"];
    let keys = ["icon-image", "icon-allow-overlap", "icon-offset", "text-variable-anchor", "text-max-width"];
    let values = json!([["to-string", ["get", "kind"]], true, [0, -8], ["bottom", "top-left"], 5]);
    assert_eq!(json!(keys.map(|key| &marker[key])), values);
    assert_eq!(layers(json!([{"technique": "text", "when": "$geometryType == 'polygon'"}])), [Json::Null; 0]);

    let styles = json!([{"name": "big", "color": "#f00"}, {"name": "default", "color": "#00f"}]);
    let theme = json!({"textStyles": styles, "styles": {"a": [{"technique": "text", "style": "big"}]}});
    assert_eq!(convert(&theme.to_string()).0[0]["paint"]["text-color"], "#0000ff");
}
