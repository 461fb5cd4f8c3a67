//! What a user asks of a conversion.

use std::collections::BTreeMap;

use isogloss_core::{Input, Object, Value};

use super::NoteKind;
use crate::ReadOptions;

/// What a user accepts of a conversion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strictness {
    /// Only what is exact, even if it is longer.
    Exact,
    /// What is exact or conditional.
    #[default]
    Faithful,
    /// Also what is approximate or left out.
    Lossy,
}

/// How to convert.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The name of the dialect to write.
    pub to: String,
    /// How to read the source. A lone expression has the same role and type in the target.
    pub read: ReadOptions,
    /// What is accepted.
    pub strictness: Strictness,
    /// Values at which to fix the source's configuration options.
    pub config: Object,
    /// The version of the target's format, where it has several: a sheet has 1 and 2. By default it is the newest that
    /// can hold the document.
    pub format_version: Option<u32>,
    /// Kinds of note that are accepted, whatever their level.
    pub allow: Vec<NoteKind>,
    /// Values at which to fix inputs of the renderer, such as the pitch.
    pub inputs: BTreeMap<Input, Value<'static>>,
    /// A new address for each of these sources: of a TileJSON, of tiles (with `{z}`), of a PMTiles archive or of GeoJSON.
    pub source_urls: Vec<(String, String)>,
    /// A new address for the sprite.
    pub sprite: Option<String>,
    /// A new address for the glyphs.
    pub glyphs: Option<String>,
    /// Fonts to replace, each with its replacement. A family (`DIN Pro`) stands for all its faces and `*` for all other
    /// fonts; an empty replacement takes the font out of its stacks.
    pub fonts: Vec<(String, String)>,
    /// Whether a line of utilities is converted as the object that it gives, and not to layers.
    #[doc(hidden)]
    pub keeps_to_values: bool,
}

impl ConvertOptions {
    /// Converts to the dialect called `to`, from a detected one, accepting conditions.
    pub fn to(to: impl Into<String>) -> ConvertOptions {
        ConvertOptions {
            format_version: None,
            to: to.into(),
            read: ReadOptions::new(),
            strictness: Strictness::default(),
            config: Object::new(),
            allow: Vec::new(),
            inputs: BTreeMap::new(),
            source_urls: Vec::new(),
            sprite: None,
            glyphs: None,
            fonts: Vec::new(),
            keeps_to_values: false,
        }
    }

    /// Says how to read the source.
    pub fn reading(mut self, read: ReadOptions) -> ConvertOptions {
        self.read = read;
        self
    }

    /// Says what is accepted.
    pub fn strictness(mut self, strictness: Strictness) -> ConvertOptions {
        self.strictness = strictness;
        self
    }

    /// Also accepts the notes of one kind.
    pub fn allowing(mut self, kind: NoteKind) -> ConvertOptions {
        self.allow.push(kind);
        self
    }
}
