//! What reading a layer of version 2 adds: levels, defaults, plain values, and MapLibre's validator.

use isogloss_core::build::{has_outputs, map_outputs};
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Diagnostic, Source, Span, Type, Value};
use isogloss_grammar::utility::{Block, BlockKind, Item, Name};
use isogloss_toolkit::plain::{is_null_or_fails_on_it, simplified, with_repeats_named};
use isogloss_toolkit::{ReadOptions, faults_when_written};

use super::SheetReader;
use super::cascade::{Cascade, limit_zooms};
use super::stack::Given;
use super::utilities::Collector;
use crate::json_style::write::LAYER_KEYS;
use crate::maplibre::MAPLIBRE;
use crate::utility::Utility;
use crate::utility::read::expression::span_of;
use crate::utility::vocabulary::{Entry, Kind};

/// `value` with `default` in each arm and at each stop that has nothing.
fn with_default(value: &Expr, default: &Expr) -> Expr {
    match has_outputs(value) {
        true => map_outputs(value, |output| with_default(output, default)),
        false if is_null_or_fails_on_it(value) => default.clone(),
        false => value.clone(),
    }
}

/// A step to a curve that begins with the value before the step, as that curve.
fn without_idle_step(value: Expr) -> Expr {
    match (value.op(), value.args()) {
        (Op::Step(stops), [input, below, curve])
            if let (Op::Interpolate(own), [same, first, ..]) = (curve.op(), curve.args())
                && (input, below) == (same, first)
                && stops.iter().next() == own.stops.iter().next() =>
        {
            curve.clone()
        }
        _ => value,
    }
}

