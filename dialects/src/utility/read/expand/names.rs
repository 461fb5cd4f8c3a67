//! What a name stands for: a constant, a parameter, or the result of a function.

use std::rc::Rc;

use isogloss_core::{Value, nearest};
use isogloss_grammar::utility::{self as syntax, Binding, Expr, ExprKind, Function, Name, Parameter};
use isogloss_toolkit::messages::describe_arity;

use super::{Expander, invalid};
use crate::utility::palette;
use crate::utility::read::expression::span_of;
use crate::utility::write::literal;

/// How many parts `node` has, and how deeply they nest.
fn measure(node: &Expr) -> (usize, usize) {
    let text = match &node.kind {
        ExprKind::Match(_, arms) => {
            arms.iter().flat_map(|arm| &arm.labels).map(|label| measure(label).0).sum()
        }
        ExprKind::Object(members) => members.iter().map(|(key, _)| key.text.len() / 64).sum(),
        ExprKind::Call(call) => call.name.text.len() / 64,
        ExprKind::Text(text)
        | ExprKind::Property(text)
        | ExprKind::Number(text)
        | ExprKind::Color(text)
        | ExprKind::Member(_, text) => text.len() / 64,
        _ => 0,
    };
    let (mut size, mut depth) = (1 + text, 0);
    node.each_part(|part| {
        let own = measure(part);
        (size, depth) = (size + own.0, depth.max(own.1));
    });
    (size, depth + 1)
}

impl<'t> Expander<'_, '_, 't> {
    pub(super) fn is_bound(&self, name: &str) -> bool {
        self.locals.get(name).is_some_and(|values| !values.is_empty()) || self.constants.contains_key(name)
    }

    pub(super) fn bind(&mut self, name: &Name, value: Expr) {
        self.reader().check_name(name);
        self.locals.entry(name.text.clone()).or_default().push(value.into());
    }

    pub(super) fn unbind(&mut self, name: &Name) {
        self.locals.get_mut(&name.text).and_then(Vec::pop);
    }

    pub(super) fn define(&mut self, binding: &Binding) {
        let value = self.expanded(&binding.value);
        self.bind(&binding.name, value);
    }

    /// The expanded value of a variable or a constant.
    pub(super) fn value_of(&mut self, name: &Name) -> Option<Rc<Expr>> {
        if let Some(local) = self.locals.get(&name.text).and_then(|values| values.last()) {
            return Some(local.clone());
        }
        let constant = self.constants.get(name.text.as_str())?;
        let (binding, is_param) = (constant.binding, constant.is_param);
        if let Some(value) = &constant.value {
            return Some(value.clone());
        }
        let value = self.inside(&binding.name, name.span, |expander| {
            let value = expander.expanded(&binding.value);
            if is_param { expander.configured(&binding.name, value) } else { value }
        });
        let value = Rc::new(value.unwrap_or(invalid(name.span)));
        self.constants.get_mut(name.text.as_str())?.value = Some(value.clone());
        Some(value)
    }

    /// `value` for the place `at`, so that a mistake in its type is shown where it is used.
    pub(super) fn placed(&mut self, value: &Expr, at: syntax::Span) -> Expr {
        let (size, depth) = measure(value);
        match self.reader().affords(span_of(at), size, depth) {
            true => Expr { kind: value.kind.clone(), span: at },
            false => invalid(at),
        }
    }

    /// Does `work` in the definition of `name`, which is used `at` some place and sees none of the variables there.
    pub(super) fn inside<T>(
        &mut self,
        name: &Name,
        at: syntax::Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.used.insert(name.span.start);
        if self.active.contains(&name.span.start) {
            let message = format!("`{}` is defined by itself, directly or through others", name.text);
            self.error(at, message, "a name is replaced by what it stands for, so that has to end");
            return None;
        }
        let outer = (std::mem::take(&mut self.locals), std::mem::take(&mut self.is_verbatim));
        self.active.push(name.span.start);
        let result = self.within_limits(at, 1, work);
        self.active.pop();
        (self.locals, self.is_verbatim) = outer;
        result
    }

