//! GeoJSON of any size: one thread cuts the text into [`Chunk`]s of features, and any thread parses them.

mod chunk;
mod coordinates;
mod feature;
mod scanner;
mod splitter;

pub use self::chunk::{Chunk, Parsed};
pub use self::feature::GeoJsonFeature;
#[cfg(feature = "geopackage")]
pub(crate) use self::feature::{Attributes, Shape};
pub(crate) use self::splitter::Splitter;

/// The size of one feature's text, in bytes. Coordinates count only when they are read.
pub const MAX_FEATURE_BYTES: usize = 32 << 20;

/// A chunk ends once it has this many bytes or features.
pub(crate) const CHUNK_BYTES: usize = 256 << 10;
pub(crate) const CHUNK_FEATURES: usize = 1024;
