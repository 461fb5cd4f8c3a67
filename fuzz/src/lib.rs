//! What the fuzz targets do with an input: read it, then evaluate and convert whatever was read.
//!
//! Besides not panicking, the product must keep three promises: folding changes no result, the batch path picks the
//! features that the plain one does, and a message holds no control character.

use std::path::Path;
use std::sync::LazyLock;

use isogloss::check::CheckOptions;
use isogloss::convert::{Conversion, ConvertOptions, Strictness};
use isogloss::explain::Explanation;
use isogloss::input::{Input, Item, Options};
use isogloss::mvt::Tile;
use isogloss::{
    CompiledStyle, Context, Diagnostic, Diagnostics, Expression, OwnedFeature, ReadOptions, Registry, Role,
    Source, Style, TileId, Type,
};
use serde_json::json;

/// The dialects that are written as JSON.
pub const JSON_DIALECTS: [&str; 4] = ["maplibre", "mapbox", "harp", "curve"];

const DIALECTS: [&str; 5] = ["maplibre", "mapbox", "harp", "curve", "utility"];

static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::default);

static FEATURES: LazyLock<[OwnedFeature; 3]> = LazyLock::new(|| {
    let line = json!({"type": "LineString", "coordinates": [[0, 0], [1, 1]]});
    [
        json!({}),
        json!({"id": 7, "geometry": line, "properties": {"x": 2.5, "n": -1, "s": "é😀", "name": "a", "b": true}}),
        json!({"properties": {"x": "1e999", "n": 1e308, "s": [1, "a"], "name": {"a": null}, "class": "red"}}),
    ]
    .map(|feature| OwnedFeature::from_json(&feature))
});

/// Reads keys, values, ids and geometry from the source layer `a`, and from GeoJSON.
static DATA_STYLE: LazyLock<CompiledStyle> = LazyLock::new(|| {
    let area = json!({"type": "Polygon", "coordinates": [[[-90, -60], [90, -60], [0, 60], [-90, -60]]]});
    let filters = [
        json!(["has", "name"]),
        json!(["any", ["==", ["get", "class"], "path"], ["<", ["get", "rank"], 5]]),
        json!(["all", ["==", ["geometry-type"], "Point"], ["!=", ["id"], 1]]),
        json!(["!=", ["to-string", ["properties"]], "{}"]),
        json!(["within", area]),
        json!(["<", ["distance", area], 1000]),
    ];
    let layers = filters.iter().enumerate().map(|(id, filter)| {
        json!({"id": id.to_string(), "type": "symbol", "source": "s", "source-layer": "a", "filter": filter,
            "layout": {"text-field": ["get", "name"], "text-size": ["get", "rank"]}})
    });
    let style = json!({"version": 8, "sources": {"s": {"type": "vector"}}, "layers": Vec::from_iter(layers)});
    Style::parse(&style.to_string()).expect("the style is valid").compile(&Context::at_zoom(3.0))
});

/// One of `choices`, by the input's length: seeds stay plain files, and a mutation that adds a space picks another.
pub fn pick<T: Clone>(text: &str, stride: usize, choices: &[T]) -> T {
    choices[text.len() / stride % choices.len()].clone()
}

/// Reads, evaluates and converts a lone expression. Without a `dialect` it is detected.
pub fn expression(text: &str, dialect: Option<&str>, role: Role) {
    let mut options = ReadOptions::new().role(role);
    options.dialect = dialect.map(str::to_owned);
    if role == Role::Property {
        options = options.expecting(pick(text, 7, &[Type::Number, Type::Color, Type::String, Type::Boolean]));
    }
    let source = Source::new("input", text);
    let expression = match Expression::read(&source, &REGISTRY, &options) {
        Ok(expression) => expression,
        Err(errors) => return show(&*errors),
    };
    let context = Context::at_zoom(7.5);
    let (plain, specialized) = (expression.ir(), expression.ir().specialize(&context));
    for feature in &*FEATURES {
        let [plain, specialized] = [plain, &specialized].map(|expr| {
            let outcome = expr.evaluate(&context, feature);
            outcome.map(|value| value.to_string()).map_err(|error| show([&expression.diagnose(error)]))
        });
        assert_eq!(plain, specialized, "folding changed the result");
    }
    convert(text, options, |options| REGISTRY.convert_expression(&source, options));
}

