//! Messages on standard error.

use std::io::{self, IsTerminal, Write};

use isogloss::{Diagnostic, Span, printable};

/// Whether `stream` may have colours: it is a terminal, and the user has not turned them off.
pub(crate) fn wants_color(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Prints a line that is known to be safe. With standard error closed there is nobody left to tell.
pub(crate) fn say(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}

pub(crate) fn show(diagnostics: &[Diagnostic]) {
    let color = wants_color(&io::stderr());
    diagnostics.iter().for_each(|diagnostic| say(&format!("{}\n", diagnostic.render(color))));
}

pub(crate) fn error(message: &str) {
    say(&Diagnostic::error(Span::default(), message).render(wants_color(&io::stderr())));
}

pub(crate) fn note(message: &str) {
    say(&format!("note: {}", printable(message)));
}

/// `1 error`, `2 errors`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
