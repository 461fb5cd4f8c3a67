//! Steps and interpolations.

use isogloss_core::Type;
use isogloss_core::analysis::{Kinds, kinds, range, succeeds};
use isogloss_core::build::{
    all, any, choose, equal, is, is_finite, less, map_outputs, node, not, outputs, shared, step, unnamed,
    with_op,
};
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, Op, Reads};

use crate::zoom::{MAX_ZOOM, at};
use crate::{Lowering, Need, NoteKind};

pub(super) fn curve_of(expr: &Expr) -> Option<&Curve> {
    if let Op::Interpolate(curve) = expr.op() { Some(curve) } else { None }
}

/// The same interpolation with its curve changed.
pub(super) fn with_curve(expr: &Expr, change: impl FnOnce(&mut Curve)) -> Expr {
    curve_of(expr).cloned().map_or(expr.clone(), |mut curve| {
        change(&mut curve);
        with_op(expr, Op::Interpolate(curve.into()))
    })
}

/// A curve as a step with one output for each of its segments. `segment` gets the position of the segment's first stop.
fn by_segment(expr: &Expr, curve: &Curve, input: &Expr, mut segment: impl FnMut(usize) -> Expr) -> Expr {
    let outputs = &expr.args()[1..];
    if outputs.len() == 1 && curve.blend != Blend::Quantities {
        return outputs[0].clone();
    }
    let output =
        |index: usize| if index + 1 == outputs.len() { outputs[index].clone() } else { segment(index) };
    step(input, outputs[0].clone(), curve.stops.iter().zip((0..outputs.len()).map(output)))
}

/// The blend within the segment after stop `lower`, in the same arithmetic as the curve.
fn blend_by_arithmetic(expr: &Expr, curve: &Curve, input: &Expr, lower: usize) -> Option<Expr> {
    let mut stops = curve.stops.iter().skip(lower);
    let (start, end) = (stops.next()?, stops.next()?);
    let progress = if start == 0.0 { input.clone() } else { node!(Op::Subtract, input, start) };
    let t = match curve.easing {
        Easing::Exponential(base) if base.0 != 1.0 => {
            let growth = |over: Expr| node!(Op::Subtract, node!(Op::Power, base.0, over), 1.0);
            node!(Op::Divide, growth(progress), growth(input.sibling(end - start)).fold())
        }
        Easing::Linear | Easing::Exponential(_) => node!(Op::Divide, progress, end - start),
        _ => return None,
    };
    let [a, b] = [1, 2].map(|offset| shared(&expr.args()[lower + offset].clone().asserted(Type::Number)));
    let blend = if curve.lerp == Lerp::Offset {
        let rise = node!(Op::Subtract, &b, &a);
        node!(Op::Add, &a, node!(Op::Multiply, t, if rise.reads().is_empty() { rise.fold() } else { rise }))
    } else {
        let t = shared(&t);
        node!(Op::Add, node!(Op::Multiply, &a, node!(Op::Subtract, 1.0, &t)), node!(Op::Multiply, &b, &t))
    };
    let is_first_stop_apart =
        lower == 0 && curve.blend != Blend::Quantities && (b.can_fail() || !range(&b).is_finite());
    Some(if is_first_stop_apart { choose(equal(input, start), &a, blend) } else { blend })
}

/// A curve over numbers as a step between formulas, for where no curve of the target gives the same bits.
fn curve_by_arithmetic(expr: &Expr) -> Option<Expr> {
    let (curve, input) = (curve_of(expr)?, shared(&expr.args()[0]));
    let blends = (1..curve.stops.len()).map(|upper| blend_by_arithmetic(expr, curve, &input, upper - 1));
    let blends = blends.collect::<Option<Vec<_>>>().filter(|_| *expr.ty() == Type::Number)?;
    Some(by_segment(expr, curve, &input, |lower| blends[lower].clone()))
}

/// For dialects that have no such curve, whichever arithmetic it blends in.
pub(super) fn curves_as_arithmetic(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let in_target_arithmetic = with_curve(expr, |curve| curve.lerp = lowering.target.lerp);
    curve_by_arithmetic(expr).filter(|_| !lowering.has(in_target_arithmetic.op(), expr.args().len()))
}

/// For dialects whose stops must strictly ascend. A jump in a curve is spread over the smallest possible distance.
pub fn separate_repeated_stops(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let stops = if let Op::Step(stops) = expr.op() { stops } else { &curve_of(expr)?.stops };
    let stops: Vec<_> = stops.iter().collect();
    let is_step = matches!(expr.op(), Op::Step(_));
    if stops.is_sorted_by(|a, b| a < b) && !(is_step && stops.is_empty()) {
        return None;
    }
    let (input, outputs) = expr.args().split_first()?;
    if is_step {
        return Some(step(input, outputs[0].clone(), stops.into_iter().zip(outputs[1..].iter().cloned())));
    }
    let mut kept: Vec<(f64, Expr)> = Vec::new();
    for (index, (&stop, output)) in stops.iter().zip(outputs).enumerate() {
        let (is_first, is_last) =
            (index == 0 || stops[index - 1] < stop, stops.get(index + 1) != Some(&stop));
        // At the very first stop a curve has its first output, and at any other its last.
        match (is_first, is_last, stop == stops[0]) {
            (true, false, false) => kept.push((stop.next_down(), output.clone())),
            (false, true, true) => kept.push((stop.next_up(), output.clone())),
            (false, false, _) => {}
            _ => kept.push((stop, output.clone())),
        }
    }
    let mut curve = curve_of(expr)?.clone();
    curve.stops = kept.iter().map(|(stop, _)| *stop).collect();
    Some(input.clone().then_with(Op::Interpolate(curve.into()), kept.into_iter().map(|(_, output)| output)))
}

