//! A sixth dialect, in reverse Polish notation: `.lanes 2 * zoom +`.
//!
//! It only says how its words map to operations. Evaluation, diagnostics and conversion to the other dialects follow.
//!
//! `cargo run --example rpn_dialect -- '.rank 5 < "major" "minor" if'`

use std::error::Error;

use isogloss::convert::ConvertOptions;
use isogloss::dialect::{Dialect, Reading, Text};
use isogloss::ir::{Expr, Op, Relation};
use isogloss::{Context, Diagnostic, Expression, OwnedFeature, ReadOptions, Registry, Source, Span, Type};

struct Rpn;

/// Each word with its operation, and the types of what it takes from the stack.
const WORDS: &[(&str, Op, &[Type])] = &[
    ("zoom", Op::Zoom, &[]),
    ("+", Op::Add, &[Type::Number, Type::Number]),
    ("-", Op::Subtract, &[Type::Number, Type::Number]),
    ("*", Op::Multiply, &[Type::Number, Type::Number]),
    ("/", Op::Divide, &[Type::Number, Type::Number]),
    ("<", Op::Compare(Relation::Less), &[Type::Number, Type::Number]),
    ("=", Op::Equal, &[Type::Value, Type::Value]),
    ("not", Op::Not, &[Type::Boolean]),
    ("if", Op::Case, &[Type::Boolean, Type::Value, Type::Value]),
];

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
        let (_, op, types) = WORDS.iter().find(|(known, ..)| *known == word).ok_or_else(unknown)?;
        let too_few = || Diagnostic::error(span, format!("`{word}` takes {} values", types.len()));
        let operands = stack.split_off(stack.len().checked_sub(types.len()).ok_or_else(too_few)?);
        // Here a dialect spells out its quirks. This one has none: an operand of another type is a failure.
        let operands = operands.into_iter().zip(*types).map(|(operand, ty)| operand.asserted(ty.clone()));
        Ok(Expr::new(op.clone(), operands, span))
    }
}

fn read(text: &str, dialect: &str) -> Result<Expression, Box<dyn Error>> {
    let options = ReadOptions::new().dialect(dialect);
    Ok(Expression::read(&Source::new("example", text), &Registry::default().with(Rpn), &options)?)
}

/// The expression in each built-in dialect.
fn translations(text: &str) -> Result<Vec<(&'static str, String)>, Box<dyn Error>> {
    let (registry, mut written) = (Registry::default().with(Rpn), Vec::new());
    for target in Registry::default().dialects().map(Dialect::name) {
        let options = ConvertOptions::to(target).reading(ReadOptions::new().dialect("rpn"));
        let conversion = registry.convert_expression(&Source::new("example", text), &options)?;
        let output = conversion.accepted().ok_or_else(|| format!("{target} cannot say this faithfully"))?;
        written.push((target, output.to_string()));
    }
    Ok(written)
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::env::args().nth(1).unwrap_or_else(|| ".lanes 2 * zoom +".into());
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
