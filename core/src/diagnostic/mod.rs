//! Errors and warnings about a source text.

mod render;

use std::fmt;

pub use self::render::printable;
use crate::source::{Location, Source, Span};

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing is wrong, but the user may want to know.
    Note,
    /// The text works, but probably not as meant.
    Warning,
    /// The text is invalid.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// What is wrong, where, and how to mend it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.one_line())]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    severity: Severity,
    message: String,
    span: Span,
    help: Option<String>,
    subject: Option<String>,
    path: Option<String>,
    key: Option<String>,
    source: Option<Source>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        let (help, subject, path, key, source) = Default::default();
        let (severity, message) = (Severity::Error, message.into());
        Diagnostic(Box::new(Details { severity, message, span, help, subject, path, key, source }))
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(span, message).with_severity(Severity::Warning)
    }

    /// Changes the severity.
    pub fn with_severity(mut self, severity: Severity) -> Diagnostic {
        self.0.severity = severity;
        self
    }

    /// Changes what it says is wrong.
    pub fn with_message(mut self, message: impl Into<String>) -> Diagnostic {
        self.0.message = message.into();
        self
    }

    /// Says how to mend it.
    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Suggests the candidate nearest to the unknown `name`, if any is near.
    pub fn suggesting<'c>(self, name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Diagnostic {
        match nearest(name, candidates) {
            Some(near) => self.with_help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Names what the place belongs to, such as ``layer `roads`, line-width``.
    pub fn about(mut self, subject: impl Into<String>) -> Diagnostic {
        self.0.subject = Some(subject.into());
        self
    }

    /// Gives the path, where it does not follow from the span.
    pub fn with_path(mut self, path: impl Into<String>) -> Diagnostic {
        self.0.path = Some(path.into());
        self
    }

    /// Gives the place that a conformance case expects, such as `[2][1]`.
    pub fn with_key(mut self, key: impl Into<String>) -> Diagnostic {
        self.0.key = Some(key.into());
        self
    }

    /// Attaches the text that the span refers to, unless one is attached.
    pub fn in_source(mut self, source: &Source) -> Diagnostic {
        self.0.source.get_or_insert_with(|| source.clone());
        self
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Whether it is an error.
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The layer and property that the place belongs to.
    pub fn subject(&self) -> Option<&str> {
        self.0.subject.as_deref()
    }

    /// The place as a conformance case names it.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// The bytes at fault.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The file, line, column and path.
    pub fn location(&self) -> Location {
        let mut location =
            self.0.source.as_ref().map(|source| source.locate(self.0.span)).unwrap_or_default();
        if let Some(path) = &self.0.path {
            location.path.clone_from(path);
        }
        location
    }

    fn one_line(&self) -> String {
        let place = self.0.source.as_ref().map(|source| source.locate_in_text(self.0.span));
        let place = place.map(|at| format!("{}:{}:{}: ", at.file, at.line, at.column)).unwrap_or_default();
        let subject = self.subject().map(|subject| format!("{subject}: ")).unwrap_or_default();
        let help = self.help().map(|help| format!(" ({help})")).unwrap_or_default();
        printable(&format!("{place}{subject}{}{help}", self.message())).into_owned()
    }
}

/// Why a text could not be read: every problem found, at least one of them an error.
#[derive(Clone, thiserror::Error)]
#[error("{}", self.render(false))]
pub struct Diagnostics(Vec<Diagnostic>);

/// Keeps the first `most` of `diagnostics`, errors in preference to warnings, and returns how many were left out.
pub fn abridge(diagnostics: &mut Vec<Diagnostic>, most: usize) -> usize {
    let count = diagnostics.len();
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count().min(most);
    let mut room = [most - errors, errors];
    diagnostics.retain(|diagnostic| {
        let room = &mut room[usize::from(diagnostic.is_error())];
        room.checked_sub(1).map(|left| *room = left).is_some()
    });
    count - diagnostics.len()
}

// `main` and `unwrap` print errors with `Debug`, and the underlined text is what helps there.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Diagnostics {
        Diagnostics(vec![diagnostic])
    }
}

impl FromIterator<Diagnostic> for Diagnostics {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(diagnostics: I) -> Diagnostics {
        Diagnostics(diagnostics.into_iter().collect())
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let normal = |text: &str| text.to_lowercase().replace('_', "-");
    let tolerance = (name.chars().count() / 3).clamp(1, 4);
    let wanted = Some(name).filter(|name| name.len() <= 100).map(normal)?;
    // An edit adds and removes at most one kind of character, which rules out most candidates cheaply.
    let kinds = |text: &str| {
        text.bytes().filter(u8::is_ascii_alphabetic).fold(0_u32, |set, byte| set | 1 << (byte & 31))
    };
    let own = kinds(name);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 2 * tolerance)
        .filter(|candidate| (kinds(candidate) ^ own).count_ones() as usize <= 2 * tolerance)
        .map(|candidate| (strsim::osa_distance(&wanted, &normal(candidate)), candidate))
        .filter(|(distance, candidate)| *distance <= tolerance && *distance < candidate.chars().count())
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_outlast_warnings_in_a_flood() {
        let at = Span::default();
        let mut flood = vec![Diagnostic::warning(at, "doubt"); 5];
        flood.push(Diagnostic::error(at, "fault"));
        assert_eq!(abridge(&mut flood, 2), 4);
        assert_eq!(flood.iter().map(Diagnostic::message).collect::<Vec<_>>(), ["doubt", "fault"]);
    }

    #[test]
    fn only_near_names_are_suggested() {
        let names = ["upcase", "downcase", "clamp", "index-of", "e"];
        assert_eq!(nearest("upcas", names), Some("upcase"));
        assert_eq!(nearest("clmap", names), Some("clamp"));
        assert_eq!(nearest("Index_of", names), Some("index-of"));
        assert_eq!(nearest("x", names), None);
    }
}
