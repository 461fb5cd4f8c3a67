//! Operators.

use isogloss_core::ir::{Expr, Haystack, Label, Labels, Math, NumberRule, Op, Relation};
use isogloss_core::{Diagnostic, Span, Type, Value};
use isogloss_grammar::utility::{self as syntax, ExprKind, Operator};

use super::{ExpressionReader, Mode, Version, span_of};
use crate::utility::operators::ARITHMETIC;
use crate::utility::operators::coerce::{finite, is_plain_number, may_be_nan, numeric, truthy};

type Rest = [(Operator, syntax::Expr)];

pub(super) const FALLBACK: &str = "`||` gives true or false; to fall back on another value, write `??`";

fn arithmetic(operator: Operator) -> Option<Op> {
    ARITHMETIC.iter().find(|(known, _)| *known == operator).map(|(_, op)| op.clone())
}

impl ExpressionReader<'_> {
    pub(super) fn chain(&mut self, first: &syntax::Expr, rest: &Rest, span: Span) -> Expr {
        match rest[0].0 {
            operator @ (Operator::And | Operator::Or | Operator::Coalesce) => {
                let nodes = std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
                let operands: Vec<_> = nodes.map(|node| self.any(node)).collect();
                let is_value = |last: &&Expr| {
                    matches!(last.ty(), Type::String | Type::Number | Type::Color) && last.reads().is_empty()
                };
                if let Some(last) = operands.last().filter(|last| operator == Operator::Or && is_value(last))
                {
                    let warning = Diagnostic::warning(
                        last.span(),
                        "this value is only tested, and is never the result",
                    );
                    if self.doubt(warning.with_help(FALLBACK)) {
                        return super::faulty(span);
                    }
                }
                self.alternatives(operator, operands, span)
            }
            operator if arithmetic(operator).is_some() => self.arithmetic(first, rest),
            _ => {
                let first = self.any(first);
                rest.iter().fold(first, |left, (operator, right)| self.comparison(left, *operator, right))
            }
        }
    }

    fn alternatives(&self, operator: Operator, mut operands: Vec<Expr>, span: Span) -> Expr {
        if operator != Operator::Coalesce {
            let op = if operator == Operator::And { Op::All } else { Op::Any };
            return Expr::new(op, operands.into_iter().map(truthy), span);
        }
        let last = operands.pop();
        let without_nan = |operand: Expr| match self.mode == Mode::Lenient && may_be_nan(&operand) {
            true => operand.clone().then_with(Op::ReplaceNan, [operand.sibling(Value::Null)]),
            false => operand,
        };
        Expr::new(Op::Coalesce, operands.into_iter().map(without_nan).chain(last), span)
    }

    /// An operand of arithmetic, or the input of a curve.
    pub(super) fn operand(&mut self, node: &syntax::Expr) -> Expr {
        if self.mode == Mode::Strict { self.read(node, Some(&Type::Number)) } else { numeric(self.any(node)) }
    }

    fn arithmetic(&mut self, first: &syntax::Expr, rest: &Rest) -> Expr {
        if let Some(result) = self.not_of_numbers(first, rest) {
            return result;
        }
        let (mut result, is_strict) = (self.operand(first), self.mode == Mode::Strict);
        // MapLibre's sums and products take any number of terms, where X-GIS guards each step.
        for run in
            rest.chunk_by(|a, b| is_strict && a.0 == b.0 && matches!(a.0, Operator::Add | Operator::Multiply))
        {
            let (mut args, span) = (vec![result], span_of(first.span.to(run[run.len() - 1].1.span)));
            args.extend(run.iter().map(|(_, operand)| self.operand(operand)));
            result = Expr::new(arithmetic(run[0].0).unwrap_or(Op::Add), args, span);
            result = if is_strict { result } else { finite(result) };
            if result.validate().is_err() {
                break;
            }
        }
        result
    }

    /// A colour with its opacity after a slash, or the mistake of joining texts with `+`.
    fn not_of_numbers(&mut self, first: &syntax::Expr, rest: &Rest) -> Option<Expr> {
        let (span, is_strict) =
            (span_of(first.span.to(rest[rest.len() - 1].1.span)), self.mode == Mode::Strict);
        let is_text = |node: &syntax::Expr| matches!(&node.kind, ExprKind::Text(text) if text.trim().parse::<f64>().is_err());
        if rest.iter().all(|(operator, _)| *operator == Operator::Add)
            && (is_text(first) || rest.iter().any(|it| is_text(&it.1)))
        {
            let help = match self.version {
                Version::First => "join texts with `concat(a, b)`",
                Version::Second => {
                    "join texts in a string, as in `\"{.name} {.ref}\"`, or with `concat(a, b)`"
                }
            };
            let mistake =
                Diagnostic::error(span, "`+` adds numbers, and does not join texts").with_help(help);
            if is_strict {
                return Some(self.fail(mistake));
            }
            self.report(mistake.with_severity(isogloss_core::Severity::Warning));
        }
        let [(Operator::Divide, percent)] = rest else { return None };
        (self.version == Version::Second && is_strict && gives_color(first)).then(|| {
            let (color, percent) = (self.read(first, Some(&Type::Color)), self.operand(percent));
            self.with_percent_opacity(color, percent, span)
        })
    }

    pub(super) fn negation(&mut self, node: &syntax::Expr, span: Span) -> Expr {
        let operand = self.operand(node);
        match operand.as_number().filter(|_| matches!(node.kind, ExprKind::Number(_))) {
            Some(number) => Expr::literal(-number, span),
            None if self.mode == Mode::Strict => Expr::new(Op::Math(Math::Negate), [operand], span),
            None => finite(Expr::new(Op::Math(Math::Negate), [operand], span)),
        }
    }

    pub(super) fn index(&mut self, array: &syntax::Expr, index: &syntax::Expr, span: Span) -> Expr {
        let (array, index) = (self.any(array), numeric(self.any(index)));
        let is_whole = index.as_number().is_some_and(|index| index.fract() == 0.0);
        Expr::new(
            Op::Element,
            [if is_whole { index } else { index.then(Op::Math(Math::Floor)) }, array],
            span,
        )
    }

    fn comparison(&mut self, left: Expr, operator: Operator, node: &syntax::Expr) -> Expr {
        let span = left.span().to(span_of(node.span));
        if matches!(operator, Operator::In | Operator::NotIn | Operator::Is) {
            self.extension(node.span, format!("the operator `{}`", operator.symbol()));
        }
        if operator == Operator::Is {
            return self
                .type_named(node)
                .map_or_else(|| super::faulty(span), |ty| Expr::new(Op::Is(ty), [left], span));
        }
        let right = self.any(node);
        // A list that is put together from constants is looked up like one that is written out.
        let right = if self.version == Version::Second && *right.op() == Op::MakeArray {
            right.fold()
        } else {
            right
        };
        let only = right.as_literal().and_then(Value::as_array).filter(|_| self.version == Version::Second);
        match operator {
            Operator::In | Operator::NotIn
                if let Some([only @ (Value::String(_) | Value::Number(_))]) = only =>
            {
                let test = if operator == Operator::In { Operator::Equal } else { Operator::NotEqual };
                self.compare([left, right.sibling(only.clone())], test, None, span)
            }
            Operator::In | Operator::NotIn => membership(left, right, operator == Operator::In, span),
            _ => self.compare([left, right], operator, None, span),
        }
    }

    pub(super) fn compare(
        &mut self,
        [a, b]: [Expr; 2],
        operator: Operator,
        collator: Option<Expr>,
        span: Span,
    ) -> Expr {
        let Some(relation) = Relation::from_symbol(operator.symbol()) else {
            let equal = Expr::new(Op::Equal, [a, b].into_iter().chain(collator), span);
            return if operator == Operator::NotEqual { equal.then(Op::Not) } else { equal };
        };
        if self.mode == Mode::Lenient && collator.is_none() {
            let are_alike = [&a, &b].iter().all(|side| *side.ty() == Type::String)
                || (is_plain_number(&a) && is_plain_number(&b));
            let op = if are_alike {
                Op::Compare(relation)
            } else {
                Op::CompareCoerced(relation, NumberRule::Leading)
            };
            return Expr::new(op, [a, b], span);
        }
        let ordered =
            [a.ty(), b.ty()].into_iter().find(|ty| matches!(ty, Type::Number | Type::String)).cloned();
        let sides = [a, b].map(|side| match &ordered {
            Some(ty) => self.fit(side, ty),
            None => side,
        });
        Expr::new(Op::Compare(relation), sides.into_iter().chain(collator), span)
    }

    /// A type, written as a name or in a string: `number`, `"array<number, 2>"`.
    pub(super) fn type_named(&mut self, node: &syntax::Expr) -> Option<Type> {
        let ty = match &node.kind {
            ExprKind::Name(name) | ExprKind::Text(name) => Type::from_name(name),
            _ => None,
        };
        if ty.is_none() {
            let help = "write number, string, boolean, color, object, array, null or \"array<number, 2>\"";
            self.report(Diagnostic::error(span_of(node.span), "this is not a type").with_help(help));
        }
        ty
    }
}

