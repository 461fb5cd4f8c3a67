//! Tests and names of types.

use isogloss_core::analysis::{Kinds, kinds};
use isogloss_core::build::{Operand, all, apply, choose, equal, is, is_named, node, not, shared};
use isogloss_core::ir::{Expr, Label, Labels, Op, TextRule, TypeRule};
use isogloss_core::{Type, Value};

use crate::{Lowering, Need};

/// For dialects whose `typeof` names every type.
pub fn type_tests_by_precise_name(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Is(ty), [value]) = (expr.op(), expr.args()) else { return None };
    let name = node!(Op::TypeName(TypeRule::Precise), value);
    Some(match ty.as_array() {
        None => equal(name, ty.kind()),
        Some(array) if array.item == Type::Value && array.length.is_none() => {
            let others = [Type::Null, Type::Boolean, Type::Number, Type::String, Type::Object, Type::Color];
            let possible = others.iter().filter(|other| kinds(value).contains(Kinds::of_type(other)));
            not(is_named(value, &possible.map(Type::kind).chain(["null"]).collect::<Vec<_>>()))
        }
        Some(array) if array.length.is_some_and(|length| length > 0) && array.item != Type::Value => {
            equal(name, ty.to_string())
        }
        Some(_) => {
            // Assert the type with a fallback: the result is the value itself only if it has that type.
            let value = shared(value);
            let empty = Value::from_iter(std::iter::repeat_n(Value::Null, array_length(ty)));
            if !ty.accepts(&empty.ty()) {
                return Some(
                    lowering.unsupported(expr, format!("{} cannot test for {ty}", lowering.target.name)),
                );
            }
            let text = |value: Expr| value.then(Op::ToString(TextRule::Label));
            let asserted = node!(Op::Assert(ty.clone()), &value, empty);
            all([is(&value, Type::any_array()), equal(text(asserted), text(value))])
        }
    })
}

fn array_length(ty: &Type) -> usize {
    ty.as_array().and_then(|array| array.length).unwrap_or(0).min(1024)
}

/// A test for null, as a comparison with it.
pub fn null_test_as_equality(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Is(Type::Null), [value]) = (expr.op(), expr.args()) else { return None };
    Some(equal(value, Value::Null))
}

/// For dialects whose `typeof` is JavaScript's.
pub fn type_tests_by_script_name(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Is(ty), [value]) = (expr.op(), expr.args()) else { return None };
    let has_name = |value: &Expr, name: &str| equal(node!(Op::TypeName(TypeRule::Script), value), name);
    if matches!(ty, Type::Boolean | Type::Number | Type::String) {
        return Some(has_name(value, ty.kind()));
    }
    if *ty != Type::Object && *ty != Type::any_array() {
        return Some(lowering.unsupported(expr, format!("{} cannot test for {ty}", lowering.target.name)));
    }
    let value = shared(value);
    let other = if *ty == Type::Object { Type::any_array() } else { Type::Object };
    let message = format!("{} cannot tell an array from an object", lowering.target.name);
    let need = Need::of_form(format!("is no {}", other.kind()));
    lowering.require_of(&value, need, message, not(is(&value, other)));
    Some(all([has_name(&value, "object"), not(equal(&value, Value::Null))]))
}

/// JavaScript's `typeof`, for dialects whose own names every type.
pub fn script_type_names_by_precise(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::TypeName(TypeRule::Script), [value]) = (expr.op(), expr.args()) else { return None };
    let name = node!(Op::TypeName(TypeRule::Precise), value);
    if ((Kinds::SCALAR - Kinds::NULL) | Kinds::OBJECT).contains(kinds(value)) {
        return Some(name);
    }
    let kept = ["boolean", "number", "string"];
    let labels = Labels::from_iter(kept.map(|name| [Label::String(name.into())]));
    Some(apply(
        Op::Match(labels.into()),
        [name].into_iter().chain(kept.into_iter().chain(["object"]).map(Operand::into_expr)),
    ))
}

