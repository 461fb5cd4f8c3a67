//! The keys at the root of a style, fitted to what a dialect has.

use std::cell::OnceCell;

use isogloss_core::style::{Layer, Passthrough};
use isogloss_core::{Source, Span};
use isogloss_toolkit::document::assets::{ask_for_asset, ask_for_source};
use isogloss_toolkit::document::root::Places;
use isogloss_toolkit::{NoteKind, Notes};
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use crate::json_style::JsonDialect;

/// The root keys that some renderers act on and others lack. All other keys pass through.
const RENDERED_KEYS: &str = "camera centerAltitude color-theme featuresets fog font-faces fragment iconsets imports indoor \
    light lights models projection rain roll schema sky snow state terrain";

/// The members of a `sky`, each with the member of a `fog` that is nearest to it.
pub(crate) const SKY_AND_FOG: [(&str, &str); 4] = [
    ("sky-color", "high-color"),
    ("horizon-color", "color"),
    ("fog-color", "color"),
    ("sky-horizon-blend", "horizon-blend"),
];

/// The root of a style that is being changed.
pub(crate) struct Root<'r> {
    pub(crate) keys: &'r mut Passthrough,
    pub(crate) notes: &'r mut Notes,
    source: &'r Source,
    places: OnceCell<Places>,
}

/// The sources that were left out.
#[derive(Default)]
pub(crate) struct LostSources(FxHashSet<String>);

impl LostSources {
    /// Whether `layer` draws from one of them. If so, a note says that it goes too.
    pub(crate) fn take_along(&self, layer: &Layer, notes: &mut Notes) -> bool {
        let is_lost = layer.source.as_ref().is_some_and(|name| self.0.contains(name));
        if is_lost {
            notes.add(
                NoteKind::Layer,
                layer.span,
                format!("not drawn, since the source is left out: `{}`", layer.id),
            );
        }
        is_lost
    }
}

