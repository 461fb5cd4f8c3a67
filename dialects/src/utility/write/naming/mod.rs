//! Turning the sheet of a converted style into one of version 2, in which what repeats has a name.

mod constants;
mod names;
mod presets;

use isogloss_grammar::utility::{Block, BlockKind, Expr, ExprKind, Item, Statement, StatementKind};

use self::names::Names;

/// A string for version 2, in which single braces would fill in a value.
pub(in crate::utility) fn escape(text: &mut String) {
    if text.contains(['{', '}']) {
        *text = text.replace('{', "{{").replace('}', "}}");
    }
}

/// Makes a written expression mean in version 2 what it meant in version 1.
pub(in crate::utility) fn restate(node: &mut Expr) {
    restate_in(node, false, &mut Vec::new());
}

/// `variables` says of each whether it was declared under `lenient`. In version 2 it has the meaning of where it is used.
fn restate_in(node: &mut Expr, is_lenient: bool, variables: &mut Vec<(String, bool)>) {
    match &mut node.kind {
        ExprKind::Text(text) => escape(text),
        ExprKind::Call(call) if call.name.text == "tokens" => {}
        ExprKind::Call(call) if matches!(&*call.name.text, "lenient" | "strict") => {
            let is_lenient = call.name.text == "lenient";
            call.args.iter_mut().for_each(|arg| restate_in(arg, is_lenient, variables));
        }
        ExprKind::Name(name)
            if variables.iter().rfind(|it| it.0 == *name).is_some_and(|it| it.1 != is_lenient) =>
        {
            *node = super::call(if is_lenient { "strict" } else { "lenient" }, [node.clone()]);
        }
        ExprKind::Let(bindings, body) => {
            for binding in bindings.iter_mut() {
                restate_in(&mut binding.value, is_lenient, variables);
                variables.push((binding.name.text.clone(), is_lenient));
            }
            restate_in(body, is_lenient, variables);
            variables.truncate(variables.len() - bindings.len());
        }
        kind => {
            if let ExprKind::Match(_, arms) = kind {
                arms.iter_mut()
                    .flat_map(|arm| &mut arm.labels)
                    .for_each(|label| restate_in(label, false, &mut Vec::new()));
            }
            node.each_part_mut(|part| restate_in(part, is_lenient, variables));
        }
    }
}

fn as_layer(statement: &mut Statement) -> Option<&mut Block> {
    match &mut statement.kind {
        StatementKind::Block(block) if block.kind == BlockKind::Layer => Some(block),
        _ => None,
    }
}

/// The `statements` of a written sheet, which follow its line `sheet`, as those of version 2.
pub(super) fn with_names(mut statements: Vec<Statement>) -> Vec<Statement> {
    let first = statements.iter_mut().position(|statement| as_layer(statement).is_some());
    let mut layers: Vec<_> = statements.iter_mut().filter_map(as_layer).collect();
    let mut names = Names::new(layers.iter().map(|layer| layer.name.text.as_str()));
    for layer in &mut layers {
        escape(&mut layer.name.text);
        layer.items.iter_mut().for_each(|item| item.each_value_mut(restate));
        layer.items.retain(|item| !matches!(item, Item::Utilities(line) if line.is_empty()));
    }
    let mut named = constants::extract(&mut layers, &mut names);
    named.extend(presets::extract(&mut layers, &mut names));
    let first = first.unwrap_or(statements.len());
    statements.splice(first..first, named);
    statements
}
