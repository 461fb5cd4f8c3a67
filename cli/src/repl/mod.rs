//! `isogloss repl`

mod definitions;
mod editor;
mod session;

use std::io::{self, IsTerminal};

use clap::Args;

use self::session::Session;
use crate::arguments::{DialectFlag, FeatureFlags, MapFlags, RoleFlags, parse_zoom};
use crate::outcome::{Failure, Outcome};

/// Evaluates expressions as you type them, on a current feature and zoom
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss repl
  isogloss repl --dialect harp --feature road.geojson --zoom 14
  printf '%s\\n' ':set lanes=2' '.lanes * 3' ':as maplibre' | isogloss repl

Type `:help` for its commands. From a pipe it shows no prompt, and exits with 1 if any line failed.")]
pub(crate) struct Repl {
    /// The camera's zoom at the start
    #[arg(long, short, default_value = "0", value_parser = parse_zoom, allow_negative_numbers = true)]
    zoom: f64,
    #[command(flatten)]
    feature: FeatureFlags,
    #[command(flatten)]
    dialect: DialectFlag,
    #[command(flatten)]
    role: RoleFlags,
    #[command(flatten)]
    map: MapFlags,
}

impl Repl {
    pub(crate) fn run(self) -> Outcome {
        let options = self.map.apply(self.role.apply(self.dialect.options()));
        let session = Session::new(options, self.map.context(self.zoom), self.feature.feature()?);
        if io::stdin().is_terminal() && io::stdout().is_terminal() {
            editor::run(session)
        } else {
            pipe(session)
        }
    }
}

fn pipe(mut session: Session) -> Outcome {
    let (mut entry, mut is_sound) = (Entry::default(), true);
    for line in io::stdin().lines() {
        let line = line.map_err(|error| Failure::Unusable(format!("cannot read standard input: {error}")))?;
        entry.push(line.trim_start_matches('\u{feff}'));
        if !entry.goes_on {
            is_sound &= session.enter(&std::mem::take(&mut entry).text)?;
        }
        if session.has_ended() {
            break;
        }
    }
    is_sound &= session.enter(&entry.text)?;
    if is_sound { Ok(()) } else { Err(Failure::Finding) }
}

/// An expression or command, as far as it has been typed.
#[derive(Default)]
struct Entry {
    text: String,
    open_brackets: isize,
    /// Whether another line is due: a bracket is open, or the last line ends in an operator. An empty line ends any.
    goes_on: bool,
}

impl Entry {
    fn push(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
        // Of the commands, only those with JSON or an expression take several lines.
        let start = self.text.trim_start();
        if start.starts_with(':') && !start.starts_with(":feature") && !start.starts_with(":explain") {
            return;
        }
        let (mut rest, mut last) = (line.chars().peekable(), ' ');
        while let Some(c) = rest.next() {
            match c {
                '/' if rest.peek() == Some(&'/') => break,
                '"' | '\'' => {
                    while let Some(inner) = rest.next().filter(|inner| *inner != c) {
                        rest.next_if(|_| inner == '\\');
                    }
                }
                '(' | '[' | '{' => self.open_brackets += 1,
                ')' | ']' | '}' => self.open_brackets -= 1,
                _ => {}
            }
            last = if c.is_whitespace() { last } else { c };
        }
        let ends_in_operator = "+-*/?:|&".contains(last) && !line.ends_with("*/") && !start.starts_with(':');
        self.goes_on = (self.open_brackets > 0 || ends_in_operator) && !line.trim().is_empty();
    }
}

fn is_unfinished(text: &str) -> bool {
    let mut entry = Entry::default();
    text.lines().for_each(|line| entry.push(line));
    entry.goes_on
}

#[cfg(test)]
mod tests {
    use super::is_unfinished;

    #[test]
    fn an_entry_goes_on_while_something_is_open() {
        for entry in ["[\"+\", 1,\n", "max(1, \")\"\n", ".a ?\n", "[1, // ]\n", ":feature {\"a\":\n"] {
            assert!(is_unfinished(entry), "{entry}");
        }
        for entry in
            ["[1,\n2]\n", "\"[\\\"\"\n", "1 // (\n", "[1,\n\n", "1)\n", ":set a=(\n", ":set a=-\n", "\n"]
        {
            assert!(!is_unfinished(entry), "{entry}");
        }
    }
}
