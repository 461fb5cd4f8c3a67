//! Puts cases to engines and judges their answers.

use std::collections::BTreeSet;

use isogloss_dialects::Registry;
use isogloss_toolkit::ConvertOptions;

use crate::answer::Excuse;
use crate::engine::{answer_or_error, ask_each};
use crate::escape::printable;
use crate::{Answer, Case, Contestant, Difference, Engine, Error, Report, translate};

/// Engines work side by side on this many cases. Progress is told after each such batch.
const BATCH: usize = 32;

/// How an engine did on a case.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// The answer agrees with the one expected.
    Passed,
    /// It does not.
    Failed(Box<Difference>),
    /// The engine crashed, hung or printed something that is not an answer.
    Errored(String),
    /// The engine does not implement what the case needs.
    Skipped(String),
}

impl Verdict {
    fn of(answer: &Answer, expected: &Answer, case: &Case) -> Self {
        match answer.excuse() {
            Some(Excuse::Skipped(why)) => Self::Skipped(why.into()),
            Some(Excuse::Errored(why)) => Self::Errored(why.into()),
            None => match answer.difference_from(expected, case.tolerance()) {
                Some(difference) => Self::Failed(Box::new(difference)),
                None => Self::Passed,
            },
        }
    }

    /// Whether the case failed or errored.
    pub fn is_problem(&self) -> bool {
        matches!(self, Self::Failed(_) | Self::Errored(_))
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed(_) => "failed",
            Self::Errored(_) => "errored",
            Self::Skipped(_) => "skipped",
        }
    }

    /// One printable line on why the case did not pass.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Passed => String::new(),
            Self::Failed(difference) => difference.to_string(),
            Self::Errored(why) | Self::Skipped(why) => printable(&why[..why.floor_char_boundary(1500)]),
        }
    }
}

/// One engine's result on one case, as a run's observer sees it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Judged<'a> {
    /// The engine's name.
    pub engine: &'a str,
    /// The case, as the engine saw it.
    pub case: &'a Case,
    /// The right answer.
    pub expected: &'a Answer,
    /// The engine's answer.
    pub answer: &'a Answer,
    /// How they compare.
    pub verdict: Verdict,
    /// Whether the case is on the list of known failures.
    pub is_known: bool,
}

/// Which cases to run, and which of them are known to fail. An empty filter selects every case.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Run {
    /// Only cases in one of these dialects.
    pub dialects: Vec<String>,
    /// Only cases that use one of these operators.
    pub operators: Vec<String>,
    /// Only cases whose id contains one of these.
    pub ids: Vec<String>,
    /// The ids of cases whose failure is counted, but does not fail the run.
    pub known_failures: BTreeSet<String>,
    /// The built-in dialect that each selected case is [converted](translate) to before an engine sees it.
    /// A case that cannot be converted is skipped.
    pub convert_to: Option<String>,
}

impl Run {
    /// Puts each selected case to each engine, without its `expected`, and tells `observe` of every
    /// verdict, in the order of the cases. Memory does not grow with the number of cases.
    ///
    /// # Errors
    /// The first error among `cases`, a case without `expected`, or no case selected.
    pub fn judge(
        &self,
        cases: impl IntoIterator<Item = Result<Case, Error>>,
        contestants: &mut [Contestant<'_>],
        mut observe: impl FnMut(&Judged<'_>),
    ) -> Result<Report, Error> {
        let mut report = Report::new(contestants.iter().map(|contestant| contestant.name.as_str()));
        let conversion = self.convert_to.as_ref().map(|to| (Registry::default(), ConvertOptions::to(to)));
        let mut read = 0;
        let cases = cases.into_iter().inspect(|_| read += 1);
        let mut selected = cases.filter(|case| case.as_ref().map_or(true, |case| self.selects(case))).fuse();
        loop {
            let batch = selected.by_ref().take(BATCH).map(|case| Question::new(case?, conversion.as_ref()));
            let batch = batch.collect::<Result<Vec<_>, Error>>()?;
            if batch.is_empty() {
                break;
            }
            // One case at a time, so that a stray line is never blamed on another case.
            let answers = ask_each(contestants, |engine| {
                batch.iter().map(|question| question.put_to(engine)).collect()
            });
            for (index, Question { case, expected, inputs_left_out, .. }) in batch.iter().enumerate() {
                let is_known = self.known_failures.contains(case.id());
                let row = contestants.iter().zip(&answers).map(|(contestant, answers)| {
                    let answer = &answers[index];
                    let verdict = Verdict::of(answer, expected, case);
                    Judged { engine: &contestant.name, case, expected, answer, verdict, is_known }
                });
                let row: Vec<_> = row.collect();
                row.iter().for_each(&mut observe);
                report.record(case, &row, *inputs_left_out);
            }
        }
        if report.cases() == 0 { Err(Error::NothingSelected(read)) } else { Ok(report) }
    }

    fn selects(&self, case: &Case) -> bool {
        let allows = |filter: &[String], test: &dyn Fn(&str) -> bool| {
            filter.is_empty() || filter.iter().any(|wanted| test(wanted))
        };
        allows(&self.dialects, &|dialect| case.dialect() == dialect)
            && allows(&self.ids, &|id| case.id().contains(id))
            && allows(&self.operators, &|operator| case.operators().contains(operator))
    }
}

/// A case as the engines get it, and what is withheld from them.
struct Question {
    case: Case,
    expected: Answer,
    /// Why no engine is asked, if the case could not be converted.
    obstacle: Option<String>,
    /// The inputs for which its conversion promises nothing.
    inputs_left_out: usize,
}

impl Question {
    fn new(mut case: Case, conversion: Option<&(Registry, ConvertOptions)>) -> Result<Self, Error> {
        let (mut obstacle, mut inputs_left_out) = (None, 0);
        let needed =
            conversion.filter(|(_, options)| options.to != case.dialect() && case.expected().is_some());
        if let Some((registry, options)) = needed {
            let translation = translate(&case, registry, options);
            if let Some(converted) = translation.case {
                inputs_left_out = case.inputs().len() - converted.inputs().len();
                case = converted;
            } else {
                let why = match (translation.fidelity, &translation.reason) {
                    (None, _) => "the expression is refused in its own dialect",
                    (Some(_), Some(reason)) if case.inputs().len() > 0 => reason,
                    (Some(_), _) => "the case has no inputs",
                };
                obstacle = Some(format!("not converted: {why}"));
            }
        }
        let lacks_expected =
            |case: &Case| Error::NotACase(format!("the case {:?} has no `expected`", case.id()));
        let expected = case.take_expected().ok_or_else(|| lacks_expected(&case))?;
        Ok(Self { case, expected, obstacle, inputs_left_out })
    }

    fn put_to(&self, engine: &mut dyn Engine) -> Answer {
        self.obstacle.as_ref().map_or_else(|| answer_or_error(engine, &self.case), Answer::skipped)
    }
}
