//! The values of a sheet's layer. Each is marked when a property uses it, and the unused ones are reported.

use isogloss_core::ir::Expr;
use isogloss_core::style::{Layer, Property};
use isogloss_core::{Color, Value};
use isogloss_toolkit::ground::{ground_length, product};
use isogloss_toolkit::{NoteKind, Notes};
use rustc_hash::FxHashSet;

use super::values::{metres_in, or};

pub(super) struct Rule<'r> {
    pub(super) layer: &'r Layer,
    pub(super) notes: &'r mut Notes,
    taken: FxHashSet<&'r str>,
}

impl<'r> Rule<'r> {
    pub(super) fn new(layer: &'r Layer, notes: &'r mut Notes) -> Rule<'r> {
        Rule { layer, notes, taken: FxHashSet::default() }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.layer.property(name).is_some()
    }

    pub(super) fn constant<'v>(&self, value: impl Into<Value<'v>>) -> Expr {
        Expr::literal(value, self.layer.span)
    }

    pub(super) fn take(&mut self, name: &str) -> Option<Expr> {
        let property = self.layer.property(name)?;
        self.taken.insert(&property.name);
        Some(property.expr.fold())
    }

    /// A value, with `fallback` for the features that it gives none.
    pub(super) fn take_or<'v>(&mut self, name: &str, fallback: impl Into<Value<'v>>) -> Option<Expr> {
        Some(or(&self.take(name)?, &fallback.into()))
    }

    pub(super) fn color(&mut self, name: &str) -> Option<Expr> {
        self.take_or(name, Color::TRANSPARENT)
    }

    /// The opacity of one part, times that of the whole layer.
    pub(super) fn opacity(&mut self, part: &str) -> Option<Expr> {
        product(self.take_or("opacity", 1), self.take_or(part, 1))
    }

    /// How many metres the unit of a length has, unless that is the pixel.
    pub(super) fn unit(&mut self, name: &str) -> Option<f64> {
        metres_in(self.take(&format!("{name}-unit"))?.as_str()?)
    }

    pub(super) fn pixels(&mut self, name: &str, fallback: f64) -> Option<Expr> {
        let length = self.take_or(name, fallback)?;
        let Some(metres) = self.unit(name) else { return Some(length) };
        let message = "this length on the ground becomes a curve in pixels, which is right at the equator";
        self.notes.add(NoteKind::Length, length.span(), message);
        Some(ground_length(&length, metres))
    }

    /// What `read` makes of a value that can be carried over only if it is the same everywhere.
    pub(super) fn fixed<T>(&mut self, name: &str, read: impl Fn(&Value<'_>) -> Option<T>) -> Option<T> {
        let value = self.take(name)?;
        value.as_literal().and_then(read).or_else(|| {
            self.notes.add(
                NoteKind::Property,
                value.span(),
                format!("left out, since a style cannot say this value of it: `{name}`"),
            );
            None
        })
    }

    /// The array of the constants `stem-x` and `stem-y`.
    pub(super) fn pair(&mut self, stem: &str) -> Option<Expr> {
        self.numbers(stem, &["x", "y"])
    }

    /// The array of the constants whose names are `stem` and one of `ends`, if the layer has any. The others are 0.
    pub(super) fn numbers(&mut self, stem: &str, ends: &[&str]) -> Option<Expr> {
        let numbers: Vec<_> =
            ends.iter().map(|end| self.fixed(&format!("{stem}-{end}"), |it| it.as_number())).collect();
        let is_given = numbers.iter().any(Option::is_some);
        is_given
            .then(|| self.constant(numbers.into_iter().map(Option::unwrap_or_default).collect::<Value<'_>>()))
    }

    /// The values that went into drawings. The `z-order` goes into the order of the layers.
    pub(super) fn taken(&self) -> Vec<&'r Property> {
        self.layer
            .properties
            .iter()
            .filter(|it| self.taken.contains(&*it.name) && it.name != "z-order")
            .collect()
    }

    pub(super) fn z_order(&mut self) -> f64 {
        self.fixed("z-order", |value| value.as_number().filter(|rank| rank.is_finite())).unwrap_or(0.0) + 0.0
    }

    /// The values that nothing has taken yet.
    pub(super) fn rest(&self) -> Vec<&'r Property> {
        self.layer.properties.iter().filter(|property| !self.taken.contains(&*property.name)).collect()
    }

    pub(super) fn report_rest(&mut self) {
        for Property { name, expr, .. } in self.rest() {
            match (&**name, name.strip_suffix("-unit")) {
                (_, Some(length)) if !self.taken.contains(length) || expr.as_str() == Some("deg") => {}
                (_, Some(length)) => self.notes.add(
                    NoteKind::Length,
                    expr.span(),
                    format!("the unit of `{length}` is left out"),
                ),
                ("pointer-events", _) => {
                    self.notes
                        .remark(expr.span(), "`pointer-events` is left out: the page chooses what it picks");
                }
                ("opacity" | "fill-opacity" | "stroke-opacity" | "stroke-width", _) => {
                    self.notes
                        .remark(expr.span(), format!("left out, since it applies to nothing here: `{name}`"));
                }
                _ => self.notes.add(
                    NoteKind::Property,
                    expr.span(),
                    format!("left out, for want of a counterpart: `{name}`"),
                ),
            }
        }
    }
}
