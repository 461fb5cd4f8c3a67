//! Filters in the older syntax with a test that is not of a key against plain values.
//!
//! Such a filter may be refused. If it is not, a test whose key is an expression matches nothing.

use serde_json::{Value, json};

use super::inquiry::Inquiry;
use crate::operators::as_call;
use crate::{Case, Role};

const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// Whether the case is a filter that is read in the older syntax.
pub(super) fn is_older(case: &Case) -> bool {
    if case.role() != Role::Filter || case.dialect() == "harp" || case.expression().is_object() {
        return false;
    }
    let mut syntaxes = tests(case.expression(), &["all", "any"]).into_iter().filter_map(needs_older_syntax);
    // Where the two are mixed, MapLibre reads an expression and the others an older filter.
    match case.dialect() {
        "maplibre" => syntaxes.reduce(|a, b| a && b) == Some(true),
        _ => syntaxes.any(|is_older| is_older),
    }
}

/// The parts of a filter below its `junctions`.
fn tests<'a>(filter: &'a Value, junctions: &[&str]) -> Vec<&'a Value> {
    match as_call(filter) {
        Some((name, parts)) if junctions.contains(&name) => {
            parts.iter().flat_map(|part| tests(part, junctions)).collect()
        }
        _ => vec![filter],
    }
}

/// True for the older syntax, false for an expression, and `None` for a test that could be either.
fn needs_older_syntax(test: &Value) -> Option<bool> {
    let Some((name, arguments)) = as_call(test) else {
        return (!test.is_boolean()).then(|| test.get(0).is_none());
    };
    match (name, arguments) {
        ("has", [key, ..]) if key == "$id" || key == "$type" => Some(true),
        ("has", [_]) => None,
        ("in", [key, first, ..]) => Some(key.is_string() && !first.is_array()),
        ("has", []) | ("in" | "!in" | "!has" | "none", _) => Some(true),
        (_, [a, b]) if COMPARISONS.contains(&name) => Some(!a.is_array() && !b.is_array()),
        _ => Some(false),
    }
}

pub(super) fn is_malformed(inquiry: &mut Inquiry<'_>) -> bool {
    let case = inquiry.case();
    let is_malformed = |test| {
        let Some((name, arguments)) = as_call(test) else { return false };
        let is_miscounted = COMPARISONS.contains(&name) && arguments.len() != 2;
        if !is_older(case) {
            // The 0.41 engine takes such a comparison for the older syntax.
            return is_miscounted && case.dialect() == "curve" && case.role() == Role::Filter;
        }
        let is_plain = arguments.first().is_some_and(Value::is_string)
            && arguments.iter().all(|value| !value.is_array() && !value.is_object());
        is_miscounted || (is_test(name) && !is_plain)
    };
    tests(case.expression(), &["all", "any", "none"]).into_iter().any(is_malformed)
}

fn is_test(operator: &str) -> bool {
    COMPARISONS.contains(&operator) || ["in", "!in", "has", "!has"].contains(&operator)
}

/// The filter with a constant in place of each test that has an expression for its key.
pub(super) fn repaired(case: &Case) -> Option<Value> {
    is_older(case).then(|| repair(case.expression())).filter(|filter| filter != case.expression())
}

fn repair(filter: &Value) -> Value {
    let Some((name, arguments)) = as_call(filter) else { return filter.clone() };
    let is_call = |value: &Value| as_call(value).is_some();
    let matches = match arguments {
        _ if matches!(name, "all" | "any" | "none") => {
            return [name.into()].into_iter().chain(arguments.iter().map(repair)).collect();
        }
        [key, ..] if key.is_string() || !is_test(name) => return filter.clone(),
        // Neither side is evaluated, and two values that are missing are equal.
        [_, value, ..] if COMPARISONS.contains(&name) && is_call(value) && value[0] != "literal" => {
            matches!(name, "==" | "!=")
        }
        [key, ..] if is_call(key) => false,
        [key] if name.ends_with("in") || (name.ends_with("has") && !key.is_array()) => false,
        _ => return filter.clone(),
    };
    // Both are in the older syntax, which keeps the whole filter in it.
    if matches == name.starts_with('!') { json!(["in", ""]) } else { json!(["!in", ""]) }
}
