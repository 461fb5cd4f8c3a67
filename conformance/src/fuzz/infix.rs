//! Prints a tree as the text of the utility dialect or of a harp condition.
//!
//! Operators and functions are calls, as in the JSON dialects. Syntax without a name has one made up:
//! `[".", key]`, `["word", text]`, `["[]", items…]`, `["[i]", array, index]`, `["?:", test, yes, no]`,
//! `["-[]", utility, value]` and `["utilities", items…]`.

use serde_json::Value;

use crate::operators::as_call;

/// Binary operators, loosest first.
const LEVELS: [&[&str]; 7] = [
    &["|"],
    &["??"],
    &["||"],
    &["&&"],
    &["==", "!=", "<", "<=", ">", ">=", "~=", "^=", "$=", "in"],
    &["+", "-"],
    &["*", "/", "%"],
];
const CONDITIONAL: usize = 0;
const PREFIX: usize = LEVELS.len() + 1;
const ATOM: usize = PREFIX + 1;

/// Brackets only where precedence needs them, so that the readers' precedence is tested too.
pub(super) fn print(tree: &Value) -> String {
    operand(tree, CONDITIONAL)
}

fn operand(tree: &Value, least_level: usize) -> String {
    match text_and_level(tree) {
        (text, level) if level < least_level => format!("({text})"),
        (text, _) => text,
    }
}

fn list(items: &[Value], separator: &str) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(separator)
}

fn text_and_level(tree: &Value) -> (String, usize) {
    let Some((name, arguments)) = as_call(tree) else {
        let text = tree.to_string();
        let level = if text.starts_with('-') { PREFIX } else { ATOM };
        return (text, level);
    };
    let binary_level = LEVELS.iter().position(|names| names.contains(&name)).map(|index| index + 1);
    if let (Some(level), [left, right]) = (binary_level, arguments) {
        let right = match as_call(right) {
            Some((function, [])) if name == "|" => function.to_owned(),
            _ => operand(right, level + 1),
        };
        return (format!("{} {name} {right}", operand(left, level)), level);
    }
    let atom = match (name, arguments) {
        ("?:", [test, yes, no]) => {
            return (
                format!("{} ? {} : {}", operand(test, CONDITIONAL + 1), print(yes), print(no)),
                CONDITIONAL,
            );
        }
        ("-" | "!", [value]) => return (format!("{name}{}", operand(value, ATOM)), PREFIX),
        (".", [Value::String(key)]) => format!(".{key}"),
        ("word", [Value::String(word)]) => word.clone(),
        ("[]", items) => format!("[{}]", list(items, ", ")),
        ("[i]", [array, index]) => format!("{}[{}]", operand(array, ATOM), print(index)),
        ("-[]", [Value::String(utility), value]) => format!("{utility}-[{}]", print(value)),
        ("utilities", items) => list(items, " "),
        ("match", [input, arms @ ..]) => {
            let arms = arms.chunks(2).map(|arm| match arm {
                [label, result] => format!("{} -> {}", print(label), print(result)),
                fallback => format!("_ -> {}", list(fallback, "")),
            });
            format!("match({}) {{ {} }}", print(input), arms.collect::<Vec<_>>().join(", "))
        }
        _ => format!("{name}({})", list(arguments, ", ")),
    };
    (atom, ATOM)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn brackets_follow_precedence() {
        for (tree, text) in [
            (json!(["*", ["+", 1, [".", "a"]], ["-", -2]]), "(1 + .a) * -(-2)"),
            (json!(["-", ["-", 1, 2], ["-", 3, 4]]), "1 - 2 - (3 - 4)"),
            (json!(["|", ["|", ["??", [".", "a"], 1], ["abs"]], ["max", 2]]), ".a ?? 1 | abs | max(2)"),
            (json!(["match", ["word", "zoom"], "a", 1, ["[]"]]), r#"match(zoom) { "a" -> 1, _ -> [] }"#),
        ] {
            assert_eq!(super::print(&tree), text);
        }
    }
}
