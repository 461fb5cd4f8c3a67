//! What Mapbox has added since its last open release.

use isogloss::convert::Fidelity;

use super::*;

fn lights(ambient: Json) -> Json {
    json!([
        {"id": "a", "type": "ambient", "properties": {"color": ambient, "intensity": 0.8}},
        {"id": "d", "type": "directional", "properties": {"intensity": 0.2, "direction": [180, 20], "cast-shadows": true}},
    ])
}

#[test]
fn arrays_need_no_literal_and_may_hold_expressions() {
    let font = |face| json!([["concat", ["config", "face"], face], "Noto Sans"]);
    let layout = json!({
        "text-font": font(" Bold"),
        "text-field": ["format", ["get", "name"], {"text-font": font(" Italic")}],
        "text-offset": ["step", ["zoom"], [0, 1], 9, [0, ["config", "drop"]]],
    });
    let root = json!({"schema": {"face": {"default": "Inter"}, "drop": {"default": 2}}});
    let source = style(root, json!([{"type": "symbol", "layout": layout}]));
    assert!(
        !isogloss::check(&text_of(&source), &Registry::default(), &CheckOptions::new())
            .iter()
            .any(|it| it.is_error())
    );
    let converted = from_mapbox(&source);
    assert_eq!(*converted.part("text-font"), json!(["Inter Bold", "Noto Sans"]));
    assert_eq!(
        *converted.part("text-offset"),
        json!(["step", ["zoom"], ["literal", [0, 1]], 9, ["literal", [0, 2]]])
    );
    assert_eq!(
        converted.part("text-field")[2],
        json!({"text-font": ["literal", ["Inter Italic", "Noto Sans"]]})
    );
    assert_eq!(convert_with(&source, &lossy("mapbox", "mapbox")).json, source);
}

#[test]
fn the_lights_decide_the_brightness() {
    let color =
        json!(["interpolate", ["linear"], ["measure-light", "brightness"], 0.1, "navy", 0.4, "skyblue"]);
    let layers = json!([{"paint": {"fill-color": color}}]);
    assert_eq!(from_mapbox(&style(json!({}), layers.clone())).part("fill-color"), "skyblue");

    let ambient = json!(["match", ["config", "time"], "night", "#001", "white"]);
    let source = style(json!({"schema": {"time": {"default": "day"}}, "lights": lights(ambient)}), layers);
    let by_day = from_mapbox(&source);
    assert_eq!(by_day.part("fill-color"), "skyblue");
    assert_eq!(
        by_day.json["light"],
        json!({"anchor": "map", "position": [1.15, 180, 20], "color": "rgba(255,255,255,1)", "intensity": 0.2})
    );
    let mut options = lossy("mapbox", "maplibre");
    options.config.insert("time".into(), "night".into());
    assert_eq!(convert_with(&source, &options).part("fill-color"), "navy");

    let compiled = Style::parse(&source.to_string()).unwrap().compile(&Context::default());
    let lake = compiled.layers()[0].value_or_default("fill-color", &isogloss::NoFeature);
    assert_eq!(lake.unwrap().to_json(), "rgba(135,206,235,1)");
}

#[test]
fn between_its_stops_a_fixed_curve_blends_each_branch() {
    let by_kind = |wood, other| json!(["match", ["get", "kind"], "wood", wood, other]);
    let curve = json!([
        "interpolate",
        ["linear"],
        ["measure-light", "brightness"],
        0,
        by_kind(0.0, 0.5),
        1,
        by_kind(0.5, 1.0)
    ]);
    assert_eq!(
        *from_mapbox(&one_layer(json!({"paint": {"fill-opacity": curve}}))).part("fill-opacity"),
        by_kind(0.25, 0.75)
    );
}

#[test]
fn fog_terrain_and_a_sky_layer_come_as_near_as_they_go() {
    let mut source = style(
        json!({
            "fog": {"color": "pink", "high-color": "blue", "range": [1, 9], "horizon-blend": 0.1},
            "terrain": {"source": "dem", "exaggeration": ["interpolate", ["linear"], ["zoom"], 6, 0, 7, 1.5]},
            "projection": {"name": "globe"},
        }),
        json!([]),
    );
    source["sources"]["dem"] = json!({"type": "raster-dem", "url": "mapbox://dem"});
    let converted = from_mapbox(&source);
    let sky = json!({"sky-color": "blue", "horizon-color": "pink", "fog-color": "pink", "sky-horizon-blend": 0.1, "atmosphere-blend": 0});
    assert_eq!(
        json!(["sky", "terrain", "projection"].map(|key| &converted.json[key])),
        json!([sky, {"source": "dem", "exaggeration": 1.5}, {"type": "globe"}]),
    );
    let gradient = json!(["interpolate", ["linear"], ["sky-radial-progress"], 0.8, "blue", 1, "white"]);
    let layer = json!({"type": "sky", "source": null, "source-layer": null, "paint": {"sky-type": "gradient", "sky-gradient": gradient}});
    let converted = from_mapbox(&one_layer(layer));
    assert_eq!(
        converted.json["sky"],
        json!({"sky-color": "rgba(0,0,255,1)", "horizon-color": "rgba(255,255,255,1)"})
    );
    assert_eq!((converted.ids(), converted.kinds()), (vec![], vec!["scenery"]));
}

