//! What can only be said of a run once all of its inputs have been seen.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use isogloss_core::printable;

use crate::feed::Feed;

/// How many names a warning lists.
const MAX_LISTED: usize = 30;

#[derive(Default)]
pub(super) struct Findings {
    /// Whether any feature was offered to a layer.
    pub(super) is_reached: bool,
    /// Source layers of the inputs that reach no layer.
    unreached: IndexSet<String>,
    /// The outlets that draw features of an input which no source names.
    pub(super) drawing_unclaimed: BTreeSet<usize>,
    /// For each input, how many of its features have no positions.
    shapeless: IndexMap<String, usize>,
}

impl Findings {
    pub(super) fn add_unreached(&mut self, source_layer: &str) {
        if !self.is_reached && self.unreached.len() < MAX_LISTED {
            self.unreached.insert(format!("{source_layer:.100}"));
        }
    }

    pub(super) fn add_shapeless(&mut self, input: &str, count: usize) {
        if count > 0 {
            *self.shapeless.entry(input.into()).or_default() += count;
        }
    }

    pub(super) fn add(&mut self, other: Findings) {
        self.is_reached |= other.is_reached;
        other.unreached.iter().for_each(|name| self.add_unreached(name));
        self.drawing_unclaimed.extend(other.drawing_unclaimed);
        other.shapeless.iter().for_each(|(input, count)| self.add_shapeless(input, *count));
    }

    pub(super) fn warnings(&self, feed: &Feed<'_>) -> impl Iterator<Item = String> {
        let shapeless = self.shapeless.iter().map(|(input, count)| match count {
            1 => format!("{input}: 1 feature has a null or empty geometry, so a renderer draws nothing for it"),
            _ => format!("{input}: {count} features have a null or empty geometry, so a renderer draws nothing for them"),
        });
        let unreached = (!self.is_reached && !self.unreached.is_empty()).then(|| {
            let drawn = match listed(feed.source_layers(&feed.everyone())) {
                names if names.is_empty() => "only GeoJSON".into(),
                names => names,
            };
            let found = listed(self.unreached.iter().map(String::as_str));
            format!("no feature reaches a layer of the style: the data has the source layers {found}, and the style draws {drawn}")
        });
        let names: Vec<_> =
            self.drawing_unclaimed.iter().filter_map(|&outlet| feed.outlets[outlet].source).collect();
        let unclaimed = (names.len() > 1).then(|| {
            let names = listed(names.iter().map(|source| &*source.name));
            format!("no source names the input, so it went to all, and several draw it: {names}; choose one with `--source`")
        });
        shapeless.chain(unreached).chain(unclaimed).map(|text| printable(&text).into())
    }
}

/// The first few distinct names.
pub(super) fn listed<'n>(names: impl Iterator<Item = &'n str>) -> String {
    crate::check::listed(names.collect::<IndexSet<_>>(), MAX_LISTED, "and")
}
