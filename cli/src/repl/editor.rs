//! The REPL on a terminal: line editing, history and completion.

use std::path::PathBuf;
use std::{env, fs, io};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Editor, Helper};

use super::is_unfinished;
use super::session::Session;
use crate::outcome::{Failure, Outcome};
use crate::terminal;

const HISTORY_SIZE: usize = 1000;

pub(super) fn run(session: Session) -> Outcome {
    let unusable = |error: ReadlineError| Failure::Unusable(format!("cannot use the terminal: {error}"));
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
    let config = config.max_history_size(HISTORY_SIZE).map_err(unusable)?.build();
    let mut editor = Editor::<Session, FileHistory>::with_config(config).map_err(unusable)?;
    editor.set_helper(Some(session));
    let mut history = history_file();
    // There is no history the first time.
    history.iter().for_each(|path| _ = editor.load_history(path));
    terminal::say("Enter an expression in any dialect, or `:help`.");

    while let Some(prompt) = editor.helper().filter(|session| !session.has_ended()).map(Session::prompt) {
        let entry = match editor.readline(&prompt) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(unusable(error)),
        };
        if let Some(path) = &history
            && let Err(error) =
                make_folder_for(path).map_err(Into::into).and_then(|()| editor.append_history(path))
        {
            terminal::note(&format!("the history is not kept: cannot write {}: {error}", path.display()));
            history = None;
        }
        editor.helper_mut().map(|session| session.enter(&entry)).transpose()?;
    }
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    let folder = |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME").or_else(|| folder("LOCALAPPDATA"));
    Some(state.or_else(|| Some(folder("HOME")?.join(".local/state")))?.join("isogloss/history"))
}

fn make_folder_for(file: &std::path::Path) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)
}

impl Completer for Session {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..at]))
    }
}

impl Validator for Session {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let goes_on = is_unfinished(&format!("{}\n", context.input()));
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Session {
    type Hint = String;
}

impl Highlighter for Session {}

impl Helper for Session {}
