//! The kinds of value that an expression can give, which says more than its type: a property is never a colour.

use super::{EFFORT, Effort};
use crate::Type;
use crate::build::outputs;
use crate::ir::{Blend, Expr, Op};

bitflags::bitflags! {
    /// The kinds of value that an expression may give.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Kinds: u8 {
        const NULL = 1;
        const BOOLEAN = 1 << 1;
        const NUMBER = 1 << 2;
        const STRING = 1 << 3;
        const ARRAY = 1 << 4;
        const OBJECT = 1 << 5;
        const COLOR = 1 << 6;
        const OTHER = 1 << 7;
        const SCALAR = 0b1111;
        const SEQUENCE = 0b1_1000;
        const JSON = 0b11_1111;
    }
}

impl Kinds {
    /// The kinds that a value of type `ty` may be.
    pub fn of_type(ty: &Type) -> Kinds {
        match ty {
            Type::Value => Kinds::all(),
            Type::Never => Kinds::empty(),
            Type::Null => Kinds::NULL,
            Type::Boolean => Kinds::BOOLEAN,
            Type::Number => Kinds::NUMBER,
            Type::String => Kinds::STRING,
            Type::Array(_) => Kinds::ARRAY,
            Type::Object => Kinds::OBJECT,
            Type::Color => Kinds::COLOR,
            _ => Kinds::OTHER,
        }
    }
}

/// The kinds of value that `expr` may give.
pub fn kinds(expr: &Expr) -> Kinds {
    Effort(EFFORT).kinds(expr)
}

/// Whether every value of `expr` is of type `ty`, or none is; `None` if it depends.
pub fn has_type(expr: &Expr, ty: &Type) -> Option<bool> {
    let (found, wanted) = (kinds(expr), Kinds::of_type(ty));
    if ty.accepts(expr.ty()) || (wanted.intersects(Kinds::SCALAR) && wanted.contains(found)) {
        return Some(true);
    }
    (!found.intersects(wanted)).then_some(false)
}

impl Effort {
    pub(super) fn kinds(&mut self, expr: &Expr) -> Kinds {
        if *expr.ty() != Type::Value || self.is_spent() {
            return Kinds::of_type(expr.ty());
        }
        match (expr.op(), expr.args()) {
            (Op::Property | Op::FeatureState | Op::GlobalState(_) | Op::Lookup(_), _) => Kinds::JSON,
            (Op::Id, _) => Kinds::NULL | Kinds::NUMBER | Kinds::STRING,
            (Op::SourceLayer, _) => Kinds::NULL | Kinds::STRING,
            (Op::Let(_) | Op::Var(_), [.., inner]) => self.kinds(inner),
            (Op::Attempt, [inner]) => self.kinds(inner) | Kinds::NULL,
            (Op::Slice(_), [input, ..]) => self.kinds(input) & (Kinds::STRING | Kinds::ARRAY),
            (Op::At | Op::Element | Op::Member, [_, container]) => self.kinds_inside(container) | Kinds::NULL,
            (Op::ReplaceNan, args) => args.iter().map(|arg| self.kinds(arg)).collect(),
            (Op::Coalesce, [others @ .., last]) => {
                let kinds =
                    self.kinds(last) | others.iter().map(|arg| self.kinds(arg) - Kinds::NULL).collect();
                if kinds.contains(Kinds::OTHER) { kinds | Kinds::STRING } else { kinds }
            }
            (Op::Interpolate(curve), _) if curve.blend != Blend::NumbersOrNearest => {
                let kinds: Kinds = outputs(expr).map(|output| self.kinds(output)).collect();
                if kinds.contains(Kinds::STRING) { kinds | Kinds::COLOR | Kinds::OTHER } else { kinds }
            }
            (Op::Case | Op::Match(_) | Op::Step(_) | Op::Interpolate(_), _) => {
                outputs(expr).map(|output| self.kinds(output)).collect()
            }
            _ => Kinds::all(),
        }
    }

    fn kinds_inside(&mut self, container: &Expr) -> Kinds {
        match container.ty().as_array() {
            Some(array) if array.item != Type::Value => Kinds::of_type(&array.item),
            _ if holds_json(container) => Kinds::JSON,
            _ => Kinds::all(),
        }
    }
}

/// Whether the value, and all inside it, comes from JSON.
pub(super) fn holds_json(mut expr: &Expr) -> bool {
    loop {
        expr = match (expr.op(), expr.args()) {
            (Op::Property | Op::Properties | Op::Id | Op::FeatureState | Op::GlobalState(_), _) => {
                return true;
            }
            (Op::Lookup(_) | Op::Input(_), _) => return true,
            (Op::At | Op::Element | Op::Member, [_, inner]) | (Op::Var(_) | Op::Assert(_), [inner]) => inner,
            _ => return false,
        };
    }
}
