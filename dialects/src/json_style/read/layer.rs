//! A layer.
//!
//! Its `passthrough` has all of its keys in their order. One that the model holds is null there; `paint` and
//! `layout` are null too, unless they have keys that are no properties, such as transitions.

use std::borrow::Cow;

use isogloss_core::json::{Json, Member};
use isogloss_core::style::{Carried, Layer, Passthrough, Property, Reach, ZoomRule};
use isogloss_core::{Diagnostic, Source};
use isogloss_toolkit::messages::{missing, subject, unknown_word};

use super::StyleReader;
use crate::json_style::schema::{Group, Section};
use crate::json_style::write::LAYER_KEYS;

/// The layer types that draw something other than features.
pub(crate) const FEATURELESS: [&str; 7] =
    ["background", "raster", "hillshade", "color-relief", "sky", "slot", "raster-particle"];

/// The keys that a layer takes from the one that its `ref` names.
pub(super) const INHERITED: [&str; 7] =
    ["type", "source", "source-layer", "minzoom", "maxzoom", "filter", "layout"];

/// How messages name the layer at `index`.
pub(super) fn title(json: &Json<'_>, index: usize) -> String {
    json.get("id").and_then(Json::as_str).map_or_else(|| format!("layer {index}"), |id| subject("layer", id))
}

impl StyleReader<'_> {
    /// Reads as much of a layer as is sound. `parent` is the layer that its `ref` names.
    pub(super) fn layer(
        &mut self,
        source: &Source,
        json: &Json<'_>,
        index: usize,
        parent: Option<&Layer>,
    ) -> Option<Layer> {
        let members = self.members(json)?;
        let id = match json.get("id") {
            Some(id) => self.string(id).map(String::from),
            None if self.is_snippet => Some(super::document::id_or_position(json, index)),
            None => self.fail(missing("id", json)),
        };
        let mut layer = Layer::new(id.unwrap_or_default(), "", json.span);
        layer.filter_zoom = ZoomRule::Whole;
        let mut carried = Vec::with_capacity(members.len());
        carried.extend(parent.into_iter().flat_map(inherited_keys).map(|key| (key.into(), Carried::Nothing)));
        match (parent, json.get("type")) {
            (Some(parent), _) => inherit(&mut layer, parent),
            (None, Some(kind)) => layer.kind = self.string(kind).unwrap_or_default().into(),
            (None, None) if json.get("ref").is_some() => {}
            (None, None) => _ = self.fail::<()>(missing("type", json)),
        }
        layer.schema = self.schema.layer_schema(&layer.kind);
        let is_known = layer.schema.is_some();
        if !is_known && parent.is_none() {
            self.doubt_type(json);
        }
        if !is_known || FEATURELESS.contains(&&*layer.kind) {
            layer.reach = Reach::Nothing;
        }
        let sections = Section::BOTH.into_iter().filter_map(|section| json.get(section.key())?.as_object());
        layer.properties.reserve_exact(sections.map(<[_]>::len).sum());
        self.expressions
            .ledger
            .mark_keys(json, if parent.is_some() { &["ref", "paint"] } else { &LAYER_KEYS });
        for Member { key, value, .. } in members {
            let is_inherited =
                parent.is_some_and(|it| key == "ref" || inherited_keys(it).any(|it| it == key));
            if !is_inherited {
                let title = || title(json, index);
                let kept = self.about(
                    || format!("{}, {key}", title()),
                    |reader| reader.layer_key(&mut layer, key, value, &title),
                );
                carried.push((
                    carried_key(key),
                    kept.unwrap_or_else(|| Carried::Text(source.clone(), value.span)),
                ));
            } else if key.ends_with("zoom") {
                self.zoom_limit(key, value);
            }
        }
        layer.passthrough = carried.into();
        Some(layer)
    }

    fn doubt_type(&mut self, layer: &Json<'_>) {
        if let Some(kind) = layer.get("type").filter(|kind| kind.as_str().is_some()) {
            self.doubt(unknown_word(kind, self.schema.names("paint")));
        }
    }

    /// Reads one key into `layer`, and returns what is left of it to carry along; `None` if that is all of it.
    fn layer_key(
        &mut self,
        layer: &mut Layer,
        key: &str,
        json: &Json<'_>,
        title: &dyn Fn() -> String,
    ) -> Option<Carried> {
        match key {
            "id" | "type" => {}
            "source" | "source-layer" | "minzoom" | "maxzoom" | "filter" | "layout" | "paint"
                if json.is_null() =>
            {
                self.reject(
                    Diagnostic::error(json.span, format!("`{key}` cannot be null")).with_help("leave it out"),
                );
            }
            "source" if self.is_snippet && json.as_object().is_some() => {
                layer.source = Some(layer.id.clone())
            }
            "source" => layer.source = self.string(json).map(String::from),
            "source-layer" => match self.string(json) {
                Some(name) if layer.reach != Reach::Nothing => layer.reach = Reach::SourceLayer(name.into()),
                _ => return None,
            },
            "minzoom" => layer.min_zoom = self.zoom_limit(key, json),
            // To the renderer a limit of 0 is no limit.
            "maxzoom" if json.as_number() == Some(0.0) => return None,
            "maxzoom" => layer.max_zoom = self.zoom_limit(key, json),
            "filter" => layer.filter = self.filter(json, &layer.kind),
            "layout" => return self.section(layer, Section::Layout, json, title),
            "paint" => return self.section(layer, Section::Paint, json, title),
            _ => {
                if self.validates && key.starts_with("paint.") {
                    self.section(&mut Layer::new("", &layer.kind, layer.span), Section::Paint, json, title);
                }
                return None;
            }
        }
        Some(Carried::Nothing)
    }

    fn zoom_limit(&mut self, key: &str, json: &Json<'_>) -> Option<f64> {
        if !self.validates && json.as_number().is_some() {
            return json.as_number();
        }
        let field = self.schema.group("layer", "")?.get(key)?;
        self.check_constant(json, &field.spec.ty, field).and(json.as_number())
    }

    fn section(
        &mut self,
        layer: &mut Layer,
        section: Section,
        json: &Json<'_>,
        title: &dyn Fn() -> String,
    ) -> Option<Carried> {
        let (members, group) = (self.members(json)?, self.schema.properties(&layer.kind, section)?);
        let mut others = None::<Box<Passthrough>>;
        for member in members {
            let subject = || format!("{}, {}", title(), member.key);
            if !self.about(subject, |reader| reader.section_key(layer, section, group, member)) {
                others.get_or_insert_default().insert(member.key.to_string(), member.value.to_serde());
            } else {
                self.expressions.ledger.mark(member);
            }
        }
        Some(others.map_or(Carried::Nothing, Carried::Members))
    }

    /// Reads a member of `paint` or `layout` into `layer`. Returns false if it sets no property.
    fn section_key(
        &mut self,
        layer: &mut Layer,
        section: Section,
        group: &Group,
        member: &Member<'_>,
    ) -> bool {
        let Some(field) = group.get(&member.key) else {
            let themed = member.key.strip_suffix("-use-theme").and_then(|name| group.get(name));
            if group.is_transition(&member.key) {
                self.check_object(&member.value, "transition");
            } else if !(self.dialect.is_growing && themed.is_some_and(|color| color.kind == "color")) {
                self.doubt(self.unknown_property(member, &layer.kind, group));
            }
            return false;
        };
        if member.value.is_null() {
            self.reject(
                Diagnostic::error(member.value.span, "a property cannot be null").with_help("leave it out"),
            );
            return false;
        }
        match self.property(&member.value, field, section) {
            Some(expr) if field.name == "visibility" => layer.visibility = Some(expr),
            Some(expr) => {
                let mut property = Property::new(Cow::Borrowed(field.name), expr);
                property.default = field.fallback.clone();
                property.allowed = field.spec.words.clone();
                property.zoom = if section == Section::Layout { ZoomRule::Whole } else { ZoomRule::Exact };
                layer.properties.push(property);
            }
            None => {}
        }
        true
    }

    fn unknown_property(&self, member: &Member<'_>, layer_type: &str, group: &Group) -> Diagnostic {
        let (name, span) = (&*member.key, member.key_span);
        if let Some((section, _)) = self.schema.property(layer_type, name) {
            let error = Diagnostic::error(span, format!("`{name}` is a {} property", section.key()));
            return error.with_help(format!("move it into `{}`", section.key()));
        }
        let error = Diagnostic::error(span, format!("a {layer_type} layer has no property `{name}`"));
        match self.schema.layer_types_with(name).next() {
            Some(other) => error.with_help(format!("it belongs to {other} layers")),
            None if name.strip_suffix("-transition").is_some_and(|name| group.get(name).is_some()) => {
                error.with_help("that property changes at once, with no transition")
            }
            None => {
                let sections = Section::BOTH
                    .into_iter()
                    .filter_map(|section| self.schema.properties(layer_type, section));
                error.suggesting(name, sections.flat_map(Group::names))
            }
        }
    }
}

