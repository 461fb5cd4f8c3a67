//! What a comparison found, grouped by cause.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde_json::{Value, json};

use super::dispute::Dispute;
use crate::Case;
use crate::escape::{excerpt, printable};

/// The disagreements that seem to have one cause.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Cause {
    /// The smallest of them. It expects the reference's answer as the rulings correct it, or the other
    /// engine's if the reference broke down.
    pub case: Case,
    /// How many there were.
    pub count: usize,
    topic: String,
    operators: BTreeSet<String>,
    difference: String,
}

impl Cause {
    fn of(dispute: &Dispute) -> Self {
        let mut operators = dispute.case.operators();
        // These only supply values, so they are not taken for the cause.
        operators.retain(|operator| operator != "get" && operator != "literal");
        let difference = match &dispute.difference {
            Some(difference) => match dispute.ruling {
                Some(ruling) => format!("{difference} (under the ruling {ruling})"),
                None => difference.to_string(),
            },
            None => format!("{}: {}", dispute.topic(), excerpt(dispute.breakdown().unwrap_or_default())),
        };
        let expected =
            if dispute.reference.excuse().is_some() { &dispute.subject } else { &dispute.reference };
        let mut case = dispute.case.clone().with_expected(expected.without_messages());
        case.annotate("note", difference.as_str());
        Self { case, count: 1, topic: dispute.topic().into(), operators, difference }
    }

    /// Whether `other` differs on the same point and uses all the operators of this one.
    fn accounts_for(&self, other: &Self) -> bool {
        let is_part = !self.operators.is_empty() && self.operators.is_subset(&other.operators);
        self.topic == other.topic && (is_part || self.operators == other.operators)
    }

    fn size(&self) -> (usize, usize) {
        (self.operators.len(), self.case.expression().to_string().len())
    }
}

/// The result of comparing two engines. It displays as a summary for a terminal.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Findings {
    /// Cases with the same answer from both.
    pub agreed: usize,
    /// Cases that one engine skipped, or that neither could answer.
    pub skipped: usize,
    /// Cases in which the tested engine gave the answer of a ruling instead of the reference's, by the ruling's name.
    pub ruled: BTreeMap<&'static str, usize>,
    /// The other disagreements, the most frequent cause first.
    pub causes: Vec<Cause>,
    /// Whether the comparison ended early, with more than enough to mend.
    pub stopped_early: bool,
}

impl Findings {
    /// How many disagreements no ruling explains.
    pub fn disagreements(&self) -> usize {
        self.causes.iter().map(|cause| cause.count).sum()
    }

    /// How many cases were tried.
    pub fn cases(&self) -> usize {
        self.agreed + self.skipped + self.ruled.values().sum::<usize>() + self.disagreements()
    }

    /// The counts and each cause's case, as one line of JSON.
    pub fn to_json(&self) -> String {
        let causes =
            self.causes.iter().map(|cause| json!({"count": cause.count, "case": cause.case.to_json()}));
        let findings = json!({
            "cases": self.cases(),
            "agreed": self.agreed,
            "skipped": self.skipped,
            "ruled": self.ruled,
            "disagreements": self.disagreements(),
            "stopped_early": self.stopped_early,
            "causes": causes.collect::<Value>(),
        });
        printable(&findings.to_string())
    }

    pub(super) fn add(&mut self, dispute: &Dispute) {
        let mut cause = Cause::of(dispute);
        let related = |known: &mut Cause| known.accounts_for(&cause) || cause.accounts_for(known);
        let mut related: Vec<_> = self.causes.extract_if(.., related).collect();
        // A dispute that fits two known causes is counted under one, and does not merge them.
        if let Some(first) = related.iter().position(|known| known.size() <= cause.size()) {
            related[first].count += 1;
            self.causes.extend(related);
        } else {
            cause.count += related.iter().map(|known| known.count).sum::<usize>();
            self.causes.push(cause);
        }
        self.causes.sort_by_key(|cause| (usize::MAX - cause.count, cause.size()));
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Cause { case, count, difference, .. } in &self.causes {
            writeln!(out, "{count} like {}", case.id())?;
            writeln!(out, "  expression: {}", excerpt(&case.expression().to_string()))?;
            for name in ["role", "propertySpec", "inputs"] {
                if let Some(value) = case.field(name).filter(|value| *value != "expression") {
                    writeln!(out, "  {name}: {}", excerpt(&value.to_string()))?;
                }
            }
            writeln!(out, "  {difference}\n")?;
        }
        for (name, count) in &self.ruled {
            writeln!(out, "{count} by the ruling {name}")?;
        }
        if self.stopped_early {
            writeln!(out, "Stopped early: mend these first.")?;
        }
        let ruled: usize = self.ruled.values().sum();
        write!(
            out,
            "{} cases: {} agreed, {} skipped, {ruled} ruled on, ",
            self.cases(),
            self.agreed,
            self.skipped
        )?;
        writeln!(out, "{} disagreed (causes: {})", self.disagreements(), self.causes.len())
    }
}
