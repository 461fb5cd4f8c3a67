//! The values that an expression can give, where they are few enough to list.

use indexmap::IndexSet;

use crate::context::Context;
use crate::feature::NoFeature;
use crate::ir::{Easing, Expr, Op, Reads};
use crate::value::Value;

/// How many combinations of one operation's arguments are tried, at most.
const MAX_COMBINATIONS: usize = 4096;

/// Some values that an expression may give. Conditions are not weighed, so not every one need occur.
#[derive(Default)]
pub(crate) struct Outcomes {
    pub(crate) values: IndexSet<Value<'static>>,
    /// Whether it may also give values that are not listed.
    pub(crate) is_open: bool,
}

/// Lists outcomes until the bytes of the values that it has handled reach a budget. After that all are open.
pub(crate) struct Lister {
    budget: usize,
}

impl Lister {
    pub(crate) fn new() -> Lister {
        Lister { budget: 64 << 20 }
    }

    pub(crate) fn outcomes(&mut self, expr: &Expr) -> Outcomes {
        let mut found = Outcomes::default();
        self.collect(expr, &mut found);
        found
    }

    fn add(&mut self, value: Value<'_>, found: &mut Outcomes) {
        self.budget = self.budget.saturating_sub(value.footprint());
        found.values.insert(value.into_owned());
    }

    fn collect(&mut self, expr: &Expr, found: &mut Outcomes) {
        expr.with_stack(|| match (expr.op(), expr.args()) {
            _ if self.budget == 0 => found.is_open = true,
            (Op::Literal(value), _) => self.add(value.borrowed(), found),
            (Op::Case, args) => {
                args.chunks(2).for_each(|branch| self.collect(&branch[branch.len() - 1], found))
            }
            (Op::Match(_) | Op::Step(_), [_, outputs @ ..]) | (Op::Assert(_), outputs) => {
                outputs.iter().for_each(|output| self.collect(output, found));
            }
            (Op::Interpolate(curve), [_, outputs @ ..])
                if curve.easing == Easing::Hold || outputs.len() == 1 =>
            {
                outputs.iter().for_each(|output| self.collect(output, found));
            }
            (Op::Let(_) | Op::Var(_), [.., value]) | (Op::ImageVariant, [value, ..]) => {
                self.collect(value, found)
            }
            (Op::Attempt, [value]) => {
                self.collect(value, found);
                if super::succeeds(value).and_then(|test| test.constant()) != Some(Ok(true.into())) {
                    self.add(Value::Null, found);
                }
            }
            (Op::Config(_), [default]) => {
                self.collect(default, found);
                found.is_open = true;
            }
            (Op::Coalesce | Op::CoalesceImages, args) => self.first_present(args, found),
            (op, _) if Reads::IMAGES.contains(op.signature().reads) => self.combine(expr, found),
            _ => found.is_open = true,
        });
    }

    fn first_present(&mut self, alternatives: &[Expr], found: &mut Outcomes) {
        for alternative in alternatives {
            let Outcomes { values, is_open } = self.outcomes(alternative);
            let may_be_absent =
                is_open || values.iter().any(|it| matches!(it, Value::Null | Value::Image(_)));
            values.into_iter().filter(|value| !value.is_null()).for_each(|value| self.add(value, found));
            found.is_open |= is_open;
            if !may_be_absent {
                return;
            }
        }
        self.add(Value::Null, found);
    }

    /// Evaluates an operation on each combination of its arguments' outcomes.
    fn combine(&mut self, expr: &Expr, found: &mut Outcomes) {
        let mut args: Vec<_> = expr.args().iter().map(|arg| self.outcomes(arg)).collect();
        // A missing property would otherwise list `-11` for `{icon}-11`, which is open in any case.
        for arg in args.iter_mut().filter(|arg| arg.is_open) {
            arg.values.retain(|value| !value.is_null() && value.as_str() != Some(""));
        }
        let count = args.iter().fold(1, |count: usize, arg| count.saturating_mul(arg.values.len()));
        // One argument cannot multiply anything, however many values it has.
        let tried = if args.len() == 1 { count } else { count.min(MAX_COMBINATIONS) };
        found.is_open |= tried < count || args.iter().any(|arg| arg.is_open);
        let context = Context::default();
        for mut rest in 0..tried {
            if self.budget == 0 {
                return found.is_open = true;
            }
            let applied = expr.with_args(args.iter().map(|Outcomes { values, .. }| {
                let value = &values[rest % values.len()];
                rest /= values.len();
                self.budget = self.budget.saturating_sub(value.footprint());
                expr.sibling(value.borrowed())
            }));
            match applied.evaluate(&context, &NoFeature) {
                Ok(value) => self.add(value, found),
                Err(_) => found.is_open |= applied.validate().is_err(),
            }
        }
    }
}
