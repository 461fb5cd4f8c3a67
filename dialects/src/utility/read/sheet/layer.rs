//! A `layer` or `background` block.

use std::sync::LazyLock;

use isogloss_core::analysis::find_read;
use isogloss_core::ir::{Expr, Reads};
use isogloss_core::style::{Layer, LayerSchema, Property, Reach, ZoomRule};
use isogloss_core::{Diagnostic, Severity, Span};
use isogloss_grammar::utility::{self as syntax, Block, BlockKind, ExprKind, Item, Name};
use serde_json::Value::Null;

use super::stack::{Resolved, Stack, as_in_first_version};
use super::utilities::Collector;
use super::{BACKGROUND_KIND, KEPT, LAYER_KIND, SheetReader};
use crate::json_style::read::{FEATURELESS, with_single_geometry_types};
use crate::json_style::{Section, font_stacks, image_names};
use crate::maplibre::SCHEMA;
use crate::utility::operators::coerce::{Mode, truthy};
use crate::utility::read::expression::{Version, span_of};
use crate::utility::vocabulary::Kind;

/// The settings of a layer that are not values for its features.
pub(crate) const KEYS: [&str; 10] = [
    "type",
    "source",
    "sourceLayer",
    "source-layer",
    "minzoom",
    "maxzoom",
    "filter",
    "metadata",
    "layout",
    "paint",
];

/// A layer without a `type` has no stated defaults. It may set MapLibre's properties beside its own.
static OWN_SCHEMA: LazyLock<LayerSchema> = LazyLock::new(|| {
    let mut schema = LayerSchema::default();
    schema.images = image_names;
    schema.fonts = |layer| {
        font_stacks(layer).into_iter().chain(layer.property("label-font").map(|it| it.expr.clone())).collect()
    };
    schema
});

