//! Vector tiles hold only booleans, numbers and text, so a condition that rules out other values asks nothing of them.

use indexmap::IndexSet;
use isogloss_core::analysis::has_type;
use isogloss_core::analysis::keys::each_key_read;
use isogloss_core::ir::{Expr, NumberRule, Op, TextRule, TypeRule};
use isogloss_core::style::StyleModel;
use isogloss_core::{Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Notes;

/// With more keys there are too many combinations of their types to try.
const MAX_KEYS: usize = 3;
const MAX_SIZE: usize = 500;

/// For each type that a tile can hold, an operation that gives any value of it. `None` is a missing property.
const TYPES: [Option<Op>; 4] =
    [None, Some(Op::Truthy), Some(Op::Numeric(NumberRule::Leading)), Some(Op::ToString(TextRule::Label))];

/// Drops the notes on layers of vector sources whose conditions every tile meets.
pub(super) fn drop_idle_conditions(style: &StyleModel, notes: &mut Notes) {
    if !notes.goes_by_looks() {
        return;
    }
    let is_tiled =
        |name: &String| style.passthrough.get("sources").is_some_and(|all| all[name]["type"] == "vector");
    let others = style.layers.iter().filter(|layer| !layer.source.as_ref().is_some_and(is_tiled));
    let others: FxHashSet<_> = others.map(|layer| &*layer.id).collect();
    let tiled: FxHashSet<_> =
        style.layers.iter().map(|it| &*it.id).filter(|id| !others.contains(id)).collect();
    let mut verdicts = FxHashMap::default();
    notes.list.retain(|note| match &note.condition {
        Some(condition) if note.layer().is_some_and(|id| tiled.contains(id)) => {
            !*verdicts.entry(condition.test.clone()).or_insert_with(|| holds_in_tiles(&condition.test))
        }
        _ => true,
    });
}

/// Whether `test` is true whichever types its properties have, among those of a tile.
fn holds_in_tiles(test: &Expr) -> bool {
    let mut keys = IndexSet::new();
    each_key_read(test, |key, _, _| _ = keys.insert(key));
    let holds_for = |combination: usize| {
        let type_of = |key: &Expr| {
            let position = keys.get_index_of(key.as_str()?)?;
            Some(&TYPES[combination / TYPES.len().pow(position as u32) % TYPES.len()])
        };
        let typed = test.rewrite(&mut |node| match (node.op(), node.args()) {
            (Op::Property, [key]) if let Some(conversion) = type_of(key) => {
                conversion.clone().map_or(node.sibling(Value::Null), |op| node.clone().then(op))
            }
            (Op::HasProperty, [key]) if let Some(conversion) = type_of(key) => {
                node.sibling(conversion.is_some())
            }
            (Op::Is(ty), [value])
                if !value.can_fail()
                    && let Some(is) = has_type(value, ty) =>
            {
                node.sibling(is)
            }
            (Op::TypeName(TypeRule::Precise), [value])
                if !value.can_fail() && matches!(value.ty(), Type::Boolean | Type::Number | Type::String) =>
            {
                node.sibling(value.ty().kind())
            }
            _ => node,
        });
        typed.fold().as_literal() == Some(&Value::Bool(true))
    };
    keys.len() <= MAX_KEYS
        && test.size() <= MAX_SIZE
        && (0..TYPES.len().pow(keys.len() as u32)).all(holds_for)
}
