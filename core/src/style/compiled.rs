//! A style specialised for one zoom and context, and its evaluation one feature at a time.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::index::Index;
use super::{Layer, Property, Reach, StyleModel, ZoomRule};
use crate::batch::Plan;
use crate::context::Context;
use crate::eval::EvalError;
use crate::feature::{Feature, NoFeature};
use crate::ir::{Expr, Reads};
use crate::value::Value;

/// The layers of a style that show at one zoom, with everything worked out that no feature affects.
#[derive(Clone, Debug)]
pub struct CompiledStyle {
    layers: Vec<CompiledLayer>,
    /// For each tile layer that a layer names, the layers that its features reach.
    named: HashMap<String, Route, rustc_hash::FxBuildHasher>,
    unnamed: Route,
    universal: Route,
    plans: Arc<RwLock<Plans>>,
}

/// The layers that some features reach.
#[derive(Clone, Debug, Default)]
struct Route {
    positions: Vec<usize>,
    /// Made when the first feature comes on its own.
    index: OnceLock<Index>,
}

/// The plans of the batch path, each made when its source layer is first met.
#[derive(Debug, Default)]
struct Plans {
    named: HashMap<String, Arc<Plan>, rustc_hash::FxBuildHasher>,
    unnamed: Option<Arc<Plan>>,
    /// Serves the names that no layer has, once there are `MAX_PLANS`.
    other: Option<Arc<Plan>>,
}

/// Tiles choose the names of their layers, and must not be able to fill memory with plans.
const MAX_PLANS: usize = 256;

/// A layer of a [`CompiledStyle`].
#[derive(Clone, Debug)]
pub struct CompiledLayer {
    index: usize,
    id: String,
    source: Option<Arc<str>>,
    filter: Option<Specialized>,
    properties: Vec<CompiledProperty>,
    /// Counts the changes of source among the layers before it.
    stage: usize,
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
    constant: Option<Evaluated<Value<'static>>>,
}

/// An expression with the context that it was specialised for.
#[derive(Clone, Debug)]
pub(crate) struct Specialized {
    pub(crate) expr: Expr,
    pub(crate) context: Arc<Context>,
}

impl PartialEq for Specialized {
    fn eq(&self, other: &Specialized) -> bool {
        Arc::ptr_eq(&self.context, &other.context) && self.expr == other.expr
    }
}

impl Eq for Specialized {}

impl Hash for Specialized {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.expr.hash(state);
    }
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

impl Evaluated<Value<'_>> {
    #[inline(always)]
    pub(crate) fn into_owned(self) -> Evaluated<Value<'static>> {
        Evaluated { value: self.value.into_owned(), error: self.error }
    }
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
        let mut layers = Vec::with_capacity(style.layers.len());
        let mut named: HashMap<String, Route, _> = HashMap::default();
        let (mut unnamed, mut universal) = (Route::default(), Route::default());
        for (position, (index, layer)) in shown.enumerate() {
            layers.push(CompiledLayer::new(index, layer, layers.last(), &contexts));
            match &layer.reach {
                Reach::SourceLayer(name) => match named.get_mut(name) {
                    Some(route) => route.positions.push(position),
                    None => named.entry(name.clone()).or_insert(universal.clone()).positions.push(position),
                },
                Reach::Unnamed => unnamed.positions.push(position),
                _ => named
                    .values_mut()
                    .chain([&mut unnamed, &mut universal])
                    .for_each(|route| route.positions.push(position)),
            }
        }
        CompiledStyle { layers, named, unnamed, universal, plans: Arc::default() }
    }

    /// The layers that show, in the style's order.
    pub fn layers(&self) -> &[CompiledLayer] {
        &self.layers
    }

    /// The layers that are offered the features of `source_layer`, in the style's order.
    pub fn layers_for(&self, source_layer: Option<&str>) -> impl Iterator<Item = &CompiledLayer> + use<'_> {
        self.route(source_layer).positions.iter().map(|&position| &self.layers[position])
    }

    #[inline]
    fn route(&self, source_layer: Option<&str>) -> &Route {
        source_layer.map_or(&self.unnamed, |name| self.named.get(name).unwrap_or(&self.universal))
    }

    pub(crate) fn plan(&self, source_layer: Option<&str>) -> Arc<Plan> {
        let plans = self.plans.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = source_layer.map_or(plans.unnamed.as_ref(), |name| plans.named.get(name)) {
            return plan.clone();
        }
        drop(plans);
        let layers =
            self.route(source_layer).positions.iter().map(|&position| (position, &self.layers[position]));
        let plan = |known| Arc::new(Plan::new(layers, known));
        let mut plans = self.plans.write().unwrap_or_else(PoisonError::into_inner);
        match source_layer {
            None => plans.unnamed.get_or_insert_with(|| plan(Some(None))),
            Some(name) if plans.named.len() < MAX_PLANS || self.named.contains_key(name) => {
                plans.named.entry(name.to_owned()).or_insert_with(|| plan(Some(source_layer)))
            }
            Some(_) => plans.other.get_or_insert_with(|| plan(None)),
        }
        .clone()
    }

    /// What its filters and values read of features.
    pub fn reads(&self) -> Reads {
        let of_layer = |layer: &CompiledLayer| {
            let values = layer.properties.iter().map(|property| &property.value);
            values.chain(&layer.filter).map(|part| part.expr.reads()).collect::<Reads>()
        };
        self.layers.iter().map(of_layer).collect::<Reads>() & Reads::FEATURE
    }

    /// The layers that draw `feature`, in the style's order.
    #[inline]
    pub fn matches<'a>(&'a self, feature: &'a dyn Feature) -> impl Iterator<Item = &'a CompiledLayer> {
        let Route { positions, index } = self.route(feature.source_layer());
        let filter_at = |&position: &usize| self.layers[position].filter().map(|filter| &filter.expr);
        let candidates =
            index.get_or_init(|| Index::new(positions.iter().map(filter_at))).candidates(feature);
        let mut taken_in = None;
        candidates.map(|nth| &self.layers[positions[nth]]).filter(move |layer| {
            let selects = taken_in != Some(layer.stage) && layer.selects(feature).value;
            if selects && layer.is_final {
                taken_in = Some(layer.stage);
            }
            selects && !layer.is_silent
        })
    }
}

