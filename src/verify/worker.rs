//! The comparison on one tile or one run of GeoJSON features.

use std::collections::BTreeSet;
use std::io;
use std::sync::OnceLock;

use isogloss_core::ir::Reads;
use isogloss_core::style::ZoomRule;
use isogloss_core::{Context, Feature, OwnedFeature, Value};
use serde_json::Value as Json;

use super::agreement::{outcome_json, outcomes_agree};
use super::disguise::Disguised;
use super::documents::{Compiled, draws_from};
use super::report::{Difference, Place, Tally};
use super::{Sample, Sides, Verifier};
use crate::apply::Notice;
use crate::apply::ordered::Emit;
use crate::feed::{Feed, Job};

/// The highest zoom for features that come with none.
const MAX_ZOOM: usize = 22;
/// How far above its own zoom a tile is tried, since a map enlarges its last level.
const OVERZOOM: usize = 4;

pub(super) enum Message {
    Counts(Tally),
    Notice(Notice),
}

/// What one rule does with one feature at one zoom.
pub(super) enum Finding {
    Same,
    /// The source selects it, but the layers that the rule became are for other kinds of geometry.
    Unfit,
    OnlySource,
    OnlyResult,
    /// The property, and its value in the source and in the result.
    Value(Option<String>, Box<[Json; 2]>),
}

/// Collects the findings on one feature at one zoom.
pub(super) struct Seen<'s> {
    findings: &'s mut Vec<(usize, usize, Finding)>,
    level: usize,
}

impl Seen<'_> {
    pub(super) fn add(&mut self, rule: usize, finding: Finding) {
        self.findings.push((rule, self.level, finding));
    }
}

/// A zoom, with what is made for it when the first feature comes.
struct Level {
    zoom: f64,
    state: OnceLock<State>,
}

struct State {
    exact: Context,
    whole: Context,
    documents: Option<Compiled>,
}

pub(super) struct Worker<'w> {
    verifier: &'w Verifier,
    sample: &'w Sample,
    levels: Vec<Level>,
    reads: Reads,
}

/// Features that come from one place.
struct Batch<'b> {
    input: &'b str,
    source_layer: Option<&'b str>,
    levels: &'b [Level],
    /// The positions of the conditions that can concern them.
    conditions: Vec<usize>,
    /// Whether the features are made up. One that breaks a condition then tells nothing of the user's data.
    is_made_up: bool,
    /// Whether the source of the rule at a position gets them.
    is_fed: &'b dyn Fn(usize) -> bool,
}

