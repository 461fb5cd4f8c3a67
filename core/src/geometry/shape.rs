//! The GeoJSON that features are compared with.

use std::fmt;
use std::sync::OnceLock;

use serde_json::Value;

use super::geojson::{self, Figure};
use super::grid::{Grid, map_points};
use super::outline::{Outline, Side};
use super::{Geometry, GeometryType, Path, TileId, distance, within};

/// The deepest zoom whose grid a shape remembers its outline on.
const DEEPEST_ZOOM: usize = 32;

/// A GeoJSON geometry, feature or feature collection, indexed for comparing many features with it.
///
/// A feature that has a tile is judged as a renderer judges it, on a grid of 8192 steps a tile: its
/// own tile for a [`Geometry::Tile`], and otherwise the one passed in. Without a tile nothing is rounded.
pub struct Shape {
    geojson: Value,
    figures: Vec<Figure>,
    /// Everything, in degrees.
    outline: OnceLock<Outline>,
    /// The polygons in Web Mercator: first exact, then on the grid of each zoom.
    projected: Vec<OnceLock<Outline>>,
}

impl Shape {
    /// Prepares GeoJSON that has a polygon in it. Its points and lines take no part in
    /// [`contains`](Self::contains).
    ///
    /// # Errors
    /// Says how the GeoJSON is malformed, or that it has no polygon.
    pub fn for_within(geojson: &Value) -> Result<Self, String> {
        let shape = Self::for_distance(geojson)?;
        let has_polygon = if geojson["type"] == "FeatureCollection" {
            shape.polygons().next().is_some()
        } else {
            shape.figures.iter().any(|figure| figure.kind == GeometryType::Polygon)
        };
        if has_polygon {
            Ok(shape)
        } else {
            Err("the GeoJSON has no Polygon or MultiPolygon, so nothing can lie within it".to_owned())
        }
    }

    /// Prepares any GeoJSON but a bare `GeometryCollection`.
    ///
    /// # Errors
    /// Says how the GeoJSON is malformed.
    pub fn for_distance(geojson: &Value) -> Result<Self, String> {
        Ok(Self {
            figures: geojson::figures(geojson)?,
            geojson: geojson.clone(),
            outline: OnceLock::new(),
            projected: (0..DEEPEST_ZOOM + 2).map(|_| OnceLock::new()).collect(),
        })
    }

    /// The GeoJSON as it was given.
    pub fn geojson(&self) -> &Value {
        &self.geojson
    }

    /// Whether each point or line of a feature lies inside one of the polygons, whose edges are
    /// straight on the map. The boundary is outside, and a polygon feature is never contained.
    pub fn contains(&self, kind: GeometryType, geometry: &Geometry, tile: Option<TileId>) -> bool {
        let test = match kind.single() {
            GeometryType::Point => within::points,
            GeometryType::LineString => within::lines,
            _ => return false,
        };
        let grid = Grid::of(geometry, tile);
        let parts = grid.place(kind.single(), geometry);
        match self.projected.get(grid.zoom.map_or(0, |zoom| usize::from(zoom) + 1)) {
            Some(outline) => test(parts, outline.get_or_init(|| self.project(grid)), grid.size),
            None => test(parts, &self.project(grid), grid.size),
        }
    }

    /// The shortest distance to a feature in metres, at the scale of the feature's first point: 0
    /// where they meet, and infinite if the shape is empty.
    ///
    /// Gives `None` if the feature has no position, or its type is unknown.
    pub fn distance(&self, kind: GeometryType, geometry: &Geometry, tile: Option<TileId>) -> Option<f64> {
        if kind == GeometryType::Unknown {
            return None;
        }
        let outline = self.outline.get_or_init(|| self.in_degrees());
        distance::measure(kind.single(), geometry, Grid::of(geometry, tile), outline)
    }

    fn polygons(&self) -> impl Iterator<Item = &Vec<Path>> {
        let areas = self.figures.iter().filter(|figure| figure.kind == GeometryType::Polygon);
        areas.flat_map(|figure| &figure.members)
    }

    fn project(&self, grid: Grid) -> Outline {
        let polygons: Vec<_> = self.polygons().map(|rings| map_points(rings, |p| grid.project(p))).collect();
        polygons.iter().enumerate().flat_map(|(polygon, rings)| Side::of_polygon(polygon, rings)).collect()
    }

    fn in_degrees(&self) -> Outline {
        let mut numbered = 0;
        let sides = self.figures.iter().flat_map(|Figure { kind, members }| {
            numbered += members.len();
            distance::sides(*kind, members, numbered - members.len())
        });
        sides.collect()
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.geojson == other.geojson
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Shape({})", self.geojson)
    }
}

impl Eq for Shape {}

impl std::hash::Hash for Shape {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.figures.len().hash(state);
    }
}
