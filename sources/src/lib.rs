//! Features from vector tiles, GeoJSON and tile archives.
#![forbid(unsafe_code)]

pub mod mvt;
