//! `isogloss completions`

use std::io::{self, Write};

use clap::{Args, Command};
use clap_complete::Shell;

use crate::outcome::Outcome;

/// Prints a script with which a shell completes commands and flags
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss completions bash > ~/.local/share/bash-completion/completions/isogloss
  isogloss completions zsh > ~/.zfunc/_isogloss
  isogloss completions fish > ~/.config/fish/completions/isogloss.fish")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self, mut command: Command) -> Outcome {
        // The generator panics if it cannot write, as to a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "isogloss", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
