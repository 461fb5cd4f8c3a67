//! A map of properties as a feature without geometry.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use indexmap::IndexMap;

use super::Feature;
use crate::value::Value;

macro_rules! as_properties {
    () => {
        fn property(&self, key: &str) -> Option<Value<'_>> {
            self.get(key).map(Into::into)
        }

        fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
            self.iter().for_each(|(key, value)| visit(key.borrow(), value.into()));
        }
    };
}

impl<K: Borrow<str> + Eq + Hash, V, S: BuildHasher> Feature for HashMap<K, V, S>
where
    for<'v> &'v V: Into<Value<'v>>,
{
    as_properties!();
}

impl<K: Borrow<str> + Eq + Hash, V, S: BuildHasher> Feature for IndexMap<K, V, S>
where
    for<'v> &'v V: Into<Value<'v>>,
{
    as_properties!();
}

impl<K: Borrow<str> + Ord, V> Feature for BTreeMap<K, V>
where
    for<'v> &'v V: Into<Value<'v>>,
{
    as_properties!();
}

impl Feature for serde_json::Map<String, serde_json::Value> {
    as_properties!();
}
