//! What can go wrong before or around a run. What an engine does wrong is a verdict, not an error.

use isogloss_core::text;

/// Why cases could not be read or made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read, or is not text.
    #[error(transparent)]
    Unreadable(#[from] text::Error),
    /// A file holds something other than cases.
    #[error("{path}:{line}: {reason}")]
    Malformed {
        /// The file.
        path: String,
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        reason: String,
    },
    /// A JSON value is not a case.
    #[error("{0}")]
    NotACase(String),
    /// A path holds no case.
    #[error("{0} holds no cases: expected a .jsonl file, or a folder with .jsonl or test.json files")]
    NoCases(String),
    /// The filters leave nothing to run.
    #[error("none of the {0} cases matches the filters")]
    NothingSelected(usize),
    /// The fuzzer has no grammar of this name.
    #[error("cannot generate the dialect {0:?}: choose one of {names}", names = crate::fuzz::dialects().join(", "))]
    UnknownDialect(String),
    /// Two engines were to be compared, and no case was answered by both.
    #[error("nothing was compared: {0}")]
    NothingCompared(String),
}
