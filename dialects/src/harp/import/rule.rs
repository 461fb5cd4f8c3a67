//! A rule's attributes. Each is marked when a layer uses it, and the unused ones are reported.

use std::cmp::Ordering;

use isogloss_core::build::equal;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{Layer, Property, StyleModel};
use isogloss_core::{Context, Type, Value};
use isogloss_toolkit::document::idle::{are_alike, report_idle};
use isogloss_toolkit::{NoteKind, Notes};
use rustc_hash::FxHashSet;

use crate::harp::read::theme::assets::{HIDING, shown_where};
use crate::harp::read::theme::attributes;
use crate::maplibre::SCHEMA;

/// Attributes that tune harp.gl's renderer, and change nothing that a flat map shows.
const WITHOUT_EFFECT: &str = "id kind debug clipping transparent transient depthTest polygonOffset polygonOffsetFactor \
    polygonOffsetUnits enableDepthPrePass enablePicking renderTextDuringMovements showOnMap side style";

/// Where a layer stands: labels over everything else, and then by a number.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub(super) is_label: bool,
    pub(super) rank: f64,
    /// Among equal ranks, a casing lies under the line that it belongs to.
    pub(super) is_casing: bool,
}

impl Order {
    pub(super) fn compare(self, other: Order) -> Ordering {
        (self.is_label.cmp(&other.is_label))
            .then(self.rank.total_cmp(&other.rank))
            .then(other.is_casing.cmp(&self.is_casing))
    }
}

/// How a layer draws, without its filter.
#[derive(Clone)]
pub(super) struct Drawing {
    pub(super) kind: &'static str,
    /// Ends the layer's id, unless it is the rule's first layer.
    pub(super) suffix: &'static str,
    pub(super) order: Order,
    /// Tests that a feature must pass to be drawn in this way.
    pub(super) demands: Vec<Expr>,
    pub(super) properties: Vec<Property>,
}

impl Drawing {
    pub(super) fn new(kind: &'static str, suffix: &'static str, order: Order) -> Drawing {
        Drawing { kind, suffix, order, demands: Vec::new(), properties: Vec::new() }
    }

    /// Sets a property, if there is a value for it. A number is kept in the range that a validator allows.
    pub(super) fn set(&mut self, name: &'static str, value: impl Into<Option<Expr>>) {
        if let Some(value) = value.into() {
            let value = match (value.as_number(), SCHEMA.property(self.kind, name)) {
                (Some(number), Some((_, field))) => {
                    value.sibling(number.clamp(*field.range.start(), *field.range.end()))
                }
                _ => value,
            };
            self.properties.retain(|property| property.name != name);
            self.properties.push(Property::new(name, value));
        }
    }
}

impl PartialEq for Drawing {
    fn eq(&self, other: &Drawing) -> bool {
        (self.kind, &self.demands) == (other.kind, &other.demands)
            && self.order.compare(other.order).is_eq()
            && are_alike(&self.properties, &other.properties)
    }
}

pub(super) struct Rule<'r, 'n> {
    pub(super) model: &'r Layer,
    pub(super) theme: &'r StyleModel,
    pub(super) notes: &'n mut Notes,
    /// Whether it takes what it does not set from the default text style.
    pub(super) is_label: bool,
    /// The attributes of that style that it has asked for.
    pub(super) inherited: Vec<&'r str>,
    /// Its `renderOrder` if it has none: the number of such rules before it.
    default_order: f64,
    taken: FxHashSet<&'r str>,
}

impl<'r, 'n> Rule<'r, 'n> {
    pub(super) fn new(
        model: &'r Layer,
        theme: &'r StyleModel,
        default_order: f64,
        notes: &'n mut Notes,
    ) -> Self {
        let (is_label, inherited, taken) = Default::default();
        Rule { model, theme, notes, is_label, inherited, default_order, taken }
    }

    /// How it draws. `may_have_lines` is false for a tile layer that the theme treats as points throughout.
    pub(super) fn drawings(&mut self, may_have_lines: bool) -> Vec<Drawing> {
        let Some(drawings) = self.unreported(may_have_lines) else { return Vec::new() };
        let (taken, others): (Vec<_>, Vec<_>) =
            self.model.properties.iter().partition(|it| self.taken.contains(&*it.name));
        for Property { name, expr, .. } in others {
            let (kind, reason) = match attributes::is_among(WITHOUT_EFFECT, name) {
                true => (NoteKind::Remark, "since it only tunes harp.gl's renderer"),
                false => (NoteKind::Property, "for want of a counterpart"),
            };
            self.notes.add(kind, expr.span(), format!("left out, {reason}: `{name}`"));
        }
        let expressions: Vec<_> = drawings
            .iter()
            .flat_map(|it| it.properties.iter().map(|it| &it.expr).chain(&it.demands))
            .collect();
        let (theme, order) = (self.theme, self.default_order);
        let remake = |rule: &Layer, notes: &mut Notes| {
            Rule::new(rule, theme, order, notes).unreported(may_have_lines).unwrap_or_default()
        };
        report_idle((self.model, taken), (&drawings, &expressions), remake, self.notes);
        drawings
    }

