//! GeoJSON of any size: one thread cuts the text into [`Chunk`]s of features, and any thread parses them.

mod chunk;
mod feature;
mod scanner;
mod splitter;

pub use self::chunk::{Chunk, Parsed};
pub use self::feature::GeoJsonFeature;
pub(crate) use self::splitter::Splitter;

/// The size of one feature's text, in bytes. Coordinates count only when they are read.
pub const MAX_FEATURE_BYTES: usize = 32 << 20;
