//! The features that a rule takes from each tile layer.

use std::ops::Range;

use indexmap::IndexSet;
use isogloss_core::Value;
use isogloss_core::build::unnamed;
use isogloss_core::ir::{Expr, Label, Op, Reads};
use isogloss_core::style::{Layer, Reach};
use isogloss_toolkit::{NoteKind, Notes};

use super::logic::Reasoner;

/// The zooms that a style's layer can be limited to.
const ZOOMS: Range<f64> = 0.0..24.0;

#[derive(Clone)]
pub(super) struct Selection {
    /// `None` for GeoJSON.
    pub(super) tile_layer: Option<String>,
    pub(super) zooms: Range<f64>,
    /// Tests that a feature must all pass.
    pub(super) terms: Vec<Expr>,
}

impl Selection {
    /// The same features, without the tests that a later one makes needless.
    pub(super) fn simplified(mut self, reasoner: &mut Reasoner) -> Selection {
        for position in (0..self.terms.len()).rev() {
            if reasoner.decide(&self.terms[position + 1..], &self.terms[position]) == Some(true) {
                self.terms.remove(position);
            }
        }
        self
    }

    /// Those of its features that also pass `demands`; `None` if there are none.
    pub(super) fn narrowed(&self, demands: &[Expr], reasoner: &mut Reasoner) -> Option<Selection> {
        let mut narrowed = self.clone();
        for demand in demands {
            match reasoner.decide(&narrowed.terms, demand) {
                Some(passes) => passes.then_some(())?,
                None => narrowed.terms.push(demand.clone()),
            }
        }
        Some(narrowed)
    }

    pub(super) fn zoom_limits(&self) -> (Option<f64>, Option<f64>) {
        let Range { start, end } = self.zooms;
        ((start > ZOOMS.start).then_some(start.min(ZOOMS.end)), (end <= ZOOMS.end).then_some(end))
    }
}

/// Every tile layer that the rules name.
pub(super) fn tile_layers(rules: &[Layer]) -> Vec<String> {
    let mut names = IndexSet::new();
    for rule in rules {
        if let Reach::SourceLayer(name) = &rule.reach {
            names.insert(name.clone());
        }
        each_layer_test(rule, &mut |test| {
            let written = test.args().iter().filter_map(|arg| unnamed(arg).as_literal());
            let values: Vec<_> = match test.op() {
                Op::Match(labels) => labels.iter().map(|(label, _)| Label::to_value(label)).collect(),
                _ => written
                    .flat_map(|it| it.as_array().unwrap_or(std::slice::from_ref(it)))
                    .cloned()
                    .collect(),
            };
            names.extend(
                values.iter().filter_map(Value::as_str).filter(|name| !name.is_empty()).map(String::from),
            );
        });
    }
    names.into_iter().collect()
}

fn each_layer_test(rule: &Layer, visit: &mut dyn FnMut(&Expr)) {
    if let Some(filter) = rule.filter.as_ref().filter(|filter| filter.reads().contains(Reads::SOURCE_LAYER)) {
        filter.walk(&mut |node| {
            if node.args().iter().any(|arg| *unnamed(arg).op() == Op::SourceLayer) {
                visit(node);
            }
        });
    }
}

/// What `rule` takes from each of the set's `tile_layers`, or from GeoJSON if it has none.
pub(super) fn of_rule(
    rule: &Layer,
    tile_layers: &[String],
    reasoner: &mut Reasoner,
    notes: &mut Notes,
) -> Vec<Selection> {
    let mut select = |name: Option<&str>| {
        let filter = rule.filter.clone().unwrap_or_else(|| Expr::literal(true, rule.span));
        let filter = reasoner.afford(&filter).then(|| in_tile_layer(&filter, name).fold())?;
        let terms = match (filter.constant(), filter.op()) {
            (Some(verdict), _) => (verdict == Ok(Value::Bool(true))).then(Vec::new)?,
            (None, Op::All) => filter.args().to_vec(),
            (None, _) => vec![filter],
        };
        let zooms =
            rule.min_zoom.unwrap_or(ZOOMS.start).max(ZOOMS.start)..rule.max_zoom.unwrap_or(f64::INFINITY);
        let is_possible =
            !zooms.is_empty() && !terms.iter().any(|term| term.as_literal() == Some(&false.into()));
        is_possible.then(|| reasoner.keep())?;
        Some(Selection { tile_layer: name.map(String::from), zooms, terms }.simplified(reasoner))
    };
    let selections: Vec<_> = match &rule.reach {
        Reach::SourceLayer(name) => return select(Some(name)).into_iter().collect(),
        _ if tile_layers.is_empty() => return select(None).into_iter().collect(),
        _ => tile_layers.iter().filter_map(|name| select(Some(name))).collect(),
    };
    let mut open_test = select(Some("\0")).map(|_| rule.filter.as_ref().map_or(rule.span, Expr::span));
    each_layer_test(rule, &mut |test| {
        let is_closed = match test.op() {
            Op::Contains(_) => test.args()[1].ty().as_array().is_some(),
            op => matches!(op, Op::Equal | Op::Match(_)),
        };
        open_test = open_test.or((!is_closed).then_some(test.span()));
    });
    if let Some(span) = open_test.filter(|_| !rule.is_silent) {
        let names: Vec<_> = selections.iter().filter_map(|it| it.tile_layer.as_deref()).take(20).collect();
        let message = format!(
            "a layer reads one source layer; of all that this may match, it is written for `{}`",
            names.join("`, `")
        );
        notes.add(NoteKind::Geometry, span, message);
    }
    selections
}

/// `expr` for the features of one tile layer.
pub(super) fn in_tile_layer(expr: &Expr, name: Option<&str>) -> Expr {
    if !expr.reads().contains(Reads::SOURCE_LAYER) {
        return expr.clone();
    }
    let name = name.map_or(Value::Null, Value::from);
    expr.rewrite(&mut |node| if *node.op() == Op::SourceLayer { node.sibling(name.borrowed()) } else { node })
        .fold()
}
