//! The text grammars of isogloss: they turn text into syntax trees with spans, and back.
//!
//! Nothing here knows what an expression means; that is the business of the dialects.

pub mod condition;
pub mod utility;
