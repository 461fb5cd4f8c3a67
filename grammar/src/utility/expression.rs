//! Builds expressions, and gives operators their precedence.

use std::cell::RefCell;
use std::sync::LazyLock;

use pest::iterators::Pairs;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::mistakes::{Surrounding, SyntaxError};
use super::parse::{Builder, Pair, Rule};
use super::scan::MAX_NESTING;
use super::tree::{Arm, Binding, Call, Expr, ExprKind, Name, Operator, Span};

const MAX_OPERANDS: usize = 50_000;

/// `? :` groups to the right, but is folded from the left so that a long list of choices needs no recursion.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let infix = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(infix(Rule::choice))
        .op(Op::postfix(Rule::pipe))
        .op(infix(Rule::coalesce))
        .op(infix(Rule::or))
        .op(infix(Rule::and))
        .op(infix(Rule::equality) | infix(Rule::foreign))
        .op(infix(Rule::order))
        .op(infix(Rule::sum))
        .op(infix(Rule::product))
});

/// An operand, and whether it is a list of choices that the next `?` continues.
type Operand = (Expr, bool);

impl<'t> Builder<'t> {
    pub(super) fn expr(&mut self, pair: Pair<'t>) -> Expr {
        let (span, pairs) = (self.span(&pair), pair.into_inner());
        if pairs.len() / 2 >= MAX_OPERANDS {
            let message = format!("this joins more than the limit of {MAX_OPERANDS} values with operators");
            self.report(SyntaxError::new(
                Span { end: span.start + 1, ..span },
                message,
                Some("use `match` or `in`"),
            ));
            return Expr { kind: ExprKind::Invalid, span };
        }
        let levels = 1 + pairs.clone().filter(|pair| pair.as_rule() == Rule::pipe).count();
        self.nested(levels, span, |builder| {
            pairs
                .clone()
                .filter(|pair| pair.as_rule() == Rule::choice)
                .for_each(|choice| builder.require_colon(&choice));
            let terms = pairs.clone().filter(|pair| pair.as_rule() == Rule::term);
            let mut terms: Vec<Expr> = terms.map(|term| builder.term(term)).collect();
            if pairs.len() == 1 { terms.swap_remove(0) } else { builder.operations(pairs, terms) }
        })
    }

    fn nested(&mut self, levels: usize, span: Span, build: impl FnOnce(&mut Self) -> Expr) -> Expr {
        if self.depth + levels > MAX_NESTING + 1 {
            self.report(SyntaxError::too_deep(Span { end: span.end.min(span.start + 1), ..span }));
            return Expr { kind: ExprKind::Invalid, span };
        }
        self.depth += levels;
        let expr = build(self);
        self.depth -= levels;
        expr
    }

    #[inline(never)]
    fn operations(&mut self, pairs: Pairs<'t, Rule>, terms: Vec<Expr>) -> Expr {
        let (mut terms, builder) = (terms.into_iter(), RefCell::new(self));
        PRECEDENCE
            .map_primary(|_| (terms.next().unwrap_or(ExprKind::Invalid.into()), false))
            .map_postfix(|(input, _): Operand, pipe| (builder.borrow_mut().pipe(input, pipe), false))
            .map_infix(|left, operator, (right, _)| match operator.as_rule() {
                Rule::choice => (builder.borrow_mut().choice(left, operator, right), true),
                _ => (builder.borrow_mut().chain(left.0, &operator, right), false),
            })
            .parse(pairs)
            .0
    }

    fn chain(&mut self, left: Expr, symbol: &Pair<'t>, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        let spelling = if symbol.as_str().starts_with("not") { "not in" } else { symbol.as_str() };
        let Some(operator) = Operator::from_symbol(spelling) else {
            self.report(SyntaxError::foreign(self.span(symbol), spelling));
            return Expr { kind: ExprKind::Invalid, span };
        };
        let kind = match left.kind {
            ExprKind::Chain(first, mut rest) if rest[0].0.precedence() == operator.precedence() => {
                rest.push((operator, right));
                ExprKind::Chain(first, rest)
            }
            _ => ExprKind::Chain(left.into(), vec![(operator, right)]),
        };
        Expr { kind, span }
    }

