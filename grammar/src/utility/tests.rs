use super::*;

fn tidied(text: &str) -> String {
    let parsed = parse_expression(text, 0);
    assert_eq!(parsed.errors, [], "{text}");
    print_expression(&parsed.tree)
}

fn formatted(text: &str) -> String {
    let parsed = parse_sheet(text, 0);
    assert_eq!(parsed.errors, [], "{text}");
    print_sheet(&parsed.tree)
}

/// Each error as the text that it points at, its message and its help.
fn told(text: &str, errors: &[SyntaxError]) -> Vec<String> {
    let tell = |e: &SyntaxError| {
        format!("{} / {} / {}", &text[e.span.start..e.span.end], e.message, e.help.as_deref().unwrap_or(""))
    };
    errors.iter().map(tell).collect()
}

#[test]
fn only_idle_brackets_are_dropped() {
    for (text, expected) in [
        ("((.a)+(.b*2))", ".a + .b * 2"),
        ("(.a + .b) * 2 - (1 - 2)", "(.a + .b) * 2 - (1 - 2)"),
        ("(a ? b : c) ? d : (e ? f : g)", "(a ? b : c) ? d : e ? f : g"),
        ("a ? b ? 1 : 2 : 3", "a ? (b ? 1 : 2) : 3"),
        ("((.a ?? 1) | abs) | max(1)", ".a ?? 1 | abs | max(1)"),
        ("(.a | abs) + -(-1)", "(.a | abs) + --1"),
        ("!(.a not  in [1,2,]) == (.b < 1)", "!(.a not in [1, 2]) == .b < 1"),
        ("match(.k){\"a\"|b->red-500\n_->n-1}", "match(.k) { \"a\", b -> red-500, _ -> n - 1 }"),
        ("let(a=.x.y[0]){{k-1:a,\"b c\":1e6}}", "let(a = .x.y[0]) { {k-1: a, \"b c\": 1e6} }"),
        (r#""a\"\\\n\u001b\ud83d\ude00\q""#, r#""a\"\\\n\u001b😀\\q""#),
    ] {
        assert_eq!(tidied(text), expected);
        assert_eq!(tidied(expected), expected);
    }
}

#[test]
fn a_formatted_sheet_keeps_its_comments_and_stays_as_it_is() {
    let text = "/* head */\n\nimport {a} from \"x\"\nlet n=1 // one\nfn f(x:f32)->f32{let y=x return y}\n\
        keyframes k{from:size-1 50%:size-2 to:size-3}symbol s{path \"M\"}\n// why\nlayer \"a b\"{source:d,filter:.id==1|big:size-[n]km\n\
        fill match(.k){ // kinds\n\"a\"->#fff\n}\n// last\n}// end";
    let expected = "/* head */\n\nimport { a } from \"x\"\n\nlet n = 1 // one\n\nfn f(x: f32) -> f32 {\n  let y = x\n  return y\n}\n\n\
        keyframes k {\n  from: size-1\n  50%: size-2\n  to: size-3\n}\n\nsymbol s {\n  path \"M\"\n}\n\n// why\nlayer \"a b\" {\n  source: d\n  \
        filter: .id == 1\n  | big:size-[n]km\n  | fill match(.k) { // kinds\n    \"a\" -> #fff\n  }\n  // last\n} // end\n";
    assert_eq!(formatted(text), expected);
    assert_eq!(formatted(expected), expected);
}

#[test]
fn a_mistake_is_told_once_with_what_was_meant() {
    for (text, expected) in [
        (".a = 1", "= / `=` is not an operator / did you mean `==`?"),
        (".a +", "+ / expected a value after `+` / "),
        ("clamp(.a, [1, 2)", "[ / this `[` is never closed / add `]` before the `)` after it"),
        ("max(1 2)", "2 / expected `,` or an operator, but found `2` / put a comma between two values"),
        (
            ".a == 'b'",
            "' / expected a value, but found `'` / a string stands in straight double quotes: `\"park\"`",
        ),
        (".a ? 1", "1 / expected `:` and the value for when the condition is false after `1` / "),
        ("match(.a) { 1 => 2 }", "=> / an arm has no `=>` / did you mean `->`?"),
    ] {
        assert_eq!(told(text, &parse_expression(text, 0).errors), [expected]);
    }
}

#[test]
fn parsing_goes_on_at_the_next_statement() {
    let text = "layer a {\n | size-[max(1, 2]\n}\nlayer b {\n filter: .a = 1\nlayer c { url: \"x }\nlayr d { }\nlayer e { filter: .a = 1 }\n";
    let parsed = parse_sheet(text, 0);
    let places: Vec<_> = parsed.errors.iter().map(|error| &text[error.span.start..error.span.end]).collect();
    assert_eq!(places, ["(", "{", "\"", "="]);
    assert_eq!(parsed.tree.statements.len(), 1);
}

#[test]
fn nesting_is_bounded_before_it_can_exhaust_the_stack() {
    for unit in ["(", "[", "-", "!", "1 ? ", "f(", "{a: "] {
        let errors = parse_expression(&(unit.repeat(200_000) + "1"), 0).errors;
        assert!(errors.len() == 1 && errors[0].message.contains("deeper"), "{unit}");
    }
    for unit in ["[0]", ".b", " | abs"] {
        assert_eq!(parse_expression(&(".a".to_owned() + &unit.repeat(20_000)), 0).errors.len(), 1);
    }
    assert_eq!(parse_expression(&("1 ? 1 : ".repeat(50_000) + "1"), 0).errors.len(), 1);
    for (open, close) in
        [("(", ")"), ("1 + f(", ")"), ("match(1) { _ -> ", "}"), ("1 ? ", " : 1"), ("1 | f(", ")")]
    {
        let levels = if open == "(" { MAX_NESTING } else { MAX_NESTING / 2 };
        tidied(&format!("{}1{}", open.repeat(levels), close.repeat(levels)));
    }
}
