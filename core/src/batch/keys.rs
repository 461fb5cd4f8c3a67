//! The keys that a plan reads.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A set of keys, each named by its position. It is asked about every key of every tile layer, and for each read of
/// a property, so most answers come from a key's length and ends, without hashing it.
#[derive(Clone, Debug)]
pub(super) struct Keys {
    all: IndexSet<Box<[u8]>, FxBuildHasher>,
    by_mark: [Marked; 256],
}

/// The keys that share one value of [`mark`].
#[derive(Clone, Copy, Debug)]
enum Marked {
    None,
    One(u8),
    Several,
}

/// A cheap hash, from a key's length and its first and last bytes.
#[inline]
fn mark(key: &[u8]) -> usize {
    let end = |byte: Option<&u8>| usize::from(byte.copied().unwrap_or(0));
    (key.len() * 37 + end(key.first()) * 11 + end(key.last())) % 256
}

impl Default for Keys {
    fn default() -> Keys {
        Keys { all: IndexSet::default(), by_mark: [Marked::None; 256] }
    }
}

impl Keys {
    pub(super) fn insert(&mut self, key: &[u8]) -> usize {
        self.position(key).unwrap_or_else(|| {
            let (position, _) = self.all.insert_full(key.into());
            let marked = &mut self.by_mark[mark(key)];
            *marked = match (*marked, u8::try_from(position)) {
                (Marked::None, Ok(position)) => Marked::One(position),
                _ => Marked::Several,
            };
            position
        })
    }

    #[inline]
    pub(super) fn position(&self, key: &[u8]) -> Option<usize> {
        match self.by_mark[mark(key)] {
            Marked::None => None,
            Marked::One(only) => Some(usize::from(only)).filter(|only| *self.all[*only] == *key),
            Marked::Several => self.all.get_index_of(key),
        }
    }

    /// The position of a key that is known to be in the set.
    #[inline(always)]
    pub(super) fn known_position(&self, key: &[u8]) -> Option<usize> {
        match self.by_mark[mark(key)] {
            Marked::One(only) => Some(only.into()),
            _ => self.all.get_index_of(key),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.all.iter().map(|key| &**key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_with_one_mark_and_keys_past_the_first_256_are_told_apart() {
        let names: Vec<_> = (0..600).map(|n| format!("k{n}")).chain([String::new()]).collect();
        let mut keys = Keys::default();
        for (position, name) in names.iter().enumerate() {
            assert_eq!(keys.position(name.as_bytes()), None);
            assert_eq!(keys.insert(name.as_bytes()), position);
        }
        for (position, name) in names.iter().enumerate() {
            let key = name.as_bytes();
            assert_eq!(
                [keys.position(key), keys.known_position(key), Some(keys.insert(key))],
                [Some(position); 3]
            );
        }
    }
}
