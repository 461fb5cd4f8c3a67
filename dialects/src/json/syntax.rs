//! What tells one JSON dialect from another.

use indexmap::IndexMap;
use isogloss_core::Type;
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Lerp, Op, TextUnit};
use rustc_hash::FxBuildHasher;

use super::{Call, Reader, Typed};

/// Reads one call. `None` means that an error was reported.
pub(crate) type Operator = fn(&mut Reader<'_>, &Call<'_>) -> Option<Typed>;

/// Operators by name.
pub(crate) struct OperatorTable(IndexMap<&'static str, Operator, FxBuildHasher>);

impl OperatorTable {
    /// The operators of all `lists`; a later one replaces an earlier one of the same name.
    pub(crate) fn new(lists: &[&[(&'static str, Operator)]]) -> OperatorTable {
        OperatorTable(lists.iter().copied().flatten().copied().collect())
    }

    #[inline]
    pub(crate) fn get(&self, name: &str) -> Option<Operator> {
        self.0.get(name).copied()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.keys().copied()
    }
}

/// A JSON dialect's operators, and the habits that many of them share.
pub(crate) struct Syntax {
    pub(crate) operators: OperatorTable,
    pub(crate) colors: ColorSyntax,
    pub(crate) text_unit: TextUnit,
    pub(crate) lerp: Lerp,
    /// What is inserted where a value of the second type stands in place of the first, if that is allowed at all.
    pub(crate) implicit: fn(&Syntax, &Type, &Type) -> Option<Op>,
    /// Whether a constant part that fails is refused while reading, even in a branch that is never taken.
    pub(crate) refuses_failing_constants: bool,
    /// Whether the outputs of a `case` or the like must all have one type.
    pub(crate) unifies_outputs: bool,
}
