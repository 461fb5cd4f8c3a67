//! Sources, and the advice about them, through the library. `cli/tests/faults.rs` has a case of each kind from files.

use isogloss::apply::{Apply, Notice};
use isogloss::check::{CheckOptions, Survey};
use isogloss::convert::ConvertOptions;
use isogloss::explain::{Explanation, Pick};
use isogloss::{Context, OwnedFeature, Registry, Source, Style, Value};
use serde_json::{Value as Json, json};

/// A style of one circle layer with these keys, on the source `s`.
fn style(source: Json, keys: Json) -> Json {
    let mut layer = json!({"id": "a", "type": "circle", "source": "s"});
    if source["type"] == "vector" {
        layer["source-layer"] = "poi".into();
    }
    layer.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    json!({"version": 8, "sources": {"s": source}, "layers": [layer]})
}

fn points(properties: impl IntoIterator<Item = Json>) -> Json {
    let point = |(n, properties)| json!({"type": "Feature", "id": n + 100, "properties": properties, "geometry": {"type": "Point", "coordinates": [n % 50, 0]}});
    json!({"type": "FeatureCollection", "features": Json::from_iter(properties.into_iter().enumerate().map(point))})
}

fn tiles(keys: Json) -> Json {
    let mut source = json!({"type": "vector", "tiles": ["https://example.org/{z}/{x}/{y}"]});
    source.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    source
}

/// The index and id of each row of a style on its own data, and the warnings.
fn apply(text: &str, bbox: Option<&str>) -> (Json, Vec<String>) {
    let (mut apply, mut rows, mut warnings) = (Apply::default(), Vec::new(), Vec::new());
    (apply.zoom, apply.bbox) = (Some(0.0), bbox.map(|bbox| bbox.parse().unwrap()));
    let note =
        |notice| warnings.push(if let Notice::Warning(text) = notice { text } else { format!("{notice:?}") });
    apply.run(&Style::parse(text).unwrap(), &[""; 0], Some(&mut rows), note).unwrap();
    let rows = str::from_utf8(&rows).unwrap().lines().map(|line| line.parse::<Json>().unwrap());
    (rows.map(|row| json!([row["index"], row["id"]])).collect(), warnings)
}

/// Each warning as `message; help`, held to the style's own data if it has any.
fn check(source: &Source, mut options: CheckOptions) -> Vec<String> {
    let style = Style::read(source, &Registry::default(), &options.read).unwrap();
    if style.has_own_data() {
        options.data.insert(Survey::new()).read_for(&style, &[""; 0], &Default::default(), None, |_| {});
    }
    let found = isogloss::check(source, &Registry::default(), &options);
    found.iter().map(|it| format!("{}; {}", it.message(), it.help().unwrap_or_default())).collect()
}

#[track_caller]
fn assert_advice(style: &Json, words: &[&str]) {
    let found = check(&Source::new("style.json", style.to_string()), CheckOptions::new());
    let agree =
        found.len() == words.len() && found.iter().zip(words).all(|(line, words)| line.contains(words));
    assert!(agree, "{found:#?} do not hold {words:#?}");
}

#[test]
fn generated_ids_count_what_the_filter_lets_through_across_chunks_and_outside_the_box() {
    let data = points((0..3000).map(|n| json!({"odd": n % 2 == 1})));
    let source = json!({"type": "geojson", "data": data, "generateId": true, "filter": ["get", "odd"]});
    let text = style(source, json!({"filter": ["in", ["id"], ["literal", [1, 1401]]]})).to_string();
    assert_eq!(apply(&text, None).0, json!([[3, 1], [2803, 1401]]));
    assert_eq!(apply(&text, Some("2.5,-1,3.5,1")).0, json!([[3, 1], [2803, 1401]]));
    let (style, mut pick) = (Style::parse(&text).unwrap(), Pick::default());
    pick.index = 2803;
    let explanation =
        Explanation::of_picked(&style, None, &Context::default(), &pick.read_for(&style, None).unwrap());
    assert!(explanation.unwrap().to_string().contains("drawn by 1"));
}

