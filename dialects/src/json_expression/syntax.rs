//! What tells one JSON dialect from another.

use isogloss_core::Type;
use isogloss_core::ir::Op;
use isogloss_toolkit::Target;

use super::{Call, Operator, OperatorTable, Reader, Typed};

/// What becomes of a constant part that fails.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Constants {
    /// It fails when it is evaluated.
    Accepted,
    /// It is refused while reading, even in a branch that is never taken.
    Refused,
    /// It is refused, unless it is a call whose value needs an implicit conversion.
    RefusedUnlessConverted,
}

/// A JSON dialect's operators, and the habits that many of them share.
pub(crate) struct Syntax {
    pub(crate) operators: OperatorTable,
    /// Its name, its rewrites, and how it reads colours, counts in text and blends.
    pub(crate) target: Target,
    /// Reads a call of one of the operators.
    pub(crate) read_call: fn(&Operator, &mut Reader<'_>, &Call<'_>) -> Option<Typed>,
    /// What is inserted where a value of the second type stands in place of the first, if that is allowed at all.
    pub(crate) implicit: fn(&Syntax, &Type, &Type) -> Option<Op>,
    pub(crate) constants: Constants,
    /// Whether an untyped value is made text, rather than asserted to be, where a property wants free text.
    pub(crate) stringifies_properties: bool,
    /// Whether the outputs of a `case` or the like must all have one type.
    pub(crate) unifies_outputs: bool,
}
