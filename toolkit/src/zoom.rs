//! Moves the zoom to the top of a property, for dialects that allow it only as the input of one outer curve.

use isogloss_core::Type;
use isogloss_core::analysis::{range, succeeds};
use isogloss_core::build::{
    all, at_least, at_most, is_finite, is_selection, output_positions, outputs, unnamed,
};
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Math, Op, Reads, Relation};
use isogloss_core::style::ZoomRule;

use super::{Notes, Target};
use crate::substitute::substitute;
use crate::{Need, NoteKind};

/// The zooms at which renderers draw.
pub const MAX_ZOOM: u8 = 24;

/// How a value depends on the zoom.
#[derive(Clone)]
enum Shape {
    /// It changes only at these zooms, of which there may be none.
    Steps(Vec<f64>),
    /// It follows one kind of curve between these zooms, and is flat outside them.
    Curve(Vec<f64>, Easing, ColorSpace),
}

/// `expr` as one step or curve over the zoom, whose outputs do not read it. The result needs lowering again.
pub fn hoist_zoom(expr: &Expr, may_blend: bool, target: &Target, notes: &mut Notes) -> Expr {
    let may_blend = may_blend && is_blendable(expr.ty());
    let mut survey = Survey::default();
    let shape = survey.shape(expr).filter(|shape| may_blend || matches!(shape, Shape::Steps(_)));
    let zoom = Expr::new(Op::Zoom, [], expr.span());
    let Some(shape) = shape else {
        let how = if may_blend { "blends between" } else { "steps at" };
        let message = format!(
            "{} allows the zoom only in one outer curve, so this {how} its values at whole zooms",
            target.name
        );
        notes.add(NoteKind::Curve, expr.span(), message);
        let stops = sorted((0..=MAX_ZOOM).map(f64::from).chain(survey.stops).collect());
        return if may_blend {
            curve(expr, zoom, stops, Easing::Linear, ColorSpace::Rgb, target)
        } else {
            steps(expr, zoom, &stops)
        };
    };
    if survey.is_unbounded {
        let holds = all([at_least(&zoom, 0.0), at_most(&zoom, f64::from(MAX_ZOOM))]);
        let need = Need::new(NoteKind::Curve, format!("is from 0 to {MAX_ZOOM}"));
        notes.require_of(&zoom, need, format!("the zoom is followed from 0 to {MAX_ZOOM}"), holds);
    }
    match shape {
        Shape::Steps(stops) => steps(expr, zoom, &sorted(stops)),
        Shape::Curve(stops, easing, space) => {
            let hoisted = curve(expr, zoom, sorted(stops), easing, space, target);
            // The outer curve evaluates the expression at each stop, so it needs a finite value at all of them.
            let doubtful = outputs(&hoisted).filter(|value| value.can_fail() || !range(value).is_finite());
            let is_usable = |value: &Expr| Some(all([succeeds(value)?, is_finite(value)]));
            match doubtful.map(is_usable).collect::<Option<Vec<_>>>() {
                Some(tests) if tests.is_empty() => {}
                Some(tests) => notes.require_of(
                    expr,
                    Need::new(NoteKind::Curve, "is finite at each stop"),
                    "the zoom curve needs a value at each of its stops",
                    all(tests),
                ),
                None => notes.add(
                    NoteKind::Curve,
                    expr.span(),
                    "the zoom curve fails where its value at a nearby stop does",
                ),
            }
            hoisted
        }
    }
}

/// Whether `expr` has the same value at any zoom as at the whole zoom below it.
fn changes_only_at_whole_zooms(expr: &Expr) -> bool {
    matches!(Survey::default().shape(expr), Some(Shape::Steps(stops)) if stops.iter().all(|stop| stop.fract() == 0.0))
}

fn sorted(mut stops: Vec<f64>) -> Vec<f64> {
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops
}

