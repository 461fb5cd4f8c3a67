//! The built-in dialects. Each has a folder of the same shape:
//!
//! | File | Holds |
//! | --- | --- |
//! | `mod.rs` | its [`Dialect`](isogloss_toolkit::Dialect) |
//! | `operators` | its table of operators, for reading and for writing |
//! | `detect.rs` | how its texts are recognised |
//! | `read/` | from text to the IR |
//! | `write` | from the IR to text |
//! | `import/` | from its documents to the common form, if they are not in that already |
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
pub use self::utility::{Extension, extensions};
