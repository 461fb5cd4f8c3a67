//! A style specialised for one zoom and context, and its evaluation one feature at a time.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use rustc_hash::FxBuildHasher;

use super::index::Index;
use super::layer::SharedNames;
use super::zoom::{Contexts, ZoomRange};
use super::{CompiledLayer, Layer, Reach, StyleModel};
use crate::batch::Plan;
use crate::context::Context;
use crate::feature::{Feature, NoFeature};
use crate::ir::{Expr, Reads};

/// The layers of a style that show at one zoom, with everything worked out that no feature affects.
///
/// [`set_zoom`](Self::set_zoom) moves it within its whole zoom.
#[derive(Clone, Debug)]
pub struct CompiledStyle {
    pub(super) layers: Layers,
    /// For each tile layer that a layer names, the layers that its features reach.
    named: HashMap<Arc<str>, Route, FxBuildHasher>,
    unnamed: Route,
    universal: Route,
    plans: Arc<RwLock<Plans>>,
    pub(super) zoom: f64,
    /// The context at the whole zoom. Only clones share it, so it also tells one compiled style from another.
    pub(crate) whole: Arc<Context>,
    /// The context at `zoom`, made by the first move.
    pub(super) moved: Option<Box<Context>>,
}

/// Every layer that shows anywhere in the whole zoom. A layer's *slot* is its place among them, which no move changes.
#[derive(Clone, Debug, Default)]
pub(super) struct Layers {
    /// Those that show at the exact zoom and take features.
    pub(super) active: Vec<CompiledLayer>,
    pub(super) others: Vec<CompiledLayer>,
    slots: Vec<Slot>,
}

/// The list that holds a layer, and its position there.
#[derive(Clone, Copy, Debug)]
enum Slot {
    Active(usize),
    Other(usize),
}

impl Layers {
    #[inline]
    fn push(&mut self, mut layer: CompiledLayer, zoom: f64) {
        if layer.takes_features() && layer.zooms.contains(zoom) {
            let after = |last: &CompiledLayer| last.stage + usize::from(last.source() != layer.source());
            layer.stage = self.active.last().map_or(0, after);
            self.slots.push(Slot::Active(self.active.len()));
            self.active.push(layer);
        } else {
            self.slots.push(Slot::Other(self.others.len()));
            self.others.push(layer);
        }
    }

    /// Sorts the layers anew into those that are active at `zoom` and the others.
    pub(super) fn arrange(&mut self, zoom: f64) {
        let Layers { active: mut all, others, .. } = std::mem::take(self);
        all.extend(others);
        all.sort_by_key(CompiledLayer::index);
        all.into_iter().for_each(|layer| self.push(layer, zoom));
    }
}

/// The layers that some features reach.
#[derive(Clone, Debug, Default)]
struct Route {
    slots: Vec<usize>,
    /// Made when the first feature comes on its own.
    index: OnceLock<Index>,
}

/// The plans of the batch path, each made when its source layer is first met.
#[derive(Clone, Debug, Default)]
struct Plans {
    named: HashMap<String, Arc<Plan>, FxBuildHasher>,
    unnamed: Option<Arc<Plan>>,
    /// Serves the names that no layer has, once there are `MAX_PLANS`.
    other: Option<Arc<Plan>>,
}

/// Tiles choose the names of their layers, and must not be able to fill memory with plans.
const MAX_PLANS: usize = 256;

impl CompiledStyle {
    /// Specialises the layers of `style` for which `keep` is true.
    pub fn new(style: &StyleModel, context: &Context, keep: impl Fn(&Layer) -> bool) -> CompiledStyle {
        let (contexts, zoom) = (Contexts::new(style, context), context.zoom);
        let hides = |visibility: &Expr| visibility.evaluate(&contexts.whole, &NoFeature) == Ok("none".into());
        let may_show = |layer: &Layer| {
            ZoomRange::of(layer).meets_whole_zoom(zoom) && !layer.visibility.as_ref().is_some_and(hides)
        };
        let count = style.layers.len();
        let mut layers = Layers {
            active: Vec::with_capacity(count),
            others: Vec::new(),
            slots: Vec::with_capacity(count),
        };
        let mut named: HashMap<Arc<str>, Route, _> = HashMap::default();
        let (mut unnamed, mut universal, mut names) =
            (Route::default(), Route::default(), SharedNames::default());
        let kept = style.layers.iter().enumerate().filter(|(_, layer)| keep(layer) && may_show(layer));
        let sources = style.sources_by_name();
        for (slot, (index, layer)) in kept.enumerate() {
            let sourced = layer.source.as_deref().and_then(|name| Some(sources.get(name)?.applied_to(layer)));
            let layer = sourced.as_deref().unwrap_or(layer);
            let compiled = CompiledLayer::new(index, layer, &contexts, &mut names, layers.active.last());
            match (&layer.reach, &compiled.source_layer) {
                (_, Some(name)) => match named.get_mut(name) {
                    Some(route) => route.slots.push(slot),
                    None => named.entry(name.clone()).or_insert(universal.clone()).slots.push(slot),
                },
                (Reach::Nothing, _) => {}
                (Reach::Unnamed, _) => unnamed.slots.push(slot),
                _ => named
                    .values_mut()
                    .chain([&mut unnamed, &mut universal])
                    .for_each(|it| it.slots.push(slot)),
            }
            layers.push(compiled, zoom);
        }
        let (plans, whole) = (Arc::default(), contexts.whole);
        CompiledStyle { layers, named, unnamed, universal, plans, zoom, whole, moved: None }
    }

