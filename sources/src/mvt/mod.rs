//! Mapbox Vector Tiles, read in place: nothing is decoded until it is asked for.

mod feature;
mod geometry;
mod layer;
#[cfg(test)]
mod tests;
pub(crate) mod wire;

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::Hash;
use std::io::Read;

use isogloss_core::geometry::TileId;

pub use self::feature::TileFeature;
pub use self::layer::TileLayer;
use self::wire::{Fault, Reader, delimited};

const LAYER: u64 = delimited(3);

/// How many layers a tile may have.
pub const MAX_TILE_LAYERS: usize = 1 << 16;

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
    /// The tile has more layers than [`MAX_TILE_LAYERS`].
    #[error("the tile has more than the limit of {MAX_TILE_LAYERS} layers")]
    TooManyLayers,
    /// The bytes break the format.
    #[error("not a valid vector tile: {place}{cause}")]
    #[non_exhaustive]
    Malformed {
        /// The layer and feature, as far as they are known, ready to precede the cause.
        place: String,
        /// What is wrong.
        cause: &'static str,
    },
    /// The bytes break the format of MapLibre Tiles, or use a part of it that is not read.
    #[error("not a valid MapLibre Tile: {0}")]
    Mlt(String),
    /// A MapLibre Tile would unpack to more than the limits allow.
    #[error("the tile unpacks to more than the limit of {0}")]
    TooMuch(&'static str),
}

impl Fault {
    #[cold]
    fn at(self, place: String) -> TileError {
        TileError::Malformed { place, cause: self.cause() }
    }
}

/// A vector tile that borrows its bytes.
#[derive(Clone, Debug)]
pub struct Tile<'a> {
    layers: Vec<TileLayer<'a>>,
}

impl<'a> Tile<'a> {
    /// Finds the layers of a tile and their features. Gzipped bytes go through [`decompress`] first.
    ///
    /// As in MapLibre, layers without features are dropped, and of two with the same name the later counts.
    pub fn parse(bytes: &'a [u8]) -> Result<Tile<'a>, TileError> {
        if bytes.len() > MAX_TILE_BYTES {
            return Err(TileError::TooLarge);
        }
        let (mut reader, mut layers) = (Reader::new(bytes), Vec::new());
        while !reader.is_empty() {
            let offset = bytes.len() - reader.len();
            let field = match reader.varint() {
                _ if bytes.starts_with(&GZIP) => Err(Fault::Gzipped),
                Ok(LAYER) => reader.bytes().and_then(TileLayer::parse).map(Some),
                tag => tag.and_then(|tag| reader.skip(tag)).map(|()| None),
            };
            let layer = field.map_err(|fault| fault.at(format!("in the part from byte {offset}, ")))?;
            layers.extend(layer.filter(|layer| !layer.is_empty()));
            if layers.len() > MAX_TILE_LAYERS {
                return Err(TileError::TooManyLayers);
            }
        }
        keep_last_of_each_name(&mut layers, |layer| layer.name.clone());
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

    /// The layer called `name`.
    pub fn layer(&self, name: &str) -> Option<&TileLayer<'a>> {
        self.layers.iter().find(|layer| layer.name() == name)
    }
}

pub(crate) fn keep_last_of_each_name<L, N: Eq + Hash>(layers: &mut Vec<L>, name: impl Fn(&L) -> N) {
    let mut names = HashSet::with_capacity(layers.len());
    layers.reverse();
    layers.retain(|layer| names.insert(name(layer)));
    layers.reverse();
}

const GZIP: [u8; 2] = [0x1f, 0x8b];

/// The bytes of a tile, decompressed if they are gzipped.
pub fn decompress(bytes: &[u8]) -> Result<Cow<'_, [u8]>, TileError> {
    let mut plain = Cow::Borrowed(bytes);
    if bytes.starts_with(&GZIP) {
        let mut inflated = Vec::with_capacity(bytes.len().saturating_mul(2).min(MAX_TILE_BYTES));
        let mut stream = flate2::bufread::MultiGzDecoder::new(bytes).take(MAX_TILE_BYTES as u64 + 1);
        stream.read_to_end(&mut inflated).map_err(|error| TileError::Gzip(error.to_string()))?;
        plain = Cow::Owned(inflated);
    }
    if plain.len() > MAX_TILE_BYTES { Err(TileError::TooLarge) } else { Ok(plain) }
}
