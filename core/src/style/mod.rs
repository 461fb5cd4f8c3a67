//! A style in no dialect: layers, each with a filter and properties.

mod compiled;
mod data_source;
mod index;
mod layer;
mod passthrough;
mod property;
mod uses;
mod zoom;

use std::collections::HashMap;
use std::sync::Arc;

pub use self::compiled::CompiledStyle;
pub use self::data_source::{DataSource, PromotedId, SourceKind, is_test_for_null_id};
pub use self::layer::CompiledLayer;
pub use self::passthrough::{Carried, LazyPassthrough, Passthrough};
pub(crate) use self::property::Specialized;
pub use self::property::{CompiledProperty, Evaluated};
pub use self::uses::{Names, Uses};
pub use self::zoom::ZoomError;
use self::zoom::ZoomRange;
use crate::context::{Context, Input};
use crate::feature::NoFeature;
use crate::ir::Expr;
use crate::source::Span;
use crate::value::{Object, Value};

/// The layers of a style, theme or sheet, with what else its document holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StyleModel {
    /// The layers, in the document's order.
    pub layers: Vec<Layer>,
    /// The sources of data that it declares. Their JSON is in `passthrough` too, and that is what a writer carries over.
    pub sources: Vec<DataSource>,
    /// Values of the global state for a context that gives none.
    pub global_state: Object,
    /// The document's other keys. A null `layers` entry marks where the layers stood.
    pub passthrough: Passthrough,
    /// Values outside the layers that a conversion may need, each named by its path: `fog.color`. No feature reads
    /// them, and their JSON is in `passthrough` too.
    pub root_values: Vec<Property>,
    /// Inputs of the renderer that the style itself decides, for a context that gives none. They read no feature.
    pub inputs: Vec<(Input, Expr)>,
    /// The options that were given, and fixed at those values, as it was read.
    pub fixed_options: Object,
    /// How much of a document its text is.
    pub extent: Extent,
}

/// How much of a document a text is. In anything less than the whole, a layer needs no id and its source no declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// All of one.
    #[default]
    Document,
    /// A list of layers.
    Layers,
    /// One layer.
    Layer,
    /// The object of a layer's `paint` or `layout`.
    Properties,
}

impl StyleModel {
    /// `context` with the style's own global state and inputs, where it has none.
    pub fn completed(&self, context: &Context) -> Context {
        let mut completed = context.clone();
        for (key, default) in &self.global_state {
            completed.global_state.entry(key.clone()).or_insert_with(|| default.clone());
        }
        for (input, expr) in &self.inputs {
            if let Ok(value) = expr.evaluate(context, &NoFeature) {
                completed.inputs.entry(*input).or_insert_with(|| value.into_owned());
            }
        }
        completed
    }

    /// The declared sources by their names.
    pub fn sources_by_name(&self) -> HashMap<&str, &DataSource, rustc_hash::FxBuildHasher> {
        self.sources.iter().map(|source| (&*source.name, source)).collect()
    }

    /// The value outside the layers that has this path.
    pub fn root_value(&self, path: &str) -> Option<&Expr> {
        self.root_values.iter().find(|value| value.name == path).map(|value| &value.expr)
    }
}

/// Which features a layer is offered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// None: the layer is a background, a raster or the like.
    Nothing,
    /// Features that belong to no tile layer, such as those of GeoJSON.
    #[default]
    Unnamed,
    /// Features of the tile layer with this name.
    SourceLayer(String),
    /// All features.
    Everything,
}

impl Reach {
    /// Whether features of `source_layer` are offered.
    pub fn includes(&self, source_layer: Option<&str>) -> bool {
        match self {
            Reach::Nothing => false,
            Reach::Unnamed => source_layer.is_none(),
            Reach::SourceLayer(name) => source_layer == Some(name),
            Reach::Everything => true,
        }
    }
}

/// The zoom that an expression of a style sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ZoomRule {
    /// The camera's.
    #[default]
    Exact,
    /// The camera's, rounded down.
    Whole,
}

