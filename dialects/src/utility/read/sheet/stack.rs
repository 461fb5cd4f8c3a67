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

/// One value of a property.
pub(super) struct Given {
    pub(super) value: Expr,
    pub(super) when: When,
    /// In version 2 each preset is a level, and the layer's own lines are the last.
    pub(super) level: usize,
}

#[derive(Default)]
pub(super) struct Stack {
    slots: IndexMap<&'static str, Slot>,
    /// Utilities that are not evaluated, as they are written.
    pub(super) kept: Vec<String>,
    /// The level of what is set next.
    pub(super) level: usize,
}

struct Slot {
    kind: Kind,
    values: Vec<Given>,
    /// Where the last value without a modifier is.
    plain: Option<usize>,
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
    pub(super) fn set(&mut self, entry: Entry, value: Expr, unit: &'static str, when: &When) {
        let empty = || Slot { kind: entry.kind, values: Vec::new(), plain: None, unit };
        let slot = self.slots.entry(entry.property).or_insert_with(empty);
        if when.conditions.is_empty() && when.zoom.is_none() {
            slot.unit = unit;
            let earlier = slot.plain.filter(|_| matches!(entry.kind, Kind::Font | Kind::Anchors));
            if let Some(list) =
                earlier.map(|position| &mut slot.values[position]).filter(|it| it.level == self.level)
            {
                list.value = appended(&list.value, &value).unwrap_or(value);
                return;
            }
            slot.plain = Some(slot.values.len());
        }
        slot.values.push(Given { value, when: when.clone(), level: self.level });
    }

    /// Where MapLibre keeps each property that has been set.
    pub(super) fn sections(&self) -> impl Iterator<Item = Section> {
        self.slots
            .values()
            .filter_map(|slot| if let Kind::MapLibre(section, _) = slot.kind { Some(section) } else { None })
    }

    /// Each property, with the value that `choose` makes of all that it was given.
    pub(super) fn resolve(self, mut choose: impl FnMut(Entry, Vec<Given>) -> Option<Expr>) -> Vec<Resolved> {
        let resolved = |(property, slot): (_, Slot)| {
            let (entry, unit) =
                (Entry { property, kind: slot.kind }, if slot.unit == "px" { "" } else { slot.unit });
            Some(Resolved { entry, expr: choose(entry, slot.values)?, unit })
        };
        self.slots.into_iter().filter_map(resolved).collect()
    }
}

/// The value in version 1. Of those without a modifier the last wins. One with a modifier wins over those, and of two
/// with modifiers the first.
pub(super) fn as_in_first_version(values: Vec<Given>) -> Option<Expr> {
    let (mut plain, mut stops, mut conditional) = (None, Vec::new(), Vec::new());
    for Given { value, when, .. } in values {
        match (&when.conditions[..], when.zoom) {
            ([], Some(zoom)) => stops.push((zoom, value)),
            ([], None) => plain = Some(value),
            ([only], _) => conditional.extend([only.clone(), value]),
            (all, _) => conditional.extend([Expr::new(Op::All, all.to_vec(), value.span()), value]),
        }
    }
    let blends = stops.iter().all(|(_, output)| matches!(output.ty(), Type::Number | Type::Color));
    let base = zoom_curve(stops, blends).or(plain);
    let Some(span) = conditional.iter().map(Expr::span).reduce(Span::to) else { return base };
    let otherwise = base.unwrap_or_else(|| Expr::literal(Value::Null, span));
    Some(Expr::new(Op::Case, conditional.into_iter().chain([otherwise]), span))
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
pub(super) fn zoom_curve(mut stops: Vec<(f64, Expr)>, blends: bool) -> Option<Expr> {
    let zoom = Expr::new(Op::Zoom, [], stops.iter().map(|(_, output)| output.span()).reduce(Span::to)?);
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (zooms, outputs): (Vec<_>, Vec<_>) = stops.into_iter().unzip();
    let op = match blends {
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
