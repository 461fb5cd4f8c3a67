//! The operators and functions. Most have two meanings: X-GIS's [lenient] one, and MapLibre's [strict] one.

pub(super) mod coerce;
pub(super) mod lenient;
pub(super) mod strict;

use isogloss_core::ir::Op;
use isogloss_grammar::utility::Operator;

/// Each operator of arithmetic, with its operation.
pub(super) const ARITHMETIC: &[(Operator, Op)] = &[
    (Operator::Add, Op::Add),
    (Operator::Subtract, Op::Subtract),
    (Operator::Multiply, Op::Multiply),
    (Operator::Divide, Op::Divide),
    (Operator::Remainder, Op::Remainder),
];

/// The operator of arithmetic that is this operation.
pub(super) fn infix(op: &Op) -> Option<Operator> {
    ARITHMETIC.iter().find(|(_, known)| known == op).map(|(operator, _)| *operator)
}
