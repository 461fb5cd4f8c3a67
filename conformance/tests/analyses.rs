//! What the analyses say of each part of a generated expression is true of its values.

use isogloss_conformance::fuzz::Fuzzer;
use isogloss_core::analysis::{Data, Kinds, is_whole, kinds, range_on, succeeds};
use isogloss_core::ir::Expr;
use isogloss_core::{Context, OwnedFeature, Source};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ReadOptions, Role};

const SEED: u64 = 6;
const CASES: u64 = 300;

fn check(part: &Expr, context: &Context, feature: &OwnedFeature) {
    let outcome = part.evaluate(context, feature);
    assert!(part.can_fail() || outcome.is_ok(), "{part:?} fails");
    if let Some(test) = succeeds(part) {
        assert_eq!(test.test(context, feature).ok(), Some(outcome.is_ok()), "{part:?} on {feature:?}");
    }
    let Ok(value) = outcome else { return };
    assert!(kinds(part).intersects(Kinds::of_type(&value.ty())), "{part:?} gives {value}");
    let (Some(number), range) = (value.as_number(), range_on(part, Data::WithoutNan)) else { return };
    let margin = number.abs().min(f64::MAX) * 1e-12;
    let is_within = range.min - margin <= number && number <= range.max + margin;
    assert!(
        if number.is_nan() { range.may_be_nan } else { is_within },
        "{part:?} gives {number}, not {range:?}"
    );
    assert!(!is_whole(part) || !number.is_finite() || number.fract() == 0.0, "{part:?} gives {number}");
}

#[test]
fn they_hold_in_every_dialect() {
    let (registry, mut parts) = (Registry::default(), 0);
    for dialect in registry.dialects() {
        let options = ReadOptions::new().dialect(dialect.name()).role(Role::Expression);
        for case in Fuzzer::new(dialect.name(), SEED).unwrap().cases(CASES).map(Result::unwrap) {
            let text = case.expression().as_str().map_or_else(|| case.expression().to_string(), String::from);
            let report = registry.read_expression(&Source::new("case", text), &options);
            let Ok((reading, _)) = report.into_result() else { continue };
            for (globals, feature) in case.inputs() {
                let context = Context::at_zoom(globals["zoom"].as_f64().unwrap_or_default());
                let feature = OwnedFeature::from_json(feature);
                reading.expr.walk(&mut |part| {
                    check(part, &context, &feature);
                    parts += 1;
                });
            }
        }
    }
    assert!(parts > 20 * CASES);
}
