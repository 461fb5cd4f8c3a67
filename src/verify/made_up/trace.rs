//! The branches that an expression takes on one feature.

use isogloss_core::build::output_positions;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::Layer;
use isogloss_core::{Context, OwnedFeature, Value};
use rustc_hash::FxHashSet;

/// Something that happened in the node with this identity.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    /// It took the branch with this number.
    Branch(usize, usize),
    /// It is a filter, and gave this.
    Verdict(usize, bool),
    /// It met this label, this stretch of its curve or the very edge of its test. That is no branch of its own, but is
    /// worth a feature.
    Case(usize, Value<'static>, Standing),
}

/// How near a feature is to being drawn. A fault in one test of a filter shows only on a feature that passes the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Standing {
    Far,
    OneChangeAway,
    Drawn,
}

impl Mark {
    pub(super) fn is_branch(&self) -> bool {
        !matches!(self, Mark::Case(..))
    }
}

/// How many marks that are branches the expressions of `layer` can give.
pub(super) fn count_branches(layer: &Layer) -> u64 {
    let (mut count, mut seen) = (if layer.filter.is_some() { 2 } else { 0 }, FxHashSet::default());
    for expr in layer.filter.iter().chain(layer.properties.iter().map(|property| &property.expr)) {
        expr.walk(&mut |node| {
            count += match node.op() {
                _ if node.reads().is_empty() || !seen.insert(node.identity()) => 0,
                Op::All | Op::Any => 2 * node.args().len(),
                Op::Coalesce | Op::CoalesceImages => node.args().len(),
                Op::Case | Op::Match(_) | Op::Step(_) | Op::Interpolate(_) => output_positions(node).count(),
                _ => 0,
            }
        });
    }
    count as u64
}

pub(super) struct Trace<'t> {
    pub(super) context: &'t Context,
    pub(super) feature: &'t OwnedFeature,
    pub(super) standing: Standing,
    pub(super) reached: &'t mut FxHashSet<Mark>,
    /// About how many operations it has looked at.
    pub(super) effort: usize,
}

impl Trace<'_> {
    /// Whether the feature passes.
    pub(super) fn filter(&mut self, filter: &Expr) -> bool {
        let passes = self.evaluate(filter) == Some(Value::Bool(true));
        self.reached.insert(Mark::Verdict(filter.identity(), passes));
        passes
    }

    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Value<'static>> {
        self.follow(expr);
        self.effort += expr.depth();
        expr.evaluate(self.context, self.feature).ok().map(Value::into_owned)
    }

    fn meet(&mut self, expr: &Expr, case: Value<'static>) {
        self.reached.insert(Mark::Case(expr.identity(), case, self.standing));
    }

    /// Takes the argument at `position` of `expr` as a branch.
    fn take(&mut self, expr: &Expr, position: usize) -> Option<()> {
        self.reached.insert(Mark::Branch(expr.identity(), position));
        self.follow(&expr.args()[position])
    }

    /// `None` where it stops at a failure.
    fn follow(&mut self, expr: &Expr) -> Option<()> {
        let (node, args) = (expr.identity(), expr.args());
        self.effort += 1;
        match expr.op() {
            _ if expr.reads().is_empty() => {}
            Op::Let(_) => self.follow(args.last()?)?,
            op @ (Op::All | Op::Any) => {
                for (position, term) in args.iter().enumerate() {
                    let verdict = self.evaluate(term)?.as_bool()?;
                    self.reached.insert(Mark::Branch(node, 2 * position + usize::from(verdict)));
                    if verdict != (*op == Op::All) {
                        self.meet(expr, (position as f64).into());
                        break;
                    }
                }
            }
            Op::Coalesce | Op::CoalesceImages => {
                for (position, alternative) in args.iter().enumerate() {
                    let value = self.evaluate(alternative)?;
                    if !value.is_null() || position + 1 == args.len() {
                        self.reached.insert(Mark::Branch(node, position));
                    }
                    if !matches!(value, Value::Null | Value::Image(_)) {
                        break;
                    }
                }
            }
            Op::Case => {
                for test in (0..args.len() - 1).step_by(2) {
                    if self.evaluate(&args[test])?.as_bool()? {
                        return self.take(expr, test + 1);
                    }
                }
                self.take(expr, args.len() - 1)?;
            }
            Op::Match(labels) => {
                let input = self.evaluate(&args[0])?;
                let output = labels.find(&input).inspect(|_| self.meet(expr, input.clone()));
                self.take(expr, 1 + output.unwrap_or(labels.outputs()))?;
            }
            Op::Step(stops) => {
                let input = self.evaluate(&args[0])?.as_number()?;
                let passed = stops.iter().filter(|stop| *stop <= input).count();
                self.meet(expr, (passed as f64).into());
                self.take(expr, 1 + passed)?;
            }
            Op::Interpolate(curve) => {
                let input = self.evaluate(&args[0])?.as_number()?;
                let (below, reached) = (
                    curve.stops.iter().filter(|it| *it < input).count(),
                    curve.stops.iter().filter(|it| *it <= input).count(),
                );
                self.meet(expr, ((below + reached) as f64).into());
                self.take(expr, reached.max(1));
                self.take(expr, (below + 1).min(curve.stops.len()))?;
            }
            Op::Compare(_) | Op::CompareCoerced(..) => {
                let sides = [self.evaluate(&args[0])?, self.evaluate(&args[1])?];
                self.meet(expr, (sides[0] == sides[1]).into());
                // An edge that moves with the zoom is worth a feature beside it at each zoom.
                let apart = sides[0].as_number()? - sides[1].as_number()?;
                if expr.reads().contains(Reads::ZOOM) && apart.abs() <= 1.0 {
                    self.meet(expr, format!("{apart} at {}", self.context.zoom).into());
                }
            }
            Op::Contains(_) if let Some(list) = args[1].as_literal().and_then(Value::as_array) => {
                let needle = self.evaluate(&args[0]).filter(|needle| list.contains(needle))?;
                self.meet(expr, needle);
            }
            op => {
                args.iter().for_each(|arg| _ = self.follow(arg));
                if matches!(op, Op::Property | Op::FeatureState | Op::Id) {
                    let found = expr.evaluate(self.context, self.feature).ok()?;
                    self.meet(expr, found.ty().kind().into());
                }
            }
        }
        Some(())
    }
}
