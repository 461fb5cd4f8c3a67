//! The API that a renderer draws from, on styles in each dialect.

use std::collections::{BTreeMap, HashMap};

use isogloss::{
    Color, CompiledLayer, CompiledStyle, Context, Expression, Feature, FeatureStates, FeatureTable,
    LocaleError, Names, NoFeature, Object, OwnedFeature, ReadOptions, Registry, ResumeError, Role, Selection,
    Source, Style, Type, Value,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

fn read(dialect: &str, text: impl ToString) -> Style {
    let options = ReadOptions::new().dialect(dialect);
    Style::read(&Source::new("style", text.to_string()), &Registry::default(), &options).unwrap()
}

/// A style of version 8. Each layer gets a name, and draws `roads` unless it says otherwise.
fn style_of(dialect: &str, layers: Json) -> Style {
    let mut layers = layers.as_array().unwrap().clone();
    for (index, layer) in layers.iter_mut().map(|layer| layer.as_object_mut().unwrap()).enumerate() {
        layer.entry("id").or_insert(index.to_string().into());
        layer.entry("source").or_insert("s".into());
        layer.entry("source-layer").or_insert("roads".into());
    }
    read(dialect, json!({"version": 8, "sources": {"s": {"type": "vector"}}, "layers": layers}))
}

fn roads() -> Vec<OwnedFeature> {
    let road = |n: i32| OwnedFeature::new().with("lanes", n % 4).with("rank", 14.0 + f64::from(n) / 10.0);
    (0..10).map(road).collect()
}

type Rows = Vec<(String, usize, Vec<Value<'static>>)>;

fn rows<'s>(selections: impl Iterator<Item = Selection<'s>>) -> Rows {
    let mut rows = Rows::new();
    for selection in selections {
        let id = selection.layer().id();
        rows.extend(
            selection.iter().map(|it| (id.into(), it.index(), it.values().map(|it| it.1.clone()).collect())),
        );
    }
    rows
}

fn selected(style: &CompiledStyle, table: &impl FeatureTable) -> Rows {
    rows(style.select(table).flatten())
}

fn ids(style: &CompiledStyle) -> Vec<&str> {
    style.all_layers().map(CompiledLayer::id).collect()
}

/// For each dialect, a style with the zoom in a filter, in layout and in paint, and with fractional limits.
fn zooming_styles() -> Vec<(Style, Option<&'static str>)> {
    let by_lanes = json!(["interpolate", ["linear"], ["zoom"], 14, 1, 14.5, ["get", "lanes"], 16, 9]);
    let by_zoom = json!({"base": 1.5, "stops": [[10, 0], [15, 1]]});
    let version_8 = |width: &Json, filter: Json| {
        json!([
            {"type": "background", "maxzoom": 14.75, "paint": {"background-opacity": by_zoom}},
            {"type": "line", "minzoom": 14.25, "filter": filter, "paint": {"line-width": width}},
            {"type": "line", "maxzoom": 14.5, "layout": {"line-miter-limit": by_zoom}, "paint": {"line-blur": by_zoom}},
        ])
    };
    let stops =
        json!([[{"zoom": 14, "value": 0}, 1], [{"zoom": 14, "value": 3}, 2], [{"zoom": 15, "value": 0}, 7]]);
    let ranked = json!([">", ["get", "rank"], ["zoom"]]);
    let theme = json!({"styles": {"s": [
        {"when": ["==", ["get", "lanes"], 0], "technique": "none", "final": true, "minZoomLevel": 14.25},
        {"when": ranked, "technique": "solid-line", "lineWidth": by_lanes, "maxZoomLevel": 14.75},
    ]}});
    let sheet = "layer a { minzoom: 14.25 \n filter: .rank > zoom \n | stroke-[.lanes * zoom] }
        layer b { type: line \n filter: .rank > zoom \n | line-width-[interpolate(zoom, 14, 1, 15, .lanes)] }";
    vec![
        (style_of("maplibre", version_8(&by_lanes, ranked.clone())), Some("roads")),
        (style_of("mapbox", version_8(&by_lanes, ranked.clone())), Some("roads")),
        (
            style_of(
                "curve",
                version_8(&json!({"property": "lanes", "stops": stops}), json!(["has", "rank"])),
            ),
            Some("roads"),
        ),
        (read("harp", theme), Some("roads")),
        (read("utility", sheet), None),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_moved_style_is_one_compiled_afresh_in_every_dialect(sixteenths in prop::collection::vec(0..16, 6)) {
        let zooms: Vec<_> = sixteenths.into_iter().map(|n| 14.0 + f64::from(n) / 16.0).collect();
        let roads = roads();
        for (style, source_layer) in zooming_styles() {
            let mut moved = style.compile(&Context::at_zoom(zooms[0]));
            let table = moved.tabulate(&roads, source_layer);
            let Ok(kept) = moved.keep(&table);
            for &zoom in &zooms {
                moved.set_zoom(zoom).unwrap();
                let fresh = style.compile(&Context::at_zoom(zoom));
                let wanted = selected(&fresh, &fresh.tabulate(&roads, source_layer));
                prop_assert_eq!(&selected(&moved, &table), &wanted);
                prop_assert_eq!(ids(&moved), ids(&fresh));
                for (a, b) in moved.all_layers().zip(fresh.all_layers()) {
                    prop_assert!(a.properties().iter().zip(b.properties()).all(|(a, b)| a.constant() == b.constant()));
                }
                match moved.resume(&kept) {
                    Ok(selections) => prop_assert_eq!(rows(selections), wanted),
                    // Only these two have filters that see fractions of a zoom.
                    Err(error) => prop_assert!(
                        error == ResumeError::OtherFeatures && matches!(style.dialect(), "harp" | "utility")
                    ),
                }
            }
        }
    }
}

#[test]
fn another_whole_zoom_and_another_style_are_errors() {
    let (style, source_layer) = zooming_styles().remove(0);
    let (mut compiled, roads) = (style.compile(&Context::at_zoom(14.5)), roads());
    let Ok(kept) = compiled.keep(&compiled.tabulate(&roads, source_layer));
    for zoom in [15.0, 13.99, f64::NAN, f64::INFINITY] {
        assert!(compiled.set_zoom(zoom).is_err() && compiled.zoom() == 14.5);
    }
    assert!(compiled.clone().resume(&kept).is_ok());
    assert_eq!(style.compile(&Context::at_zoom(14.5)).resume(&kept).err(), Some(ResumeError::OtherStyle));
}

#[test]
fn a_table_serves_another_zoom_style_or_context() {
    let width = json!(["step", ["zoom"], 1, 12, ["get", ["string", ["global-state", "key"], "lanes"]]]);
    let style = style_of(
        "maplibre",
        json!([
            {"type": "line", "paint": {"line-width": width}},
            {"type": "circle", "minzoom": 12, "filter": ["has", "bridge"]},
        ]),
    );
    let road = [OwnedFeature::new().with("lanes", 7).with("width", 3).with("bridge", true)];
    let mut other_key = Context::at_zoom(14.0);
    other_key.global_state.insert("key".into(), "width".into());
    let [low, high, other] =
        [Context::at_zoom(5.0), Context::at_zoom(14.0), other_key].map(|it| style.compile(&it));
    let empty = style_of("maplibre", json!([])).compile(&Context::default());
    for maker in [&low, &high, &other, &empty] {
        let table = maker.tabulate(&road, Some("roads"));
        let wanted = |width: i32| vec![("0".into(), 0, vec![width.into()]), ("1".into(), 0, vec![])];
        assert_eq!((selected(&high, &table), selected(&other, &table)), (wanted(7), wanted(3)));
        assert_eq!(selected(&high, &FeatureStates::new().on(&table)), wanted(7));
    }
}

#[test]
fn state_reaches_features_by_id_or_by_a_property() {
    let width = json!(["number", ["feature-state", "width"], 1]);
    let style = style_of("maplibre", json!([{"type": "line", "paint": {"line-width": width}}]));
    let (style, mut roads) = (style.compile(&Context::default()), roads()[..3].to_vec());
    (roads[0].id, roads[1].id) = (Some(7.into()), Some("7".into()));
    roads[2].state.insert("width".into(), 2.into());
    let widths = |states: &FeatureStates| {
        let rows = selected(&style, &states.on(&style.tabulate(&roads, Some("roads"))));
        let single = |road| style.layers()[0].properties()[0].evaluate(&states.on(road)).value.into_owned();
        assert!(rows.iter().map(|row| row.2[0].clone()).eq(roads.iter().map(single)));
        rows.iter().filter_map(|row| row.2[0].as_number()).collect::<Vec<_>>()
    };
    let mut states = FeatureStates::new();
    states.set(7_u64, "width", 5);
    assert_eq!(widths(&states), [5.0, 5.0, 2.0]);
    assert!(states.remove("7").is_some());
    assert_eq!(widths(&states), [1.0, 1.0, 2.0]);
    let mut states = FeatureStates::by_property("lanes");
    states.set(2, "width", 9);
    assert_eq!(widths(&states), [1.0, 1.0, 9.0]);
}

#[test]
fn every_layer_has_its_kind_and_its_defaults() {
    let layers = json!([
        {"type": "background", "paint": {"background-color": "tan"}},
        {"type": "line"},
        {"type": "raster", "layout": {"visibility": "none"}},
        {"type": "raster"},
    ]);
    let sheet = "layer a { type: background \n | background-color-tan } layer b { type: line } layer c { type: raster }";
    let styles = ["maplibre", "mapbox", "curve"].map(|dialect| style_of(dialect, layers.clone()));
    for style in styles.into_iter().chain([read("utility", sheet.replace("-tan", "-#d2b48c"))]) {
        let style = style.compile(&Context::default());
        let all: Vec<_> = style.all_layers().collect();
        let kinds: Vec<_> = all.iter().map(|layer| (layer.kind(), layer.takes_features())).collect();
        assert_eq!(kinds, [("background", false), ("line", true), ("raster", false)]);
        assert_eq!(style.layers().len(), 1);
        let value = |nth: usize, name| all[nth].value_or_default(name, &NoFeature).map(|it| it.to_json());
        assert_eq!(value(0, "background-color"), Some(json!("rgba(210,180,140,1)")));
        assert_eq!([value(1, "line-width"), value(1, "line-cap")], [Some(json!(1)), Some(json!("butt"))]);
        assert_eq!(value(2, "raster-fade-duration"), Some(json!(300)));
        assert_eq!([value(1, "line-pattern"), value(1, "circle-radius")], [None, None]);
        assert!(all[1].property("line-width").is_none());
    }
}

fn listed(names: &Names) -> Vec<&str> {
    names.listed.iter().map(String::as_str).collect()
}

#[test]
fn what_a_style_uses_is_listed() {
    let size = json!(["case", ["has", "big"], "-15", "-11"]);
    let icon = json!(["concat", ["match", ["get", "class"], "bus", "bus", "dot"], size]);
    let label = json!(["format", ["get", "name"], {"text-font": ["literal", ["C"]]}, ["image", "star"], {}]);
    let fonts = json!({"stops": [[0, ["A", "B"]], [9, ["B"]]]});
    let layers = json!([
        {"type": "background", "paint": {"background-pattern": "paper"}},
        {"type": "symbol", "layout": {"icon-image": icon, "text-font": ["Unused"], "visibility": "none"}},
        {"type": "symbol", "source-layer": "poi", "layout": {"text-field": label, "text-font": fonts}},
    ]);
    for dialect in ["maplibre", "mapbox"] {
        let uses = style_of(dialect, layers.clone()).uses();
        assert_eq!(listed(&uses.source_layers), ["poi", "roads"]);
        assert_eq!(listed(&uses.keys), ["big", "class", "name"]);
        assert_eq!(listed(&uses.fonts), ["A,B", "B", "C"]);
        assert_eq!(listed(&uses.images), ["bus-11", "bus-15", "dot-11", "dot-15", "paper", "star"]);
        assert!([uses.source_layers, uses.keys, uses.fonts, uses.images].iter().all(Names::is_complete));
    }

    let layers = json!([{"type": "symbol", "layout": {"text-field": "{ref}", "icon-image": "shield"}}]);
    let uses = style_of("curve", layers).uses();
    assert_eq!((listed(&uses.keys), listed(&uses.images)), (vec!["ref"], vec!["shield"]));
    assert_eq!(listed(&uses.fonts), ["Open Sans Regular,Arial Unicode MS Regular"]);

    let uses = read("utility", "layer a { | label-[.name] label-font-Noto label-font-Sans }").uses();
    assert_eq!((listed(&uses.keys), listed(&uses.fonts)), (vec!["name"], vec!["Noto,Sans"]));

    let when = "$layer in ['pois', 'places']";
    let rule = json!({"when": when, "technique": "labeled-icon", "imageTexture": "pin", "fontName": "Fira"});
    let uses = read("harp", json!({"styles": {"s": [rule]}})).uses();
    assert_eq!(listed(&uses.source_layers), ["places", "pois"]);
    assert_eq!((listed(&uses.images), listed(&uses.fonts)), (vec!["pin"], vec!["Fira"]));
}

#[test]
fn a_computed_name_is_told_with_its_place() {
    let name = json!(["get", ["concat", "name:", ["global-state", "language"]]]);
    let icon = json!(["case", ["has", "bus"], "bus", ["get", "icon"]]);
    let style = style_of(
        "maplibre",
        json!([
            {"type": "symbol", "layout": {"icon-image": "{maki}-11", "text-field": name}},
            {"type": "symbol", "layout": {"icon-image": icon}},
        ]),
    );
    let uses = style.uses();
    let paths =
        |names: &Names| names.computed.iter().map(|it| style.source().locate(*it).path).collect::<Vec<_>>();
    assert_eq!(paths(&uses.keys), ["layers[0].layout.text-field"]);
    assert_eq!(paths(&uses.images), ["layers[0].layout.icon-image", "layers[1].layout.icon-image"]);
    assert_eq!(listed(&uses.images), ["bus"]);

    let rule = json!({"when": "rank > 1", "technique": "labeled-icon", "imageTextureField": "kind"});
    let uses = read("harp", json!({"styles": {"s": [rule]}})).uses();
    assert_eq!(listed(&uses.keys), ["kind", "rank"]);
    assert!(!uses.source_layers.is_complete() && !uses.images.is_complete());

    // Forty choices in a row make more names than can be listed.
    let choices = (0..40).map(|n| json!(["case", ["has", n.to_string()], "a", "b"]));
    let icon: Json = [json!("concat")].into_iter().chain(choices).collect();
    assert!(
        !style_of("maplibre", json!([{"type": "symbol", "layout": {"icon-image": icon}}]))
            .uses()
            .images
            .is_complete()
    );
}

#[test]
fn expressions_survive_serde() {
    for stored in [json!(["+", ["get", "a"], 1]), json!(".a + 1"), json!(4)] {
        let expression: Expression = serde_json::from_value(stored.clone()).unwrap();
        assert_eq!(serde_json::to_value(&expression).unwrap(), stored);
    }
    let read = |text: &str, options| {
        Expression::read(&Source::new("", text), &Registry::default(), &options).unwrap()
    };
    let feature = OwnedFeature::new().with("a", -2.5);
    for (expression, wanted) in [
        (read(r#"["round", ["get", "a"]]"#, ReadOptions::new().dialect("harp")), json!(-2)),
        (read(r#"["<", ["get", "b"], 1]"#, ReadOptions::new().role(Role::Filter)), json!(false)),
        (
            read(r#""red""#, ReadOptions::new().dialect("maplibre").expecting(Type::Color)),
            json!("rgba(255,0,0,1)"),
        ),
    ] {
        let again: Expression = serde_json::from_value(serde_json::to_value(&expression).unwrap()).unwrap();
        assert_eq!(again.evaluate(&Context::default(), &feature).unwrap().to_json(), wanted);
        assert_eq!(again.to_string(), expression.source().text());
    }
    let one = isogloss::Function::new("one", [], Type::Number, |_| Ok(1.into()));
    assert!(serde_json::to_value(read("one()", ReadOptions::new().function(one))).is_err());
    for wrong in [
        json!(["upcas", "a"]),
        json!({"dialect": "harp"}),
        json!({"dialect": "harp", "text": "1", "rol": "filter"}),
    ] {
        assert!(serde_json::from_value::<Expression>(wrong).is_err());
    }
}

#[test]
fn values_survive_serde() {
    let object = Value::from(&json!({"b": null, "a": ["é", true], "$number": "NaN"})).into_owned();
    let odd =
        [f64::NAN.into(), f64::NEG_INFINITY.into(), Value::Pixels(2.0), Value::Vector([1.0, 2.0].into())];
    let value: Value = odd.into_iter().chain([object, 1.5_f32.into(), u64::MAX.into()]).collect();
    assert_eq!(serde_json::from_str::<Value>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
}

#[test]
fn references_and_maps_are_features() {
    fn lanes(feature: impl Feature) -> String {
        let expression =
            Expression::parse(r#"["concat", ["get", "lanes"], ["get", "none"], ["properties"]]"#);
        expression.unwrap().evaluate(&Context::default(), &feature).unwrap().into_text().into_owned()
    }
    let (owned, text) = (OwnedFeature::new().with("lanes", 2_usize), String::from("2"));
    let numbers = [
        lanes(&owned as &dyn Feature),
        lanes(HashMap::from([("lanes", 2_u8)])),
        lanes(BTreeMap::from([("lanes".to_owned(), json!(2))])),
        lanes(Object::from([("lanes".into(), 2.into())])),
        lanes(json!({"lanes": 2}).as_object().unwrap()),
    ];
    assert_eq!(numbers, [r#"2{"lanes":2}"#; 5]);
    let texts = [
        lanes(HashMap::from([("lanes", text.as_str())])),
        lanes(HashMap::from([("lanes", Value::from(&text))])),
        lanes(HashMap::from([("lanes", text.clone())])),
    ];
    assert_eq!(texts, [r#"2{"lanes":"2"}"#; 3]);
}

#[test]
fn errors_have_names() {
    assert_eq!("teal".parse(), Ok(Color::new(0.0, 128.0 / 255.0, 128.0 / 255.0, 1.0)));
    let error: isogloss::ParseColorError = "tael".parse::<Color>().unwrap_err();
    assert!(error.to_string().contains("\"tael\""));
    let error = isogloss::Collator::new(true, true, Some("no tag")).unwrap_err();
    assert!(matches!(error, LocaleError::MalformedTag(_) | LocaleError::MissingFeature));
}
