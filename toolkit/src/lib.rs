//! What a dialect is built from. Nothing here knows one: the built-in dialects use only what this crate exports.
//!
//! A dialect implements [`Dialect`] and is put in a [`Registry`], which detects, reads and converts. A writer works in
//! two steps, and never learns where the IR came from:
//!
//! 1. [`Target::lower`] applies [`rewrites`] until only operations are left that the dialect has a word for. A rewrite
//!    that is not exact says so through its [`Lowering`].
//! 2. The writer prints that tree, leaving out what its own reader would insert.
//!
//! Between dialects a whole document is in the *common form*: a [`StyleModel`](isogloss_core::style::StyleModel) whose
//! layer kinds, property names and other keys are those of a JSON style of version 8.
#![forbid(unsafe_code)]

mod calls;
mod convert;
mod dialect;
pub mod document;
pub mod ground;
mod ledger;
mod lowering;
pub mod messages;
mod options;
pub mod plain;
mod registry;
pub mod rewrites;
mod spec;
pub mod substitute;
mod target;
mod text;
pub mod variables;
pub mod zoom;

pub use self::calls::any_call;
pub use self::convert::{
    ConditionLanguage, Conversion, ConvertOptions, Fidelity, Need, Note, NoteKind, Notes, Output, Strictness,
    faults_when_written, losslessly, restate,
};
pub use self::dialect::{Dialect, Evidence, Layers, Reading};
pub use self::ledger::Ledger;
pub use self::lowering::{Lowering, Rewrite};
pub use self::options::{ReadOptions, Role};
pub use self::registry::{Registry, Report};
pub use self::spec::PropertySpec;
pub use self::target::Target;
pub use self::text::Text;
