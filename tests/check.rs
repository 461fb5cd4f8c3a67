//! Targets, lints and data, through the library's `check`.

use isogloss::check::{CheckOptions, Sdk, Survey, oldest_versions};
use isogloss::{Context, Diagnostic, Expression, OwnedFeature, ReadOptions, Registry, Role, Source};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

/// A style of one symbol layer with these keys.
fn style(keys: Json) -> Source {
    let mut layer = json!({"id": "a", "type": "symbol", "source": "map", "source-layer": "places"});
    layer.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    let sources = json!({"map": {"type": "vector", "url": "map.json"}});
    let style = json!({"version": 8, "glyphs": "{fontstack}/{range}", "sources": sources, "layers": [layer]});
    Source::new("style.json", style.to_string())
}

fn label(value: Json) -> Source {
    style(json!({"layout": {"text-field": value}}))
}

fn filter(value: Json) -> Source {
    style(json!({"filter": value}))
}

/// Each diagnostic as `severity path: message; help`, without the path of the one layer.
fn report(source: &Source, options: &CheckOptions) -> Vec<String> {
    let line = |found: &Diagnostic| {
        let path = found.location().path.replace("layers[0].", "");
        format!("{} {path}: {}; {}", found.severity(), found.message(), found.help().unwrap_or_default())
    };
    isogloss::check(source, &Registry::default(), options).iter().map(line).collect()
}

fn against(target: &str, source: &Source) -> Vec<String> {
    let mut options = CheckOptions::new().target(target.parse().unwrap());
    options.lints = false;
    report(source, &options)
}

fn lints(source: &Source) -> Vec<String> {
    report(source, &CheckOptions::new())
}

/// Each line has the pieces of its pattern, which `…` parts, and there are no other lines.
#[track_caller]
fn assert_lines(lines: Vec<String>, patterns: &[&str]) {
    let fits = |(line, pattern): (&String, &&str)| pattern.split('…').all(|piece| line.contains(piece));
    assert!(lines.len() == patterns.len() && lines.iter().zip(patterns).all(fits), "{lines:#?}");
}

#[test]
fn what_a_version_lacks_is_an_error_that_names_the_first_with_it() {
    let source = label(json!(["format", ["get", "name"], {"font-scale": 2, "text-color": "red"}]));
    let color = "error layout.text-field[2].text-color: …`text-color` in `format`…7.3.0";
    assert_lines(against("android@6.0.0", &source), &["error layout.text-field: …`format`…6.7.0", color]);
    assert_lines(against("android@6.7", &source), &[color]);
    assert_lines(against("android@7.3.0", &source), &[]);
    assert_lines(against("android", &source), &[]);

    let collated = filter(json!(["==", ["get", "a"], "b", ["collator", {}]]));
    assert_lines(against("ios@4.1.0", &collated), &["`collator` in `==`…4.2.0", "operator `collator`…4.2.0"]);
    let hover = style(json!({"paint": {"text-opacity": ["number", ["feature-state", "hover"]]}}));
    assert_lines(
        against("ios", &hover),
        &["error paint.text-opacity[1]: ios does not support…`feature-state`"],
    );
}

#[test]
fn only_written_operators_count() {
    let legacy = style(json!({
        "filter": ["all", ["in", "class", "a", "b"], ["has", "name"]],
        "layout": {"text-field": "{name}", "text-size": {"stops": [[1, 8], [9, 12]]}, "text-font": ["slice x"]},
    }));
    assert_lines(against("android@4.0.0", &legacy), &[]);
    let data =
        label(json!(["match", ["get", "a"], ["slice", "in"], "x", ["typeof", ["literal", ["within"]]]]));
    assert_lines(against("android@6.0.0", &data), &[]);
}

#[test]
fn properties_their_words_and_layer_types_have_versions_too() {
    let dashes =
        style(json!({"type": "line", "paint": {"line-dasharray": ["array", "number", ["get", "d"]]}}));
    assert_lines(against("maplibre-js@5.7.0", &dashes), &["data-driven `line-dasharray`…5.8.0"]);
    assert_lines(against("ios", &dashes), &["error…data-driven `line-dasharray`"]);
    let centred = style(json!({"layout": {"symbol-placement": "line-center"}}));
    assert_lines(against("android@6.3.0", &centred), &["`line-center`…6.4.0"]);
    let heat = style(json!({"type": "heatmap", "paint": {"heatmap-radius": 5}}));
    assert_lines(against("android@5.0.0", &heat), &["error type: …`heatmap` layers…6.0.0"]);
    let overlap = style(json!({"layout": {"text-overlap": "never"}}));
    assert_lines(against("mapbox", &overlap), &["error layout.text-overlap: "]);
}

#[test]
fn what_the_tables_do_not_cover_is_unknown() {
    let source = filter(json!(["in", "a", ["downcase", ["get", "name"]]]));
    let expected =
        ["warning : …unknown…properties", "warning filter: …unknown…`in`", "error filter[2]: …`downcase`"];
    assert_lines(against("openlayers", &source), &expected);
    let state = label(json!(["to-string", ["global-state", "a"]]));
    assert_lines(against("macos", &state), &["warning…unknown…operator `global-state`", "warning…unknown"]);
    assert_lines(against("x-gis", &source), &["warning…unknown"]);
}