    /// The value of a `param`: the one that was given, in the kind of its `default`.
    fn configured(&mut self, name: &Name, default: Expr) -> Expr {
        let Some(given) = self.config.get(&name.text) else { return default };
        let (usual, span) = (self.known(&default), default.span);
        let kind = match (&usual, given) {
            (Some(Value::Color(_)), Value::String(text)) => {
                palette::css(text).map(|_| ExprKind::Color(text.to_string()))
            }
            (Some(Value::String(_)), Value::Number(_) | Value::Bool(_)) => {
                Some(ExprKind::Text(given.to_string()))
            }
            (Some(usual @ (Value::Number(_) | Value::Bool(_) | Value::String(_) | Value::Color(_))), _)
                if usual.ty() != given.ty() =>
            {
                None
            }
            _ => literal(given).map(|node| node.kind),
        };
        let Some(kind) = kind else {
            let wanted = usual.map(|usual| usual.ty()).unwrap_or_default();
            self.error(
                name.span,
                format!("`{}` cannot be set to {given}", name.text),
                format!("like its default, it has to be a {wanted}"),
            );
            return invalid(span);
        };
        let mut node = Expr { kind, span };
        move_to(&mut node, span);
        node
    }

    /// Gives each parameter its argument, or else its default.
    pub(super) fn bind_all(&mut self, parameters: &[Parameter], args: Vec<Expr>, callee: &Name) {
        let least = parameters.iter().rposition(|it| it.default.is_none()).map_or(0, |last| last + 1);
        let allowed = least..=parameters.len();
        if !allowed.contains(&args.len()) {
            let names: Vec<_> = parameters.iter().map(|parameter| parameter.name.text.as_str()).collect();
            let message = format!("`{}` takes {}, not {}", callee.text, describe_arity(allowed), args.len());
            self.error(callee.span, message, format!("write `{}({})`", callee.text, names.join(", ")));
        }
        let mut args = args.into_iter();
        for parameter in parameters {
            let value = args.next().or_else(|| Some(self.expanded(parameter.default.as_ref()?)));
            self.bind(&parameter.name, value.unwrap_or(invalid(callee.span)));
        }
    }

    /// What `function` gives for `args`, which are expanded.
    pub(super) fn call(&mut self, function: &'t Function, callee: &Name, args: Vec<Expr>) -> Expr {
        let result = self.inside(&function.name, callee.span, |expander| {
            expander.bind_all(&function.parameters, args, callee);
            function.bindings.iter().for_each(|binding| expander.define(binding));
            expander.expanded(&function.result)
        });
        result.unwrap_or(invalid(callee.span))
    }

    /// The constant or variable that `name` is most likely a misspelling of.
    pub(super) fn near_name(&self, name: &str) -> Option<String> {
        self.sheet.expressions.may_suggest().then_some(())?;
        let locals =
            self.locals.iter().filter(|(_, values)| !values.is_empty()).map(|(name, _)| name.as_str());
        let mut known: Vec<_> = locals.chain(self.constants.keys().copied()).take(5000).collect();
        known.sort_unstable();
        nearest(name, known).map(String::from)
    }

    pub(super) fn unknown_name(&mut self, name: &str, span: syntax::Span) {
        let built_in = ["zoom", "true", "false", "null", "white", "black", "transparent"];
        let help = match self.near_name(name).as_deref().or(nearest(name, built_in)) {
            _ if self.functions.contains_key(name) => format!("it is a function: write `{name}(…)`"),
            Some(near) => format!("did you mean `{near}`? A property is `.{name}`"),
            None => format!("a property is `.{name}`, and a text is `\"{name}\"`"),
        };
        self.error(span, format!("unknown name `{name}`"), help);
    }
}

/// Gives all of `node` one place.
fn move_to(node: &mut Expr, span: syntax::Span) {
    node.span = span;
    node.each_part_mut(|part| move_to(part, span));
}
