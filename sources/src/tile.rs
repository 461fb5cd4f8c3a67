//! A tile as it is stored, and its address.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use isogloss_core::Feature;
use isogloss_core::geometry::TileId;

use crate::codec::Codec;
use crate::error::Error;
use crate::format::{self, Format};
use crate::mvt::{MAX_TILE_BYTES, Tile, TileError};

/// The deepest level whose columns and rows we can count.
pub(crate) const MAX_LEVEL: u8 = 31;

/// The format of a vector tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Mapbox Vector Tile.
    Mvt,
    /// MapLibre Tile.
    Mlt,
}

impl Encoding {
    /// The format of a decompressed tile, by its first bytes.
    pub fn of(bytes: &[u8]) -> Encoding {
        if format::is_mlt(bytes) { Encoding::Mlt } else { Encoding::Mvt }
    }

    /// The word for it in a style: `mvt` or `mlt`.
    pub fn name(self) -> &'static str {
        if self == Encoding::Mlt { "mlt" } else { "mvt" }
    }
}

/// A tile that has not been decompressed yet.
#[derive(Clone, Debug)]
pub struct RawTile {
    pub(crate) name: String,
    /// The archive or folder that `name` is an address in.
    pub(crate) archive: Option<Arc<str>>,
    pub(crate) id: Option<TileId>,
    pub(crate) stored: Arc<Vec<u8>>,
    /// Other codecs are told from the bytes, since archives often declare the wrong one.
    pub(crate) is_brotli: bool,
}

impl RawTile {
    /// Reads a tile that has a file to itself. `stored` is as much of it as has been read.
    pub(crate) fn read(
        name: String,
        path: &Path,
        mut stored: Vec<u8>,
        rest: impl Read,
    ) -> Result<RawTile, Error> {
        let extension = format::extension(path);
        let read = rest.take(MAX_TILE_BYTES as u64 + 1).read_to_end(&mut stored);
        read.map_err(|error| Error::io(&name, error))?;
        if stored.len() > MAX_TILE_BYTES {
            return Err(Error::new(name, TileError::TooLarge));
        }
        let (id, is_brotli) = (address_in(path), extension == "br");
        Ok(RawTile { name, archive: None, id, stored: Arc::new(stored), is_brotli })
    }

    pub(crate) fn in_archive(
        archive: &Arc<str>,
        id: TileId,
        stored: Arc<Vec<u8>>,
        is_brotli: bool,
    ) -> RawTile {
        RawTile { name: id.to_string(), archive: Some(archive.clone()), id: Some(id), stored, is_brotli }
    }

    /// The tile's file, or its `z/x/y` in an archive or folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tile's address, if its archive or its file's name gives it.
    pub fn id(&self) -> Option<TileId> {
        self.id
    }

