//! Prints expressions, with only the brackets that they need.

use super::Printer;
use crate::utility::tree::{Arm, Binding, Call, Expr, ExprKind, Operator, Span};

const CHOICE: u8 = 0;
const PIPE: u8 = 1;
const PREFIX: u8 = 9;
const POSTFIX: u8 = 10;

fn precedence(expr: &Expr) -> u8 {
    match &expr.kind {
        ExprKind::Conditional(..) => CHOICE,
        ExprKind::Call(call) if call.is_piped => PIPE,
        ExprKind::Chain(_, rest) => rest.first().map_or(CHOICE, |(operator, _)| operator.precedence()),
        // A dot after a number or a palette colour would be read as part of it.
        ExprKind::Negate(_) | ExprKind::Not(_) | ExprKind::Number(_) | ExprKind::Color(_) => PREFIX,
        _ => POSTFIX,
    }
}

/// Whether `expr`, as the value of a setting, has a pipe that would be taken for a line of utilities.
pub(super) fn has_bare_pipe(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(call) => call.is_piped,
        ExprKind::Conditional(choices, otherwise) => {
            choices.iter().map(|choice| &choice.0).chain([&**otherwise]).any(|part| precedence(part) == PIPE)
        }
        _ => false,
    }
}

fn has_comparison(expr: &Expr) -> bool {
    let ExprKind::Chain(first, rest) = &expr.kind else { return false };
    match rest[0].0 {
        Operator::And | Operator::Or => {
            has_comparison(first) || rest.iter().any(|(_, term)| has_comparison(term))
        }
        operator => operator.compares(),
    }
}

fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Negate(operand) => is_plain(operand),
        kind => {
            matches!(kind, ExprKind::Number(_) | ExprKind::Text(_) | ExprKind::Color(_) | ExprKind::Name(_))
        }
    }
}

/// How many arguments of a call stand before its pairs of a stop and an output, if it has such.
fn leading_arguments(call: &Call) -> Option<usize> {
    let count = call.args.len();
    match call.name.text.as_str() {
        "step" if count >= 6 => Some(2),
        name if name.starts_with("interpolate") && count >= 3 => Some(2 - count % 2),
        _ => None,
    }
}

