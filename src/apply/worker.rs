//! The work on one tile or one run of GeoJSON features.

use std::io;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use isogloss_core::batch::{FeatureTable, Selection};
use isogloss_core::geometry::TileId;
use isogloss_core::ir::{Expr, Reads};
use isogloss_core::style::{CompiledStyle, Layer, PromotedId, StyleModel};
use isogloss_core::{Feature, Value, printable};
use isogloss_sources::geojson::Chunk;
use isogloss_sources::mvt::{self, TileError};
use isogloss_sources::{Encoding, Error, Item, RawTile};
use lru::LruCache;

use super::findings::listed;
use super::ordered::Emit;
use super::output::{Message, Output};
use super::rows::{Rows, Spares, push_identity};
use super::{Apply, Notice};
use crate::feed::{Audience, Feed, Job};

/// How many compiled styles are kept: more than an archive has levels.
const MAX_COMPILED: NonZeroUsize = NonZeroUsize::new(40).unwrap();

/// The style for some of its sources, at the zoom of a level of tiles or else at the one that the options give.
type Compiled =
    LruCache<(Option<u8>, Audience), Arc<OnceLock<Arc<CompiledStyle>>>, rustc_hash::FxBuildHasher>;

pub(super) struct Worker<'a> {
    options: &'a Apply,
    model: &'a StyleModel,
    feed: &'a Feed<'a>,
    /// Set if rows are wanted.
    spares: Option<&'a Spares>,
    /// Whether the style needs the features' coordinates at any zoom.
    pub(super) reads_geometry: bool,
    compiled: Mutex<Compiled>,
}

/// Why a job ended early.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
enum Stop {
    Output(#[from] io::Error),
    Unreadable(#[from] Error),
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        options: &'a Apply,
        model: &'a StyleModel,
        feed: &'a Feed<'a>,
        spares: Option<&'a Spares>,
    ) -> Worker<'a> {
        let reads_geometry = model.layers.iter().any(|layer| {
            let values = layer.properties.iter().map(|property| &property.expr);
            values.chain(&layer.filter).map(Expr::reads).any(|reads| reads.contains(Reads::GEOMETRY))
        });
        let compiled = Mutex::new(LruCache::with_hasher(MAX_COMPILED, rustc_hash::FxBuildHasher));
        Worker { options, model, feed, spares, reads_geometry, compiled }
    }

    pub(super) fn work(&self, job: Job, emit: &mut Emit<'_, Message>) -> io::Result<()> {
        let input = match &job.item {
            Ok(Item::Tile(tile)) if job.is_one_of_several => Some(tile.name()),
            Ok(Item::Features(chunk)) if job.is_one_of_several => Some(chunk.name()),
            _ => None,
        };
        let mut output = Output::new(emit, self.spares.map(|spares| Rows::new(input, spares)));
        output.warn(job.refusals.iter().cloned())?;
        let outcome = match &job.item {
            Ok(Item::Tile(_)) if job.is_refused_by_all() => Ok(()),
            Ok(Item::Tile(tile)) => self.tile(&job, tile, &mut output),
            Ok(Item::Features(chunk)) => self.features(&job, chunk, &mut output),
            Ok(Item::Warning(text)) => Ok(output.warn([text.clone()])?),
            _ => Ok(()),
        };
        match outcome.and(job.item.map(drop).map_err(Stop::from)) {
            Ok(()) => {}
            Err(Stop::Output(error)) => return Err(error),
            Err(Stop::Unreadable(error)) => output.notify(Notice::Unreadable(error))?,
        }
        job.progress.into_iter().try_for_each(|done| output.notify(Notice::Progress(done)))?;
        output.finish()
    }

