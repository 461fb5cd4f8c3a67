//! A case in another dialect, so that one language's cases can test another's engine.

use isogloss_core::{OwnedFeature, Source};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ConvertOptions, Fidelity, Note, ReadOptions};
use serde_json::Value as Json;

use crate::builtin::{context_of, source_of};
use crate::{Answer, BuiltinEngine, Case, Engine};

/// What became of a case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The case in the other dialect, with those of its inputs for which the conversion promises the same result.
    /// `None` if there are none.
    pub case: Option<Case>,
    /// The conversion's grade; `None` if the source is refused, and so has nothing to convert.
    pub fidelity: Option<Fidelity>,
    /// The worst note's message.
    pub reason: Option<String>,
}

/// Converts the expression of `case` as `options` say; its role and type are the case's own.
/// A case that expects nothing is given the built-in engine's answer to its source.
pub fn translate(case: &Case, registry: &Registry, options: &ConvertOptions) -> Translation {
    let mut options = options.clone();
    options.keeps_to_values = true;
    let conversion = source_of(case, registry)
        .filter(|_| case.expected().is_none_or(Answer::is_success))
        .and_then(|(source, read)| registry.convert_expression(&source, &options.clone().reading(read)).ok());
    let Some(conversion) = conversion else {
        return Translation { case: None, fidelity: None, reason: None };
    };
    let fidelity = conversion.fidelity();
    let reason =
        conversion.notes.iter().find(|note| note.level() == fidelity).map(|note| note.message().to_owned());
    let output = conversion.accepted().filter(|_| fidelity <= Fidelity::Conditional);
    let case = output.and_then(|output| {
        let kept = promised_inputs(case, &conversion.notes);
        let keep = |list: &Json| kept.iter().map(|&index| list[index].clone()).collect::<Json>();
        let mut json = case.question().clone();
        json["dialect"] = options.to.as_str().into();
        json["expression"] = output.to_json();
        json["inputs"] = keep(&json["inputs"]);
        json.as_object_mut()?.shift_remove("definitions");
        if json["role"] == "utilities" && options.to != case.dialect() {
            json["role"] = "expression".into();
        }
        let translated = Case::from_json(json).ok().filter(|_| !kept.is_empty())?;
        let stated = case.expected().filter(|expected| expected.outputs().is_some()).cloned();
        let expected = stated.unwrap_or_else(|| BuiltinEngine::new(registry.clone()).answer(case));
        let outputs = kept.iter().filter_map(|&index| expected.outputs()?.get(index).cloned());
        Some(translated.with_expected(Answer::success(outputs.collect())))
    });
    Translation { case, fidelity: Some(fidelity), reason }
}

/// The positions of the inputs of which every condition is true.
fn promised_inputs(case: &Case, notes: &[Note]) -> Vec<usize> {
    let (registry, options) = (Registry::default(), ReadOptions::new().dialect("maplibre"));
    let read =
        |holds: &Json| registry.read_expression(&Source::new("holds", holds.to_string()), &options).value;
    let conditions: Vec<_> = notes.iter().filter_map(Note::holds).map(read).collect();
    let is_promised = |(globals, feature): &(&Json, &Json)| {
        let (context, feature) = (context_of(case, globals), OwnedFeature::from_json(feature));
        conditions
            .iter()
            .all(|holds| holds.as_ref().is_some_and(|holds| holds.expr.test(&context, &feature) == Ok(true)))
    };
    case.inputs().enumerate().filter(|(_, input)| is_promised(input)).map(|(index, _)| index).collect()
}
