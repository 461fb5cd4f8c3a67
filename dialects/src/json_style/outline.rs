//! The documents and layers in a style's JSON, for the checks that are about spelling rather than meaning.

use isogloss_core::json::Json;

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

/// The layers of one document.
pub fn layers<'j>(document: &'j Json<'j>) -> impl Iterator<Item = WrittenLayer<'j>> {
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
