//! Telling infix expressions, lines of utilities and sheets from other texts.

use isogloss_core::Span;
use isogloss_grammar::utility::{self as syntax, Argument};
use isogloss_toolkit::{Evidence, Text};

use super::read::sheet;
use super::{palette, vocabulary};

/// Any text that is not JSON may be an infix expression.
pub(super) fn expression(text: &Text<'_>) -> Evidence {
    let is_readable = || syntax::parse_expression(text.source().text(), 0).errors.is_empty();
    // Broken JSON that starts as a call does is left to the dialects that can say what it lacks.
    let opens_as_call = text
        .source()
        .text()
        .trim_start()
        .strip_prefix(['[', '{'])
        .is_some_and(|rest| rest.trim_start().starts_with('"'));
    match text.as_json() {
        Some(json) if json.head().is_some() || json.as_object().is_some() => Evidence::None,
        Some(_) => Evidence::Shape,
        None if text.opens_as_json()
            && (!is_readable() || (opens_as_call && !text.source().text().contains(['.', '(']))) =>
        {
            Evidence::None
        }
        None => Evidence::Content,
    }
}

pub(super) fn document(text: &Text<'_>) -> Evidence {
    if !text.opens_as_json() && syntax::opens_as_sheet(text.source().text()) {
        Evidence::Content
    } else if text.source().name().to_ascii_lowercase().ends_with(".xgis")
        && !text.source().text().trim().is_empty()
    {
        Evidence::Name
    } else {
        Evidence::None
    }
}

/// Whether `text` is a line of utilities. `size-4` could also be read as a subtraction, but nobody means that.
pub(super) fn looks_like_utilities(text: &str) -> bool {
    let first = text.split_whitespace().next().unwrap_or_default();
    let word = first.split("-[").next().and_then(|word| word.rsplit(':').next()).unwrap_or_default();
    let is_word = word.starts_with(|c: char| c.is_ascii_alphabetic()) && !word.contains(['(', '[', '?', '"']);
    if first.starts_with('|') || (is_word && first.contains("-[")) {
        return true;
    }
    let parsed = syntax::parse_utilities(text, 0);
    let is_known = |utility: &syntax::Utility| {
        matches!(utility.argument, Argument::Call(_)) && vocabulary::entry(&utility.name.text, None).is_some()
            || sheet::words::read(&utility.name.text, None, Span::default()).is_some()
    };
    // A misspelt utility still ends as utilities do, or is no expression either.
    let is_misspelt = || {
        let has_color = word.contains("-#")
            || word.match_indices('-').take(8).any(|(at, _)| palette::swatch(&word[at + 1..]).is_some());
        has_color || (word.contains('-') && !syntax::parse_expression(text, 0).errors.is_empty())
    };
    is_word && parsed.errors.is_empty() && (parsed.tree.iter().any(is_known) || is_misspelt())
}
