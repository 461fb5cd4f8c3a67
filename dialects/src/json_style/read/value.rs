//! The value of a property: a constant, a stop function or an expression.

use isogloss_core::analysis::find_read;
use isogloss_core::build::{has_outputs, outputs};
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Type, nearest};
use isogloss_toolkit::{ReadOptions, Reading, Role};

use super::StyleReader;
use crate::json_expression::read::property::{no_feature_here, read_property, read_typed};
use crate::json_style::schema::{Field, Section};
use crate::json_style::tokens::{self, Piece};

impl StyleReader<'_> {
    /// Reads a lone expression, filter or stop function.
    pub(in crate::json_style) fn lone_value(
        &mut self,
        json: &Json<'_>,
        options: &ReadOptions,
    ) -> Option<Reading> {
        if self.dialect.wraps_expressions && json.as_object().is_some() && json.get("expression").is_none() {
            let error = Diagnostic::error(json.span, "this object has no `expression`");
            return self.fail(error.with_help("to write an object as a value, wrap it: [\"literal\", …]"));
        }
        if options.role == Role::Filter {
            return self.lone_filter(json).map(Reading::from);
        }
        let expanded;
        let mut json = self.expression_in(json).unwrap_or(json);
        if json.get("stops").or(json.get("property")).is_some() {
            expanded = self.lone_stop_function(json, &options.spec)?;
            json = &expanded;
        }
        let read = if options.role == Role::Property { read_property } else { read_typed };
        let typed = read(&mut self.expressions, json, &options.spec)?;
        if options.role == Role::Property {
            self.check_zoom(&typed.expr);
        }
        Some(Reading::new(typed.expr, typed.ty))
    }

    /// The expression that a value holds, unless it is a constant or a stop function.
    pub(super) fn expression_in<'j>(&self, json: &'j Json<'j>) -> Option<&'j Json<'j>> {
        let wrapped = self.dialect.wraps_expressions.then(|| json.get("expression")).flatten();
        wrapped.inspect(|_| self.expressions.ledger.mark_keys(json, &["expression"]));
        wrapped.or_else(|| self.expressions.is_call(json).then_some(json))
    }

    fn check_zoom(&mut self, expr: &Expr) {
        if let Some(error) = (self.dialect.misplaced_zoom)(expr) {
            self.fail::<()>(error);
        }
    }

    /// Reads a property of a layer.
    pub(crate) fn property(&mut self, json: &Json<'_>, field: &Field, section: Section) -> Option<Expr> {
        if let Some(text) = json.as_str().filter(|text| text.starts_with('{'))
            && !field.spec.tokens
            && field.spec.reads_feature
            && let Some([Piece::Token(name)]) = tokens::split(text).as_deref()
        {
            let help = format!("write {}", serde_json::json!(["get", name]));
            self.doubt(
                Diagnostic::error(json.span, "this property does not fill in `{…}` tokens").with_help(help),
            );
        }
        let expr = self.value(json, field)?;
        self.check_zoom(&expr);
        if section == Section::Layout {
            self.refuse_feature_state(&expr, "a layout property");
        }
        if self.validates && field.name == "text-font" {
            self.check_fonts(json, &expr);
        }
        Some(with_single_geometry_types(expr))
    }

    pub(super) fn value(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        let is_computed_array = self.expressions.reads_bare_arrays
            && field.spec.ty.as_array().is_some()
            && json.as_array().is_some_and(|items| items.iter().any(|item| self.expressions.is_call(item)));
        let is_call = || is_computed_array || self.is_misspelt_call(json, &field.spec.ty);
        match self.expression_in(json).or_else(|| is_call().then_some(json)) {
            Some(json) if self.dialect.is_growing && !field.spec.reads_feature => {
                self.widened_value(json, field)
            }
            Some(json) => read_property(&mut self.expressions, json, &field.spec).map(|typed| typed.expr),
            None if json.as_object().is_some() => self.stop_function_in_style(json, field),
            None => self.template(json, field),
        }
    }

    /// An expression that by our table may not read the feature, though a later release may let it.
    fn widened_value(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        let mut spec = field.spec.clone();
        spec.reads_feature = true;
        let expr = read_property(&mut self.expressions, json, &spec)?.expr;
        if let Some(span) = find_read(&expr, Reads::FEATURE) {
            self.doubt(no_feature_here(span));
        }
        Some(expr)
    }

    /// Reads a value that is not a layer's property. Validators do not limit where it reads the zoom or the feature.
    pub(crate) fn free_value(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        let Some(json) = self.expression_in(json) else {
            return self.value(json, field);
        };
        let expr = read_typed(&mut self.expressions, json, &field.spec)?.expr;
        self.refuse_camera(&expr);
        Some(expr)
    }

    /// A constant, with its tokens filled in if the property has them.
    fn template(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        match json.as_str().filter(|_| field.spec.tokens).and_then(|text| tokens::resolve(text, json.span)) {
            Some(text) => Some(self.typed_literal(text, &field.spec.ty)),
            None => self.constant(json, field),
        }
    }

    /// Whether an array that is no valid constant is best reported as a call of an unknown operator.
    fn is_misspelt_call(&self, json: &Json<'_>, ty: &Type) -> bool {
        let Some(items) = json.as_array() else { return false };
        match ty {
            Type::AnchorOffsets | Type::Projection | Type::ColorArray => false,
            Type::Array(array) if array.item == Type::String => false,
            Type::Array(_) | Type::Padding | Type::NumberArray => {
                items.iter().any(|item| item.as_array().is_some())
                    && json.head().is_some_and(|name| {
                        nearest(name, self.expressions.syntax.operators.names()).is_some()
                    })
            }
            Type::Formatted | Type::Image => true,
            _ => json.head().is_some(),
        }
    }

    pub(super) fn refuse_feature_state(&mut self, expr: &Expr, place: &str) {
        if let Some(span) = find_read(expr, Reads::FEATURE_STATE) {
            let error = Diagnostic::error(span, format!("{place} cannot read the feature's state"));
            self.doubt(error.with_help("only paint properties can; hide a feature with its opacity"));
        }
    }

    /// A renderer fetches fonts before it sees a feature, so all that may be chosen must be written out.
    fn check_fonts(&mut self, json: &Json<'_>, expr: &Expr) {
        let computed = match json.get("type") {
            Some(kind) => (kind.as_str() == Some("identity")).then_some(kind.span),
            None if json.get("stops").is_some() => None,
            None => computed_output(expr).map(Expr::span),
        };
        if let Some(span) = computed {
            let error =
                Diagnostic::error(span, "every font that may be chosen must be written out in the style");
            self.reject(error.with_help("choose between [\"literal\", […]] lists with `match` or `case`"));
        }
    }
}

/// An output of `expr` that is not a constant.
fn computed_output(expr: &Expr) -> Option<&Expr> {
    match expr.op() {
        _ if expr.reads().is_empty() => None,
        // Options are known before the fonts are fetched.
        _ if expr.reads() == Reads::SETTINGS
            && expr.find(|it| matches!(it.op(), Op::GlobalState(_))).is_none() =>
        {
            None
        }
        Op::Let(_) => computed_output(expr.args().last()?),
        _ if has_outputs(expr) => outputs(expr).find_map(computed_output),
        Op::Coalesce | Op::Assert(_) => expr.args().iter().find_map(computed_output),
        _ => Some(expr),
    }
}

/// Makes `geometry-type` give only the single types. A renderer cuts all data into tiles, which do not tell
/// `MultiPoint` from `Point`. See docs/dialects/maplibre.md#styles.
pub(crate) fn with_single_geometry_types(expr: Expr) -> Expr {
    if !expr.reads().contains(Reads::GEOMETRY_TYPE) {
        return expr;
    }
    expr.rewrite(&mut |node| match node.op() {
        Op::GeometryType => Expr::new(Op::SingleGeometryType, [], node.span()),
        _ => node,
    })
}
