//! The ways to write a colour, and what their parsers share.

use std::cell::RefCell;
use std::num::NonZeroUsize;

use lru::LruCache;
use rustc_hash::FxBuildHasher;

use super::{Color, css3, css4};

/// Which texts are colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSyntax {
    /// CSS Color 4: keywords, 3, 4, 6 or 8 hex digits, `rgb()` and `hsl()` with commas or spaces,
    /// `oklab()`, `oklch()` and `color(display-p3 …)`. Channels are not rounded.
    Css4,
    /// CSS Color 3, leniently: keywords, 3 or 6 hex digits, and `rgb()`, `rgba()`, `hsl()` and `hsla()`
    /// with commas. Spaces and whatever follows a number are ignored, and an argument that is no
    /// number gives NaN. Channels are whole bytes, and the colour is [flattened](Color::flattened).
    Css3,
    /// Channels are whole bytes: what [`Css3`](Self::Css3) takes without giving NaN, and 4 or 8 hex
    /// digits. The colour is not flattened.
    Integral,
    /// The texts of [`Css3`](Self::Css3), but a colour that is not fully transparent keeps its straight channels.
    Css3Straight,
}

impl Color {
    /// Reads a colour, or gives `None` if `text` is not one in that syntax.
    pub fn parse(text: &str, syntax: ColorSyntax) -> Option<Color> {
        let lenient = || lowercased(text, |byte| byte != b' ', css3::parse);
        // Most colours are three or six hex digits, which are the same in every syntax.
        if let (4 | 7, Some(color)) = (text.len(), text.strip_prefix('#').and_then(hex)) {
            return Some(if syntax == ColorSyntax::Css3 { color.flattened() } else { color });
        }
        match syntax {
            ColorSyntax::Css4 => lowercased(text.trim_matches(is_space), |_| true, css4::parse),
            ColorSyntax::Css3 => lenient().map(Color::flattened),
            ColorSyntax::Css3Straight => {
                lenient().map(|color| if color.alpha == 0.0 { color.flattened() } else { color.verbatim() })
            }
            ColorSyntax::Integral => text.strip_prefix('#').and_then(hex).or_else(|| {
                lenient().filter(|color| !color.with_alpha(color.channels).iter().any(|c| c.is_nan()))
            }),
        }
    }

    /// The colour that an array of red, green and blue from 0 to 1, and alpha, stands for beside texts of `syntax`.
    pub(crate) fn from_array([r, g, b, a]: [f64; 4], syntax: ColorSyntax) -> Color {
        match syntax {
            ColorSyntax::Css4 | ColorSyntax::Css3 => Color::from_premultiplied(r, g, b, a),
            ColorSyntax::Integral | ColorSyntax::Css3Straight => Color::new(r, g, b, a).verbatim(),
        }
    }

    /// [`parse`](Self::parse) for texts that come again and again, as those in a tile do. Each thread
    /// remembers the last few hundred.
    #[doc(hidden)]
    pub fn parse_cached(text: &str, syntax: ColorSyntax) -> Option<Color> {
        // Hex digits and keywords are read faster than they are looked up.
        if text.len() > SHORT || !text.ends_with(')') {
            return Self::parse(text, syntax);
        }
        RECENT.with_borrow_mut(|caches| {
            *caches[syntax as usize].get_or_insert_ref(text, || Self::parse(text, syntax))
        })
    }
}

/// A text that is no colour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a colour; write one like \"teal\", \"#008080\" or \"rgba(0, 128, 128, 0.5)\"")]
pub struct ParseColorError(String);

/// Reads [`ColorSyntax::Css4`], as MapLibre does.
impl std::str::FromStr for Color {
    type Err = ParseColorError;

    fn from_str(text: &str) -> Result<Color, ParseColorError> {
        let excerpt = || text[..text.floor_char_boundary(SHORT)].to_owned();
        Color::parse(text, ColorSyntax::Css4).ok_or_else(|| ParseColorError(excerpt()))
    }
}

/// The length in bytes of any ordinary colour. Longer texts are not cached, and may allocate.
const SHORT: usize = 96;
const CACHE_SIZE: NonZeroUsize = NonZeroUsize::new(256).unwrap();

type Cache = LruCache<String, Option<Color>, FxBuildHasher>;

thread_local! {
    /// A cache for each syntax.
    static RECENT: RefCell<[Cache; 4]> =
        RefCell::new(std::array::from_fn(|_| Cache::with_hasher(CACHE_SIZE, FxBuildHasher)));
}

/// Parses `text` in lower case, without the ASCII characters that `keep` refuses.
fn lowercased(text: &str, keep: impl Fn(u8) -> bool, parse: fn(&str) -> Option<Color>) -> Option<Color> {
    if text.len() > SHORT || !text.is_ascii() {
        let mut text = text.to_lowercase();
        text.retain(|c| !c.is_ascii() || keep(c as u8));
        return parse(&text);
    }
    let (mut buffer, mut length) = ([0; SHORT], 0);
    for byte in text.bytes().filter(|&byte| keep(byte)) {
        buffer[length] = byte.to_ascii_lowercase();
        length += 1;
    }
    parse(str::from_utf8(&buffer[..length]).ok()?)
}

/// White space as JavaScript sees it.
pub(super) fn is_space(c: char) -> bool {
    c == '\u{feff}' || (c.is_whitespace() && c != '\u{85}')
}

/// Reads 3, 4, 6 or 8 hex digits.
pub(super) fn hex(digits: &str) -> Option<Color> {
    from_hex(
        digits.bytes().try_fold(0, |value, byte| Some(value << 4 | char::from(byte).to_digit(16)?))?,
        digits.len(),
    )
}

/// The colour that `value` stands for when it is written with so many hex digits.
pub(super) fn from_hex(value: u32, digits: usize) -> Option<Color> {
    let doubled = |short: u32| (0..4).fold(0, |long, i| long | ((short >> (4 * i) & 0xf) * 0x11) << (8 * i));
    Some(Color::from_packed(match digits {
        3 => doubled(value << 4 | 0xf),
        4 => doubled(value),
        6 => value << 8 | 0xff,
        8 => value,
        _ => return None,
    }))
}

/// Splits `text` after the longest start whose characters all satisfy `accept`.
pub(super) fn split_while(text: &str, accept: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !accept(c)).unwrap_or(text.len()))
}

/// Splits `text` after the longest start that is shaped like a decimal number, digits or not.
pub(super) fn split_decimal(text: &str) -> (&str, &str) {
    fn skip_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let mut rest = skip_digits(unsigned(text));
    rest = rest.strip_prefix('.').map_or(rest, skip_digits);
    if let Some(exponent) = rest.strip_prefix('e').map(unsigned)
        && exponent.starts_with(|c: char| c.is_ascii_digit())
    {
        rest = skip_digits(exponent);
    }
    text.split_at(text.len() - rest.len())
}

pub(super) fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

/// The colour that a lower-case keyword of CSS names.
pub(super) fn from_keyword(name: &str) -> Option<Color> {
    let is_word = name.bytes().all(|byte| byte.is_ascii_lowercase());
    // The crate lacks the spellings with `grey`.
    let named = ::color::parse_color(&name.replace("grey", "gray")).ok().filter(|_| is_word)?;
    Some(Color::from_packed(u32::from_be_bytes(
        named.to_alpha_color::<::color::Srgb>().to_rgba8().to_u8_array(),
    )))
}
