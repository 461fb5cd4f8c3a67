//! Telling harp's texts from those of the other dialects.

use isogloss_core::json::Json;
use isogloss_grammar::condition::{self, Term, TermKind};
use isogloss_toolkit::{Evidence, Text, any_call};

use super::read::feature::is_special_name;
use super::read::theme::bare_rules;

/// Operators that no other dialect has.
const OWN_OPERATORS: &str = "ref lookup ~= ^= $= make-array make-vector vector2 vector3 vector4 to-vector2 \
    to-vector3 to-vector4 dynamic-properties ppi ppi-scale world-ppi-scale world-discrete-ppi-scale clamp alpha";

pub(super) fn expression(text: &Text<'_>) -> Evidence {
    let is_own = match text.as_json() {
        Some(json) => json.get("zoomLevels").is_some() || any_call(json, &mut is_own_call),
        None => condition::parse(text.source().text())
            .is_ok_and(|condition| condition.ignored.is_none() && is_own_term(&condition.term)),
    };
    let is_negation = |json| any_call(json, &mut |name, _| matches!(name, "!has" | "!in" | "none"));
    match text.as_json() {
        _ if is_own => Evidence::Content,
        // MapLibre's older filters have these too.
        Some(json) if is_negation(json) => Evidence::Shape,
        // harp has no types, so it would accept most expressions that are mistakes in the other dialects.
        Some(_) => Evidence::Name,
        None => Evidence::None,
    }
}

fn is_own_call(name: &str, arguments: &[Json<'_>]) -> bool {
    match name {
        "get" | "has" => arguments.first().and_then(Json::as_str).is_some_and(is_special_name),
        "interpolate" => matches!(arguments.first().and_then(Json::head), Some("discrete" | "cubic")),
        "ln2" => !arguments.is_empty(),
        _ => OWN_OPERATORS.split(' ').any(|own| own == name),
    }
}

fn is_own_term(term: &Term<'_>) -> bool {
    match &term.kind {
        TermKind::Name(name) => is_special_name(name),
        TermKind::Call(operator, operands) => {
            matches!(*operator, "in" | "~=" | "^=" | "$=") || operands.iter().any(is_own_term)
        }
        _ => false,
    }
}

pub(super) fn theme(text: &Text<'_>) -> Evidence {
    let has = |key: &str| text.as_json().is_some_and(|json| json.get(key).is_some());
    match ["styles", "extends", "definitions", "clearColor"].into_iter().any(has) {
        true if !has("layers") => Evidence::Content,
        _ if text.as_json().and_then(bare_rules).is_some() => Evidence::Content,
        _ => Evidence::None,
    }
}
