//! Named rewrites, shared between writers. Each removes one operation, or one form of it, that some dialect lacks.
//!
//! A writer that [names its operations](crate::Target::operations) gets them as they are needed. One that wants to
//! choose among equivalent forms lists them itself, after [`tidy::ALL`].

mod basic;
pub mod blends;
pub mod choices;
pub mod collections;
pub mod colors;
pub mod curves;
pub(crate) mod general;
pub mod inputs;
pub mod numbers;
pub mod strings;
pub mod tidy;
pub mod types;
