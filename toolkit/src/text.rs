//! A source that is being read.

use std::cell::OnceCell;

use isogloss_core::json::{Arena, Json};
use isogloss_core::{Diagnostic, Source, Span};

/// A source that is being read. It is parsed as JSON at most once, however many dialects look at it.
#[derive(Debug)]
pub struct Text<'a> {
    source: &'a Source,
    arena: Option<&'a Arena>,
    json: OnceCell<Parsed<'a>>,
}

#[derive(Debug)]
struct Parsed<'a> {
    json: Result<Json<'a>, Diagnostic>,
    /// The first part that is spelt as in JavaScript or Python, and not as in JSON.
    first_code: Option<Span>,
    warnings: Vec<Diagnostic>,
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

    /// The text as JSON, if it is JSON, or an array or object as JavaScript or Python spell it.
    pub fn as_json(&self) -> Option<&Json<'a>> {
        let Parsed { json, first_code, .. } = self.parsed();
        json.as_ref().ok().filter(|_| first_code.is_none() || self.opens_as_json())
    }

    /// The text as JSON, in any of those spellings. Why it is not, and what is doubtful in it, is added to `diagnostics`.
    pub fn read_json(&self, diagnostics: &mut Vec<Diagnostic>) -> Option<&Json<'a>> {
        let Parsed { json, warnings, .. } = self.parsed();
        diagnostics.extend(warnings.iter().chain(json.as_ref().err()).cloned());
        json.as_ref().ok()
    }

    /// If the text is JSON only as JavaScript or Python spell it, the first part that shows so.
    pub fn code_spelling(&self) -> Option<Span> {
        self.parsed().first_code
    }

    /// Whether the text opens as a JSON array or object does, even if it is broken further on.
    pub fn opens_as_json(&self) -> bool {
        let read = match self.parsed() {
            Parsed { json: Ok(_), first_code: None, .. } => return true,
            Parsed { json: Ok(_), .. } => self.source.text(),
            Parsed { json: Err(error), .. } => {
                self.source.text().get(..error.span().end()).unwrap_or_default()
            }
        };
        let mut rest = read.trim_start_matches('\u{feff}').trim_start();
        while let Some(end) = [("//", "\n"), ("# ", "\n"), ("/*", "*/")]
            .into_iter()
            .find_map(|(open, close)| Some(rest.strip_prefix(open)?.split_once(close)?.1))
        {
            rest = end.trim_start();
        }
        rest.starts_with(['[', '{'])
    }

    fn parsed(&self) -> &Parsed<'a> {
        self.json.get_or_init(|| {
            let mut warnings = Vec::new();
            let parsed = match self.arena {
                Some(arena) => arena.parse(self.source, &mut warnings),
                None => Json::parse_with_spelling(self.source, &mut warnings),
            };
            let first_code = parsed.as_ref().ok().and_then(|(_, first_code)| *first_code);
            Parsed { json: parsed.map(|(json, _)| json), first_code, warnings }
        })
    }
}
