//! The features that one layer draws, with their values.

use std::borrow::Cow;

use super::Scope;
use super::block::Block;
use super::groups::Groups;
use super::plan::LayerPlan;
use super::table::FeatureTable;
use crate::style::{CompiledLayer, Evaluated};
use crate::value::Value;

/// Bounds the memory of a selection's values; the features past it make the next selection.
const MAX_VALUE_BYTES: usize = if cfg!(test) { 1 << 9 } else { 1 << 23 };

/// How many values of one property a selection has, at most. With few at a time, the memory of one selection serves
/// the next while it is still in the cache.
const MAX_VALUES: usize = if cfg!(test) { 12 } else { 2048 };

/// The features of a table that one layer draws, in their order, with the values that it gives them.
#[derive(Debug)]
pub struct Selection<'s> {
    pub(super) layer: &'s CompiledLayer,
    pub(super) drawn: Cow<'s, Drawn>,
    /// The properties that have changed since `drawn` was kept, each as its position and its values now.
    pub(super) moved: Vec<(usize, Shared)>,
}

/// A property's value for each group of features.
pub(super) type Shared = Vec<Evaluated<Value<'static>>>;

/// What a selection holds, apart from its layer.
#[derive(Clone, Debug)]
pub(super) struct Drawn {
    /// The table's index of row 0.
    start: usize,
    pub(super) rows: Vec<u32>,
    /// For each property that depends on the feature, its grouping and the value for each group.
    pub(super) varying: Vec<Option<(usize, Shared)>>,
    pub(super) groupings: Vec<Groups>,
    /// The number of features on which the filter failed, and the first such row.
    pub(super) filter_failures: Option<(usize, u32)>,
}

impl Drawn {
    /// Evaluates the layer's properties for as many of `rows` as fit in one selection, which is at least one.
    pub(super) fn new<T: FeatureTable>(
        block: &Block<'_, T>,
        layer: &CompiledLayer,
        planned: &LayerPlan,
        rows: &[u32],
        scope: Scope,
    ) -> Drawn {
        let is_needed = |&&(_, position): &&(usize, usize)| {
            scope == Scope::WholeZoom || layer.properties()[position].constant().is_none()
        };
        let (mut varying, mut groupings) = (Vec::new(), Vec::new());
        let mut fitting = rows.len();
        if fitting > 0 && planned.varying.iter().any(|it| is_needed(&it)) {
            varying.resize_with(layer.properties().len(), Default::default);
            let by_inputs = || {
                planned
                    .varying
                    .chunk_by(|a, b| a.0 == b.0)
                    .filter(|alike| alike.iter().any(|it| is_needed(&it)))
            };
            for alike in by_inputs() {
                let groups = block.group(&block.plan.inputs[alike[0].0], Some(&rows[..fitting]));
                fitting = groups.firsts.get(MAX_VALUES).map_or(fitting, |first| *first as usize);
                groupings.push(groups);
            }
            for (grouping, (alike, groups)) in by_inputs().zip(&groupings).enumerate() {
                let inputs = &block.plan.inputs[alike[0].0];
                for &(_, position) in alike.iter().filter(is_needed) {
                    let property = &layer.properties()[position];
                    let (mut values, mut bytes) = (Vec::with_capacity(groups.len().min(MAX_VALUES)), 0);
                    for first in groups.firsts.iter().map(|&first| first as usize) {
                        if first >= fitting || bytes > MAX_VALUE_BYTES / planned.varying.len() {
                            fitting = fitting.min(first);
                            break;
                        }
                        let evaluated =
                            block.with_feature(inputs, rows[first], |it| property.evaluate(it).into_owned());
                        bytes += evaluated.value.footprint();
                        values.push(evaluated);
                    }
                    varying[position] = Some((grouping, values));
                }
            }
        }
        let rows = rows[..fitting].to_vec();
        Drawn { start: block.start, rows, varying, groupings, filter_failures: None }
    }
}

