//! What the conversion of a whole document does besides converting its values, whichever dialects it is between.

pub mod assets;
mod degrade;
pub mod filters;
pub mod fixing;
pub mod idle;
pub mod ids;
pub mod root;
