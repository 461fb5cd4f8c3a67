//! The readers of the operators that take more than a line of the table.

mod colors;
pub(super) mod conversions;
pub(super) mod curves;
