//! A rule: which features it selects, and at which zooms.

use indexmap::IndexMap;
use isogloss_core::build::unnamed;
use isogloss_core::ir::{Expr, Op, Reads, Relation};
use isogloss_core::json::{Json, Member};
use isogloss_core::style::{Layer, Property, Reach};
use isogloss_core::{Diagnostic, Type};
use isogloss_toolkit::messages::{expected, missing, subject, unknown_word};

use super::attributes::TECHNIQUES;
use crate::harp::read::HarpReader;

impl HarpReader<'_> {
    pub(super) fn rule(&mut self, json: &Json<'_>, id: &str, set: &str) -> Layer {
        let mut layer = Layer::new(id, "", json.span);
        layer.source = Some(set.to_owned());
        layer.reach = Reach::Everything;
        layer.schema = Some(&super::assets::SCHEMA);
        let (mut terms, mut attributes) = (Vec::new(), IndexMap::new());
        for member @ Member { key, value, .. } in json.as_object().unwrap_or_default() {
            let has_condition = || json.get("when").is_some();
            match &**key {
                "when" => terms.extend(self.when(value)),
                "technique" => layer.kind = self.technique(value),
                "layer" => {
                    layer.reach = self.word(value).map_or(Reach::Nothing, |l| Reach::SourceLayer(l.into()))
                }
                "final" => layer.is_final = self.flag(value),
                "minZoomLevel" => {
                    layer.min_zoom = self.zoom_limit(value, Relation::Less, has_condition(), &mut terms)
                }
                "maxZoomLevel" => {
                    layer.max_zoom =
                        self.zoom_limit(value, Relation::GreaterOrEqual, has_condition(), &mut terms);
                }
                "extends" => self.report(
                    Diagnostic::warning(
                        value.span,
                        "no theme that this one extends has this rule in this style set",
                    )
                    .with_help("the rule stands alone, and inherits nothing"),
                ),
                "id" | "description" | "styleSet" | "attr" => {}
                _ if key.starts_with('_') => continue,
                _ => {
                    attributes.insert(key, member);
                    continue;
                }
            }
            self.expressions.ledger.mark(member);
        }
        layer.passthrough.extend(
            ["id", "description"].iter().filter_map(|&key| Some((key.into(), json.get(key)?.to_serde()))),
        );
        if let Some(attr) = json.get("attr") {
            let members = attr.as_object().or_else(|| self.fail(expected("an object", attr)));
            attributes.extend(members.unwrap_or_default().iter().map(|member| (&member.key, member)));
        }
        select(&mut layer, &terms);
        layer.is_silent = layer.kind == "none";
        if json.get("technique").is_none() {
            self.doubt(missing("technique", json));
            layer.reach = Reach::Nothing;
        }
        for member in attributes.into_values().filter(|_| !layer.is_silent) {
            // The import accounts for each attribute of a rule that can draw.
            if layer.reach != Reach::Nothing {
                self.expressions.ledger.mark(member);
            }
            let expr = self.about(
                || format!("{}, {}", subject("rule", id), member.key),
                |reader| reader.attribute(member),
            );
            layer.properties.extend(expr.map(|expr| Property::new(member.key.to_string(), expr)));
        }
        layer
    }

    fn when(&mut self, json: &Json<'_>) -> Option<Expr> {
        if json.as_str().is_none() && json.as_array().is_none() && json.as_bool() != Some(true) {
            return self.fail(expected("an expression or a text condition", json));
        }
        self.filter(json)
    }

    fn word<'j>(&mut self, json: &'j Json<'_>) -> Option<&'j str> {
        json.as_str().or_else(|| self.fail(expected("a string", json)))
    }

    fn flag(&mut self, json: &Json<'_>) -> bool {
        json.as_bool().unwrap_or_else(|| {
            self.doubt(expected("a boolean", json));
            false
        })
    }

    fn technique(&mut self, json: &Json<'_>) -> String {
        let name = self.word(json);
        if name.is_some_and(|name| !TECHNIQUES.split(' ').any(|known| known == name)) {
            self.doubt(unknown_word(json, TECHNIQUES.split(' ')));
        }
        name.unwrap_or_default().to_owned()
    }

    /// Reads `minZoomLevel` or `maxZoomLevel`, and returns it if it is constant. One that depends on the feature is
    /// added to `terms` instead, as a test that fails where the zoom is `beyond` it.
    fn zoom_limit(
        &mut self,
        json: &Json<'_>,
        beyond: Relation,
        has_condition: bool,
        terms: &mut Vec<Expr>,
    ) -> Option<f64> {
        if json.head().is_none() {
            if json.as_number().is_none() && !json.is_null() {
                self.doubt(expected("a number", json));
            }
            return json.as_number();
        }
        let limit = self.value(json)?;
        if !has_condition || limit.reads().intersects(Reads::ZOOM | Reads::FEATURE_STATE) {
            let help =
                "an expression counts here only in a rule with a `when`, and if it reads no zoom or state";
            self.report(Diagnostic::warning(json.span, "harp.gl ignores this limit").with_help(help));
            return None;
        }
        if let Some(constant) = limit.constant() {
            return constant.ok()?.as_number().filter(|zoom| !zoom.is_nan());
        }
        let limit = if limit.can_fail() { limit.then(Op::Attempt) } else { limit };
        let is_beyond = Expr::new(Op::Zoom, [], json.span)
            .then_with(Op::Compare(beyond), [limit.clone().asserted(Type::Number)]);
        terms.push(limit.then(Op::Is(Type::Number)).then_with(Op::All, [is_beyond]).then(Op::Not));
        None
    }
}

/// Gives the layer a filter that demands all of `conditions`. A test for one tile layer becomes its reach instead.
fn select(layer: &mut Layer, conditions: &[Expr]) {
    let (mut pending, mut terms): (Vec<_>, Vec<_>) = (conditions.iter().rev().collect(), Vec::new());
    while let Some(term) = pending.pop().map(unnamed) {
        match (term.op(), named_layer(term)) {
            (Op::All, _) => pending.extend(term.args().iter().rev()),
            (_, Some(name)) if layer.reach.includes(Some(name)) => {
                layer.reach = Reach::SourceLayer(name.into())
            }
            _ => terms.push(term.clone()),
        }
    }
    layer.filter = match terms.len() {
        0 | 1 => terms.pop(),
        _ => Some(Expr::new(Op::All, terms, conditions[0].span())),
    };
}

fn named_layer(term: &Expr) -> Option<&str> {
    match (term.op(), term.args()) {
        (Op::Equal, [layer, name]) | (Op::Equal, [name, layer]) if *layer.op() == Op::SourceLayer => {
            unnamed(name).as_str()
        }
        _ => None,
    }
}
