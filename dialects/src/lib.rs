//! The dialects of isogloss: the trait that a language implements, the registry, and the built-in languages.
#![forbid(unsafe_code)]

mod convert;
mod curve;
mod dialect;
mod gl;
mod harp;
mod json;
mod mapbox;
mod maplibre;
mod options;
mod registry;
mod spec;
pub mod support;
mod utility;

pub use self::convert::{Conversion, ConvertOptions, Fidelity, Note, Notes, Output, Strictness};
pub use self::dialect::{Dialect, Evidence, Reading, Text};
pub use self::options::{ReadOptions, Role};
pub use self::registry::{Registry, Report};
pub use self::spec::PropertySpec;
