//! Expressions and lines of utilities in the infix syntax.
#![no_main]

use isogloss::Role;
use isogloss_fuzz::{expression, pick};

libfuzzer_sys::fuzz_target!(|text: &str| {
    expression(text, Some("utility"), pick(text, 3, &[Role::Unstated, Role::Property, Role::Filter]));
});
