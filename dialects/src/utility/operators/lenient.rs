//! X-GIS's functions of values. They convert their arguments, and do not fail.

use std::f64::consts::{E, LN_2, PI};
use std::ops::RangeInclusive;

use isogloss_core::build::{any, remainder};
use isogloss_core::ir::{Expr, Math, Op, TextRule, TextUnit, TypeRule};
use isogloss_core::{Span, Type, Value};

use crate::utility::operators::coerce::{color, finite, is_null, numeric, text};
use crate::utility::palette;
use crate::utility::read::expression::curves;

const MANY: usize = usize::MAX;

/// A name, how many arguments it takes, and what it makes of them.
type Builtin = (&'static str, RangeInclusive<usize>, fn(&[Expr], Span) -> Expr);

pub(crate) const FUNCTIONS: &[Builtin] = &[
    ("clamp", 3..=3, |a, s| Expr::new(Op::Min, [of_numbers(Op::Max, &a[..2], s), numeric(a[2].clone())], s)),
    ("min", 1..=MANY, |a, s| of_numbers(Op::Min, a, s)),
    ("max", 1..=MANY, |a, s| of_numbers(Op::Max, a, s)),
    ("round", 1..=1, |a, s| of_numbers(Op::Math(Math::RoundHalfUp), a, s)),
    ("floor", 1..=1, |a, s| of_numbers(Op::Math(Math::Floor), a, s)),
    ("ceil", 1..=1, |a, s| of_numbers(Op::Math(Math::Ceil), a, s)),
    ("abs", 1..=1, |a, s| of_numbers(Op::Math(Math::Abs), a, s)),
    ("sqrt", 1..=1, |a, s| of_numbers(Op::Math(Math::Sqrt), a, s)),
    ("pow", 2..=2, |a, s| finite(of_numbers(Op::Power, a, s))),
    ("exp", 1..=1, |a, s| finite(of_numbers(Op::Math(Math::Exp), a, s))),
    ("log", 1..=1, |a, s| logarithm(Math::Ln, &a[0], s)),
    ("ln", 1..=1, |a, s| logarithm(Math::Ln, &a[0], s)),
    ("log10", 1..=1, |a, s| logarithm(Math::Log10, &a[0], s)),
    ("log2", 1..=1, |a, s| logarithm(Math::Log2, &a[0], s)),
    ("scale", 2..=2, |a, s| finite(of_numbers(Op::Multiply, a, s))),
    ("sin", 1..=1, |a, s| of_numbers(Op::Math(Math::Sin), a, s)),
    ("cos", 1..=1, |a, s| of_numbers(Op::Math(Math::Cos), a, s)),
    ("tan", 1..=1, |a, s| of_numbers(Op::Math(Math::Tan), a, s)),
    ("asin", 1..=1, |a, s| of_numbers(Op::Math(Math::Asin), a, s)),
    ("acos", 1..=1, |a, s| of_numbers(Op::Math(Math::Acos), a, s)),
    ("atan", 1..=1, |a, s| of_numbers(Op::Math(Math::Atan), a, s)),
    ("atan2", 2..=2, |a, s| of_numbers(Op::Atan2, a, s)),
    ("pi", 0..=0, |_, s| Expr::literal(PI, s)),
    ("e", 0..=0, |_, s| Expr::literal(E, s)),
    ("ln2", 0..=0, |_, s| Expr::literal(LN_2, s)),
    ("concat", 0..=MANY, |a, s| of_texts(Op::Concat, a, s)),
    ("upcase", 1..=1, |a, s| of_texts(Op::Upcase, a, s)),
    ("downcase", 1..=1, |a, s| of_texts(Op::Downcase, a, s)),
    ("length", 1..=1, |a, s| {
        if_array(&a[0], Expr::new(Op::Length(TextUnit::CodePoint), a.to_vec(), s), 0.into())
    }),
    ("typeof", 1..=1, type_name),
    ("slice", 2..=3, slice),
    ("index_of", 2..=3, index_of),
    ("circle", 3..=4, |a, s| generated(Op::Circle, a, 4, s)),
    ("arc", 5..=6, |a, s| generated(Op::Arc, a, 6, s)),
    ("polygon", 1..=1, |a, s| geometry("Polygon", &a[0], a[0].clone().then(Op::MakeArray), s)),
    ("linestring", 1..=1, |a, s| geometry("LineString", &a[0], a[0].clone(), s)),
    ("gradient", 5..=5, gradient),
    ("categorical", 1..=1, categorical),
];

fn of_numbers(op: Op, args: &[Expr], span: Span) -> Expr {
    Expr::new(op, args.iter().cloned().map(numeric), span)
}

fn of_texts(op: Op, args: &[Expr], span: Span) -> Expr {
    Expr::new(op, args.iter().cloned().map(text), span)
}

fn logarithm(function: Math, arg: &Expr, span: Span) -> Expr {
    of_numbers(Op::Max, &[arg.clone(), arg.sibling(1e-10)], span).then(Op::Math(function))
}

/// `then` if `subject` is of one of the types.
fn if_typed(subject: &Expr, types: &[Type], then: Expr, otherwise: Value<'_>) -> Expr {
    if types.iter().any(|ty| ty.accepts(subject.ty())) {
        return then;
    }
    let test = any(types.iter().map(|ty| subject.clone().then(Op::Is(ty.clone()))));
    let (span, otherwise) = (then.span(), then.sibling(otherwise));
    Expr::new(Op::Case, [test, then, otherwise], span)
}

fn if_array(subject: &Expr, then: Expr, otherwise: Value<'_>) -> Expr {
    if_typed(subject, &[Type::any_array()], then, otherwise)
}

fn type_name(args: &[Expr], span: Span) -> Expr {
    let name = Expr::new(Op::TypeName(TypeRule::Script), args.to_vec(), span);
    match args[0].ty().accepts(&Type::Null) {
        true => Expr::new(Op::Case, [is_null(&args[0]), name.sibling("null"), name], span),
        false => name,
    }
}

fn slice(args: &[Expr], span: Span) -> Expr {
    let bounds = args[1..].iter().cloned().map(numeric);
    let part = Expr::new(Op::Slice(TextUnit::Utf16), [args[0].clone()].into_iter().chain(bounds), span);
    if_typed(&args[0], &[Type::String, Type::any_array()], part, Value::Null)
}

fn index_of(args: &[Expr], span: Span) -> Expr {
    let from = args[2..].iter().cloned().map(numeric);
    let position = Expr::new(Op::IndexOf(TextUnit::Utf16), args[..2].iter().cloned().chain(from), span);
    let position =
        if_typed(&args[0], &[Type::String, Type::Number, Type::Boolean, Type::Null], position, (-1).into());
    if_typed(&args[1], &[Type::String, Type::any_array()], position, (-1).into())
}

fn generated(op: Op, args: &[Expr], count: usize, span: Span) -> Expr {
    let segments = Expr::literal(32, span);
    Expr::new(op, args.iter().cloned().map(numeric).chain([segments]).take(count), span)
}

fn geometry(kind: &str, points: &Expr, coordinates: Expr, span: Span) -> Expr {
    let keys = ["type", "coordinates"].map(String::from);
    if_array(
        points,
        Expr::new(Op::MakeObject(keys.into()), [Expr::literal(kind, span), coordinates], span),
        Value::Null,
    )
}

fn gradient(args: &[Expr], span: Span) -> Expr {
    let [input, min, max] = [0, 1, 2].map(|index| numeric(args[index].clone()));
    curves::gradient(input, [min, max], [3, 4].map(|index| color(args[index].clone())), span)
}

/// Picks a hue by the length of the value's text and some of its letters. A true hash would spread other scripts
/// better, but this one can be converted to dialects that have no character codes. Maps depend on these exact values.
fn categorical(args: &[Expr], span: Span) -> Expr {
    const LETTERS: &str = "0123456789abcdefghijklmnopqrstuvwxyz";
    let number = |number: i32| Expr::literal(number, span);
    let bound = args[0].clone().then(Op::ToString(TextRule::Label)).then(Op::Downcase);
    let name = bound.clone().then(Op::Var("category".into()));
    let letters = [(0, 3), (1, 5), (2, 7), (-2, 11), (-1, 13)].map(|(at, weight)| {
        let bounds = [number(at)].into_iter().chain((at != -1).then(|| number(at + 1)));
        let letter = name.clone().then_with(Op::Slice(TextUnit::CodePoint), bounds);
        letter
            .then_with(Op::IndexOf(TextUnit::CodePoint), [name.sibling(LETTERS)])
            .then_with(Op::Multiply, [number(weight)])
    });
    let hues: Vec<_> = palette::hues().map(|hue| color(Expr::literal(hue, span))).collect();
    let hash =
        name.then(Op::Length(TextUnit::CodePoint)).then_with(Op::Add, letters).then(Op::Math(Math::Abs));
    let position = remainder(hash, number(hues.len() as i32));
    let chosen = position.then_with(Op::Step((1..hues.len()).map(|stop| stop as f64).collect()), hues);
    Expr::new(Op::Let(["category".into()].into()), [bound, chosen], span)
}
