//! Putting values in the place of some parts of an expression.
//!
//! Folding would also work out what has nothing to do with those parts, and so lose how it was written: the spelling of
//! a colour, a variable's name, `60 * 60`. This leaves all that as it is.

use isogloss_core::build::{is_selection, map_outputs, output_positions, outputs, unnamed};
use isogloss_core::ir::{Easing, Expr, Op};
use isogloss_core::{Type, Value};
use rustc_hash::FxHashMap;

/// `expr` with each part for which `replace` gives another, and with what follows from that worked out.
pub fn substitute(expr: &Expr, replace: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Expr {
    visit(expr, replace, &mut FxHashMap::default())
}

fn visit(
    expr: &Expr,
    replace: &mut dyn FnMut(&Expr) -> Option<Expr>,
    variables: &mut FxHashMap<usize, Expr>,
) -> Expr {
    let is_variable = matches!(expr.op(), Op::Var(_));
    if let Some(done) = variables.get(&expr.identity()).filter(|_| is_variable) {
        return done.clone();
    }
    let rebuilt = expr.with_args(expr.args().iter().map(|arg| visit(arg, replace, variables)));
    let result = match replace(&rebuilt) {
        Some(replacement) => replacement,
        None if rebuilt.identity() == expr.identity() => rebuilt,
        None => worked_out(rebuilt),
    };
    if is_variable {
        variables.insert(expr.identity(), result.clone());
    }
    result
}

/// A node whose arguments have changed, as what it now comes to.
pub(crate) fn worked_out(expr: Expr) -> Expr {
    let known = |arg: &Expr| arg.constant()?.ok();
    let truth = |arg: &Expr| known(arg)?.as_bool();
    let position = |input: &Expr| known(input)?.as_number().filter(|number| !number.is_nan());
    match (expr.op(), expr.args()) {
        (Op::Let(_), [.., body]) => body.clone(),
        (Op::Var(_), [value]) if value.reads().is_empty() && value.size() <= 3 => value.clone(),
        (Op::Var(_), _) => expr,
        (Op::Match(labels), [input, outputs @ ..]) if let Some(value) = known(input) => {
            outputs[labels.find(&value).unwrap_or(labels.outputs())].clone()
        }
        (Op::Step(stops), [input, outputs @ ..]) if let Some(at) = position(input) => {
            outputs[stops.iter().filter(|stop| *stop <= at).count()].clone()
        }
        (Op::Interpolate(curve), [input, outputs @ ..])
            if let Some(at) = position(input)
                && curve.easing != Easing::Spline =>
        {
            let reached = curve.stops.iter().filter(|stop| *stop <= at).count();
            if reached == 0 || reached == outputs.len() || curve.stops.iter().any(|stop| stop == at) {
                return outputs[reached.max(1) - 1].clone();
            }
            let mut segment = (**curve).clone();
            segment.stops = curve.stops.iter().skip(reached - 1).take(2).collect();
            let op = Op::Interpolate(segment.into());
            let blend = |a: &Expr, b: &Expr| {
                as_value(Expr::new(op.clone(), [input, a, b].map(Expr::clone), expr.span()))
            };
            blended(&outputs[reached - 1], &outputs[reached], &blend)
        }
        (Op::Case, args) => {
            let mut kept = Vec::new();
            for branch in args.chunks(2) {
                match (branch, truth(&branch[0])) {
                    ([_, _], Some(false)) => {}
                    ([_, _], None) => kept.extend_from_slice(branch),
                    _ if kept.is_empty() => return branch[branch.len() - 1].clone(),
                    _ => return expr.with_args(kept.into_iter().chain([branch[branch.len() - 1].clone()])),
                }
            }
            expr
        }
        (op @ (Op::All | Op::Any), terms) => {
            let neutral = *op == Op::All;
            let terms: Vec<_> = terms.iter().filter(|term| truth(term) != Some(neutral)).cloned().collect();
            match (&terms[..], terms.iter().position(|term| truth(term).is_some())) {
                ([], _) => expr.sibling(neutral),
                (_, Some(last)) if !terms[..last].iter().any(Expr::can_fail) => expr.sibling(!neutral),
                ([only], _) if *only.ty() == Type::Boolean => only.clone(),
                _ => expr.with_args(terms),
            }
        }
        (Op::Coalesce, [first, ..])
            if known(first).is_some_and(|it| !it.is_null() && it.ty() != Type::Image) =>
        {
            first.clone()
        }
        (Op::Assert(_) | Op::ToString(_) | Op::Truthy | Op::ToColor(_), [first, ..])
            if expr.ty().accepts(first.ty()) =>
        {
            first.clone()
        }
        // These keep the spelling of a colour or a label.
        (Op::ToColor(_) | Op::Coerce(_), [text]) if unnamed(text).as_literal().is_some() => expr,
        _ => as_value(expr),
    }
}

/// The `blend` of `a` and `b`. Where they choose alike or are multiples of one thing, it is made of their constants.
fn blended(a: &Expr, b: &Expr, blend: &dyn Fn(&Expr, &Expr) -> Expr) -> Expr {
    let is_constant = |value: &Expr| value.reads().is_empty();
    let chooses_alike = || {
        let positions: Vec<_> = output_positions(a).collect();
        let is_shared =
            |(at, (a, b)): (usize, (&Expr, &Expr))| positions.binary_search(&at).is_ok() || a == b;
        a.op() == b.op()
            && a.args().len() == b.args().len()
            && a.args().iter().zip(b.args()).enumerate().all(is_shared)
    };
    match (a.op(), a.args(), b.op(), b.args()) {
        _ if is_selection(a) && is_constant(b) => map_outputs(a, |a| blended(a, b, blend)),
        _ if is_selection(b) && is_constant(a) => map_outputs(b, |b| blended(a, b, blend)),
        _ if is_selection(a) && chooses_alike() => {
            let mut others = outputs(b);
            map_outputs(a, |a| blended(a, others.next().unwrap_or(a), blend))
        }
        (Op::Multiply, [value, low], Op::Multiply, [same, high])
            if value == same && is_constant(low) && is_constant(high) =>
        {
            a.with_args([value.clone(), blend(low, high)])
        }
        _ => blend(a, b),
    }
}

/// A constant of a type that every dialect can write, as its value.
fn as_value(expr: Expr) -> Expr {
    match expr.constant() {
        Some(Ok(
            value @ (Value::Null
            | Value::Bool(_)
            | Value::Number(_)
            | Value::String(_)
            | Value::Color(_)
            | Value::Array(_)),
        )) => expr.sibling(value),
        _ => expr,
    }
}
