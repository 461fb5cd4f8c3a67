//! When an expression fails: whether it can at all, and a test for whether it does.
//!
//! Both answers come from the operation's [parameter types](Op::parameter) and its [`Demand`].

use super::{Kinds, is_whole, kinds, range};
use crate::build::{
    Operand, all, any, apply, at_least, at_most, choose, equal, is_named, less, map_outputs, node, not,
    outputs, remainder, step, text, turns_out,
};
use crate::color::ColorSyntax;
use crate::ir::{Blend, Curve, Easing, Expr, Haystack, Op, Reads, TextUnit};
use crate::{Type, Value};

/// The largest expression that gets a test, since tests grow with the square of the size.
const MAX_SIZE: usize = 300;

/// What an operation asks of its arguments' values, besides the type of each.
enum Demand {
    /// The first is a string or an array.
    Sequence,
    /// The first two are both numbers or both strings.
    Ordered,
    /// The first is a scalar and the second a string or an array, unless the rule takes the second for empty.
    Search(Option<Haystack>),
    /// The first is a position in the second.
    Index,
    /// Each lies between 0 and its limit.
    Channels([f64; 4]),
}

#[inline]
fn demand(op: &Op) -> Option<Demand> {
    Some(match op {
        Op::Length(_) | Op::Slice(_) => Demand::Sequence,
        Op::Compare(_) => Demand::Ordered,
        Op::IndexOf(_) => Demand::Search(None),
        Op::Contains(rule) if *rule != Haystack::Lenient => Demand::Search(Some(*rule)),
        Op::At => Demand::Index,
        Op::Rgba => Demand::Channels([255.0, 255.0, 255.0, 1.0]),
        Op::Hsla => Demand::Channels([360.0, 100.0, 100.0, 1.0]),
        _ => return None,
    })
}

/// Whether `op` can fail on `args`, by their types alone. `in_general` is true if an argument can fail or is not of
/// its parameter's type, or if the signature says that the operation fails.
#[inline]
pub(crate) fn can_fail(op: &Op, args: &[Expr], in_general: bool) -> bool {
    let is = |kinds: Kinds, index: usize| {
        kinds.intersects(Kinds::of_type(args[index].ty())) && *args[index].ty() != Type::Value
    };
    match (op, args) {
        (Op::Attempt, _) => false,
        (Op::Let(_), [.., body]) => body.can_fail(),
        _ if in_general => true,
        (Op::Assert(ty), _) => !args.iter().any(|arg| ty.accepts(arg.ty())),
        (Op::ToNumber, _) => !args.iter().any(|arg| {
            matches!(arg.ty(), Type::Null | Type::Boolean) || arg.as_number().is_some_and(|n| !n.is_nan())
        }),
        (Op::Format(sections), _) => {
            let wanted = sections.iter().flat_map(|options| {
                std::iter::once(Type::Value).chain(options.iter().map(|option| option.ty()))
            });
            wanted.zip(args).any(|(ty, arg)| !ty.accepts(arg.ty()))
        }
        _ => demand(op).is_some_and(|demand| match demand {
            Demand::Sequence => !is(Kinds::SEQUENCE, 0),
            Demand::Ordered => args[0].ty() != args[1].ty() || !is(Kinds::NUMBER | Kinds::STRING, 0),
            Demand::Search(_) => !is(Kinds::SCALAR, 0) || !is(Kinds::SEQUENCE, 1),
            Demand::Index | Demand::Channels(_) => true,
        }),
    }
}

/// An expression that is true where `expr` has a value and false where it fails. It never fails itself.
/// `None` if no such test can be written.
pub fn succeeds(expr: &Expr) -> Option<Expr> {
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
        // It goes on past an image that the sprite lacks, and no test tells which those are.
        Op::Coalesce | Op::CoalesceImages if expr.reads().contains(Reads::IMAGES) => {
            return args[1..].iter().all(|arg| !arg.can_fail()).then(|| succeeds(&args[0]))?;
        }
        Op::Coalesce | Op::CoalesceImages => until(args, |value| not(turns_out(value, Type::Null)), true)?,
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
        _ => all(args.iter().map(succeeds).chain([accepts_arguments(expr)]).collect::<Option<Vec<_>>>()?),
    })
}

