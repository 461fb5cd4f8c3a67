//! A test for whether an expression has a value, for dialects that cannot catch a failure.

use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Haystack, Op, TextUnit};
use isogloss_core::{Type, Value};

use super::build::{
    Operand, all, any, apply, at_least, at_most, choose, equal, is_named, less, map_outputs, node, not,
    outputs, text, turns_out,
};
use super::facts::{Kinds, kinds, range};
use super::rewrites::curves::step;

/// Larger expressions would give tests that grow with the square of their size.
const MAX_SIZE: usize = 300;

/// An expression that is true where `expr` has a value and false where it fails. It never fails itself.
pub(crate) fn succeeds(expr: &Expr) -> Option<Expr> {
    if !expr.can_fail() {
        return Some(true.into_expr());
    }
    if expr.size() > MAX_SIZE {
        return None;
    }
    let args = expr.args();
    Some(match expr.op() {
        Op::Fail => false.into_expr(),
        Op::Let(_) | Op::Var(_) => succeeds(args.last()?)?,
        Op::All => until(args, |term| not(term.clone()), true)?,
        Op::Any => until(args, Expr::clone, true)?,
        Op::Coalesce => until(args, |value| not(turns_out(value, Type::Null)), true)?,
        Op::Assert(ty) => until(args, |value| turns_out(value, ty.clone()), false)?,
        Op::ToNumber => until(args, converts_to_number, false)?,
        Op::ToColor(syntax) => until(args, |value| converts_to_color(value, *syntax), false)?,
        Op::Case => args.chunks(2).rev().try_fold(true.into_expr(), |rest, branch| match branch {
            [test, output] if *test.ty() == Type::Boolean => {
                Some(all([succeeds(test)?, either(test, succeeds(output)?, rest)]))
            }
            [otherwise] => succeeds(otherwise),
            _ => None,
        })?,
        Op::Match(_) => all([succeeds(&args[0])?, of_outputs(expr)?]),
        Op::Step(_) => all([succeeds(&args[0])?, is_position(&args[0]), of_outputs(expr)?]),
        Op::Interpolate(curve) if is_plain(curve) && matches!(expr.ty(), Type::Number | Type::Color) => {
            let tests = outputs(expr).map(succeeds).collect::<Option<Vec<_>>>()?;
            // Between two stops a curve evaluates the outputs of both; at or before the first, only that one.
            let stops = curve
                .stops
                .iter()
                .enumerate()
                .map(|(index, stop)| if index == 0 { stop.next_up() } else { stop });
            let reached = (0..tests.len()).map(|index| all(tests[index..].iter().take(2).cloned()));
            all([
                succeeds(&args[0])?,
                is_position(&args[0]),
                step(&args[0], tests[0].clone(), stops.zip(reached)),
            ])
        }
        _ => all(args.iter().map(succeeds).chain([own_demands(expr)]).collect::<Option<Vec<_>>>()?),
    })
}

/// For an operation that evaluates its arguments in turn until `stops_at` one. `at_end` is its fate after the last.
fn until(args: &[Expr], stops_at: impl Fn(&Expr) -> Expr, at_end: bool) -> Option<Expr> {
    args.iter().rev().try_fold(at_end.into_expr(), |rest, arg| {
        let goes_on =
            if rest.as_literal() == Some(&Value::Bool(true)) { rest } else { any([stops_at(arg), rest]) };
        Some(all([succeeds(arg)?, goes_on]))
    })
}

fn is_plain(curve: &Curve) -> bool {
    curve.stops.len() > 1
        && curve.blend != Blend::Quantities
        && !matches!(curve.easing, Easing::Spline | Easing::Hold)
}

fn either(test: &Expr, then: Expr, otherwise: Expr) -> Expr {
    if then == otherwise { then } else { choose(test.clone(), then, otherwise) }
}

fn of_outputs(selection: &Expr) -> Option<Expr> {
    let tests = outputs(selection).map(succeeds).collect::<Option<Vec<_>>>()?;
    if tests.iter().all(|test| *test == tests[0]) {
        return tests.into_iter().next();
    }
    let mut tests = tests.into_iter();
    Some(map_outputs(selection, |output| tests.next().unwrap_or_else(|| output.clone())))
}

