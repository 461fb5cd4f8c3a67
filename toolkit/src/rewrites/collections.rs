//! Arrays, objects and vectors.

use isogloss_core::analysis::{Kinds, is_index, kinds};
use isogloss_core::build::{
    Operand, all, apply, choose, equal, failure, is, is_selection, map_outputs, node, outputs, remainder,
    shared, unnamed, with_op,
};
use isogloss_core::ir::{Expr, Label, Labels, Math, Op};
use isogloss_core::{Type, Value};

use crate::{Lowering, Need, NoteKind};

/// An index into an array that is written out, as a choice among its items.
pub fn index_into_written_array(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::At | Op::Element, [index, array]) = (expr.op(), expr.args()) else { return None };
    let items: Vec<_> = match (array.op(), array.as_literal().and_then(Value::as_array)) {
        (Op::MakeArray, _) if !array.can_fail() => array.args().to_vec(),
        (_, Some(items)) if *expr.op() == Op::Element => {
            items.iter().map(|i| array.sibling(i.borrowed())).collect()
        }
        _ => return None,
    };
    let labels = Labels::from_iter((0..items.len()).map(|index| [Label::Number((index as f64).into())]));
    let otherwise =
        if *expr.op() == Op::At { failure("no such index", expr.span()) } else { Value::Null.into_expr() };
    let args = [index.clone().asserted(Type::Number)].into_iter().chain(items).chain([otherwise]);
    Some(Expr::new(Op::Match(labels.into()), args, expr.span()))
}

/// For dialects in which a bad index fails.
pub fn element_as_guarded_at(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Element, [index, array]) = (expr.op(), expr.args()) else { return None };
    let (index, array) = (shared(&index.clone().asserted(Type::Number)), shared(array));
    let is_evaluated = is(&index, Type::Number);
    let is_array = is(&array, Type::any_array());
    let item = node!(Op::At, &index, array.clone().asserted(Type::any_array()));
    Some(choose(all([is_evaluated, is_array, is_index(&index, &array)]), item, Value::Null))
}

/// For dialects in which a bad index gives null.
pub fn at_as_element(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::At, [index, array]) = (expr.op(), expr.args()) else { return None };
    let item = array.ty().as_array().map(|array| &array.item);
    if let Some(ty @ (Type::Boolean | Type::Number | Type::String)) = item {
        return Some(with_op(expr, Op::Element).then(Op::Assert(ty.clone())));
    }
    let (index, array) = (shared(index), shared(&array.clone().asserted(Type::any_array())));
    if lowering.prefers_exact() {
        return Some(choose(
            is_index(&index, &array),
            node!(Op::Element, &index, &array),
            failure("no such index", expr.span()),
        ));
    }
    let element = node!(Op::Element, &index, &array);
    lowering.require_of(
        &element,
        Need::of_form("is an item that the array has"),
        "the source fails on an index that the array lacks",
        is_index(&index, &array),
    );
    Some(element)
}

/// An index that may lie between two items, as the blend of those.
pub fn interpolated_at_as_arithmetic(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::AtInterpolated, [index, array]) = (expr.op(), expr.args()) else { return None };
    let (index, array) = (shared(index), shared(array));
    let fraction = remainder(&index, 1.0);
    let item = |rounding| node!(Op::At, node!(Op::Math(rounding), &index), &array).asserted(Type::Number);
    let (lower, upper) = (shared(&item(Math::Floor)), item(Math::Ceil));
    let blend = node!(Op::Add, &lower, node!(Op::Multiply, &fraction, node!(Op::Subtract, upper, &lower)));
    Some(choose(equal(fraction, 0.0), node!(Op::At, &index, &array), blend))
}