    /// The layers that show and take features, in the style's order.
    pub fn layers(&self) -> &[CompiledLayer] {
        &self.layers.active
    }

    /// Every layer that draws, in the style's order, which is from the bottom up. Unlike [`layers`](Self::layers)
    /// it has backgrounds, rasters and the like, and lacks the rules that only withhold features from others.
    pub fn all_layers(&self) -> impl DoubleEndedIterator<Item = &CompiledLayer> + Clone {
        let draws = |layer: &&CompiledLayer| {
            layer.zooms.contains(self.zoom)
                && !layer.is_silent
                && (layer.takes_features() || !layer.kind().is_empty())
        };
        (0..self.layers.slots.len()).map(|slot| self.layer_at(slot)).filter(draws)
    }

    /// The layers that are offered the features of `source_layer`, in the style's order.
    pub fn layers_for(&self, source_layer: Option<&str>) -> impl Iterator<Item = &CompiledLayer> + use<'_> {
        self.route(source_layer).slots.iter().filter_map(|&slot| self.active_at(slot))
    }

    #[inline]
    pub(crate) fn layer_at(&self, slot: usize) -> &CompiledLayer {
        match self.layers.slots[slot] {
            Slot::Active(position) => &self.layers.active[position],
            Slot::Other(position) => &self.layers.others[position],
        }
    }

    /// The layer in `slot`, if it takes features at the exact zoom.
    #[inline]
    pub(crate) fn active_at(&self, slot: usize) -> Option<&CompiledLayer> {
        if let Slot::Active(position) = self.layers.slots[slot] {
            self.layers.active.get(position)
        } else {
            None
        }
    }

    /// The layers that `source_layer` reaches anywhere in the whole zoom, each with its slot.
    pub(crate) fn reached_by(
        &self,
        source_layer: Option<&str>,
    ) -> impl Iterator<Item = (usize, &CompiledLayer)> + use<'_> {
        self.route(source_layer).slots.iter().map(|&slot| (slot, self.layer_at(slot)))
    }

    #[inline]
    fn route(&self, source_layer: Option<&str>) -> &Route {
        source_layer.map_or(&self.unnamed, |name| self.named.get(name).unwrap_or(&self.universal))
    }

    pub(crate) fn plan(&self, source_layer: Option<&str>) -> Arc<Plan> {
        let plans = self.plans.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = source_layer.map_or(plans.unnamed.as_ref(), |name| plans.named.get(name)) {
            return plan.clone();
        }
        drop(plans);
        let plan = |known| Arc::new(Plan::new(self.reached_by(source_layer), known, &|_| false));
        let mut plans = self.plans.write().unwrap_or_else(PoisonError::into_inner);
        match source_layer {
            None => plans.unnamed.get_or_insert_with(|| plan(Some(None))),
            Some(name) if plans.named.len() < MAX_PLANS || self.named.contains_key(name) => {
                plans.named.entry(name.to_owned()).or_insert_with(|| plan(Some(source_layer)))
            }
            Some(_) => plans.other.get_or_insert_with(|| plan(None)),
        }
        .clone()
    }

    /// Forgets the plans and indexes that involve a layer whose index is among `changed`, which is sorted.
    pub(super) fn forget_plans_of(&mut self, changed: &[usize]) {
        let is_affected = |route: &Route| {
            route.slots.iter().any(|&slot| changed.binary_search(&self.layer_at(slot).index()).is_ok())
        };
        let (unnamed, universal) = (is_affected(&self.unnamed), is_affected(&self.universal));
        let named: HashMap<_, _, FxBuildHasher> =
            self.named.iter().map(|(name, route)| (name.clone(), is_affected(route))).collect();
        // Clones at other zooms still need the plans as they are.
        let mut plans = self.plans.read().unwrap_or_else(PoisonError::into_inner).clone();
        plans.named.retain(|name, _| !named.get(&**name).unwrap_or(&universal));
        plans.unnamed.take_if(|_| unnamed);
        plans.other.take_if(|_| universal);
        self.plans = Arc::new(RwLock::new(plans));
        let routes = self.named.iter_mut().map(|(name, route)| (route, named[name]));
        let routes = routes.chain([(&mut self.unnamed, unnamed), (&mut self.universal, universal)]);
        routes.filter(|(_, is_affected)| *is_affected).for_each(|(route, _)| _ = route.index.take());
    }

    /// What its filters and values read of features.
    pub fn reads(&self) -> Reads {
        let of_layer = |layer: &CompiledLayer| {
            let values = layer.properties().iter().map(|property| &property.value);
            values.chain(&layer.filter).map(|part| part.expr.reads()).collect::<Reads>()
        };
        self.layers().iter().map(of_layer).collect::<Reads>() & Reads::FEATURE
    }

    /// The layers that draw `feature`, in the style's order.
    #[inline]
    pub fn matches<'a>(&'a self, feature: &'a dyn Feature) -> impl Iterator<Item = &'a CompiledLayer> {
        let Route { slots, index } = self.route(feature.source_layer());
        let filter_at = |&slot: &usize| self.layer_at(slot).filter.as_ref().map(|filter| &filter.expr);
        let candidates = index.get_or_init(|| Index::new(slots.iter().map(filter_at))).candidates(feature);
        let mut taken_in = None;
        candidates.filter_map(|nth| self.active_at(slots[nth])).filter(move |layer| {
            let selects = taken_in != Some(layer.stage) && layer.selects(feature).value;
            if selects && layer.is_final {
                taken_in = Some(layer.stage);
            }
            selects && !layer.is_silent
        })
    }
}
