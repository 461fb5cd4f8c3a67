//! MapLibre Tiles, through the batch path.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| isogloss_fuzz::mlt(bytes));
