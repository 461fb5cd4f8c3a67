//! Where a style's features come from, and what is done to them on the way to its layers.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::{Layer, Reach};
use crate::analysis::one_of::{OneOf, compared_by};
use crate::build::{choose, is};
use crate::ir::{Expr, Op, Reads};
use crate::source::{Source, Span};
use crate::types::Type;
use crate::value::Value;

/// A source of data that a style declares. A layer names it in [`Layer::source`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DataSource {
    /// Its name.
    pub name: String,
    /// What it holds.
    pub kind: SourceKind,
    /// Its place in the document.
    pub span: Span,
    /// The text that `inline` and the spans of `filter` refer to.
    pub text: Source,
    /// The URLs or paths of its file, archive or index, or the templates of those of its tiles.
    pub addresses: Vec<String>,
    /// GeoJSON that is written in the document.
    pub inline: Option<Span>,
    /// Selects among the features of a collection before any layer sees them, at zoom 0.
    pub filter: Option<Expr>,
    /// Whether features are numbered, from 0, among those that `filter` selects.
    pub generates_ids: bool,
    /// Whether an id of text is read as the whole number that it begins with.
    pub has_numeric_ids: bool,
    /// Whether a missing id is unequal to null, as JavaScript's `undefined` is.
    pub has_undefined_ids: bool,
    /// The property that stands in for the id.
    pub promoted_id: Option<PromotedId>,
    /// Whether its addresses count rows of tiles from the south, if it says.
    pub counts_from_south: Option<bool>,
    /// The lowest level of its tiles. Nothing is drawn at a lower zoom.
    pub min_zoom: Option<f64>,
    /// The deepest level of its tiles, which serves all higher zooms.
    pub max_zoom: Option<f64>,
    /// West, south, east and north, in degrees. No tile outside them is used.
    pub bounds: Option<[f64; 4]>,
    /// The format of its tiles, `mvt` or `mlt`, if the document decides that.
    pub encoding: Option<String>,
    /// Properties that the renderer adds to some features, as it does to clusters.
    pub made_keys: Vec<String>,
    /// Its options that change the map but are not evaluated, each as a clause that says what is given instead.
    pub unevaluated: Vec<&'static str>,
}

/// What a [`DataSource`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceKind {
    /// GeoJSON.
    Features,
    /// Vector tiles.
    Tiles,
    /// Rasters, or anything else without features.
    Other,
}

/// Which property of a feature stands in for its id.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PromotedId {
    /// The key for all source layers.
    pub key: Option<String>,
    /// Otherwise, the key for each. In a source layer that has none, features have no id.
    pub keys: IndexMap<String, String>,
    /// The parts of a layer that still see the feature's own id: `filter`, or the names of properties.
    pub except: &'static [&'static str],
}

impl PromotedId {
    /// The key for the features of `source_layer`.
    pub fn key_in(&self, source_layer: Option<&str>) -> Option<&str> {
        self.key.as_ref().or_else(|| self.keys.get(source_layer?)).map(String::as_str)
    }

    /// The id of a feature in `source_layer`. A boolean counts as 0 or 1.
    pub fn expr(&self, source_layer: Option<&str>, span: Span) -> Expr {
        let Some(key) = self.key_in(source_layer) else { return Expr::literal(Value::Null, span) };
        let value = Expr::literal(key, span).then(Op::Property);
        choose(is(&value, Type::Boolean), value.clone().then(Op::ToNumber), value)
    }
}

impl DataSource {
    /// A source that says nothing of its data.
    pub fn new(name: impl Into<String>, kind: SourceKind, text: &Source, span: Span) -> DataSource {
        DataSource {
            name: name.into(),
            kind,
            span,
            text: text.clone(),
            addresses: Vec::new(),
            inline: None,
            filter: None,
            generates_ids: false,
            has_numeric_ids: false,
            has_undefined_ids: false,
            promoted_id: None,
            counts_from_south: None,
            min_zoom: None,
            max_zoom: None,
            bounds: None,
            encoding: None,
            made_keys: Vec::new(),
            unevaluated: Vec::new(),
        }
    }

    /// `layer`, which draws from this source, reading ids as the source gives them, as far as an expression can say that.
    #[inline]
    pub fn applied_to<'l>(&self, layer: &'l Layer) -> Cow<'l, Layer> {
        let changes_ids = self.has_undefined_ids || self.promoted_id.is_some();
        if !changes_ids || !layer.expressions().any(|expr| expr.reads().contains(Reads::ID)) {
            return Cow::Borrowed(layer);
        }
        let source_layer = if let Reach::SourceLayer(name) = &layer.reach { Some(&**name) } else { None };
        let mut changed = layer.clone();
        for (name, expr) in changed.parts_mut() {
            if self.has_undefined_ids {
                *expr = expr
                    .rewrite(&mut |node| if is_test_for_null_id(&node) { node.sibling(false) } else { node });
            }
            if let Some(promoted) = self.promoted_id.as_ref().filter(|it| !it.except.contains(&name)) {
                *expr = expr.rewrite(&mut |node| match node.op() {
                    Op::Id => promoted.expr(source_layer, node.span()),
                    _ => node,
                });
            }
        }
        Cow::Owned(changed)
    }
}

/// Whether `node` compares the id with null.
pub fn is_test_for_null_id(node: &Expr) -> bool {
    let is_test = |(input, constants): OneOf<'_>| *input.op() == Op::Id && constants == [Value::Null];
    *node.op() == Op::Equal && compared_by(node).is_some_and(is_test)
}
