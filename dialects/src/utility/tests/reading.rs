use isogloss_core::ir::Function;
use isogloss_core::{Context, OwnedFeature, Source, Type, Value};
use isogloss_toolkit::ReadOptions;
use serde_json::json;

use crate::Registry;
use crate::utility::extensions;

fn feature(properties: serde_json::Value) -> OwnedFeature {
    OwnedFeature::from_json(&json!({"properties": properties}))
}

/// The values that the sheet's last layer gives a feature at zoom 10.
fn row(sheet: &str, properties: serde_json::Value) -> String {
    let (style, _) = Registry::default()
        .read_style(&Source::new("sheet", sheet), &ReadOptions::new())
        .into_result()
        .unwrap();
    let (context, feature) = (Context::at_zoom(10.0), feature(properties));
    let values = style.layers.last().unwrap().properties.iter().map(|property| {
        format!(
            "{}={}",
            property.name,
            property.expr.evaluate(&context, &feature).map_or("fails".into(), |value| value.to_string())
        )
    });
    values.collect::<Vec<_>>().join(" ")
}

fn told(sheet: &str) -> Vec<String> {
    let report = Registry::default().read_style(&Source::new("sheet.xgis", sheet), &ReadOptions::new());
    report
        .diagnostics
        .iter()
        .map(|d| format!("{}: {} ({})", d.severity(), d.message(), d.help().unwrap_or_default()))
        .collect()
}

fn assert_refused(sheet: &str, reason: &str) {
    let told = told(sheet);
    assert!(told.iter().any(|line| line.starts_with("error") && line.contains(reason)), "{reason}: {told:?}");
}

