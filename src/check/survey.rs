//! What data holds, in a summary whose size does not grow with the data's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{Layer, Reach, StyleModel};
use isogloss_core::{Context, Feature, Loader, Source, Span, Type, Value, stack};
use isogloss_sources::Options;

use super::assets::without_optional_images;
use super::clipped;
use crate::Style;
use crate::apply::Notice;
use crate::feed::{Feed, Run};
use crate::sight::always_blind_to_points;

/// How many bytes the names of source layers, properties and images may take, with their counts.
const MAX_BYTES: usize = 32 << 20;
const BYTES_PER_NAME: usize = 512;
/// How many keys inside objects are kept for one group.
const MAX_INNER_KEYS: usize = 256;

/// From here on, not every whole number is a float.
pub(super) const MAX_EXACT_ID: f64 = 9_007_199_254_740_992.0;

/// The source layers of some data, their properties, and the types of those.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// By their source layer, if they are in one.
    pub(super) groups: BTreeMap<Option<String>, Vec<Group>>,
    /// What the layers of the style that it was read for select, by their spans.
    pub(super) seen: BTreeMap<Span, Seen>,
    bytes: usize,
    /// Some values of each key of each source layer, if those are wanted.
    samples: Option<Samples>,
}

/// By source layer and key, some of the strings that features have.
type Samples = BTreeMap<String, BTreeMap<String, BTreeSet<String>>>;

/// So many source layers, keys of each and short values of each are kept as samples.
const MAX_SAMPLES: [usize; 3] = [100, 500, 60];

