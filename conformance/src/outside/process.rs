//! One process of an outside engine. Each of its pipes has a thread, so that none can block the runner.

use std::io::{self, BufReader, Read, Write};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::group::Group;
use crate::escape::excerpt;
use crate::lines::{self, Line};
use crate::{Answer, Case};

/// How long to wait for a process to end.
const GRACE: Duration = Duration::from_millis(200);

/// How an engine failed to answer.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("could not be started: {0}")]
    Unstarted(#[from] io::Error),
    #[error("stopped without answering ({0})")]
    Crashed(String),
    #[error("gave no answer in {0:?}")]
    Hung(Duration),
    #[error("flooded its output: {0}")]
    Flooded(String),
    #[error("printed something that is not an answer ({reason}): {line}")]
    Garbled { reason: String, line: String },
}

struct Printed {
    line: Line,
    /// Whether more text came along with the line.
    is_followed: bool,
}

pub(super) struct Process {
    group: Group,
    questions: Sender<Vec<u8>>,
    printed: Receiver<Printed>,
    last_words: Receiver<String>,
}

impl Process {
    pub(super) fn start(command: &str) -> Result<Self, Fault> {
        let mut group = Group::start(command)?;
        let child = &mut group.command;
        let (Some(mut stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::Error::other("it has no pipes").into());
        };
        let (questions, to_write) = mpsc::channel::<Vec<u8>>();
        // The queue is bounded, so an engine that prints without end cannot fill the memory.
        let (to_queue, printed) = mpsc::sync_channel(4);
        let (to_report, last_words) = mpsc::channel();
        thread::Builder::new().spawn(move || to_write.iter().try_for_each(|line| stdin.write_all(&line)))?;
        thread::Builder::new().spawn(move || forward_lines(stdout, &to_queue))?;
        thread::Builder::new().spawn(move || to_report.send(last_words_of(stderr)))?;
        Ok(Self { group, questions, printed, last_words })
    }

    pub(super) fn is_quiet(&self) -> bool {
        matches!(self.printed.try_recv(), Err(TryRecvError::Empty))
    }

    pub(super) fn send(&self, case: &Case) {
        let mut line = case.question().to_string().into_bytes();
        line.push(b'\n');
        // A failed write is not reported here: waiting for the answer finds out what went wrong.
        let _ = self.questions.send(line);
    }

    /// The next answer. `is_last` says that no other case is waiting for one.
    pub(super) fn receive(&mut self, case: &Case, timeout: Duration, is_last: bool) -> Result<Answer, Fault> {
        let asked = Instant::now();
        let mut has_exited = false;
        let Printed { line, is_followed } = loop {
            match self.printed.recv_timeout(timeout.min(GRACE)) {
                Ok(printed) => break printed,
                Err(RecvTimeoutError::Timeout) if asked.elapsed() >= timeout => {
                    return Err(Fault::Hung(timeout));
                }
                // A dead engine's child may hold its output open.
                Err(RecvTimeoutError::Timeout) if !has_exited => {
                    has_exited = matches!(self.group.command.try_wait(), Ok(Some(_)));
                }
                Err(_) => return Err(self.crash()),
            }
        };
        let text = match line {
            Line::Text(text) => text,
            Line::TooLong => return Err(Fault::Flooded(lines::too_long())),
            Line::End => return Err(self.crash()),
        };
        let answer = read_answer(&text, case).map_err(|reason| Fault::Garbled {
            reason,
            line: excerpt(String::from_utf8_lossy(&text).trim()),
        })?;
        if is_last && is_followed {
            return Err(Fault::Flooded("more than one line for a case".into()));
        }
        Ok(answer)
    }

    /// Closes the engine's input, and gives it a moment to end by itself.
    pub(super) fn finish(self) {
        let Self { mut group, questions, .. } = self;
        drop(questions);
        await_exit(&mut group);
    }

    fn crash(&mut self) -> Fault {
        let status =
            await_exit(&mut self.group).map_or("it closed its output".into(), |status| status.to_string());
        match self.last_words.recv_timeout(GRACE) {
            Ok(words) if !words.is_empty() => Fault::Crashed(format!("{status}; {words}")),
            _ => Fault::Crashed(status),
        }
    }
}

fn await_exit(group: &mut Group) -> Option<ExitStatus> {
    let started = Instant::now();
    loop {
        match group.command.try_wait() {
            Ok(None) if started.elapsed() < GRACE => thread::sleep(Duration::from_millis(1)),
            status => return status.ok().flatten(),
        }
    }
}

fn read_answer(line: &[u8], case: &Case) -> Result<Answer, String> {
    let json: Value = serde_json::from_slice(line).map_err(|_| "not JSON")?;
    if json["id"].as_str().is_some_and(|id| id != case.id()) {
        return Err("it names another case".into());
    }
    Answer::from_json(json)
}

fn forward_lines(output: impl Read, queue: &SyncSender<Printed>) {
    let mut reader = BufReader::new(output);
    loop {
        let line = lines::read_line(&mut reader).unwrap_or(Line::End);
        let is_over = match &line {
            Line::Text(text) if lines::is_blank(text) => continue,
            Line::Text(_) => false,
            Line::TooLong | Line::End => true,
        };
        let is_followed = !lines::is_blank(reader.buffer());
        if queue.send(Printed { line, is_followed }).is_err() || is_over {
            return;
        }
    }
}

/// Drains standard error and keeps its end, which usually says why a program died.
fn last_words_of(mut stderr: impl Read) -> String {
    const KEPT: usize = 1000;
    let mut kept = Vec::new();
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = stderr.read(&mut buffer) {
        kept.extend_from_slice(&buffer[..length]);
        kept.drain(..kept.len().saturating_sub(KEPT));
    }
    String::from_utf8_lossy(&kept).split_whitespace().collect::<Vec<_>>().join(" ")
}
