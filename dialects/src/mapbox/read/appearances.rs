//! A layer's `appearances`: sets of properties that take the place of its own while a condition holds.
//! See docs/dialects/mapbox.md#appearances.

use indexmap::IndexMap;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::Json;
use isogloss_core::style::{Layer, Property, ZoomRule};
use isogloss_core::{Diagnostic, Span, Type, Value};
use isogloss_toolkit::messages::{expected, subject};

use crate::json_expression::read::labels::warn_of_unknown_options;
use crate::json_expression::{Annotation, JsonAt};
use crate::json_style::read::{OVERRIDDEN, StyleReader};
use crate::json_style::{Field, Section};
use crate::mapbox::SCHEMA;

struct Appearance {
    condition: Expr,
    values: IndexMap<&'static str, Expr>,
}

/// Makes each property that `json` sets a choice between its appearances. The first whose condition holds is taken whole.
pub(super) fn apply(reader: &mut StyleReader<'_>, json: &Json<'_>, layer: &mut Layer) {
    let read = |reader: &mut StyleReader<'_>| {
        let all = json.as_array().unwrap_or_default().iter();
        all.filter_map(|appearance| read(reader, appearance, &layer.kind)).collect::<Vec<_>>()
    };
    let appearances = reader.about(|| format!("{}, appearances", subject("layer", &layer.id)), read);
    let last_uses: IndexMap<_, _> = appearances
        .iter()
        .enumerate()
        .flat_map(|(at, it)| it.values.keys().map(move |name| (*name, at)))
        .collect();
    for (name, last) in last_uses {
        let Some((section, field)) = SCHEMA.property(&layer.kind, name) else { continue };
        if layer.property(name).is_none() {
            let mut property = Property::new(name, default_of(reader, field, section, json.span));
            (property.default, property.allowed) = (field.fallback.clone(), field.spec.words.clone());
            property.zoom = if section == Section::Layout { ZoomRule::Whole } else { ZoomRule::Exact };
            layer.properties.push(property);
        }
        let Some(property) = layer.properties.iter_mut().find(|property| property.name == name) else {
            continue;
        };
        let branches = appearances[..=last].iter().flat_map(|appearance| {
            [&appearance.condition, appearance.values.get(name).unwrap_or(&property.expr)].map(Expr::clone)
        });
        let choice = Expr::new(Op::Case, branches.chain([property.expr.clone()]), json.span);
        // A condition sees the camera's own zoom, even for the layout.
        if appearances[..=last].iter().any(|it| it.condition.reads().contains(Reads::ZOOM)) {
            property.zoom = ZoomRule::Exact;
        }
        property.expr = choice.then(Op::Var(OVERRIDDEN.into()));
    }
}

fn read(reader: &mut StyleReader<'_>, json: &Json<'_>, kind: &str) -> Option<Appearance> {
    let Some(members) = json.get("properties").map_or(json.as_object().map(|_| &[][..]), Json::as_object)
    else {
        reader.doubt(expected("an object", json.get("properties").unwrap_or(json)));
        return None;
    };
    warn_of_unknown_options(&mut reader.expressions, json, &["name", "condition", "properties"]);
    let mut values = IndexMap::new();
    for member in members {
        match SCHEMA.property(kind, &member.key).filter(|(_, field)| field.name != "visibility") {
            Some((section, field)) => {
                reader.expressions.ledger.mark(member);
                values.extend(reader.property(&member.value, field, section).map(|it| (field.name, it)))
            }
            None => reader.doubt(Diagnostic::error(
                member.key_span,
                format!("an appearance cannot set `{}`", member.key),
            )),
        }
    }
    let condition = match json.get("condition") {
        Some(json) => false_on_failure(
            reader.expressions.expression(json, Some(&Type::Boolean), Annotation::Usual)?.expr,
        ),
        None => Expr::literal(true, json.span),
    };
    Some(Appearance { condition, values })
}

/// A condition is often a bare state, which most features lack.
fn false_on_failure(condition: Expr) -> Expr {
    let otherwise = condition.sibling(false);
    match (condition.op(), condition.args()) {
        _ if !condition.can_fail() => condition,
        (Op::Assert(_), [value]) if !value.can_fail() => condition.with_args([value.clone(), otherwise]),
        _ => condition.then(Op::Attempt).then_with(Op::Assert(Type::Boolean), [otherwise]),
    }
}

fn default_of(reader: &mut StyleReader<'_>, field: &Field, section: Section, span: Span) -> Expr {
    let default = if field.spec.ty == Type::Image { &Value::from("") } else { &field.spec.default };
    let read =
        (!default.is_null()).then(|| reader.property(&JsonAt(span).value(default), field, section)).flatten();
    read.unwrap_or_else(|| Expr::literal(Value::Null, span))
}
