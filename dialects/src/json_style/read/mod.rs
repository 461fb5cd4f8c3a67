//! Reading a style. A mistake in it is reported by `fail`, `doubt` or `reject`, according to how much it matters.

mod constant;
mod document;
mod filter;
mod layer;
mod legacy_filter;
mod sources;
mod stop_function;
mod validation;
mod value;

use std::sync::LazyLock;

use isogloss_core::json::{Json, Member};
use isogloss_core::limits::MAX_SOURCE_BYTES;
use isogloss_core::{Diagnostic, Severity, Span};
use isogloss_toolkit::ReadOptions;
use isogloss_toolkit::messages::{expected, name_subject};

pub(crate) use self::document::state_defaults;
pub(crate) use self::filter::MixedFilter;
pub(super) use self::filter::is_legacy;
pub(crate) use self::layer::FEATURELESS;
pub(crate) use self::stop_function::{PREMULTIPLIED_SPACES, STRAIGHT_SPACES};
pub(crate) use self::value::with_single_geometry_types;
use super::{JsonDialect, Schema};
use crate::json_expression::Reader;

/// The name of the variable that holds a property whose layer overrides it under some conditions. Its value is a `Case`
/// whose last output is what the layer's own `paint` or `layout` says.
pub(crate) const OVERRIDDEN: &str = "with overrides";

pub(crate) struct StyleReader<'r> {
    dialect: &'r JsonDialect,
    schema: &'static LazyLock<Schema>,
    pub(crate) expressions: Reader<'r>,
    pub(crate) validates: bool,
    /// Whether it reads layers without their style.
    is_snippet: bool,
    /// How many more of the style's own names may be compared with an unknown one.
    comparisons_left: usize,
}

impl<'r> StyleReader<'r> {
    pub(crate) fn new(
        dialect: &'r JsonDialect,
        options: &'r ReadOptions,
        diagnostics: &'r mut Vec<Diagnostic>,
    ) -> Self {
        let expressions = Reader::new(dialect.vocabulary.syntax, options, diagnostics);
        StyleReader {
            dialect,
            schema: dialect.schema,
            expressions,
            validates: options.validate,
            is_snippet: false,
            comparisons_left: 1_000_000,
        }
    }

    /// Reports what prevents evaluation.
    #[cold]
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.expressions.fail(error, &[])
    }

    /// Reports what evaluates, but hardly as it was meant: an error to a validator, and otherwise a warning.
    #[cold]
    pub(crate) fn doubt(&mut self, error: Diagnostic) {
        let severity = if self.validates { Severity::Error } else { Severity::Warning };
        self.expressions.diagnostics.push(error.with_severity(severity));
    }

    /// Reports what a validator rejects but evaluation does not mind. It is reported only when validating.
    #[cold]
    fn reject(&mut self, error: Diagnostic) {
        if self.validates {
            self.expressions.diagnostics.push(error);
        }
    }

    /// Names the subject of what `read` reports, unless that has a more exact one.
    #[inline]
    pub(crate) fn about<T>(&mut self, subject: impl Fn() -> String, read: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.expressions.diagnostics.len();
        let result = read(self);
        name_subject(&mut self.expressions.diagnostics[first..], subject);
        result
    }

    /// Suggests one of the style's own names for an unknown one. The comparisons are limited, as many errors would take
    /// quadratic time.
    fn suggesting_own<'n>(
        &mut self,
        error: Diagnostic,
        name: &str,
        names: impl Iterator<Item = &'n str>,
    ) -> Diagnostic {
        let affordable = names.take(self.comparisons_left);
        error.suggesting(name, affordable.inspect(|_| self.comparisons_left -= 1))
    }

    fn members<'j, 'a>(&mut self, json: &'j Json<'a>) -> Option<&'j [Member<'a>]> {
        json.as_object().or_else(|| self.fail(expected("an object", json)))
    }

    fn items<'j, 'a>(&mut self, json: &'j Json<'a>) -> Option<&'j [Json<'a>]> {
        json.as_array().or_else(|| self.fail(expected("an array", json)))
    }

    fn string<'j>(&mut self, json: &'j Json<'_>) -> Option<&'j str> {
        json.as_str().or_else(|| self.fail(expected("a string", json)))
    }

    fn number(&mut self, json: &Json<'_>) -> Option<f64> {
        json.as_number().or_else(|| self.fail(expected("a number", json)))
    }
}

/// The error for a shorthand that would expand to more memory than a whole style may take.
fn too_large(what_expands: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{what_expands} to more than the limit of {} MiB", MAX_SOURCE_BYTES >> 20),
    )
}

/// A list that is usually short enough to need no allocation.
type Few<T> = smallvec::SmallVec<[T; 8]>;

/// Maps all of `items`, even after one has failed, so that every mistake is reported.
fn each<I, T>(items: impl IntoIterator<Item = I>, read: impl FnMut(I) -> Option<T>) -> Option<Few<T>> {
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
