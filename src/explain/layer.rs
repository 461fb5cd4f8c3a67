//! Why a layer draws a feature, or does not. The verdicts and values are those of the compiled style.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap, HashSet};

use isogloss_core::ir::{Expr, Reads};
use isogloss_core::number::number_to_string;
use isogloss_core::style::{CompiledStyle, Layer, Property, Reach, StyleModel, ZoomRule};
use isogloss_core::{Context, OwnedFeature, Value};

use super::flow::{self, Probe};
use super::page::{Line, Page, Tone, brief, clipped};
use super::pick::Provenance;
use super::trace::{Node, trace};
use super::zoom;
use crate::Style;
use crate::sight::{Composite, Extent, blind_to_points, why_unseen};

/// The most layers, properties or source layers in a list.
const MAX_LISTED: usize = 1000;
/// The most layers of one name that are explained in full.
const MAX_NAMESAKES: usize = 20;

/// A style at one zoom, and one feature.
pub(super) struct Scene<'a> {
    style: &'a Style,
    /// Its layers, as their sources make them see the feature.
    model: &'a StyleModel,
    feature: &'a OwnedFeature,
    extent: Extent,
    /// Why the source of the layer at a position does not hand the feature on.
    barriers: HashMap<usize, String>,
    compiled: CompiledStyle,
    /// The positions of the layers that draw the feature.
    drawing: HashSet<usize>,
    exact: Context,
    whole: Context,
    budget: Cell<usize>,
}

impl<'a> Scene<'a> {
    /// Sets the scene for the member at `position` of a feature, and gives the page that `write` makes of it.
    pub(super) fn page(
        style: &Style,
        context: &Context,
        feature: &OwnedFeature,
        (provenance, position): (&Provenance, usize),
        write: impl FnOnce(&Scene<'_>) -> Page,
    ) -> Page {
        let (sources, mut model, mut barriers) =
            (style.model().sources_by_name(), StyleModel::default(), HashMap::new());
        for (index, layer) in style.model().layers.iter().enumerate() {
            let source = layer.source.as_deref().and_then(|name| sources.get(name).copied());
            let barrier = layer
                .reach
                .includes(feature.source_layer.as_deref())
                .then(|| provenance.barrier(layer, source, feature, context.zoom));
            barriers.extend(barrier.flatten().map(|barrier| (index, barrier)));
            model.layers.push(
                source.map_or_else(|| layer.clone(), |source| provenance.with_id(layer, source, feature)),
            );
        }
        let exact = style.model().completed(context);
        let mut whole = exact.clone();
        whole.zoom = exact.zoom.floor();
        let compiled = CompiledStyle::new(&model, &exact, |_| true);
        let drawing = compiled
            .matches(feature)
            .map(|layer| layer.index())
            .filter(|it| !barriers.contains_key(it))
            .collect();
        let (extent, budget) =
            (provenance.extents.get(position).copied().unwrap_or_default(), flow::budget());
        write(&Scene {
            style,
            model: &model,
            feature,
            extent,
            barriers,
            compiled,
            drawing,
            exact,
            whole,
            budget,
        })
    }

    fn layers(&self) -> impl Iterator<Item = (usize, &'a Layer)> + use<'a> {
        self.model.layers.iter().enumerate()
    }

    fn probe(&self, rule: ZoomRule) -> Probe<'_> {
        let context = if rule == ZoomRule::Whole { &self.whole } else { &self.exact };
        Probe { context, feature: self.feature, budget: &self.budget }
    }

    fn trace(&self, expr: &Expr, rule: ZoomRule) -> Node {
        trace(expr, self.style.source(), self.probe(rule))
    }

    fn is_offered(&self, layer: &Layer) -> bool {
        layer.reach.includes(self.feature.source_layer.as_deref())
    }

    pub(super) fn overview(&self) -> Page {
        let mut page = self.heading();
        let offered: Vec<_> = self.layers().filter(|(_, layer)| self.is_offered(layer)).collect();
        if offered.is_empty() {
            let name = |layer: &'a Layer| {
                if let Reach::SourceLayer(name) = &layer.reach { Some(name) } else { None }
            };
            let names: BTreeSet<_> = self.layers().filter_map(|(_, layer)| name(layer)).collect();
            let advice = if names.is_empty() { "" } else { "; the style draws these source layers:" };
            page.line(Line::of(Tone::Bad, "no layer is offered this feature").and(Tone::Plain, advice));
            names
                .iter()
                .take(MAX_LISTED)
                .for_each(|name| page.line(Line::of(Tone::Plain, format!("  {name}"))));
            return page;
        }
        let row = |&(index, layer): &(usize, &Layer)| {
            [Line::of(Tone::Plain, clipped(&layer.id, 48)), self.verdict(index, layer)]
        };
        page.table(offered.iter().take(MAX_LISTED).map(row).collect());
        note_omitted(&mut page, offered.len(), MAX_LISTED, "layers");
        page.gap();
        let showing = self.drawing.iter().filter(|index| self.why_unseen(**index).is_none()).count();
        let total = format!("drawn by {showing} of the {} layers that are offered it", offered.len());
        page.line(Line::of(Tone::Heading, total));
        self.note_unevaluated(&mut page, offered.iter().map(|(_, layer)| *layer));
        page
    }

