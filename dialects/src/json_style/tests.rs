use isogloss_core::style::{CompiledStyle, Reach, StyleModel};
use isogloss_core::{Context, Diagnostic, OwnedFeature, Source, Type};
use isogloss_toolkit::{ReadOptions, Report, Role};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

use super::schema::Section;
use crate::Registry;
use crate::maplibre::SCHEMA;

fn read(style: &Json, validate: bool) -> Report<StyleModel> {
    let mut options = ReadOptions::new().dialect("maplibre");
    options.validate = validate;
    Registry::default().read_style(&Source::new("style.json", style.to_string()), &options)
}

/// A style of symbol layers `0`, `1`, … with these keys.
fn style_of(layers: &[Json]) -> Json {
    let complete = |(index, keys): (usize, &Json)| {
        let mut layer = json!({"id": index.to_string()});
        if keys.get("ref").is_none() {
            (layer["type"], layer["source"]) = (json!("symbol"), json!("data"));
        }
        layer.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        layer
    };
    let layers: Vec<_> = layers.iter().enumerate().map(complete).collect();
    json!({"version": 8, "sources": {"data": {"type": "geojson", "data": "data.json"}}, "layers": layers})
}

fn model(style: &Json) -> StyleModel {
    read(style, false).into_result().unwrap().0
}

fn feature(properties: &Json) -> OwnedFeature {
    let geometry = json!({"type": "MultiPoint", "coordinates": [[0, 0]]});
    OwnedFeature::from_json(&json!({"properties": properties, "geometry": geometry}))
}

/// The values of each layer that draws a feature, as text.
fn drawn(style: &Json, zoom: f64, properties: &Json) -> Vec<String> {
    let (compiled, feature) =
        (CompiledStyle::new(&model(style), &Context::at_zoom(zoom), |_| true), feature(properties));
    let rows = compiled.matches(&feature).map(|layer| {
        let values = layer.properties().iter().map(|property| property.evaluate(&feature).value.into_text());
        values.collect::<Vec<_>>().join(" ")
    });
    rows.collect()
}

fn value(name: &str, value: Json, zoom: f64, properties: Json) -> String {
    let (section, _) = SCHEMA.property("symbol", name).unwrap();
    drawn(&style_of(&[json!({section.key(): {name: value}})]), zoom, &properties).remove(0)
}

fn selects(filter: Json, properties: Json) -> bool {
    !drawn(&style_of(&[json!({"filter": filter})]), 0.0, &properties).is_empty()
}

/// A lone expression's value as text, or `None` if it fails.
fn lone(expression: Json, options: ReadOptions, zoom: f64, properties: Json) -> Option<String> {
    let source = Source::new("expression", expression.to_string());
    let (reading, _) =
        Registry::default().read_expression(&source, &options.dialect("maplibre")).into_result().unwrap();
    reading
        .expr
        .evaluate(&Context::at_zoom(zoom), &feature(&properties))
        .ok()
        .map(|value| value.into_text().into_owned())
}

fn errors(style: &Json, validate: bool) -> Vec<Diagnostic> {
    read(style, validate).diagnostics.into_iter().filter(Diagnostic::is_error).collect()
}

#[test]
fn older_filters_compare_only_values_of_one_type() {
    assert!(selects(json!(["<", "rank", 5]), json!({"rank": 4})));
    assert!(!selects(json!(["<", "rank", 5]), json!({"rank": "4"})));
    assert!(selects(json!(["none", ["<", "rank", 5]]), json!({})));
    assert!(selects(json!(["!in", "rank", 1, 2]), json!({"rank": "1"})));
    assert!(selects(json!(["in", "rank", "a", true]), json!({"rank": true})));
    assert!(selects(json!(["==", "rank", null]), json!({"rank": null})));
    assert!(!selects(json!(["==", "rank", null]), json!({})));
}

