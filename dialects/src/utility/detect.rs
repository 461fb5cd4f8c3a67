//! Telling infix expressions, lines of utilities and sheets from other texts.

use isogloss_core::Span;
use isogloss_grammar::utility::{
    self as syntax, Argument, BlockKind, ExprKind, Item, Statement, StatementKind,
};
use isogloss_toolkit::{Evidence, Layers, Role, Text};

use super::read::sheet;
use super::{palette, vocabulary};
use crate::maplibre::SCHEMA;

/// Any text that is not JSON may be an infix expression.
pub(super) fn expression(text: &Text<'_>) -> Evidence {
    let written = text.source().text();
    if !text.opens_as_json() {
        return Evidence::Content;
    }
    if let Some(json) = text.as_json().filter(|_| text.code_spelling().is_none()) {
        return if json.head().is_some() || json.as_object().is_some() {
            Evidence::None
        } else {
            Evidence::Shape
        };
    }
    // Broken JSON that starts as a call does is left to the dialects that can say what it lacks.
    let opens_as_call =
        written.trim_start().strip_prefix(['[', '{']).is_some_and(|rest| rest.trim_start().starts_with('"'));
    let parsed = syntax::parse_expression(written, 0);
    match (opens_as_call && !written.contains(['.', '('])) || !parsed.errors.is_empty() {
        true => Evidence::None,
        false if is_json_in_code(&parsed.tree, text.as_json().is_some()) => Evidence::None,
        false => Evidence::Content,
    }
}

/// Whether a text that can be read as an infix array or object is rather a JSON expression, a stop function or a layer
/// as JavaScript or Python spell it. `is_literal` says whether it has no variable or call.
fn is_json_in_code(node: &syntax::Expr, is_literal: bool) -> bool {
    fn operands(node: &syntax::Expr) -> Option<&[syntax::Expr]> {
        let ExprKind::Array(items) = &node.kind else { return None };
        let (ExprKind::Text(name), operands) =
            items.split_first().map(|(first, rest)| (&first.kind, rest))?
        else {
            return None;
        };
        let tables = [&crate::MAPLIBRE, &crate::MAPBOX, &crate::curve::CURVE].map(|dialect| dialect.table());
        tables
            .into_iter()
            .chain([&crate::harp::SYNTAX.operators])
            .any(|it| it.get(name).is_some())
            .then_some(operands)
    }
    match &node.kind {
        ExprKind::Object(members) => {
            let has = |keys: &[&str]| members.iter().any(|(key, _)| keys.contains(&&*key.text));
            has(&["stops", "zoomLevels", "expression", "paint", "layout", "technique"])
                || (is_literal
                    && members.iter().any(|(key, _)| {
                        key.text.contains('-') && SCHEMA.layer_types_with(&key.text).next().is_some()
                    }))
                || (has(&["type"]) && has(&["source", "property", "filter"]))
                || (is_literal && has(&["type"]) && has(&["id"]) && !has(&["geometry", "properties"]))
        }
        ExprKind::Array(items) => match operands(node) {
            Some(all) => is_literal || all.iter().any(|operand| operands(operand).is_some()),
            None => items
                .first()
                .is_some_and(|it| matches!(it.kind, ExprKind::Object(_)) && is_json_in_code(it, is_literal)),
        },
        _ => false,
    }
}

/// How a text that was given as a lone expression stands for layers: as a sheet, or as a line of utilities.
pub(super) fn layers(text: &Text<'_>, role: Role) -> Option<Layers> {
    let written = text.source().text();
    match role {
        _ if text.opens_as_json() || lone_filter(written, 0).is_some() => None,
        Role::Unstated if syntax::opens_as_sheet(written) => {
            let is_layer = |it: &Statement| matches!(&it.kind, StatementKind::Block(block) if matches!(block.kind, BlockKind::Layer | BlockKind::Background));
            let is_expression = || syntax::parse_expression(written, 0).errors.is_empty();
            (syntax::parse_sheet(written, 0).tree.statements.iter().any(is_layer) && !is_expression())
                .then_some(Layers::Only)
        }
        Role::Unstated if looks_like_utilities(written) => Some(Layers::AndValues),
        Role::Utilities => Some(Layers::AndValues),
        _ => None,
    }
}

/// The condition of a text that is just a layer's `filter: …`.
pub(super) fn lone_filter(text: &str, offset: usize) -> Option<syntax::Expr> {
    let parsed = text.trim_start().starts_with("filter:").then(|| syntax::parse_utilities(text, offset))?;
    match <[Item; 1]>::try_from(parsed.tree) {
        Ok([Item::Setting { value, .. }]) if parsed.errors.is_empty() => Some(value),
        _ => None,
    }
}

pub(super) fn document(text: &Text<'_>) -> Evidence {
    let written = text.source().text();
    if !text.opens_as_json() && (syntax::opens_as_sheet(written) || looks_like_utilities(written)) {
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
    let uncommented =
        text.lines().map(str::trim_start).find(|line| !line.is_empty() && !line.starts_with("//"));
    let first = uncommented.and_then(|line| line.split_whitespace().next()).unwrap_or_default();
    let first = first.trim_start_matches('\u{feff}');
    let word = first.split("-[").next().and_then(|word| word.rsplit(':').next()).unwrap_or_default();
    let is_word = word.starts_with(|c: char| c.is_ascii_alphabetic()) && !word.contains(['(', '[', '?', '"']);
    if first.starts_with('|')
        || matches!(first, "filter:" | "extrude:" | "geometry:")
        || (is_word && first.contains("-["))
    {
        return true;
    }
    if !is_word {
        return false;
    }
    let parsed = syntax::parse_utilities(text, 0);
    let is_known = |utility: &syntax::Utility| {
        // On its own, this is rather the name of a property.
        let is_bare = text.trim() == "heatmap";
        matches!(utility.argument, Argument::Call(_)) && vocabulary::entry(&utility.name.text, None).is_some()
            || !is_bare && sheet::words::read(&utility.name.text, None, Span::default()).is_some()
    };
    // A misspelt utility still ends as utilities do, or is no expression either.
    let is_misspelt = || {
        let has_color = word.contains("-#")
            || word.match_indices('-').take(8).any(|(at, _)| palette::swatch(&word[at + 1..]).is_some());
        has_color || (word.contains('-') && !syntax::parse_expression(text, 0).errors.is_empty())
    };
    let has_known = |item: &Item| matches!(item, Item::Utilities(all) if all.iter().any(is_known));
    parsed.errors.is_empty() && (parsed.tree.iter().any(has_known) || is_misspelt())
}
