//! Engines that are other programs, and what the runner does when they misbehave.

mod group;
mod process;

use std::mem::discriminant;
use std::slice;
use std::time::Duration;

use serde_json::json;

use self::process::{Fault, Process};
use crate::{Answer, Case, Engine};

/// After this many faults in a row, the engine is given an easy case to see whether it is dead.
const SUSPICIOUS_FAULTS: u32 = 10;

/// A program that reads a case a line and answers each with a line.
///
/// It starts with the first case. If it crashes, hangs, floods its output or prints nonsense, that
/// case is errored and the program is started again. One that cannot answer any more is given up on.
/// On Unix its whole process group ends with this value, or with this process however that ends.
pub struct OutsideEngine {
    command: String,
    timeout: Duration,
    process: Option<Process>,
    faults_in_a_row: u32,
    /// A case that the engine has answered, to tell a dead engine from a hard case.
    answered: Option<Case>,
    given_up: Option<String>,
}

impl OutsideEngine {
    /// How long an answer may take unless [`Self::with_timeout`] says otherwise.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);

    /// An engine started by a shell command.
    pub fn new(command: impl Into<String>) -> Self {
        Self {
            command: command.into(),
            timeout: Self::DEFAULT_TIMEOUT,
            process: None,
            faults_in_a_row: 0,
            answered: None,
            given_up: None,
        }
    }

    /// Sets how long each answer may take. The first one's time includes starting the program.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Sends all the cases and collects their answers, up to the first fault.
    fn exchange(&mut self, cases: &[Case], answers: &mut Vec<Answer>) -> Result<(), Fault> {
        // What a process prints unasked would be taken for the next answer.
        let running = self.process.take().filter(Process::is_quiet);
        let mut process = running.map_or_else(|| Process::start(&self.command), Ok)?;
        cases.iter().for_each(|case| process.send(case));
        for (index, case) in cases.iter().enumerate() {
            answers.push(process.receive(case, self.timeout, index + 1 == cases.len())?);
            self.faults_in_a_row = 0;
            self.answered.get_or_insert_with(|| case.clone());
        }
        self.process = Some(process);
        Ok(())
    }

    fn consider_giving_up(&mut self, fault: &Fault, case: &Case) {
        self.faults_in_a_row += 1;
        // Each hang costs a whole timeout, so fewer of them are tolerated.
        let patience = match fault {
            Fault::Hung(_) if self.answered.is_none() => 1,
            Fault::Hung(_) => 2,
            _ => SUSPICIOUS_FAULTS,
        };
        if self.faults_in_a_row < patience {
            return;
        }
        let trivial = json!({"id": "probe", "dialect": case.dialect(), "role": "expression", "expression": "1", "inputs": []});
        let Some(probe) = self.answered.clone().or_else(|| Case::from_json(trivial).ok()) else { return };
        let outcome = self.exchange(&[probe], &mut Vec::new());
        if outcome.is_err_and(|again| discriminant(&again) == discriminant(fault)) {
            self.given_up = Some(format!("given up on: {fault}"));
        }
    }
}

impl Engine for OutsideEngine {
    fn answer(&mut self, case: &Case) -> Answer {
        self.answer_all(slice::from_ref(case)).swap_remove(0)
    }

    fn answer_all(&mut self, cases: &[Case]) -> Vec<Answer> {
        let mut answers = Vec::with_capacity(cases.len());
        while answers.len() < cases.len() {
            if let Some(why) = &self.given_up {
                answers.resize(cases.len(), Answer::errored(why));
            } else if let Err(fault) = self.exchange(&cases[answers.len()..], &mut answers) {
                self.consider_giving_up(&fault, &cases[answers.len()]);
                answers.push(Answer::errored(fault.to_string()));
            }
        }
        answers
    }
}

impl Drop for OutsideEngine {
    fn drop(&mut self) {
        if let Some(process) = self.process.take() {
            process.finish();
        }
    }
}
