//! Operators that several dialects spell and mean alike.

use std::f64::consts::{E, LN_2, LN_10, PI};

use isogloss_core::Type::{Boolean, Color, Number, String, Value};
use isogloss_core::geometry::Shape;
use isogloss_core::ir::{Expr, Math, Op, TextRule, TypeRule};
use isogloss_core::{Diagnostic, Input, Type};

use super::{Call, Operator, Reader, Typed, branches, comparisons, conversions, curves, labels, sequences};

/// What all JSON dialects have, once each has said how an argument is made a number or a boolean.
pub(crate) const BASIC: &[(&str, Operator)] = &[
    ("literal", conversions::literal),
    ("boolean", |r, c| conversions::assertion(r, c, Boolean)),
    ("number", |r, c| conversions::assertion(r, c, Number)),
    ("string", |r, c| conversions::assertion(r, c, String)),
    ("array", conversions::array),
    ("to-boolean", |r, c| conversions::single(r, c, Op::Truthy)),
    ("to-number", |r, c| conversions::first_of(r, c, Op::ToNumber)),
    ("id", |r, c| r.call(c, &[], Op::Id)),
    ("zoom", |r, c| r.call(c, &[], Op::Zoom)),
    ("case", branches::case),
    ("all", |r, c| junction(r, c, Op::All)),
    ("any", |r, c| junction(r, c, Op::Any)),
    ("!", |r, c| r.call(c, &[Boolean], Op::Not)),
    ("pi", |r, c| constant(r, c, PI)),
    ("e", |r, c| constant(r, c, E)),
    ("-", minus),
    ("/", |r, c| r.call(c, &[Number, Number], Op::Divide)),
    ("%", |r, c| r.call(c, &[Number, Number], Op::Remainder)),
    ("^", |r, c| r.call(c, &[Number, Number], Op::Power)),
    ("sqrt", |r, c| math(r, c, Math::Sqrt)),
    ("ln", |r, c| math(r, c, Math::Ln)),
    ("sin", |r, c| math(r, c, Math::Sin)),
    ("cos", |r, c| math(r, c, Math::Cos)),
    ("tan", |r, c| math(r, c, Math::Tan)),
    ("asin", |r, c| math(r, c, Math::Asin)),
    ("acos", |r, c| math(r, c, Math::Acos)),
    ("atan", |r, c| math(r, c, Math::Atan)),
    ("abs", |r, c| math(r, c, Math::Abs)),
    ("floor", |r, c| math(r, c, Math::Floor)),
    ("ceil", |r, c| math(r, c, Math::Ceil)),
];

/// What the statically typed dialects have had since the first draft.
pub(crate) const TYPED: &[(&str, Operator)] = &[
    ("object", |r, c| conversions::assertion(r, c, Type::Object)),
    ("to-string", |r, c| conversions::single(r, c, Op::ToString(TextRule::Label))),
    ("to-color", |r, c| conversions::first_of(r, c, Op::ToColor(r.syntax.colors))),
    ("to-rgba", |r, c| r.call(c, &[Color], Op::ToRgba)),
    ("typeof", |r, c| r.call(c, &[Value], Op::TypeName(TypeRule::Precise))),
    ("get", |r, c| access(r, c, Op::Property, Op::Member)),
    ("has", |r, c| access(r, c, Op::HasProperty, Op::HasMember)),
    ("properties", |r, c| r.call(c, &[], Op::Properties)),
    ("geometry-type", |r, c| r.call(c, &[], Op::GeometryType)),
    ("heatmap-density", |r, c| input(r, c, Input::HeatmapDensity)),
    ("let", branches::binding),
    ("var", branches::variable),
    ("match", branches::matching),
    ("coalesce", branches::coalesce),
    ("error", error),
    ("at", sequences::at),
    ("length", sequences::length),
    ("+", |r, c| r.variadic(c, &Number, Op::Add)),
    ("*", |r, c| r.variadic(c, &Number, Op::Multiply)),
    ("min", |r, c| r.variadic(c, &Number, Op::Min)),
    ("max", |r, c| r.variadic(c, &Number, Op::Max)),
    ("round", |r, c| math(r, c, Math::RoundHalfAway)),
    ("ln2", |r, c| constant(r, c, LN_2)),
    ("log2", |r, c| logarithm(r, c, LN_2)),
    ("log10", |r, c| logarithm(r, c, LN_10)),
    ("concat", sequences::concat),
    ("upcase", |r, c| r.call(c, &[String], Op::Upcase)),
    ("downcase", |r, c| r.call(c, &[String], Op::Downcase)),
    ("rgb", |r, c| r.call(c, &[Number, Number, Number], Op::Rgba)),
    ("rgba", |r, c| r.call(c, &[Number, Number, Number, Number], Op::Rgba)),
];

