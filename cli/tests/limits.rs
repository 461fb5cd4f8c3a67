//! Input at and past the limits: a result or a short refusal, from every command and on a small stack.

use std::collections::HashSet;
use std::process::Command;

use isogloss::convert::{ConvertOptions, Strictness};
use isogloss::explain::Explanation;
use isogloss::ir::{Expr, Math, Op};
use isogloss::limits::{MAX_DEPTH, MAX_DIAGNOSTICS, MAX_JSON_VALUES};
use isogloss::{Context, Expression, OwnedFeature, ReadOptions, Registry, Source, Span, Style, Value};
use serde_json::json;

const DIALECTS: [&str; 5] = ["maplibre", "mapbox", "harp", "curve", "utility"];
const HUGE: usize = 200_000;
const X: &str = r#"["get","x"]"#;

fn nest(open: &str, inside: &str, close: &str, levels: usize) -> String {
    format!("{}{inside}{}", open.repeat(levels), close.repeat(levels))
}

fn series(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// A style with one circle layer for each of `filters`.
fn style(filters: impl IntoIterator<Item = String>) -> String {
    let layer = |(id, filter)| format!(r#"{{"id":"{id}","type":"circle","source":"s","filter":{filter}}}"#);
    let layers = filters.into_iter().enumerate().map(layer).collect::<Vec<_>>().join(",");
    format!(r#"{{"version":8,"sources":{{"s":{{"type":"geojson","data":"a"}}}},"layers":[{layers}]}}"#)
}

/// A theme whose definitions form a chain: each is `step` with the one before it in place of `@`.
fn theme(links: usize, step: &str) -> String {
    let link = |i| format!(r#""d{}":{}"#, i + 1, step.replace('@', &format!(r#"["ref","d{i}"]"#)));
    let rule = format!(r#"{{"id":"0","when":["==",["ref","d{links}"],1],"technique":"circles"}}"#);
    format!(r#"{{"definitions":{{"d0":{X},{}}},"styles":{{"s":[{rule}]}}}}"#, series(links, ",", link))
}

fn sheet(definitions: &str, filter: &str) -> String {
    format!(
        "{definitions}\nsource s {{ type: geojson, url: \"a\" }}\nlayer \"0\" {{ source: s, filter: {filter} | size-1 }}"
    )
}

/// The exit code, standard output and standard error, with `text` as standard input and as the file `input`.
fn run(arguments: &[&str], text: &str) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("input");
    std::fs::write(&input, text).unwrap();
    std::fs::write(folder.path().join("point"), r#"{"type":"Point","coordinates":[0,0]}"#).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_isogloss"))
        .args(arguments)
        .current_dir(&folder)
        .stdin(std::fs::File::open(input).unwrap())
        .output()
        .unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code(), out, errors)
}

#[track_caller]
fn assert_refused(arguments: &[&str], text: &str, reason: &str) {
    let (code, _, errors) = run(arguments, text);
    let shown = &errors[..errors.floor_char_boundary(1000)];
    assert!(
        code == Some(1) && errors.contains(reason) && errors.len() < 2000,
        "{arguments:?}: {code:?} {shown}"
    );
}

#[track_caller]
fn assert_expression_refused(dialect: &str, text: &str, reason: &str) {
    assert_refused(&["eval", "-", "--dialect", dialect], text, reason);
    assert_refused(&["explain", "-", "--dialect", dialect], text, reason);
    assert_refused(&["convert", "--expr", "-", "--from", dialect, "--to", "mapbox"], text, reason);
}

#[track_caller]
fn assert_style_refused(text: &str, reason: &str) {
    assert_refused(&["check", "input"], text, reason);
    assert_refused(&["apply", "input", "point"], text, reason);
    assert_refused(&["convert", "input", "--to", "utility"], text, reason);
}

fn evaluated(dialect: &str, text: &str) -> Value<'static> {
    let (source, options) = (Source::new("input", text), ReadOptions::new().dialect(dialect));
    let expression = Expression::read(&source, &Registry::default(), &options).unwrap();
    expression.evaluate(&Context::default(), &OwnedFeature::new().with("x", 1)).unwrap().into_owned()
}

/// Half of what a spawned thread has by default.
fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn deep_nesting_is_refused() {
    for dialect in DIALECTS {
        assert_expression_refused(dialect, &nest("[", "1", "]", HUGE), "deeper than the limit");
    }
    assert_expression_refused("utility", &nest("(", "1", ")", HUGE), "deeper than the limit");
    assert_expression_refused("utility", &nest("-", "1", "", HUGE), "deeper than the limit");
    assert_expression_refused("utility", &series(5000, "+", |_| ".x".into()), "deeper than the limit");
    assert_style_refused(&style([nest(r#"["!","#, "true", "]", HUGE)]), "deeper than the limit");
    assert_refused(&["fmt", "-"], &format!("let a = {}", nest("(", "1", ")", HUGE)), "deeper than the limit");
    for condition in [nest("(", "x", ")", HUGE), nest("!", "x", "", HUGE)] {
        let theme = json!({"styles": {"s": [{"when": condition, "technique": "fill"}]}});
        assert_style_refused(&theme.to_string(), "deeper than the limit");
    }
}

#[test]
fn doubling_at_each_of_sixty_levels_is_refused() {
    let doubling = nest(r#"["let","a",["+",["var","a"],["var","a"]],"#, r#"["var","a"]"#, "]", 60);
    for dialect in ["maplibre", "mapbox", "curve"] {
        assert_expression_refused(dialect, &format!(r#"["let","a",1,{doubling}]"#), "more than the limit");
    }
    assert_style_refused(&theme(60, r#"["+",@,@]"#), "more than the limit");
    let variables = series(60, "\n", |i| format!("let a{} = a{i} + a{i}", i + 1));
    assert_style_refused(&sheet(&format!("let a0 = .x\n{variables}"), "a60 > 1"), "more than the limit");
    let functions = series(60, "\n", |i| format!("fn f{}(a) {{ f{i}(a) + f{i}(a) }}", i + 1));
    let functions = sheet(&format!("fn f0(a) {{ a }}\n{functions}"), "f60(.x) > 1");
    assert_refused(&["check", "input"], &functions, "more than the limit");
}

#[test]
fn a_theme_that_extends_itself_is_refused() {
    assert_style_refused(r#"{"extends": "input", "styles": {}}"#, "extends itself");
}

#[test]
fn a_text_of_too_many_parts_is_refused() {
    assert_refused(
        &["eval", "-", "--dialect", "maplibre"],
        &format!("[{}0]", "0,".repeat(MAX_JSON_VALUES)),
        "values",
    );
    assert_refused(&["eval", "-", "--dialect", "utility"], &"1+".repeat(800_000), "words and signs");
}

#[test]
fn the_engine_answers_the_case_after_a_refused_one() {
    let case = |expression: &str| format!("{{\"expression\":{expression},\"inputs\":[[{{}},{{}}]]}}\n");
    let (code, out, _) = run(&["conformance", "engine"], &(case(&nest("[", "", "]", HUGE)) + &case("7")));
    let answers: Vec<serde_json::Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!((code, answers.len(), &answers[1]["outputs"]), (Some(0), 2, &json!([7])));
}

#[test]
fn long_lists_are_evaluated() {
    assert_eq!(evaluated("maplibre", &format!(r#"["+"{}]"#, ",1".repeat(HUGE))), Value::from(200_000));
    let count = 10_000;
    assert_eq!(evaluated("utility", &series(count, "||", |i| format!(".x == {i}"))), Value::from(true));
    let arms = series(count, ",", |i| format!("{i},{}", i + 5));
    assert_eq!(evaluated("maplibre", &format!(r#"["match",{X},{arms},0]"#)), Value::from(6));
    let bindings = series(count, ",", |i| format!(r#""a{i}",{X}"#));
    let uses = series(count, ",", |i| format!(r#"["var","a{i}"]"#));
    assert_eq!(evaluated("maplibre", &format!(r#"["let",{bindings},["+",{uses}]]"#)), Value::from(10_000));
    let entries = series(count, ",", |i| format!(r#"{{"keys":{{"k":{i}}},"attributes":{{"a":{}}}}}"#, i + 5));
    let lookup = format!(r#"["get","a",["lookup",["literal",[{entries}]],"k",{X}]]"#);
    assert_eq!(evaluated("harp", &lookup), Value::from(6));
}

#[test]
fn a_flood_of_errors_is_cut_off_with_a_count() {
    let flood = style([format!(r#"["==",0,["+"{}]]"#, ",true".repeat(MAX_DIAGNOSTICS + 25))]);
    let (code, _, errors) = run(&["check", "input"], &flood);
    assert!(code == Some(1) && errors.contains("further problems, not shown"));
    assert!(errors.len() < 200_000 && errors.lines().all(|line| line.len() < 400));
    let errors = Style::parse(&flood).unwrap_err();
    assert_eq!(errors.len(), MAX_DIAGNOSTICS + 1);
    assert!(errors[MAX_DIAGNOSTICS].message().contains("25 more"));
}

#[test]
fn a_conversion_whose_conditions_multiply_is_cut_off() {
    // Each quotient has a condition that quotes all before it, and spelling that out needs conditions again.
    let source = Source::new("input", series(330, "/", |_| ".x".into()));
    let conversion =
        Registry::default().convert_expression(&source, &ConvertOptions::to("maplibre")).unwrap();
    assert!(conversion.accepted().is_none() && !conversion.notes.is_empty());
}

#[test]
fn the_deepest_ir_fits_a_small_stack() {
    on_a_small_stack(|| {
        let build = || {
            let x = Expr::property("x", Span::default());
            (x.depth()..MAX_DEPTH).fold(x, |expr, _| expr.then(Op::Math(Math::Negate)))
        };
        let (deep, feature) = (build(), OwnedFeature::new().with("x", 3));
        assert_eq!(deep.depth(), MAX_DEPTH);
        assert_eq!(deep.fold().evaluate(&Context::default(), &feature), Ok(Value::from(3)));
        assert_eq!(deep.rewrite(&mut |node| node), build());
        assert!(HashSet::from([build()]).contains(&deep));
        assert_eq!(format!("{deep:?}").matches("Negate").count(), MAX_DEPTH - 2);
    });
}

#[test]
fn the_deepest_expressions_fit_a_small_stack() {
    on_a_small_stack(|| {
        for (dialect, text) in [
            ("maplibre", nest(r#"["case",["has","y"],2,"#, X, "]", 254)),
            ("mapbox", nest(r#"["interpolate",["linear"],"#, X, ",0,0,1,1]", 254)),
            ("harp", nest(r#"["*",1,"#, X, "]", 254)),
            ("curve", nest(r#"["+",0,"#, &format!(r#"["number",{X}]"#), "]", 253)),
            ("utility", nest("(1/", ".x", ")", 255)),
            ("utility", nest("match(.x) { 2 -> 3, _ -> ", ".x", "}", 255)),
        ] {
            assert_eq!(evaluated(dialect, &text), Value::from(1), "{dialect}");
            let (source, read) = (Source::new("input", text), ReadOptions::new().dialect(dialect));
            let expression = Expression::read(&source, &Registry::default(), &read).unwrap();
            let feature = OwnedFeature::new().with("x", 1);
            assert!(
                Explanation::of_expression(&expression, &Context::default(), &feature)
                    .to_string()
                    .contains('1')
            );
            for to in DIALECTS {
                let options = ConvertOptions::to(to).reading(read.clone()).strictness(Strictness::Lossy);
                let conversion = Registry::default().convert_expression(&source, &options).unwrap();
                match conversion.accepted() {
                    Some(output) => {
                        assert_eq!(evaluated(to, &output.to_string()), Value::from(1), "{dialect} to {to}")
                    }
                    None => assert!(!conversion.notes.is_empty()),
                }
            }
        }
    });
}

#[test]
fn the_deepest_styles_fit_a_small_stack() {
    on_a_small_stack(|| {
        let variables = series(250, "\n", |i| format!("let a{} = 1 / a{i}", i + 1));
        let nested = sheet("", &nest("(.x == 1 && (.y || ", ".x == 1", "))", 127));
        assert!(isogloss::format_sheet(&Source::new("input", &*nested)).unwrap().contains("size-1"));
        for text in [
            style([nest(
                r#"["all",["has","x"],["any",["has","y"],"#,
                &format!(r#"["==",{X},1]"#),
                "]]",
                125,
            )]),
            style([nest(r#"["none",["<","y",1],"#, r#"["==","x",1]"#, "]", 250)]),
            theme(500, r#"["-",2,@]"#),
            sheet(&format!("let a0 = .x\n{variables}"), "a250 == 1"),
            nested,
        ] {
            let (source, registry, context) =
                (Source::new("input", &*text), Registry::default(), Context::default());
            assert!(!isogloss::check(&source, &registry, &Default::default()).iter().any(|it| it.is_error()));
            let style = Style::parse(&text).unwrap();
            let (compiled, features) = (style.compile(&context), [OwnedFeature::new().with("x", 1)]);
            assert_eq!(compiled.matches(&features[0]).count(), 1);
            assert_eq!(
                compiled
                    .select(&compiled.tabulate(&features, None))
                    .flatten()
                    .map(|it| it.len())
                    .sum::<usize>(),
                1
            );
            assert!(Explanation::of_layer(&style, "0", &context, &features[0]).is_ok());
            for to in DIALECTS {
                let conversion = registry.convert_style(&source, &ConvertOptions::to(to)).unwrap();
                assert!(conversion.output.is_some() || !conversion.notes.is_empty());
            }
            assert_eq!(run(&["apply", "input", "point", "--threads", "2"], &text).0, Some(0));
        }
    });
}