    fn tile(&self, job: &Job, raw: &RawTile, output: &mut Output<'_, '_>) -> Result<(), Stop> {
        let (bytes, corrupt) = (raw.decompress()?, |error: TileError| raw.error(error));
        #[cfg(feature = "mlt")]
        if Encoding::of(&bytes) == Encoding::Mlt {
            use isogloss_sources::mlt::{Parts, Tile};
            let tile = raw.id().into_iter().fold(Tile::parse(&bytes).map_err(corrupt)?, Tile::at);
            let style = self.for_tile(job, raw, output)?;
            let reads = style.reads();
            let parts = Parts::new().with_ids(self.spares.is_some() || reads.contains(Reads::ID));
            let parts = parts.with_coordinates(reads.contains(Reads::GEOMETRY));
            for layer in tile.layers() {
                let name = layer.name();
                if self.takes(job, name, Encoding::Mlt, output)? {
                    if let Some(is_read) = style.key_test(Some(name)) {
                        let sources =
                            job.audience.iter().filter_map(|&outlet| self.feed.outlets[outlet].source);
                        let ids: Vec<_> =
                            sources.filter_map(|it| it.promoted_id.as_ref()?.key_in(Some(name))).collect();
                        let table = layer.decode(|key| is_read(key) || ids.contains(&key), parts);
                        self.table(job, &style, &table.map_err(corrupt)?, output, |never| match never {})?;
                    }
                    output.features += layer.len();
                }
            }
            return Ok(());
        }
        let tile = raw.id().into_iter().fold(mvt::Tile::parse(&bytes).map_err(corrupt)?, mvt::Tile::at);
        let style = self.for_tile(job, raw, output)?;
        for layer in tile.layers() {
            if self.takes(job, layer.name(), Encoding::Mvt, output)? {
                if self.reads_geometry {
                    layer.check_geometry().map_err(corrupt)?;
                }
                self.table(job, &style, layer, output, corrupt)?;
                output.features += layer.len();
            }
        }
        Ok(())
    }

    fn for_tile(
        &self,
        job: &Job,
        raw: &RawTile,
        output: &mut Output<'_, '_>,
    ) -> io::Result<Arc<CompiledStyle>> {
        let style = self.compiled(raw.id(), &job.audience, output)?;
        let text = "the features of a tile that is not named like `place-z-x-y` or `z/x/y` have no place, \
            so `within` is false for them and `distance` has no value";
        output.warn((self.reads_geometry && raw.id().is_none()).then(|| text.into())).map(|()| style)
    }

    /// Notes that a tile has the layer `name`, and says whether that is wanted.
    fn takes(
        &self,
        job: &Job,
        name: &str,
        encoding: Encoding,
        output: &mut Output<'_, '_>,
    ) -> io::Result<bool> {
        let is_wanted = self.options.source_layer.as_deref().is_none_or(|wanted| wanted == name);
        let findings = &mut output.findings;
        findings.is_reached =
            findings.is_reached || (is_wanted && self.feed.reaches(&job.audience, Some(name)));
        findings.add_unreached(name);
        if is_wanted {
            output.warn(self.feed.unevaluated(&job.audience, Some(name)))?;
            output.warn(self.feed.misencoded(&job.audience, name, encoding))?;
        }
        Ok(is_wanted)
    }

    fn table<T: FeatureTable>(
        &self,
        job: &Job,
        style: &CompiledStyle,
        table: &T,
        output: &mut Output<'_, '_>,
        corrupt: impl Fn(T::Error) -> Error,
    ) -> Result<(), Stop> {
        for selection in style.select(table) {
            let selection = selection.map_err(&corrupt)?;
            let promoted = self.enter(job, &selection, output);
            output.add(&selection, table, |index, out| {
                let feature = table.feature(index);
                push_identity(out, index, promoted.map_or_else(|| feature.id(), |it| promote(it, &feature)));
            })?;
        }
        Ok(())
    }

