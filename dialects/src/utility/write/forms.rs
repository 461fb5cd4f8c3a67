//! Which operations the language has a form for, and in which mode that form has their meaning.

use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Easing, Expr, Label, Labels, Lerp, Math, NumberRule, Op, TextRule, TextUnit};
use isogloss_core::{Span, Type, Value};

use crate::json_style::tokens;
use crate::utility::operators::coerce::{Mode, is_finite, is_plain_number, may_be_nan};
use crate::utility::operators::{infix, strict};
use crate::utility::read::expression::{COLOR_CURVES, could_be_spelt_by_another_type};

/// The operand to write so that a lenient operator, after converting it, gets the number `expr`; `None` if there is
/// none.
pub(super) fn lenient_number(expr: &Expr) -> Option<&Expr> {
    match expr.op() {
        Op::Numeric(NumberRule::Leading) => expr.args().first(),
        _ => is_plain_number(expr).then_some(expr),
    }
}

/// As [`lenient_number`], for text.
pub(super) fn lenient_text(expr: &Expr) -> Option<&Expr> {
    match (expr.op(), expr.args()) {
        (Op::ToString(TextRule::Script), [value])
            if let (Op::Coalesce, [inner, empty]) = (value.op(), value.args())
                && empty.as_str() == Some("") =>
        {
            Some(inner)
        }
        (Op::ToString(TextRule::Label), [value])
            if matches!(value.ty(), Type::Number | Type::Boolean | Type::Null) =>
        {
            Some(value)
        }
        _ => Type::String.accepts(expr.ty()).then_some(expr),
    }
}

/// What to write before a lenient `??`.
pub(super) fn lenient_alternative(expr: &Expr) -> Option<&Expr> {
    match (expr.op(), expr.args()) {
        (Op::ReplaceNan, [value, null]) if null.as_literal() == Some(&Value::Null) => Some(value),
        _ => (!may_be_nan(expr)).then_some(expr),
    }
}

/// The argument of a lenient logarithm.
pub(super) fn clamped_argument(logarithm: &Expr) -> Option<&Expr> {
    let (Op::Math(Math::Ln | Math::Log2 | Math::Log10), [clamped]) = (logarithm.op(), logarithm.args())
    else {
        return None;
    };
    let (Op::Max, [argument, least]) = (clamped.op(), clamped.args()) else { return None };
    lenient_number(argument).filter(|_| least.as_number() == Some(1e-10))
}

/// The name and argument of a strict `log2` or `log10`.
pub(super) fn divided_logarithm(expr: &Expr) -> Option<(&'static str, &Expr)> {
    let (Op::Divide, [natural, divisor]) = (expr.op(), expr.args()) else { return None };
    let (name, _) = strict::LOGARITHMS.iter().find(|(_, ln_base)| divisor.as_number() == Some(*ln_base))?;
    (*natural.op() == Op::Math(Math::Ln)).then(|| (*name, &natural.args()[0]))
}

/// What to write between the brackets of `array[…]`.
pub(super) fn subscript(index: &Expr) -> Option<&Expr> {
    match index.op() {
        Op::Math(Math::Floor) => lenient_number(&index.args()[0]),
        _ => index.as_number().is_some_and(|index| index.fract() == 0.0).then_some(index),
    }
}

/// Whether `FiniteOrZero` of this is what one lenient operator gives.
pub(super) fn is_guarded_operation(expr: &Expr) -> bool {
    let is_binary = infix(expr.op()).is_none() || expr.args().len() == 2;
    is_guarded(expr.op()) && is_binary && takes_lenient_numbers(expr)
}

/// Whether the lenient form of this operation gives 0 for a result that is not finite.
fn is_guarded(op: &Op) -> bool {
    infix(op).is_some() || matches!(op, Op::Power | Op::Math(Math::Exp | Math::Negate))
}

fn takes_lenient_numbers(expr: &Expr) -> bool {
    expr.args().iter().all(|arg| lenient_number(arg).is_some())
}

/// The string for which `tokens("…")` gives `expr`, if there is one.
pub(super) fn template(expr: &Expr) -> Option<String> {
    let pieces = match expr.op() {
        Op::Concat => expr.args(),
        Op::Case => std::slice::from_ref(expr),
        _ => return None,
    };
    let spelt = |piece: &Expr| match (piece.op(), piece.args()) {
        (Op::Case, [test, _, _]) if *test.op() == Op::HasProperty => {
            Some(format!("{{{}}}", test.args()[0].as_str()?))
        }
        _ => piece.as_str().map(String::from),
    };
    let template: String = pieces.iter().map(spelt).collect::<Option<_>>()?;
    (tokens::resolve(&template, Span::default()).as_ref() == Some(expr)).then_some(template)
}

/// Whether a match only tests for membership: `true` for `in`, `false` for `not in`.
pub(super) fn membership(expr: &Expr, labels: &Labels) -> Option<bool> {
    let [_, yes, no] = expr.args() else { return None };
    let (yes, no) = (yes.as_literal()?.as_bool()?, no.as_literal()?.as_bool()?);
    let is_whole = |(label, _): (&Label, _)| matches!(label, Label::Number(number) if number.fract() == 0.0);
    let is_list = labels.iter().next().is_some() && (are_strings(labels) || labels.iter().all(is_whole));
    (yes != no && is_list).then_some(yes)
}

fn are_strings(labels: &Labels) -> bool {
    labels.iter().all(|(label, _)| matches!(label, Label::String(_)))
}

