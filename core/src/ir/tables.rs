//! The indexed tables behind `match` and `lookup`.

use std::hash::{Hash, Hasher};

use indexmap::{Equivalent, IndexMap};
use ordered_float::OrderedFloat;
use rustc_hash::FxBuildHasher;

use crate::value::{Object, Value};

/// A value that selects an output of [`Op::Match`](super::Op::Match).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Label {
    /// A number.
    Number(OrderedFloat<f64>),
    /// A string.
    String(Box<str>),
}

impl Label {
    /// The label for a number or a string.
    pub fn from_value(value: &Value<'_>) -> Option<Label> {
        match value {
            Value::Number(number) => Some(Label::Number(OrderedFloat(*number))),
            Value::String(text) => Some(Label::String((**text).into())),
            _ => None,
        }
    }

    /// The value that has this label.
    pub fn to_value(&self) -> Value<'_> {
        match self {
            Label::Number(number) => Value::Number(number.0),
            Label::String(text) => Value::from(&**text),
        }
    }
}

impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Label::Number(number) => number.hash(state),
            Label::String(text) => text.hash(state),
        }
    }
}

/// Finds a string label without allocating one.
#[derive(Hash)]
struct Text<'a>(&'a str);

impl Equivalent<Label> for Text<'_> {
    fn equivalent(&self, label: &Label) -> bool {
        matches!(label, Label::String(text) if **text == *self.0)
    }
}

/// The labels of a match, each with the position of its output.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels {
    positions: IndexMap<Label, usize, FxBuildHasher>,
    outputs: usize,
}

impl Labels {
    /// A match with no outputs yet.
    pub fn new() -> Labels {
        Labels::default()
    }

    /// A match with no outputs yet, and room for `count` labels.
    pub fn with_capacity(count: usize) -> Labels {
        Labels { positions: IndexMap::with_capacity_and_hasher(count, FxBuildHasher), outputs: 0 }
    }

    /// Begins the labels of the next output.
    pub fn push_output(&mut self) {
        self.outputs += 1;
    }

    /// Gives the latest output a label. Returns false, and changes nothing, if an output has it already.
    pub fn insert(&mut self, label: Label) -> bool {
        self.outputs = self.outputs.max(1);
        let known = self.positions.len();
        self.positions.entry(label).or_insert(self.outputs - 1);
        self.positions.len() > known
    }

    /// The number of outputs, without the one for no match.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Each label with the position of its output, in the order given.
    pub fn iter(&self) -> impl Iterator<Item = (&Label, usize)> {
        self.positions.iter().map(|(label, position)| (label, *position))
    }

    /// The labels of each output.
    pub fn by_output(&self) -> Vec<Vec<&Label>> {
        let mut groups = vec![Vec::new(); self.outputs];
        self.iter().for_each(|(label, position)| groups[position].push(label));
        groups
    }

    /// The position of the output that `value` selects.
    #[inline]
    pub fn find(&self, value: &Value<'_>) -> Option<usize> {
        match value {
            Value::String(text) => self.positions.get(&Text(text)).copied(),
            Value::Number(number) => self.positions.get(&Label::Number(OrderedFloat(*number))).copied(),
            _ => None,
        }
    }
}

impl<G: IntoIterator<Item = Label>> FromIterator<G> for Labels {
    /// One group of labels for each output. A repeated label stays with its first output.
    fn from_iter<I: IntoIterator<Item = G>>(groups: I) -> Labels {
        let mut labels = Labels::new();
        for group in groups {
            labels.push_output();
            group.into_iter().for_each(|label| _ = labels.insert(label));
        }
        labels
    }
}

impl Hash for Labels {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.outputs, self.positions.len()).hash(state);
    }
}

/// The entries of [`Op::Lookup`](super::Op::Lookup), indexed by their set of keys and then by the keys' values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LookupTable {
    /// From the most keys to the fewest.
    groups: IndexMap<Vec<String>, IndexMap<Vec<Value<'static>>, Value<'static>, FxBuildHasher>>,
}

impl LookupTable {
    /// Each set of keys, from the most specific, with its entries: the keys' values and the result.
    pub fn groups(
        &self,
    ) -> impl Iterator<Item = (&[String], impl Iterator<Item = (&[Value<'static>], &Value<'static>)>)> {
        self.groups.iter().map(|(keys, entries)| (&keys[..], entries.iter().map(|(k, v)| (&k[..], v))))
    }

    pub(crate) fn find<'v>(&self, value_of: impl Fn(&str) -> Option<Value<'v>>) -> Option<&Value<'static>> {
        self.groups.iter().find_map(|(keys, entries)| {
            let values: Vec<_> = keys.iter().map(|key| value_of(key).map(as_key)).collect::<Option<_>>()?;
            entries.get(&values)
        })
    }
}

fn as_key(value: Value<'_>) -> Value<'static> {
    value.as_number().map_or_else(|| value.into_owned(), |number| Value::Number(number + 0.0))
}

impl FromIterator<(Object, Value<'static>)> for LookupTable {
    /// Entries as their keys and their result. Of two with the same keys the later wins.
    fn from_iter<I: IntoIterator<Item = (Object, Value<'static>)>>(entries: I) -> LookupTable {
        let mut table = LookupTable::default();
        for (mut keys, result) in entries {
            keys.sort_keys();
            let (names, values): (Vec<_>, Vec<_>) = keys.into_iter().map(|(k, v)| (k, as_key(v))).unzip();
            table.groups.entry(names).or_default().insert(values, result);
        }
        table.groups.sort_by(|a, _, b, _| b.len().cmp(&a.len()).then_with(|| a.cmp(b)));
        table
    }
}

impl Hash for LookupTable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.groups.keys().for_each(|keys| keys.hash(state));
    }
}
