//! Holds a converted style to its target's validator.
//!
//! What the target refuses is left out, unless the source had the same fault. That is carried along with a warning, or
//! mended if the user allows it and there is one plain way to.

use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeSet;

use isogloss_core::json::{Json as Parsed, JsonKind};
use isogloss_core::style::{Extent, Layer, StyleModel};
use isogloss_core::{Diagnostic, Severity, Source, Span};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{ConvertOptions, NoteKind, Notes, Output};
use crate::document::root::Places;
use crate::zoom::MAX_ZOOM;
use crate::{Dialect, ReadOptions, Registry, Text};

/// One mend can bring another fault to light.
const MAX_ROUNDS: usize = 4;

/// Keys without which a source shows nothing, so that leaving one out is no mend.
const OF_DATA: [&str; 6] = ["type", "url", "urls", "tiles", "data", "coordinates"];

pub(super) struct Validator<'v> {
    registry: &'v Registry,
    from: &'v dyn Dialect,
    source: &'v Source,
    options: &'v ConvertOptions,
    /// Whether the source restates a JSON style key by key in another syntax, so that it may have that style's faults.
    is_transcript: bool,
    listed: OnceCell<Vec<Diagnostic>>,
    source_faults: OnceCell<SourceFaults>,
}

/// The places of the faults of the source, by their likeness.
#[derive(Default)]
struct SourceFaults {
    by_subject: FxHashMap<(Option<String>, String), Span>,
    in_order: FxHashMap<String, BTreeSet<Span>>,
}

/// What two reports of one fault have in common: their message without its numbers.
fn likeness(fault: &Diagnostic) -> String {
    fault.message().replace(|c: char| c.is_ascii_digit(), "")
}

/// The keys and positions that lead from the root of a document to one of its parts.
type Path = Vec<String>;

enum Mend {
    Remove(Path),
    Replace(Path, Json),
}

impl<'v> Validator<'v> {
    pub(super) fn new(
        registry: &'v Registry,
        from: &'v dyn Dialect,
        source: &'v Source,
        style: &StyleModel,
        options: &'v ConvertOptions,
    ) -> Self {
        let is_transcript = !from.is_json() && style.passthrough.contains_key("version");
        Validator {
            registry,
            from,
            source,
            options,
            is_transcript,
            listed: OnceCell::new(),
            source_faults: OnceCell::new(),
        }
    }

    /// Mends `output`, which was written from `style`, and warns of the faults that stay.
    pub(super) fn settle(
        &self,
        output: Option<&mut Output>,
        style: &StyleModel,
        notes: &mut Notes,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let is_snippet = style.extent != Extent::Document;
        let carried = match output {
            Some(Output::Json(json)) if json["version"] == 8 => self.mend_all(json, style, notes),
            Some(Output::Json(layers)) if is_snippet && layers[0].is_object() => {
                let mut root = serde_json::json!({"layers": layers.take()});
                let carried = self.mend_all(&mut root, style, notes);
                *layers = root["layers"].take();
                carried
            }
            Some(Output::Text(_))
                if self.from.is_json() && (is_snippet || style.passthrough.contains_key("version")) =>
            {
                self.faults_of_source()
            }
            _ => return,
        };
        let mended: Vec<_> =
            notes.list.iter().filter(|it| it.kind == NoteKind::Mend).map(|it| it.span()).collect();
        let is_told = |warning: &Diagnostic| carried.iter().any(|fault| fault.span() == warning.span());
        warnings.retain(|warning| !is_told(warning) && !mended.contains(&warning.span()));
        let carried = carried.into_iter().filter(|fault| !mended.contains(&fault.span()));
        warnings.extend(carried.map(|fault| fault.with_severity(Severity::Warning).in_source(self.source)));
    }

    pub(super) fn faults_of_source(&self) -> Vec<Diagnostic> {
        self.listed.get_or_init(|| faults(self.from, self.source, &self.options.read)).clone()
    }

