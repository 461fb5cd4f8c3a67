//! Replacing the names in an expression.

use isogloss_core::Value;
use isogloss_core::number::number_to_string;
use isogloss_grammar::utility::{self as syntax, Arm, Call, Expr, ExprKind, Name, Operator};

use super::{Expander, invalid};
use crate::utility::palette;
use crate::utility::read::expression::span_of;

const BUILT_IN: [&str; 6] = ["true", "false", "null", "zoom", "PI", "TAU"];

impl Expander<'_, '_, '_> {
    pub(super) fn expanded(&mut self, node: &Expr) -> Expr {
        let mut node = self.placed(node, node.span);
        self.expand(&mut node);
        node
    }

    pub(super) fn expand(&mut self, node: &mut Expr) {
        if self.within_limits(node.span, 0, |expander| expander.replace(node)).is_none() {
            node.kind = ExprKind::Invalid;
        }
    }

    fn replace(&mut self, node: &mut Expr) {
        let span = node.span;
        match &mut node.kind {
            ExprKind::Name(name) => *node = self.name(std::mem::take(name), span),
            ExprKind::Text(text) if !self.is_verbatim && text.contains(['{', '}']) => {
                node.kind = self.filled_in(text, span)
            }
            ExprKind::Call(call) => {
                if let Some(result) = self.own_call(call) {
                    *node = self.named(&call.name.text, &result, span);
                }
            }
            ExprKind::Member(..) | ExprKind::Index(..) => self.look_up(node),
            ExprKind::Match(input, arms) => {
                self.expand(input);
                arms.iter_mut().for_each(|arm| self.arm(arm));
            }
            ExprKind::Let(bindings, body) => {
                bindings.iter().for_each(|binding| self.define(binding));
                self.expand(body);
                bindings.iter().for_each(|binding| self.unbind(&binding.name));
                node.kind = std::mem::replace(&mut body.kind, ExprKind::Invalid);
            }
            ExprKind::Chain(first, rest) => {
                if self.is_mistaken(first, rest) {
                    node.kind = ExprKind::Invalid;
                    return;
                }
                self.expand(first);
                for (operator, operand) in rest {
                    if *operator == Operator::Is { self.type_name(operand) } else { self.expand(operand) }
                }
            }
            _ => node.each_part_mut(|part| self.expand(part)),
        }
    }

    fn name(&mut self, text: String, span: syntax::Span) -> Expr {
        let name = Name { text, span };
        if let Some(value) = self.value_of(&name) {
            return self.named(&name.text, &value, span);
        }
        let kind = match name.text {
            text if BUILT_IN.contains(&&*text) => ExprKind::Name(text),
            text if palette::css(&text).is_some() => ExprKind::Color(text),
            // As the value of a setting, the parser takes `top-base` for one word.
            text if text.contains('-') => {
                let mut difference = self.reader().accept(syntax::parse_expression(&text, span.start));
                self.expand(&mut difference);
                difference.kind
            }
            text => {
                self.unknown_name(&text, span);
                ExprKind::Invalid
            }
        };
        Expr { kind, span }
    }

    /// Places `value`, and remembers its name for a `let` in the output.
    fn named(&mut self, name: &str, value: &Expr, at: syntax::Span) -> Expr {
        if matches!(
            value.kind,
            ExprKind::Call(_) | ExprKind::Chain(..) | ExprKind::Conditional(..) | ExprKind::Match(..)
        ) {
            for span in [at, value.span] {
                self.sheet.names.entry(span_of(span)).or_insert_with(|| name.to_owned());
            }
        }
        self.placed(value, at)
    }

    /// Expands the arguments, and gives the result if the function is one of the sheet's.
    fn own_call(&mut self, call: &mut Call) -> Option<Expr> {
        let function = self.functions.get(call.name.text.as_str()).copied();
        let (name, count) = (function.map_or(call.name.text.as_str(), |_| ""), call.args.len());
        for (index, arg) in call.args.iter_mut().enumerate() {
            match name {
                "assert" | "coerce" if index + 1 == count => self.type_name(arg),
                "tokens" if matches!(arg.kind, ExprKind::Text(_)) => {}
                _ => self.expand(arg),
            }
        }
        if function.is_none() && self.reader().may_suggest() && !self.reader().has_function(name) {
            let own = self.functions.keys().copied().take(1000);
            if let Some(near) = isogloss_core::nearest(name, own) {
                self.error(
                    call.name.span,
                    format!("unknown function `{name}`"),
                    format!("did you mean `{near}`?"),
                );
            }
        }
        Some(self.call(function?, &call.name, std::mem::take(&mut call.args)))
    }

    fn type_name(&mut self, node: &mut Expr) {
        if !matches!(&node.kind, ExprKind::Name(name) if isogloss_core::Type::from_name(name).is_some()) {
            self.expand(node);
        }
    }

    /// Puts strings and numbers in the place of the labels that are constants. An array gives several.
    fn arm(&mut self, arm: &mut Arm) {
        for mut label in std::mem::take(&mut arm.labels) {
            let span = label.span;
            if matches!(&label.kind, ExprKind::Number(_)) || label.kind == ExprKind::Name("_".into()) {
                arm.labels.push(label);
                continue;
            }
            match &label.kind {
                ExprKind::Name(word)
                    if word.contains('-') || (!self.is_bound(word) && palette::css(word).is_some()) =>
                {
                    self.unknown_name(&word.clone(), span);
                    label = invalid(span);
                }
                _ => self.expand(&mut label),
            }
            let as_label = |value: &Value<'_>| match value {
                Value::String(text) => Some(Expr { kind: ExprKind::Text(text.to_string()), span }),
                Value::Number(number) => {
                    Some(Expr { kind: ExprKind::Number(number_to_string(*number)), span })
                }
                _ => None,
            };
            let all = |value: Value<'_>| {
                value.as_array().unwrap_or(std::slice::from_ref(&value)).iter().map(as_label).collect()
            };
            let labels: Option<Vec<_>> =
                self.reader().constant(&label, "a string, a number or a list of them", all);
            arm.labels.extend(labels.unwrap_or_default());
        }
        self.expand(&mut arm.value);
    }

    /// Reports what parses as operators, but was hardly meant so.
    fn is_mistaken(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> bool {
        let mut operands = std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
        if let Some(comparison) =
            operands.find(|it| rest[0].0 == Operator::Coalesce && it.is_bare_comparison())
        {
            let help = "write `(.a ?? 0) == 1` to compare the result, or `.a ?? (.b == 1)` to fall back on a comparison";
            self.error(comparison.span, "`??` beside a comparison needs brackets", help);
            return true;
        }
        let (mut left, mut words) = (first, Vec::new());
        for (operator, right) in rest {
            let touches = *operator == Operator::Subtract && left.span.end + 1 == right.span.start;
            match (&left.kind, &right.kind) {
                (
                    ExprKind::Property(word) | ExprKind::Name(word),
                    ExprKind::Name(_) | ExprKind::Number(_),
                ) if touches => words.push((word, left, right)),
                _ => {}
            }
            left = right;
        }
        words.into_iter().any(|(word, left, right)| self.is_hyphenated(word, left, right))
    }

    /// Reports `left-right` if it is rather one name than a difference.
    fn is_hyphenated(&mut self, word: &str, left: &Expr, right: &Expr) -> bool {
        let (ExprKind::Name(end) | ExprKind::Number(end)) = &right.kind else { return false };
        let is_unknown = |node: &Expr| matches!(&node.kind, ExprKind::Name(name) if !self.is_bound(name) && !BUILT_IN.contains(&&**name));
        if !is_unknown(left) && !is_unknown(right) {
            return false;
        }
        let (whole, joined) = (format!("{word}-{end}"), format!("{word}_{end}"));
        let swatches = palette::names();
        let help = match isogloss_core::nearest(&whole, swatches.iter().map(String::as_str)) {
            _ if matches!(left.kind, ExprKind::Property(_)) => {
                format!("a key with a hyphen is read by `get(\"{whole}\")`")
            }
            _ if self.is_bound(&joined) => format!("did you mean `{joined}`?"),
            Some(swatch) => format!("did you mean `{swatch}`?"),
            None => format!("a name has no hyphens, and a text is `\"{whole}\"`"),
        };
        let unknown = if is_unknown(left) { word } else { end };
        self.error(
            left.span.to(right.span),
            format!("this subtracts `{end}`, and `{unknown}` is an unknown name"),
            help,
        );
        true
    }
}
