//! How a command ends.

use std::io;
use std::process::ExitCode;

use isogloss::{Diagnostic, Diagnostics, TextError};

use crate::terminal;

pub(crate) type Outcome = Result<(), Failure>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// Mistakes in the user's text: exit 1.
    #[error(transparent)]
    Invalid(#[from] Diagnostics),
    /// Something that was already printed as a finding: exit 1.
    #[error("there are findings")]
    Finding,
    /// Bad usage or an unreadable input: exit 2.
    #[error("{0}")]
    Unusable(String),
    /// An unreadable input that was already reported: exit 2.
    #[error("some input could not be read")]
    Incomplete,
    /// The results could not be written: exit 2, or 0 if their reader has gone.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Invalid(diagnostic.into())
    }
}

impl From<TextError> for Failure {
    fn from(error: TextError) -> Failure {
        Failure::Unusable(error.to_string())
    }
}

impl Failure {
    /// Shows what has not been shown yet. What is left is `Finding` or `Incomplete`.
    pub(crate) fn report(self) -> Failure {
        match self {
            Failure::Finding | Failure::Incomplete => self,
            Failure::Invalid(diagnostics) => {
                terminal::show(&diagnostics);
                Failure::Finding
            }
            Failure::Unusable(_) | Failure::Output(_) => {
                terminal::error(&self.to_string());
                Failure::Incomplete
            }
        }
    }
}

pub(crate) fn exit_code(outcome: Outcome) -> ExitCode {
    ExitCode::from(match outcome {
        Ok(()) => 0,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => 0,
        Err(failure) => match failure.report() {
            Failure::Finding => 1,
            _ => 2,
        },
    })
}
