//! GeoJSON in each of its layouts.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isogloss_fuzz::stream(bytes));
