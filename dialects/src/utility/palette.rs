//! Colours by name: `red-500`.

use isogloss_core::color::{Color, ColorSyntax};

const SHADES: [&str; 11] = ["50", "100", "200", "300", "400", "500", "600", "700", "800", "900", "950"];

/// Each family with its shades in hexadecimal.
fn families() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("palette.txt").lines().skip(1).filter_map(|line| line.split_once(' '))
}

/// The palette's colour of this name, in hexadecimal.
pub(super) fn swatch(name: &str) -> Option<&'static str> {
    let (family, shade) = name.split_once('-')?;
    match family {
        "white" | "black" => {
            shade.parse::<u16>().ok().map(|_| if family == "white" { "#ffffff" } else { "#000000" })
        }
        _ => families()
            .find(|known| known.0 == family)?
            .1
            .split(' ')
            .nth(SHADES.iter().position(|s| *s == shade)?),
    }
}

/// How CSS spells a colour of the palette, or one that is CSS already.
pub(super) fn css(name: &str) -> Option<&str> {
    swatch(name).or_else(|| Color::parse_cached(name, ColorSyntax::Css4).map(|_| name))
}

/// The name of every colour in the palette.
pub(super) fn names() -> Vec<String> {
    families().flat_map(|(family, _)| SHADES.map(|shade| format!("{family}-{shade}"))).collect()
}

/// One colour of each family that is not a grey.
pub(super) fn hues() -> impl Iterator<Item = &'static str> {
    families().skip(5).filter_map(|(_, shades)| shades.split(' ').nth(5))
}