/// A member of an object that is chosen from constants, as a choice among the constants' members.
pub fn member_of_each_output(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Member | Op::HasMember, [key, object]) = (expr.op(), expr.args()) else { return None };
    key.as_str()?;
    let object = match unnamed(object).op() {
        Op::Lookup(_) => super::choices::lookup_chain(unnamed(object))?,
        Op::MakeObject(keys) if *expr.op() == Op::Member && !object.can_fail() => {
            let member = keys.iter().rposition(|name| Some(&**name) == key.as_str());
            return Some(
                member.map_or(Value::Null.into_expr(), |index| unnamed(object).args()[index].clone()),
            );
        }
        _ => object.clone(),
    };
    let of = |object: &Expr| expr.with_args([key.clone(), object.clone()]);
    match object.op() {
        Op::Literal(_) if matches!(expr.args()[1].op(), Op::Lookup(_)) => Some(of(&object).fold()),
        _ if is_choice_of_constants(&object) && is_selection(&object) => {
            Some(map_constants(&object, &|o| of(o).fold()))
        }
        _ => None,
    }
}

fn is_choice_of_constants(expr: &Expr) -> bool {
    let expr = unnamed(expr);
    expr.as_literal().is_some() || (is_selection(expr) && outputs(expr).all(is_choice_of_constants))
}

fn map_constants(expr: &Expr, change: &dyn Fn(&Expr) -> Expr) -> Expr {
    match expr.op() {
        Op::Var(_) => shared(&map_constants(unnamed(expr), change)),
        _ if is_selection(expr) => map_outputs(expr, |output| map_constants(output, change)),
        _ => change(expr),
    }
}

/// For dialects in which a member of what is no object fails.
pub fn guard_members(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Member | Op::HasMember, [key, object]) = (expr.op(), expr.args()) else { return None };
    if Type::Object.accepts(object.ty()) {
        return None;
    }
    Some(expr.with_args([
        key.clone(),
        node!(Op::Assert(Type::Object), object, Value::from(isogloss_core::Object::new())),
    ]))
}

/// A member of the object of all properties, as that property.
pub fn members_of_properties(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let op = match (expr.op(), expr.args().get(1).map(|object| unnamed(object).op())) {
        (Op::Member, Some(Op::Properties)) => Op::Property,
        (Op::HasMember, Some(Op::Properties)) => Op::HasProperty,
        _ => return None,
    };
    Some(Expr::new(op, [expr.args()[0].clone()], expr.span()))
}

/// For dialects without vectors.
pub fn vectors_as_arrays(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let array_of = |length: &u8| Type::array(Type::Number, Some(usize::from(*length)));
    let array = match expr.op() {
        Op::Literal(Value::Vector(components)) => expr.sibling(Value::from_iter(components.iter().copied())),
        Op::MakeVector => {
            apply(Op::MakeArray, expr.args().iter().map(|arg| arg.clone().asserted(Type::Number)))
        }
        Op::Coerce(Type::Vector(length)) | Op::Assert(Type::Vector(length)) => {
            with_op(expr, Op::Assert(array_of(length)))
        }
        _ => return None,
    };
    lowering.note(
        NoteKind::StandIn,
        expr,
        format!("{} has no vectors, so this is an array", lowering.target.name),
    );
    Some(array)
}

/// For dialects without units.
pub fn pixels_as_numbers(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Value::Pixels(length) = expr.as_literal()? else { return None };
    lowering.note(
        NoteKind::Length,
        expr,
        format!("{} has no units, so this length in pixels is a number", lowering.target.name),
    );
    Some(expr.sibling(*length))
}

/// An array or object of constants as one constant.
pub fn fold_constant_containers(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let is_json =
        |item: &Expr| Kinds::JSON.contains(kinds(item)) && isogloss_core::analysis::range(item).is_finite();
    let (Op::MakeArray | Op::MakeObject(_) | Op::Circle | Op::Arc) = expr.op() else { return None };
    Some(expr.sibling(expr.args().iter().all(is_json).then(|| expr.constant())??.ok()?))
}

/// An assertion with a fallback as a test, for dialects that assert only some types, or only one value.
pub fn container_assertions_as_tests(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Assert(ty @ Type::Array(_)), [value, rest @ ..]) = (expr.op(), expr.args()) else { return None };
    let value = shared(value);
    let asserted = |values: &[Expr]| expr.with_args(values.iter().cloned());
    (!rest.is_empty())
        .then(|| choose(is(&value, ty.clone()), asserted(std::slice::from_ref(&value)), asserted(rest)))
}
