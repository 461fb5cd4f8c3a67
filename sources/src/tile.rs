//! A tile as it is stored, and its address.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use isogloss_core::geometry::TileId;

use crate::codec::Codec;
use crate::error::Error;
use crate::format::{self, Format};
use crate::mvt::{MAX_TILE_BYTES, TileError};

/// The deepest level whose columns and rows we can count.
pub(crate) const MAX_LEVEL: u8 = 31;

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
        if extension == "mlt" && stored.first() != Some(&0x1A) {
            return Err(Error::new(name, format::refusal(&extension).unwrap_or_default()));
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

    /// The bytes for [`Tile::parse`](crate::mvt::Tile::parse): at most [`MAX_TILE_BYTES`].
    pub fn decompress(&self) -> Result<Cow<'_, [u8]>, Error> {
        let declared = (self.is_brotli && !self.stored.is_empty()).then_some(Codec::Brotli);
        let bytes = match Codec::detect(&self.stored).or(declared) {
            Some(codec) => {
                codec.decompress(&self.stored, MAX_TILE_BYTES).map_err(|why| self.error(why))?.into()
            }
            None => Cow::Borrowed(&self.stored[..]),
        };
        match Format::of(&bytes) {
            Format::Tile => Ok(bytes),
            Format::Foreign(cause) => Err(self.error(cause)),
            Format::Json => Err(self.error("this is JSON, not a vector tile")),
            Format::PmTiles | Format::Sqlite => {
                Err(self.error("this is a compressed archive; unpack it first"))
            }
        }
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