/// Whether the text of `node` shows that it gives a colour.
fn gives_color(node: &syntax::Expr) -> bool {
    match &node.kind {
        ExprKind::Color(_) => true,
        ExprKind::Conditional(choices, last) => gives_color(last) || gives_color(&choices[0].1),
        ExprKind::Match(_, arms) => arms.first().is_some_and(|arm| gives_color(&arm.value)),
        ExprKind::Chain(first, rest) => match rest[0].0 {
            Operator::Coalesce => gives_color(first) || gives_color(&rest[rest.len() - 1].1),
            operator => operator == Operator::Divide && gives_color(first),
        },
        ExprKind::Call(call) => match call.name.text.as_str() {
            "rgb" | "rgba" | "hsl" | "hsla" | "to_color" => true,
            name if name == "step" || name.starts_with("interpolate") => {
                call.args.last().is_some_and(gives_color)
            }
            name => super::colors::FUNCTIONS.iter().any(|function| function.0 == name),
        },
        _ => false,
    }
}

/// A list of strings or of whole numbers is looked up, as the labels of a `match` are.
fn membership(needle: Expr, haystack: Expr, is_wanted: bool, span: Span) -> Expr {
    let is_whole = |item: &Value<'_>| item.as_number().is_some_and(|number| number.fract() == 0.0);
    match haystack.as_literal().and_then(Value::as_array) {
        Some(items @ [_, ..])
            if items.iter().all(|item| item.as_str().is_some()) || items.iter().all(is_whole) =>
        {
            let labels: Labels = [items.iter().filter_map(Label::from_value)].into_iter().collect();
            Expr::new(
                Op::Match(labels.into()),
                [needle, Expr::literal(is_wanted, span), Expr::literal(!is_wanted, span)],
                span,
            )
        }
        _ => {
            let found = Expr::new(Op::Contains(Haystack::FalsyIsEmpty), [needle, haystack], span);
            if is_wanted { found } else { found.then(Op::Not) }
        }
    }
}
