//! Two documents, paired layer by layer. A layer of the source is called a rule here, since it may have become several.

use std::collections::{HashMap, HashSet, VecDeque};

use indexmap::IndexSet;
use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Expr, Reads};
use isogloss_core::style::{CompiledLayer, CompiledStyle, Layer, Reach, StyleModel};
use isogloss_core::{Context, Value};
use isogloss_toolkit::{Conversion, ConvertOptions, Fidelity, Note, NoteKind, Strictness};

use super::agreement::{agree, agree_on_a_map};
use super::disguise::Disguised;
use super::report::{LayerCheck, Verification};
use super::worker::{Finding, Seen};
use crate::Style;

#[derive(Debug)]
pub(super) struct Documents {
    /// The name of the source's dialect.
    dialect: &'static str,
    source: StyleModel,
    /// The source in the result's vocabulary.
    common: StyleModel,
    result: StyleModel,
    /// For each layer of the result, where it came from.
    origins: Vec<Option<Origin>>,
    /// The rules by the names that notes have for them.
    names: HashMap<String, usize>,
    rules: Vec<Rule>,
    /// Whether the user has replaced fonts, so that labels can only be held to the common form.
    has_new_fonts: bool,
    /// Whether two values count as the same.
    agree: fn(&Value<'_>, &Value<'_>) -> bool,
}

/// What is known of a rule.
#[derive(Clone, Debug, Default)]
struct Rule {
    /// The parts that a note says are approximate or left out. `None` stands for all of the rule.
    announced: HashSet<Option<String>>,
    /// Whether any note on it is worse than conditional.
    has_losses: bool,
    /// Whether it draws a background, a raster or the like.
    is_featureless: bool,
    /// Whether its layers in the common form have other properties than it has.
    is_restated: bool,
    /// The tests that a feature which it selects must pass to be seen.
    shown_where: Vec<Expr>,
}

#[derive(Clone, Copy, Debug)]
struct Origin {
    rule: usize,
    /// The position of the layer in the common form.
    model: usize,
    /// Whether that layer is the rule itself, so that its values can be held to the rule's own.
    is_the_rule: bool,
}

/// The documents at one zoom.
pub(super) struct Compiled {
    context: Context,
    source: CompiledStyle,
    common: CompiledStyle,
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
    pub(super) fn new(
        source: &Style,
        result: &Style,
        conversion: &Conversion,
        options: &ConvertOptions,
    ) -> Documents {
        let (dialect, source, result) = (source.dialect(), source.model().clone(), result.model().clone());
        let common = conversion.common_style().cloned().unwrap_or_default();
        let outline = |layer: &Layer| (layer.id.clone(), layer.kind.clone());
        let rule_of_common = match source.layers.iter().map(outline).eq(common.layers.iter().map(outline)) {
            true => (0..source.layers.len()).map(Some).collect(),
            false => pair_up(&source.layers, &common.layers, |layer| (layer.span.start(), layer.span.end())),
        };
        let blank = |layer: &Layer| Rule {
            is_featureless: layer.reach == Reach::Nothing,
            shown_where: layer.schema.map(|schema| (schema.shown_where)(layer)).unwrap_or_default(),
            ..Rule::default()
        };
        let (mut rules, mut met): (Vec<_>, HashSet<_>) =
            (source.layers.iter().map(blank).collect(), HashSet::new());
        let mut of_common = Vec::new();
        for (model, (layer, rule)) in common.layers.iter().zip(&rule_of_common).enumerate() {
            of_common.push(rule.map(|rule| {
                let vocabulary = |layer: &Layer| (layer.kind.clone(), layer.schema.map(std::ptr::from_ref));
                let is_restated = vocabulary(layer) != vocabulary(&source.layers[rule]);
                (rules[rule].is_featureless, rules[rule].is_restated) =
                    (layer.reach == Reach::Nothing, is_restated);
                Origin { rule, model, is_the_rule: met.insert(rule) && !is_restated }
            }));
        }
        let origins = pair_up(&common.layers, &result.layers, |layer| &layer.id);
        let own_names = source.layers.iter().enumerate().map(|(rule, layer)| (layer.id.clone(), rule));
        let new_names =
            common.layers.iter().zip(rule_of_common).filter_map(|(it, rule)| Some((it.id.clone(), rule?)));
        let mut documents = Documents {
            names: own_names.chain(new_names).collect(),
            origins: origins.into_iter().map(|model| of_common[model?]).collect(),
            agree: if options.strictness == Strictness::Exact { agree } else { agree_on_a_map },
            has_new_fonts: !options.fonts.is_empty(),
            dialect,
            source,
            common,
            result,
            rules,
        };
        for note in conversion.notes.iter().filter(|note| note.level() > Fidelity::Conditional) {
            let Some(position) = documents.rule_of(note) else { continue };
            let rule = &mut documents.rules[position];
            rule.has_losses = true;
            // Both sides are run with the same fixed inputs, so fixing one excuses nothing.
            if note.kind() != NoteKind::Input {
                let is_of_all =
                    rule.is_restated || matches!(note.kind(), NoteKind::Layer | NoteKind::StandIn);
                rule.announced.insert(note.part().filter(|_| !is_of_all).map(String::from));
            }
        }
        documents
    }

