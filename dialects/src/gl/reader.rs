//! The state of reading a style, and the three weights that a mistake in it can have.

use std::sync::LazyLock;

use isogloss_core::json::{Json, Member};
use isogloss_core::limits::MAX_SOURCE_BYTES;
use isogloss_core::{Diagnostic, Severity, Span};

use super::{Flavor, Schema};
use crate::ReadOptions;
use crate::json::Reader;

pub(super) struct StyleReader<'r> {
    pub(super) flavor: &'r Flavor,
    pub(super) schema: &'static LazyLock<Schema>,
    pub(super) expressions: Reader<'r>,
    pub(super) validates: bool,
    /// How many more of the style's own names may be compared with an unknown one.
    comparisons_left: usize,
}

impl<'r> StyleReader<'r> {
    pub(super) fn new(
        flavor: &'r Flavor,
        options: &'r ReadOptions,
        diagnostics: &'r mut Vec<Diagnostic>,
    ) -> Self {
        let expressions = Reader::new(flavor.syntax, &options.functions, diagnostics);
        StyleReader {
            flavor,
            schema: flavor.schema,
            expressions,
            validates: options.validate,
            comparisons_left: 1_000_000,
        }
    }

    /// Reports what prevents evaluation.
    #[cold]
    pub(super) fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.expressions.fail(error, &[])
    }

    /// Reports what evaluates, but hardly as it was meant: an error to a validator, and otherwise a warning.
    #[cold]
    pub(super) fn doubt(&mut self, error: Diagnostic) {
        let severity = if self.validates { Severity::Error } else { Severity::Warning };
        self.expressions.diagnostics.push(error.with_severity(severity));
    }

    /// Reports what only a validator minds.
    #[cold]
    pub(super) fn object(&mut self, error: Diagnostic) {
        if self.validates {
            self.expressions.diagnostics.push(error);
        }
    }

    /// Names the subject of what `read` reports, unless that has a more exact one.
    #[inline]
    pub(super) fn about<T>(&mut self, subject: impl Fn() -> String, read: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.expressions.diagnostics.len();
        let result = read(self);
        name_subject(&mut self.expressions.diagnostics[first..], subject);
        result
    }

    /// Suggests one of the style's own names, until so many were tried that going on would take quadratic time.
    pub(super) fn suggesting_own<'n>(
        &mut self,
        error: Diagnostic,
        name: &str,
        names: impl Iterator<Item = &'n str>,
    ) -> Diagnostic {
        let affordable = names.take(self.comparisons_left);
        error.suggesting(name, affordable.inspect(|_| self.comparisons_left -= 1))
    }

    pub(super) fn members<'j, 'a>(&mut self, json: &'j Json<'a>) -> Option<&'j [Member<'a>]> {
        json.as_object().or_else(|| self.fail(expected("an object", json)))
    }

    pub(super) fn items<'j, 'a>(&mut self, json: &'j Json<'a>) -> Option<&'j [Json<'a>]> {
        json.as_array().or_else(|| self.fail(expected("an array", json)))
    }

    pub(super) fn string<'j>(&mut self, json: &'j Json<'_>) -> Option<&'j str> {
        json.as_str().or_else(|| self.fail(expected("a string", json)))
    }

    pub(super) fn number(&mut self, json: &Json<'_>) -> Option<f64> {
        json.as_number().or_else(|| self.fail(expected("a number", json)))
    }
}

/// How messages name a layer or source. The name is cut short, since every diagnostic about it has a copy.
pub(crate) fn subject(kind: &str, name: &str) -> String {
    let shown = &name[..name.floor_char_boundary(200)];
    format!("{kind} `{shown}{}`", if shown.len() < name.len() { "…" } else { "" })
}

/// Gives a subject to those of `diagnostics` that have none.
#[inline]
pub(crate) fn name_subject(diagnostics: &mut [Diagnostic], subject: impl Fn() -> String) {
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.subject().is_none()) {
        *diagnostic = diagnostic.clone().about(subject());
    }
}

/// `found` is of the wrong kind.
pub(crate) fn expected(wanted: &str, found: &Json<'_>) -> Diagnostic {
    let error = Diagnostic::error(found.span, format!("expected {wanted}, but this is {}", found.describe()));
    let unquoted = found.as_str().and_then(|text| serde_json::from_str(text).ok());
    match (wanted, unquoted) {
        ("a number", Some(serde_json::Value::Number(_)))
        | ("a boolean", Some(serde_json::Value::Bool(_))) => error.with_help("remove the quotes"),
        _ => error,
    }
}

/// Spelling something out would take more memory than a whole style may.
pub(super) fn too_large(what_expands: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{what_expands} to more than the limit of {} MiB", MAX_SOURCE_BYTES >> 20),
    )
}

/// `object` lacks a key.
pub(crate) fn missing(key: &str, object: &Json<'_>) -> Diagnostic {
    let error = Diagnostic::error(object.span, format!("`{key}` is missing"));
    let keys = object.as_object().unwrap_or_default().iter().map(|member| &*member.key);
    match isogloss_core::nearest(key, keys) {
        Some(near) => error.with_help(format!("is `{near}` meant to be `{key}`?")),
        None => error,
    }
}

/// `found` is none of the `words` that may stand in its place.
pub(crate) fn unknown_word<'w>(found: &Json<'_>, words: impl IntoIterator<Item = &'w str>) -> Diagnostic {
    let words: Vec<_> = words.into_iter().collect();
    let wanted = format!("one of `{}`", words.join("`, `"));
    match found.as_str() {
        Some(word) => {
            Diagnostic::error(found.span, format!("`{word}` is not {wanted}")).suggesting(word, words)
        }
        None => expected(&wanted, found),
    }
}

/// A list that is usually short enough to need no allocation.
pub(super) type Few<T> = smallvec::SmallVec<[T; 8]>;

/// Maps all of `items`, even after one has failed, so that every mistake is reported.
pub(super) fn each<I, T>(
    items: impl IntoIterator<Item = I>,
    read: impl FnMut(I) -> Option<T>,
) -> Option<Few<T>> {
    let items = items.into_iter();
    let (mut all, mut is_whole) = (Few::with_capacity(items.size_hint().0), true);
    for result in items.map(read) {
        match result {
            Some(result) => all.push(result),
            None => is_whole = false,
        }
    }
    is_whole.then_some(all)
}
