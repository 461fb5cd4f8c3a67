//! Values as utilities.

use isogloss_core::ir::{Expr, Op};
use isogloss_core::{Source, Span, Type, Value};
use isogloss_grammar::utility::{self as syntax, Argument, ExprKind, Name, Utility};
use isogloss_toolkit::{Dialect, Notes, ReadOptions, Role, Text};

use super::{ReadAs, prepared, write};
use crate::json_style::tokens;
use crate::utility::operators::coerce::{Mode, map_results};
use crate::utility::read::sheet::{fraction, words};
use crate::utility::vocabulary::{self, Entry, Kind, SHORTHANDS};

fn utility(word: &str, argument: Argument) -> Utility {
    Utility { modifiers: Vec::new(), name: word.into(), argument, span: syntax::Span::default() }
}

/// A constant as the end of a utility's word.
fn suffix(node: &syntax::Expr) -> Option<String> {
    match &node.kind {
        ExprKind::Number(text) | ExprKind::Color(text) | ExprKind::Text(text) | ExprKind::Name(text) => {
            Some(text.clone())
        }
        ExprKind::Array(items) => Some(items.iter().map(suffix).collect::<Option<Vec<_>>>()?.join("-")),
        _ => None,
    }
}

/// `entry` with the value `expr`, which is written as `node`: as one word if that is read as the same.
pub(super) fn spelt(
    entry: Entry,
    expr: &Expr,
    node: syntax::Expr,
    unit: &str,
    layer_type: Option<&str>,
) -> Utility {
    let word = suffix(&node).map(|value| {
        match SHORTHANDS.iter().find(|known| (known.1, known.2) == (entry.property, &value)) {
            Some(shorthand) => shorthand.0.to_owned(),
            None if value == "true" => entry.property.to_owned(),
            None => format!("{}-{value}{unit}", entry.property),
        }
    });
    let is_same = |word: &String| {
        let is_plain = word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.#".contains(&byte));
        let is_percentage =
            entry.property.ends_with("opacity") && expr.as_number().is_some_and(|opacity| opacity > 1.0);
        let read =
            words::read(word, layer_type, Span::default()).filter(|read| read.0.property == entry.property);
        let is_value = |value: &Expr| {
            value == expr
                || (matches!(expr.op(), Op::Coerce(_)) && expr.args() == std::slice::from_ref(value))
        };
        is_plain && !is_percentage && read.is_some_and(|(_, value, _)| is_value(&value))
    };
    if let Some(word) = word.filter(is_same) {
        return utility(&word, Argument::None);
    }
    let is_scalar = |item: &syntax::Expr| matches!(item.kind, ExprKind::Text(_) | ExprKind::Number(_));
    let values = match node.kind {
        ExprKind::Array(items)
            if layer_type.is_some()
                && entry.kind.ty().as_array().is_some()
                && (items.len() > 1 || items.iter().any(is_scalar)) =>
        {
            items
        }
        _ => vec![node],
    };
    utility(entry.property, Argument::Bound(values, (!unit.is_empty()).then(|| Name::from(unit))))
}

/// The line of utilities that gives the object `expr`, where the text will be read as one.
pub(super) fn write_line(expr: &Expr, options: &ReadOptions, notes: &mut Notes) -> Option<String> {
    if !matches!(options.role, Role::Utilities | Role::Unstated) || !notes.is_tidying() {
        return None;
    }
    let members: Vec<(&str, Expr)> = match expr.op() {
        Op::MakeObject(keys) => keys.iter().map(String::as_str).zip(expr.args().iter().cloned()).collect(),
        Op::Literal(Value::Object(members)) => {
            members.iter().map(|(key, value)| (&**key, expr.sibling(value.borrowed()))).collect()
        }
        _ => return None,
    };
    let mut utilities = Vec::new();
    for (key, value) in members.iter().filter(|(key, _)| !key.ends_with("-unit")) {
        let entry = vocabulary::entry(key, None)?;
        let unit = members
            .iter()
            .find(|(other, _)| other.strip_suffix("-unit") == Some(key))
            .and_then(|(_, unit)| unit.as_str());
        let value = as_given(entry, &prepared(value, notes));
        let node = write(&value, ReadAs::Value(&entry.kind.ty()), Mode::Lenient, notes)?;
        utilities.push(spelt(entry, &value, node, unit.unwrap_or_default(), None));
    }
    let line = syntax::print_utilities(&utilities);
    // With no role stated, the source may have been an object literal whose values utilities would convert. So check
    // that the line means the same.
    let reads_back = || {
        let reading = crate::utility::Utility.read_expression(
            &Text::new(&Source::new("", &line)),
            options,
            &mut Vec::new(),
        );
        reading.is_some_and(|reading| reading.expr.fold() == expr.fold())
    };
    (options.role == Role::Utilities || reads_back()).then_some(line)
}

/// `entry` with `value`, for a layer of version 2, unless something of it would be lost.
pub(in crate::utility) fn utility_in_second_version(
    entry: Entry,
    value: &Expr,
    unit: &str,
    layer_type: Option<&str>,
) -> Option<Utility> {
    let mut utility = isogloss_toolkit::losslessly(|notes| {
        let (value, mode) = match layer_type {
            Some(_) => (prepared(value, notes), Mode::Strict),
            None => (as_given(entry, &prepared(value, notes)), Mode::Lenient),
        };
        let node = write(&value, ReadAs::Value(&entry.kind.ty()), mode, notes)?;
        Some(spelt(entry, &value, node, unit, layer_type))
    })?;
    if let Argument::Bound(values, _) = &mut utility.argument {
        if let ([only], None) = (&mut values[..], layer_type) {
            *only = super::call("lenient", [only.clone()]);
        }
        values.iter_mut().for_each(super::naming::restate);
    }
    Some(utility)
}

/// The value to give a utility so that it comes out as `value`.
fn as_given(entry: Entry, value: &Expr) -> Expr {
    match (entry.kind, value.op(), value.args()) {
        (Kind::Label, ..) => map_results(value, &mut |output| match super::forms::lenient_text(&output) {
            _ if output.as_str().and_then(tokens::split).is_some() => output.then(Op::Concat),
            Some(inner)
                if *inner.ty() == Type::Value
                    && !super::is_branch(inner)
                    && !matches!(inner.op(), Op::Var(_)) =>
            {
                inner.clone()
            }
            _ => output,
        }),
        _ if !entry.property.ends_with("opacity") => value.clone(),
        (_, Op::Case, [_, _, given]) if fraction(given.clone()) == *value => given.clone(),
        (_, Op::Literal(Value::Number(opacity)), _) if *opacity > 1.0 => value.sibling(opacity * 100.0),
        _ if super::is_branch(value) => {
            isogloss_core::build::map_outputs(value, |output| as_given(entry, output))
        }
        _ => value.clone(),
    }
}
