//! Engines, and the engine's side of the protocol.

use std::io::{self, BufRead, Write};
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use crate::lines::{self, Line};
use crate::{Answer, Case};

/// Anything that answers cases. A closure from `&Case` to [`Answer`] is one.
pub trait Engine: Send {
    /// Compiles the case's expression and evaluates it on each input.
    fn answer(&mut self, case: &Case) -> Answer;

    /// Answers each case, in order. An engine that is slow to reach takes them all at once.
    fn answer_all(&mut self, cases: &[Case]) -> Vec<Answer> {
        cases.iter().map(|case| answer_or_error(self, case)).collect()
    }
}

impl<F: FnMut(&Case) -> Answer + Send> Engine for F {
    fn answer(&mut self, case: &Case) -> Answer {
        self(case)
    }
}

/// An engine, and its name in reports.
pub struct Contestant<'a> {
    pub(crate) name: String,
    pub(crate) engine: Box<dyn Engine + 'a>,
}

impl<'a> Contestant<'a> {
    /// Names an engine.
    pub fn new(name: impl Into<String>, engine: impl Engine + 'a) -> Self {
        Self { name: name.into(), engine: Box::new(engine) }
    }
}

/// A panic makes that one case errored, like the crash of an outside engine.
pub(crate) fn answer_or_error(engine: &mut (impl Engine + ?Sized), case: &Case) -> Answer {
    panic::catch_unwind(AssertUnwindSafe(|| engine.answer(case))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let message = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Answer::errored(format!("panicked: {message}"))
    })
}

/// Asks all engines in parallel. The first runs on this thread, since it may need a deep stack.
pub(crate) fn ask_each(
    contestants: &mut [Contestant<'_>],
    ask: impl Fn(&mut dyn Engine) -> Vec<Answer> + Sync,
) -> Vec<Vec<Answer>> {
    let Some((first, others)) = contestants.split_first_mut() else { return Vec::new() };
    thread::scope(|scope| {
        let threads: Vec<_> =
            others.iter_mut().map(|other| scope.spawn(|| ask(&mut *other.engine))).collect();
        let mut answers = vec![ask(&mut *first.engine)];
        for thread in threads {
            answers.push(thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)));
        }
        answers
    })
}

/// Answers each line of `input` with one flushed line, until the input ends. Blank lines are passed
/// over, and a line that is no case is answered with `{"error": why}`.
///
/// # Errors
/// Only those of reading and writing.
pub fn serve(engine: &mut impl Engine, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    let mut line = Vec::new();
    loop {
        let answer = match lines::read_line_into(std::mem::take(&mut line), &mut input)? {
            Line::End => return Ok(()),
            Line::Text(text) if lines::is_blank(&text) => continue,
            Line::Text(text) => {
                line = text;
                answer_line(engine, &line)
            }
            Line::TooLong => {
                input.skip_until(b'\n')?;
                Answer::errored(lines::too_long())
            }
        };
        line.clear();
        serde_json::to_writer(&mut line, answer.json())?;
        line.push(b'\n');
        output.write_all(&line)?;
        output.flush()?;
    }
}

fn answer_line(engine: &mut impl Engine, line: &[u8]) -> Answer {
    let mut json = match lines::parse_json(line) {
        Ok(json) => json,
        // It may be a valid case whose expression is nested too deeply, so this is a refusal.
        Err(error) if error.is_too_deep => return Answer::rejected([(String::new(), error.reason)]),
        Err(error) => return Answer::errored(error.reason),
    };
    if let Some(fields) = json.as_object_mut() {
        fields.swap_remove("expected");
    }
    match Case::from_json(json) {
        Ok(case) => answer_or_error(engine, &case),
        Err(error) => Answer::errored(error.to_string()),
    }
}
