//! `isogloss conformance run`

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use isogloss_conformance::{Junit, read_cases, read_known_failures, suite};

use super::engines::{Engines, builtin};
use super::{conclude, progress, save};
use crate::arguments::dialect_names;
use crate::outcome::{Failure, Outcome};

/// Runs cases on the built-in engine, or on the engines given
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss conformance run --dialect maplibre --engine 'mine=./my-engine'
  isogloss conformance run cases.jsonl fixtures/
  isogloss conformance run fixtures/ --convert-to harp --engine 'harp=node harp.mjs'
  isogloss conformance run fixtures/ --engine isogloss --engine 'mine=./my-engine' --html report.html
  isogloss conformance run fixtures/ --engine 'mine=./my-engine' --known-failures known.txt --format junit")]
pub(super) struct Run {
    /// `.jsonl` files and folders of `test.json` fixtures, or `-` for standard input [default: the built-in suite]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    engines: Engines,
    /// Only cases in this dialect
    #[arg(long = "dialect", value_name = "DIALECT")]
    dialects: Vec<String>,
    /// Only cases that use this operator
    #[arg(long = "operator", value_name = "OPERATOR")]
    operators: Vec<String>,
    /// Only cases whose id contains this text
    #[arg(long = "id", value_name = "TEXT")]
    ids: Vec<String>,
    /// Convert each case to this dialect first, and skip those that cannot be
    #[arg(long, value_name = "DIALECT", value_parser = dialect_names())]
    convert_to: Option<String>,
    /// The ids of cases that may fail without failing the run, one a line
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// Write the ids of the cases that failed or errored, for --known-failures
    #[arg(long, value_name = "FILE")]
    save_failures: Option<PathBuf>,
    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write a page with a matrix of operators by engines
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Junit,
}

impl Run {
    pub(super) fn run(self) -> Outcome {
        let mut run = isogloss_conformance::Run::default();
        (run.dialects, run.operators, run.ids) = (self.dialects, self.operators, self.ids);
        run.convert_to = self.convert_to;
        if let Some(path) = &self.known_failures {
            run.known_failures = read_known_failures(path)?;
        }
        let mut contestants = self.engines.contestants()?;
        if contestants.is_empty() {
            contestants.push(builtin());
        }

        let (mut junit, mut failures) = (Junit::default(), BTreeSet::new());
        let bar = progress(None, "{human_pos} answers in {elapsed}");
        let built_in = self.paths.is_empty().then(suite).into_iter().flatten();
        let cases = self.paths.iter().flat_map(|path| read_cases(path)).chain(built_in);
        let report = run.judge(cases, &mut contestants, |judged| {
            bar.inc(1);
            if self.format == Format::Junit {
                junit.record(judged);
            }
            if self.save_failures.is_some() && judged.verdict.is_problem() {
                failures.insert(format!("{}\n", judged.case.id()));
            }
        })?;
        drop(bar);

        let saved = save(self.html.as_deref(), || report.to_html())
            .and(save(self.save_failures.as_deref(), || failures.into_iter().collect()));
        let results = match self.format {
            Format::Text => report.to_table(),
            Format::Json => report.to_json(),
            Format::Junit => junit.to_string(),
        };
        let outcome = conclude(&results, saved, report.is_clean());
        let engines = report.engines();
        let has_problems = engines.iter().any(|it| it.counts.failed + it.counts.errored > it.known);
        match engines.iter().find(|engine| engine.counts.skipped == report.cases()) {
            Some(idle) if !has_problems && matches!(outcome, Err(Failure::Finding)) => {
                Err(Failure::Unusable(format!("nothing was tested: {:?} skipped every case", idle.name)))
            }
            _ => outcome,
        }
    }
}
