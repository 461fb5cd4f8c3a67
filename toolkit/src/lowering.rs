//! Applies a writer's rewrites to a tree, from the root down.

use isogloss_core::analysis::succeeds;
use isogloss_core::build::{any, failure, is_one_of, not};
use isogloss_core::ir::{Expr, Math, Op};
use isogloss_core::limits::{MAX_CONVERSION_STEPS, MAX_WRITTEN_OPERATIONS};
use isogloss_core::{Type, Value};
use rustc_hash::FxHashMap;

use crate::Target;
use crate::convert::{Condition, Need, NoteKind, Notes};
use crate::document::filters::flattened;
use crate::rewrites::general::to_named_operations;

/// The largest guard that is added to a condition. A guard only narrows the condition, so a larger one is left out.
const MAX_GUARD_SIZE: usize = 48;

/// Gives a form of `expr` that is nearer to what the target can say, or `None` if it does not apply.
///
/// It sees the node before its arguments are lowered, and what it returns is rewritten again, so it must make progress.
pub type Rewrite = fn(&Expr, &mut Lowering<'_>) -> Option<Expr>;

/// What a rewrite knows of its surroundings, and how it reports.
pub struct Lowering<'n> {
    /// The dialect that is being written.
    pub target: &'n Target,
    notes: &'n mut Notes,
    /// The ancestors of the current node, each with the position of the argument taken.
    path: Vec<(Expr, usize)>,
    /// Guards that hold for the whole expression, besides those that follow from `path`.
    assumed: Vec<Expr>,
    last_bits_matter: bool,
    /// Set while lowering a condition. A difference in the last bit there only misjudges a borderline feature.
    ignores_last_bits: bool,
    is_settled: bool,
    /// Variables that were lowered already, by identity and `last_bits_matter`. The original is kept alive, so that its
    /// address is not reused.
    variables: FxHashMap<(usize, bool), (Expr, Expr)>,
    visited: usize,
}

/// Lowers the test of a condition, which is itself subject to `guards`.
pub(crate) fn lower_condition(test: &Expr, guards: &[Expr], target: &Target, notes: &mut Notes) -> Expr {
    Lowering { assumed: guards.to_vec(), ignores_last_bits: true, ..Lowering::new(target, notes) }
        .lower_root(test)
}

impl<'n> Lowering<'n> {
    pub(crate) fn new(target: &'n Target, notes: &'n mut Notes) -> Self {
        let (path, assumed, variables, last_bits_matter, ignores_last_bits, is_settled) = Default::default();
        Lowering {
            target,
            notes,
            path,
            assumed,
            last_bits_matter,
            ignores_last_bits,
            is_settled,
            variables,
            visited: 0,
        }
    }

    pub(crate) fn lower_root(mut self, expr: &Expr) -> Expr {
        let lowered = self.lower(expr);
        let is_exhausted = self.is_exhausted();
        self.notes.steps += self.visited;
        if is_exhausted || lowered.validate().is_err() {
            let message = format!("in {} this grows past the limits on size and nesting", self.target.name);
            return self.unsupported(expr, message);
        }
        if self.notes.is_document { flattened(&lowered) } else { lowered }
    }

    fn is_exhausted(&self) -> bool {
        self.visited > MAX_WRITTEN_OPERATIONS || self.notes.steps + self.visited > MAX_CONVERSION_STEPS
    }

    fn lower(&mut self, expr: &Expr) -> Expr {
        self.visited += 1;
        let is_plain = matches!(expr.as_literal(), Some(Value::String(_) | Value::Bool(_) | Value::Null));
        if is_plain || self.is_exhausted() || self.path.len() > isogloss_core::limits::MAX_DEPTH {
            return expr.clone();
        }
        let expr = self.rewritten(expr);
        if let Op::Var(_) = expr.op() {
            return expr.with_args([self.lower_variable(&expr.args()[0])]);
        }
        let last_bits_matter = self.last_bits_matter;
        let mut args = Vec::with_capacity(expr.args().len());
        for (index, arg) in expr.args().iter().enumerate() {
            self.last_bits_matter = last_bits_matter || decides_by_last_bits(&expr, index);
            self.path.push((expr.clone(), index));
            args.push(self.lower(arg));
            self.path.pop();
        }
        self.last_bits_matter = last_bits_matter;
        expr.with_args(args)
    }