impl CompiledLayer {
    fn new(
        index: usize,
        layer: &Layer,
        previous: Option<&CompiledLayer>,
        contexts: &Contexts,
    ) -> CompiledLayer {
        let (source, stage) = match previous {
            Some(previous) if previous.source() == layer.source.as_deref() => {
                (previous.source.clone(), previous.stage)
            }
            _ => (layer.source.as_deref().map(Arc::from), previous.map_or(0, |previous| previous.stage + 1)),
        };
        CompiledLayer {
            index,
            id: layer.id.clone(),
            source,
            filter: layer.filter.as_ref().map(|filter| contexts.specialize(filter, layer.filter_zoom)),
            properties: layer
                .properties
                .iter()
                .map(|property| CompiledProperty::new(property, contexts))
                .collect(),
            stage,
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

    pub(crate) fn filter(&self) -> Option<&Specialized> {
        self.filter.as_ref()
    }

    pub(crate) fn stage(&self) -> usize {
        self.stage
    }

    pub(crate) fn is_final(&self) -> bool {
        self.is_final
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.is_silent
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
    fn new(property: &Property, contexts: &Contexts) -> CompiledProperty {
        let mut compiled = CompiledProperty {
            name: property.name.clone(),
            value: contexts.specialize(&property.expr, property.zoom),
            default: property.default.clone(),
            allowed: property.allowed.clone(),
            constant: None,
        };
        // What folding left unevaluated fails or is too large to keep, and is worked out when it is needed.
        if let Some(value) = compiled.value.expr.as_literal() {
            compiled.constant = Some(compiled.or_default(Ok(value.clone()), || compiled.default.clone()));
        }
        compiled
    }

    /// Its value, if that is known to be the same for every feature.
    #[inline]
    pub fn constant(&self) -> Option<&Evaluated<Value<'static>>> {
        self.constant.as_ref()
    }

    /// Its expression, unless it is [constant](Self::constant).
    pub(crate) fn varying(&self) -> Option<&Expr> {
        self.constant.is_none().then_some(&self.value.expr)
    }

    /// Its name, such as `line-width`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value for `feature`, or its default where the expression fails or gives null or NaN.
    #[inline]
    pub fn evaluate<'a>(&'a self, feature: &'a dyn Feature) -> Evaluated<Value<'a>> {
        match &self.constant {
            Some(Evaluated { value, error: None }) => Evaluated { value: value.borrowed(), error: None },
            _ => self.compute(feature),
        }
    }

    fn compute<'a>(&'a self, feature: &'a dyn Feature) -> Evaluated<Value<'a>> {
        self.or_default(self.value.expr.evaluate(&self.value.context, feature), || self.default.borrowed())
    }

    #[inline]
    fn or_default<'a>(
        &self,
        outcome: Result<Value<'a>, EvalError>,
        default: impl FnOnce() -> Value<'a>,
    ) -> Evaluated<Value<'a>> {
        let is_absent = |value: &Value<'_>| value.is_null() || value.as_number().is_some_and(f64::is_nan);
        let error = match outcome {
            Ok(ref value) if is_absent(value) => None,
            Ok(ref value) if let Some(refusal) = self.refusal(value) => Some(refusal),
            Ok(value) => return Evaluated { value, error: None },
            Err(error) => Some(error),
        };
        Evaluated { value: default(), error }
    }

    #[inline]
    fn refusal(&self, value: &Value<'_>) -> Option<EvalError> {
        let allowed =
            self.allowed.as_ref().filter(|words| !words.iter().any(|word| value.as_str() == Some(word)))?;
        Some(EvalError::new(&self.value.expr, format!("{value} is not one of {}", allowed.join(", "))))
    }
}
