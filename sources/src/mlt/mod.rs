//! MapLibre Tiles (MLT), whose properties lie in columns. Only the columns that are asked for are decoded.
//!
//! ```no_run
//! # use isogloss_sources::mlt;
//! # fn count(style: &isogloss_core::style::CompiledStyle, bytes: &[u8]) -> Result<usize, isogloss_sources::mvt::TileError> {
//! let mut matches = 0;
//! for layer in mlt::Tile::parse(bytes)?.layers() {
//!     let table = layer.decode_for(style)?;
//!     matches += style.select(&table).flatten().map(|selection| selection.len()).sum::<usize>();
//! }
//! # Ok(matches) }
//! ```

mod columns;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use isogloss_core::Value;
use isogloss_core::geometry::TileId;
use isogloss_core::ir::Reads;
use isogloss_core::style::CompiledStyle;

use self::columns::Columns;
pub use self::columns::Parts;
pub use self::table::{Table, TableFeature};
use crate::mvt::wire::Reader;
use crate::mvt::{MAX_TILE_BYTES, MAX_TILE_LAYERS, TileError, keep_last_of_each_name};

/// The features of a tile times their columns. A few bytes can stand for a run of any length, so size is no bound.
const MAX_CELLS: u64 = 1 << 25;
/// What a feature counts for, in columns, apart from its properties.
const CELLS_OF_A_FEATURE: u64 = 8;
/// The memory that the decoded columns of one tile may take.
const MAX_DECODED_BYTES: u32 = 256 << 20;

/// A MapLibre Tile that borrows its bytes.
#[derive(Clone, Debug)]
pub struct Tile<'a> {
    layers: Vec<TileLayer<'a>>,
}

/// A named set of features in a [`Tile`], not yet decoded.
#[derive(Clone)]
pub struct TileLayer<'a> {
    columns: Columns<'a>,
    tile: Option<TileId>,
    /// What the tile's layers may still take between them, and what this one has taken.
    bytes_left: Arc<AtomicU32>,
    bytes_taken: Arc<AtomicU32>,
}

impl<'a> Tile<'a> {
    /// Finds the layers of a tile and their columns. Gzipped bytes go through [`decompress`](crate::mvt::decompress)
    /// first. Layers without features are dropped, and of two with the same name the later counts.
    pub fn parse(bytes: &'a [u8]) -> Result<Tile<'a>, TileError> {
        if bytes.len() > MAX_TILE_BYTES {
            return Err(TileError::TooLarge);
        }
        let (mut reader, mut layers, mut cells) = (Reader::new(bytes), Vec::new(), 0u64);
        let bytes_left = Arc::new(AtomicU32::new(MAX_DECODED_BYTES));
        while !reader.is_empty() {
            let offset = bytes.len() - reader.len();
            let columns = Columns::find(&mut reader)
                .map_err(|cause| TileError::Mlt(format!("in the layer from byte {offset}, {}", cause.0)))?;
            let width = columns.count() as u64 + CELLS_OF_A_FEATURE;
            cells = cells.saturating_add(columns.features.max(1).saturating_mul(width));
            if cells > MAX_CELLS {
                return Err(TileError::TooMuch("33 million values"));
            } else if layers.len() == MAX_TILE_LAYERS {
                return Err(TileError::TooManyLayers);
            } else if columns.features > 0 {
                layers.push(TileLayer {
                    columns,
                    tile: None,
                    bytes_left: bytes_left.clone(),
                    bytes_taken: Arc::default(),
                });
            }
        }
        keep_last_of_each_name(&mut layers, |layer| layer.columns.name);
        Ok(Tile { layers })
    }

    /// Says where the tile lies. Without that its features have no [geometry](isogloss_core::Feature::geometry).
    #[must_use]
    pub fn at(mut self, id: TileId) -> Tile<'a> {
        self.layers.iter_mut().for_each(|layer| layer.tile = Some(id));
        self
    }

    /// The layers, in their order.
    pub fn layers(&self) -> &[TileLayer<'a>] {
        &self.layers
    }
}

impl<'a> TileLayer<'a> {
    /// Its name, by which a style's layers ask for it.
    pub fn name(&self) -> &'a str {
        self.columns.name
    }

    /// The number of features.
    pub fn len(&self) -> usize {
        self.columns.features as usize
    }

    /// Whether there are no features.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Decodes the ids, and what `style` reads at its zoom. The table has no features if the style selects none here.
    pub fn decode_for(&self, style: &CompiledStyle) -> Result<Table<'a>, TileError> {
        match style.key_test(Some(self.name())) {
            Some(is_read) => self.decode(
                is_read,
                Parts::new().with_ids(true).with_coordinates(style.reads().contains(Reads::GEOMETRY)),
            ),
            None => Ok(Table::empty(self.name())),
        }
    }

    /// Decodes the properties whose keys are wanted, and those `parts`. Features seem to lack the rest.
    pub fn decode(&self, is_wanted: impl Fn(&str) -> bool, parts: Parts) -> Result<Table<'a>, TileError> {
        let narrowed = self.columns.narrowed(is_wanted, parts);
        // A layer that is decoded again is charged only once.
        let taken = self.bytes_taken.swap(0, Ordering::Relaxed);
        let allowance = self.bytes_left.fetch_add(taken, Ordering::Relaxed).saturating_add(taken);
        let place = self.tile.filter(|_| parts.coordinates);
        // The decoder is not ours, and does not promise to withstand all bytes.
        let decoded = std::panic::catch_unwind(|| Table::decode(self.name(), &narrowed, place, allowance));
        let damaged = |cause: &dyn std::fmt::Display| {
            TileError::Mlt(format!("in layer {}, a column is corrupt ({cause})", Value::from(self.name())))
        };
        match decoded.map_err(|_| damaged(&"the decoder failed"))? {
            Ok((table, used)) => {
                _ = self.bytes_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| {
                    Some(left.saturating_sub(used))
                });
                self.bytes_taken.store(used, Ordering::Relaxed);
                Ok(table)
            }
            Err(mlt_core::MltError::MemoryLimitExceeded { .. }) => Err(TileError::TooMuch("256 MiB")),
            Err(error) => Err(damaged(&error)),
        }
    }
}

impl std::fmt::Debug for TileLayer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TileLayer")
            .field("name", &self.name())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
