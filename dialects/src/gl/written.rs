//! A style as its author wrote it, for the checks that are about spelling rather than meaning.

use isogloss_core::json::Json;

use super::Flavor;
use super::filter::{is_legacy, suits_both_syntaxes};

/// A layer's text.
pub(crate) struct WrittenLayer<'j> {
    pub(crate) json: &'j Json<'j>,
    pub(crate) id: &'j str,
    /// Its type, or that of the layer that its `ref` names.
    pub(crate) kind: &'j str,
}

/// The style and those that it imports inline.
pub(crate) fn documents<'j>(style: &'j Json<'j>) -> Vec<&'j Json<'j>> {
    let (mut all, mut done) = (vec![style], 0);
    while let Some(document) = all.get(done) {
        let imports = document.get("imports").and_then(Json::as_array).unwrap_or_default();
        all.extend(imports.iter().filter_map(|import| import.get("data")));
        done += 1;
    }
    all
}

pub(crate) fn layers<'j>(document: &'j Json<'j>) -> impl Iterator<Item = WrittenLayer<'j>> {
    let all = document.get("layers").and_then(Json::as_array).unwrap_or_default();
    let text = |layer: &'j Json<'j>, key: &str| layer.get(key).and_then(Json::as_str);
    let kinds: rustc_hash::FxHashMap<_, _> =
        all.iter().filter_map(|layer| Some((text(layer, "id")?, text(layer, "type")?))).collect();
    all.iter().map(move |json| {
        let inherited = text(json, "ref").and_then(|parent| kinds.get(parent).copied());
        let kind = inherited.or(text(json, "type")).unwrap_or_default();
        WrittenLayer { json, id: text(json, "id").unwrap_or_default(), kind }
    })
}

impl Flavor {
    /// The flavor of the dialect called `name`, if that has styles of version 8 with bare expressions.
    pub(crate) fn of(name: &str) -> Option<&'static Flavor> {
        match name {
            "maplibre" => Some(&crate::maplibre::FLAVOR),
            "mapbox" => Some(&crate::mapbox::FLAVOR),
            _ => None,
        }
    }

    /// Whether a filter can only be read as an expression.
    pub(crate) fn is_expression_filter(&self, filter: &Json<'_>) -> bool {
        !suits_both_syntaxes(filter) && !is_legacy(filter, self.mixed_filter)
    }
}