#[test]
fn what_changes_nothing_is_no_loss() {
    let paint = json!({
        "fill-color": "red", "fill-color-use-theme": "none", "fill-color-transition": {"duration": 9}, "fill-z-offset": 0,
        "fill-emissive-strength": 1, "fill-emissive-strength-transition": {"duration": 9},
    });
    let root =
        json!({"lights": [], "fog": null, "featuresets": {}, "fragment": false, "color-theme": {"data": ""}});
    let converted = from_mapbox(&style(root, json!([{"slot": "top", "paint": paint}])));
    assert_eq!(converted.conversion.fidelity(), Fidelity::Exact);
    assert_eq!(
        converted.json,
        one_layer(json!({"paint": {"fill-color": "red", "fill-color-transition": {"duration": 9}}}))
    );
}

#[test]
fn what_maplibre_lacks_is_left_out_and_reported() {
    let layers = json!([
        {"id": "masts", "type": "model", "paint": {"model-scale": ["interpolate", ["linear"], ["zoom"], 14, [1, 1, 0], 15, [1, 1, 1]]}},
        {"id": "heat", "type": "raster", "source": "bands"},
        {"type": "line", "paint": {"line-new-in-a-later-release": 0.5}},
        {"id": "b", "type": "fill-extrusion", "paint": {"fill-extrusion-ambient-occlusion-ground-radius": 5}},
    ]);
    let mut source = style(json!({"iconsets": {"x": {"type": "source", "source": "bands"}}}), layers);
    source["sources"]["bands"] = json!({"type": "raster-array", "url": "mapbox://bands"});
    let converted = from_mapbox(&source);
    assert_eq!(
        converted.json,
        style(json!({}), json!([{"type": "line"}, {"id": "b", "type": "fill-extrusion"}]))
    );
    assert_eq!(converted.kinds(), ["layer", "property", "setting", "lighting"]);
}

#[test]
fn appearances_become_conditions() {
    let appearances = json!([
        {"condition": ["feature-state", "picked"], "properties": {"text-color": "red", "icon-size": 3}},
        {"condition": [">", ["zoom"], 10], "properties": {"icon-size": 2}},
    ]);
    let source =
        one_layer(json!({"type": "symbol", "appearances": appearances, "paint": {"text-color": "blue"}}));
    let converted = from_mapbox(&source);
    assert_eq!(
        *converted.part("text-color"),
        json!(["case", ["boolean", ["feature-state", "picked"], false], "red", "blue"])
    );
    assert_eq!(
        (converted.part("icon-size"), converted.part("appearances")),
        (&json!(["step", ["zoom"], 1, 11, 2]), &Json::Null)
    );
    let tidied = convert_with(&source, &lossy("mapbox", "mapbox"));
    assert_eq!((&tidied.json, tidied.kinds()), (&source, vec![]));
}

#[test]
fn of_two_images_the_one_that_shows_is_kept() {
    for (fade, name) in [(0.2, "dark"), (1.0, "light")] {
        let layer = json!({"type": "symbol", "layout": {"icon-image": ["image", "dark", "light"]}, "paint": {"icon-image-cross-fade": fade}});
        assert_eq!(*from_mapbox(&one_layer(layer)).part("icon-image"), json!(["image", name]));
    }
}

#[test]
fn buildings_and_borders_have_stand_ins() {
    let layers = json!([
        {"type": "building", "layout": {"building-height": ["get", "h"]}, "paint": {"building-color": "tan", "building-vertical-scale": 2}},
        {"id": "b", "type": "line", "paint": {"line-width": 10, "line-border-width": 2, "line-border-color": "red"}},
    ]);
    let expected = json!([
        {"type": "fill-extrusion", "paint": {"fill-extrusion-height": ["*", ["get", "h"], 2], "fill-extrusion-color": "tan"}},
        {"id": "b", "type": "line", "paint": {"line-width": 10}},
        {"id": "b-border", "type": "line", "paint": {"line-color": "red", "line-width": 2, "line-gap-width": 6}},
    ]);
    assert_eq!(from_mapbox(&style(json!({}), layers)).json, style(json!({}), expected));
}

#[test]
fn a_sheet_keeps_mapboxs_own_keys_unless_losses_are_accepted() {
    let source = style(
        json!({"fog": {"color": "red"}}),
        json!([{"type": "symbol", "filter": ["<", ["distance-from-center"], 2]}]),
    );
    let faithful = convert_with(&source, &lossy("mapbox", "utility").strictness(Strictness::Faithful));
    assert!(faithful.conversion.accepted().is_some());
    assert_eq!(convert_with(&faithful.json, &lossy("utility", "mapbox")).json, source);
    let sheet = convert_with(&source, &lossy("mapbox", "utility")).json;
    let back = convert_with(&sheet, &lossy("utility", "maplibre"));
    assert_eq!((&back.json["sky"]["fog-color"], back.kinds()), (&json!("red"), vec![]));
}
