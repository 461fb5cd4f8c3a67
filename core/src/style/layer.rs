//! A layer, specialised for one zoom and context.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::zoom::{Contexts, ZoomRange};
use super::{CompiledProperty, Evaluated, Layer, LayerSchema, Reach, Specialized};
use crate::feature::Feature;
use crate::ir::Expr;
use crate::value::Value;

/// A layer of a [`CompiledStyle`](super::CompiledStyle).
#[derive(Clone, Debug)]
pub struct CompiledLayer {
    index: usize,
    id: String,
    kind: Arc<str>,
    source: Option<Arc<str>>,
    pub(super) source_layer: Option<Arc<str>>,
    schema: Option<&'static LayerSchema>,
    pub(super) zooms: ZoomRange,
    pub(crate) filter: Option<Specialized>,
    /// The filter with the zoom left open, if it follows fractions of a zoom.
    pub(crate) moving_filter: Option<Expr>,
    pub(super) properties: Vec<CompiledProperty>,
    /// Counts the changes of source among the layers before it. A final layer withholds features within its stage.
    pub(crate) stage: usize,
    pub(crate) is_final: bool,
    pub(crate) is_silent: bool,
    takes_features: bool,
}

/// The names that many layers repeat, each allocated once.
#[derive(Default)]
pub(super) struct SharedNames(FxHashSet<Arc<str>>);

impl SharedNames {
    /// Neighbours are mostly alike, so the name of the layer before is tried first.
    fn get(&mut self, name: &str, previous: Option<&Arc<str>>) -> Arc<str> {
        let known = previous.filter(|previous| ***previous == *name).or_else(|| self.0.get(name)).cloned();
        known.unwrap_or_else(|| {
            let name = Arc::<str>::from(name);
            self.0.insert(name.clone());
            name
        })
    }
}

impl CompiledLayer {
    #[inline]
    pub(super) fn new(
        index: usize,
        layer: &Layer,
        contexts: &Contexts,
        names: &mut SharedNames,
        previous: Option<&CompiledLayer>,
    ) -> CompiledLayer {
        let source_layer = if let Reach::SourceLayer(name) = &layer.reach { Some(name) } else { None };
        let filter = layer.filter.as_ref();
        CompiledLayer {
            index,
            id: layer.id.clone(),
            kind: names.get(&layer.kind, previous.map(|it| &it.kind)),
            source: layer
                .source
                .as_ref()
                .map(|name| names.get(name, previous.and_then(|it| it.source.as_ref()))),
            source_layer: source_layer
                .map(|name| names.get(name, previous.and_then(|it| it.source_layer.as_ref()))),
            schema: layer.schema,
            zooms: ZoomRange::of(layer),
            filter: filter.map(|filter| contexts.specialize(filter, layer.filter_zoom)),
            moving_filter: filter.and_then(|filter| contexts.moving(filter, layer.filter_zoom)),
            properties: layer.properties.iter().map(|it| CompiledProperty::new(it, contexts)).collect(),
            stage: 0,
            is_final: layer.is_final,
            is_silent: layer.is_silent,
            takes_features: layer.reach != Reach::Nothing,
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

    /// How it draws, in its document's word: `background`, `line`, `symbol`, `solid-line`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// False for a background, a raster, a hillshade and the like, which draw without features.
    pub fn takes_features(&self) -> bool {
        self.takes_features
    }

    /// The name of its data source.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// The tile layer that it draws, if it names one.
    pub fn source_layer(&self) -> Option<&str> {
        self.source_layer.as_deref()
    }

    /// The properties that it sets.
    pub fn properties(&self) -> &[CompiledProperty] {
        &self.properties
    }

    /// The property called `name`, if the layer sets it.
    pub fn property(&self, name: &str) -> Option<&CompiledProperty> {
        self.properties.iter().find(|property| property.name() == name)
    }

    /// What a layer of this kind has for the property `name` if it does not set it; `None` if its dialect states
    /// no such value.
    pub fn default_value(&self, name: &str) -> Option<&Value<'static>> {
        self.schema?.defaults.get(name)
    }

    /// The value of the property `name` for `feature`, or its [default](Self::default_value) if the layer does not
    /// set it. A layer that takes no features is asked with [`NoFeature`](crate::NoFeature).
    pub fn value_or_default<'a>(&'a self, name: &str, feature: &'a dyn Feature) -> Option<Value<'a>> {
        match self.property(name) {
            Some(property) => Some(property.evaluate(feature).value),
            None => self.default_value(name).map(Value::borrowed),
        }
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
