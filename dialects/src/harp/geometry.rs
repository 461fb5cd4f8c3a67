//! The kinds of geometry for which the engine's decoder builds anything, by technique.

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Diagnostic, Value};
use isogloss_toolkit::messages::subject;

/// Each kind of geometry, what to call it, and the techniques that draw it.
const DRAWN: [(&str, &str, &str); 3] = [
    ("Point", "points", "circles squares text labeled-icon"),
    ("LineString", "lines", "solid-line dashed-line line extruded-line text labeled-icon line-marker"),
    ("Polygon", "polygons", "fill standard extruded-polygon solid-line dashed-line line"),
];

/// Warns of each rule that selects only geometry for which its technique draws nothing.
pub(super) fn lint(theme: &StyleModel) -> Vec<Diagnostic> {
    theme.layers.iter().filter_map(misfit).collect()
}

fn misfit(rule: &Layer) -> Option<Diagnostic> {
    let draws = |techniques: &str| techniques.split(' ').any(|it| it == rule.kind);
    let filter =
        rule.filter.as_ref().filter(|_| rule.kind == "segments" || DRAWN.iter().any(|it| draws(it.2)))?;
    let selected: Vec<_> = DRAWN.iter().filter(|(kind, ..)| may_select(filter, kind)).collect();
    let (kind, name, _) = selected.first().filter(|_| !selected.iter().any(|it| draws(it.2)))?;
    let help = match (&*rule.kind, *kind) {
        ("text" | "labeled-icon" | "line-marker", "Polygon") => "give the data a point for each label",
        (_, "Point") => "use `circles` or `labeled-icon`",
        ("extruded-line" | "segments", _) | (_, "LineString") => "use `solid-line`",
        _ => "use `fill`",
    };
    let message = format!("this selects only {name}, for which `{}` draws nothing", rule.kind);
    Some(Diagnostic::warning(filter.span(), message).with_help(help).about(subject("rule", &rule.id)))
}

fn may_select(filter: &Expr, kind: &str) -> bool {
    let given = filter
        .rewrite(&mut |node| if *node.op() == Op::SingleGeometryType { node.sibling(kind) } else { node })
        .fold();
    let is_false = |term: &Expr| term.as_literal() == Some(&Value::Bool(false));
    let terms = if *given.op() == Op::All { given.args() } else { std::slice::from_ref(&given) };
    !terms.iter().any(is_false)
}
