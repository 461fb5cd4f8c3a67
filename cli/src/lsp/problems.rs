//! Problems, and the fixes that their advice spells out.

use std::ops::Range;

use isogloss::{Diagnostic, Severity};
use serde_json::{Value as Json, json};

use super::project::View;

const MAX_PROBLEMS: usize = 500;

fn problem(view: &View<'_>, diagnostic: &Diagnostic, range: Range<usize>) -> Json {
    let severity = match diagnostic.severity() {
        Severity::Error => 1,
        Severity::Warning => 2,
        _ => 3,
    };
    let message =
        [Some(diagnostic.message()), diagnostic.help()].into_iter().flatten().collect::<Vec<_>>().join("\n");
    json!({"range": view.lines.range(range), "severity": severity, "source": "isogloss", "message": message})
}

pub(super) fn problems(view: &View<'_>) -> Json {
    let own = view.diagnostics.iter().filter_map(|it| Some(problem(view, it, view.own(it.span())?)));
    let mut all: Vec<_> = own.take(MAX_PROBLEMS).collect();
    // An error in a file that is not open would otherwise go unseen.
    let is_elsewhere = |it: &&Diagnostic| view.base() == 0 && it.is_error() && view.own(it.span()).is_none();
    all.extend(view.diagnostics.iter().filter(is_elsewhere).take(20).map(|error| {
        let (mut shown, place) = (problem(view, error, 0..0), error.location());
        shown["message"] = format!("{}:{}: {}", place.file, place.line, error.message()).into();
        shown["relatedInformation"] =
            json!([{"location": view.location(error.span()), "message": error.message()}]);
        shown
    }));
    all.into()
}

/// The part of the `faulty` text that the advice replaces, and its replacement.
fn fix(diagnostic: &Diagnostic, faulty: &str) -> Option<(Range<usize>, String)> {
    let help = diagnostic.help()?;
    if let Some(call) = help.strip_prefix("a key with a hyphen is read by `") {
        return Some((0..faulty.len(), call.trim_end_matches('`').into()));
    } else if help.starts_with("a property is filled in by") {
        return Some((0..0, ".".into()));
    }
    let meant = help.split_once("did you mean `")?.1.split('`').next()?;
    let meant =
        if meant.contains(char::is_alphanumeric) { meant.trim_matches(['{', '}', ':', '"']) } else { meant };
    let quoted = diagnostic.message().split('`').skip(1).step_by(2);
    let parts =
        [faulty.trim_matches(['"', '\''])].into_iter().chain(faulty.strip_prefix("apply-")).chain(quoted);
    let found = parts
        .filter(|part| !part.is_empty() && part.len() <= 200)
        .filter_map(|part| Some((faulty.rfind(part)?, part)));
    let (start, part) = found.min_by_key(|(_, part)| strsim::levenshtein(part, meant))?;
    (!part.contains('\n')).then(|| (start..start + part.len(), meant.into()))
}

/// The fixes of the problems that touch the text from `start` to `end`.
pub(super) fn fixes(view: &View<'_>, start: usize, end: usize) -> Json {
    let action = |diagnostic: &Diagnostic| {
        let range = view.own(diagnostic.span()).filter(|range| range.start <= end && start <= range.end)?;
        let faulty = &view.file.text()[range.clone()];
        let (part, text) = fix(diagnostic, faulty)?;
        let title = format!("Write {}{text}{}", &faulty[..part.start], &faulty[part.end..]);
        let edit = json!({"range": view.lines.range(range.start + part.start..range.start + part.end), "newText": text});
        let (changes, fixed) = (json!({view.uri(&view.file): [edit]}), [problem(view, diagnostic, range)]);
        Some(
            json!({"title": title, "kind": "quickfix", "isPreferred": true, "diagnostics": fixed, "edit": {"changes": changes}}),
        )
    };
    view.diagnostics.iter().filter_map(action).take(MAX_PROBLEMS).collect()
}
