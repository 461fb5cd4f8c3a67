//! A sheet's sources, which have a `type` and a `url`, as those of a style.

use isogloss_core::Source;
use isogloss_core::style::Passthrough;
use isogloss_toolkit::document::assets::{archive_address, source_address};
use isogloss_toolkit::{NoteKind, Notes};
use serde_json::{Value as Json, json};

use super::span_of_words;
use crate::utility::read::sheet::sources::{common_type, is_archive};

/// A source with no features.
pub(super) fn empty(is_tiled: bool) -> Json {
    match is_tiled {
        true => json!({"type": "vector", "tiles": []}),
        false => json!({"type": "geojson", "data": {"type": "FeatureCollection", "features": []}}),
    }
}

pub(super) fn restate(root: &mut Passthrough, sheet: &Source, notes: &mut Notes) {
    let Some(Json::Object(sources)) = root.get_mut("sources") else { return };
    sources.retain(|name, source| {
        let Json::Object(members) = source else { return true };
        let span = || span_of_words(&format!("source {name}"), sheet, sheet.span());
        let url = members.get("url").and_then(Json::as_str).unwrap_or_default().to_owned();
        let is_archive = is_archive(members);
        let kind = match common_type(members) {
            Ok("image" | "video") => return true,
            Ok(kind) => kind,
            Err(other) => {
                notes.add(
                    NoteKind::Layer,
                    span(),
                    format!("a style has no `{other}` sources, so this is left out"),
                );
                return false;
            }
        };
        let address = match kind {
            "geojson" if members.contains_key("data") => None,
            "geojson" if url.is_empty() => Some(("data", empty(false)["data"].take())),
            _ if is_archive && kind != "geojson" && !url.contains("{z}") => {
                Some(archive_address(&url, span(), notes))
            }
            _ if kind == "geojson" || url.contains("{z}") => Some(source_address(kind, &url, span(), notes)),
            _ => None,
        };
        members.shift_insert(0, "type".into(), kind.into());
        if let Some((key, value)) = address {
            members.shift_remove("url");
            members.shift_remove(key);
            members.shift_insert(1, key.into(), value);
            if (kind, key) == ("raster", "tiles") {
                members.entry("tileSize").or_insert(256.into());
            }
        }
        true
    });
}