impl<'r> Root<'r> {
    pub(crate) fn new(keys: &'r mut Passthrough, source: &'r Source, notes: &'r mut Notes) -> Root<'r> {
        Root { keys, notes, source, places: OnceCell::new() }
    }

    fn place(&self, path: &[&str]) -> Span {
        self.places.get_or_init(|| Places::of(self.source)).at(path)
    }

    /// Adds a note about the part at `path`.
    pub(crate) fn note(&mut self, kind: NoteKind, path: &[&str], message: impl Into<String>) {
        self.notes.about(None, path.first().copied());
        self.notes.add(kind, self.place(path), message);
    }

    /// Removes a key, and returns its value unless that is null or empty, and so says nothing.
    pub(crate) fn take(&mut self, key: &str) -> Option<Json> {
        self.keys
            .shift_remove(key)
            .filter(|value| !value.is_null() && *value != json!([]) && *value != json!({}))
    }

    /// Puts `new` with its value where the key `old` stands.
    pub(crate) fn replace(&mut self, old: &str, new: &str, value: Json) {
        self.keys.shift_remove(new);
        let position =
            self.keys.keys().position(|key| key == old || key == "layers").unwrap_or(self.keys.len());
        self.keys.shift_remove(old);
        self.keys.shift_insert(position, new.into(), value);
    }

    /// Reshapes or removes what `target` lacks.
    /// A source goes only if `is_source_type` says that there is such a type; otherwise it is a fault of the style.
    pub(crate) fn fit_to(&mut self, target: &JsonDialect, is_source_type: fn(&str) -> bool) -> LostSources {
        let field = |key: &str| target.schema.group("root", "")?.get(key);
        if field("sprite").is_some_and(|sprite| sprite.kind == "string") {
            self.keep_one_sprite(target.name());
        }
        if field("fog").is_some() && !self.keys.contains_key("fog") {
            self.sky_as_fog();
        }
        self.fit_projection(target);
        for key in RENDERED_KEYS.split_whitespace() {
            if (field(key).is_some() && self.keys.get(key) != Some(&Json::Null)) || self.take(key).is_none() {
                continue;
            }
            match key {
                // What reads the first two has their values now, and the last is only for those who import the style.
                "state" | "schema" | "fragment" => {
                    self.note(NoteKind::Remark, &[key], format!("no longer needed: `{key}`"))
                }
                _ => self.note(
                    NoteKind::Setting,
                    &[key],
                    format!("left out, since {} has no such key: `{key}`", target.name()),
                ),
            }
        }
        self.drop_foreign_sources(target, is_source_type)
    }

    fn keep_one_sprite(&mut self, target: &str) {
        let Some(sprites) = self.keys.get("sprite").and_then(Json::as_array).cloned() else { return };
        let Some(kept) = sprites.iter().find(|sprite| sprite["id"] == "default").or(sprites.first()) else {
            self.take("sprite");
            return;
        };
        self.keys["sprite"] = kept["url"].clone();
        for id in sprites.iter().filter_map(|sprite| sprite["id"].as_str()).filter(|id| *id != "default") {
            let message = format!(
                "{target} has one sprite, so it will not find the images whose names start with: `{id}:`"
            );
            self.note(NoteKind::Image, &["sprite"], message);
        }
    }

    fn sky_as_fog(&mut self) {
        let Some(sky) = self.keys.get("sky").and_then(Json::as_object) else { return };
        let fog: Passthrough = SKY_AND_FOG
            .iter()
            .rev()
            .filter_map(|(of_sky, of_fog)| Some((of_fog.to_string(), sky.get(*of_sky)?.clone())))
            .collect();
        self.replace("sky", "fog", fog.into());
        self.note(NoteKind::Scenery, &["sky"], "the `sky` becomes a `fog` with its colours");
    }

    /// One renderer calls a projection's name its `type`, and another its `name`. All have the same two by those names.
    fn fit_projection(&mut self, target: &JsonDialect) {
        let key = target.schema.group("projection", "").and_then(|group| group.names().next());
        let Some((key, projection)) = key.zip(self.keys.get("projection").filter(|it| it.is_object())) else {
            return;
        };
        match projection.get("name").or(projection.get("type")).filter(|_| projection.get(key).is_none()) {
            Some(name) if name == "globe" || name == "mercator" => {
                self.keys["projection"] = json!({key: name})
            }
            Some(name) => {
                let name = name.as_str().map_or("such".into(), |name| format!("`{name}`"));
                let message =
                    format!("{} has no {name} projection, so the map is in Mercator's", target.name());
                self.take("projection");
                self.note(NoteKind::Setting, &["projection"], message);
            }
            None => {}
        }
    }

    fn drop_foreign_sources(
        &mut self,
        target: &JsonDialect,
        is_source_type: fn(&str) -> bool,
    ) -> LostSources {
        let Some(Json::Object(sources)) = self.keys.get_mut("sources") else { return LostSources::default() };
        let mut lost = Vec::new();
        sources.retain(|name, source| {
            let foreign = source["type"]
                .as_str()
                .filter(|kind| is_source_type(kind) && target.schema.group("source", kind).is_none());
            lost.extend(foreign.map(|kind| (name.clone(), kind.to_owned())));
            foreign.is_none()
        });
        for (name, kind) in &lost {
            let message = format!("left out, since {} has no {kind} sources: `{name}`", target.name());
            self.note(NoteKind::Layer, &["sources", name], message);
        }
        let lost = LostSources(lost.into_iter().map(|(name, _)| name).collect());
        if self
            .keys
            .get("terrain")
            .and_then(|it| it["source"].as_str())
            .is_some_and(|name| lost.0.contains(name))
        {
            self.take("terrain");
            self.note(
                NoteKind::Setting,
                &["terrain"],
                "the terrain's source is left out, so the map is flat",
            );
        }
        lost
    }

    /// Asks the user to replace each address that `target` cannot fetch.
    pub(crate) fn ask_for_addresses(&mut self, target: &JsonDialect) {
        let Some(scheme) = target.foreign_urls else { return };
        let reason = format!("{} cannot fetch `{scheme}` URLs", target.name());
        let is_foreign = |url: &Json| url.as_str().is_some_and(|url| url.starts_with(scheme));
        let has_foreign = |json: &Json| {
            let listed = json.as_array().into_iter().flatten();
            is_foreign(json) || listed.flat_map(|item| [item, &item["url"]]).any(is_foreign)
        };
        for (name, source) in self.keys.get("sources").and_then(Json::as_object).into_iter().flatten() {
            if ["url", "tiles", "data", "urls"].iter().any(|key| has_foreign(&source[key])) {
                ask_for_source(name, &reason, self.place(&["sources", name]), self.notes);
            }
        }
        for key in ["sprite", "glyphs"].into_iter().filter(|key| self.keys.get(*key).is_some_and(has_foreign))
        {
            ask_for_asset(key, &reason, self.place(&[key]), self.notes);
        }
    }
}
