//! Mapbox's expressions and styles.

mod config;
mod operators;

use isogloss_core::Diagnostic;
use isogloss_core::style::StyleModel;

use self::operators::SYNTAX;
use crate::gl::{self, Flavor};
use crate::maplibre::SCHEMA;
use crate::{Dialect, Evidence, ReadOptions, Reading, Text};

static FLAVOR: Flavor = Flavor { syntax: &SYNTAX, schema: &SCHEMA, expression_in: gl::bare_expression };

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
        FLAVOR.read_style(text.read_json(diagnostics)?, options, diagnostics)
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        gl::recognize_style(text)
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        if text.opens_as_json() { Evidence::Shape } else { Evidence::None }
    }
}