    pub(super) fn layers_called(&self, id: &str) -> Page {
        let mut page = self.heading();
        let namesakes: Vec<_> = self.layers().filter(|(_, layer)| layer.id == id).collect();
        for (nth, &(index, layer)) in namesakes.iter().take(MAX_NAMESAKES).enumerate() {
            if nth > 0 {
                page.gap();
            }
            self.layer(&mut page, index, layer);
        }
        note_omitted(&mut page, namesakes.len(), MAX_NAMESAKES, "layers of this name");
        self.note_unevaluated(&mut page, namesakes.iter().map(|(_, layer)| *layer));
        page
    }

    fn heading(&self) -> Page {
        let OwnedFeature { geometry_type, source_layer, id, properties, .. } = self.feature;
        let kind = (*geometry_type != Default::default()).then(|| geometry_type.name().to_owned());
        let id = id.as_ref().map(|id| format!("id {}", brief(id)));
        let place = source_layer.as_ref().map(|name| format!("in `{name}`"));
        let properties = Some(clipped(&Value::from(properties.clone()).to_string(), 160));
        let facts: Vec<_> = [kind, id, place, properties].into_iter().flatten().collect();
        let mut page = Page::default();
        page.table(vec![
            [Line::of(Tone::Faint, "feature"), Line::of(Tone::Plain, facts.join(" "))],
            [Line::of(Tone::Faint, "zoom"), Line::of(Tone::Plain, number_to_string(self.exact.zoom))],
        ]);
        page.gap();
        page
    }

    fn verdict(&self, index: usize, layer: &Layer) -> Line {
        if !self.drawing.contains(&index) {
            return Line::of(Tone::Bad, "not drawn: ").and(Tone::Plain, self.obstacle(index, layer));
        }
        let is_joined = self.extent.joined_points > 1 && blind_to_points(&layer.kind, None).is_some();
        match self.why_unseen(index) {
            Some(cause) => Line::of(Tone::Bad, "selected, but shows nothing: ").and(Tone::Plain, cause),
            None if is_joined => {
                Line::of(Tone::Good, "drawn").and(Tone::Plain, ", with its points joined up")
            }
            None => Line::of(Tone::Good, "drawn"),
        }
    }

    fn why_unseen(&self, index: usize) -> Option<String> {
        let shown = self.compiled.layers();
        why_unseen(
            &shown[shown.binary_search_by_key(&index, |it| it.index()).ok()?],
            self.feature,
            self.extent,
        )
    }

