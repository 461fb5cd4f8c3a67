//! A sixth dialect, in reverse Polish notation: `.lanes 2 * zoom +`.
//!
//! It only says how its words map to operations. Evaluation, diagnostics and conversion to and from the other dialects
//! follow.
//!
//! `cargo run --example rpn_dialect -- '.rank 5 < "major" "minor" if'` writes that in each dialect, and
//! `cargo run --example rpn_dialect -- 'min(.lanes * 2, 9)' utility` goes the other way.

use std::error::Error;

use isogloss::convert::{Conversion, ConvertOptions, Output};
use isogloss::dialect::{Dialect, Notes, Reading, Target, Text};
use isogloss::ir::{Expr, Op, Relation};
use isogloss::{Context, Diagnostic, Expression, OwnedFeature, ReadOptions, Registry, Source, Span, Value};

struct Rpn;

/// Each word with its operation, and how many values it takes from the stack.
const WORDS: &[(&str, Op, usize)] = &[
    ("null", Op::Literal(Value::Null), 0),
    ("true", Op::Literal(Value::Bool(true)), 0),
    ("false", Op::Literal(Value::Bool(false)), 0),
    ("zoom", Op::Zoom, 0),
    ("+", Op::Add, 2),
    ("-", Op::Subtract, 2),
    ("*", Op::Multiply, 2),
    ("/", Op::Divide, 2),
    ("<", Op::Compare(Relation::Less), 2),
    ("=", Op::Equal, 2),
    ("not", Op::Not, 1),
    ("if", Op::Case, 3),
];

fn word_for(op: &Op, count: usize) -> Option<&'static str> {
    WORDS.iter().find(|(_, known, takes)| (known, *takes) == (op, count)).map(|(word, ..)| *word)
}

/// The operations that the writer prints. All others are rewritten in terms of these.
const TARGET: Target = Target::new("rpn").operations(|op, count| match op {
    Op::Literal(Value::String(text)) => !text.contains(char::is_whitespace),
    Op::Literal(Value::Number(_)) | Op::Property => true,
    _ => word_for(op, count).is_some(),
});

impl Dialect for Rpn {
    fn name(&self) -> &'static str {
        "rpn"
    }

    fn operators(&self) -> Vec<&'static str> {
        WORDS.iter().map(|(word, ..)| *word).collect()
    }

    fn read_expression(
        &self,
        text: &Text<'_>,
        _options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        self.read(text.source()).map_err(|error| diagnostics.push(error)).ok().map(Reading::from)
    }

    fn write_expression(&self, expr: &Expr, _options: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        let mut words = Vec::new();
        print(&TARGET.lower(expr, notes), &mut words)?;
        Some(Output::Text(words.join(" ")))
    }
}

impl Rpn {
    fn read(&self, source: &Source) -> Result<Expr, Diagnostic> {
        let (mut stack, mut start) = (Vec::new(), source.span().start());
        for piece in source.text().split_inclusive(char::is_whitespace) {
            let word = piece.trim_end();
            if !word.is_empty() {
                let expr = self.word(word, Span::new(start, start + word.len()), &mut stack)?;
                stack.push(expr);
            }
            start += piece.len();
        }
        match <[Expr; 1]>::try_from(stack) {
            Ok([result]) => Ok(result),
            Err(stack) => {
                Err(Diagnostic::error(source.span(), format!("this leaves {} values, not one", stack.len())))
            }
        }
    }

    fn word(&self, word: &str, span: Span, stack: &mut Vec<Expr>) -> Result<Expr, Diagnostic> {
        if let Ok(number) = word.parse::<f64>() {
            return Ok(Expr::literal(number, span));
        }
        if let Some(key) = word.strip_prefix('.') {
            return Ok(Expr::property(key, span));
        }
        if let Some(text) = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            return Ok(Expr::literal(text, span));
        }
        let unknown =
            || Diagnostic::error(span, format!("unknown word `{word}`")).suggesting(word, self.operators());
        let (_, op, count) = WORDS.iter().find(|(known, ..)| *known == word).ok_or_else(unknown)?;
        let too_few = || Diagnostic::error(span, format!("`{word}` takes {count} values"));
        let operands = stack.split_off(stack.len().checked_sub(*count).ok_or_else(too_few)?);
        // Here a dialect would spell out its quirks. This one has none: an operand of another type is a failure.
        Ok(Expr::new(op.clone(), operands, span))
    }
}

/// Adds the words of a lowered expression. `None` if it has a part that `lower` has reported as unsupported.
fn print(expr: &Expr, words: &mut Vec<String>) -> Option<()> {
    let word = match (expr.as_property(), expr.as_str(), expr.as_number()) {
        (Some(key), ..) => format!(".{key}"),
        (_, Some(text), _) => format!("\"{text}\""),
        (.., Some(number)) => number.to_string(),
        _ => {
            expr.args().iter().try_for_each(|operand| print(operand, words))?;
            word_for(expr.op(), expr.args().len())?.to_owned()
        }
    };
    words.push(word);
    Some(())
}

fn convert(text: &str, from: &str, to: &str) -> Result<Conversion, Box<dyn Error>> {
    let options = ConvertOptions::to(to).reading(ReadOptions::new().dialect(from));
    Ok(Registry::default().with(Rpn).convert_expression(&Source::new("example", text), &options)?)
}

