//! The draft's operators, where they are not those of its successors.

use std::sync::LazyLock;

use isogloss_core::Type::{Boolean, Null, Number, Object, String, Value};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Haystack, Lerp, Math, NumberRule, Op, Relation, TextUnit};
use isogloss_core::{Diagnostic, Type};
use isogloss_toolkit::Target;

use super::read::{conversions, curves};
use crate::json_expression::operators::{BASIC, GET, HAS, MINUS, TO_STRING, TYPED};
use crate::json_expression::read::branches::{self, OtherInput, Outputs};
use crate::json_expression::{
    Annotation, Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed, own, plain,
};

pub(crate) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[BASIC, TYPED, OWN], &["sqrt"]),
    target: Target::new("curve")
        .habits(ColorSyntax::Css3Straight, TextUnit::Utf16, Lerp::Weighted)
        .rewrites(super::write::REWRITES),
    read_call: Operator::read,
    implicit: conversions::implicit,
    constants: Constants::RefusedUnlessConverted,
    stringifies_properties: false,
    unifies_outputs: true,
});

const OWN: &[Operator] = &[
    own("curve", curves::curve),
    own("coalesce", coalesce),
    own("match", |r, c| branches::matching_with(r, c, OtherInput::Fails)),
    // The body is typed on its own, whatever type is wanted of the `let`.
    own("let", |r, c| branches::binding(r, &Call { expected: None, ..*c })),
    own("var", variable),
    own("array", conversions::array),
    own("to-string", conversions::to_string).writing(&[TO_STRING]),
    own("to-number", conversions::to_number).writing(&[Op::ToNumber]),
    own("to-rgba", conversions::to_rgba),
    own("color", |r, c| r.call(c, &[String], Op::ToColor(r.syntax.target.colors))),
    own("concat", conversions::concat).writing(&[Op::Concat]),
    own("get", |r, c| overloaded(r, c, GET, &[String, Object])).writing(GET),
    own("has", |r, c| overloaded(r, c, HAS, &[String, Object])).writing(HAS),
    own("-", |r, c| overloaded(r, c, MINUS, &[Number])).writing(MINUS),
    own("length", length),
    own("contains", contains),
    own("==", comparison),
    own("!=", comparison),
    own("<", comparison),
    own("<=", comparison),
    own(">", comparison),
    own(">=", comparison),
    plain("&&", &Op::All),
    plain("||", &Op::Any),
    own("all", |r, c| junction(r, c, Op::All)).writing(&[Op::All]),
    own("any", |r, c| junction(r, c, Op::Any)).writing(&[Op::Any]),
    plain("log2", &Op::Math(Math::Log2)),
    plain("log10", &Op::Math(Math::Log10)),
];

/// Reads the arguments of an overloaded operator. The engine picks a signature by their types, so it asserts none of
/// them.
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

/// An operator that is the first of `ops` with one argument, and the second with two.
fn overloaded(reader: &mut Reader<'_>, call: &Call<'_>, ops: &[Op], parameters: &[Type]) -> Option<Typed> {
    reader.arity(call, 1..=2)?;
    Some(call.build(ops[call.arg_count() - 1].clone(), exact_args(reader, call, parameters)?).into())
}

fn junction(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    Some(call.build(op, exact_args(reader, call, &[Boolean])?).into())
}

fn length(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    let input = unasserted_args(reader, call)?.pop()?;
    let input = require(reader, call, input, &[String, Type::any_array()])?;
    Some(call.build(Op::Length(reader.syntax.target.text_unit), [input]).into())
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

/// `coalesce`: the first alternative that is not null and does not fail. The last may do either (case
/// curve/coalesce-skips-errors).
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

/// `var`. The engine does not evaluate variables while it reads, so a failing constant that uses one is not refused.
fn variable(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.opaque_calls += 1;
    branches::variable(reader, call)
}