impl Printer<'_> {
    /// Writes `expr`, in brackets if its precedence is below `least`.
    pub(super) fn expr(&mut self, expr: &Expr, least: u8) {
        if self.has_given_up() {
        } else if precedence(expr) < least {
            self.bracketed(expr);
        } else {
            self.group(expr.span, |printer| printer.bare(expr));
        }
    }

    pub(super) fn bracketed(&mut self, expr: &Expr) {
        self.push("(");
        self.expr(expr, CHOICE);
        self.push(")");
    }

    fn bare(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Invalid => self.push("?"),
            ExprKind::Number(text) | ExprKind::Color(text) | ExprKind::Name(text) => self.push(text),
            ExprKind::Text(text) => self.quoted(text),
            ExprKind::Property(name) => self.field(name),
            ExprKind::Array(items) => self.list(["[", "]"], items, expr.span),
            ExprKind::Object(members) => self.lines(
                ["{", "}"],
                "",
                members,
                expr.span,
                |member| member.0.span,
                |p, (key, value)| {
                    p.key(&key.text);
                    p.push(": ");
                    p.expr(value, CHOICE);
                },
            ),
            ExprKind::Member(object, name) => {
                self.expr(object, POSTFIX);
                self.field(name);
            }
            ExprKind::Index(array, index) => {
                self.expr(array, POSTFIX);
                self.list(["[", "]"], std::slice::from_ref(index), expr.span);
            }
            ExprKind::Call(call) => self.call(call, expr.span),
            ExprKind::Negate(operand) | ExprKind::Not(operand) => {
                self.push(if matches!(expr.kind, ExprKind::Not(_)) { "!" } else { "-" });
                self.expr(operand, PREFIX);
            }
            ExprKind::Chain(first, rest) => self.chain(first, rest, precedence(expr)),
            ExprKind::Conditional(choices, otherwise) => self.conditional(choices, otherwise),
            ExprKind::Match(input, arms) => {
                self.push("match");
                self.bracketed(input);
                let place = |arm: &Arm| arm.labels.first().unwrap_or(&arm.value).span;
                self.lines([" {", "}"], " ", arms, expr.span, place, Self::arm);
            }
            ExprKind::Let(bindings, body) => {
                let head = Span { end: body.span.start, ..expr.span };
                self.group(head, |p| {
                    p.lines(["let(", ")"], "", bindings, head, |b| b.name.span, Self::binding)
                });
                self.lines(
                    [" {", "}"],
                    " ",
                    &[body],
                    expr.span,
                    |body| body.span,
                    |p, body| p.expr(body, CHOICE),
                );
            }
        }
    }

    fn field(&mut self, name: &str) {
        self.push(".");
        self.push(name);
    }

    pub(super) fn binding(&mut self, binding: &Binding) {
        self.push(&binding.name.text);
        self.push(" = ");
        self.expr(&binding.value, CHOICE);
    }

    fn arm(&mut self, arm: &Arm) {
        self.filled(&arm.labels);
        self.push(" -> ");
        self.expr(&arm.value, CHOICE);
    }

    fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)], level: u8) {
        if let (ExprKind::Color(color), [(Operator::Divide, Expr { kind: ExprKind::Number(percent), .. })]) =
            (&first.kind, rest)
        {
            return self.push(&format!("{color}/{percent}"));
        }
        // Beside `??`, a comparison keeps the brackets that version 2 asks for.
        let least = |operand: &Expr, usual: u8| {
            let is_beside = level == Operator::Coalesce.precedence() && !operand.is_bare_comparison();
            if is_beside && has_comparison(operand) { Operator::Add.precedence() } else { usual }
        };
        self.expr(first, least(first, level));
        for (operator, operand) in rest {
            let write = |printer: &mut Self| {
                printer.push(operator.symbol());
                printer.push(" ");
                printer.expr(operand, least(operand, level + 1));
            };
            if self.has_given_up() {
                return;
            } else if operator.compares() {
                self.push(" ");
                write(self);
            } else {
                self.indented(|printer| {
                    printer.gap(" ", operand.span.start);
                    write(printer);
                });
            }
        }
    }

    fn conditional(&mut self, choices: &[(Expr, Expr)], otherwise: &Expr) {
        let choice = |printer: &mut Self, (condition, value): &(Expr, Expr)| {
            printer.expr(condition, PIPE);
            let result = |printer: &mut Self| {
                printer.gap(" ", value.span.start);
                printer.push("? ");
                printer.expr(value, PIPE);
            };
            if choices.len() == 1 {
                printer.indented(result)
            } else {
                printer.group(value.span, |p| p.indented(result))
            }
        };
        choices.iter().take(1).for_each(|first| choice(self, first));
        self.indented(|printer| {
            for next in choices.iter().skip(1) {
                if printer.has_given_up() {
                    return;
                }
                printer.gap(" ", next.0.span.start);
                printer.push(": ");
                choice(printer, next);
            }
            printer.gap(" ", otherwise.span.start);
            printer.push(": ");
            printer.expr(otherwise, CHOICE);
        });
    }

    fn call(&mut self, call: &Call, span: Span) {
        let (piped, args) = call.args.split_at(usize::from(call.is_piped).min(call.args.len()));
        for input in piped {
            self.expr(input, PIPE);
            self.push(" | ");
        }
        self.push(&call.name.text);
        match leading_arguments(call).filter(|_| !call.is_piped && !self.is_flat) {
            Some(count) => {
                self.push("(");
                self.separated(&args[..count]);
                let pairs: Vec<_> = args[count..].chunks(2).collect();
                self.lines([",", ")"], "", &pairs, span, |pair| pair[0].span, |p, pair| p.separated(pair));
            }
            None if call.is_piped && args.is_empty() => {}
            None => self.list(["(", ")"], args, span),
        }
    }

    fn separated(&mut self, items: &[Expr]) {
        for (index, item) in items.iter().enumerate() {
            self.push(if index == 0 { "" } else { ", " });
            self.expr(item, CHOICE);
        }
    }

    /// Values between brackets. A single value stays on its brackets' lines, and simple values share lines.
    pub(super) fn list(&mut self, brackets: [&str; 2], items: &[Expr], span: Span) {
        let hugs = |item: &Expr| brackets[0] != "(" || precedence(item) >= PREFIX;
        match items {
            [only] if hugs(only) => {
                self.push(brackets[0]);
                self.expr(only, CHOICE);
                self.push(brackets[1]);
            }
            [first, ..] if !self.is_flat && items.iter().all(is_plain) => {
                self.lines(
                    brackets,
                    "",
                    &[items],
                    span,
                    |_| first.span,
                    |printer, items| printer.filled(items),
                );
            }
            _ => self.lines(
                brackets,
                "",
                items,
                span,
                |item| item.span,
                |printer, item| printer.expr(item, CHOICE),
            ),
        }
    }

    /// As many values on each line as fit.
    fn filled(&mut self, items: &[Expr]) {
        for (index, item) in items.iter().enumerate() {
            let write = |printer: &mut Self| {
                if index > 0 {
                    printer.push(",");
                    printer.gap(" ", item.span.start);
                }
                printer.expr(item, CHOICE);
            };
            if self.has_given_up() {
                return;
            }
            self.group(item.span, write);
        }
    }

    /// Items between brackets: all on this line with `padding` inside the brackets, or one on each line.
    fn lines<T>(
        &mut self,
        [open, close]: [&str; 2],
        padding: &str,
        items: &[T],
        span: Span,
        place: impl Fn(&T) -> Span,
        write: impl Fn(&mut Self, &T),
    ) {
        self.push(open);
        self.indented(|printer| {
            for (index, item) in items.iter().enumerate() {
                if printer.has_given_up() {
                    return;
                }
                printer.push(if index == 0 { "" } else { "," });
                printer.gap(if index == 0 { padding } else { " " }, place(item).start);
                write(printer, item);
            }
        });
        if !items.is_empty() {
            self.closing_gap(padding, span.end);
        }
        self.push(close);
    }
}
