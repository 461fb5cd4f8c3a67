//! Operators that several dialects spell and mean alike.

use std::f64::consts::{E, LN_2, LN_10, PI};

use isogloss_core::Type::{Boolean, Number, String};
use isogloss_core::color::ColorSyntax::{Css3, Css3Straight, Css4};
use isogloss_core::geometry::Shape;
use isogloss_core::ir::{Expr, Math, Op, TextRule, TypeRule};
use isogloss_core::{Diagnostic, Input, Type, Value};

use super::read::{branches, comparisons, conversions, curves, labels, sequences};
use super::{Call, Operator, Reader, Typed, own, plain};

/// What all JSON dialects have.
pub(crate) const BASIC: &[Operator] = &[
    own("literal", conversions::literal),
    plain("boolean", &Op::Assert(Boolean)),
    plain("number", &Op::Assert(Number)),
    plain("string", &Op::Assert(String)),
    own("array", conversions::array),
    own("to-boolean", |r, c| conversions::single(r, c, Op::Truthy)).writing(&[Op::Truthy]).taking(1..=1),
    plain("to-number", &Op::ToNumber),
    plain("id", &Op::Id),
    plain("zoom", &Op::Zoom),
    own("case", branches::case),
    own("all", |r, c| junction(r, c, Op::All)).writing(&[Op::All]),
    own("any", |r, c| junction(r, c, Op::Any)).writing(&[Op::Any]),
    plain("!", &Op::Not),
    plain("pi", &Op::Literal(Value::Number(PI))),
    plain("e", &Op::Literal(Value::Number(E))),
    own("-", minus).writing(MINUS).taking(1..=2),
    plain("/", &Op::Divide),
    plain("%", &Op::Remainder),
    plain("^", &Op::Power),
    plain("sqrt", &Op::Math(Math::Sqrt)),
    plain("ln", &Op::Math(Math::Ln)),
    plain("sin", &Op::Math(Math::Sin)),
    plain("cos", &Op::Math(Math::Cos)),
    plain("tan", &Op::Math(Math::Tan)),
    plain("asin", &Op::Math(Math::Asin)),
    plain("acos", &Op::Math(Math::Acos)),
    plain("atan", &Op::Math(Math::Atan)),
    plain("abs", &Op::Math(Math::Abs)),
    plain("floor", &Op::Math(Math::Floor)),
    plain("ceil", &Op::Math(Math::Ceil)),
];

/// What the statically typed dialects have had since the first draft.
pub(crate) const TYPED: &[Operator] = &[
    plain("object", &Op::Assert(Type::Object)),
    own("to-string", |r, c| conversions::single(r, c, TO_STRING)).writing(&[TO_STRING]),
    own("to-color", conversions::to_color).writing(&[
        Op::ToColor(Css3),
        Op::ToColor(Css3Straight),
        Op::ToColor(Css4),
    ]),
    plain("to-rgba", &Op::ToRgba),
    plain("typeof", &Op::TypeName(TypeRule::Precise)),
    own("get", |r, c| access(r, c, GET)).writing(GET),
    own("has", |r, c| access(r, c, HAS)).writing(HAS),
    plain("properties", &Op::Properties),
    plain("geometry-type", &Op::GeometryType),
    plain("heatmap-density", &Op::Input(Input::HeatmapDensity)),
    own("let", branches::binding),
    own("var", branches::variable),
    own("match", branches::matching),
    own("coalesce", branches::coalesce),
    own("error", error).writing(&[Op::Fail]),
    own("at", |r, c| sequences::indexing(r, c, Op::At)),
    own("length", sequences::length),
    plain("+", &Op::Add),
    plain("*", &Op::Multiply),
    plain("min", &Op::Min),
    plain("max", &Op::Max),
    plain("round", &Op::Math(Math::RoundHalfAway)),
    plain("ln2", &Op::Literal(Value::Number(LN_2))),
    own("log2", |r, c| logarithm(r, c, LN_2)),
    own("log10", |r, c| logarithm(r, c, LN_10)),
    plain("concat", &Op::Concat).converting(&TO_STRING),
    plain("upcase", &Op::Upcase),
    plain("downcase", &Op::Downcase),
    plain("rgb", &Op::Rgba).taking(3..=3),
    plain("rgba", &Op::Rgba).taking(4..=4),
];

