//! What the word under the cursor is: its definition or signature, and the JSON that it becomes.

use isogloss::convert::{ConvertOptions, Output, Strictness};
use isogloss::{Registry, Source, Span, Style};
use isogloss_dialects::editing;
use serde_json::{Value as Json, json};

use super::cursor::{Piece, pieces};
use super::project::View;
use super::symbols::{Kind, Symbols};

const MAX_LINES: usize = 40;

/// `text` as a block of code, whose fence nothing in it can end.
fn code(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, mut lines) = ("`".repeat(longest.max(2) + 1), text.lines());
    let shown: Vec<_> = lines.by_ref().take(MAX_LINES).collect();
    format!(
        "{fence}{language}\n{}{}\n{fence}",
        shown.join("\n"),
        if lines.next().is_some() { "\n…" } else { "" }
    )
}

pub(super) fn hover(view: &View<'_>, at: usize) -> Option<Json> {
    let parts = view.is_sheet.then(|| of_name(view, at)).flatten().or_else(|| of_word(view, at))?;
    Some(json!({"contents": {"kind": "markdown", "value": parts.join("\n\n")}}))
}

fn conversion(view: &View<'_>) -> ConvertOptions {
    ConvertOptions::to("maplibre").reading(view.options()).strictness(Strictness::Lossy)
}

fn of_name(view: &View<'_>, at: usize) -> Option<Vec<String>> {
    let symbols = Symbols::of(view.root);
    let symbol = &symbols.all[symbols.at(view.base() + at)?.1];
    let value = (symbol.kind == Kind::Value && symbol.scope.is_none()).then(|| {
        let mut options = conversion(view);
        options.read.definitions = Some(Source::new("definitions", view.root.text()));
        Registry::default()
            .convert_expression(&Source::new(view.root.name(), &*symbol.name), &options)
            .ok()?
            .output
    });
    let definition = code("xgis", &view.root.excerpt(symbol.definition));
    Some(
        [definition].into_iter().chain(value.flatten().map(|json| code("json", &json.to_string()))).collect(),
    )
}

fn of_word(view: &View<'_>, at: usize) -> Option<Vec<String>> {
    let text = view.file.text();
    let range = pieces(text).find_map(|piece| match piece {
        Piece::Word(range) | Piece::Quoted(range) => (range.start..=range.end).contains(&at).then_some(range),
        Piece::Sign(..) => None,
    })?;
    let (word, lead) =
        (text[range.clone()].trim_end_matches('-'), text[..range.start].trim_end_matches([' ', '"']));
    if view.is_sheet && (word == "layer" || lead.ends_with("layer")) {
        return Some(
            layers_at(view, at)?
                .into_iter()
                .take(3)
                .map(|layer| code("json", &Output::Json(layer).to_string()))
                .collect(),
        );
    }
    let is_call =
        if view.is_sheet { text[range.end..].starts_with('(') } else { lead.trim_end().ends_with('[') };
    if let Some(signature) = editing::signature(&word.replace('-', "_")).filter(|_| is_call) {
        return Some(vec![code("xgis", signature)]);
    }
    let term = editing::term(editing::split_utility(word)?.0, None)?;
    let value_of =
        |layer: &Json| ["paint", "layout"].iter().find_map(|section| layer[section].get(term.name).cloned());
    let value = view.is_sheet.then(|| layers_at(view, at)?.iter().find_map(value_of)).flatten();
    let value = value.map(|value| code("json", &Output::Json(value).to_string()));
    Some([format!("`{}`: `{}`", term.name, term.summary)].into_iter().chain(value).collect())
}

/// The JSON of the layers that the block at `at` makes.
fn layers_at(view: &View<'_>, at: usize) -> Option<Vec<Json>> {
    let (registry, place) = (Registry::default(), Span::new(view.base() + at, view.base() + at));
    let style = Style::read(view.root, &registry, &view.options()).ok()?;
    let ids: Vec<_> = style
        .model()
        .layers
        .iter()
        .filter(|layer| layer.span.contains(place))
        .map(|layer| &layer.id)
        .collect();
    let written = registry.convert_style(view.root, &conversion(view)).ok()?.output?.to_json();
    let own = written["layers"].as_array()?.iter().filter(|layer| ids.iter().any(|id| layer["id"] == **id));
    Some(own.cloned().collect::<Vec<_>>()).filter(|layers| !layers.is_empty())
}
