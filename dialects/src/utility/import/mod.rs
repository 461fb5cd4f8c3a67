//! A sheet in X-GIS's own vocabulary as a version 8 style.
//!
//! Such a layer draws each kind of geometry in its own way, so it becomes a layer for each way ([`drawings`]).
//! A layer that has a `type` is MapLibre's already, and stays as it is.

mod drawings;
mod labels;
mod rule;
mod sources;
#[cfg(test)]
mod tests;
mod values;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::{Extent, Layer, Passthrough, Reach, StyleModel};
use isogloss_core::{Source, Span};
use isogloss_toolkit::document::assets::{ask_for_asset, ask_for_source};
use isogloss_toolkit::document::filters::set_filter;
use isogloss_toolkit::{NoteKind, Notes};
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use self::drawings::{Drawing, Pass};
use self::rule::Rule;
use super::read::sheet::{BACKGROUND_KIND, KEPT, LAYER_KIND};

/// Where a layer stands: by its `z-order`, and then by the pass in which X-GIS draws it.
type Order = (f64, Pass);

pub(super) fn is_native(layer: &Layer) -> bool {
    [LAYER_KIND, BACKGROUND_KIND].contains(&&*layer.kind)
}

pub(super) fn to_common_style(mut style: StyleModel, sheet: &Source, notes: &mut Notes) -> StyleModel {
    report_unevaluated(&mut style.passthrough, sheet, sheet.span(), notes);
    if style.layers.iter().any(is_native)
        || (style.layers.is_empty() && !style.passthrough.contains_key("version"))
    {
        sources::restate(&mut style.passthrough, sheet, notes);
    }
    let (is_line, has_sources) =
        (style.extent != Extent::Document, style.passthrough.contains_key("sources"));
    let mut ids: FxHashSet<_> =
        style.layers.iter().filter(|it| !is_native(it)).map(|it| it.id.clone()).collect();
    let (mut layers, mut icon) = (Vec::<(Order, Layer)>::new(), None);
    for mut layer in std::mem::take(&mut style.layers) {
        notes.about(Some(&*layer.id).filter(|_| !is_line), None);
        report_unevaluated(&mut layer.passthrough, sheet, layer.span, notes);
        if !is_native(&layer) {
            layers.push(((0.0, Pass::Shapes), layer));
            continue;
        }
        let source_type = match &*layer.kind {
            BACKGROUND_KIND => None,
            _ if is_line => implied_source_type(&layer).map(String::from),
            _ => match source_type(&layer, &mut style.passthrough, has_sources, notes) {
                None => continue,
                found => found,
            },
        };
        for (order, mut drawn) in restate(&layer, source_type, notes) {
            let name = drawn.id.clone();
            let mut numbered = (ids.len()..).map(|number| format!("{name}-{number}"));
            while !ids.insert(drawn.id.clone()) {
                drawn.id = numbered.next().unwrap_or_default();
            }
            icon = icon.or(drawn.property("icon-image").map(|image| image.expr.span()));
            layers.push((order, drawn));
        }
    }
    if let Some(span) = icon.filter(|_| !is_line && !style.passthrough.contains_key("sprite")) {
        ask_for_asset("sprite", "the sheet names no sprite for its icons", span, notes);
    }
    let last_shape = layers.iter().rposition(|(order, _)| order.1 == Pass::Shapes).unwrap_or(0);
    for (_, layer) in layers[..last_shape].iter().filter(|(order, _)| order.1 != Pass::Shapes) {
        notes.about(Some(&layer.id), None);
        notes.remark(
            layer.span,
            "X-GIS draws translucent strokes, points and labels last, so this layer moves up",
        );
    }
    layers.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    style.layers = layers.into_iter().map(|(_, layer)| layer).collect();
    // The layers of a line are written without ids, and so are known by their positions.
    style
        .layers
        .iter_mut()
        .enumerate()
        .filter(|_| is_line)
        .for_each(|(position, it)| it.id = position.to_string());
    style
}

