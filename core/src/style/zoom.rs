//! The zoom that each part of a compiled style sees, and moving the style within a whole zoom.

use std::sync::Arc;

use super::{CompiledStyle, Layer, Specialized, StyleModel, ZoomRule};
use crate::context::Context;
use crate::eval::outputs_used;
use crate::ir::{Expr, Op, Reads};

/// A zoom that a compiled style cannot move to, because it lies in another whole zoom.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("a style compiled within zoom {whole} cannot move to zoom {wanted}; compile it for that zoom")]
pub struct ZoomError {
    whole: f64,
    wanted: f64,
}

impl CompiledStyle {
    /// The camera's zoom.
    pub fn zoom(&self) -> f64 {
        self.zoom
    }

    /// Moves the camera within the whole zoom that the style was compiled in: from 14.2 to anywhere from 14 up to,
    /// but not including, 15. Any other zoom is an error, and changes nothing.
    ///
    /// The style then gives what one compiled for `zoom` would. Only what follows fractions of a zoom is worked out
    /// again, and what [`keep`](Self::keep) found can still be [resumed](Self::resume).
    pub fn set_zoom(&mut self, zoom: f64) -> Result<(), ZoomError> {
        if zoom.floor() != self.whole.zoom {
            return Err(ZoomError { whole: self.whole.zoom, wanted: zoom });
        }
        let is_first = self.moved.is_none();
        let context = &mut **self.moved.get_or_insert_with(|| Box::new(Context::clone(&self.whole)));
        context.zoom = zoom;
        let (mut changed, mut crosses_a_limit) = (Vec::new(), false);
        for layer in self.layers.active.iter_mut().chain(&mut self.layers.others) {
            if is_first {
                let moving = layer.properties.iter_mut().flat_map(|property| &mut property.moving);
                moving.chain(&mut layer.moving_filter).for_each(|it| *it = it.specialize_but_zoom(context));
            }
            crosses_a_limit |= layer.zooms.contains(zoom) != layer.zooms.contains(self.zoom);
            let mut outdates_plans = false;
            layer.properties.iter_mut().for_each(|property| outdates_plans |= property.move_to(context));
            if let (Some(filter), Some(moving)) = (&mut layer.filter, &layer.moving_filter) {
                let before = filter.clone();
                filter.move_to(moving, context);
                outdates_plans |= *filter != before;
            }
            if outdates_plans {
                changed.push(layer.index());
            }
        }
        self.zoom = zoom;
        if crosses_a_limit {
            self.layers.arrange(zoom);
        }
        if !changed.is_empty() {
            changed.sort_unstable();
            self.forget_plans_of(&changed);
        }
        Ok(())
    }

    /// Whether the same layers show at `zoom` as at its own.
    pub(crate) fn shows_the_same_at(&self, zoom: f64) -> bool {
        let mut layers = self.layers.active.iter().chain(&self.layers.others);
        layers.all(|layer| layer.zooms.contains(zoom) == layer.zooms.contains(self.zoom))
    }
}

impl Specialized {
    /// Becomes `moving` at the zoom of `context`.
    pub(super) fn move_to(&mut self, moving: &Expr, context: &Context) {
        self.expr = moving.specialize_zoom(context);
        // A context is costly to copy, and the old one differs only in the zoom, which seldom survives folding.
        if self.expr.reads().contains(Reads::ZOOM) {
            self.context = Arc::new(context.clone());
        }
    }
}

/// The parts of `expr` that may be evaluated within the whole zoom `whole`: some outputs if it is a step or a curve
/// on the zoom, and otherwise all of it.
pub(super) fn parts_within(mut expr: &Expr, whole: f64) -> &[Expr] {
    while let (Op::Let(_), [.., body]) = (expr.op(), expr.args()) {
        expr = body;
    }
    let highest = (whole + 1.0).next_down().max(whole);
    match (expr.op(), expr.args()) {
        (Op::Step(stops), [input, outputs @ ..]) if matches!(input.op(), Op::Zoom) => {
            outputs.get(stops.reached_by(whole)..=stops.reached_by(highest))
        }
        (Op::Interpolate(curve), [input, outputs @ ..]) if matches!(input.op(), Op::Zoom) => {
            outputs.get(*outputs_used(curve, whole).start()..=*outputs_used(curve, highest).end())
        }
        _ => None,
    }
    .unwrap_or(std::slice::from_ref(expr))
}

/// The zooms at which a layer shows: from `min` up to, but not including, `max`.
#[derive(Clone, Copy, Debug)]
pub(super) struct ZoomRange {
    min: Option<f64>,
    max: Option<f64>,
}

impl ZoomRange {
    #[inline]
    pub(super) fn of(layer: &Layer) -> ZoomRange {
        ZoomRange { min: layer.min_zoom, max: layer.max_zoom }
    }

    #[inline]
    pub(super) fn contains(self, zoom: f64) -> bool {
        self.min.is_none_or(|min| zoom >= min) && self.max.is_none_or(|max| zoom < max)
    }

    /// Whether it contains any zoom with the same whole part as `zoom`.
    #[inline]
    pub(super) fn meets_whole_zoom(self, zoom: f64) -> bool {
        let whole = zoom.floor();
        self.min.is_none_or(|min| whole >= min.floor()) && self.max.is_none_or(|max| whole < max)
    }
}

/// The context at the camera's zoom, and at the whole zoom below it.
pub(super) struct Contexts {
    exact: Arc<Context>,
    pub(super) whole: Arc<Context>,
}

impl Contexts {
    pub(super) fn new(style: &StyleModel, context: &Context) -> Contexts {
        let exact = style.completed(context);
        let whole = Arc::new(Context { zoom: exact.zoom.floor(), ..exact.clone() });
        Contexts { exact: Arc::new(exact), whole }
    }

    #[inline]
    pub(super) fn at(&self, zoom: ZoomRule) -> &Arc<Context> {
        if zoom == ZoomRule::Whole { &self.whole } else { &self.exact }
    }

    /// `expr`, if its value may change within the whole zoom.
    #[inline]
    pub(super) fn moving(&self, expr: &Expr, zoom: ZoomRule) -> Option<Expr> {
        let is_flat =
            || matches!(parts_within(expr, self.whole.zoom), [only] if !only.reads().contains(Reads::ZOOM));
        (zoom == ZoomRule::Exact && expr.reads().contains(Reads::ZOOM) && !is_flat()).then(|| expr.clone())
    }

    #[inline]
    pub(super) fn specialize(&self, expr: &Expr, zoom: ZoomRule) -> Specialized {
        let context = self.at(zoom);
        Specialized { expr: expr.specialize(context), context: context.clone() }
    }
}
