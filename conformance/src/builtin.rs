//! isogloss itself as an engine.

use isogloss_core::geometry::TileId;
use isogloss_core::ir::Reads;
use isogloss_core::json::serde_number;
use isogloss_core::{Color, Context, Input, OwnedFeature, Section, Source, Value, object_from_json};
use isogloss_dialects::Registry;
use isogloss_toolkit::{PropertySpec, ReadOptions, Role};
use serde_json::{Value as Json, json};

use crate::{Answer, Case, Engine};

/// The engine that answers with the dialects of a registry.
#[derive(Clone, Debug, Default)]
pub struct BuiltinEngine {
    registry: Registry,
}

impl BuiltinEngine {
    /// An engine for the dialects of `registry`; it skips the cases of any other.
    pub fn new(registry: Registry) -> Self {
        Self { registry }
    }
}

impl Engine for BuiltinEngine {
    fn answer(&mut self, case: &Case) -> Answer {
        let Some((source, options)) = source_of(case, &self.registry) else {
            return Answer::skipped(format!("there is no dialect `{}`", case.dialect()));
        };
        let reading = match self.registry.read_expression(&source, &options).into_result() {
            Ok((reading, _)) => reading,
            Err(diagnostics) => {
                let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
                return Answer::rejected(
                    errors.map(|e| (e.key().unwrap_or_default().into(), e.message().into())),
                );
            }
        };
        let reads = reading.expr.reads();
        let output = |(globals, feature)| {
            let context = context_of(case, globals);
            let feature = if reads.intersects(Reads::FEATURE) {
                OwnedFeature::from_json(feature)
            } else {
                OwnedFeature::new()
            };
            match reading.expr.evaluate(&context, &feature) {
                outcome if options.role == Role::Filter => (outcome == Ok(Value::Bool(true))).into(),
                Ok(value) => encode_output(&value, options.role),
                Err(error) => json!({"error": error.to_string()}),
            }
        };
        Answer::success(case.inputs().map(output).collect())
            .with_fact("type", reading.ty.to_string())
            .with_fact("isFeatureConstant", !reads.intersects(Reads::FEATURE))
            .with_fact("isZoomConstant", !reads.contains(Reads::ZOOM))
    }
}

/// A case's expression as text, and how to read it; `None` if its dialect is unknown.
pub(crate) fn source_of(case: &Case, registry: &Registry) -> Option<(Source, ReadOptions)> {
    let text = match (case.expression(), registry.get(case.dialect()).ok()?.is_json()) {
        (Json::String(text), false) => text.clone(),
        (json, _) => json.to_string(),
    };
    let mut options = ReadOptions::new().dialect(case.dialect()).role(match case.role() {
        crate::Role::Property => Role::Property,
        crate::Role::Expression => Role::Expression,
        crate::Role::Filter => Role::Filter,
        crate::Role::Utilities => Role::Utilities,
    });
    options.spec = case.field("propertySpec").map(PropertySpec::from_json).unwrap_or_default();
    options.definitions = case.field("definitions").map(|json| Source::new("definitions", json.to_string()));
    Some((Source::new("expression", text), options))
}

pub(crate) fn context_of(case: &Case, globals: &Json) -> Context {
    let setting = |name| object_from_json(case.field(name).unwrap_or(&globals[name]));
    let mut context = Context::at_zoom(globals["zoom"].as_f64().unwrap_or_default());
    (context.global_state, context.config) = (setting("globalState"), setting("config"));
    for (name, value) in globals.as_object().into_iter().flatten() {
        match name.as_str() {
            "zoom" => {}
            "canonicalID" => context.tile = tile_of(value),
            "availableImages" => {
                context
                    .images
                    .extend(value.as_array().into_iter().flatten().filter_map(Json::as_str).map(Into::into));
            }
            name => {
                context.inputs.extend(input_named(name).map(|input| (input, Value::from(value).into_owned())))
            }
        }
    }
    context
}

/// Cases name inputs in camel case: `lineProgress`.
fn input_named(name: &str) -> Option<Input> {
    let letters = name.bytes().map(|b| b.to_ascii_lowercase());
    let is_named = |input: &Input| input.name().bytes().filter(|b| *b != b'-').eq(letters.clone());
    Input::ALL.iter().copied().find(is_named)
}

fn tile_of(json: &Json) -> Option<TileId> {
    let part = |name: &str| u32::try_from(json[name].as_u64()?).ok();
    Some(TileId { z: part("z")?.try_into().ok()?, x: part("x")?, y: part("y")? })
}

/// The fixtures write a colour as an array where it is a result, and as an object inside one.
fn encode_output(value: &Value<'_>, role: Role) -> Json {
    match value {
        Value::Color(color) => numbers(&color.premultiplied()),
        Value::Object(results) if role == Role::Utilities => results
            .iter()
            .map(|(name, result)| (name.clone(), encode_output(result, Role::Expression)))
            .collect(),
        other => encode(other),
    }
}

fn encode(value: &Value<'_>) -> Json {
    match value {
        Value::Number(number) if number.is_finite() => serde_number(*number + 0.0),
        Value::Bool(value) => Json::Bool(*value),
        Value::Color(color) => encode_color(*color),
        Value::Array(items) => items.iter().map(encode).collect(),
        Value::Object(members) => members.iter().map(|(key, member)| (key.clone(), encode(member))).collect(),
        Value::Formatted(sections) => {
            json!({"sections": sections.iter().map(encode_section).collect::<Json>()})
        }
        Value::Image(image) => json!({"name": image.name, "available": image.available}),
        Value::Padding(_) | Value::NumberArray(_) | Value::AnchorOffsets(_) => {
            json!({"values": value.to_json()})
        }
        Value::ColorArray(colors) => {
            json!({"values": colors.iter().copied().map(encode_color).collect::<Json>()})
        }
        Value::Projection(blend) => {
            json!({"from": blend.0, "to": blend.1, "transition": encode(&blend.2.into())})
        }
        Value::Collator(collator) => {
            let sensitivity = ["base", "accent", "case", "variant"]
                [usize::from(collator.case_sensitive()) * 2 + usize::from(collator.diacritic_sensitive())];
            json!({"sensitivity": sensitivity, "locale": collator.locale()})
        }
        other => other.to_json(),
    }
}

fn numbers(numbers: &[f64]) -> Json {
    numbers.iter().map(|number| encode(&Value::Number(*number))).collect()
}

fn encode_color(color: Color) -> Json {
    ["r", "g", "b", "a"]
        .into_iter()
        .zip(color.premultiplied().map(|channel| encode(&channel.into())))
        .collect()
}

fn encode_section(section: &Section) -> Json {
    json!({
        "text": section.text,
        "image": section.image.clone().map(|image| encode(&Value::Image(image))),
        "scale": section.scale.map(|scale| encode(&scale.into())),
        "fontStack": section.font_stack,
        "textColor": section.color.map(encode_color),
        "verticalAlign": section.vertical_align,
    })
}
