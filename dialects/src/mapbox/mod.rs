//! Mapbox's expressions and styles.

mod config;
mod detection;
mod imports;
mod operators;
#[cfg(test)]
mod tests;
mod write;

use std::sync::LazyLock;

use isogloss_core::ir::Expr;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Span};

use self::operators::SYNTAX;
use crate::gl::{self, Flavor, MixedFilter, Schema};
use crate::json::write::{Place, write};
use crate::{Dialect, Evidence, Notes, Output, ReadOptions, Reading, Text};

/// The keys that the reference engine knows, and then those that came later.
pub(crate) static SCHEMA: LazyLock<Schema> =
    LazyLock::new(|| Schema::parse(concat!(include_str!("schema.tsv"), include_str!("schema-v3.tsv"))));

pub(crate) static FLAVOR: Flavor = Flavor {
    syntax: &SYNTAX,
    schema: &SCHEMA,
    expression_in: gl::bare_expression,
    color_spaces: gl::PREMULTIPLIED_SPACES,
    composites_have_color_space: false,
    validates_filter_type: true,
    mixed_filter: MixedFilter::Legacy,
};

pub(crate) struct Mapbox;

impl Dialect for Mapbox {
    fn name(&self) -> &'static str {
        "mapbox"
    }

    fn operators(&self) -> Vec<&'static str> {
        SYNTAX.operators.names().collect()
    }

    fn is_json(&self) -> bool {
        true
    }

    fn read_expression(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        FLAVOR.read_expression(text.read_json(diagnostics)?, options, diagnostics)
    }

    fn read_style(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        imports::read(text.source(), text.read_json(diagnostics)?, options, diagnostics)
    }

    fn lint(&self, source: &Source, style: &StyleModel, _options: &ReadOptions) -> Vec<Diagnostic> {
        gl::legacy_syntax(source, style, self, &FLAVOR)
    }

    fn write_expression(&self, expr: &Expr, place: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write(expr, &write::VOCABULARY, &Place::of(place), notes).map(Output::Json)
    }

    fn write_style(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Option<Output> {
        Some(Output::Json(write::STYLE_WRITER.write(style, source, notes)))
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        detection::recognize_style(text)
    }

    fn contest(&self, style: &StyleModel) -> Option<Span> {
        gl::contested(style)
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        if text.opens_as_json() { Evidence::Shape } else { Evidence::None }
    }
}
