//! Diagnostics as underlined text for a terminal.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, Severity, abridge};
use crate::source::Location;

/// How much of a long line is shown on each side of the place, in bytes.
const MARGIN: usize = 60;
/// How much of a long place is underlined, and of a long message shown.
const MAX_UNDERLINE: usize = 100;
const MAX_MESSAGE: usize = 600;
/// How many diagnostics are shown together.
const MAX_SHOWN: usize = 200;

/// `text` with control and direction-changing characters written as escapes, so that it is safe on a terminal.
#[doc(hidden)]
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars().map(|c| if is_unsafe(c) { c.escape_default().collect() } else { String::from(c) }).collect()
}

fn shortened(text: &str) -> String {
    let end = text.floor_char_boundary(MAX_MESSAGE);
    format!("{}{}", printable(&text[..end]), if end < text.len() { "…" } else { "" })
}

/// The part of the line that starts at `line_start` around `place`, and where the place is in it.
fn window(text: &str, line_start: usize, place: Range<usize>) -> (String, Range<usize>) {
    let horizon = text.floor_char_boundary(place.start + MAX_UNDERLINE + MARGIN + 1);
    let line_end = text[place.start..horizon].find(['\n', '\r']).map_or(horizon, |at| place.start + at);
    let end = place.end.min(line_end).min(text.floor_char_boundary(place.start + MAX_UNDERLINE));
    let first = line_start.max(text.floor_char_boundary(place.start.saturating_sub(MARGIN)));
    let last = line_end.min(text.floor_char_boundary(end + MARGIN));
    let show = |range: Range<usize>| printable(&text[range].replace('\t', "    ")).into_owned();
    let before = format!("{}{}", if first > line_start { "…" } else { "" }, show(first..place.start));
    let marked = show(place.start..end);
    let after = format!("{}{}", show(end..last), if last < line_end { "…" } else { "" });
    (format!("{before}{marked}{after}"), before.len()..before.len() + marked.len())
}

impl Diagnostic {
    /// The message with the user's own text underlined, with or without terminal colours. A note is one line.
    pub fn render(&self, color: bool) -> String {
        match self.severity() {
            Severity::Note => format!("note: {self}"),
            Severity::Warning => self.render_at(Level::WARNING, color),
            Severity::Error => self.render_at(Level::ERROR, color),
        }
    }

    /// As [`Diagnostic::render`], with `heading` in place of the severity.
    #[doc(hidden)]
    pub fn render_as(&self, heading: &str, color: bool) -> String {
        self.render_at(Level::WARNING.with_name(heading), color)
    }

    fn render_at(&self, level: Level<'_>, color: bool) -> String {
        let group = Group::with_title(level.primary_title(shortened(self.message())));
        let help = self.help().map(|help| Level::HELP.message(shortened(help)));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() }.term_width(2000);
        let Some(source) = &self.0.source else { return renderer.render(&[group.elements(help)]) };

        let (file, place) = source.resolve(self.span());
        let (line, line_start) = file.line_of(place.start);
        let (shown, marked) = window(file.text(), line_start, place);
        let Location { file, column, path, .. } = self.location();
        let label = self.subject().map(|subject| match path.as_str() {
            "" => shortened(subject),
            path => shortened(&format!("{subject} ({path})")),
        });
        let (file, shown_column) = (shortened(&file), shown[..marked.start].chars().count() + 1);
        let mark = AnnotationKind::Primary.span(marked).label(label);
        let snippet = Snippet::source(shown).path(&file).line_start(line).annotation(mark);
        let text = renderer.render(&[group.element(snippet).elements(help)]);
        // The renderer counts columns in the excerpt, not in the line.
        text.replacen(&format!("{file}:{line}:{shown_column}\n"), &format!("{file}:{line}:{column}\n"), 1)
    }
}

impl Diagnostics {
    /// Each as [`Diagnostic::render`] gives it. A flood is cut off with a count.
    pub fn render(&self, color: bool) -> String {
        let mut shown = self.to_vec();
        let left_out = abridge(&mut shown, MAX_SHOWN);
        let count = (left_out > 0).then(|| format!("note: further problems, not shown: {left_out}"));
        shown.iter().map(|diagnostic| diagnostic.render(color)).chain(count).collect::<Vec<_>>().join("\n\n")
    }
}

#[cfg(test)]
mod tests {
    use crate::{Diagnostic, Source, Span};

    #[test]
    fn the_place_is_underlined_and_named() {
        let source = Source::new("style.json", "{\"a\":\n  [\"upcas\", 1]}");
        let diagnostic = Diagnostic::error(Span::new(9, 16), "unknown operator `upcas`")
            .suggesting("upcas", ["upcase"])
            .about("layer `roads`")
            .in_source(&source);
        let expected = "\
error: unknown operator `upcas`
 --> style.json:2:4
  |
2 |   [\"upcas\", 1]}
  |    ^^^^^^^ layer `roads` (a[0])
  |
  = help: did you mean `upcase`?";
        assert_eq!(diagnostic.render(false), expected);
    }

    #[test]
    fn a_long_line_is_cut_and_controls_are_escaped() {
        let source = Source::new("a", format!("{}\u{1b}here{}", "é".repeat(9000), "x".repeat(9000)));
        let text = Diagnostic::error(Span::new(18001, 18005), "bad").in_source(&source).render(false);
        assert!(text.len() < 500 && text.contains("\\u{1b}here") && text.contains("a:1:9002"), "{text}");
    }
}
