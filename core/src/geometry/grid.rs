//! Web Mercator, and the grid of 8192 steps a tile on which renderers keep their geometry.

use std::f64::consts::{FRAC_PI_4, PI};

use super::{Geometry, GeometryType, Path, Point, TileId};
use crate::number::round_half_up;

const TILE_SIZE: f64 = 8192.0;

/// The world as a square, with its origin in the north-west.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The zoom whose steps coordinates are rounded to. Without one they are exact.
    pub(super) zoom: Option<u8>,
    /// The length of the world's side.
    pub(super) size: f64,
}

impl Grid {
    /// The grid that `geometry` is judged on.
    pub(super) fn of(geometry: &Geometry, tile: Option<TileId>) -> Self {
        let zoom = match geometry {
            Geometry::Tile { tile, .. } => Some(tile.z),
            Geometry::LonLat { .. } => tile.map(|tile| tile.z),
        };
        Self { zoom, size: libm::ldexp(TILE_SIZE, zoom.unwrap_or(0).into()) }
    }

    pub(super) fn project(self, [longitude, latitude]: Point) -> Point {
        // The projection sends the poles to infinity. Renderers let it, and misjudge shapes that reach one.
        const NEAR_POLE: f64 = 90.0 - 1e-9;
        let latitude = if self.zoom.is_some() { latitude } else { latitude.clamp(-NEAR_POLE, NEAR_POLE) };
        let northing = libm::log(libm::tan(FRAC_PI_4 + latitude * PI / 360.0)).to_degrees();
        let exact = [180.0 + longitude, 180.0 - northing].map(|degrees| degrees / 360.0 * self.size);
        if self.zoom.is_some() { exact.map(round_half_up) } else { exact }
    }

    pub(super) fn unproject(self, point: Point) -> Point {
        let [x, y] = point.map(|steps| steps / self.size * 360.0);
        [x - 180.0, 360.0 / PI * libm::atan(libm::exp((180.0 - y) * PI / 180.0)) - 90.0]
    }

    /// The parts of `geometry` on this grid.
    pub(super) fn place(self, kind: GeometryType, geometry: &Geometry) -> Vec<Path> {
        match geometry {
            Geometry::LonLat { parts } => map_points(parts, |point| self.project(point)),
            Geometry::Tile { tile, extent, parts } => {
                let scale = TILE_SIZE / f64::from(*extent);
                // Renderers have 15 bits for a coordinate.
                let place = |local: f64, tile: u32| {
                    round_half_up(local * scale).clamp(-16384.0, 16383.0) + f64::from(tile) * TILE_SIZE
                };
                let mut parts = map_points(parts, |[x, y]| [place(x, tile.x), place(y, tile.y)]);
                if kind == GeometryType::Polygon {
                    parts
                        .iter_mut()
                        .filter(|ring| ring.first() != ring.last())
                        .for_each(|ring| ring.push(ring[0]));
                }
                parts
            }
        }
    }
}

pub(super) fn map_points(paths: &[Path], map: impl Fn(Point) -> Point) -> Vec<Path> {
    paths.iter().map(|path| path.iter().copied().map(&map).collect()).collect()
}
