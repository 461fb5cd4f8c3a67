//! Whole styles and themes in each JSON dialect, and with the dialect detected.
#![no_main]

use isogloss_fuzz::{JSON_DIALECTS, pick, style};

libfuzzer_sys::fuzz_target!(|text: &str| {
    style(text, None);
    style(text, Some(pick(text, 2, &JSON_DIALECTS)));
});