    /// The bytes for [`Tile::parse`](crate::mvt::Tile::parse), or for that of `mlt` if [`Encoding::of`] says so: at most
    /// [`MAX_TILE_BYTES`].
    pub fn decompress(&self) -> Result<Cow<'_, [u8]>, Error> {
        let declared = (self.is_brotli && !self.stored.is_empty()).then_some(Codec::Brotli);
        let bytes = match Codec::detect(&self.stored).or(declared) {
            Some(codec) => {
                codec.decompress(&self.stored, MAX_TILE_BYTES).map_err(|why| self.error(why))?.into()
            }
            None => Cow::Borrowed(&self.stored[..]),
        };
        match Format::of(&bytes) {
            Format::Mlt if !cfg!(feature = "mlt") => {
                Err(self.error(format::needs_feature("MapLibre Tiles", "mlt")))
            }
            Format::Tile | Format::Mlt => Ok(bytes),
            Format::Foreign(cause) => Err(self.error(cause)),
            Format::Json => Err(self.error("this is JSON, not a vector tile")),
            Format::PmTiles | Format::Sqlite | Format::GeoPackage => {
                Err(self.error("this is a compressed archive; unpack it first"))
            }
        }
    }

    /// Calls `visit` with the encoding, the name and the features of each layer, or of the `wanted` one.
    #[doc(hidden)]
    pub fn each_layer(
        &self,
        wanted: Option<&str>,
        with_coordinates: bool,
        visit: &mut impl FnMut(Encoding, &str, &[&dyn Feature]),
    ) -> Result<(), Error> {
        fn erased(features: &[impl Feature]) -> Vec<&dyn Feature> {
            features.iter().map(|feature| feature as _).collect()
        }
        let (bytes, corrupt) = (self.decompress()?, |error: TileError| self.error(error));
        let is_wanted = |name: &str| wanted.is_none_or(|wanted| wanted == name);
        #[cfg(feature = "mlt")]
        if Encoding::of(&bytes) == Encoding::Mlt {
            use crate::mlt::{Parts, Tile};
            let tile = self.id.into_iter().fold(Tile::parse(&bytes).map_err(corrupt)?, Tile::at);
            for layer in tile.layers().iter().filter(|layer| is_wanted(layer.name())) {
                let table = layer
                    .decode(|_| true, Parts::new().with_ids(true).with_coordinates(with_coordinates))
                    .map_err(corrupt)?;
                visit(Encoding::Mlt, layer.name(), &erased(&table.features().collect::<Vec<_>>()));
            }
            return Ok(());
        }
        let tile = self.id.into_iter().fold(Tile::parse(&bytes).map_err(corrupt)?, Tile::at);
        for layer in tile.layers().iter().filter(|layer| is_wanted(layer.name())) {
            if with_coordinates {
                layer.check_geometry().map_err(corrupt)?;
            }
            visit(
                Encoding::Mvt,
                layer.name(),
                &erased(&layer.features().collect::<Result<Vec<_>, _>>().map_err(corrupt)?),
            );
        }
        Ok(())
    }

    /// An error that names this tile's file and address, for a fault found in its bytes.
    #[doc(hidden)]
    pub fn error(&self, cause: impl Display) -> Error {
        match &self.archive {
            Some(archive) => error_at(archive, &self.name, cause),
            None => Error::new(&self.name, cause),
        }
    }
}

pub(crate) fn error_at(archive: &str, address: impl Display, cause: impl Display) -> Error {
    Error::new(format_args!("{archive}, tile {address}"), cause)
}

/// The tile with this address, if the pyramid has one.
pub(crate) fn checked(z: u64, x: u64, y: u64) -> Option<TileId> {
    (z <= MAX_LEVEL.into() && (x | y) >> z == 0).then_some(TileId { z: z as u8, x: x as u32, y: y as u32 })
}

/// How the two numbers after the level in the paths of a folder of tiles are meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) counts_from_south: bool,
    pub(crate) has_row_first: bool,
}

impl Layout {
    /// The true address of a tile whose path reads as `written`.
    pub(crate) fn address(self, written: TileId) -> TileId {
        let TileId { z, x, y } = written;
        let (x, y) = if self.has_row_first { (y, x) } else { (x, y) };
        TileId { z, x, y: if self.counts_from_south { (1 << z) - 1 - y } else { y } }
    }
}

/// Whether a tile's address is in its folders, as in `14/8299/5635.pbf`, rather than in its name.
pub(crate) fn is_in_pyramid(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.split(['.', '@']).next().is_some_and(|stem| stem.parse::<u64>().is_ok())
}

/// The address at the end of a path such as `paris-14-8299-5635.mvt` or `14/8299/5635.pbf.gz`.
pub(crate) fn address_in(path: &Path) -> Option<TileId> {
    address_at_end(path).or_else(|| address_at_end(&std::path::absolute(path).ok()?))
}

fn address_at_end(path: &Path) -> Option<TileId> {
    let text = path.to_string_lossy();
    let mut parts = text.rsplit(['/', '\\', '-', '_', '.', ' ']);
    let number = |part: &str| part.parse().ok();
    let extensions = path.file_name()?.to_string_lossy().matches('.').count();
    let y = parts.by_ref().take(extensions + 1).find_map(number)?;
    let (x, z) = (number(parts.next()?)?, parts.next()?);
    checked(number(z.strip_prefix('z').unwrap_or(z))?, x, y)
}
