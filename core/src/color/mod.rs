//! Colours: reading them from CSS text, blending them, and printing them.
//!
//! The order of floating-point operations is deliberate throughout. A channel that lands on a half
//! is printed one higher or lower depending on its last bit.

mod blend;
mod css3;
mod css4;
mod hsl;
mod lab;

mod oklab;
mod parse;
#[cfg(test)]
mod tests;

use std::fmt;

pub use blend::ColorSpace;
pub use parse::{ColorSyntax, ParseColorError};

use crate::number::{self, round_half_up};

/// A colour in sRGB, with alpha.
///
/// It remembers more than it shows: a fully transparent colour keeps its channels, and a colour
/// outside sRGB keeps its unclipped ones, since both matter when it is blended. Two colours are
/// equal if they look the same and blend the same.
#[derive(Clone, Copy, Debug)]
pub struct Color {
    channels: [f64; 3],
    alpha: f64,
    form: Form,
}

/// How the channels were given. Converting between the forms rounds, so one form cannot stand for all.
#[derive(Clone, Copy, Debug)]
// The compiler stores a `Value`'s variant in this field's spare values. Were it one byte among padding, the processor
// would stall on every copy of a value.
#[repr(u64)]
enum Form {
    /// Independent of alpha, and clipped to 0..1 when shown.
    Straight,
    /// The same, but read back as given, where `Straight` goes through the premultiplied channels as MapLibre does.
    Verbatim,
    /// Multiplied by alpha, and never clipped.
    Premultiplied,
}

impl Color {
    /// Fully transparent black.
    pub const TRANSPARENT: Self = Self::new(0.0, 0.0, 0.0, 0.0);

    /// A colour from straight channels and alpha, each from 0 to 1.
    pub const fn new(r: f64, g: f64, b: f64, a: f64) -> Self {
        Self { channels: [r, g, b], alpha: a, form: Form::Straight }
    }

    /// A colour from channels that are already multiplied by alpha. They are never clipped.
    pub const fn from_premultiplied(r: f64, g: f64, b: f64, a: f64) -> Self {
        Self { channels: [r, g, b], alpha: a, form: Form::Premultiplied }
    }

    /// A colour from hue in degrees, saturation and lightness from 0 to 100, and alpha from 0 to 1.
    pub fn from_hsla(h: f64, s: f64, l: f64, a: f64) -> Self {
        Self::straight(hsl::to_rgb(h, s / 100.0, l / 100.0), a)
    }

    /// Straight red, green, blue and alpha, from 0 to 1.
    pub fn rgba(self) -> [f64; 4] {
        self.with_alpha(match self.form {
            Form::Straight if self.alpha == 0.0 => self.clipped(),
            Form::Verbatim => self.clipped(),
            Form::Premultiplied if self.alpha == 0.0 => [0.0; 3],
            _ => self.multiplied().map(|channel| channel / self.alpha),
        })
    }

    /// Straight red, green and blue from 0 to 255, unrounded, and alpha from 0 to 1.
    pub fn rgba255(self) -> [f64; 4] {
        self.with_alpha(match self.form {
            Form::Premultiplied if self.alpha != 0.0 => self.channels.map(|c| c * 255.0 / self.alpha),
            _ => without_alpha(self.rgba()).map(|channel| channel * 255.0),
        })
    }

    /// Red, green and blue multiplied by alpha, and alpha.
    pub fn premultiplied(self) -> [f64; 4] {
        self.with_alpha(self.multiplied())
    }

    /// Hue in degrees (0 for a grey), saturation and lightness from 0 to 100, and alpha from 0 to 1.
    pub fn hsla(self) -> [f64; 4] {
        let [h, s, l] = hsl::from_rgb(without_alpha(self.rgba()));
        [h, s * 100.0, l * 100.0, self.alpha]
    }

    /// Opacity, from 0 to 1.
    pub const fn alpha(self) -> f64 {
        self.alpha
    }

    /// What is left of the colour once it is premultiplied: a fully transparent one loses its
    /// channels, and one outside sRGB is clipped.
    #[must_use]
    pub fn flattened(self) -> Self {
        Self { channels: self.multiplied(), alpha: self.alpha, form: Form::Premultiplied }
    }

