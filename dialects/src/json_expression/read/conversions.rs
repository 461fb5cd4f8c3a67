//! Literals, type assertions and conversions, written or implied.

use isogloss_core::Type;
use isogloss_core::ir::{Expr, Op};

use super::{Call, Reader, Typed};
use crate::json_expression::Syntax;

/// What a typed dialect inserts where a `found` stands in place of an `expected`: an assertion, or a conversion such as
/// from a string to a colour. See docs/dialects/maplibre.md#what-may-surprise.
pub(crate) fn assert_or_coerce(syntax: &Syntax, expected: &Type, found: &Type) -> Option<Op> {
    use Type::{Array, Number, String, Value};
    match (expected, found) {
        (String | Number | Type::Boolean | Type::Object | Array(_), Value) => {
            Some(Op::Assert(expected.clone()))
        }
        (Type::Color, Value | String) => Some(Op::ToColor(syntax.target.colors)),
        (Type::Formatted | Type::Image, Value | String)
        | (Type::Padding | Type::NumberArray, Value | Number | Array(_))
        | (Type::ColorArray | Type::Projection, Value | String | Array(_))
        | (Type::AnchorOffsets, Value | Array(_)) => Some(Op::Coerce(expected.clone())),
        _ => None,
    }
}

pub(crate) fn literal(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    reader.ledger.mark_whole(call.span);
    let mut typed = Typed::from(Expr::literal(call.items[1].to_value(), call.span));
    // An empty array takes the item type that is expected of it.
    if typed.ty.as_array().is_some_and(|array| array.length == Some(0))
        && let Some(expected @ Type::Array(array)) = call.expected
        && array.length.unwrap_or(0) == 0
    {
        typed.ty = expected.clone();
    }
    Some(typed)
}

pub(crate) fn to_color(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=usize::MAX)?;
    reader.variadic(call, &Type::Value, Op::ToColor(reader.syntax.target.colors))
}

pub(crate) fn single(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    reader.variadic(call, &Type::Value, op)
}

/// `["array", item?, length?, value…]`
pub(crate) fn array(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=usize::MAX)?;
    let first_value = call.arg_count().min(3);
    let item = match call.items[1].as_str() {
        _ if first_value == 1 => Type::Value,
        Some("string") => Type::String,
        Some("number") => Type::Number,
        Some("boolean") => Type::Boolean,
        _ => return reader.fail_at(call, 1, "the item type must be \"string\", \"number\" or \"boolean\""),
    };
    let length = match call.items.get(2).filter(|length| first_value == 3 && !length.is_null()) {
        None => None,
        Some(length) => match length.as_number().filter(|n| *n >= 0.0 && n.fract() == 0.0) {
            Some(length) => Some(length as usize),
            None => return reader.fail_at(call, 2, "the length must be a whole number, or null for any"),
        },
    };
    let values = reader.args_from(call, first_value, &Type::Value);
    Some(call.build(Op::Assert(Type::array(item, length)), values).into())
}
