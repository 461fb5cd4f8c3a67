//! Writing as much of a value as the target can say, by giving up the smallest parts.

use isogloss_core::build::{has_outputs, map_outputs, outputs, text};
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::Layer;
use isogloss_core::{Context, NoFeature, Span, Type};
use rustc_hash::FxHashMap;

use crate::substitute::worked_out;
use crate::{Note, NoteKind, Notes};

/// How many times parts are given up before the whole value is.
const MAX_ROUNDS: usize = 32;

/// The zoom at which a value is taken that may not follow the zoom, if its layer shows there.
const USUAL_ZOOM: f64 = 14.0;

impl Notes {
    /// As [`Notes::best_of`], for a value of `layer`. A part that cannot be written is replaced by its value for a
    /// feature with no properties, or else its branch is left out. If nothing would be left it is `None`, and
    /// the reasons are notes of the kind `loss`.
    pub fn most_of<T>(
        &mut self,
        expr: &Expr,
        layer: &Layer,
        loss: NoteKind,
        write: impl Fn(&Expr, &mut Notes) -> Option<T>,
    ) -> Option<T> {
        let highest = layer.max_zoom.map_or(USUAL_ZOOM, |limit| USUAL_ZOOM.min(limit - 1.0));
        let context = Context::at_zoom(highest.max(layer.min_zoom.unwrap_or(0.0)));
        let (mut expr, mut losses, first) = (expr.clone(), Vec::<Note>::new(), self.list.len());
        for _ in 0..MAX_ROUNDS {
            if let Some(written) = self.best_of(&expr, &write) {
                for reason in losses {
                    self.add(
                        NoteKind::Branch,
                        reason.span(),
                        format!("{}, so only the rest is kept", reason.message()),
                    );
                }
                return Some(written);
            }
            let reasons: Vec<_> = self.list.drain(first..).collect();
            let places = reasons.iter().map(Note::span).collect();
            losses.extend(reasons);
            match (Pruner { places, context: &context, done: FxHashMap::default() }).without(&expr) {
                Some(rest) if rest != expr => expr = rest,
                _ => break,
            }
        }
        losses.iter().for_each(|reason| self.add(loss, reason.span(), reason.message()));
        None
    }
}

struct Pruner<'p> {
    /// Where the parts are that have to go.
    places: Vec<Span>,
    context: &'p Context,
    done: FxHashMap<usize, Option<Expr>>,
}

impl Pruner<'_> {
    /// `None` if nothing of `expr` is left.
    fn without(&mut self, expr: &Expr) -> Option<Expr> {
        if let Some(done) = self.done.get(&expr.identity()) {
            return done.clone();
        }
        let wraps_its_place = expr.args().iter().any(|arg| arg.span() == expr.span() && has_outputs(arg));
        let rest = match self.places.contains(&expr.span()) && !wraps_its_place {
            true => self.stand_in(expr),
            false => self.with_other_args(expr),
        };
        self.done.insert(expr.identity(), rest.clone());
        rest
    }

    /// Text stays the text that it was made from. A test has no usual value, unless it only reads a state.
    fn stand_in(&self, part: &Expr) -> Option<Expr> {
        let is_text = matches!(part.ty(), Type::String | Type::Formatted);
        match part.args().first() {
            Some(made_from) if is_text && made_from.span() != part.span() && !has_outputs(part) => {
                Some(text(made_from))
            }
            _ if *part.ty() == Type::Boolean && !part.reads().contains(Reads::FEATURE_STATE) => None,
            _ => Some(part.sibling(part.evaluate(self.context, &NoFeature).ok()?))
                .filter(|value| value != part),
        }
    }

    fn with_other_args(&mut self, expr: &Expr) -> Option<Expr> {
        let args: Vec<_> = expr.args().iter().map(|arg| self.without(arg)).collect();
        if args
            .iter()
            .zip(expr.args())
            .all(|(new, old)| new.as_ref().is_some_and(|it| it.identity() == old.identity()))
        {
            return Some(expr.clone());
        }
        let rest = match expr.op() {
            Op::Let(_) => return args.into_iter().next_back()?,
            Op::All | Op::Any | Op::Coalesce | Op::CoalesceImages | Op::Concat => {
                args.iter().any(Option::is_some).then(|| expr.with_args(args.into_iter().flatten()))?
            }
            Op::Case => {
                let whole = args.chunks(2).filter(|branch| branch.iter().all(Option::is_some));
                let mut kept: Vec<_> = whole.flatten().flatten().cloned().collect();
                // Without its fallback, the last branch takes that place.
                if kept.len() % 2 == 0 {
                    kept.remove(kept.len().checked_sub(2)?);
                }
                expr.with_args(kept)
            }
            _ if has_outputs(expr) => {
                let mut left = args[1..].iter().flatten();
                let usual = if matches!(expr.op(), Op::Match(_)) { left.next_back() } else { left.next() }?;
                let Some(input) = &args[0] else { return Some(usual.clone()) };
                let mut new = args[1..].iter();
                let whole =
                    map_outputs(expr, |_| new.next().cloned().flatten().unwrap_or_else(|| usual.clone()));
                whole.with_args([input].into_iter().chain(outputs(&whole)).cloned())
            }
            _ => expr.with_args(args.into_iter().collect::<Option<Vec<_>>>()?),
        };
        Some(worked_out(rest)).filter(|rest| rest.constant().is_none_or(|value| value.is_ok()))
    }
}
