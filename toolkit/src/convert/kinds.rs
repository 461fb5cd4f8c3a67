//! The kinds of note. Their names are stable, so that users can accept some and scripts can tell them apart.

use std::fmt;

use super::Fidelity;

macro_rules! kinds {
    ($(#[doc = $meaning:literal] $kind:ident = $name:literal, $level:ident;)*) => {
        /// What a note is about. Kinds are ordered as a report lists them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum NoteKind {
            $(#[doc = $meaning] $kind,)*
        }

        impl NoteKind {
            /// Every kind.
            pub const ALL: &[NoteKind] = &[$(NoteKind::$kind),*];

            /// Its name, such as `odd-value`.
            pub fn name(self) -> &'static str {
                match self {
                    $(NoteKind::$kind => $name,)*
                }
            }

            /// What notes of this kind say, as a sentence.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(NoteKind::$kind => $meaning.trim_ascii(),)*
                }
            }

            /// The level of a note of this kind that has no condition.
            pub(crate) fn level(self) -> Fidelity {
                match self {
                    $(NoteKind::$kind => Fidelity::$level,)*
                }
            }
        }
    };
}

kinds! {
    /// Data, a sprite or glyphs have no address that the target can fetch.
    Address = "address", Conditional;
    /// A document that this one builds on was not loaded.
    Import = "import", Unsupported;
    /// The page or the application has to do something.
    Setup = "setup", Exact;
    /// A layer or a source is left out.
    Layer = "layer", Unsupported;
    /// A property of a layer is left out.
    Property = "property", Unsupported;
    /// A setting of the whole map is left out.
    Setting = "setting", Unsupported;
    /// An expression, or some other part, has no output.
    Omission = "omission", Unsupported;
    /// A part of a value is left out, and the rest is kept.
    Branch = "branch", Approximate;
    /// The nearest layer, property or shape stands in.
    StandIn = "stand-in", Approximate;
    /// An input of the renderer, or global state, is fixed at one value.
    Input = "input", Approximate;
    /// A random number is the middle of its range.
    Random = "random", Approximate;
    /// The sky, the fog or the terrain is simpler.
    Scenery = "scenery", Approximate;
    /// The map is lit in another way.
    Lighting = "lighting", Approximate;
    /// Colours are blended or rounded in another way.
    Color = "color", Approximate;
    /// An image cannot be faded, recoloured or replaced as before.
    Image = "image", Approximate;
    /// Text is set or compared in another way.
    Text = "text", Approximate;
    /// A length or a dash has another unit.
    Length = "length", Approximate;
    /// A value follows the zoom, or another curve, less closely.
    Curve = "curve", Approximate;
    /// The kind of geometry or the source layer is assumed.
    Geometry = "geometry", Approximate;
    /// Layers or labels stand in another order.
    Order = "order", Approximate;
    /// A fault that the source had is mended.
    Mend = "mend", Approximate;
    /// A value is close, in some other way.
    Approximation = "approximation", Approximate;
    /// The result differs for a value of an unexpected type or form.
    OddValue = "odd-value", Approximate;
    /// The result differs for NaN, or at the edges of what a number can hold.
    ExtremeNumber = "extreme-number", Approximate;
    /// A configuration option, or an input that was given, is fixed at its value.
    Config = "config", Exact;
    /// Something is written in another way, or left out, with the same result.
    Remark = "remark", Exact;
}

impl NoteKind {
    /// The kind with this [name](NoteKind::name).
    pub fn from_name(name: &str) -> Option<NoteKind> {
        NoteKind::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// Whether the map may stay blank until the user acts on it.
    pub(super) fn is_task(self) -> bool {
        self <= NoteKind::Setup
    }
}

impl fmt::Display for NoteKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