/// A rule that selects features and gives them values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layer {
    /// Its name.
    pub id: String,
    /// How it draws, in its document's word: `line`, `symbol`, `solid-line`.
    pub kind: String,
    /// What its dialect knows of layers of this kind.
    pub schema: Option<&'static LayerSchema>,
    /// The name of its data source.
    pub source: Option<String>,
    /// Which features it is offered.
    pub reach: Reach,
    /// The zoom at which it appears.
    pub min_zoom: Option<f64>,
    /// The zoom at which it is gone.
    pub max_zoom: Option<f64>,
    /// Hides the layer if it gives `"none"`. It reads no feature.
    pub visibility: Option<Expr>,
    /// Selects the features. A filter that fails, or gives no boolean, is false.
    pub filter: Option<Expr>,
    /// The zoom that the filter sees.
    pub filter_zoom: ZoomRule,
    /// The values that it gives, in the document's order.
    pub properties: Vec<Property>,
    /// Whether a feature that it selects is withheld from the layers after it, up to one of another source.
    pub is_final: bool,
    /// Whether it selects features without drawing them, which matters only if it is final.
    pub is_silent: bool,
    /// The layer's other keys.
    pub passthrough: LazyPassthrough,
    /// The text of the layer.
    pub span: Span,
}

impl Layer {
    /// A layer that selects every GeoJSON feature and gives it no values.
    pub fn new(id: impl Into<String>, kind: impl Into<String>, span: Span) -> Layer {
        Layer { id: id.into(), kind: kind.into(), span, ..Layer::default() }
    }

    /// Whether `zoom` lies in the layer's range.
    pub fn covers_zoom(&self, zoom: f64) -> bool {
        ZoomRange::of(self).contains(zoom)
    }

    /// Its filter, its visibility and the value of each of its properties.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.filter
            .iter()
            .chain(&self.visibility)
            .chain(self.properties.iter().map(|property| &property.expr))
    }

    /// Its [expressions](Layer::expressions), each with the name of its property, or `filter` or `visibility`.
    pub fn parts_mut(&mut self) -> impl Iterator<Item = (&str, &mut Expr)> {
        let own = [("filter", &mut self.filter), ("visibility", &mut self.visibility)];
        let own = own.into_iter().filter_map(|(name, expr)| Some((name, expr.as_mut()?)));
        own.chain(self.properties.iter_mut().map(|property| (&*property.name, &mut property.expr)))
    }

    /// Removes the property called `name`, and returns its value.
    pub fn take_property(&mut self, name: &str) -> Option<Expr> {
        let position = self.properties.iter().position(|property| property.name == name)?;
        Some(self.properties.remove(position).expr)
    }

    /// The property called `name`.
    pub fn property(&self, name: &str) -> Option<&Property> {
        self.properties.iter().find(|property| property.name == name)
    }
}

/// What a dialect knows of all layers of one kind.
#[derive(Clone)]
#[non_exhaustive]
pub struct LayerSchema {
    /// The value of each property that has one when it is not set.
    pub defaults: Object,
    /// Gives the expressions that name a layer's fonts, each as a name or an array of names.
    pub fonts: fn(&Layer) -> Vec<Expr>,
    /// Gives the expressions that name a layer's images as text. Those that give images as such need not be among them.
    pub images: fn(&Layer) -> Vec<Expr>,
    /// Gives the tests that a selected feature must also pass to be seen, where a layer's own values can hide it.
    pub shown_where: fn(&Layer) -> Vec<Expr>,
}

impl Default for LayerSchema {
    fn default() -> LayerSchema {
        let none = |_: &Layer| Vec::new();
        LayerSchema { defaults: Object::new(), fonts: none, images: none, shown_where: none }
    }
}

impl std::fmt::Debug for LayerSchema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("LayerSchema").finish_non_exhaustive()
    }
}

/// A value that a layer gives its features.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its name, such as `line-width`.
    pub name: std::borrow::Cow<'static, str>,
    /// Its value.
    pub expr: Expr,
    /// Stands in when the expression fails, or gives null or NaN.
    pub default: Value<'static>,
    /// The only words that it may be; anything else is a failure.
    pub allowed: Option<Arc<[String]>>,
    /// The zoom that the expression sees.
    pub zoom: ZoomRule,
}

impl Property {
    /// A property that sees the exact zoom and falls back to null.
    pub fn new(name: impl Into<std::borrow::Cow<'static, str>>, expr: Expr) -> Property {
        Property { name: name.into(), expr, default: Value::Null, allowed: None, zoom: ZoomRule::Exact }
    }
}
