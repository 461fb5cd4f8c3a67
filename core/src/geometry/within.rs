//! Whether points and lines lie strictly inside polygons.

use super::edge::{Bounds, Edge};
use super::outline::{Locator, Outline};
use super::{Path, Point};

/// Each point must be inside one of the polygons. `world` is the width of the world.
pub(super) fn points(mut parts: Vec<Path>, polygons: &Outline, world: f64) -> bool {
    bring_near(&mut parts, polygons.bounds(), world);
    let mut locator = Locator::new(polygons);
    polygons.bounds().surrounds(&Bounds::of(parts.iter().flatten()))
        && parts.iter().flatten().all(|&point| locator.around(point).next().is_some())
}

/// Each line must be wholly inside one of the polygons.
pub(super) fn lines(mut parts: Vec<Path>, polygons: &Outline, world: f64) -> bool {
    // Lines that span more than half the world are taken to mean it.
    if Bounds::of(parts.iter().flatten()).width() <= world / 2.0 {
        bring_near(&mut parts, polygons.bounds(), world);
    }
    polygons.bounds().surrounds(&Bounds::of(parts.iter().flatten()))
        && parts.iter().all(|part| line(part, polygons))
}

fn line(line: &[Point], polygons: &Outline) -> bool {
    let Some((&first, rest)) = line.split_first() else { return true };
    let mut locator = Locator::new(polygons);
    let mut candidates: Vec<usize> = locator.around(first).collect();
    let mut around = Vec::new();
    for (&point, edge) in rest.iter().zip(Edge::along(line)) {
        around.clear();
        around.extend(locator.around(point));
        candidates.retain(|polygon| around.binary_search(polygon).is_ok());
        let none_left = polygons.any_near(&edge.bounds(), |side| {
            if side.edge.crosses(&edge) {
                candidates.retain(|&polygon| Some(polygon) != side.polygon);
            }
            candidates.is_empty()
        });
        if none_left || candidates.is_empty() {
            return false;
        }
    }
    !candidates.is_empty()
}

/// Moves each point that lies east or west of `target` once round the world, if it is more than half
/// a world from the target's far side.
fn bring_near(parts: &mut [Path], target: &Bounds, world: f64) {
    let (west, east) = (target.min[0], target.max[0]);
    for [x, _] in parts.iter_mut().flatten() {
        if *x > east && *x - west > world / 2.0 {
            *x -= world;
        } else if *x < west && east - *x > world / 2.0 {
            *x += world;
        }
    }
}
