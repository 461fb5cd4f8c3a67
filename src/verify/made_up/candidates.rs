//! The values that are worth trying for each thing that a layer reads of a feature.

use indexmap::{IndexMap, IndexSet};
use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::Layer;
use isogloss_core::{Type, Value};

/// A larger test is not searched for its constants, since each test inside it is.
const MAX_TEST_SIZE: usize = 200;
/// The longest text that is made up for a test of a length.
const MAX_LENGTH: f64 = 100.0;

/// Something of a feature that can be given a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Property(String),
    State(String),
    Id,
}

fn slot_of(node: &Expr) -> Option<Slot> {
    match (node.op(), node.args().first().and_then(Expr::as_str)) {
        (Op::Property | Op::HasProperty, Some(key)) => Some(Slot::Property(key.into())),
        (Op::FeatureState, Some(key)) => Some(Slot::State(key.into())),
        (Op::Id, _) => Some(Slot::Id),
        _ => None,
    }
}

pub(super) fn candidates(layer: &Layer) -> IndexMap<Slot, IndexSet<Value<'static>>> {
    let mut all = IndexMap::<_, IndexSet<_>>::new();
    let mut offer = |inputs: &[Expr], values: &[Value<'static>]| {
        for input in inputs.iter().filter(|input| input.size() <= MAX_TEST_SIZE) {
            input.walk(&mut |node| {
                _ = slot_of(node).map(|slot| all.entry(slot).or_default().extend(values.to_vec()))
            });
        }
    };
    for expr in layer.expressions() {
        expr.walk(&mut |node| {
            let (inputs, values) = wanted_by(node);
            offer(inputs, &values);
        });
    }
    for property in &layer.properties {
        let words: Vec<_> =
            property.allowed.iter().flat_map(|it| it.iter().take(3)).map(|it| it.clone().into()).collect();
        property.expr.walk(&mut |node| {
            if *node.op() == Op::Assert(Type::String) {
                offer(node.args(), &words);
            }
        });
    }
    for (slot, values) in all.iter_mut().filter(|(_, values)| values.is_empty()) {
        values.insert(if *slot == Slot::Id { 7.into() } else { "text".into() });
    }
    all
}

/// The arguments whose values decide something in `node`, and values that may decide it one way or the other.
fn wanted_by(node: &Expr) -> (&[Expr], Vec<Value<'static>>) {
    let args = node.args();
    let (inputs, mut values): (_, Vec<Value<'static>>) = match node.op() {
        Op::Match(labels) => (&args[..1], labels.iter().map(|it| it.0.to_value().into_owned()).collect()),
        Op::Step(stops) => (&args[..1], stops.iter().map(Value::from).collect()),
        Op::Interpolate(curve) => {
            let middles = curve.stops.iter().zip(curve.stops.iter().skip(1)).map(|(a, b)| a.midpoint(b));
            (&args[..1], curve.stops.iter().chain(middles).map(Value::from).collect())
        }
        Op::Equal | Op::Compare(_) | Op::CompareCoerced(..) | Op::Contains(_) | Op::TextTest(_) => {
            (args, Vec::new())
        }
        _ if slot_of(node).is_some() => return (std::slice::from_ref(node), Vec::new()),
        op => {
            let is_direct = args.iter().any(|arg| slot_of(arg).is_some() || *arg.op() == Op::Coalesce);
            return (args, if is_direct { of_usual_type(op) } else { Vec::new() });
        }
    };
    let (mut measures, mut computes) = (false, false);
    for input in inputs.iter().filter(|input| input.size() <= MAX_TEST_SIZE) {
        let mut keys = Vec::new();
        input.walk(&mut |part| match (part.op(), part.as_literal()) {
            _ if slot_of(part).is_some() => keys.extend(part.args().iter().map(Expr::identity)),
            (_, Some(_)) if keys.contains(&part.identity()) => {}
            (_, Some(value)) => {
                values.extend_from_slice(value.as_array().unwrap_or(std::slice::from_ref(value)))
            }
            (Op::Length(_), _) => measures = true,
            (op, _) => {
                computes |= matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Math(_))
            }
        });
    }
    let around = |value: Value<'static>| match value {
        Value::Number(number) if measures => [-1.0, 0.0, 1.0]
            .map(|more| "x".repeat((number + more).clamp(0.0, MAX_LENGTH) as usize).into())
            .to_vec(),
        Value::Number(number) if number.is_finite() => {
            [0.0, -1.0, 1.0].map(|more| (number + more).into()).to_vec()
        }
        Value::Bool(_) => vec![true.into(), false.into()],
        Value::String(_) => vec![value, "other".into()],
        _ => Vec::new(),
    };
    // Arithmetic moves the edge of a test away from its constants, so numbers of every size are tried.
    let sizes = (0..10).filter(|_| computes).map(|power| 10f64.powi(power).into());
    (inputs, values.into_iter().flat_map(around).chain(sizes).collect())
}

fn of_usual_type(op: &Op) -> Vec<Value<'static>> {
    match op {
        Op::Assert(Type::Number) | Op::Numeric(_) | Op::ToNumber => vec![1.into(), 12.into()],
        Op::Assert(Type::Boolean) | Op::Truthy => vec![true.into(), false.into()],
        Op::ToColor(_) => vec!["#3388cc".into()],
        _ => Vec::new(),
    }
}
