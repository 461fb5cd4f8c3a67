//! Writes the condition of each note as an expression that users can run on their data.

use std::collections::HashSet;

use isogloss_core::build::{any, not};
use isogloss_core::ir::Expr;

use super::Strictness;
use super::notes::{Condition, Fidelity, Note, Notes, worst};
use crate::Target;
use crate::lowering::lower_condition;

/// How many further conditions may come from writing out one condition.
const MAX_DEPENDENT: usize = 64;

/// The language of [`Note::holds`].
#[derive(Debug)]
pub struct ConditionLanguage {
    /// What conditions are lowered to.
    pub target: fn() -> &'static Target,
    /// Prints a lowered condition.
    pub print: fn(&Expr, &mut Notes) -> Option<serde_json::Value>,
}

impl ConditionLanguage {
    /// Gives each conditional note its `holds`, and drops notes that repeat another.
    ///
    /// A test is made of parts of the source, and writing those in this language may need conditions in turn.
    /// They become notes of their own, since all conditions are to hold together.
    pub(super) fn spell_out(&self, notes: Vec<Note>, is_document: bool) -> Vec<Note> {
        let mut seen = HashSet::new();
        let mut is_new = |note: &Note| {
            let position =
                note.condition.is_none().then(|| (note.diagnostic.span(), note.message().to_owned()));
            seen.insert((note.diagnostic.subject().map(str::to_owned), note.condition.clone(), position))
        };
        let given: Vec<_> = notes.into_iter().filter(&mut is_new).collect();
        let (mut done, mut steps) = (Vec::with_capacity(given.len()), 0);
        for note in given {
            let (mut pending, first) = (vec![note], done.len());
            while let Some(mut note) = pending.pop() {
                if let Some(condition) = &note.condition {
                    let mut needs = Notes::new(Strictness::Faithful);
                    (needs.is_document, needs.steps) = (is_document, steps);
                    note.holds = self.spell(condition, &mut needs);
                    steps = needs.steps;
                    if worst(&needs.list) > Fidelity::Conditional || done.len() - first > MAX_DEPENDENT {
                        (note.level, note.holds) = (Fidelity::Approximate, None);
                    } else {
                        let conditions = needs.list.into_iter().filter(|need| need.condition.is_some());
                        pending.extend(conditions.map(|need| inheriting(need, &note)).filter(&mut is_new));
                    }
                }
                done.push(note);
            }
        }
        without_implied(done)
    }

    fn spell(&self, condition: &Condition, needs: &mut Notes) -> Option<serde_json::Value> {
        let Condition { guards, test } = condition;
        let target = (self.target)();
        let mut terms: Vec<Expr> = Vec::new();
        for (index, guard) in guards.iter().enumerate() {
            terms.push(lower_condition(&not(guard.clone()), &guards[..index], target, needs));
        }
        terms.push(lower_condition(test, guards, target, needs));
        (self.print)(&any(terms), needs)
    }
}

/// Drops a condition that is asked of some features if the same test is asked of all.
fn without_implied(mut notes: Vec<Note>) -> Vec<Note> {
    let key = |note: &Note, test: &Expr| (note.diagnostic.subject().map(str::to_owned), test.clone());
    let unguarded =
        |note: &Note| note.condition.as_ref().filter(|it| it.guards.is_empty()).map(|it| key(note, &it.test));
    let universal: HashSet<_> = notes.iter().filter_map(unguarded).collect();
    notes.retain(|note| {
        note.condition
            .as_ref()
            .is_none_or(|it| it.guards.is_empty() || !universal.contains(&key(note, &it.test)))
    });
    notes
}

fn inheriting(mut need: Note, from: &Note) -> Note {
    need.layer.clone_from(&from.layer);
    need.part.clone_from(&from.part);
    if let Some(subject) = from.diagnostic.subject() {
        need.diagnostic = need.diagnostic.about(subject);
    }
    need
}