fn steps(expr: &Expr, zoom: Expr, stops: &[f64]) -> Expr {
    let mut values = vec![at(expr, stops.first().map_or(0.0, |first| first - 1.0))];
    let mut kept = Vec::new();
    for &stop in stops {
        let value = at(expr, stop);
        if values.last() != Some(&value) {
            values.push(value);
            kept.push(stop);
        }
    }
    if kept.is_empty() {
        values.remove(0)
    } else {
        zoom.then_with(Op::Step(kept.into_iter().collect()), values)
    }
}

fn curve(
    expr: &Expr,
    zoom: Expr,
    stops: Vec<f64>,
    easing: Easing,
    space: ColorSpace,
    target: &Target,
) -> Expr {
    let values: Vec<_> = stops.iter().map(|&stop| at(expr, stop)).collect();
    let repeats = |a: usize, b: usize| values.get(b).is_none_or(|value| *value == values[a]);
    let needed: Vec<_> =
        (0..stops.len()).filter(|&i| !(repeats(i, i.wrapping_sub(1)) && repeats(i, i + 1))).collect();
    if needed.is_empty() {
        return at(expr, 0.0);
    }
    let curve =
        Curve::new(needed.iter().map(|&i| stops[i]).collect(), easing, Blend::Typed(space), target.lerp);
    zoom.then_with(Op::Interpolate(curve.into()), needed.iter().map(|&i| values[i].clone()))
}

/// `expr` at one zoom. What does not read the zoom is left as it was written.
pub fn at(expr: &Expr, zoom: f64) -> Expr {
    if !expr.reads().contains(Reads::ZOOM) {
        return expr.clone();
    }
    substitute(expr, &mut |node| (*node.op() == Op::Zoom).then(|| node.sibling(zoom)))
}

#[derive(Default)]
struct Survey {
    /// Every zoom at which something happens.
    stops: Vec<f64>,
    /// Whether the value goes on changing outside the zooms of a renderer.
    is_unbounded: bool,
}

impl Survey {
    fn shape(&mut self, expr: &Expr) -> Option<Shape> {
        if !expr.reads().contains(Reads::ZOOM) {
            return Some(Shape::Steps(Vec::new()));
        }
        if let Some(shape) = self.shape_of_input(expr) {
            return Some(shape);
        }
        let shapes: Vec<_> = expr.args().iter().map(|arg| self.shape(arg)).collect();
        let shapes: Vec<_> = shapes.into_iter().collect::<Option<_>>()?;
        let is_curve = |index: usize| matches!(shapes[index], Shape::Curve(..));
        let curves = (0..shapes.len()).filter(|&index| is_curve(index)).count();
        let keeps_curves = match expr.op() {
            Op::Add | Op::Subtract | Op::Math(Math::Negate) | Op::Let(_) | Op::Var(_) | Op::MakeArray => true,
            Op::Assert(_) | Op::FiniteOrZero => {
                expr.args()[0].ty() == expr.ty() && range(&expr.args()[0]).is_finite()
            }
            Op::Multiply => curves == 1,
            Op::Divide => !is_curve(1),
            _ => {
                is_selection(expr)
                    && output_positions(expr).filter(|&index| is_curve(index)).count() == curves
            }
        };
        (curves == 0 || keeps_curves).then(|| shapes.into_iter().try_fold(Shape::Steps(Vec::new()), merge))?
    }

