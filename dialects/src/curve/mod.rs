//! The 2017 draft of expressions, with what `mapbox-gl` 0.41 shipped of it.

mod conversions;
mod curves;
mod operators;
#[cfg(test)]
mod tests;
mod write;

use std::sync::LazyLock;

use isogloss_core::ir::Expr;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source};

use self::operators::SYNTAX;
use crate::gl::{self, Flavor, MixedFilter, Schema};
use crate::json::write::{Place, write};
use crate::json::{Reader, any_call};
use crate::{Dialect, Evidence, Notes, Output, ReadOptions, Reading, Role, Text};

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| Schema::parse(include_str!("schema.tsv")));

pub(crate) static FLAVOR: Flavor = Flavor {
    syntax: &SYNTAX,
    schema: &SCHEMA,
    expression_in: wrapped_expression,
    color_spaces: gl::PREMULTIPLIED_SPACES,
    composites_have_color_space: false,
    validates_filter_type: true,
    mixed_filter: MixedFilter::Legacy,
};

/// The draft wraps an expression in an object; the engine that shipped it does not.
fn wrapped_expression<'j>(reader: &Reader<'_>, json: &'j Json<'j>) -> Option<&'j Json<'j>> {
    json.get("expression").or_else(|| gl::bare_expression(reader, json))
}

fn is_of_the_draft(value: &Json<'_>) -> bool {
    value.get("expression").is_some()
        || (value.head().is_some() && any_call(value, &mut |name, _| matches!(name, "curve" | "&&" | "||")))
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
        let json = text.read_json(diagnostics)?;
        if json.as_object().is_some() && json.get("expression").is_none() {
            let error = Diagnostic::error(json.span, "this object has no `expression`").with_key("");
            diagnostics.push(error.with_help("to write an object as a value, wrap it: [\"literal\", …]"));
            return None;
        }
        let reading = FLAVOR.read_expression(json, options, diagnostics)?;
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
        let style = FLAVOR.read_style(text, options, diagnostics)?;
        for layer in &style.layers {
            for property in &layer.properties {
                let subject =
                    |error: Diagnostic| error.about(format!("layer `{}`, {}", layer.id, property.name));
                diagnostics.extend(curves::misplaced_zoom(&property.expr).map(subject));
            }
        }
        Some(style)
    }

    fn write_expression(&self, expr: &Expr, place: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write(expr, &write::VOCABULARY, &Place::of(place), notes).map(|json| Output::Json(write::wrap(json)))
    }

    fn write_style(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Option<Output> {
        Some(Output::Json(write::STYLE_WRITER.write(style, source, notes)))
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        let layers = text.as_json().and_then(|style| style.get("layers")?.as_array()).unwrap_or_default();
        // Searching the text is far quicker than walking its expressions, and most styles have none of these.
        let has_word = ["\"expression\"", "\"curve\"", "&&", "||"]
            .iter()
            .any(|word| memchr::memmem::find(text.source().text().as_bytes(), word.as_bytes()).is_some());
        if has_word && layers.iter().flat_map(gl::values_of).any(is_of_the_draft) {
            Evidence::Content
        } else if text.is_named(".curve.") && gl::recognize_style(text) == Evidence::Shape {
            Evidence::Hint
        } else {
            Evidence::None
        }
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        match text.as_json() {
            Some(json) if json.get("expression").is_some() => Evidence::Content,
            _ if text.opens_as_json() => Evidence::Shape,
            _ => Evidence::None,
        }
    }
}
