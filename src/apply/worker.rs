//! The work on one tile or one run of GeoJSON features.

use std::io;
use std::sync::OnceLock;

use isogloss_core::geometry::TileId;
use isogloss_core::ir::{Expr, Reads};
use isogloss_core::style::{CompiledStyle, Layer, Reach, StyleModel};
use isogloss_sources::geojson::Chunk;
use isogloss_sources::mvt::{Tile, TileError};
use isogloss_sources::{Error, Item, RawTile};

use super::jobs::Job;
use super::ordered::Emit;
use super::output::{Message, Output};
use super::rows::{Rows, Spares};
use super::{Apply, Notice};

pub(super) struct Worker<'a> {
    options: &'a Apply,
    model: &'a StyleModel,
    /// Set if rows are wanted.
    spares: Option<&'a Spares>,
    /// Whether the style needs the features' coordinates at any zoom.
    pub(super) reads_geometry: bool,
    /// The style at the zoom of each level of tiles.
    by_level: Vec<OnceLock<CompiledStyle>>,
    /// The style at the zoom that the options give.
    general: OnceLock<CompiledStyle>,
}

/// Why a job ended early.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
enum Stop {
    Output(#[from] io::Error),
    Unreadable(#[from] Error),
}

impl<'a> Worker<'a> {
    pub(super) fn new(options: &'a Apply, model: &'a StyleModel, spares: Option<&'a Spares>) -> Worker<'a> {
        let reads_geometry = model.layers.iter().any(|layer| {
            let values = layer.properties.iter().map(|property| &property.expr);
            values.chain(&layer.filter).map(Expr::reads).any(|reads| reads.contains(Reads::GEOMETRY))
        });
        let by_level = (0..=u8::MAX).map(|_| OnceLock::new()).collect();
        Worker { options, model, spares, reads_geometry, by_level, general: OnceLock::new() }
    }

    pub(super) fn work(&self, job: Job, emit: &mut Emit<'_, Message>) -> io::Result<()> {
        let input = match &job.item {
            Ok(Item::Tile(tile)) if job.is_one_of_several => Some(tile.name()),
            Ok(Item::Features(chunk)) if job.is_one_of_several => Some(chunk.name()),
            _ => None,
        };
        let mut output = Output::new(emit, self.spares.map(|spares| Rows::new(input, spares)));
        let outcome = match job.item {
            Ok(Item::Tile(tile)) => self.tile(&tile, &mut output),
            Ok(Item::Features(chunk)) => self.features(&chunk, &mut output),
            Ok(Item::Warning(text)) => Ok(output.notify(Notice::Warning(text))?),
            Ok(_) => Ok(()),
            Err(error) => Err(error.into()),
        };
        match outcome {
            Ok(()) => {}
            Err(Stop::Output(error)) => return Err(error),
            Err(Stop::Unreadable(error)) => output.notify(Notice::Unreadable(error))?,
        }
        job.progress.into_iter().try_for_each(|done| output.notify(Notice::Progress(done)))?;
        output.finish()
    }

    fn tile(&self, raw: &RawTile, output: &mut Output<'_, '_>) -> Result<(), Stop> {
        let (bytes, corrupt) = (raw.decompress()?, |error: TileError| raw.error(error));
        let tile = raw.id().into_iter().fold(Tile::parse(&bytes).map_err(corrupt)?, Tile::at);
        let style = self.compiled(raw.id(), output)?;
        if self.reads_geometry && raw.id().is_none() {
            let text = "the features of a tile that is not named like `place-z-x-y` or `z/x/y` have no place, \
                so `within` is false for them and `distance` has no value";
            output.notify(Notice::Warning(text.into()))?;
        }
        let wanted = self.options.source_layer.as_deref();
        for layer in tile.layers().iter().filter(|layer| wanted.is_none_or(|name| name == layer.name())) {
            if self.reads_geometry {
                layer.check_geometry().map_err(corrupt)?;
            }
            for selection in style.select(layer) {
                output.add(&selection.map_err(corrupt)?, layer, |index| index)?;
            }
            output.features += layer.len();
        }
        Ok(())
    }

    fn features(&self, chunk: &Chunk, output: &mut Output<'_, '_>) -> Result<(), Stop> {
        let (style, source_layer) = (self.compiled(None, output)?, self.options.source_layer.as_deref());
        let is_reached = |layer: &Layer| self.keeps(layer) && layer.reach.includes(source_layer);
        if chunk.first_index() == 0 && !self.model.layers.iter().any(is_reached) {
            output.notify(Notice::Warning(self.no_layer_is_reached()))?;
        }
        let parsed = chunk.parse();
        let problems = parsed.errors.into_iter().map(Notice::Unreadable);
        let mut notices = problems.chain(parsed.warnings.into_iter().map(Notice::Warning));
        notices.try_for_each(|notice| output.notify(notice))?;
        let table = style.tabulate(&parsed.features, source_layer);
        for Ok(selection) in style.select(&table) {
            output.add(&selection, &table, |position| parsed.features[position].index())?;
        }
        // The members of a geometry collection are one feature.
        output.features += parsed.features.chunk_by(|a, b| a.index() == b.index()).count();
        Ok(())
    }

    fn no_layer_is_reached(&self) -> String {
        let mut names = Vec::new();
        for layer in self.model.layers.iter().filter(|layer| self.keeps(layer)) {
            match &layer.reach {
                Reach::SourceLayer(name) if names.len() < 30 && !names.contains(&&**name) => names.push(name),
                _ => {}
            }
        }
        let advice =
            format!("; give them a source layer that it draws (`--source-layer`): {}", names.join(", "));
        format!("GeoJSON features reach no layer of the style{}", if names.is_empty() { "" } else { &advice })
    }

    fn keeps(&self, layer: &Layer) -> bool {
        self.options.source.is_none() || layer.source == self.options.source
    }

    fn compiled(&self, tile: Option<TileId>, output: &mut Output<'_, '_>) -> io::Result<&CompiledStyle> {
        let Apply { zoom, context, .. } = self.options;
        let (cell, zoom) = match (zoom, tile) {
            (Some(zoom), _) => (&self.general, *zoom),
            (None, Some(tile)) => (&self.by_level[usize::from(tile.z)], tile.z.into()),
            (None, None) => {
                let text =
                    format!("no zoom is given, so features without one are taken at zoom {}", context.zoom);
                output.notify(Notice::Warning(text))?;
                (&self.general, context.zoom)
            }
        };
        Ok(cell.get_or_init(|| {
            let mut context = context.clone();
            context.zoom = zoom;
            CompiledStyle::new(self.model, &context, |layer| self.keeps(layer))
        }))
    }
}