impl<'s> Selection<'s> {
    /// The layer that draws the features.
    pub fn layer(&self) -> &'s CompiledLayer {
        self.layer
    }

    /// The number of features.
    pub fn len(&self) -> usize {
        self.drawn.rows.len()
    }

    /// Whether there are no features, in which case there are [errors](Self::errors) to tell of.
    pub fn is_empty(&self) -> bool {
        self.drawn.rows.is_empty()
    }

    /// Each feature with its values.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Match<'_>> {
        (0..self.len()).map(|nth| Match { selection: self, nth })
    }

    /// The values of each of the layer's [properties](CompiledLayer::properties), a column at a time.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Values<'_>> {
        (0..self.layer.properties().len()).map(|position| self.column(position))
    }

    fn column(&self, position: usize) -> Values<'_> {
        let property = &self.layer.properties()[position];
        if let Some(constant) = property.constant() {
            return Values { name: property.name(), distinct: std::slice::from_ref(constant), slots: &[] };
        }
        let varying = self.drawn.varying.get(position).and_then(Option::as_ref);
        let moved = self.moved.binary_search_by_key(&position, |moved| moved.0).map(|nth| &self.moved[nth].1);
        let distinct = moved.ok().or(varying.map(|(_, values)| values)).map_or(&[][..], Vec::as_slice);
        let slots =
            varying.map_or(&[][..], |(grouping, _)| &self.drawn.groupings[*grouping].of[..self.len()]);
        Values { name: property.name(), distinct, slots }
    }

    /// How often the filter failed, and so was false, or a value failed, and so fell back to its default.
    pub fn errors(&self) -> usize {
        let of_values = self.columns().map(|column| column.failures(self.len()).count());
        self.drawn.filter_failures.map_or(0, |(count, _)| count) + of_values.sum::<usize>()
    }

    /// The table's index of the first feature that counts among the [errors](Self::errors).
    /// [`CompiledLayer::selects`] and [`CompiledProperty::evaluate`](crate::style::CompiledProperty::evaluate) say why.
    pub fn first_failure(&self) -> Option<usize> {
        let of_values = self.columns().filter_map(|column| column.failures(self.len()).next());
        let rows =
            of_values.map(|nth| self.drawn.rows[nth]).chain(self.drawn.filter_failures.map(|(_, row)| row));
        rows.min().map(|row| self.drawn.start + row as usize)
    }
}

/// One property's values for the features of a [`Selection`]. Features with the same inputs share one.
#[derive(Clone, Copy, Debug)]
pub struct Values<'a> {
    name: &'a str,
    distinct: &'a [Evaluated<Value<'static>>],
    /// Empty if the property does not depend on the feature.
    slots: &'a [u32],
}

impl<'a> Values<'a> {
    /// The property's name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The shared values: prepare each once, and find a feature's by its [slot](Self::slot).
    pub fn shared(&self) -> &'a [Evaluated<Value<'static>>] {
        self.distinct
    }

    /// Where the value of the selection's `nth` feature stands among the [shared](Self::shared) ones.
    #[inline]
    pub fn slot(&self, nth: usize) -> usize {
        self.slots.get(nth).map_or(0, |slot| *slot as usize)
    }

    fn failures(self, features: usize) -> impl Iterator<Item = usize> {
        let suspects = if self.distinct.iter().any(|value| value.error.is_some()) { features } else { 0 };
        (0..suspects).filter(move |&nth| self.distinct[self.slot(nth)].error.is_some())
    }
}

/// A feature of a [`Selection`].
#[derive(Clone, Copy)]
pub struct Match<'a> {
    selection: &'a Selection<'a>,
    nth: usize,
}

impl<'a> Match<'a> {
    /// The feature's position in its table.
    #[inline]
    pub fn index(&self) -> usize {
        self.selection.drawn.start + self.selection.drawn.rows[self.nth] as usize
    }

    /// The name and value of each property of the layer.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (&'a str, &'a Value<'static>)> + use<'a> {
        let nth = self.nth;
        self.selection.columns().map(move |column| (column.name, &column.distinct[column.slot(nth)].value))
    }

    /// The value of the property called `name`, if the layer sets it.
    pub fn value(&self, name: &str) -> Option<&'a Value<'static>> {
        let position =
            self.selection.layer.properties().iter().position(|property| property.name() == name)?;
        let column = self.selection.column(position);
        Some(&column.distinct[column.slot(self.nth)].value)
    }

    /// The value of the property called `name`, or its [default](CompiledLayer::default_value) if the layer does not
    /// set it.
    pub fn value_or_default(&self, name: &str) -> Option<&'a Value<'static>> {
        self.value(name).or_else(|| self.selection.layer.default_value(name))
    }
}

impl std::fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Match {} ", self.index())?;
        f.debug_map().entries(self.values()).finish()
    }
}
