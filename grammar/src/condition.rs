//! harp.gl's text conditions, such as `$layer == 'roads' && kind in ['a', 'b']`.

use std::ops::Range;

use pest::Parser;
use pest::iterators::Pair;

use self::generated::{ConditionParser, Rule};

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "condition.pest"]
    pub(super) struct ConditionParser;
}

/// How deeply brackets and operators may nest.
const MAX_DEPTH: usize = 32;

/// The longest condition. Parsing takes some hundred times the text's size in memory.
const MAX_BYTES: usize = 1 << 20;

/// A parsed condition.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition<'t> {
    /// The part that has a meaning.
    pub term: Term<'t>,
    /// What follows a complete condition, such as a stray `)`. harp.gl ignores it.
    pub ignored: Option<Range<usize>>,
}

/// A part of a condition.
#[derive(Clone, Debug, PartialEq)]
pub struct Term<'t> {
    /// Its bytes.
    pub span: Range<usize>,
    /// What it is.
    pub kind: TermKind<'t>,
    depth: usize,
}

/// The kinds of [`Term`].
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind<'t> {
    /// A property's name.
    Name(&'t str),
    /// A number.
    Number(f64),
    /// Quoted text, without its quotes. There are no escapes.
    Text(&'t str),
    /// The numbers and texts after `in`.
    List(Vec<Term<'t>>),
    /// An operator as it is written (`&&`, `!`, `has`, `in`), with its operands.
    Call(&'t str, Vec<Term<'t>>),
}

/// Why a text is no condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConditionError {
    /// The bytes at fault.
    pub span: Range<usize>,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: &'static str,
}

type Parsed<T> = Result<T, ConditionError>;

/// Parses a condition.
pub fn parse(text: &str) -> Parsed<Condition<'_>> {
    if text.len() > MAX_BYTES {
        let message = format!("the condition is longer than the limit of {} MiB", MAX_BYTES >> 20);
        return Err(error(0..text.len(), &message, "write it as a JSON expression"));
    }
    check_nesting(text)?;
    let root = ConditionParser::parse(Rule::condition, text).ok().and_then(|mut pairs| pairs.next());
    let mut parts = root.into_iter().flat_map(Pair::into_inner);
    let (Some(first), Some(rest)) = (parts.next(), parts.next()) else {
        return Err(error(0..text.len(), "this is not a condition", "write one such as kind == 'park'"));
    };
    let term = term(first)?;
    match stray_character(&rest) {
        Some(error) => Err(error),
        None => Ok(Condition { term, ignored: Some(span_of(&rest)).filter(|span| !span.is_empty()) }),
    }
}

