use isogloss_core::{Context, OwnedFeature, Source};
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

#[test]
fn a_font_is_named_after_its_family_weight_and_slant() {
    for (utilities, font) in [
        ("label-font-Noto-Sans", json!(["Noto Sans Regular"])),
        ("label-font-Noto-Sans label-font-Roboto label-italic", json!(["Noto Sans Italic", "Roboto Italic"])),
        ("label-font-Open-Sans label-font-weight-600 label-italic", json!(["Open Sans Semibold Italic"])),
        ("label-font-Noto-Sans-Bold", json!(["Noto Sans Bold"])),
        ("label-font-Noto-Sans-Regular label-font-weight-500", json!(["Noto Sans Medium"])),
        ("label-font-Source-Sans-3", json!(["Source Sans 3 Regular"])),
        ("label-font-weight-700", json!(["Open Sans Bold"])),
        ("label-font-case", Json::Null),
        ("label-font-size-12 label-font-weight-bold label-font-italic label-font-weigth-700", Json::Null),
        (
            "label-font-A big:label-font-weight-700",
            json!([
                "case",
                ["to-boolean", ["get", "big"]],
                ["literal", ["A Bold"]],
                ["literal", ["A Regular"]]
            ]),
        ),
    ] {
        assert_eq!(
            layers(&format!("label-[.name] {utilities}"))[0]["layout"]["text-font"],
            font,
            "{utilities}"
        );
    }
}

#[test]
fn icons_and_offsets_become_maplibres() {
    let layer = &layers(
        "label-[\"\"] label-icon-image-bus_11 label-icon-rotate-[-90] label-icon-offset-y-2 label-icon-collide \
         label-icon-color-#f00 label-icon-text-fit-both label-icon-text-fit-padding-r-3 label-icon-translate-x-1",
    )[0];
    let layout = json!({"icon-image": "bus_11", "icon-rotate": -90, "icon-text-fit": "both", "icon-offset": [0, 2], "icon-text-fit-padding": [0, 3, 0, 0]});
    assert_eq!(
        [&layer["layout"], &layer["paint"]],
        [&layout, &json!({"icon-color": "#ff0000", "icon-translate": [1, 0]})]
    );
    let anchors = layers("label-[.a] label-anchor-top label-anchor-top label-anchor-left label-vao-1-x-[-1]");
    assert_eq!(anchors[0]["layout"]["text-variable-anchor-offset"], json!(["top", [0, 0], "left", [-1, 0]]));
    assert_eq!(layers("label-[.a] label-anchor-top label-anchor-top")[0]["layout"]["text-anchor"], "top");
    assert_eq!(layers("heatmap heatmap-radius-9")[0]["paint"], json!({"heatmap-radius": 9}));
}

#[test]
fn a_format_gives_the_same_text_before_and_after_converting() {
    for (format, value, text) in [
        ("03d", json!(7.9), "007"),
        ("=+6d", json!(-7), "-    7"),
        ("+.1f", json!(1234.56), "+1234.6"),
        (",.1f", json!(1234.56), "1,234.6"),
        ("_d", json!(1234567), "1_234_567"),
        (",", json!(1234567.5), "1,234,567.5"),
        (".2f;de", json!(1234.5), "1234,50"),
        (",.2f;de", json!(1234.5), "1.234,50"),
        (".1%", json!(0.256), "25.6%"),
        (".2e", json!(99990), "1.00e+5"),
        (".1E", json!(0.00123), "1.2E-3"),
        (".3g", json!(12.3456), "12.3"),
        (".3g", json!(12345), "1.23e+4"),
        ("*^6", json!("abc"), "*abc**"),
        ("5", json!("ab"), "ab   "),
        ("5", json!(12), "   12"),
        (".2s", json!("abc"), "ab"),
        (">2", json!("abc"), "abc"),
        ("03d", Json::Null, ""),
        ("en", json!(1), "named"),
    ] {
        let sheet = format!("{SOURCE}layer a {{ source: s\n | label-[\"{{v:{format}}}\"] }}");
        let converted = convert(&sheet[SOURCE.len()..], Strictness::Lossy).1.to_string();
        let feature = OwnedFeature::from_json(&json!({"properties": {"v": value, "v:en": "named"}}));
        for document in [sheet, converted] {
            let style = Registry::default()
                .read_style(&Source::new("a", &*document), &ReadOptions::new())
                .value
                .unwrap();
            let context = Context::default();
            let label = style.layers[0].properties[0].expr.evaluate(&context, &feature).unwrap().to_string();
            assert_eq!(label, json!(text).to_string(), "{document}");
        }
    }
}