    fn require_colon(&mut self, choice: &Pair<'t>) {
        if choice.clone().into_inner().len() == 1 {
            self.missing(choice, "`:` and the value for when the condition is false");
        }
    }

    fn choice(&mut self, (left, continues): Operand, operator: Pair<'t>, otherwise: Expr) -> Expr {
        let span = left.span.to(otherwise.span);
        let value = self.sole(operator.into_inner().take(1));
        let (mut choices, condition) = match left.kind {
            ExprKind::Conditional(choices, last) if continues => (choices, *last),
            _ => (Vec::new(), left),
        };
        choices.push((condition, value));
        Expr { kind: ExprKind::Conditional(choices, otherwise.into()), span }
    }

    fn pipe(&mut self, input: Expr, pipe: Pair<'t>) -> Expr {
        let (span, mut parts) = (input.span.to(self.span(&pipe)), pipe.clone().into_inner());
        let Some(name) = parts.next().filter(|name| name.as_rule() == Rule::name) else {
            return self.missing(&pipe, "a function's name");
        };
        let mut args = vec![input];
        args.extend(parts.flat_map(|arguments| self.entries(arguments)));
        Expr { kind: ExprKind::Call(Call { name: self.name(&name), args, is_piped: true }), span }
    }

    fn term(&mut self, pair: Pair<'t>) -> Expr {
        let (span, mut parts) = (self.span(&pair), pair.into_inner());
        if parts.len() == 1 {
            return parts.next().map_or(ExprKind::Invalid.into(), |primary| self.primary(primary));
        }
        // The first sign or `.member` does not count as a level, so that in practice the limit counts brackets.
        self.nested(parts.len() - 2, span, |builder| builder.affixed(parts))
    }

    fn affixed(&mut self, parts: Pairs<'t, Rule>) -> Expr {
        let (mut prefixes, mut expr) = (Vec::new(), Expr::from(ExprKind::Invalid));
        for part in parts {
            let span = expr.span.to(self.span(&part));
            match part.as_rule() {
                Rule::prefix => prefixes.push(part),
                Rule::member => {
                    expr = Expr { kind: ExprKind::Member(expr.into(), part.as_str()[1..].into()), span }
                }
                Rule::index => {
                    expr =
                        Expr { kind: ExprKind::Index(expr.into(), self.sole(part.into_inner()).into()), span }
                }
                _ => expr = self.primary(part),
            }
        }
        prefixes.iter().rfold(expr, |operand, prefix| {
            let span = self.span(prefix).to(operand.span);
            let apply = if prefix.as_str() == "-" { ExprKind::Negate } else { ExprKind::Not };
            Expr { kind: apply(operand.into()), span }
        })
    }

