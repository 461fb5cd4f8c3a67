//! A style as a sheet, in which every layer has its MapLibre type.

use isogloss_core::ir::{Expr, Op, Stops};
use isogloss_core::style::{Extent, Layer, Reach, StyleModel, ZoomRule};
use isogloss_core::{Diagnostic, Source, Type};
use isogloss_grammar::utility::{
    self as syntax, Block, BlockKind, ExprKind, Item, Sheet, Statement, StatementKind, Utility,
};
use isogloss_toolkit::zoom::at_target_zoom;
use isogloss_toolkit::{NoteKind, Notes, ReadOptions};
use serde_json::Value as Json;

use super::naming::with_names;
use super::utilities::spelt;
use super::values::{data, number};
use super::{ReadAs, name, prepared, text, write};
use crate::json_style::Section;
use crate::json_style::write::root::Root;
use crate::json_style::write::{LAYER_KEYS, each_value, lacks_layer_type, note_lost_filter};
use crate::maplibre::{MAPLIBRE, SCHEMA};
use crate::utility::operators::coerce::Mode;
use crate::utility::vocabulary::{Entry, Kind};

pub(crate) fn write_style(style: &StyleModel, source: &Source, notes: &mut Notes) -> String {
    // Print the source itself, to keep its comments, names, presets and all that is not evaluated.
    if notes.is_tidying() && style.extent == Extent::Document {
        let mut sheet = syntax::parse_sheet(source.text(), 0).tree;
        for (name, value) in &style.fixed_options {
            let own = sheet.statements.iter_mut().find_map(|statement| match &mut statement.kind {
                StatementKind::Param(binding) if binding.name.text == *name => Some(&mut binding.value),
                _ => None,
            });
            match own.zip(super::literal(value)) {
                Some((default, given)) => default.kind = as_default(given.kind, &default.kind),
                None => notes.unsupported(
                    source.span(),
                    format!("`param {name}` is in an imported file, which is not written"),
                ),
            }
        }
        return syntax::print_sheet(&sheet);
    } else if notes.is_tidying() {
        let items = syntax::parse_utilities(source.text(), 0).tree;
        return syntax::print_statement(&block(BlockKind::Layer, &style.layers[0].id, items));
    }
    Root::new(&mut style.passthrough.clone(), source, notes).ask_for_addresses(&MAPLIBRE);
    let mut statements = Vec::new();
    let no_layers = (!style.passthrough.contains_key("layers")).then_some(("layers", &Json::Null));
    for (key, value) in style.passthrough.iter().map(|(key, value)| (key.as_str(), value)).chain(no_layers) {
        match (key, value, statements.last_mut()) {
            ("layers", ..) => statements.extend(style.layers.iter().filter_map(|known| layer(known, notes))),
            ("sources", Json::Object(sources), _)
                if !sources.is_empty() && sources.values().all(Json::is_object) =>
            {
                statements.extend(sources.iter().map(|(name, source)| self::source(name, source)));
            }
            (
                _,
                _,
                Some(Statement {
                    kind: StatementKind::Block(map @ Block { kind: BlockKind::Map, .. }), ..
                }),
            ) => {
                map.items.push(setting(key, data(value)));
            }
            _ => statements.push(block(BlockKind::Map, "map", vec![setting(key, data(value))])),
        }
    }
    if notes.format_version() == Some(1) || style.extent != Extent::Document {
        return printed("1", statements);
    }
    // Reading a large sheet back would take longer than all the rest, and a valid style gives a valid one.
    let operations: usize = style.layers.iter().flat_map(Layer::expressions).map(Expr::size).sum();
    let is_trusted = notes.is_valid_in(MAPLIBRE.name())
        && (LARGE..MAX_TRUSTED).contains(&operations)
        && !has_repeated_stops(style);
    if is_trusted {
        notes.vouch_for_output(true);
        return printed("2", with_names(statements));
    }
    let second = Source::new("", printed("2", with_names(statements.clone())));
    let mut diagnostics = Vec::new();
    crate::utility::read::document(&second, &ReadOptions::new(), &mut diagnostics);
    // Version 2 refuses all that MapLibre's validator does, where version 1 holds it.
    if notes.format_version().is_none() && diagnostics.iter().any(Diagnostic::is_error) {
        return printed("1", statements);
    }
    notes.vouch_for_output(!diagnostics.iter().any(Diagnostic::is_error));
    second.text().to_owned()
}

/// Styles of so many operations are large, and yet far from what a sheet may expand to.
const LARGE: usize = 50_000;
const MAX_TRUSTED: usize = 200_000;

/// A stop function may name a stop twice, which version 2 does not take.
fn has_repeated_stops(style: &StyleModel) -> bool {
    let repeats = |stops: &Stops| !stops.iter().is_sorted_by(|a, b| a < b);
    let values = style.layers.iter().flat_map(|layer| &layer.properties).map(|property| &property.expr);
    values.flat_map(|value| std::iter::once(value).chain(value.args())).any(|node| match node.op() {
        Op::Step(stops) => repeats(stops),
        Op::Interpolate(curve) => repeats(&curve.stops),
        _ => false,
    })
}

