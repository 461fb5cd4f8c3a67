//! Rewrites a case for one of its inputs, asking the reference what its parts evaluate to.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::site::{Position, Site, example_of};
use super::{Rule, older_filter, rules_of};
use crate::answer::is_failure;
use crate::fuzz::dispute::{Dispute, Pair};
use crate::fuzz::draft::Draft;
use crate::operators::{Argument, arguments};
use crate::{Answer, Case, Engine, Role};

/// What an engine makes of an expression on one input.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Outcome {
    Value(Value),
    Fails,
    /// With the key of the first error, if the engine names one.
    Refused(Option<String>),
    /// The engine skipped the question or broke down.
    Unknown,
}

impl Outcome {
    fn of(answer: &Answer) -> Self {
        match answer.output(0) {
            Some(output) if is_failure(output) => Self::Fails,
            Some(output) => Self::Value(output.clone()),
            None if answer.excuse().is_some() || answer.is_success() => Self::Unknown,
            None => Self::Refused(answer.error_key().map(String::from)),
        }
    }

    pub(super) fn value(self) -> Option<Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub(super) fn is_refusal(&self) -> bool {
        matches!(self, Self::Refused(_))
    }
}

pub(super) struct Inquiry<'a> {
    dispute: &'a Dispute,
    input: usize,
    subject: &'a mut dyn Engine,
    reference: &'a mut dyn Engine,
    /// The case with that input alone, as far as it has been rewritten.
    draft: Draft,
    /// The `let` calls around the part at hand, the outermost first.
    scope: Vec<Value>,
    /// The last ruling that rewrote something.
    ruling: Option<&'static str>,
    /// The key at which a ruling has found a mistake.
    refusal: Option<String>,
    /// What the reference has answered, since several rules ask the same.
    known: HashMap<String, Outcome>,
}

impl<'a> Inquiry<'a> {
    pub(super) fn new(dispute: &'a Dispute, input: usize, [subject, reference]: &'a mut Pair<'_>) -> Self {
        let draft = dispute.draft.edited(|json| json["inputs"] = json!([json["inputs"][input]]));
        let (subject, reference) = (&mut *subject.engine, &mut *reference.engine);
        Self {
            dispute,
            input,
            subject,
            reference,
            draft,
            scope: Vec::new(),
            ruling: None,
            refusal: None,
            known: HashMap::new(),
        }
    }

