//! A case that two engines answer differently.

use super::draft::Draft;
use super::rulings;
use crate::answer::Excuse;
use crate::engine::ask_each;
use crate::{Answer, Case, Contestant, Difference, Error};

/// The engine under test, then its reference.
pub(super) type Pair<'a> = [Contestant<'a>; 2];

#[derive(Debug, Clone)]
pub(super) struct Dispute {
    pub(super) draft: Draft,
    pub(super) case: Case,
    pub(super) subject: Answer,
    /// The reference's answer, or the ruled one once `ruling` is set.
    pub(super) reference: Answer,
    pub(super) ruling: Option<&'static str>,
    /// None if one of the engines broke down.
    pub(super) difference: Option<Difference>,
}

pub(super) enum Comparison {
    Agreed,
    /// One engine skipped the case, or neither could answer it.
    Skipped(String),
    /// The subject's answer is not the reference's, but the one that this ruling gives.
    Ruled(&'static str),
    Disputed(Box<Dispute>),
}

impl Comparison {
    /// Holds the subject to the ruled answer instead of the reference's, where a ruling bears on a dispute.
    pub(super) fn under_rulings(self, engines: &mut Pair<'_>) -> Self {
        let Self::Disputed(dispute) = self else { return self };
        let Some((ruling, reference)) = rulings::ruled_answer(&dispute, engines) else {
            return Self::Disputed(dispute);
        };
        match dispute.subject.difference_from_peer(&reference, dispute.case.tolerance()) {
            None => Self::Ruled(ruling),
            difference => {
                Self::Disputed(Box::new(Dispute { reference, ruling: Some(ruling), difference, ..*dispute }))
            }
        }
    }
}

/// Puts the drafts to both engines at once, and compares their answers as they are.
pub(super) fn compare(drafts: Vec<Draft>, engines: &mut Pair<'_>) -> Result<Vec<Comparison>, Error> {
    let cases = drafts.iter().map(Draft::to_case).collect::<Result<Vec<_>, _>>()?;
    let mut answers = ask_each(engines, |engine| engine.answer_all(&cases)).into_iter();
    let (subject, reference) = (answers.next().unwrap_or_default(), answers.next().unwrap_or_default());
    let rows = drafts.into_iter().zip(cases).zip(subject.into_iter().zip(reference));
    let comparisons = rows.map(|((draft, case), (subject, reference))| {
        let difference = match (subject.excuse(), reference.excuse()) {
            (Some(Excuse::Skipped(why)), _)
            | (_, Some(Excuse::Skipped(why)))
            | (Some(Excuse::Errored(why)), Some(_)) => return Comparison::Skipped(why.into()),
            (Some(_), None) | (None, Some(_)) => None,
            (None, None) => match subject.difference_from_peer(&reference, case.tolerance()) {
                None => return Comparison::Agreed,
                difference => difference,
            },
        };
        Comparison::Disputed(Box::new(Dispute { draft, case, subject, reference, ruling: None, difference }))
    });
    Ok(comparisons.collect())
}

impl Dispute {
    /// What the engines disagree on. Shrinking keeps this the same, so that it stays with one fault.
    pub(super) fn topic(&self) -> &str {
        match &self.difference {
            None if self.subject.excuse().is_some() => "the engine breaks down",
            None => "the reference breaks down",
            Some(_) if self.only_subject_accepts() => "only the engine accepts",
            Some(_) if self.only_reference_accepts() => "only the reference accepts",
            Some(difference) => &difference.field,
        }
    }

    fn only_subject_accepts(&self) -> bool {
        self.difference.is_some() && self.subject.is_success() && !self.reference.is_success()
    }

    pub(super) fn only_reference_accepts(&self) -> bool {
        self.difference.is_some() && !self.subject.is_success() && self.reference.is_success()
    }

    /// Why one of the engines broke down.
    pub(super) fn breakdown(&self) -> Option<&str> {
        self.subject
            .excuse()
            .or(self.reference.excuse())
            .map(|(Excuse::Skipped(why) | Excuse::Errored(why))| why)
    }
}
