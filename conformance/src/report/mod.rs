//! What a run found, in bounded memory, and the forms that it is written in.

mod html;
mod json;
mod junit;
mod table;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

pub use self::junit::Junit;
use crate::answer::Excuse;
use crate::{Case, Judged, Verdict};

/// How many of an engine's problems are described. The rest are only counted.
const MAX_PROBLEMS: usize = 1000;
/// How many different reasons for skipping are kept for an engine.
const MAX_SKIP_REASONS: usize = 1000;
/// How many examples a cell of the matrix shows.
const MAX_EXAMPLES: usize = 3;

/// How many cases had each verdict.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Right answers.
    pub passed: usize,
    /// Wrong answers.
    pub failed: usize,
    /// Crashes, hangs and nonsense.
    pub errored: usize,
    /// Cases that the engine does not implement.
    pub skipped: usize,
}

impl Counts {
    fn add(&mut self, verdict: &Verdict) {
        *match verdict {
            Verdict::Passed => &mut self.passed,
            Verdict::Failed(_) => &mut self.failed,
            Verdict::Errored(_) => &mut self.errored,
            Verdict::Skipped(_) => &mut self.skipped,
        } += 1;
    }

    fn problems(self) -> usize {
        self.failed + self.errored
    }

    fn named(self) -> [(&'static str, usize); 4] {
        [
            ("passed", self.passed),
            ("failed", self.failed),
            ("errored", self.errored),
            ("skipped", self.skipped),
        ]
    }
}

/// One engine's results.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct EngineReport {
    /// The engine's name.
    pub name: String,
    /// Its verdicts, known failures included.
    pub counts: Counts,
    /// How many of the failed and errored cases are known failures.
    pub known: usize,
    /// The ids of known failures that passed.
    pub fixed: Vec<String>,
    /// The first problems that are not known failures.
    problems: Vec<Arc<Example>>,
    /// How many cases were skipped for each reason.
    skips: BTreeMap<String, usize>,
}

impl EngineReport {
    fn new_problems(&self) -> usize {
        self.counts.problems() - self.known
    }

    fn record_skip(&mut self, reason: String) {
        let has_room = self.skips.len() < MAX_SKIP_REASONS || self.skips.contains_key(&reason);
        *self.skips.entry(if has_room { reason } else { "other reasons".into() }).or_default() += 1;
    }

    /// The commonest reason first.
    fn skips(&self) -> Vec<(&str, usize)> {
        let mut skips: Vec<_> = self.skips.iter().map(|(reason, count)| (reason.as_str(), *count)).collect();
        skips.sort_by_key(|(_, count)| Reverse(*count));
        skips
    }
}

/// A verdict and the part of the case that shows it, as text.
#[derive(Debug)]
struct Example {
    id: String,
    verdict: Verdict,
    expression: String,
    /// The input on which the answers differ, or else the first.
    input: Option<String>,
    expected: String,
    actual: String,
}

impl Example {
    fn of(judged: &Judged<'_>) -> Self {
        let index = match &judged.verdict {
            Verdict::Failed(difference) => difference.input,
            Verdict::Passed if judged.expected.outputs().is_some_and(|outputs| !outputs.is_empty()) => {
                Some(0)
            }
            _ => None,
        };
        let [expected, actual] =
            [judged.expected, judged.answer].map(|answer| match (index, answer.excuse()) {
                (_, Some(Excuse::Skipped(_) | Excuse::Errored(_))) => judged.verdict.reason(),
                (Some(index), None) => answer.json()["outputs"][index].to_string(),
                (None, None) => answer.json().to_string(),
            });
        let input = judged.case.field("inputs").and_then(|inputs| inputs.get(index.unwrap_or(0)));
        Self {
            id: judged.case.id().into(),
            verdict: judged.verdict.clone(),
            expression: judged.case.expression().to_string(),
            input: input.map(ToString::to_string),
            expected,
            actual,
        }
    }
}

/// Orders the examples of a cell: problems first, and then the shortest expression.
fn rank(verdict: &Verdict, expression_length: usize) -> (bool, bool, usize) {
    (!verdict.is_problem(), *verdict != Verdict::Passed, expression_length)
}

/// One engine's results on the cases that use one operator.
#[derive(Debug, Clone, Default)]
struct Cell {
    counts: Counts,
    examples: Vec<Arc<Example>>,
}

impl Cell {
    fn add(&mut self, verdict: &Verdict, expression_length: usize, example: impl FnOnce() -> Arc<Example>) {
        self.counts.add(verdict);
        let own = rank(verdict, expression_length);
        let place = self.examples.partition_point(|kept| rank(&kept.verdict, kept.expression.len()) <= own);
        if place < MAX_EXAMPLES {
            self.examples.insert(place, example());
            self.examples.truncate(MAX_EXAMPLES);
        }
    }
}

/// The results of a run.
#[derive(Debug, Clone)]
pub struct Report {
    cases: usize,
    /// Of converted cases, the inputs for which the conversion promises nothing.
    inputs_left_out: usize,
    engines: Vec<EngineReport>,
    /// By dialect and operator, a cell for each engine.
    matrix: BTreeMap<String, BTreeMap<String, Vec<Cell>>>,
}

impl Report {
    pub(crate) fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let engines =
            names.map(|name| EngineReport { name: name.into(), ..EngineReport::default() }).collect();
        Self { cases: 0, inputs_left_out: 0, engines, matrix: BTreeMap::new() }
    }

    /// Adds a case, and each engine's result on it.
    pub(crate) fn record(&mut self, case: &Case, row: &[Judged<'_>], inputs_left_out: usize) {
        self.cases += 1;
        self.inputs_left_out += inputs_left_out;
        let mut operators = case.operators();
        if operators.is_empty() {
            operators.insert("(no operator)".into());
        }
        let length = case.expression().to_string().len();
        let rows = self.matrix.entry(case.dialect().into()).or_default();
        for (column, (engine, judged)) in self.engines.iter_mut().zip(row).enumerate() {
            let mut made = None;
            let mut example = || Arc::clone(made.get_or_insert_with(|| Arc::new(Example::of(judged))));
            engine.counts.add(&judged.verdict);
            if matches!(judged.verdict, Verdict::Skipped(_)) {
                engine.record_skip(judged.verdict.reason());
            }
            match (judged.verdict.is_problem(), judged.is_known) {
                (true, true) => engine.known += 1,
                (true, false) if engine.problems.len() < MAX_PROBLEMS => engine.problems.push(example()),
                (false, true) if judged.verdict == Verdict::Passed => engine.fixed.push(case.id().into()),
                _ => {}
            }
            for operator in &operators {
                let cells = rows.entry(operator.clone()).or_insert_with(|| vec![Cell::default(); row.len()]);
                cells[column].add(&judged.verdict, length, &mut example);
            }
        }
    }

    /// How many cases were run.
    pub fn cases(&self) -> usize {
        self.cases
    }

    /// Each engine's results, in the order that the engines were given.
    pub fn engines(&self) -> &[EngineReport] {
        &self.engines
    }

    /// Whether nothing failed or errored, beyond the known failures, and no engine skipped every case.
    pub fn is_clean(&self) -> bool {
        self.engines.iter().all(|engine| engine.new_problems() == 0 && engine.counts.skipped < self.cases)
    }
}
