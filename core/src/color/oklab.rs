//! Oklab and Display P3, by way of CIE XYZ. The matrices are those of CSS Color 4.

use super::{Matrix, SRGB_KNEE, from_linear, from_polar, to_linear, transform};

const SRGB_TO_XYZ: Matrix = [
    [506752.0 / 1228815.0, 87881.0 / 245763.0, 12673.0 / 70218.0],
    [87098.0 / 409605.0, 175762.0 / 245763.0, 12673.0 / 175545.0],
    [7918.0 / 409605.0, 87881.0 / 737289.0, 1001167.0 / 1053270.0],
];
const XYZ_TO_SRGB: Matrix = [
    [12831.0 / 3959.0, -329.0 / 214.0, -1974.0 / 3959.0],
    [-851781.0 / 878810.0, 1648619.0 / 878810.0, 36519.0 / 878810.0],
    [705.0 / 12673.0, -2585.0 / 12673.0, 705.0 / 667.0],
];
const P3_TO_XYZ: Matrix = [
    [608311.0 / 1250200.0, 189793.0 / 714400.0, 198249.0 / 1000160.0],
    [35783.0 / 156275.0, 247089.0 / 357200.0, 198249.0 / 2500400.0],
    [0.0, 32229.0 / 714400.0, 5220557.0 / 5000800.0],
];
const XYZ_TO_CONES: Matrix = [
    [0.819022437996703, 0.3619062600528904, -0.1288737815209879],
    [0.0329836539323885, 0.9292868615863434, 0.0361446663506424],
    [0.0481771893596242, 0.2642395317527308, 0.6335478284694309],
];
const CONES_TO_XYZ: Matrix = [
    [1.2268798758459243, -0.5578149944602171, 0.2813910456659647],
    [-0.0405757452148008, 1.112286803280317, -0.0717110580655164],
    [-0.0763729366746601, -0.4214933324022432, 1.5869240198367816],
];
const CONES_TO_OKLAB: Matrix = [
    [0.210454268309314, 0.7936177747023054, -0.0040720430116193],
    [1.9779985324311684, -2.42859224204858, 0.450593709617411],
    [0.0259040424655478, 0.7827717124575296, -0.8086757549230774],
];
const OKLAB_TO_CONES: Matrix = [
    [1.0, 0.3963377773761749, 0.2158037573099136],
    [1.0, -0.1055613458156586, -0.0638541728258133],
    [1.0, -0.0894841775298119, -1.2914855480194092],
];

/// Components are held to this, so that cubing them cannot overflow.
const LIMIT: f64 = 1e6;

pub(super) fn of_rgb(rgb: [f64; 3]) -> [f64; 3] {
    let cones = transform(&XYZ_TO_CONES, transform(&SRGB_TO_XYZ, rgb.map(to_linear)));
    transform(&CONES_TO_OKLAB, cones.map(crate::number::cbrt))
}

/// Goes by the polar form, where chroma can be limited without turning the hue.
pub(super) fn to_rgb([lightness, a, b]: [f64; 3]) -> [f64; 3] {
    polar_to_rgb([lightness, scaled_hypot(a, b), libm::atan2(b, a).to_degrees()])
}

pub(super) fn polar_to_rgb([lightness, chroma, hue]: [f64; 3]) -> [f64; 3] {
    let (a, b) = from_polar(chroma.min(LIMIT), hue);
    let cones = transform(&OKLAB_TO_CONES, [lightness, a, b]).map(|root| root * root * root);
    xyz_to_rgb(transform(&CONES_TO_XYZ, cones))
}

pub(super) fn display_p3_to_rgb(p3: [f64; 3]) -> [f64; 3] {
    xyz_to_rgb(transform(&P3_TO_XYZ, p3.map(|channel| to_linear(channel.clamp(-LIMIT, LIMIT)))))
}

fn xyz_to_rgb(xyz: [f64; 3]) -> [f64; 3] {
    transform(&XYZ_TO_SRGB, xyz).map(|light| from_linear(light, SRGB_KNEE))
}

/// `Math.hypot`, which rounds differently from the C function.
fn scaled_hypot(a: f64, b: f64) -> f64 {
    let scale = a.abs().max(b.abs());
    if scale == 0.0 { 0.0 } else { ((a / scale).powi(2) + (b / scale).powi(2)).sqrt() * scale }
}
