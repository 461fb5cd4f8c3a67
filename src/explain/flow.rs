//! Which arguments of an operation count towards its value, and why.

use std::cell::Cell;

use isogloss_core::ir::{Curve, Easing, Expr, Labels, Op, Stops};
use isogloss_core::number::number_to_string;
use isogloss_core::{Context, EvalError, Feature, Value};

use super::page::brief;

/// The operations that one explanation may evaluate. Each part is evaluated on its own, which can be quadratic.
pub(super) fn budget() -> Cell<usize> {
    Cell::new(30_000_000)
}

/// The part that an argument plays.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Role {
    /// It is evaluated.
    Operand,
    /// It is evaluated, and settles the result.
    Decisive,
    /// A branch that is taken, and why.
    Taken(String),
    /// A branch that is not.
    NotTaken,
    /// An operand after the one that settled the result.
    NotReached,
}

impl Role {
    pub(super) fn is_evaluated(&self) -> bool {
        !matches!(self, Role::NotTaken | Role::NotReached)
    }
}

/// Evaluates parts of an expression on one feature.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub(super) context: &'a Context,
    pub(super) feature: &'a dyn Feature,
    pub(super) budget: &'a Cell<usize>,
}

impl Probe<'_> {
    pub(super) fn spend(&self, operations: usize) {
        self.budget.set(self.budget.get().saturating_sub(operations));
    }

    pub(super) fn can_afford(&self, operations: usize) -> bool {
        self.budget.get() > operations
    }

    pub(super) fn value(&self, expr: &Expr) -> Result<Value<'static>, EvalError> {
        self.spend(expr.size());
        expr.evaluate(self.context, self.feature).map(Value::into_owned)
    }

    /// The role of each argument of `expr`, when that is evaluated.
    pub(super) fn roles(&self, expr: &Expr) -> Vec<Role> {
        let args = expr.args();
        let is = |wanted: bool| move |arg: &Expr| self.value(arg) == Ok(wanted.into());
        match expr.op() {
            Op::All => until(args, |arg| !is(true)(arg), Role::Decisive),
            Op::Any => until(args, |arg| !is(false)(arg), Role::Decisive),
            Op::Coalesce | Op::CoalesceImages => {
                let is_absent = |value: Value<'_>| match value {
                    Value::Image(image) => !image.available,
                    other => other.is_null(),
                };
                let taken = Role::Taken("the first with a value".into());
                until(args, |arg| !self.value(arg).is_ok_and(is_absent), taken)
            }
            Op::Case => self.case(args),
            Op::Match(labels) => self.branching(args, |input| matched(labels, &input)),
            Op::Step(stops) => self.branching(args, |input| stepped(stops, name_of(&args[0]), &input)),
            Op::Interpolate(curve) => self.branching(args, |input| blended(curve, name_of(&args[0]), &input)),
            Op::Config(name) if self.context.config.contains_key(&**name) => vec![Role::NotTaken],
            Op::ImageVariant => until(args, |_| true, Role::Operand),
            // These try one argument after another, and fail only if none will do.
            Op::Assert(_) | Op::ToNumber | Op::ToColor(_) | Op::Coerce(_) if args.len() > 1 => {
                let will_do = |arg: &Expr| self.value(&expr.with_args([arg.clone()])).is_ok();
                until(args, |arg| will_do(arg) || self.fails(arg), Role::Operand)
            }
            _ => until(args, |arg| self.fails(arg), Role::Operand),
        }
    }

    fn fails(&self, expr: &Expr) -> bool {
        expr.can_fail() && self.value(expr).is_err()
    }

    fn case(&self, args: &[Expr]) -> Vec<Role> {
        let last = args.len() - 1;
        let mut roles = vec![Role::NotTaken; args.len()];
        (0..last).step_by(2).for_each(|condition| roles[condition] = Role::NotReached);
        for condition in (0..last).step_by(2) {
            roles[condition] = Role::Operand;
            match self.value(&args[condition]) {
                Ok(Value::Bool(false)) => continue,
                Ok(Value::Bool(true)) => roles[condition + 1] = Role::Taken("its condition holds".into()),
                _ => {}
            }
            return roles;
        }
        roles[last] = Role::Taken("no condition holds".into());
        roles
    }

    /// An input, then outputs of which `choose` gives the positions and reasons of those that are taken.
    fn branching(&self, args: &[Expr], choose: impl FnOnce(Value<'_>) -> Vec<(usize, String)>) -> Vec<Role> {
        let mut roles = vec![Role::NotTaken; args.len()];
        roles[0] = Role::Operand;
        for (output, reason) in self.value(&args[0]).map(choose).unwrap_or_default() {
            if let Some(role) = roles.get_mut(output + 1) {
                *role = Role::Taken(reason);
            }
        }
        roles
    }
}

/// Operands up to the first that `is_last`, which has the role `last`.
fn until(args: &[Expr], is_last: impl Fn(&Expr) -> bool, last: Role) -> Vec<Role> {
    let mut roles = vec![Role::Operand; args.len()];
    if let Some(position) = args.iter().position(is_last) {
        roles[position] = last;
        roles[position + 1..].fill(Role::NotReached);
    }
    roles
}

fn name_of(input: &Expr) -> &'static str {
    if *input.op() == Op::Zoom { "zoom" } else { "input" }
}

fn matched(labels: &Labels, input: &Value<'_>) -> Vec<(usize, String)> {
    vec![match labels.find(input) {
        Some(output) => (output, format!("the label {}", brief(input))),
        None => (labels.outputs(), format!("no label is {}", brief(input))),
    }]
}

/// How many stops the input has reached, and the range that it lies in.
fn locate(stops: &Stops, name: &str, input: &Value<'_>) -> Option<(usize, String)> {
    let input = input.as_number().filter(|input| !input.is_nan())?;
    let reached = stops.iter().take_while(|stop| *stop <= input).count();
    let stop = |position: usize| stops.iter().nth(position).map(number_to_string);
    let range = match (reached.checked_sub(1).and_then(stop), stop(reached)) {
        (Some(lower), Some(upper)) => format!("{lower} ≤ {name} < {upper}"),
        (Some(lower), None) => format!("{name} ≥ {lower}"),
        (None, Some(upper)) => format!("{name} < {upper}"),
        (None, None) => "the only output".into(),
    };
    Some((reached, range))
}

fn stepped(stops: &Stops, name: &str, input: &Value<'_>) -> Vec<(usize, String)> {
    locate(stops, name, input).into_iter().collect()
}

fn blended(curve: &Curve, name: &str, input: &Value<'_>) -> Vec<(usize, String)> {
    match locate(&curve.stops, name, input) {
        _ if curve.stops.len() == 1 => vec![(0, "the only output".into())],
        None => Vec::new(),
        Some((reached, range)) if reached % curve.stops.len() == 0 || curve.easing == Easing::Hold => {
            vec![(reached.saturating_sub(1), range)]
        }
        Some((reached, range)) => {
            let ends = [(reached - 1, format!("{range}, blended from")), (reached, "blended to".into())];
            let neighbours = reached.checked_sub(2).into_iter().chain([reached + 1]);
            let neighbours = neighbours.filter(|_| curve.easing == Easing::Spline);
            neighbours.map(|output| (output, "it bends the spline".into())).chain(ends).collect()
        }
    }
}
