//! The JSON style of version 8, which several dialects share: layers, constants, stop functions and the older filter
//! syntax. A dialect with such styles is a [`JsonDialect`].

mod advice;
pub(crate) mod detect;
mod dialect;
mod lint;
pub mod outline;
pub(crate) mod read;
mod schema;
#[cfg(test)]
mod tests;
pub(crate) mod tokens;
pub(crate) mod write;

pub use self::dialect::JsonDialect;
pub use self::schema::{Field, Group, Schema, Section};
pub(crate) use self::schema::{font_stacks, image_names};
