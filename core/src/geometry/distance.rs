//! The shortest distance from a feature to a shape.

use std::cell::LazyCell;

use super::edge::{Bounds, Edge, signed_area};
use super::grid::{Grid, map_points};
use super::outline::{Locator, Outline, Side};
use super::ruler::Ruler;
use super::{Geometry, GeometryType, Path, Point};

/// A feature in longitudes and latitudes: the paths of each of its members.
type Members = Vec<Vec<Path>>;

/// The edges of points, lines or polygons. Polygons are numbered from `first`.
pub(super) fn sides(kind: GeometryType, members: &[Vec<Path>], first: usize) -> Vec<Side> {
    let paths = members.iter().flatten();
    match kind {
        GeometryType::Polygon => (first..)
            .zip(members)
            .flat_map(|(polygon, rings)| Side::of_polygon(polygon, rings))
            .chain(paths.filter_map(|ring| Edge::closing(ring)).map(Side::loose))
            .collect(),
        GeometryType::LineString => paths.flat_map(|line| Edge::along(line)).map(Side::loose).collect(),
        _ => paths.flatten().map(|&point| Side::loose(Edge { from: point, to: point })).collect(),
    }
}

/// Metres from the feature to `shape`.
pub(super) fn measure(kind: GeometryType, geometry: &Geometry, grid: Grid, shape: &Outline) -> Option<f64> {
    let members = match geometry {
        Geometry::LonLat { parts } if grid.zoom.is_none() => vec![parts.clone()],
        _ => as_rendered(kind, geometry, grid),
    };
    let points = || members.iter().flatten().flatten();
    let ruler = Ruler::at(points().next()?[1]);
    if !points().flatten().all(|degrees| degrees.is_finite()) {
        return None;
    }

    let mut locator = Locator::new(shape);
    let is_covered = match kind {
        // Plain GeoJSON's winding cannot be trusted, so its rings are not grouped into polygons.
        GeometryType::Polygon if grid.zoom.is_none() => {
            members[0].chunks(1).any(|ring| locator.covers_rings(ring))
        }
        GeometryType::Polygon => members.iter().any(|rings| locator.covers_rings(rings)),
        _ => points().any(|&point| locator.covers(point)),
    };
    if is_covered {
        return Some(0.0);
    }
    let sides = sides(kind, &members, 0);
    // A sample goes first: once a near edge is known, most others are dismissed by their boxes.
    let sample = sides.iter().step_by(128).skip(1);
    let nearest = sample.chain(&sides).fold(f64::INFINITY, |best, Side { edge, .. }| {
        let bounds = edge.bounds();
        shape.least(
            best,
            |other| ruler.between_boxes(&bounds, other),
            |other| ruler.between_edges(edge, other),
        )
    });
    let encloses = kind == GeometryType::Polygon && nearest > 0.0 && covers_any(sides, points(), shape);
    Some(if encloses { 0.0 } else { nearest })
}

/// Whether the polygons with these sides and corners cover a point of `shape`.
fn covers_any<'a>(sides: Vec<Side>, corners: impl Iterator<Item = &'a Point>, shape: &Outline) -> bool {
    let (bounds, polygons) = (Bounds::of(corners), LazyCell::new(|| Outline::from_iter(sides)));
    shape.any_near(&bounds, |Side { edge, .. }| {
        bounds.surrounds(&edge.bounds()) && Locator::new(&polygons).covers(edge.from)
    })
}

/// The feature as a renderer sees it: rounded to the grid, and with all its lines joined into one.
fn as_rendered(kind: GeometryType, geometry: &Geometry, grid: Grid) -> Members {
    let parts = grid.place(kind, geometry);
    let members = if kind == GeometryType::Polygon { group_rings(parts) } else { vec![vec![parts.concat()]] };
    members.iter().map(|paths| map_points(paths, |point| grid.unproject(point))).collect()
}

/// A ring that winds as the first does begins a polygon, and the others are its holes. Among several
/// rings, those without area are dropped.
fn group_rings(rings: Vec<Path>) -> Members {
    if rings.len() == 1 {
        return vec![rings];
    }
    let (mut polygons, mut outer_winding) = (Members::new(), None);
    for (area, ring) in
        rings.into_iter().map(|ring| (signed_area(&ring), ring)).filter(|(area, _)| *area != 0.0)
    {
        let is_hole = *outer_winding.get_or_insert(area > 0.0) != (area > 0.0);
        match polygons.last_mut() {
            Some(polygon) if is_hole => polygon.push(ring),
            _ => polygons.push(vec![ring]),
        }
    }
    polygons
}