/// About how many bytes a layer copies from its parent.
pub(super) fn inherited_bytes(parent: &Layer) -> usize {
    let source_layer = if let Reach::SourceLayer(name) = &parent.reach { name.len() } else { 0 };
    parent.kind.len()
        + parent.source.as_ref().map_or(0, String::len)
        + source_layer
        + size_of_val(&parent.properties[..])
}

fn inherit(layer: &mut Layer, parent: &Layer) {
    layer.kind.clone_from(&parent.kind);
    layer.source.clone_from(&parent.source);
    layer.reach = parent.reach.clone();
    (layer.min_zoom, layer.max_zoom) = (parent.min_zoom, parent.max_zoom);
    (layer.filter, layer.visibility) = (parent.filter.clone(), parent.visibility.clone());
    layer
        .properties
        .extend(parent.properties.iter().filter(|property| property.zoom == ZoomRule::Whole).cloned());
}

/// The keys that a layer inherits through `ref`. Their carried JSON is not copied, so that many references cannot
/// multiply its size.
fn inherited_keys(parent: &Layer) -> impl Iterator<Item = &'static str> {
    std::iter::once("id").chain(INHERITED.into_iter().filter(|key| parent.passthrough.contains_key(*key)))
}

/// A layer's key, without allocating if it is one of the usual ones.
fn carried_key(key: &str) -> Cow<'static, str> {
    let usual = LAYER_KEYS.into_iter().chain(["metadata"]).find(|usual| *usual == key);
    usual.map_or_else(|| key.to_owned().into(), Cow::Borrowed)
}
