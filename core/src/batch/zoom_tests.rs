//! A style that has moved within a whole zoom, against one that is compiled for where it is.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::tests::{condition, feature, layers, literal, node, operand, results};
use crate::color::ColorSpace;
use crate::ir::{Blend, Curve, Easing, Expr, Function, Lerp, Op};
use crate::style::{CompiledStyle, Layer, Property, StyleModel, ZoomRule};
use crate::{Context, OwnedFeature, Span, Type};

const ZOOMS: &[f64] = &[14.0, 14.1, 14.25, 14.4, 14.5, 14.75, 14.999];

fn compile(style: &StyleModel, zoom: f64) -> CompiledStyle {
    CompiledStyle::new(style, &Context::at_zoom(zoom), |_| true)
}

/// A step or a curve on the zoom, whose outputs are constants, failures or parts of the feature.
fn zooming_property() -> impl Strategy<Value = Property> {
    let curve = Curve::new(
        [14.0, 14.5, 16.0].into_iter().collect(),
        Easing::Linear,
        Blend::Typed(ColorSpace::Rgb),
        Lerp::Offset,
    );
    let ops = vec![Op::Step([14.25, 14.5].into_iter().collect()), Op::Interpolate(Arc::new(curve))];
    let failing = literal("a").then_with(Op::Add, [node(Op::Zoom, [])]);
    let output = prop_oneof![4 => (0..9).prop_map(literal), 3 => operand(), 1 => Just(failing)];
    (select(ops), vec(output, 3), select(&[ZoomRule::Exact, ZoomRule::Exact, ZoomRule::Whole])).prop_map(
        |(op, outputs, zoom)| Property {
            zoom,
            ..Property::new("value", node(Op::Zoom, []).then_with(op, outputs))
        },
    )
}

fn style() -> impl Strategy<Value = StyleModel> {
    let limit = || prop::option::weighted(0.3, select(&[14.0, 14.25, 14.5, 15.0]));
    let step = |tests| node(Op::Zoom, []).then_with(Op::Step([14.5].into_iter().collect()), tests);
    let filter = prop::option::weighted(0.2, vec(condition(), 2).prop_map(step));
    let additions =
        vec((limit(), limit(), select(&["a", "a", "b"]), filter, vec(zooming_property(), 0..3)), 8);
    (layers(), additions).prop_map(|(mut layers, additions)| {
        for (layer, (min, max, source, filter, properties)) in layers.iter_mut().zip(additions) {
            (layer.min_zoom, layer.max_zoom, layer.source) = (min, max, Some(source.into()));
            layer.filter = filter.or(layer.filter.take());
            layer.properties.extend(properties);
        }
        StyleModel { layers, ..StyleModel::default() }
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn moving_changes_no_match_value_or_error(
        style in style(),
        mut features in vec(feature(), 0..30),
        zooms in vec(select(ZOOMS), 4),
        source_layer in select(&[None, Some("roads")]),
    ) {
        features.iter_mut().for_each(|feature| feature.source_layer = source_layer.map(str::to_owned));
        // The table is made by a style that reads other keys.
        let table = compile(&style, 15.0).tabulate(&features, source_layer);
        let batch = |style: &CompiledStyle| results(style.select(&table).flatten());
        let single = |style: &CompiledStyle| -> Vec<_> {
            let values = |it| style.matches(it).flat_map(|layer| layer.properties()).map(|p| p.evaluate(it).into_owned()).collect::<Vec<_>>();
            features.iter().map(|it| (style.matches(it).map(|layer| layer.index()).collect::<Vec<_>>(), values(it))).collect()
        };
        let mut moved = compile(&style, zooms[0]);
        let (unmoved, Ok(mut kept)) = (moved.clone(), moved.keep(&table));
        for &zoom in &zooms[1..] {
            moved.set_zoom(zoom).unwrap();
            let fresh = compile(&style, zoom);
            let wanted = results(fresh.select(&fresh.tabulate(&features, source_layer)).flatten());
            prop_assert_eq!(&batch(&moved), &wanted);
            prop_assert_eq!(single(&moved), single(&fresh));
            if moved.resume(&kept).is_err() {
                Ok(kept) = moved.keep(&table);
            }
            prop_assert_eq!(results(moved.resume(&kept).unwrap()), wanted);
        }
        prop_assert_eq!(batch(&unmoved), batch(&compile(&style, zooms[0])));
    }
}

#[test]
fn a_move_keeps_plans_and_runs_neither_filters_nor_layout() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let count = Function::new("count", [Type::Value, Type::Value], Type::Boolean, move |_| {
        Ok((counter.fetch_add(1, Ordering::Relaxed) < usize::MAX).into())
    });
    let counted = Expr::property("a", Span::default()).then_with(Op::Call(count), [node(Op::Zoom, [])]);
    let layout = Property { zoom: ZoomRule::Whole, ..Property::new("layout", counted.clone()) };
    let layer = Layer {
        min_zoom: Some(14.25),
        filter: Some(counted.clone()),
        filter_zoom: ZoomRule::Whole,
        properties: vec![layout, Property::new("paint", counted)],
        ..Layer::default()
    };
    let mut style = compile(&StyleModel { layers: vec![layer], ..StyleModel::default() }, 14.0);
    let features: Vec<_> = (0..30).map(|n| OwnedFeature::new().with("a", n % 3)).collect();
    let (Ok(kept), plan) = (style.keep(&style.tabulate(&features, None)), style.plan(None));
    assert_eq!(style.resume(&kept).unwrap().count(), 0);
    calls.store(0, Ordering::Relaxed);
    style.set_zoom(14.5).unwrap();
    let drawn: usize = style.resume(&kept).unwrap().map(|selection| selection.len()).sum();
    assert_eq!((drawn, calls.load(Ordering::Relaxed)), (30, 3));
    assert!(Arc::ptr_eq(&plan, &style.plan(None)));
}