    pub(super) fn source(&self) -> &StyleModel {
        &self.source
    }

    pub(super) fn rules(&self) -> &[Layer] {
        &self.source.layers
    }

    /// For each rule, the tile layers that the layers which it became draw from. `None` stands for GeoJSON.
    pub(super) fn source_layers(&self) -> Vec<IndexSet<Option<&str>>> {
        let mut all = vec![IndexSet::new(); self.rules.len()];
        let became = self
            .result
            .layers
            .iter()
            .zip(&self.origins)
            .filter_map(|(it, origin)| Some((origin.as_ref()?.rule, it)));
        for (rule, layer) in self.rules().iter().enumerate().chain(became) {
            match &layer.reach {
                Reach::SourceLayer(name) => all[rule].insert(Some(&**name)),
                Reach::Unnamed => all[rule].insert(None),
                _ => false,
            };
        }
        all
    }

    /// The rule that a note is about. Names may repeat, and a text may serve several rules, so both name and span count.
    pub(super) fn rule_of(&self, note: &Note) -> Option<usize> {
        let name = note.layer()?;
        let is_around = |(layer, rule): (&Layer, &Rule)| {
            layer.span.contains(note.span()) && (rule.is_restated || layer.id == name)
        };
        self.rules().iter().zip(&self.rules).position(is_around).or_else(|| self.names.get(name).copied())
    }

    /// Whether a note says that this part of a rule may differ.
    pub(super) fn is_announced(&self, rule: usize, part: &str) -> bool {
        self.rules[rule].announced.iter().any(|announced| announced.as_deref().is_none_or(|it| it == part))
    }

    pub(super) fn reads(&self) -> Reads {
        let layers = self.rules().iter().chain(&self.result.layers);
        layers
            .flat_map(|layer| layer.properties.iter().map(|property| &property.expr).chain(&layer.filter))
            .fold(Reads::ZOOM, |reads, expr| reads | expr.reads())
    }