    /// The same colour, but a straight one is read back without rounding.
    pub(crate) const fn verbatim(self) -> Self {
        match self.form {
            Form::Straight => Self { form: Form::Verbatim, ..self },
            _ => self,
        }
    }

    const fn straight([r, g, b]: [f64; 3], alpha: f64) -> Self {
        Self::new(r, g, b, alpha)
    }

    /// From `0xRRGGBBAA`.
    fn from_packed(rgba: u32) -> Self {
        let [r, g, b, a] = rgba.to_be_bytes().map(|byte| f64::from(byte) / 255.0);
        Self::new(r, g, b, a)
    }

    fn with_alpha(self, [x, y, z]: [f64; 3]) -> [f64; 4] {
        [x, y, z, self.alpha]
    }

    fn clipped(self) -> [f64; 3] {
        self.channels.map(|channel| channel.clamp(0.0, 1.0))
    }

    fn multiplied(self) -> [f64; 3] {
        match self.form {
            Form::Straight | Form::Verbatim => self.clipped().map(|channel| channel * self.alpha),
            Form::Premultiplied => self.channels,
        }
    }

    /// The straight channels that blending starts from, which may lie outside 0..1.
    fn unclipped(self) -> [f64; 3] {
        match self.form {
            Form::Straight if self.channels != self.clipped() => self.channels,
            _ => without_alpha(self.rgba()),
        }
    }
}

impl PartialEq for Color {
    fn eq(&self, other: &Self) -> bool {
        self.premultiplied() == other.premultiplied() && self.unclipped() == other.unclipped()
    }
}

/// Prints `rgba(255,204,136,1)`: whole channels, and alpha as JavaScript prints a number.
impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = ryu_js::Buffer::new();
        f.write_str("rgba(")?;
        for channel in without_alpha(self.rgba255()).map(round_half_up) {
            if (0.0..=255.0).contains(&channel) {
                write_byte(f, channel as u8)?;
            } else {
                f.write_str(buffer.format(channel))?;
            }
            f.write_str(",")?;
        }
        f.write_str(if self.alpha == 1.0 { "1" } else { buffer.format(self.alpha) })?;
        f.write_str(")")
    }
}

/// Writes the digits alone, whatever width or sign the caller's format asks for.
fn write_byte(out: &mut impl fmt::Write, byte: u8) -> fmt::Result {
    if byte >= 10 {
        write_byte(out, byte / 10)?;
    }
    out.write_char(char::from(b'0' + byte % 10))
}

fn without_alpha([x, y, z, _]: [f64; 4]) -> [f64; 3] {
    [x, y, z]
}

/// The same angle in degrees, from 0 to 360.
fn within_turn(degrees: f64) -> f64 {
    degrees.rem_euclid(360.0)
}

type Matrix = [[f64; 3]; 3];

fn transform(matrix: &Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * x + row[1] * y + row[2] * z)
}

/// The distance from the grey axis, and the angle around it in degrees.
fn to_polar(a: f64, b: f64) -> (f64, f64) {
    ((a * a + b * b).sqrt(), within_turn(libm::atan2(b, a).to_degrees()))
}

fn from_polar(chroma: f64, hue: f64) -> (f64, f64) {
    let radians = hue.to_radians();
    (chroma * number::cos(radians), chroma * number::sin(radians))
}

/// Undoes sRGB's transfer curve, mirrored for negative channels.
fn to_linear(channel: f64) -> f64 {
    if channel.abs() <= 0.04045 {
        channel / 12.92
    } else {
        number::power((channel.abs() + 0.055) / 1.055, 2.4).copysign(channel)
    }
}

/// Where sRGB's transfer curve stops being a straight line.
const SRGB_KNEE: f64 = 0.003_130_8;

/// Applies sRGB's transfer curve, mirrored for negative light.
fn from_linear(light: f64, knee: f64) -> f64 {
    if light.abs() <= knee {
        12.92 * light
    } else {
        (1.055 * number::power(light.abs(), 1.0 / 2.4) - 0.055).copysign(light)
    }
}