    /// `None` if the technique draws nothing, or nothing that a layer can.
    fn unreported(&mut self, may_have_lines: bool) -> Option<Vec<Drawing>> {
        let mut drawings = match self.model.kind.as_str() {
            "none" => return None,
            "fill" | "standard" => vec![self.fill()],
            "extruded-polygon" => vec![self.extrusion()],
            "solid-line" | "dashed-line" => self.wide_line(),
            "extruded-line" => vec![self.ribbon()],
            "line" => vec![self.hairline()],
            "circles" | "squares" => vec![self.dots()],
            "text" => self.text(may_have_lines),
            "labeled-icon" | "line-marker" => self.marker(may_have_lines),
            other => {
                let reason = match other {
                    "segments" => "harp.gl's decoder builds no line for this technique",
                    _ => "no layer draws as this technique does",
                };
                self.notes.add(
                    NoteKind::Layer,
                    self.model.span,
                    format!("left out, since {reason}: `{other}`"),
                );
                return None;
            }
        };
        let demands = self.demands();
        drawings.iter_mut().for_each(|drawing| drawing.demands.extend(demands.iter().cloned()));
        Some(drawings)
    }

    /// The tests that come from the attributes that can hide a feature.
    fn demands(&mut self) -> Vec<Expr> {
        self.taken.extend(HIDING);
        let mut tests = shown_where(self.model);
        for test in tests.extract_if(.., |test| test.reads().contains(Reads::FEATURE_STATE)) {
            self.notes.add(
                NoteKind::Property,
                test.span(),
                "a filter cannot read a feature's state, so this is left out",
            );
        }
        tests
    }

    pub(super) fn constant<'v>(&self, value: impl Into<Value<'v>>) -> Expr {
        Expr::literal(value, self.model.span)
    }

    /// The test that a feature has this kind of geometry.
    pub(super) fn geometry(&self, kind: &str) -> Expr {
        equal(Expr::new(Op::SingleGeometryType, [], self.model.span), kind)
    }

    /// An attribute's value, with its constant parts worked out.
    pub(super) fn take(&mut self, name: &str) -> Option<Expr> {
        let default = self.theme.root_values.iter().find(|it| self.is_label && it.name == name);
        self.inherited.extend(default.map(|it| &*it.name));
        let Some(own) = self.model.property(name) else { return default.map(|it| it.expr.clone()) };
        self.taken.insert(&own.name);
        Some(own.expr.fold())
    }

    /// `value` as a `ty`, unless it can never be one.
    pub(super) fn typed(&mut self, value: Expr, ty: Type) -> Option<Expr> {
        let value = value.asserted(ty.clone());
        if value.constant().is_some_and(|outcome| outcome.is_err()) {
            self.notes.add(NoteKind::Property, value.span(), format!("this is no {ty}, and is left out"));
            return None;
        }
        Some(value)
    }

    pub(super) fn number(&mut self, name: &str) -> Option<Expr> {
        self.take(name).and_then(|value| self.typed(value, Type::Number))
    }

    pub(super) fn color(&mut self, name: &str) -> Option<Expr> {
        self.take(name).and_then(|value| self.typed(attributes::color(&value), Type::Color))
    }

    /// An attribute that can be carried over only if it is the same everywhere.
    pub(super) fn fixed<T>(&mut self, name: &str, read: impl Fn(&Value<'_>) -> Option<T>) -> Option<T> {
        let value = self.take(name)?;
        let fixed = value.as_literal().and_then(read);
        if fixed.is_none() {
            self.notes.add(
                NoteKind::Property,
                value.span(),
                format!("left out, since a style cannot say this value of it: `{name}`"),
            );
        }
        fixed
    }

    pub(super) fn flag(&mut self, name: &str) -> Option<bool> {
        self.fixed(name, |value| value.as_bool())
    }

    pub(super) fn word(&mut self, name: &str) -> Option<String> {
        self.fixed(name, |value| value.as_str().map(String::from))
    }

    /// What `choices` pairs with the attribute's word.
    pub(super) fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        self.fixed(name, |value| Some(choices.iter().find(|(word, _)| value.as_str() == Some(word))?.1))
    }

    /// An attribute that orders layers. A style has one order, so if the attribute varies, one of its values stands in.
    pub(super) fn rank(&mut self, name: &str) -> Option<f64> {
        let value = self.number(name)?;
        let mut rank = value.specialize(&Context::at_zoom(12.0)).as_number();
        value.walk(&mut |node| rank = rank.or(node.as_number()));
        if value.as_literal().is_none() {
            let message =
                format!("layers have one order, so one value stands for all of this attribute: `{name}`");
            self.notes.add(NoteKind::Order, value.span(), message);
        }
        rank
    }

    /// The rank of the attribute `category` among the theme's `priorities`, or else the value of the attribute `order`.
    pub(super) fn render_order(&mut self, category: &str, order: &str) -> Option<f64> {
        let (category, own) = (self.word(category), self.rank(order));
        let is_ours = |entry: &serde_json::Value| {
            entry["group"].as_str() == self.model.source.as_deref()
                && entry["category"].as_str() == category.as_deref()
        };
        let listed = category
            .as_ref()
            .and_then(|_| self.theme.passthrough.get("priorities")?.as_array()?.iter().position(is_ours));
        listed.map(|position| (position + 1) as f64 * 10.0).or(own)
    }

    pub(super) fn order(&mut self) -> Order {
        let rank = self.render_order("category", "renderOrder").unwrap_or(self.default_order);
        Order { is_label: false, rank, is_casing: false }
    }
}
