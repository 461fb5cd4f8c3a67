//! When two answers agree.

use std::fmt;

use serde_json::Value;

use crate::Answer;
use crate::answer::is_failure;
use crate::escape::excerpt;

/// Two numbers agree when they are within either bound of each other.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tolerance {
    /// A share of the larger magnitude.
    pub relative: f64,
    /// A plain distance, for numbers near zero.
    pub absolute: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { relative: 1e-9, absolute: 1e-12 }
    }
}

impl Tolerance {
    pub(crate) fn from_json(json: &Value) -> Result<Self, String> {
        let mut tolerance = Self::default();
        for (name, value) in json.as_object().ok_or("`tolerance` must be an object")? {
            let bound = match name.as_str() {
                "relative" => &mut tolerance.relative,
                "absolute" => &mut tolerance.absolute,
                _ => return Err(format!("`tolerance` has `relative` and `absolute`, but no {name:?}")),
            };
            let number = value.as_f64().filter(|number| *number >= 0.0);
            *bound = number.ok_or_else(|| format!("`tolerance.{name}` must be a number, 0 or more"))?;
        }
        Ok(tolerance)
    }

    /// Whether two values are the same but for rounding and the order of keys.
    pub fn accepts(self, expected: &Value, actual: &Value) -> bool {
        match (expected, actual) {
            (Value::Number(a), Value::Number(b)) => a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| {
                (a - b).abs() <= self.absolute.max(self.relative * a.abs().max(b.abs()))
            }),
            (Value::Array(a), Value::Array(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.accepts(a, b))
            }
            (Value::Object(a), Value::Object(b)) => {
                a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| self.accepts(a, b)))
            }
            _ => expected == actual,
        }
    }

    /// The same for two outputs. Any two failures agree.
    pub(crate) fn accepts_output(self, expected: &Value, actual: &Value) -> bool {
        (is_failure(expected) && is_failure(actual)) || self.accepts(expected, actual)
    }
}

/// The first point on which an answer departs from the one expected.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// `result`, `key`, a fact such as `type`, `outputs` for their number, or `output` for one of them.
    pub field: String,
    /// For an `output`, the index of its input.
    pub input: Option<usize>,
    /// What was expected there.
    pub expected: Value,
    /// What the answer has there.
    pub actual: Value,
}

impl Difference {
    fn at(field: &str, expected: &Value, actual: &Value) -> Self {
        Self { field: field.into(), input: None, expected: expected.clone(), actual: actual.clone() }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.input {
            Some(input) => write!(formatter, "outputs[{input}]")?,
            None => formatter.write_str(&excerpt(&self.field))?,
        }
        let [expected, actual] = [&self.expected, &self.actual].map(|value| excerpt(&value.to_string()));
        write!(formatter, ": expected {expected}, got {actual}")
    }
}

impl Answer {
    /// Compares the outcome, the first error's key and every field that `expected` states, but for
    /// those that this answer lists in `compiled.unknown`. The wording of errors never counts.
    pub fn difference_from(&self, expected: &Answer, tolerance: Tolerance) -> Option<Difference> {
        let unknown = self.compiled()["unknown"].as_array().map_or(&[][..], Vec::as_slice);
        self.compare(expected, tolerance, |field| unknown.iter().any(|name| name == field))
    }

    /// The same between two engines: a field that only one of them states is not compared.
    pub(crate) fn difference_from_peer(&self, peer: &Answer, tolerance: Tolerance) -> Option<Difference> {
        self.compare(peer, tolerance, |_| true)
    }

