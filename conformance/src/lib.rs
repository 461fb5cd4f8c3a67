//! Tests any engine of a map-style expression language against cases, or against another engine.
//!
//! A [`Case`] is an expression, some inputs and the [`Answer`] that is expected. An [`Engine`]
//! answers cases: in this process, or as an [`OutsideEngine`] that speaks JSON lines. A [`Run`]
//! judges engines and gives a [`Report`]; [`fuzz`] generates cases and shrinks disagreements.
//!
//! ```
//! use isogloss_conformance::{Answer, Case, Contestant, Run};
//! use serde_json::json;
//!
//! let case = Case::from_json(json!({
//!     "expression": ["+", 1, 2],
//!     "inputs": [[{}, {}]],
//!     "expected": {"compiled": {"result": "success"}, "outputs": [3]},
//! }))?;
//! let engine = Contestant::new("four", |_: &Case| Answer::success(vec![json!(4)]));
//! let report = Run::default().judge([Ok(case)], &mut [engine], |_| {})?;
//! assert_eq!(report.engines()[0].counts.failed, 1);
//! # Ok::<(), isogloss_conformance::Error>(())
//! ```

#![forbid(unsafe_code)]

mod agreement;
mod answer;
mod builtin;
mod case;
mod engine;
mod error;
mod escape;
mod files;
pub mod fuzz;
mod lines;
mod operators;
mod outside;
mod report;
mod run;
mod translate;

pub use agreement::{Difference, Tolerance};
pub use answer::Answer;
pub use builtin::BuiltinEngine;
pub use case::{CASE_SCHEMA, Case, FORMAT_VERSION, Role};
pub use engine::{Contestant, Engine, serve};
pub use error::Error;
pub use files::{read_cases, read_known_failures, suite};
pub use outside::OutsideEngine;
pub use report::{Counts, EngineReport, Junit, Report};
pub use run::{Judged, Run, Verdict};
pub use translate::{Translation, translate};
