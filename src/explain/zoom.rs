//! How a value changes with the zoom.

use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::number::number_to_string;
use isogloss_core::{Color, Value};

use super::flow::Probe;
use super::page::{Block, Chart, Line, Page, Tone};

const SAMPLES: usize = 241;
/// The zooms that are surveyed where no stops say which matter.
const USUAL_ZOOMS: (f64, f64) = (0.0, 24.0);
/// No map has zooms beyond this, in either direction.
const FARTHEST_ZOOM: f64 = 64.0;
const MAX_ROWS: usize = 12;

type Sample = (f64, Option<Value<'static>>);

/// Adds a plot of numbers, a ramp of colours or a list of other values, if `expr` reads the zoom.
pub(super) fn survey(
    page: &mut Page,
    expr: &Expr,
    camera: f64,
    probe: Probe<'_>,
    mut value_at: impl FnMut(f64) -> Option<Value<'static>>,
) {
    if !expr.reads().contains(Reads::ZOOM) {
        return;
    }
    let cost = 2 * SAMPLES * expr.size();
    if !probe.can_afford(cost) {
        return page.line(Line::of(Tone::Faint, "too large to be shown over the zoom"));
    }
    probe.spend(cost);
    let stops = stops_of(expr);
    let (low, high) =
        stops.first().zip(stops.last()).map_or(USUAL_ZOOMS, |(low, high)| (low - 1.0, high + 1.0));
    let shown_camera = camera.clamp(-FARTHEST_ZOOM, FARTHEST_ZOOM);
    let (first_zoom, last_zoom) =
        (low.max(0.0).min(shown_camera).floor(), high.max(shown_camera).max(1.0).ceil());
    let zoom_of = |step: usize| first_zoom + (last_zoom - first_zoom) * step as f64 / (SAMPLES - 1) as f64;
    let samples: Vec<Sample> = (0..SAMPLES).map(zoom_of).map(|zoom| (zoom, value_at(zoom))).collect();

    page.gap();
    if samples.iter().all(|(_, value)| *value == samples[0].1) {
        let range = format!("the same at every zoom from {first_zoom} to {last_zoom}");
        return page.line(Line::of(Tone::Faint, range));
    }
    let values = || samples.iter().map(|(_, value)| value.as_ref());
    let numbers: Vec<_> = values().map(|value| value.and_then(magnitude).unwrap_or(f64::NAN)).collect();
    let colors: Vec<_> = values().map(|value| value.and_then(Value::as_color)).collect();
    let mut landmarks = stops;
    if numbers.iter().any(|number| number.is_finite()) {
        return page.blocks.push(Block::Plot(Chart { first_zoom, last_zoom, camera, samples: numbers }));
    } else if colors.iter().any(Option::is_some) {
        let samples = colors.into_iter().map(|color| color.unwrap_or(Color::TRANSPARENT)).collect();
        page.blocks.push(Block::Ramp(Chart { first_zoom, last_zoom, camera, samples }));
    }
    landmarks.extend((first_zoom as i32..=last_zoom as i32).map(f64::from));
    landmarks.sort_by(f64::total_cmp);
    list(page, landmarks.into_iter().map(|zoom| (zoom, value_at(zoom))).collect());
}

fn magnitude(value: &Value<'_>) -> Option<f64> {
    if let Value::Pixels(pixels) = value { Some(*pixels) } else { value.as_number() }
}

/// The stops of all steps and curves over the zoom, in order.
fn stops_of(expr: &Expr) -> Vec<f64> {
    let mut stops = Vec::new();
    expr.walk(&mut |node| match node.op() {
        Op::Step(own) if is_zoom(&node.args()[0]) => stops.extend(own.iter()),
        Op::Interpolate(curve) if is_zoom(&node.args()[0]) => stops.extend(curve.stops.iter()),
        _ => {}
    });
    stops.retain(|stop| stop.abs() <= FARTHEST_ZOOM);
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    let stride = stops.len().div_ceil(SAMPLES / 3).max(1);
    let last = stops.last().copied();
    stops.into_iter().step_by(stride).chain(last).collect()
}

fn is_zoom(expr: &Expr) -> bool {
    match (expr.op(), expr.args()) {
        (Op::Var(_) | Op::Assert(_), [inner]) => is_zoom(inner),
        (op, _) => *op == Op::Zoom,
    }
}

/// One row for each run of zooms with the same value.
fn list(page: &mut Page, samples: Vec<Sample>) {
    let runs: Vec<_> = samples.chunk_by(|a, b| a.1 == b.1).collect();
    let stride = runs.len().div_ceil(MAX_ROWS).max(1);
    let shown = runs.iter().enumerate().filter(|(nth, _)| nth % stride == 0 || nth + 1 == runs.len());
    let rows = shown.map(|(_, run)| {
        let [first, last] = [0, run.len() - 1].map(|at| number_to_string(run[at].0));
        let zooms = if first == last { format!("zoom {first}") } else { format!("zoom {first} to {last}") };
        let value = run[0].1.as_ref().map(|value| Line::default().and_value(value));
        [Line::of(Tone::Faint, zooms), value.unwrap_or_else(|| Line::of(Tone::Bad, "fails"))]
    });
    page.table(rows.collect());
}
