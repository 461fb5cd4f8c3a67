//! A dialect as rewrites see it.

use isogloss_core::Span;
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Lerp, Op, TextUnit};

use crate::messages::describe;
use crate::{Fidelity, Lowering, Notes, Rewrite};

/// The dialect that is being written: its habits, and how to get to the operations that it has.
///
/// A writer names its [operations](Target::operations), and all others are rewritten in terms of those. It may add
/// [rewrites](Target::rewrites) of its own, which are tried first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Target {
    /// Its name in notes.
    pub name: &'static str,
    /// How it reads a colour from text.
    pub colors: ColorSyntax,
    /// What positions in its strings count.
    pub text_unit: TextUnit,
    /// The arithmetic of its blends.
    pub lerp: Lerp,
    /// Lists of rewrites. At each node the first that applies is taken, until none does.
    pub rewrites: &'static [&'static [Rewrite]],
    pub(crate) operations: Option<fn(&Op, usize) -> bool>,
}

impl Target {
    /// A dialect with no rewrites, which reads the colours of CSS 4 and counts code points.
    pub const fn new(name: &'static str) -> Target {
        Target {
            name,
            colors: ColorSyntax::Css4,
            text_unit: TextUnit::CodePoint,
            lerp: Lerp::Offset,
            rewrites: &[],
            operations: None,
        }
    }

    /// Says how it reads colours, counts in text and blends.
    pub const fn habits(self, colors: ColorSyntax, text_unit: TextUnit, lerp: Lerp) -> Target {
        Target { colors, text_unit, lerp, ..self }
    }

    /// Names its operations: `has` says whether it has a word for one with that many arguments.
    pub const fn operations(self, has: fn(&Op, usize) -> bool) -> Target {
        Target { operations: Some(has), ..self }
    }

    /// Lists its own rewrites.
    pub const fn rewrites(self, rewrites: &'static [&'static [Rewrite]]) -> Target {
        Target { rewrites, ..self }
    }

    /// `expr` in the dialect's operations. `notes` is told what that changes, and what cannot be said in them.
    pub fn lower(&self, expr: &Expr, notes: &mut Notes) -> Expr {
        let Some(has) = self.operations else { return Lowering::new(self, notes).lower_root(expr) };
        let is_lacking = |node: &Expr| !has(node.op(), node.args().len());
        if self.rewrites.is_empty() && expr.find(is_lacking).is_none() {
            return expr.clone();
        }
        let (lowered, level) = notes.grading(|notes| Lowering::new(self, notes).lower_root(expr));
        if let Some(node) = lowered.find(is_lacking).filter(|_| level < Fidelity::Unsupported) {
            let span = if node.span() == Span::default() { expr.span() } else { node.span() };
            notes.unsupported(span, format!("{} has no {}", self.name, describe(node.op())));
        }
        lowered
    }
}
