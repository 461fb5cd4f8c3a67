//! Verifying with no data.

use isogloss::convert::Output;
use isogloss::verify::{Sample, Verification, Verifier};

use super::*;

/// Verifies a conversion whose output has had `fault[0]` replaced by `fault[1]`.
fn verify(source: &Json, options: &ConvertOptions, fault: Option<[&str; 2]>) -> Verification {
    let mut conversion = convert_with(source, options).conversion;
    if let Some([right, wrong]) = fault {
        let text = conversion.output.unwrap().to_json().to_string();
        assert!(text.contains(right), "{right} in {text}");
        conversion.output = Some(Output::Json(text.replace(right, wrong).parse().unwrap()));
    }
    Verifier::new(&Registry::default(), &text_of(source), options, &conversion)
        .unwrap()
        .run_without_data(&Sample::default())
}

fn roads() -> Json {
    let filter = json!([
        "all",
        ["match", ["get", "class"], ["street", "lane"], true, false],
        [">", ["-", ["get", "len"], ["step", ["zoom"], 5000, 12, 100]], 0],
        ["==", ["length", ["get", "ref"]], 3],
        ["==", ["geometry-type"], "LineString"],
    ]);
    let color = json!([
        "match",
        ["get", "surface"],
        "sand",
        ["step", ["get", "lanes"], "hsl(40, 50%, 70%)", 4, "#123"],
        "gray"
    ]);
    let width = json!(["interpolate", ["linear"], ["measure-light", "brightness"], 0, 9, 1, 2]);
    one_layer(
        json!({"type": "line", "filter": filter, "paint": {"line-color": color, "line-width": width, "line-z-offset-x": 1}}),
    )
}

#[test]
fn made_up_features_reach_every_branch_and_find_a_fault_in_any() {
    let options = lossy("mapbox", "maplibre");
    let sound = verify(&roads(), &options, None);
    let branches = sound.branches.as_ref().unwrap();
    assert_eq!((sound.differing(), branches.total, branches.unreached), (0, 18, 0), "{sound}");
    // Neither a fixed input nor a property that is left out excuses another difference in the layer.
    for fault in [
        ["#123", "#124"],
        ["\"lane\"", "\"lanes\""],
        [",4,", ",5,"],
        ["12,100", "13,100"],
        ["],3]", "],2]"],
        ["5.5", "5.6"],
        ["\">\"", "\">=\""],
        ["true,false", "true,true"],
    ] {
        assert!(verify(&roads(), &options, Some(fault)).unannounced() > 0, "{fault:?}");
    }
}

#[test]
fn a_branch_that_no_feature_can_take_is_counted() {
    let color = json!(["match", ["get", "k"], "a", "red", "blue"]);
    let source = one_layer(json!({"filter": ["==", ["get", "k"], "a"], "paint": {"fill-color": color}}));
    let verification = verify(&source, &lossy("maplibre", "mapbox"), None);
    assert!(verification.to_string().contains("3 of 4 branches; 1 were not reached"), "{verification}");
}

#[test]
fn a_label_that_its_attributes_hide_is_not_reported_as_lost() {
    let attributes = json!({"minZoomLevel": 12.5, "maxZoomLevel": 18, "enabled": ["has", "name"]});
    let rule = json!({"layer": "places", "when": "$geometryType == 'point'", "technique": "text", "attr": attributes});
    let verification = verify(&json!({"styles": {"s": [rule]}}), &lossy("harp", "maplibre"), None);
    assert!(verification.compared() > 0 && verification.differing() == 0, "{verification:#}");
}

#[test]
fn a_made_up_feature_that_breaks_a_condition_tells_nothing() {
    let sheet = "source s { type: geojson, url: \"s.json\" }\nlayer a { source: s, filter: .k == \"x\" || .k > 5 | fill-red-500 }";
    let verification =
        verify(&sheet.replace(" | fill", "\n | fill").into(), &lossy("utility", "maplibre"), None);
    assert!(verification.compared() > 0 && verification.differing() == 0, "{verification:#}");
}

#[test]
fn new_fonts_are_no_difference() {
    let source = one_layer(json!({"type": "symbol", "layout": {"text-field": "a", "text-font": ["Lato"]}}));
    let mut options = lossy("mapbox", "maplibre");
    options.fonts.push(("Lato".into(), "Noto".into()));
    assert_eq!(verify(&source, &options, None).differing(), 0);
}