/// Checks, reads, evaluates and converts a style, theme or sheet. Without a `dialect` it is detected.
pub fn style(text: &str, dialect: Option<&str>) {
    let mut options = ReadOptions::new();
    options.dialect = dialect.map(str::to_owned);
    let source = Source::new("input", text);
    show(&isogloss::check(&source, &REGISTRY, &CheckOptions::new().reading(options.clone())));
    let Ok(style) = Style::read(&source, &REGISTRY, &options) else { return };
    let compiled = style.compile(&Context::at_zoom(14.0));
    for source_layer in [None, Some("a")] {
        let table = compiled.tabulate(&*FEATURES, source_layer);
        for Ok(selection) in compiled.select(&table) {
            selection.iter().flat_map(|found| found.values()).for_each(|(_, value)| _ = value.to_string());
        }
    }
    if let Some(layer) = style.model().layers.first() {
        let explanation = Explanation::of_layer(&style, &layer.id, &Context::at_zoom(14.0), &FEATURES[1]);
        explanation.expect("the style has this layer").to_svg();
    }
    convert(text, options, |options| REGISTRY.convert_style(&source, options));
}

fn convert(text: &str, read: ReadOptions, run: impl Fn(&ConvertOptions) -> Result<Conversion, Diagnostics>) {
    let strictness = pick(text, 5, &[Strictness::default(), Strictness::Exact, Strictness::Lossy]);
    let options = ConvertOptions::to(pick(text, 1, &DIALECTS)).reading(read).strictness(strictness);
    let conversion = run(&options).expect("what can be read can be converted");
    show(&conversion.warnings);
}

fn show<'d>(diagnostics: impl IntoIterator<Item = &'d Diagnostic>) {
    for diagnostic in diagnostics.into_iter().take(3) {
        let shown = diagnostic.render(false);
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "control character in {shown:?}");
        diagnostic.location();
    }
}

/// Runs a style on a tile, by the batch path and feature by feature.
pub fn tile(bytes: &[u8]) {
    let Ok(tile) = Tile::parse(bytes) else { return };
    let tile = tile.at(TileId { z: 1, x: 1, y: 0 });
    for layer in tile.layers() {
        let features = layer.check_geometry().and_then(|()| layer.features().collect::<Result<Vec<_>, _>>());
        for selection in DATA_STYLE.select(layer).flatten() {
            selection.iter().flat_map(|found| found.values()).for_each(|(_, value)| _ = value.to_string());
            if let Ok(features) = &features {
                let plain = (0..features.len()).filter(|&at| selection.layer().selects(&features[at]).value);
                assert!(plain.eq(selection.iter().map(|found| found.index())), "the two paths differ");
            }
        }
    }
}

/// Runs a style on a MapLibre Tile.
pub fn mlt(bytes: &[u8]) {
    let Ok(tile) = isogloss::mlt::Tile::parse(bytes) else { return };
    for table in
        tile.at(TileId { z: 1, x: 1, y: 0 }).layers().iter().flat_map(|it| it.decode_for(&DATA_STYLE))
    {
        for selection in DATA_STYLE.select(&table).flatten() {
            selection.iter().flat_map(|found| found.values()).for_each(|(_, value)| _ = value.to_string());
        }
    }
}

/// Runs a style on the first items of an archive.
pub fn archive(path: &Path, zoom: Option<f64>) {
    let mut options = Options::default();
    options.zoom = zoom;
    options.bbox = zoom.and_then(|_| "-10,-10,100,60".parse().ok());
    Input::open(path, &options).into_iter().for_each(drain);
}

/// Runs a style on a stream of GeoJSON.
pub fn stream(bytes: &[u8]) {
    let mut options = Options::default();
    options.geometry = bytes.len().is_multiple_of(2);
    Input::from_reader("input", std::io::Cursor::new(bytes.to_vec()), &options).into_iter().for_each(drain);
}

fn drain(input: Input) {
    input.size();
    // A valid archive of a few bytes can hold a run of billions of tiles.
    for item in input.take(32).flatten() {
        match item {
            Item::Tile(raw) => raw.decompress().iter().for_each(|bytes| tile(bytes)),
            Item::Features(chunk) => {
                let parsed = chunk.parse();
                DATA_STYLE.select(&DATA_STYLE.tabulate(&parsed.features, Some("a"))).for_each(drop);
            }
            _ => {}
        }
    }
}
