//! Lengths in metres as lengths in pixels.
//!
//! The engine's metres are those of the Web Mercator plane, so a metre is the same number of pixels at every latitude,
//! and twice as many with each zoom. An exponential curve of base 2 follows a fixed length exactly.

use isogloss_core::build::{has_outputs, map_outputs, node, outputs};
use isogloss_core::ir::{Easing, Expr, Op, Reads};
use isogloss_core::{Context, NoFeature, Type, Value};
use isogloss_toolkit::NoteKind;
use isogloss_toolkit::ground::{doubling_curve, pixels_per_metre, rounded};
use isogloss_toolkit::zoom::{MAX_ZOOM, at};

use super::rule::Rule;

/// How far the written curve may stray from the true width at a stop that it leaves out.
const TOLERANCE: f64 = 0.04;
/// How long before a step's stop the width starts to change.
const RAMP: f64 = 0.01;

pub(super) struct Length {
    pub(super) expr: Expr,
    /// Whether a plain number is pixels rather than metres.
    pub(super) in_pixels: bool,
}

impl Length {
    fn pixels_per_unit(&self, zoom: f64) -> f64 {
        if self.in_pixels { 1.0 } else { pixels_per_metre(zoom) }
    }

    /// `None` if it depends on the feature, or is no length.
    fn pixels_at(&self, zoom: f64) -> Option<f64> {
        let quantity =
            (!self.expr.reads().intersects(Reads::FEATURE)).then(|| self.expr.clone().then(Op::Quantity))?;
        match quantity.evaluate(&Context::at_zoom(zoom), &NoFeature).ok()? {
            Value::Pixels(pixels) => Some(pixels),
            other => Some(other.as_number()? * self.pixels_per_unit(zoom)),
        }
        .filter(|pixels| pixels.is_finite())
    }

    /// Where its curves have their stops, and the ends of the range of zooms.
    fn stops(&self, has_whole_zooms: bool) -> Vec<f64> {
        let spacing = if has_whole_zooms { 1 } else { MAX_ZOOM.into() };
        let mut zooms: Vec<f64> = (0..=MAX_ZOOM).step_by(spacing).map(f64::from).collect();
        self.expr.walk(&mut |node| match node.op() {
            _ if node.args().first().is_none_or(|input| *input.op() != Op::Zoom) => {}
            Op::Interpolate(curve) if curve.easing != Easing::Hold => zooms.extend(curve.stops.iter()),
            Op::Interpolate(curve) => zooms.extend(curve.stops.iter().flat_map(|stop| [stop - RAMP, stop])),
            Op::Step(stops) => zooms.extend(stops.iter().flat_map(|stop| [stop - RAMP, stop])),
            _ => {}
        });
        zooms.retain(|zoom| (0.0..=MAX_ZOOM.into()).contains(zoom));
        zooms.iter_mut().for_each(|zoom| *zoom = (*zoom * 100.0).round() / 100.0);
        zooms.sort_by(f64::total_cmp);
        zooms.dedup();
        zooms
    }
}

impl Rule<'_, '_> {
    pub(super) fn length(&mut self, name: &str, in_pixels: bool) -> Option<Length> {
        let value = self.take(name)?;
        let expr = if *value.op() == Op::Quantity { value.args()[0].clone() } else { value };
        Some(Length { expr, in_pixels })
    }

    pub(super) fn pixels(&mut self, length: &Length) -> Option<Expr> {
        let expr = &length.expr;
        if length.in_pixels || is_all_pixels(expr) {
            return self.typed(scaled(expr, 1.0), Type::Number);
        }
        let varies = expr.reads().intersects(Reads::FEATURE | Reads::RENDERER);
        let stops: Vec<_> = if varies {
            let stop = |zoom| (zoom, scaled(&at(expr, zoom), length.pixels_per_unit(zoom)));
            length.stops(false).into_iter().map(stop).collect()
        } else {
            let samples = length.stops(true).into_iter().map(|zoom| Some((zoom, length.pixels_at(zoom)?)));
            let Some(samples) = samples.collect::<Option<Vec<_>>>() else {
                self.notes.add(
                    NoteKind::Property,
                    expr.span(),
                    "this is not a length at every zoom, and is left out",
                );
                return None;
            };
            // Drop the samples that lie exactly on the curve first, so that the theme's own stops are the ones that
            // remain.
            thinned(&thinned(&samples, 1e-9), TOLERANCE)
                .into_iter()
                .map(|(zoom, pixels)| (zoom, expr.sibling(rounded(pixels, 3))))
                .collect()
        };
        self.notes.add(
            NoteKind::Length,
            expr.span(),
            "a length in metres becomes a curve in pixels, which follows it closely",
        );
        if stops.iter().all(|(_, pixels)| *pixels == stops[0].1) {
            return Some(stops[0].1.clone());
        }
        Some(doubling_curve(stops, expr.span()))
    }
}