    /// The shape of an operation that takes the zoom itself.
    fn shape_of_input(&mut self, expr: &Expr) -> Option<Shape> {
        let is_zoom = |arg: &Expr| *unnamed(arg).op() == Op::Zoom;
        let shape = match (expr.op(), expr.args()) {
            (Op::Zoom, _) => {
                self.is_unbounded = true;
                return Some(Shape::Curve(vec![0.0, MAX_ZOOM.into()], Easing::Linear, ColorSpace::Rgb));
            }
            (Op::Math(Math::Floor), [zoom]) if is_zoom(zoom) => {
                self.is_unbounded = true;
                Shape::Steps((1..=MAX_ZOOM).map(f64::from).collect())
            }
            (Op::Step(stops), [zoom, values @ ..]) if is_zoom(zoom) => {
                self.stops.extend(stops.iter());
                values.iter().try_fold(Shape::Steps(stops.iter().collect()), |all, value| {
                    merge(all, self.shape(value)?)
                })?
            }
            (Op::Interpolate(curve), [zoom, values @ ..]) if is_zoom(zoom) => {
                self.stops.extend(curve.stops.iter());
                let Blend::Typed(space) = curve.blend else { return None };
                values.iter().all(|value| !value.reads().contains(Reads::ZOOM)).then_some(())?;
                Shape::Curve(curve.stops.iter().collect(), curve.easing, space)
            }
            (Op::Compare(_) | Op::Equal, [a, b]) if is_zoom(a) || is_zoom(b) => {
                let limit = a.as_number().or(b.as_number())?;
                // A step changes exactly at its stop, so `zoom > 5` needs a stop at the next float above 5.
                Shape::Steps(match (expr.op(), is_zoom(a)) {
                    (Op::Compare(Relation::Less | Relation::GreaterOrEqual), true)
                    | (Op::Compare(Relation::Greater | Relation::LessOrEqual), false) => vec![limit],
                    (Op::Compare(_), _) => vec![limit.next_up()],
                    _ => vec![limit, limit.next_up()],
                })
            }
            _ => return None,
        };
        Some(shape)
    }
}

/// Linear and exponential curves keep their form when a stop is added; others must have the same stops.
fn merge(a: Shape, b: Shape) -> Option<Shape> {
    let is_divisible = |easing, space| {
        matches!(easing, Easing::Linear | Easing::Exponential(_))
            && matches!(space, ColorSpace::Rgb | ColorSpace::PremultipliedRgb)
    };
    match (a, b) {
        (Shape::Steps(a), Shape::Steps(b)) => Some(Shape::Steps([a, b].concat())),
        (Shape::Steps(jumps), Shape::Curve(mut stops, easing, space))
        | (Shape::Curve(mut stops, easing, space), Shape::Steps(jumps)) => {
            // A curve can jump by having two stops at neighbouring floats.
            stops.extend(jumps.iter().flat_map(|jump| [jump.next_down(), *jump]));
            (jumps.is_empty() || is_divisible(easing, space)).then_some(Shape::Curve(stops, easing, space))
        }
        (Shape::Curve(a, easing, space), Shape::Curve(b, other_easing, other_space)) => {
            ((easing, space) == (other_easing, other_space) && (is_divisible(easing, space) || a == b))
                .then(|| Shape::Curve([a, b].concat(), easing, space))
        }
    }
}

/// `expr` for a `target` that may round the zoom differently: the source goes by the rule `from`, the target by `to`.
pub fn at_target_zoom(expr: &Expr, from: ZoomRule, to: ZoomRule, target: &str, notes: &mut Notes) -> Expr {
    if from == to || changes_only_at_whole_zooms(expr) {
        return expr.clone();
    }
    if to == ZoomRule::Whole {
        notes.add(NoteKind::Curve, expr.span(), format!("{target} evaluates this at whole zooms only"));
        // There, `zoom > 10` is `zoom >= 11`, which makes a plainer step.
        return expr.rewrite(&mut |node| match (node.op(), node.args()) {
            (Op::Compare(relation @ (Relation::Greater | Relation::LessOrEqual)), [zoom, limit])
                if *zoom.op() == Op::Zoom
                    && let Some(number) = limit.as_number() =>
            {
                let relation =
                    if *relation == Relation::Greater { Relation::GreaterOrEqual } else { Relation::Less };
                Expr::new(
                    Op::Compare(relation),
                    [zoom.clone(), limit.sibling(number.floor() + 1.0)],
                    node.span(),
                )
            }
            _ => node,
        });
    }
    expr.rewrite(&mut |node| if *node.op() == Op::Zoom { node.then(Op::Math(Math::Floor)) } else { node })
}

/// Whether a curve can blend values of this type.
pub fn is_blendable(ty: &Type) -> bool {
    match ty {
        Type::Array(array) => array.item == Type::Number && array.length.is_some(),
        Type::Number | Type::Color | Type::Padding | Type::Projection => true,
        _ => matches!(ty, Type::NumberArray | Type::ColorArray | Type::AnchorOffsets),
    }
}
