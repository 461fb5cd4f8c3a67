//! Where the 2017 draft wins over the engine that shipped it.

use serde_json::{Value, json};

use super::inquiry::{Inquiry, Outcome, as_data, not_constant, number_literal};
use super::site::{Site, typed_like};
use crate::operators::{Argument, arguments, as_call, calls, nodes, unwrapped};
use crate::{Case, Role};

pub(super) fn repeats_a_stop(case: &Case) -> bool {
    calls(unwrapped(case.expression())).iter().filter(|(name, _)| *name == "curve").any(|(_, arguments)| {
        let stops: Vec<_> = arguments.iter().skip(2).rev().skip(1).step_by(2).map(Value::as_f64).collect();
        stops.windows(2).any(|pair| pair[0].is_some() && pair[0] == pair[1])
    })
}

/// In a property, the zoom is the input of one curve, which is outermost or directly under a `coalesce` that is.
pub(super) fn misplaces_zoom(case: &Case) -> bool {
    let (root, zoom) = (unwrapped(case.expression()), json!(["zoom"]));
    let outermost = match as_call(root) {
        Some(("coalesce", alternatives)) => alternatives,
        _ => std::slice::from_ref(root),
    };
    let allowed = usize::from(outermost.iter().any(|node| node[0] == "curve" && node[2] == zoom));
    case.role() == Role::Property && nodes(root).into_iter().filter(|node| **node == zoom).count() > allowed
}

/// The expression with a new name for each variable that hides another.
pub(super) fn with_unique_names(case: &Case) -> Option<Value> {
    let root = unwrapped(case.expression());
    Some(renamed(root, &[])).filter(|renamed| renamed != root)
}

/// `scope` has the old and the new name of each variable, the innermost last.
fn renamed(node: &Value, scope: &[(Value, Value)]) -> Value {
    let (mut copy, mut inner) = (node.clone(), scope.to_vec());
    for (index, argument) in arguments(node) {
        let item = &node[index];
        let known = scope.iter().rfind(|(old, _)| old == item);
        copy[index] = match (argument, item.as_str(), known) {
            (Argument::Data, _, Some((_, new))) if node[0] == "var" => new.clone(),
            (Argument::Data, Some(name), _) if node[0] == "let" => {
                let new = known.map_or_else(|| item.clone(), |_| format!("{name}_{}", scope.len()).into());
                inner.push((item.clone(), new.clone()));
                new
            }
            (Argument::Data, ..) => continue,
            (Argument::Body, ..) => renamed(item, &inner),
            _ => renamed(item, scope),
        };
    }
    copy
}

pub(super) fn bracketed_kind(site: &Site<'_>, _: &mut Inquiry<'_>) -> Option<Value> {
    let kind = site.call_of(&["curve"])?.first()?;
    (kind == "linear" || kind == "step").then(|| site.with_item(1, json!([kind])))
}

/// The first output of the draft's pairs also holds below the first stop.
pub(super) fn leading_default(site: &Site<'_>, _: &mut Inquiry<'_>) -> Option<Value> {
    let [kind, input, pairs @ ..] = site.call_of(&["curve"])? else { return None };
    let default = pairs.get(1).filter(|_| kind[0] == "step" && pairs.len().is_multiple_of(2))?;
    Some([&"curve".into(), kind, input, default].into_iter().chain(pairs).cloned().collect())
}