    /// Where the source has the same fault. Its `layer` may have had another name there.
    fn span_in_source(&self, fault: &Diagnostic, layer: Option<&Layer>) -> Option<Span> {
        let SourceFaults { by_subject, in_order } = self.source_faults.get_or_init(|| {
            let mut all = SourceFaults::default();
            for fault in self.faults_of_source() {
                all.by_subject.insert((fault.subject().map(String::from), likeness(&fault)), fault.span());
                all.in_order.entry(likeness(&fault)).or_default().insert(fault.span());
            }
            all
        });
        let in_layer = || {
            let (around, alike) = (layer?.span, in_order.get(&likeness(fault))?);
            alike
                .range(Span::new(around.start(), around.start())..)
                .next()
                .filter(|span| around.contains(**span))
        };
        by_subject.get(&(fault.subject().map(String::from), likeness(fault))).or_else(in_layer).copied()
    }

    /// Returns the faults that are left, at their places in the source.
    fn mend_all(&self, json: &mut Json, style: &StyleModel, notes: &mut Notes) -> Vec<Diagnostic> {
        let Ok(target) = self.registry.get(&self.options.to) else { return Vec::new() };
        let reading = ReadOptions { functions: self.options.read.functions.clone(), ..ReadOptions::new() };
        let layers: FxHashMap<_, _> = style.layers.iter().map(|layer| (&*layer.id, layer)).collect();
        let (mut carried, places) = (Vec::new(), LazyCell::new(|| Places::of(self.source)));
        for round in 0..=MAX_ROUNDS {
            let around = (style.extent != Extent::Document).then_some("layers");
            let text = Source::new("", around.map_or(&*json, |key| &json[key]).to_string());
            let found = faults(target, &text, &reading);
            carried.clear();
            let Some(Ok(parsed)) = (!found.is_empty()).then(|| Parsed::parse(&text, &mut Vec::new())) else {
                break;
            };
            let mut mends = Vec::new();
            for fault in &found {
                let path = path_to(&parsed, fault.span());
                let keys: Vec<_> = around.into_iter().chain(path.iter().map(String::as_str)).collect();
                let (layer, part) = match keys[..] {
                    ["layers", position, ref rest @ ..] => {
                        let id =
                            position.parse().ok().and_then(|at: usize| json["layers"][at]["id"].as_str());
                        // A layer without an id is called by its position.
                        (layers.get(id.unwrap_or(position)), rest.get(1).or(rest.first()).copied())
                    }
                    _ => (None, keys.first().copied()),
                };
                let own_span = self.span_in_source(fault, layer.copied());
                let span = own_span.unwrap_or_else(|| match layer {
                    Some(layer) => {
                        part.and_then(|it| layer.property(it)).map_or(layer.span, |it| it.expr.span())
                    }
                    None => places.at(&keys),
                });
                let is_own = own_span.is_some() || self.is_transcript;
                let may_mend = round < MAX_ROUNDS && (!is_own || notes.allows(NoteKind::Mend));
                let Some((mend, kind)) = plan(&keys, json, is_own).filter(|_| may_mend) else {
                    let placed = Diagnostic::warning(
                        span,
                        format!("{}, so a renderer will refuse the result", fault.message()),
                    );
                    let placed = fault.subject().into_iter().fold(placed, Diagnostic::about);
                    carried.push(fault.help().into_iter().fold(placed, Diagnostic::with_help));
                    continue;
                };
                let outcome = match &mend {
                    Mend::Remove(path) if path.len() == 2 && path[0] == "layers" => {
                        "the layer is left out".into()
                    }
                    Mend::Remove(path) => format!("`{}` is left out", path[path.len() - 1]),
                    Mend::Replace(_, value) => format!("it is now {value}"),
                };
                let whose = if is_own { String::new() } else { format!("in {}, ", target.name()) };
                notes.about(layer.map(|layer| &*layer.id), part);
                let kind = if is_own { NoteKind::Mend } else { kind };
                notes.add(kind, span, format!("{whose}{}, so {outcome}", fault.message()));
                mends.push(mend);
            }
            if mends.is_empty() {
                break;
            }
            apply(mends, json);
        }
        carried
    }
}