impl SheetReader<'_> {
    /// A layer whose lines are expanded. Those of a later level win over those of an earlier one.
    pub(in crate::utility::read) fn layer_of_levels(
        &mut self,
        kind: BlockKind,
        name: Name,
        levels: Vec<Vec<Item>>,
        span: Span,
    ) -> Layer {
        let numbers: Vec<_> = levels
            .iter()
            .enumerate()
            .flat_map(|(level, items)| std::iter::repeat_n(level, items.len()))
            .collect();
        let block = Block::new(kind, name, levels.into_iter().flatten().collect());
        let mut layer = self.layer(&block, &numbers, span);
        // The order in which presets happen to give the keys is nobody's choice.
        if numbers.first() != numbers.last() {
            let place = |key: &String| LAYER_KEYS.iter().position(|known| known == key).unwrap_or(2);
            let mut keys = Vec::from_iter(std::mem::take(&mut *layer.passthrough));
            keys.sort_by_key(|(key, _)| place(key));
            layer.passthrough.extend(keys);
        }
        layer
    }

    /// Finds the faults of the lines of a preset that no layer applies.
    pub(in crate::utility::read) fn check_lines(&mut self, items: &[Item]) {
        let mut collector = Collector::new(None);
        for item in items {
            match item {
                Item::Setting { key, value, .. } if key.text == "filter" => {
                    _ = self.expressions.whole(value, None)
                }
                Item::Setting { key, is_quoted, .. } if *is_quoted || super::KEYS.contains(&&*key.text) => {}
                _ => self.item(item, &mut collector),
            }
        }
    }

    /// Remembers where the settings of `block` stand, for what the validator says of them.
    pub(super) fn note_places(&mut self, block: &Block, (section, name): (&'static str, &str)) {
        self.places.insert((section, name.into(), "id".into()), span_of(block.name.span));
        for (key, value) in super::settings(block) {
            let key = if key.text == "sourceLayer" { "source-layer" } else { &key.text };
            self.places.insert((section, name.into(), key.into()), span_of(value.span));
        }
    }

    /// `expr` as a person would have written it.
    pub(super) fn plain(&self, expr: &Expr) -> Expr {
        with_repeats_named(&simplified(expr), |part| self.names.get(&part.span()).map(String::as_str))
    }

    /// The value of a property in version 2; `None` if it has its default everywhere, or became the layer's zooms.
    pub(super) fn cascaded(&mut self, entry: Entry, values: &[Given], layer: &mut Layer) -> Option<Expr> {
        let (span, mut warnings) = (values.last()?.value.span(), Vec::new());
        let is_blendable = |ty: &Type| {
            matches!(ty, Type::Number | Type::Color | Type::Padding | Type::NumberArray | Type::ColorArray)
        };
        let blends = match entry.kind {
            Kind::MapLibre(_, field) => field.spec.interpolated && is_blendable(&field.spec.ty),
            _ => values.iter().all(|given| is_blendable(given.value.ty())),
        };
        let min_zoom = if entry.property == "visibility" { -1.0 } else { layer.min_zoom.unwrap_or(0.0) };
        let value = Cascade { blends, min_zoom, warnings: &mut warnings }.resolve(values, span);
        warnings.into_iter().for_each(|warning| self.expressions.report(warning));
        if let Err(error) = value.validate() {
            return Some(self.expressions.fail(error));
        }
        let value = Some(simplified(&value)).filter(|value| !is_null_or_fails_on_it(value))?;
        if entry.property == "visibility" && value.reads().contains(Reads::ZOOM) {
            limit_zooms(layer, &value).unwrap_or_else(|error| self.expressions.report(error));
            return None;
        }
        let value = match self.default_of(entry, span) {
            Some(default) => without_idle_step(with_default(&value, &default)),
            None => value,
        };
        Some(with_repeats_named(&value, |part| self.names.get(&part.span()).map(String::as_str)))
    }

    fn default_of(&mut self, entry: Entry, span: Span) -> Option<Expr> {
        let Kind::MapLibre(_, field) = entry.kind else { return None };
        let default = match (&field.spec.default, &field.spec.ty) {
            (Value::Null, Type::Image) => "".into(),
            (Value::Null, _) if entry.property.ends_with("sort-key") => 0.into(),
            // A line is solid if it has no gaps.
            (Value::Null, _) if entry.property == "line-dasharray" => [1.0, 0.0].into_iter().collect(),
            _ if field.fallback.is_null() => return None,
            (default, _) => default.clone(),
        };
        Some(self.expressions.fit(Expr::literal(default, span), &field.spec.ty))
    }

    /// What MapLibre would refuse of `style`, each at its place in the sheet.
    pub(in crate::utility::read) fn validate(
        &self,
        style: &StyleModel,
        source: &Source,
        options: &ReadOptions,
    ) -> Vec<Diagnostic> {
        let find = |section: &'static str, name: &str, key: &str| {
            self.places.get(&(section, name.into(), key.into())).copied()
        };
        let place = |keys: &[&str], layer: Option<&Layer>| match (keys, layer) {
            ([_, _, "paint" | "layout", name, ..], Some(layer)) => {
                layer.property(name).map(|it| it.expr.span()).or(Some(layer.span))
            }
            ([_, _, key, ..], Some(layer)) => find("layers", &layer.id, key).or(Some(layer.span)),
            (_, Some(layer)) => find("layers", &layer.id, "id").or(Some(layer.span)),
            (["sources", name, rest @ ..], _) => {
                rest.first().and_then(|key| find("sources", name, key)).or(find("sources", name, "id"))
            }
            (keys, _) => find("map", "", keys.first().unwrap_or(&"id")),
        };
        let start = Span::new(source.span().start(), source.span().start());
        let faults = faults_when_written([&Utility, &&MAPLIBRE], style, source, options, |keys, layer| {
            place(keys, layer).unwrap_or(start)
        });
        faults.into_iter().map(in_sheet_terms).collect()
    }
}

/// A fault of the JSON, with advice that fits a sheet.
fn in_sheet_terms(fault: Diagnostic) -> Diagnostic {
    let is_opacity = fault.subject().is_some_and(|subject| subject.ends_with("opacity"));
    let message = fault.message().replace("`source-layer`", "`sourceLayer`");
    let help = match fault.help() {
        _ if message.contains("`sourceLayer`") => {
            Some("name the layer of the tiles, as in `sourceLayer: \"water\"`".into())
        }
        _ if is_opacity && !message.contains("depend") => {
            Some("in brackets an opacity goes from 0 to 1; `-opacity-50` is 50%".into())
        }
        _ if message.contains("cannot depend on the feature") => {
            Some("repeat the layer with `for`, with a filter for each value".into())
        }
        help => help.map(String::from),
    };
    help.into_iter().fold(fault.with_message(message), Diagnostic::with_help)
}