    pub(super) fn blank_report(&self) -> Verification {
        let check = |(layer, rule): (&Layer, &Rule)| LayerCheck {
            id: layer.id.clone(),
            is_announced: rule.has_losses,
            ..LayerCheck::default()
        };
        let layers = self.rules().iter().zip(&self.rules).map(check).collect();
        let mut report = Verification { layers, ..Verification::default() };
        let mut unpaired: Vec<_> = self
            .rules()
            .iter()
            .zip(&self.rules)
            .filter_map(|(it, rule)| rule.is_featureless.then_some(it))
            .collect();
        for (layer, origin) in self.result.layers.iter().zip(&self.origins) {
            let Some(Origin { rule, model, is_the_rule }) = *origin else {
                unpaired.push(layer);
                continue;
            };
            let check = &mut report.layers[rule];
            check.became.push(layer.id.clone());
            let had = if is_the_rule { &self.rules()[rule] } else { &self.common.layers[model] };
            let lost = had.properties.iter().filter(|it| layer.property(&it.name).is_none());
            check
                .left_out
                .extend(lost.filter(|it| self.is_announced(rule, &it.name)).map(|it| it.name.to_string()));
        }
        if !unpaired.is_empty() {
            let names: Vec<_> = unpaired.iter().map(|layer| &*layer.id).collect();
            report.not_compared.push(format!(
                "layers that draw no features, or come from no layer of the source: {}",
                names.join(", ")
            ));
        }
        if self.rules.iter().any(|rule| rule.is_restated) {
            report.not_compared.push(format!(
                "how {}'s own attributes map to properties: which features are drawn is held to the source, \
                and values to the source after that mapping",
                self.dialect,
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
            context: context.clone(),
            source: CompiledStyle::new(&self.source, context, keep),
            common: CompiledStyle::new(&self.common, context, keep),
            result: CompiledStyle::new(&self.result, &bare, keep),
        }
    }

    /// Tells `seen` what is found for each rule that draws `feature` on either side.
    pub(super) fn compare(&self, compiled: &Compiled, feature: &Disguised<'_>, seen: &mut Seen<'_>) {
        let drawn = |feature: &Disguised<'_>| -> Vec<(Origin, usize)> {
            let layers = compiled.result.matches(feature);
            layers.filter_map(|layer| Some((self.origins[layer.index()]?, layer.index()))).collect()
        };
        let mut results = drawn(feature);
        let is_seen = |layer: &&CompiledLayer| {
            let Rule { is_featureless, shown_where, .. } = &self.rules[layer.index()];
            !is_featureless
                && shown_where.iter().all(|test| test.test(&compiled.context, feature) == Ok(true))
        };
        for own in compiled.source.matches(feature).filter(is_seen) {
            let (rule, mut finding) = (own.index(), None);
            for (origin, index) in results.extract_if(.., |(origin, _)| origin.rule == rule) {
                if let (None | Some(Finding::Same), Some(model), Some(result)) =
                    (&finding, shown(&compiled.common, origin.model), shown(&compiled.result, index))
                {
                    finding = Some(self.compare_values(origin, [own, model, result], feature));
                }
            }
            // A rule may select what its way of drawing has no use for, such as a point for a stroke.
            let is_unfit = || {
                let others = [GeometryType::Point, GeometryType::LineString, GeometryType::Polygon];
                let as_other = |geometry_type| drawn(&Disguised { geometry_type, ..*feature });
                self.rules[rule].is_restated
                    && others.into_iter().flat_map(as_other).any(|(it, _)| it.rule == rule)
            };
            seen.add(
                rule,
                finding.unwrap_or_else(|| if is_unfit() { Finding::Unfit } else { Finding::OnlySource }),
            );
        }
        results.into_iter().for_each(|(origin, _)| seen.add(origin.rule, Finding::OnlyResult));
    }

    /// A difference that no note announces is found before one that a note does.
    fn compare_values(
        &self,
        origin: Origin,
        [rule, model, result]: [&CompiledLayer; 3],
        feature: &Disguised<'_>,
    ) -> Finding {
        let (written, mut finding) = (&self.result.layers[result.index()].properties, Finding::Same);
        for property in model.properties() {
            let name = property.name();
            let is_own =
                origin.is_the_rule && !(self.has_new_fonts && matches!(name, "text-font" | "text-field"));
            let own = is_own.then(|| rule.property(name)).flatten();
            let position = written.iter().position(|it| it.name == name);
            let wanted = own.unwrap_or(property).evaluate(feature).value;
            let given = position.map_or(Value::Null, |at| result.properties()[at].evaluate(feature).value);
            let falls_back = || wanted.is_null() && position.is_some_and(|at| written[at].default == given);
            if (self.agree)(&wanted, &given) || falls_back() {
                continue;
            }
            let difference = Finding::Value(Some(name.into()), [wanted.to_json(), given.to_json()].into());
            match (self.is_announced(origin.rule, name), position, &finding) {
                (false, ..) => return difference,
                (true, Some(_), Finding::Same) => finding = difference,
                _ => {}
            }
        }
        finding
    }
}

pub(super) fn draws_from(layer: &Layer, source: Option<&str>) -> bool {
    source.is_none_or(|name| layer.source.as_deref() == Some(name))
}

/// The layer at `index` of the whole style, if it shows.
fn shown(style: &CompiledStyle, index: usize) -> Option<&CompiledLayer> {
    style.layers().binary_search_by_key(&index, CompiledLayer::index).ok().map(|at| &style.layers()[at])
}
