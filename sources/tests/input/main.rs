//! Inputs of every kind, built here and read back.

mod files;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "mbtiles")]
mod mbtiles;
#[cfg(feature = "pmtiles")]
mod pmtiles;

use std::io::Write;
use std::path::Path;

use isogloss_core::{Feature, Value};
use isogloss_sources::{Input, Item, Options};

fn options(zoom: Option<f64>, bbox: Option<&str>) -> Options {
    let mut options = Options::default();
    options.zoom = zoom;
    options.bbox = bbox.map(|bbox| bbox.parse().unwrap());
    options
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Bytes that begin as a tile does, and then hold a label to know them by.
fn tile(label: &str) -> Vec<u8> {
    [b"\x1A", label.as_bytes()].concat()
}

/// A line for each tile, feature, error and warning.
fn describe(input: Result<Input, isogloss_sources::Error>) -> Vec<String> {
    let input = match input {
        Ok(input) => input,
        Err(error) => return vec![error.to_string()],
    };
    let mut lines = Vec::new();
    for item in input {
        match item {
            Ok(Item::Tile(tile)) => lines.push(match tile.decompress() {
                Ok(bytes) => {
                    let id = tile.id().map_or("?".to_owned(), |id| id.to_string());
                    format!("{id} {}", String::from_utf8_lossy(&bytes[1..]))
                }
                Err(error) => error.to_string(),
            }),
            Ok(Item::Features(chunk)) => {
                let parsed = chunk.parse();
                for feature in &parsed.features {
                    let mut line = format!("{} {}", feature.index(), feature.geometry_type().name());
                    feature.each_property(&mut |key, value: Value<'_>| line += &format!(" {key}={value}"));
                    lines.push(line);
                }
                lines.extend(parsed.errors.iter().map(ToString::to_string).chain(parsed.warnings));
            }
            Ok(Item::Warning(text)) => lines.push(text),
            Ok(other) => panic!("{other:?}"),
            Err(error) => lines.push(error.to_string()),
        }
    }
    lines
}

/// Reads a path, which messages then call `t`.
fn read(path: &Path, options: &Options) -> Vec<String> {
    let lines = describe(Input::open(path, options));
    lines.iter().map(|line| line.replace(&path.display().to_string(), "t")).collect()
}

fn read_bytes(name: &str, bytes: &[u8], options: &Options) -> Vec<String> {
    describe(Input::from_reader(name, std::io::Cursor::new(bytes.to_vec()), options))
}

#[track_caller]
fn assert_lines(lines: &[String], parts: &[&str]) {
    let agree = lines.len() == parts.len() && lines.iter().zip(parts).all(|(line, part)| line.contains(part));
    assert!(agree, "{lines:#?} do not hold {parts:#?}");
}
