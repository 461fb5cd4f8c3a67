//! What can be known of an expression without a feature. Each analysis is here once, for all who need it.

mod failure;
pub mod keys;
#[allow(missing_docs, reason = "the flags are named for their types")]
mod kinds;
pub mod one_of;
pub(crate) mod outcomes;
mod ranges;

pub(crate) use self::failure::can_fail;
pub use self::failure::{
    converts_to_color, converts_to_number, has_valid_channels, is_between, is_index, is_scalar, succeeds,
};
pub use self::kinds::{Kinds, has_type, kinds};
pub use self::ranges::{Data, Range, is_whole, range, range_on};
use crate::Span;
use crate::ir::{Expr, Reads};

/// How many nodes one question may look at before it settles for "anything".
const EFFORT: usize = 400;

/// How many more nodes a question may look at.
struct Effort(usize);

impl Effort {
    /// Counts a look at one node.
    fn is_spent(&mut self) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 == 0
    }
}

/// Where `expr` first reads any of `reads`.
pub fn find_read(expr: &Expr, reads: Reads) -> Option<Span> {
    let is_reader = |node: &Expr| node.op().signature().reads.intersects(reads);
    expr.reads().intersects(reads).then(|| expr.find(is_reader).map(Expr::span))?
}
