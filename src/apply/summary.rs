//! How many features each layer draws.

use std::fmt;

use isogloss_core::batch::{FeatureTable, Selection};
use isogloss_core::style::Layer;
use isogloss_core::{EvalError, printable};
use serde_json::json;

/// The counts of a run. It displays as a table of the layers that draw anything or fail.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The features that were read.
    pub features: u64,
    /// The layers of the style, in its order.
    pub layers: Vec<LayerSummary>,
    /// The files, tiles and GeoJSON features that could not be read.
    pub unreadable: u64,
}

/// The counts of one layer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayerSummary {
    /// The layer's name.
    pub id: String,
    /// The features that it draws.
    pub matches: u64,
    /// How often its filter failed, and so was false, or a value failed, and so fell back to its default.
    pub errors: u64,
    /// The first such failure, with the name of the property that failed, or `filter`.
    pub first_error: Option<(String, EvalError)>,
}

/// What one selection adds to the counts of the style's layer at `index`.
pub(super) struct Tally {
    index: usize,
    matches: usize,
    errors: usize,
    first_error: Option<(String, EvalError)>,
}

impl Tally {
    pub(super) fn new(selection: &Selection<'_>, table: &impl FeatureTable) -> Tally {
        let (layer, errors) = (selection.layer(), selection.errors());
        let first_error = (errors > 0).then(|| selection.first_failure()).flatten().and_then(|index| {
            let feature = table.feature(index);
            let of_filter = layer.selects(&feature).error.map(|error| ("filter".to_owned(), error));
            let mut properties = layer.properties().iter();
            of_filter
                .or_else(|| properties.find_map(|p| p.evaluate(&feature).error.map(|e| (p.name().into(), e))))
        });
        Tally { index: layer.index(), matches: selection.len(), errors, first_error }
    }
}

impl Summary {
    pub(super) fn new(layers: &[Layer]) -> Summary {
        let empty = |layer: &Layer| LayerSummary { id: layer.id.clone(), ..LayerSummary::default() };
        Summary { layers: layers.iter().map(empty).collect(), ..Summary::default() }
    }

    pub(super) fn add(&mut self, tally: Tally) {
        let layer = &mut self.layers[tally.index];
        layer.matches += tally.matches as u64;
        layer.errors += tally.errors as u64;
        layer.first_error = layer.first_error.take().or(tally.first_error);
    }

    /// The matches of all layers.
    pub fn matches(&self) -> u64 {
        self.layers.iter().map(|layer| layer.matches).sum()
    }

    /// The errors of all layers.
    pub fn errors(&self) -> u64 {
        self.layers.iter().map(|layer| layer.errors).sum()
    }

    /// `{"features", "matches", "layers": [{"layer", "matches", "errors"}]}`, with every layer.
    pub fn to_json(&self) -> serde_json::Value {
        let layer = |it: &LayerSummary| json!({"layer": it.id, "matches": it.matches, "errors": it.errors});
        let layers: Vec<_> = self.layers.iter().map(layer).collect();
        json!({"features": self.features, "matches": self.matches(), "layers": layers})
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let active: Vec<_> = self.layers.iter().filter(|layer| layer.matches + layer.errors > 0).collect();
        let longest = active.iter().map(|layer| printable(&layer.id).chars().count()).max();
        let width = longest.unwrap_or(0).clamp("layer".len(), 60);
        writeln!(f, "{:width$}  {:>9}  {:>7}", "layer", "matches", "errors")?;
        for layer in &active {
            write!(f, "{:width$}  {:>9}  {:>7}", printable(&layer.id), layer.matches, layer.errors)?;
            if let Some((part, error)) = &layer.first_error {
                write!(f, "  {}", printable(&format!("{part}: {error}")))?;
            }
            writeln!(f)?;
        }
        writeln!(f, "{:width$}  {:>9}  {:>7}", "total", self.matches(), self.errors())?;
        let drawing = active.iter().filter(|layer| layer.matches > 0).count();
        write!(f, "\nfeatures: {}; layers that draw any: {drawing} of {}", self.features, self.layers.len())
    }
}
