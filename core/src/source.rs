//! Source texts and places in them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::json::Outline;

/// A range of bytes in a [`Source`], or in one that it includes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    #[inline]
    pub fn new(start: usize, end: usize) -> Span {
        let narrow = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { start: narrow(start), end: narrow(end.max(start)) }
    }

    /// As [`new`](Self::new), for ascending offsets in a text that is known to be within the limit on size.
    #[inline]
    pub(crate) fn within_limit(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The offset of the first byte.
    pub fn start(self) -> usize {
        self.start as usize
    }

    /// The offset after the last byte.
    pub fn end(self) -> usize {
        self.end as usize
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Whether `other` lies inside this span.
    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Span {
        Span::new(range.start, range.end)
    }
}

/// A named text: a style, a theme, a sheet or a lone expression. Cloning it is cheap.
#[derive(Clone)]
pub struct Source(Arc<File>);

struct File {
    name: String,
    text: String,
    /// The regular file that the text was read from. The name is only a label, and grants no access to files.
    path: Option<PathBuf>,
    /// Where this text's spans begin. Included texts follow the main one, so that a span needs no file.
    offset: usize,
    included: Mutex<Vec<Source>>,
    line_starts: OnceLock<Vec<usize>>,
    /// How many characters come before each block of the text.
    characters: OnceLock<Vec<usize>>,
    outline: OnceLock<Option<Outline>>,
}

/// A column is counted from the start of a block of this many bytes, since a line may be the whole of a large text.
const BLOCK: usize = 1024;

/// Where a span begins, as people count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The source's name.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    /// In JSON, the way to the value, such as `layers[3].paint.line-width[2]`; otherwise empty.
    pub path: String,
}

impl Source {
    /// A text, with the name (usually a file's path) that diagnostics show.
    ///
    /// Whatever its name, it includes no files unless a [`Loader`](crate::Loader) allows that.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source::at(0, name.into(), text.into(), None)
    }

    pub(crate) fn at(offset: usize, name: String, text: String, path: Option<PathBuf>) -> Source {
        let (included, line_starts, characters, outline) = Default::default();
        Source(Arc::new(File { name, text, path, offset, included, line_starts, characters, outline }))
    }

    /// Another text in the place of this one, such as an edited one. It may include the same files.
    pub fn with_text(&self, text: impl Into<String>) -> Source {
        Source::at(0, self.0.name.clone(), text.into(), self.0.path.clone())
    }

    /// The texts that it has been found to include, directly or through others.
    pub fn included(&self) -> Vec<Source> {
        self.0.included.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The name that diagnostics show.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The regular file that the text was read from, if any.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The span of the whole text. It starts at 0 unless this source is included in another.
    pub fn span(&self) -> Span {
        Span::new(self.0.offset, self.0.offset + self.0.text.len())
    }

    /// Adds a text that this one refers to, so that spans in either can be found through this source.
    pub fn include(&self, name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut included = self.0.included.lock().unwrap_or_else(PoisonError::into_inner);
        let (name, text) = (name.into(), text.into());
        // Reading one source many times must not make it grow.
        if let Some(known) = included.iter().find(|known| known.name() == name && known.text() == text) {
            return known.clone();
        }
        let offset = included.last().unwrap_or(self).span().end() + 1;
        let source = Source::at(offset, name, text, None);
        included.push(source.clone());
        source
    }

    /// The source that `span` lies in, and the bytes of its text that the span covers.
    pub fn resolve(&self, span: Span) -> (Source, std::ops::Range<usize>) {
        let included = self.0.included.lock().unwrap_or_else(PoisonError::into_inner);
        let source = included.iter().rfind(|source| source.0.offset <= span.start()).unwrap_or(self);
        let local = |offset: usize| source.text().floor_char_boundary(offset.saturating_sub(source.0.offset));
        (source.clone(), local(span.start())..local(span.end()))
    }

    /// The text that `span` covers.
    pub fn excerpt(&self, span: Span) -> String {
        let (source, range) = self.resolve(span);
        source.text()[range].to_owned()
    }

    /// Where `span` begins.
    pub fn locate(&self, span: Span) -> Location {
        let source = self.resolve(span).0;
        let outline = source.0.outline.get_or_init(|| Outline::of(&source));
        let path = outline.as_ref().map(|outline| outline.path_to(span)).unwrap_or_default();
        Location { path, ..self.locate_in_text(span) }
    }

    /// Where `span` begins, without the JSON path. Finding that means parsing the text again.
    pub(crate) fn locate_in_text(&self, span: Span) -> Location {
        let (source, range) = self.resolve(span);
        let (line, line_start) = source.line_of(range.start);
        let column = source.characters_before(range.start) - source.characters_before(line_start) + 1;
        Location { file: source.name().to_owned(), line, column, path: String::new() }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let bytes = self.text().as_bytes();
        let totals = self.0.characters.get_or_init(|| {
            let running = bytes.chunks(BLOCK).scan(0, |total, block| {
                *total += count(block);
                Some(*total)
            });
            std::iter::once(0).chain(running).collect()
        });
        totals[offset / BLOCK] + count(&bytes[offset - offset % BLOCK..offset])
    }

    /// The number of the line that holds the byte at `offset` of this text, and where that line starts.
    pub(crate) fn line_of(&self, offset: usize) -> (usize, usize) {
        let starts = self.0.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(memchr::memchr_iter(b'\n', self.text().as_bytes()).map(|at| at + 1))
                .collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_in_an_included_text_is_found_through_the_main_one() {
        let main = Source::new("main.json", "{}");
        let base = main.include("base.json", "{\n \"é\": [1, 22]}");
        let start = base.span().start() + base.text().find("22").unwrap();
        let place = main.locate(Span::new(start, start + 2));
        assert_eq!((&*place.file, place.line, place.column, &*place.path), ("base.json", 2, 11, "é[1]"));
    }
}
