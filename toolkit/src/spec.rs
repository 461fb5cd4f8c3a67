//! What is asked of a property's value.

use std::sync::Arc;

use isogloss_core::{Type, Value};

/// The type of a property, its default and what it may depend on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PropertySpec {
    /// The type of its value.
    pub ty: Type,
    /// For a string, the only words that it may be.
    pub words: Option<Arc<[String]>>,
    /// Its default as a style would write it, or null.
    pub default: Value<'static>,
    /// Whether it may blend between zooms.
    pub interpolated: bool,
    /// Whether it may depend on the zoom.
    pub reads_zoom: bool,
    /// Whether it may depend on the feature.
    pub reads_feature: bool,
    /// Whether it may depend on the feature's state.
    pub reads_feature_state: bool,
    /// Whether `{name}` in a plain string stands for a feature's property.
    pub tokens: bool,
}

impl Default for PropertySpec {
    fn default() -> PropertySpec {
        PropertySpec::new(Type::Value)
    }
}

impl PropertySpec {
    /// A property of type `ty` that may depend on anything.
    pub fn new(ty: Type) -> PropertySpec {
        PropertySpec {
            ty,
            words: None,
            default: Value::Null,
            interpolated: true,
            reads_zoom: true,
            reads_feature: true,
            reads_feature_state: true,
            tokens: false,
        }
    }

    /// Reads the `propertySpec` of a conformance case. What it does not state is allowed.
    pub fn from_json(json: &serde_json::Value) -> PropertySpec {
        let named = |name: &serde_json::Value| match name.as_str() {
            Some("enum") => Type::String,
            name => name.and_then(Type::from_name).unwrap_or_default(),
        };
        let mut spec = PropertySpec::new(match json["type"].as_str() {
            Some("array") => Type::array(named(&json["value"]), json["length"].as_u64().map(|n| n as usize)),
            _ => named(&json["type"]),
        });
        if json["type"] == "enum" {
            spec.words = Some(match &json["values"] {
                serde_json::Value::Object(words) => words.keys().cloned().collect(),
                words => words
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(|w| w.as_str().map(Into::into))
                    .collect(),
            });
        }
        spec.default = Value::from(&json["default"]).into_owned();
        spec.tokens = json["tokens"] == true;
        spec.reads_feature = json["property-type"].as_str().is_none_or(|kind| kind.ends_with("data-driven"));
        if let Some(expression) = json.get("expression") {
            let allows = |name: &str| {
                expression["parameters"].as_array().is_some_and(|all| all.iter().any(|p| p == name))
            };
            spec.interpolated = expression["interpolated"] == true;
            spec.reads_zoom = allows("zoom");
            spec.reads_feature_state = allows("feature-state");
        }
        spec
    }
}
