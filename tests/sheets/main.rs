//! Sheets of version 2: what they mean, what they refuse, and how they are written and upgraded.

mod language;
mod naming;
mod writing;

use isogloss::convert::ConvertOptions;
use isogloss::{Context, Diagnostics, OwnedFeature, Registry, Source, Style, Value};
use serde_json::{Value as Json, json};

const SOURCE: &str = "source s { type: vector, url: \"https://example.com/t.json\" }";

/// A sheet with `definitions`, and one layer of lines with these `lines`.
fn sheet(definitions: &str, lines: &str) -> String {
    format!(
        "sheet 2\n{SOURCE}\n{definitions}\nlayer a {{\n type: line\n source: s\n sourceLayer: \"x\"\n {lines}\n}}\n"
    )
}

fn converted(text: &str, options: &ConvertOptions) -> Result<String, Diagnostics> {
    let conversion = Registry::default().convert_style(&Source::new("map.xgis", text), options)?;
    Ok(conversion.accepted().unwrap_or_else(|| panic!("{}\n{text}", conversion.report())).to_string())
}

fn built(text: &str) -> Json {
    converted(text, &ConvertOptions::to("maplibre")).unwrap().parse().unwrap()
}

/// What each layer gives some features at some zooms.
fn rows(text: &str) -> Vec<String> {
    let style = Style::parse(text).unwrap_or_else(|errors| panic!("{errors}\n{text}"));
    let features = [
        json!({}),
        json!({"class": "a", "rank": 2, "ref": "A 10", "toll": 1}),
        json!({"class": "b", "rank": 7, "ref": "A 1000 N", "dark": true}),
        json!({"class": "major", "rank": "3", "ref": 12, "toll": 0}),
    ];
    let mut rows = Vec::new();
    for zoom in [0.0, 7.5, 10.0, 12.25, 20.0] {
        let compiled = style.compile(&Context::at_zoom(zoom));
        for properties in &features {
            let mut feature = OwnedFeature::from_json(&json!({"properties": properties}));
            feature.source_layer = Some("x".into());
            for layer in compiled.matches(&feature) {
                let shown = |value: Value<'_>| {
                    value.as_number().map_or(value.to_string(), |number| format!("{number:.9}"))
                };
                let mut values: Vec<_> = layer
                    .properties()
                    .iter()
                    .map(|it| format!("{} {}", it.name(), shown(it.evaluate(&feature).value)))
                    .collect();
                values.sort();
                rows.push(format!("{zoom} {properties} {} {values:?}", layer.id()));
            }
        }
    }
    rows
}
