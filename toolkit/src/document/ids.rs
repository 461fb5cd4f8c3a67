//! The ids of layers, of which a style may have each only once.

use isogloss_core::style::Layer;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{NoteKind, Notes};

/// Numbers each id that an earlier layer has, as `roads-2`. `renamed` sees each such layer.
pub fn number_repeated_ids(layers: &mut [Layer], mut renamed: impl FnMut(&Layer)) {
    let mut taken: FxHashSet<_> = layers.iter().map(|layer| layer.id.clone()).collect();
    if taken.len() == layers.len() {
        return;
    }
    let mut last_numbers = FxHashMap::<String, usize>::default();
    for layer in layers {
        let (old, number) = (layer.id.clone(), last_numbers.entry(layer.id.clone()).or_default());
        *number += 1;
        if *number > 1 {
            while !taken.insert(format!("{old}-{number}")) {
                *number += 1;
            }
            layer.id = format!("{old}-{number}");
            renamed(layer);
        }
    }
}

pub(crate) fn mend_repeated_ids(layers: &mut [Layer], notes: &mut Notes) {
    number_repeated_ids(layers, |layer| {
        notes.about(Some(&layer.id), None);
        notes.add(
            NoteKind::Mend,
            layer.span,
            format!("an earlier layer has this id, so it is now: `{}`", layer.id),
        );
    });
}
