//! What tells one JSON dialect from another.

use indexmap::IndexMap;
use isogloss_core::Type;
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Lerp, Op, TextUnit};
use isogloss_core::json::{Json, JsonKind};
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

    /// The same table without the operators called `names`.
    pub(crate) fn without(mut self, names: &[&str]) -> OperatorTable {
        self.0.retain(|name, _| !names.contains(name));
        self
    }

    #[inline]
    pub(crate) fn get(&self, name: &str) -> Option<Operator> {
        self.0.get(name).copied()
    }

    /// The table's own copy of `name`, if that is an operator.
    pub(crate) fn name(&self, name: &str) -> Option<&'static str> {
        self.0.get_key_value(name).map(|(name, _)| *name)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.keys().copied()
    }
}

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
    pub(crate) colors: ColorSyntax,
    pub(crate) text_unit: TextUnit,
    pub(crate) lerp: Lerp,
    /// What is inserted where a value of the second type stands in place of the first, if that is allowed at all.
    pub(crate) implicit: fn(&Syntax, &Type, &Type) -> Option<Op>,
    pub(crate) constants: Constants,
    /// Whether an untyped value is made text, rather than asserted to be, where a property wants free text.
    pub(crate) stringifies_properties: bool,
    /// Whether the outputs of a `case` or the like must all have one type.
    pub(crate) unifies_outputs: bool,
}

/// Whether `test` holds for the name and arguments of anything in `json` that looks like a call, in whichever dialect.
/// Literals and the labels of a `match` are passed over.
pub(crate) fn any_call<'j>(
    json: &'j Json<'j>,
    test: &mut impl FnMut(&'j str, &'j [Json<'j>]) -> bool,
) -> bool {
    let Some(items) = json.as_array() else {
        return json.as_object().unwrap_or_default().iter().any(|member| any_call(&member.value, test));
    };
    let head = json.head();
    let (is_literal, is_match) = (head == Some("literal"), head == Some("match"));
    let may_hold_calls = |(index, item): &(usize, &Json<'_>)| {
        let is_label = is_match && index.is_multiple_of(2) && index + 1 < items.len();
        !is_label && matches!(item.kind, JsonKind::Array(_) | JsonKind::Object(_))
    };
    head.is_some_and(|name| test(name, &items[1..]))
        || (!is_literal
            && items.iter().enumerate().filter(may_hold_calls).any(|(_, item)| any_call(item, test)))
}
