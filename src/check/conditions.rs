//! The lints for a filter that is never true and a branch that is never reached.

use indexmap::IndexSet;
use isogloss_core::Diagnostic;
use isogloss_core::ir::{Expr, Label, Op};
use isogloss_core::style::Layer;

use super::logic::{Reasoner, Subject};
use super::{clipped, expressions, subject};

pub(super) fn lint(layers: &[&Layer]) -> Vec<Diagnostic> {
    let (reasoner, mut found) = (Reasoner::new(), Vec::new());
    for layer in layers {
        found.extend(never_true(layer, &reasoner).map(|warning| warning.about(subject(layer, "filter"))));
    }
    for layer in layers {
        for (key, expr) in expressions(layer) {
            expr.walk(&mut |node| {
                let dead = match node.op() {
                    Op::Case => dead_cases(node, &reasoner),
                    Op::Match(_) => dead_matches(node),
                    Op::Coalesce => dead_alternative(node).into_iter().collect(),
                    _ => return,
                };
                found.extend(dead.into_iter().map(|warning| warning.about(subject(layer, key))));
            });
        }
    }
    found
}

fn never_true(layer: &Layer, reasoner: &Reasoner) -> Option<Diagnostic> {
    let filter = layer.filter.as_ref()?;
    let (cause, help) = match reasoner.refute(&reasoner.claim(filter, true), &[], Some(layer)).err()? {
        Some(Subject::Property(key)) => (
            format!("no value of `{}` passes all its tests", clipped(&key)),
            "if any one of the tests is enough, join them with `any` (or), not `all` (and)",
        ),
        Some(Subject::Geometry) => (
            "no kind of geometry passes all its tests".into(),
            "a feature is of just one kind: a point, a line or a polygon, and never a `Multi…`",
        ),
        Some(Subject::Zoom) => (
            "it holds at no zoom at which the layer shows".into(),
            "change the test, or the layer's range of zooms",
        ),
        None => (
            "it is false whatever the feature".into(),
            "look for a misspelt value, or a name that should read a property; or hide the layer instead",
        ),
    };
    Some(Diagnostic::warning(filter.span(), format!("this filter is never true: {cause}")).with_help(help))
}

fn never_reached(part: &Expr, cause: &str, help: &str) -> Diagnostic {
    Diagnostic::warning(part.span(), format!("this branch is never reached: {cause}")).with_help(help)
}

/// Whether the author wrote each argument of `choice`. Those that a reader adds have the span of the whole.
fn is_written(choice: &Expr) -> bool {
    let is_inside = |arg: &Expr| arg.span() != choice.span() && choice.span().contains(arg.span());
    choice.args().iter().all(is_inside)
        && choice.args().windows(2).all(|pair| pair[0].span().end() <= pair[1].span().start())
}

/// Whether `expr` has a named constant in it: a switch, or the argument of one call of a function.
fn is_parameterised(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |node| found |= matches!(node.op(), Op::Var(_)) && node.reads().is_empty());
    found
}

fn dead_cases(case: &Expr, reasoner: &Reasoner) -> Vec<Diagnostic> {
    let (mut dead, mut passed) = (Vec::new(), Vec::new());
    if !is_written(case) {
        return dead;
    }
    let mut seen = IndexSet::new();
    for (index, branch) in case.args().chunks_exact(2).enumerate() {
        let condition = &branch[0];
        if is_parameterised(condition) {
            continue;
        }
        let holds = reasoner.claim(condition, true);
        if reasoner.refute(&holds, &[], None).is_err() {
            dead.push(never_reached(
                condition,
                "its condition is never true",
                "mend the condition, or remove it",
            ));
        } else if !seen.insert(condition) || reasoner.refute(&holds, &passed, None).is_err() {
            let help = "put the narrower condition first, or remove this one";
            dead.push(never_reached(condition, "an earlier condition takes all that it would", help));
        }
        let fails = reasoner.claim(condition, false);
        // Some dialects demand a fallback, so one that follows an exhaustive list of conditions is no mistake.
        if reasoner.refute(&fails, &[], None).is_err() {
            let help = "mend that condition, or remove what follows it";
            dead.push(never_reached(
                &case.args()[2 * index + 2],
                "the condition before it is always true",
                help,
            ));
            break;
        }
        passed.push(fails);
    }
    dead
}

fn dead_matches(choice: &Expr) -> Vec<Diagnostic> {
    let (Op::Match(labels), [input, outputs @ ..]) = (choice.op(), choice.args()) else { return Vec::new() };
    if !is_written(choice) || is_parameterised(input) {
        return Vec::new();
    }
    if input.as_literal().is_some() {
        let help = "to choose by a property of the feature, read the property instead of naming it";
        let message = "the input is a constant, so all branches but one are never reached";
        return vec![Diagnostic::warning(input.span(), message).with_help(help)];
    }
    if *input.op() != Op::SingleGeometryType {
        return Vec::new();
    }
    let is_kind = |label: &&Label| {
        matches!(label.to_value().as_str(), Some("Point" | "LineString" | "Polygon" | "Unknown"))
    };
    let help = "the renderer sees only `Point`, `LineString` and `Polygon`";
    // A branch without labels has lost them to an earlier one, which its reader reports.
    let branches = labels.by_output().into_iter().zip(outputs);
    let dead = branches.filter(|(labels, _)| !labels.is_empty() && !labels.iter().any(is_kind));
    dead.map(|(_, output)| never_reached(output, "no geometry has this type", help)).collect()
}

fn dead_alternative(coalesce: &Expr) -> Option<Diagnostic> {
    use isogloss_core::Type::{Boolean, Color, Number, String};
    let is_never_null =
        |value: &Expr| matches!(value.ty(), Boolean | Number | String | Color) && !is_parameterised(value);
    let pair =
        coalesce.args().windows(2).find(|pair| is_never_null(&pair[0])).filter(|_| is_written(coalesce))?;
    let help = "a missing property is already 0, empty text or a failure there; put the fallback beside the property";
    Some(never_reached(&pair[1], "the value before it is never null", help))
}
