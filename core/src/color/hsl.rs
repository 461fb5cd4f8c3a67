//! Hue, saturation and lightness. Hue is in degrees; the other two run from 0 to 1.

use super::within_turn;

/// The conversion of CSS Color 4.
pub(super) fn to_rgb(hue: f64, saturation: f64, lightness: f64) -> [f64; 3] {
    let hours = within_turn(hue) / 30.0;
    let reach = saturation * lightness.min(1.0 - lightness);
    [0.0, 8.0, 4.0].map(|offset| {
        let hour = (offset + hours) % 12.0;
        lightness - reach * (hour - 3.0).min(9.0 - hour).clamp(-1.0, 1.0)
    })
}

/// The conversion of CSS Color 3. It equals [`to_rgb`] but for the last bit, which decides how a
/// channel is rounded to a byte.
pub(super) fn to_rgb_css3(hue: f64, saturation: f64, lightness: f64) -> [f64; 3] {
    let turns = (hue % 360.0 + 360.0) % 360.0 / 360.0;
    let high = if lightness <= 0.5 {
        lightness * (saturation + 1.0)
    } else {
        lightness + saturation - lightness * saturation
    };
    let low = lightness * 2.0 - high;
    [1.0 / 3.0, 0.0, -1.0 / 3.0].map(|offset| {
        let at = match turns + offset {
            at if at < 0.0 => at + 1.0,
            at if at > 1.0 => at - 1.0,
            at => at,
        };
        match at {
            _ if at * 6.0 < 1.0 => low + (high - low) * at * 6.0,
            _ if at * 2.0 < 1.0 => high,
            _ if at * 3.0 < 2.0 => low + (high - low) * (2.0 / 3.0 - at) * 6.0,
            _ => low,
        }
    })
}

pub(super) fn from_rgb([r, g, b]: [f64; 3]) -> [f64; 3] {
    let (low, high) = (r.min(g).min(b), r.max(g).max(b));
    let (lightness, range) = ((low + high) / 2.0, high - low);
    if range == 0.0 {
        return [0.0, 0.0, lightness];
    }
    let sixths = if high == r {
        (g - b) / range
    } else if high == g {
        (b - r) / range + 2.0
    } else {
        (r - g) / range + 4.0
    };
    let full_range = if lightness <= 0.5 { high + low } else { 2.0 - high - low };
    [within_turn(sixths * 60.0), range / full_range, lightness]
}
