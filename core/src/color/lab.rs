//! CIELAB, under either of the two white points in use.

use super::{Matrix, SRGB_KNEE, from_linear, to_linear, transform};
use crate::number;

/// One way to convert between sRGB and CIELAB.
pub(super) struct Lab {
    white: [f64; 3],
    rgb_to_xyz: Matrix,
    xyz_to_rgb: Matrix,
    /// Whether greys are put exactly on the axis. The matrices' seven digits leave them just off it.
    exact_greys: bool,
    srgb_knee: f64,
}

/// Adapted to D50, as in CSS.
pub(super) const D50: Lab = Lab {
    white: [0.96422, 1.0, 0.82521],
    rgb_to_xyz: [
        [0.4360747, 0.3850649, 0.1430804],
        [0.2225045, 0.7168786, 0.0606169],
        [0.0139322, 0.0971045, 0.7141733],
    ],
    xyz_to_rgb: [
        [3.1338561, -1.6168667, -0.4906146],
        [-0.9787684, 1.9161415, 0.0334540],
        [0.0719453, -0.2289914, 1.4052427],
    ],
    exact_greys: true,
    srgb_knee: 0.00304,
};

/// Under sRGB's own white.
pub(super) const D65: Lab = Lab {
    white: [0.95047, 1.0, 1.08883],
    rgb_to_xyz: [
        [0.4124564, 0.3575761, 0.1804375],
        [0.2126729, 0.7151522, 0.0721750],
        [0.0193339, 0.1191920, 0.9503041],
    ],
    xyz_to_rgb: [
        [3.2404542, -1.5371385, -0.4985314],
        [-0.9692660, 1.8760108, 0.0415560],
        [0.0556434, -0.2040259, 1.0572252],
    ],
    exact_greys: false,
    srgb_knee: SRGB_KNEE,
};

/// CIELAB's cube root gives way to a straight line below this value.
const KNEE: f64 = 6.0 / 29.0;
const RUN: f64 = 3.0 * KNEE * KNEE;
const OFFSET: f64 = 4.0 / 29.0;

impl Lab {
    pub(super) fn of_rgb(&self, rgb: [f64; 3]) -> [f64; 3] {
        let linear @ [r, g, b] = rgb.map(to_linear);
        let xyz = transform(&self.rgb_to_xyz, linear);
        let [x, y, z] = std::array::from_fn(|axis| compress(xyz[axis] / self.white[axis]));
        let lightness = 116.0 * y - 16.0;
        if self.exact_greys && r == g && g == b {
            [lightness, 0.0, 0.0]
        } else {
            [lightness, 500.0 * (x - y), 200.0 * (y - z)]
        }
    }

    pub(super) fn to_rgb(&self, [lightness, a, b]: [f64; 3]) -> [f64; 3] {
        let y = (lightness + 16.0) / 116.0;
        let compressed = [y + a / 500.0, y, y - b / 200.0];
        let xyz = std::array::from_fn(|axis| self.white[axis] * expand(compressed[axis]));
        transform(&self.xyz_to_rgb, xyz).map(|light| from_linear(light, self.srgb_knee))
    }
}

fn compress(value: f64) -> f64 {
    if value > KNEE * KNEE * KNEE { number::power(value, 1.0 / 3.0) } else { value / RUN + OFFSET }
}

fn expand(value: f64) -> f64 {
    if value > KNEE { value * value * value } else { RUN * (value - OFFSET) }
}
