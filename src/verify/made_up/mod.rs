//! Features made up from a style's own constants, so as to take each branch of its filters and values.
//!
//! A search starts from a feature with no properties and changes one thing at a time. A feature that takes a branch
//! which none took before is kept, and is changed further in its turn. So a filter's tests are passed one by one.

mod candidates;
mod trace;

use std::collections::VecDeque;

use indexmap::IndexSet;
use isogloss_core::build::all;
use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{Layer, ZoomRule};
use isogloss_core::{Context, NoFeature, OwnedFeature, Value};
use isogloss_toolkit::substitute::substitute;
use rustc_hash::FxHashSet;

use self::candidates::{Slot, candidates};
use self::trace::{Mark, Standing, Trace, count_branches};
use super::Branches;

/// How many operations the search may look at: for one layer, and for all.
const MAX_EFFORT: [usize; 2] = [30_000_000, 1_000_000_000];

const GEOMETRIES: [GeometryType; 3] = [GeometryType::Point, GeometryType::LineString, GeometryType::Polygon];

/// A feature at a zoom.
#[derive(Clone)]
struct Probe {
    feature: OwnedFeature,
    zoom: f64,
    standing: Standing,
}

pub(super) struct FeatureMaker {
    zooms: Vec<f64>,
    features: Vec<OwnedFeature>,
    /// The same features as text, to keep each only once.
    known: FxHashSet<String>,
    branches: Branches,
}

impl FeatureMaker {
    /// For features that will be tried at these zooms.
    pub(super) fn new(zooms: Vec<f64>) -> FeatureMaker {
        FeatureMaker {
            zooms,
            features: Vec::new(),
            known: FxHashSet::default(),
            branches: Branches::default(),
        }
    }

    /// Adds features for `layer`, which is one of `layers`, in each of these tile layers.
    pub(super) fn cover<'n>(
        &mut self,
        layer: &Layer,
        source_layers: impl IntoIterator<Item = Option<&'n str>>,
        context: &Context,
        layers: usize,
    ) {
        let mut layer = layer.clone();
        let shown_where = layer.schema.map(|schema| (schema.shown_where)(&layer)).unwrap_or_default();
        if !shown_where.is_empty() {
            layer.filter = Some(all(layer.filter.take().into_iter().chain(shown_where)));
        }
        layer.parts_mut().for_each(|(_, expr)| *expr = with_settings(expr, context));
        if layer.visibility.as_ref().is_some_and(|it| it.evaluate(context, &NoFeature) == Ok("none".into())) {
            return;
        }
        let zooms: Vec<_> = self.zooms.iter().copied().filter(|zoom| layer.covers_zoom(*zoom)).collect();
        let mut search = Search {
            layer: &layer,
            context: context.clone(),
            reached: FxHashSet::default(),
            effort_left: MAX_EFFORT[0].min(MAX_EFFORT[1] / layers),
        };
        for source_layer in source_layers {
            for feature in search.run(source_layer, &zooms) {
                if self.known.insert(format!("{feature:?}")) {
                    self.features.push(feature);
                }
            }
        }
        let total = count_branches(&layer);
        self.branches.total += total;
        self.branches.unreached +=
            total - search.reached.iter().filter(|mark| mark.is_branch()).count() as u64;
    }

    /// The features, with those of one tile layer together.
    pub(super) fn finish(mut self) -> (Vec<OwnedFeature>, Branches) {
        self.features.sort_by(|a, b| a.source_layer.cmp(&b.source_layer));
        (self.features, self.branches)
    }
}

/// Features that take the branches of `layer` at `zoom`. It is one of `layers` that share the effort.
pub(crate) fn features_for(layer: &Layer, zoom: f64, context: &Context, layers: usize) -> Vec<OwnedFeature> {
    let mut maker = FeatureMaker::new(vec![zoom]);
    maker.cover(layer, [None], context, layers);
    maker.features
}

/// `expr` without the branches that the options and inputs of `context` rule out, since no feature could take them.
fn with_settings(expr: &Expr, context: &Context) -> Expr {
    substitute(expr, &mut |node| {
        let is_setting = matches!(node.op(), Op::Config(_) | Op::GlobalState(_) | Op::Input(_));
        Some(node.sibling(is_setting.then(|| node.evaluate(context, &NoFeature))?.ok()?))
    })
}

