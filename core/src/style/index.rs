//! Ruling out layers for one feature without running their filters.
//!
//! Most filters begin by demanding that `class`, or the like, be one of a few values. Looking a feature's `class`
//! up once leaves a handful of a hundred road layers.

use indexmap::IndexMap;

use crate::analysis::one_of::{OneOf, required_by};
use crate::context::Context;
use crate::feature::Feature;
use crate::ir::{Expr, Label, Labels, Op};

/// How many subjects (a key, the geometry type or the source layer) are looked up for a feature, at most.
const MAX_SUBJECTS: usize = 3;

/// A look-up costs about as much as this many filters.
const MIN_LAYERS: usize = if cfg!(test) { 1 } else { 4 };

/// Bounds the memory of one subject's table.
const MAX_WORDS: usize = 1 << 20;

/// Sets of layers, by what their filters demand.
#[derive(Clone, Debug)]
pub(super) struct Index {
    layers: usize,
    subjects: Vec<Subject>,
    /// Subjects read only the feature, so any context will do.
    context: Context,
}

#[derive(Clone, Debug)]
struct Subject {
    expr: Expr,
    labels: Labels,
    /// For each label, and then for any other value, the set of layers that it leaves possible.
    possible: Vec<u64>,
}

impl Index {
    pub(super) fn new<'e>(filters: impl ExactSizeIterator<Item = Option<&'e Expr>>) -> Index {
        let layers = filters.len();
        let mut by_subject: IndexMap<&Expr, Vec<(usize, Vec<Label>)>> = IndexMap::new();
        for (layer, filter) in filters.enumerate() {
            for (subject, labels) in filter.into_iter().flat_map(required_by).filter_map(indexable) {
                let demanding = by_subject.entry(subject).or_default();
                if demanding.last().is_none_or(|(last, _)| *last != layer) {
                    demanding.push((layer, labels));
                }
            }
        }
        by_subject.retain(|_, demanding| demanding.len() >= MIN_LAYERS);
        by_subject.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
        let subjects =
            by_subject.iter().filter_map(|(expr, demanding)| Subject::new(expr, demanding, layers));
        Index { layers, subjects: subjects.take(MAX_SUBJECTS).collect(), context: Context::default() }
    }

    /// The positions of the filters that may be true of `feature`, in order.
    #[inline]
    pub(super) fn candidates<'a>(&'a self, feature: &dyn Feature) -> impl Iterator<Item = usize> + use<'a> {
        let words = self.layers.div_ceil(64);
        let mut sets: [&[u64]; MAX_SUBJECTS] = [&[]; MAX_SUBJECTS];
        for (set, Subject { expr, labels, possible }) in sets.iter_mut().zip(&self.subjects) {
            let label = expr.evaluate(&self.context, feature).ok().and_then(|value| labels.find(&value));
            *set = &possible[label.unwrap_or(labels.outputs()) * words..];
        }
        let (mut next_word, mut bits) = (0, 0_u64);
        std::iter::from_fn(move || {
            while bits == 0 {
                let left = self.layers.checked_sub(next_word * 64).filter(|left| *left > 0)?;
                let all = u64::MAX >> (64 - left.min(64));
                bits = sets.iter().filter_map(|set| set.get(next_word)).fold(all, |bits, set| bits & set);
                next_word += 1;
            }
            let bit = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some((next_word - 1) * 64 + bit)
        })
    }
}

impl Subject {
    fn new(expr: &Expr, demanding: &[(usize, Vec<Label>)], layers: usize) -> Option<Subject> {
        let distinct: indexmap::IndexSet<_> = demanding.iter().flat_map(|(_, labels)| labels).collect();
        let words = layers.div_ceil(64);
        if distinct.len().saturating_mul(words) > MAX_WORDS {
            return None;
        }
        let mut undemanding = vec![u64::MAX; words];
        demanding.iter().for_each(|(layer, _)| undemanding[layer / 64] &= !(1 << (layer % 64)));
        let mut possible = undemanding.repeat(distinct.len() + 1);
        for (layer, labels) in demanding {
            for label in labels.iter().filter_map(|label| distinct.get_index_of(label)) {
                possible[label * words + layer / 64] |= 1 << (layer % 64);
            }
        }
        Some(Subject {
            expr: expr.clone(),
            labels: distinct.into_iter().map(|it| [it.clone()]).collect(),
            possible,
        })
    }
}

/// A requirement as labels, if its subject is cheap to read and needs no context.
fn indexable((subject, constants): OneOf<'_>) -> Option<(&Expr, Vec<Label>)> {
    let is_plain = subject.as_property().is_some()
        || matches!(subject.op(), Op::SourceLayer | Op::GeometryType | Op::SingleGeometryType);
    is_plain.then_some(subject).zip(constants.iter().map(Label::from_value).collect())
}
