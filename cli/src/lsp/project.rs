//! The open documents, and what is known of each together with the files around it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use isogloss::check::{CheckOptions, Survey};
use isogloss::{Diagnostic, Loader, ReadOptions, Registry, Source, Span, check};
use isogloss_grammar::utility::opens_as_sheet;
use serde_json::{Value as Json, json};

use super::places::{Lines, path_of, uri_of};

/// So many sheets near a file are asked whether they import it.
const MAX_NEIGHBOURS: usize = 50;

struct Document {
    uri: String,
    text: Arc<str>,
    /// The sheet that imports this one, directly or through others; or else this one.
    root: PathBuf,
    /// The problems that the editor was last sent.
    told: Option<Json>,
}

/// A root and all that it imports, as checked.
struct Analysis {
    root: Source,
    diagnostics: Vec<Diagnostic>,
}

pub(super) struct Project {
    documents: BTreeMap<PathBuf, Document>,
    analyses: HashMap<PathBuf, Analysis>,
    closed: Vec<String>,
    survey: Survey,
}

/// One document within its project.
pub(super) struct View<'p> {
    project: &'p Project,
    /// The document. Its spans are those of `root`.
    pub(super) file: Source,
    pub(super) root: &'p Source,
    pub(super) diagnostics: &'p [Diagnostic],
    pub(super) lines: Lines<'p>,
    pub(super) is_sheet: bool,
    pub(super) survey: &'p Survey,
}

fn is_sheet(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|it| it == "xgis")
        || (!text.trim_start().starts_with(['{', '[']) && opens_as_sheet(text))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    match fs::metadata(path)? {
        about if about.is_file() && about.len() <= isogloss::limits::MAX_SOURCE_BYTES as u64 => {
            fs::read(path)
        }
        _ => Err(io::Error::other("it is not a file, or is too large")),
    }
}

/// Whether an included `source`, whose name may have `.` and `..` in it, is the file at `path`.
fn is_at(source: &Source, path: &Path) -> bool {
    tidied(source.name()) == path
}

fn tidied(name: &str) -> PathBuf {
    Path::new(name).components().fold(PathBuf::new(), |mut path, part| {
        if part == std::path::Component::ParentDir {
            _ = path.pop()
        } else {
            path.push(part)
        }
        path
    })
}

impl Project {
    pub(super) fn new(survey: Survey) -> Project {
        Project { documents: BTreeMap::new(), analyses: HashMap::new(), closed: Vec::new(), survey }
    }

    pub(super) fn take_in(&mut self, method: &str, params: &Json) {
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let (path, changes) = (path_of(uri), params["contentChanges"].as_array());
        match (method, self.documents.get_mut(&path)) {
            ("textDocument/didOpen", _) => {
                let text = params["textDocument"]["text"].as_str().unwrap_or_default().into();
                self.documents
                    .insert(path.clone(), Document { uri: uri.into(), text, root: path, told: None });
            }
            ("textDocument/didChange", Some(document)) => {
                if let Some(text) = changes.and_then(|all| all.last()?["text"].as_str()) {
                    // An editor waits for the problems of what it has sent, even if they are the same.
                    (document.text, document.told) = (text.into(), None);
                }
                // A file that an import has failed to bring in may be this one.
                return self.analyses.retain(|root, known| {
                    *root != path
                        && !known.diagnostics.iter().any(Diagnostic::is_error)
                        && !known.root.included().iter().any(|it| is_at(it, &path))
                });
            }
            ("textDocument/didClose", Some(_)) => {
                self.closed.extend(self.documents.remove(&path).map(|it| it.uri))
            }
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => {}
            _ => return,
        }
        self.analyses.clear();
        for path in Vec::from_iter(self.documents.keys().cloned()) {
            let root = self.root_of(&path);
            self.documents.entry(path).and_modify(|document| document.root = root);
        }
    }

    /// Of the sheets that are open, or lie beside or above `path`, the one with most files that imports it.
    fn root_of(&mut self, path: &Path) -> PathBuf {
        let folders = path.ancestors().skip(1).take(2).filter_map(|folder| fs::read_dir(folder).ok());
        let mut near: Vec<_> =
            folders.flatten().take(10_000).filter_map(|entry| Some(entry.ok()?.path())).collect();
        near.extend(self.documents.keys().cloned());
        near.retain(|other| other != path && other.extension().is_some_and(|it| it == "xgis"));
        near.sort();
        near.truncate(MAX_NEIGHBOURS);
        let mut size_if_importing = |other: &Path| {
            self.text(other).filter(|text| text.contains("import"))?;
            let included = self.analysis(other)?.root.included();
            included.iter().any(|file| is_at(file, path)).then_some(included.len())
        };
        let importers = near.into_iter().filter_map(|other| Some((size_if_importing(&other)?, other)));
        importers.max().map_or(path.into(), |(_, root)| root)
    }

