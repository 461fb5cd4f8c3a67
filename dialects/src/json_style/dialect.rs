//! A dialect with statically typed JSON expressions and styles of version 8, described as data.

use std::sync::LazyLock;

use isogloss_core::color::ColorSpace;
use isogloss_core::ir::Expr;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Span};
use isogloss_toolkit::{Dialect, Evidence, Notes, Output, ReadOptions, Reading, Text};

use super::read::{MixedFilter, StyleReader};
use super::{Schema, advice, detect, lint, outline};
use crate::json_expression::OperatorTable;
use crate::json_expression::write::{Slot, Vocabulary, write};

type ReadDocument = fn(&Source, &Json<'_>, &ReadOptions, &mut Vec<Diagnostic>) -> Option<StyleModel>;

/// What tells one such dialect from another.
pub struct JsonDialect {
    pub(crate) vocabulary: Vocabulary,
    /// Every key of its styles, with its type and default.
    pub schema: &'static LazyLock<Schema>,
    pub(crate) recognize_style: fn(&Text<'_>) -> Evidence,
    /// Reads a style, if that takes more than reading its layers.
    pub(crate) read_document: Option<ReadDocument>,
    /// Restates a style in the common form, if it has parts that the common form lacks.
    pub(crate) to_common_style: Option<fn(StyleModel, &Source, &mut Notes) -> StyleModel>,
    /// Whether an expression is written `{"expression": …}`. Stop functions are then no older syntax, but the usual one.
    pub(crate) wraps_expressions: bool,
    /// Finds a zoom that stands where a property may not have it, if the dialect has a rule of its own for that.
    pub(crate) misplaced_zoom: fn(&Expr) -> Option<Diagnostic>,
    /// What the `colorSpace` of a stop function may be, the default first.
    pub(crate) color_spaces: &'static [(&'static str, ColorSpace)],
    /// Whether a function of both the zoom and a property heeds its `colorSpace`.
    pub(crate) composites_have_color_space: bool,
    /// Whether the validator asks that a filter give a boolean.
    pub(crate) validates_filter_type: bool,
    /// Whether it gains keys and abilities faster than its table does. What a later release may allow is then read.
    pub(crate) is_growing: bool,
    pub(crate) mixed_filter: MixedFilter,
    /// Whether its renderer draws no label without `glyphs`.
    pub(crate) needs_glyphs: bool,
    /// A scheme of URLs that its renderer cannot fetch.
    pub(crate) foreign_urls: Option<&'static str>,
}

impl JsonDialect {
    /// Its operators.
    pub fn table(&self) -> &'static OperatorTable {
        &self.vocabulary.syntax.operators
    }

    /// An expression as it stands in a style.
    pub(super) fn wrapped(&self, json: serde_json::Value) -> serde_json::Value {
        if self.wraps_expressions { serde_json::json!({"expression": json}) } else { json }
    }
}

impl Dialect for &JsonDialect {
    fn name(&self) -> &'static str {
        JsonDialect::name(self)
    }

    fn operators(&self) -> Vec<&'static str> {
        self.table().names().collect()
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
        if outline::extent(json).is_some() {
            let error = Diagnostic::error(json.span, "this is a style or a layer, not an expression");
            diagnostics.push(error.with_help("read it as a style, or give one of its values"));
            return None;
        }
        StyleReader::new(self, options, diagnostics).lone_value(json, options)
    }

    fn read_style(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        let json = text.read_json(diagnostics)?;
        match self.read_document {
            Some(read) => read(text.source(), json, options, diagnostics),
            None => StyleReader::new(self, options, diagnostics).document(text.source(), json),
        }
    }

    fn lint(&self, source: &Source, style: &StyleModel, _options: &ReadOptions) -> Vec<Diagnostic> {
        let Ok(json) = Json::parse_snippet(source) else { return Vec::new() };
        let mut found = advice::advice(&json, self);
        if !self.wraps_expressions {
            found.extend(lint::legacy_syntax(&json, style, self));
        }
        found
    }

    fn write_expression(&self, expr: &Expr, options: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write(expr, &self.vocabulary, &Slot::of(options), notes).map(|json| Output::Json(self.wrapped(json)))
    }

    fn to_common_style(&self, style: StyleModel, source: &Source, notes: &mut Notes) -> StyleModel {
        match self.to_common_style {
            Some(restate) => restate(style, source, notes),
            None => style,
        }
    }

    fn write_style(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Option<Output> {
        Some(Output::Json(self.write_document(style, source, notes)))
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        match text.as_json() {
            Some(json) if self.wraps_expressions && json.get("expression").is_some() => Evidence::Content,
            _ if text.opens_as_json() || text.code_spelling().is_some() => Evidence::Shape,
            _ => Evidence::None,
        }
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        (self.recognize_style)(text)
    }

    fn takes_layers(&self) -> bool {
        true
    }

    fn contest(&self, style: &StyleModel) -> Option<Span> {
        if self.wraps_expressions { None } else { detect::first_ambiguous_part(style) }
    }
}