#[test]
fn a_style_sees_no_multi_geometries() {
    assert!(selects(json!(["==", "$type", "Point"]), json!({})));
    assert!(selects(json!(["==", ["geometry-type"], "Point"]), json!({})));
}

#[test]
fn a_mixed_filter_is_an_expression_and_the_fix_is_shown() {
    let filter = json!(["all", ["==", "class", "park"], ["==", ["get", "rank"], 1]]);
    assert!(!selects(filter.clone(), json!({"class": "park", "rank": 1})));
    let [warning] = &read(&style_of(&[json!({"filter": filter})]), true).diagnostics[..] else {
        panic!("expected one warning")
    };
    assert!(!warning.is_error());
    assert_eq!(warning.location().path, "layers[0].filter[1]");
    assert_eq!(warning.help(), Some(r#"write ["==",["get","class"],"park"]"#));
}

#[test]
fn a_lone_filter_that_fails_is_false() {
    let options = ReadOptions::new().role(Role::Filter);
    assert_eq!(lone(json!(["!", ["<", ["get", "rank"], 5]]), options, 0.0, json!({})).unwrap(), "false");
}

#[test]
fn stop_functions_are_rendered_in_a_style_and_migrated_alone() {
    let number = || ReadOptions::new().expecting(Type::Number);
    let repeated = json!({"stops": [[0, 0], [2, 2], [2, 10], [4, 20]]});
    assert_eq!(value("text-halo-width", repeated.clone(), 3.0, json!({})), "15");
    assert_eq!(lone(repeated, number(), 3.0, json!({})).unwrap(), "11");

    let of_rank = json!({"property": "rank", "stops": [[0, 0], [2, 4]]});
    assert_eq!(value("text-size", of_rank.clone(), 0.0, json!({})), "16");
    assert_eq!(lone(of_rank, number(), 0.0, json!({})), None);

    let identity = json!({"property": "side", "type": "identity"});
    assert_eq!(value("text-anchor", identity, 0.0, json!({"side": "up"})), "center");
}

#[test]
fn the_first_stop_of_an_interval_wins_over_its_repeat() {
    let stops = json!({"type": "interval", "stops": [[2, 1], [2, 5], [4, 9]]});
    let at = |zoom| value("text-halo-width", stops.clone(), zoom, json!({}));
    assert_eq!([at(2.0), at(2.5), at(4.0)], ["1", "5", "9"]);
}

#[test]
fn between_two_zooms_a_function_needs_a_value_at_both() {
    let stops = json!([[{"zoom": 1, "value": "a"}, "dot"], [{"zoom": 3, "value": "b"}, "ring"]]);
    let function = json!({"property": "kind", "type": "categorical", "stops": stops});
    let at = |zoom| value("icon-image", function.clone(), zoom, json!({"kind": "a"}));
    assert_eq!([at(1.0), at(2.0)], ["dot", ""]);
}

#[test]
fn tokens_are_filled_in_only_where_no_feature_chooses_the_text() {
    let town = || json!({"name": "Ely", "rank": 2});
    assert_eq!(value("text-field", json!("{{name}} {} {rank}{none}"), 0.0, town()), "{Ely} {} 2");
    assert_eq!(value("text-field", json!({"stops": [[0, "{name}"]]}), 0.0, town()), "Ely");
    assert_eq!(
        value("text-field", json!({"property": "rank", "stops": [[0, "{name}"]]}), 0.0, town()),
        "{name}"
    );
    assert_eq!(value("text-field", json!(["concat", "{name}"]), 0.0, town()), "{name}");
}

#[test]
fn layout_sees_the_whole_zoom_and_paint_the_exact_one() {
    let zoom = json!({"stops": [[0, 0], [16, 16]]});
    assert_eq!(value("text-size", zoom.clone(), 3.5, json!({})), "3");
    assert_eq!(value("text-halo-width", zoom, 3.5, json!({})), "3.5");
}

#[test]
fn a_reference_takes_all_but_paint_from_its_layer() {
    let parent = json!({"minzoom": 5, "filter": ["has", "name"], "layout": {"text-size": 9}, "paint": {"text-opacity": 0}});
    let style = style_of(&[json!({"ref": "1", "minzoom": 1, "paint": {"text-halo-width": 2}}), parent]);
    assert_eq!(drawn(&style, 5.0, &json!({"name": ""})), ["9 2", "9 0"]);
    assert!(drawn(&style, 4.0, &json!({"name": ""})).is_empty());
    assert!(drawn(&style, 5.0, &json!({})).is_empty());
}

#[test]
fn visibility_reads_the_defaults_of_the_state() {
    let mut style = style_of(&[json!({"layout": {"visibility": ["global-state", "labels"]}})]);
    assert_eq!(drawn(&style, 0.0, &json!({})).len(), 1);
    style["state"] = json!({"labels": {"default": "none"}});
    assert!(drawn(&style, 0.0, &json!({})).is_empty());
}

#[test]
fn what_is_not_interpreted_is_carried_along_in_order() {
    let paint = json!({"background-color": "#fff", "background-color-transition": {"delay": 1}});
    let layer = json!({"type": "background", "metadata": [1], "id": "ground", "paint": paint});
    let style = model(&json!({"name": "n", "layers": [layer], "owner": "o"}));
    assert_eq!(Json::from(style.passthrough).to_string(), r#"{"name":"n","layers":null,"owner":"o"}"#);
    let layer = &style.layers[0];
    let carried =
        r#"{"type":null,"metadata":[1],"id":null,"paint":{"background-color-transition":{"delay":1}}}"#;
    assert_eq!(Json::from((*layer.passthrough).clone()).to_string(), carried);
    assert_eq!(layer.reach, Reach::Nothing);
    assert_eq!(layer.properties[0].expr.args()[0].as_str(), Some("#fff"));
}

#[test]
fn every_mistake_is_found_in_one_run_but_few_prevent_evaluation() {
    let mut style = style_of(&[
        json!({"paint": {"text-colr": "red", "text-size": 3, "text-opacity": 2}}),
        json!({"id": "0", "source": "dta", "filter": ["all", ["has", "a"], ["upcas", "b"]]}),
        json!({"layout": {"text-size": {"base": "2", "stops": [[0, true]]}}}),
    ]);
    style["center"] = json!([1]);
    let found: Vec<_> = errors(&style, true)
        .iter()
        .map(|error| {
            format!(
                "{} | {} | {}",
                error.location().path,
                error.subject().unwrap_or(""),
                error.help().unwrap_or("")
            )
        })
        .collect();
    let wanted = [
        "layers[0].paint.text-colr | layer `0`, text-colr | did you mean `text-color`?",
        "layers[0].paint.text-size | layer `0`, text-size | move it into `layout`",
        "layers[0].paint.text-opacity | layer `0`, text-opacity | ",
        "layers[1].id | layer `0` | give each layer its own id",
        "layers[1].source | layer `0` | did you mean `data`?",
        "layers[1].filter[2][0] | layer `0`, filter | did you mean `upcase`?",
        "layers[2].layout.text-size.base | layer `2`, text-size | remove the quotes",
        "layers[2].layout.text-size.stops[0][1] | layer `2`, text-size | ",
        "center |  | ",
    ];
    assert_eq!(found, wanted);
    assert_eq!(errors(&style, false).len(), 3);
}

#[test]
fn a_small_text_cannot_expand_without_bound() {
    let long = "x".repeat(1 << 20);
    let mut layers = vec![json!({"ref": "0"}); 100];
    layers[0] = json!({"source": long});
    assert!(errors(&style_of(&layers), false)[0].message().contains("limit of 64 MiB"));

    let function = json!({"property": long, "type": "categorical", "stops": vec![json!([true, 1]); 100]});
    let report = Registry::default()
        .read_expression(&Source::new("f", function.to_string()), &ReadOptions::new().dialect("maplibre"));
    assert!(report.diagnostics[0].message().contains("limit of 64 MiB"));

    let unnamed = errors(&style_of(&[json!({"id": long, "minzoom": "1"})]), false);
    assert!(unnamed[0].subject().unwrap().len() < 300);
}

#[test]
fn only_a_symbol_filter_reads_the_camera() {
    let filter = json!(["<", ["pitch"], 60]);
    assert!(errors(&style_of(&[json!({"filter": filter})]), true).is_empty());
    let mut style = style_of(&[json!({"type": "line", "filter": filter})]);
    style["light"] = json!({"intensity": ["pitch"]});
    let paths: Vec<_> = errors(&style, true).iter().map(|error| error.location().path).collect();
    assert_eq!(paths, ["layers[0].filter[1]", "light.intensity"]);
}

#[test]
fn the_table_knows_types_and_ranges() {
    let (section, dashes) = SCHEMA.property("line", "line-dasharray").unwrap();
    assert_eq!((section, &dashes.spec.ty), (Section::Paint, &Type::array(Type::Number, None)));
    assert_eq!(SCHEMA.property("fill", "fill-opacity").unwrap().1.range, 0.0..=1.0);
}

const EVERY_KEY: &str = include_str!("every-key.style.json");

#[test]
fn a_style_with_every_kind_of_key_is_valid() {
    let report = read(&serde_json::from_str(EVERY_KEY).unwrap(), true);
    assert!(report.diagnostics.is_empty(), "{:?}", report.diagnostics);
}

fn any_json() -> impl Strategy<Value = Json> {
    const WORDS: &str = "stops type property default base zoom value identity categorical interval ref id filter \
                         paint all none in !in has == < $type $id get dots {a} red";
    let word = || prop::sample::select(WORDS.split(' ').collect::<Vec<_>>());
    let leaf = prop_oneof![
        Just(Json::Null),
        any::<bool>().prop_map(Json::from),
        (-2..9).prop_map(Json::from),
        any::<f64>().prop_map(Json::from),
        word().prop_map(Json::from),
        "[{}é]{0,4}".prop_map(Json::from),
    ];
    leaf.prop_recursive(4, 24, 4, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Json::from),
            prop::collection::vec((word(), inner), 0..4).prop_map(Json::from_iter),
        ]
    })
}

