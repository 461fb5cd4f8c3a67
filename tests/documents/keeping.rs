//! What the target reads alike stays as it was written.

use super::*;

#[test]
fn values_that_both_engines_draw_alike_are_the_same_json() {
    let layers = json!([
        {"paint": {"fill-color": "hsl(110, 41%, 78%)", "fill-outline-color": ["rgba", 1, 2, 3, 0.5]}},
        {"id": "b", "filter": ["<=", ["get", "rank"], ["interpolate", ["exponential", 1.5], ["zoom"], 12, 0, 18, 14]]},
        {"id": "c", "filter": ["all", ["all", ["match", ["get", "k"], ["a"], true, false]], ["in", ["get", "a"], ["get", "b"]]]},
        {"id": "d", "type": "symbol", "layout": {
            "text-size": ["let", "n", ["*", 2, 3], ["interpolate", ["linear"], ["zoom"], 0, ["sqrt", ["get", "n"]], 9, ["var", "n"]]],
            "visibility": "none", "text-field": ["format", ["string", ["get", "name"]], {}], "text-font": ["literal", ["A"]],
        }},
        {"id": "e", "type": "hillshade", "source": "dem", "source-layer": null, "paint": {
            "hillshade-shadow-color": ["interpolate", ["linear"], ["zoom"], 0, "hsla(9, 9%, 9%, 0.2)", 9, "hsla(9, 9%, 9%, 0)"],
        }},
    ]);
    let mut source = style(json!({}), layers);
    source["sources"]["dem"] = json!({"type": "raster-dem", "url": "dem.json"});
    for (from, to) in [("mapbox", "maplibre"), ("maplibre", "maplibre"), ("mapbox", "mapbox")] {
        let converted =
            convert_with(&source, &ConvertOptions::to(to).reading(ReadOptions::new().dialect(from)));
        assert_eq!(converted.json.to_string(), source.to_string(), "{from} to {to}");
        assert!(converted.conversion.accepted().is_some());
    }
}

#[test]
fn an_exact_conversion_spells_out_the_last_bit() {
    let source = one_layer(json!({"paint": {"fill-color": "hsl(110, 41%, 78%)"}}));
    let converted = convert_with(&source, &lossy("mapbox", "maplibre").strictness(Strictness::Exact));
    assert_eq!(converted.part("fill-color"), "#b8deb0");
}

#[test]
fn a_curve_in_a_filter_is_spelt_out_where_its_last_bit_decides() {
    let curve = json!(["interpolate", ["linear"], ["zoom"], 0, 3, 10, 13]);
    let converted = from_mapbox(&one_layer(json!({"filter": ["<=", ["get", "rank"], curve]})));
    assert!(!converted.part("filter").to_string().contains("interpolate"));
}

#[test]
fn a_fade_keeps_its_hue() {
    let fade = |end: &str| {
        let color =
            json!(["interpolate", ["linear"], ["zoom"], 6, "rgba(150, 220, 255, 0.8)", 8, end, 10, "red"]);
        from_mapbox(&one_layer(json!({"paint": {"fill-color": color}})))
    };
    for end in ["rgba(150, 220, 255, 0)", "transparent", "rgba(0, 255, 0, 0)"] {
        let converted = fade(end);
        let at =
            |zoom| converted.value("fill-color", zoom, &OwnedFeature::new()).as_str().unwrap().to_owned();
        assert!(
            at(7.0).starts_with("rgba(150,220,255,0.") && at(9.0) == "rgba(255,0,0,0.5)",
            "{end}: {}",
            converted.json
        );
        assert!(converted.conversion.notes.is_empty());
    }
    assert_eq!(fade("rgba(0, 255, 0, 0.2)").kinds(), ["color"]);
}

#[test]
fn older_syntax_becomes_expressions_with_no_note_on_what_tiles_cannot_hold() {
    let mut source =
        one_layer(json!({"type": "symbol", "filter": ["==", "k", 1], "layout": {"text-field": "{name}"}}));
    let converted = from_mapbox(&source);
    assert_eq!(
        json!([converted.part("filter"), converted.part("text-field")]),
        json!([["==", ["get", "k"], 1], ["to-string", ["get", "name"]]])
    );
    assert!(converted.conversion.notes.is_empty());
    source["sources"]["s"] = json!({"type": "geojson", "data": "s.json"});
    assert_eq!(from_mapbox(&source).kinds(), ["odd-value"]);
}

#[test]
fn a_filter_of_both_syntaxes_keeps_its_clause_and_its_warning() {
    let filter = json!(["all", ["==", "$type", "LineString"], ["==", ["get", "kind"], "lane"]]);
    let converted = convert_with(&one_layer(json!({"filter": filter})), &lossy("maplibre", "maplibre"));
    assert_eq!(*converted.part("filter"), filter);
    assert!(converted.conversion.report().contains(r#"["==",["geometry-type"],"LineString"]"#));
}

#[test]
fn imported_filters_are_as_a_person_would_write_them() {
    let source = r#"source s { type: vector, url: "s.json" }
        layer a { source: s, sourceLayer: "x", filter: zoom >= 10.5 && (has("n") && 14 > zoom) && (.k == "a" || .k == "b")
        | stroke-red-500 }"#;
    let converted = convert_with(&source.into(), &lossy("utility", "maplibre"));
    assert_eq!(
        json!(["minzoom", "maxzoom", "filter"].map(|key| converted.part(key))),
        json!([10.5, 14, ["all", ["has", "n"], ["match", ["get", "k"], ["a", "b"], true, false]]]),
    );
    let rule = json!({"layer": "x", "when": "has(n) && kind ^= 'minor' && $level > 9", "technique": "line", "attr": {"maxZoomLevel": 15.5}});
    let converted = convert_with(&json!({"styles": {"s": [rule]}}), &lossy("harp", "maplibre"));
    let prefix_test = json!(["==", ["slice", ["to-string", ["get", "kind"]], 0, 5], "minor"]);
    let layer = &converted.json["layers"][1];
    assert_eq!(
        json!([layer["minzoom"], layer["maxzoom"], layer["filter"]]),
        json!([10, 15.5, ["all", ["has", "n"], prefix_test]])
    );
    assert!(!converted.kinds().contains(&"odd-value"));
}
