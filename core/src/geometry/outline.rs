//! The edges of a geometry in a tree of boxes, so that a question visits only the edges near it.

use super::edge::{Bounds, Edge};
use super::{Path, Point};

/// An edge, and the number of the polygon that it encloses, if any.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub(super) edge: Edge,
    pub(super) polygon: Option<usize>,
}

impl Side {
    pub(super) fn loose(edge: Edge) -> Self {
        Self { edge, polygon: None }
    }

    pub(super) fn of_polygon(polygon: usize, rings: &[Path]) -> impl Iterator<Item = Self> {
        rings.iter().flat_map(|ring| Edge::along(ring)).map(move |edge| Self { edge, polygon: Some(polygon) })
    }
}

pub(super) struct Outline {
    sides: Vec<Side>,
    /// A binary heap: node `n` covers a run of `sides`, and nodes `2n + 1` and `2n + 2` its halves.
    boxes: Vec<Bounds>,
    /// The box of each polygon, by its number.
    polygons: Vec<Bounds>,
}

/// A run of no more sides than this is not split.
const LEAF: usize = 8;

#[derive(Clone, Copy)]
struct Node<'a> {
    index: usize,
    sides: &'a [Side],
}

impl Node<'_> {
    fn halves(self) -> Option<[Self; 2]> {
        let (left, right) = self.sides.split_at(self.sides.len() / 2);
        let child = |nth: usize, sides| Self { index: 2 * self.index + nth, sides };
        (self.sides.len() > LEAF).then(|| [child(1, left), child(2, right)])
    }
}

impl FromIterator<Side> for Outline {
    fn from_iter<I: IntoIterator<Item = Side>>(sides: I) -> Self {
        let (mut sides, mut boxes) = (Vec::from_iter(sides), Vec::new());
        arrange(&mut sides, 0, &mut boxes);
        let count = sides.iter().filter_map(|side| side.polygon).max().map_or(0, |last| last + 1);
        let mut polygons = vec![Bounds::EMPTY; count];
        for side in &sides {
            if let Some(polygon) = side.polygon {
                polygons[polygon] = polygons[polygon].with([&side.edge.from, &side.edge.to]);
            }
        }
        Self { sides, boxes, polygons }
    }
}

/// Sorts `sides` into halves across their longer axis, again and again, and records each run's box.
fn arrange(sides: &mut [Side], index: usize, boxes: &mut Vec<Bounds>) {
    let bounds = Bounds::of(sides.iter().flat_map(|side| [&side.edge.from, &side.edge.to]));
    boxes.resize(boxes.len().max(index + 1), bounds);
    boxes[index] = bounds;
    if sides.len() > LEAF {
        let (axis, half) = (usize::from(bounds.height() > bounds.width()), sides.len() / 2);
        let middle = |side: &Side| side.edge.from[axis] + side.edge.to[axis];
        sides.select_nth_unstable_by(half, |a, b| middle(a).total_cmp(&middle(b)));
        let (left, right) = sides.split_at_mut(half);
        arrange(left, 2 * index + 1, boxes);
        arrange(right, 2 * index + 2, boxes);
    }
}

impl Outline {
    pub(super) fn bounds(&self) -> &Bounds {
        &self.boxes[0]
    }

    /// Whether any side passes `test`. Sides whose box does not meet `area` may be left untested.
    pub(super) fn any_near(&self, area: &Bounds, mut test: impl FnMut(&Side) -> bool) -> bool {
        self.search(self.root(), area, &mut test)
    }

    /// The least `measure` of any edge, if it is below `best`. `floor` gives a lower bound for a box.
    pub(super) fn least(
        &self,
        best: f64,
        floor: impl Fn(&Bounds) -> f64,
        measure: impl Fn(&Edge) -> f64,
    ) -> f64 {
        if floor(self.bounds()) < best { self.descend(self.root(), best, &floor, &measure) } else { best }
    }

    fn root(&self) -> Node<'_> {
        Node { index: 0, sides: &self.sides }
    }

    fn search(&self, node: Node<'_>, area: &Bounds, test: &mut impl FnMut(&Side) -> bool) -> bool {
        self.boxes[node.index].meets(area)
            && match node.halves() {
                Some(halves) => halves.into_iter().any(|half| self.search(half, area, test)),
                None => node.sides.iter().any(test),
            }
    }

    fn descend(
        &self,
        node: Node<'_>,
        best: f64,
        floor: &impl Fn(&Bounds) -> f64,
        measure: &impl Fn(&Edge) -> f64,
    ) -> f64 {
        let Some(halves) = node.halves() else {
            return node.sides.iter().map(|side| measure(&side.edge)).fold(best, f64::min);
        };
        let [a, b] = halves.map(|half| (floor(&self.boxes[half.index]), half));
        let nearer_first = if a.0 <= b.0 { [a, b] } else { [b, a] };
        nearer_first.into_iter().fold(best, |best, (at_least, half)| {
            if at_least < best { self.descend(half, best, floor, measure) } else { best }
        })
    }
}

/// Where a point lies relative to one polygon that it is not outside of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Containment {
    Boundary,
    Inside,
}

/// Finds the polygons around a point, by counting the sides of each that a ray from it meets.
pub(super) struct Locator<'a> {
    outline: &'a Outline,
    /// Kept from one point to the next, to save allocating it.
    hits: Vec<(usize, Containment)>,
}

impl<'a> Locator<'a> {
    pub(super) fn new(outline: &'a Outline) -> Self {
        Self { outline, hits: Vec::new() }
    }

    /// The polygons that hold the point, in ascending order.
    fn locate(&mut self, point: Point) -> impl Iterator<Item = (usize, Containment)> {
        self.hits.clear();
        self.outline.any_near(&Bounds { min: point, max: [f64::INFINITY, point[1]] }, |side| {
            match side.polygon {
                Some(polygon) if side.edge.touches(point) => self.hits.push((polygon, Containment::Boundary)),
                Some(polygon) if side.edge.passes_east_of(point) => {
                    self.hits.push((polygon, Containment::Inside))
                }
                _ => {}
            }
            false
        });
        self.hits.sort_unstable();
        let by_polygon = self.hits.chunk_by(|a, b| a.0 == b.0);
        by_polygon
            .filter(|hits| hits[0].1 == Containment::Boundary || hits.len() % 2 == 1)
            .map(|hits| hits[0])
    }

    /// Whether the point is inside a polygon or on its boundary.
    pub(super) fn covers(&mut self, point: Point) -> bool {
        !self.outline.polygons.is_empty() && self.locate(point).next().is_some()
    }

    /// Whether a polygon that is large enough to hold the rings covers one of their corners.
    pub(super) fn covers_rings(&mut self, rings: &[Path]) -> bool {
        let mut corners = rings.iter().flatten();
        let (bounds, polygons) = (Bounds::of(corners.clone()), &self.outline.polygons);
        !polygons.is_empty()
            && self.outline.bounds().surrounds(&bounds)
            && corners.any(|&corner| self.locate(corner).any(|(n, _)| polygons[n].surrounds(&bounds)))
    }

    /// The polygons that have the point strictly inside, in ascending order.
    pub(super) fn around(&mut self, point: Point) -> impl Iterator<Item = usize> {
        self.locate(point)
            .filter(|&(_, containment)| containment == Containment::Inside)
            .map(|(polygon, _)| polygon)
    }
}
