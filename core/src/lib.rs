//! Values, types, the IR and the evaluator of isogloss. Nothing here knows a dialect.
#![forbid(unsafe_code)]

pub mod analysis;
pub mod batch;
pub mod build;
pub mod color;
mod context;
mod diagnostic;
mod eval;
mod feature;
mod fold;
pub mod geometry;
pub mod ir;
pub mod json;
pub mod limits;
mod loader;
pub mod locale;
pub mod number;
mod source;
pub mod stack;
pub mod style;
pub mod text;
mod types;
mod value;

pub use self::color::Color;
pub use self::context::{Context, Input};
pub use self::diagnostic::{Diagnostic, Diagnostics, Severity, abridge, nearest, printable};
pub use self::eval::EvalError;
pub use self::feature::{Feature, FeatureStates, NoFeature, OwnedFeature, WithStates};
pub use self::loader::{Includes, Loader};
pub use self::source::{Location, Source, Span};
pub use self::types::{ArrayType, Type};
pub use self::value::{Image, Object, Section, Value, object_from_json, push_json_string};