#[test]
fn a_sheet_keeps_the_options_of_its_sources() {
    let data = points([json!({"k": "a"}), json!({"k": true}), json!({})]);
    let source = json!({"type": "geojson", "data": data, "promoteId": "k", "filter": ["!=", ["id"], 100]});
    let text = style(source, json!({})).to_string();
    let sheet =
        Registry::default().convert_style(&Source::new("s", &*text), &ConvertOptions::to("utility")).unwrap();
    for text in [text, sheet.output.unwrap().to_string()] {
        assert_eq!(apply(&text, None), (json!([[1, 1], [2, null]]), Vec::new()), "{text}");
    }
}

#[test]
fn text_that_came_from_no_file_reads_none() {
    let (rows, notices) =
        apply(&style(json!({"type": "geojson", "data": "Cargo.toml"}), json!({})).to_string(), None);
    assert!(rows == json!([]) && notices[0].contains("text that came from no file"), "{notices:?}");
}

#[test]
fn in_tiles_only_paint_and_sizes_see_a_promoted_id() {
    let layout = json!({"text-field": ["id"], "symbol-sort-key": ["id"], "text-size": ["id"]});
    let keys = json!({"type": "symbol", "filter": ["==", ["id"], 1], "layout": layout, "paint": {"text-halo-width": ["id"]}});
    let mut feature = OwnedFeature::new().with("k", 2);
    (feature.id, feature.source_layer) = (Some(1.into()), Some("poi".into()));
    for (promoted, expected) in
        [(json!("k"), "1 1 2 2"), (json!({"poi": "k"}), "1 1 2 2"), (json!({"b": "k"}), "1 1 16 0")]
    {
        let style =
            Style::parse(&style(tiles(json!({"promoteId": promoted})), keys.clone()).to_string()).unwrap();
        let compiled = style.compile(&Context::default());
        let values = compiled
            .matches(&feature)
            .flat_map(|layer| layer.properties())
            .map(|it| it.evaluate(&feature).value);
        assert_eq!(Vec::from_iter(values.map(Value::into_text)).join(" "), expected);
    }
}

#[test]
fn what_the_renderer_refuses_is_warned_of() {
    let remote = |keys: Json| json!({"type": "geojson", "data": "https://example.org/a", "filter": keys});
    for (source, words) in [
        (tiles(json!({"tileSize": 256})), "`tileSize` is not 512"),
        (tiles(json!({"tiles": ["https://{s}.example.org/{z}/{x}/{y}"]})), "does not fill in `{s}`"),
        (tiles(json!({"tiles": ["https://example.org/tiles.json"]})), "give it as `url`"),
        (json!({"type": "vector", "url": "https://example.org/{z}/{x}/{y}"}), "a template of tiles"),
        (json!({"type": "vector", "url": "https://example.org/a.pmtiles"}), "`pmtiles://`"),
        (json!({"type": "vector"}), "no address"),
        (remote(json!(["==", "k", "a"])), "only as an expression"),
        (remote(json!(["==", ["geometry-type"], "Point"])), "always \"Feature\""),
    ] {
        assert_advice(&style(source, json!({})), &[words]);
    }
    for (sprite, words) in
        [("/icons", &["relative"][..]), ("https://example.org/s.png", &["ending"]), ("{host}/s", &[])]
    {
        let mut style = style(tiles(json!({})), json!({}));
        style["sprite"] = json!([{"id": "default", "url": sprite}]);
        assert_advice(&style, words);
    }
}

#[test]
fn a_layer_that_can_never_draw() {
    let on_tiles = |keys| style(tiles(json!({"minzoom": 6})), keys);
    assert_advice(&on_tiles(json!({"minzoom": 9, "maxzoom": 9})), &["is not above its `minzoom`, 9"]);
    assert_advice(&on_tiles(json!({"maxzoom": 6})), &["is not above its source's `minzoom`, 6"]);
    assert_advice(&on_tiles(json!({"maxzoom": 6.5})), &[]);
    let of_kind =
        |op: &str| json!({"type": "fill", "filter": ["all", ["has", "k"], [op, ["geometry-type"], "Point"]]});
    assert_advice(&on_tiles(of_kind("==")), &["selects only points"]);
    assert_advice(&on_tiles(of_kind("!=")), &[]);
    let on_points = |keys| style(json!({"type": "geojson", "data": points([json!({"k": 1})])}), keys);
    assert_advice(
        &on_points(json!({"type": "line", "filter": ["==", ["get", "k"], 1]})),
        &["are all points"],
    );
    assert_advice(&on_points(json!({"type": "line", "filter": ["==", ["get", "k"], 2]})), &[]);
}