impl SheetReader<'_> {
    /// `levels` has the level of each of the block's lines, if it is of version 2.
    pub(super) fn layer(&mut self, block: &Block, levels: &[usize], span: Span) -> Layer {
        let is_second = self.expressions.version == Version::Second;
        if is_second || self.validates {
            self.note_places(block, ("layers", &block.name.text));
        }
        let layer_type = self.layer_type(block);
        let own_kind = if block.kind == BlockKind::Background { BACKGROUND_KIND } else { LAYER_KIND };
        let mut layer = Layer::new(&block.name.text, layer_type.unwrap_or(own_kind), span);
        layer.schema = layer_type.map_or(Some(&*OWN_SCHEMA), |kind| SCHEMA.layer_schema(kind));
        if FEATURELESS.contains(&&*layer.kind) || layer.kind == BACKGROUND_KIND {
            layer.reach = Reach::Nothing;
        }
        if !syntax::is_name(&block.name.text) {
            self.expressions
                .extension(block.name.span, "a layer's name with more than letters, digits and `_`");
        }
        layer.passthrough.insert("id".into(), Null);
        let mode = if layer_type.is_some() || is_second { Mode::Strict } else { Mode::Lenient };
        let outer = std::mem::replace(&mut self.expressions.mode, mode);
        let mut collector = Collector::new(layer_type);
        // A named style is applied first, wherever it is named, so that the layer's own values win.
        let is_style =
            |item: &&Item| matches!(item, Item::Setting { key, is_quoted: false, .. } if key.text == "style");
        let items =
            block.items.iter().filter(is_style).chain(block.items.iter().filter(|item| !is_style(item)));
        for (position, item) in items.enumerate() {
            collector.stack.level = levels.get(position).copied().unwrap_or_default();
            match item {
                Item::Setting { key, is_quoted: true, value }
                    if !KEYS.contains(&&*key.text) || key.text == "sourceLayer" =>
                {
                    self.carried(&mut layer, key, value);
                }
                Item::Setting { key, value, .. } if KEYS.contains(&&*key.text) => {
                    self.layer_key(&mut layer, key, value)
                }
                _ => self.item(item, &mut collector),
            }
            for section in collector.stack.sections().filter(|_| layer_type.is_some()) {
                layer.passthrough.entry(section.key()).or_insert(Null);
            }
        }
        if !collector.stack.kept.is_empty() {
            layer.passthrough.insert(KEPT.into(), std::mem::take(&mut collector.stack.kept).into());
        }
        for resolved in self.resolved(collector.stack, &mut layer) {
            self.add_property(&mut layer, resolved, layer_type.is_some());
        }
        self.expressions.mode = outer;
        layer.filter_zoom = if layer_type.is_some() { ZoomRule::Whole } else { ZoomRule::Exact };
        layer
    }

    pub(super) fn resolved(&mut self, stack: Stack, layer: &mut Layer) -> Vec<Resolved> {
        stack.resolve(|entry, values| match self.expressions.version {
            Version::First => as_in_first_version(values),
            Version::Second => self.cascaded(entry, &values, layer),
        })
    }

    fn layer_type(&mut self, block: &Block) -> Option<&'static str> {
        let (key, node) = super::settings(block).find(|(key, _)| key.text == "type")?;
        self.expressions.extension(key.span, "a layer's `type`");
        let name = self.word(node)?;
        let known = SCHEMA.names("paint").find(|known| *known == name);
        if known.is_none() {
            let names: Vec<_> = SCHEMA.names("paint").collect();
            let error = Diagnostic::error(span_of(node.span), format!("there is no layer type `{name}`"));
            self.expressions.report(
                error.with_help(format!("the types are {}", names.join(", "))).suggesting(name, names),
            );
        }
        known
    }

    fn word<'n>(&mut self, node: &'n syntax::Expr) -> Option<&'n str> {
        match &node.kind {
            ExprKind::Name(word) | ExprKind::Text(word) | ExprKind::Color(word) => return Some(word),
            ExprKind::Invalid => {}
            _ => {
                self.expressions.report(Diagnostic::error(span_of(node.span), "expected a name or a string"))
            }
        }
        None
    }

    fn layer_key(&mut self, layer: &mut Layer, key: &Name, node: &syntax::Expr) {
        let name = if key.text == "sourceLayer" { "source-layer" } else { &key.text };
        if layer.passthrough.contains_key(name) && !matches!(name, "layout" | "paint") {
            let warning = Diagnostic::warning(
                span_of(key.span),
                format!("this replaces the layer's earlier `{}`", key.text),
            );
            self.expressions.report(warning.with_help("remove one of the two"));
        }
        let mut carried = Null;
        match name {
            "type" => {}
            "source" => {
                layer.source = self.word(node).map(|name| self.source_named(name, span_of(node.span)))
            }
            "source-layer" => match self.word(node) {
                Some(name) if layer.reach != Reach::Nothing => layer.reach = Reach::SourceLayer(name.into()),
                name => carried = name.into(),
            },
            "minzoom" => {
                layer.min_zoom = self.expressions.constant(node, "a number", |value| value.as_number())
            }
            "maxzoom" => {
                // To MapLibre a limit of 0 is no limit.
                layer.max_zoom = self.expressions.constant(node, "a number", |value| value.as_number());
                if layer.kind != LAYER_KIND && layer.max_zoom.take_if(|zoom| *zoom == 0.0).is_some() {
                    carried = 0.into();
                }
            }
            "filter" => {
                let filter = truthy(self.expressions.whole(node, None));
                layer.filter = match self.expressions.version {
                    Version::First => Some(filter),
                    Version::Second => {
                        Some(self.plain(&filter)).filter(|it| it.as_literal() != Some(&true.into()))
                    }
                }
                .map(with_single_geometry_types);
            }
            _ => return self.carried(layer, key, node),
        }
        layer.passthrough.insert(name.into(), carried);
    }

    /// A key that is not interpreted.
    fn carried(&mut self, layer: &mut Layer, key: &Name, node: &syntax::Expr) {
        self.expressions.extension(key.span, format!("a layer's `{}`", key.text));
        if key.text == "id" || key.text == KEPT {
            return self
                .expressions
                .report(Diagnostic::error(span_of(key.span), format!("a layer cannot set `{}`", key.text)));
        }
        let value = self.data(node);
        let is_empty_section =
            matches!(&*key.text, "layout" | "paint") && value.as_object().is_some_and(|keys| keys.is_empty());
        layer.passthrough.insert(key.text.clone(), if is_empty_section { Null } else { value });
    }

    fn source_named(&mut self, name: &str, span: Span) -> String {
        // Layers that were copied out of a sheet come without any source.
        if self.validates
            && self.has_sources
            && !self.has_imports
            && !self.blocks.contains_key(&("source", name))
        {
            let warning = self.undeclared(BlockKind::Source, name, span).with_severity(Severity::Warning);
            self.expressions.report(warning);
        }
        name.to_owned()
    }

    fn add_property(&mut self, layer: &mut Layer, Resolved { entry, expr, unit }: Resolved, is_typed: bool) {
        if entry.property == "visibility" {
            if let Some(span) = find_read(&expr, Reads::FEATURE) {
                let error = Diagnostic::error(span, "a layer's visibility cannot depend on the feature");
                self.expressions.report(error.with_help("use `filter:`"));
            }
            layer.visibility = Some(expr);
            return;
        }
        let unit = (!unit.is_empty())
            .then(|| Property::new(format!("{}-unit", entry.property), Expr::literal(unit, expr.span())));
        let mut property = Property::new(entry.property, with_single_geometry_types(expr));
        if let Kind::MapLibre(section, field) = entry.kind {
            (property.default, property.allowed) = (field.fallback.clone(), field.spec.words.clone());
            property.zoom =
                if is_typed && section == Section::Layout { ZoomRule::Whole } else { ZoomRule::Exact };
        }
        layer.properties.extend([property].into_iter().chain(unit));
    }
}
