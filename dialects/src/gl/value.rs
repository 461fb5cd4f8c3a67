//! The value of a property: a constant, a stop function or an expression.

use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Type, nearest};

use super::reader::StyleReader;
use super::schema::{Field, Section};
use super::tokens::{self, Piece};
use crate::json::property::{find_read, read_property, read_typed};

impl StyleReader<'_> {
    /// Reads a property of a layer.
    pub(super) fn property(&mut self, json: &Json<'_>, field: &Field, section: Section) -> Option<Expr> {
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
        if section == Section::Layout {
            self.refuse_feature_state(&expr, "a layout property");
        }
        if self.validates && field.name == "text-font" {
            self.check_fonts(json, &expr);
        }
        Some(with_single_geometry_types(expr))
    }

    pub(super) fn value(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        let expression = (self.flavor.expression_in)(&self.expressions, json);
        match expression.or_else(|| self.is_misspelt_call(json, &field.spec.ty).then_some(json)) {
            Some(json) => read_property(&mut self.expressions, json, &field.spec).map(|typed| typed.expr),
            None if json.as_object().is_some() => self.rendered_function(json, field),
            None => self.template(json, field),
        }
    }

    /// A value that is not a layer's property. Validators leave open where the zoom and the feature stand in it.
    pub(super) fn free_value(&mut self, json: &Json<'_>, field: &Field) -> Option<Expr> {
        let Some(json) = (self.flavor.expression_in)(&self.expressions, json) else {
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
            self.object(error.with_help("choose between [\"literal\", […]] lists with `match` or `case`"));
        }
    }
}

/// An output of `expr` that is not a constant.
fn computed_output(expr: &Expr) -> Option<&Expr> {
    let args = expr.args();
    match expr.op() {
        _ if expr.reads().is_empty() => None,
        Op::Let(_) => computed_output(args.last()?),
        Op::Case => args.iter().skip(1).step_by(2).chain(args.last()).find_map(computed_output),
        Op::Match(_) | Op::Step(_) | Op::Interpolate(_) => args[1..].iter().find_map(computed_output),
        Op::Coalesce | Op::Assert(_) => args.iter().find_map(computed_output),
        _ => Some(expr),
    }
}

/// A renderer cuts all data into tiles, which do not tell `MultiPoint` from `Point`.
pub(crate) fn with_single_geometry_types(expr: Expr) -> Expr {
    if !expr.reads().contains(Reads::GEOMETRY_TYPE) {
        return expr;
    }
    expr.rewrite(&mut |node| match node.op() {
        Op::GeometryType => Expr::new(Op::SingleGeometryType, [], node.span()),
        _ => node,
    })
}
