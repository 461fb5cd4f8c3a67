//! The features of a job as its sources hand them on: filtered, and with the ids that the renderer gives them.

use std::borrow::Cow;
use std::sync::LazyLock;

use indexmap::IndexMap;
use isogloss_core::geometry::{Geometry, GeometryType, TileId};
use isogloss_core::number::parse_leading;
use isogloss_core::style::DataSource;
use isogloss_core::{Context, Feature, Value};
use isogloss_sources::geojson::{Chunk, GeoJsonFeature};
use isogloss_sources::{Encoding, Item};

use super::{Audience, Feed, Job};
use crate::apply::Notice;

static AT_ZOOM_0: LazyLock<Context> = LazyLock::new(Context::default);

/// The features of a chunk for the sources that treat them alike.
pub(crate) struct Delivery<'c> {
    pub(crate) audience: Audience,
    pub(crate) source_layer: Option<&'c str>,
    pub(crate) features: Vec<Admitted<'c>>,
}

/// A feature of GeoJSON or a GeoPackage that its source has let through.
#[derive(Clone, Copy)]
pub(crate) struct Admitted<'c> {
    pub(crate) stored: &'c GeoJsonFeature<'c>,
    generated_id: Option<usize>,
    has_numeric_id: bool,
}

/// Features that come from one place and go to the same sources.
pub(crate) struct Run<'r> {
    pub(crate) input: &'r str,
    pub(crate) tile: Option<TileId>,
    pub(crate) source_layer: Option<&'r str>,
    pub(crate) audience: &'r Audience,
    pub(crate) features: &'r [&'r dyn Feature],
    /// The same features, unless they are from a tile.
    pub(crate) admitted: Option<&'r [Admitted<'r>]>,
}

impl Run<'_> {
    /// Each feature with its index, as a row shows it.
    pub(crate) fn indexed(&self) -> impl Iterator<Item = (usize, &dyn Feature)> {
        let index = |position: usize| self.admitted.map_or(position, |all| all[position].stored.index());
        self.features.iter().enumerate().map(move |(position, feature)| (index(position), *feature))
    }
}

impl<'s> Feed<'s> {
    /// The source layer that the features of `chunk` count as being in; `None` if they are not wanted.
    pub(crate) fn source_layer_of<'c>(&self, audience: &[usize], chunk: &'c Chunk) -> Option<Option<&'c str>>
    where
        's: 'c,
    {
        match (chunk.source_layer(), self.source_layer) {
            (Some(own), Some(wanted)) if own != wanted => None,
            // Layers that were made for GeoJSON take a table too.
            (Some(own), _)
                if !self.reaches(audience, Some(own))
                    && self.reaches(audience, None)
                    && self.source_layers(audience).next().is_none() =>
            {
                Some(None)
            }
            (own, _) => Some(own.or(self.layer_of_geojson)),
        }
    }

    /// Shares out `features`, which are those of the job's `chunk`. There is always a delivery if they are wanted.
    pub(crate) fn deliveries<'c>(
        &self,
        job: &Job,
        chunk: &'c Chunk,
        features: &'c [GeoJsonFeature<'c>],
    ) -> Vec<Delivery<'c>>
    where
        's: 'c,
    {
        let Some(source_layer) = self.source_layer_of(&job.audience, chunk) else { return Vec::new() };
        let mut alike = IndexMap::<_, Vec<usize>>::new();
        for &outlet in job.audience.iter().filter(|&&outlet| self.outlets[outlet].takes(source_layer)) {
            let source = self.outlets[outlet].geojson();
            let treatment =
                source.map(|it| (it.filter.as_ref().map(|_| outlet), it.generates_ids, it.has_numeric_ids));
            alike.entry(treatment).or_default().push(outlet);
        }
        if alike.is_empty() {
            alike.insert(None, Vec::new());
        }
        let deliver = |audience: Vec<usize>| {
            let source = audience.first().and_then(|&outlet| self.outlets[outlet].geojson());
            let kept = let_through(source, chunk, features);
            let admit = |stored: &'c GeoJsonFeature<'c>| Admitted {
                stored,
                generated_id: audience
                    .first()
                    .and_then(|&outlet| self.generated_id(job, outlet, stored.index())),
                has_numeric_id: source.is_some_and(|it| it.has_numeric_ids),
            };
            let features = kept.map(admit).collect();
            Delivery { features, audience: audience.into(), source_layer }
        };
        alike.into_values().map(deliver).collect()
    }

    /// The id that the source of `outlet` generates for the feature at `index` of the job's chunk, if it does that.
    pub(crate) fn generated_id(&self, job: &Job, outlet: usize, index: usize) -> Option<usize> {
        self.outlets[outlet].geojson().filter(|source| source.generates_ids)?;
        let numbering = job.numberings.iter().find(|it| it.outlet == outlet);
        Some(numbering.map_or(index, |it| it.first + it.indices.partition_point(|&other| other < index)))
    }

    /// Calls `visit` with each run of a job's features, and gives what the user should be told.
    pub(crate) fn each_run(
        &self,
        job: Job,
        with_coordinates: bool,
        visit: &mut dyn FnMut(&Run<'_>),
    ) -> Vec<Notice> {
        let (mut warnings, mut errors) = (job.refusals.clone(), Vec::new());
        match &job.item {
            Ok(Item::Tile(_)) if job.is_refused_by_all() => {}
            Ok(Item::Tile(raw)) => {
                let (input, tile, audience) = (raw.name(), raw.id(), &job.audience);
                let mut visit = |encoding: Encoding, name: &str, features: &[&dyn Feature]| {
                    warnings.extend(self.misencoded(audience, name, encoding));
                    visit(&Run { input, tile, source_layer: Some(name), audience, features, admitted: None });
                };
                errors.extend(raw.each_layer(self.source_layer, with_coordinates, &mut visit).err());
            }
            Ok(Item::Features(chunk)) if self.source_layer_of(&job.audience, chunk).is_some() => {
                let parsed = chunk.parse();
                for Delivery { audience, source_layer, features: admitted } in
                    self.deliveries(&job, chunk, &parsed.features)
                {
                    let features: Vec<&dyn Feature> = admitted.iter().map(|feature| feature as _).collect();
                    let (input, audience, admitted) = (chunk.name(), &audience, Some(&admitted[..]));
                    visit(&Run { input, tile: None, source_layer, audience, features: &features, admitted });
                }
                warnings.extend(parsed.warnings);
                errors = parsed.errors;
            }
            Ok(Item::Warning(text)) => warnings.push(text.clone()),
            _ => {}
        }
        let errors = errors.into_iter().chain(job.item.err()).map(Notice::Unreadable);
        errors
            .chain(warnings.into_iter().map(Notice::Warning))
            .chain(job.progress.map(Notice::Progress))
            .collect()
    }
}

