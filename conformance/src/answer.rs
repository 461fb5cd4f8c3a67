//! What an engine says of a case.

use serde_json::{Value, json};

/// An engine's reply to a case, which is also the form of a case's `expected`.
#[derive(Debug, Clone, PartialEq)]
pub struct Answer(Value);

/// Why an answer has no result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Excuse<'a> {
    Skipped(&'a str),
    Errored(&'a str),
}

impl Answer {
    /// The expression compiled. Each output is a value or `{"error": message}`.
    pub fn success(outputs: Vec<Value>) -> Self {
        let mut json = json!({"compiled": {"result": "success"}});
        json["outputs"] = Value::Array(outputs);
        Self(json)
    }

    /// The expression is wrong. Each error is a key, such as `[2][1]`, and a message.
    pub fn rejected(errors: impl IntoIterator<Item = (String, String)>) -> Self {
        let errors: Value =
            errors.into_iter().map(|(key, error)| json!({"key": key, "error": error})).collect();
        let mut json = json!({"compiled": {"result": "error"}});
        json["compiled"]["errors"] = errors;
        Self(json)
    }

    /// The engine does not implement what the case needs.
    pub fn skipped(why: impl Into<String>) -> Self {
        Self(json!({"skipped": why.into()}))
    }

    /// The engine itself failed: it crashed, hung or could not read the case.
    pub fn errored(why: impl Into<String>) -> Self {
        Self(json!({"error": why.into()}))
    }

    /// Adds `type`, `isFeatureConstant` or another fact to `compiled`, if the answer has that.
    #[must_use]
    pub fn with_fact(mut self, name: &str, value: impl Into<Value>) -> Self {
        if let Some(compiled) = self.0.get_mut("compiled").and_then(Value::as_object_mut) {
            compiled.insert(name.into(), value.into());
        }
        self
    }

    /// Reads an answer.
    ///
    /// # Errors
    /// The reason why `json` is not one.
    pub fn from_json(json: Value) -> Result<Self, String> {
        let answer = Self(json);
        if answer.excuse().is_some() {
            return Ok(answer);
        }
        let compiled = &answer.0["compiled"];
        if !matches!(compiled["result"].as_str(), Some("success" | "error")) {
            return Err(r#"`compiled.result` must be "success" or "error""#.into());
        }
        for (name, list) in [("outputs", &answer.0["outputs"]), ("compiled.errors", &compiled["errors"])] {
            if !list.is_array() && !list.is_null() {
                return Err(format!("`{name}` must be an array"));
            }
        }
        Ok(answer)
    }

    /// The answer as the protocol writes it.
    pub fn to_json(&self) -> Value {
        self.0.clone()
    }

    /// Whether the expression compiled.
    pub fn is_success(&self) -> bool {
        self.compiled()["result"] == "success"
    }

    /// The value or error of each input, if the answer states them.
    pub fn outputs(&self) -> Option<&[Value]> {
        self.0["outputs"].as_array().map(Vec::as_slice)
    }

    /// The value or error of one input, if the expression compiled.
    pub(crate) fn output(&self, input: usize) -> Option<&Value> {
        self.outputs().filter(|_| self.is_success())?.get(input)
    }

    /// Where the first error is, if the answer says.
    pub(crate) fn error_key(&self) -> Option<&str> {
        self.compiled()["errors"][0]["key"].as_str()
    }

    /// The same facts with other outputs.
    pub(crate) fn with_outputs(&self, outputs: Vec<Value>) -> Self {
        Self(json!({"compiled": self.compiled(), "outputs": outputs}))
    }

    /// The same answer without the engine's own wording, which is never compared.
    pub(crate) fn without_messages(&self) -> Self {
        let mut json = self.0.clone();
        for pointer in ["/outputs", "/compiled/errors"] {
            let items = json.pointer_mut(pointer).and_then(Value::as_array_mut).into_iter().flatten();
            for item in items.filter(|item| is_failure(item) || (pointer != "/outputs" && item.is_object())) {
                item["error"] = "".into();
            }
        }
        Self(json)
    }

    pub(crate) fn json(&self) -> &Value {
        &self.0
    }

    pub(crate) fn compiled(&self) -> &Value {
        &self.0["compiled"]
    }

    pub(crate) fn excuse(&self) -> Option<Excuse<'_>> {
        let errored = || self.0["error"].as_str().filter(|_| self.compiled().is_null());
        self.0["skipped"].as_str().map(Excuse::Skipped).or_else(|| errored().map(Excuse::Errored))
    }
}

/// Whether an output is `{"error": message}`.
pub(crate) fn is_failure(output: &Value) -> bool {
    output.as_object().is_some_and(|fields| fields.len() == 1 && output["error"].is_string())
}
