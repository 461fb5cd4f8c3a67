//! A compiled style on a whole table of features, at a cost for each distinct input rather than for each feature.
//!
//! This is a plan on top of the evaluator, not a second one. The keys that the style reads are copied into columns
//! of codes (`block`), features that agree in them are grouped (`groups`, `coarsen`), the filters are run on sets of groups with
//! their common parts shared (`plan`, `filter`), and each value is evaluated once for each input (`selection`).

mod block;
mod coarsen;
mod filter;
mod groups;
mod kept;
mod keys;
mod plan;
mod selection;
mod table;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod zoom_tests;

use std::borrow::Cow;
use std::sync::Arc;

use self::block::Block;
use self::filter::Verdicts;
use self::groups::ones;
pub use self::kept::{KeptSelections, ResumeError};
pub(crate) use self::plan::Plan;
use self::selection::Drawn;
pub use self::selection::{Match, Selection, Values};
pub use self::table::{FeatureList, FeatureTable};
use crate::stack;
use crate::style::CompiledStyle;

impl CompiledStyle {
    /// What each layer draws of `table`, in the style's order. Layers with neither a match nor an error are left out.
    ///
    /// To bound memory, a layer's features may come in several selections if they have thousands of distinct values.
    /// If a feature cannot be read, the error is the last item.
    pub fn select<'s, 't, T: FeatureTable>(
        &'s self,
        table: &'t T,
    ) -> impl Iterator<Item = Result<Selection<'s>, T::Error>> + use<'s, 't, T> {
        let mut selections = Selections::new(self, table, Scope::ExactZoom);
        std::iter::from_fn(move || selections.next().transpose())
    }

    /// A test for the keys that [`select`](Self::select) may read in `source_layer`, so that a table can leave the
    /// others undecoded. `None` if it selects nothing there.
    pub fn key_test(&self, source_layer: Option<&str>) -> Option<impl Fn(&str) -> bool + use<>> {
        let plan = Some(self.plan(source_layer)).filter(|plan| !plan.layers.is_empty())?;
        Some(move |key: &str| plan.reads_other_keys || plan.keys.position(key.as_bytes()).is_some())
    }
}

/// The zooms that selections are made for.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    ExactZoom,
    /// Also the layers that show, and the values that depend on the feature, only elsewhere in the whole zoom.
    WholeZoom,
}

struct Selections<'s, 't, T> {
    scope: Scope,
    style: &'s CompiledStyle,
    table: &'t T,
    plan: Arc<Plan>,
    next_row: usize,
    pass: Option<Pass<'t, T>>,
}

/// The progress through the layers for one block.
struct Pass<'t, T> {
    block: Block<'t, T>,
    verdicts: Verdicts,
    next_layer: usize,
    /// The rows that the current layer, the one before `next_layer`, selects.
    rows: Vec<u32>,
    /// How many of them are in selections already.
    given: usize,
    /// How many of them the next selection is offered. Grouping far more than fit would be wasted work.
    window: usize,
}

impl<'s, 't, T: FeatureTable> Selections<'s, 't, T> {
    fn new(style: &'s CompiledStyle, table: &'t T, scope: Scope) -> Self {
        let source_layer = table.source_layer();
        let mut plan = style.plan(source_layer);
        if plan.keys.iter().any(|key| table.omits(key)) {
            plan = Arc::new(Plan::new(style.reached_by(source_layer), Some(source_layer), &|key| {
                table.omits(key)
            }));
        }
        Selections { scope, style, table, plan, next_row: 0, pass: None }
    }

    fn next(&mut self) -> Result<Option<Selection<'s>>, T::Error> {
        loop {
            if let Some(selection) = self.pass.as_mut().and_then(|pass| pass.next(self.style, self.scope)) {
                return Ok(Some(selection));
            }
            self.pass = None;
            let start = std::mem::replace(&mut self.next_row, usize::MAX);
            if start >= self.table.len() || self.plan.layers.is_empty() {
                return Ok(None);
            }
            let block = Block::read(self.table, self.plan.clone(), start)?;
            let verdicts =
                stack::with_levels(self.plan.depth, || Verdicts::new(&block, self.style, self.scope));
            self.next_row = start + block.rows;
            self.pass = Some(Pass { block, verdicts, next_layer: 0, rows: Vec::new(), given: 0, window: 0 });
        }
    }
}

impl<T: FeatureTable> Pass<'_, T> {
    fn next<'s>(&mut self, style: &'s CompiledStyle, scope: Scope) -> Option<Selection<'s>> {
        let (layers, members) = (&self.block.plan.layers, &self.verdicts.members);
        let mut failures = None;
        while self.given == self.rows.len() && failures.is_none() {
            layers.get(self.next_layer)?;
            let (selected, failed) = self.verdicts.of_layer(self.next_layer);
            let count = ones(failed).map(|group| members.of(group).len()).sum();
            failures = ones(failed).next().map(|group| (count, members.of(group)[0]));
            (self.rows, self.given, self.window) = (members.of_all(selected), 0, usize::MAX);
            self.next_layer += 1;
        }
        let planned = &layers[self.next_layer - 1];
        let layer = style.layer_at(planned.slot);
        let rest = &self.rows[self.given..];
        let mut drawn = Drawn::new(&self.block, layer, planned, &rest[..rest.len().min(self.window)], scope);
        (self.given, self.window) = (self.given + drawn.rows.len(), 2 * drawn.rows.len());
        drawn.filter_failures = failures;
        Some(Selection { layer, drawn: Cow::Owned(drawn), moved: Vec::new() })
    }
}