fn written_pixels(expr: &Expr) -> Option<f64> {
    expr.as_literal()?;
    if let Value::Pixels(pixels) = expr.clone().then(Op::Quantity).constant()?.ok()? {
        Some(pixels)
    } else {
        None
    }
}

fn is_all_pixels(expr: &Expr) -> bool {
    match (expr.op(), expr.args()) {
        (Op::Concat, [_, unit]) => unit.as_str() == Some("px"),
        _ if has_outputs(expr) => outputs(expr).all(is_all_pixels),
        _ => written_pixels(expr).is_some(),
    }
}

/// `expr` as a number of pixels, where a plain number stands for `factor` of them.
fn scaled(expr: &Expr, factor: f64) -> Expr {
    if let Some(pixels) = written_pixels(expr) {
        return expr.sibling(pixels);
    }
    match (expr.op(), expr.args()) {
        _ if has_outputs(expr) => map_outputs(expr, |output| scaled(output, factor)),
        (Op::Concat, [amount, _]) if is_all_pixels(expr) => match amount.op() {
            Op::ToString(_) => amount.args()[0].clone().unless_typed(&Type::Number, Op::ToNumber),
            _ => amount.clone().then(Op::ToNumber),
        },
        _ if factor == 1.0 => expr.clone(),
        _ if let Some(number) = expr.as_number() => expr.sibling(rounded(number * factor, 3)),
        _ => node!(Op::Multiply, expr.clone().asserted(Type::Number), rounded(factor, 4)),
    }
}

/// The fewest samples, found greedily, between which a curve of base 2 passes close to all the others.
fn thinned(samples: &[(f64, f64)], tolerance: f64) -> Vec<(f64, f64)> {
    let spans = |run: &[(f64, f64)]| {
        let ((start, from), (end, to)) = (run[0], run[run.len() - 1]);
        let curve =
            |zoom: f64| from + (to - from) * ((zoom - start).exp2() - 1.0) / ((end - start).exp2() - 1.0);
        run.iter().all(|&(zoom, pixels)| (curve(zoom) - pixels).abs() <= tolerance * pixels.abs())
    };
    let (mut kept, mut last) = (vec![samples[0]], 0);
    for next in 2..=samples.len() {
        if next == samples.len() || !spans(&samples[last..=next]) {
            last = next - 1;
            kept.push(samples[last]);
        }
    }
    kept
}

/// The lengths of a dash and a gap in widths of their line, as a step over the zoom.
pub(super) fn dash_pattern(dash: &Length, gap: &Length, width: &Length) -> Option<Expr> {
    let mut steps: Vec<(f64, Expr)> = Vec::new();
    for zoom in (0..=MAX_ZOOM).map(f64::from) {
        let [dash_pixels, gap_pixels, width] =
            [dash.pixels_at(zoom)?, gap.pixels_at(zoom)?, width.pixels_at(zoom)?];
        let pattern = [dash_pixels, gap_pixels].map(|pixels| rounded((pixels / width).max(0.0), 2));
        let pattern = dash.expr.sibling(Value::from_iter(pattern));
        if width > 0.0 && steps.last().is_none_or(|(_, last)| *last != pattern) {
            steps.push((zoom, pattern));
        }
    }
    let (zooms, mut patterns): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
    if patterns.len() < 2 {
        return patterns.pop().or_else(|| Some(dash.expr.sibling(Value::from_iter([1, 1]))));
    }
    Some(
        Expr::new(Op::Zoom, [], dash.expr.span())
            .then_with(Op::Step(zooms.into_iter().skip(1).collect()), patterns),
    )
}
