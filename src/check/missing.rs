//! The lint for a comparison that fails when its property is missing.

use std::collections::HashMap;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::Layer;
use isogloss_core::{Diagnostic, Source};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ConvertOptions, ReadOptions};

use super::logic::{Claim, Reasoner};
use super::{clipped, expressions, subject};

/// Spelling a fix takes a conversion, so only this many properties get theirs in the style's own dialect.
const MAX_FIXES: usize = 100;

pub(super) fn lint(layers: &[&Layer], dialect: &str, registry: &Registry) -> Vec<Diagnostic> {
    let (reasoner, mut guards, mut found) = (Reasoner::new(), HashMap::new(), Vec::new());
    for layer in layers {
        let mut search = Search { reasoner: &reasoner, known: Vec::new(), unguarded: Vec::new() };
        for (key, expr) in expressions(layer) {
            search.visit(expr);
            if key == "filter" {
                search.known.push(reasoner.claim(expr, true));
            }
            let outcome =
                if key == "filter" { "the whole filter is then false" } else { "the default is then used" };
            for (comparison, property) in search.unguarded.drain(..) {
                let is_spelt = guards.len() < MAX_FIXES;
                let guard = guards.entry(property).or_insert_with(|| {
                    let test = is_spelt.then(|| presence_test(property, dialect, registry)).flatten();
                    test.map(|test| format!(" with {test}")).unwrap_or_default()
                });
                let message = format!("this comparison fails when `{}` is missing", clipped(property));
                let help = format!("{outcome}; test for the property first{guard}, or give it a fallback");
                found.push(
                    Diagnostic::warning(comparison.span(), message)
                        .with_help(help)
                        .about(subject(layer, key)),
                );
            }
        }
    }
    found
}

fn presence_test(key: &str, dialect: &str, registry: &Registry) -> Option<String> {
    let test = Source::new("", serde_json::json!(["has", key]).to_string());
    let options = ConvertOptions::to(dialect).reading(ReadOptions::new().dialect("maplibre"));
    Some(registry.convert_expression(&test, &options).ok()?.accepted()?.to_string())
}

struct Search<'a> {
    reasoner: &'a Reasoner,
    /// What holds wherever the expression at hand is evaluated.
    known: Vec<Claim>,
    unguarded: Vec<(&'a Expr, &'a str)>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, expr: &'a Expr) {
        if !expr.can_fail() {
            return;
        }
        let (args, depth) = (expr.args(), self.known.len());
        match expr.op() {
            Op::Let(_) => args.last().into_iter().for_each(|body| self.visit(body)),
            Op::All | Op::Any => {
                for term in args {
                    self.visit(term);
                    self.known.push(self.reasoner.claim(term, *expr.op() == Op::All));
                }
            }
            Op::Case => {
                for branch in args.chunks(2) {
                    self.visit(&branch[0]);
                    if let [condition, output] = branch {
                        self.visit_given(output, || condition.clone());
                        self.known.push(self.reasoner.claim(condition, false));
                    }
                }
            }
            Op::Match(_) => {
                self.visit(&args[0]);
                for (taken, output) in args.iter().enumerate().skip(1) {
                    let answers = (1..args.len()).map(|index| expr.sibling(index == taken));
                    self.visit_given(output, || expr.with_args([args[0].clone()].into_iter().chain(answers)));
                }
            }
            op => {
                let keys = args.iter().filter(|_| matches!(op, Op::Compare(_))).filter_map(bare_property);
                let unguarded = keys.filter(|key| self.reasoner.allows_missing(&self.known, key));
                self.unguarded.extend(unguarded.map(|key| (expr, key)));
                args.iter().for_each(|arg| self.visit(arg));
            }
        }
        self.known.truncate(depth);
    }

    fn visit_given(&mut self, expr: &'a Expr, condition: impl FnOnce() -> Expr) {
        let mut compares = false;
        expr.walk(&mut |node| compares |= matches!(node.op(), Op::Compare(_)));
        if compares && self.reasoner.has_effort_left() {
            self.known.push(self.reasoner.claim(&condition(), true));
            self.visit(expr);
            self.known.pop();
        }
    }
}

/// The property that `expr` is, if nothing stands in for it when it is missing.
fn bare_property(expr: &Expr) -> Option<&str> {
    match (expr.op(), expr.args()) {
        (Op::Assert(_) | Op::Var(_), [inner]) => bare_property(inner),
        _ => expr.as_property(),
    }
}
