//! Tests that an input is one of a few constants.

use crate::ir::{Expr, Op};
use crate::value::Value;

/// An input, and some constants that it may be.
pub type OneOf<'e> = (&'e Expr, Vec<Value<'e>>);

/// The input that `node` looks for among constants: by plain equality, in a list, or among the labels of a match.
pub fn compared_by(node: &Expr) -> Option<OneOf<'_>> {
    Some(match (node.op(), node.args()) {
        (Op::Equal, [input, other] | [other, input]) if let Some(value) = other.as_literal() => {
            (input, vec![value.borrowed()])
        }
        (Op::Contains(_), [input, list]) => {
            (input, list.as_literal()?.as_array()?.iter().map(Value::borrowed).collect())
        }
        (Op::Match(labels), [input, ..]) => (input, labels.iter().map(|it| it.0.to_value()).collect()),
        _ => return None,
    })
}

/// Inputs that are each one of their constants wherever `test` is true.
pub fn required_by<'e>(test: &'e Expr) -> Vec<OneOf<'e>> {
    let is_false = |output: &Expr| output.as_literal() == Some(&Value::Bool(false));
    let either = |a: Option<OneOf<'e>>, b: Option<OneOf<'e>>| {
        let ((input, mut constants), (other, more)) = (a?, b?);
        constants.extend(more);
        (input == other).then_some((input, constants))
    };
    Vec::from_iter(match (test.op(), test.args()) {
        (Op::All, terms) => return test.with_stack(|| terms.iter().flat_map(required_by).collect()),
        (Op::Any, terms) => {
            test.with_stack(|| terms.iter().map(|it| required_by(it).into_iter().next()).reduce(either)?)
        }
        (Op::Match(labels), [input, outputs @ .., otherwise]) => {
            let passing = labels.iter().filter(|(_, output)| !is_false(&outputs[*output]));
            is_false(otherwise).then(|| (input, passing.map(|(label, _)| label.to_value()).collect()))
        }
        _ => compared_by(test),
    })
}
