//! Going to a definition, finding references, and renaming.

use isogloss::Span;
use isogloss_grammar::utility::{is_name, is_word};
use serde_json::{Value as Json, json};

use super::project::View;
use super::symbols::{Kind, Symbol, Symbols};

fn symbols_at<'v>(view: &View<'v>, at: usize) -> Option<(Symbols<'v>, usize)> {
    let symbols = view.is_sheet.then(|| Symbols::of(view.root))?;
    let (_, position) = symbols.at(view.base() + at)?;
    Some((symbols, position))
}

fn places(symbols: &Symbols<'_>, position: usize) -> Vec<Span> {
    let mut places: Vec<_> = symbols.uses.iter().filter(|it| it.1 == position).map(|it| it.0).collect();
    places.sort();
    places.dedup();
    places
}

pub(super) fn definition(view: &View<'_>, at: usize) -> Option<Json> {
    symbols_at(view, at).map(|(symbols, position)| view.location(symbols.all[position].span))
}

pub(super) fn references(view: &View<'_>, at: usize, with_declaration: bool) -> Json {
    let Some((symbols, position)) = symbols_at(view, at) else { return json!([]) };
    let is_wanted = |span: &Span| with_declaration || *span != symbols.all[position].span;
    places(&symbols, position).into_iter().filter(is_wanted).map(|span| view.location(span)).collect()
}

pub(super) fn rename(view: &View<'_>, at: usize, name: &str) -> Result<Json, String> {
    let (symbols, position) =
        symbols_at(view, at).ok_or("there is no constant, function, preset or source here")?;
    let (symbol, places) = (&symbols.all[position], places(&symbols, position));
    let is_spelt_well = if matches!(symbol.kind, Kind::Block(_)) { is_word(name) } else { is_name(name) };
    if !is_spelt_well || ["true", "false", "null", "zoom"].contains(&name) {
        return Err(format!("`{name}` cannot be a name: use letters, digits and `_`"));
    }
    let is_known_here =
        |other: &Symbol| other.scope.is_none_or(|scope| places.iter().any(|place| scope.contains(*place)));
    if name != symbol.name
        && symbols
            .all
            .iter()
            .any(|other| other.name == name && other.kind == symbol.kind && is_known_here(other))
    {
        return Err(format!("`{name}` already names something else"));
    }
    let mut changes = serde_json::Map::new();
    for place in places.into_iter().map(|span| view.location(span)) {
        let edits = changes.entry(place["uri"].as_str().unwrap_or_default()).or_insert(json!([]));
        edits
            .as_array_mut()
            .into_iter()
            .for_each(|edits| edits.push(json!({"range": place["range"], "newText": name})));
    }
    Ok(json!({"changes": changes}))
}