/// The errors that `dialect`'s validator finds in `text`.
pub(super) fn faults(dialect: &dyn Dialect, text: &Source, options: &ReadOptions) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    dialect.read_style(&Text::new(text), &ReadOptions { validate: true, ..options.clone() }, &mut found);
    found.retain(Diagnostic::is_error);
    found
}

/// The smallest change that removes a fault at `path`, and the kind of loss that it is.
fn plan(path: &[&str], style: &Json, is_own: bool) -> Option<(Mend, NoteKind)> {
    let first = |count: usize| Vec::from_iter(path[..count].iter().map(|&key| key.to_owned()));
    Some(match *path {
        ["layers", _, "paint" | "layout", _, ..] => (Mend::Remove(first(4)), NoteKind::Property),
        ["layers", position, key @ ("minzoom" | "maxzoom")]
            if let Some(zoom) = style["layers"][position.parse::<usize>().ok()?][key].as_f64() =>
        {
            (Mend::Replace(first(3), if zoom < 0.0 { 0 } else { MAX_ZOOM }.into()), NoteKind::Curve)
        }
        ["layers", _, "type"] => (Mend::Remove(first(2)), NoteKind::Layer),
        ["layers", _, "filter", ..] if !is_own => (Mend::Remove(first(2)), NoteKind::Layer),
        ["layers", _, "id" | "filter" | "source" | "source-layer", ..] => return None,
        ["layers", _, _, ..] => (Mend::Remove(first(3)), NoteKind::Property),
        ["sources", _, key, ..] if !OF_DATA.contains(&key) => (Mend::Remove(first(3)), NoteKind::Setting),
        [] | ["layers" | "sources" | "version", ..] => return None,
        ["glyphs" | "sprite", ..] if is_own => return None,
        [key, _, ..] if style[key].is_object() => (Mend::Remove(first(2)), NoteKind::Setting),
        [_, ..] => (Mend::Remove(first(1)), NoteKind::Setting),
    })
}

fn apply(mends: Vec<Mend>, style: &mut Json) {
    fn at<'j>(json: &'j mut Json, path: &[String]) -> Option<&'j mut Json> {
        path.iter().try_fold(json, |json, key| match json {
            Json::Array(items) => items.get_mut(key.parse::<usize>().ok()?),
            other => other.get_mut(key),
        })
    }
    for mend in mends {
        match mend {
            // A `paint` or `layout` goes with its last member.
            Mend::Remove(path)
                if path.len() == 4
                    && at(style, &path[..3])
                        .is_some_and(|it| it.as_object().is_some_and(|all| all.keys().eq(&path[3..]))) =>
            {
                at(style, &path[..2]).and_then(Json::as_object_mut).map(|layer| layer.shift_remove(&path[2]));
            }
            Mend::Replace(path, value) => _ = at(style, &path).map(|old| *old = value),
            Mend::Remove(path) => match at(style, &path[..path.len() - 1]) {
                Some(Json::Object(members)) => _ = members.shift_remove(&path[path.len() - 1]),
                // A layer is only marked here, so that the positions in the other paths stay right.
                _ => _ = at(style, &path).map(Json::take),
            },
        }
    }
    if let Some(layers) = style["layers"].as_array_mut() {
        layers.retain(|layer| !layer.is_null());
    }
}

/// The path of the smallest part of `json` that holds `span`, which may be a key's.
pub(super) fn path_to(mut json: &Parsed<'_>, span: Span) -> Path {
    let mut path = Path::new();
    loop {
        let next = match &json.kind {
            JsonKind::Array(items) => {
                let position = items.partition_point(|item| item.span.end() < span.end());
                items
                    .get(position)
                    .filter(|item| item.span.contains(span))
                    .map(|item| (position.to_string(), item))
            }
            JsonKind::Object(members) => {
                let position = members.partition_point(|member| member.value.span.end() < span.end());
                let member = members.get(position).filter(|it| it.key_span.to(it.value.span).contains(span));
                member.map(|member| (member.key.to_string(), &member.value))
            }
            _ => None,
        };
        let Some((key, part)) = next else { return path };
        path.push(key);
        json = part;
    }
}
