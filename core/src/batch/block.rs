//! A run of a table's features, with a column of codes for each key that is read.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::groups::{Column, Groups};
use super::plan::{Inputs, Plan};
use super::table::FeatureTable;
use crate::analysis::keys::Use;
use crate::feature::Feature;
use crate::geometry::GeometryType;
use crate::style::Specialized;
use crate::value::Value;

/// Bounds the memory of a block: its rows times its columns and layers.
const MAX_CELLS: usize = if cfg!(test) { 1 << 12 } else { 1 << 22 };

/// The column that takes the keys that nothing reads, so that a scan need not branch on them.
const UNREAD: usize = 0;
const GEOMETRY_TYPE: usize = 1;

/// How a test came out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    No,
    Yes,
    Failed,
}

impl Outcome {
    #[inline]
    pub(super) fn of(test: &Specialized, feature: &dyn Feature) -> Outcome {
        match test.expr.test(&test.context, feature) {
            Ok(false) => Outcome::No,
            Ok(true) => Outcome::Yes,
            Err(_) => Outcome::Failed,
        }
    }
}

pub(super) struct Block<'a, T> {
    table: &'a T,
    pub(super) plan: Arc<Plan>,
    /// The table's index of the first row.
    pub(super) start: usize,
    pub(super) rows: usize,
    /// For each key of the plan, its column, or `UNREAD` if the table lacks it.
    columns: SmallVec<[usize; 24]>,
    /// Column after column. A cell is 0 where the feature lacks the key, and otherwise one more than the code.
    cells: Vec<u32>,
}

impl<'a, T: FeatureTable> Block<'a, T> {
    /// Reads as many features from `start` on as fit in a block.
    #[inline(never)]
    pub(super) fn read(table: &'a T, plan: Arc<Plan>, start: usize) -> Result<Self, T::Error> {
        let (mut columns, mut width): (SmallVec<_>, _) =
            (smallvec![UNREAD; plan.keys.len()], GEOMETRY_TYPE + 1);
        let mut column_of = |key: &[u8]| {
            let column = &mut columns[plan.keys.position(key)?];
            if *column == UNREAD {
                (*column, width) = (width, width + 1);
            }
            Some(*column)
        };
        let mut offsets: Vec<_> = table.keys().map(|key| column_of(key.as_ref()).unwrap_or(UNREAD)).collect();
        let rows = (table.len() - start).min(MAX_CELLS.div_ceil(width + plan.layers.len() / 32 + 16));
        offsets.iter_mut().for_each(|column| *column *= rows);

        let mut cells = vec![0; width * rows];
        for row in 0..rows {
            let (cells, offsets) = (&mut cells[row..], &offsets[..]);
            let geometry_type = table.scan(start + row, |key, code| {
                if let Some(&offset) = offsets.get(key as usize) {
                    cells[offset] = code.wrapping_add(1);
                }
            })?;
            cells[GEOMETRY_TYPE * rows] = geometry_type as u32;
        }
        Ok(Block { table, plan, start, rows, columns, cells })
    }

    fn column(&self, column: usize, usage: Use) -> Option<Column<'_>> {
        (column != UNREAD).then(|| Column { cells: &self.cells[column * self.rows..][..self.rows], usage })
    }

    /// The column of a key of the plan, unless the table lacks the key.
    pub(super) fn key_column(&self, key: usize, usage: Use) -> Option<Column<'_>> {
        self.column(self.columns[key], usage)
    }

    /// The column of geometry types, if `inputs` has them.
    pub(super) fn geometry_column(&self, inputs: &Inputs) -> Option<Column<'_>> {
        self.column(GEOMETRY_TYPE, Use::Value).filter(|_| inputs.geometry_type)
    }

    /// Sorts `rows`, or all rows, into groups that agree in `inputs`.
    pub(super) fn group(&self, inputs: &Inputs, rows: Option<&[u32]>) -> Groups {
        let count = rows.map_or(self.rows, <[u32]>::len);
        if inputs.is_opaque {
            return Groups::singletons(count);
        }
        let keys = inputs.keys.iter().filter_map(|&(key, usage)| self.key_column(key, usage));
        Groups::new(keys.chain(self.geometry_column(inputs)), rows, count)
    }

    /// Evaluates a test with the plan's `inputs` on one row.
    #[inline]
    pub(super) fn test(&self, test: &Specialized, inputs: usize, row: u32) -> Outcome {
        self.with_feature(&self.plan.inputs[inputs], row, |feature| Outcome::of(test, feature))
    }

    /// The value that a cell stands for.
    #[inline(always)]
    pub(super) fn value(&self, cell: u32) -> Option<Value<'a>> {
        Some(self.table.value(cell.checked_sub(1)?))
    }

    pub(super) fn source_layer(&self) -> Option<&'a str> {
        self.table.source_layer()
    }

    /// Calls `evaluate` with a feature that has the `inputs` of `row`.
    #[inline]
    pub(super) fn with_feature<R>(
        &self,
        inputs: &Inputs,
        row: u32,
        evaluate: impl FnOnce(&dyn Feature) -> R,
    ) -> R {
        let row = row as usize;
        if inputs.is_opaque {
            evaluate(&self.table.feature(self.start + row))
        } else {
            evaluate(&Row { block: self, row })
        }
    }
}

/// A feature as far as its cells show it. It is asked only for keys of the plan.
struct Row<'b, T> {
    block: &'b Block<'b, T>,
    row: usize,
}

impl<T> Row<'_, T> {
    #[inline(always)]
    fn cell(&self, key: &str) -> u32 {
        let Block { plan, columns, cells, rows, .. } = self.block;
        let column = plan
            .keys
            .known_position(key.as_bytes())
            .map(|key| columns[key])
            .filter(|column| *column != UNREAD);
        column.map_or(0, |column| cells[column * rows + self.row])
    }
}

impl<T: FeatureTable> Feature for Row<'_, T> {
    fn property(&self, key: &str) -> Option<Value<'_>> {
        self.block.value(self.cell(key))
    }

    fn has_property(&self, key: &str) -> bool {
        self.cell(key) != 0
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.block.table.feature(self.block.start + self.row).each_property(visit);
    }

    fn geometry_type(&self) -> GeometryType {
        GeometryType::ALL[self.block.cells[GEOMETRY_TYPE * self.block.rows + self.row] as usize]
    }

    fn source_layer(&self) -> Option<&str> {
        self.block.source_layer()
    }
}
