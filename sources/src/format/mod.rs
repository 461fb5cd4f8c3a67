//! Detecting a format from its first bytes, and naming the formats that we do not read.

mod foreign;

use std::io::Read;
use std::path::Path;

use isogloss_core::text;

use crate::mvt::wire::Reader;

#[derive(Debug, PartialEq)]
pub(crate) enum Format {
    /// Binary data of no other known kind.
    Tile,
    Mlt,
    Json,
    PmTiles,
    Sqlite,
    GeoPackage,
    /// Something we do not read, and the message that says so.
    Foreign(String),
}

const CONVERT: &str = "convert it with `ogr2ogr -f GeoJSON`";
const UNPACK: &str = "unpack it first";

/// Marks at the start of a file, what they stand for, and what to do about it.
const MARKS: &[(&[u8], &str, &str)] = &[
    (b"PK\x03\x04", "a zip archive", UNPACK),
    (b"BZh", "compressed with bzip2", UNPACK),
    (b"\xFD7zXZ", "compressed with xz", UNPACK),
    (b"7z\xBC\xAF", "a 7z archive", UNPACK),
    (b"\0\0\x27\x0A", "a shapefile", CONVERT),
    (b"fgb\x03", "FlatGeobuf", CONVERT),
    (b"ARROW1", "an Arrow file", CONVERT),
    (b"\x89HDF", "HDF5 or NetCDF", CONVERT),
    (b"CDF\x01", "NetCDF", CONVERT),
    (b"LASF", "a point cloud (LAS)", CONVERT),
    (b"%PDF-", "a PDF document", "give vector tiles or GeoJSON"),
    (b"PGDMP", "a dump of a PostgreSQL database", "restore it, and export a table with `ogr2ogr -f GeoJSON`"),
    (b"\xD0\xCF\x11\xE0", "a spreadsheet or another Office document", CONVERT),
    (b"PAR1", "Parquet", CONVERT),
    (b"versatiles", "a VersaTiles container", "convert it to PMTiles with `versatiles convert`"),
    (b"PM\x01\0", "PMTiles version 1", "only version 3 is read"),
    (b"PM\x02\0", "PMTiles version 2", "convert it to version 3 with `pmtiles convert`"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
];

impl Format {
    pub(crate) fn of(head: &[u8]) -> Format {
        let foreign = |what: &str, advice: &str| Format::Foreign(format!("this is {what}; {advice}"));
        let at = |offset: usize, mark: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(mark));
        if let Some((_, what, advice)) = MARKS.iter().find(|(mark, ..)| at(0, mark)) {
            return foreign(what, advice);
        }
        match head {
            _ if is_mlt(head) => Format::Mlt,
            // The tag of a layer.
            [] | [0x1A, ..] => Format::Tile,
            [0x89, b'P', b'N', b'G', ..] => Format::Foreign(raster("PNG")),
            [0xFF, 0xD8, 0xFF, ..] => Format::Foreign(raster("JPEG")),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Foreign(raster("TIFF")),
            _ if at(0, b"GIF8") => Format::Foreign(raster("GIF")),
            _ if at(8, b"WEBP") => Format::Foreign(raster("WebP")),
            _ if at(4, b"ftypavi") => Format::Foreign(raster("AVIF")),
            _ if at(0, b"PMTiles") => Format::PmTiles,
            _ if at(0, b"SQLite format 3\0") && at(68, b"GP") => Format::GeoPackage,
            _ if at(0, b"SQLite format 3\0") => Format::Sqlite,
            _ if at(6, b"OSMHeader") => foreign("an OpenStreetMap extract", "make vector tiles of it first"),
            // A version, then a year, a month and a day.
            [3, _, 1..=12, 1..=31, ..] if head.get(32).is_some_and(u8::is_ascii_alphabetic) => foreign(
                "the table of a shapefile (dBASE)",
                "convert the `.shp` beside it with `ogr2ogr -f GeoJSON`",
            ),
            _ if at(257, b"ustar") => foreign("a tar archive", UNPACK),
            _ => Format::of_text(&head[..head.len().min(4096)]),
        }
    }

    fn of_text(head: &[u8]) -> Format {
        let mut decoded = Vec::new();
        let is_whole = text::Reader::new("", head).read_to_end(&mut decoded).is_ok();
        let text = String::from_utf8_lossy(&decoded);
        let is_control = |c: char| c.is_control() && !c.is_whitespace();
        let cause = match text.trim_start().chars().next() {
            Some('{') if let Some(cause) = foreign::json(&text) => cause,
            Some('{' | '[' | '/' | '\u{1e}') => return Format::Json,
            None if is_whole => return Format::Json,
            Some('<') => foreign::xml(&text),
            _ if text.contains(is_control) || (!is_whole && text.len() < 16) => return Format::Tile,
            _ => foreign::text(&text),
        };
        Format::Foreign(cause)
    }
}

/// Whether the bytes begin as a MapLibre Tile does: with the length of a layer, the version 1, and the layer's name.
pub(crate) fn is_mlt(head: &[u8]) -> bool {
    let is_layer = |reader: &mut Reader<'_>| {
        let (length, mut layer) = (reader.varint().ok()?, *reader);
        let name = (layer.fixed().ok()? == [1]).then(|| str::from_utf8(layer.bytes().ok()?).ok())??;
        let fits = (1..length.saturating_sub(4)).contains(&(name.len() as u64));
        (fits && !name.contains(char::is_control)).then(|| reader.take(length).is_ok())
    };
    let mut reader = Reader::new(head);
    match is_layer(&mut reader) {
        // A zlib stream may begin with the same two bytes as a layer of 120, so what follows has to fit too.
        Some(is_whole) if head[0] == 0x78 => {
            is_whole && (reader.is_empty() || is_layer(&mut reader).is_some())
        }
        first => first.is_some(),
    }
}

fn raster(kind: &str) -> String {
    format!("this is raster data ({kind}), which has no features; give vector tiles or GeoJSON")
}

/// Why tiles of a declared format (an extension or a media type) are not read, if it is one we know.
pub(crate) fn refusal(declared: &str) -> Option<String> {
    match declared.to_ascii_lowercase().trim_start_matches("image/") {
        "png" => Some(raster("PNG")),
        "jpg" | "jpeg" => Some(raster("JPEG")),
        "webp" => Some(raster("WebP")),
        "avif" => Some(raster("AVIF")),
        _ => None,
    }
}

/// A path's extension, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(crate) fn needs_feature(what: &str, feature: &str) -> String {
    format!("this build cannot read {what}; turn on the cargo feature `{feature}` of isogloss")
}

/// Whether a file is named as a sequence of features is. Such a file may be empty.
pub(crate) fn is_named_as_sequence(path: &Path) -> bool {
    let plain = if extension(path) == "gz" { path.with_extension("") } else { path.into() };
    ["geojsonl", "geojsons", "geojsonseq", "ldgeojson", "ndgeojson", "jsonl", "ndjson"]
        .contains(&&*extension(&plain))
}
