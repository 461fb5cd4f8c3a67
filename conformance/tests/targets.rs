//! A writer that names its operations is given no others, and what it is given keeps the conversion's promise.

use std::sync::Mutex;

use isogloss_conformance::fuzz::Fuzzer;
use isogloss_conformance::{BuiltinEngine, Engine, translate};
use isogloss_core::ir::{Expr, Math, Op, Relation};
use isogloss_core::{Diagnostic, Value};
use isogloss_dialects::Registry;
use isogloss_toolkit::{
    ConvertOptions, Dialect, Notes, Output, ReadOptions, Reading, Role, Strictness, Target, Text,
};

const SEED: u64 = 9;
const CASES: u64 = 200;

type Has = fn(&Op, usize) -> bool;

/// A dialect whose text is a number: the position of a lowered expression in a list.
struct Lowered(Has, Mutex<Vec<Expr>>);

impl Dialect for Lowered {
    fn name(&self) -> &'static str {
        "lowered"
    }

    fn operators(&self) -> Vec<&'static str> {
        Vec::new()
    }

    fn read_expression(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        _: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        let expr = self.1.lock().unwrap()[text.source().text().parse::<usize>().ok()?].clone();
        let otherwise = expr.sibling(false);
        Some(match options.role {
            Role::Filter => expr.then(Op::Attempt).then_with(Op::Coalesce, [otherwise]).into(),
            _ => expr.into(),
        })
    }

    fn write_expression(&self, expr: &Expr, _: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        let lowered = Target::new("lowered").operations(self.0).lower(expr, notes);
        let mut list = self.1.lock().unwrap();
        list.push(lowered);
        Some(Output::Text((list.len() - 1).to_string()))
    }
}

/// Returns how many cases were converted.
fn keeps_its_promises(has: Has) -> u64 {
    let registry = Registry::default().with(Lowered(has, Mutex::default()));
    let (mut engine, mut compared) = (BuiltinEngine::new(registry.clone()), 0);
    for from in Registry::default().dialects().map(Dialect::name) {
        for (index, case) in Fuzzer::new(from, SEED).unwrap().cases(CASES).map(Result::unwrap).enumerate() {
            // A line of utilities gives an object, which cases spell in a way of their own.
            if case.role() == isogloss_conformance::Role::Utilities {
                continue;
            }
            let strictness = if index % 4 == 0 { Strictness::Exact } else { Strictness::Faithful };
            let translation =
                translate(&case, &registry, &ConvertOptions::to("lowered").strictness(strictness));
            let Some(converted) = translation.case else { continue };

            let text = isogloss_core::Source::new("", converted.expression().as_str().unwrap());
            let lowered =
                registry.read_expression(&text, &ReadOptions::new().dialect("lowered")).value.unwrap().expr;
            assert_eq!(
                lowered.find(|node| !has(node.op(), node.args().len())),
                None,
                "{}",
                case.expression()
            );
            let difference =
                engine.answer(&converted).difference_from(converted.expected().unwrap(), case.tolerance());
            assert_eq!(difference, None, "{from}: {}\n{lowered:?}\n{converted}", case.expression());
            compared += 1;
        }
    }
    compared
}

fn is_basic(op: &Op, count: usize) -> bool {
    match op {
        Op::Literal(value) => {
            matches!(value, Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_))
        }
        Op::Property | Op::Zoom => true,
        Op::Add | Op::Multiply | Op::Divide | Op::Equal | Op::Compare(Relation::Less) => count == 2,
        Op::Case => count == 3,
        _ => false,
    }
}

#[test]
fn a_dialect_of_a_few_words() {
    assert!(keeps_its_promises(is_basic) > CASES);
}

#[test]
fn a_dialect_with_half_of_each_pair() {
    let has: Has = |op, count| match op {
        Op::Math(function) => *function != Math::RoundHalfAway && *function != Math::Abs,
        Op::Compare(relation) => *relation == Relation::GreaterOrEqual,
        Op::Concat | Op::All | Op::Max => count == 2,
        Op::Assert(_) | Op::Is(_) | Op::Match(_) | Op::At | Op::Attempt | Op::FiniteOrZero | Op::Min => false,
        _ => !matches!(
            op,
            Op::Interpolate(_) | Op::Truthy | Op::GeometryType | Op::CompareCoerced(..) | Op::Let(_)
        ),
    };
    assert!(keeps_its_promises(has) > 2 * CASES);
}

#[test]
fn a_dialect_with_the_other_half() {
    let has: Has = |op, _| match op {
        Op::Math(function) => {
            !matches!(function, Math::RoundHalfUp | Math::Negate | Math::Sqrt | Math::Floor)
        }
        Op::Step(_) | Op::Element | Op::Numeric(_) | Op::Var(_) | Op::Coalesce | Op::Lookup(_) | Op::Any => {
            false
        }
        _ => !matches!(
            op,
            Op::TypeName(_) | Op::ReplaceNan | Op::SingleGeometryType | Op::HasProperty | Op::Subtract
        ),
    };
    assert!(keeps_its_promises(has) > 2 * CASES);
}