/// The features of one source layer that go to the same sources.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    /// `None` if they go to all.
    pub(super) sources: Option<Vec<String>>,
    pub(super) properties: Properties,
    /// Keys inside objects, each with the property that holds the object.
    pub(super) inner_keys: BTreeMap<String, String>,
    pub(super) ids: Ids,
    pub(super) has_tiles: bool,
    pub(super) has_points: bool,
    /// Whether any is a MultiPoint of GeoJSON.
    pub(super) has_joined_points: bool,
    pub(super) has_paths: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ids {
    pub(super) count: u64,
    /// The first that is text, and not that of a whole number.
    pub(super) text: Option<String>,
    /// Of those that are too large to be exact, the bits of the one that most features share, and how many do.
    pub(super) rounded: Option<(u64, u64)>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Seen {
    pub(super) has_point: bool,
    pub(super) images: BTreeSet<String>,
}

pub(super) type Properties = BTreeMap<String, Values>;

/// The types of value that data is told apart by, in the order of [`Values`].
pub(super) const TYPES: [&str; 5] = ["number", "string", "boolean", "array", "object"];

/// For each of the [`TYPES`], how many features have a value of it, and the first such value.
pub(super) type Values = [(u64, String); 5];

/// The position of the type of `value` in [`TYPES`]; none for null.
pub(super) fn type_of(value: &Value<'_>) -> Option<usize> {
    match value {
        Value::Number(_) => Some(0),
        Value::String(_) => Some(1),
        Value::Bool(_) => Some(2),
        Value::Array(_) => Some(3),
        Value::Object(_) => Some(4),
        _ => None,
    }
}

impl Survey {
    /// A survey of no data.
    pub fn new() -> Survey {
        Survey::default()
    }

    /// A survey that also keeps [samples](Self::samples).
    #[doc(hidden)]
    pub fn sampling() -> Survey {
        Survey { samples: Some(Samples::new()), ..Survey::default() }
    }

    /// By source layer and key, some of the strings that features have. GeoJSON has the source layer `""`.
    #[doc(hidden)]
    pub fn samples(&self) -> Option<&BTreeMap<String, BTreeMap<String, BTreeSet<String>>>> {
        self.samples.as_ref()
    }

    fn take_samples(&mut self, run: &Run<'_>) {
        let ([layers, most_keys, most_values], name) = (MAX_SAMPLES, run.source_layer.unwrap_or_default());
        let Some(samples) = self.samples.as_mut().filter(|all| all.len() < layers || all.contains_key(name))
        else {
            return;
        };
        let keys = samples.entry(name.into()).or_default();
        for feature in run.features {
            feature.each_property(&mut |key, value| {
                if keys.len() < most_keys && key.len() <= 100 && !keys.contains_key(key) {
                    keys.insert(key.into(), BTreeSet::new());
                }
                let values = keys.get_mut(key).filter(|values| values.len() < most_values);
                values
                    .zip(value.as_str().filter(|text| text.len() <= 40))
                    .map(|(values, text)| values.insert(text.into()));
            });
        }
    }

    /// Whether no feature has been added.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Adds a feature of a source layer, or of none.
    pub fn add(&mut self, feature: &dyn Feature, source_layer: Option<&str>) {
        if let Some(group) = group(&mut self.groups, source_layer, None, &mut self.bytes) {
            group.add(feature, &mut self.bytes);
            group.ids.add([feature.id()].into_iter().flatten());
        }
    }

    /// Adds every feature of a tile, a GeoJSON file, a GeoPackage, an archive or a folder. GeoJSON features are taken to
    /// belong to `source_layer`. What cannot be read is a [`Notice`], and the rest is still added.
    pub fn read(
        &mut self,
        path: &Path,
        options: &Options,
        source_layer: Option<&str>,
        notify: impl FnMut(Notice),
    ) {
        let (model, text, loader) = (StyleModel::default(), Source::new("", ""), Loader::off());
        self.take_in(
            &model,
            Feed::new(&model, (&text, &loader), None, None),
            &[path],
            options,
            source_layer,
            notify,
        );
    }

    /// As [`read`](Self::read), but as the sources of `style` would: each input goes to those that name it, with their
    /// options. The survey is then only for that style, and also knows which images the features ask of it.
    /// With no inputs, the style's own GeoJSON is read.
    pub fn read_for(
        &mut self,
        style: &Style,
        inputs: &[impl AsRef<Path>],
        options: &Options,
        source_layer: Option<&str>,
        notify: impl FnMut(Notice),
    ) {
        self.take_in(style.model(), style.feed(None, None), inputs, options, source_layer, notify);
    }

    fn take_in<'s>(
        &mut self,
        model: &StyleModel,
        feed: Feed<'s>,
        inputs: &[impl AsRef<Path>],
        options: &Options,
        source_layer: Option<&'s str>,
        mut notify: impl FnMut(Notice),
    ) {
        let (feed, mut context) =
            (feed.with_layer_of_geojson(source_layer), model.completed(&Context::default()));
        let watched: Vec<_> =
            model.layers.iter().map(watched).enumerate().filter_map(|(at, it)| Some((at, it?))).collect();
        for job in feed.jobs(inputs, *options, false) {
            let is_claimed = !job.is_unclaimed || !job.refusals.is_empty();
            let notices = feed.each_run(job, false, &mut |run| {
                let is_narrowed = is_claimed || (run.admitted.is_some() && !run.audience.is_empty());
                let names =
                    run.audience.iter().map(|&outlet| feed.outlets[outlet].name.unwrap_or_default().into());
                self.add_run(run, is_narrowed.then(|| names.collect()));
                let offered = watched
                    .iter()
                    .filter(|(at, it)| feed.is_for(run.audience, *at) && it.reach.includes(run.source_layer));
                stack::with_all_levels(|| {
                    offered.for_each(|(_, layer)| self.watch(layer, run, &mut context))
                });
            });
            notices.into_iter().for_each(&mut notify);
        }
    }

    fn add_run(&mut self, run: &Run<'_>, sources: Option<Vec<String>>) {
        if run.features.is_empty() {
            return;
        }
        self.take_samples(run);
        let group = group(&mut self.groups, run.source_layer, sources, &mut self.bytes);
        let Some(group) = group else { return };
        run.features.iter().for_each(|feature| group.add(*feature, &mut self.bytes));
        match run.admitted {
            Some(admitted) => {
                group.has_joined_points |=
                    admitted.iter().any(|it| it.stored.written_type() == GeometryType::MultiPoint);
                let distinct = admitted.chunk_by(|a, b| a.stored.index() == b.stored.index());
                group.ids.add(distinct.filter_map(|members| members[0].shown_id()));
            }
            None => {
                group.has_tiles = true;
                group.ids.add(run.features.iter().filter_map(|feature| feature.id()));
            }
        }
    }

    /// Notes what `layer` selects, at the first zoom at which it shows these features.
    fn watch(&mut self, layer: &Layer, run: &Run<'_>, context: &mut Context) {
        context.zoom = layer.min_zoom.unwrap_or(0.0).ceil().max(run.tile.map_or(0.0, |tile| tile.z.into()));
        let seen = self.seen.entry(layer.span).or_default();
        for feature in run.features.iter().filter(|_| layer.covers_zoom(context.zoom)) {
            let is_point = feature.geometry_type() == GeometryType::Point;
            let is_of_interest = !layer.properties.is_empty() || (is_point && !seen.has_point);
            if !is_of_interest
                || layer.filter.as_ref().is_some_and(|it| it.test(context, *feature) != Ok(true))
            {
                continue;
            }
            seen.has_point |= is_point;
            for property in &layer.properties {
                if let Ok(Value::Image(image)) = property.expr.evaluate(context, *feature)
                    && self.bytes <= MAX_BYTES
                    && seen.images.insert(clipped(&image.name))
                {
                    self.bytes += BYTES_PER_NAME;
                }
            }
        }
    }

    /// The groups of features that go to the source of `layer`, each with its source layer.
    pub(super) fn of_source(&self, layer: &Layer) -> impl Iterator<Item = (Option<&str>, &Group)> {
        let all =
            self.groups.iter().flat_map(|(name, groups)| groups.iter().map(move |it| (name.as_deref(), it)));
        all.filter(|(_, group)| group.goes_to(layer))
    }

    /// The groups of features that `layer` is offered.
    pub(super) fn offered(&self, layer: &Layer) -> Vec<&Group> {
        let name = match &layer.reach {
            Reach::SourceLayer(name) => Some(name.clone()),
            Reach::Unnamed => None,
            reach => return self.of_source(layer).filter(|it| reach.includes(it.0)).map(|it| it.1).collect(),
        };
        self.groups.get(&name).into_iter().flatten().filter(|group| group.goes_to(layer)).collect()
    }

    /// Whether the size limit made it skip names. A name that it lacks may then still be in the data.
    pub(super) fn is_partial(&self) -> bool {
        self.bytes > MAX_BYTES
    }
}

