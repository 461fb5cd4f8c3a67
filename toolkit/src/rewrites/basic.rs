//! For small dialects: the operations that most languages have, in terms of arithmetic, comparisons and `Case`.

use isogloss_core::analysis::{Kinds, kinds, range};
use isogloss_core::build::{all, any, apply, choose, equal, is, less, node, not, shared, with_op};
use isogloss_core::ir::{Expr, Math, Op, Relation, TextRule};
use isogloss_core::{Type, Value};

use crate::{Lowering, Need, Rewrite};

pub(super) const ALL: &[Rewrite] = &[
    inline_variables,
    logic_as_case,
    selections_as_case,
    orders_by_another,
    arithmetic_by_another,
    extremes_as_case,
    truth_by_comparisons,
    drop_assertions,
    assume_usual_types,
];

fn inline_variables(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    matches!(expr.op(), Op::Var(_)).then(|| expr.args()[0].clone())
}

/// An operation of any number of arguments, for dialects in which it takes two, or three if it is `Case`.
pub(super) fn two_at_a_time(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let of = |args: &[Expr]| expr.with_args(args.iter().cloned());
    Some(match (expr.op(), expr.args()) {
        (Op::Case, [test, then, rest @ ..]) if rest.len() > 1 => of(&[test.clone(), then.clone(), of(rest)]),
        (op, _) if !lowering.has(op, 2) => return None,
        (Op::Add | Op::Multiply | Op::Min | Op::Max | Op::Concat | Op::All | Op::Any, args) => match args {
            [only] => only.clone().asserted(expr.ty().clone()),
            [earlier @ .., last] if earlier.len() > 1 => of(&[of(earlier), last.clone()]),
            _ => return None,
        },
        _ => return None,
    })
}

fn logic_as_case(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Not | Op::All | Op::Any, [first, rest @ ..]) = (expr.op(), expr.args()) else { return None };
    let rest = rest.iter().cloned();
    Some(match expr.op() {
        Op::All => node!(Op::Case, first, all(rest), false),
        Op::Any => node!(Op::Case, first, true, any(rest)),
        _ => node!(Op::Case, first, false, true),
    })
}

fn selections_as_case(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let [input, outputs @ .., last] = expr.args() else { return None };
    let input = &shared(input);
    let mut tests: Vec<_> = match expr.op() {
        Op::Match(labels) => {
            let groups = labels.by_output().into_iter();
            groups.map(|group| any(group.into_iter().map(|label| equal(input, label.to_value())))).collect()
        }
        Op::Step(stops) => {
            require_no_nan(input, lowering);
            stops.iter().map(|stop| less(input, stop)).collect()
        }
        _ => return None,
    };
    // Without a test the input would go unevaluated, and its failure unnoticed.
    if tests.iter().all(|test| test.as_literal().is_some()) {
        return None;
    }
    if let ([then], Some(Value::Bool(otherwise))) = (outputs, last.as_literal())
        && then.as_literal() == Some(&Value::Bool(!otherwise))
    {
        return tests.pop().map(|test| if *otherwise { not(test) } else { test });
    }
    let branches = tests.into_iter().zip(outputs).flat_map(|(test, output)| [test, output.clone()]);
    Some(apply(Op::Case, branches.chain([last.clone()])))
}

fn require_no_nan(number: &Expr, lowering: &mut Lowering<'_>) {
    if range(number).may_be_nan {
        let message = format!("{} treats NaN differently here", lowering.target.name);
        lowering.require_of(number, Need::of_number("is not NaN"), message, equal(number, number));
    }
}

fn orders_by_another(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    use Relation::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let (Op::Compare(relation), [a, b]) = (expr.op(), expr.args()) else { return None };
    let (mirrored, opposite) = match relation {
        Less => (Greater, GreaterOrEqual),
        LessOrEqual => (GreaterOrEqual, Greater),
        Greater => (Less, LessOrEqual),
        GreaterOrEqual => (LessOrEqual, Less),
    };
    if lowering.has(&Op::Compare(mirrored), 2) {
        return Some(Expr::new(Op::Compare(mirrored), [b.clone(), a.clone()], expr.span()));
    }
    [Less, LessOrEqual, Greater, GreaterOrEqual].iter().find(|it| lowering.has(&Op::Compare(**it), 2))?;
    // No order holds with NaN, so neither does the opposite one.
    let is_ordered = [a, b].into_iter().filter(|side| range(side).may_be_nan).map(|side| equal(side, side));
    Some(all([not(with_op(expr, Op::Compare(opposite)))].into_iter().chain(is_ordered)))
}

