//! From trees to text. What fits on a line stays on one; the rest is broken from the outside in.

mod expression;
mod statement;

use super::text::{is_word, push_quoted};
use super::tree::{Comment, Expr, Sheet, Span, Statement, Utility};

const WIDTH: usize = 100;
/// Deeper levels are not indented further, so that the output stays linear in the tree.
const MAX_INDENT: usize = 30;

/// An expression as text.
pub fn print_expression(expr: &Expr) -> String {
    printed(&[], |printer| printer.expr(expr, 0))
}

/// A line of utilities as text.
pub fn print_utilities(utilities: &[Utility]) -> String {
    printed(&[], |printer| printer.utilities(utilities))
}

/// One statement as text.
pub fn print_statement(statement: &Statement) -> String {
    printed(&[], |printer| printer.statement(statement))
}

/// A sheet as text, with its comments.
pub fn print_sheet(sheet: &Sheet) -> String {
    printed(&sheet.comments, |printer| printer.statements(&sheet.statements))
}

fn printed(comments: &[Comment], print: impl FnOnce(&mut Printer<'_>)) -> String {
    let mut printer = Printer { out: String::new(), line_start: 0, indent: 0, is_flat: false, comments };
    print(&mut printer);
    printer.out
}

struct Printer<'c> {
    out: String,
    line_start: usize,
    indent: usize,
    /// Whether this is an attempt to stay on one line.
    is_flat: bool,
    /// The comments still to be written.
    comments: &'c [Comment],
}

impl Printer<'_> {
    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn quoted(&mut self, text: &str) {
        push_quoted(&mut self.out, text);
    }

    fn key(&mut self, text: &str) {
        if is_word(text) { self.push(text) } else { self.quoted(text) }
    }

    fn is_overlong(&self) -> bool {
        self.out.len() - self.line_start > WIDTH
    }

    /// Whether an attempt to stay on one line has failed, so that writing more is wasted.
    fn has_given_up(&self) -> bool {
        self.is_flat && self.is_overlong()
    }

    fn has_comment_before(&self, position: usize) -> bool {
        self.comments.first().is_some_and(|comment| comment.span.start < position)
    }

    /// Writes on the current line if all of it fits there; otherwise writes nothing.
    fn fits(&mut self, span: Span, write: impl FnOnce(&mut Self)) -> bool {
        if self.has_comment_before(span.end) {
            return false;
        }
        let (length, was_flat) = (self.out.len(), std::mem::replace(&mut self.is_flat, true));
        write(self);
        self.is_flat = was_flat;
        let fits = !self.is_overlong();
        if !fits {
            self.out.truncate(length);
        }
        fits
    }

    /// Writes on one line if that fits, and otherwise with its [gaps](Printer::gap) as line breaks.
    fn group(&mut self, span: Span, write: impl Fn(&mut Self)) {
        if self.is_flat || !self.fits(span, &write) {
            write(self);
        }
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.indent += 1;
        write(self);
        self.indent -= 1;
    }

    /// Writes `flat` when staying on one line, and otherwise a line break before the source offset `next`.
    fn gap(&mut self, flat: &str, next: usize) {
        if self.is_flat { self.push(flat) } else { self.line(next) }
    }

    /// The gap before a closing bracket at `end`. Comments before it stay inside.
    fn closing_gap(&mut self, flat: &str, end: usize) {
        if !self.is_flat {
            self.indented(|printer| printer.comments_before(end));
        }
        self.gap(flat, 0);
    }

    fn line(&mut self, next: usize) {
        self.comments_before(next);
        self.line_break();
    }

    fn line_break(&mut self) {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
        self.line_start = self.out.len();
        self.out.extend(std::iter::repeat_n("  ", self.indent.min(MAX_INDENT)));
    }

    fn comments_before(&mut self, next: usize) {
        self.trailing_comments(next);
        while let [comment, rest @ ..] = self.comments
            && comment.span.start < next
        {
            self.line_break();
            self.push(&comment.text);
            if comment.is_detached && self.indent == 0 {
                self.push("\n");
            }
            self.comments = rest;
        }
    }

    /// Ends the current line with the comments that ended a line of the source.
    fn trailing_comments(&mut self, next: usize) {
        while let [comment, rest @ ..] = self.comments
            && comment.is_trailing
            && comment.span.start < next
        {
            self.push(" ");
            self.push(&comment.text);
            self.comments = rest;
            if comment.text.starts_with("//") {
                break;
            }
        }
    }
}
