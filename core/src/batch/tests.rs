//! The batch path against the single one. Its limits are tiny under test, so that small tables cross them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::Selection;
use crate::geometry::GeometryType;
use crate::ir::{Expr, Function, Haystack, Label, Op, Relation, TextRule};
use crate::style::{CompiledStyle, Layer, Property, Reach, StyleModel, ZoomRule};
use crate::{Context, OwnedFeature, Span, Type, Value};

const KEYS: &[&str] = &["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"];

/// For each layer: each match with its values, the number of errors, and the first feature with one.
pub(super) type Results = BTreeMap<usize, (Vec<(usize, Vec<Value<'static>>)>, usize, Option<usize>)>;

fn one_at_a_time(style: &CompiledStyle, features: &[OwnedFeature]) -> Results {
    let mut results = Results::new();
    for (index, feature) in features.iter().enumerate() {
        let drawing: Vec<_> = style.matches(feature).map(|layer| layer.index()).collect();
        for layer in style.layers_for(feature.source_layer.as_deref()) {
            let (matches, errors, first_failure) = results.entry(layer.index()).or_default();
            let selected = layer.selects(feature);
            *errors += usize::from(selected.error.is_some());
            assert_eq!(drawing.contains(&layer.index()), selected.value && !layer.is_silent);
            if drawing.contains(&layer.index()) {
                let values: Vec<_> = layer.properties().iter().map(|it| it.evaluate(feature)).collect();
                *errors += values.iter().filter(|it| it.error.is_some()).count();
                matches.push((index, values.into_iter().map(|it| it.value.into_owned()).collect()));
            }
            *first_failure = first_failure.or((*errors > 0).then_some(index));
            if selected.value && layer.is_final {
                break;
            }
        }
    }
    results.retain(|_, (matches, errors, _)| !matches.is_empty() || *errors > 0);
    results
}

fn in_batch(style: &CompiledStyle, features: &[OwnedFeature], source_layer: Option<&str>) -> Results {
    results(style.select(&style.tabulate(features, source_layer)).flatten())
}

pub(super) fn results<'s>(selections: impl Iterator<Item = Selection<'s>>) -> Results {
    let mut results = Results::new();
    for selection in selections {
        let (matches, errors, first_failure) = results.entry(selection.layer().index()).or_default();
        matches
            .extend(selection.iter().map(|it| (it.index(), it.values().map(|(_, v)| v.clone()).collect())));
        *errors += selection.errors();
        *first_failure = first_failure.iter().copied().chain(selection.first_failure()).min();
    }
    results
}

pub(super) fn node(op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(op, args, Span::default())
}

pub(super) fn literal<'v>(value: impl Into<Value<'v>>) -> Expr {
    Expr::literal(value, Span::default())
}

fn scalar() -> impl Strategy<Value = Value<'static>> {
    let odd = [Value::Null, f64::NAN.into(), (-0.0).into(), 14.into(), Value::from_iter([1])];
    prop_oneof![
        4 => (0..3).prop_map(Value::from),
        4 => select(&["a", "b", "", "roads", "Point"]).prop_map(Value::from),
        2 => any::<bool>().prop_map(Value::from),
        1 => select(odd.to_vec()),
        1 => (0..5000).prop_map(Value::from),
    ]
}

fn key() -> impl Strategy<Value = &'static str> {
    prop_oneof![3 => select(&KEYS[..3]), 1 => select(KEYS)]
}

pub(super) fn operand() -> impl Strategy<Value = Expr> {
    let property = |key| Expr::property(key, Span::default());
    prop_oneof![
        40 => key().prop_map(property),
        10 => scalar().prop_map(literal),
        8 => select(vec![Op::GeometryType, Op::SourceLayer, Op::Zoom]).prop_map(|op| node(op, [])),
        3 => vec(select(KEYS), 2..16).prop_map(move |keys| node(Op::MakeArray, keys.into_iter().map(property))),
        1 => select(vec![Op::Id, Op::Properties]).prop_map(|op| node(op, [])),
        1 => key().prop_map(move |key| property(key).then(Op::Property)),
        1 => key().prop_map(|key| literal(key).then(Op::FeatureState)),
    ]
}

pub(super) fn condition() -> impl Strategy<Value = Expr> {
    let relations = vec![Op::Equal, Op::Equal, Op::Compare(Relation::Less)];
    let right = prop_oneof![4 => scalar().prop_map(literal), 1 => operand()];
    let test = prop_oneof![
        6 => (select(relations), operand(), right).prop_map(|(op, a, b)| node(op, [a, b])),
        1 => (operand(), vec(scalar(), 0..4)).prop_map(|(needle, items)| {
            needle.then_with(Op::Contains(Haystack::Lenient), [literal(Value::from_iter(items))])
        }),
        1 => (operand(), vec(scalar(), 2), vec(any::<bool>(), 3)).prop_map(|(input, labels, outputs)| {
            let labels = labels.iter().map(Label::from_value).collect();
            input.then_with(Op::Match(Arc::new(labels)), outputs.into_iter().map(literal))
        }),
        3 => key().prop_map(|key| literal(key).then(Op::HasProperty)),
        1 => operand().prop_map(|operand| operand.then(Op::Truthy)),
        1 => operand(),
    ];
    test.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            4 => (select(vec![Op::All, Op::Any]), vec(inner.clone(), 0..4)).prop_map(|(op, args)| node(op, args)),
            2 => inner.clone().prop_map(|term| term.then(Op::Not)),
            1 => vec(inner, 3).prop_map(|args| node(Op::Case, args)),
        ]
    })
}

