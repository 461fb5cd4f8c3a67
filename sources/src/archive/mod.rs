//! Collections of tiles: folders, PMTiles and MBTiles.

mod folder;
#[cfg(feature = "mbtiles")]
mod mbtiles;
mod metadata;
#[cfg(feature = "pmtiles")]
mod pmtiles;

use std::path::Path;

use isogloss_core::geometry::TileId;

pub(crate) use self::metadata::Metadata;
use crate::bbox::BoundingBox;
use crate::error::Error;
use crate::format::Format;
use crate::tile::{Layout, RawTile};

/// Which tiles to read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    pub(crate) level: Option<u8>,
    pub(crate) bbox: Option<BoundingBox>,
    /// Only for a folder: an archive knows the addresses of its tiles.
    pub(crate) layout: Layout,
}

/// What an archive holds at one place.
pub(crate) enum Found {
    Tile(RawTile),
    /// A tile in a column or row that its level does not have. GDAL writes those for data at the edge of the world.
    OffGrid,
    /// A second file for the tile before, such as `0.pbf.gz` beside `0.pbf`.
    Twin,
}

impl Selection {
    fn has(self, tile: TileId) -> bool {
        self.level.is_none_or(|level| level == tile.z) && self.bbox.is_none_or(|bbox| bbox.meets_tile(tile))
    }
}

pub(crate) trait Archive: Send {
    /// The levels that hold tiles, in ascending order.
    fn levels(&self) -> Result<Vec<u8>, Error>;

    /// What it says of itself.
    fn metadata(&self) -> Metadata;

    /// Narrows what is read. It is called once, before the first tile.
    fn select(&mut self, selection: Selection);

    /// How many tiles are selected.
    fn count(&self) -> Option<u64>;

    fn next_tile(&mut self) -> Option<Result<Found, Error>>;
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
