//! Rulings on what MapLibre's and Mapbox's engines do have.

use serde_json::{Value, json};

use super::inquiry::{Inquiry, as_data};
use super::site::{Site, typed_like};
use crate::Case;
use crate::operators::as_call;

/// A private-use character. Between a letter and its accent, it keeps the engine from composing them.
const SEPARATOR: char = '\u{f8ff}';

/// A transition from or to anything but a projection's name is a failure.
pub(super) fn blend_of_transitions(output: &Value) -> Option<Value> {
    let is_nested =
        output.get("transition").is_some() && !(output["from"].is_string() && output["to"].is_string());
    is_nested.then(|| json!({"error": ""}))
}

/// The value of a call that cuts a surrogate pair in two. An answer has U+FFFD for each half.
fn with_lost_halves(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    inquiry
        .value(site.node)
        .filter(|value| value.to_string().contains(char::REPLACEMENT_CHARACTER))
        .map(as_data)
}

pub(super) fn split_pair(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    site.call_of(&["split"])?;
    Some(json!(["array", "string", with_lost_halves(site, inquiry)?]))
}

pub(super) fn sliced_pair(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let text = site.call_of(&["slice"])?.first()?;
    Some(json!(["slice", typed_like(text, &with_lost_halves(site, inquiry)?), 0]))
}

/// A stop function in which each lone stop, and a lone zoom level, is followed by another with the same output.
pub(super) fn with_second_stops(case: &Case) -> Option<Value> {
    let function = case.expression();
    let stops = function["stops"].as_array().filter(|_| function["type"] != "categorical")?;
    let moved = |stop: &Value, pointer: &str| {
        let mut stop = stop.clone();
        let input = stop.pointer_mut(pointer)?;
        *input = (input.as_f64()? + 1.0).into();
        Some(stop)
    };
    let levels: Vec<_> = stops.chunk_by(|a, b| a[0]["zoom"] == b[0]["zoom"]).collect();
    let mut more = Vec::new();
    for level in &levels {
        more.extend_from_slice(level);
        if let [stop] = level {
            more.extend(moved(stop, "/0").or_else(|| moved(stop, "/0/value")));
        }
    }
    if levels.len() == 1 {
        more.extend(more.clone().iter().filter_map(|stop| moved(stop, "/0/zoom")));
    }
    let mut function = (more.len() > stops.len()).then(|| function.clone())?;
    function["stops"] = more.into();
    Some(function)
}

/// Puts a separator before each combining accent of what becomes formatted text.
pub(super) fn separate_accents(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let is_accent = |character: char| ('\u{300}'..='\u{36f}').contains(&character);
    let separated = |text: String| {
        let pieces = text.chars().flat_map(|it| is_accent(it).then_some(SEPARATOR).into_iter().chain([it]));
        text.contains(is_accent).then(|| as_data(pieces.collect::<String>()))
    };
    if site.call_of(&["format"]).is_some() {
        return site.with_operands(|content| {
            let is_text = !content.is_object() && as_call(content).is_none_or(|(name, _)| name != "image");
            separated(is_text.then(|| inquiry.text(&json!(["to-string", content])))??)
        });
    }
    let is_passed_on = site.is_choice() || site.call_of(&["let"]).is_some();
    if inquiry.property_type() != "formatted" || !site.position.is_result || is_passed_on {
        return None;
    }
    let mut spec = inquiry.case().field("propertySpec")?.clone();
    spec["type"] = "string".into();
    let text = match site.node {
        // As a string, such a function would assert its property instead of converting it.
        function if function["type"] == "identity" => json!(["to-string", ["get", function["property"]]]),
        function if function.is_object() => function.clone(),
        expression => json!(["to-string", expression]),
    };
    separated(inquiry.evaluate_as(&text, spec).value()?.as_str()?.into())
}

pub(super) fn without_separators(output: &Value) -> Option<Value> {
    let text = output.to_string();
    text.contains(SEPARATOR).then(|| serde_json::from_str(&text.replace(SEPARATOR, "")).ok())?
}