fn property() -> impl Strategy<Value = Property> {
    let text = |operand: Expr| operand.then(Op::ToString(TextRule::Label));
    let expr = prop_oneof![
        operand(),
        vec(operand(), 2).prop_map(|args| node(Op::Add, args)),
        vec(operand(), 1..4).prop_map(move |args| node(Op::Concat, args.into_iter().map(text))),
        (condition(), operand(), operand()).prop_map(|args| node(Op::Case, <[_; 3]>::from(args))),
    ];
    (expr, prop::bool::weighted(0.1)).prop_map(|(expr, is_word)| Property {
        default: "a".into(),
        allowed: is_word.then(|| Arc::from(["a".to_owned(), "b".to_owned()])),
        ..Property::new("value", expr)
    })
}

/// Layers whose filters are made of a few common parts, as those of real styles are.
pub(super) fn layers() -> impl Strategy<Value = Vec<Layer>> {
    let reaches =
        vec![Reach::Everything, Reach::Everything, Reach::Unnamed, Reach::SourceLayer("roads".into())];
    let filter =
        (select(vec![Op::All, Op::Any]), vec(0..5_usize, 0..4), select(&[ZoomRule::Exact, ZoomRule::Whole]));
    let flags = (prop::bool::weighted(0.2), prop::bool::weighted(0.1));
    let layers = vec((select(reaches), filter, vec(property(), 0..4), flags), 1..8);
    (vec(condition(), 5), layers).prop_map(|(parts, layers)| {
        let layer = |(reach, (op, terms, filter_zoom), properties, (is_final, is_silent))| {
            let terms: Vec<usize> = terms;
            let filter = (!terms.is_empty()).then(|| node(op, terms.iter().map(|&term| parts[term].clone())));
            Layer { reach, filter, filter_zoom, properties, is_final, is_silent, ..Layer::default() }
        };
        layers.into_iter().map(layer).collect()
    })
}

pub(super) fn feature() -> impl Strategy<Value = OwnedFeature> {
    let kinds = select(&[GeometryType::Point, GeometryType::Polygon, GeometryType::Unknown]);
    (vec((key(), scalar()), 0..12), kinds, prop::option::of(scalar())).prop_map(
        |(pairs, geometry_type, id)| {
            let state = id.iter().map(|value| ("a".to_owned(), value.clone())).collect();
            let feature = OwnedFeature { geometry_type, id, state, ..OwnedFeature::new() };
            pairs.into_iter().fold(feature, |feature, (key, value)| feature.with(key, value))
        },
    )
}

fn compile(layers: Vec<Layer>) -> CompiledStyle {
    CompiledStyle::new(&StyleModel { layers, ..StyleModel::default() }, &Context::at_zoom(14.5), |_| true)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_paths_give_the_same_matches_values_and_errors(
        layers in layers(),
        mut features in vec(feature(), 0..300),
        source_layer in select(&[None, Some("roads"), Some("b")]),
    ) {
        let style = compile(layers);
        features.iter_mut().for_each(|feature| feature.source_layer = source_layer.map(str::to_owned));
        prop_assert_eq!(in_batch(&style, &features, source_layer), one_at_a_time(&style, &features));
    }
}

#[test]
fn a_common_test_runs_once_for_each_value_that_reaches_it() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let count = Function::new("count", [Type::Value], Type::Boolean, move |_| {
        Ok((counter.fetch_add(1, Ordering::Relaxed) < usize::MAX).into())
    });
    let layer = |class: i32| {
        let is_class = Expr::property("b", Span::default()).then_with(Op::Equal, [literal(class)]);
        let counted = Expr::property("a", Span::default()).then(Op::Call(count.clone()));
        Layer { filter: Some(node(Op::All, [is_class, counted])), ..Layer::default() }
    };
    // Features of class 2, which no layer wants, have values of their own.
    let feature =
        |n: i32| OwnedFeature::new().with("b", n % 3).with("a", if n % 3 == 2 { n + 9 } else { n % 2 });
    let results =
        in_batch(&compile(vec![layer(0), layer(1)]), &(0..30).map(feature).collect::<Vec<_>>(), None);
    assert_eq!((results[&0].0.len(), results[&1].0.len(), calls.load(Ordering::Relaxed)), (10, 10, 2));
}

#[test]
fn source_layers_past_the_limit_on_plans_are_still_told_apart() {
    let filter = node(Op::SourceLayer, []).then_with(Op::Equal, [literal("299")]);
    let style = compile(vec![Layer { reach: Reach::Everything, filter: Some(filter), ..Layer::default() }]);
    let is_drawn = |name: &i32| !in_batch(&style, &[OwnedFeature::new()], Some(&name.to_string())).is_empty();
    assert_eq!((0..400).filter(is_drawn).collect::<Vec<_>>(), [299]);
}

#[test]
fn the_deepest_filter_fits_the_stack_of_a_spawned_thread() {
    let nest = |filter: Expr, depth: usize| match depth % 3 {
        0 => filter.then(Op::Not),
        1 => filter.then_with(Op::All, [literal("a").then(Op::HasProperty)]),
        _ => filter.then_with(Op::Any, [literal("b").then(Op::HasProperty)]),
    };
    let filter = (2..crate::limits::MAX_DEPTH).fold(literal("c").then(Op::HasProperty), nest);
    filter.validate().unwrap();
    let style = compile(vec![Layer { filter: Some(filter), ..Layer::default() }]);
    let features = [OwnedFeature::new().with("a", 1), OwnedFeature::new().with("a", 1).with("c", 1)];
    let results = in_batch(&style, &features, None);
    assert_eq!((results[&0].0.len(), &results), (1, &one_at_a_time(&style, &features)));
}