/// Whether an operation succeeds that evaluates its arguments in turn until it `stops_at` one. `at_end` says whether it
/// succeeds if it stops at none.
fn until(args: &[Expr], stops_at: impl Fn(&Expr) -> Expr, at_end: bool) -> Option<Expr> {
    args.iter().rev().try_fold(at_end.into_expr(), |rest, arg| {
        let goes_on =
            if rest.as_literal() == Some(&Value::Bool(true)) { rest } else { any([stops_at(arg), rest]) };
        Some(all([succeeds(arg)?, goes_on]))
    })
}

fn is_plain(curve: &Curve) -> bool {
    curve.stops.len() > 1
        && curve.stops.iter().is_sorted_by(|a, b| a < b)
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

/// Whether [`Op::ToNumber`] takes `value`, which it does if a fallback makes no difference.
pub fn converts_to_number(value: &Expr) -> Expr {
    if (Kinds::SCALAR - Kinds::STRING).contains(kinds(value)) && !range(value).may_be_nan {
        return true.into_expr();
    }
    equal(node!(Op::ToNumber, value, 0.0), node!(Op::ToNumber, value, 1.0))
}

/// Whether [`Op::ToColor`] takes `value`.
pub fn converts_to_color(value: &Expr, syntax: ColorSyntax) -> Expr {
    let or = |fallback: &str| text(node!(Op::ToColor(syntax), value, fallback));
    equal(or("red"), or("blue"))
}

/// Whether an operation that evaluates all its arguments takes their values.
fn accepts_arguments(expr: &Expr) -> Option<Expr> {
    let (op, args) = (expr.op(), expr.args());
    let is_sequence =
        |value: &Expr| any([turns_out(value, Type::String), turns_out(value, Type::any_array())]);
    let is_met = match demand(op) {
        Some(Demand::Sequence) => is_sequence(&args[0]),
        Some(Demand::Ordered) => any([Type::Number, Type::String]
            .map(|ty| all([turns_out(&args[0], ty.clone()), turns_out(&args[1], ty)]))),
        Some(Demand::Search(rule)) => {
            let is_empty = rule.map(|rule| match rule {
                Haystack::NullIsEmpty => turns_out(&args[1], Type::Null),
                _ => not(node!(Op::Truthy, &args[1])),
            });
            any(is_empty.into_iter().chain([all([is_scalar(&args[0]), is_sequence(&args[1])])]))
        }
        Some(Demand::Index) => is_index(&args[0], &args[1]),
        Some(Demand::Channels(_)) => has_valid_channels(expr),
        // These ask for the types of items or options, or leave an argument unevaluated.
        None if matches!(op, Op::Join | Op::Format(_) | Op::ReplaceNan | Op::Config(_)) => return None,
        None if matches!(op, Op::IsSupportedScript | Op::ImageVariant) => return None,
        None => (!op.signature().fails).then_some(true)?.into_expr(),
    };
    let typed = args.iter().enumerate().map(|(index, arg)| match op.parameter(index, args.len()) {
        Type::Value => true.into_expr(),
        ty => turns_out(arg, ty),
    });
    Some(all(typed.chain([is_met])))
}

/// Whether `value` is null, a boolean, a number or a string.
pub fn is_scalar(value: &Expr) -> Expr {
    match Kinds::SCALAR.contains(kinds(value)) {
        true => true.into_expr(),
        false => is_named(value, &["null", "boolean", "number", "string"]),
    }
}

/// Whether the numbers given to [`Op::Rgba`] or [`Op::Hsla`] are in range.
pub fn has_valid_channels(color: &Expr) -> Expr {
    let Some(Demand::Channels(limits)) = demand(color.op()) else { return true.into_expr() };
    all(color.args().iter().zip(limits).map(|(channel, limit)| is_between(channel, 0.0, limit)))
}

/// Whether `number` lies from `min` to `max`.
pub fn is_between(number: &Expr, min: f64, max: f64) -> Expr {
    match range(number).is_within(min, max) {
        true => true.into_expr(),
        false => all([at_least(number, min), at_most(number, max)]),
    }
}

/// Whether the number `index` is a position in `array`.
pub fn is_index(index: &Expr, array: &Expr) -> Expr {
    let length = match array.ty().as_array().and_then(|array| array.length).filter(|_| !array.can_fail()) {
        Some(length) => (length as f64).into_expr(),
        None => apply(Op::Length(TextUnit::CodePoint), [array.clone().asserted(Type::any_array())]),
    };
    let tests = [
        (!range(index).is_within(0.0, f64::INFINITY)).then(|| at_least(index, 0.0)),
        Some(less(index, length)),
        (!is_whole(index)).then(|| equal(remainder(index, 1.0), 0.0)),
    ];
    all(tests.into_iter().flatten())
}