/// The precise name of a type, for dialects whose `typeof` is JavaScript's.
pub fn precise_type_names_by_script(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::TypeName(TypeRule::Precise), [value]) = (expr.op(), expr.args()) else { return None };
    if !(Kinds::SCALAR | Kinds::OBJECT).contains(kinds(value)) {
        let message = format!("{} calls an array an object", lowering.target.name);
        lowering.require_of(
            value,
            Need::of_form("is no array"),
            message,
            is_named(value, &["null", "boolean", "number", "string", "object"]),
        );
    }
    let value = shared(value);
    Some(choose(is(&value, Type::Null), "null", node!(Op::TypeName(TypeRule::Script), &value)))
}

/// `typeof x == "number"` as a test of the type, which needs no names.
pub fn named_types_as_tests(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Equal, [name, literal]) = (expr.op(), expr.args()) else { return None };
    let (Op::TypeName(TypeRule::Precise), [value]) = (name.op(), name.args()) else { return None };
    let ty = Type::from_name(literal.as_str()?).filter(|ty| Some(ty.kind()) == literal.as_str())?;
    matches!(ty, Type::Null | Type::Boolean | Type::Number | Type::String).then(|| node!(Op::Is(ty), value))
}

/// For dialects that compare only operands of one known type.
pub fn comparisons_by_type(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Equal | Op::Compare(_), [a, b]) = (expr.op(), expr.args()) else { return None };
    let is_order = *expr.op() != Op::Equal;
    let types = [Type::Number, Type::String, Type::Boolean, Type::Null];
    let types = &types[..if is_order { 2 } else { 4 }];
    if a.ty() == b.ty() && types.contains(a.ty()) && *a.ty() != Type::Null {
        return None;
    }
    let common = kinds(a) & kinds(b);
    if !is_order && !Kinds::SCALAR.contains(common) {
        super::strings::require_scalar(
            a,
            "an array or object is not equal to itself in the output",
            lowering,
        );
    }
    let (a, b) = (shared(a), shared(b));
    // Asking for both types evaluates both operands, so that a failure of either is kept.
    let name = |value: &Expr| node!(Op::TypeName(TypeRule::Precise), value);
    let names = node!(Op::Concat, name(&a), name(&b));
    let possible: Vec<_> = types.iter().filter(|ty| common.contains(Kinds::of_type(ty))).collect();
    let compare = |ty: &Type| match ty {
        Type::Null => true.into_expr(),
        ty => expr.with_args([&a, &b].map(|operand| operand.clone().then(Op::Assert(ty.clone())))),
    };
    if let ([ty], false, Some(_)) = (&possible[..], is_order, b.as_literal()) {
        return Some(all([equal(name(&a), ty.kind()), compare(ty)]));
    }
    let otherwise = if is_order { compare(&Type::Number) } else { false.into_expr() };
    Some(
        possible
            .into_iter()
            .fold(otherwise, |rest, ty| choose(equal(&names, ty.kind().repeat(2)), compare(ty), rest)),
    )
}

/// For dialects that cannot compare with null.
pub fn null_test_by_precise_name(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    match (expr.op(), expr.args()) {
        (Op::Equal, [value, null]) if null.as_literal() == Some(&Value::Null) => {
            Some(node!(Op::Is(Type::Null), value))
        }
        (Op::Is(Type::Null), _) => type_tests_by_precise_name(expr, lowering),
        _ => None,
    }
}

/// For dialects that must know whether a length is a string's or an array's.
pub fn length_by_type(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Length(_), [value]) = (expr.op(), expr.args()) else { return None };
    if matches!(value.ty(), Type::String | Type::Array(_)) {
        return None;
    }
    let value = shared(value);
    let of = |ty: Type| expr.with_args([value.clone().then(Op::Assert(ty))]);
    Some(choose(is(&value, Type::String), of(Type::String), of(Type::any_array())))
}
