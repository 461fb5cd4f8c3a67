//! Converting a text from one dialect to another, and saying what changed.

mod conditions;
mod layout;
mod notes;
mod output;
mod pipeline;

pub use self::conditions::ConditionLanguage;
pub(crate) use self::notes::Condition;
pub use self::notes::{Fidelity, Note, Notes};
pub use self::output::Output;
pub use self::pipeline::{Conversion, ConvertOptions, Strictness, restate};
