use isogloss_core::Source;
use isogloss_toolkit::{Conversion, ConvertOptions, Fidelity, ReadOptions, Strictness};
use serde_json::{Value as Json, json};

use crate::Registry;

const SOURCE: &str = "source s { type: geojson, url: \"s.geojson\" }\n";

/// The conversion and its style, which has to be a valid one.
fn convert(sheet: &str, strictness: Strictness) -> (Conversion, Json) {
    let (registry, options) = (Registry::default(), ConvertOptions::to("maplibre").strictness(strictness));
    let conversion =
        registry.convert_style(&Source::new("a.xgis", format!("{SOURCE}{sheet}")), &options).unwrap();
    let style = conversion.output.as_ref().unwrap_or_else(|| panic!("{:?}", conversion.notes)).to_json();
    let mut options = ReadOptions::new().dialect("maplibre");
    options.validate = true;
    registry.read_style(&Source::new("a.json", style.to_string()), &options).into_result().unwrap();
    (conversion, style)
}

fn layers(utilities: &str) -> Json {
    convert(&format!("layer a {{ source: s\n | {utilities} }}"), Strictness::Lossy).1["layers"].take()
}

fn column(layers: &Json, key: &str) -> Json {
    layers.as_array().unwrap().iter().map(|layer| layer[key].clone()).collect()
}

#[test]
fn a_layer_becomes_one_for_each_way_that_it_draws() {
    let plain = layers("fill-white stroke-black label-[.name]");
    assert_eq!(column(&plain, "id"), json!(["a", "a-outline", "a-label"]));
    assert_eq!(column(&plain, "type"), json!(["fill", "line", "symbol"]));
    assert_eq!(plain[0]["filter"], json!(["==", ["geometry-type"], "Polygon"]));
    assert_eq!(column(&layers("fill-white stroke-black size-4"), "type"), json!(["circle"]));
    assert_eq!(column(&layers("fill-white extrude-20"), "type"), json!(["fill-extrusion"]));

    let (exact, style) =
        convert("layer a { source: s\n | fill-white stroke-black size-4 }", Strictness::Exact);
    assert_eq!(exact.fidelity(), Fidelity::Exact);
    assert_eq!(column(&style["layers"], "type"), json!(["fill", "line", "circle"]));
}

#[test]
fn values_are_put_in_the_terms_of_a_style() {
    let line = &layers("stroke-black stroke-4 stroke-dasharray-20-10 stroke-inset stroke-offset-right-5")[0];
    assert_eq!(json!([line["paint"]["line-dasharray"], line["paint"]["line-offset"]]), json!([[5, 2.5], 3]));
    assert_eq!(layers("fill-white opacity-70 fill-opacity-10")[0]["paint"]["fill-opacity"], json!(0.07));
    assert_eq!(layers("size-10 anchor-bottom")[0]["paint"]["circle-translate"], json!([0, -10]));
    assert_eq!(layers("size-200km")[0]["paint"]["circle-radius"][4], json!(2.555));
    assert_eq!(layers("capital:fill-white")[0]["paint"]["fill-color"][3], "rgba(0, 0, 0, 0)");
}

#[test]
fn layers_are_ordered_and_their_names_differ() {
    let sheet = "layer a { source: s\n | fill-white stroke-black z-order-2 }\nlayer a { source: s\n | fill-black }\n\
        background { fill: white }";
    assert_eq!(
        column(&convert(sheet, Strictness::Faithful).1["layers"], "id"),
        json!(["background", "a-2", "a", "a-outline"])
    );
}

#[test]
fn sources_get_the_keys_of_a_style() {
    let sheet = "source p { type: pmtiles, url: \"p.pmtiles\" }\nsource r { type: raster, url: \"/{z}/{x}/{y}.png\" }\n\
        layer photo { source: r }";
    let sources = json!({
        "s": {"type": "geojson", "data": "s.geojson"},
        "p": {"type": "vector", "url": "pmtiles://p.pmtiles"},
        "r": {"type": "raster", "tiles": ["/{z}/{x}/{y}.png"], "tileSize": 256},
    });
    let style = convert(sheet, Strictness::Faithful).1;
    assert_eq!((&style["sources"], &style["layers"][0]["type"]), (&sources, &json!("raster")));
}

#[test]
fn what_has_no_counterpart_is_noted_at_its_place() {
    let sheet = "keyframes pulse { 0%: opacity-100 }\nlayer a { source: s\n | stroke-black\n | animation-pulse\n\
        | stroke-dashoffset-3 }\nlayer b { source: s, geometry: circle(0, 0, 1)\n | fill-white }";
    let (conversion, style) = convert(sheet, Strictness::Faithful);
    let lost = conversion.notes.iter().filter(|note| note.level() == Fidelity::Unsupported);
    assert_eq!(lost.map(|note| note.location().line).collect::<Vec<_>>(), [2, 5, 6, 7]);
    assert!(conversion.accepted().is_none());
    assert_eq!(column(&style["layers"], "id"), json!(["a"]));
}
