//! Colours. The engine packs them into integers; here they are colours, and keep their alpha. See
//! docs/dialects/harp.md#where-isogloss-and-the-engine-differ.

use isogloss_core::build::{is_selection, output_positions, remainder};
use isogloss_core::color::{ColorSpace, ColorSyntax};
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Op, Relation};
use isogloss_core::{Color, Type, Value};

use crate::json_expression::{Call, Reader, Typed};

const NUMBERS: [Type; 4] = [const { Type::Number }; 4];

pub(crate) fn rgba(reader: &mut Reader<'_>, call: &Call<'_>, count: usize) -> Option<Typed> {
    let channels = reader.optional_args(call, &NUMBERS[..count], count)?.into_iter().enumerate();
    Some(
        call.build(
            Op::Rgba,
            channels.map(|(i, channel)| if i < 3 { at_most(channel, 255.0) } else { channel }),
        )
        .into(),
    )
}

pub(crate) fn hsl(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let [hue, saturation, lightness] = reader.optional_args(call, &NUMBERS[..3], 3)?.try_into().ok()?;
    // A hue past a full turn goes round; a negative one fails, even if it is a whole turn.
    let turn = hue.sibling(360);
    let is_past = hue.clone().then_with(Op::Compare(Relation::Greater), [turn.clone()]);
    let wrapped = is_past.then_with(Op::Case, [remainder(&hue, turn), hue.clone()]);
    let hue = if hue.as_literal().is_some() { wrapped.fold() } else { wrapped };
    Some(call.build(Op::Hsla, [hue, at_most(saturation, 100.0), at_most(lightness, 100.0)]).into())
}

fn at_most(channel: Expr, limit: f64) -> Expr {
    match channel.as_number() {
        Some(number) => channel.sibling(number.min(limit)),
        None => channel.clone().then_with(Op::Min, [channel.sibling(limit)]),
    }
}

/// `alpha`, which is 1 for a value that is no colour.
pub(crate) fn alpha(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let value = reader.optional_args(call, &[Type::Value], 1)?.pop()?;
    let color = match value.ty() {
        Type::Color => value,
        _ => value.then_with(Op::ToColor(ColorSyntax::Integral), [Expr::literal("black", call.span)]),
    };
    Some(call.build(Op::At, [color.sibling(3), color.then(Op::ToRgba)]).into())
}

/// `expr` as a colour.
pub(crate) fn as_color(expr: &Expr) -> Expr {
    with_spelt_colors(expr).unwrap_or_else(|| expr.clone().then(Op::ToColor(ColorSyntax::Integral)))
}

/// `expr` with each of its results as a colour, if they are all written out.
fn with_spelt_colors(expr: &Expr) -> Option<Expr> {
    let args = expr.args();
    let with_outputs = |op: Op| {
        let mut args = args.to_vec();
        output_positions(expr)
            .try_for_each(|index| with_spelt_colors(&args[index]).map(|color| args[index] = color))?;
        Some(Expr::new(op, args, expr.span()))
    };
    match expr.op() {
        _ if *expr.ty() == Type::Color => Some(expr.clone()),
        Op::Literal(Value::String(text)) => {
            Color::parse(text, ColorSyntax::Integral).map(|c| expr.sibling(c))
        }
        Op::Var(_) => Some(expr.with_args([with_spelt_colors(&args[0])?])),
        op if is_selection(expr) => with_outputs(op.clone()),
        Op::Interpolate(curve) => {
            let is_plain = args.len() > 2 && args[1..].iter().all(|output| !output.can_fail());
            let op = match curve.easing {
                Easing::Hold => Op::Step(curve.stops.iter().skip(1).collect()),
                Easing::Linear | Easing::Exponential(_)
                    if is_plain && curve.stops.iter().is_sorted_by(|a, b| a < b) =>
                {
                    let blend = Blend::Typed(ColorSpace::Rgb);
                    Op::Interpolate(Curve::new(curve.stops.clone(), curve.easing, blend, curve.lerp).into())
                }
                _ => expr.op().clone(),
            };
            with_outputs(op)
        }
        _ => None,
    }
}
