//! A filter: which of the two syntaxes it is in, and what an expression may do there.

use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Object, Severity, Type};
use isogloss_toolkit::{ReadOptions, Role, restate};

use super::StyleReader;
use super::value::with_single_geometry_types;
use crate::json_expression::Annotation;
use crate::json_expression::read::property::check_camera;
use crate::json_style::JsonDialect;

/// Which syntax wins in a filter that has a part in each (case mapbox/regression/one-older-part-decides).
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MixedFilter {
    Legacy,
    Expression,
}

/// The syntax that a filter is read in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Either,
    Legacy,
    Expression,
}

fn form(json: &Json<'_>) -> Form {
    let is_array = |json: &Json<'_>| json.as_array().is_some();
    let (head, args) = match &json.kind {
        JsonKind::Bool(_) => return Form::Either,
        JsonKind::Array(items) if !items.is_empty() => (items[0].as_str().unwrap_or_default(), &items[1..]),
        _ => return Form::Legacy,
    };
    match (head, args) {
        ("all" | "any", _) => args.iter().map(form).max().unwrap_or(Form::Either),
        ("has", [key, ..]) if matches!(key.as_str(), Some("$id" | "$type")) => Form::Legacy,
        ("has", [_]) => Form::Either,
        ("in", [key, first, ..]) if key.as_str().is_none() || is_array(first) => Form::Expression,
        ("has", []) | ("in" | "!in" | "!has" | "none", _) => Form::Legacy,
        ("==" | "!=" | "<" | "<=" | ">" | ">=", [a, b]) if !is_array(a) && !is_array(b) => Form::Legacy,
        _ => Form::Expression,
    }
}

/// Whether any part of a filter can only be in the older syntax.
fn has_legacy_part(json: &Json<'_>) -> bool {
    match (json.head(), json.as_array()) {
        (Some("all" | "any"), Some([_, parts @ ..])) => parts.iter().any(has_legacy_part),
        _ => form(json) == Form::Legacy,
    }
}

/// Whether a filter is read in the older syntax.
pub(crate) fn is_legacy(json: &Json<'_>, mixed: MixedFilter) -> bool {
    match mixed {
        MixedFilter::Legacy => has_legacy_part(json),
        MixedFilter::Expression => form(json) == Form::Legacy,
    }
}

impl JsonDialect {
    /// Whether a filter can only be read as an expression. `["has", "name"]` can be read in both syntaxes.
    pub fn is_expression_filter(&self, filter: &Json<'_>) -> bool {
        form(filter) != Form::Either && !is_legacy(filter, self.mixed_filter)
    }
}

impl StyleReader<'_> {
    /// The expression that a filter is or wraps; `None` if it is in the older syntax.
    fn filter_expression<'j>(&self, json: &'j Json<'j>) -> Option<&'j Json<'j>> {
        if json.as_object().is_some() {
            return self.expression_in(json);
        }
        (!is_legacy(json, self.dialect.mixed_filter)).then_some(json)
    }

    /// Reads a filter on its own. With no layer around it, the expression itself has to make a failure false.
    pub(super) fn lone_filter(&mut self, json: &Json<'_>) -> Option<Expr> {
        let Some(json) = self.filter_expression(json) else { return self.legacy_filter(json) };
        let filter = without_state(self.expression_filter(json)?);
        let otherwise = filter.sibling(false);
        Some(if filter.can_fail() {
            filter.then(Op::Attempt).then_with(Op::Assert(Type::Boolean), [otherwise])
        } else {
            filter
        })
    }

    /// Reads the filter of a layer of this type, or of a source.
    pub(in crate::json_style) fn filter(&mut self, json: &Json<'_>, layer_type: &str) -> Option<Expr> {
        let Some(json) = self.filter_expression(json) else { return self.legacy_filter(json) };
        let filter = self.expression_filter(json)?;
        self.refuse_feature_state(&filter, "a filter");
        if !matches!(layer_type, "symbol" | "model") {
            self.refuse_camera(&filter);
        }
        Some(with_single_geometry_types(without_state(filter)))
    }

    pub(super) fn refuse_camera(&mut self, expr: &Expr) {
        check_camera(expr).unwrap_or_else(|error| self.reject(error));
    }

    fn expression_filter(&mut self, json: &Json<'_>) -> Option<Expr> {
        let first = self.expressions.diagnostics.len();
        let mut filter = self
            .expressions
            .expression(json, Some(&Type::Boolean), Annotation::Usual)
            .map(|typed| typed.expr);
        if filter.is_none() && self.validates && !self.dialect.validates_filter_type {
            // This dialect's validator accepts a filter of any type. If that is all that is wrong, the errors become
            // warnings.
            let last = self.expressions.diagnostics.len();
            filter = self.expressions.expression(json, None, Annotation::Usual).map(|typed| typed.expr);
            self.expressions.diagnostics.truncate(last);
            if filter.is_some() {
                for diagnostic in &mut self.expressions.diagnostics[first..] {
                    *diagnostic = diagnostic.clone().with_severity(Severity::Warning);
                }
            }
        }
        self.report_legacy_parts(json);
        filter
    }

    /// Warns of older syntax inside an expression, where `["==", "class", "park"]` compares two constants. See
    /// docs/dialects/maplibre.md#the-older-filter-syntax.
    fn report_legacy_parts(&mut self, json: &Json<'_>) {
        let (Some(head), Some([_, args @ ..])) = (json.head(), json.as_array()) else { return };
        let (count, stride) = match head {
            "all" | "any" => (args.len(), 1),
            "!" => (1, 1),
            "case" => (args.len().saturating_sub(1), 2),
            _ => return,
        };
        for part in args.iter().take(count).step_by(stride).filter(|part| part.as_array().is_some()) {
            if form(part) != Form::Legacy {
                self.report_legacy_parts(part);
                continue;
            }
            let warning = Diagnostic::warning(
                part.span,
                "this is in the older filter syntax, but is read as an expression like the rest of the filter",
            );
            let help = self.as_expression(part).map(|fix| format!("write {fix}"));
            self.expressions.diagnostics.push(help.into_iter().fold(warning, Diagnostic::with_help));
        }
    }

    /// An older filter as an expression of the same meaning.
    fn as_expression(&self, filter: &Json<'_>) -> Option<serde_json::Value> {
        let options = ReadOptions::new().role(Role::Filter);
        let filter = StyleReader::new(self.dialect, &options, &mut Vec::new()).legacy_filter(filter)?;
        let written = restate(&self.dialect, &filter, &options)?.to_json();
        Some(written.get("expression").unwrap_or(&written).clone())
    }
}

/// Makes every feature state null, since a renderer filters features before they have any (case
/// maplibre/regression/filter-sees-no-state).
fn without_state(filter: Expr) -> Expr {
    if !filter.reads().contains(Reads::FEATURE_STATE) {
        return filter;
    }
    filter.rewrite(&mut |node| match node.op() {
        Op::FeatureState => node.args()[0].clone().then_with(Op::Member, [node.sibling(Object::new())]),
        _ => node,
    })
}
