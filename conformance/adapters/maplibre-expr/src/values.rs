//! Between a case's JSON and the crate's own values.

use std::collections::BTreeMap;

use maplibre_expr::{Color, EvaluationContext, FormatSection, Projection, Value};
use serde_json::{Value as Json, json};

/// `is_legacy` is for a filter whose `$type` knows no multi-geometries.
pub fn context(globals: &Json, feature: &Json, global_state: &Json, is_legacy: bool) -> EvaluationContext {
    let mut context = EvaluationContext::new().with_global_state(fields(global_state));
    context.zoom = globals["zoom"].as_f64();
    context.heatmap_density = globals["heatmapDensity"].as_f64();
    context.elevation = globals["elevation"].as_f64();
    context.line_progress = globals["lineProgress"].as_f64();
    context.available_images =
        items(&globals["availableImages"]).flat_map(Json::as_str).map(String::from).collect();
    let tile = |name: &str| u32::try_from(globals["canonicalID"][name].as_u64()?).ok();
    context.canonical = tile("z").zip(tile("x")).zip(tile("y")).map(|((z, x), y)| (z, x, y));

    let geometry = &feature["geometry"];
    let prefix = if is_legacy || context.canonical.is_some() { "Multi" } else { "" };
    context.feature.geometry_type =
        geometry["type"].as_str().map(|name| name.trim_start_matches(prefix).into());
    context.feature.geometry = if geometry["type"] == "MultiPoint" {
        items(&geometry["coordinates"]).flat_map(rings).collect()
    } else {
        rings(&geometry["coordinates"])
    };
    context.feature.id = feature.get("id").map(Value::from_json);
    context.feature.properties = fields(&feature["properties"]);
    context.feature.state = fields(&feature["featureState"]);
    context
}

fn items(array: &Json) -> impl Iterator<Item = &Json> {
    array.as_array().into_iter().flatten()
}

fn fields(object: &Json) -> BTreeMap<String, Value> {
    object
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (key.clone(), Value::from_json(value)))
        .collect()
}

fn rings(coordinates: &Json) -> Vec<Vec<(f64, f64)>> {
    let position = |json: &Json| json[0].as_f64().zip(json[1].as_f64());
    match position(coordinates) {
        Some(point) => vec![vec![point]],
        None if position(&coordinates[0]).is_some() => vec![items(coordinates).flat_map(position).collect()],
        None => items(coordinates).flat_map(rings).collect(),
    }
}

pub fn encode(value: &Value) -> Json {
    match value {
        Value::Null => Json::Null,
        Value::Bool(flag) => json!(flag),
        Value::Number(number) if number.is_finite() => json!(number),
        Value::Number(number) => json!({"$number": number.to_string().replace("inf", "Infinity")}),
        Value::String(text) | Value::Projection(Projection::Named(text)) => json!(text),
        Value::Color(color) => json!(color.to_rgba_unit()),
        Value::Array(items) => items.iter().map(encode).collect(),
        Value::Object(fields) => fields.iter().map(|(key, value)| (key.clone(), encode(value))).collect(),
        Value::Image { name, available } => image(name, *available),
        Value::Formatted(sections) => json!({"sections": sections.iter().map(section).collect::<Json>()}),
        Value::NumberArray(values) => json!({"values": values}),
        Value::Padding(values) => json!({"values": values}),
        Value::ColorArray(colors) => {
            json!({"values": colors.iter().copied().map(color_fields).collect::<Json>()})
        }
        Value::Projection(Projection::Transition { from, to, transition }) => {
            json!({"from": from, "to": to, "transition": transition})
        }
        other => json!(other.to_string()),
    }
}

fn image(name: &str, available: bool) -> Json {
    json!({"name": name, "available": available})
}

fn color_fields(color: Color) -> Json {
    let [r, g, b, a] = color.to_rgba_unit();
    json!({"r": r, "g": g, "b": b, "a": a})
}

fn section(section: &FormatSection) -> Json {
    json!({
        "text": section.text,
        "image": section.image.as_ref().map(|(name, available)| image(name, *available)),
        "scale": section.scale,
        "fontStack": section.font_stack,
        "textColor": section.text_color.map(color_fields),
        "verticalAlign": section.vertical_align,
    })
}
