//! What a layer's source does to a feature before the layer sees it.

use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{DataSource, Layer, SourceKind};
use isogloss_core::{Context, OwnedFeature, Value};

use super::flow::{self, Probe};
use super::pick::Provenance;
use super::trace::trace;
use crate::feed::{is_let_through, numeric_id, refusal};

impl Provenance {
    /// Why the feature does not get as far as `layer`.
    pub(super) fn barrier(
        &self,
        layer: &Layer,
        source: Option<&DataSource>,
        feature: &OwnedFeature,
        zoom: f64,
    ) -> Option<String> {
        if self.sources.as_ref().is_some_and(|names| !names.contains(&layer.source)) {
            return Some(format!(
                "its source `{}` has other data",
                layer.source.as_deref().unwrap_or_default()
            ));
        }
        let source = source?;
        match (&source.filter, source.kind) {
            (_, SourceKind::Tiles) => refusal(source, self.tile, Some(zoom)),
            (Some(filter), _) if !self.is_lone && !is_let_through(source, feature) => {
                let probe = Probe { context: &Context::default(), feature, budget: &flow::budget() };
                Some(format!(
                    "the filter of its source `{}` leaves it out: {}",
                    source.name,
                    trace(filter, &source.text, probe).deciding_clause()
                ))
            }
            _ => None,
        }
    }

    /// `layer`, reading the id that `source` gives the feature.
    pub(super) fn with_id(&self, layer: &Layer, source: &DataSource, feature: &OwnedFeature) -> Layer {
        let mut layer = source.applied_to(layer).into_owned();
        let generated =
            self.generated_ids.iter().find(|(name, _)| *name == source.name).map(|(_, id)| *id as f64);
        let read = feature
            .id
            .as_ref()
            .filter(|id| source.has_numeric_ids && id.as_number().is_none())
            .map(numeric_id);
        let Some(id) = generated.map(Some).or(read) else { return layer };
        for (_, expr) in layer.parts_mut().filter(|(_, expr)| expr.reads().contains(Reads::ID)) {
            *expr = expr.rewrite(&mut |node| match node.op() {
                // A bare constant would get no line in the explanation.
                Op::Id => Expr::new(
                    Op::Coalesce,
                    [node.sibling(id.map_or(Value::Null, Value::Number))],
                    node.span(),
                ),
                _ => node,
            });
        }
        layer
    }
}
