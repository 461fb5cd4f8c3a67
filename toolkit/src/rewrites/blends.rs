//! Blends of colours, which dialects work out in different spaces.

use indexmap::IndexSet;
use isogloss_core::analysis::{Kinds, kinds};
use isogloss_core::build::{all, equal, has_outputs, map_outputs, outputs, unnamed};
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Expr, Op};
use isogloss_core::{Color, Type, Value};

use super::colors::{alpha, constant_color, look_alike, steps_apart};
use super::curves::{curve_of, with_curve};
use crate::{Lowering, Need, NoteKind};

/// How many operations the comparison of two blends may look at.
const MAX_EFFORT: usize = 2_000_000;

/// Colours that are fewer steps of 255 apart differ only slightly.
const SLIGHT: f64 = 8.0;

/// Where between two stops blends are compared. They differ most just before a transparent end.
const FRACTIONS: [f64; 8] = [0.0, 0.03, 0.2, 0.35, 0.5, 0.65, 0.8, 0.97];

/// For dialects that blend colours without premultiplying them.
pub fn blend_straight_colors(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    change_space(expr, lowering, |space| match space {
        ColorSpace::PremultipliedRgb => ColorSpace::Rgb,
        ColorSpace::PremultipliedLab => ColorSpace::Lab,
        ColorSpace::PremultipliedHcl => ColorSpace::Hcl,
        other => other,
    })
}

/// For dialects that premultiply colours before they blend them.
pub fn blend_premultiplied_colors(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    change_space(expr, lowering, |space| match space {
        ColorSpace::Rgb => ColorSpace::PremultipliedRgb,
        ColorSpace::Lab | ColorSpace::Oklab => ColorSpace::PremultipliedLab,
        ColorSpace::Hcl | ColorSpace::Oklch => ColorSpace::PremultipliedHcl,
        other => other,
    })
}

/// For dialects that blend only in RGB.
pub fn blend_colors_in_rgb(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    change_space(expr, lowering, |_| ColorSpace::Rgb)
}

fn change_space(
    expr: &Expr,
    lowering: &mut Lowering<'_>,
    choose: fn(ColorSpace) -> ColorSpace,
) -> Option<Expr> {
    let Blend::Typed(from) = curve_of(expr)?.blend else { return None };
    let to = Some(choose(from)).filter(|to| *to != from)?;
    let name = lowering.target.name;
    let is_rgb =
        [from, to].iter().all(|space| matches!(space, ColorSpace::Rgb | ColorSpace::PremultipliedRgb));
    let is_opaque = || alpha(expr).as_number() == Some(1.0);
    if lowering.goes_by_looks()
        && *expr.ty() == Type::Color
        && !(is_rgb && is_opaque())
        && let Some(written) = by_looks(expr, choose, lowering)
    {
        return Some(written);
    }
    if !is_rgb {
        lowering.note(
            NoteKind::Color,
            expr,
            format!("{name} blends colours differently in this space; only the stops agree"),
        );
    } else if outputs(expr)
        .any(|output| kinds(output).contains(Kinds::COLOR) || *output.ty() == Type::ColorArray)
    {
        let message = format!("{name} blends colours of different opacity differently");
        for pair in expr.args()[1..].windows(2) {
            let agree = match [&pair[0], &pair[1]].map(constant_color) {
                [Some(a), Some(b)] => {
                    pair[0].sibling(a.alpha() == b.alpha() || blend_alike(a, b, [from, to]))
                }
                _ => equal(alpha(&pair[0]), alpha(&pair[1])),
            };
            lowering.require(
                expr,
                Need::new(NoteKind::Color, "blends colours of one opacity"),
                &message,
                agree,
            );
        }
    }
    Some(with_curve(expr, |curve| curve.blend = Blend::Typed(to)))
}

fn blend_alike(a: Color, b: Color, spaces: [ColorSpace; 2]) -> bool {
    let [one, other] = spaces.map(|space| a.blend(b, 0.5, space));
    super::colors::is_same_color(one, other)
}

/// For dialects that blend only in RGB, and translucent colours in a way that depends on how they were made.
pub fn blend_only_opaque_colors(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Blend::Typed(space) =
        curve_of(expr).filter(|_| *expr.ty() == Type::Color && !lowering.is_tidying())?.blend
    else {
        return None;
    };
    if !matches!(space, ColorSpace::Rgb | ColorSpace::PremultipliedRgb) {
        return blend_colors_in_rgb(expr, lowering);
    }
    let is_opaque = outputs(expr).map(|color| equal(alpha(color), 1.0));
    lowering.require(
        expr,
        Need::new(NoteKind::Color, "blends only opaque colours"),
        format!("{} blends translucent colours differently", lowering.target.name),
        all(is_opaque),
    );
    None
}

