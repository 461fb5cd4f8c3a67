//! Functions for labels, and `{name}` in a label's string.

use isogloss_core::ir::{Expr, NumberFormatOption, Op};
use isogloss_core::{Diagnostic, Span, Type};
use isogloss_grammar::utility::{self as syntax, ExprKind, Name, Operator};
use isogloss_toolkit::NoteKind;

use super::formats::Format;
use super::{ExpressionReader, span_of};
use crate::json_expression::read::labels::{COLLATOR_OPTIONS, NUMBER_OPTIONS, SECTION_OPTIONS};
use crate::json_style::tokens::{self, Piece};
use crate::utility::operators::coerce::{map_results, text};

/// The settings that X-GIS's `number_format` takes after the number, in their order.
const POSITIONAL: [NumberFormatOption; 4] = {
    use NumberFormatOption::*;
    [MinFractionDigits, MaxFractionDigits, Locale, Currency]
};

impl ExpressionReader<'_> {
    /// The members of an object of options, in the order of the `known` ones, each with its position among those.
    fn options(&mut self, members: &[(Name, syntax::Expr)], known: &[(&str, Type)]) -> Vec<(usize, Expr)> {
        let mut given: Vec<(usize, Expr)> = Vec::new();
        for (key, value) in members {
            match known.iter().position(|(name, _)| *name == key.text) {
                Some(position) if given.iter().any(|earlier| earlier.0 == position) => {
                    self.repeated("setting", key)
                }
                Some(position) => given.push((position, self.read(value, Some(&known[position].1)))),
                None => {
                    let names: Vec<_> = known.iter().map(|(name, _)| *name).collect();
                    let error =
                        Diagnostic::error(span_of(key.span), format!("unknown option `{}`", key.text));
                    self.report(
                        error
                            .with_help(format!("the options are {}", names.join(", ")))
                            .suggesting(&key.text, names),
                    );
                }
            }
        }
        given.sort_by_key(|(position, _)| *position);
        given
    }

    pub(super) fn format(&mut self, nodes: &[syntax::Expr], span: Span) -> Expr {
        let (mut sections, mut args, mut nodes) = (Vec::new(), Vec::new(), nodes.iter().peekable());
        while let Some(content) = nodes.next() {
            args.push(self.any(content));
            let mut section = Vec::new();
            if let Some(ExprKind::Object(members)) = nodes.peek().map(|node| &node.kind) {
                for (position, value) in
                    self.options(members, &SECTION_OPTIONS.map(|(name, option)| (name, option.ty())))
                {
                    section.push(SECTION_OPTIONS[position].1);
                    args.push(value);
                }
                nodes.next();
            }
            sections.push(section);
        }
        Expr::new(Op::Format(sections.into()), args, span)
    }

    pub(super) fn number_format(&mut self, nodes: &[syntax::Expr], span: Span) -> Option<Expr> {
        let (number, settings) = nodes.split_first()?;
        let (mut options, mut args) = (Vec::new(), vec![self.operand(number)]);
        if let [syntax::Expr { kind: ExprKind::Object(members), span }] = settings {
            self.extension(*span, "`number_format` with an object of options");
            for (position, value) in
                self.options(members, &NUMBER_OPTIONS.map(|(name, option)| (name, option.ty())))
            {
                options.push(NUMBER_OPTIONS[position].1);
                args.push(value);
            }
        } else {
            for (option, node) in POSITIONAL.into_iter().zip(settings) {
                let value = self.any(node);
                if *value.ty() != Type::Null {
                    options.push(option);
                    args.push(self.leniently(value, &option.ty()));
                }
            }
        }
        Some(Expr::new(Op::NumberFormat(options.into()), args, span))
    }

    pub(super) fn collator(&mut self, options: Option<&syntax::Expr>, span: Span) -> Option<Expr> {
        let members = match options.map(|node| &node.kind) {
            None => &[][..],
            Some(ExprKind::Object(members)) => members,
            Some(_) => {
                let error = Diagnostic::error(span, "`collator` takes an object of options");
                return Some(self.fail(error.with_help("write `collator({locale: \"de\"})`")));
            }
        };
        let known =
            COLLATOR_OPTIONS.map(|name| (name, if name == "locale" { Type::String } else { Type::Boolean }));
        let mut args = [Some(Expr::literal(false, span)), Some(Expr::literal(false, span)), None];
        for (position, value) in self.options(members, &known) {
            args[position] = Some(value);
        }
        Some(Expr::new(Op::Collator, args.into_iter().flatten(), span))
    }

    /// `collated(a < b, collator)`
    pub(super) fn collated(&mut self, args: &[syntax::Expr], span: Span) -> Expr {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        if let ExprKind::Chain(left, rest) = &args[0].kind
            && let [(operator @ (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual), right)] =
                &rest[..]
        {
            let (sides, collator) =
                ([self.any(left), self.any(right)], self.read(&args[1], Some(&Type::Collator)));
            return self.compare(sides, *operator, Some(collator), span);
        }
        let error =
            Diagnostic::error(span_of(args[0].span), "`collated` takes one comparison, then a collator");
        self.fail(error.with_help("write `collated(.name == \"a\", collator())`"))
    }

    /// `tokens("{name}")`, as MapLibre fills it in.
    pub(super) fn tokens(&mut self, node: &syntax::Expr, span: Span) -> Option<Expr> {
        let template = self.key(node)?;
        Some(tokens::resolve(&template, span).unwrap_or_else(|| Expr::literal(&*template, span)))
    }

    /// `format_as(value, "03d")`, which is what `"{value:03d}"` comes to.
    pub(super) fn format_as(&mut self, args: &[syntax::Expr]) -> Option<Expr> {
        let (value, written) = (self.any(&args[0]), self.key(&args[1])?);
        Format::parse(&written).and_then(|format| format.apply(&value)).or_else(|| {
            let error = Diagnostic::error(
                span_of(args[1].span),
                format!("the format `{written}` cannot be evaluated"),
            );
            self.report(error.with_help("formats read `03d`, `,.1f`, `.0%` or `>12`"));
            None
        })
    }

    /// The text of X-GIS's `label`, in whose strings `{name}` stands for a property.
    pub(crate) fn label(&mut self, expr: &Expr) -> Expr {
        map_results(expr, &mut |output| match output.as_str().and_then(tokens::split) {
            Some(pieces) => {
                let filled = |piece: &Piece<'_>| match *piece {
                    Piece::Text(text) => output.sibling(text),
                    Piece::Token(token) => self.token(token, output.span()),
                };
                let pieces: Vec<_> = pieces.iter().map(filled).collect();
                if let [only] = &pieces[..] {
                    only.clone()
                } else {
                    Expr::new(Op::Concat, pieces, output.span())
                }
            }
            None if *output.ty() == Type::Formatted => output,
            None => text(output),
        })
    }

    /// Notes which parts of `node` give a label's text as they are, since `step` is read differently there.
    pub(crate) fn expect_label(&mut self, node: &syntax::Expr) {
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            self.label_texts.insert(span_of(node.span));
            match &node.kind {
                ExprKind::Conditional(choices, last) => {
                    pending.extend(choices.iter().map(|it| &it.1).chain([&**last]))
                }
                ExprKind::Match(_, arms) => pending.extend(arms.iter().map(|arm| &arm.value)),
                ExprKind::Let(_, body) => pending.push(body),
                ExprKind::Chain(first, rest) if rest[0].0 == Operator::Coalesce => {
                    pending.extend(rest.iter().map(|it| &it.1).chain([&**first]));
                }
                ExprKind::Call(call) => match &*call.name.text {
                    "concat" | "upcase" | "downcase" | "coalesce" => pending.extend(&call.args),
                    "step" => pending.extend(call.args.iter().skip(1)),
                    _ => {}
                },
                _ => {}
            }
        }
    }

    /// `name`, `name:en` or an expression, perhaps with a format: `.lat:.4f`.
    fn token(&mut self, token: &str, span: Span) -> Expr {
        let parse = |text: &str| {
            let has_operator = [" + ", " - ", " * ", " / ", " ? ", " ?? "].iter().any(|it| text.contains(it));
            (text.starts_with('.') || text.contains('(') || has_operator)
                .then(|| syntax::parse_expression(text, span.start()))
                .filter(|parsed| parsed.errors.is_empty())
        };
        // The colon may be that of a choice, and a date's format has colons of its own.
        let cuts = token.match_indices(':').take(8).filter(|_| parse(token).is_none());
        let formatted =
            cuts.map(|(at, _)| (&token[..at], &token[at + 1..])).find_map(|(subject, written)| {
                Some((subject, written, Format::parse(written)?))
                    .filter(|_| !subject.contains(" ? ") || parse(subject).is_some())
            });
        let subject = formatted.as_ref().map_or(token, |found| found.0);
        let value =
            parse(subject).map_or_else(|| Expr::property(subject, span), |parsed| self.any(&parsed.tree));
        let Some((_, written, format)) = formatted else { return text(value) };
        format.apply(&value).unwrap_or_else(|| {
            let warning = Diagnostic::warning(span, format!("the format `{written}` is not evaluated"));
            self.report(warning.with_help("the label shows the value as it is"));
            self.ledger.leave_out(NoteKind::Text, span, || {
                format!("a value is shown without its format: `{written}`")
            });
            text(value)
        })
    }
}
