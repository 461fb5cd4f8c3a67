//! Two documents, paired layer by layer. A layer of the source is called a rule here, since it may have become several.

use std::collections::{HashMap, VecDeque};

use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::Reads;
use isogloss_core::style::{CompiledLayer, CompiledStyle, Layer, Reach, StyleModel};
use isogloss_core::{Context, Value};
use isogloss_toolkit::{Fidelity, Note};

use super::agreement::agree;
use super::disguise::Disguised;
use super::report::{LayerCheck, Verification};
use super::worker::{Finding, Seen};
use crate::Style;

#[derive(Debug)]
pub(super) struct Documents {
    source: Style,
    /// The source in the result's vocabulary, if that is not its own.
    restated: Option<StyleModel>,
    result: Style,
    /// For each layer of the result, where it came from.
    origins: Vec<Option<Origin>>,
    /// The rules by the names that notes have for them.
    names: HashMap<String, usize>,
    /// For each rule, whether a note says that something of it is approximate or left out.
    is_announced: Vec<bool>,
    /// For each rule, whether it draws a background, a raster or the like.
    is_featureless: Vec<bool>,
}

#[derive(Clone, Copy, Debug)]
struct Origin {
    rule: usize,
    /// The position of the layer, of the source or of its restatement, whose values it should have.
    model: usize,
}

/// The documents at one zoom.
pub(super) struct Compiled {
    source: CompiledStyle,
    restated: Option<CompiledStyle>,
    result: CompiledStyle,
}

/// For each layer of `to`, the position of the layer with the same key in `from`. Repeated keys pair up in their order.
fn pair_up<'l, K: Eq + std::hash::Hash>(
    from: &'l [Layer],
    to: &'l [Layer],
    key: impl Fn(&'l Layer) -> K,
) -> Vec<Option<usize>> {
    let mut positions = HashMap::<_, VecDeque<_>>::new();
    from.iter()
        .enumerate()
        .for_each(|(position, layer)| positions.entry(key(layer)).or_default().push_back(position));
    let mut next = |layer| {
        let left = positions.get_mut(&key(layer))?;
        if left.len() > 1 { left.pop_front() } else { left.front().copied() }
    };
    to.iter().map(&mut next).collect()
}

impl Documents {
    pub(super) fn new(source: Style, common: &StyleModel, result: Style, notes: &[Note]) -> Documents {
        let rules = &source.model().layers;
        let outline = |layer: &Layer| (layer.id.clone(), layer.kind.clone());
        let is_restated = !rules.iter().map(outline).eq(common.layers.iter().map(outline));
        let rule_of_common = match is_restated {
            true => pair_up(rules, &common.layers, |layer| (layer.span.start(), layer.span.end())),
            false => (0..rules.len()).map(Some).collect(),
        };
        let origins = pair_up(&common.layers, &result.model().layers, |layer| &layer.id)
            .into_iter()
            .map(|model| Some(Origin { rule: rule_of_common[model?]?, model: model? }))
            .collect();
        let mut is_featureless: Vec<_> = rules.iter().map(|rule| rule.reach == Reach::Nothing).collect();
        for (layer, rule) in common.layers.iter().zip(&rule_of_common) {
            rule.iter().for_each(|&rule| is_featureless[rule] = layer.reach == Reach::Nothing);
        }
        let own_names = rules.iter().enumerate().map(|(rule, layer)| (layer.id.clone(), rule));
        let new_names =
            common.layers.iter().zip(rule_of_common).filter_map(|(it, rule)| Some((it.id.clone(), rule?)));
        let mut documents = Documents {
            names: own_names.chain(new_names).collect(),
            is_announced: vec![false; rules.len()],
            restated: is_restated.then(|| common.clone()),
            is_featureless,
            origins,
            source,
            result,
        };
        for note in notes.iter().filter(|note| note.level() > Fidelity::Conditional) {
            if let Some(rule) = documents.rule_of(note) {
                documents.is_announced[rule] = true;
            }
        }
        documents
    }

    pub(super) fn rules(&self) -> &[Layer] {
        &self.source.model().layers
    }

    /// The rule that a note is about. Names may repeat, and a text may serve several rules, so both name and span count.
    pub(super) fn rule_of(&self, note: &Note) -> Option<usize> {
        let name = note.layer()?;
        let is_around =
            |rule: &Layer| rule.span.contains(note.span()) && (self.restated.is_some() || rule.id == name);
        self.rules().iter().position(is_around).or_else(|| self.names.get(name).copied())
    }

    pub(super) fn reads(&self) -> Reads {
        let layers = self.rules().iter().chain(&self.result.model().layers);
        layers
            .flat_map(|layer| layer.properties.iter().map(|property| &property.expr).chain(&layer.filter))
            .fold(Reads::ZOOM, |reads, expr| reads | expr.reads())
    }

