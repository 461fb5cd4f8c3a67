//! Selections that outlive their table, and follow the style as it moves within a whole zoom.

use std::borrow::Cow;
use std::sync::Arc;

use super::selection::{Drawn, Shared};
use super::{FeatureTable, Pass, Scope, Selection, Selections};
use crate::analysis::keys::each_key_read;
use crate::context::Context;
use crate::feature::{Feature, NoFeature, OwnedFeature};
use crate::ir::{Expr, Op, Reads};
use crate::style::{CompiledLayer, CompiledProperty, CompiledStyle, Specialized};
use crate::value::Value;

/// What a style draws of one table, for every zoom of a whole zoom. Made by [`CompiledStyle::keep`].
///
/// It borrows neither the style nor the table, so it can be stored with a tile, or sent to another thread.
#[derive(Clone, Debug)]
pub struct KeptSelections {
    /// Identifies the compiled style and its clones.
    whole: Arc<Context>,
    /// The zoom that they were made at, if a final layer makes them depend on which other layers show.
    shown_at: Option<f64>,
    /// The filters that follow fractions of a zoom, each as its layer's slot and what it was.
    filters: Vec<(usize, Specialized)>,
    /// The values that follow them and have no samples: the slot, the property's position, and what it was.
    unsampled: Vec<(usize, usize, Specialized)>,
    parts: Vec<Part>,
}

/// One selection.
#[derive(Clone, Debug)]
struct Part {
    slot: usize,
    drawn: Drawn,
    /// Ordered by position.
    sampled: Vec<Sampled>,
}

/// A property that reads both the zoom and the feature, with what it reads of one feature of each group.
#[derive(Clone, Debug)]
struct Sampled {
    position: usize,
    was: Specialized,
    samples: Vec<OwnedFeature>,
}

/// Why kept selections do not hold for a style as it is now. [Keep](CompiledStyle::keep) them again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResumeError {
    /// They were kept by a style that was compiled separately, perhaps for another zoom or context.
    #[error("the selections were kept by another compiled style; keep them again with this one")]
    OtherStyle,
    /// Other features may be drawn now: a filter that sees the exact zoom has changed, or a layer has come or gone
    /// where rules withhold features from later ones.
    #[error("other features may be drawn at this zoom; keep the selections again")]
    OtherFeatures,
    /// A value has changed that reads a computed key or all properties, which only the table can answer.
    #[error("a value that reads a computed key has changed with the zoom; keep the selections again")]
    NeedsTable,
}

impl CompiledStyle {
    /// As [`select`](Self::select), but in a form that can be stored, and [resumed](Self::resume) after each
    /// [move](Self::set_zoom). All selections are in memory at once.
    pub fn keep<T: FeatureTable>(&self, table: &T) -> Result<KeptSelections, T::Error> {
        let layers = || self.reached_by(table.source_layer());
        let moving = layers().filter(|(_, layer)| layer.moving_filter.is_some());
        let mut kept = KeptSelections {
            whole: self.whole.clone(),
            shown_at: layers().any(|(_, layer)| layer.is_final).then_some(self.zoom()),
            filters: moving.filter_map(|(slot, layer)| Some((slot, layer.filter.clone()?))).collect(),
            unsampled: Vec::new(),
            parts: Vec::new(),
        };
        let mut selections = Selections::new(self, table, Scope::WholeZoom);
        while let Some(Selection { layer, drawn, .. }) = selections.next()?
            && let Some(pass) = &selections.pass
        {
            kept.add(pass, layer, drawn.into_owned());
        }
        Ok(kept)
    }

    /// What [`select`](Self::select) would give now for the table that `kept` was made from. No filter runs, and only
    /// the values that read both the zoom and the feature are evaluated, once for each distinct input.
    pub fn resume<'s>(
        &'s self,
        kept: &'s KeptSelections,
    ) -> Result<impl Iterator<Item = Selection<'s>> + use<'s>, ResumeError> {
        if !Arc::ptr_eq(&self.whole, &kept.whole) {
            return Err(ResumeError::OtherStyle);
        }
        let filter_differs = |(slot, was): &(usize, Specialized)| {
            self.active_at(*slot).is_some_and(|layer| layer.filter.as_ref() != Some(was))
        };
        if kept.filters.iter().any(filter_differs)
            || kept.shown_at.is_some_and(|zoom| !self.shows_the_same_at(zoom))
        {
            return Err(ResumeError::OtherFeatures);
        }
        let value_differs = |(slot, position, was): &(usize, usize, Specialized)| {
            self.active_at(*slot).is_some_and(|layer| has_changed(&layer.properties()[*position], was))
        };
        if kept.unsampled.iter().any(value_differs) {
            return Err(ResumeError::NeedsTable);
        }
        Ok(kept.parts.iter().filter_map(|part| {
            let layer = self.active_at(part.slot)?;
            Some(Selection { layer, drawn: Cow::Borrowed(&part.drawn), moved: part.moved_values(layer) })
        }))
    }
}

