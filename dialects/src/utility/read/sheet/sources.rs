//! A sheet's sources. Besides `type` and `url` they may have the options of a style's, with the same meaning.

use isogloss_core::json::Json;
use isogloss_core::style::DataSource;
use isogloss_core::{Source, Span};
use isogloss_toolkit::ReadOptions;
use serde_json::{Map, Value, json};

use crate::MAPLIBRE;
use crate::json_style::read::StyleReader;

/// The `type` that a style would give a source with these members; `Err` with its own if a style has none like it.
pub(in crate::utility) fn common_type(members: &Map<String, Value>) -> Result<&'static str, &str> {
    let url = members.get("url").and_then(Value::as_str).unwrap_or_default();
    match members.get("type").and_then(Value::as_str) {
        Some("pmtiles" | "tilejson" | "vector") => Ok("vector"),
        None if is_archive(members) || url.contains("{z}") => Ok("vector"),
        Some("geojson") | None => Ok("geojson"),
        Some(other) => {
            ["raster", "raster-dem", "image", "video"].into_iter().find(|it| *it == other).ok_or(other)
        }
    }
}

pub(in crate::utility) fn is_archive(members: &Map<String, Value>) -> bool {
    let url = members.get("url").and_then(Value::as_str).unwrap_or_default();
    url.split(['?', '#']).next().is_some_and(|path| path.ends_with(".pmtiles"))
        || members.get("type").is_some_and(|it| it == "pmtiles")
}

/// The source whose block stands at `span`.
pub(super) fn read(name: &str, members: &Map<String, Value>, span: Span) -> Option<DataSource> {
    let mut common = members.clone();
    common.insert("type".into(), common_type(members).unwrap_or_default().into());
    let text = Source::new("", json!({name: common}).to_string());
    let (options, mut unused) = (ReadOptions::new(), Vec::new());
    let json = Json::parse(&text, &mut unused).ok()?;
    let mut source = StyleReader::new(&MAPLIBRE, &options, &mut unused).sources(&text, &json).pop()?;
    // X-GIS leaves an id as it is.
    (source.span, source.has_numeric_ids, source.has_undefined_ids) = (span, false, false);
    Some(source)
}
