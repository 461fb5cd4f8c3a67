//! PMTiles numbers its tiles level by level, each along a Hilbert curve.

use isogloss_core::geometry::TileId;

use crate::tile::MAX_LEVEL;

/// The number of a level's first tile, which is how many tiles the levels above it have.
pub(super) fn first_of(level: u8) -> u64 {
    (((1u128 << (2 * level.min(MAX_LEVEL + 1))) - 1) / 3) as u64
}

/// The tile that has this number, which must be below `first_of(MAX_LEVEL + 1)`.
pub(super) fn tile(number: u64) -> TileId {
    let z = ((3 * u128::from(number) + 1).ilog2() / 2) as u8;
    let (step, mut x, mut y) = (number - first_of(z), 0, 0);
    for order in 0..z {
        let side = 1u32 << order;
        (x, y) = match (step >> (2 * order)) & 3 {
            0 => (y, x),
            1 => (x, y + side),
            2 => (x + side, y + side),
            _ => (2 * side - 1 - y, side - 1 - x),
        };
    }
    TileId { z, x, y }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_those_of_the_specification() {
        let known = [(0, "0/0/0"), (1, "1/0/0"), (2, "1/0/1"), (3, "1/1/1"), (4, "1/1/0"), (5, "2/0/0")];
        for (number, address) in known.into_iter().chain([(19_078_479, "12/3423/1763")]) {
            assert_eq!(tile(number).to_string(), address);
        }
        assert_eq!(tile(first_of(32) - 1).to_string(), "31/2147483647/0");
    }
}
