//! Distances in metres, on a plane that matches the WGS 84 ellipsoid at one latitude.

use super::Point;
use super::edge::{Bounds, Edge};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

pub(super) struct Ruler {
    /// Metres in a degree of longitude and of latitude.
    scale: [f64; 2],
}

impl Ruler {
    pub(super) fn at(latitude: f64) -> Self {
        let cos = libm::cos(latitude.to_radians());
        let stretch = 1.0 / (1.0 - ECCENTRICITY_SQUARED * (1.0 - cos * cos));
        // A degree at the radius of curvature of the prime vertical.
        let degree = EQUATORIAL_RADIUS.to_radians() * stretch.sqrt();
        Self { scale: [degree * cos, degree * stretch * (1.0 - ECCENTRICITY_SQUARED)] }
    }

    pub(super) fn between_edges(&self, a: &Edge, b: &Edge) -> f64 {
        let ends_to = |ends: &Edge, edge| self.to_edge(ends.from, edge).min(self.to_edge(ends.to, edge));
        match (a.is_point(), b.is_point()) {
            (true, _) => self.to_edge(a.from, b),
            (_, true) => self.to_edge(b.from, a),
            _ if a.crosses(b) => 0.0,
            _ => ends_to(a, b).min(ends_to(b, a)),
        }
    }

    /// No edge in one box is nearer than this to an edge in the other.
    pub(super) fn between_boxes(&self, a: &Bounds, b: &Bounds) -> f64 {
        // So wide a box may hold an edge that leaves it, going the short way round the world.
        let east_west = if a.width() > 180.0 || b.width() > 180.0 {
            0.0
        } else {
            let gap = a.gap(b, 0).max(0.0);
            let gap = if gap < 360.0 { gap } else { gap % 360.0 };
            gap.min(360.0 - gap - a.width() - b.width()).max(0.0)
        };
        length([east_west * self.scale[0], a.gap(b, 1).max(0.0) * self.scale[1]])
    }

    fn to_edge(&self, point: Point, edge: &Edge) -> f64 {
        let along = self.offset(edge.from, edge.to);
        let share = dot(self.offset(edge.from, point), along) / dot(along, along);
        let nearest = if share > 1.0 {
            edge.to
        } else if share > 0.0 {
            std::array::from_fn(|axis| edge.from[axis] + along[axis] / self.scale[axis] * share)
        } else {
            edge.from
        };
        length(self.offset(nearest, point))
    }

    /// Metres east and north, the short way round the world.
    fn offset(&self, from: Point, to: Point) -> [f64; 2] {
        let mut east = to[0] - from[0];
        if east.abs() > 180.0 {
            east -= (((east.abs() - 180.0) / 360.0).ceil() * 360.0).copysign(east);
        }
        [east * self.scale[0], (to[1] - from[1]) * self.scale[1]]
    }
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn length(vector: [f64; 2]) -> f64 {
    dot(vector, vector).sqrt()
}
