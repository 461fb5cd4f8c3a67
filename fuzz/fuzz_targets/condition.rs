//! The text conditions of harp.
#![no_main]

use isogloss::Role;

libfuzzer_sys::fuzz_target!(|text: &str| {
    isogloss_fuzz::expression(&serde_json::Value::from(text).to_string(), Some("harp"), Role::Filter);
});
