//! Interpolation between two colours.

use std::array::from_fn;

use super::{Color, from_polar, lab, oklab, round_half_up, to_polar};

/// The space in which two colours are blended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Straight sRGB channels.
    Rgb,
    /// CIELAB (D50) of the straight channels.
    Lab,
    /// The polar form of [`Lab`](Self::Lab), the short way round. A grey takes the other colour's hue.
    Hcl,
    /// Oklab, weighted by alpha as in CSS Color 4.
    Oklab,
    /// The polar form of [`Oklab`](Self::Oklab), the short way round.
    Oklch,
    /// sRGB channels multiplied by alpha.
    PremultipliedRgb,
    /// CIELAB (D65) of the premultiplied channels divided by 255. Colours so dark are linear in CIELAB,
    /// so this is very nearly [`PremultipliedRgb`](Self::PremultipliedRgb). The result is not clipped.
    PremultipliedLab,
    /// The polar form of [`PremultipliedLab`](Self::PremultipliedLab), the short way round. Greys get
    /// no special treatment.
    PremultipliedHcl,
}

impl Color {
    /// The colour at `t` on the way from this one (at 0) to `to` (at 1).
    #[must_use]
    pub fn blend(self, to: Color, t: f64, space: ColorSpace) -> Color {
        let alpha = advance(self.alpha, to.alpha, t);
        let straight =
            |mix: &dyn Fn(Ends) -> [f64; 3]| Color::straight(mix([self.unclipped(), to.unclipped()]), alpha);
        let premultiplied = |mix: fn(Ends, f64) -> [f64; 3]| {
            let [r, g, b] = mix([self.multiplied(), to.multiplied()], t);
            Color::from_premultiplied(r, g, b, weigh(self.alpha, to.alpha, t))
        };
        let by_alpha = |from: f64, end: f64| {
            advance(from * self.alpha, end * to.alpha, t) / if alpha == 0.0 { 1.0 } else { alpha }
        };
        match space {
            ColorSpace::Rgb => straight(&|ends| each(ends, |from, to| advance(from, to, t))),
            ColorSpace::Lab => straight(&|ends| in_lab(ends, t)),
            ColorSpace::Hcl => straight(&|ends| in_hcl(ends, t)),
            ColorSpace::Oklab => straight(&|ends| oklab::to_rgb(each(ends.map(oklab::of_rgb), by_alpha))),
            ColorSpace::Oklch => straight(&|ends| in_oklch(ends, t, by_alpha)),
            ColorSpace::PremultipliedRgb => premultiplied(|ends, t| each(ends, |a, b| weigh(a, b, t))),
            ColorSpace::PremultipliedLab => premultiplied(in_premultiplied_lab),
            ColorSpace::PremultipliedHcl => premultiplied(in_premultiplied_hcl),
        }
    }
}

/// The components of the two colours.
type Ends = [[f64; 3]; 2];

fn each([from, to]: Ends, mix: impl Fn(f64, f64) -> f64) -> [f64; 3] {
    from_fn(|i| mix(from[i], to[i]))
}

fn advance(from: f64, to: f64, t: f64) -> f64 {
    from + t * (to - from)
}

/// Equals [`advance`] but for rounding.
fn weigh(from: f64, to: f64, t: f64) -> f64 {
    from * (1.0 - t) + to * t
}

fn advance_hue(from: f64, to: f64, t: f64) -> f64 {
    let turn = match to - from {
        turn if turn.abs() > 180.0 => turn - 360.0_f64.copysign(turn),
        turn => turn,
    };
    from + t * turn
}

fn polar([lightness, a, b]: [f64; 3]) -> (f64, f64, f64) {
    let (chroma, hue) = to_polar(a, b);
    (lightness, chroma, hue)
}

fn cartesian(lightness: f64, chroma: f64, hue: f64) -> [f64; 3] {
    let (a, b) = from_polar(chroma, hue);
    [lightness, a, b]
}

fn in_lab(ends: Ends, t: f64) -> [f64; 3] {
    lab::D50.to_rgb(each(ends.map(|rgb| lab::D50.of_rgb(rgb)), |from, to| advance(from, to, t)))
}

fn in_hcl(ends: Ends, t: f64) -> [f64; 3] {
    let [(l0, c0, h0), (l1, c1, h1)] = ends.map(|rgb| polar(lab::D50.of_rgb(rgb)));
    let has_hue = |chroma: f64| round_half_up(chroma * 1e4) > 0.0;
    let between = advance(c0, c1, t);
    // Towards black, a colour darkens without fading.
    let towards_grey = |chroma, grey: f64| if grey == 0.0 || grey == 1.0 { chroma } else { between };
    let (chroma, hue) = match (has_hue(c0), has_hue(c1)) {
        (true, true) => (between, advance_hue(h0, h1, t)),
        (true, false) => (towards_grey(c0, l1), h0),
        (false, true) => (towards_grey(c1, l0), h1),
        (false, false) => (between, 0.0),
    };
    lab::D50.to_rgb(cartesian(advance(l0, l1, t), chroma, hue))
}

fn in_oklch(ends: Ends, t: f64, by_alpha: impl Fn(f64, f64) -> f64) -> [f64; 3] {
    /// CSS Color 4 calls the hue powerless at or below this chroma.
    const GREY: f64 = 0.000_004;
    let [(l0, c0, h0), (l1, c1, h1)] = ends.map(|rgb| match polar(oklab::of_rgb(rgb)) {
        (lightness, chroma, _) if chroma <= GREY => (lightness, 0.0, None),
        (lightness, chroma, hue) => (lightness, chroma, Some(hue)),
    });
    let hue = match (h0, h1) {
        (Some(from), Some(to)) if to - from > 180.0 => advance(from + 360.0, to, t),
        (Some(from), Some(to)) if from - to > 180.0 => advance(from, to + 360.0, t),
        (Some(from), Some(to)) => advance(from, to, t),
        _ => h0.or(h1).unwrap_or(0.0),
    };
    oklab::polar_to_rgb([by_alpha(l0, l1), by_alpha(c0, c1), hue])
}

/// Reads channels of 0..1 as if they ran to 255, which puts every colour on CIELAB's linear foot.
fn to_dim_lab(rgb: [f64; 3]) -> [f64; 3] {
    lab::D65.of_rgb(rgb.map(|channel| channel / 255.0))
}

fn from_dim_lab(lab: [f64; 3]) -> [f64; 3] {
    lab::D65.to_rgb(lab).map(|channel| channel * 255.0)
}

fn in_premultiplied_lab(ends: Ends, t: f64) -> [f64; 3] {
    from_dim_lab(each(ends.map(to_dim_lab), |from, to| weigh(from, to, t)))
}

fn in_premultiplied_hcl(ends: Ends, t: f64) -> [f64; 3] {
    let [(l0, c0, h0), (l1, c1, h1)] = ends.map(|rgb| polar(to_dim_lab(rgb)));
    from_dim_lab(cartesian(weigh(l0, l1, t), weigh(c0, c1, t), advance_hue(h0, h1, t)))
}
