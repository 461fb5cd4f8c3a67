//! Expressions that are JSON arrays, `["operator", argument, …]`: the reader and the writer that dialects share.
//! A dialect supplies a [`Syntax`], which has its operators and its habits.

pub(crate) mod operators;
pub(crate) mod read;
mod shorthand;
mod syntax;
mod table;
pub(crate) mod write;

pub(crate) use self::read::{Annotation, Binding, Call, Config, Reader, Typed, literal};
pub(crate) use self::shorthand::JsonAt;
pub(crate) use self::syntax::{Constants, Syntax};
pub(crate) use self::table::{Operator, OperatorTable, own, plain};
