//! Writing the IR in a dialect, and saying what changed.
//!
//! A writer works in two steps, and never knows where the IR came from:
//!
//! 1. [`lower`] applies the named [`rewrites`] that the writer's [`Target`] lists, until only operations are left that
//!    the dialect has a word for. A rewrite that is not exact says so through its [`Lowering`]: `require` for a
//!    condition, `approximate` for a difference. [`facts`] tells it what it can leave out.
//! 2. The writer prints that tree, leaving out what its own reader would insert.
//!
//! The registry then turns each condition into a MapLibre expression, and reads the output back to be sure that the
//! target accepts it.
//!
//! Between dialects a whole document goes through the *common vocabulary*: a [`StyleModel`] whose layer kinds,
//! property names and passed-through keys are those of a version 8 style.
//!
//! [`StyleModel`]: isogloss_core::style::StyleModel

pub(crate) mod build;
mod conditions;
pub(crate) mod facts;
mod lowering;
mod notes;
mod output;
mod pipeline;
pub(crate) mod rewrites;
pub(crate) mod succeeds;
pub(crate) mod zoom;

pub(crate) use self::lowering::{Lowering, Rewrite, Target, lower};
pub use self::notes::{Fidelity, Note, Notes};
pub use self::output::Output;
pub use self::pipeline::{Conversion, ConvertOptions, Strictness};