/// A blend of written colours, for a document. It stays as it is wherever the target draws it alike, and otherwise the
/// note says how much it differs. `None` if its colours come from data.
fn by_looks(expr: &Expr, choose: fn(ColorSpace) -> ColorSpace, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let syntax = lowering.target.colors;
    let mut written = expr.rewrite(&mut |node| match (node.op(), node.args()) {
        (Op::Interpolate(curve), _) if let Blend::Typed(space) = curve.blend => {
            with_curve(&node, |curve| curve.blend = Blend::Typed(choose(space)))
        }
        (Op::Premultiply, [color]) => color.clone(),
        (Op::ToColor(_), [text]) if let Some(color) = constant_color(&node) => {
            let reread = text.clone().then(Op::ToColor(syntax));
            if constant_color(&reread).is_some_and(|it| look_alike(it, color)) {
                reread
            } else {
                node.sibling(color)
            }
        }
        _ => node,
    });
    let difference = |written: &Expr| largest_difference([expr.fold(), written.fold()], &mut { MAX_EFFORT });
    let mut steps = difference(&written)?;
    if steps >= 1.0 {
        let mended = written.rewrite(&mut |node| keeping_its_hue(&node).unwrap_or(node));
        if let Some(fewer) = difference(&mended).filter(|fewer| *fewer < steps) {
            (written, steps) = (mended, fewer);
        }
    }
    if steps >= 1.0 {
        let how = if steps < SLIGHT { "slightly" } else { "visibly" };
        let message = format!(
            "{} blends these colours in another way, so they differ {how} between stops",
            lowering.target.name
        );
        lowering.note(NoteKind::Color, expr, message);
    }
    Some(written)
}

/// A straight blend in which each fully transparent stop has the channels of the colour that fades into it, as if
/// the blend were premultiplied. Between two different colours such a stop becomes two.
fn keeping_its_hue(expr: &Expr) -> Option<Expr> {
    let curve =
        curve_of(expr).filter(|it| it.blend == Blend::Typed(ColorSpace::Rgb) && *expr.ty() == Type::Color)?;
    let (input, colors) = expr.args().split_first()?;
    let is_clear = |color: &Expr| alpha(color).as_number() == Some(0.0);
    let mut stops = Vec::new();
    for (position, (stop, color)) in curve.stops.iter().zip(colors).enumerate() {
        let neighbours = [position.wrapping_sub(1), position + 1].into_iter().filter_map(|it| colors.get(it));
        let mut cleared: Vec<_> =
            neighbours.filter(|it| is_clear(color) && !is_clear(it)).filter_map(cleared).collect();
        cleared.dedup();
        cleared.extend(cleared.is_empty().then(|| color.clone()));
        stops.extend(cleared.into_iter().map(|color| (stop, color)));
    }
    let mut curve = curve.clone();
    curve.stops = stops.iter().map(|(stop, _)| *stop).collect();
    let args = [input.clone()].into_iter().chain(stops.into_iter().map(|(_, color)| color));
    Some(Expr::new(Op::Interpolate(curve.into()), args, expr.span()))
}

/// `color` with the same channels and no opacity, if all that it may give are written out.
fn cleared(color: &Expr) -> Option<Expr> {
    let color = unnamed(color);
    if let Some([r, g, b, _]) = constant_color(color).map(Color::rgba) {
        return Some(color.sibling(Color::new(r, g, b, 0.0)));
    }
    let mut each =
        has_outputs(color).then(|| outputs(color).map(cleared).collect::<Option<Vec<_>>>())??.into_iter();
    Some(map_outputs(color, |output| each.next().unwrap_or_else(|| output.clone())))
}

/// How many steps apart two colours come out, over every way in which their branches can be taken.
fn largest_difference(pair: [Expr; 2], effort: &mut usize) -> Option<f64> {
    *effort = effort.checked_sub(pair[0].size() + pair[1].size())?;
    if pair.iter().all(|color| color.reads().is_empty()) {
        let [a, b] = pair.each_ref().map(constant_color);
        return Some(a.zip(b).map_or(0.0, |(a, b)| steps_apart(a, b)));
    }
    let is_open = |node: &Expr| has_outputs(node) && !node.args()[0].reads().is_empty();
    let input = pair.iter().find_map(|color| color.find(is_open))?.args()[0].clone();
    let mut values = IndexSet::new();
    for color in &pair {
        color.walk(&mut |node| {
            values.extend(
                (is_open(node) && node.args()[0] == input).then(|| trials(node)).into_iter().flatten(),
            )
        });
    }
    values.into_iter().try_fold(0.0, |largest: f64, value| {
        let given = |color: &Expr| {
            color.rewrite(&mut |node| if node == input { node.sibling(value.borrowed()) } else { node })
        };
        Some(largest.max(largest_difference(pair.each_ref().map(|color| given(color).fold()), effort)?))
    })
}

/// Values for the first argument of `node` that take each of its branches, and points all along a curve.
fn trials(node: &Expr) -> Vec<Value<'static>> {
    match node.op() {
        Op::Match(labels) => {
            labels.iter().map(|it| it.0.to_value().into_owned()).chain([Value::Null]).collect()
        }
        Op::Step(stops) => stops.iter().chain([f64::MIN]).map(Value::from).collect(),
        Op::Interpolate(curve) => {
            let ends = curve.stops.iter().skip(1).chain(curve.stops.iter().last());
            let points = |(start, end): (f64, f64)| FRACTIONS.map(|t| Value::from(start + t * (end - start)));
            curve.stops.iter().zip(ends).flat_map(points).collect()
        }
        _ => vec![true.into(), false.into()],
    }
}
