//! Where a converted style finds its data, images and fonts.

use indexmap::IndexSet;
use isogloss_core::build::{has_outputs, map_outputs};
use isogloss_core::ir::{Expr, Op, SectionOption};
use isogloss_core::style::{Layer, Property, StyleModel, ZoomRule};
use isogloss_core::{Diagnostic, Span, Value};
use serde_json::{Value as Json, json};

use crate::{ConvertOptions, NoteKind, Notes};

const PMTILES: &str = "pmtiles://";

/// Asks the user for the address of the source called `name`; `reason` says why. The note is withdrawn if the user has
/// given one.
pub fn ask_for_source(name: &str, reason: &str, span: Span, notes: &mut Notes) {
    notes.about(None, Some(&source_part(name)));
    notes.add(NoteKind::Address, span, format!("{reason}; give your own with: `--source-url {name}=URL`"));
}

/// As [`ask_for_source`], for the root key `sprite` or `glyphs`.
pub fn ask_for_asset(key: &str, reason: &str, span: Span, notes: &mut Notes) {
    notes.about(None, Some(key));
    notes.add(NoteKind::Address, span, format!("{reason}; give your own with: `--{key} URL`"));
}

fn source_part(name: &str) -> String {
    format!("source `{name}`")
}

/// The key and value under which a source of type `kind` has the address `url`.
pub fn source_address(kind: &str, url: &str, span: Span, notes: &mut Notes) -> (&'static str, Json) {
    let is_archive =
        url.starts_with(PMTILES) || url.split(['?', '#']).next().is_some_and(|it| it.ends_with(".pmtiles"));
    match kind {
        "geojson" => ("data", url.into()),
        "video" => ("urls", json!([url])),
        _ if ["{z}", "{bbox-epsg-3857}", "{quadkey}"].iter().any(|token| url.contains(token)) => {
            ("tiles", json!([url]))
        }
        _ if is_archive => archive_address(url, span, notes),
        _ => ("url", url.into()),
    }
}

/// The same for a PMTiles archive.
pub fn archive_address(url: &str, span: Span, notes: &mut Notes) -> (&'static str, Json) {
    notes.add(NoteKind::Setup, span, "the page has to register the `pmtiles://` protocol with the renderer");
    ("url", format!("{PMTILES}{}", url.trim_start_matches(PMTILES)).into())
}

pub(crate) fn are_relocated(options: &ConvertOptions) -> bool {
    options.sprite.is_some() || options.glyphs.is_some() || !options.fonts.is_empty()
}

/// Gives `style` the addresses and fonts that the user has chosen.
pub(crate) fn relocate(
    style: &mut StyleModel,
    options: &ConvertOptions,
    notes: &mut Notes,
    warnings: &mut Vec<Diagnostic>,
) {
    let answer = |part: &str, notes: &mut Notes| {
        notes.list.retain(|note| note.kind() != NoteKind::Address || note.part() != Some(part));
        notes.about(None, Some(part));
    };
    for (name, url) in &options.source_urls {
        let sources = style.passthrough.get_mut("sources").and_then(Json::as_object_mut);
        let names: Vec<_> = sources.iter().flat_map(|all| all.keys().take(20).cloned()).collect();
        let Some(source) = sources.and_then(|all| all.get_mut(name)?.as_object_mut()) else {
            let warning =
                no_effect("source", name).with_help(format!("the sources are {}", names.join(", ")));
            warnings.push(warning);
            continue;
        };
        answer(&source_part(name), notes);
        let kind = source.get("type").and_then(Json::as_str).unwrap_or_default();
        let (key, address) = source_address(kind, url, Span::default(), notes);
        source.retain(|other, _| other == key || !matches!(&**other, "url" | "tiles"));
        source.insert(key.into(), address);
    }
    for (key, url) in [("sprite", &options.sprite), ("glyphs", &options.glyphs)] {
        let Some(url) = url else { continue };
        answer(key, notes);
        let root = &mut style.passthrough;
        match root.keys().position(|key| key == "layers").filter(|_| !root.contains_key(key)) {
            Some(before_layers) => root.shift_insert(before_layers, key.into(), url.as_str().into()),
            None => root.insert(key.into(), url.as_str().into()),
        };
    }
    let used = replace_fonts(&mut style.layers, &options.fonts);
    let unused = options.fonts.iter().filter(|(old, _)| !used.contains(&**old));
    warnings.extend(unused.map(|(old, _)| no_effect("font", old)));
}

