//! What stands around the cursor, found without parsing, since the text is being typed.

use std::ops::Range;

/// A piece of text outside the comments.
pub(super) enum Piece {
    /// What stands between quotes. It ends with the line if it is not closed.
    Quoted(Range<usize>),
    Word(Range<usize>),
    Sign(usize, char),
}

pub(super) fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "_-#".contains(c)
}

pub(super) fn pieces(text: &str) -> impl Iterator<Item = Piece> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text[at..]);
            let (first, up_to) =
                (rest.chars().next()?, |end: Option<usize>| start + end.unwrap_or(rest.len()));
            at += first.len_utf8();
            if rest.starts_with("//") {
                at = up_to(rest.find('\n'));
            } else if let Some(comment) = rest.strip_prefix("/*") {
                at = up_to(comment.find("*/").map(|length| length + 4));
            } else if first == '"' {
                let mut is_escaped = true;
                let mut ends = |c: char| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = c == '\\';
                        c == '"' || c == '\n'
                    }
                };
                let end = up_to(rest.find(&mut ends));
                at = end + usize::from(text[end..].starts_with('"'));
                return Some(Piece::Quoted(start + 1..end));
            } else if is_in_word(first) {
                at = up_to(rest.find(|c| !is_in_word(c)));
                return Some(Piece::Word(start..at));
            } else if !first.is_whitespace() {
                return Some(Piece::Sign(start, first));
            }
        }
    })
}

pub(super) struct Cursor<'t> {
    /// The text up to the cursor.
    pub(super) before: &'t str,
    /// Where the brackets that are still open stand.
    pub(super) open: Vec<usize>,
    /// Where the text of the string that it is in begins.
    pub(super) string: Option<usize>,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(text: &'t str, at: usize) -> Self {
        let mut cursor = Cursor { before: &text[..at], open: Vec::new(), string: None };
        for piece in pieces(cursor.before) {
            match piece {
                Piece::Sign(place, '(' | '[' | '{') => cursor.open.push(place),
                Piece::Sign(_, ')' | ']' | '}') => _ = cursor.open.pop(),
                Piece::Quoted(range) if range.end == at => cursor.string = Some(range.start),
                _ => {}
            }
        }
        cursor
    }

    /// The line that has `offset`, up to there and without its indentation.
    pub(super) fn line_up_to(&self, offset: usize) -> &'t str {
        self.before[..offset].rsplit('\n').next().unwrap_or_default().trim_start()
    }
}

/// The word or string that follows `key` and a colon, directly in the braces that open at `start`.
pub(super) fn setting<'t>(text: &'t str, start: usize, key: &str) -> Option<&'t str> {
    let (text, mut depth, mut is_next) = (&text[start..], 0, false);
    for piece in pieces(text) {
        match piece {
            Piece::Sign(_, '{' | '[' | '(') => depth += 1,
            Piece::Sign(_, '}' | ']' | ')') if depth == 1 => break,
            Piece::Sign(_, '}' | ']' | ')') => depth -= 1,
            Piece::Word(range) | Piece::Quoted(range) if is_next => return Some(&text[range]),
            Piece::Word(range) | Piece::Quoted(range) => is_next = depth == 1 && text[range] == *key,
            Piece::Sign(..) => {}
        }
    }
    None
}
