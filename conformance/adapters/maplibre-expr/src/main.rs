//! Answers conformance cases with the crate `maplibre-expr`.

#![forbid(unsafe_code)]

mod values;

use std::io::{self, BufRead, Write};

use maplibre_expr::{Expr, ParseError, Type, convert};
use serde_json::{Value as Json, json};

/// The crate does not tell what it inferred.
const UNKNOWN: [&str; 3] = ["type", "isFeatureConstant", "isZoomConstant"];

fn main() -> io::Result<()> {
    let mut output = io::stdout().lock();
    for line in io::stdin().lock().lines() {
        let reply = match serde_json::from_str(&line?) {
            Ok(case) => answer(&case),
            Err(error) => json!({"error": error.to_string()}),
        };
        writeln!(output, "{reply}")?;
    }
    Ok(())
}

fn answer(case: &Json) -> Json {
    if case["dialect"].as_str().is_some_and(|dialect| dialect != "maplibre") {
        return json!({"skipped": "this engine reads only the maplibre dialect"});
    }
    let expression = match compile(case) {
        Ok(expression) => expression,
        Err(error) if case["role"].is_string() && error.to_string().starts_with("\"zoom\" expression") => {
            return json!({"skipped": "this engine limits the zoom everywhere as in a style property"});
        }
        Err(error) => {
            return json!({"compiled": {"result": "error", "errors": [{"key": error.key, "error": error.to_string()}]}});
        }
    };
    let is_filter = case["role"] == "filter";
    let is_legacy = is_filter && !maplibre_expr::is_expression_filter(&case["expression"]);
    let outputs = case["inputs"].as_array().into_iter().flatten().map(|input| {
        let context = values::context(&input[0], &input[1], &case["globalState"], is_legacy);
        match maplibre_expr::evaluate(&expression, &context) {
            Ok(value) => values::encode(&value),
            Err(_) if is_filter => json!(false),
            Err(error) => json!({"error": error.to_string()}),
        }
    });
    json!({"compiled": {"result": "success", "unknown": UNKNOWN}, "outputs": outputs.collect::<Json>()})
}

fn compile(case: &Json) -> Result<Expr, ParseError> {
    let (source, spec) = (&case["expression"], &case["propertySpec"]);
    let (source, expected) = if case["role"] == "filter" {
        let filter = maplibre_expr::convert_legacy_filter(source);
        (filter.map_err(|error| ParseError::new(error.to_string()))?, Some(Type::Boolean))
    } else if convert::is_function(source) {
        (convert::convert_function(source, spec), property_type(spec))
    } else {
        (source.clone(), property_type(spec))
    };
    maplibre_expr::typecheck(&maplibre_expr::parse(&source)?, expected.as_ref(), spec["type"] == "string")
}

fn property_type(spec: &Json) -> Option<Type> {
    if spec["type"] != "array" {
        return named_type(&spec["type"]);
    }
    let length = spec["length"].as_u64().and_then(|length| length.try_into().ok());
    Some(Type::array(named_type(&spec["value"]).unwrap_or(Type::Value), length))
}

fn named_type(name: &Json) -> Option<Type> {
    let types = [
        Type::Boolean,
        Type::Color,
        Type::ColorArray,
        Type::Formatted,
        Type::Number,
        Type::NumberArray,
        Type::Padding,
        Type::ProjectionDefinition,
        Type::ResolvedImage,
        Type::String,
        Type::VariableAnchorOffsetCollection,
    ];
    let name = if name == "enum" { "string" } else { name.as_str()? };
    types.into_iter().find(|known| known.kind() == name)
}