fn read(text: &str, dialect: &str) -> Result<Expression, Box<dyn Error>> {
    let options = ReadOptions::new().dialect(dialect);
    Ok(Expression::read(&Source::new("example", text), &Registry::default().with(Rpn), &options)?)
}

/// The expression in each built-in dialect.
fn translations(text: &str) -> Result<Vec<(&'static str, String)>, Box<dyn Error>> {
    let mut written = Vec::new();
    for target in Registry::default().dialects().map(Dialect::name) {
        let conversion = convert(text, "rpn", target)?;
        let output = conversion.accepted().ok_or_else(|| format!("{target} cannot say this faithfully"))?;
        written.push((target, output.to_string()));
    }
    Ok(written)
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::env::args().nth(1).unwrap_or_else(|| ".lanes 2 * zoom +".into());
    if let Some(dialect) = std::env::args().nth(2) {
        let conversion = convert(&text, &dialect, "rpn")?;
        conversion.notes.iter().for_each(|note| eprintln!("{}", note.render(false)));
        println!("{}", conversion.accepted().ok_or("rpn cannot say this faithfully")?);
        return Ok(());
    }
    let road = OwnedFeature::new().with("lanes", 3).with("rank", 2);
    println!("{text} gives {}", read(&text, "rpn")?.evaluate(&Context::at_zoom(14.0), &road)?);
    for (dialect, output) in translations(&text)? {
        println!("{dialect:>8}: {output}");
    }
    Ok(())
}

#[test]
fn it_evaluates_and_converts_to_all_five() -> Result<(), Box<dyn Error>> {
    let (context, road) = (Context::at_zoom(14.0), OwnedFeature::new().with("lanes", 3).with("rank", 2));
    for (text, wanted) in [(".lanes 2 * 1 +", "7"), (r#".rank 5 < "major" "minor" if"#, r#""major""#)] {
        let others = translations(text)?;
        assert_eq!(others.len(), 5);
        for (dialect, text) in others.into_iter().chain([("rpn", text.into())]) {
            assert_eq!(
                read(&text, dialect)?.evaluate(&context, &road)?.to_string(),
                wanted,
                "{dialect}: {text}"
            );
        }
    }
    assert_eq!(translations(".lanes 2 *")?[0], ("maplibre", r#"["*", ["get", "lanes"], 2]"#.into()));
    assert_eq!(read("zoom 2 /", "rpn")?.evaluate(&context, &road)?, 7.into());
    assert!(read(".name 2 *", "rpn")?.evaluate(&context, &road).is_err());
    Ok(())
}

#[test]
fn its_mistakes_are_reported_like_any_others() {
    let error = |text| read(text, "rpn").unwrap_err().to_string();
    assert!(error("zom 1 +").contains("did you mean `zoom`"));
    assert!(error("1 +").contains("takes 2 values"));
    assert!(error("1 2").contains("leaves 2 values"));
}

#[test]
fn a_product_is_written_from_all_five() -> Result<(), Box<dyn Error>> {
    for (dialect, text, wanted) in [
        ("maplibre", r#"["*", ["get", "lanes"], 2]"#, ".lanes 2 *"),
        ("mapbox", r#"["*", ["get", "lanes"], 2, ["zoom"]]"#, ".lanes 2 * zoom *"),
        ("curve", r#"["*", ["number", ["get", "lanes"]], 2]"#, ".lanes 2 *"),
        // In these two a missing property counts as 0.
        ("harp", r#"["*", ["get", "lanes"], 2]"#, ".lanes null = 0 .lanes if 2 *"),
        ("utility", ".lanes * 2", ".lanes null = 0 .lanes if 2 *"),
    ] {
        assert_eq!(convert(text, dialect, "rpn")?.accepted().ok_or(text)?.to_string(), wanted);
    }
    Ok(())
}

#[test]
fn what_it_has_no_word_for_is_rewritten() -> Result<(), Box<dyn Error>> {
    let roads = [OwnedFeature::new(), OwnedFeature::new().with("lanes", 3).with("class", "minor")];
    for (dialect, text) in [
        ("maplibre", r#"["match", ["get", "class"], ["minor", "path"], ["-", ["get", "lanes"]], 0]"#),
        (
            "maplibre",
            r#"["interpolate", ["linear"], ["zoom"], 10, 1, 18, ["coalesce", ["get", "lanes"], 2]]"#,
        ),
        ("mapbox", r#"["all", ["has", "class"], [">=", ["get", "lanes"], 3]]"#),
        ("curve", r#"["curve", ["step"], ["zoom"], 0, "far", 12, "near"]"#),
        ("harp", "class in ['minor', 'path'] && lanes > 2"),
        ("utility", "clamp(.lanes ?? 1, 2, 4) / (.class ? 2 : 4)"),
    ] {
        let written = convert(text, dialect, "rpn")?.accepted().ok_or(text)?.to_string();
        let (source, output, context) =
            (read(text, dialect)?, read(&written, "rpn")?, Context::at_zoom(14.0));
        for road in &roads {
            assert_eq!(
                output.evaluate(&context, road)?,
                source.evaluate(&context, road)?,
                "{text} as {written}"
            );
        }
    }
    let refused = convert("upcase(.name)", "utility", "rpn")?;
    assert!(refused.output.is_none() && refused.notes[0].message() == "rpn has no `upcase`");
    Ok(())
}
