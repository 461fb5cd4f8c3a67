//! `final` rules. A layer's filter excludes the features that earlier such rules have taken, in as few terms as
//! possible.

use isogloss_core::analysis::succeeds;
use isogloss_core::build::{all, at_least, less, not};
use isogloss_core::ir::{Expr, Op};
use isogloss_toolkit::Notes;

use super::logic::Reasoner;
use super::selection::Selection;

/// `selection` without the features of `finals`, which are of its tile layer; `None` if none are left.
pub(super) fn without(
    mut selection: Selection,
    finals: &[Selection],
    reasoner: &mut Reasoner,
    notes: &mut Notes,
) -> Option<Selection> {
    let mut exclusions: Vec<Vec<Expr>> = Vec::new();
    for taken in finals {
        let (ours, theirs) = (&mut selection.zooms, &taken.zooms);
        if theirs.end <= ours.start || theirs.start >= ours.end {
            continue;
        }
        let Some(mut terms) = undecided(&selection.terms, &taken.terms, reasoner) else { continue };
        let (starts_later, ends_sooner) = (theirs.start > ours.start, theirs.end < ours.end);
        match (terms.is_empty(), starts_later, ends_sooner) {
            (true, false, false) => return None,
            (true, true, false) => ours.end = theirs.start,
            (true, false, true) => ours.start = theirs.end,
            _ => {
                let zoom = Expr::new(Op::Zoom, [], terms.first().map(Expr::span).unwrap_or_default());
                terms.extend(starts_later.then(|| at_least(&zoom, theirs.start)));
                terms.extend(ends_sooner.then(|| less(&zoom, theirs.end)));
                add(&mut exclusions, terms, reasoner);
            }
        }
    }
    for terms in exclusions {
        selection.terms.push(not(all(terms.into_iter().map(|term| false_on_failure(term, notes)))));
    }
    Some(selection)
}

/// The `tests` whose outcome does not follow from `known`; `None` if one of them is sure to be false.
fn undecided(known: &[Expr], tests: &[Expr], reasoner: &mut Reasoner) -> Option<Vec<Expr>> {
    let mut open = Vec::new();
    for test in tests {
        match reasoner.decide(known, test) {
            Some(passes) => passes.then_some(())?,
            None => open.push(test.clone()),
        }
    }
    Some(open)
}

/// Of two exclusions of which one covers the other, only that one is kept.
fn add(exclusions: &mut Vec<Vec<Expr>>, new: Vec<Expr>, reasoner: &mut Reasoner) {
    let mut covers = |wide: &[Expr], narrow: &[Expr]| {
        undecided(narrow, wide, reasoner).is_some_and(|open| open.is_empty())
    };
    if !exclusions.iter().any(|old| covers(old, &new)) {
        exclusions.retain(|old| !covers(&new, old));
        exclusions.push(new);
    }
}

/// `term`, but false where it fails. A `final` rule takes nothing there, so the later layer must still draw.
fn false_on_failure(term: Expr, notes: &mut Notes) -> Expr {
    match succeeds(&term) {
        Some(has_value) => all([has_value, term]),
        None => {
            notes.approximate(
                term.span(),
                "where this condition of a `final` rule fails, later layers draw nothing",
            );
            term
        }
    }
}
