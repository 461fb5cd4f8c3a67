//! `isogloss fmt`

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use isogloss::{Source, format_sheet, printable};

use crate::outcome::{Failure, Outcome};
use crate::{files, terminal};

/// Lays sheets out in the usual way, keeping their comments and their meaning
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss fmt roads.xgis
  isogloss fmt --check sheets/*.xgis
  isogloss fmt --upgrade roads.xgis
  isogloss fmt - < roads.xgis")]
pub(crate) struct Fmt {
    /// The sheets to replace, or `-` to read standard input and print the result
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing: name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Also rewrite a sheet of version 1 as version 2, with the same meaning
    #[arg(long)]
    upgrade: bool,
}

impl Fmt {
    pub(crate) fn run(self) -> Outcome {
        let mut outcome = Ok(());
        for path in &self.files {
            match self.format(path) {
                Ok(()) => {}
                Err(failure @ Failure::Output(_)) => return outcome.and(Err(failure)),
                Err(failure) => match failure.report() {
                    Failure::Finding => outcome = outcome.and(Err(Failure::Finding)),
                    worse => outcome = Err(worse),
                },
            }
        }
        outcome
    }

    fn format(&self, path: &Path) -> Outcome {
        let source = Source::read(path)?;
        let text = if self.upgrade { isogloss::upgrade_sheet(&source) } else { format_sheet(&source) }?;
        let is_changed = text != source.text();
        match (self.check, path == "-") {
            (true, _) if is_changed => {
                // The exit code tells even if nobody reads the names.
                _ = writeln!(io::stdout(), "{}", printable(source.name()));
                Err(Failure::Finding)
            }
            // A comment may hold anything. A file or pipe gets it as it is, and a terminal as escapes.
            (false, true) if io::stdout().is_terminal() => Ok(terminal::print_lines(&text)?),
            (false, true) => Ok(io::stdout().write_all(text.as_bytes())?),
            (false, false) if is_changed => files::replace(path, &text),
            _ => Ok(()),
        }
    }
}
