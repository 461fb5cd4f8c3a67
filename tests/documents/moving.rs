//! New addresses, fonts, options and imports.

use super::*;

fn pairs(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|(a, b)| (a.to_string(), b.to_string())).collect()
}

#[test]
fn mapboxs_addresses_are_asked_for_until_they_are_replaced() {
    let mut source = style(
        json!({"sprite": "mapbox://sprites/a", "glyphs": "mapbox://fonts/{fontstack}/{range}.pbf"}),
        json!([]),
    );
    source["sources"]["s"]["url"] = "mapbox://a.b".into();
    let mut options = ConvertOptions::to("maplibre");
    let conversion = convert_with(&source, &options).conversion;
    assert!(conversion.accepted().is_some() && conversion.summary().contains("conditional"));
    assert!(
        ["--source-url s=URL", "--sprite URL", "--glyphs URL"]
            .iter()
            .all(|flag| conversion.report().contains(flag))
    );
    assert!(
        convert_with(&source, &options.clone().strictness(Strictness::Exact)).conversion.accepted().is_some()
    );

    (options.sprite, options.glyphs) =
        (Some("https://example.com/s".into()), Some("f/{fontstack}/{range}.pbf".into()));
    for (url, expected, kinds) in [
        ("t.json?a=b", json!({"type": "vector", "url": "t.json?a=b"}), vec![]),
        ("t/{z}/{x}/{y}.pbf", json!({"type": "vector", "tiles": ["t/{z}/{x}/{y}.pbf"]}), vec![]),
        ("t.pmtiles", json!({"type": "vector", "url": "pmtiles://t.pmtiles"}), vec!["setup"]),
    ] {
        options.source_urls = pairs(&[("s", url)]);
        let converted = convert_with(&source, &options);
        assert_eq!((&converted.json["sources"]["s"], converted.kinds()), (&expected, kinds));
        assert_eq!(converted.json["sprite"], "https://example.com/s");
    }
}

#[test]
fn a_theme_gets_its_data() {
    let theme = json!({"styles": {"set": [{"layer": "water", "technique": "fill"}]}});
    let mut options = lossy("harp", "maplibre");
    assert!(convert_with(&theme, &options).kinds().contains(&"address"));
    options.source_urls = pairs(&[("set", "t.json")]);
    let converted = convert_with(&theme, &options);
    assert_eq!(
        (&converted.json["sources"]["set"], converted.kinds()),
        (&json!({"type": "vector", "url": "t.json"}), vec!["remark"])
    );
}

#[test]
fn fonts_are_replaced_by_face_by_family_or_all_at_once() {
    let by_kind = |a: Json, b: Json| {
        json!([
            "case",
            ["in", ["to-string", ["get", "k"]], ["literal", ["DIN Pro"]]],
            ["literal", a],
            ["literal", b]
        ])
    };
    let font = by_kind(json!(["DIN Pro Medium", "Arial"]), json!(["DIN Pro Bold", "DIN Pros", "Lato"]));
    let source = style(
        json!({}),
        json!([{"type": "symbol", "layout": {"text-field": "a", "text-font": font}}, {"id": "b", "type": "symbol", "layout": {"text-field": "b"}}]),
    );
    let mut options = lossy("mapbox", "maplibre");
    options.fonts =
        pairs(&[("DIN Pro", "Noto"), ("DIN Pro Medium", "Noto Regular"), ("Arial", ""), ("*", "Other")]);
    let converted = convert_with(&source, &options);
    assert_eq!(*converted.part("text-font"), by_kind(json!(["Noto Regular"]), json!(["Noto Bold", "Other"])));
    assert!(converted.conversion.uses().unwrap().fonts.listed.iter().eq([
        "Noto Bold,Other",
        "Noto Regular",
        "Other"
    ]));
    assert!(converted.conversion.report().contains("Noto Bold, Noto Regular and Other"));
}

#[test]
fn a_name_that_the_style_lacks_gets_a_warning() {
    let schema = json!({"time": {"default": "day", "values": ["day", "night"]}, "unused": {"default": 1}});
    let mut options = lossy("mapbox", "maplibre");
    options.config.extend([
        ("tiem".into(), "night".into()),
        ("time".into(), "noon".into()),
        ("unused".into(), 2.into()),
    ]);
    (options.source_urls, options.fonts) = (pairs(&[("t", "t.json")]), pairs(&[("Lato", "Noto")]));
    let warnings = convert_with(&style(json!({"schema": schema}), json!([])), &options).conversion.warnings;
    let words = ["`tiem`", "cannot be \"noon\"", "source `t`", "font `Lato`"];
    assert!(
        warnings.len() == 4 && warnings.iter().zip(words).all(|(it, word)| it.message().contains(word)),
        "{warnings:?}"
    );
    assert_eq!(warnings[0].help(), Some("did you mean `time`?"));
}

#[test]
fn an_import_from_a_file_makes_one_map_with_the_layers_in_their_slots() {
    let slot = |id| json!({"id": id, "type": "slot", "source": null, "source-layer": null});
    let basemap = style(
        json!({"schema": {"land": {"default": "tan"}}, "fog": {"color": ["config", "land"]}}),
        json!([{"id": "land", "paint": {"fill-color": ["config", "land"]}}, slot("bottom"), {"id": "roads"}, slot("top"), {"id": "labels"}]),
    );
    let own = style(
        json!({"imports": [{"id": "base", "url": "mapbox://styles/base", "config": {"land": "red"}}]}),
        json!([{"id": "last"}, {"id": "high", "slot": "top"}, {"id": "low", "slot": "bottom"}]),
    );
    let alone = from_mapbox(&own);
    assert_eq!(alone.ids(), ["low", "high", "last"]);
    assert!(alone.conversion.report().contains("`--import base=FILE`"));

    for name in ["base", "mapbox://styles/base", ""] {
        let mut options = lossy("mapbox", "maplibre");
        options.read.imports.push((name.into(), Source::new("basemap.json", basemap.to_string())));
        let whole = convert_with(&own, &options);
        assert_eq!(whole.ids(), ["land", "low", "roads", "high", "labels", "last"]);
        assert_eq!(
            json!([whole.part("fill-color"), whole.json["sky"]["fog-color"], whole.json["imports"]]),
            json!(["red", "red", null])
        );
    }
}

#[test]
fn an_import_by_its_path_goes_through_the_loader() {
    let own = style(json!({"imports": [{"id": "base", "url": "base.json"}]}), json!([]));
    assert_eq!(from_mapbox(&own).kinds(), ["import"]);
    let mut options = lossy("mapbox", "maplibre");
    options.read.loader = isogloss::Loader::from_fn(|_| Ok(one_layer(json!({})).to_string().into()));
    assert_eq!(convert_with(&own, &options).ids(), ["a"]);
    options.read.loader = isogloss::Loader::from_fn(|_| Ok("secret".into()));
    let conversion = convert_with(&own, &options).conversion;
    assert!(
        conversion.warnings[0].message().contains("not a style")
            && !conversion.warnings[0].render(false).contains("secret")
    );
}
