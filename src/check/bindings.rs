//! The lint for a name that is bound and never used.

use std::collections::HashSet;

use isogloss_core::Diagnostic;
use isogloss_core::ir::Op;
use isogloss_core::style::Layer;

use super::{clipped, expressions, subject};

pub(super) fn lint(layers: &[&Layer]) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for layer in layers {
        for (key, expr) in expressions(layer) {
            // Two bindings of one name differ in the span of their values.
            let (mut bound, mut used) = (Vec::new(), HashSet::new());
            expr.walk(&mut |node| match node.op() {
                Op::Let(names) => {
                    bound.extend(names.iter().cloned().zip(node.args().iter().map(|value| value.span())))
                }
                Op::Var(name) => _ = used.insert((name.clone(), node.args()[0].span())),
                _ => {}
            });
            for (name, span) in bound.into_iter().filter(|binding| !used.contains(binding)) {
                if !name.is_empty() && !name.starts_with('_') {
                    let warning =
                        Diagnostic::warning(span, format!("the binding `{}` is never used", clipped(&name)));
                    found.push(warning.with_help("use it or remove it").about(subject(layer, key)));
                }
            }
        }
    }
    found
}