    /// Notes the source that `selection` is drawn from, and gives what that has in the place of ids.
    fn enter(
        &self,
        job: &Job,
        selection: &Selection<'_>,
        output: &mut Output<'_, '_>,
    ) -> Option<&'a PromotedId> {
        let outlet = self.feed.outlet_of(selection.layer().index())?;
        if job.is_unclaimed && job.audience.len() > 1 && !selection.is_empty() {
            output.findings.drawing_unclaimed.insert(outlet);
        }
        self.feed.outlets[outlet].source?.promoted_id.as_ref()
    }

    fn features(&self, job: &Job, chunk: &Chunk, output: &mut Output<'_, '_>) -> Result<(), Stop> {
        let source_layer = self.feed.source_layer_of(&job.audience, chunk);
        output.findings.is_reached = source_layer.is_some_and(|name| self.feed.reaches(&job.audience, name));
        chunk.source_layer().into_iter().for_each(|name| output.findings.add_unreached(name));
        if source_layer.is_none() {
            return Ok(());
        }
        let mut parsed = chunk.parse();
        if chunk.source_layer().is_none() && !output.findings.is_reached && !parsed.features.is_empty() {
            output.warn([self.no_layer_is_reached(job)])?;
        }
        parsed.errors.drain(..).try_for_each(|error| output.notify(Notice::Unreadable(error)))?;
        output.warn(parsed.warnings.drain(..))?;
        for delivery in self.feed.deliveries(job, chunk, &parsed.features) {
            let (style, features) = (self.compiled(None, &delivery.audience, output)?, &delivery.features);
            output.warn(self.feed.unevaluated(&delivery.audience, delivery.source_layer))?;
            let table = style.tabulate(features, delivery.source_layer);
            for Ok(selection) in style.select(&table) {
                let promoted = self.enter(job, &selection, output);
                output.add(&selection, &table, |position, out| {
                    let (feature, placed) = (&features[position], table.feature(position));
                    let id = promoted.map_or_else(|| feature.shown_id(), |it| promote(it, &placed));
                    push_identity(out, feature.stored.index(), id);
                })?;
            }
        }
        // The members of a geometry collection are one feature.
        output.features += parsed.features.chunk_by(|a, b| a.index() == b.index()).count();
        output
            .findings
            .add_shapeless(chunk.name(), parsed.features.iter().filter(|it| !it.has_positions()).count());
        Ok(())
    }

    fn no_layer_is_reached(&self, job: &Job) -> String {
        let names = listed(self.feed.source_layers(&job.audience));
        let advice =
            format!("; give them a source layer that it draws (`--source-layer`): {}", printable(&names));
        format!("GeoJSON features reach no layer of the style{}", if names.is_empty() { "" } else { &advice })
    }

    fn compiled(
        &self,
        tile: Option<TileId>,
        audience: &Audience,
        output: &mut Output<'_, '_>,
    ) -> io::Result<Arc<CompiledStyle>> {
        let Apply { zoom, context, .. } = self.options;
        let level = tile.filter(|_| zoom.is_none()).map(|tile| tile.z);
        if zoom.is_none() && level.is_none() {
            output.warn([format!(
                "no zoom is given, so features without one are taken at zoom {}",
                context.zoom
            )])?;
        }
        let mut compiled = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = compiled.get_or_insert((level, audience.clone()), Arc::default).clone();
        drop(compiled);
        let compile = || {
            let mut context = context.clone();
            context.zoom = zoom.or(level.map(f64::from)).unwrap_or(context.zoom);
            let names: rustc_hash::FxHashSet<_> =
                audience.iter().map(|&outlet| self.feed.outlets[outlet].name).collect();
            let keeps = |layer: &Layer| names.contains(&layer.source.as_deref());
            Arc::new(CompiledStyle::new(self.model, &context, keeps))
        };
        Ok(cell.get_or_init(compile).clone())
    }
}

fn promote<'f>(promoted: &PromotedId, feature: &'f dyn Feature) -> Option<Value<'f>> {
    let value =
        feature.property(promoted.key_in(feature.source_layer())?).filter(|value| !value.is_null())?;
    Some(value.as_bool().map_or(value, |it| Value::Number(it.into())))
}
