//! The documents and layers in a style's JSON, for the checks that are about spelling rather than meaning.

use isogloss_core::json::Json;
use isogloss_core::style::Extent;

use super::Section;
use crate::maplibre::SCHEMA;

/// A layer as it is written.
pub struct WrittenLayer<'j> {
    /// All of it.
    pub json: &'j Json<'j>,
    /// Its `id`, or else empty.
    pub id: &'j str,
    /// Its type, or that of the layer that its `ref` names.
    pub kind: &'j str,
}

/// The style and those that it imports inline.
pub fn documents<'j>(style: &'j Json<'j>) -> Vec<&'j Json<'j>> {
    let (mut all, mut done) = (vec![style], 0);
    while let Some(document) = all.get(done) {
        let imports = document.get("imports").and_then(Json::as_array).unwrap_or_default();
        all.extend(imports.iter().filter_map(|import| import.get("data")));
        done += 1;
    }
    all
}

/// How much of a style `json` is, if it is anything like one.
pub(crate) fn extent(json: &Json<'_>) -> Option<Extent> {
    match json.as_array() {
        Some(items) => items.iter().any(is_layer).then_some(Extent::Layers),
        None if ["layers", "sources", "version"].iter().any(|key| json.get(key).is_some()) => {
            Some(Extent::Document)
        }
        None if is_layer(json) => Some(Extent::Layer),
        None => type_for_properties(json).map(|_| Extent::Properties),
    }
}

/// For an object that starts as a layer's `paint` or `layout` does, the type of that layer.
pub(crate) fn type_for_properties(json: &Json<'_>) -> Option<&'static str> {
    let mut names =
        json.as_object()?.iter().take(8).map(|member| &*member.key).filter(|name| name.contains('-'));
    names.find_map(|name| SCHEMA.layer_types_with(name).next())
}

impl<'j> WrittenLayer<'j> {
    /// Its `paint` or `layout`. A lone object of properties stands for both.
    pub fn section(&self, section: Section) -> Option<&'j Json<'j>> {
        self.json
            .get(section.key())
            .or_else(|| (extent(self.json) == Some(Extent::Properties)).then_some(self.json))
    }
}

/// GeoJSON, sources and stop functions have a `type` too.
fn is_layer(json: &Json<'_>) -> bool {
    let has = |key: &str| json.get(key).is_some();
    let is_known = |kind: &str| SCHEMA.properties(kind, Section::Paint).is_some();
    Section::BOTH.iter().any(|section| json.get(section.key()).and_then(Json::as_object).is_some())
        || json.get("type").and_then(Json::as_str).is_some_and(|kind| {
            (has("id") && has("source")) || (is_known(kind) && !has("tiles") && !has("url"))
        })
}

/// The JSON of each layer of a document, of a list of layers or of a lone one.
pub(crate) fn layer_list<'j, 'a>(json: &'j Json<'a>) -> &'j [Json<'a>] {
    match extent(json) {
        Some(Extent::Layer | Extent::Properties) => std::slice::from_ref(json),
        Some(Extent::Layers) => json.as_array().unwrap_or_default(),
        _ => json.get("layers").and_then(Json::as_array).unwrap_or_default(),
    }
}

/// The layers of one document.
pub fn layers<'j>(document: &'j Json<'j>) -> impl Iterator<Item = WrittenLayer<'j>> {
    let all = layer_list(document);
    let text = |layer: &'j Json<'j>, key: &str| layer.get(key).and_then(Json::as_str);
    let kinds: rustc_hash::FxHashMap<_, _> =
        all.iter().filter_map(|layer| Some((text(layer, "id")?, text(layer, "type")?))).collect();
    all.iter().map(move |json| {
        let inherited = text(json, "ref").and_then(|parent| kinds.get(parent).copied());
        let kind = inherited.or(text(json, "type")).or_else(|| type_for_properties(json)).unwrap_or_default();
        WrittenLayer { json, id: text(json, "id").unwrap_or_default(), kind }
    })
}