    pub(super) fn case(&self) -> &'a Case {
        &self.dispute.case
    }

    /// The type of the property whose value the case is; empty if it has none.
    pub(super) fn property_type(&self) -> &'a str {
        self.case().field("propertySpec").and_then(|spec| spec["type"].as_str()).unwrap_or_default()
    }

    pub(super) fn globals(&self) -> &Value {
        &self.draft.0["inputs"][0][0]
    }

    /// The subject's output for this input.
    pub(super) fn claimed(&self) -> Option<&'a Value> {
        self.dispute.subject.output(self.input)
    }

    /// Rules that the case is to be refused, unless an earlier mistake has settled that.
    pub(super) fn refuse(&mut self, key: String) {
        self.refusal.get_or_insert(key);
    }

    /// The reference's answer to the rewritten case, and a ruling that rewrote it.
    pub(super) fn rewrite(mut self) -> Option<(&'static str, Answer)> {
        let definitions = self.case().field("definitions").and_then(Value::as_object);
        for (name, definition) in definitions.into_iter().flatten() {
            if let Some(value) = definition.get("value") {
                let position = Position { key: name.clone(), ..Position::default() };
                self.draft.0["definitions"][name]["value"] = self.rewrite_part(value, &position);
            }
        }
        let mut tree = self.dispute.draft.tree().clone();
        for (name, rule) in rules_of(self.case().dialect()) {
            if let Rule::Prepares(prepare) = rule
                && let Some(prepared) = prepare(self.case())
            {
                (tree, self.ruling) = (prepared, Some(name));
            }
        }
        let is_filter = self.case().role() == Role::Filter;
        // A property's array has a type of item, which the example of an array lacks.
        let ty = Some(if is_filter { "boolean" } else { self.property_type() }).filter(|ty| *ty != "array");
        let wanted = ty.and_then(example_of);
        let root = Position { wanted: wanted.into_iter().collect(), is_result: true, ..Position::default() };
        self.draft.0["expression"] = match older_filter::is_older(self.case()) {
            true => tree,
            false => self.rewrite_part(&tree, &root),
        };
        let ruling = self.ruling?;
        if let Some(key) = self.refusal {
            return Some((ruling, Answer::rejected([(key, String::new())])));
        }
        // Rewriting may break a property's limits on what it reads and where. They have been checked by now:
        // by the reference, or for the draft by a ruling.
        let is_checked = self.dispute.reference.is_success() || self.case().dialect() == "curve";
        if is_checked && !is_filter && !self.draft.tree().is_object() {
            self.draft.0["role"] = "expression".into();
        }
        let answer = self.reference.answer_all(&[self.draft.to_case().ok()?]).pop()?;
        answer.excuse().is_none().then_some((ruling, answer))
    }

    /// Rewrites the operands of `original`, and then the call itself.
    fn rewrite_part(&mut self, original: &Value, position: &Position) -> Value {
        let mut node = original.clone();
        for (index, argument) in arguments(original).filter(|(_, argument)| *argument != Argument::Data) {
            let (inner, depth) = (position.of_argument(&node, index, argument), self.scope.len());
            self.scope.extend((argument == Argument::Body).then(|| node.clone()));
            node[index] = match &original[index] {
                Value::Object(options) => {
                    options.iter().map(|(name, value)| (name, self.rewrite_part(value, &inner))).collect()
                }
                operand => self.rewrite_part(operand, &inner),
            };
            self.scope.truncate(depth);
        }
        for (name, rule) in rules_of(self.case().dialect()) {
            if let Rule::Rewrites(rewrite) = rule
                && let Some(rewritten) = rewrite(&Site { node: &node, original, position }, self)
            {
                (node, self.ruling) = (rewritten, Some(name));
            }
        }
        node
    }

    /// What the reference makes of an expression, with the variables of the part at hand.
    pub(super) fn evaluate(&mut self, expression: &Value) -> Outcome {
        self.evaluate_as(expression, Value::Null)
    }

    /// The same, as the value of a property with this specification.
    pub(super) fn evaluate_as(&mut self, expression: &Value, spec: Value) -> Outcome {
        let Some(question) = self.question(expression, spec) else { return Outcome::Unknown };
        let known = self.known.entry(question.question().to_string());
        known.or_insert_with(|| ask(self.reference, &[question]).pop().unwrap_or(Outcome::Unknown)).clone()
    }

    pub(super) fn evaluate_all(&mut self, expressions: &[Value]) -> Vec<Outcome> {
        let questions = self.questions(expressions);
        ask(self.reference, &questions)
    }

    /// What the engine under test makes of some expressions.
    pub(super) fn ask_subject(&mut self, expressions: &[Value]) -> Vec<Outcome> {
        let questions = self.questions(expressions);
        ask(self.subject, &questions)
    }

    pub(super) fn value(&mut self, expression: &Value) -> Option<Value> {
        self.evaluate(expression).value()
    }

    pub(super) fn number(&mut self, expression: &Value) -> Option<f64> {
        read_number(&self.value(expression)?)
    }

    pub(super) fn text(&mut self, expression: &Value) -> Option<String> {
        self.value(expression)?.as_str().map(String::from)
    }

    fn questions(&self, expressions: &[Value]) -> Vec<Case> {
        expressions.iter().filter_map(|expression| self.question(expression, Value::Null)).collect()
    }

    fn question(&self, expression: &Value, spec: Value) -> Option<Case> {
        let bound = self.scope.iter().rev().fold(expression.clone(), |body, binding| {
            let mut binding = binding.clone();
            binding
                .as_array_mut()
                .and_then(|items| items.last_mut())
                .into_iter()
                .for_each(|last| last.clone_from(&body));
            binding
        });
        let mut question = self.draft.clone();
        let fields = question.0.as_object_mut()?;
        fields.retain(|name, _| name != "notation" && name != "propertySpec");
        fields.extend([("role".into(), "expression".into()), ("expression".into(), bound)]);
        fields.extend((!spec.is_null()).then(|| ("propertySpec".into(), spec)));
        Case::from_json(question.0).ok()
    }
}

fn ask(engine: &mut dyn Engine, questions: &[Case]) -> Vec<Outcome> {
    engine.answer_all(questions).iter().map(Outcome::of).collect()
}

/// A number as an output writes it.
pub(super) fn read_number(output: &Value) -> Option<f64> {
    output.as_f64().or_else(|| output["$number"].as_str()?.parse().ok())
}

/// A colour's four channels, as an output writes them.
pub(super) fn read_channels(output: &Value) -> Option<[f64; 4]> {
    output.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// An expression for any number, finite or not.
pub(super) fn number_literal(number: f64) -> Value {
    match number {
        _ if number.is_finite() => number.into(),
        _ if number.is_nan() => json!(["/", 0, 0]),
        _ => json!(["/", number.signum(), 0]),
    }
}

/// `expression`, in a form that engines take for feature data. They refuse a constant that fails, so a constant in
/// place of data would turn a failure on one input into a refusal of the whole case.
pub(super) fn not_constant(expression: &Value) -> Value {
    json!(["case", ["has", ""], expression, expression])
}

/// `value` as feature data: neither constant nor of a known type.
pub(super) fn as_data(value: impl Into<Value>) -> Value {
    json!(["get", not_constant(&"v".into()), ["literal", {"v": value.into()}]])
}
