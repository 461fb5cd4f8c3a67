//! Writing the draft. Only what both its text and its engine have is used, so that the result runs in either.

use isogloss_core::Type;
use isogloss_core::analysis::{Kinds, kinds};
use isogloss_core::build::{choose, is, node, shared};
use isogloss_core::ir::{Expr, Math, Op, TextRule};
use isogloss_toolkit::rewrites::{
    self, blends, choices, collections, colors, inputs, numbers, strings, types,
};
use isogloss_toolkit::{Lowering, NoteKind, Rewrite};
use serde_json::{Value as Json, json};

use super::operators::SYNTAX;
use crate::json_expression::operators::{GET, HAS, MINUS};
use crate::json_expression::write::{
    LATER_TYPES, Printer, SHARED_REWRITES, Vocabulary, call, easing_json, stop_pairs,
};

/// What must come before the shared rewrites.
const FIRST: &[Rewrite] = &[
    keep_exact_logarithms,
    types::null_test_by_precise_name,
    strings::constant_haystacks_as_equalities,
    numbers::rounding_by_remainder,
    blends::blend_only_opaque_colors,
];

const OWN: &[Rewrite] = &[
    inputs::config_as_its_default,
    inputs::assume_scripts_are_supported,
    spell_null_for_conversions,
    numbers::sqrt_as_power,
    types::comparisons_by_type,
    types::length_by_type,
    collections::container_assertions_as_tests,
    collections::interpolated_at_as_arithmetic,
    choices::coalesce_as_case,
    choices::guard_match_inputs,
    colors::hsla_as_text,
    strings::labels_as_plain_text,
];

pub(super) const REWRITES: &[&[Rewrite]] = &[rewrites::tidy::ALL, FIRST, SHARED_REWRITES, OWN];

pub(super) const VOCABULARY: Vocabulary = Vocabulary {
    syntax: &SYNTAX,
    own: spell,
    has_transparent_let: false,
    ignores_zero_options: false,
    lacks: LATER_TYPES,
};

fn keep_exact_logarithms(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    matches!(expr.op(), Op::Math(Math::Log2 | Math::Log10)).then(|| lowering.settle(expr.clone()))?
}

/// The draft's `to-string` and `to-number` treat null as the text `null`, so null is replaced before they see it.
fn spell_null_for_conversions(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let spelt = |value: &Expr| match (value.op(), value.args()) {
        (Op::Coalesce, [inner, word]) if word.as_str() == Some("null") => Some(inner.clone()),
        _ => (!kinds(value).contains(Kinds::NULL)).then(|| value.clone()),
    };
    match (expr.op(), expr.args()) {
        (Op::ToNumber, values) => {
            let values =
                values.iter().map(|value| spelt(value).unwrap_or_else(|| node!(Op::Coalesce, value, 0.0)));
            lowering.settle(expr.with_args(values.collect::<Vec<_>>()))
        }
        (Op::ToString(TextRule::Label), [value]) => match spelt(value) {
            Some(value) => {
                if *value.ty() == Type::Color {
                    lowering.note(
                        NoteKind::Color,
                        expr,
                        "curve writes a colour with spaces, and does not round its channels",
                    );
                }
                lowering.settle(expr.with_args([value]))
            }
            None => {
                let value = shared(value);
                Some(choose(
                    is(&value, Type::Null),
                    "",
                    expr.with_args([node!(Op::Coalesce, &value, "null")]),
                ))
            }
        },
        _ => None,
    }
}

/// The type of a comparison's operands, of which one may be a plain failure.
fn operand_type(comparison: &Expr) -> Type {
    comparison.args().iter().map(Expr::ty).find(|ty| **ty != Type::Never).cloned().unwrap_or(Type::Number)
}

fn spell(printer: &mut Printer<'_>, expr: &Expr, expected: Option<&Type>) -> Option<Json> {
    // An operator with several signatures picks one by its arguments' types, and so asserts none of them.
    let mut overloaded = |name: &str, args: &[Expr], types: &[Type]| {
        let types = types.iter().chain(types.last().into_iter().cycle());
        let print =
            |(arg, ty): (&Expr, &Type)| match ty.accepts(&printer.type_of(arg)) && *arg.ty() != Type::Never {
                true => printer.any(arg),
                false => printer.any(&arg.clone().then(Op::Assert(ty.clone()))),
            };
        Some(call(name, args.iter().zip(types).map(print)))
    };
    let (args, name) = (expr.args(), || Some(SYNTAX.operators.writing(expr)?.name));
    match (expr.op(), args) {
        (op, _) if GET.contains(op) || HAS.contains(op) => {
            overloaded(name()?, args, &[Type::String, Type::Object])
        }
        (op, _) if MINUS.contains(op) => overloaded(name()?, args, &[Type::Number]),
        (Op::All | Op::Any, _) => overloaded(name()?, args, &[Type::Boolean]),
        (Op::Equal, [_, _]) => overloaded("==", args, &[operand_type(expr)]),
        (Op::Not, [test]) if *test.op() == Op::Equal && test.args().len() == 2 => {
            overloaded("!=", test.args(), &[operand_type(test)])
        }
        (Op::Compare(relation), [_, _]) => overloaded(relation.symbol(), args, &[operand_type(expr)]),
        // Here `log2` is no division of logarithms, so such a division is not written as one.
        (Op::Divide, _) => printer.plain(expr),
        (Op::ToRgba, _) => Some(printer.unsupported(expr, "channels from 0 to 255")),
        (Op::ToColor(_), [_, _, ..]) => {
            let mut print = |value: &Expr| match (value.op(), value.args()) {
                (Op::ToColor(_), [text]) => printer.any(text),
                _ if *value.ty() == Type::Color => {
                    printer.unsupported(value, "colour as a fallback of `to-color`")
                }
                _ => printer.any(value),
            };
            Some(call("to-color", args.iter().map(&mut print)))
        }
        (Op::Step(stops), [input, ..]) => {
            let mut outputs = printer.outputs(expr, expected).into_iter();
            let start = [json!(["step"]), printer.typed(input, &Type::Number), outputs.next()?];
            Some(call("curve", start.into_iter().chain(stop_pairs(stops.iter(), outputs))))
        }
        (Op::Interpolate(curve), [input, ..]) => {
            let start = [easing_json(curve.easing)?, printer.typed(input, &Type::Number)];
            Some(call(
                "curve",
                start.into_iter().chain(stop_pairs(curve.stops.iter(), printer.outputs(expr, expected))),
            ))
        }
        _ => None,
    }
}
