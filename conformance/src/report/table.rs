//! The report for a terminal.

use std::fmt::Write;

use super::{EngineReport, Report};
use crate::Verdict;
use crate::escape::{excerpt, printable};

/// More than this many problems of an engine would push the table off the screen.
const SHOWN: usize = 10;
const SKIP_REASONS_SHOWN: usize = 5;

impl Report {
    /// Each engine's first problems and commonest reasons for skipping, then a table of the counts.
    pub fn to_table(&self) -> String {
        let mut text: String =
            self.engines.iter().flat_map(|engine| [problems(engine), skips(engine)]).collect();
        if self.inputs_left_out > 0 {
            let _ = writeln!(
                text,
                "inputs left out, as the conversion promises nothing for them: {}\n",
                self.inputs_left_out
            );
        }
        let names: Vec<_> = self.engines.iter().map(|engine| printable(&engine.name)).collect();
        let width = names.iter().map(|name| name.chars().count()).fold("engine".len(), usize::max);
        let _ = writeln!(text, "{:width$}   passed   failed  errored  skipped", "engine");
        for (name, engine) in names.iter().zip(&self.engines) {
            let _ = write!(text, "{name:width$}");
            for (_, count) in engine.counts.named() {
                let _ = write!(text, " {count:>8}");
            }
            if engine.known > 0 {
                let _ = write!(text, "  ({} known, {} new)", engine.known, engine.new_problems());
            }
            text.push('\n');
        }
        text
    }
}

fn skips(engine: &EngineReport) -> String {
    let (name, skips) = (printable(&engine.name), engine.skips());
    let mut text = String::new();
    for (reason, count) in skips.iter().take(SKIP_REASONS_SHOWN) {
        let _ = writeln!(text, "{name} skipped {count}: {}", excerpt(reason));
    }
    let rest: usize = skips.iter().skip(SKIP_REASONS_SHOWN).map(|(_, count)| count).sum();
    if rest > 0 {
        let _ = writeln!(text, "{name} skipped {rest} for other reasons, which the JSON report lists");
    }
    if !skips.is_empty() {
        text.push('\n');
    }
    text
}

fn problems(engine: &EngineReport) -> String {
    let name = printable(&engine.name);
    let mut text = String::new();
    let mut problems: Vec<_> = engine.problems.iter().collect();
    // An engine that cannot start has the same error on every case.
    problems.dedup_by(|a, b| matches!(a.verdict, Verdict::Errored(_)) && a.verdict == b.verdict);
    problems.truncate(SHOWN);
    for problem in &problems {
        let _ = writeln!(text, "{name} {} {}", problem.verdict.name(), excerpt(&problem.id));
        let _ = writeln!(text, "  expression: {}", excerpt(&problem.expression));
        if let Some(input) = problem.input.as_ref().filter(|_| matches!(problem.verdict, Verdict::Failed(_)))
        {
            let _ = writeln!(text, "  input: {}", excerpt(input));
        }
        let _ = writeln!(text, "  {}\n", problem.verdict.reason());
    }
    if engine.new_problems() > problems.len() {
        let _ = writeln!(text, "{name}: {} more failed or errored\n", engine.new_problems() - problems.len());
    }
    for id in &engine.fixed {
        let _ = writeln!(text, "{name} now passes {}: take it off the known failures\n", excerpt(id));
    }
    text
}
