//! A style specialised for one zoom and context, and its evaluation one feature at a time.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Layer, Property, Reach, StyleModel, ZoomRule};
use crate::context::Context;
use crate::eval::EvalError;
use crate::feature::{Feature, NoFeature};
use crate::ir::Expr;
use crate::value::Value;

/// The layers of a style that show at one zoom, with everything worked out that no feature affects.
#[derive(Clone, Debug)]
pub struct CompiledStyle {
    layers: Vec<CompiledLayer>,
    /// For each tile layer that a layer names, the layers that its features reach.
    named: HashMap<String, Vec<usize>, rustc_hash::FxBuildHasher>,
    unnamed: Vec<usize>,
    universal: Vec<usize>,
}

/// A layer of a [`CompiledStyle`].
#[derive(Clone, Debug)]
pub struct CompiledLayer {
    index: usize,
    id: String,
    source: Option<String>,
    reach: Reach,
    filter: Option<Specialized>,
    properties: Vec<CompiledProperty>,
    is_final: bool,
    is_silent: bool,
}

/// A property of a [`CompiledLayer`].
#[derive(Clone, Debug)]
pub struct CompiledProperty {
    name: std::borrow::Cow<'static, str>,
    value: Specialized,
    default: Value<'static>,
    allowed: Option<Arc<[String]>>,
}

#[derive(Clone, Debug)]
struct Specialized {
    expr: Expr,
    context: Arc<Context>,
}

/// What the renderer would use, and the failure that made it fall back, if any.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluated<T> {
    /// The value, or its fallback.
    pub value: T,
    /// Why the fallback stands in.
    pub error: Option<EvalError>,
}

/// The context at the camera's zoom, and at the whole zoom below it.
struct Contexts {
    exact: Arc<Context>,
    whole: Arc<Context>,
}

impl Contexts {
    fn specialize(&self, expr: &Expr, zoom: ZoomRule) -> Specialized {
        let context = if zoom == ZoomRule::Whole { &self.whole } else { &self.exact };
        Specialized { expr: expr.specialize(context), context: context.clone() }
    }

    fn shows(&self, layer: &Layer) -> bool {
        let hides = |visibility: &Expr| visibility.evaluate(&self.whole, &NoFeature) == Ok("none".into());
        layer.reach != Reach::Nothing
            && layer.covers_zoom(self.exact.zoom)
            && !layer.visibility.as_ref().is_some_and(hides)
    }
}

impl CompiledStyle {
    /// Specialises the layers of `style` for which `keep` is true.
    pub fn new(style: &StyleModel, context: &Context, keep: impl Fn(&Layer) -> bool) -> CompiledStyle {
        let mut exact = context.clone();
        for (key, default) in &style.global_state {
            exact.global_state.entry(key.clone()).or_insert_with(|| default.clone());
        }
        let whole = Arc::new(Context { zoom: exact.zoom.floor(), ..exact.clone() });
        let contexts = Contexts { exact: Arc::new(exact), whole };
        let shown = style.layers.iter().enumerate().filter(|(_, layer)| keep(layer) && contexts.shows(layer));
        let layers: Vec<_> =
            shown.map(|(index, layer)| CompiledLayer::new(index, layer, &contexts)).collect();

        let mut named: HashMap<String, Vec<usize>, _> = HashMap::default();
        let (mut unnamed, mut universal) = (Vec::new(), Vec::new());
        for (position, layer) in layers.iter().enumerate() {
            match &layer.reach {
                Reach::SourceLayer(name) => {
                    named.entry(name.clone()).or_insert_with(|| universal.clone()).push(position)
                }
                Reach::Unnamed => unnamed.push(position),
                _ => named
                    .values_mut()
                    .chain([&mut unnamed, &mut universal])
                    .for_each(|list| list.push(position)),
            }
        }
        CompiledStyle { layers, named, unnamed, universal }
    }

    /// The layers that show, in the style's order.
    pub fn layers(&self) -> &[CompiledLayer] {
        &self.layers
    }

    /// The layers that are offered the features of `source_layer`, in the style's order.
    pub fn layers_for(&self, source_layer: Option<&str>) -> impl Iterator<Item = &CompiledLayer> + use<'_> {
        let positions =
            source_layer.map_or(&self.unnamed, |name| self.named.get(name).unwrap_or(&self.universal));
        positions.iter().map(|&position| &self.layers[position])
    }

    /// The layers that draw `feature`, in the style's order.
    pub fn matches<'a>(&'a self, feature: &'a dyn Feature) -> impl Iterator<Item = &'a CompiledLayer> {
        let selecting = self.layers_for(feature.source_layer()).filter(|layer| layer.selects(feature).value);
        let mut is_taken = false;
        selecting
            .take_while(move |layer| !std::mem::replace(&mut is_taken, layer.is_final))
            .filter(|l| !l.is_silent)
    }
}

impl CompiledLayer {
    fn new(index: usize, layer: &Layer, contexts: &Contexts) -> CompiledLayer {
        let compile = |property: &Property| CompiledProperty {
            name: property.name.clone(),
            value: contexts.specialize(&property.expr, property.zoom),
            default: property.default.clone(),
            allowed: property.allowed.clone(),
        };
        CompiledLayer {
            index,
            id: layer.id.clone(),
            source: layer.source.clone(),
            reach: layer.reach.clone(),
            filter: layer.filter.as_ref().map(|filter| contexts.specialize(filter, layer.filter_zoom)),
            properties: layer.properties.iter().map(compile).collect(),
            is_final: layer.is_final,
            is_silent: layer.is_silent,
        }
    }

    /// Its position among all layers of the style, hidden ones included.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its name.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name of its data source.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// The values that it gives.
    pub fn properties(&self) -> &[CompiledProperty] {
        &self.properties
    }

    /// Whether its filter is true of `feature`. A filter that fails is false.
    #[inline]
    pub fn selects(&self, feature: &dyn Feature) -> Evaluated<bool> {
        match self.filter.as_ref().map_or(Ok(true), |filter| filter.expr.test(&filter.context, feature)) {
            Ok(value) => Evaluated { value, error: None },
            Err(error) => Evaluated { value: false, error: Some(error) },
        }
    }
}

impl CompiledProperty {
    /// Its name, such as `line-width`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value for `feature`, or its default where the expression fails or gives null or NaN.
    #[inline]
    pub fn evaluate<'a>(&'a self, feature: &'a dyn Feature) -> Evaluated<Value<'a>> {
        let error = match (self.value.expr.evaluate(&self.value.context, feature), &self.allowed) {
            (Ok(Value::Null), _) => None,
            (Ok(Value::Number(number)), _) if number.is_nan() => None,
            (Ok(value), Some(allowed)) if !allowed.iter().any(|word| value.as_str() == Some(word)) => Some(
                EvalError::new(&self.value.expr, format!("{value} is not one of {}", allowed.join(", "))),
            ),
            (Ok(value), _) => return Evaluated { value, error: None },
            (Err(error), _) => Some(error),
        };
        Evaluated { value: self.default.borrowed(), error }
    }
}