/// Whether values that were made from `was` have to be made again. A constant is read from the property itself.
fn has_changed(property: &CompiledProperty, was: &Specialized) -> bool {
    property.constant().is_none() && property.value != *was
}

impl KeptSelections {
    fn add<T: FeatureTable>(&mut self, pass: &Pass<'_, T>, layer: &CompiledLayer, drawn: Drawn) {
        let planned = &pass.block.plan.layers[pass.next_layer - 1];
        let mut sampled = Vec::new();
        for &(inputs, position) in &planned.varying {
            let property = &layer.properties()[position];
            let reading = property.moving.as_ref().and_then(|_| property.varying());
            let (Some(reading), Some(Some((grouping, _)))) = (reading, drawn.varying.get(position)) else {
                continue;
            };
            let was = property.value.clone();
            let Some(sampler) = Sampler::new(&reading) else {
                self.unsampled.push((planned.slot, position, was));
                continue;
            };
            let inputs = &pass.block.plan.inputs[inputs];
            let rows =
                drawn.groupings[*grouping].firsts.iter().map_while(|first| drawn.rows.get(*first as usize));
            let samples =
                rows.map(|row| pass.block.with_feature(inputs, *row, |it| sampler.copy(it))).collect();
            sampled.push(Sampled { position, was, samples });
        }
        sampled.sort_unstable_by_key(|sampled| sampled.position);
        self.parts.push(Part { slot: planned.slot, drawn, sampled });
    }
}

impl Part {
    fn moved_values(&self, layer: &CompiledLayer) -> Vec<(usize, Shared)> {
        let (mut moved, mut sampled) = (Vec::new(), self.sampled.iter().peekable());
        for (position, property) in layer.properties().iter().enumerate() {
            let evaluate = |feature: &dyn Feature| property.evaluate(feature).into_owned();
            match sampled.next_if(|sampled| sampled.position == position) {
                Some(Sampled { was, samples, .. }) if has_changed(property, was) => {
                    moved.push((position, samples.iter().map(|sample| evaluate(sample)).collect()));
                }
                // It reads no feature and was constant when it was kept, but fails or is large at this zoom.
                None if property.constant().is_none()
                    && !self.drawn.rows.is_empty()
                    && self.drawn.varying.get(position).is_none_or(Option::is_none) =>
                {
                    moved.push((position, vec![evaluate(&NoFeature)]));
                }
                _ => {}
            }
        }
        moved
    }
}

/// Copies as much of a feature as an expression reads.
struct Sampler<'e> {
    reads: Reads,
    keys: Vec<&'e str>,
    state_keys: Vec<&'e str>,
}

impl<'e> Sampler<'e> {
    /// `None` if the keys that `expr` reads cannot be listed.
    fn new(expr: &'e Expr) -> Option<Sampler<'e>> {
        let (mut keys, mut state_keys) = (Vec::new(), Vec::new());
        if !each_key_read(expr, |key, _, _| keys.push(key)) {
            return None;
        }
        keys.sort_unstable();
        keys.dedup();
        if expr.reads().contains(Reads::FEATURE_STATE) {
            expr.walk(&mut |node| {
                state_keys.extend(node.args().iter().filter(|_| *node.op() == Op::FeatureState))
            });
        }
        let state_keys = state_keys.into_iter().map(Expr::as_str).collect::<Option<_>>()?;
        Some(Sampler { reads: expr.reads(), keys, state_keys })
    }

    fn copy(&self, feature: &dyn Feature) -> OwnedFeature {
        let member = |key: &str, value: Option<Value<'_>>| Some((key.to_owned(), value?.into_owned()));
        let reads = |part| self.reads.contains(part).then_some(feature);
        OwnedFeature {
            properties: self.keys.iter().filter_map(|key| member(key, feature.property(key))).collect(),
            id: reads(Reads::ID).and_then(Feature::id).map(Value::into_owned),
            geometry_type: feature.geometry_type(),
            geometry: reads(Reads::GEOMETRY).and_then(Feature::geometry).map(Cow::into_owned),
            state: self.state_keys.iter().filter_map(|key| member(key, feature.state(key))).collect(),
            source_layer: reads(Reads::SOURCE_LAYER).and_then(Feature::source_layer).map(String::from),
        }
    }
}
