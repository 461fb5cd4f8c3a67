//! The draft's conversions, which treat null and colours in their own way.

use isogloss_core::Type;
use isogloss_core::analysis::{Kinds, kinds};
use isogloss_core::build::{choose, is};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Op, TextRule};

use super::colors;
use crate::json_expression::read::conversions;
use crate::json_expression::{Call, Reader, Syntax, Typed};

/// An untyped value is asserted to be a primitive, but never an array or object; text is read as a colour.
pub(crate) fn implicit(syntax: &Syntax, expected: &Type, found: &Type) -> Option<Op> {
    conversions::assert_or_coerce(syntax, expected, found)
        .filter(|_| !matches!(expected, Type::Array(_) | Type::Object))
}

/// `["array", item?, length?, value]`, with no fallbacks.
pub(crate) fn array(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=3)?;
    if call.arg_count() == 3 && call.items[2].is_null() {
        return reader.fail_at(call, 2, "the length must be a whole number; leave it out for any");
    }
    conversions::array(reader, call)
}

/// Replaces null by the text `null`, which is what `to-string` gives for it, and which makes `to-number` fail.
fn spelling_null(value: Typed) -> Expr {
    if !value.ty.accepts(&Type::Null) {
        return value.expr;
    }
    let word = value.expr.sibling("null");
    value.expr.then_with(Op::Coalesce, [word])
}

/// Each argument, of any type, as `convert` gives it.
fn converted_args(reader: &mut Reader<'_>, call: &Call<'_>, convert: fn(Typed) -> Expr) -> Vec<Expr> {
    (1..call.items.len()).map(|index| convert(reader.arg(call, index, &Type::Value))).collect()
}

pub(crate) fn to_number(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=usize::MAX)?;
    Some(call.build(Op::ToNumber, converted_args(reader, call, spelling_null)).into())
}

pub(crate) fn to_string(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    converted_args(reader, call, text).pop().map(Typed::from)
}

pub(crate) fn concat(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let parts =
        converted_args(reader, call, |part| if part.ty == Type::String { part.expr } else { text(part) });
    Some(call.build(Op::Concat, parts).into())
}

fn text(value: Typed) -> Expr {
    if value.ty == Type::Color {
        return colors::as_text(&value.expr);
    }
    let expr = value.expr.clone();
    let plain = spelling_null(value).then(Op::ToString(TextRule::Label));
    // A choice between data and a colour is untyped.
    if !kinds(&expr).contains(Kinds::COLOR) || !has_color(&expr) {
        return plain;
    }
    choose(is(&expr, Type::Color), colors::as_text(&expr.then(Op::ToColor(ColorSyntax::Css3Straight))), plain)
}

fn has_color(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |node| found |= *node.ty() == Type::Color);
    found
}

/// `to-rgba`, whose four channels all run from 0 to 1.
pub(crate) fn to_rgba(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let color = reader.optional_args(call, &[Type::Color], 1)?.pop()?;
    Some(colors::channels(&color).into())
}