/// What MapLibre and Mapbox both added to those.
pub(crate) const GL: &[(&str, Operator)] = &[
    ("==", comparisons::equality),
    ("!=", comparisons::equality),
    ("<", comparisons::order),
    ("<=", comparisons::order),
    (">", comparisons::order),
    (">=", comparisons::order),
    ("step", curves::step),
    ("index-of", sequences::index_of),
    ("slice", sequences::slice),
    ("split", |r, c| r.call(c, &[String, String], Op::Split)),
    ("feature-state", |r, c| r.call(c, &[String], Op::FeatureState)),
    ("pitch", |r, c| input(r, c, Input::Pitch)),
    ("line-progress", |r, c| input(r, c, Input::LineProgress)),
    ("accumulated", |r, c| input(r, c, Input::Accumulated)),
    ("within", |r, c| shape(r, c, Shape::for_within, Op::Within)),
    ("distance", |r, c| shape(r, c, Shape::for_distance, Op::Distance)),
    ("format", labels::format),
    ("image", labels::image),
    ("collator", labels::collator),
    ("resolved-locale", |r, c| r.call(c, &[Type::Collator], Op::ResolvedLocale)),
    ("number-format", labels::number_format),
    ("is-supported-script", |r, c| r.call(c, &[String], Op::IsSupportedScript)),
];

pub(crate) fn math(reader: &mut Reader<'_>, call: &Call<'_>, function: Math) -> Option<Typed> {
    reader.call(call, &[Number], Op::Math(function))
}

pub(crate) fn input(reader: &mut Reader<'_>, call: &Call<'_>, input: Input) -> Option<Typed> {
    reader.call(call, &[], Op::Input(input))
}

fn constant(reader: &mut Reader<'_>, call: &Call<'_>, value: f64) -> Option<Typed> {
    reader.call(call, &[], Op::Literal(value.into()))
}

/// These engines divide the natural logarithm, so that the `log10` of 1000 is just under 3.
fn logarithm(reader: &mut Reader<'_>, call: &Call<'_>, ln_base: f64) -> Option<Typed> {
    let natural = math(reader, call, Math::Ln)?.expr;
    Some(natural.then_with(Op::Divide, [Expr::literal(ln_base, call.span)]).into())
}

fn minus(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let args = reader.optional_args(call, &[Number, Number], 1)?;
    Some(call.build(if args.len() == 1 { Op::Math(Math::Negate) } else { Op::Subtract }, args).into())
}

fn access(reader: &mut Reader<'_>, call: &Call<'_>, of_feature: Op, of_object: Op) -> Option<Typed> {
    let args = reader.optional_args(call, &[String, Type::Object], 1)?;
    Some(call.build(if args.len() == 1 { of_feature } else { of_object }, args).into())
}

pub(crate) fn junction(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    reader.unless_blamed(call)?;
    let (errors, first) = (reader.errors(), reader.diagnostics.len());
    let junction = reader.variadic(call, &Boolean, op);
    // The engines have a second signature for exactly two terms.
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
    match prepare(&call.items[1].to_serde()) {
        Ok(shape) => Some(call.build(op(shape.into()), []).into()),
        Err(message) => reader.fail(Diagnostic::error(call.items[1].span, message), &[]),
    }
}
