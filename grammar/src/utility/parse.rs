//! From text to trees.

use pest::Parser;

use self::generated::Grammar;
pub(super) use self::generated::Rule;
use super::mistakes::{Surrounding, SyntaxError};
use super::scan::scan;
use super::text::unquoted;
use super::tree::{BlockKind, Comment, Expr, ExprKind, Item, Name, Sheet, Span};

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "utility/utility.pest"]
    pub(crate) struct Grammar;
}

pub(super) type Pair<'t> = pest::iterators::Pair<'t, Rule>;

/// A tree, and the mistakes in its text. The tree has all that could be read.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    /// The tree.
    pub tree: T,
    /// The mistakes, in the text's order.
    pub errors: Vec<SyntaxError>,
}

/// Parses an expression. Spans count from `offset`.
pub fn parse_expression(text: &str, offset: usize) -> Parsed<Expr> {
    parse(text, offset, Rule::lone_expression, |builder, pairs, _| {
        builder
            .each(pairs, Rule::expr, Surrounding::AfterExpression, Builder::expr)
            .pop()
            .unwrap_or(ExprKind::Invalid.into())
    })
}

/// Parses a line of utilities, among which `filter:`, `extrude:` and `geometry:` may stand. Spans count from `offset`.
pub fn parse_utilities(text: &str, offset: usize) -> Parsed<Vec<Item>> {
    parse(text, offset, Rule::lone_utilities, |builder, pairs, _| {
        let mut items = Vec::new();
        for pair in pairs {
            match (pair.as_rule(), items.last_mut()) {
                (Rule::utility, Some(Item::Utilities(line))) => line.push(builder.utility(pair)),
                (Rule::utility, _) => items.push(Item::Utilities(vec![builder.utility(pair)])),
                (Rule::setting, _) => items.extend(builder.item(pair, BlockKind::Layer)),
                _ => builder.unexpected(&pair, Surrounding::Utilities),
            }
        }
        items
    })
}

/// Parses a sheet. Spans count from `offset`.
pub fn parse_sheet(text: &str, offset: usize) -> Parsed<Sheet> {
    parse(text, offset, Rule::sheet, |builder, pairs, comments| Sheet {
        statements: builder.statements(pairs),
        comments,
    })
}

fn parse<T>(
    text: &str,
    offset: usize,
    rule: Rule,
    build: impl for<'t> FnOnce(&mut Builder<'t>, Vec<Pair<'t>>, Vec<Comment>) -> T,
) -> Parsed<T> {
    let scanned = scan(text, offset, rule == Rule::sheet);
    let is_lost = rule != Rule::sheet && !scanned.errors.is_empty();
    let mut builder =
        Builder { code: &scanned.code, offset, errors: scanned.errors, depth: 0, quiet_until: None };
    let pairs = match Grammar::parse(rule, &scanned.code) {
        _ if is_lost => Vec::new(),
        Ok(pairs) => pairs.filter(|pair| pair.as_rule() != Rule::EOI).collect(),
        // The grammar takes any text, but pest gives up if the thread's stack runs low.
        Err(error) => {
            let (pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _))) =
                error.location;
            let span = Span { start: offset + at, end: offset + at };
            builder.errors.push(SyntaxError::new(
                span,
                "this nests too deeply to be read",
                Some("name its parts with `let`"),
            ));
            Vec::new()
        }
    };
    let tree = build(&mut builder, pairs, scanned.comments);
    builder.errors.sort_by_key(|error| error.span.start);
    Parsed { tree, errors: builder.errors }
}

/// Turns pest's pairs into the tree, and those that stand for mistakes into errors.
pub(super) struct Builder<'t> {
    code: &'t str,
    offset: usize,
    errors: Vec<SyntaxError>,
    pub(super) depth: usize,
    /// The end of the last mistake. One that begins right there follows from it, and is not reported.
    quiet_until: Option<usize>,
}

impl<'t> Builder<'t> {
    pub(super) fn span(&self, pair: &Pair<'t>) -> Span {
        let start = self.offset + pair.as_span().start();
        Span { start, end: start + pair.as_str().trim_end().len() }
    }

    pub(super) fn name(&self, pair: &Pair<'t>) -> Name {
        let text =
            if pair.as_rule() == Rule::string { unquoted(pair.as_str()) } else { pair.as_str().into() };
        Name { text, span: self.span(pair) }
    }

    /// Builds each pair of the rule `wanted`; any other is a mistake.
    pub(super) fn each<T>(
        &mut self,
        pairs: impl IntoIterator<Item = Pair<'t>>,
        wanted: Rule,
        surrounding: Surrounding,
        build: fn(&mut Self, Pair<'t>) -> T,
    ) -> Vec<T> {
        let mut built = Vec::new();
        for pair in pairs {
            if pair.as_rule() == wanted {
                built.push(build(self, pair))
            } else {
                self.unexpected(&pair, surrounding)
            }
        }
        built
    }

    pub(super) fn report(&mut self, error: SyntaxError) {
        self.errors.push(error);
    }

    pub(super) fn unexpected(&mut self, pair: &Pair<'t>, surrounding: Surrounding) {
        let start = pair.as_span().start();
        if !self.is_echo(start, pair.as_span().end()) {
            self.report(SyntaxError::unexpected(surrounding, self.offset + start, &self.code[start..]));
        }
    }

    /// Reports that `wanted` should stand at the end of `pair`.
    pub(super) fn missing(&mut self, pair: &Pair<'t>, wanted: &str) -> Expr {
        let at = pair.as_span().end();
        if !self.is_echo(at, at) {
            let (before, after) = self.code.split_at(at);
            self.report(SyntaxError::missing(wanted, self.offset + at, before, after));
        }
        Expr { kind: ExprKind::Invalid, span: self.span(pair) }
    }

    fn is_echo(&mut self, start: usize, end: usize) -> bool {
        let previous = self.quiet_until.replace(end);
        previous
            .and_then(|previous| self.code.get(previous..start))
            .is_some_and(|gap| gap.trim_start().is_empty())
    }
}