#[test]
fn another_dialect_is_judged_as_converted_at_its_own_places() {
    let curve = json!({"expression": ["curve", ["linear"], ["zoom"], 1, 8, 9, 12]});
    let found = against("maplibre-js@0.41.0", &style(json!({"layout": {"text-size": curve}})));
    assert_lines(found, &["warning…as converted", "error layout.text-size…`interpolate`…0.42.0"]);
}

#[test]
fn x_gis_lacks_our_extensions() {
    let sheet = |filter: &str| {
        let text = format!(
            "source s {{ type: geojson }}\nlayer a {{\n source: s\n filter: {filter}\n | fill-red-500\n}}"
        );
        Source::new("a.xgis", text)
    };
    assert_lines(against("x-gis", &sheet("has(\"name\")")), &["error…the function `has`"]);
    assert_lines(against("x-gis", &sheet(".rank > 1")), &[]);
}

#[test]
fn the_oldest_version_is_that_of_the_newest_ability() {
    let source = label(json!(["slice", ["upcase", ["get", "name"]], 1]));
    let all = oldest_versions(&source, &Registry::default(), &ReadOptions::new());
    let of = |sdk| all.iter().find(|oldest| oldest.sdk == sdk).unwrap();
    assert_eq!(of(Sdk::MapLibreJs).version, "1.10.0".parse().ok());
    assert_eq!(of(Sdk::MapLibreJs).needs, ["the operator `slice`"]);
    assert_eq!(
        (of(Sdk::MacOs).version, &of(Sdk::MacOs).lacks[..]),
        (None, &["the operator `slice`".into()][..])
    );
    assert!(of(Sdk::GeoTools).unknown.contains(&"the operator `slice`".into()));
}

#[test]
fn a_filter_that_is_never_true() {
    let rank = json!(["coalesce", ["get", "rank"], 0]);
    let never = [
        json!({"filter": ["all", ["==", ["get", "a"], 1], ["has", "b"], ["match", ["get", "a"], [2, 3], true, false]]}),
        json!({"filter": ["all", [">", rank, 5], ["<=", rank, 5]]}),
        json!({"filter": ["all", ["!", ["has", "a"]], ["==", ["get", "a"], "x"]]}),
        json!({"filter": ["==", ["geometry-type"], "MultiPolygon"]}),
        json!({"filter": [">", ["zoom"], 9], "maxzoom": 10}),
    ];
    never.into_iter().for_each(|keys| assert_lines(lints(&style(keys)), &["warning filter: …never true"]));
    let sometimes = [
        json!({"filter": ["all", [">", rank, 5], ["<", rank, 5.001]]}),
        json!({"filter": ["all", ["==", ["%", ["to-number", ["get", "a"]], 7], 3], ["!=", ["get", "a"], 3]]}),
        json!({"filter": [">", ["zoom"], 9], "maxzoom": 10.5}),
    ];
    sometimes.into_iter().for_each(|keys| assert_lines(lints(&style(keys)), &[]));
}

#[test]
fn a_branch_that_is_never_reached() {
    let over = |n: u32| json!([">", ["to-number", ["get", "n"]], n]);
    assert_lines(
        lints(&label(json!(["case", over(1), "a", over(9), "b", "c"]))),
        &["text-field[3]: …earlier"],
    );
    assert_lines(lints(&label(json!(["case", over(9), "a", over(1), "b", "c"]))), &[]);
    assert_lines(lints(&label(json!(["case", true, "a", "b"]))), &["text-field[3]: …always true"]);
    assert_lines(lints(&label(json!(["match", "class", "a", "b", "c"]))), &["text-field[1]: …constant"]);
    let multi = json!(["match", ["geometry-type"], ["Point", "MultiPoint"], "a", "MultiPolygon", "b", "c"]);
    assert_lines(lints(&label(multi)), &["text-field[5]: …no geometry"]);
    let converted = json!(["coalesce", ["to-string", ["get", "name"]], "none"]);
    assert_lines(lints(&label(converted)), &["text-field[2]: …never null"]);
}

#[test]
fn an_unused_binding() {
    let shadowed = json!(["let", "a", ["get", "x"], ["let", "a", ["get", "y"], ["var", "a"]]]);
    assert_lines(lints(&label(shadowed)), &["text-field[2]: the binding `a` is never used"]);
    let sheet = "let a = 1\nlet b = 2\nfn f(n: f32) -> f32 {\n let c = 1\n let d = n\n return d + b\n}\n\
        fn g(n: f32) -> f32 { return n }\nsource s { type: geojson }\nlayer l {\n source: s\n | size-[f(.n)]\n}";
    assert_lines(lints(&Source::new("a.xgis", sheet)), &["binding `a`", "binding `c`", "function `g`"]);
}

