//! `isogloss conformance convert`

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;
use isogloss::convert::{ConvertOptions, Fidelity, Strictness};
use isogloss::{Registry, printable};
use isogloss_conformance::{read_cases, translate};

use crate::arguments::dialect_names;
use crate::outcome::Outcome;
use crate::terminal;

/// Prints cases in another dialect, with the inputs for which the conversion promises the same result
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss conformance convert fixtures/ --to harp | isogloss conformance run - --engine 'harp=node harp.mjs'")]
pub(super) struct Convert {
    /// `.jsonl` files and folders of `test.json` fixtures, or `-` for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The dialect to write
    #[arg(long, value_name = "DIALECT", value_parser = dialect_names())]
    to: String,
    /// Prefer exact forms, and leave out the cases that have none
    #[arg(long)]
    exact: bool,
    /// Also list why inputs were left out
    #[arg(long)]
    reasons: bool,
}

impl Convert {
    pub(super) fn run(self) -> Outcome {
        let strictness = if self.exact { Strictness::Exact } else { Strictness::Faithful };
        let (registry, options) = (Registry::default(), ConvertOptions::to(self.to).strictness(strictness));
        let mut out = BufWriter::new(io::stdout().lock());
        let (mut grades, mut reasons) =
            (BTreeMap::<Fidelity, usize>::new(), BTreeMap::<String, usize>::new());
        let (mut inputs, mut kept) = (0, 0);
        for case in self.paths.iter().flat_map(|path| read_cases(path)) {
            let case = case?;
            let translation = translate(&case, &registry, &options);
            let Some(fidelity) = translation.fidelity else { continue };
            let promised = translation.case.as_ref().map_or(0, |case| case.inputs().len());
            *grades.entry(fidelity).or_default() += 1;
            (inputs, kept) = (inputs + case.inputs().len(), kept + promised);
            if let Some(reason) =
                translation.reason.filter(|_| self.reasons && promised < case.inputs().len())
            {
                *reasons.entry(format!("{fidelity}: {reason}")).or_default() +=
                    case.inputs().len() - promised;
            }
            translation.case.iter().try_for_each(|case| writeln!(out, "{case}"))?;
        }
        out.flush()?;
        let grades: Vec<_> = grades.iter().map(|(grade, count)| format!("{count} {grade}")).collect();
        terminal::say(&format!("{kept} of {inputs} inputs kept; cases: {}", grades.join(", ")));
        reasons
            .iter()
            .for_each(|(reason, count)| terminal::say(&format!("{count:>7}  {}", printable(reason))));
        Ok(())
    }
}