fn arithmetic_by_another(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    Some(match (expr.op(), expr.args()) {
        (Op::Math(Math::Negate), [x]) if lowering.has(&Op::Multiply, 2) => node!(Op::Multiply, x, -1.0),
        (Op::Subtract, [a, b]) if lowering.has(&Op::Add, 2) => {
            node!(Op::Add, a, node!(Op::Math(Math::Negate), b))
        }
        _ => return None,
    })
}

fn extremes_as_case(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Min | Op::Max, [earlier @ .., last]) = (expr.op(), expr.args()) else { return None };
    let number = |value: Expr| shared(&value.asserted(Type::Number));
    let (a, b) = match earlier {
        [] => return Some(number(last.clone())),
        [only] => (number(only.clone()), number(last.clone())),
        _ => (number(expr.with_args(earlier.iter().cloned())), number(last.clone())),
    };
    // If `b` is NaN the test below is false, and so gives NaN.
    require_no_nan(&a, lowering);
    if lowering.sign_of_zero_matters() && range(&a).contains(0.0) && range(&b).contains(0.0) {
        lowering.require(
            expr,
            Need::of_number("does not choose between two zeros"),
            "0 and -0 are not told apart",
            not(all([equal(&a, 0.0), equal(&b, 0.0)])),
        );
    }
    Some(choose(if *expr.op() == Op::Min { less(&a, &b) } else { less(&b, &a) }, &a, &b))
}

fn truth_by_comparisons(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Truthy, [value]) = (expr.op(), expr.args()) else { return None };
    let value = &shared(value);
    let falsy = [Value::Null, false.into(), 0.into(), "".into()].into_iter();
    let is_falsy =
        falsy.filter(|falsy| falsy.is_null() || kinds(value).contains(Kinds::of_type(&falsy.ty())));
    let is_nan = range(value).may_be_nan.then(|| not(equal(value, value)));
    Some(not(any(is_falsy.map(|falsy| equal(value, falsy)).chain(is_nan))))
}

/// Most operations check the types of their arguments, so an assertion can be left to one.
fn drop_assertions(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Assert(ty), [value, fallbacks @ ..]) = (expr.op(), expr.args()) else { return None };
    if !fallbacks.is_empty() {
        let value = &shared(value);
        return Some(choose(is(value, ty.clone()), value, expr.with_args(fallbacks.iter().cloned())));
    }
    let is_checked = lowering.parent().is_some_and(|(parent, index)| match (parent.op(), parent.args()) {
        // An order needs two values of one type. One side has to keep its type, or two strings would pass for numbers.
        (Op::Compare(_), [_, other]) if index == 0 => other.ty() == ty,
        (Op::Compare(_), [other, _]) => other.ty() == ty && other.as_literal().is_some(),
        (op, args) => op.parameter(index, args.len()) == *ty,
    });
    Some(match ty {
        _ if is_checked => value.clone(),
        Type::Number if lowering.has(&Op::Multiply, 2) => node!(Op::Multiply, value, 1.0),
        Type::String if lowering.has(&Op::Concat, 2) => node!(Op::Concat, value, ""),
        Type::Boolean => node!(Op::Case, value, true, false),
        _ => {
            let message = format!("{} does not fail on a value that is no {ty}", lowering.target.name);
            lowering.require_of(value, Need::of_form(format!("is a {ty}")), message, is(value, ty.clone()));
            value.clone()
        }
    })
}

/// For dialects that cannot ask for a value's type: it is taken to be the expected one, unless the value is missing.
fn assume_usual_types(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let value = &shared(expr.args().first()?);
    let or = |missing: Value<'_>| choose(is(value, Type::Null), missing, value);
    let (ty, rewritten) = match expr.op() {
        Op::HasProperty => {
            let is_given = not(is(&with_op(expr, Op::Property), Type::Null));
            let message = format!("{} takes a property that is null for missing", lowering.target.name);
            lowering.require_of(
                value,
                Need::of_form("is not null"),
                message,
                any([not(expr.clone()), is_given.clone()]),
            );
            return Some(is_given);
        }
        Op::Numeric(_) | Op::ToNumber if *value.ty() == Type::Boolean => {
            return Some(node!(Op::Case, value, 1.0, 0.0));
        }
        Op::Numeric(_) | Op::ToNumber if kinds(value).contains(Kinds::NUMBER) => {
            require_no_nan(value, lowering);
            (Type::Number, or(0.into()))
        }
        Op::ToString(rule) if kinds(value).contains(Kinds::STRING) => {
            (Type::String, or(if *rule == TextRule::Label { "" } else { "null" }.into()))
        }
        Op::Is(ty) => (ty.clone(), not(is(value, Type::Null))),
        _ => return None,
    };
    let message = format!("{} takes this to be a {ty}, or else missing", lowering.target.name);
    lowering.require_of(
        value,
        Need::of_form(format!("is a {ty} or missing")),
        message,
        any([is(value, Type::Null), is(value, ty)]),
    );
    Some(rewritten)
}