#[test]
fn a_name_that_the_data_has_in_another_form() {
    let data = points([
        json!({"tags": {"shop": "a"}, "addr:street": "b", "other": "\"ref\"=>\"1\"", "admin_level": 2}),
    ]);
    for (key, words) in [
        ("id", "read it with [\"id\"]"),
        ("shop", r#"["get", "shop", ["get", "tags"]]"#),
        ("tags.shop", r#"["get", "shop", ["get", "tags"]]"#),
        ("street", "has it as `addr:street`"),
        ("properties.admin_level", "has it as `admin_level`"),
        ("ref", "inside the text of `other`"),
        ("level", "mend the name"),
    ] {
        assert_advice(
            &style(json!({"type": "geojson", "data": data}), json!({"filter": ["has", key]})),
            &[words],
        );
    }
}

#[test]
fn a_local_sprite_and_glyph_folder_are_found_beside_the_style() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("assets");
    let icon = json!([
        "match",
        ["get", "k"],
        1,
        "a:bus_stop",
        2,
        "b:any",
        ["coalesce", ["image", "a:x"], ["image", "a:gone"]]
    ]);
    let fonts = json!(["step", ["zoom"], ["literal", ["Sans", "Serif"]], 9, ["literal", ["Sans", "Mono"]]]);
    let mut style = style(
        tiles(json!({})),
        json!({"type": "symbol", "layout": {"icon-image": icon, "text-field": "a", "text-font": fonts}}),
    );
    style["sprite"] = json!([{"id": "a", "url": "./s"}, {"id": "b", "url": "https://example.org/s"}]);
    style["glyphs"] = "fonts/{fontstack}/{range}.pbf".into();
    let index = json!({"bus-stop": {"width": 1}}).to_string();
    for (name, text) in [
        ("style.json", &*style.to_string()),
        ("s.json", &index),
        ("fonts/Sans/0-255.pbf", ""),
        ("fonts/Serif/0-255.pbf", ""),
    ] {
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), text).unwrap();
    }
    let found = check(&Source::read(folder.join("style.json")).unwrap(), CheckOptions::new());
    let expected = [
        "relative",
        "did you mean `a:bus-stop`?",
        "lacks `a:gone`;",
        "lacks `Mono`;",
        "the stack `Sans,Serif`;",
    ];
    assert!(
        found.len() == 5 && expected.iter().all(|words| found.iter().any(|it| it.contains(words))),
        "{found:#?}"
    );
}

#[test]
fn a_guess_is_named_beside_the_errors_and_an_empty_sheet_is_one() {
    let first_help = |name: &str, text: &str| {
        let found = isogloss::check(&Source::new(name, text), &Registry::default(), &CheckOptions::new());
        found.iter().find(|it| it.is_error()).unwrap().help().unwrap().to_owned()
    };
    let text = style(tiles(json!({})), json!({"paint": {"circle-radius": ["gte", "a"]}})).to_string();
    assert!(first_help("from-mapbox.json", &text).contains("taken for mapbox"));
    assert!(!first_help("a.json", &text).contains("taken for"));
    assert_eq!(first_help("a.xgis", " \n"), first_help("a.json", ""));
}

#[test]
fn a_missing_id_is_not_null_but_the_legacy_test_tells_it() {
    let mut data = points([json!({}), json!({})]);
    data["features"][1].as_object_mut().unwrap().remove("id");
    let filtered = |filter| style(json!({"type": "geojson", "data": data}), json!({"filter": filter}));
    assert_eq!(apply(&filtered(json!(["==", ["id"], null])).to_string(), None).0, json!([]));
    assert_advice(&filtered(json!(["!=", ["id"], null])), &["a missing id is not null"]);
    let legacy = Source::new("s", filtered(json!(["!has", "$id"])).to_string());
    let converted = Registry::default().convert_style(&legacy, &ConvertOptions::to("maplibre")).unwrap();
    for text in [legacy.text(), &converted.output.unwrap().to_string()] {
        assert_eq!(apply(text, None).0, json!([[1, null]]), "{text}");
    }
}
