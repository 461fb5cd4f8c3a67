//! What people hold in their code: expressions in JavaScript's or Python's spelling, layers, and lines of utilities.

use isogloss::check::CheckOptions;
use isogloss::convert::{ConvertOptions, Strictness};
use isogloss::{Context, Expression, OwnedFeature, ReadOptions, Registry, Source, Style};
use serde_json::{Value as Json, json};

fn convert(text: &str, to: &str) -> Json {
    let options = ConvertOptions::to(to).strictness(Strictness::Lossy);
    let conversion = Registry::default().convert_expression(&Source::new("snippet", text), &options).unwrap();
    conversion.accepted().unwrap_or_else(|| panic!("{}", conversion.report())).to_json()
}

/// The text under each problem, and its message.
fn check(text: &str) -> Vec<(String, String)> {
    let source = Source::new("snippet", text);
    let found = isogloss::check(&source, &Registry::default(), &CheckOptions::new());
    found.iter().map(|it| (source.excerpt(it.span()), it.message().to_owned())).collect()
}

#[test]
fn what_another_dialect_could_read_stays_its_own() {
    let feature = OwnedFeature::new().with("a", 1).with("True", 7).with("kind", "x");
    for (text, dialect, value) in [
        ("[.a, 2]", "utility", "[1,2]"),
        ("[True, .5]", "utility", "[7,0.5]"),
        ("True", "utility", "7"),
        (r#"["get", .kind]"#, "utility", r#"["get","x"]"#),
        (r#"["max", max(.a, 2)]"#, "utility", r#"["max",2]"#),
        (r#"["a", True, 0.5]"#, "utility", r#"["a",7,0.5]"#),
        (r#"{type: "Point", coordinates: [1, 2]}"#, "utility", r#"{"type":"Point","coordinates":[1,2]}"#),
        ("(1)", "utility", "1"),
        ("heatmap", "utility", "null"),
        ("kind in ['x', 'y']", "harp", "true"),
        ("['get', 'a']", "maplibre", "1"),
        (r#"["case", True, .5, 1]"#, "maplibre", "0.5"),
        ("{stops: [[0, 1], [10, 2]]}", "maplibre", "1"),
        ("'text'", "maplibre", r#""text""#),
    ] {
        let expression = Expression::parse(text).unwrap();
        let found = expression.evaluate(&Context::default(), &feature).unwrap().to_string();
        assert_eq!((expression.dialect(), &*found), (dialect, value), "{text}");
    }
    let condition = Source::new("", "'kind == 1'");
    let options = ReadOptions::new().dialect("harp").role(isogloss::Role::Filter);
    assert!(
        Expression::read(&condition, &Registry::default(), &options)
            .unwrap()
            .matches(&Context::default(), &feature)
    );
}

#[test]
fn errors_underline_what_was_pasted() {
    for (text, place) in [
        ("['upcas', ['get', 'name']]", "'upcas'"),
        ("{id: 'a', type: 'fill', paint: {'fill-color': 'rde'}}", "'rde'"),
        ("{id: \"a\", type: \"fill\", paint: {\"fill-color\": theme.land}}", "theme.land"),
        ("[{type: 'fill'}, {type: 'line', paint: {'line-wdth': 1}}]", "'line-wdth'"),
        ("map.addLayer({id: 'a', type: 'fill'});", "map.addLayer("),
        ("const roads = {id: 'a', type: 'line'}", "const roads ="),
        ("fill-red-500 sise-4", "sise-4"),
    ] {
        assert_eq!(check(text)[0].0, place, "{text}");
    }
    let source = Source::new("", r#"["*", ["get", "a"], 0.5, factor]"#);
    let errors = Expression::read(&source, &Registry::default(), &ReadOptions::new()).unwrap_err();
    assert_eq!(source.excerpt(errors[0].span()), "factor");
}

#[test]
fn only_a_whole_style_is_warned_of_its_spelling() {
    let found = check("{version: 8, sources: {}, layers: []}");
    assert!(
        matches!(&found[..], [(place, message)] if place == "version" && message.contains("would refuse"))
    );
    for sound in [
        "{id: 'a', type: 'line', source: 'roads', 'source-layer': 'x'}",
        "[{type: 'circle'}, {type: 'symbol', layout: {'text-field': ['get', 'name']}}]",
        "['in', 'class', 'a', 'b']",
        "layer a { source: roads | stroke-black }",
    ] {
        assert_eq!(check(sound), [], "{sound}");
    }
    assert!(
        check("{id: 'a', type: 'line', source: {type: 'vector', url: 'a.json'}}")[0]
            .1
            .contains("source-layer")
    );
}

#[test]
fn layers_come_back_in_their_own_shape() {
    let radius = json!(["interpolate", ["linear"], ["zoom"], 1, 2, 3, 4]);
    let layer = "{id: 'a', type: 'circle', source: {type: 'geojson', data: 'a.json'}, paint: {'circle-radius': {stops: [[1, 2], [3, 4]]}}}";
    let written = json!({"id": "a", "type": "circle", "source": {"type": "geojson", "data": "a.json"}, "paint": {"circle-radius": radius}});
    assert_eq!(convert(layer, "mapbox"), written);
    assert_eq!(convert(&format!("[{layer}]"), "maplibre"), json!([written]));
    assert_eq!(
        convert("{'circle-radius': {stops: [[1, 2], [3, 4]]}}", "mapbox"),
        json!({"circle-radius": radius})
    );
    assert_eq!(
        convert("[{type: 'fill', slot: 'top', paint: {'fill-emissive-strength': 1}}]", "maplibre"),
        json!([{"type": "fill"}])
    );
    assert!(convert(layer, "utility").as_str().unwrap().contains("source a {"));
    assert!(Style::parse(layer).unwrap().has_own_data());
}

#[test]
fn a_line_gives_what_a_sheets_layer_with_it_does() {
    for line in [
        "size-[.height | scale(0.5)]",
        "fill-red-500 stroke-white stroke-2 label-[.name]",
        "stroke-[min(.width, 8)]",
        "opacity-[interpolate(zoom, 8, 40, 14, 100)]",
        "filter: .kind == \"park\" | fill-green-200",
        "extrude: .height ?? 5 | fill-white",
    ] {
        let bar = if line.contains(": ") { "" } else { "|" };
        let sheet = format!("source s {{ url: \"s.json\" }}\nlayer a {{ source: s\n{bar} {line} }}");
        let mut layers = convert(&sheet, "maplibre")["layers"].take();
        for layer in layers.as_array_mut().unwrap() {
            layer.as_object_mut().unwrap().retain(|key, _| key != "id" && key != "source");
        }
        assert!(layers[0].is_object(), "{line}");
        assert_eq!(convert(line, "maplibre"), layers, "{line}");
    }
    assert_eq!(convert("filter: .kind == \"park\"", "maplibre"), json!(["==", ["get", "kind"], "park"]));
    assert_eq!(
        convert("raster-saturation-0.5", "maplibre"),
        json!([{"type": "raster", "paint": {"raster-saturation": 0.5}}])
    );
    assert_eq!(convert("size-4", "utility"), "size-4");
}
