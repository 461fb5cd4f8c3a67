//! The values that a layer's utilities give, and which of them wins.

use indexmap::IndexMap;
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, Op};
use isogloss_core::{Span, Type, Value};

use crate::json_style::Section;
use crate::utility::vocabulary::{Entry, Kind};

/// When a utility applies.
#[derive(Clone, Default)]
pub(super) struct When {
    /// All must hold.
    pub(super) conditions: Vec<Expr>,
    /// The zoom at which it is a stop.
    pub(super) zoom: Option<f64>,
}

#[derive(Default)]
pub(super) struct Stack {
    slots: IndexMap<&'static str, Slot>,
    /// Utilities that are not evaluated, as they are written.
    pub(super) kept: Vec<String>,
}

struct Slot {
    kind: Kind,
    plain: Option<Expr>,
    /// Conditions and their values in turn.
    conditional: Vec<Expr>,
    stops: Vec<(f64, Expr)>,
    unit: &'static str,
}

/// A property with all that was said of it.
pub(super) struct Resolved {
    pub(super) entry: Entry,
    pub(super) expr: Expr,
    /// Empty for pixels.
    pub(super) unit: &'static str,
}

impl Stack {
    /// Adds a value. Of those without a modifier the last wins. One with a modifier wins over those, and of two with
    /// modifiers the first.
    pub(super) fn set(&mut self, entry: Entry, value: Expr, unit: &'static str, when: &When) {
        let empty =
            || Slot { kind: entry.kind, plain: None, conditional: Vec::new(), stops: Vec::new(), unit };
        let slot = self.slots.entry(entry.property).or_insert_with(empty);
        match (&when.conditions[..], when.zoom) {
            ([], Some(zoom)) => slot.stops.push((zoom, value)),
            ([], None) => {
                let earlier =
                    slot.plain.as_ref().filter(|_| matches!(entry.kind, Kind::Font | Kind::Anchors));
                slot.plain = Some(earlier.and_then(|list| appended(list, &value)).unwrap_or(value));
                slot.unit = unit;
            }
            ([only], _) => slot.conditional.extend([only.clone(), value]),
            (all, _) => slot.conditional.extend([Expr::new(Op::All, all.to_vec(), value.span()), value]),
        }
    }

    /// Where MapLibre keeps each property that has been set.
    pub(super) fn sections(&self) -> impl Iterator<Item = Section> {
        self.slots
            .values()
            .filter_map(|slot| if let Kind::MapLibre(section, _) = slot.kind { Some(section) } else { None })
    }

    pub(super) fn resolve(self) -> impl Iterator<Item = Resolved> {
        self.slots.into_iter().filter_map(|(property, slot)| {
            let base = zoom_curve(slot.stops).or(slot.plain);
            let expr = match slot.conditional.iter().map(Expr::span).reduce(Span::to) {
                Some(span) => {
                    let otherwise = base.unwrap_or_else(|| Expr::literal(Value::Null, span));
                    Expr::new(Op::Case, slot.conditional.into_iter().chain([otherwise]), span)
                }
                None => base?,
            };
            Some(Resolved {
                entry: Entry { property, kind: slot.kind },
                expr,
                unit: if slot.unit == "px" { "" } else { slot.unit },
            })
        })
    }
}

/// The constants of both, each once. One word stays a word.
fn appended(list: &Expr, more: &Expr) -> Option<Expr> {
    const MAX_ITEMS: usize = 64;
    let (list, added) = (list.as_literal()?, more.as_literal()?);
    let mut items = list.as_array().unwrap_or(std::slice::from_ref(list)).to_vec();
    for item in added.as_array().unwrap_or(std::slice::from_ref(added)) {
        items.extend((items.len() < MAX_ITEMS && !items.contains(item)).then(|| item.clone()));
    }
    (list != added).then(|| more.sibling(Value::Array(items.into())))
}

/// `z2:opacity-30 z8:opacity-90`
fn zoom_curve(mut stops: Vec<(f64, Expr)>) -> Option<Expr> {
    let zoom = Expr::new(Op::Zoom, [], stops.iter().map(|(_, output)| output.span()).reduce(Span::to)?);
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (zooms, outputs): (Vec<_>, Vec<_>) = stops.into_iter().unzip();
    let op = match outputs.iter().all(|output| matches!(output.ty(), Type::Number | Type::Color)) {
        true => Op::Interpolate(
            Curve::new(
                zooms.into_iter().collect(),
                Easing::Linear,
                Blend::Typed(ColorSpace::Rgb),
                Lerp::Offset,
            )
            .into(),
        ),
        false => Op::Step(zooms.into_iter().skip(1).collect()),
    };
    Some(zoom.then_with(op, outputs))
}
