//! Constant folding, and specialising an expression for what is known of the map.
//!
//! Neither changes a result: where the original fails, so does the folded expression.

use std::mem::discriminant;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::context::Context;
use crate::eval::outputs_used;
use crate::feature::NoFeature;
use crate::ir::{Curve, Expr, Op, Reads};
use crate::types::Type;
use crate::value::Value;

impl Expr {
    /// The expression with everything worked out that reads nothing.
    pub fn fold(&self) -> Expr {
        self.fold_knowing(&Context::default(), Reads::empty(), false)
    }

    /// The expression with everything worked out that does not read the feature.
    /// The result must be evaluated in the same `context`.
    pub fn specialize(&self, context: &Context) -> Expr {
        self.fold_knowing(context, Reads::FEATURE.complement(), false)
    }

    /// As [`specialize`](Self::specialize), but for any zoom.
    pub(crate) fn specialize_but_zoom(&self, context: &Context) -> Expr {
        self.fold_knowing(context, (Reads::FEATURE | Reads::ZOOM).complement(), false)
    }

    /// Finishes what [`specialize_but_zoom`](Self::specialize_but_zoom) began, visiting only what reads the zoom.
    pub(crate) fn specialize_zoom(&self, context: &Context) -> Expr {
        self.fold_knowing(context, Reads::FEATURE.complement(), true)
    }

    fn fold_knowing(&self, context: &Context, known: Reads, only_zoom: bool) -> Expr {
        if self.is_settled() {
            return self.clone();
        }
        let folded =
            self.with_stack(|| Folder { context, known, only_zoom, done: FxHashMap::default() }.fold(self));
        // Literals count by their bytes, so folding can carry an expression past the limit on size.
        if matches!(folded.op(), Op::Invalid(_)) { self.clone() } else { folded }
    }
}

/// Whether folding is sure to leave a node as it is. True of the plain tests that most filters are made of, so
/// folding need not walk them.
#[inline]
pub(crate) fn is_settled(op: &Op, args: &[Expr], reads: Reads) -> bool {
    let is_open = |arg: &Expr| !arg.reads().is_empty();
    let keeps_its_shape = match op {
        Op::Property | Op::HasProperty | Op::SingleGeometryType | Op::Equal | Op::Not => true,
        Op::Match(_) => is_open(&args[0]),
        Op::All | Op::Any => {
            args.len() > 1
                && args.iter().all(|arg| is_open(arg) && discriminant(arg.op()) != discriminant(op))
        }
        _ => false,
    };
    keeps_its_shape && !reads.is_empty() && args.iter().all(Expr::is_settled)
}

struct Folder<'c> {
    context: &'c Context,
    known: Reads,
    /// Whether the parts that do not read the zoom are folded already.
    only_zoom: bool,
    done: FxHashMap<usize, Expr>,
}