fn printed(version: &str, mut statements: Vec<Statement>) -> String {
    statements.insert(0, StatementKind::Version("sheet".into(), version.into()).into());
    syntax::print_sheet(&Sheet { statements, comments: Vec::new() })
}

/// A value that was `given` for a `param`, as it is written in the place of the `earlier` default.
fn as_default(given: ExprKind, earlier: &ExprKind) -> ExprKind {
    match (given, earlier) {
        (ExprKind::Text(color), ExprKind::Color(_)) if !color.contains('(') => ExprKind::Color(color),
        (ExprKind::Text(mut text), _) => {
            super::naming::escape(&mut text);
            ExprKind::Text(text)
        }
        (ExprKind::Number(text) | ExprKind::Name(text), ExprKind::Text(_)) => ExprKind::Text(text),
        (given, _) => given,
    }
}

fn block(kind: BlockKind, name: &str, items: Vec<Item>) -> Statement {
    StatementKind::Block(Block::new(kind, name, items)).into()
}

fn setting(key: &str, value: syntax::Expr) -> Item {
    // Without quotes, these two keys would be read as the start of a keyframe.
    Item::Setting { key: key.into(), is_quoted: matches!(key, "from" | "to"), value }
}

/// A name without quotes, if it needs none.
fn word(word: &str) -> syntax::Expr {
    if syntax::is_word(word) && !matches!(word, "true" | "false" | "null") { name(word) } else { text(word) }
}

fn source(name: &str, source: &Json) -> Statement {
    let item = |(key, value): (&String, &Json)| {
        setting(key, value.as_str().filter(|_| key == "type").map_or_else(|| data(value), word))
    };
    block(BlockKind::Source, name, source.as_object().into_iter().flatten().map(item).collect())
}

fn layer(layer: &Layer, notes: &mut Notes) -> Option<Statement> {
    notes.about(Some(&layer.id), None);
    if lacks_layer_type(layer, &SCHEMA, "a sheet", notes) {
        return None;
    }
    let mut sections = utilities(layer, notes);
    let unlisted = LAYER_KEYS.into_iter().filter(|key| !layer.passthrough.contains_key(*key));
    let mut items = Vec::new();
    for key in layer.passthrough.keys().map(String::as_str).chain(unlisted) {
        let carried = layer.passthrough.get(key).unwrap_or(&Json::Null);
        let value = match (key, &layer.reach, &layer.filter) {
            ("type", ..) => Some(word(&layer.kind)),
            ("source", ..) => layer.source.as_deref().map(word),
            ("source-layer", Reach::SourceLayer(name), _) => Some(text(name)),
            ("minzoom", ..) => layer.min_zoom.map(number),
            ("maxzoom", ..) => layer.max_zoom.map(number),
            ("filter", _, Some(filter)) if *filter.op() == Op::All && filter.args().is_empty() => None,
            ("filter", _, Some(filter)) => Some(self::filter(layer, filter, notes)?),
            _ => None,
        };
        if let Some(section) = Section::BOTH.into_iter().find(|section| section.key() == key) {
            items.push(Item::Utilities(std::mem::take(&mut sections[section as usize])));
        }
        let is_known = LAYER_KEYS.contains(&key);
        items.extend(value.or_else(|| (!is_known || !carried.is_null()).then(|| data(carried))).map(
            |value| Item::Setting {
                key: if key == "source-layer" { "sourceLayer" } else { key }.into(),
                is_quoted: !is_known && key != "metadata",
                value,
            },
        ));
    }
    Some(block(BlockKind::Layer, &layer.id, items))
}

fn filter(layer: &Layer, filter: &Expr, notes: &mut Notes) -> Option<syntax::Expr> {
    notes.about(Some(&layer.id), Some("filter"));
    let filter = at_target_zoom(filter, layer.filter_zoom, ZoomRule::Whole, "a sheet", notes);
    let written = notes.most_of(&filter, layer, NoteKind::Layer, |expr, notes| {
        write(&prepared(expr, notes), ReadAs::Filter, Mode::Strict, notes)
    });
    if written.is_none() {
        note_lost_filter(layer, notes);
    }
    written
}

/// The layer's layout and paint.
fn utilities(layer: &Layer, notes: &mut Notes) -> [Vec<Utility>; 2] {
    let mut sections = [Vec::new(), Vec::new()];
    each_value(layer, &SCHEMA, "a sheet", notes, |section, field, expr, notes| {
        let entry = Entry { property: field.name, kind: Kind::MapLibre(section, field) };
        let written = notes.most_of(&expr, layer, NoteKind::Property, |expr, notes| {
            let expr = prepared(expr, notes);
            let node = write(&expr, ReadAs::Value(&field.spec.ty), Mode::Strict, notes)?;
            Some(spelt(entry, &expr, node, "", Some(&layer.kind)))
        });
        sections[section as usize].extend(written.filter(|_| *expr.ty() != Type::Null));
    });
    sections
}
