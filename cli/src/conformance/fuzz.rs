//! `isogloss conformance fuzz` and `generate`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use isogloss_conformance::fuzz::{Fuzzer, dialects};

use super::engines::{Engines, builtin};
use super::{conclude, progress, save};
use crate::arguments::Format;
use crate::outcome::{Failure, Outcome};

/// Prints generated cases, one a line, without `expected`
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss conformance generate --dialect harp --count 100 | ./my-engine")]
pub(super) struct Generate {
    /// The dialect to generate cases in
    #[arg(long, value_parser = PossibleValuesParser::new(dialects()))]
    dialect: String,
    /// The same seed gives the same cases
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many cases to generate
    #[arg(long, value_name = "N", default_value_t = 1000)]
    count: u64,
}

impl Generate {
    pub(super) fn run(self) -> Outcome {
        let mut output = BufWriter::new(io::stdout().lock());
        for case in Fuzzer::new(&self.dialect, self.seed)?.cases(self.count) {
            writeln!(output, "{}", case?)?;
        }
        Ok(output.flush()?)
    }
}

/// Compares two engines on generated cases, and shrinks what they disagree on
///
/// With one --engine, the built-in engine is tested against it. With two, the first is tested against the second.
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss conformance fuzz --dialect maplibre --engine 'maplibre=node conformance/adapters/maplibre.mjs'
  isogloss conformance fuzz --dialect harp --engine 'mine=./my-engine' --engine isogloss --count 100000 -o found.jsonl")]
pub(super) struct Fuzz {
    #[command(flatten)]
    cases: Generate,
    #[command(flatten)]
    engines: Engines,
    /// Write the smallest case of each cause, expecting the reference's answer or the ruled one
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Fuzz {
    pub(super) fn run(self) -> Outcome {
        let mut engines = self.engines.contestants()?;
        if engines.len() == 1 {
            engines.insert(0, builtin());
        }
        let Ok([subject, reference]) = <[_; 2]>::try_from(engines) else {
            let advice =
                "give one --engine NAME=COMMAND to compare with the built-in engine, or two to compare them";
            return Err(Failure::Unusable(advice.into()));
        };
        let Generate { dialect, seed, count } = self.cases;
        let bar = progress(Some(count), "{bar:30} {human_pos}/{human_len} cases{msg}");
        let findings = Fuzzer::new(&dialect, seed)?.compare(count, subject, reference, |so_far| {
            bar.set_position(so_far.cases() as u64);
            bar.set_message(format!(", {} disagreed", so_far.disagreements()));
        })?;
        drop(bar);

        let lines = || findings.causes.iter().map(|cause| format!("{}\n", cause.case)).collect();
        let saved = save(self.output.as_deref(), lines);
        let results = if self.format == Format::Json { findings.to_json() } else { findings.to_string() };
        conclude(&results, saved, findings.causes.is_empty())
    }
}
