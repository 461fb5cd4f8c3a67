//! The `isogloss` command: flags, printing and exit codes.
#![forbid(unsafe_code)]

mod apply;
mod arguments;
mod check;
mod completions;
mod conformance;
mod convert;
mod eval;
mod explain;
mod files;
mod fmt;
mod lsp;
mod outcome;
mod repl;
mod subject;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Evaluates, checks and converts the expression languages of map styles.
///
/// It reads MapLibre and Mapbox styles, harp.gl themes, the 2017 `curve` draft and infix sheets.
#[derive(Parser)]
#[command(
    name = "isogloss",
    version,
    after_help = "\
Examples:
  isogloss eval '[\"+\", [\"get\", \"lanes\"], 1]' -p lanes=2
  isogloss check style.json
  isogloss apply style.json paris-14-8299-5635.mvt --summary
  isogloss convert style.json --to utility -o style.xgis
  isogloss explain style.json --layer road-major -p class=primary --zoom 12

Exit codes: 0 success; 1 a finding, such as an invalid style; 2 bad usage or an unreadable input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Eval(eval::Eval),
    Check(check::Check),
    Apply(apply::Apply),
    Convert(convert::Convert),
    Explain(explain::Explain),
    Repl(repl::Repl),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Conformance(conformance::Conformance),
    Completions(completions::Completions),
}

fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(error) => return terminal::refuse(&error),
    };
    outcome::exit_code(match command {
        Command::Eval(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Apply(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Repl(command) => command.run(),
        Command::Fmt(command) => command.run(),
        Command::Lsp(command) => command.run(),
        Command::Conformance(command) => command.run(),
        Command::Completions(command) => command.run(Cli::command()),
    })
}
