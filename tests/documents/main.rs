//! Whole documents: as little as possible changes, the smallest part is lost, the result is valid, and the report is short.

mod degrading;
mod keeping;
mod leftovers;
mod mapbox;
mod moving;
mod reports;
mod validity;
mod verifying;

use isogloss::check::CheckOptions;
use isogloss::convert::{Conversion, ConvertOptions, NoteKind, Strictness};
use isogloss::{Context, OwnedFeature, ReadOptions, Registry, Source, Style};
use serde_json::{Value as Json, json};

/// A style of one vector source `s`, with these root keys besides. Each layer is `a`, on that source, unless it says otherwise.
fn style(root: Json, layers: Json) -> Json {
    let whole = |layer: &Json| {
        let mut whole = json!({"id": "a", "type": "fill", "source": "s", "source-layer": "x"});
        whole.as_object_mut().unwrap().extend(layer.as_object().unwrap().clone());
        whole.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        whole
    };
    let mut style =
        json!({"version": 8, "sources": {"s": {"type": "vector", "url": "https://example.com/s.json"}}});
    style.as_object_mut().unwrap().extend(root.as_object().unwrap().clone());
    style["layers"] = layers.as_array().unwrap().iter().map(whole).collect();
    style
}

fn one_layer(layer: Json) -> Json {
    style(json!({}), json!([layer]))
}

fn lossy(from: &str, to: &str) -> ConvertOptions {
    ConvertOptions::to(to).reading(ReadOptions::new().dialect(from)).strictness(Strictness::Lossy)
}

fn text_of(source: &Json) -> Source {
    Source::new("style", source.as_str().map_or_else(|| source.to_string(), String::from))
}

struct Converted {
    json: Json,
    conversion: Conversion,
}

/// Converts a style, or a sheet that is given as a string. The result may have faults.
fn convert_as_it_comes(source: &Json, options: &ConvertOptions) -> Converted {
    let conversion = Registry::default().convert_style(&text_of(source), options).unwrap();
    let output = conversion.output.as_ref().unwrap_or_else(|| panic!("{}", conversion.report()));
    Converted { json: output.to_json(), conversion }
}

/// The same, and `check` has to accept the result without being told its dialect.
fn convert_with(source: &Json, options: &ConvertOptions) -> Converted {
    let converted = convert_as_it_comes(source, options);
    let found = isogloss::check(&text_of(&converted.json), &Registry::default(), &CheckOptions::new());
    assert!(!found.iter().any(|it| it.is_error()), "{found:?} in {}", converted.json);
    converted
}

fn from_mapbox(source: &Json) -> Converted {
    convert_with(source, &lossy("mapbox", "maplibre"))
}

impl Converted {
    /// The filter or a property of the first layer.
    fn part(&self, name: &str) -> &Json {
        let layer = &self.json["layers"][0];
        [layer, &layer["layout"], &layer["paint"]]
            .into_iter()
            .find_map(|it| it.get(name))
            .unwrap_or(&Json::Null)
    }

    fn ids(&self) -> Vec<&str> {
        self.json["layers"].as_array().unwrap().iter().map(|layer| layer["id"].as_str().unwrap()).collect()
    }

    /// Each kind of note once, in the order of a report.
    fn kinds(&self) -> Vec<&'static str> {
        let is_given = |kind: &&NoteKind| self.conversion.notes.iter().any(|note| note.kind() == **kind);
        NoteKind::ALL.iter().filter(is_given).map(|kind| kind.name()).collect()
    }

    /// A property of the first layer, as the target evaluates it.
    fn value(&self, name: &str, zoom: f64, feature: &OwnedFeature) -> Json {
        let options = ReadOptions::new().dialect(self.conversion.to);
        let style = Style::read(&text_of(&self.json), &Registry::default(), &options).unwrap();
        let compiled = style.compile(&Context::at_zoom(zoom));
        compiled.all_layers().next().unwrap().value_or_default(name, feature).unwrap().to_json()
    }
}