/// The parser recurses at each bracket, so their depth is bounded before it starts.
fn check_nesting(text: &str) -> Parsed<()> {
    let (mut depth, mut quote) = (0_usize, None);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (Some(open), _) => quote = Some(open).filter(|open| *open != byte),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(') if depth == MAX_DEPTH => return Err(too_deep(at..at + 1)),
            (None, b'(') => depth += 1,
            (None, b')') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn term(pair: Pair<'_, Rule>) -> Parsed<Term<'_>> {
    let pair = innermost(pair);
    let (span, text) = (span_of(&pair), pair.as_str());
    let leaf = |kind| Ok(Term { span: span.clone(), kind, depth: 0 });
    match pair.as_rule() {
        Rule::name => leaf(TermKind::Name(text)),
        Rule::number => leaf(TermKind::Number(text.parse().unwrap_or(f64::NAN))),
        Rule::text => leaf(TermKind::Text(&text[1..text.len() - 1])),
        Rule::list => leaf(TermKind::List(operands(pair)?)),
        Rule::has => call("has", span, operands(pair)?),
        Rule::length => call("length", span, operands(pair)?),
        Rule::any => call("||", span, operands(pair)?),
        Rule::all => call("&&", span, operands(pair)?),
        Rule::group => operands(pair.clone())?.pop().ok_or_else(|| missing(&pair)),
        Rule::equality | Rule::order => chain(pair),
        Rule::unary => {
            let mut parts = pair.clone().into_inner().rev();
            let operand = term(parts.next().ok_or_else(|| missing(&pair))?)?;
            parts.try_fold(operand, |operand, not| call("!", span_of(&not).start..span.end, vec![operand]))
        }
        _ => Err(missing(&pair)),
    }
}

/// Passes through the levels of precedence that have no operator, without using the stack.
fn innermost(mut pair: Pair<'_, Rule>) -> Pair<'_, Rule> {
    while matches!(pair.as_rule(), Rule::any | Rule::all | Rule::equality | Rule::order | Rule::unary) {
        let mut parts = pair.clone().into_inner();
        match (parts.next(), parts.next()) {
            (Some(only), None) => pair = only,
            _ => break,
        }
    }
    pair
}

fn operands(pair: Pair<'_, Rule>) -> Parsed<Vec<Term<'_>>> {
    let start = span_of(&pair).start;
    let opening = pair.as_str().find(['(', '[']).map_or(start, |at| start + at);
    let parts =
        pair.into_inner().filter(|p| !matches!(p.as_rule(), Rule::keyword_has | Rule::keyword_length));
    let operand = |part: Pair<'_, Rule>| match part.as_rule() {
        Rule::unclosed => Some(stray_character(&part).unwrap_or_else(|| {
            error(
                opening..opening + 1,
                "this bracket is not closed",
                "close it, or add the missing operator or comma",
            )
        })),
        _ => None,
    };
    parts.map(|part| operand(part.clone()).map_or_else(|| term(part), Err)).collect()
}

/// Operators of one precedence, from left to right.
fn chain(pair: Pair<'_, Rule>) -> Parsed<Term<'_>> {
    let mut parts = pair.clone().into_inner();
    let mut left = term(parts.next().ok_or_else(|| missing(&pair))?)?;
    while let (Some(operator), Some(right)) = (parts.next(), parts.next()) {
        let span = span_of(&pair).start..span_of(&right).end;
        left = call(operator.as_str(), span, vec![left, term(right)?])?;
    }
    Ok(left)
}

fn call<'t>(operator: &'t str, span: Range<usize>, operands: Vec<Term<'t>>) -> Parsed<Term<'t>> {
    match 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or_default() {
        depth @ ..=MAX_DEPTH => Ok(Term { span, kind: TermKind::Call(operator, operands), depth }),
        _ => Err(too_deep(span)),
    }
}

/// The bytes of a pair, without the white space that a repetition skips at its end.
fn span_of(pair: &Pair<'_, Rule>) -> Range<usize> {
    let start = pair.as_span().start();
    start..start + pair.as_str().trim_end().len()
}

/// The character at which `pair` starts, if any, and its bytes.
fn next_character(pair: &Pair<'_, Rule>) -> (Option<char>, Range<usize>) {
    let start = pair.as_span().start();
    let character = pair.get_input()[start..].chars().next();
    (character, start..start + character.map_or(0, char::len_utf8))
}

fn missing(pair: &Pair<'_, Rule>) -> ConditionError {
    let (character, span) = next_character(pair);
    let (message, help) = match pair.as_rule() {
        Rule::unclosed_text => ("this text is not closed", "end it with the quote that it starts with"),
        Rule::no_argument => ("expected `(`", "write has(name) or length(name)"),
        Rule::no_list => ("expected a list after `in`", "write kind in ['a', 'b']"),
        Rule::no_name => ("expected a property's name", "write it without quotes: has(name)"),
        _ if character == Some('-') => {
            ("a condition cannot hold a negative number", "write it as a JSON expression")
        }
        _ => ("expected a value", "write a number, quoted text or, outside a list, a property's name"),
    };
    error(span, message, help)
}

/// The error for a character at the start of `pair` with which no word of the language starts.
fn stray_character(pair: &Pair<'_, Rule>) -> Option<ConditionError> {
    let (character, span) = next_character(pair);
    let character = character?;
    let help = match character {
        '=' => "to compare, write `==`",
        '&' => "for \"and\", write `&&`",
        '|' => "for \"or\", write `||`",
        _ if character.is_ascii_alphanumeric() || "()[],'\"!_@$".contains(character) => return None,
        _ => "a text condition has no arithmetic, and only plain names; write it as a JSON expression",
    };
    Some(error(span, format!("unexpected `{character}`"), help))
}

fn too_deep(span: Range<usize>) -> ConditionError {
    error(span, format!("the condition nests deeper than the limit of {MAX_DEPTH} levels"), "split it up")
}

fn error(span: Range<usize>, message: impl Into<String>, help: &'static str) -> ConditionError {
    ConditionError { span, message: message.into(), help }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(term: &Term<'_>) -> String {
        let all = |terms: &[Term<'_>]| terms.iter().map(shape).collect::<Vec<_>>().join(" ");
        match &term.kind {
            TermKind::Name(name) => (*name).to_owned(),
            TermKind::Number(number) => number.to_string(),
            TermKind::Text(text) => format!("{text:?}"),
            TermKind::List(items) => format!("[{}]", all(items)),
            TermKind::Call(operator, operands) => format!("({operator} {})", all(operands)),
        }
    }

    #[test]
    fn operators_bind_from_not_to_or() {
        let condition = parse("!a < 1 == b || has(c) && (length($d) in [2., 'x)'] || hash)").unwrap();
        let expected = r#"(|| (== (< (! a) 1) b) (&& (has c) (|| (in (length $d) [2 "x)"]) hash)))"#;
        assert_eq!((shape(&condition.term).as_str(), condition.ignored), (expected, None));
    }

    #[test]
    fn what_follows_a_whole_condition_is_set_aside() {
        assert_eq!(parse("a == 1) && b").unwrap().ignored, Some(6..12));
    }

    #[test]
    fn errors_point_at_the_fault() {
        for (text, span, message) in [
            ("kind = 'a'", 5..6, "unexpected `=`"),
            ("(a & b)", 3..4, "unexpected `&`"),
            ("x && (a || b", 5..6, "this bracket is not closed"),
            ("a == 'b", 5..6, "this text is not closed"),
            ("a == ", 5..5, "expected a value"),
            ("a in (1)", 5..6, "expected a list after `in`"),
            ("has('a')", 4..5, "expected a property's name"),
            ("a > -1", 4..5, "a condition cannot hold a negative number"),
        ] {
            let error = parse(text).unwrap_err();
            assert_eq!((error.span, error.message.as_str()), (span, message), "{text}");
        }
    }

    #[test]
    fn nesting_is_bounded() {
        assert!(parse(&format!("{}a{}", "(".repeat(MAX_DEPTH), ")".repeat(MAX_DEPTH))).is_ok());
        for text in ["(".repeat(100_000), "!".repeat(100_000) + "a", "a == ".repeat(10_000) + "a"] {
            assert!(parse(&text).unwrap_err().message.contains("deeper"));
        }
    }
}
