//! Making an expression that was put together from named parts read as if it had been written by hand.

use isogloss_core::Type;
use isogloss_core::build::{has_outputs, is_selection, map_outputs, outputs};
use isogloss_core::ir::{Expr, Op, Reads};
use rustc_hash::FxHashMap;

use crate::substitute::worked_out;

/// A repeated part with fewer operations than this reads better than a variable for it.
const LEAST_SHARED_SIZE: usize = 10;
/// Larger choices, and longer lists of alternatives, are left as they are, since each part would be walked many times.
const MAX_BRANCH_WORK: usize = 1_000_000;
const MAX_ALTERNATIVES: usize = 16;

/// `expr` with its constants worked out, also in each branch of a choice between constants.
pub fn simplified(expr: &Expr) -> Expr {
    expr.rewrite(&mut simplified_node)
}

fn simplified_node(node: Expr) -> Expr {
    if node.args().is_empty() {
        return node;
    }
    let node = match node.op() {
        Op::Coalesce => with_fallback_inside(node),
        Op::Concat => with_texts_joined(node),
        _ => node,
    };
    let node = worked_out(node);
    in_each_branch(&node).unwrap_or(node)
}

fn with_texts_joined(concat: Expr) -> Expr {
    let are_texts = |a: &Expr, b: &Expr| a.as_str().is_some() && b.as_str().is_some();
    let joined = |run: &[Expr]| match run {
        [only] => only.clone(),
        _ => run[0].sibling(run.iter().filter_map(Expr::as_str).collect::<String>()),
    };
    concat.with_args(concat.args().chunk_by(are_texts).map(joined))
}

/// `a ?? b` without an `a` that is null, and with `b` in the one branch of `a` that is.
fn with_fallback_inside(coalesce: Expr) -> Expr {
    let [first, rest @ ..] = coalesce.args() else { return coalesce };
    let fallback = || match rest {
        [only] => only.clone(),
        _ => with_fallback_inside(coalesce.with_args(rest.iter().cloned())),
    };
    let is_null = |value: &Expr| value.as_literal().is_some_and(|value| value.is_null());
    let is_sure = |value: &Expr| {
        matches!(value.ty(), Type::Number | Type::String | Type::Boolean | Type::Color | Type::Array(_))
    };
    if rest.is_empty() || rest.len() > MAX_ALTERNATIVES {
        coalesce
    } else if is_null(first) {
        fallback()
    } else if is_sure(first) {
        first.clone()
    } else if is_selection(first) && outputs(first).filter(|it| !is_sure(it)).map(is_null).eq([true]) {
        map_outputs(first, |output| if is_null(output) { fallback() } else { output.clone() })
    } else {
        coalesce
    }
}

fn is_choice_of_constants(expr: &Expr) -> bool {
    is_selection(expr)
        && outputs(expr).all(|output| output.reads().is_empty() || is_choice_of_constants(output))
}

/// A function of constants and of one choice between constants, as a choice between its results.
fn in_each_branch(node: &Expr) -> Option<Expr> {
    let gives_plain_value = matches!(node.ty(), Type::Number | Type::String | Type::Color)
        || matches!(node.op(), Op::Assert(_) | Op::Coerce(_));
    if !gives_plain_value || !node.op().signature().reads.is_empty() || has_outputs(node) {
        return None;
    }
    let mut open = node.args().iter().enumerate().filter(|(_, arg)| !arg.reads().is_empty());
    let (position, choice) = open.next().filter(|(_, arg)| is_choice_of_constants(arg))?;
    // These pass over an argument, or over its failure.
    let is_lazy = matches!(node.op(), Op::Coalesce | Op::Attempt | Op::Var(_) | Op::Let(_))
        || (matches!(node.op(), Op::Assert(_) | Op::Coerce(_) | Op::ToNumber | Op::ToColor(_))
            && node.args().len() > 1);
    let others = node.size() - choice.size();
    if open.next().is_some() || is_lazy || others.saturating_mul(choice.size()) > MAX_BRANCH_WORK {
        return None;
    }
    let mut fails = false;
    let result = map_outputs(choice, |output| {
        let mut args = node.args().to_vec();
        args[position] = output.clone();
        let branch = simplified_node(node.with_args(args));
        fails |= matches!(branch.constant(), Some(Err(_))) && !is_null_or_fails_on_it(output);
        branch
    });
    (!fails).then_some(result)
}

/// Whether `expr` is null, or a constant that fails since a part of it is.
pub fn is_null_or_fails_on_it(expr: &Expr) -> bool {
    match expr.constant() {
        Some(Ok(_)) => *expr.ty() == Type::Null,
        Some(Err(_)) => expr.args().iter().any(is_null_or_fails_on_it),
        None => false,
    }
}

/// `expr` with a variable for each long part that it repeats, that depends on the feature, and that has a `name`.
pub fn with_repeats_named<'n>(expr: &Expr, name: impl Fn(&Expr) -> Option<&'n str>) -> Expr {
    let name = |part: &Expr| {
        let is_worth_it = part.size() >= LEAST_SHARED_SIZE
            && part.reads().intersects(Reads::FEATURE)
            && !part.reads().contains(Reads::ZOOM);
        is_worth_it.then(|| name(part)).flatten()
    };
    let (mut counts, mut pending) = (FxHashMap::<&Expr, usize>::default(), vec![expr]);
    while let Some(part) = pending.pop() {
        let count =
            name(part).map_or(1, |_| *counts.entry(part).and_modify(|count| *count += 1).or_insert(1));
        if count == 1 && part.size() > LEAST_SHARED_SIZE {
            pending.extend(part.args());
        }
    }
    counts.retain(|_, count| *count > 1);
    if counts.is_empty() {
        return expr.clone();
    }
    named(expr, &|part| name(part).filter(|_| counts.contains_key(part)))
}

fn named<'n>(expr: &Expr, name: &dyn Fn(&Expr) -> Option<&'n str>) -> Expr {
    let rebuilt = expr.with_args(expr.args().iter().map(|arg| named(arg, name)));
    match name(expr) {
        Some(name) => rebuilt.then(Op::Var(name.into())),
        None => rebuilt,
    }
}
