//! MapLibre's expressions and styles.

mod operators;
mod write;

use std::sync::LazyLock;

use isogloss_core::Source;
use isogloss_core::ir::Expr;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Span};

pub(crate) use self::operators::SYNTAX;
pub(crate) use self::write::VOCABULARY;
use crate::gl::{self, Flavor, MixedFilter, Schema};
use crate::json::write::{Place, write};
use crate::{Dialect, Evidence, Notes, Output, ReadOptions, Reading, Text};

/// Every key of a MapLibre style, with its type and default.
pub(crate) static SCHEMA: LazyLock<Schema> = LazyLock::new(|| Schema::parse(include_str!("schema.tsv")));

pub(crate) static FLAVOR: Flavor = Flavor {
    syntax: &SYNTAX,
    schema: &SCHEMA,
    expression_in: gl::bare_expression,
    color_spaces: gl::STRAIGHT_SPACES,
    composites_have_color_space: true,
    validates_filter_type: false,
    mixed_filter: MixedFilter::Expression,
};

pub(crate) struct MapLibre;

impl Dialect for MapLibre {
    fn name(&self) -> &'static str {
        "maplibre"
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
        FLAVOR.read_style(text, options, diagnostics)
    }

    fn lint(&self, source: &Source, style: &StyleModel, _options: &ReadOptions) -> Vec<Diagnostic> {
        gl::legacy_syntax(source, style, self, &FLAVOR)
    }

    fn write_expression(&self, expr: &Expr, place: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write(expr, &VOCABULARY, &Place::of(place), notes).map(Output::Json)
    }

    fn write_style(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Option<Output> {
        Some(Output::Json(write::STYLE_WRITER.write(style, source, notes)))
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        gl::recognize_style(text)
    }

    fn contest(&self, style: &StyleModel) -> Option<Span> {
        gl::contested(style)
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        if text.opens_as_json() { Evidence::Shape } else { Evidence::None }
    }
}
