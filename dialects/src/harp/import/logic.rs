//! What one test of a feature tells about another.

use isogloss_core::Value;
use isogloss_core::analysis::one_of::required_by;
use isogloss_core::build::not;
use isogloss_core::ir::{Expr, Op, Relation};

/// Bounds the work on a theme, in operations looked at.
const MAX_STEPS: usize = 20_000_000;
const MAX_KEPT: usize = 50_000;

pub(super) struct Reasoner {
    steps: usize,
}

impl Reasoner {
    pub(super) fn new() -> Reasoner {
        Reasoner { steps: 0 }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.steps > MAX_STEPS
    }

    /// Counts a look at `expr`; false once there have been too many.
    pub(super) fn afford(&mut self, expr: &Expr) -> bool {
        self.steps += expr.size();
        !self.is_exhausted()
    }

    /// Counts something that stays in memory, so that the limit on work limits memory too.
    pub(super) fn keep(&mut self) {
        self.steps += MAX_STEPS / MAX_KEPT;
    }

    /// Whether `test` passes, if that is the same for all features that pass every one of `known`.
    pub(super) fn decide(&mut self, known: &[Expr], test: &Expr) -> Option<bool> {
        known.iter().find_map(|fact| self.afford(test).then(|| self.decide_by(fact, test))?)
    }

    fn decide_by(&mut self, fact: &Expr, test: &Expr) -> Option<bool> {
        if fact == test {
            return Some(true);
        }
        if not(fact.clone()) == *test {
            return Some(false);
        }
        if let (Some(fact), Some(test)) = (Bound::of(fact), Bound::of(test)) {
            return fact.decide(&test);
        }
        let (subject, values) = required_by(fact).into_iter().next()?;
        let mut verdicts = values.into_iter().map(|value| {
            let is_present = subject.as_property().filter(|_| !value.is_null());
            let given = self.afford(test).then(|| {
                test.rewrite(&mut |node| match (node.op(), node.args()) {
                    _ if node == *subject => node.sibling(value.borrowed()),
                    (Op::HasProperty, [key]) if is_present.is_some() && key.as_str() == is_present => {
                        node.sibling(true)
                    }
                    _ => node,
                })
            });
            Some(given?.fold().constant()? == Ok(Value::Bool(true)))
        });
        let first = verdicts.next()??;
        verdicts.all(|verdict| verdict == Some(first)).then_some(first)
    }
}

/// A comparison of something with a written number.
struct Bound<'b> {
    subject: &'b Expr,
    is_lower: bool,
    /// The first number that a lower bound allows, or the first that an upper bound does not.
    edge: f64,
}

impl<'b> Bound<'b> {
    fn of(test: &'b Expr) -> Option<Bound<'b>> {
        let (Op::Compare(relation) | Op::CompareCoerced(relation, _), [subject, limit]) =
            (test.op(), test.args())
        else {
            return None;
        };
        let limit = limit.as_number().filter(|limit| limit.is_finite())?;
        Some(Bound {
            subject,
            is_lower: matches!(relation, Relation::Greater | Relation::GreaterOrEqual),
            edge: if matches!(relation, Relation::Greater | Relation::LessOrEqual) {
                limit.next_up()
            } else {
                limit
            },
        })
    }

    fn decide(&self, test: &Bound<'_>) -> Option<bool> {
        let is_inside = if self.is_lower { self.edge >= test.edge } else { self.edge <= test.edge };
        (self.subject == test.subject && is_inside).then_some(self.is_lower == test.is_lower)
    }
}
