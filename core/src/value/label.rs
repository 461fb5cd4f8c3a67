//! The parts of a label: images and sections of formatted text.

use std::sync::Arc;

use crate::color::Color;

/// A reference to an image of the style.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// The image's name, never empty.
    pub name: String,
    /// Whether the style is known to have it.
    pub available: bool,
}

/// A run of text, or one image, with the styling that overrides the layer's.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The text; empty for an image.
    pub text: String,
    /// The image that stands in place of text.
    pub image: Option<Arc<Image>>,
    /// A factor on the text size.
    pub scale: Option<f64>,
    /// Font names, joined by commas.
    pub font_stack: Option<String>,
    /// The text's colour.
    pub color: Option<Color>,
    /// `bottom`, `center` or `top`.
    pub vertical_align: Option<String>,
}

impl Section {
    /// Text with no styling of its own.
    pub fn plain(text: impl Into<String>) -> Section {
        Section { text: text.into(), ..Section::default() }
    }

    /// Whether this is text with no styling of its own.
    pub fn is_plain(&self) -> bool {
        matches!(
            self,
            Section { image: None, scale: None, font_stack: None, color: None, vertical_align: None, .. }
        )
    }
}
