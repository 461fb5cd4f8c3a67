//! Telling a Mapbox style from a MapLibre one.

use isogloss_core::json::Json;

use super::FLAVOR;
use crate::gl::{self, Flavor, Section};
use crate::json::any_call;
use crate::{Evidence, Text, maplibre};

pub(super) fn recognize_style(text: &Text<'_>) -> Evidence {
    let Some(style) = text.as_json().filter(|json| json.get("layers").or(json.get("imports")).is_some())
    else {
        return gl::recognize_style(text);
    };
    let leaning = leaning(style);
    if leaning > 0 || style.get("imports").is_some() {
        Evidence::Content
    } else if leaning < 0 {
        Evidence::None
    } else if has_mapbox_address(style) || (text.is_named("mapbox") && !text.is_named("maplibre")) {
        Evidence::Hint
    } else {
        Evidence::Shape
    }
}

/// How many more of the style's keys, layer types, properties and operators are Mapbox's alone than MapLibre's alone.
fn leaning(style: &Json<'_>) -> isize {
    let vote =
        |has: &dyn Fn(&Flavor) -> bool| isize::from(has(&FLAVOR)) - isize::from(has(&maplibre::FLAVOR));
    let mut sum = 0;
    for member in style.as_object().unwrap_or_default() {
        sum += vote(&|flavor| {
            flavor.schema.group("root", "").is_some_and(|root| root.get(&member.key).is_some())
        });
    }
    for layer in style.get("layers").and_then(Json::as_array).unwrap_or_default() {
        let kind = layer.get("type").and_then(Json::as_str).unwrap_or_default();
        for section in Section::BOTH {
            let [ours, theirs] =
                [&FLAVOR, &maplibre::FLAVOR].map(|flavor| flavor.schema.properties(kind, section));
            sum += isize::from(ours.is_some()) - isize::from(theirs.is_some());
            for member in layer.get(section.key()).and_then(Json::as_object).unwrap_or_default() {
                let [ours, theirs] =
                    [ours, theirs].map(|group| group.and_then(|group| group.get(&member.key)));
                sum += isize::from(ours.is_some()) - isize::from(theirs.is_some());
            }
        }
        for value in gl::values_of(layer).filter(|value| value.head().is_some()) {
            any_call(value, &mut |name, _| {
                sum += vote(&|flavor| flavor.syntax.operators.get(name).is_some());
                false
            });
        }
    }
    sum
}

fn has_mapbox_address(style: &Json<'_>) -> bool {
    let sources = style.get("sources").and_then(Json::as_object).unwrap_or_default();
    let addresses = sources
        .iter()
        .map(|source| source.value.get("url"))
        .chain([style.get("sprite"), style.get("glyphs")]);
    addresses.flatten().filter_map(Json::as_str).any(|url| url.starts_with("mapbox://"))
}
