//! Named rewrites, shared between writers. Each removes one operation, or one form of it, that some dialect lacks.
//! A writer lists those that it needs, after [`tidy::ALL`].

pub mod choices;
pub mod collections;
pub mod colors;
pub mod curves;
pub mod inputs;
pub mod numbers;
pub mod strings;
pub mod tidy;
pub mod types;
