//! The report for a CI service.

use std::fmt::{self, Write};

use super::Counts;
use crate::escape::markup;
use crate::{Judged, Verdict};

/// Collects every verdict of a run, and displays as JUnit XML with a test suite for each engine.
/// A known failure is written as skipped.
#[derive(Debug, Default)]
pub struct Junit {
    suites: Vec<Suite>,
}

#[derive(Debug, Default)]
struct Suite {
    engine: String,
    counts: Counts,
    cases: String,
}

impl Junit {
    /// Adds a verdict.
    pub fn record(&mut self, judged: &Judged<'_>) {
        let index = self.suites.iter().position(|suite| suite.engine == judged.engine).unwrap_or_else(|| {
            self.suites.push(Suite { engine: judged.engine.into(), ..Suite::default() });
            self.suites.len() - 1
        });
        let suite = &mut self.suites[index];
        let known = (judged.is_known && judged.verdict.is_problem())
            .then(|| Verdict::Skipped(format!("known failure: {}", judged.verdict.reason())));
        let verdict = known.as_ref().unwrap_or(&judged.verdict);
        suite.counts.add(verdict);

        let case = judged.case;
        let class = markup(&format!("{}.{}", judged.engine, case.dialect()));
        let _ = write!(suite.cases, r#"    <testcase classname="{class}" name="{}""#, markup(case.id()));
        let element = match verdict {
            Verdict::Passed => return suite.cases.push_str("/>\n"),
            Verdict::Failed(_) => "failure",
            Verdict::Errored(_) => "error",
            Verdict::Skipped(_) => "skipped",
        };
        let message = markup(&verdict.reason());
        let expression =
            if verdict.is_problem() { markup(&case.expression().to_string()) } else { String::new() };
        let _ =
            writeln!(suite.cases, r#"><{element} message="{message}">{expression}</{element}></testcase>"#);
    }
}

impl fmt::Display for Junit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>")?;
        for Suite { engine, counts, cases } in &self.suites {
            let Counts { passed, failed, errored, skipped } = counts;
            let (name, tests) = (markup(engine), passed + failed + errored + skipped);
            write!(out, r#"  <testsuite name="{name}" tests="{tests}" failures="{failed}""#)?;
            writeln!(out, " errors=\"{errored}\" skipped=\"{skipped}\">\n{cases}  </testsuite>")?;
        }
        writeln!(out, "</testsuites>")
    }
}