impl<'w> Worker<'w> {
    pub(super) fn new(verifier: &'w Verifier, sample: &'w Sample) -> Worker<'w> {
        let halves = (0..=2 * (usize::from(u8::MAX) + OVERZOOM)).map(|half| half as f64 / 2.0);
        let zooms = if sample.zooms.is_empty() { halves.collect() } else { sample.zooms.clone() };
        let levels = zooms.into_iter().map(|zoom| Level { zoom, state: OnceLock::new() }).collect();
        Worker { verifier, sample, levels, reads: verifier.reads() }
    }

    pub(super) fn zooms_used(&self) -> Vec<f64> {
        self.levels.iter().filter(|level| level.state.get().is_some()).map(|level| level.zoom).collect()
    }

    /// The zooms at which features are tried that come from no tile.
    pub(super) fn zooms_without_tiles(&self) -> Vec<f64> {
        self.batch("", None, None).levels.iter().map(|level| level.zoom).collect()
    }

    pub(super) fn made_up(&self, features: &[OwnedFeature]) -> Tally {
        let mut tally = Tally::default();
        for alike in features.chunk_by(|a, b| a.source_layer == b.source_layer) {
            let batch = Batch {
                is_made_up: true,
                ..self.batch("made-up data", alike[0].source_layer.as_deref(), None)
            };
            alike
                .iter()
                .enumerate()
                .for_each(|(index, feature)| self.feature(feature, index, &batch, &mut tally));
        }
        tally
    }

    pub(super) fn work(&self, feed: &Feed<'_>, job: Job, emit: &mut Emit<'_, Message>) -> io::Result<()> {
        let (mut tally, mut remarks) = (Tally::default(), Vec::new());
        let mut notices = feed.each_run(job, self.reads.contains(Reads::GEOMETRY), &mut |run| {
            remarks.extend(feed.unevaluated(run.audience, run.source_layer));
            let is_fed = |rule: usize| match &self.verifier.sides {
                Sides::Documents(_) => feed.outlet_of(rule).is_none() || feed.is_for(run.audience, rule),
                Sides::Expressions(_) => true,
            };
            let mut batch =
                Batch { is_fed: &is_fed, ..self.batch(run.input, run.source_layer, run.tile.map(|id| id.z)) };
            batch.conditions.retain(|&position| self.verifier.conditions[position].rule.is_none_or(is_fed));
            run.indexed().for_each(|(index, feature)| self.feature(feature, index, &batch, &mut tally));
        });
        notices.extend(remarks.into_iter().map(Notice::Warning));
        notices.into_iter().map(Message::Notice).chain([Message::Counts(tally)]).try_for_each(emit)
    }

    fn batch<'b>(&'b self, input: &'b str, source_layer: Option<&'b str>, own_zoom: Option<u8>) -> Batch<'b> {
        let levels = match own_zoom.map(usize::from) {
            _ if !self.sample.zooms.is_empty() => &self.levels[..],
            Some(zoom) => &self.levels[2 * zoom..=2 * (zoom + OVERZOOM)],
            None => &self.levels[..=2 * MAX_ZOOM],
        };
        let is_reached =
            |&position: &usize| match (&self.verifier.sides, self.verifier.conditions[position].rule) {
                (Sides::Documents(documents), Some(rule)) => {
                    let rule = &documents.rules()[rule];
                    rule.reach.includes(source_layer) && draws_from(rule, self.sample.source.as_deref())
                }
                _ => true,
            };
        Batch {
            input,
            source_layer,
            levels: if self.reads.contains(Reads::ZOOM) { levels } else { &levels[..1] },
            conditions: (0..self.verifier.conditions.len()).filter(is_reached).collect(),
            is_made_up: false,
            is_fed: &|_| true,
        }
    }

    fn state<'l>(&self, level: &'l Level) -> &'l State {
        level.state.get_or_init(|| {
            let [exact, whole] = [level.zoom, level.zoom.floor()].map(|zoom| {
                let mut context = self.verifier.context.clone();
                context.zoom = zoom;
                context
            });
            let documents = match &self.verifier.sides {
                Sides::Documents(documents) => Some(documents.compile(&exact, self.sample.source.as_deref())),
                Sides::Expressions(_) => None,
            };
            State { exact, whole, documents }
        })
    }

    /// A feature counts once for a rule, at however many zooms it differs.
    fn feature(&self, feature: &dyn Feature, index: usize, batch: &Batch<'_>, tally: &mut Tally) {
        let feature = Disguised::new(feature, batch.source_layer);
        let mut findings = self.findings(&feature, batch);
        for &position in batch.conditions.iter().filter(|_| batch.is_made_up) {
            if self.test(position, &feature, batch, &findings).flatten().is_some() {
                findings
                    .retain(|it| self.verifier.conditions[position].rule.is_some_and(|rule| rule != it.0));
            }
        }
        let place = |level: usize| {
            let mut properties = serde_json::Map::new();
            feature.each_property(&mut |key, value: Value<'_>| {
                _ = properties.insert(key.into(), value.to_json())
            });
            let (input, source_layer) = (batch.input.into(), batch.source_layer.map(Into::into));
            Place { input, source_layer, index, zoom: batch.levels[level].zoom, properties }
        };
        tally.features += 1;
        let differs = |finding: &Finding| !matches!(finding, Finding::Same | Finding::Unfit);
        let mut excused = BTreeSet::new();
        for &position in &batch.conditions {
            let Some(broken_at) = self.test(position, &feature, batch, &findings) else { continue };
            if batch.is_made_up && broken_at.is_some() {
                continue;
            }
            let (rule, count) =
                (self.verifier.conditions[position].rule, tally.conditions.entry(position).or_default());
            count.tested += 1;
            let Some(level) = broken_at else { continue };
            count.broken += 1;
            count.example.get_or_insert_with(|| place(level));
            let changed = findings.iter().filter(|it| rule.is_none_or(|rule| rule == it.0) && differs(&it.2));
            count.changed += u64::from(changed.clone().next().is_some());
            excused.extend(changed.map(|it| it.0));
        }
        for of_rule in findings.chunk_by(|a, b| a.0 == b.0) {
            let (rule, check) = (of_rule[0].0, tally.layers.entry(of_rule[0].0).or_default());
            let differences = || of_rule.iter().filter(|it| differs(&it.2));
            let unannounced = differences().find(|it| !self.is_announced(rule, &it.2));
            let Some((_, level, finding)) = unannounced.or_else(|| differences().next()) else {
                let is_unfit = of_rule.iter().all(|it| matches!(it.2, Finding::Unfit));
                *(if is_unfit { &mut check.unfit } else { &mut check.same }) += 1;
                continue;
            };
            let (count, property, [source, result]) = match finding {
                Finding::Value(name, values) => (&mut check.other_value, name.clone(), (**values).clone()),
                Finding::OnlyResult => {
                    (&mut check.only_result, Some("filter".into()), [false.into(), true.into()])
                }
                _ => (&mut check.only_source, Some("filter".into()), [true.into(), false.into()]),
            };
            *count += 1;
            check.broke_condition += u64::from(excused.contains(&rule));
            let is_fault = unannounced.is_some() && !excused.contains(&rule);
            if check.example.is_none() || (is_fault && check.unannounced == 0) {
                check.example = Some(Difference { place: place(*level), property, source, result });
            }
            check.unannounced += u64::from(is_fault);
        }
    }

    fn is_announced(&self, rule: usize, finding: &Finding) -> bool {
        match (&self.verifier.sides, finding) {
            (Sides::Documents(documents), Finding::Value(Some(name), _)) => {
                documents.is_announced(rule, name)
            }
            (Sides::Documents(documents), _) => documents.is_announced(rule, "filter"),
            (Sides::Expressions(_), _) => self.verifier.blank.layers[rule].is_announced,
        }
    }

    /// Each with its rule and its position among the batch's levels, in that order.
    fn findings(&self, feature: &Disguised<'_>, batch: &Batch<'_>) -> Vec<(usize, usize, Finding)> {
        let mut findings = Vec::new();
        for (level, state) in batch.levels.iter().map(|level| self.state(level)).enumerate() {
            let mut seen = Seen { findings: &mut findings, level };
            match &self.verifier.sides {
                Sides::Documents(documents) => {
                    state
                        .documents
                        .iter()
                        .for_each(|compiled| documents.compare(compiled, feature, &mut seen));
                }
                Sides::Expressions(pair) => {
                    let outcomes = pair.each_ref().map(|side| side.evaluate(&state.exact, feature));
                    let other = || Finding::Value(None, outcomes.each_ref().map(outcome_json).into());
                    seen.add(
                        0,
                        if outcomes_agree(&outcomes[0], &outcomes[1]) { Finding::Same } else { other() },
                    );
                }
            }
        }
        findings.retain(|finding| (batch.is_fed)(finding.0));
        findings.sort_by_key(|finding| finding.0);
        findings
    }

    /// `None` if the condition does not concern the feature; otherwise the first level at which it is broken, if any.
    fn test(
        &self,
        position: usize,
        feature: &Disguised<'_>,
        batch: &Batch<'_>,
        findings: &[(usize, usize, Finding)],
    ) -> Option<Option<usize>> {
        let condition = &self.verifier.conditions[position];
        let rule = match (&self.verifier.sides, condition.rule) {
            (Sides::Documents(documents), Some(rule)) => Some(&documents.rules()[rule]),
            _ => None,
        };
        let is_whole = !condition.is_of_value && rule.is_some_and(|rule| rule.filter_zoom == ZoomRule::Whole);
        let concerns = |&level: &usize| match condition.rule {
            Some(rule) if condition.is_of_value => {
                findings.binary_search_by_key(&(rule, level), |it| (it.0, it.1)).is_ok()
            }
            _ => rule.is_none_or(|rule| rule.covers_zoom(batch.levels[level].zoom)),
        };
        let is_broken = |&level: &usize| {
            let state = self.state(&batch.levels[level]);
            condition.test.test(if is_whole { &state.whole } else { &state.exact }, feature) != Ok(true)
        };
        let tries = if condition.test.reads().contains(Reads::ZOOM) { usize::MAX } else { 1 };
        let mut levels = (0..batch.levels.len()).filter(concerns).take(tries).peekable();
        levels.peek()?;
        Some(levels.find(is_broken))
    }
}
