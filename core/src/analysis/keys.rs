//! Which of a feature's properties an expression reads.

use crate::ir::{Expr, Op};

/// What is read of a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Use {
    /// Its value.
    Value,
    /// Only whether the feature has it.
    Presence,
}

/// Visits each fixed key that `expr` reads, with the node that reads it. Returns false if those are not all:
/// if it also computes a key, or reads all properties at once.
pub fn each_key_read<'e>(expr: &'e Expr, mut visit: impl FnMut(&'e str, Use, &'e Expr)) -> bool {
    let mut is_complete = true;
    expr.walk(&mut |node| match (node.op(), node.args().first().and_then(Expr::as_str)) {
        (Op::Property, Some(key)) => visit(key, Use::Value, node),
        (Op::HasProperty, Some(key)) => visit(key, Use::Presence, node),
        (op, _) => is_complete &= !matches!(op, Op::Property | Op::HasProperty | Op::Properties),
    });
    is_complete
}
