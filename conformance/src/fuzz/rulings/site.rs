//! A part of an expression, and what the call around it does with it.

use serde_json::{Value, json};

use crate::operators::{Argument, arguments, as_call};

/// A part of an expression that a ruling may rewrite.
pub(super) struct Site<'a> {
    /// The part, with its operands already rewritten.
    pub(super) node: &'a Value,
    /// The part as the case has it.
    pub(super) original: &'a Value,
    pub(super) position: &'a Position,
}

#[derive(Clone, Default)]
pub(super) struct Position {
    /// The path from the root, such as `[2][1]`.
    pub(super) key: String,
    /// Expressions whose type a value here must have, the outermost first.
    pub(super) wanted: Vec<Value>,
    /// Whether a value here becomes the result of the whole expression.
    pub(super) is_result: bool,
    /// Whether this is inside an alternative of a `coalesce` other than the last.
    pub(super) has_fallback: bool,
}

impl Site<'_> {
    /// The arguments, if this is a call of one of `operators`.
    pub(super) fn call_of(&self, operators: &[&str]) -> Option<&[Value]> {
        as_call(self.node).filter(|(name, _)| operators.contains(name)).map(|(_, arguments)| arguments)
    }

    pub(super) fn is_root(&self) -> bool {
        self.position.key.is_empty()
    }

    /// Whether this only chooses among its outputs, or blends them.
    pub(super) fn is_choice(&self) -> bool {
        arguments(self.node).any(|(_, argument)| argument == Argument::Output)
    }

    /// The same call with another item at `index`, where the operator is item 0.
    pub(super) fn with_item(&self, index: usize, item: Value) -> Value {
        let mut call = self.node.clone();
        call[index] = item;
        call
    }

    /// The same call with some operands replaced; `None` if `replace` leaves them all.
    pub(super) fn with_operands(&self, mut replace: impl FnMut(&Value) -> Option<Value>) -> Option<Value> {
        let mut call = None;
        for (index, _) in arguments(self.node).filter(|(_, argument)| *argument != Argument::Data) {
            if let Some(operand) = replace(&self.node[index]) {
                call.get_or_insert_with(|| self.node.clone())[index] = operand;
            }
        }
        call
    }
}

impl Position {
    /// The position of `call[index]`, where this is the position of the call.
    pub(super) fn of_argument(&self, call: &Value, index: usize, argument: Argument) -> Self {
        let is_last = call.get(index + 1).is_none();
        let wanted = if argument == Argument::Output {
            let first = arguments(call).find(|(other, kind)| *kind == Argument::Output && *other < index);
            self.wanted.iter().chain(first.map(|(first, _)| &call[first])).cloned().collect()
        } else {
            parameter_type(call, index).map(example_of).into_iter().flatten().collect()
        };
        Self {
            key: format!("{}[{index}]", self.key),
            wanted,
            is_result: self.is_result && matches!(argument, Argument::Output | Argument::Body),
            has_fallback: self.has_fallback || (call[0] == "coalesce" && !is_last),
        }
    }

    /// `expression` with the assertion or conversion that this position would put around it.
    pub(super) fn around(&self, expression: &Value) -> Value {
        self.wanted.iter().rev().fold(expression.clone(), |inner, example| typed_like(example, &inner))
    }
}

/// `expression`, checked against the type of `example`, which is compiled but not evaluated.
pub(super) fn typed_like(example: &Value, expression: &Value) -> Value {
    json!(["case", false, example, expression])
}

/// An expression of the type with this name. The array's items are of any type.
pub(super) fn example_of(ty: &str) -> Option<Value> {
    match ty {
        "number" => Some(json!(0)),
        "string" => Some(json!("")),
        "boolean" => Some(json!(true)),
        "color" => Some(json!(["rgb", 0, 0, 0])),
        "array" => Some(json!(["array", ["literal", []]])),

        _ => None,
    }
}

/// The type that the 2017 draft wants of an operand. Only that dialect's rulings ask.
fn parameter_type(call: &Value, index: usize) -> Option<&'static str> {
    match call[0].as_str()? {
        "+" | "*" | "/" | "%" | "^" | "min" | "max" | "abs" | "round" | "floor" | "ceil" | "ln" | "log10"
        | "log2" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "rgb" | "rgba" | "curve" => {
            Some("number")
        }
        "at" => Some(if index == 1 { "number" } else { "array" }),
        "match" => Some(if call[2].get(0).unwrap_or(&call[2]).is_string() { "string" } else { "number" }),
        "upcase" | "downcase" | "color" => Some("string"),
        "!" | "&&" | "||" | "case" => Some("boolean"),
        "to-rgba" => Some("color"),
        _ => None,
    }
}