    /// A variable is lowered once for all its uses, so no guard of one use may be assumed.
    fn lower_variable(&mut self, bound: &Expr) -> Expr {
        let key = (bound.identity(), self.last_bits_matter);
        if let Some((_, lowered)) = self.variables.get(&key) {
            return lowered.clone();
        }
        self.path.push((bound.clone().then(Op::Var("".into())), 0));
        let lowered = self.lower(bound);
        self.path.pop();
        self.variables.insert(key, (bound.clone(), lowered.clone()));
        lowered
    }

    fn rewritten(&mut self, original: &Expr) -> Expr {
        let (mut expr, mut first_note) = (original.clone(), self.notes.list.len());
        let general = self.target.operations.map(|_| const { &(to_named_operations as Rewrite) });
        let rewrites = self.target.rewrites.iter().copied().flatten().chain(general);
        while !self.is_exhausted()
            && let Some(next) = rewrites.clone().find_map(|rewrite| rewrite(&expr, self))
        {
            self.visited += 1;
            let is_settled = std::mem::take(&mut self.is_settled);
            // If rewriting a constant would lose something or make it longer, write its value instead.
            let is_lossy = self.notes.list.len() > first_note;
            let is_longer = next.size() > expr.size() && *expr.ty() != Type::Color;
            if (is_lossy || is_longer)
                && let Some(value) = value_of(&expr)
            {
                self.notes.list.truncate(first_note);
                expr = value;
                continue;
            }
            (expr, first_note) = (next, self.notes.list.len());
            if is_settled {
                break;
            }
        }
        expr
    }

    /// Marks a rewrite's result as final: only its arguments are lowered further.
    pub fn settle(&mut self, expr: Expr) -> Option<Expr> {
        self.is_settled = true;
        Some(expr)
    }

    /// Whether a change in the last bits of the current number could change a decision or a text.
    pub(crate) fn last_bits_matter(&self) -> bool {
        self.last_bits_matter && !self.ignores_last_bits
    }
    /// Whether anything around the current number could tell 0 from -0.
    pub(crate) fn sign_of_zero_matters(&self) -> bool {
        self.path.iter().any(|(parent, _)| {
            matches!(parent.op(), Op::Divide | Op::Power | Op::Atan2 | Op::NumberFormat(_) | Op::Var(_))
        })
    }

    /// Whether the user would rather have a long exact form than a condition.
    pub fn prefers_exact(&self) -> bool {
        self.notes.prefers_exact()
    }

    /// Whether the user would rather have a plain form with a loss of this kind than an odd one that is exact.
    pub fn allows(&self, kind: NoteKind) -> bool {
        self.notes.allows(kind)
    }

    /// Whether the source is in the dialect being written.
    pub fn is_tidying(&self) -> bool {
        self.notes.is_tidying
    }

    /// Whether only a renderer will evaluate the output.
    pub(crate) fn is_in_document(&self) -> bool {
        self.notes.is_document
    }

    /// The node of which the current one is an argument, and its position among those.
    pub fn parent(&self) -> Option<(&Expr, usize)> {
        self.path.last().map(|(parent, index)| (parent, *index))
    }

    /// Whether the target has named `op`, with `count` arguments, among its operations.
    pub fn has(&self, op: &Op, count: usize) -> bool {
        self.target.operations.is_some_and(|has| has(op, count))
    }

    /// Whether the output only has to look the same on a map: see [`Notes::goes_by_looks`].
    pub fn goes_by_looks(&self) -> bool {
        self.notes.goes_by_looks()
    }

    /// Says that the rewrite of `at` is right where `holds` is true. `need` says in words what that asks of `at`.
    pub fn require(&mut self, at: &Expr, need: Need, message: impl Into<String>, holds: Expr) {
        self.notes.steps += holds.size();
        let condition = match holds.fold().as_literal() {
            Some(Value::Bool(true)) => return,
            Some(_) => return self.note(need.kind, at, message),
            None => Condition { guards: self.guards(), test: holds },
        };
        self.notes.push_condition(at, need, message.into(), condition);
    }

    /// As [`Lowering::require`], where `holds` tests `operand`. The condition also holds where the operand fails, since
    /// source and output then both fail.
    pub fn require_of(&mut self, operand: &Expr, need: Need, message: impl Into<String>, holds: Expr) {
        let fails = succeeds(operand).filter(|test| test.size() <= MAX_GUARD_SIZE).map(not);
        self.require(operand, need, message, any(fails.into_iter().chain([holds])));
    }

