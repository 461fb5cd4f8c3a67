//! The draft's operators, where they are not those of its successors.

use std::sync::LazyLock;

use isogloss_core::Type::{Boolean, Null, Number, Object, String, Value};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Haystack, Lerp, Math, NumberRule, Op, Relation, TextUnit};
use isogloss_core::{Diagnostic, Type};

use super::{conversions, curves};
use crate::json::branches::{self, OtherInput, Outputs};
use crate::json::operators::{BASIC, TYPED, math};
use crate::json::{Annotation, Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed};

pub(crate) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[BASIC, TYPED, OWN]).without(&["sqrt"]),
    colors: ColorSyntax::Css3,
    text_unit: TextUnit::Utf16,
    lerp: Lerp::Weighted,
    implicit: conversions::implicit,
    constants: Constants::RefusedUnlessConverted,
    stringifies_properties: false,
    unifies_outputs: true,
});

const OWN: &[(&str, Operator)] = &[
    ("curve", curves::curve),
    ("coalesce", coalesce),
    ("match", |r, c| branches::matching_with(r, c, OtherInput::Fails)),
    // The body is typed on its own, whatever the place of the `let` wants.
    ("let", |r, c| branches::binding(r, &Call { expected: None, ..*c })),
    ("var", variable),
    ("array", conversions::array),
    ("to-string", conversions::to_string),
    ("to-number", conversions::to_number),
    ("to-rgba", conversions::to_rgba),
    ("color", |r, c| r.call(c, &[String], Op::ToColor(r.syntax.colors))),
    ("concat", conversions::concat),
    ("get", |r, c| access(r, c, Op::Property, Op::Member)),
    ("has", |r, c| access(r, c, Op::HasProperty, Op::HasMember)),
    ("length", length),
    ("contains", contains),
    ("==", comparison),
    ("!=", comparison),
    ("<", comparison),
    ("<=", comparison),
    (">", comparison),
    (">=", comparison),
    ("&&", |r, c| r.variadic(c, &Boolean, Op::All)),
    ("||", |r, c| r.variadic(c, &Boolean, Op::Any)),
    ("all", |r, c| junction(r, c, Op::All)),
    ("any", |r, c| junction(r, c, Op::Any)),
    ("-", minus),
    ("log2", |r, c| math(r, c, Math::Log2)),
    ("log10", |r, c| math(r, c, Math::Log10)),
];

/// The arguments of an operator with several signatures. Their types pick one, so none is asserted for them.
fn unasserted_args(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Vec<Typed>> {
    let errors = reader.errors();
    let read = |index| reader.child(&call.items[index], index, None, Annotation::Usual);
    let args = (1..call.items.len()).map(read).collect();
    (reader.errors() == errors).then_some(args)
}

/// Refuses an argument that is none of the `wanted` types.
fn require(reader: &mut Reader<'_>, call: &Call<'_>, arg: Typed, wanted: &[Type]) -> Option<Expr> {
    if wanted.iter().any(|ty| ty.accepts(&arg.ty)) {
        return Some(arg.expr);
    }
    let names = wanted.iter().map(Type::kind).collect::<Vec<_>>().join(" or ");
    if arg.ty != Value {
        return reader.mismatch(&arg, &names, &[]);
    }
    let message = format!("`{}` needs to know the type of this value: {names}", call.name);
    let help = format!("assert it: [\"{}\", …]", wanted[0].kind());
    reader.fail(Diagnostic::error(arg.expr.span(), message).with_help(help), &[])
}

/// Reads the arguments, which must already be of the `parameters`' types; the last stands for all after it.
fn exact_args(reader: &mut Reader<'_>, call: &Call<'_>, parameters: &[Type]) -> Option<Vec<Expr>> {
    let args = unasserted_args(reader, call)?.into_iter().enumerate();
    let last = parameters.len() - 1;
    args.map(|(index, arg)| require(reader, call, arg, &parameters[index.min(last)..][..1])).collect()
}

fn access(reader: &mut Reader<'_>, call: &Call<'_>, of_feature: Op, of_object: Op) -> Option<Typed> {
    reader.arity(call, 1..=2)?;
    let args = exact_args(reader, call, &[String, Object])?;
    Some(call.build(if args.len() == 1 { of_feature } else { of_object }, args).into())
}

fn minus(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=2)?;
    let args = exact_args(reader, call, &[Number])?;
    Some(call.build(if args.len() == 1 { Op::Math(Math::Negate) } else { Op::Subtract }, args).into())
}

fn junction(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    Some(call.build(op, exact_args(reader, call, &[Boolean])?).into())
}

fn length(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    let input = unasserted_args(reader, call)?.pop()?;
    let input = require(reader, call, input, &[String, Type::any_array()])?;
    Some(call.build(Op::Length(reader.syntax.text_unit), [input]).into())
}

/// Two values of one primitive type.
fn comparison(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 2..=2)?;
    let args = unasserted_args(reader, call)?;
    let primitives = [Number, String, Boolean, Null];
    let stated = args.iter().map(|arg| arg.ty.clone()).find(|ty| primitives.contains(ty));
    let wanted = stated.as_ref().map_or(&primitives[..], std::slice::from_ref);
    let args: Vec<_> =
        args.into_iter().map(|arg| require(reader, call, arg, wanted)).collect::<Option<_>>()?;
    let compared = match (Relation::from_symbol(call.name), stated) {
        (Some(relation), Some(Boolean | Null)) => {
            call.build(Op::CompareCoerced(relation, NumberRule::Whole), args)
        }
        (Some(relation), _) => call.build(Op::Compare(relation), args),
        (None, _) if call.name == "!=" => call.build(Op::Equal, args).then(Op::Not),
        (None, _) => call.build(Op::Equal, args),
    };
    Some(compared.into())
}

fn contains(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 2..=2)?;
    let [needle, array] = <[Typed; 2]>::try_from(unasserted_args(reader, call)?).ok()?;
    let item = array.ty.as_array().map(|array| array.item.clone()).unwrap_or_default();
    let array = require(reader, call, array, &[Type::any_array()])?;
    let needle = reader.under(1, |reader| reader.fit(needle, &item, Annotation::Usual))?;
    Some(call.build(Op::Contains(Haystack::FalsyIsEmpty), [needle.expr, array]).into())
}

/// The first alternative that is not null and does not fail; the last may do either.
fn coalesce(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=usize::MAX)?;
    let (mut outputs, is_caught) = (Outputs::of(reader, call), reader.catches_failures);
    let read = |index: usize| {
        let is_last = index == call.arg_count();
        reader.catches_failures = is_caught || !is_last;
        let alternative = outputs.read(reader, &call.items[index], index);
        if !is_last && alternative.can_fail() { alternative.then(Op::Attempt) } else { alternative }
    };
    let expr = call.build(Op::Coalesce, (1..call.items.len()).map(read));
    Some(Typed { expr, ty: outputs.ty() })
}

/// The engine looks into no variable while it reads, so a constant that uses one fails only when evaluated.
fn variable(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.opaque_calls += 1;
    branches::variable(reader, call)
}
