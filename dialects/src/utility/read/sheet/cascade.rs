//! Which of a property's values wins in version 2.
//!
//! A value holds where its modifiers do. Elsewhere the next one shows through: the plain value beside it, then what the
//! presets before it say, and at last the property's default.

use indexmap::IndexMap;
use isogloss_core::build::{all, at_least};
use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::Layer;
use isogloss_core::{Diagnostic, Span, Value};

use super::stack::{Given, zoom_curve};

/// The values of one level that have the same conditions.
#[derive(Default)]
struct Group {
    plain: Option<Expr>,
    stops: Vec<(f64, Expr)>,
}

/// What is known of the property and its layer.
pub(super) struct Cascade<'c> {
    pub(super) blends: bool,
    pub(super) min_zoom: f64,
    pub(super) warnings: &'c mut Vec<Diagnostic>,
}

fn zoom(span: Span) -> Expr {
    Expr::new(Op::Zoom, [], span)
}

impl Cascade<'_> {
    /// The value, which is null where none of `values` holds.
    pub(super) fn resolve(&mut self, values: &[Given], span: Span) -> Expr {
        let levels = values.chunk_by(|a, b| a.level == b.level);
        levels.fold(Expr::literal(Value::Null, span), |below, level| self.level(level, below))
    }

    fn level(&mut self, values: &[Given], below: Expr) -> Expr {
        let mut groups = self.grouped(values);
        let base = match groups.shift_remove(&[][..]) {
            Some(Group { plain, stops }) => self.over_zoom(plain.unwrap_or(below), stops),
            None => below,
        };
        let mut args = Vec::new();
        for (conditions, Group { plain, stops }) in groups {
            let (mut conditions, span) = (conditions.to_vec(), conditions[0].span());
            let first = stops.iter().min_by(|a, b| a.0.total_cmp(&b.0));
            let start = plain.or_else(|| {
                let (stop, value) = first?;
                conditions.push(at_least(zoom(span), *stop));
                Some(value.clone())
            });
            args.extend(
                start
                    .into_iter()
                    .flat_map(|start| [all(conditions.clone()), self.over_zoom(start, stops.clone())]),
            );
        }
        match args.get(1).map(Expr::span) {
            Some(span) => Expr::new(Op::Case, args.into_iter().chain([base]), span),
            None => base,
        }
    }

    fn grouped<'v>(&mut self, values: &'v [Given]) -> IndexMap<&'v [Expr], Group> {
        let (mut groups, mut taken) = (IndexMap::<_, Group>::new(), rustc_hash::FxHashMap::default());
        for Given { when, value, .. } in values {
            let entry = groups.entry(&when.conditions[..]);
            let earlier = taken.insert((entry.index(), when.zoom.map(f64::to_bits)), value.span());
            let (group, is_plain) = (entry.or_default(), when.conditions.is_empty() && when.zoom.is_none());
            // Two settings that are both switched on look alike, and there the first is meant to win.
            if let Some(earlier) = earlier.filter(|_| when.conditions.iter().all(|it| !it.reads().is_empty()))
            {
                let (span, other) =
                    if is_plain { (earlier, "a later") } else { (value.span(), "an earlier") };
                let warning = Diagnostic::warning(
                    span,
                    format!("this value is never used, since {other} one holds in its place"),
                );
                self.warnings.push(warning.with_help("remove one of the two"));
            }
            match when.zoom {
                _ if earlier.is_some() && !is_plain => {}
                Some(zoom) => group.stops.push((zoom, value.clone())),
                None => group.plain = Some(value.clone()),
            }
        }
        groups
    }

    /// `start` below the first of the `stops`, and their curve from there on.
    fn over_zoom(&self, start: Expr, mut stops: Vec<(f64, Expr)>) -> Expr {
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((first, value)) = stops.first().cloned() else { return start };
        let (input, is_hidden) =
            (zoom(value.span()), first <= self.min_zoom && start.as_literal() == Some(&Value::Null));
        if self.blends && stops.len() > 1 {
            let curve = zoom_curve(stops, true).unwrap_or(value.clone());
            return if is_hidden || start == value {
                curve
            } else {
                input.then_with(Op::Step([first].into_iter().collect()), [start, curve])
            };
        }
        let start = if is_hidden { stops.remove(0).1 } else { start };
        let (zooms, outputs): (Vec<_>, Vec<_>) = stops.into_iter().unzip();
        if zooms.is_empty() {
            start
        } else {
            input.then_with(Op::Step(zooms.into_iter().collect()), [start].into_iter().chain(outputs))
        }
    }
}

/// Narrows the zooms of `layer` to those at which `visibility`, a step over the zoom, shows it.
pub(super) fn limit_zooms(layer: &mut Layer, visibility: &Expr) -> Result<(), Diagnostic> {
    let mistake = |message: &str, help: &str| Diagnostic::error(visibility.span(), message).with_help(help);
    let mut stops = vec![0.0];
    visibility.walk(&mut |node| match node.op() {
        Op::Step(own) => stops.extend(own.iter()),
        Op::Compare(_) => stops.extend(node.args().iter().filter_map(Expr::as_number)),
        _ => {}
    });
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    let mut shown = Vec::new();
    for stop in stops.into_iter().take(100) {
        let Some(Ok(value)) = isogloss_toolkit::zoom::at(visibility, stop).constant() else {
            return Err(mistake(
                "a layer cannot be hidden by the zoom and by something else at once",
                "use `filter:`",
            ));
        };
        shown.push((stop, value.as_str() != Some("none")));
    }
    shown.dedup_by_key(|(_, is_shown)| *is_shown);
    let (from, to) = match shown[..] {
        [(_, true)] => {
            return Err(mistake(
                "the layer shows at every zoom without this",
                "to begin it there, write `minzoom:`, or `hidden` before this",
            ));
        }
        [(_, false)] => {
            layer.visibility = Some(visibility.sibling("none"));
            return Ok(());
        }
        [(_, true), (to, _)] => (None, Some(to)),
        [(_, false), (from, _)] => (Some(from), None),
        [(_, false), (from, _), (to, _)] => (Some(from), Some(to)),
        _ => {
            return Err(mistake(
                "a layer shows in one range of zooms",
                "make it two layers, or test `zoom` in its filter",
            ));
        }
    };
    layer.min_zoom = from.into_iter().chain(layer.min_zoom).reduce(f64::max);
    layer.max_zoom = to.into_iter().chain(layer.max_zoom).reduce(f64::min);
    Ok(())
}
