//! What must hold of every expression, in every dialect.

use isogloss_conformance::fuzz::{Fuzzer, dialects};
use isogloss_core::ir::Expr;
use isogloss_core::{Context, OwnedFeature, Source, Value};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ConvertOptions, PropertySpec, ReadOptions, Role};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value as Json;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Any JSON, with operators' names common enough that much of it is nearly an expression.
fn any_json() -> impl Strategy<Value = Json> {
    let names: Vec<_> = Registry::default().dialects().flat_map(|dialect| dialect.operators()).collect();
    let leaf = prop_oneof![
        Just(Json::Null),
        any::<bool>().prop_map(Json::from),
        (-3..12).prop_map(Json::from),
        any::<f64>().prop_map(Json::from),
        prop::sample::select(vec!["", "a", "é🌲", "red", "linear", "number", "$type", "{a}"])
            .prop_map(Json::from),
    ];
    leaf.prop_recursive(4, 48, 7, move |inner| {
        let keys = prop::sample::select(vec![
            "stops",
            "type",
            "property",
            "expression",
            "zoomLevels",
            "values",
            "locale",
        ]);
        prop_oneof![
            6 => (prop::sample::select(names.clone()), prop::collection::vec(inner.clone(), 0..7))
                .prop_map(|(name, args)| std::iter::once(name.into()).chain(args).collect()),
            1 => prop::collection::vec(inner.clone(), 0..4).prop_map(Json::from),
            1 => prop::collection::vec((keys, inner), 0..4).prop_map(Json::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn folding_and_specialising_change_no_result(dialect in prop::sample::select(dialects()), seed: u64) {
        let registry = Registry::default();
        let mut compared = 0;
        for case in Fuzzer::new(dialect, seed).unwrap().cases(100).map(Result::unwrap) {
            let text = case.expression().as_str().filter(|_| dialect == "utility").map_or(case.expression().to_string(), Into::into);
            let mut options = ReadOptions::new().dialect(dialect);
            options.spec = case.field("propertySpec").map(PropertySpec::from_json).unwrap_or_default();
            let Ok((reading, _)) = registry.read_expression(&Source::new("case", text), &options).into_result() else { continue };
            for (globals, feature) in case.inputs() {
                let context = Context::at_zoom(globals["zoom"].as_f64().unwrap_or_default());
                let feature = OwnedFeature::from_json(feature);
                let outcome = |expr: &Expr| expr.evaluate(&context, &feature).map(Value::into_owned).ok();
                let expected = outcome(&reading.expr);
                prop_assert_eq!(&outcome(&reading.expr.fold()), &expected, "{}", case.expression());
                prop_assert_eq!(&outcome(&reading.expr.specialize(&context)), &expected, "{}", case.expression());
                // Folding and the writers rely on what a node says of itself.
                prop_assert!(expected.is_some() || reading.expr.can_fail(), "{}", case.expression());
                prop_assert!(expected.is_none_or(|value| value.is(reading.expr.ty())), "{}", case.expression());
                compared += 1;
            }
        }
        prop_assert!(compared > 100);
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_json_is_read_or_refused_with_an_error(json in any_json(), to in prop::sample::select(dialects())) {
        let (registry, source) = (Registry::default(), Source::new("any", json.to_string()));
        for dialect in dialects() {
            for role in [Role::Property, Role::Filter] {
                let options = ReadOptions::new().dialect(dialect).role(role);
                match registry.read_expression(&source, &options).into_result() {
                    Ok((reading, _)) => {
                        _ = reading.expr.evaluate(&Context::default(), &OwnedFeature::new().with("a", 1));
                        prop_assert!(registry.convert_expression(&source, &ConvertOptions::to(to).reading(options)).is_ok());
                    }
                    Err(errors) => prop_assert!(errors.iter().any(|error| error.is_error() && !error.message().is_empty())),
                }
            }
        }
    }
}
