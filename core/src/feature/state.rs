//! State that an application attaches to features by their identifiers.

use std::collections::HashMap;

use super::{Feature, forward};
use crate::batch::FeatureTable;
use crate::geometry::GeometryType;
use crate::value::{Object, Value};

/// The state of some features, such as `hover`, by their identifiers. Identifiers repeat between source layers, so
/// keep one of these for each.
///
/// As in MapLibre, the number 7 and the text `"7"` are one identifier.
#[derive(Clone, Debug, Default)]
pub struct FeatureStates {
    id_key: Option<String>,
    by_id: HashMap<String, Object>,
}

impl FeatureStates {
    /// No state yet, for features that have identifiers of their own.
    pub fn new() -> FeatureStates {
        FeatureStates::default()
    }

    /// No state yet, for features that are identified by their property `key`, as by a source's `promoteId`.
    pub fn by_property(key: impl Into<String>) -> FeatureStates {
        FeatureStates { id_key: Some(key.into()), by_id: HashMap::new() }
    }

    /// Sets one value of a feature's state.
    pub fn set<'v>(&mut self, id: impl Into<Value<'v>>, key: impl Into<String>, value: impl Into<Value<'v>>) {
        let state = self.by_id.entry(id.into().into_text().into_owned()).or_default();
        state.insert(key.into(), value.into().into_owned());
    }

    /// The state of a feature, if it has any.
    pub fn get<'v>(&self, id: impl Into<Value<'v>>) -> Option<&Object> {
        self.by_id.get(&*id.into().into_text())
    }

    /// Takes away all state of a feature.
    pub fn remove<'v>(&mut self, id: impl Into<Value<'v>>) -> Option<Object> {
        self.by_id.remove(&*id.into().into_text())
    }

    /// A [`Feature`] or a [`FeatureTable`] with this state laid over its own.
    pub fn on<'a, T: ?Sized>(&'a self, features: &'a T) -> WithStates<'a, &'a T> {
        WithStates { inner: features, states: self }
    }

    fn of(&self, feature: &impl Feature) -> Option<&Object> {
        if self.by_id.is_empty() {
            return None;
        }
        let id = self.id_key.as_ref().map_or_else(|| feature.id(), |key| feature.property(key));
        self.get(id.filter(|id| !id.is_null())?)
    }
}

/// A feature or a table of features with state. Made by [`FeatureStates::on`].
#[derive(Clone, Copy, Debug)]
pub struct WithStates<'a, T> {
    inner: T,
    states: &'a FeatureStates,
}

impl<F: Feature> Feature for WithStates<'_, F> {
    forward!(|this| this.inner, data source_layer);

    fn state(&self, key: &str) -> Option<Value<'_>> {
        let attached = self.states.of(&self.inner).and_then(|state| state.get(key));
        attached.map(Value::borrowed).or_else(|| self.inner.state(key))
    }
}

impl<T: FeatureTable> FeatureTable for WithStates<'_, &T> {
    type Error = T::Error;

    fn source_layer(&self) -> Option<&str> {
        self.inner.source_layer()
    }

    fn len(&self) -> usize {
        self.inner.len()
    }

    fn keys(&self) -> impl Iterator<Item = impl AsRef<[u8]>> {
        self.inner.keys()
    }

    fn omits(&self, key: &[u8]) -> bool {
        self.inner.omits(key)
    }

    #[inline(always)]
    fn value(&self, code: u32) -> Value<'_> {
        self.inner.value(code)
    }

    #[inline(always)]
    fn scan(&self, index: usize, visit: impl FnMut(u32, u32)) -> Result<GeometryType, T::Error> {
        self.inner.scan(index, visit)
    }

    fn feature(&self, index: usize) -> impl Feature {
        WithStates { inner: self.inner.feature(index), states: self.states }
    }
}
