//! Collections of tiles: folders, PMTiles and MBTiles.

mod folder;
#[cfg(feature = "mbtiles")]
mod mbtiles;
#[cfg(feature = "pmtiles")]
mod pmtiles;

use std::path::Path;

use isogloss_core::geometry::TileId;

use crate::bbox::BoundingBox;
use crate::error::Error;
use crate::format::Format;
use crate::tile::RawTile;

/// Which tiles to read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) level: Option<u8>,
    pub(crate) bbox: Option<BoundingBox>,
}

impl Selection {
    fn has(self, tile: TileId) -> bool {
        self.level.is_none_or(|level| level == tile.z) && self.bbox.is_none_or(|bbox| bbox.meets_tile(tile))
    }
}

pub(crate) trait Archive: Send {
    /// The levels that hold tiles, in ascending order.
    fn levels(&self) -> Result<Vec<u8>, Error>;

    /// Narrows what is read. It is called once, before the first tile.
    fn select(&mut self, selection: Selection);

    /// How many tiles are selected.
    fn count(&self) -> Option<u64>;

    fn next_tile(&mut self) -> Option<Result<RawTile, Error>>;
}

/// Opens a file of an archive's `format`, or without one, a folder.
pub(crate) fn open(path: &Path, format: Option<Format>, name: &str) -> Result<Box<dyn Archive>, Error> {
    match format {
        None => Ok(Box::new(folder::Folder::open(path, name)?)),
        #[cfg(feature = "pmtiles")]
        Some(Format::PmTiles) => Ok(Box::new(pmtiles::PmTiles::open(path, name)?)),
        #[cfg(feature = "mbtiles")]
        Some(Format::Sqlite) => Ok(Box::new(mbtiles::MbTiles::open(path, name)?)),
        Some(other) => {
            let kind = if other == Format::PmTiles { "PMTiles" } else { "MBTiles" };
            Err(Error::new(name, crate::format::needs_feature(kind, &kind.to_lowercase())))
        }
    }
}
