//! Whole sheets.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    isogloss_fuzz::style(text, Some("utility"));
    if let Err(errors) = isogloss::format_sheet(&isogloss::Source::new("input", text)) {
        assert!(!errors.to_string().contains("a fault of the formatter"), "{errors}");
    }
});
