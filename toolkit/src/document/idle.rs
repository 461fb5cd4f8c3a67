//! Values that an import has looked at, but that have left no trace in what it made.

use isogloss_core::ir::Expr;
use isogloss_core::style::{Layer, Property};

use crate::Notes;

/// Remarks on each of `taken`, which are properties of `layer`, that is no part of `made` and does not change it.
///
/// `expressions` are those in `made`, and `remake` imports a layer again.
pub fn report_idle<'l, T: PartialEq>(
    (layer, taken): (&Layer, impl IntoIterator<Item = &'l Property>),
    (made, expressions): (&T, &[&Expr]),
    remake: impl Fn(&Layer, &mut Notes) -> T,
    notes: &mut Notes,
) {
    for Property { name, expr, .. } in taken {
        let is_part = |whole: &&Expr| whole.find(|node| expr.span().contains(node.span())).is_some();
        let own_notes = notes.list.iter().rev().take_while(|note| note.layer() == notes.layer());
        if expressions.iter().any(is_part)
            || own_notes.into_iter().any(|note| expr.span().contains(note.span()))
        {
            continue;
        }
        let mut without = layer.clone();
        without.take_property(name);
        if notes.unrecorded(|notes| remake(&without, notes)) == *made {
            notes.remark(expr.span(), format!("left out, since it changes nothing here: `{name}`"));
        }
    }
}

/// Whether two lists have the same properties with the same values.
pub fn are_alike(a: &[Property], b: &[Property]) -> bool {
    a.iter().map(|it| (&it.name, &it.expr)).eq(b.iter().map(|it| (&it.name, &it.expr)))
}
