//! Merging the values of a key that no filter tells apart.
//!
//! A thousand ranks that are only compared with 15 and 25 are three classes. Without this, their combinations with
//! other keys would leave nearly as many groups as features.

use super::block::{Block, Outcome};
use super::groups::{Column, Groups};
use super::plan::Node;
use super::table::FeatureTable;
use crate::analysis::keys::Use;
use crate::feature::Feature;
use crate::value::Value;

/// Merging pays only if it can spare many groups.
const MIN_ROWS: usize = if cfg!(test) { 16 } else { 512 };
const MIN_VALUES: usize = if cfg!(test) { 2 } else { 8 };

impl<T: FeatureTable> Block<'_, T> {
    /// The groups of rows for which every test of the plan has the same outcome.
    pub(super) fn filter_groups(&self) -> Groups {
        let inputs = &self.plan.filter_inputs;
        if inputs.is_opaque || self.rows < MIN_ROWS {
            return self.group(inputs, None);
        }
        let classes: Vec<_> = inputs.keys.iter().map(|&(key, usage)| self.classes(key, usage)).collect();
        let keys = inputs.keys.iter().zip(&classes).filter_map(|(&(key, usage), classes)| match classes {
            Some(cells) => Some(Column { cells, usage }),
            None => self.key_column(key, usage),
        });
        Groups::new(keys.chain(self.geometry_column(inputs)), None, self.rows)
    }

    /// For each row, the class of its value for `key`, unless that costs more than it is likely to save.
    fn classes(&self, key: usize, usage: Use) -> Option<Vec<u32>> {
        let tests = self.plan.lone_tests[key].as_ref().filter(|_| usage == Use::Value)?;
        let cells = self.key_column(key, usage)?.cells;
        let bound = cells.iter().fold(0, |bits, cell| bits | cell) as usize + 1;
        if bound <= MIN_VALUES || bound > 16 * self.rows {
            return None;
        }
        let mut table = vec![u32::MAX; bound];
        (0..).zip(cells).for_each(|(row, cell)| table[*cell as usize] = row);
        let rows: Vec<_> = table.iter().copied().filter(|row| *row != u32::MAX).collect();
        if rows.len() < MIN_VALUES || rows.len() * tests.len() > self.rows {
            return None;
        }
        let mut outcomes = vec![0; tests.len() * rows.len()];
        for (nth, &row) in rows.iter().enumerate() {
            let feature = Lone { value: self.value(cells[row as usize]), source_layer: self.source_layer() };
            for (position, &node) in tests.iter().enumerate() {
                if let Node::Test(test, _) = &self.plan.nodes[node] {
                    outcomes[position * rows.len() + nth] = Outcome::of(test, &feature) as u32;
                }
            }
        }
        let classes =
            Groups::new(outcomes.chunks(rows.len()).map(|cells| Column { cells, usage }), None, rows.len());
        rows.iter().zip(classes.of).for_each(|(&row, class)| table[cells[row as usize] as usize] = class);
        Some(cells.iter().map(|cell| table[*cell as usize]).collect())
    }
}

/// A feature for tests that all read one key, whose value is thus decoded once.
struct Lone<'a> {
    value: Option<Value<'a>>,
    source_layer: Option<&'a str>,
}

impl Feature for Lone<'_> {
    fn property(&self, _key: &str) -> Option<Value<'_>> {
        self.value.as_ref().map(Value::borrowed)
    }

    fn each_property(&self, _visit: &mut dyn FnMut(&str, Value<'_>)) {}

    fn source_layer(&self) -> Option<&str> {
        self.source_layer
    }
}
