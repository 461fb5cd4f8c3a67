//! Following `extends` to other themes: local files and inline objects, never a URL.

use std::path::{Path, PathBuf};

use isogloss_core::json::{Json, JsonKind, Member};
use isogloss_core::limits::MAX_SOURCE_BYTES;
use isogloss_core::{Diagnostic, Severity, Source, Span};
use isogloss_toolkit::messages::expected;

use super::merge::Theme;

/// How many themes one may be made of. A theme that is extended twice counts twice.
const MAX_THEMES: usize = 64;

pub(super) struct Loader<'l> {
    main: &'l Source,
    validates: bool,
    diagnostics: &'l mut Vec<Diagnostic>,
    /// The files that are being read, each extended by the one before it.
    open: Vec<PathBuf>,
    themes: usize,
    bytes: usize,
}

impl<'l> Loader<'l> {
    pub(super) fn new(main: &'l Source, validates: bool, diagnostics: &'l mut Vec<Diagnostic>) -> Self {
        let open = Path::new(main.name()).canonicalize().into_iter().collect();
        Loader { main, validates, diagnostics, open, themes: 1, bytes: main.text().len() }
    }

    /// The theme with all that it extends; `None` if any of that cannot be read.
    pub(super) fn load(mut self, json: &Json<'_>) -> Option<Theme> {
        let theme = self.theme(json, Path::new(self.main.name()));
        theme.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn theme(&mut self, json: &Json<'_>, file: &Path) -> Result<Theme, Diagnostic> {
        let JsonKind::Object(members) = owned(json).kind else { return Err(expected("a theme", json)) };
        let bases = json.get("extends").map(|bases| bases.as_array().unwrap_or(std::slice::from_ref(bases)));
        let mut theme = Theme::default();
        for base in bases.unwrap_or_default() {
            self.themes += 1;
            if self.themes > MAX_THEMES {
                let message = format!("the theme is made of more than the limit of {MAX_THEMES} themes");
                return Err(Diagnostic::error(base.span, message));
            }
            theme.extend(match base.as_str() {
                Some(url) if is_url(url) => self.not_loaded(url, base),
                Some(path) => self.file(&file.parent().unwrap_or(file).join(path), base.span)?,
                None => self.theme(base, file)?,
            });
        }
        theme.extend(Theme::new(members, self.diagnostics));
        Ok(theme)
    }

    fn not_loaded(&mut self, url: &str, json: &Json<'_>) -> Theme {
        let report =
            Diagnostic::error(json.span, format!("`{url}` is not loaded: nothing is fetched from a network"))
                .with_help("save it beside this theme, and name the file");
        self.diagnostics.push(if self.validates { report } else { report.with_severity(Severity::Warning) });
        Theme::standing_for(owned(json))
    }

    fn file(&mut self, path: &Path, at: Span) -> Result<Theme, Diagnostic> {
        let name = path.display().to_string();
        let unreadable = |cause: &dyn std::fmt::Display| {
            Diagnostic::error(at, format!("the theme `{name}` cannot be read: {cause}"))
                .with_help("a path in `extends` is relative to the theme that has it")
        };
        let identity = path.canonicalize().map_err(|error| unreadable(&error))?;
        if self.open.contains(&identity) {
            let error = Diagnostic::error(at, format!("the theme `{name}` extends itself"));
            return Err(error.with_help("break the cycle: remove this entry of `extends`"));
        }
        // Reading a pipe or a device might never end.
        if !identity.is_file() {
            return Err(unreadable(&"it is not a file"));
        }
        let read = Source::read(&identity).map_err(|error| unreadable(&error))?;
        self.bytes += read.text().len();
        if self.bytes > MAX_SOURCE_BYTES {
            return Err(unreadable(&format!(
                "with it the theme passes the limit of {} MiB",
                MAX_SOURCE_BYTES >> 20
            )));
        }
        let source = self.main.include(name, read.text());
        let json = Json::parse(&source, self.diagnostics)?;
        self.open.push(identity);
        let theme = self.theme(&json, path);
        self.open.pop();
        theme
    }
}

/// A scheme has at least two letters, which tells it from a drive's.
fn is_url(text: &str) -> bool {
    let is_scheme =
        |name: &str| name.len() > 1 && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-".contains(c));
    text.starts_with("//")
        || text.starts_with(r"\\")
        || text.split_once(':').is_some_and(|(name, _)| is_scheme(name))
}

/// A copy that outlives the text of its file.
fn owned(json: &Json<'_>) -> Json<'static> {
    let member = |member: &Member<'_>| Member {
        key: member.key.to_string().into(),
        key_span: member.key_span,
        value: owned(&member.value),
    };
    let kind = match &json.kind {
        JsonKind::Null => JsonKind::Null,
        JsonKind::Bool(value) => JsonKind::Bool(*value),
        JsonKind::Number(number) => JsonKind::Number(*number),
        JsonKind::String(text) => JsonKind::String(text.to_string().into()),
        JsonKind::Array(items) => JsonKind::Array(items.iter().map(owned).collect()),
        JsonKind::Object(members) => JsonKind::Object(members.iter().map(member).collect()),
    };
    Json { span: json.span, kind }
}
