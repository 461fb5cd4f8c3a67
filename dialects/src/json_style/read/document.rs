//! The root of a style, and the references between its layers.

use isogloss_core::json::Json;
use isogloss_core::limits::MAX_SOURCE_BYTES;
use isogloss_core::style::{Layer, Passthrough, StyleModel};
use isogloss_core::{Diagnostic, Object, Source, Value};
use isogloss_toolkit::messages::missing;
use rustc_hash::FxHashMap;

use super::layer::{inherited_bytes, title};
use super::{StyleReader, too_large};

impl StyleReader<'_> {
    /// Reads a whole style, and puts its problems in the order of the text.
    pub(crate) fn document(&mut self, source: &Source, json: &Json<'_>) -> Option<StyleModel> {
        let first = self.expressions.diagnostics.len();
        let style = self.root(source, json);
        self.expressions.diagnostics[first..].sort_by_key(|diagnostic| diagnostic.span().start());
        style
    }

    fn root(&mut self, source: &Source, json: &Json<'_>) -> Option<StyleModel> {
        let mut style = StyleModel::default();
        for member in self.members(json)? {
            let kept = if member.key == "layers" { serde_json::Value::Null } else { member.value.to_serde() };
            style.passthrough.insert(member.key.to_string(), kept);
        }
        if self.validates {
            self.validate_document(json);
        }
        style.sources = json.get("sources").map(|sources| self.sources(source, sources)).unwrap_or_default();
        style.global_state = state_defaults(&style.passthrough);
        if json.get("layers").is_none() && json.get("imports").is_some() && self.dialect.is_growing {
            return Some(style);
        }
        let layers = json.get("layers").or_else(|| self.fail(missing("layers", json)))?;
        style.layers = self.items(layers).map(|layers| self.layers(source, layers))?;
        Some(style)
    }

    fn layers(&mut self, source: &Source, all: &[Json<'_>]) -> Vec<Layer> {
        let mut layers = Vec::with_capacity(all.len());
        for (index, json) in all.iter().enumerate() {
            let read = |reader: &mut Self| reader.layer(source, json, index, None);
            layers.push(json.get("ref").is_none().then(|| self.about(|| title(json, index), read)).flatten());
        }
        // A `ref` may name a later layer, so those that have one are read last.
        let (mut positions, mut copied) = (None, 0);
        for (index, json) in all.iter().enumerate() {
            let Some(name) = json.get("ref") else { continue };
            let positions = positions.get_or_insert_with(|| positions_by_id(all));
            layers[index] = self.about(
                || title(json, index),
                |reader| {
                    let parent =
                        reader.parent(name, all, positions).and_then(|position| layers[position].as_ref());
                    copied += parent.map_or(0, inherited_bytes);
                    reader.layer(source, json, index, parent)
                },
            );
            if copied > MAX_SOURCE_BYTES {
                self.fail::<()>(too_large("the references up to this one expand", name.span));
                break;
            }
        }
        layers.into_iter().flatten().collect()
    }

    fn parent(
        &mut self,
        name: &Json<'_>,
        all: &[Json<'_>],
        positions: &FxHashMap<&str, usize>,
    ) -> Option<usize> {
        let id = self.string(name)?;
        match positions.get(id) {
            Some(&position) if all[position].get("ref").is_none() => Some(position),
            Some(_) => {
                let error = Diagnostic::error(name.span, format!("layer `{id}` has a `ref` of its own"));
                self.fail(error.with_help("name the layer that it refers to"))
            }
            None => {
                let error = Diagnostic::error(name.span, format!("there is no layer `{id}`"));
                let error = self.suggesting_own(error, id, positions.keys().copied());
                self.fail(error)
            }
        }
    }
}

fn positions_by_id<'j>(layers: &'j [Json<'_>]) -> FxHashMap<&'j str, usize> {
    layers
        .iter()
        .enumerate()
        .filter_map(|(position, layer)| Some((layer.get("id")?.as_str()?, position)))
        .collect()
}

/// The default of each value of the global state that a style's `root` declares.
pub(crate) fn state_defaults(root: &Passthrough) -> Object {
    let states = root.get("state").and_then(serde_json::Value::as_object).into_iter().flatten();
    states
        .filter_map(|(name, state)| Some((name.clone(), Value::from(state.get("default")?).into_owned())))
        .collect()
}
