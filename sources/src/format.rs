//! Detecting a format from its first bytes, and naming the formats that we do not read.

use std::io::Read;
use std::path::Path;

use isogloss_core::text;

#[derive(Debug, PartialEq)]
pub(crate) enum Format {
    /// Binary data of no other known kind.
    Tile,
    Json,
    PmTiles,
    Sqlite,
    /// Something we do not read, and the message that says so.
    Foreign(String),
}

const MLT: &str = "the encoding is MapLibre Tile (MLT); only Mapbox Vector Tiles (MVT) are read";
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
            // The tag of a layer.
            [] | [0x1A, ..] => Format::Tile,
            [0x89, b'P', b'N', b'G', ..] => Format::Foreign(raster("PNG")),
            [0xFF, 0xD8, 0xFF, ..] => Format::Foreign(raster("JPEG")),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Foreign(raster("TIFF")),
            _ if at(0, b"GIF8") => Format::Foreign(raster("GIF")),
            _ if at(8, b"WEBP") => Format::Foreign(raster("WebP")),
            _ if at(4, b"ftypavi") => Format::Foreign(raster("AVIF")),
            _ if at(0, b"PMTiles") => Format::PmTiles,
            _ if at(0, b"SQLite format 3\0") && at(68, b"GP") => foreign("a GeoPackage", CONVERT),
            _ if at(0, b"SQLite format 3\0") => Format::Sqlite,
            _ if at(6, b"OSMHeader") => foreign("an OpenStreetMap extract", "make vector tiles of it first"),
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
            Some('{') if text.contains("\"esriGeometry") => format!("this is Esri JSON; {CONVERT}"),
            Some('{' | '[' | '/' | '\u{1e}') => return Format::Json,
            None if is_whole => return Format::Json,
            Some('<') => {
                "this is XML or HTML (KML, GPX, or a server's error page), not GeoJSON or a tile".into()
            }
            _ if text.contains(is_control) || (!is_whole && text.len() < 16) => return Format::Tile,
            _ => "this is text, but not GeoJSON, which begins with `{`".into(),
        };
        Format::Foreign(cause)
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
        "mlt" | "application/vnd.maplibre-vector-tile" | "application/vnd.maplibre-tile" => Some(MLT.into()),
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