impl Group {
    fn goes_to(&self, layer: &Layer) -> bool {
        let source = layer.source.as_deref().unwrap_or_default();
        self.sources.as_ref().is_none_or(|names| names.iter().any(|name| name == source))
    }

    fn add(&mut self, feature: &dyn Feature, bytes: &mut usize) {
        match feature.geometry_type().single() {
            GeometryType::Point => self.has_points = true,
            GeometryType::Unknown => {}
            _ => self.has_paths = true,
        }
        feature.each_property(&mut |key, value| {
            let (Some(values), Some(ty)) = (entry(&mut self.properties, key, bytes), type_of(&value)) else {
                return;
            };
            let (count, example) = &mut values[ty];
            if *count == 0 {
                *example = clipped(&value.to_string());
            }
            *count += 1;
            for inner in value.as_object().into_iter().flat_map(|object| object.keys()) {
                if self.inner_keys.len() < MAX_INNER_KEYS
                    && inner.len() <= 100
                    && !self.inner_keys.contains_key(inner)
                {
                    self.inner_keys.insert(inner.clone(), clipped(key));
                    *bytes += BYTES_PER_NAME;
                }
            }
        });
    }
}

impl Ids {
    /// Adds the ids of one tile or run. A feature has the same id in each tile that it touches, so only those count as shared.
    fn add<'v>(&mut self, ids: impl Iterator<Item = Value<'v>>) {
        let mut rounded = BTreeMap::<_, u64>::new();
        for id in ids {
            self.count += 1;
            match id {
                Value::Number(number) if number >= MAX_EXACT_ID => {
                    *rounded.entry(number.to_bits()).or_default() += 1
                }
                Value::String(ref text) if self.text.is_none() && text.parse::<i64>().is_err() => {
                    self.text = Some(clipped(&id.to_string()));
                }
                _ => {}
            }
        }
        self.rounded = rounded.into_iter().chain(self.rounded).max_by_key(|(_, count)| *count);
    }
}

/// `layer` with only the images that depend on the feature, if it has such, or cannot show points.
fn watched(layer: &Layer) -> Option<Layer> {
    let gives_image = |node: &Expr| matches!(node.op(), Op::Image | Op::Coerce(Type::Image));
    let mut watched = without_optional_images(layer);
    watched
        .properties
        .retain(|it| it.expr.reads().intersects(Reads::FEATURE) && it.expr.find(gives_image).is_some());
    (!watched.properties.is_empty() || always_blind_to_points(layer).is_some()).then_some(watched)
}

/// The group for these features, unless it is new and `bytes` has passed the limit.
fn group<'g>(
    groups: &'g mut BTreeMap<Option<String>, Vec<Group>>,
    source_layer: Option<&str>,
    sources: Option<Vec<String>>,
    bytes: &mut usize,
) -> Option<&'g mut Group> {
    let name = source_layer.map(String::from);
    let position = groups.get(&name).and_then(|alike| alike.iter().position(|it| it.sources == sources));
    if position.is_none() {
        let names = sources.iter().flatten().chain(&name);
        *bytes = names.fold(bytes.saturating_add(BYTES_PER_NAME), |sum, name| sum.saturating_add(name.len()));
        (*bytes <= MAX_BYTES).then_some(())?;
    }
    let alike = groups.entry(name).or_default();
    alike.extend(position.is_none().then(|| Group { sources, ..Group::default() }));
    let position = position.unwrap_or(alike.len() - 1);
    alike.get_mut(position)
}

/// The entry for `name`, unless it is new and `bytes` has passed the limit.
fn entry<'m, V: Default>(
    map: &'m mut BTreeMap<String, V>,
    name: &str,
    bytes: &mut usize,
) -> Option<&'m mut V> {
    if !map.contains_key(name) {
        *bytes = bytes.saturating_add(name.len() + BYTES_PER_NAME);
        return (*bytes <= MAX_BYTES).then(|| map.entry(name.to_owned()).or_default());
    }
    map.get_mut(name)
}
