//! Whole sheets, as they are and in version 2.
#![no_main]

use isogloss::{Source, format_sheet, upgrade_sheet};

libfuzzer_sys::fuzz_target!(|text: &str| {
    isogloss_fuzz::style(text, Some("utility"));
    isogloss_fuzz::style(&format!("sheet 2\n{text}"), Some("utility"));
    for rewrite in [format_sheet, upgrade_sheet] {
        if let Err(errors) = rewrite(&Source::new("input", text)) {
            assert!(!errors.to_string().contains("a fault of the formatter"), "{errors}");
        }
    }
});
