//! The built-in dialects. Each has a folder of the same shape, which docs/design.md describes.
//!
//! `json_expression` and `json_style` hold what several dialects share, and name none of them.
#![forbid(unsafe_code)]

mod curve;
mod harp;
mod json_expression;
pub mod json_style;
mod mapbox;
mod maplibre;
mod registry;
mod utility;

pub use self::mapbox::MAPBOX;
pub use self::maplibre::MAPLIBRE;
pub use self::registry::Registry;
pub use self::utility::{Extension, editing, extensions, upgrade};
