//! A dialect as rewrites see it.

use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Lerp, TextUnit};

use crate::{Lowering, Notes, Rewrite};

/// The dialect that is being written: its habits, and how to get to the operations that it has.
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
        }
    }

    /// Says how it reads colours, counts in text and blends.
    pub const fn habits(self, colors: ColorSyntax, text_unit: TextUnit, lerp: Lerp) -> Target {
        Target { colors, text_unit, lerp, ..self }
    }

    /// Lists its rewrites.
    pub const fn rewrites(self, rewrites: &'static [&'static [Rewrite]]) -> Target {
        Target { rewrites, ..self }
    }

    /// `expr` in the dialect's operations, as far as its rewrites reach. What that changes is said in `notes`.
    pub fn lower(&self, expr: &Expr, notes: &mut Notes) -> Expr {
        Lowering::new(self, notes).lower_root(expr)
    }
}
