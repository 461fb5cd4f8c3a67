//! A source that is being read.

use std::cell::OnceCell;

use isogloss_core::json::{Arena, Json};
use isogloss_core::{Diagnostic, Source};

/// A source that is being read. It is parsed as JSON at most once, however many dialects look at it.
#[derive(Debug)]
pub struct Text<'a> {
    source: &'a Source,
    arena: Option<&'a Arena>,
    json: OnceCell<(Result<Json<'a>, Diagnostic>, Vec<Diagnostic>)>,
}

impl<'a> Text<'a> {
    /// Prepares to read `source`.
    pub fn new(source: &'a Source) -> Text<'a> {
        Text { source, arena: None, json: OnceCell::new() }
    }

    pub(crate) fn in_arena(source: &'a Source, arena: &'a Arena) -> Text<'a> {
        Text { arena: Some(arena), ..Text::new(source) }
    }

    /// The source.
    pub fn source(&self) -> &'a Source {
        self.source
    }

    /// Whether the file's name, without its folders, has `part` in it.
    pub fn is_named(&self, part: &str) -> bool {
        self.source.name().rsplit(['/', '\\']).next().is_some_and(|name| name.to_lowercase().contains(part))
    }

    /// The text as JSON, if it is JSON.
    pub fn as_json(&self) -> Option<&Json<'a>> {
        self.parsed().0.as_ref().ok()
    }

    /// The text as JSON. Why it is not, and what is doubtful in it, is added to `diagnostics`.
    pub fn read_json(&self, diagnostics: &mut Vec<Diagnostic>) -> Option<&Json<'a>> {
        let (json, warnings) = self.parsed();
        diagnostics.extend(warnings.iter().chain(json.as_ref().err()).cloned());
        json.as_ref().ok()
    }

    /// Whether the text opens as a JSON array or object does, even if it is broken further on.
    pub fn opens_as_json(&self) -> bool {
        match &self.parsed().0 {
            Ok(_) => true,
            Err(error) => {
                let read = self.source.text().get(..error.span().end()).unwrap_or_default();
                let mut rest = read.trim_start_matches('\u{feff}').trim_start();
                while let Some(end) = [("//", "\n"), ("/*", "*/")]
                    .into_iter()
                    .find_map(|(open, close)| Some(rest.strip_prefix(open)?.split_once(close)?.1))
                {
                    rest = end.trim_start();
                }
                rest.starts_with(['[', '{'])
            }
        }
    }

    fn parsed(&self) -> &(Result<Json<'a>, Diagnostic>, Vec<Diagnostic>) {
        self.json.get_or_init(|| {
            let mut warnings = Vec::new();
            let json = match self.arena {
                Some(arena) => arena.parse(self.source, &mut warnings),
                None => Json::parse(self.source, &mut warnings),
            };
            (json, warnings)
        })
    }
}
