//! Mapbox Vector Tiles, read in place: nothing is decoded until it is asked for.

use std::borrow::Cow;
use std::io::Read;

/// The size of a tile, in bytes, once it is decompressed.
pub const MAX_TILE_BYTES: usize = 64 << 20;

/// Why some bytes are not a vector tile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TileError {
    /// The tile is larger than [`MAX_TILE_BYTES`].
    #[error("the tile is larger than the limit of {} MiB", MAX_TILE_BYTES >> 20)]
    TooLarge,
    /// The gzip stream around the tile is broken.
    #[error("the tile's gzip stream is cut short or corrupt: {0}")]
    Gzip(String),
}

/// The bytes of a tile, decompressed if they are gzipped.
pub fn decompress(bytes: &[u8]) -> Result<Cow<'_, [u8]>, TileError> {
    let mut plain = Cow::Borrowed(bytes);
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let mut inflated = Vec::with_capacity(bytes.len().saturating_mul(2).min(MAX_TILE_BYTES));
        let mut stream = flate2::bufread::MultiGzDecoder::new(bytes).take(MAX_TILE_BYTES as u64 + 1);
        stream.read_to_end(&mut inflated).map_err(|error| TileError::Gzip(error.to_string()))?;
        plain = Cow::Owned(inflated);
    }
    if plain.len() > MAX_TILE_BYTES { Err(TileError::TooLarge) } else { Ok(plain) }
}
