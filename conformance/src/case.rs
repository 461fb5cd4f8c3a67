//! The case format.

use std::collections::BTreeSet;
use std::fmt;

use serde_json::{Map, Value};

use crate::escape::{excerpt, printable};
use crate::{Answer, Error, Tolerance, operators};

/// The version of the case format. A case without a `version` has version 1.
pub const FORMAT_VERSION: u64 = 1;

/// The JSON Schema of a case, and under `$defs/answer` of an engine's reply.
pub const CASE_SCHEMA: &str = include_str!("../case.schema.json");

/// Where a case's expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The value of a style property, with the limits on `zoom`.
    Property,
    /// A lone expression, without such limits.
    Expression,
    /// A filter: legacy syntax is accepted, and a failure is false.
    Filter,
    /// A line of utilities, which gives an object.
    Utilities,
}

/// An expression, its inputs and perhaps the answer expected. It displays as one line of JSON.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    /// All that an engine may see. Always an object.
    question: Value,
    role: Role,
    tolerance: Tolerance,
    expected: Option<Answer>,
}

impl Case {
    /// Reads a case. Fields that the format does not name are kept.
    ///
    /// # Errors
    /// [`Error::NotACase`] names the field that is missing or wrong.
    pub fn from_json(json: Value) -> Result<Self, Error> {
        let Value::Object(fields) = json else {
            return Err(Error::NotACase("a case must be a JSON object".into()));
        };
        Self::from_fields(fields).map_err(Error::NotACase)
    }

    fn from_fields(mut fields: Map<String, Value>) -> Result<Self, String> {
        check_shape(&fields)?;
        let role = match fields.get("role").and_then(Value::as_str) {
            None => Role::Property,
            Some("expression") => Role::Expression,
            Some("filter") => Role::Filter,
            Some("utilities") => Role::Utilities,
            Some(other) => {
                return Err(format!("unknown role {other:?}: use expression, filter, utilities or none"));
            }
        };
        let tolerance = fields.get("tolerance").map(Tolerance::from_json).transpose()?.unwrap_or_default();
        let expected = fields.shift_remove("expected").map(expectation).transpose()?;
        Ok(Self { question: Value::Object(fields), role, tolerance, expected })
    }

    /// The case's name; empty if it has none.
    pub fn id(&self) -> &str {
        self.question["id"].as_str().unwrap_or_default()
    }

    /// The name of the expression's dialect.
    pub fn dialect(&self) -> &str {
        self.question["dialect"].as_str().unwrap_or("maplibre")
    }

    /// Where the expression stands.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The expression: JSON, or a string for a dialect that is text.
    pub fn expression(&self) -> &Value {
        &self.question["expression"]
    }

    /// Any field but `expected`, such as `propertySpec`, `globalState` or `definitions`.
    pub fn field(&self, name: &str) -> Option<&Value> {
        self.question.get(name).filter(|value| !value.is_null())
    }

    /// The globals and the feature of each input.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> {
        let inputs = self.question["inputs"].as_array().map_or(&[][..], Vec::as_slice);
        inputs.iter().map(|pair| (&pair[0], &pair[1]))
    }

    /// The right answer, if the case has one.
    pub fn expected(&self) -> Option<&Answer> {
        self.expected.as_ref()
    }

    /// How far a number may be from the one expected.
    pub fn tolerance(&self) -> Tolerance {
        self.tolerance
    }

    /// The operators and functions that the expression uses.
    pub fn operators(&self) -> BTreeSet<String> {
        operators::of_case(self)
    }

    /// The whole case, with `expected`.
    pub fn to_json(&self) -> Value {
        let mut json = self.question.clone();
        if let Some(expected) = &self.expected {
            json["expected"] = expected.to_json();
        }
        json
    }

    pub(crate) fn question(&self) -> &Value {
        &self.question
    }

    pub(crate) fn take_expected(&mut self) -> Option<Answer> {
        self.expected.take()
    }

    pub(crate) fn with_expected(self, expected: Answer) -> Self {
        Self { expected: Some(expected), ..self }
    }

    /// Sets a field that only describes the case.
    pub(crate) fn annotate(&mut self, name: &str, value: impl Into<Value>) {
        self.question[name] = value.into();
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&printable(&self.to_json().to_string()))
    }
}

fn expectation(json: Value) -> Result<Answer, String> {
    let answer =
        Answer::from_json(json).map_err(|reason| format!("`expected` is not an answer: {reason}"))?;
    match answer.excuse() {
        Some(_) => Err("`expected` must have `compiled`".into()),
        None => Ok(answer),
    }
}

fn check_shape(fields: &Map<String, Value>) -> Result<(), String> {
    let stated = |name: &str| fields.get(name).filter(|value| !value.is_null());
    if let Some(version) = stated("version").filter(|version| version.as_u64() != Some(FORMAT_VERSION)) {
        let version = excerpt(&version.to_string());
        return Err(format!(
            "the case has version {version}, and this program reads version {FORMAT_VERSION}"
        ));
    }
    if !fields.contains_key("expression") {
        return Err("the case has no `expression`".into());
    }
    for name in ["id", "note", "dialect", "role"] {
        if stated(name).is_some_and(|value| !value.is_string()) {
            return Err(format!("`{name}` must be a string"));
        }
    }
    for name in ["propertySpec", "globalState", "config", "definitions"] {
        if stated(name).is_some_and(|value| !value.is_object()) {
            return Err(format!("`{name}` must be an object"));
        }
    }
    let Some(inputs) = stated("inputs") else { return Ok(()) };
    let is_pair = |input: &Value| {
        input.as_array().is_some_and(|pair| pair.len() == 2 && pair.iter().all(Value::is_object))
    };
    match inputs.as_array().ok_or("`inputs` must be an array")?.iter().position(|input| !is_pair(input)) {
        Some(index) => Err(format!("`inputs[{index}]` must be a pair of objects, [globals, feature]")),
        None => Ok(()),
    }
}
