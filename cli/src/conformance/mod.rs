//! `isogloss conformance`

mod convert;
mod engines;
mod fuzz;
mod run;

use std::io::{self, Write};
use std::path::Path;

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use isogloss_conformance::{BuiltinEngine, CASE_SCHEMA, Error, serve};

use crate::outcome::{Failure, Outcome};

/// Tests engines against cases, or against each other
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss conformance run --engine 'mine=./my-engine'
  isogloss conformance fuzz --dialect maplibre --engine 'mine=./my-engine'")]
pub(crate) struct Conformance {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Fuzz(fuzz::Fuzz),
    Generate(fuzz::Generate),
    Convert(convert::Convert),
    /// Answers each case on standard input with a line, as the built-in engine
    #[command(after_help = "\
Examples:
  echo '{\"expression\": [\"+\", 1, 2], \"inputs\": [[{}, {}]]}' | isogloss conformance engine")]
    Engine,
    /// Prints the JSON Schema of a case and of an engine's answer
    #[command(after_help = "\
Examples:
  isogloss conformance schema > case.schema.json")]
    Schema,
}

impl Conformance {
    pub(crate) fn run(self) -> Outcome {
        match self.command {
            Command::Run(command) => command.run(),
            Command::Fuzz(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Generate(command) => command.run(),
            Command::Engine => {
                Ok(serve(&mut BuiltinEngine::default(), io::stdin().lock(), io::stdout().lock())?)
            }
            Command::Schema => Ok(io::stdout().write_all(CASE_SCHEMA.as_bytes())?),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Unusable(error.to_string())
    }
}

/// Progress on standard error, if that is a terminal. It is cleared when dropped.
fn progress(length: Option<u64>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Writes a file if the user asked for it.
fn save(path: Option<&Path>, text: impl FnOnce() -> String) -> Outcome {
    path.map_or(Ok(()), |path| crate::files::replace(path, &text()))
}

/// Prints the results even if a file could not be saved. A closed pipe does not change the exit code.
fn conclude(results: &str, saved: Outcome, is_clean: bool) -> Outcome {
    let printed = writeln!(io::stdout(), "{}", results.trim_end());
    saved?;
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ if is_clean => Ok(()),
        _ => Err(Failure::Finding),
    }
}
