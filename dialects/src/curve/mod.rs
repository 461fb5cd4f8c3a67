//! The 2017 draft of expressions, with what `mapbox-gl` 0.41 shipped of it.

mod conversions;
mod curves;
mod operators;

use isogloss_core::Diagnostic;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;

use self::operators::SYNTAX;
use crate::gl::{self, Flavor};
use crate::json::Reader;
use crate::maplibre::SCHEMA;
use crate::{Dialect, Evidence, ReadOptions, Reading, Role, Text};

static FLAVOR: Flavor = Flavor { syntax: &SYNTAX, schema: &SCHEMA, expression_in: wrapped_expression };

fn wrapped_expression<'j>(reader: &Reader<'_>, json: &'j Json<'j>) -> Option<&'j Json<'j>> {
    json.get("expression").or_else(|| gl::bare_expression(reader, json))
}

pub(crate) struct CurveDraft;

impl Dialect for CurveDraft {
    fn name(&self) -> &'static str {
        "curve"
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
        let reading = FLAVOR.read_expression(text.read_json(diagnostics)?, options, diagnostics)?;
        if options.role == Role::Property {
            diagnostics.extend(curves::misplaced_zoom(&reading.expr).map(|error| error.with_key("")));
        }
        Some(reading)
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
        match text.as_json() {
            Some(json) if json.get("expression").is_some() => Evidence::Content,
            _ if text.opens_as_json() => Evidence::Shape,
            _ => Evidence::None,
        }
    }
}
