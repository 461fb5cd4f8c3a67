//! The keys at the root of a document.

use isogloss_core::json::Json;
use isogloss_core::{Source, Span};
use rustc_hash::FxHashMap;

/// The places of the keys of a JSON source and of their members.
pub struct Places(FxHashMap<(String, Option<String>), Span>);

impl Places {
    /// Of a source that is no JSON, no place is known.
    pub fn of(source: &Source) -> Places {
        let json = Json::parse_snippet(source).ok();
        let mut places = FxHashMap::default();
        for member in json.as_ref().and_then(Json::as_object).unwrap_or_default() {
            places.insert((member.key.to_string(), None), member.value.span);
            for inner in member.value.as_object().unwrap_or_default() {
                places.insert((member.key.to_string(), Some(inner.key.to_string())), inner.value.span);
            }
        }
        Places(places)
    }

    /// The place of what the first two keys of `path` lead to, or else of the first.
    pub fn at(&self, path: &[&str]) -> Span {
        let find =
            |inner: Option<&&str>| self.0.get(&(path.first()?.to_string(), inner.map(|it| it.to_string())));
        find(path.get(1)).or_else(|| find(None)).copied().unwrap_or_default()
    }
}
