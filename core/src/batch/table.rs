//! Features whose keys and values are numbers into dictionaries.

use std::convert::Infallible;

use indexmap::IndexSet;

use super::keys::Keys;
use crate::feature::{Feature, forward};
use crate::geometry::GeometryType;
use crate::style::CompiledStyle;
use crate::value::Value;

/// The features of one source layer, with dictionary-coded properties, as a vector tile holds them.
///
/// Features that have the same code for a key are taken to have the same value. Equal values with different codes
/// cost time, but change no result.
pub trait FeatureTable {
    /// Why a feature cannot be read.
    type Error;

    /// The name of the tile layer, if the features belong to one.
    fn source_layer(&self) -> Option<&str>;

    /// The number of features.
    fn len(&self) -> usize;

    /// Whether there are no features.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The dictionary of keys, in UTF-8. A key's code is its position.
    fn keys(&self) -> impl Iterator<Item = impl AsRef<[u8]>>;

    /// Whether features may have `key` although [`keys`](Self::keys) leaves it out. What reads such a key is
    /// evaluated on each [`feature`](Self::feature), which is slower. A table that wraps another passes this on.
    fn omits(&self, _key: &[u8]) -> bool {
        false
    }

    /// The value of a code that [`scan`](Self::scan) gave.
    fn value(&self, code: u32) -> Value<'_>;

    /// Calls `visit` with the codes of each key and value of the feature at `index`, and gives its kind of geometry.
    /// Of two values for one key the later counts.
    fn scan(&self, index: usize, visit: impl FnMut(u32, u32)) -> Result<GeometryType, Self::Error>;

    /// The whole feature at `index`, for its identifier, its coordinates and whatever else a scan does not give.
    /// A style asks only for features that it has scanned.
    fn feature(&self, index: usize) -> impl Feature;
}

/// Features of any kind as a [`FeatureTable`]. Made by [`CompiledStyle::tabulate`].
#[derive(Debug)]
pub struct FeatureList<'a, F> {
    features: &'a [F],
    source_layer: Option<&'a str>,
    /// The keys that were looked for.
    wanted: Keys,
    /// Those of them that some feature has.
    keys: Vec<String>,
    /// In expressions an array or object equals only itself, so each gets a unique number, and thus its own code.
    values: IndexSet<(Value<'a>, usize)>,
    /// For each feature, a code for each key.
    codes: Vec<Option<u32>>,
}

impl CompiledStyle {
    /// Codes the properties of `features` that this style reads, so that it can [`select`](Self::select) among them
    /// as features of `source_layer`. Another style, or this one at another zoom, selects from the table just as
    /// rightly, but more slowly where it reads other keys.
    pub fn tabulate<'a, F: Feature>(
        &self,
        features: &'a [F],
        source_layer: Option<&'a str>,
    ) -> FeatureList<'a, F> {
        let wanted = self.plan(source_layer).keys.clone();
        let mut keys: Vec<_> = wanted.iter().map(|key| String::from_utf8_lossy(key).into_owned()).collect();
        keys.retain(|key| features.iter().any(|feature| feature.property(key).is_some()));
        let mut values = IndexSet::new();
        let cells = features.iter().flat_map(|feature| keys.iter().map(|key| feature.property(key)));
        let mut code = |value: Value<'a>| {
            let identity = if matches!(value, Value::Array(_) | Value::Object(_)) { values.len() } else { 0 };
            values.insert_full((value, identity)).0 as u32
        };
        let codes = cells.map(|value| value.map(&mut code)).collect();
        FeatureList { features, source_layer, wanted, keys, values, codes }
    }
}

impl<F: Feature> FeatureTable for FeatureList<'_, F> {
    type Error = Infallible;

    fn source_layer(&self) -> Option<&str> {
        self.source_layer
    }

    fn len(&self) -> usize {
        self.features.len()
    }

    fn keys(&self) -> impl Iterator<Item = impl AsRef<[u8]>> {
        self.keys.iter()
    }

    fn omits(&self, key: &[u8]) -> bool {
        self.wanted.position(key).is_none()
    }

    fn value(&self, code: u32) -> Value<'_> {
        self.values.get_index(code as usize).map_or(Value::Null, |(value, _)| value.borrowed())
    }

    fn scan(&self, index: usize, mut visit: impl FnMut(u32, u32)) -> Result<GeometryType, Infallible> {
        let codes = self.codes.iter().skip(index * self.keys.len()).take(self.keys.len());
        (0..).zip(codes).for_each(|(key, code)| code.iter().for_each(|code| visit(key, *code)));
        Ok(self.features[index].geometry_type())
    }

    fn feature(&self, index: usize) -> impl Feature {
        InLayer { feature: &self.features[index], source_layer: self.source_layer }
    }
}

/// A feature as a member of its table's source layer.
struct InLayer<'a, F> {
    feature: &'a F,
    source_layer: Option<&'a str>,
}

impl<F: Feature> Feature for InLayer<'_, F> {
    forward!(|this| this.feature, data state);

    fn source_layer(&self) -> Option<&str> {
        self.source_layer
    }
}
