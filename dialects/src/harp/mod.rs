//! harp.gl's expressions, text conditions and themes.
//!
//! The language has no static types: a value of the wrong type is converted as JavaScript would, or fails when it is
//! evaluated.

mod detect;
mod geometry;
mod import;
mod operators;
mod read;
#[cfg(test)]
mod tests;

mod write;

use isogloss_core::ir::Expr;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Type};
use isogloss_toolkit::{Dialect, Evidence, Notes, Output, ReadOptions, Reading, Role, Text};

pub(crate) use self::operators::SYNTAX;
use self::read::definitions::Definitions;
use self::read::{HarpReader, color, theme};

pub(crate) struct Harp;

impl Dialect for Harp {
    fn name(&self) -> &'static str {
        "harp"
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
        let source = text.source();
        let given = options.definitions.as_ref().map(|given| source.include(given.name(), given.text()));
        let given = given
            .as_ref()
            .map(|given| Json::parse_with_spelling(given, diagnostics).map(|it| it.0))
            .transpose();
        let given = given.map_err(|error| diagnostics.push(error)).ok()?;
        let definitions = Definitions::new(given.iter().filter_map(Json::as_object).flatten());
        let json = if text.opens_as_json() { Some(text.read_json(diagnostics)?) } else { None };
        let mut reader = HarpReader::new(source, definitions, options, diagnostics);
        let expr = match json {
            Some(json) if options.role == Role::Filter => reader.filter(json),
            Some(json) => reader.value(json),
            None => reader.bare_condition(),
        }?;
        Some(Reading::from(match &options.spec.ty {
            _ if options.role == Role::Filter => operators::truthy(expr),
            Type::Color => color::as_color(&expr),
            Type::Boolean | Type::Number | Type::String | Type::Array(_) => {
                expr.asserted(options.spec.ty.clone())
            }
            _ => expr,
        }))
    }

    fn read_style(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        theme::read(text.source(), text.read_json(diagnostics)?, options, diagnostics)
    }

    fn lint(&self, _source: &Source, style: &StyleModel, _options: &ReadOptions) -> Vec<Diagnostic> {
        geometry::lint(style)
    }

    fn write_expression(&self, expr: &Expr, options: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write::write(expr, &options.spec.ty, notes).map(Output::Json)
    }

    fn to_common_style(&self, style: StyleModel, source: &Source, notes: &mut Notes) -> StyleModel {
        import::to_common_style(&style, source, notes)
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        detect::expression(text)
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        detect::theme(text)
    }
}