#[test]
fn a_comparison_that_nothing_guards() {
    let low = json!(["<", ["get", "rank"], 5]);
    let found = lints(&filter(json!(["any", low, ["has", "capital"]])));
    assert_lines(found, &[r#"warning filter[1]: …fails when `rank` is missing…["has", "rank"]"#]);
    let guarded = [
        json!({"filter": ["all", ["has", "rank"], low]}),
        json!({"filter": ["any", ["==", ["get", "rank"], null], low]}),
        json!({"filter": ["match", ["typeof", ["get", "rank"]], "number", low, false]}),
        json!({"filter": ["<", ["number", ["get", "rank"], 9], 5]}),
        json!({"filter": ["has", "rank"], "layout": {"text-size": ["case", low, 12, 9]}}),
    ];
    guarded.into_iter().for_each(|keys| assert_lines(lints(&style(keys)), &[]));
}

#[test]
fn legacy_syntax_has_its_fix_and_is_counted_where_it_repeats() {
    assert_lines(lints(&filter(json!(["==", "a", 1]))), &[r#"legacy…write ["==",["get","a"],1]"#]);
    let stops = json!({"stops": [[1, 1], [9, 2]]});
    let layout = json!({"text-size": stops, "icon-size": stops, "text-padding": stops, "text-rotate": stops});
    let found = lints(&style(json!({"layout": layout})));
    assert_lines(found, &[r#"3 other places…write ["interpolate",["linear"],["zoom"],1,1,9,2]"#]);
}

#[test]
fn data_shows_wrong_names_and_types() {
    let mut survey = Survey::new();
    for height in [json!(3), json!("4 m")] {
        let properties = json!({"class": "town", "rank": "1", "height": height, "name:en": "A"});
        survey.add(&OwnedFeature::from_json(&json!({"properties": properties})), Some("places"));
    }
    let options = CheckOptions::new().data(survey);
    let found = |keys| report(&style(keys), &options);
    assert_lines(found(json!({"source-layer": "place"})), &["source-layer: …did you mean `places`"]);
    assert_lines(
        found(json!({"filter": ["==", ["get", "clas"], "a"]})),
        &["filter[1]: …did you mean `class`"],
    );
    assert_lines(found(json!({"filter": ["has", "name:de"]})), &["`name:de`; mend the name"]);
    assert_lines(
        found(json!({"filter": ["==", ["get", "rank"], 1]})),
        &["`rank` to be a number…string in 2 of"],
    );
    assert_lines(found(json!({"filter": ["==", ["get", "height"], 3]})), &[]);
    assert_lines(found(json!({"layout": {"text-size": ["get", "height"]}})), &[r#"1 of the 2…"4 m""#]);
    let fallback = json!(["coalesce", ["get", "name:de"], ["get", "name:en"]]);
    assert_lines(found(json!({"layout": {"text-field": fallback}})), &[]);
}

fn values() -> Vec<Json> {
    vec![
        json!(null),
        json!(true),
        json!(0),
        json!(1),
        json!(1.5),
        json!(2),
        json!(3),
        json!("1"),
        json!("x"),
        json!(""),
    ]
}

fn condition() -> impl Strategy<Value = Json> {
    let test = (0..7, prop::sample::select(vec!["a", "b"]), prop::sample::select(values()), 0..3_u32)
        .prop_map(|(form, key, value, n)| match form {
            0 => json!(["has", key]),
            1 => json!(["==", ["get", key], value]),
            2 => json!(["<", ["get", key], n]),
            3 => json!([">=", ["to-number", ["get", key]], n]),
            4 => json!(["match", ["get", key], [n, n + 1], true, false]),
            5 => json!(["to-boolean", ["get", key]]),
            _ => json!(["==", ["to-string", ["get", key]], n.to_string()]),
        });
    test.prop_recursive(3, 12, 3, |inner| {
        (0..5, inner.clone(), inner.clone(), inner).prop_map(|(form, a, b, c)| match form {
            0 => json!(["!", a]),
            1 => json!(["any", a, b]),
            2 => json!(["case", a, b, c]),
            _ => json!(["all", a, b, c]),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_feature_passes_a_filter_that_is_called_never_true(condition in condition()) {
        if lints(&filter(condition.clone())).iter().any(|line| line.contains("filter is never true")) {
            let (text, options) = (Source::new("filter", condition.to_string()), ReadOptions::new().role(Role::Filter));
            let filter = Expression::read(&text, &Registry::default(), &options).unwrap();
            let choices = || values().into_iter().map(Some).chain([None]);
            for (a, b) in choices().flat_map(|a| choices().map(move |b| (a.clone(), b))) {
                let properties: Json = [("a", a), ("b", b)].into_iter().filter_map(|(k, v)| Some((k, v?))).collect();
                let feature = OwnedFeature::from_json(&json!({"properties": properties}));
                prop_assert_eq!(filter.evaluate(&Context::default(), &feature).unwrap().as_bool(), Some(false));
            }
        }
    }
}
