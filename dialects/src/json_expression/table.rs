//! A dialect's table of operators, which serves both reading and writing.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use isogloss_core::Type;
use isogloss_core::ir::{Expr, Op};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Call, Reader, Typed};

/// Reads one call. `None` means that an error was reported.
type Read = fn(&mut Reader<'_>, &Call<'_>) -> Option<Typed>;

/// A row of the table.
pub(crate) struct Operator {
    pub(crate) name: &'static str,
    /// The operations that are written as this operator, followed by their arguments.
    ops: &'static [Op],
    read: Option<Read>,
    arity: Option<RangeInclusive<usize>>,
    /// What it makes of an argument of another type, if it does not assert the type.
    pub(crate) conversion: Option<&'static Op>,
}

/// An operator that is one operation. The operation's signature says what arguments it takes.
pub(crate) const fn plain(name: &'static str, op: &'static Op) -> Operator {
    Operator { name, ops: std::slice::from_ref(op), read: None, arity: None, conversion: None }
}

/// An operator with a reader of its own.
pub(crate) const fn own(name: &'static str, read: Read) -> Operator {
    Operator { name, ops: &[], read: Some(read), arity: None, conversion: None }
}

impl Operator {
    /// Lets the writer use it for `ops`.
    pub(crate) const fn writing(self, ops: &'static [Op]) -> Operator {
        Operator { ops, ..self }
    }

    /// Says how many arguments it takes, where no signature does.
    pub(crate) const fn taking(self, arity: RangeInclusive<usize>) -> Operator {
        Operator { arity: Some(arity), ..self }
    }

    /// Makes it convert each argument that is of another type.
    pub(crate) const fn converting(self, conversion: &'static Op) -> Operator {
        Operator { conversion: Some(conversion), ..self }
    }

    /// How many arguments it takes, as far as the table says.
    pub(crate) fn arity(&self) -> RangeInclusive<usize> {
        let of_op = || if self.read.is_none() { self.ops[0].signature().arity } else { 0..=usize::MAX };
        self.arity.clone().unwrap_or_else(of_op)
    }

    #[inline]
    pub(crate) fn read(&self, reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
        if let Some(read) = self.read {
            return read(reader, call);
        }
        reader.function_arity(call, self.arity())?;
        let (op, count) = (&self.ops[0], call.arg_count());
        let argument = |index: usize| match (self.conversion, op.parameter(index, count)) {
            (Some(conversion), ty) => {
                reader.arg(call, index + 1, &Type::Value).expr.unless_typed(&ty, conversion.clone())
            }
            (None, ty) => reader.arg(call, index + 1, &ty).expr,
        };
        Some(call.build(op.clone(), (0..count).map(argument)).into())
    }
}

/// Operators by name, and by the operation that they write.
pub struct OperatorTable {
    by_name: IndexMap<&'static str, &'static Operator, FxBuildHasher>,
    by_op: FxHashMap<&'static Op, Vec<&'static Operator>>,
}

impl OperatorTable {
    /// The operators of all `lists`, but for those that are `lacking`. A later one replaces an earlier one of its name.
    pub(crate) fn new(lists: &[&'static [Operator]], lacking: &[&str]) -> OperatorTable {
        let all = lists.iter().copied().flatten().filter(|operator| !lacking.contains(&operator.name));
        let by_name: IndexMap<_, _, _> = all.map(|operator| (operator.name, operator)).collect();
        let mut by_op = FxHashMap::<_, Vec<_>>::default();
        for &operator in by_name.values() {
            operator.ops.iter().for_each(|op| by_op.entry(op).or_default().push(operator));
        }
        OperatorTable { by_name, by_op }
    }

    #[inline]
    pub(crate) fn get(&self, name: &str) -> Option<&'static Operator> {
        self.by_name.get(name).copied()
    }

    /// The first operator that writes the operation of `expr` with that many arguments.
    pub(crate) fn writing(&self, expr: &Expr) -> Option<&'static Operator> {
        let fits = |operator: &&Operator| expr.args().len() <= *operator.arity().end();
        self.by_op.get(expr.op())?.iter().copied().find(fits)
    }

    /// `name` as a static string, if it is an operator.
    pub fn name(&self, name: &str) -> Option<&'static str> {
        self.get(name).map(|operator| operator.name)
    }

    /// The operators that are one operation on their arguments as they are, each with that operation.
    pub(crate) fn plain(&self) -> impl Iterator<Item = (&'static str, &'static Op)> {
        let plain = self.by_name.values().filter(|it| it.read.is_none() && it.conversion.is_none());
        plain.map(|operator| (operator.name, &operator.ops[0]))
    }

    /// The names of all operators.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.by_name.keys().copied()
    }
}