/// The JSON pointer of every value in `json`.
fn pointers(json: &Json, at: String) -> Vec<String> {
    let items =
        json.as_array().into_iter().flatten().enumerate().map(|(index, item)| (index.to_string(), item));
    let members = json.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), value));
    let mut all: Vec<_> =
        items.chain(members).flat_map(|(key, value)| pointers(value, format!("{at}/{key}"))).collect();
    all.push(at);
    all
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_value_anywhere_in_a_style_panics(place: prop::sample::Index, value in any_json()) {
        let mut style: Json = serde_json::from_str(EVERY_KEY).unwrap();
        let pointer = place.get(&pointers(&style, String::new())).clone();
        *style.pointer_mut(&pointer).unwrap() = value.clone();
        let everywhere = json!({"filter": value, "layout": {"text-field": value}, "paint": {"text-color": value}});
        for style in [style, style_of(&[everywhere])] {
            let (lenient, strict) = (read(&style, false), read(&style, true));
            prop_assert!(strict.diagnostics.len() >= lenient.diagnostics.len());
            if let Ok((model, _)) = lenient.into_result() {
                CompiledStyle::new(&model, &Context::at_zoom(5.5), |_| true).matches(&feature(&json!({"a": 1}))).count();
            }
        }
        for role in [Role::Filter, Role::Property] {
            let options = ReadOptions::new().dialect("maplibre").role(role);
            Registry::default().read_expression(&Source::new("expression", value.to_string()), &options);
        }
    }
}
