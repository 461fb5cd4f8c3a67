//! Features from vector tiles, GeoJSON, GeoPackages and tile archives.
//!
//! An [`Input`] opens a path by its content and yields [`Item`]s, which are cheap to make and can be sent to
//! other threads: decompressing and parsing happen there.
#![forbid(unsafe_code)]

mod archive;
mod bbox;
mod codec;
mod crs;
mod error;
mod format;
pub mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
mod input;
#[cfg(feature = "mlt")]
pub mod mlt;
pub mod mvt;
#[cfg(any(feature = "mbtiles", feature = "geopackage"))]
mod sqlite;
mod tile;

pub use self::bbox::{BoundingBox, BoundingBoxError};
pub use self::error::Error;
pub use self::input::{Input, Item, Options, Size};
pub use self::tile::{Encoding, RawTile};
