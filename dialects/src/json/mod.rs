//! The reader that the JSON dialects share. A dialect supplies a [`Syntax`]: its operators and its habits.

pub(crate) mod branches;
pub(crate) mod comparisons;
pub(crate) mod conversions;
pub(crate) mod curves;
pub(crate) mod labels;
pub(crate) mod operators;
pub(crate) mod property;
mod reader;
pub(crate) mod sequences;
mod syntax;
pub(crate) mod write;

pub(crate) use self::reader::{Annotation, Binding, Call, Config, Reader, Typed, describe_arity, literal};
pub(crate) use self::syntax::{Constants, Operator, OperatorTable, Syntax, any_call};