struct Search<'s> {
    layer: &'s Layer,
    context: Context,
    reached: FxHashSet<Mark>,
    effort_left: usize,
}

impl Search<'_> {
    fn run(&mut self, source_layer: Option<&str>, zooms: &[f64]) -> Vec<OwnedFeature> {
        let Some(&zoom) = zooms.first() else { return Vec::new() };
        let (slots, reads) = (
            candidates(self.layer),
            self.layer.expressions().fold(Reads::empty(), |all, it| all | it.reads()),
        );
        let mut blank = OwnedFeature::new();
        (blank.source_layer, blank.geometry_type) = (source_layer.map(String::from), GEOMETRIES[0]);
        let mut kept = Vec::new();
        let mut queue = VecDeque::from([Probe { feature: blank, zoom, standing: Standing::Far }]);
        self.is_new(&mut queue[0]);
        while let Some(probe) = queue.pop_front() {
            let with = |change: &dyn Fn(&mut Probe)| {
                let mut changed = probe.clone();
                change(&mut changed);
                changed.standing =
                    if probe.standing == Standing::Drawn { Standing::OneChangeAway } else { Standing::Far };
                changed
            };
            let of_geometry = GEOMETRIES.map(|kind| with(&|it| it.feature.geometry_type = kind));
            let of_zoom =
                zooms.iter().filter(|_| reads.contains(Reads::ZOOM)).map(|&zoom| with(&|it| it.zoom = zoom));
            let of_slots =
                slots.iter().flat_map(|(slot, values)| with_missing(values).map(move |value| (slot, value)));
            let of_slots = of_slots.map(|(slot, value)| with(&|it| slot.set(&mut it.feature, value)));
            for mut changed in of_geometry.iter().cloned().chain(of_zoom).chain(of_slots) {
                if self.effort_left == 0 {
                    break;
                }
                if self.is_new(&mut changed) {
                    queue.push_back(changed);
                }
            }
            // An import may have added tests of the geometry where the source has none.
            match reads.contains(Reads::GEOMETRY_TYPE) {
                true => kept.push(probe.feature),
                false => kept.extend(of_geometry.map(|it| it.feature)),
            }
        }
        kept
    }

    /// Whether `probe` takes a branch that no other has taken. Marks it if it is drawn.
    fn is_new(&mut self, probe: &mut Probe) -> bool {
        let (before, layer) = (self.reached.len(), self.layer);
        let mut follow = |expr: &Expr, rule: ZoomRule, standing: Standing| {
            self.context.zoom = if rule == ZoomRule::Whole { probe.zoom.floor() } else { probe.zoom };
            let (context, feature) = (&self.context, &probe.feature);
            let mut trace = Trace { context, feature, standing, reached: &mut self.reached, effort: 0 };
            let passes =
                if standing == Standing::Drawn { trace.evaluate(expr).is_some() } else { trace.filter(expr) };
            self.effort_left = self.effort_left.saturating_sub(trace.effort);
            passes
        };
        if layer.filter.as_ref().is_none_or(|filter| follow(filter, layer.filter_zoom, probe.standing)) {
            let values = layer.properties.iter().map(|property| (&property.expr, property.zoom));
            values
                .chain(layer.filter.iter().zip([layer.filter_zoom]))
                .for_each(|(expr, rule)| _ = follow(expr, rule, Standing::Drawn));
            probe.standing = Standing::Drawn;
        }
        self.effort_left = self.effort_left.saturating_sub(1 + probe.feature.properties.len());
        self.reached.len() > before
    }
}

fn with_missing<'v>(
    values: &'v IndexSet<Value<'static>>,
) -> impl Iterator<Item = Option<&'v Value<'static>>> {
    values.iter().map(Some).chain([None])
}

impl Slot {
    fn set(&self, feature: &mut OwnedFeature, value: Option<&Value<'static>>) {
        let (object, key) = match self {
            Slot::Id => return feature.id = value.cloned(),
            Slot::Property(key) => (&mut feature.properties, key),
            Slot::State(key) => (&mut feature.state, key),
        };
        match value {
            Some(value) => object.insert(key.clone(), value.clone()),
            None => object.shift_remove(key),
        };
    }
}