impl Folder<'_> {
    fn fold(&mut self, expr: &Expr) -> Expr {
        if expr.is_settled() || (self.only_zoom && !expr.reads().contains(Reads::ZOOM)) {
            return expr.clone();
        }
        if !expr.is_shared() || expr.size() < 8 {
            return self.fold_once(expr);
        }
        if let Some(folded) = self.done.get(&expr.identity()) {
            return folded.clone();
        }
        let folded = self.fold_once(expr);
        self.done.insert(expr.identity(), folded.clone());
        folded
    }

    fn fold_once(&mut self, expr: &Expr) -> Expr {
        let args = expr.args();
        let folded = match expr.op() {
            _ if self.known.contains(expr.reads()) => expr.clone(),
            Op::Let(_) | Op::Var(_) => return self.fold(&args[args.len() - 1]),
            Op::Case => self.case(expr),
            Op::All => self.junction(expr, true),
            Op::Any => self.junction(expr, false),
            Op::Match(_) | Op::Step(_) | Op::Interpolate(_) => self.selection(expr),
            _ => without_idle_conversion(expr.with_args(args.iter().map(|arg| self.fold(arg)))),
        };
        if !self.known.contains(folded.reads()) || folded.as_literal().is_some() {
            return folded;
        }
        let value = folded.evaluate(self.context, &NoFeature).map(Value::into_owned);
        // Keep the expression if its value is much larger than it, as that is cheaper to build again than to store.
        match value.map(|value| folded.sibling(value)) {
            Ok(literal) if literal.size() <= expr.size() + 64 => literal,
            _ => folded,
        }
    }

    fn case(&mut self, expr: &Expr) -> Expr {
        let (branches, mut otherwise) = expr.args().split_at(expr.args().len() - 1);
        let mut kept = Vec::with_capacity(expr.args().len());
        for pair in branches.chunks_exact(2) {
            let condition = self.fold(&pair[0]);
            match condition.as_literal().and_then(Value::as_bool) {
                Some(false) => {}
                Some(true) => {
                    otherwise = &pair[1..];
                    break;
                }
                None => kept.extend([condition, self.fold(&pair[1])]),
            }
        }
        let otherwise = self.fold(&otherwise[0]);
        if kept.is_empty() { otherwise } else { expr.with_args(kept.into_iter().chain([otherwise])) }
    }

    /// `All` or `Any`, in which a term equal to `neutral` changes nothing.
    fn junction(&mut self, expr: &Expr, neutral: bool) -> Expr {
        let mut terms = SmallVec::<[Expr; 8]>::with_capacity(expr.args().len());
        for arg in expr.args() {
            let term = self.fold(arg);
            match term.as_literal().and_then(Value::as_bool) {
                Some(value) if value == neutral => {}
                Some(_) => {
                    // Earlier terms matter only as far as one of them can fail.
                    let needed =
                        terms.iter().rposition(|term| term.can_fail() || *term.ty() != Type::Boolean);
                    terms.truncate(needed.map_or(0, |last| last + 1));
                    terms.push(term);
                    break;
                }
                None if term.op() == expr.op() => terms.extend(term.args().iter().cloned()),
                None => terms.push(term),
            }
        }
        match &terms[..] {
            [only] if *only.ty() == Type::Boolean => only.clone(),
            _ => expr.with_args(terms),
        }
    }

    /// An operation whose first argument picks among the others.
    fn selection(&mut self, expr: &Expr) -> Expr {
        let (input, outputs) = (self.fold(&expr.args()[0]), &expr.args()[1..]);
        let position = input.as_number().filter(|position| !position.is_nan());
        match (expr.op(), input.as_literal(), position) {
            (Op::Match(labels), Some(value), _) => {
                self.fold(&outputs[labels.find(value).unwrap_or(labels.outputs())])
            }
            (Op::Step(stops), _, Some(position)) => self.fold(&outputs[stops.reached_by(position)]),
            (Op::Interpolate(curve), _, Some(position)) => self.segment(expr, curve, input.clone(), position),
            _ => expr.with_args([input].into_iter().chain(outputs.iter().map(|output| self.fold(output)))),
        }
    }

    /// A curve whose input is known. The outputs that it does not use there are replaced by null.
    fn segment(&mut self, expr: &Expr, curve: &Curve, input: Expr, position: f64) -> Expr {
        let (outputs, used) = (&expr.args()[1..], outputs_used(curve, position));
        if used.start() == used.end() && curve.easing != crate::ir::Easing::Spline {
            return self.fold(&outputs[*used.start()]);
        }
        let blank = expr.sibling(Value::Null);
        let outputs = outputs.iter().enumerate();
        let outputs: Vec<_> =
            outputs.map(|(i, o)| if used.contains(&i) { self.fold(o) } else { blank.clone() }).collect();
        expr.with_args([input].into_iter().chain(outputs))
    }
}

/// Drops a test or conversion of a value that is known to have the type already.
fn without_idle_conversion(expr: Expr) -> Expr {
    match (expr.op(), expr.args()) {
        (Op::Assert(_) | Op::ToString(_) | Op::Truthy | Op::ToColor(_), [first, ..])
            if expr.ty().accepts(first.ty()) =>
        {
            first.clone()
        }
        _ => expr,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Label, Labels};
    use crate::source::Span;

    #[test]
    fn what_counts_as_settled_would_not_change() {
        let node =
            |op: &Op, args: &[&Expr]| Expr::new(op.clone(), args.iter().copied().cloned(), Span::default());
        let labels: Labels = [[Label::String("a".into())]].into_iter().collect();
        let ops =
            [Op::Property, Op::HasProperty, Op::Not, Op::Equal, Op::All, Op::Any, Op::Match(labels.into())];
        let mut exprs = vec![node(&Op::Zoom, &[]), node(&Op::SingleGeometryType, &[])];
        exprs.extend([exprs[0].sibling("a"), exprs[0].sibling(true), exprs[0].sibling(false)]);
        for _ in 0..2 {
            let (known, last) = (exprs.clone(), exprs[4].clone());
            for (op, a) in ops.iter().flat_map(|op| known.iter().map(move |a| (op, a))) {
                exprs.push(node(op, &[a]));
                exprs.extend(known.iter().flat_map(|b| [node(op, &[a, b]), node(op, &[a, b, &last])]));
            }
            exprs.retain(|expr| expr.validate().is_ok());
        }
        exprs.retain(|expr| expr.is_settled() && expr.as_literal().is_none());
        assert!(exprs.len() > 1000);
        let context = Context::default();
        for expr in &exprs {
            let mut folder = Folder {
                only_zoom: false,
                context: &context,
                known: Reads::FEATURE.complement(),
                done: FxHashMap::default(),
            };
            assert_eq!(&folder.fold_once(expr), expr);
        }
    }
}