    fn text(&self, path: &Path) -> Option<Arc<str>> {
        let open = self.documents.get(path).map(|document| document.text.clone());
        open.or_else(|| Some(Source::decode("", &read_file(path).ok()?).ok()?.text().into()))
    }

    /// How to read `root`: with the editor's texts in the place of the files that are open.
    fn options(&self, root: &Source) -> ReadOptions {
        let open: HashMap<_, _> =
            self.documents.iter().map(|(path, it)| (path.clone(), it.text.clone())).collect();
        let read = move |path: &Path| {
            open.get(path).map_or_else(|| read_file(path), |text| Ok(text.as_bytes().into()))
        };
        let options = ReadOptions::new().loader(Loader::from_fn(read));
        if is_sheet(Path::new(root.name()), root.text()) { options.dialect("utility") } else { options }
    }

    fn analysis(&mut self, path: &Path) -> Option<&Analysis> {
        if !self.analyses.contains_key(path) {
            let root = Source::new(path.to_string_lossy(), &*self.text(path)?);
            let options = CheckOptions::new().reading(self.options(&root));
            let diagnostics = if root.text().trim().is_empty() {
                Vec::new()
            } else {
                check(&root, &Registry::default(), &options)
            };
            self.analyses.insert(path.into(), Analysis { root, diagnostics });
        }
        self.analyses.get(path)
    }

    pub(super) fn view(&mut self, uri: &str) -> Option<View<'_>> {
        let path = path_of(uri);
        let root = self.documents.get(&path)?.root.clone();
        // The importer may have lost its import, or have failed before it came to this file.
        let included = self
            .analysis(&root)
            .and_then(|known| known.root.included().into_iter().find(|it| is_at(it, &path)));
        let root = if included.is_some() { root } else { path.clone() };
        self.analysis(&root)?;
        let (Analysis { root, diagnostics }, text) =
            (self.analyses.get(&root)?, &self.documents.get(&path)?.text);
        let (file, lines, is_sheet) =
            (included.unwrap_or_else(|| root.clone()), Lines::new(text), is_sheet(&path, text));
        Some(View { project: self, file, root, diagnostics, lines, is_sheet, survey: &self.survey })
    }

    /// The problems of each document for which they have changed.
    pub(super) fn news(&mut self) -> Vec<Json> {
        let mut news: Vec<_> =
            self.closed.drain(..).map(|uri| json!({"uri": uri, "diagnostics": []})).collect();
        for uri in Vec::from_iter(self.documents.values().map(|document| document.uri.clone())) {
            let found = self.view(&uri).map(|view| super::problems::problems(&view));
            if let Some(document) = self.documents.get_mut(&path_of(&uri)).filter(|it| it.told != found) {
                news.push(json!({"uri": uri, "diagnostics": found}));
                document.told = found;
            }
        }
        news
    }
}

impl View<'_> {
    /// Where `position` is in the document's own text.
    pub(super) fn offset(&self, position: &Json) -> usize {
        self.lines.offset(position)
    }

    /// Where the document's text begins among the spans of the root.
    pub(super) fn base(&self) -> usize {
        self.file.span().start()
    }

    /// The bytes of the document's own text that `span` covers, if it lies in that.
    pub(super) fn own(&self, span: Span) -> Option<Range<usize>> {
        let (file, range) = self.root.resolve(span);
        (file.span() == self.file.span()).then_some(range)
    }

    pub(super) fn options(&self) -> ReadOptions {
        self.project.options(self.root)
    }

    pub(super) fn uri(&self, file: &Source) -> String {
        let path = tidied(file.name());
        self.project.documents.get(&path).map_or_else(|| uri_of(&path), |document| document.uri.clone())
    }

    pub(super) fn location(&self, span: Span) -> Json {
        let (file, range) = self.root.resolve(span);
        let range = if file.span() == self.file.span() {
            self.lines.range(range)
        } else {
            Lines::new(file.text()).range(range)
        };
        json!({"uri": self.uri(&file), "range": range})
    }
}