    pub(super) fn primary(&mut self, pair: Pair<'t>) -> Expr {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::group => self.sole(pair.into_inner()).kind,
            Rule::array => ExprKind::Array(self.entries(pair)),
            Rule::object => self.object(pair),
            Rule::call => self.call(pair),
            Rule::matching => self.matching(pair),
            Rule::letting => self.letting(pair),
            Rule::path => {
                self.nested(pair.clone().into_inner().len(), span, |it| it.affixed(pair.into_inner())).kind
            }
            _ => self.leaf(&pair),
        };
        Expr { kind, span }
    }

    fn leaf(&mut self, pair: &Pair<'t>) -> ExprKind {
        match pair.as_rule() {
            Rule::number | Rule::signed => ExprKind::Number(pair.as_str().into()),
            Rule::string => ExprKind::Text(self.name(pair).text),
            Rule::hex | Rule::swatch => ExprKind::Color(pair.as_str().into()),
            Rule::name | Rule::word | Rule::lone_word => ExprKind::Name(pair.as_str().into()),
            Rule::property => ExprKind::Property(pair.as_str()[1..].into()),
            _ => self.missing(pair, "a value").kind,
        }
    }

    /// The one expression between two brackets.
    pub(super) fn sole(&mut self, parts: impl Iterator<Item = Pair<'t>>) -> Expr {
        self.each(parts, Rule::expr, Surrounding::AfterExpression, Self::expr)
            .pop()
            .unwrap_or(ExprKind::Invalid.into())
    }

    pub(super) fn entries(&mut self, list: Pair<'t>) -> Vec<Expr> {
        let parts = list.into_inner();
        let (count, mut entries) = (parts.len(), self.each(parts, Rule::expr, Surrounding::List, Self::expr));
        // After a syntax error the count of entries is unknown. An invalid entry prevents a second error about it.
        if let Some(last) = entries.len().checked_sub(1).filter(|last| last + 1 < count) {
            entries[last].kind = ExprKind::Invalid;
        }
        entries
    }

    fn call(&mut self, pair: Pair<'t>) -> ExprKind {
        let mut parts = pair.into_inner();
        let (Some(name), Some(arguments)) = (parts.next(), parts.next()) else { return ExprKind::Invalid };
        ExprKind::Call(Call { name: self.name(&name), args: self.entries(arguments), is_piped: false })
    }

    fn object(&mut self, pair: Pair<'t>) -> ExprKind {
        let (mut members, mut key) = (Vec::new(), Name::default());
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::word | Rule::string | Rule::signed => key = self.name(&part),
                Rule::expr => members.push((std::mem::take(&mut key), self.expr(part))),
                _ => self.unexpected(&part, Surrounding::Object),
            }
        }
        ExprKind::Object(members)
    }

    fn matching(&mut self, pair: Pair<'t>) -> ExprKind {
        let (span, mut parts) = (self.span(&pair), pair.into_inner());
        let mut inputs = parts.next().map(|arguments| self.entries(arguments)).unwrap_or_default();
        let arms =
            parts.next().map(|arms| self.each(arms.into_inner(), Rule::arm, Surrounding::Arms, Self::arm));
        if let (Some(input), true, Some(arms)) = (inputs.pop(), inputs.is_empty(), arms) {
            return ExprKind::Match(input.into(), arms);
        }
        let (span, help) = (
            Span { end: span.start + "match".len(), ..span },
            "write `match(.kind) { \"park\" -> 1, _ -> 0 }`",
        );
        self.report(SyntaxError::new(span, "`match` takes one input, then its arms in braces", Some(help)));
        ExprKind::Invalid
    }

    fn arm(&mut self, pair: Pair<'t>) -> Arm {
        let mut arm = Arm { labels: Vec::new(), value: ExprKind::Invalid.into() };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::arrow if part.as_str() == "->" => {}
                Rule::arrow => {
                    let message = format!("an arm has no `{}`", part.as_str());
                    self.report(SyntaxError::new(self.span(&part), message, Some("did you mean `->`?")));
                }
                Rule::missing => arm.value = self.missing(&part, "`->` and a value"),
                Rule::expr => arm.value = self.expr(part),
                _ => arm.labels.push(self.primary(part)),
            }
        }
        arm
    }

    fn letting(&mut self, pair: Pair<'t>) -> ExprKind {
        let (mut bindings, mut body) = (Vec::new(), None);
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::local => bindings.push(self.binding(part)),
                Rule::expr => body = Some(self.expr(part)),
                Rule::missing => body = Some(self.missing(&part, "a result in braces")),
                _ => self.unexpected(
                    &part,
                    if body.is_none() { Surrounding::Bindings } else { Surrounding::AfterExpression },
                ),
            }
        }
        body.map_or(ExprKind::Invalid, |body| ExprKind::Let(bindings, body.into()))
    }

    pub(super) fn binding(&mut self, pair: Pair<'t>) -> Binding {
        let mut parts = pair.into_inner();
        Binding {
            name: parts.next().map(|name| self.name(&name)).unwrap_or_default(),
            value: self.sole(parts),
        }
    }
}
