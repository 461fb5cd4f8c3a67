//! Straight edges and bounding boxes in the plane.

use std::array::from_fn;

use super::Point;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) min: Point,
    pub(super) max: Point,
}

impl Bounds {
    pub(super) const EMPTY: Self = Self { min: [f64::INFINITY; 2], max: [f64::NEG_INFINITY; 2] };

    pub(super) fn of<'a>(points: impl IntoIterator<Item = &'a Point>) -> Self {
        Self::EMPTY.with(points)
    }

    pub(super) fn with<'a>(self, points: impl IntoIterator<Item = &'a Point>) -> Self {
        points.into_iter().fold(self, |Self { min, max }, point| Self {
            min: from_fn(|axis| min[axis].min(point[axis])),
            max: from_fn(|axis| max[axis].max(point[axis])),
        })
    }

    pub(super) fn width(&self) -> f64 {
        self.max[0] - self.min[0]
    }

    pub(super) fn height(&self) -> f64 {
        self.max[1] - self.min[1]
    }

    /// The space between the two boxes along an axis, which is negative where they overlap.
    pub(super) fn gap(&self, other: &Self, axis: usize) -> f64 {
        (self.min[axis] - other.max[axis]).max(other.min[axis] - self.max[axis])
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub(super) fn surrounds(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] < other.min[axis] && other.max[axis] < self.max[axis])
    }
}

/// A straight line between two points. A lone point is an edge from itself to itself.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) from: Point,
    pub(super) to: Point,
}

impl Edge {
    /// The edges from each point of a path to the next.
    pub(super) fn along(path: &[Point]) -> impl Iterator<Item = Self> {
        let lone = if let [point] = *path { Some(Self { from: point, to: point }) } else { None };
        path.array_windows().map(|&[from, to]| Self { from, to }).chain(lone)
    }

    /// The edge that a ring lacks if it does not end where it began.
    pub(super) fn closing(ring: &[Point]) -> Option<Self> {
        Some(Self { from: *ring.last()?, to: *ring.first()? }).filter(|edge| !edge.is_point())
    }

    pub(super) fn is_point(&self) -> bool {
        self.from == self.to
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::of([&self.from, &self.to])
    }

    pub(super) fn touches(&self, point: Point) -> bool {
        let (a, b) = (offset(self.from, point), offset(self.to, point));
        cross(a, b) == 0.0 && (0..2).all(|axis| a[axis] * b[axis] <= 0.0)
    }

    /// Whether a ray going east from the point meets this edge. Only one of the edge's ends counts,
    /// so that a ray through a corner is not counted twice.
    pub(super) fn passes_east_of(&self, [x, y]: Point) -> bool {
        let [run, rise] = offset(self.from, self.to);
        (self.from[1] > y) != (self.to[1] > y) && x < run * (y - self.from[1]) / rise + self.from[0]
    }

    /// Whether each edge goes from one side of the other to its other side. Touching is not crossing.
    pub(super) fn crosses(&self, other: &Self) -> bool {
        self.separates(other) && other.separates(self)
    }

    fn separates(&self, other: &Self) -> bool {
        let direction = offset(self.from, self.to);
        let [a, b] = [other.from, other.to].map(|end| cross(offset(self.from, end), direction));
        (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
    }
}

/// Twice the area of a ring, with a sign that tells which way it winds.
pub(super) fn signed_area(ring: &[Point]) -> f64 {
    Edge::along(ring).map(|edge| cross(offset(ring[0], edge.from), offset(ring[0], edge.to))).sum()
}

fn offset(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1]]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}