/// Whether the filter of `source`, if it has one, is true of a feature as it is stored.
pub(crate) fn is_let_through(source: &DataSource, feature: &dyn Feature) -> bool {
    let Some(filter) = &source.filter else { return true };
    filter.test(&AT_ZOOM_0, &Unplaced(feature)) == Ok(true)
}

/// Those of a chunk's `features` that `source` lets through. A feature that is in no collection is not filtered.
pub(super) fn let_through<'f, 'c>(
    source: Option<&DataSource>,
    chunk: &Chunk,
    features: &'f [GeoJsonFeature<'c>],
) -> impl Iterator<Item = &'f GeoJsonFeature<'c>> {
    let source = source.filter(|_| !chunk.is_lone());
    features.iter().filter(move |feature| source.is_none_or(|source| is_let_through(source, feature)))
}

/// What a renderer that keeps ids as numbers makes of one: for text, the whole number that it begins with, or NaN.
pub(crate) fn numeric_id(id: &Value<'_>) -> Option<f64> {
    let Some(text) = id.as_str().map(str::trim_start) else { return id.as_number() };
    let sign = usize::from(text.starts_with(['+', '-']));
    let digits = text[sign..].bytes().take_while(u8::is_ascii_digit).count();
    Some(if digits == 0 { f64::NAN } else { parse_leading(&text[..sign + digits]) })
}

impl<'c> Admitted<'c> {
    /// The id that a row shows. Text stays as it is written, so that the feature can be found in its file.
    pub(crate) fn shown_id(&self) -> Option<Value<'c>> {
        self.generated_id.map(|id| Value::Number(id as f64)).or_else(|| self.stored.id())
    }
}

impl Feature for Admitted<'_> {
    #[inline]
    fn property(&self, key: &str) -> Option<Value<'_>> {
        self.stored.property(key)
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.stored.each_property(visit);
    }

    fn geometry_type(&self) -> GeometryType {
        self.stored.geometry_type()
    }

    fn id(&self) -> Option<Value<'_>> {
        let id = self.shown_id()?;
        if self.has_numeric_id { numeric_id(&id).map(Value::Number) } else { Some(id) }
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        self.stored.geometry()
    }
}

/// A feature that has not been cut into tiles yet, and so has no place for `within` and `distance`.
struct Unplaced<'f>(&'f dyn Feature);

impl Feature for Unplaced<'_> {
    fn property(&self, key: &str) -> Option<Value<'_>> {
        self.0.property(key)
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.0.each_property(visit);
    }

    fn id(&self) -> Option<Value<'_>> {
        self.0.id()
    }
}