/// What the draft's successors both added.
pub(crate) const LATER: &[Operator] = &[
    own("==", comparisons::equality),
    own("!=", comparisons::equality),
    own("<", comparisons::order),
    own("<=", comparisons::order),
    own(">", comparisons::order),
    own(">=", comparisons::order),
    own("step", curves::step),
    own("index-of", sequences::index_of),
    own("slice", sequences::slice),
    plain("split", &Op::Split),
    plain("feature-state", &Op::FeatureState),
    plain("pitch", &Op::Input(Input::Pitch)),
    plain("line-progress", &Op::Input(Input::LineProgress)),
    plain("accumulated", &Op::Input(Input::Accumulated)),
    own("within", |r, c| shape(r, c, Shape::for_within, Op::Within)),
    own("distance", |r, c| shape(r, c, Shape::for_distance, Op::Distance)),
    own("format", |r, c| labels::format(r, c, &labels::SECTION_OPTIONS)),
    own("image", labels::image).writing(&[Op::Image]),
    own("collator", labels::collator),
    plain("resolved-locale", &Op::ResolvedLocale),
    own("number-format", labels::number_format),
    plain("is-supported-script", &Op::IsSupportedScript),
];

pub(crate) const TO_STRING: Op = Op::ToString(TextRule::Label);

// Each of these is one operation with one argument, and another with two.
pub(crate) const MINUS: &[Op] = &[Op::Math(Math::Negate), Op::Subtract];
pub(crate) const GET: &[Op] = &[Op::Property, Op::Member];
pub(crate) const HAS: &[Op] = &[Op::HasProperty, Op::HasMember];

/// These engines divide the natural logarithm, so that the `log10` of 1000 is just under 3. See
/// docs/conformance.md#surprising-disagreements.
fn logarithm(reader: &mut Reader<'_>, call: &Call<'_>, ln_base: f64) -> Option<Typed> {
    let natural = reader.call(call, &[Number], Op::Math(Math::Ln))?.expr;
    Some(natural.then_with(Op::Divide, [Expr::literal(ln_base, call.span)]).into())
}

fn minus(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let args = reader.optional_args(call, &[Number, Number], 1)?;
    Some(call.build(MINUS[args.len() - 1].clone(), args).into())
}

fn access(reader: &mut Reader<'_>, call: &Call<'_>, ops: &[Op]) -> Option<Typed> {
    let args = reader.optional_args(call, &[String, Type::Object], 1)?;
    Some(call.build(ops[args.len() - 1].clone(), args).into())
}

pub(crate) fn junction(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    reader.unless_blamed(call)?;
    let (errors, first) = (reader.errors(), reader.diagnostics.len());
    let junction = reader.variadic(call, &Boolean, op);
    // The engines have a second signature for exactly two terms, which changes the key of an error.
    if reader.errors() > errors && call.arg_count() == 2 {
        reader.blame_untyped(call, first);
    }
    junction
}

fn error(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.opaque_calls += 1;
    reader.call(call, &[String], Op::Fail)
}

pub(crate) fn shape(
    reader: &mut Reader<'_>,
    call: &Call<'_>,
    prepare: fn(&serde_json::Value) -> Result<Shape, std::string::String>,
    op: fn(std::sync::Arc<Shape>) -> Op,
) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    reader.ledger.mark_whole(call.span);
    match prepare(&call.items[1].to_serde()) {
        Ok(shape) => Some(call.build(op(shape.into()), []).into()),
        Err(message) => reader.fail(Diagnostic::error(call.items[1].span, message), &[]),
    }
}
