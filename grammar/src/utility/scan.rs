//! The pass before pest. It takes out the comments, and any statement whose brackets or quotes do not pair up or that
//! nests too deeply, so that the grammar can neither lose its place nor exhaust the stack.

use std::ops::Range;

use super::mistakes::SyntaxError;
use super::tree::{BlockKind, Comment, Span};

/// How deeply brackets and operators may nest.
pub const MAX_NESTING: usize = 272;

/// How many words and signs a text may have. A string or a comment is one.
const MAX_TOKENS: usize = 1_500_000;

pub(super) struct Scanned {
    /// The text, with spaces in place of what was taken out.
    pub(super) code: String,
    pub(super) comments: Vec<Comment>,
    pub(super) errors: Vec<SyntaxError>,
}

struct Scanner<'t> {
    text: &'t str,
    offset: usize,
    at: usize,
    /// The places of the brackets, and of each `?`, that wait for their other half.
    open: Vec<usize>,
    statement_start: usize,
    is_broken: bool,
    /// Whether the statement is a `for`, which has others in it.
    is_loop: bool,
    blanks: Vec<Range<usize>>,
    comments: Vec<Comment>,
    errors: Vec<SyntaxError>,
}

pub(super) fn scan(text: &str, offset: usize, is_sheet: bool) -> Scanned {
    let at = if text.starts_with('\u{feff}') { 3 } else { 0 };
    let (open, mut blanks, comments, errors): (_, Vec<_>, _, _) = Default::default();
    blanks.push(0..at);
    let mut scanner = Scanner {
        text,
        offset,
        at,
        open,
        statement_start: 0,
        is_broken: false,
        is_loop: starts_loop(&text[at..]),
        blanks,
        comments,
        errors,
    };
    let (mut tokens, mut was_in_word) = (0, false);
    while let Some(&byte) = text.as_bytes().get(scanner.at) {
        let is_in_word = byte.is_ascii_alphanumeric() || !byte.is_ascii();
        tokens += usize::from(!(byte.is_ascii_whitespace() || (is_in_word && was_in_word)));
        was_in_word = is_in_word;
        if tokens > MAX_TOKENS {
            let message = format!("the text has more than the limit of {MAX_TOKENS} words and signs");
            let error = SyntaxError::new(scanner.span(scanner.at..scanner.at), message, None);
            return Scanned { code: String::new(), comments: Vec::new(), errors: vec![error] };
        }
        scanner.step(byte);
        if byte == b'\n' && is_sheet && scanner.is_at_statement() {
            scanner.end_statement();
        }
    }
    scanner.end_statement();
    let mut code = text.as_bytes().to_vec();
    for byte in scanner.blanks.into_iter().flatten() {
        code[byte] = if code[byte] == b'\n' { b'\n' } else { b' ' };
    }
    let code = String::from_utf8(code).unwrap_or_default();
    Scanned { code, comments: scanner.comments, errors: scanner.errors }
}

/// Whether any line of `text` begins as a statement does.
pub fn opens_as_sheet(text: &str) -> bool {
    text.lines().map(|line| line.trim_start_matches(['\u{feff}', ' ', '\t'])).any(|line| {
        starts_statement(line)
            || ((line.starts_with("let ") || line.starts_with("param ")) && line.contains('='))
            || line
                .strip_prefix("sheet ")
                .is_some_and(|version| version.starts_with(|c: char| c.is_ascii_digit()))
    })
}

fn starts_loop(line: &str) -> bool {
    let Some(rest) = line.trim_start_matches([' ', '\t']).strip_prefix("for ") else { return false };
    let mut words = rest.split([' ', ',', '[', '{', '\n']).filter(|word| !word.is_empty());
    words.next().is_some_and(|first| first.chars().all(|c| c.is_alphanumeric() || c == '_'))
        && words.take(2).any(|word| word == "in")
}

fn starts_statement(line: &str) -> bool {
    let (keyword, rest) = line.split_at(line.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(line.len()));
    let (is_apart, rest) = (rest.starts_with([' ', '\t']), rest.trim_start_matches([' ', '\t']));
    let after_name = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_-. ".contains(c));
    match BlockKind::ALL.into_iter().find(|kind| kind.keyword() == keyword) {
        Some(BlockKind::Preset) => is_apart && after_name.starts_with(['{', '"', '(']),
        Some(kind) if kind.is_named() => is_apart && after_name.starts_with(['{', '"']),
        Some(_) => rest.starts_with('{'),
        None if keyword == "for" => starts_loop(line),
        None if keyword == "import" => rest.starts_with(['{', '"']),
        None => keyword == "fn" && is_apart && after_name.starts_with('('),
    }
}

