//! Generates cases, compares two engines on them and shrinks what they disagree on.
//!
//! ```
//! use isogloss_conformance::fuzz::Fuzzer;
//!
//! let first = Fuzzer::new("harp", 7)?.cases(1).next().unwrap()?;
//! assert_eq!(first.id(), "fuzz/harp/7/0");
//! # Ok::<(), isogloss_conformance::Error>(())
//! ```

mod dispute;
mod draft;
mod findings;
mod grammar;
mod infix;
mod random;
mod rulings;
mod shrink;

use self::dispute::{Comparison, Pair};
use self::draft::Draft;
pub use self::findings::{Cause, Findings};
use self::grammar::{DIALECTS, Grammar};
use crate::escape::excerpt;
use crate::{Case, Contestant, Error};

/// How many cases are sent to the engines at once.
const BATCH: u64 = 256;
/// A comparison stops at either limit, since shrinking each further disagreement is slow and shows little new.
const ENOUGH_DISAGREEMENTS: usize = 500;
const ENOUGH_CAUSES: usize = 50;

/// The dialects that cases can be generated in.
pub fn dialects() -> Vec<&'static str> {
    DIALECTS.map(|(name, _)| name).into()
}

/// A seeded source of cases in one dialect: well typed for the most part, and some wrong on purpose.
pub struct Fuzzer {
    dialect: String,
    grammar: Grammar,
    seed: u64,
}

impl Fuzzer {
    /// The same dialect and seed always give the same cases.
    ///
    /// # Errors
    /// If the dialect is not among [`dialects`].
    pub fn new(dialect: &str, seed: u64) -> Result<Self, Error> {
        let grammar = Grammar::of(dialect).ok_or_else(|| Error::UnknownDialect(dialect.into()))?;
        Ok(Self { dialect: dialect.into(), grammar, seed })
    }

    /// The first `count` cases, without `expected`.
    pub fn cases(&self, count: u64) -> impl Iterator<Item = Result<Case, Error>> {
        (0..count).map(|index| self.draft(index)?.to_case())
    }

    /// Compares `subject` with `reference` on the first `count` cases, in constant memory, and tells
    /// `progress` the findings so far after each batch. It stops early when there are very many.
    ///
    /// # Errors
    /// [`Error::NothingCompared`] if the engines do not both answer any case of the first batch.
    pub fn compare<'a>(
        &self,
        count: u64,
        subject: Contestant<'a>,
        reference: Contestant<'a>,
        mut progress: impl FnMut(&Findings),
    ) -> Result<Findings, Error> {
        let mut engines = [subject, reference];
        let mut findings = Findings::default();
        let mut next = 0_u64;
        loop {
            let batch = next..count.min(next.saturating_add(BATCH));
            let drafts = batch.clone().map(|index| self.draft(index)).collect::<Result<_, _>>()?;
            let comparisons = dispute::compare(drafts, &mut engines)?;
            if next == 0 {
                require_an_answer(&comparisons)?;
            }
            for comparison in comparisons {
                findings.stopped_early = findings.disagreements() >= ENOUGH_DISAGREEMENTS
                    || findings.causes.len() >= ENOUGH_CAUSES;
                if findings.stopped_early {
                    return Ok(findings);
                }
                tally(comparison, &mut engines, &mut findings)?;
            }
            progress(&findings);
            next = batch.end;
            if next == count {
                return Ok(findings);
            }
        }
    }

    fn draft(&self, index: u64) -> Result<Draft, Error> {
        Draft::generate(&self.grammar, &self.dialect, self.seed, index)
    }
}

fn tally(comparison: Comparison, engines: &mut Pair<'_>, findings: &mut Findings) -> Result<(), Error> {
    match comparison.under_rulings(engines) {
        Comparison::Agreed => findings.agreed += 1,
        Comparison::Skipped(_) => findings.skipped += 1,
        Comparison::Ruled(ruling) => *findings.ruled.entry(ruling).or_default() += 1,
        Comparison::Disputed(dispute) => findings.add(&shrink::shrink(*dispute, engines)?),
    }
    Ok(())
}

/// An engine that is dead, or reads another dialect, must not pass for one that agrees.
fn require_an_answer(comparisons: &[Comparison]) -> Result<(), Error> {
    let excuses = comparisons.iter().map(|comparison| match comparison {
        Comparison::Agreed | Comparison::Ruled(_) => None,
        Comparison::Skipped(why) => Some(why.as_str()),
        Comparison::Disputed(dispute) => dispute.breakdown(),
    });
    match excuses.collect::<Option<Vec<_>>>() {
        Some(excuses) => Err(Error::NothingCompared(excerpt(excuses.first().unwrap_or(&"the count is 0")))),
        None => Ok(()),
    }
}
