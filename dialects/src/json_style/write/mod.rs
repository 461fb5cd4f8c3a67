//! Writes a style of version 8 from a model in the common vocabulary.

pub(crate) mod root;
mod value;

use isogloss_core::Source;
use isogloss_core::json::serde_number;
use isogloss_core::style::{Extent, Layer, Passthrough, Reach, StyleModel};
use isogloss_toolkit::document::assets::ask_for_asset;
use isogloss_toolkit::{NoteKind, Notes};
use serde_json::Value as Json;

use self::root::Root;
use self::value::ValueWriter;
pub(crate) use self::value::{each_value, write_root_value};
use super::JsonDialect;
use super::schema::{Schema, Section};
use crate::maplibre;

/// The order in which people write a layer's keys.
pub(crate) const LAYER_KEYS: [&str; 9] =
    ["id", "type", "source", "source-layer", "minzoom", "maxzoom", "filter", "layout", "paint"];

impl JsonDialect {
    /// A model that is less than a document is written as a list of layers.
    pub(super) fn write_document(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Json {
        let mut keys = Passthrough::new();
        if !style.passthrough.contains_key("version") {
            keys.insert("version".into(), 8.into());
        }
        keys.extend(style.passthrough.clone());
        keys.entry("sources").or_insert_with(|| Passthrough::new().into());
        let mut root = Root::new(&mut keys, source, notes);
        let is_common = |kind: &str| maplibre::SCHEMA.group("source", kind).is_some();
        let lost_sources =
            if root.notes.is_tidying() { Default::default() } else { root.fit_to(self, is_common) };
        root.ask_for_addresses(self);
        let has_glyphs = ["glyphs", "imports"].iter().any(|key| style.passthrough.contains_key(*key));
        if self.needs_glyphs
            && style.extent == Extent::Document
            && !has_glyphs
            && let Some(label) = style.layers.iter().find_map(|it| it.property("text-field"))
        {
            let reason = format!("{} draws no label without `glyphs`", self.name());
            ask_for_asset("glyphs", &reason, label.expr.span(), notes);
        }

        let is_from_json = notes.is_from_json();
        let layers = style.layers.iter().filter_map(|layer| {
            notes.about(Some(&layer.id), None);
            let is_lost = !notes.is_tidying()
                && (lacks_layer_type(layer, self.schema, self.name(), notes)
                    || lost_sources.take_along(layer, notes));
            (!is_lost).then(|| {
                self.layer(&ValueWriter { dialect: self, style, source, is_from_json, layer }, notes)
            })?
        });
        if style.extent != Extent::Document {
            return layers.map(|layer| with_own_source(layer, &mut keys["sources"])).collect();
        }
        keys.insert("layers".into(), layers.collect());
        keys.into()
    }

    pub(crate) fn name(&self) -> &'static str {
        self.vocabulary.syntax.target.name
    }

    fn layer(&self, values: &ValueWriter<'_>, notes: &mut Notes) -> Option<Json> {
        let layer = values.layer;
        let mut members = Passthrough::clone(&layer.passthrough);
        let mut set = |key: &str, value: Option<Json>| match (value, members.get(key)) {
            (Some(value), Some(_)) => _ = members.insert(key.into(), value),
            (Some(value), None) => {
                let later = &LAYER_KEYS[LAYER_KEYS.iter().position(|known| *known == key).unwrap_or(0)..];
                let position =
                    members.keys().position(|key| later.contains(&&**key)).unwrap_or(members.len());
                members.shift_insert(position, key.into(), value);
            }
            (None, Some(Json::Null)) => _ = members.shift_remove(key),
            (None, _) => {}
        };
        let has_id = values.style.extent == Extent::Document || layer.passthrough.contains_key("id");
        set("id", has_id.then(|| layer.id.as_str().into()));
        set("type", Some(layer.kind.as_str().into()));
        set("source", layer.source.as_deref().map(Json::from));
        set(
            "source-layer",
            if let Reach::SourceLayer(name) = &layer.reach { Some(name.as_str().into()) } else { None },
        );
        set("minzoom", layer.min_zoom.map(serde_number));
        set("maxzoom", layer.max_zoom.map(serde_number));
        set(
            "filter",
            match &layer.filter {
                Some(filter) => Some(values.filter(filter, notes)?),
                None => None,
            },
        );
        let mut sections = [Passthrough::new(), Passthrough::new()];
        each_value(layer, self.schema, self.name(), notes, |section, field, expr, notes| {
            let value = values.property(&expr, section, field, notes);
            sections[section as usize].extend(value.map(|value| (field.name.to_owned(), value)));
        });
        for (section, mut values) in Section::BOTH.into_iter().zip(sections) {
            let group = self.schema.properties(&layer.kind, section);
            for (key, value) in
                layer.passthrough.get(section.key()).and_then(Json::as_object).into_iter().flatten()
            {
                if key.ends_with("-transition")
                    && !group.is_some_and(|it| it.is_transition(key))
                    && !notes.is_tidying()
                {
                    notes.about(Some(&layer.id), Some(key));
                    notes.remark(
                        layer.span,
                        format!("left out, as it only times a change that is not made: `{key}`"),
                    );
                } else {
                    values.entry(key).or_insert_with(|| value.clone());
                }
            }
            set(section.key(), (!values.is_empty()).then(|| values.into()));
        }
        Some(members.into())
    }
}

/// A layer of a snippet with its source inside it, if it is the first to draw from one of `sources`.
fn with_own_source(mut layer: Json, sources: &mut Json) -> Json {
    let name = layer["source"].as_str();
    if let Some(source) = name.and_then(|name| sources.as_object_mut()?.shift_remove(name)) {
        layer["source"] = source;
    }
    layer
}

/// Whether `schema` has no layers of this one's type. If so, a note says that `target` leaves it out.
pub(crate) fn lacks_layer_type(layer: &Layer, schema: &Schema, target: &str, notes: &mut Notes) -> bool {
    let is_lacking = schema.properties(&layer.kind, Section::Paint).is_none();
    if is_lacking {
        let message = format!("not drawn, since {target} has no {} layers: `{}`", layer.kind, layer.id);
        notes.add(NoteKind::Layer, layer.span, message);
    }
    is_lacking
}

pub(crate) fn note_lost_filter(layer: &Layer, notes: &mut Notes) {
    let message = format!("not drawn, since nothing of the filter can be written: `{}`", layer.id);
    notes.add(NoteKind::Layer, layer.span, message);
}
