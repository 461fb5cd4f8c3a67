//! What can be known of an expression without evaluating it.

pub mod keys;
pub mod one_of;
