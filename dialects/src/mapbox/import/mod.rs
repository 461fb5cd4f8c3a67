//! A Mapbox style in the common form, which is MapLibre's. See docs/from-mapbox.md.
//!
//! Its options are fixed by then, and so are the inputs that the user or its lights decide.

mod layers;
mod scenery;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::StyleModel;
use isogloss_core::{Input, Source, Value};
use isogloss_toolkit::document::assets::ask_for_asset;
use isogloss_toolkit::document::fixing::{each_part, fix_inputs};
use isogloss_toolkit::{NoteKind, Notes};
use serde_json::Value as Json;

use super::read::merge::OTHER_SPRITE;
use super::read::scenery::has_3d_lights;
use crate::MAPLIBRE;
use crate::json_style::write::root::{LostSources, Root};

/// The brightness of a style that has no lights: that of day.
const DAYLIGHT: f64 = 0.5;
/// The worldview that Mapbox's own styles start with.
const USUAL_WORLDVIEW: &str = "US";

pub(super) fn to_common_style(mut style: StyleModel, source: &Source, notes: &mut Notes) -> StyleModel {
    let (is_lit, mut keys) = (has_3d_lights(&style), std::mem::take(&mut style.passthrough));
    let mut lost_sources = LostSources::default();
    if !notes.keeps_foreign_parts() {
        each_part(&mut style, notes, |part, expr, notes| *expr = with_usual_inputs(expr, part, notes));
        let mut root = Root::new(&mut keys, source, notes);
        ask_for_imports(&mut root, &style);
        scenery::restate(&mut root, &mut style, is_lit);
        plain_promoted_ids(&mut root);
        lost_sources = root.fit_to(&MAPLIBRE, |_| true);
    }
    for layer in std::mem::take(&mut style.layers) {
        notes.about(Some(&layer.id), None);
        if !lost_sources.take_along(&layer, notes) {
            style.layers.extend(layers::restate(layer, is_lit, source, notes));
        }
    }
    (style.passthrough, style.root_values, style.inputs) = (keys, Vec::new(), Vec::new());
    style
}

/// `expr`, which is the `part` of a layer with this name, without the inputs that MapLibre cannot read there.
fn with_usual_inputs(expr: &Expr, part: &str, notes: &mut Notes) -> Expr {
    // MapLibre lets a filter read the pitch, but a test of it makes sense only with the distance that it goes with.
    let keeps_pitch =
        part == "filter" && expr.find(|it| *it.op() == Op::Input(Input::DistanceFromCenter)).is_none();
    fix_inputs(expr, notes, |input| match input {
        Input::Pitch if !keeps_pitch => Some(input.default_value()),
        Input::DistanceFromCenter => Some(input.default_value()),
        Input::Brightness => Some(DAYLIGHT.into()),
        Input::Worldview => Some(USUAL_WORLDVIEW.into()),
        Input::LineProgress if part == "line-width" => Some(0.5.into()),
        _ => None,
    })
}

fn ask_for_imports(root: &mut Root<'_>, style: &StyleModel) {
    let imports = root.take("imports").unwrap_or_default();
    for id in imports.as_array().into_iter().flatten().filter_map(|entry| entry["id"].as_str()) {
        let message =
            format!("the layers of an import are missing; save its style, and add: `--import {id}=FILE`");
        root.note(NoteKind::Import, &["imports"], message);
    }
    for sprite in style.root_values.iter().filter(|value| value.name == OTHER_SPRITE) {
        let url = sprite.expr.as_literal().map(Value::to_string).unwrap_or_default();
        let reason =
            format!("an import has a sprite of its own, {url}, and a style has one for all its icons");
        ask_for_asset("sprite", &reason, sprite.expr.span(), root.notes);
    }
}

/// MapLibre promotes a property by its name, and cannot compute an id.
fn plain_promoted_ids(root: &mut Root<'_>) {
    let as_name = |id: &mut Json| {
        match id.as_array().map(Vec::as_slice) {
            Some([operator, Json::String(name)]) if operator == "get" => *id = name.as_str().into(),
            Some(_) => return false,
            None => {}
        }
        true
    };
    let mut computed = Vec::new();
    for (name, source) in root.keys.get_mut("sources").and_then(Json::as_object_mut).into_iter().flatten() {
        let is_plain = source.get_mut("promoteId").is_none_or(|id| match id {
            Json::Object(by_layer) => by_layer.values_mut().all(as_name),
            _ => as_name(id),
        });
        if let Some(source) = source.as_object_mut().filter(|_| !is_plain) {
            source.shift_remove("promoteId");
            computed.push(name.clone());
        }
    }
    for name in computed {
        let message =
            format!("maplibre cannot compute a `promoteId`, so features keep their own ids in: `{name}`");
        root.note(NoteKind::Setting, &["sources", &name], message);
    }
}
