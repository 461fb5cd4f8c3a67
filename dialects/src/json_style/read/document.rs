//! The root of a style, and the references between its layers.

use isogloss_core::json::{Json, JsonKind, Member};
use isogloss_core::limits::MAX_SOURCE_BYTES;
use isogloss_core::style::{Extent, Layer, Passthrough, StyleModel};
use isogloss_core::{Diagnostic, Object, Source, Span, Value};
use isogloss_toolkit::Ledger;
use isogloss_toolkit::messages::missing;
use rustc_hash::FxHashMap;

use super::layer::{inherited_bytes, title};
use super::{StyleReader, too_large};
use crate::json_style::{Section, outline};

impl StyleReader<'_> {
    /// Reads a whole style or some of its layers, and puts its problems in the order of the text.
    pub(crate) fn document(&mut self, source: &Source, json: &Json<'_>) -> Option<StyleModel> {
        let first = self.expressions.diagnostics.len();
        self.expressions.ledger.open(source);
        let style = match outline::extent(json) {
            Some(extent @ (Extent::Layer | Extent::Layers)) => Some(self.snippet(source, json, extent)),
            Some(Extent::Properties) => {
                Some(self.snippet(source, &self.layer_around(json), Extent::Properties))
            }
            _ => self.root(source, json),
        };
        self.expressions.diagnostics[first..].sort_by_key(|diagnostic| diagnostic.span().start());
        style
    }

    /// The layer that has just these properties.
    fn layer_around<'a>(&self, properties: &Json<'a>) -> Json<'a> {
        let (span, kind) = (properties.span, outline::type_for_properties(properties).unwrap_or_default());
        let member = |key: &'static str, kind| Member {
            key: key.into(),
            key_span: Span::default(),
            value: Json { span, kind },
        };
        let sections = Section::BOTH.map(|section| {
            let belongs = |it: &&Member<'_>| {
                self.schema.property(kind, &it.key).map_or(Section::Paint, |it| it.0) == section
            };
            let members = properties.as_object().unwrap_or_default().iter().filter(belongs).cloned();
            member(section.key(), JsonKind::Object(members.collect()))
        });
        let members = [member("type", JsonKind::String(kind.into()))].into_iter().chain(sections);
        Json { span, kind: JsonKind::Object(members.collect()) }
    }

    /// Layers as a page gives them to `addLayer`. One may hold its source, which then has the layer's name.
    fn snippet(&mut self, source: &Source, json: &Json<'_>, extent: Extent) -> StyleModel {
        self.is_snippet = true;
        let (all, mut style) = (outline::layer_list(json), StyleModel::default());
        let held = all.iter().enumerate().filter_map(|(index, layer)| {
            let value = layer.get("source").filter(|it| it.as_object().is_some())?;
            Some(Member {
                key: id_or_position(layer, index).into(),
                key_span: value.span,
                value: value.clone(),
            })
        });
        let held = Json { span: json.span, kind: JsonKind::Object(held.collect()) };
        held.as_object()
            .into_iter()
            .flatten()
            .for_each(|it| self.expressions.ledger.mark_whole(it.value.span));
        if self.validates {
            self.check_sources(&held);
            self.check_layers(all, held.as_object().unwrap_or_default());
        }
        (style.extent, style.sources, style.layers) =
            (extent, self.sources(source, &held), self.layers(source, all));
        style.passthrough.extend(
            held.as_object().filter(|it| !it.is_empty()).map(|_| ("sources".into(), held.to_serde())),
        );
        style
    }

    fn root(&mut self, source: &Source, json: &Json<'_>) -> Option<StyleModel> {
        // All that an older style spells otherwise would be an error of its own.
        if let Some(version) = json.get("version")
            && let Some(number) = version.as_number().filter(|number| (1.0..8.0).contains(number))
        {
            let error = Diagnostic::error(
                version.span,
                format!("this style is of version {number}, and only 8 is read"),
            );
            return self.fail(error.with_help(match number {
                7.0 => "`gl-style-migrate`, in the npm package `@maplibre/maplibre-gl-style-spec`, brings it to 8",
                _ => "an old release of `gl-style-migrate`, in the npm package `mapbox-gl-style-spec`, brings it to 8",
            }));
        }
        mark_restated(json, self.expressions.ledger);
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

/// Marks the keys that a conversion may write under other names. All others are carried along, or else reported.
fn mark_restated(root: &Json<'_>, ledger: &Ledger) {
    ledger.mark_keys(root, &["version", "layers", "sources"]);
    let sources = root.get("sources").and_then(Json::as_object).unwrap_or_default();
    sources.iter().for_each(|source| ledger.mark_keys(&source.value, &["url", "tiles"]));
    let sprites = root.get("sprite").and_then(Json::as_array).unwrap_or_default();
    sprites.iter().for_each(|sprite| ledger.mark_keys(sprite, &["id", "url"]));
    root.get("projection").inspect(|projection| ledger.mark_keys(projection, &["name", "type"]));
}

/// What a layer of a snippet is called.
pub(super) fn id_or_position(layer: &Json<'_>, index: usize) -> String {
    layer.get("id").and_then(Json::as_str).map_or_else(|| index.to_string(), String::from)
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
