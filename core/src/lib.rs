//! Values, types, the IR and the evaluator of isogloss. Nothing here knows a dialect.
#![forbid(unsafe_code)]

pub mod locale;

pub mod color;
pub mod geometry;
