//! Streams cases from `.jsonl` files, folders of `test.json` fixtures and the suite in the binary.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, BufRead};
use std::iter;
use std::path::{Path, PathBuf};

use isogloss_core::{Source, text};
use serde_json::{Value, json};

use crate::escape::printable;
use crate::lines::{self, Line};
use crate::{Case, Error};

type Cases = Box<dyn Iterator<Item = Result<Case, Error>>>;

/// MapLibre's fixtures are cut to six digits.
const FIXTURE_TOLERANCE: f64 = 2e-5;

/// The name and content of each file in `cases/`.
const SUITE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/suite.rs"));

/// The project's own cases, for every operator of every built-in dialect. They are read as they are asked for.
pub fn suite() -> impl Iterator<Item = Result<Case, Error>> {
    SUITE.iter().flat_map(|&(name, text)| CaseLines {
        path: name.into(),
        reader: Some(Box::new(text)),
        line: 0,
    })
}

/// The cases of a `.jsonl` file, a `.json` fixture, or a folder searched for `.jsonl` and
/// `test.json` files in the order of their names. `-` is standard input.
///
/// Cases are read as they are asked for. A path without any gives [`Error::NoCases`].
pub fn read_cases(path: &Path) -> impl Iterator<Item = Result<Case, Error>> + use<> {
    let root = path.to_owned();
    let mut files = Vec::new();
    let listing = list_files(path, &mut files);
    let cases = files.into_iter().flat_map(move |file| read_file(&root, &file).unwrap_or_else(only_error));
    let mut cases = listing.err().map(Err).into_iter().chain(cases);
    let first = cases.next().unwrap_or_else(|| Err(Error::NoCases(printable(&path.to_string_lossy()))));
    iter::once(first).chain(cases)
}

/// Reads a list of known failures: a case's id a line. Lines that start with `#` are comments.
///
/// # Errors
/// If the file cannot be read as text.
pub fn read_known_failures(path: &Path) -> Result<BTreeSet<String>, Error> {
    let source = Source::read(path)?;
    let ids = source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    Ok(ids.map(String::from).collect())
}

fn only_error(error: Error) -> Cases {
    Box::new(iter::once(Err(error)))
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| text::Error::from_io(path.display().to_string(), source).into()
}

fn malformed(path: &Path, line: usize, reason: String) -> Error {
    Error::Malformed { path: printable(&path.to_string_lossy()), line, reason }
}

fn list_files(path: &Path, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(unreadable(path))?;
    entries.sort();
    for entry in entries {
        let holds_cases = entry.ends_with("test.json") || entry.extension().is_some_and(|end| end == "jsonl");
        if holds_cases || (entry.is_dir() && !leads_back(&entry)) {
            list_files(&entry, files)?;
        }
    }
    Ok(())
}

/// Whether a folder is a link to one that the search came through.
fn leads_back(folder: &Path) -> bool {
    let target = || folder.canonicalize().ok();
    folder.is_symlink() && folder.ancestors().skip(1).any(|above| above.canonicalize().ok() == target())
}

fn read_file(root: &Path, path: &Path) -> Result<Cases, Error> {
    if path.extension().is_some_and(|end| end == "json") {
        return Ok(Box::new(iter::once(read_fixture(root, path))));
    }
    let (name, bytes) = text::open(path)?;
    let reader = Box::new(text::Reader::new(name, bytes));
    Ok(Box::new(CaseLines { path: path.to_owned(), reader: Some(reader), line: 0 }))
}

fn read_fixture(root: &Path, path: &Path) -> Result<Case, Error> {
    let mut json = parse(path, 1, Source::read(path)?.text().as_bytes())?;
    if let Some(fields) = json.as_object_mut() {
        fields.entry("tolerance").or_insert_with(|| json!({"relative": FIXTURE_TOLERANCE}));
    }
    let folder = path.parent().filter(|_| path.ends_with("test.json")).unwrap_or(path);
    let name = folder.strip_prefix(root).ok().filter(|name| !name.as_os_str().is_empty()).unwrap_or(folder);
    complete(json, || name.to_string_lossy().replace('\\', "/")).map_err(|reason| malformed(path, 1, reason))
}

fn parse(path: &Path, first_line: usize, text: &[u8]) -> Result<Value, Error> {
    lines::parse_json(text).map_err(|error| malformed(path, first_line + error.line - 1, error.reason))
}

/// A case in a file needs a name, and an answer for each input.
fn complete(json: Value, place: impl FnOnce() -> String) -> Result<Case, String> {
    let mut case = Case::from_json(json).map_err(|error| error.to_string())?;
    let outputs = case.expected().ok_or("the case has no `expected`")?.outputs().map(<[Value]>::len);
    if let Some(outputs) = outputs.filter(|outputs| *outputs != case.inputs().len()) {
        return Err(format!("the case has {} inputs but expects {outputs} outputs", case.inputs().len()));
    }
    if case.id().is_empty() {
        case.annotate("id", place());
    }
    Ok(case)
}

struct CaseLines {
    path: PathBuf,
    /// Gone once the file cannot be read any further.
    reader: Option<Box<dyn BufRead>>,
    line: usize,
}

impl CaseLines {
    fn read(&self, text: &[u8]) -> Result<Case, Error> {
        let place = || format!("{}:{}", self.path.file_name().unwrap_or_default().display(), self.line);
        complete(parse(&self.path, self.line, text)?, place)
            .map_err(|reason| malformed(&self.path, self.line, reason))
    }
}

impl Iterator for CaseLines {
    type Item = Result<Case, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let error = loop {
            self.line += 1;
            match lines::read_line(self.reader.as_mut()?) {
                Ok(Line::End) => return None,
                Ok(Line::Text(text)) if lines::is_blank(&text) || text.trim_ascii().starts_with(b"//") => {}
                Ok(Line::Text(text)) => return Some(self.read(&text)),
                Ok(Line::TooLong) => break malformed(&self.path, self.line, lines::too_long()),
                Err(error) => break unreadable(&self.path)(error),
            }
        };
        self.reader = None;
        Some(Err(error))
    }
}