    /// Says how the rewrite of `at` changes it, at the level of the note's kind.
    pub fn note(&mut self, kind: NoteKind, at: &Expr, message: impl Into<String>) {
        self.notes.add(kind, at.span(), message);
    }

    /// Notes that the rewrite of `at` may differ in the last bits, if that could change a decision or a text.
    pub(crate) fn rounds_differently(&mut self, at: &Expr) {
        if self.last_bits_matter() {
            let name = self.target.name;
            self.note(
                NoteKind::ExtremeNumber,
                at,
                format!("{name} may round this differently in the last digit, which matters here"),
            );
        }
    }

    /// Says why `at` has no output, and gives a stand-in with which lowering can go on.
    pub fn unsupported(&mut self, at: &Expr, message: impl Into<String>) -> Expr {
        self.notes.unsupported(at.span(), message);
        failure("unsupported", at.span())
    }

    /// The tests that were passed on the way to the current node, as far as they are small and cannot fail.
    fn guards(&self) -> Vec<Expr> {
        let mut guards = self.assumed.clone();
        let in_reach =
            self.path.rsplit(|(parent, _)| matches!(parent.op(), Op::Var(_))).next().unwrap_or_default();
        let mut size = 0;
        for (parent, index) in in_reach {
            for guard in branch_guards(parent, *index).into_iter().filter(|guard| !guard.can_fail()) {
                size += guard.size();
                guards.extend((size <= MAX_GUARD_SIZE).then_some(guard));
            }
        }
        guards
    }
}

/// The value of an expression that reads nothing and is not a literal already.
pub(crate) fn value_of(expr: &Expr) -> Option<Expr> {
    if expr.as_literal().is_some() || matches!(expr.op(), Op::Let(_)) {
        return None;
    }
    let value = expr.constant()?.ok()?;
    matches!(
        value.ty(),
        Type::Null | Type::Boolean | Type::Number | Type::String | Type::Color | Type::Array(_)
    )
    .then(|| expr.sibling(value))
}

/// What must be true for `parent` to evaluate its argument at `index`.
fn branch_guards(parent: &Expr, index: usize) -> Vec<Expr> {
    let earlier = parent.args()[..index].iter().take(MAX_GUARD_SIZE).cloned();
    match parent.op() {
        Op::All => earlier.collect(),
        Op::Any => earlier.map(not).collect(),
        Op::Case => {
            let conditions = earlier.enumerate().step_by(2);
            conditions.map(|(position, test)| if position + 1 == index { test } else { not(test) }).collect()
        }
        Op::Match(labels) if index > 0 && labels.iter().count() <= MAX_GUARD_SIZE => {
            let is_fallback = index > labels.outputs();
            let own = labels.iter().filter(|(_, output)| is_fallback || output + 1 == index);
            let test = is_one_of(&parent.args()[0], own.map(|(label, _)| label.clone()));
            vec![if is_fallback { not(test) } else { test }]
        }
        _ => Vec::new(),
    }
}

/// Whether `parent` can turn a tiny change of its argument at `index` into a large one.
fn decides_by_last_bits(parent: &Expr, index: usize) -> bool {
    use Math::{Ceil, Floor, RoundHalfAway, RoundHalfUp};
    match parent.op() {
        Op::Match(_) | Op::Step(_) => index == 0,
        Op::Divide | Op::Power => index == 1,
        Op::Math(function) => matches!(function, Floor | Ceil | RoundHalfUp | RoundHalfAway),
        Op::Coerce(ty) => matches!(ty, Type::Formatted | Type::Image),
        Op::Add | Op::Subtract | Op::Multiply | Op::Min | Op::Max | Op::Atan2 | Op::Interpolate(_) => false,
        Op::Assert(_) | Op::Numeric(_) | Op::ToNumber | Op::FiniteOrZero | Op::ReplaceNan => false,
        Op::Case | Op::Coalesce | Op::Let(_) | Op::Attempt | Op::Is(_) | Op::TypeName(_) => false,
        Op::MakeArray | Op::MakeObject(_) | Op::MakeVector | Op::Format(_) => false,
        Op::ToColor(_) | Op::Rgba | Op::Quantity => false,
        _ => true,
    }
}
