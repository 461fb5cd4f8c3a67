//! Finding the rows that agree in some columns.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::analysis::keys::Use;

/// Working room, which for the many small layers of a tile is on the stack.
type Scratch<T> = SmallVec<[T; 256]>;

pub(super) struct Column<'c> {
    pub(super) cells: &'c [u32],
    pub(super) usage: Use,
}

/// A partition of some items. Groups are numbered in the order of their first items.
#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    /// The group of each item.
    pub(super) of: Vec<u32>,
    /// The first item of each group.
    pub(super) firsts: Vec<u32>,
}

impl Groups {
    pub(super) fn singletons(count: usize) -> Groups {
        Groups { of: (0..count as u32).collect(), firsts: (0..count as u32).collect() }
    }

    /// Groups `count` items: the `rows` given, or else all rows of the columns.
    ///
    /// An item's cells are packed into one integer. When no more fit, the number of its group by the cells so
    /// far replaces them.
    pub(super) fn new<'c>(
        columns: impl Iterator<Item = Column<'c>>,
        rows: Option<&[u32]>,
        count: usize,
    ) -> Groups {
        let mut columns = columns.peekable();
        if count <= 1 || columns.peek().is_none() {
            return Groups { of: vec![0; count], firsts: vec![0; count.min(1)] };
        }
        let (mut packed, mut gathered) = (Scratch::<u64>::new(), Scratch::new());
        packed.resize(count, 0);
        gathered.resize(rows.map_or(0, <[u32]>::len), 0);
        let (packed, gathered, mut used) = (&mut packed[..], &mut gathered[..], 0);
        for Column { mut cells, usage } in columns {
            if let Some(rows) = rows {
                gathered.iter_mut().zip(rows).for_each(|(cell, &row)| *cell = cells[row as usize]);
                cells = gathered;
            }
            // Strictly ascending codes are all distinct. That is common, as a tile numbers values in order of first use.
            if usage == Use::Value && cells.is_sorted_by(|a, b| a < b) {
                return Groups::singletons(count);
            }
            let width = match (cells.iter().fold(0, |bits, cell| bits | cell), usage) {
                (0, _) => continue,
                (_, Use::Presence) => 1,
                (bits, Use::Value) => bits.ilog2() + 1,
            };
            if used + width > u64::BITS {
                let groups = Groups::of_equal(packed, used);
                packed.iter_mut().zip(groups.of).for_each(|(key, group)| *key = group.into());
                used = groups.firsts.len().ilog2() + 1;
            }
            let keys = packed.iter_mut().zip(cells);
            match usage {
                Use::Value => keys.for_each(|(key, cell)| *key |= u64::from(*cell) << used),
                Use::Presence => keys.for_each(|(key, cell)| *key |= u64::from(*cell != 0) << used),
            }
            used += width;
        }
        Groups::of_equal(packed, used)
    }

    /// Groups equal keys, of which only the lowest `bits` are used.
    fn of_equal(keys: &[u64], bits: u32) -> Groups {
        let mut firsts = Vec::with_capacity(keys.len().min(256));
        let mut begin = |item: usize| {
            firsts.push(item as u32);
            firsts.len() as u32 - 1
        };
        let items = keys.iter().enumerate();
        let of = if bits <= (keys.len().ilog2() + 4).max(8) {
            let mut groups = Scratch::new();
            groups.resize(1 << bits, u32::MAX);
            let groups = &mut groups[..];
            let group = |(item, key): (usize, &u64)| {
                let group = &mut groups[*key as usize];
                if *group == u32::MAX {
                    *group = begin(item);
                }
                *group
            };
            items.map(group).collect()
        } else {
            let mut groups = FxHashMap::with_capacity_and_hasher(keys.len(), FxBuildHasher);
            items.map(|(item, key)| *groups.entry(*key).or_insert_with(|| begin(item))).collect()
        };
        Groups { of, firsts }
    }

    pub(super) fn len(&self) -> usize {
        self.firsts.len()
    }
}

/// The items of each group.
pub(super) struct Members {
    /// Where each group begins in `items`, and where the last ends.
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Members {
    pub(super) fn new(groups: &Groups) -> Members {
        if groups.len() == 1 {
            let count = groups.of.len() as u32;
            return Members { starts: vec![0, count], items: (0..count).collect() };
        }
        let mut starts = vec![0; groups.len() + 1];
        groups.of.iter().for_each(|&group| starts[group as usize] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        let mut items = vec![0; groups.of.len()];
        for (item, &group) in groups.of.iter().enumerate().rev() {
            starts[group as usize] -= 1;
            items[starts[group as usize] as usize] = item as u32;
        }
        Members { starts, items }
    }

    /// The items of one group, in ascending order.
    pub(super) fn of(&self, group: usize) -> &[u32] {
        &self.items[self.starts[group] as usize..self.starts[group + 1] as usize]
    }

    /// The items of a set of groups, in ascending order.
    pub(super) fn of_all(&self, groups: &[u64]) -> Vec<u32> {
        match groups.iter().map(|word| word.count_ones() as usize).sum() {
            0 => Vec::new(),
            1 => ones(groups).next().map_or_else(Vec::new, |group| self.of(group).to_vec()),
            all if all + 1 == self.starts.len() => (0..self.items.len() as u32).collect(),
            _ => {
                let mut set: SmallVec<[u64; 32]> = smallvec![0; self.items.len().div_ceil(64)];
                let (set, mut count) = (&mut set[..], 0);
                for members in ones(groups).map(|group| self.of(group)) {
                    members.iter().for_each(|&item| set[item as usize / 64] |= 1 << (item % 64));
                    count += members.len();
                }
                let mut items = Vec::with_capacity(count);
                ones(set).for_each(|item| items.push(item as u32));
                items
            }
        }
    }
}

/// The positions of the bits that are set.
pub(super) fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, word)| bits(*word).map(move |bit| index * 64 + bit))
}

/// The positions of the bits that are set in one word.
pub(super) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_too_wide_for_one_integer_all_count() {
        let big = u32::MAX;
        let cells =
            [[big, 1, big, big, big], [big, big, big, 2, big], [big, big, 3, big, big], [5, 5, 5, 5, 6]];
        let usages = [Use::Value, Use::Value, Use::Value, Use::Presence];
        let columns = cells.iter().zip(usages).map(|(cells, usage)| Column { cells, usage });
        let groups = Groups::new(columns, None, 5);
        assert_eq!((groups.of, groups.firsts), (vec![0, 1, 2, 3, 0], vec![0, 1, 2, 3]));
    }
}