#[test]
fn functions_presets_and_modifiers_are_expanded() {
    let sheet = "let base = 4
        fn grow(n: f32) -> f32 { let r = sqrt(n) return base + r }
        preset town { | fill-black opacity-80 }
        layer towns { extrude: .height ?? 5 | capital:fill-white apply-town size-[grow(.population)]km }";
    let rest = r#"opacity=0.8 size=7 size-unit="km""#;
    assert_eq!(
        row(sheet, json!({"population": 9})),
        format!(r#"fill-extrusion-height=5 fill="rgba(0,0,0,1)" {rest}"#)
    );
    assert_eq!(
        row(sheet, json!({"population": "9", "capital": 1, "height": 0})),
        format!(r#"fill-extrusion-height=0 fill="rgba(255,255,255,1)" {rest}"#)
    );
}

#[test]
fn a_named_style_lies_under_the_layer() {
    let sheet = "style thin { stroke-width: 1\n opacity: 0.5 } layer a { | stroke-3 z8:size-2 z12:size-4\n style: thin }";
    assert_eq!(row(sheet, json!({})), "stroke-width=3 opacity=0.5 size=3");
}

#[test]
fn only_a_layer_with_a_type_is_strict() {
    assert_eq!(row("layer a { | line-width-[.w * 2] }", json!({})), "line-width=0");
    assert_eq!(row("layer a { type: line | line-width-[.w * 2] }", json!({})), "line-width=fails");
    assert_eq!(
        row("fn twice(x) { return x * 2 }\nlayer a { type: line | line-width-[twice(.w)] }", json!({})),
        "line-width=0"
    );
}

#[test]
fn a_misspelt_function_is_found_wherever_it_stands() {
    for sheet in [
        "let a = clmap(1, 2, 3)",
        "fn unused(x) { return clmap(x, 2, 3) }",
        "preset unused { | size-[clmap(1, 2, 3)] }",
        "style unused { fill: clmap(1, 2, 3) }",
        "keyframes k { from: size-[clmap(1, 2, 3)] }",
        "source s { url: clmap(1, 2, 3) }",
        "layer a { | wobble-[clmap(1, 2, 3)] }",
        "layer a { wobble: clmap(1, 2, 3) }",
        "layer a { | animation-delay-[clmap(1, 2, 3)] }",
        "layer a { | fill clmap(1, 2, 3) }",
        "layer a { | size-[1 | clmap(2, 3)] }",
        "layer a { | label-[\"{clmap(1, 2, 3)}\"] }",
        "layer a { filter: abs(1, clmap(1, 2, 3)) }",
    ] {
        assert_refused(sheet, "unknown function `clmap` (did you mean `clamp`?)");
    }
}

#[test]
fn an_unknown_utility_is_a_warning_with_a_suggestion() {
    assert_eq!(
        told("layer a { | fil-red-500 }"),
        ["warning: unknown utility `fil-red-500` (did you mean `fill-red-500`?)"]
    );
    assert_refused("layer a { type: line | line-cap-rond }", "`line-cap-round`");
}

#[test]
fn what_would_expand_without_end_is_refused() {
    let levels = |first: &str, next: fn(usize, usize) -> String| {
        (0..60).fold(first.to_owned(), |text, n| text + &next(n + 1, n))
    };
    assert_refused("fn f(x) { return g(x) }\nfn g(x) { return f(x) }", "calls itself");
    assert_refused("preset a { | apply-b }\npreset b { | apply-a }", "applies itself");
    assert_refused(&levels("let a0 = .a\n", |a, b| format!("let a{a} = a{b} + a{b}\n")), "limit");
    assert_refused(
        &levels("fn f0(x) { return x }\n", |a, b| format!("fn f{a}(x) {{ return f{b}(x) + f{b}(x) }}\n")),
        "limit",
    );
    assert_refused(
        &levels("preset p0 { | size-1 }\n", |a, b| format!("preset p{a} {{ | apply-p{b} apply-p{b} }}\n")),
        "limit",
    );
    let calls: String = (0..500).map(|n| format!("fn f{n}(x) {{ return abs(f{}(x)) }}\n", n + 1)).collect();
    assert_refused(&(calls + "fn f500(x) { return x }"), "deeper");
    assert_refused(&format!("let a = {}1", ".a + ".repeat(2000)), "deeper");
    assert_refused("sheet 3", "version 3");
}

#[test]
fn computed_stops_agree_with_written_ones() {
    for function in ["interpolate(.x, ", "interpolate_exp(.x, 2, ", "step(.x, 7, "] {
        let sheet = format!(
            "layer a {{ | size-[{function}1, 10, 3, 30, 4, 0)] stroke-[{function}.one, 10, .one + 2, 30, 4, 0)] }}"
        );
        for x in [0.0, 1.0, 2.0, 3.0, 3.5, 9.0] {
            let row = row(&sheet, json!({"x": x, "one": 1}));
            let (written, computed) = row.split_once(" stroke-width").unwrap();
            assert_eq!(written, format!("size{computed}"), "{function}{x}");
        }
    }
}

#[test]
fn a_host_function_gets_arguments_of_its_types() {
    let double = Function::new("double", [Type::Number], Type::Number, |args| {
        Ok((2.0 * args[0].as_number().unwrap()).into())
    });
    let report = Registry::default()
        .read_expression(&Source::new("", ".a | double"), &ReadOptions::new().function(double));
    let reading = report.into_result().unwrap().0;
    assert_eq!(
        reading.expr.evaluate(&Context::default(), &feature(json!({"a": "4 m"}))).unwrap(),
        Value::Number(8.0)
    );
}

#[test]
fn json_is_left_to_the_other_dialects() {
    let dialect =
        |text| Registry::default().read_expression(&Source::new("", text), &ReadOptions::new()).dialect;
    assert_eq!([".a", "[.a, 1]", "size-4", "[\"a\", .b][0]"].map(dialect), [Some("utility"); 4]);
    assert_eq!(["[\"gett\", \"a\"]", "[\"get\" \"a\"]", "5"].map(dialect), [Some("maplibre"); 3]);
}

#[test]
fn extensions_are_listed_with_their_places() {
    let sheet = Source::new(
        "",
        "layer a { filter: has(\"a\") && .b == 1 | size-[clamp(.a, 1, 2)] line-gap-width-2 }",
    );
    let found: Vec<_> = extensions(&sheet, &ReadOptions::new())
        .iter()
        .map(|extension| sheet.excerpt(extension.span))
        .collect();
    assert_eq!(found, ["has", "line-gap-width-2"]);
}
