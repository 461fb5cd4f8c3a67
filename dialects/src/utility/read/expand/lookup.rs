//! Members of constant objects and arrays: `palette.water`, `inks[.class]`, `ramp[2]`.

use std::rc::Rc;

use isogloss_core::ir::Label;
use isogloss_core::{Diagnostic, Value};
use isogloss_grammar::utility::{self as syntax, Arm, Expr, ExprKind, Name};

use super::{Expander, call, invalid};
use crate::utility::read::expression::{could_be_spelt_by_another_type, span_of};

/// What is asked of an object or an array.
#[derive(Clone, Copy)]
enum Key<'k> {
    Member(&'k str),
    /// What stands in the brackets, with its value if that is known.
    Index(&'k Expr, Option<&'k Value<'static>>),
}

fn null(span: syntax::Span) -> Expr {
    Expr { kind: ExprKind::Name("null".into()), span }
}

/// Whether `node` spells out an object or an array, or chooses between such.
fn is_table(node: &Expr) -> bool {
    match &node.kind {
        ExprKind::Object(_) | ExprKind::Array(_) => true,
        ExprKind::Conditional(choices, last) => {
            is_table(last) || choices.iter().any(|(_, value)| is_table(value))
        }
        ExprKind::Match(_, arms) => arms.iter().any(|arm| is_table(&arm.value)),
        _ => false,
    }
}

impl Expander<'_, '_, '_> {
    pub(super) fn look_up(&mut self, node: &mut Expr) {
        let span = node.span;
        *node = match &mut node.kind {
            ExprKind::Member(object, key) => {
                let object = self.shared(object);
                self.pick(&object, Key::Member(key), span)
            }
            ExprKind::Index(object, index) => {
                let object = self.shared(object);
                self.expand(index);
                let value = self.known(index);
                self.pick(&object, Key::Index(index, value.as_ref()), span)
            }
            _ => return,
        };
    }

    /// `node` expanded. A constant is not copied, since it may be large and only one member is wanted.
    fn shared(&mut self, node: &mut Expr) -> Rc<Expr> {
        if let ExprKind::Name(text) = &node.kind
            && let Some(value) = self.value_of(&Name { text: text.clone(), span: node.span })
        {
            return value;
        }
        self.expand(node);
        std::mem::replace(node, invalid(node.span)).into()
    }

    /// The branch that is taken, where `node` chooses by constants.
    pub(super) fn settled<'n>(&mut self, node: &'n Expr) -> &'n Expr {
        let taken = match &node.kind {
            ExprKind::Conditional(choices, last) => {
                let mut truths = choices
                    .iter()
                    .map(|(condition, value)| (self.known(condition).map(|it| it.is_truthy()), value));
                match truths.find(|(truth, _)| *truth != Some(false)) {
                    Some((truth, value)) => truth.map(|_| value),
                    None => Some(&**last),
                }
            }
            ExprKind::Match(input, arms) => self.known(input).and_then(|input| {
                let is_for = |label: &Expr| match (&label.kind, &input) {
                    (ExprKind::Text(text), Value::String(value)) => **text == **value,
                    (ExprKind::Number(digits), Value::Number(value)) => digits.parse() == Ok(*value),
                    _ => false,
                };
                let is_last = |label: &Expr| matches!(label.kind, ExprKind::Name(_));
                let with = |test: &dyn Fn(&Expr) -> bool| arms.iter().find(|arm| arm.labels.iter().any(test));
                with(&is_for).or(with(&is_last)).map(|arm| &arm.value)
            }),
            _ => None,
        };
        taken.map_or(node, |value| self.settled(value))
    }

    fn pick(&mut self, object: &Expr, key: Key<'_>, span: syntax::Span) -> Expr {
        let kind = match (&object.kind, key) {
            (ExprKind::Invalid, _) => ExprKind::Invalid,
            (ExprKind::Name(name), _) if name == "null" => return null(span),
            (ExprKind::Object(members), Key::Member(name)) => {
                match members.iter().rfind(|(key, _)| key.text == name) {
                    Some((_, value)) => return self.placed(value, span),
                    None => return self.lacking(name, members, span),
                }
            }
            (ExprKind::Object(members), Key::Index(_, Some(value))) => {
                let name = value.borrowed().into_text();
                let found = members.iter().rfind(|(key, _)| key.text == *name);
                return found.map_or(null(span), |(_, value)| self.placed(value, span));
            }
            (ExprKind::Object(members), Key::Index(index, None)) => self.as_match(members, index, span),
            (ExprKind::Array(items), Key::Index(_, Some(&Value::Number(position)))) => {
                let found = items.get(position as usize).filter(|_| position >= 0.0);
                return found.map_or(null(span), |item| self.placed(item, span));
            }
            // A list of plain values stays one, since MapLibre can index that.
            (ExprKind::Array(items), Key::Index(index, None))
                if !items.iter().all(|item| matches!(item.kind, ExprKind::Number(_) | ExprKind::Text(_))) =>
            {
                self.by_position(items, index, span)
            }
            (ExprKind::Conditional(choices, last), _) if is_table(object) => {
                let choice = |(condition, value): &(Expr, Expr)| {
                    (self.placed(condition, condition.span), self.pick(value, key, span))
                };
                ExprKind::Conditional(choices.iter().map(choice).collect(), self.pick(last, key, span).into())
            }
            (ExprKind::Match(input, arms), _) if is_table(object) => {
                self.reader().affords(span_of(span), arms.iter().map(|arm| arm.labels.len()).sum(), 0);
                let arm =
                    |arm: &Arm| Arm { labels: arm.labels.clone(), value: self.pick(&arm.value, key, span) };
                let arms = arms.iter().map(arm).collect();
                ExprKind::Match(self.placed(input, input.span).into(), arms)
            }
            (_, Key::Member(name)) => ExprKind::Member(self.placed(object, span).into(), name.into()),
            (_, Key::Index(index, value)) => {
                let [object, index] = [self.placed(object, span), self.placed(index, index.span)];
                match value {
                    Some(Value::String(name)) => ExprKind::Member(object.into(), name.to_string()),
                    _ => ExprKind::Index(object.into(), index.into()),
                }
            }
        };
        Expr { kind, span }
    }

    fn as_match(&mut self, members: &[(Name, Expr)], index: &Expr, span: syntax::Span) -> ExprKind {
        let mut input = self.placed(index, index.span);
        // A key is text, so the number 2 finds the key "2".
        if members
            .iter()
            .any(|(key, _)| could_be_spelt_by_another_type(&Label::String(key.text.as_str().into())))
        {
            input = Expr { kind: call("to_string", vec![input], span), span: index.span };
        }
        let arm = |(key, value): &(Name, Expr)| Arm {
            labels: vec![Expr { kind: ExprKind::Text(key.text.clone()), span: key.span }],
            value: self.placed(value, value.span),
        };
        if members.is_empty() {
            null(span).kind
        } else {
            ExprKind::Match(input.into(), members.iter().map(arm).collect())
        }
    }

    fn by_position(&mut self, items: &[Expr], index: &Expr, span: syntax::Span) -> ExprKind {
        let number = |position: isize| Expr { kind: ExprKind::Number(position.to_string()), span };
        let read =
            Expr { kind: call("to_number", vec![self.placed(index, index.span), number(-1)], span), span };
        let input = Expr { kind: call("floor", vec![read], span), span };
        let arm = |(position, item): (isize, &Expr)| Arm {
            labels: vec![number(position)],
            value: self.placed(item, item.span),
        };
        ExprKind::Match(input.into(), (0..).zip(items).map(arm).collect())
    }

    fn lacking(&mut self, name: &str, members: &[(Name, Expr)], span: syntax::Span) -> Expr {
        let keys = members.iter().map(|(key, _)| key.text.as_str());
        let shown: Vec<_> = keys.clone().take(12).collect();
        let error =
            Diagnostic::error(span_of(span), format!("this object has no member `{name}`")).with_help(
                format!("it has {}; `[\"{name}\"]` gives null for one that may be missing", shown.join(", ")),
            );
        let most = if self.reader().may_suggest() { 5000 } else { 0 };
        self.reader().report(error.suggesting(name, keys.take(most)));
        invalid(span)
    }
}
