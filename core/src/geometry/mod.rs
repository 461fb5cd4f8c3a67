//! The geometry of features, and the two questions that an expression can ask of it: whether it lies
//! within a shape, and how far it is from one.

mod distance;
mod edge;
mod geojson;
mod grid;
mod outline;
mod ruler;
mod shape;
#[cfg(test)]
mod tests;
mod within;

use std::fmt;

pub use shape::Shape;

/// `[x, y]`, or `[longitude, latitude]`.
type Point = [f64; 2];
/// A line, a ring, or some points.
type Path = Vec<Point>;

/// What a feature's geometry is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GeometryType {
    /// No geometry, or none of the types below.
    #[default]
    Unknown,
    /// A position.
    Point,
    /// A line.
    LineString,
    /// An area, perhaps with holes.
    Polygon,
    /// Any number of positions.
    MultiPoint,
    /// Any number of lines.
    MultiLineString,
    /// Any number of areas.
    MultiPolygon,
}

impl GeometryType {
    /// Each type at the position of its discriminant.
    pub(crate) const ALL: [Self; 7] = {
        use GeometryType::*;
        [Unknown, Point, LineString, Polygon, MultiPoint, MultiLineString, MultiPolygon]
    };

    /// The name that GeoJSON gives it, or `Unknown`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unknown => "Unknown",
            Self::Point => "Point",
            Self::LineString => "LineString",
            Self::Polygon => "Polygon",
            Self::MultiPoint => "MultiPoint",
            Self::MultiLineString => "MultiLineString",
            Self::MultiPolygon => "MultiPolygon",
        }
    }

    /// The type that has this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// The type of each member of a multi-geometry. Any other type is its own.
    #[must_use]
    pub const fn single(self) -> Self {
        match self {
            Self::MultiPoint => Self::Point,
            Self::MultiLineString => Self::LineString,
            Self::MultiPolygon => Self::Polygon,
            single => single,
        }
    }
}

impl fmt::Display for GeometryType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A tile of the Web Mercator pyramid. It prints as `z/x/y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TileId {
    /// The zoom level.
    pub z: u8,
    /// The column, counted from the west.
    pub x: u32,
    /// The row, counted from the north.
    pub y: u32,
}

impl fmt::Display for TileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.z, self.x, self.y)
    }
}

/// The coordinates of a feature. Its [`GeometryType`] says whether the parts are points, lines or rings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// Coordinates in a vector tile, from its north-west corner.
    Tile {
        /// The tile that holds the feature.
        tile: TileId,
        /// The length of the tile's side, in the units of `parts`.
        extent: u32,
        /// Points, lines or rings. Rings need not repeat their first point; holes wind the other way.
        parts: Vec<Vec<[f64; 2]>>,
    },
    /// Longitudes and latitudes in degrees.
    LonLat {
        /// Points, lines or closed rings.
        parts: Vec<Vec<[f64; 2]>>,
    },
}

impl Geometry {
    /// Reads a GeoJSON geometry object. Gives `None` for a malformed one, and for a `GeometryCollection`.
    pub fn from_geojson(geometry: &serde_json::Value) -> Option<Self> {
        let members = geojson::geometry(geometry).ok()?.members;
        Some(Self::LonLat { parts: members.into_iter().flatten().collect() })
    }
}