/// The engine cannot give an empty array an item type, so one of these stands for it until it is used.
fn stand_ins() -> [(&'static str, Value); 2] {
    [("number", json!([7e-77])), ("string", json!(["∅"]))]
}

pub(super) fn empty_assertion(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let [item_type, array] = site.call_of(&["array"])? else { return None };
    let (_, stand_in) = stand_ins().into_iter().find(|(name, _)| item_type == name)?;
    (inquiry.value(array)? == json!([])).then(|| site.with_item(2, as_data(stand_in)))
}

/// An empty literal takes the item type that is wanted of it, but the engine does not want one through a `let`.
pub(super) fn empty_body(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let empty = json!(["literal", []]);
    site.call_of(&["let"])?.last().filter(|body| **body == empty && !site.position.wanted.is_empty())?;
    inquiry.value(site.node).map(|_| not_constant(&empty))
}

/// Gives an operator the empty array in place of its stand-in.
pub(super) fn empty_operand(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let mut is_stand_in = |operand: &Value| {
        let has_one = nodes(operand).iter().any(|node| stand_ins().iter().any(|(_, it)| node[1]["v"] == *it));
        has_one && inquiry.value(operand).and_then(|value| empty_result(&value)).is_some()
    };
    match as_call(site.node)? {
        _ if site.is_choice() => None,
        ("let", _) => None,
        // Every index fails, and the array has to stay for the type of its items.
        ("at", [index, array]) => is_stand_in(array).then(|| site.with_item(1, json!(["min", index, -1]))),
        _ => site.with_operands(|operand| is_stand_in(operand).then(|| json!(["array", as_data(json!([]))]))),
    }
}

pub(super) fn empty_result(output: &Value) -> Option<Value> {
    stand_ins().iter().any(|(_, stand_in)| stand_in == output).then(|| json!([]))
}

/// The operators that the engine lacks. Each becomes ones that it has, and that check the same types.
pub(super) fn draft_operator(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let (name, operands) = as_call(site.node)?;
    let rounding: fn(f64) -> f64 = match (name, operands) {
        ("&&" | "||", _) => {
            let tests = operands.iter().map(|test| json!(["!", ["!", test]]));
            return Some(
                [json!(if name == "&&" { "all" } else { "any" })].into_iter().chain(tests).collect(),
            );
        }
        ("color", [text]) => return Some(json!(["to-color", typed_like(&json!(""), text)])),
        ("contains", [needle, array]) => return Some(contains(needle, array, inquiry)),
        ("abs", [_]) => f64::abs,
        ("floor", [_]) => f64::floor,
        ("ceil", [_]) => f64::ceil,
        ("round", [_]) => f64::round,
        _ => return None,
    };
    let operand = site.with_item(0, "+".into());
    Some(inquiry.number(&operand).map_or(operand, |number| not_constant(&number_literal(rounding(number)))))
}

fn contains(needle: &Value, array: &Value, inquiry: &mut Inquiry<'_>) -> Value {
    // An item of the array gives the needle its type, and is never evaluated.
    let needle = typed_like(&json!(["at", not_constant(&json!(0)), array]), needle);
    let (sought, items) = (inquiry.value(&needle), inquiry.value(array));
    match sought.zip(items.as_ref().and_then(Value::as_array)) {
        // NaN equals nothing, not even itself.
        Some((sought, items))
            if sought["$number"].is_string() || !(sought.is_array() || sought.is_object()) =>
        {
            not_constant(&(sought["$number"] != "NaN" && items.contains(&sought)).into())
        }
        // This is refused or fails where an operand does, and fails on a needle that is no primitive.
        _ => json!(["boolean", ["typeof", needle], ["typeof", array]]),
    }
}

pub(super) fn concat_of_text(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    site.call_of(&["concat"]).filter(|_| inquiry.value(site.node).is_none())?;
    site.with_operands(|part| (!part.is_string()).then(|| json!(["to-string", part])))
}

/// False is less than true, and null is as great as null.
pub(super) fn ordered_as_numbers(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    site.call_of(&["<", "<=", ">", ">="]).filter(|_| inquiry.evaluate(site.node).is_refusal())?;
    let are_alike = !inquiry.evaluate(&site.with_item(0, "==".into())).is_refusal();
    site.with_operands(|operand| are_alike.then(|| json!(["to-number", operand, 0])))
}

/// Leaves out the alternatives of a `coalesce` that fail, but for the last.
pub(super) fn skip_failures(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let (last, others) = site.call_of(&["coalesce"])?.split_last()?;
    let first = others.first()?;
    let mut fails =
        |it: &Value| inquiry.evaluate(&site.position.around(&typed_like(first, it))) == Outcome::Fails;
    let mut kept: Vec<_> = others[1..].iter().filter(|it| !fails(it)).chain([last]).cloned().collect();
    // The first alternative may decide the type of the others, so it stays, unevaluated.
    kept.insert(0, if fails(first) { typed_like(first, &kept[0]) } else { first.clone() });
    kept.insert(0, "coalesce".into());
    Some(kept.into()).filter(|call| call != site.node)
}

/// A constant that fails is no reason to refuse a `coalesce` that has another alternative.
pub(super) fn defer_failure(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let mut is_refused = |node: &Value| inquiry.evaluate(&site.position.around(node)).is_refusal();
    if !site.position.has_fallback || !is_refused(site.node) {
        return None;
    }
    let mut is_first = true;
    let deferred = site.with_operands(|operand| std::mem::take(&mut is_first).then(|| not_constant(operand)));
    Some(deferred.unwrap_or_else(|| json!(["let", "v", site.node, ["var", "v"]])))
        .filter(|it| !is_refused(it))
}
