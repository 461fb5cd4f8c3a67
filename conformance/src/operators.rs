//! Finds the operators that an expression uses, from its syntax alone.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{Case, Role};

pub(crate) fn of_case(case: &Case) -> BTreeSet<String> {
    let is_text = case.dialect() == "utility" || (case.dialect() == "harp" && case.role() == Role::Filter);
    let expression = unwrapped(case.expression());
    match expression {
        Value::String(text) if is_text => of_text(text, case.role()),
        Value::Object(_) => BTreeSet::from(["(stops)".into()]),
        _ => calls(expression).into_iter().map(|(name, _)| name.into()).collect(),
    }
}

/// The expression inside the 2017 draft's `{"expression": …}`.
pub(crate) fn unwrapped(expression: &Value) -> &Value {
    expression.get("expression").unwrap_or(expression)
}

/// The operator of a call, and its arguments.
pub(crate) fn as_call(node: &Value) -> Option<(&str, &[Value])> {
    let (name, arguments) = node.as_array()?.split_first()?;
    Some((name.as_str()?, arguments))
}

/// Every call in an expression, outermost first.
pub(crate) fn calls(expression: &Value) -> Vec<(&str, &[Value])> {
    nodes(expression).into_iter().filter_map(as_call).collect()
}

/// An expression and all the expressions in it, outermost first.
pub(crate) fn nodes(expression: &Value) -> Vec<&Value> {
    let mut found = vec![expression];
    let mut next = 0;
    while let Some(node) = found.get(next).copied() {
        next += 1;
        for (index, argument) in arguments(node) {
            match &node[index] {
                _ if argument == Argument::Data => {}
                Value::Object(options) => found.extend(options.values()),
                operand => found.push(operand),
            }
        }
    }
    found
}

/// What a call does with an argument.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Argument {
    /// It is never an expression, however much it looks like one: a label, a stop or a name.
    Data,
    Operand,
    /// The call gives this value, or a blend of it.
    Output,
    /// The last argument of a `let`.
    Body,
}

/// The index of each argument in a call, and what it is. Anything but a call has none.
pub(crate) fn arguments(node: &Value) -> impl Iterator<Item = (usize, Argument)> {
    let (operator, count) = as_call(node).map_or(("", 0), |(name, arguments)| (name, arguments.len()));
    let is_curve = operator == "curve" || operator.starts_with("interpolate");
    (1..=count).map(move |index| {
        let (is_last, is_even) = (index == count, index.is_multiple_of(2));
        let argument = match operator {
            "literal" | "semiliteral" | "within" | "distance" | "var" => Argument::Data,
            "array" if index < count.min(3) => Argument::Data,
            "let" if is_last => Argument::Body,
            "let" if !is_even => Argument::Data,
            "coalesce" => Argument::Output,
            "case" if is_even || is_last => Argument::Output,
            "match" if is_even && !is_last => Argument::Data,
            "match" if index > 1 => Argument::Output,
            _ if is_curve && index == 1 => Argument::Data,
            _ if (is_curve && index > 2) || (operator == "step" && index > 1) => {
                if (count - index).is_multiple_of(2) { Argument::Output } else { Argument::Data }
            }
            _ => Argument::Operand,
        };
        (index, argument)
    })
}

/// Longest first, so that `<=` is not taken for `<`.
const SYMBOLS: [&str; 20] = [
    "??", "||", "&&", "==", "!=", "<=", ">=", "~=", "^=", "$=", "->", "<", ">", "+", "-", "*", "/", "%", "!",
    "|",
];

fn of_text(text: &str, role: Role) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut rest = text;
    let mut after_pipe = false;
    // Outside its brackets, a line of utilities has names with hyphens and no operators.
    let mut depth = usize::from(role != Role::Utilities);
    while let Some(first) = rest.chars().next() {
        let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
        let length = match (first, symbol) {
            ('"' | '\'', _) => quoted_length(rest, first),
            (_, Some(symbol)) => {
                if depth > 0 && symbol != "->" {
                    found.insert(symbol.to_owned());
                }
                symbol.len()
            }
            _ if first.is_alphanumeric() || matches!(first, '_' | '.' | '$' | '#') => {
                let word = &rest[..word_length(rest)];
                let is_called = after_pipe || rest[word.len()..].starts_with('(');
                if (is_called && first.is_alphabetic()) || matches!(word, "in" | "zoom" | "PI" | "TAU") {
                    found.insert(word.to_owned());
                }
                word.len()
            }
            _ => {
                match first {
                    '?' => drop(found.insert("?:".to_owned())),
                    '(' | '[' => depth += 1,
                    ')' | ']' => depth = depth.saturating_sub(1),
                    _ => {}
                }
                first.len_utf8()
            }
        };
        after_pipe = symbol == Some("|") || (after_pipe && first.is_whitespace());
        rest = &rest[length..];
    }
    found
}

fn quoted_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    let end = text[1..].find(|character| {
        let closes = character == quote && !escaped;
        escaped = character == '\\' && !escaped;
        closes
    });
    end.map_or(text.len(), |end| end + 2)
}

/// A word may end in a palette's shade, as `red-500` does.
fn word_length(text: &str) -> usize {
    let ends_word = |(index, character): &(usize, char)| {
        let starts_shade = *character == '-'
            && text.starts_with(char::is_alphabetic)
            && text[index + 1..].starts_with(|next: char| next.is_ascii_digit());
        !(character.is_alphanumeric() || *character == '_' || starts_shade)
    };
    text.char_indices().skip(1).find(ends_word).map_or(text.len(), |(index, _)| index)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::Case;

    #[test]
    fn operators_are_told_from_data() {
        for (case, operators) in [
            (
                json!({"expression": ["match", ["get", "k"], ["a", "b"], ["literal", ["c"]], ["pi"]]}),
                "get literal match pi",
            ),
            (json!({"expression": ["interpolate", ["linear"], ["zoom"], 0, 1]}), "interpolate zoom"),
            (json!({"expression": ["format", "a", {"font-scale": ["e"]}]}), "e format"),
            (json!({"expression": {"expression": ["curve", ["step"], ["zoom"], 1]}}), "curve zoom"),
            (json!({"expression": "a + b"}), ""),
            (
                json!({"dialect": "utility", "expression": r#".zoom <= 1 ? "a\"+(" : red-500 | upcase"#}),
                "<= ?: upcase |",
            ),
            (
                json!({"dialect": "utility", "role": "utilities", "expression": "fill-red-500 size-[min(.a, 1) * 2]"}),
                "* min",
            ),
            (
                json!({"dialect": "harp", "role": "filter", "expression": "$layer ^= 'a' && k in ['é']"}),
                "&& ^= in",
            ),
        ] {
            let found: Vec<_> = Case::from_json(case).unwrap().operators().into_iter().collect();
            assert_eq!(found.join(" "), operators);
        }
    }
}
