//! Converting a text from one dialect to another, and saying what changed.

mod conditions;
mod conversion;
mod kinds;
mod layout;
mod leftovers;
mod need;
mod notes;
mod options;
mod output;
mod pipeline;
mod report;
mod tile_data;
mod trial;
mod validity;

pub use self::conditions::ConditionLanguage;
pub use self::conversion::Conversion;
pub use self::kinds::NoteKind;
pub use self::need::Need;
pub(crate) use self::notes::Condition;
pub use self::notes::{Fidelity, Note, Notes};
pub use self::options::{ConvertOptions, Strictness};
pub use self::output::Output;
pub use self::pipeline::{losslessly, restate};
pub use self::trial::faults_when_written;
