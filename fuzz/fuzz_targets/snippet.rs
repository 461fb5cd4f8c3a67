//! JavaScript's and Python's spelling of JSON, as an expression and as layers; and lines of utilities as layers.
#![no_main]

use isogloss::dialect::Json;
use isogloss::{Role, Source};
use isogloss_fuzz::{expression, style};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Seeds of plain JSON reach the other spellings too.
    let respelt = text.replace('"', "'").replace("true", "True").replace("null", "None");
    for text in [text, &respelt] {
        let source = Source::new("input", text);
        if let Ok(json) = Json::parse(&source, &mut Vec::new()) {
            assert_eq!(Json::parse_snippet(&source).ok(), Some(json), "JSON is read otherwise as a snippet");
        }
        expression(text, None, Role::Unstated);
        style(text, None);
    }
});
