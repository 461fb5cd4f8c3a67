//! Typed operators on strings and arrays.

use isogloss_core::ir::{Expr, Haystack, Op};
use isogloss_core::json::Json;
use isogloss_core::{Span, Type};

use super::{Annotation, Call, Reader, Typed};

pub(crate) fn indexing(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    reader.arity(call, 2..=2)?;
    let index = reader.arg(call, 1, &Type::Number);
    let array = reader.arg(call, 2, &Type::array(call.expected.cloned().unwrap_or_default(), None));
    let item = array.ty.as_array().map_or(Type::Never, |array| array.item.clone());
    call.typed(op, [index.expr, array.expr], item)
}

pub(crate) fn length(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    let errors = reader.errors();
    let input = reader.child(&call.items[1], 1, None, Annotation::Usual);
    require_sequence(reader, &input, errors)?;
    Some(call.build(Op::Length(reader.syntax.target.text_unit), [input.expr]).into())
}

pub(crate) fn slice(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 2..=3)?;
    let errors = reader.errors();
    let (input, start) = (reader.arg(call, 1, &Type::Value), reader.arg(call, 2, &Type::Number));
    require_sequence(reader, &input, errors)?;
    let args = [input.expr, start.expr].into_iter().chain(reader.args_from(call, 3, &Type::Number));
    call.typed(Op::Slice(reader.syntax.target.text_unit), args, input.ty)
}

pub(crate) fn index_of(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 2..=3)?;
    let args = search(reader, call)?.into_iter().chain(reader.args_from(call, 3, &Type::Number));
    Some(call.build(Op::IndexOf(reader.syntax.target.text_unit), args).into())
}

pub(crate) fn contains(reader: &mut Reader<'_>, call: &Call<'_>, haystack: Haystack) -> Option<Typed> {
    reader.arity(call, 2..=2)?;
    Some(call.build(Op::Contains(haystack), search(reader, call)?).into())
}

fn search(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<[Expr; 2]> {
    let errors = reader.errors();
    let [needle, haystack] = [1, 2].map(|index| reader.arg(call, index, &Type::Value));
    match needle.ty {
        _ if reader.errors() > errors => None,
        Type::Boolean | Type::String | Type::Number | Type::Null | Type::Value => {
            Some([needle.expr, haystack.expr])
        }
        _ => reader.mismatch(&needle, "null, a boolean, a number or a string", &[]),
    }
}

fn require_sequence(reader: &mut Reader<'_>, input: &Typed, errors_before: usize) -> Option<()> {
    match input.ty {
        _ if reader.errors() > errors_before => None,
        Type::Array(_) | Type::String | Type::Value => Some(()),
        _ => reader.mismatch(input, "a string or an array", &[]),
    }
}

/// An array whose `items` are each read as an expression of one type.
pub(super) fn bare_array(reader: &mut Reader<'_>, items: &[Json<'_>], item_type: &Type, span: Span) -> Typed {
    let read = |(index, item)| reader.child(item, index, Some(item_type), Annotation::Usual).expr;
    let array = Expr::new(Op::MakeArray, items.iter().enumerate().map(read), span);
    let is_plain = array.args().iter().all(|item| item.as_literal().is_some());
    Typed {
        expr: if is_plain { array.fold() } else { array },
        ty: Type::array(item_type.clone(), Some(items.len())),
    }
}
