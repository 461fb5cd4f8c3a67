//! Converted text.

use std::fmt;

use super::layout::lay_out;

/// An expression or document in the target's dialect. It displays as the text to save.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Output {
    /// For a dialect that is JSON.
    Json(serde_json::Value),
    /// For any other.
    Text(String),
}

impl Output {
    /// The output as a conformance case holds an expression: JSON as it is, text as a string.
    pub fn to_json(&self) -> serde_json::Value {
        match self {
            Output::Json(json) => json.clone(),
            Output::Text(text) => text.as_str().into(),
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Output::Json(json) => f.write_str(&lay_out(json)),
            Output::Text(text) => f.write_str(text.strip_suffix('\n').unwrap_or(text)),
        }
    }
}
