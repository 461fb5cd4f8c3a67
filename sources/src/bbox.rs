//! The part of the world to read.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::str::FromStr;

use isogloss_core::geometry::TileId;

/// A box in degrees. It parses from `west,south,east,north`, and crosses the antimeridian if west > east.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundingBox {
    west: f64,
    south: f64,
    east: f64,
    north: f64,
}

/// Why some numbers are not a [`BoundingBox`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}; write a box as west,south,east,north in degrees, such as 2.25,48.81,2.42,48.90")]
pub struct BoundingBoxError(&'static str);

impl BoundingBox {
    /// The box with these edges.
    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Result<BoundingBox, BoundingBoxError> {
        if !(west.abs() <= 180.0 && east.abs() <= 180.0) {
            Err(BoundingBoxError("longitudes go from -180 to 180"))
        } else if !(south.abs() <= 90.0 && north.abs() <= 90.0) {
            Err(BoundingBoxError("latitudes go from -90 to 90"))
        } else if south > north {
            Err(BoundingBoxError("the south edge lies north of the north edge"))
        } else {
            Ok(BoundingBox { west, south, east, north })
        }
    }

    /// The columns and rows of the tiles that the box covers part of. Merely sharing an edge does not count.
    pub(crate) fn tile_blocks(
        self,
        z: u8,
    ) -> impl Iterator<Item = (RangeInclusive<u32>, RangeInclusive<u32>)> {
        let side = f64::from(z).exp2();
        let column = move |longitude: f64| (longitude / 360.0 + 0.5) * side;
        let row = |latitude: f64| (0.5 - latitude.to_radians().tan().asinh() / (2.0 * PI)) * side;
        let cells = move |from: f64, to: f64| {
            let first = from.floor().clamp(0.0, side - 1.0);
            first as u32..=(to.ceil() - 1.0).clamp(first, side - 1.0) as u32
        };
        let rows = cells(row(self.north), row(self.south));
        self.spans().map(move |(west, east)| (cells(column(west), column(east)), rows.clone()))
    }

    /// Whether the box covers part of a tile.
    pub fn meets_tile(self, tile: TileId) -> bool {
        self.tile_blocks(tile.z).any(|(columns, rows)| columns.contains(&tile.x) && rows.contains(&tile.y))
    }

    /// Whether the box meets the smallest box around some positions. Longitudes wrap around the world.
    pub(crate) fn meets_positions(self, parts: &[Vec<[f64; 2]>]) -> bool {
        let (mut min, mut max) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for &[x, y] in parts.iter().flatten() {
            (min, max) = ([min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]);
        }
        min[1] <= self.north
            && max[1] >= self.south
            && self.spans().any(|(west, east)| {
                // The first copy of the box, going east, that does not end before the positions begin.
                let turns = ((min[0] - east) / 360.0).ceil();
                max[0] >= west + 360.0 * turns
            })
    }

    /// The ranges of longitude, cut at the antimeridian.
    fn spans(self) -> impl Iterator<Item = (f64, f64)> {
        let crosses = self.west > self.east;
        let first = (self.west, if crosses { 180.0 } else { self.east });
        std::iter::once(first).chain(crosses.then_some((-180.0, self.east)))
    }
}

impl FromStr for BoundingBox {
    type Err = BoundingBoxError;

    fn from_str(text: &str) -> Result<BoundingBox, BoundingBoxError> {
        let numbers: Result<Vec<f64>, _> =
            text.trim_matches(['[', ']', ' ']).split(',').map(|part| part.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[west, south, east, north]) => BoundingBox::new(west, south, east, north),
            _ => Err(BoundingBoxError("expected four numbers")),
        }
    }
}
