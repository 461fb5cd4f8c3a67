//! Messages on standard error, and what a terminal may be sent.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use isogloss::{Diagnostic, Diagnostics, Span, printable};

/// Whether `stream` may have colours: it is a terminal, and the user has not turned them off.
pub(crate) fn wants_color(stream: &impl IsTerminal) -> bool {
    allows_color(stream.is_terminal(), std::env::var_os("NO_COLOR"), std::env::var_os("TERM"))
}

fn allows_color(is_terminal: bool, no_color: Option<OsString>, term: Option<OsString>) -> bool {
    is_terminal && no_color.is_none_or(|value| value.is_empty()) && term.is_none_or(|name| name != "dumb")
}

/// Prints a line that is known to be safe. With standard error closed there is nobody left to tell.
pub(crate) fn say(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}

/// Prints text of several lines on standard output, with any other control character as an escape.
pub(crate) fn print_lines(text: &str) -> io::Result<()> {
    text.lines().try_for_each(|line| writeln!(io::stdout(), "{}", printable(line)))
}

pub(crate) fn show(diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        let all: Diagnostics = diagnostics.iter().cloned().collect();
        say(&format!("{}\n", all.render(wants_color(&io::stderr()))));
    }
}

pub(crate) fn error(message: &str) {
    say(&Diagnostic::error(Span::default(), message).render(wants_color(&io::stderr())));
}

/// Prints help, or what is wrong with the arguments.
pub(crate) fn refuse(error: &clap::Error) -> ExitCode {
    // The message may quote an argument, and a glob makes arguments of the names of files.
    let is_printable =
        |argument: OsString| printable(&argument.to_string_lossy()) == argument.to_string_lossy();
    if error.use_stderr() && !std::env::args_os().all(is_printable) {
        error.to_string().lines().for_each(|line| say(&printable(line)));
    } else {
        _ = error.print();
    }
    ExitCode::from(if error.use_stderr() { 2 } else { 0 })
}

pub(crate) fn note(message: &str) {
    say(&format!("note: {}", printable(message)));
}

/// `1 error`, `2 errors`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::allows_color;

    #[test]
    fn only_a_willing_terminal_gets_colours() {
        let set = |value: &str| Some(value.into());
        assert!(allows_color(true, None, set("xterm")) && allows_color(true, set(""), None));
        assert!(!allows_color(false, None, set("xterm")));
        assert!(!allows_color(true, set("0"), set("xterm")) && !allows_color(true, None, set("dumb")));
    }
}
