//! The children of an array or object, and where those of a parsed text are kept.

use std::cell::OnceCell;
use std::fmt;
use std::ops::Deref;

use bumpalo::Bump;

use super::{Json, parser};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

/// Memory for whole trees, which is taken and freed in a few large pieces.
#[derive(Debug, Default)]
pub struct Arena(OnceCell<Bump>);

impl Arena {
    /// [`Json::parse_snippet`], for a tree that need not outlive this arena and is then quicker to make and to free.
    /// It also gives the first part of the text that is not spelt as JSON.
    pub fn parse<'a>(
        &'a self,
        source: &'a Source,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Json<'a>, Option<Span>), Diagnostic> {
        // Room for the tree of any usual text. Pages that are never touched cost nothing.
        let room = source.text().len().min(1 << 20) * 12;
        parser::parse(source, Some(self.0.get_or_init(|| Bump::with_capacity(room))), true, warnings)
    }
}

/// The items of an array, or the members of an object. It is used as a slice, and made from a `Vec` or an iterator.
#[derive(Clone)]
pub struct List<'a, T>(Storage<'a, T>);

#[derive(Clone)]
enum Storage<'a, T> {
    Owned(Vec<T>),
    Borrowed(&'a [T]),
}

impl<'a, T> List<'a, T> {
    #[inline]
    pub(super) fn borrowed(items: &'a [T]) -> List<'a, T> {
        List(Storage::Borrowed(items))
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Owned(items) => items,
            Storage::Borrowed(items) => items,
        }
    }
}

impl<T> From<Vec<T>> for List<'_, T> {
    #[inline]
    fn from(items: Vec<T>) -> Self {
        List(Storage::Owned(items))
    }
}

impl<T> FromIterator<T> for List<'_, T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T: Clone> IntoIterator for List<'_, T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        match self.0 {
            Storage::Owned(items) => items,
            Storage::Borrowed(items) => items.to_vec(),
        }
        .into_iter()
    }
}

impl<'l, T> IntoIterator for &'l List<'_, T> {
    type Item = &'l T;
    type IntoIter = std::slice::Iter<'l, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: PartialEq> PartialEq for List<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: fmt::Debug> fmt::Debug for List<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
