//! The result is valid, unless it has a fault that the source had.

use super::*;

#[test]
fn the_sources_faults_are_carried_with_a_warning_or_mended_on_request() {
    let layers =
        json!([{}, {"layout": {"stops": []}, "paint": {"fill-opacity": 1.5}, "maxzoom": 30}, {"id": "a-2"}]);
    let source = style(json!({"center": []}), layers);
    let carried = convert_as_it_comes(&source, &ConvertOptions::to("maplibre"));
    assert_eq!((&carried.json, carried.conversion.warnings.len()), (&source, 5));
    assert!(carried.conversion.accepted().is_some() && carried.conversion.report().contains("will refuse"));

    let mended = convert_with(&source, &ConvertOptions::to("maplibre").allowing(NoteKind::Mend));
    let layers = json!([{}, {"id": "a-3", "paint": {"fill-opacity": 1}, "maxzoom": 24}, {"id": "a-2"}]);
    assert_eq!(mended.json, style(json!({}), layers));
    assert_eq!(
        (mended.kinds(), mended.conversion.notes.len(), mended.conversion.warnings.len()),
        (vec!["mend"], 5, 0)
    );
}

#[test]
fn a_fault_with_no_plain_mend_stays() {
    let source = one_layer(json!({"source": "nowhere"}));
    let converted = convert_as_it_comes(&source, &lossy("mapbox", "maplibre"));
    assert_eq!((&converted.json, converted.conversion.warnings.len()), (&source, 1));
}

#[test]
fn what_only_the_target_refuses_is_left_out_and_reported() {
    let mut source = style(json!({"center": [1, 2, 3]}), json!([]));
    source["sources"]["s"] =
        json!({"type": "geojson", "data": "s.json", "dynamic": true, "promoteId": ["get", "ref"]});
    let converted = convert_with(&source, &lossy("mapbox", "maplibre").strictness(Strictness::Faithful));
    assert_eq!(
        converted.json["sources"]["s"],
        json!({"type": "geojson", "data": "s.json", "promoteId": "ref"})
    );
    assert!(converted.conversion.accepted().is_none() && converted.json.get("center").is_none());
    assert!(converted.conversion.notes.iter().map(|note| note.location().path).eq(["sources.s", "center"]));
}

#[test]
fn a_result_that_still_has_mapboxs_addresses_is_taken_for_maplibres() {
    let mut source = style(json!({"projection": {"name": "globe"}}), json!([]));
    source["sources"]["s"]["url"] = "mapbox://a.b".into();
    assert_eq!(Style::parse(&source.to_string()).unwrap().dialect(), "mapbox");
    assert_eq!(Style::parse(&from_mapbox(&source).json.to_string()).unwrap().dialect(), "maplibre");
}
