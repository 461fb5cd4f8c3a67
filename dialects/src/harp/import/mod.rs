//! A theme as a version 8 style.
//!
//! Each rule is split in two: [`selection`] finds the features that it takes from each tile layer, and [`shapes`] and
//! [`labels`] find how its technique draws them. Every pair of the two is a layer, less what earlier `final` rules
//! have taken ([`exclusion`]).

mod exclusion;
mod labels;
mod lengths;
mod logic;
mod root;
mod rule;
mod selection;
mod shapes;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;
use isogloss_core::Source;
use isogloss_core::ir::Expr;
use isogloss_core::limits::MAX_WRITTEN_OPERATIONS;
use isogloss_core::style::{Layer, Property, Reach, StyleModel, ZoomRule};
use isogloss_toolkit::document::assets::ask_for_asset;
use isogloss_toolkit::document::filters::{limit_zoom, set_filter};
use isogloss_toolkit::document::ids::number_repeated_ids;
use isogloss_toolkit::{NoteKind, Notes};
use rustc_hash::{FxHashMap, FxHashSet};

use self::logic::Reasoner;
use self::rule::{Drawing, Order, Rule};
use self::selection::Selection;

pub(super) fn to_common_style(theme: &StyleModel, source: &Source, notes: &mut Notes) -> StyleModel {
    let mut importer = Importer {
        theme,
        notes,
        inherited: FxHashSet::default(),
        layers: Vec::new(),
        reasoner: Reasoner::new(),
        size: 0,
    };
    let mut is_tiled = IndexMap::new();
    for rules in theme.layers.chunk_by(|a, b| a.source == b.source) {
        let names = selection::tile_layers(rules);
        is_tiled.insert(rules[0].source.clone().unwrap_or_default(), !names.is_empty());
        importer.style_set(rules, &names);
    }
    let Importer { mut layers, notes, inherited, .. } = importer;
    let has_labels = layers.iter().any(|(order, _)| order.is_label);
    notes.about(None, None);
    for Property { name, expr, .. } in theme.root_values.iter().filter(|it| !inherited.contains(&*it.name)) {
        match has_labels {
            true => notes.add(
                NoteKind::Property,
                expr.span(),
                format!("left out, for want of a counterpart: `{name}`"),
            ),
            false => notes.remark(expr.span(), format!("left out, since it changes nothing here: `{name}`")),
        }
    }
    layers.sort_by(|(a, _), (b, _)| a.compare(*b));
    is_tiled.retain(|set, _| layers.iter().any(|(_, layer)| layer.source.as_ref() == Some(set)));

    let mut style = StyleModel::default();
    style.layers.push(root::background(&theme.passthrough, source, notes));
    style.layers.extend(layers.into_iter().map(|(_, layer)| layer));
    number_repeated_ids(&mut style.layers, |_| {});
    style.passthrough = root::keys(&theme.passthrough, &is_tiled, source, notes);
    if let Some(icon) = style.layers.iter().find_map(|layer| layer.property("icon-image")) {
        ask_for_asset("sprite", "a theme's images are no sprite", icon.expr.span(), notes);
    }
    style
}

struct Importer<'e> {
    theme: &'e StyleModel,
    notes: &'e mut Notes,
    /// The attributes of the default text style that labels have asked for.
    inherited: FxHashSet<&'e str>,
    layers: Vec<(Order, Layer)>,
    reasoner: Reasoner,
    /// The size of all filters so far. It is limited, since exclusions grow with the square of the number of rules.
    size: usize,
}

impl<'e> Importer<'e> {
    fn style_set(&mut self, rules: &'e [Layer], tile_layers: &[String]) {
        let (mut finals, mut unordered) = (FxHashMap::<_, Vec<Selection>>::default(), 0.0);
        let shaped = shapes::tile_layers_with_shapes(rules);
        for model in rules.iter().filter(|rule| rule.reach != Reach::Nothing) {
            let name = name_of(model);
            self.notes.about(Some(&name), None);
            if self.reasoner.is_exhausted() || self.size > MAX_WRITTEN_OPERATIONS {
                let message =
                    "the theme is too large to convert; this rule and the rest of its set are left out";
                return self.notes.add(NoteKind::Layer, model.span, message);
            }
            let selections = selection::of_rule(model, tile_layers, &mut self.reasoner, self.notes);
            let mut rule = Rule::new(model, self.theme, unordered, self.notes);
            unordered += f64::from(model.property("renderOrder").is_none());
            let has_shapes =
                |selection: &Selection| selection.tile_layer.as_ref().is_none_or(|l| shaped.contains(l));
            let drawings = rule.drawings(selections.iter().any(has_shapes));
            self.inherited.extend(rule.inherited);
            for selection in &selections {
                let id = match &selection.tile_layer {
                    Some(tile_layer) if selections.len() > 1 => format!("{name}-{tile_layer}"),
                    _ => name.clone(),
                };
                let finals = finals.get(&selection.tile_layer).map_or(&[][..], Vec::as_slice);
                self.add_layers(model, &id, selection, &drawings, finals);
            }
            for selection in selections.into_iter().filter(|_| model.is_final) {
                finals.entry(selection.tile_layer.clone()).or_default().push(selection);
            }
        }
    }

    fn add_layers(
        &mut self,
        rule: &Layer,
        id: &str,
        selection: &Selection,
        drawings: &[Drawing],
        finals: &[Selection],
    ) {
        let first = self.layers.len();
        for drawing in drawings {
            let narrowed = selection.narrowed(&drawing.demands, &mut self.reasoner);
            let Some(left) =
                narrowed.and_then(|it| exclusion::without(it, finals, &mut self.reasoner, self.notes))
            else {
                continue;
            };
            let suffix = if self.layers.len() > first { drawing.suffix } else { "" };
            let mut layer = Layer::new(format!("{id}{suffix}"), drawing.kind, rule.span);
            layer.source.clone_from(&rule.source);
            layer.reach = left.tile_layer.clone().map_or(Reach::Unnamed, Reach::SourceLayer);
            (layer.min_zoom, layer.max_zoom) = left.zoom_limits();
            // The engine too selects features once a tile, at a whole zoom.
            layer.filter_zoom = ZoomRule::Whole;
            // An attribute's limit, unlike the rule's, is held to the camera's own zoom.
            let mut terms = left.terms;
            terms.retain(|it| {
                !drawing.demands.contains(it) || !limit_zoom(&mut layer, it, ZoomRule::Exact, self.notes)
            });
            set_filter(&mut layer, terms, self.notes);
            layer.properties.clone_from(&drawing.properties);
            for property in &mut layer.properties {
                property.expr = selection::in_tile_layer(&property.expr, left.tile_layer.as_deref());
            }
            self.size += layer.filter.as_ref().map_or(1, Expr::size);
            self.layers.push((drawing.order, layer));
        }
        if self.layers.len() == first && !drawings.is_empty() {
            let message = "this rule never draws, so it has no layer: earlier `final` rules take its features, \
                or its technique does not fit their geometry";
            self.notes.remark(rule.span, message);
        }
    }
}

/// The rule's own id, or else a name made from its description, or from what it draws and how.
fn name_of(rule: &Layer) -> String {
    let text = |key: &str| rule.passthrough.get(key)?.as_str();
    if let Some(id) = text("id") {
        return id.to_owned();
    }
    let words = text("description").unwrap_or_default().split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).take(6).collect();
    match &rule.reach {
        _ if !words.is_empty() => words.join("-").to_lowercase(),
        Reach::SourceLayer(name) => format!("{name}-{}", rule.kind),
        _ => rule.kind.clone(),
    }
}