impl Scanner<'_> {
    fn step(&mut self, byte: u8) {
        let (start, next) = (self.at, self.text.as_bytes().get(self.at + 1).copied());
        self.at += 1;
        match (byte, next) {
            (b'"', _) => self.string(start),
            (b'/', Some(b'/')) => {
                let line = self.text[start..].lines().next().unwrap_or_default();
                self.comment(start..start + line.len());
            }
            (b'/', Some(b'*')) => match self.text[start + 2..].find("*/") {
                Some(length) => self.comment(start..start + length + 4),
                None => {
                    self.at = self.text.len();
                    self.fail(start, "this comment is never closed".into(), "end it with `*/`");
                }
            },
            _ if self.is_broken => {}
            (b'?', Some(b'?')) => self.at += 1,
            (b'(' | b'[' | b'{' | b'?', _) if self.open.len() == MAX_NESTING => {
                self.errors.push(SyntaxError::too_deep(self.span(start..start + 1)));
                self.is_broken = true;
            }
            (b'(' | b'[' | b'{' | b'?', _) => self.open.push(start),
            (b':', _) => _ = self.open.pop_if(|at| self.text.as_bytes()[*at] == b'?'),
            (b')' | b']' | b'}', _) => self.close(start, char::from(byte)),
            _ => {}
        }
    }

    fn string(&mut self, start: usize) {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.at).filter(|byte| **byte != b'\n') {
            self.at +=
                if byte == b'\\' && bytes.get(self.at + 1).is_some_and(u8::is_ascii_graphic) { 2 } else { 1 };
            if byte == b'"' {
                return;
            }
        }
        self.fail(
            start,
            "this string is never closed".into(),
            "end it with `\"`; a line break in it is `\\n`",
        );
    }

    fn comment(&mut self, range: Range<usize>) {
        let before = self.text[..range.start].trim_end_matches([' ', '\t', '\u{feff}']);
        let gap = self.text[range.end..].bytes().take_while(u8::is_ascii_whitespace);
        self.comments.push(Comment {
            text: self.text[range.clone()].trim_end().to_owned(),
            span: self.span(range.clone()),
            is_trailing: !before.is_empty() && !before.ends_with('\n'),
            is_detached: gap.filter(|byte| *byte == b'\n').count() > 1,
        });
        self.at = range.end;
        self.blanks.push(range);
    }

    /// Takes the innermost open bracket: its place and the bracket that closes it.
    fn innermost(&mut self) -> Option<(usize, char)> {
        std::iter::from_fn(|| self.open.pop()).find_map(|at| match self.text.as_bytes()[at] {
            b'(' => Some((at, ')')),
            b'[' => Some((at, ']')),
            b'{' => Some((at, '}')),
            _ => None,
        })
    }

    fn close(&mut self, at: usize, closer: char) {
        match self.innermost() {
            Some((_, wanted)) if wanted == closer => {}
            Some((opener, wanted)) => {
                self.unclosed(opener, &format!("add `{wanted}` before the `{closer}` after it"))
            }
            None => self.fail(at, format!("this `{closer}` closes nothing"), "remove it"),
        }
    }

    fn unclosed(&mut self, opener: usize, help: &str) {
        self.fail(opener, format!("this `{}` is never closed", &self.text[opener..=opener]), help);
    }

    fn is_at_statement(&self) -> bool {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t']);
        let is_indented = rest.len() < self.text.len() - self.at;
        if self.is_loop && if self.is_broken { is_indented } else { !self.open.is_empty() } {
            return false;
        }
        let is_binding = rest.starts_with("let ") || rest.starts_with("param ");
        starts_statement(rest) || (self.open.is_empty() && is_binding && !is_indented)
    }

    fn end_statement(&mut self) {
        if let Some((opener, wanted)) = self.innermost() {
            self.unclosed(opener, &format!("add `{wanted}`"));
        }
        if std::mem::take(&mut self.is_broken) {
            self.blanks.push(self.statement_start..self.at);
        }
        self.open.clear();
        self.statement_start = self.at;
        self.is_loop = starts_loop(&self.text[self.at..]);
    }

    fn fail(&mut self, at: usize, message: String, help: &str) {
        if !std::mem::replace(&mut self.is_broken, true) {
            self.errors.push(SyntaxError::new(self.span(at..at + 1), message, Some(help)));
        }
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.offset + range.start, end: self.offset + range.end }
    }
}
