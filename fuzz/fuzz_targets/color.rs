//! Colours in each syntax.
#![no_main]

use isogloss::ir::{ColorSpace, ColorSyntax};
use isogloss::{Color, Value};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for syntax in [ColorSyntax::Css4, ColorSyntax::Css3, ColorSyntax::Integral, ColorSyntax::Css3Straight] {
        let Some(color) = Color::parse(text, syntax) else { continue };
        std::hint::black_box(color.hsla());
        for space in [ColorSpace::Rgb, ColorSpace::Hcl, ColorSpace::Oklch, ColorSpace::PremultipliedHcl] {
            std::hint::black_box(Value::from(color.blend(Color::TRANSPARENT, 0.3, space)).to_string());
        }
    }
});