fn is_position(input: &Expr) -> Expr {
    all([
        turns_out(input, Type::Number),
        if range(input).may_be_nan { equal(input, input) } else { true.into_expr() },
    ])
}

/// A conversion succeeds if its fallback makes no difference.
pub(crate) fn converts_to_number(value: &Expr) -> Expr {
    if (Kinds::SCALAR - Kinds::STRING).contains(kinds(value)) && !range(value).may_be_nan {
        return true.into_expr();
    }
    equal(node!(Op::ToNumber, value, 0.0), node!(Op::ToNumber, value, 1.0))
}

pub(crate) fn converts_to_color(value: &Expr, syntax: ColorSyntax) -> Expr {
    let or = |fallback: &str| text(node!(Op::ToColor(syntax), value, fallback));
    equal(or("red"), or("blue"))
}

/// What an operation that evaluates all its arguments asks of their values.
fn own_demands(expr: &Expr) -> Option<Expr> {
    let is_sequence =
        |value: &Expr| any([turns_out(value, Type::String), turns_out(value, Type::any_array())]);
    let is_scalar = |value: &Expr| match Kinds::SCALAR.contains(kinds(value)) {
        true => true.into_expr(),
        false => is_named(value, &["null", "boolean", "number", "string"]),
    };
    let signature = expr.op().signature();
    let typed = expr.args().iter().enumerate().map(|(index, arg)| {
        match &signature.parameters[index.min(signature.parameters.len() - 1)] {
            Type::Value => true.into_expr(),
            ty => turns_out(arg, ty.clone()),
        }
    });
    let demand = match (expr.op(), expr.args()) {
        (Op::Compare(_), [a, b, ..]) => {
            any([Type::Number, Type::String].map(|ty| all([turns_out(a, ty.clone()), turns_out(b, ty)])))
        }
        (Op::Length(_) | Op::Slice(_), [input, ..]) => is_sequence(input),
        (Op::IndexOf(_), [needle, haystack, ..]) => all([is_scalar(needle), is_sequence(haystack)]),
        (Op::Contains(rule), [needle, haystack]) => any([
            match rule {
                Haystack::FalsyIsEmpty => not(node!(Op::Truthy, haystack)),
                Haystack::NullIsEmpty => turns_out(haystack, Type::Null),
                _ => true.into_expr(),
            },
            all([is_scalar(needle), is_sequence(haystack)]),
        ]),
        (Op::At, [index, array]) => all([turns_out(array, Type::any_array()), is_index(index, array)]),
        (Op::Rgba, channels) => all(channels.iter().zip([255.0, 255.0, 255.0, 1.0]).map(is_channel)),
        (Op::Hsla, channels) => all(channels.iter().zip([360.0, 100.0, 100.0, 1.0]).map(is_channel)),
        (Op::Join | Op::Format(_) | Op::ReplaceNan | Op::Config(_), _) => return None,
        _ => (!signature.fails).then_some(true)?.into_expr(),
    };
    Some(all(typed.chain([demand])))
}

pub(crate) fn is_channel((channel, limit): (&Expr, f64)) -> Expr {
    if range(channel).is_within(0.0, limit) {
        true.into_expr()
    } else {
        all([at_least(channel, 0.0), at_most(channel, limit)])
    }
}

/// Whether the number `index` is a position in `array`.
pub(crate) fn is_index(index: &Expr, array: &Expr) -> Expr {
    let length = match array.ty().as_array().and_then(|array| array.length).filter(|_| !array.can_fail()) {
        Some(length) => (length as f64).into_expr(),
        None => apply(Op::Length(TextUnit::CodePoint), [array.clone().asserted(Type::any_array())]),
    };
    let tests = [
        (!range(index).is_within(0.0, f64::INFINITY)).then(|| at_least(index, 0.0)),
        Some(less(index, length)),
        (!super::facts::is_whole(index)).then(|| equal(node!(Op::Remainder, index, 1.0), 0.0)),
    ];
    all(tests.into_iter().flatten())
}