    pub(super) fn blank_report(&self) -> Verification {
        let check = |(rule, &is_announced): (&Layer, &bool)| LayerCheck {
            id: rule.id.clone(),
            is_announced,
            ..LayerCheck::default()
        };
        let layers = self.rules().iter().zip(&self.is_announced).map(check).collect();
        let mut report = Verification { layers, ..Verification::default() };
        let models = self.restated.as_ref().map_or(self.rules(), |restated| &restated.layers);
        let mut unpaired: Vec<_> = self
            .rules()
            .iter()
            .zip(&self.is_featureless)
            .filter_map(|(rule, is)| is.then_some(rule))
            .collect();
        for (layer, origin) in self.result.model().layers.iter().zip(&self.origins) {
            let Some(Origin { rule, model }) = *origin else {
                unpaired.push(layer);
                continue;
            };
            let check = &mut report.layers[rule];
            check.became.push(layer.id.clone());
            let lost = models[model].properties.iter().filter(|it| layer.property(&it.name).is_none());
            check.left_out.extend(lost.filter(|_| self.is_announced[rule]).map(|it| it.name.to_string()));
        }
        if !unpaired.is_empty() {
            let names: Vec<_> = unpaired.iter().map(|layer| &*layer.id).collect();
            report.not_compared.push(format!(
                "layers that draw no features, or come from no layer of the source: {}",
                names.join(", ")
            ));
        }
        if self.restated.is_some() {
            report.not_compared.push(format!(
                "how {}'s own attributes map to properties: which features are drawn is held to the source, \
                and values to the source after that mapping",
                self.source.dialect(),
            ));
        }
        report
    }

    /// With only the layers that draw from `source`, if that is given.
    pub(super) fn compile(&self, context: &Context, source: Option<&str>) -> Compiled {
        let keep = |layer: &Layer| draws_from(layer, source);
        // The result gets no global state from the caller, which tests that it carries its own defaults.
        let mut bare = context.clone();
        bare.global_state.clear();
        Compiled {
            source: CompiledStyle::new(self.source.model(), context, keep),
            restated: self.restated.as_ref().map(|restated| CompiledStyle::new(restated, context, keep)),
            result: CompiledStyle::new(self.result.model(), &bare, keep),
        }
    }

    /// Tells `seen` what is found for each rule that draws `feature` on either side.
    pub(super) fn compare(&self, compiled: &Compiled, feature: &Disguised<'_>, seen: &mut Seen<'_>) {
        let drawn = |feature: &Disguised<'_>| -> Vec<(Origin, usize)> {
            let layers = compiled.result.matches(feature);
            layers.filter_map(|layer| Some((self.origins[layer.index()]?, layer.index()))).collect()
        };
        let mut results = drawn(feature);
        let rules = compiled.source.matches(feature).map(CompiledLayer::index);
        for rule in rules.filter(|rule| !self.is_featureless[*rule]) {
            let mut finding = None;
            for (origin, index) in results.extract_if(.., |(origin, _)| origin.rule == rule) {
                let model = shown(compiled.restated.as_ref().unwrap_or(&compiled.source), origin.model);
                if let (None | Some(Finding::Same), Some(model), Some(result)) =
                    (&finding, model, shown(&compiled.result, index))
                {
                    finding = Some(self.compare_values(rule, model, result, feature));
                }
            }
            // A rule may select what its way of drawing has no use for, such as a point for a stroke.
            let is_unfit = || {
                let others = [GeometryType::Point, GeometryType::LineString, GeometryType::Polygon];
                let as_other = |geometry_type| drawn(&Disguised { geometry_type, ..*feature });
                self.restated.is_some()
                    && others.into_iter().flat_map(as_other).any(|(it, _)| it.rule == rule)
            };
            seen.add(
                rule,
                finding.unwrap_or_else(|| if is_unfit() { Finding::Unfit } else { Finding::OnlySource }),
            );
        }
        results.into_iter().for_each(|(origin, _)| seen.add(origin.rule, Finding::OnlyResult));
    }

    fn compare_values(
        &self,
        rule: usize,
        model: &CompiledLayer,
        result: &CompiledLayer,
        feature: &Disguised<'_>,
    ) -> Finding {
        let written = &self.result.model().layers[result.index()].properties;
        for property in model.properties() {
            let position = written.iter().position(|it| it.name == property.name());
            if position.is_none() && self.is_announced[rule] {
                continue;
            }
            let wanted = property.evaluate(feature).value;
            let given = position.map_or(Value::Null, |at| result.properties()[at].evaluate(feature).value);
            let falls_back = || wanted.is_null() && position.is_some_and(|at| written[at].default == given);
            if !agree(&wanted, &given) && !falls_back() {
                return Finding::Value(
                    Some(property.name().into()),
                    [wanted.to_json(), given.to_json()].into(),
                );
            }
        }
        Finding::Same
    }
}

pub(super) fn draws_from(layer: &Layer, source: Option<&str>) -> bool {
    source.is_none_or(|name| layer.source.as_deref() == Some(name))
}

/// The layer at `index` of the whole style, if it shows.
fn shown(style: &CompiledStyle, index: usize) -> Option<&CompiledLayer> {
    style.layers().binary_search_by_key(&index, CompiledLayer::index).ok().map(|at| &style.layers()[at])
}
