//! `convert --watch`
//!
//! The files are read again several times a second and compared with what was converted. Unlike the system's notices,
//! that works with every editor's way of saving and on every kind of disk, and misses no change made during a build.

use std::path::{Path, PathBuf};
use std::time::Duration;

use isogloss::{Source, printable};

use crate::outcome::{Failure, Outcome};
use crate::terminal;

const PAUSE: Duration = Duration::from_millis(150);
/// A build that failed is tried again after so many pauses, in case it missed a file that is there now.
const RETRY: usize = 7;

/// Each file that a build has read, with its text; `None` if it could not be read.
type Texts = Vec<(PathBuf, Option<String>)>;

fn text_of(path: &Path) -> Option<String> {
    Source::read(path).ok().map(|source| source.text().to_owned())
}

/// Builds `path` whenever it has changed, until the process is ended.
pub(super) fn run(path: &Path, output: Option<&Path>, build: impl Fn(Source) -> Outcome) -> Outcome {
    let is_own_output = output
        .and_then(|it| it.canonicalize().ok())
        .is_some_and(|it| path.canonicalize().is_ok_and(|path| path == it));
    if !path.is_file() || is_own_output || output.is_some_and(|output| output == "-") {
        return Err(Failure::Unusable("--watch needs a file to read, and another to write".into()));
    }
    let (name, mut last_mistake) =
        (printable(&output.unwrap_or(path).display().to_string()).into_owned(), None);
    loop {
        let source = Source::read(path);
        let mut texts: Texts =
            vec![(path.into(), source.as_ref().ok().map(|source| source.text().to_owned()))];
        let outcome = source.map_err(Failure::from).and_then(|source| {
            let outcome = build(source.clone());
            texts.extend(
                source.included().iter().map(|file| (file.name().into(), Some(file.text().to_owned()))),
            );
            outcome
        });
        // What comes from no file of that name, such as a style given with `--import`, is not followed.
        texts.retain(|(file, _)| file == path || file.is_file());
        let mistake =
            if let Err(Failure::Invalid(errors)) = &outcome { Some(errors.to_string()) } else { None };
        match outcome {
            Ok(()) => terminal::say(&format!("Wrote {name}. Waiting for a change; Ctrl-C ends this.")),
            Err(_) if mistake.is_some() && mistake == last_mistake => {}
            Err(failure) => {
                failure.report();
                terminal::say(&format!("{name} is left as it was. Waiting for a change."));
            }
        }
        wait_for_change(&texts, if mistake.is_some() { RETRY } else { usize::MAX });
        last_mistake = mistake;
    }
}

fn wait_for_change(texts: &Texts, most_pauses: usize) {
    for _ in 0..most_pauses {
        std::thread::sleep(PAUSE);
        if texts.iter().any(|(path, text)| text_of(path) != *text) {
            // An editor may empty a file before it fills it.
            return std::thread::sleep(PAUSE / 3);
        }
    }
}