fn no_effect(what: &str, name: &str) -> Diagnostic {
    Diagnostic::warning(Span::default(), format!("there is no {what} `{name}` to replace"))
}

/// Replaces fonts as [`ConvertOptions::fonts`] describes, and returns those of its entries that were used.
fn replace_fonts<'f>(layers: &mut [Layer], fonts: &'f [(String, String)]) -> IndexSet<&'f str> {
    let mut used = IndexSet::new();
    let mut stacks = |expr: &Expr| {
        let stack = expr.as_literal().and_then(Value::as_array);
        stack
            .and_then(|stack| replaced_stack(stack, fonts, &mut used))
            .map_or(expr.clone(), |new| expr.sibling(new))
    };
    for layer in layers.iter_mut().filter(|layer| !fonts.is_empty() && layer.property("text-field").is_some())
    {
        let default = layer.schema.and_then(|schema| schema.defaults.get("text-font"));
        if let Some(default) = default.filter(|_| layer.property("text-font").is_none()) {
            let default = Expr::literal(default, layer.span);
            let mut font = Property::new("text-font", stacks(&default));
            font.zoom = ZoomRule::Whole;
            layer.properties.extend((font.expr != default).then_some(font));
        } else if let Some(font) = layer.properties.iter_mut().find(|property| property.name == "text-font") {
            font.expr = map_stacks(&font.expr, &mut stacks);
        }
        for label in layer.properties.iter_mut().filter(|property| property.name == "text-field") {
            label.expr = label.expr.rewrite(&mut |node| {
                let Op::Format(sections) = node.op() else { return node };
                let roles =
                    sections.iter().flat_map(|it| [None].into_iter().chain(it.iter().copied().map(Some)));
                node.with_args(node.args().iter().zip(roles).map(|(arg, role)| match role {
                    Some(SectionOption::Font) => map_stacks(arg, &mut stacks),
                    _ => arg.clone(),
                }))
            });
        }
    }
    used
}

/// Changes the stacks that `font` may give, but no other array in it, such as a list that a test searches.
fn map_stacks(font: &Expr, change: &mut impl FnMut(&Expr) -> Expr) -> Expr {
    match font.op() {
        Op::Literal(_) => change(font),
        _ if has_outputs(font) => map_outputs(font, |it| map_stacks(it, change)),
        Op::Let(_) | Op::Var(_) | Op::Assert(_) | Op::Coalesce | Op::Attempt => {
            font.with_args(font.args().iter().map(|arg| map_stacks(arg, change)))
        }
        _ => font.clone(),
    }
}

/// `None` if nothing would be left, or it is no list of fonts.
fn replaced_stack<'f>(
    stack: &[Value<'_>],
    fonts: &'f [(String, String)],
    used: &mut IndexSet<&'f str>,
) -> Option<Value<'static>> {
    let mut replaced = IndexSet::new();
    for font in stack {
        let font = font.as_str()?;
        let face =
            |family: &str| font.strip_prefix(family).filter(|face| face.is_empty() || face.starts_with(' '));
        let by_family = fonts.iter().filter_map(|entry| Some((entry, face(&entry.0)?)));
        let entry = by_family
            .min_by_key(|(_, face)| face.len())
            .or_else(|| Some((fonts.iter().find(|it| it.0 == "*")?, "")));
        match entry {
            Some(((old, new), face)) => {
                used.insert(old);
                replaced.extend((!new.is_empty()).then(|| format!("{new}{face}")));
            }
            None => _ = replaced.insert(font.to_owned()),
        }
    }
    (!replaced.is_empty()).then(|| replaced.into_iter().collect())
}
