//! What the target cannot say costs the smallest part.

use isogloss::Input;

use super::*;

#[test]
fn the_camera_is_fixed_and_the_labels_stay() {
    let near =
        json!(["case", ["<=", ["pitch"], 45], true, ["<=", ["distance-from-center"], ["get", "reach"]]]);
    let source = one_layer(json!({"type": "symbol", "filter": ["all", ["has", "name"], near]}));
    assert_eq!(*from_mapbox(&source).part("filter"), json!(["has", "name"]));
    assert_eq!(from_mapbox(&source).kinds(), ["input"]);

    let mut options = lossy("mapbox", "maplibre");
    options.inputs.extend([(Input::Pitch, 60.into()), (Input::DistanceFromCenter, 2.into())]);
    let converted = convert_with(&source, &options);
    assert_eq!(*converted.part("filter"), json!(["all", ["has", "name"], ["<=", 2, ["get", "reach"]]]));
    assert_eq!(converted.kinds(), ["config"]);
}

#[test]
fn a_filter_on_the_pitch_alone_needs_no_change() {
    let source = one_layer(json!({"type": "symbol", "filter": ["<", ["pitch"], 60]}));
    assert_eq!(from_mapbox(&source).json, source);
}

#[test]
fn a_random_number_leaves_the_rest_of_its_value() {
    let height = json!(["case", ["has", "height"], ["get", "height"], ["random", 5, 7, ["id"]]]);
    let color = json!(["hsl", ["random", 0, 240, ["id"]], 100, 50]);
    let paint = json!({"fill-extrusion-height": height, "fill-extrusion-color": color});
    let converted = from_mapbox(&one_layer(json!({"type": "fill-extrusion", "paint": paint})));
    assert_eq!(
        converted.json["layers"][0]["paint"],
        json!({"fill-extrusion-height": ["case", ["has", "height"], ["get", "height"], 6], "fill-extrusion-color": "#00ff00"}),
    );
}

#[test]
fn a_branch_goes_before_its_value_and_a_test_before_its_layer() {
    let area = json!(["within", {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}]);
    let color = json!(["case", area, "red", ["has", "wet"], "blue", "green"]);
    let source = one_layer(json!({"filter": ["all", ["has", "n"], area], "paint": {"fill-color": color}}));
    let converted = convert_with(&source, &lossy("maplibre", "curve"));
    assert_eq!(*converted.part("filter"), json!({"expression": ["has", "n"]}));
    assert_eq!(converted.value("fill-color", 0.0, &OwnedFeature::new().with("wet", 1)), "rgba(0,0,255,1)");
    assert_eq!(converted.kinds(), ["branch"]);

    let converted = convert_with(&one_layer(json!({"filter": area})), &lossy("maplibre", "curve"));
    assert_eq!((converted.ids(), converted.kinds()), (vec![], vec!["layer"]));
}

#[test]
fn a_property_that_may_not_read_the_feature_takes_its_fallback() {
    let fit = json!(["match", ["get", "kind"], "shield", "both", "width"]);
    let converted = from_mapbox(&one_layer(json!({"type": "symbol", "layout": {"icon-text-fit": fit}})));
    assert_eq!(converted.part("icon-text-fit"), "width");
}

#[test]
fn a_word_that_the_target_lacks_becomes_the_default() {
    let join = |first| json!(["step", ["zoom"], first, 12, "round"]);
    let converted = from_mapbox(&one_layer(json!({"type": "line", "layout": {"line-join": join("none")}})));
    assert_eq!((converted.part("line-join"), converted.kinds()), (&join("miter"), vec!["stand-in"]));
}

#[test]
fn a_note_says_what_the_map_shows_in_place_of_a_value() {
    let converted =
        from_mapbox(&one_layer(json!({"type": "symbol", "layout": {"text-allow-overlap": ["get", "big"]}})));
    assert!(
        converted.conversion.report().contains("`text-allow-overlap` is left out, so the map shows false")
    );
}

#[test]
fn maplibres_sky_and_sprites_become_mapboxs() {
    let root = json!({"sky": {"sky-color": "blue", "horizon-color": "pink"}, "sprite": [{"id": "default", "url": "https://example.com/a"}]});
    let converted = convert_with(&style(root, json!([])), &lossy("maplibre", "mapbox"));
    assert_eq!(converted.json["fog"], json!({"color": "pink", "high-color": "blue"}));
    assert_eq!(
        (&converted.json["sprite"], converted.kinds()),
        (&json!("https://example.com/a"), vec!["scenery"])
    );
}