    fn compare(
        &self,
        expected: &Answer,
        tolerance: Tolerance,
        may_be_absent: impl Fn(&str) -> bool,
    ) -> Option<Difference> {
        let (wanted, given) = (expected.compiled(), self.compiled());
        if wanted["result"] != given["result"] {
            return Some(Difference::at("result", &wanted["result"], &given["result"]));
        }
        let key = ("key", &wanted["errors"][0]["key"], &given["errors"][0]["key"]);
        let facts = wanted.as_object().into_iter().flatten();
        let facts = facts.filter(|(name, _)| !matches!(name.as_str(), "errors" | "unknown"));
        let facts = facts.map(|(name, value)| (name.as_str(), value, &given[name]));
        let differing = facts.chain([key]).find(|(name, wanted, given)| {
            let is_excused = wanted.is_null() || (given.is_null() && may_be_absent(name));
            !is_excused && wanted != given
        });
        match differing {
            Some((name, wanted, given)) => Some(Difference::at(name, wanted, given)),
            None => compare_outputs(expected.outputs()?, self.outputs().unwrap_or_default(), tolerance),
        }
    }
}

fn compare_outputs(expected: &[Value], actual: &[Value], tolerance: Tolerance) -> Option<Difference> {
    if expected.len() != actual.len() {
        return Some(Difference::at("outputs", &expected.into(), &actual.into()));
    }
    let index = expected.iter().zip(actual).position(|(a, b)| !tolerance.accepts_output(a, b))?;
    Some(Difference { input: Some(index), ..Difference::at("output", &expected[index], &actual[index]) })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn field(expected: &Answer, actual: &Answer) -> Option<String> {
        actual.difference_from(expected, Tolerance::default()).map(|difference| difference.field)
    }

    #[test]
    fn outputs_agree_within_the_tolerance_and_whatever_an_error_says() {
        for (expected, actual, agree) in [
            (json!(1), json!(1.0), true),
            (json!(1e9), json!(1e9 + 0.5), true),
            (json!(1e9), json!(1e9 + 2.0), false),
            (json!(0), json!(1e-13), true),
            (json!(0), json!(1e-11), false),
            (json!(1e308), json!(-1e308), false),
            (json!(1), json!("1"), false),
            (json!([1, 2]), json!([1]), false),
            (json!({"a": 1, "b": 2}), json!({"b": 2, "a": 1}), true),
            (json!({"a": 1}), json!({"a": 1, "b": 2}), false),
            (json!({"$number": "NaN"}), json!({"$number": "NaN"}), true),
            (json!({"$number": "NaN"}), json!(null), false),
            (json!({"error": "one"}), json!({"error": "another"}), true),
            (json!({"error": ""}), json!(null), false),
        ] {
            let found =
                field(&Answer::success(vec![expected.clone()]), &Answer::success(vec![actual.clone()]));
            assert_eq!(found.is_none(), agree, "{expected} and {actual}");
        }
    }

    #[test]
    fn only_the_first_key_of_a_rejection_counts() {
        let at = |keys: &[&str]| Answer::rejected(keys.iter().map(|key| (key.to_string(), keys.concat())));
        assert_eq!(field(&at(&["[1]", "[2]"]), &at(&["[1]"])), None);
        assert_eq!(field(&at(&["[1]"]), &at(&["[2]", "[1]"])).as_deref(), Some("key"));
        assert_eq!(field(&at(&[]), &at(&["[2]"])), None);
        assert_eq!(field(&at(&[]), &Answer::success(vec![])).as_deref(), Some("result"));
    }

    #[test]
    fn a_stated_fact_is_owed_unless_the_engine_cannot_tell_it() {
        let plain = Answer::success(vec![]);
        let typed = plain.clone().with_fact("type", "number");
        let modest = plain.clone().with_fact("unknown", json!(["type"]));
        assert_eq!(field(&plain, &typed), None);
        assert_eq!(field(&typed, &plain).as_deref(), Some("type"));
        assert_eq!(field(&typed, &modest), None);
        assert_eq!(field(&typed, &modest.with_fact("type", "string")).as_deref(), Some("type"));
        assert_eq!(field(&plain, &Answer::success(vec![json!(1)])).as_deref(), Some("outputs"));
    }
}
