//! Writing anew the values whose meaning a rewritten sheet has not kept.

use isogloss_core::Diagnostic;
use isogloss_core::ir::Expr;
use isogloss_core::style::{Layer, StyleModel};
use isogloss_grammar::utility::{Argument, Block, BlockKind, Item, Sheet, StatementKind, Utility};
use isogloss_toolkit::plain::simplified;

use crate::utility::read::sheet::words;
use crate::utility::vocabulary;
use crate::utility::write::{condition_in_second_version, utility_in_second_version};

fn are_alike(before: &Expr, after: Option<&Expr>) -> bool {
    after.is_some_and(|after| simplified(&before.fold()).fold() == simplified(&after.fold()).fold())
}

/// Mends `sheet`, which was read as `after`, so that it means what it did `before`.
pub(super) fn mend(
    sheet: &mut Sheet,
    before: &StyleModel,
    after: &StyleModel,
) -> Result<(), Vec<Diagnostic>> {
    let blocks = sheet.statements.iter_mut().filter_map(|statement| match &mut statement.kind {
        StatementKind::Block(block) if matches!(block.kind, BlockKind::Layer | BlockKind::Background) => {
            Some(block)
        }
        _ => None,
    });
    let layers = blocks.zip(before.layers.iter().zip(&after.layers));
    let errors: Vec<_> =
        layers.filter_map(|(block, (before, after))| mend_layer(block, before, after).err()).collect();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn mend_layer(block: &mut Block, before: &Layer, after: &Layer) -> Result<(), Diagnostic> {
    let unwritten = |value: &Expr| {
        Diagnostic::error(value.span(), "this cannot be written with the same meaning in version 2")
            .with_help("write it as one expression in brackets, and upgrade again")
    };
    if let Some(filter) =
        before.filter.as_ref().filter(|it| !are_alike(it, after.filter.as_ref().or(Some(&it.sibling(true)))))
    {
        let written = condition_in_second_version(filter).ok_or_else(|| unwritten(filter))?;
        for item in &mut block.items {
            if let Item::Setting { key, value, .. } = item
                && key.text == "filter"
            {
                *value = written.clone();
            }
        }
    }
    // In version 2 the last of two filters no longer replaces the first.
    let is_filter = |item: &Item| matches!(item, Item::Setting { key, .. } if key.text == "filter");
    let mut earlier = block.items.iter().filter(|item| is_filter(item)).count();
    block.items.retain(|item| {
        earlier -= usize::from(is_filter(item));
        !is_filter(item) || earlier == 0
    });
    let layer_type = Some(&*before.kind).filter(|kind| vocabulary::entry("visibility", Some(kind)).is_some());
    let has_same_zooms = (before.min_zoom, before.max_zoom) == (after.min_zoom, after.max_zoom);
    let values =
        before.properties.iter().map(|it| (&*it.name, &it.expr, after.property(&it.name).map(|it| &it.expr)));
    let visibility = before
        .visibility
        .iter()
        .map(|it| ("visibility", it, after.visibility.as_ref().filter(|_| has_same_zooms)));
    for (property, value, _) in values.chain(visibility).filter(|(_, value, now)| !are_alike(value, *now)) {
        let unit = before
            .property(&format!("{property}-unit"))
            .and_then(|unit| unit.expr.as_str())
            .unwrap_or_default();
        let entry = vocabulary::entry(property, layer_type).ok_or_else(|| unwritten(value))?;
        // A lone zoom modifier makes a curve of one stop.
        let value = if let (true, [_, only]) = (isogloss_core::build::has_outputs(value), value.args()) {
            only
        } else {
            value
        };
        let written =
            utility_in_second_version(entry, value, unit, layer_type).ok_or_else(|| unwritten(value))?;
        replace(block, property, layer_type, written);
    }
    Ok(())
}

/// Puts `written` in the place of all that the layer itself says of `property`. It also hides what its presets say.
fn replace(block: &mut Block, property: &str, layer_type: Option<&str>, written: Utility) {
    let is_named =
        |name: &str| vocabulary::entry(name, layer_type).is_some_and(|entry| entry.property == property);
    let sets_it = |utility: &Utility| match utility.argument {
        Argument::None => words::read(&utility.name.text, layer_type, Default::default())
            .is_some_and(|it| it.0.property == property),
        _ => is_named(&utility.name.text),
    };
    let mut written = Some(written);
    block.items.retain_mut(|item| match item {
        Item::Setting { key, .. } => !is_named(&key.text),
        Item::Utilities(line) => {
            line.retain_mut(|utility| {
                !sets_it(utility)
                    || written.take().map(|new| *utility = Utility { span: utility.span, ..new }).is_some()
            });
            !line.is_empty()
        }
        _ => true,
    });
    block.items.extend(written.map(|written| Item::Utilities(vec![written])));
}
