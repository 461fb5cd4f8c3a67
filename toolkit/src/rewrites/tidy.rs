//! Exact rewrites that only shorten.

use isogloss_core::analysis::{Kinds, has_type, kinds, range};
use isogloss_core::build::{failure, is_selection, map_outputs, not, outputs};
use isogloss_core::ir::{Expr, NumberRule, Op};
use isogloss_core::{Type, Value};

use crate::{Lowering, Rewrite};

/// The rewrites that every writer starts with.
pub const ALL: &[Rewrite] = &[
    drop_declarations,
    drop_idle_conversions,
    drop_dead_alternatives,
    decide_by_type,
    convert_each_output,
    unwrap_lone_terms,
    folded_labels_as_text,
];

/// Drops `let`. Each use of a variable holds its value, so a printer can declare variables where it needs them.
pub fn drop_declarations(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    matches!(expr.op(), Op::Let(_)).then(|| expr.args().last().cloned())?
}

/// Folding makes constants of plain labels and images, for which no dialect has a literal.
fn folded_labels_as_text(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let text = match expr.as_literal()? {
        Value::Formatted(sections) if sections.len() == 1 && sections[0].is_plain() => &sections[0].text,
        Value::Image(image) if !image.available => &image.name,
        _ => return None,
    };
    Some(expr.sibling(text.as_str()).then(Op::Coerce(expr.ty().clone())))
}

fn drop_idle_conversions(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let value = expr.args().first()?;
    let is_idle = match expr.op() {
        Op::Assert(_) | Op::ToString(_) | Op::Truthy | Op::ToColor(_) => expr.ty().accepts(value.ty()),
        Op::Numeric(NumberRule::Whole) => *value.ty() == Type::Number,
        Op::Numeric(_) | Op::ToNumber => *value.ty() == Type::Number && !range(value).may_be_nan,
        Op::ReplaceNan => !range(value).may_be_nan,
        Op::FiniteOrZero => *value.ty() == Type::Number && range(value).is_finite(),
        Op::Quantity => !kinds(value).contains(Kinds::STRING),
        Op::Attempt => !value.can_fail(),
        _ => false,
    };
    is_idle.then(|| value.clone())
}

/// Drops what a `Coalesce` always passes over or never reaches.
fn drop_dead_alternatives(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let Op::Coalesce = expr.op() else { return None };
    let mut kept = Vec::new();
    for arg in expr.args().iter().filter(|arg| arg.as_literal() != Some(&Value::Null)) {
        if !kinds(arg).intersects(Kinds::NULL | Kinds::OTHER) {
            kept.push(arg.clone());
            break;
        }
        let is_nested = *arg.op() == Op::Coalesce && !kinds(arg).contains(Kinds::OTHER);
        kept.extend_from_slice(if is_nested { arg.args() } else { std::slice::from_ref(arg) });
    }
    match &kept[..] {
        [] => Some(expr.sibling(Value::Null)),
        [only] if !kinds(only).contains(Kinds::OTHER) => Some(only.clone()),
        _ => (kept != expr.args()).then(|| expr.with_args(kept)),
    }
}

/// Works out tests whose operands' types settle them.
fn decide_by_type(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    match (expr.op(), expr.args()) {
        (Op::Is(ty), [value]) if !value.can_fail() => Some(expr.sibling(has_type(value, ty)?)),
        (Op::Equal, [a, b]) if !expr.can_fail() && !kinds(a).intersects(kinds(b)) => {
            Some(expr.sibling(false))
        }
        (Op::Not, [inner]) if matches!(inner.op(), Op::Not | Op::Literal(_)) => {
            Some(not(inner.clone())).filter(|e| e != expr)
        }
        _ => None,
    }
}

/// Converts each output of a selection instead of its result, where that lets the conversion be worked out.
fn convert_each_output(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let [value] = expr.args() else { return None };
    let is_wanted = match expr.op() {
        Op::ToColor(_) | Op::Coerce(Type::Padding | Type::NumberArray | Type::ColorArray) => true,
        Op::Assert(_) | Op::Numeric(NumberRule::Leading) | Op::Quantity => {
            is_selection(value) && outputs(value).any(|output| output.as_literal().is_some())
        }
        _ => false,
    };
    (is_wanted && is_selection(value))
        .then(|| map_outputs(value, |output| output.clone().then(expr.op().clone())))
}

/// A junction, concatenation or product of one thing, as that thing.
pub fn unwrap_lone_terms(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    match (expr.op(), expr.args()) {
        (Op::All | Op::Any, [only]) if *only.ty() == Type::Boolean => Some(only.clone()),
        (Op::Concat, [only]) if *only.ty() == Type::String => Some(only.clone()),
        (Op::Multiply, [one, other] | [other, one])
            if one.as_number() == Some(1.0) && *other.ty() == Type::Number && !other.reads().is_empty() =>
        {
            Some(other.clone())
        }
        (Op::Case, [only]) => Some(only.clone()),
        _ => None,
    }
}

/// A constant that fails, as an explicit failure. Some dialects evaluate constants while they read, and would refuse
/// the whole expression.
pub fn name_failing_constants(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    as_named_failure(expr)
}

/// A constant that fails, as a plain failure.
pub fn as_named_failure(expr: &Expr) -> Option<Expr> {
    if !expr.can_fail() || *expr.op() == Op::Fail {
        return None;
    }
    expr.constant()?.err().map(|error| failure(&error.to_string(), expr.span()))
}

/// For dialects whose older filter syntax would take `["==", "a", "b"]` for a test of the property `a`.
pub fn decide_plain_comparisons(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let is_plain = matches!(expr.op(), Op::Equal | Op::Compare(_) | Op::Contains(_))
        && expr.args().iter().all(|arg| arg.reads().is_empty());
    Some(expr.sibling(is_plain.then(|| expr.constant())??.ok()?))
}
