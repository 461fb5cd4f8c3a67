//! Expressions and filters in each JSON dialect, and with the dialect detected.
#![no_main]

use isogloss::Role;
use isogloss_fuzz::{JSON_DIALECTS, expression, pick};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let role = pick(text, 3, &[Role::Expression, Role::Property, Role::Filter]);
    for dialect in JSON_DIALECTS.map(Some).into_iter().chain([None]) {
        expression(text, dialect, role);
    }
});
