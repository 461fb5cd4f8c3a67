//! What a theme says of the whole map.

use indexmap::IndexMap;
use isogloss_core::ir::Expr;
use isogloss_core::json::Json as SourceJson;
use isogloss_core::style::{Layer, Passthrough, Property, Reach};
use isogloss_core::{Source, Span, Value};
use isogloss_toolkit::document::assets::ask_for_source;
use isogloss_toolkit::{NoteKind, Notes};
use serde_json::{Value as Json, json};

use crate::harp::read::theme::attributes;

/// The root keys that need no note: the layers carry their meaning, or they do not affect the map.
const ABSORBED: &str =
    "$schema url clearColor clearAlpha defaultTextStyle textStyles priorities labelPriorities";

/// Finds the span of a root key. For a key from another theme, it is that of the `extends` that brings it in.
fn key_spans(source: &Source) -> impl Fn(&str) -> Span {
    let json = SourceJson::parse_snippet(source).ok();
    let members = json.as_ref().and_then(SourceJson::as_object).unwrap_or_default();
    let spans: IndexMap<_, _> =
        members.iter().map(|member| (member.key.to_string(), member.key_span)).collect();
    move |key| spans.get(key).or(spans.get("extends")).copied().unwrap_or_default()
}

pub(super) fn background(theme: &Passthrough, source: &Source, notes: &mut Notes) -> Layer {
    let span = key_spans(source)("clearColor");
    let mut layer = Layer::new("background", "background", span);
    layer.reach = Reach::Nothing;
    let written = theme.get("clearColor").map_or("white".into(), Value::from);
    let color = attributes::color(&Expr::literal(written, span));
    if color.can_fail() {
        notes.about(Some(&layer.id), None);
        notes.add(NoteKind::Property, span, "this is no colour, and is left out");
    } else {
        layer.properties.push(Property::new("background-color", color));
    }
    let alpha = theme
        .get("clearAlpha")
        .and_then(Json::as_f64)
        .map(|alpha| Expr::literal(alpha.clamp(0.0, 1.0), span));
    layer.properties.extend(alpha.map(|alpha| Property::new("background-opacity", alpha)));
    layer
}

/// The root of the style. `is_tiled` says of each style set whether it names tile layers.
pub(super) fn keys(
    theme: &Passthrough,
    is_tiled: &IndexMap<String, bool>,
    source: &Source,
    notes: &mut Notes,
) -> Passthrough {
    let span_of = key_spans(source);
    let (mut root, mut sources) = (Passthrough::new(), Passthrough::new());
    for (set, is_tiled) in is_tiled {
        ask_for_source(set, "a theme names no data", span_of("styles"), notes);
        let placeholder = match is_tiled {
            true => json!({"type": "vector", "tiles": ["https://example.com/{z}/{x}/{y}.mvt"]}),
            false => json!({"type": "geojson", "data": {"type": "FeatureCollection", "features": []}}),
        };
        sources.insert(set.clone(), placeholder);
    }
    root.insert("sources".into(), sources.into());
    notes.about(None, None);
    notes.remark(
        span_of("styles"),
        "zooms keep their numbers, though harp.gl shows the same scale one zoom higher",
    );
    for (key, value) in theme.iter().filter(|(key, _)| !attributes::is_among(ABSORBED, key)) {
        let advice = match key.as_str() {
            "sky" if let Some(sky) = gradient_sky(value) => {
                notes.add(
                    NoteKind::Scenery,
                    span_of(key),
                    "the sky keeps its top and bottom colours, but not its gradient",
                );
                root.insert(key.clone(), sky);
                continue;
            }
            "extends" => {
                notes.add(
                    NoteKind::Import,
                    span_of(key),
                    format!("{value} was not loaded, so its rules are missing"),
                );
                continue;
            }
            "base" => {
                let message = "this changes one of HERE's own styles, whose rules are not in the file";
                notes.add(NoteKind::Import, span_of(key), message);
                continue;
            }
            "fontCatalogs" => " (labels use local fonts until the style has `glyphs`)",
            "images" | "imageTextures" | "poiTables" => " (icons come from a sprite)",
            _ => "",
        };
        notes.add(NoteKind::Setting, span_of(key), format!("left out{advice}: `{key}`"));
    }
    root
}

fn gradient_sky(sky: &Json) -> Option<Json> {
    let color = |key: &str| {
        let color = attributes::color(&Expr::literal(Value::from(sky.get(key)?), Span::default()));
        color.as_literal().map(Value::to_json)
    };
    Some(json!({"sky-color": color("topColor")?, "horizon-color": color("bottomColor")?}))
}
