//! Makes a dispute as small as it can be while the engines still disagree and no ruling excuses it.

use serde_json::{Value, json};

use super::dispute::{Comparison, Dispute, Pair, compare};
use super::draft::{Draft, places};
use crate::Error;
use crate::answer::is_failure;
use crate::operators::as_call;

/// Candidates go to the engines in groups, until so many have been tried.
struct Effort {
    group: usize,
    budget: usize,
}

const STOPS: &str = "/expression/stops";

type Pass = fn(&Dispute, &mut Pair<'_>) -> Result<Vec<Draft>, Error>;

/// The passes that remove most come first.
const PASSES: [Pass; 6] = [
    |dispute, _| Ok(fewer_inputs(dispute)),
    |dispute, _| Ok(subexpressions(&dispute.draft)),
    |dispute, _| Ok(fewer_parts(&dispute.draft)),
    evaluated_parts,
    |dispute, _| Ok(plainer_parts(&dispute.draft)),
    |dispute, _| Ok(less_context(&dispute.draft)),
];

pub(super) fn shrink(mut dispute: Dispute, engines: &mut Pair<'_>) -> Result<Dispute, Error> {
    // A candidate that breaks an engine down may cost a whole timeout.
    let is_costly = dispute.difference.is_none();
    let mut effort =
        if is_costly { Effort { group: 1, budget: 200 } } else { Effort { group: 12, budget: 5000 } };
    let mut passes_without_gain = 0;
    let mut pass = 0;
    while passes_without_gain < PASSES.len() && effort.budget > 0 {
        let candidates = PASSES[pass](&dispute, engines)?;
        match first_that_persists(&dispute, candidates, engines, &mut effort)? {
            Some(smaller) => (dispute, passes_without_gain) = (smaller, 0),
            None => (pass, passes_without_gain) = ((pass + 1) % PASSES.len(), passes_without_gain + 1),
        }
    }
    Ok(dispute)
}

/// Every step must lessen this, so shrinking ends.
fn size(draft: &Draft) -> [usize; 3] {
    [count_values(draft.tree()), draft.tree().to_string().len(), count_values(&draft.0)]
}

fn count_values(value: &Value) -> usize {
    1 + match value {
        Value::Array(items) => items.iter().map(count_values).sum(),
        Value::Object(fields) => fields.values().map(count_values).sum(),
        _ => 0,
    }
}

fn first_that_persists(
    current: &Dispute,
    candidates: Vec<Draft>,
    engines: &mut Pair<'_>,
    effort: &mut Effort,
) -> Result<Option<Dispute>, Error> {
    let limit = size(&current.draft);
    let mut candidates: Vec<_> = candidates.into_iter().map(|draft| (size(&draft), draft)).collect();
    candidates.retain(|(size, _)| *size < limit);
    candidates.sort_by_key(|(size, _)| *size);
    candidates.dedup_by(|(_, a), (_, b)| a.0 == b.0);
    let mut candidates = candidates.into_iter().map(|(_, draft)| draft);
    loop {
        let group: Vec<_> = candidates.by_ref().take(effort.group.min(effort.budget)).collect();
        if group.is_empty() {
            return Ok(None);
        }
        effort.budget -= group.len();
        for comparison in compare(group, engines)? {
            match comparison.under_rulings(engines) {
                Comparison::Disputed(smaller) if smaller.topic() == current.topic() => {
                    return Ok(Some(*smaller));
                }
                _ => {}
            }
        }
    }
}

/// What may be edited. GeoJSON and a stop function's stops are data with a shape of their own, and
/// breaking that would only lead to a dispute about malformed data.
fn parts(draft: &Draft) -> Vec<(String, &Value)> {
    let mut parts = places(draft.tree(), "/expression");
    let geometries = parts.iter().filter(|(_, part)| part.get("coordinates").is_some());
    let geometries: Vec<_> = geometries.map(|(pointer, _)| format!("{pointer}/")).collect();
    parts.retain(|(pointer, _)| {
        let is_geometry = geometries.iter().any(|start| format!("{pointer}/").starts_with(start));
        !is_geometry && !pointer.starts_with(STOPS)
    });
    parts
}

fn replaced(draft: &Draft, pointer: &str, value: Value) -> Draft {
    draft.edited(|json| json.pointer_mut(pointer).into_iter().for_each(|place| place.clone_from(&value)))
}

/// The draft as a lone expression, of any type.
fn freed(draft: &Draft) -> Draft {
    // A stop function has no meaning without its property.
    if draft.tree().is_object() {
        return draft.clone();
    }
    draft.edited(|json| {
        // A harp condition is text only in a filter.
        if !(draft.is_infix() && json["dialect"] == "harp") {
            json["role"] = "expression".into();
        }
        json.as_object_mut().map(|fields| fields.shift_remove("propertySpec"));
    })
}

fn fewer_inputs(dispute: &Dispute) -> Vec<Draft> {
    let inputs = dispute.draft.0["inputs"].as_array().into_iter().flatten();
    inputs.map(|input| replaced(&dispute.draft, "/inputs", json!([input]))).collect()
}

fn subexpressions(draft: &Draft) -> Vec<Draft> {
    let calls = parts(draft).into_iter().filter(|(_, part)| as_call(part).is_some());
    let hoisted = calls.map(|(_, part)| replaced(draft, "/expression", part.clone()));
    hoisted.flat_map(|draft| [freed(&draft), draft]).collect()
}

/// Each array replaced by one of its items or with items left out, and each object less a key.
fn fewer_parts(draft: &Draft) -> Vec<Draft> {
    let stops = draft.0.pointer(STOPS).and_then(Value::as_array).filter(|stops| stops.len() > 1);
    let fewer_stops = stops.into_iter().flat_map(|stops| [&stops[1..], &stops[..stops.len() - 1]]);
    let mut candidates: Vec<_> = fewer_stops.map(|stops| replaced(draft, STOPS, stops.into())).collect();
    for (pointer, part) in parts(draft) {
        let mut offer = |value| candidates.push(replaced(draft, &pointer, value));
        without_each_key(part).for_each(&mut offer);
        let Some(items) = part.as_array() else { continue };
        for index in usize::from(as_call(part).is_some())..items.len() {
            if !items[index].is_object() {
                offer(items[index].clone());
            }
            for end in index + 1..=items.len().min(index + 2) {
                offer([&items[..index], &items[end..]].concat().into());
            }
        }
        if let Some(("let", [name, value, rest @ ..])) = as_call(part)
            && let Some(body) = rest.last()
        {
            let body = substituted(body, &json!(["var", name]), value);
            offer(match rest {
                [bindings @ .., _] if !bindings.is_empty() => {
                    [&items[..1], bindings, &[body]].concat().into()
                }
                _ => body,
            });
        }
    }
    candidates
}

fn substituted(tree: &Value, variable: &Value, value: &Value) -> Value {
    match tree {
        _ if tree == variable => value.clone(),
        Value::Array(items) => items.iter().map(|item| substituted(item, variable, value)).collect(),
        _ => tree.clone(),
    }
}

/// The object less each of its keys in turn, except those that a stop function needs.
fn without_each_key(value: &Value) -> impl Iterator<Item = Value> {
    value.as_object().into_iter().flat_map(|fields| {
        fields.keys().filter(|key| !["stops", "type", "property"].contains(&key.as_str())).map(|key| {
            let mut fewer = fields.clone();
            fewer.shift_remove(key);
            Value::Object(fewer)
        })
    })
}

/// Each call replaced by the value that the reference gives it: as a literal, and as a property for
/// a fault that constant folding would hide.
fn evaluated_parts(dispute: &Dispute, [_, reference]: &mut Pair<'_>) -> Result<Vec<Draft>, Error> {
    let draft = &dispute.draft;
    let mut calls = parts(draft);
    calls.retain(|(pointer, part)| pointer != "/expression" && as_call(part).is_some());
    if dispute.reference.excuse().is_some() {
        calls.clear();
    }
    let questions =
        calls.iter().map(|(_, part)| freed(&replaced(draft, "/expression", (*part).clone())).to_case());
    let answers = reference.engine.answer_all(&questions.collect::<Result<Vec<_>, _>>()?);
    let used = draft.tree().to_string();
    let free_key = ["x", "y", "z", "w"].into_iter().find(|key| !used.contains(&format!("\"{key}\"")));
    let mut candidates = Vec::new();
    for ((pointer, _), answer) in calls.iter().zip(&answers) {
        let Some([value, ..]) = answer.outputs().filter(|outputs| !outputs.iter().any(is_failure)) else {
            continue;
        };
        let literal = match value["$number"].as_str() {
            Some("NaN") => json!(["/", 0, 0]),
            Some(infinity) => json!(["/", if infinity.starts_with('-') { -1 } else { 1 }, 0]),
            None if value.is_array() || value.is_object() => json!(["literal", value]),
            None => value.clone(),
        };
        candidates.push(replaced(draft, pointer, literal));
        let mut reading =
            replaced(draft, pointer, json!([if draft.is_infix() { "." } else { "get" }, free_key]));
        let properties = reading.0.pointer_mut("/inputs/0/1/properties").and_then(Value::as_object_mut);
        if let Some((properties, key)) = properties.zip(free_key) {
            properties.insert(key.into(), value.clone());
            candidates.push(reading);
        }
    }
    Ok(candidates)
}

fn plainer_parts(draft: &Draft) -> Vec<Draft> {
    let mut candidates = Vec::new();
    for (pointer, part) in parts(draft) {
        let plainer = match part {
            Value::Number(_) => vec![json!(0), json!(1)],
            Value::Array(_) => vec![json!(0), json!(1), json!(""), json!(true), json!(false), json!("#f00")],
            Value::String(_) if !pointer.ends_with("/0") => vec![json!("")],
            _ => Vec::new(),
        };
        candidates.extend(plainer.into_iter().map(|value| replaced(draft, &pointer, value)));
    }
    candidates
}

/// The draft with fewer globals, properties and definitions.
fn less_context(draft: &Draft) -> Vec<Draft> {
    let mut candidates = vec![freed(draft)];
    let used = draft.tree().to_string();
    // Without a zoom or a geometry an engine's answer means nothing, so those stay.
    let is_needed = |key: &String| ["zoom", "canonicalID", "geometry", "properties"].contains(&key.as_str());
    for pointer in ["/inputs/0/0", "/inputs/0/1", "/inputs/0/1/properties", "/definitions", "/globalState"] {
        let Some(fields) = draft.0.pointer(pointer).and_then(Value::as_object) else { continue };
        let keeping = |keep: &dyn Fn(&String) -> bool| {
            let kept = fields.iter().filter(|(key, _)| keep(key) || is_needed(key));
            replaced(draft, pointer, kept.map(|(key, value)| (key.clone(), value.clone())).collect())
        };
        candidates.push(keeping(&|key| used.contains(&format!("\"{key}\""))));
        candidates.extend(fields.keys().map(|dropped| keeping(&|key| key != dropped)));
    }
    candidates
}