    fn note_unevaluated<'l>(&self, page: &mut Page, layers: impl Iterator<Item = &'l Layer>) {
        let names: HashSet<_> = layers.filter_map(|layer| layer.source.as_ref()).collect();
        for source in self.style.model().sources.iter().filter(|source| names.contains(&source.name)) {
            for clause in &source.unevaluated {
                page.line(Line::of(Tone::Faint, format!("source `{}`: {clause}", clipped(&source.name, 48))));
            }
        }
    }

    /// The first thing that keeps `layer` from drawing the feature.
    fn obstacle(&self, index: usize, layer: &Layer) -> String {
        let zoom = number_to_string(self.exact.zoom);
        let shown = self.compiled.layers();
        let position = shown.binary_search_by_key(&index, |layer| layer.index());
        match (&layer.reach, layer.min_zoom, layer.max_zoom, position) {
            (Reach::Nothing, ..) => format!("a layer of type `{}` draws no features", layer.kind),
            (Reach::SourceLayer(name), ..) if !self.is_offered(layer) => {
                format!("it draws only the source layer `{name}`")
            }
            _ if !self.is_offered(layer) => {
                "it draws only features outside source layers, as GeoJSON has".into()
            }
            _ if let Some(barrier) = self.barriers.get(&index) => barrier.clone(),
            (_, Some(min), ..) if self.exact.zoom < min => {
                format!("zoom {zoom} is below its minimum, {}", number_to_string(min))
            }
            (_, _, Some(max), _) if !layer.covers_zoom(self.exact.zoom) => {
                format!("zoom {zoom} is not below its maximum, {}", number_to_string(max))
            }
            (.., Err(_)) => "its visibility is `none`".into(),
            (.., Ok(position)) => match (&layer.filter, self.final_layer_before(position)) {
                (Some(filter), _) if !shown[position].selects(self.feature).value => {
                    self.trace(filter, layer.filter_zoom).deciding_clause()
                }
                (_, Some(earlier)) => format!("the earlier rule `{}` selects it and is final", earlier.id),
                _ if layer.is_final => {
                    "it selects the feature only to keep later rules from drawing it".into()
                }
                _ => "it selects the feature, but has no technique to draw it with".into(),
            },
        }
    }

    /// The final layer that withholds the feature from the compiled layer at `position`.
    fn final_layer_before(&self, position: usize) -> Option<&'a Layer> {
        let (shown, model) = (self.compiled.layers(), self.model);
        let run =
            shown[..position].iter().rev().take_while(|layer| layer.source() == shown[position].source());
        let takers =
            run.map(|compiled| (compiled, &model.layers[compiled.index()])).filter(|(compiled, layer)| {
                layer.is_final && self.is_offered(layer) && compiled.selects(self.feature).value
            });
        takers.last().map(|(_, layer)| layer)
    }

    fn layer(&self, page: &mut Page, index: usize, layer: &Layer) {
        let place = self.style.source().locate(layer.span);
        let title = Line::of(Tone::Heading, format!("layer `{}`", layer.id));
        page.line(title.and(Tone::Faint, format!(" ({}) at {}:{}", layer.kind, place.file, place.line)));
        page.line(self.verdict(index, layer));
        let visibility = layer.visibility.as_ref().filter(|expr| as_constant(expr).is_none());
        let tests = [
            ("visibility", visibility, ZoomRule::Whole),
            ("filter", layer.filter.as_ref(), layer.filter_zoom),
        ];
        for (name, expr, rule) in tests {
            let Some(expr) = expr else { continue };
            page.gap();
            page.line(Line::of(Tone::Heading, name).join(self.zoom_remark(expr, rule)));
            page.table(self.trace(expr, rule).rows());
            let mut moved = self.exact.clone();
            zoom::survey(page, expr, self.exact.zoom, self.probe(rule), |zoom| {
                moved.zoom = if rule == ZoomRule::Whole { zoom.floor() } else { zoom };
                expr.evaluate(&moved, self.feature).ok().map(Value::into_owned)
            });
        }
        if !self.drawing.contains(&index) {
            return;
        }
        let listed = layer.properties.iter().take(MAX_LISTED);
        let (constants, computed): (Vec<_>, Vec<_>) = listed.partition(|it| as_constant(&it.expr).is_some());
        if !constants.is_empty() {
            page.gap();
            let row = |it: &Property| [Line::of(Tone::Heading, &it.name), self.result(it)];
            page.table(constants.into_iter().map(row).collect());
        }
        computed.into_iter().for_each(|property| self.property(page, property));
        note_omitted(page, layer.properties.len(), MAX_LISTED, "properties");
    }

    fn property(&self, page: &mut Page, property: &Property) {
        let Property { name, expr, zoom: rule, .. } = property;
        page.gap();
        let title = Line::of(Tone::Heading, name).and(Tone::Plain, "  ").join(self.result(property));
        page.line(title.join(self.zoom_remark(expr, *rule)));
        let composite = Composite::of(property, self.style.dialect());
        if let Some([shown, _]) = composite.and_then(|it| it.parted(&self.exact, self.feature)) {
            let cause = ": paint that reads both the zoom and the feature is blended between whole zooms";
            page.line(Line::of(Tone::Bad, "on screen it is ").and_value(&shown).and(Tone::Plain, cause));
        }
        page.table(self.trace(expr, *rule).rows());
        let value_at = |zoom| Some(self.evaluate(property, zoom).0);
        zoom::survey(page, expr, self.exact.zoom, self.probe(*rule), value_at);
    }

    /// The value that the renderer uses, and why if that is the default.
    fn result(&self, property: &Property) -> Line {
        let (value, failure) = self.evaluate(property, self.exact.zoom);
        let line = Line::default().and_value(&value);
        let cause = failure.or_else(|| match self.probe(property.zoom).value(&property.expr) {
            Ok(own) if own != value => Some(format!("the expression gives {}", brief(&own))),
            _ => None,
        });
        cause
            .into_iter()
            .fold(line, |line, cause| line.and(Tone::Bad, format!("  the default, because {cause}")))
    }

    /// What a style with this one property gives at `zoom`, and its failure.
    fn evaluate(&self, property: &Property, zoom: f64) -> (Value<'static>, Option<String>) {
        let (mut layer, mut model, mut context) =
            (Layer::default(), StyleModel::default(), self.exact.clone());
        layer.properties.push(property.clone());
        model.layers.push(layer);
        context.zoom = zoom;
        let compiled = CompiledStyle::new(&model, &context, |_| true);
        let evaluated = compiled.layers()[0].properties()[0].evaluate(self.feature);
        (evaluated.value.into_owned(), evaluated.error.map(|error| format!("it fails: {error}")))
    }

    fn zoom_remark(&self, expr: &Expr, rule: ZoomRule) -> Line {
        let seen = self.probe(rule).context.zoom;
        if seen == self.exact.zoom || !expr.reads().contains(Reads::ZOOM) {
            return Line::default();
        }
        Line::of(Tone::Faint, format!("  (it sees the whole zoom, {})", number_to_string(seen)))
    }
}

/// The value of a literal, or of a conversion of one.
fn as_constant(expr: &Expr) -> Option<Value<'static>> {
    Some(expr).filter(|expr| expr.size() <= 2)?.constant()?.ok()
}

fn note_omitted(page: &mut Page, count: usize, limit: usize, what: &str) {
    if count > limit {
        page.line(Line::of(Tone::Faint, format!("… {} more {what}", count - limit)));
    }
}