/// A curve that holds each output until the next stop, as a step.
pub fn held_curves_as_steps(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let curve = curve_of(expr).filter(|curve| curve.easing == Easing::Hold)?;
    let held = |lower: usize| match expr.args()[lower + 1].clone() {
        output if curve.blend == Blend::Quantities && kinds(&output).contains(Kinds::STRING) => {
            let quantity = output.clone().then(Op::Quantity);
            if quantity.constant() == output.constant() && output.reads().is_empty() {
                output
            } else {
                quantity
            }
        }
        output => output,
    };
    Some(by_segment(expr, curve, &expr.args()[0], held))
}

/// `ToColor` of a curve whose outputs are text, as a curve over colours.
pub fn curves_of_color_text(expr: &Expr, _: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ToColor(_), [inner]) = (expr.op(), expr.args()) else { return None };
    let inner = unnamed(inner);
    let as_color = |output: &Expr| output.clone().unless_typed(&Type::Color, expr.op().clone());
    let is_color = |output: &Expr| {
        !kinds(output).contains(Kinds::NUMBER)
            || curve_of(inner).is_some_and(|c| c.blend == Blend::Quantities)
    };
    let curve = curve_of(inner).filter(|curve| !matches!(curve.blend, Blend::Typed(_)))?;
    (outputs(inner).all(is_color)
        && (curve.blend == Blend::Quantities
            || !inner.args()[1..].iter().any(|o| as_color(o).fold().can_fail())))
    .then(|| map_outputs(inner, as_color))
}

/// A curve that blends numbers and takes the nearer of other values, as one that only blends or only steps.
pub fn split_blending_from_snapping(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let curve = curve_of(expr).filter(|curve| curve.blend == Blend::NumbersOrNearest)?;
    let typed = |expr: &Expr| with_curve(expr, |curve| curve.blend = Blend::Typed(ColorSpace::Rgb));
    if outputs(expr).all(|output| *output.ty() == Type::Number) || curve.stops.len() == 1 {
        return Some(if curve.stops.len() == 1 { expr.args()[1].clone() } else { typed(expr) });
    }
    let (input, stops): (_, Vec<_>) = (shared(&expr.args()[0]), curve.stops.iter().collect());
    let middle = |lower: usize| match curve.easing {
        Easing::Exponential(base) if base.0 != 1.0 => {
            stops[lower] + f64::midpoint(base.powf(stops[lower + 1] - stops[lower]), 1.0).log(base.0)
        }
        _ => stops[lower].midpoint(stops[lower + 1]),
    };
    for output in outputs(expr).filter(|output| output.fold().can_fail()) {
        match succeeds(output) {
            Some(test) => lowering.require(
                output,
                Need::of_form("has a value"),
                "the source fails near a stop whose output fails",
                test,
            ),
            None => lowering.note(
                NoteKind::Approximation,
                output,
                "the source fails near a stop whose output fails",
            ),
        }
    }
    let values: Vec<_> = outputs(expr).map(shared).collect();
    if values.windows(2).all(|pair| !(kinds(&pair[0]) & kinds(&pair[1])).contains(Kinds::NUMBER)) {
        return Some(step(
            &input,
            values[0].clone(),
            (1..values.len()).map(|upper| (middle(upper - 1), values[upper].clone())),
        ));
    }
    let with_values = expr.with_args([input.clone()].into_iter().chain(values.iter().cloned()));
    let segments = (0..values.len() - 1).map(|lower| {
        let (a, b) = (&values[lower], &values[lower + 1]);
        let nearer = choose(less(&input, middle(lower)), a, b);
        let blend = blend_by_arithmetic(&with_values, curve, &input, lower)?;
        Some(choose(all([is(a, Type::Number), is(b, Type::Number)]), blend, nearer))
    });
    let segments = segments.collect::<Option<Vec<_>>>()?;
    Some(by_segment(&with_values, curve, &input, |lower| segments[lower].clone()))
}

