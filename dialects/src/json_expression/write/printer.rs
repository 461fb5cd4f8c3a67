//! Prints an expression so that the target's reader, with the assertions and conversions that it inserts by itself,
//! gives back its meaning.

use isogloss_core::Type;
use isogloss_core::build::{is_selection, output_positions};
use isogloss_core::ir::{Expr, Op, Reads, TextRule};
use isogloss_core::limits::MAX_WRITTEN_OPERATIONS;
use isogloss_toolkit::Notes;
use isogloss_toolkit::rewrites::tidy::as_named_failure;
use isogloss_toolkit::variables::{Variables, inline_unneeded};
use serde_json::{Value as Json, json};

use super::types::ReaderTypes;
use super::{Slot, Vocabulary, call, literal};
use crate::json_expression::Syntax;

pub(crate) struct Printer<'p> {
    pub(super) vocabulary: &'p Vocabulary,
    pub(crate) notes: &'p mut Notes,
    pub(super) variables: Variables,
    types: ReaderTypes,
}

impl<'p> Printer<'p> {
    pub(crate) fn new(vocabulary: &'p Vocabulary, notes: &'p mut Notes) -> Self {
        Printer { vocabulary, notes, variables: Variables::default(), types: ReaderTypes::default() }
    }

    pub(crate) fn syntax(&self) -> &'p Syntax {
        self.vocabulary.syntax
    }

    pub(crate) fn whole(mut self, expr: &Expr, slot: &Slot<'_>) -> Option<Json> {
        let has_no_let =
            slot.spec.is_some() && !self.vocabulary.has_transparent_let && expr.reads().contains(Reads::ZOOM);
        if has_no_let && expr.size() > MAX_WRITTEN_OPERATIONS {
            return Some(self.unsupported(expr, "a zoom curve this large"));
        }
        // Lowering may have made a constant of what was not one.
        let expr = expr.rewrite(&mut |node| as_named_failure(&node).unwrap_or(node));
        let expr = inline_unneeded(&expr, has_no_let);
        self.variables = Variables::of(&expr);
        let declarations = self.variables.declarations();
        let stringifies = slot.stringifies && self.syntax().stringifies_properties && declarations.is_empty();
        let mut json = match (expr.op(), expr.args()) {
            _ if !declarations.is_empty() && !self.vocabulary.has_transparent_let => self.any(&expr),
            (Op::ToString(TextRule::Label), [value])
                if stringifies
                    && self.type_of(value) == Type::Value
                    && self.is_read_alike(value, &Type::String) =>
            {
                self.node(value, slot.ty.as_ref())
            }
            (Op::Assert(_), [value]) if stringifies && !is_selection(value) => self.node(&expr, None),
            _ => self.placed(&expr, slot.ty.as_ref()),
        };
        for level in declarations.into_iter().rev() {
            let bindings = level.into_iter().flat_map(|(name, value)| [name.into(), self.node(&value, None)]);
            json = call("let", bindings.chain([json]));
        }
        Some(json)
    }

    pub(crate) fn type_of(&mut self, expr: &Expr) -> Type {
        self.types.of(expr)
    }

    /// Prints an argument of any type.
    pub(crate) fn any(&mut self, expr: &Expr) -> Json {
        self.node(expr, None)
    }

    /// Prints an argument that the reader takes as a `ty`.
    pub(crate) fn typed(&mut self, expr: &Expr, ty: &Type) -> Json {
        self.placed(expr, Some(ty))
    }

    fn placed(&mut self, expr: &Expr, expected: Option<&Type>) -> Json {
        let Some(ty) = expected.filter(|ty| **ty != Type::Value) else { return self.node(expr, None) };
        if let [value] = expr.args()
            && self.inserts(ty, &Type::Value).as_ref() == Some(expr.op())
            && (is_selection(value) || self.fits(value, ty))
        {
            return self.node(value, expected);
        }
        if is_selection(expr) || self.fits(expr, ty) {
            return self.node(expr, expected);
        }
        // The reader would refuse this, or would apply the expected type to its parts. An explicit conversion or a
        // variable around it prevents that.
        let conversion = self.inserts(ty, &Type::Value);
        let converted = match (&conversion, expr.op()) {
            (Some(op), own) if op != own => expr.clone().then(op.clone()),
            _ => expr.clone(),
        };
        match (converted.constant(), converted.op(), converted.args()) {
            (Some(Err(error)), ..) => json!(["error", error.to_string()]),
            (_, Op::Coerce(Type::Formatted | Type::Image), [value]) => call("to-string", [self.any(value)]),
            (_, Op::Coerce(_), [value]) => json!(["let", "value", self.widened(value), ["var", "value"]]),
            _ if conversion.is_none() && ty.as_array().is_some() => call("array", [self.any(expr)]),
            _ => self.node(&converted, None),
        }
    }

    fn inserts(&self, expected: &Type, found: &Type) -> Option<Op> {
        (self.syntax().implicit)(self.syntax(), expected, found)
    }

    /// Whether `expr` can be printed as it is, because what the reader inserts by itself makes it a `ty`.
    fn fits(&mut self, expr: &Expr, ty: &Type) -> bool {
        let found = self.type_of(expr);
        let is_accepted = match self.inserts(ty, &found) {
            Some(op) => {
                !expr.reads().is_empty()
                    || expr.clone().then(op).constant().is_some_and(|value| value.is_ok())
            }
            None => ty.accepts(&found),
        };
        is_accepted && self.is_read_alike(expr, ty)
    }

    /// Whether the reader, when it expects a `ty` of `expr`, inserts nothing into the parts of `expr`.
    fn is_read_alike(&mut self, expr: &Expr, ty: &Type) -> bool {
        match expr.op() {
            Op::Coalesce => expr.args().iter().all(|arg| {
                let found = self.type_of(arg);
                (ty.accepts(&found) || self.inserts(ty, &found).is_some()) && self.is_read_alike(arg, ty)
            }),
            Op::Interpolate(_) if *ty == Type::Projection => true,
            Op::At | Op::AtInterpolated | Op::Interpolate(_) | Op::Case | Op::Match(_) | Op::Step(_) => {
                ty.accepts(&self.type_of(expr))
            }
            _ => true,
        }
    }

    /// Prints `expr` so that the reader knows nothing of its type.
    pub(crate) fn widened(&mut self, expr: &Expr) -> Json {
        let printed = self.any(expr);
        if self.type_of(expr) == Type::Value {
            return printed;
        }
        // A `case` has the type of its first output, so this adds an untyped one that is never taken.
        json!(["case", false, ["get", "", ["literal", {}]], printed])
    }

    /// Prints an argument that the reader refuses unless `is_allowed` is true of its type, or it is untyped.
    pub(crate) fn allowed(&mut self, expr: &Expr, is_allowed: impl Fn(&Type) -> bool) -> Json {
        if is_allowed(&self.type_of(expr)) { self.any(expr) } else { self.widened(expr) }
    }

    /// Prints the outputs of a selection or an interpolation.
    pub(crate) fn outputs(&mut self, expr: &Expr, expected: Option<&Type>) -> Vec<Json> {
        let outputs = output_positions(expr).map(|index| &expr.args()[index]);
        let common = self.type_of(expr);
        let print = |(position, output): (usize, &Expr)| match (expected, position, &common) {
            (Some(ty), ..) => self.typed(output, ty),
            (None, 0, Type::Value) => self.widened(output),
            (None, 0, ty) if self.type_of(output) == *ty => self.any(output),
            (None, 0, Type::Color) => call("to-color", [self.any(output)]),
            (None, 0, ty) => call(ty.kind(), [self.any(output)]),
            (None, _, ty) => self.typed(output, ty),
        };
        outputs.enumerate().map(print).collect()
    }

    /// Prints the alternatives of a `coalesce`, into which the reader inserts nothing.
    pub(super) fn alternatives(&mut self, expr: &Expr, expected: Option<&Type>) -> Vec<Json> {
        let common = self.type_of(expr);
        let print = |(position, arg): (usize, &Expr)| match (expected, position, &common) {
            (Some(_), ..) => self.node(arg, expected),
            (None, 0, Type::Value) => self.widened(arg),
            (None, _, ty) => self.node(arg, Some(ty).filter(|ty| position > 0 && **ty != Type::Value)),
        };
        expr.args().iter().enumerate().map(print).collect()
    }

    /// Says that the target has no word for `expr`, unless that is a constant which can be written out instead.
    pub(crate) fn unsupported(&mut self, expr: &Expr, what: &str) -> Json {
        let value = expr.as_literal().is_none().then(|| expr.constant()).flatten().and_then(Result::ok);
        if let Some(json) = value.and_then(|value| literal(&expr.sibling(value), self.syntax())) {
            return json;
        }
        self.notes.unsupported(expr.span(), format!("{} has no {what}", self.syntax().target.name));
        Json::Null
    }
}