fn restate(native: &Layer, source_type: Option<String>, notes: &mut Notes) -> Vec<(Order, Layer)> {
    let mut rule = Rule::new(native, notes);
    let (rank, drawings) = (rule.z_order(), rule.drawings(source_type.as_deref()));
    let reach = match (&native.reach, source_type.as_deref()) {
        (_, None | Some("raster")) => Reach::Nothing,
        (Reach::Unnamed, Some("vector")) if !drawings.is_empty() => {
            let message = "a layer of a style draws from one tile layer, so this one takes that of its own name; \
                choose one with `sourceLayer:`";
            notes.add(NoteKind::Geometry, native.span, message);
            Reach::SourceLayer(native.id.clone())
        }
        (Reach::Everything, _) => Reach::Unnamed,
        (reach, _) => reach.clone(),
    };
    let layer = |(position, drawing): (usize, Drawing)| {
        let suffix = if position == 0 { "" } else { drawing.suffix };
        let mut layer = Layer::new(format!("{}{suffix}", native.id), drawing.kind, native.span);
        layer.source = native.source.clone().filter(|_| source_type.is_some());
        layer.reach = reach.clone();
        (layer.min_zoom, layer.max_zoom) = (native.min_zoom, native.max_zoom);
        // In a style, a limit of 0 is no limit.
        let never_shows = layer.max_zoom.take_if(|zoom| *zoom <= 0.0).is_some();
        layer.visibility =
            if never_shows { Some(Expr::literal("none", native.span)) } else { native.visibility.clone() };
        layer.filter_zoom = native.filter_zoom;
        if reach != Reach::Nothing {
            notes.about(Some(&layer.id), Some("filter"));
            set_filter(&mut layer, drawing.demands.into_iter().chain(native.filter.clone()), notes);
        }
        layer.properties = drawing.properties;
        let keys =
            ["id", "type"].into_iter().filter(|key| *key == "type" || native.passthrough.contains_key(*key));
        layer.passthrough.extend(keys.map(|key| (key.to_owned(), Json::Null)));
        layer.passthrough.extend(
            Passthrough::clone(&native.passthrough).into_iter().filter(|(_, value)| !value.is_null()),
        );
        ((if drawing.kind == "background" { f64::NEG_INFINITY } else { rank }, drawing.pass), layer)
    };
    drawings.into_iter().enumerate().map(layer).collect()
}

/// The type of source that a lone line is meant for; none for a background.
fn implied_source_type(line: &Layer) -> Option<&'static str> {
    let names = |prefix: &str| line.properties.iter().any(|it| it.name.starts_with(prefix));
    let implied = [("background-", None), ("raster-", Some("raster")), ("hillshade-", Some("raster-dem"))];
    implied.into_iter().find(|(prefix, _)| names(prefix)).map_or(Some("geojson"), |(_, kind)| kind)
}

/// The type of the layer's source. `None` if the layer has to be left out.
fn source_type(
    layer: &Layer,
    root: &mut Passthrough,
    has_sources: bool,
    notes: &mut Notes,
) -> Option<String> {
    let Some(name) = &layer.source else {
        notes.add(NoteKind::Layer, layer.span, "this layer has no `source:`, so it is left out");
        return None;
    };
    let sources = root.entry("sources").or_insert_with(|| json!({})).as_object_mut()?;
    let source = sources.entry(name).or_insert_with(|| {
        if has_sources {
            notes.approximate(
                layer.span,
                format!("an empty source stands in for one that the sheet lacks: `{name}`"),
            );
        }
        ask_for_source(name, "the sheet names no usable data", layer.span, notes);
        notes.about(Some(&layer.id), None);
        sources::empty(matches!(layer.reach, Reach::SourceLayer(_)))
    });
    source["type"].as_str().map(String::from)
}

/// The test that a feature has this kind of geometry.
fn is_geometry(kind: &str, span: Span) -> Expr {
    Expr::new(Op::SingleGeometryType, [], span).then_with(Op::Equal, [Expr::literal(kind, span)])
}

/// Removes the list of what the reader kept without evaluating it, and reports each entry as left out.
fn report_unevaluated(members: &mut Passthrough, sheet: &Source, within: Span, notes: &mut Notes) {
    let Some(Json::Array(kept)) = members.shift_remove(KEPT) else { return };
    for text in kept.iter().filter_map(Json::as_str) {
        let mut lines = text.lines().filter(|line| !line.starts_with(['/', ' ', '*']) && !line.is_empty());
        let head = lines.next().unwrap_or(text).split(['{', '(']).next().unwrap_or_default().trim_end();
        let (kind, reason) = match head.split([' ', '-']).next() {
            Some("animation" | "keyframes") => {
                (NoteKind::Property, "a style has no animations, so this is left out".into())
            }
            Some("import") => {
                (NoteKind::Import, "what a sheet imports is not loaded, so it is left out".into())
            }
            Some("symbol") => (
                NoteKind::Omission,
                "a style takes its images from a sprite, so this symbol is left out".into(),
            ),
            Some("xgis") => continue,
            _ => (NoteKind::Omission, format!("left out, since it is not evaluated: `{head}`")),
        };
        notes.add(kind, span_of_words(head, sheet, within), reason);
    }
}

/// Where a line of code in `within` has `words`, or else the start of `within`.
fn span_of_words(words: &str, sheet: &Source, within: Span) -> Span {
    let (file, range) = sheet.resolve(within);
    let text = file.text().get(range).unwrap_or_default();
    let is_code = |at: &usize| {
        let before = text[..*at].rsplit('\n').next().unwrap_or_default();
        !before.trim_start().starts_with(['*', '/'])
    };
    let found = text
        .match_indices(words)
        .map(|(at, _)| within.start() + at)
        .find(|at| is_code(&(at - within.start())));
    found.map_or(Span::new(within.start(), within.start()), |at| Span::new(at, at + words.len()))
}