/// A curve that blends whatever it is given, as one whose outputs have one type.
pub fn type_curves_of_quantities(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let curve = curve_of(expr).filter(|curve| curve.blend == Blend::Quantities)?;
    if curve.stops.len() == 1 {
        let only = expr.args()[1].clone();
        // Only a spline reads the text at its ends as a colour or a length.
        return Some(step(
            &expr.args()[0],
            if curve.easing == Easing::Spline { only.then(Op::Quantity) } else { only },
            [],
        ));
    }
    require_first_stop_agrees(expr, lowering);
    let promoted = |output: &Expr| match output.clone().then(Op::Quantity).constant() {
        Some(Ok(value)) if output.ty().accepts(&Type::String) && value.as_str().is_none() => {
            output.sibling(value)
        }
        _ => output.clone(),
    };
    let mut typed = map_outputs(expr, promoted);
    if outputs(expr).zip(outputs(&typed)).any(|(before, after)| before.ty() != after.ty()) {
        lowering.note(
            NoteKind::Approximation,
            expr,
            "beyond its stops the source gives this curve's text as it is written",
        );
    }
    if outputs(&typed).any(|output| output.ty().as_array().is_some_and(|array| array.item != Type::Number)) {
        lowering.note(
            NoteKind::Approximation,
            expr,
            "the source blends the items of arrays whatever their types",
        );
    }
    let known = outputs(&typed).map(Expr::ty).find(|ty| !matches!(ty, Type::Value | Type::Never)).cloned();
    let ty = known.unwrap_or(Type::Number);
    typed = map_outputs(&typed, |output| {
        if ty.accepts(output.ty()) || output.ty().kind() == ty.kind() {
            return output.clone();
        }
        lowering.require_of(
            output,
            Need::of_form(format!("is a {ty}")),
            "beyond its stops the source gives any value as it is",
            is(output, ty.clone()),
        );
        output.clone().then(if ty == Type::Color {
            Op::ToColor(lowering.target.colors)
        } else {
            Op::Assert(ty.clone())
        })
    });
    Some(with_curve(&typed, |curve| curve.blend = Blend::Typed(ColorSpace::Rgb)))
}

/// Exactly at the first stop, a curve of quantities evaluates its second output and other curves do not. This requires
/// that it makes no difference.
pub fn require_first_stop_agrees(expr: &Expr, lowering: &mut Lowering<'_>) {
    let (Some(first), [input, _, second, ..]) =
        (curve_of(expr).and_then(|c| c.stops.iter().next()), expr.args())
    else {
        return;
    };
    if (second.fold().can_fail() || !range(second).is_finite()) && range(input).contains(first) {
        let holds = any([not(equal(input, first))]
            .into_iter()
            .chain(succeeds(second).map(|test| all([test, is_finite(second)]))));
        lowering.require_of(
            input,
            Need::new(NoteKind::Curve, "is not exactly at the first stop"),
            "at the first stop only one of the two evaluates the second output",
            holds,
        );
    }
}

/// For dialects without splines.
pub fn splines_as_lines(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    straighten(expr, curve_of(expr)?.easing == Easing::Spline, "splines", lowering)
}

/// For dialects without Bézier easing.
pub fn beziers_as_lines(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    straighten(expr, matches!(curve_of(expr)?.easing, Easing::Bezier(_)), "Bézier easing", lowering)
}

fn straighten(expr: &Expr, applies: bool, lacking: &str, lowering: &mut Lowering<'_>) -> Option<Expr> {
    applies.then(|| {
        lowering.note(
            NoteKind::Curve,
            expr,
            format!("{} has no {lacking}, so this is linear between its stops", lowering.target.name),
        );
        with_curve(expr, |curve| curve.easing = Easing::Linear)
    })
}

/// Blends numbers in the target's arithmetic, unless the last bits matter.
pub fn blend_by_target_arithmetic(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let lerp = lowering.target.lerp;
    curve_of(expr).filter(|curve| curve.lerp != lerp)?;
    let blended = with_curve(expr, |curve| curve.lerp = lerp);
    if lowering.goes_by_looks() && !(lowering.last_bits_matter() && part_at_a_round_number(expr, &blended)) {
        return Some(blended);
    }
    let is_unbounded = !outputs(expr).all(|output| range(output).is_finite());
    if (lowering.last_bits_matter() || is_unbounded && lowering.prefers_exact())
        && let Some(spelt) = curve_by_arithmetic(expr)
    {
        return Some(spelt);
    }
    if *expr.ty() != Type::Color {
        lowering.rounds_differently(expr);
    }
    for output in outputs(expr).filter(|output| !range(output).is_finite()) {
        lowering.require_of(
            output,
            Need::of_number("is not infinite"),
            "an infinite output blends differently",
            any([is_finite(output), not(equal(output, output))]),
        );
    }
    Some(blended)
}

/// Whether two curves over the zoom differ, at a whole zoom, right at a number that data may well be compared with.
fn part_at_a_round_number(a: &Expr, b: &Expr) -> bool {
    a.reads() == Reads::ZOOM
        && (0..=MAX_ZOOM).any(|zoom| {
            let [a, b] = [a, b].map(|curve| at(curve, zoom.into()).as_number());
            a != b && a.is_some_and(|number| (2.0 * number - (2.0 * number).round()).abs() < 1e-9)
        })
}
