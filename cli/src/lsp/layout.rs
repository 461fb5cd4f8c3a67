//! A document's outline, and its text laid out anew.

use std::ops::Range;

use isogloss::convert::Output;
use isogloss::{Registry, Source, format_sheet};
use isogloss_grammar::utility::{BlockKind, Statement, StatementKind, parse_sheet};
use serde_json::{Value as Json, json};

use super::project::View;

/// The protocol's numbers for the kinds of a symbol.
#[derive(Clone, Copy)]
enum Sort {
    Namespace = 3,
    Class = 5,
    Function = 12,
    Constant = 14,
    Object = 19,
}

fn entry(
    view: &View<'_>,
    name: &str,
    (detail, sort): (&str, Sort),
    whole: Range<usize>,
    title: Range<usize>,
) -> Json {
    let name = if name.trim().is_empty() { "\"\"" } else { name };
    json!({"name": name, "detail": detail, "kind": sort as u8, "range": view.lines.range(whole), "selectionRange": view.lines.range(title)})
}

fn of_statement(view: &View<'_>, statement: &Statement) -> Option<Json> {
    let (name, what) = match &statement.kind {
        StatementKind::Let(binding) => (&binding.name, ("let", Sort::Constant)),
        StatementKind::Param(binding) => (&binding.name, ("param", Sort::Constant)),
        StatementKind::Function(function) => (&function.name, ("fn", Sort::Function)),
        StatementKind::For(each) => (each.names.first()?, ("for", Sort::Namespace)),
        StatementKind::Block(block) if block.kind == BlockKind::Preset => {
            (&block.name, ("preset", Sort::Class))
        }
        StatementKind::Block(block) => (&block.name, (block.kind.keyword(), Sort::Object)),
        _ => return None,
    };
    let mut entry = entry(
        view,
        &name.text,
        what,
        statement.span.start..statement.span.end,
        name.span.start..name.span.end,
    );
    if let StatementKind::For(each) = &statement.kind {
        entry["children"] = each.body.iter().filter_map(|inner| of_statement(view, inner)).collect();
    }
    Some(entry)
}

pub(super) fn outline(view: &View<'_>) -> Json {
    if view.is_sheet {
        return parse_sheet(view.file.text(), 0)
            .tree
            .statements
            .iter()
            .filter_map(|it| of_statement(view, it))
            .collect();
    }
    let layers = Registry::default()
        .read_style(view.root, &view.options())
        .value
        .map(|style| style.layers)
        .unwrap_or_default();
    let of_layer = |layer: &isogloss::ir::Layer| {
        let range = view.own(layer.span)?;
        Some(entry(view, &layer.id, (&layer.kind, Sort::Object), range.clone(), range.start..range.start))
    };
    layers.iter().filter_map(of_layer).collect()
}

/// `None` for a text that has a mistake of syntax, or that would lose something.
pub(super) fn formatted(view: &View<'_>) -> Option<Json> {
    let text = view.file.text();
    let tidy = if view.is_sheet { format_sheet(&Source::new("", text)).ok()? } else { tidy_json(text)? };
    Some(
        Vec::from_iter(
            (tidy != text).then(|| json!({"range": view.lines.range(0..text.len()), "newText": tidy})),
        )
        .into(),
    )
}

fn tidy_json(text: &str) -> Option<String> {
    let tidy = format!("{}\n", Output::Json(serde_json::from_str(text).ok()?));
    // Of a key that is repeated, only the last would be left.
    (tidy.matches(':').count() == text.matches(':').count()).then_some(tidy)
}
