//! The report for other programs.

use serde_json::{Map, Value, json};

use super::{Cell, Counts, EngineReport, Example, Report};
use crate::escape::printable;
use crate::{FORMAT_VERSION, Verdict};

impl Report {
    /// One line of JSON: `engines` with their counts and first problems, and `operators` with the
    /// counts of each engine in that order.
    pub fn to_json(&self) -> String {
        let operators = self.matrix.iter().flat_map(|(dialect, rows)| {
            rows.iter().map(move |(operator, cells)| {
                let engines: Value = cells.iter().map(|cell: &Cell| counts(cell.counts)).collect();
                json!({"dialect": dialect, "operator": operator, "engines": engines})
            })
        });
        let report = json!({
            "version": FORMAT_VERSION,
            "cases": self.cases,
            "inputs_left_out": self.inputs_left_out,
            "engines": self.engines.iter().map(engine).collect::<Value>(),
            "operators": operators.collect::<Value>(),
        });
        printable(&report.to_string())
    }
}

fn counts(counts: Counts) -> Map<String, Value> {
    counts.named().into_iter().map(|(name, count)| (name.into(), count.into())).collect()
}

fn engine(engine: &EngineReport) -> Map<String, Value> {
    let mut fields = Map::from_iter([("name".into(), json!(engine.name))]);
    fields.extend(counts(engine.counts));
    fields.insert("known".into(), json!(engine.known));
    fields.insert("fixed".into(), json!(engine.fixed));
    let skips = engine.skips().into_iter().map(|(reason, cases)| json!({"reason": reason, "cases": cases}));
    fields.insert("skips".into(), skips.collect());
    fields.insert("problems".into(), engine.problems.iter().map(|example| problem(example)).collect());
    fields.insert("problems_omitted".into(), json!(engine.new_problems() - engine.problems.len()));
    fields
}

fn problem(example: &Example) -> Value {
    let Example { id, verdict, .. } = example;
    let mut json = json!({"id": id, "verdict": verdict.name(), "message": verdict.reason()});
    if let Verdict::Failed(difference) = verdict {
        json["field"] = json!(difference.field);
        json["input"] = json!(difference.input);
        json["expected"] = difference.expected.clone();
        json["actual"] = difference.actual.clone();
    }
    json
}
