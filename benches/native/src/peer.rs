//! The crate `maplibre-expr` on the same layers and features.

use std::collections::HashMap;
use std::hint::black_box;

use isogloss::{CompiledLayer, CompiledStyle, OwnedFeature};
use maplibre_expr::{EvaluationContext, Expr, Type, Value, evaluate, parse, parse_property, typecheck};
use serde_json::Value as Json;

use crate::Outcome;

struct Layer {
    filter: Option<Expr>,
    /// Only the values that depend on the feature.
    values: Vec<Expr>,
}

/// The layers and the features of each source layer.
pub struct Peer(HashMap<String, (Vec<Layer>, Vec<EvaluationContext>)>);

impl Peer {
    /// `compiled` says which layers show, and which of their values vary.
    pub fn new(text: &str, compiled: &CompiledStyle, zoom: f64, features: &[OwnedFeature]) -> Outcome<Peer> {
        let style = maplibre_expr::migrate(&serde_json::from_str(text)?)?;
        let mut work: HashMap<_, (Vec<_>, Vec<_>)> = HashMap::new();
        for layer in compiled.layers() {
            let json = &style["layers"][layer.index()];
            let name = json["source-layer"].as_str().unwrap_or_default();
            work.entry(name.to_owned()).or_default().0.push(Layer::new(json, layer)?);
        }
        for feature in features {
            let mut context = EvaluationContext::new();
            context.zoom = Some(zoom);
            context.feature.geometry_type = Some(feature.geometry_type.name().into());
            let properties = feature.properties.iter();
            context.feature.properties =
                properties.map(|(k, v)| (k.clone(), Value::from_json(&v.to_json()))).collect();
            work.entry(feature.source_layer.clone().unwrap_or_default()).or_default().1.push(context);
        }
        Ok(Peer(work))
    }

    /// The number of matches.
    pub fn run(&self) -> usize {
        let mut matches = 0;
        for (layers, features) in self.0.values() {
            for feature in features {
                let holds = |filter| matches!(evaluate(filter, feature), Ok(Value::Bool(true)));
                for layer in layers.iter().filter(|layer| layer.filter.as_ref().is_none_or(holds)) {
                    layer.values.iter().for_each(|value| drop(black_box(evaluate(value, feature))));
                    matches += 1;
                }
            }
        }
        matches
    }
}

impl Layer {
    fn new(json: &Json, layer: &CompiledLayer) -> Outcome<Layer> {
        // The checker refuses the zoom in a filter, which the evaluator can do with.
        let checked = |filter| typecheck(&filter, Some(&Type::Boolean), false).unwrap_or(filter);
        let value = |name: &str| -> Outcome<Expr> {
            let source = json["paint"].get(name).unwrap_or(&json["layout"][name]);
            Ok(parse_property(name, source)?)
        };
        let varying = layer.properties().iter().filter(|property| property.constant().is_none());
        Ok(Layer {
            filter: json.get("filter").map(parse).transpose()?.map(checked),
            values: varying.map(|property| value(property.name())).collect::<Outcome<_>>()?,
        })
    }
}