/// What to write as the input of a lenient `match`.
pub(super) fn lenient_subject<'e>(input: &'e Expr, labels: &Labels) -> Option<&'e Expr> {
    match input.op() {
        _ if !are_strings(labels) => None,
        Op::ToString(TextRule::Label) if labels.find(&"".into()).is_none() => input.args().first(),
        _ => (*input.ty() == Type::String
            || !labels.iter().any(|(label, _)| could_be_spelt_by_another_type(label)))
        .then_some(input),
    }
}

/// Whether the writer can print this node, given that it can print the arguments.
pub(super) fn has_form(expr: &Expr) -> bool {
    let args = expr.args();
    match expr.op() {
        Op::Literal(value) => !matches!(value, Value::Color(_) | Value::Vector(_) | Value::Pixels(_)),
        Op::Property | Op::HasProperty | Op::Member | Op::HasMember | Op::SingleGeometryType => true,
        Op::Zoom | Op::Input(_) | Op::GlobalState(_) | Op::Within(_) | Op::Distance(_) => true,
        Op::Var(_) | Op::Case | Op::Match(_) | Op::Step(_) | Op::All | Op::Any | Op::Not => true,
        Op::Equal | Op::Compare(_) | Op::CompareCoerced(_, NumberRule::Leading) => true,
        Op::Math(Math::Negate) | Op::FiniteOrZero => true,
        Op::Concat | Op::ToString(_) | Op::MakeArray | Op::MakeObject(_) => true,
        Op::Format(_) | Op::Collator | Op::NumberFormat(_) | Op::Call(_) => true,
        Op::Is(ty) | Op::Assert(ty) | Op::Coerce(ty) => !matches!(ty, Type::Vector(_) | Type::Pixels),
        Op::ReplaceNan => args[1].as_literal() == Some(&Value::Null),
        Op::Math(Math::RoundHalfUp) | Op::Circle | Op::Arc => takes_lenient_numbers(expr),
        Op::Math(Math::Log2 | Math::Log10) => clamped_argument(expr).is_some(),
        Op::Element => subscript(&args[0]).is_some(),
        Op::Slice(TextUnit::Utf16) => {
            *args[0].ty() == Type::String && args[1..].iter().all(|arg| lenient_number(arg).is_some())
        }
        Op::Interpolate(curve) => {
            let has_blend = match curve.blend {
                Blend::Typed(space) => COLOR_CURVES.iter().any(|known| known.1 == space),
                Blend::NumbersOrNearest => lenient_number(&args[0]).is_some(),
                _ => false,
            };
            has_blend && curve.lerp == Lerp::Offset && !matches!(curve.easing, Easing::Spline | Easing::Hold)
        }
        op => infix(op).is_some() || strict::name_of(op).is_some(),
    }
}

/// The mode that the form of this node needs, unless it means the same in both.
pub(super) fn mode_of(expr: &Expr, is_in_sheet: bool) -> Option<Mode> {
    let args = expr.args();
    let strict_unless = |is_lenient_too: bool| (!is_lenient_too).then_some(Mode::Strict);
    match expr.op() {
        Op::FiniteOrZero | Op::ReplaceNan | Op::CompareCoerced(..) | Op::ToString(TextRule::Script) => {
            Some(Mode::Lenient)
        }
        Op::Math(Math::RoundHalfUp | Math::Log2 | Math::Log10)
        | Op::Circle
        | Op::Arc
        | Op::Slice(TextUnit::Utf16) => Some(Mode::Lenient),
        Op::SingleGeometryType => (!is_in_sheet).then_some(Mode::Lenient),
        Op::Math(Math::RoundHalfAway) | Op::Slice(_) | Op::IndexOf(_) | Op::TypeName(_) => Some(Mode::Strict),
        _ if divided_logarithm(expr).is_some() => Some(Mode::Strict),
        op if is_guarded(op) => strict_unless(takes_lenient_numbers(expr) && is_finite(expr)),
        Op::Math(Math::Ln) => strict_unless(clamped_argument(expr).is_some()),
        Op::Math(_) | Op::Min | Op::Max | Op::Atan2 => {
            strict_unless(!args.is_empty() && takes_lenient_numbers(expr))
        }
        Op::Length(_) => strict_unless(args[0].ty().as_array().is_some()),
        Op::Concat | Op::Upcase | Op::Downcase => {
            strict_unless(args.iter().all(|arg| lenient_text(arg).is_some()))
        }
        Op::Property if matches!(args[0].as_str(), Some("$geometryType" | "$featureId")) => {
            Some(Mode::Strict)
        }
        Op::Property | Op::HasProperty | Op::Member | Op::HasMember => {
            strict_unless(lenient_text(&args[0]).is_some())
        }
        Op::Compare(_) if args.len() == 2 => strict_unless(
            args.iter().all(|arg| *arg.ty() == Type::String) || args.iter().all(is_plain_number),
        ),
        Op::Match(labels) => {
            strict_unless(membership(expr, labels).is_some() || lenient_subject(&args[0], labels).is_some())
        }
        Op::Step(_) | Op::NumberFormat(_) => strict_unless(lenient_number(&args[0]).is_some()),
        Op::Interpolate(curve) if curve.blend == Blend::NumbersOrNearest => Some(Mode::Lenient),
        Op::Interpolate(curve) => {
            let are_all = |ty: Type| args[1..].iter().all(|output| *output.ty() == ty);
            let has_name =
                curve.blend != Blend::Typed(ColorSpace::Rgb) || are_all(Type::Number) || are_all(Type::Color);
            strict_unless(has_name && lenient_number(&args[0]).is_some())
        }
        _ => None,
    }
}
