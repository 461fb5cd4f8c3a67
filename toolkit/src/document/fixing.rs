//! Fixing what a style leaves open, its options and the renderer's inputs, at one value each.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Context, Diagnostic, Input, NoFeature, Object, Span, Type, Value};

use crate::substitute::substitute;
use crate::{ConvertOptions, NoteKind, Notes};

/// Calls `change` with each value of `style`, and with the name of its property. Notes are about that part meanwhile.
pub fn each_part(
    style: &mut StyleModel,
    notes: &mut Notes,
    mut change: impl FnMut(&str, &mut Expr, &mut Notes),
) {
    for value in &mut style.root_values {
        notes.about(None, Some(&value.name));
        change(&value.name, &mut value.expr, notes);
    }
    for layer in &mut style.layers {
        let id = layer.id.clone();
        for (name, expr) in layer.parts_mut() {
            notes.about(Some(&id), Some(name));
            change(name, expr, notes);
        }
    }
    notes.about(None, None);
}

/// `expr` with each input for which `usual` has a value fixed at that, because the target cannot read it there.
pub fn fix_inputs(expr: &Expr, notes: &mut Notes, usual: impl Fn(Input) -> Option<Value<'static>>) -> Expr {
    if !expr.reads().contains(Reads::RENDERER) {
        return expr.clone();
    }
    substitute(expr, &mut |node| {
        let &Op::Input(input) = node.op() else { return None };
        let value = usual(input)?;
        let message =
            format!("fixed at one value, which `--input` can change: `{}`", setting(input.name(), &value));
        notes.add(NoteKind::Input, node.span(), message);
        Some(node.sibling(notes.fixed_inputs.entry(input).or_insert(value).borrowed()))
    })
}

/// `name=value`, as a flag takes it.
fn setting(name: &str, value: &Value<'_>) -> String {
    format!("{name}={}", value.borrowed().into_text().replace('`', "'"))
}

/// `expr` with the options and inputs that the user gave.
pub(crate) fn with_given_values(expr: &Expr, options: &ConvertOptions) -> Expr {
    if options.config.is_empty() && options.inputs.is_empty() {
        return expr.clone();
    }
    expr.rewrite(&mut |node| given(&node, options).unwrap_or(node))
}

fn given(node: &Expr, options: &ConvertOptions) -> Option<Expr> {
    let value = match node.op() {
        Op::Config(name) => options.config.get(&**name)?,
        Op::Input(input) => options.inputs.get(input)?,
        _ => return None,
    };
    Some(node.sibling(value.borrowed()))
}

/// Fixes what the user gave. For another dialect it also fixes the other options at their defaults, and the inputs that
/// the style itself decides.
pub(crate) fn fix_settings(
    style: &mut StyleModel,
    options: &ConvertOptions,
    notes: &mut Notes,
    warnings: &mut Vec<Diagnostic>,
) {
    let of_root = style.root_values.iter().map(|value| &value.expr);
    let mut open = options.config.clone();
    open.retain(|name, _| !style.fixed_options.contains_key(name));
    warnings.extend(unknown_options(of_root.chain(style.layers.iter().flat_map(Layer::expressions)), &open));
    let mut context = Context::default();
    context.config.clone_from(&options.config);
    warnings.extend(style.root_values.iter().filter_map(|value| overruled_option(&value.expr, &context)));
    let own_inputs =
        if notes.keeps_foreign_parts() { BTreeMap::new() } else { style.completed(&context).inputs };
    each_part(style, notes, |_, expr, notes| {
        if notes.is_tidying {
            *expr = with_given_values(expr, options);
        } else if expr.reads().intersects(Reads::SETTINGS | Reads::RENDERER) {
            let fixed = substitute(expr, &mut |node| fixed_setting(node, options, notes));
            *expr = fix_inputs(&fixed, notes, |input| own_inputs.get(&input).cloned());
        }
    });
}

fn fixed_setting(node: &Expr, options: &ConvertOptions, notes: &mut Notes) -> Option<Expr> {
    let (name, value) = match (node.op(), node.args()) {
        // An option that nothing declares has no default. A writer may still find a place for it.
        (Op::Config(name), [default]) => (
            &**name,
            given(node, options).or_else(|| (*default.ty() != Type::Null).then(|| default.clone()))?,
        ),
        (Op::Input(input), _) => (input.name(), given(node, options)?),
        _ => return None,
    };
    let shown =
        value.constant().and_then(Result::ok).filter(|value| value.borrowed().into_text().len() <= 40);
    let shown = shown.map_or(name.to_owned(), |value| setting(name, &value));
    let flag = if matches!(node.op(), Op::Input(_)) { "--input" } else { "--config" };
    notes.add(NoteKind::Config, node.span(), format!("fixed, and set with `{flag}`: `{shown}`"));
    Some(value)
}

/// A warning for each of the `given` options that none of `exprs` reads.
pub(crate) fn unknown_options<'e>(
    exprs: impl IntoIterator<Item = &'e Expr>,
    given: &Object,
) -> Vec<Diagnostic> {
    let mut known = IndexSet::new();
    for expr in exprs.into_iter().filter(|expr| !given.is_empty() && expr.reads().contains(Reads::SETTINGS)) {
        expr.walk(&mut |node| {
            if let Op::Config(name) = node.op() {
                known.insert(&**name);
            }
        });
    }
    let warn = |name: &String| {
        let warning =
            Diagnostic::warning(Span::default(), format!("there is no option `{name}`, so it has no effect"));
        let names = Vec::from_iter(known.iter().take(20).copied());
        match known.iter().find(|known| known.strip_suffix(&**name).is_some_and(|it| it.ends_with('.'))) {
            Some(of_import) => warning.with_help(format!("did you mean `{of_import}`?")),
            None if names.is_empty() => warning,
            None => warning
                .with_help(format!("the options are {}", names.join(", ")))
                .suggesting(name, known.iter().take(200).copied()),
        }
    };
    given.keys().filter(|name| !known.contains(&***name)).map(warn).collect()
}

/// A warning if `declared` is an option whose own rules set aside the text that the user gave it.
fn overruled_option(declared: &Expr, context: &Context) -> Option<Diagnostic> {
    let (Op::Var(name), [value]) = (declared.op(), declared.args()) else { return None };
    let (given, taken) = (context.config.get(&**name)?.as_str()?, value.evaluate(context, &NoFeature).ok()?);
    let message = format!("the option `{name}` cannot be \"{given}\", so it is {taken}");
    (taken.as_str()? != given).then(|| Diagnostic::warning(Span::default(), message))
}
