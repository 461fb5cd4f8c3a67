//! The type that the target's reader will give a printed expression, which is not always the IR's.

use isogloss_core::Type;
use isogloss_core::analysis::{Kinds, kinds};
use isogloss_core::build::{has_outputs, outputs};
use isogloss_core::ir::{Expr, Op};
use rustc_hash::FxHashMap;

/// Types already worked out, by identity. Each expression is kept alive, so that its address is not reused.
#[derive(Default)]
pub(super) struct ReaderTypes(FxHashMap<usize, (Expr, Type)>);

impl ReaderTypes {
    /// The type of `expr` when it is printed where none is expected.
    pub(super) fn of(&mut self, expr: &Expr) -> Type {
        match (expr.op(), expr.args()) {
            (Op::Image, _) => Type::Image,
            (Op::Coerce(ty), _) => ty.clone(),
            (Op::Var(_) | Op::Slice(_), [input, ..]) => self.remembered(input),
            (Op::At | Op::AtInterpolated, [_, array]) => match self.of(array) {
                Type::Array(array) => array.item.clone(),
                Type::Never => Type::Never,
                _ => Type::Value,
            },
            (Op::MakeArray, [only]) => Type::array(self.of(only), Some(1)),
            (Op::MakeArray, items) => {
                let types: Vec<_> = items.iter().map(|item| self.of(item)).collect();
                let common = types
                    .first()
                    .filter(|ty| ty.as_array().is_none() && types.iter().all(|other| other == *ty));
                Type::array(common.cloned().unwrap_or_default(), Some(items.len()))
            }
            (op, _) if *op == Op::Coalesce || has_outputs(expr) => self.remembered(expr),
            _ => expr.ty().clone(),
        }
    }

    fn remembered(&mut self, expr: &Expr) -> Type {
        if let Some((_, ty)) = self.0.get(&expr.identity()) {
            return ty.clone();
        }
        let ty = match expr.op() {
            Op::Interpolate(_) if matches!(expr.ty(), Type::Number | Type::Color) => expr.ty().clone(),
            // A curve whose outputs are not all typed blends what the typed ones are, or else numbers.
            Op::Interpolate(_) if matches!(self.common(outputs(expr)), Type::Value) => {
                let is_color = outputs(expr).any(|output| *output.ty() == Type::Color);
                let may_be_number = outputs(expr)
                    .all(|output| kinds(output).is_empty() || kinds(output).contains(Kinds::NUMBER));
                if is_color {
                    Type::Color
                } else if may_be_number {
                    Type::Number
                } else {
                    Type::Value
                }
            }
            // After an image, the reader takes text as it is.
            Op::Coalesce
                if let [first, rest @ ..] = expr.args()
                    && self.of(first) == Type::Image
                    && rest.iter().all(|other| matches!(self.of(other), Type::Image | Type::String)) =>
            {
                Type::Image
            }
            Op::Coalesce => self.common(expr.args().iter()),
            _ if has_outputs(expr) => self.common(outputs(expr)),
            _ => self.of(expr),
        };
        self.0.insert(expr.identity(), (expr.clone(), ty.clone()));
        ty
    }

    /// A reader holds all outputs to the type of the first. If they do not all fit that, the printer widens the first.
    fn common<'e>(&mut self, mut outputs: impl Iterator<Item = &'e Expr>) -> Type {
        let first = outputs.next().map(|first| self.of(first)).unwrap_or_default();
        if first != Type::Never && outputs.all(|output| first.accepts(&self.of(output))) {
            first
        } else {
            Type::Value
        }
    }
}
