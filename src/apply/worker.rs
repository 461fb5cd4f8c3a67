//! The work on one tile or one run of GeoJSON features.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

use isogloss_core::Context;
use isogloss_core::batch::FeatureTable;
use isogloss_core::geometry::TileId;
use isogloss_core::ir::Reads;
use isogloss_core::style::{CompiledStyle, StyleModel};
use isogloss_sources::mvt::{self, Tile, TileError};

use super::Apply;
use super::ordered::Emit;
use super::rows::Rows;
use super::summary::Tally;

pub(super) enum Message {
    Rows(String),
    Counts { features: usize, tallies: Vec<Tally> },
    Unreadable(String),
    Assumed(String),
}

/// Tallies are handed on once there are this many.
const MAX_TALLIES: usize = 1024;

pub(super) struct Worker<'a> {
    options: &'a Apply,
    model: &'a StyleModel,
    wants_rows: bool,
    /// The style at the zoom of each level of tiles.
    by_level: Vec<OnceLock<Compiled>>,
    /// The style at the zoom that the options give.
    general: OnceLock<Compiled>,
}

struct Compiled {
    style: CompiledStyle,
    reads_geometry: bool,
}

/// Why a job ended early.
enum Stop {
    Output(io::Error),
    Unreadable(String),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Output(error)
    }
}

impl From<TileError> for Stop {
    fn from(error: TileError) -> Stop {
        Stop::Unreadable(error.to_string())
    }
}

impl<'a> Worker<'a> {
    pub(super) fn new(options: &'a Apply, model: &'a StyleModel, wants_rows: bool) -> Worker<'a> {
        let by_level = (0..=u8::MAX).map(|_| OnceLock::new()).collect();
        Worker { options, model, wants_rows, by_level, general: OnceLock::new() }
    }

    pub(super) fn work(
        &self,
        (path, named): (&PathBuf, bool),
        emit: &mut Emit<'_, Message>,
    ) -> io::Result<()> {
        let name = path.display().to_string();
        let rows = self.wants_rows.then(Rows::default);
        let mut output =
            Output { emit, input: named.then_some(&name), rows, features: 0, tallies: Vec::new() };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut numbers = stem.rsplit('-').map(|part| part.parse::<u32>().ok());
        let mut id = || {
            let (y, x, z) = (numbers.next()??, numbers.next()??, numbers.next()??);
            Some(TileId { z: z.try_into().ok()?, x, y })
        };
        let bytes = std::fs::read(path).map_err(|error| Stop::Unreadable(error.to_string()));
        match bytes.and_then(|bytes| self.tile(&bytes, id(), &mut output)) {
            Ok(()) => output.finish(),
            Err(Stop::Output(error)) => Err(error),
            Err(Stop::Unreadable(cause)) => {
                output.finish()?;
                emit(Message::Unreadable(format!("{name}: {cause}")))
            }
        }
    }

    fn tile(&self, bytes: &[u8], id: Option<TileId>, output: &mut Output<'_, '_>) -> Result<(), Stop> {
        let bytes = mvt::decompress(bytes)?;
        let tile = id.into_iter().fold(Tile::parse(&bytes)?, Tile::at);
        let Compiled { style, reads_geometry } = self.compiled(id, output)?;
        if *reads_geometry && id.is_none() {
            let text = "a tile that is not named like `place-z-x-y` or `z/x/y` lies nowhere, so its features are \
                within no shape and at no distance";
            (output.emit)(Message::Assumed(text.into()))?;
        }
        let wanted = self.options.source_layer.as_deref();
        for layer in tile.layers().iter().filter(|layer| wanted.is_none_or(|name| name == layer.name())) {
            if *reads_geometry {
                layer.check_geometry()?;
            }
            output.table(style, layer, 0)?;
        }
        Ok(())
    }

    fn compiled(&self, tile: Option<TileId>, output: &mut Output<'_, '_>) -> io::Result<&Compiled> {
        let Apply { zoom, context, source, .. } = self.options;
        let (cell, zoom) = match (zoom, tile) {
            (Some(zoom), _) => (&self.general, *zoom),
            (None, Some(tile)) => (&self.by_level[usize::from(tile.z)], tile.z.into()),
            (None, None) => {
                let text =
                    format!("features with no zoom of their own are evaluated at zoom {}", context.zoom);
                (output.emit)(Message::Assumed(text))?;
                (&self.general, context.zoom)
            }
        };
        Ok(cell.get_or_init(|| {
            let mut context: Context = context.clone();
            context.zoom = zoom;
            let style = CompiledStyle::new(self.model, &context, |l| source.is_none() || l.source == *source);
            Compiled { reads_geometry: style.reads().contains(Reads::GEOMETRY), style }
        }))
    }
}

/// The results of one job, on their way to the consumer.
struct Output<'a, 'e> {
    emit: &'a mut Emit<'e, Message>,
    /// The name that rows give their input.
    input: Option<&'a str>,
    rows: Option<Rows>,
    features: usize,
    tallies: Vec<Tally>,
}

impl Output<'_, '_> {
    fn table<T: FeatureTable>(
        &mut self,
        style: &CompiledStyle,
        table: &T,
        first_index: usize,
    ) -> Result<(), Stop>
    where
        Stop: From<T::Error>,
    {
        for selection in style.select(table) {
            let selection = selection?;
            if let Some(rows) = &mut self.rows {
                let flush = |text| (self.emit)(Message::Rows(text));
                rows.add(&selection, table, (self.input, first_index), flush).map_err(Stop::Output)?;
            }
            self.tallies.push(Tally::new(&selection, table));
            if self.tallies.len() >= MAX_TALLIES {
                self.send_counts().map_err(Stop::Output)?;
            }
        }
        self.features += table.len();
        Ok(())
    }

    fn send_counts(&mut self) -> io::Result<()> {
        let (features, tallies) = (std::mem::take(&mut self.features), std::mem::take(&mut self.tallies));
        (self.emit)(Message::Counts { features, tallies })
    }

    fn finish(mut self) -> io::Result<()> {
        self.send_counts()?;
        self.rows.map_or(Ok(()), |rows| (self.emit)(Message::Rows(rows.finish())))
    }
}
