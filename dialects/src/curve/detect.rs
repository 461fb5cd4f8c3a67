//! Telling a style of the draft from those of its successors.

use isogloss_core::json::Json;
use isogloss_toolkit::{Evidence, Text, any_call};

use crate::json_style::detect;

pub(super) fn recognize_style(text: &Text<'_>) -> Evidence {
    let layers = text.as_json().and_then(|style| style.get("layers")?.as_array()).unwrap_or_default();
    // Searching the text is far quicker than walking its expressions, and most styles have none of these.
    let has_word = ["\"expression\"", "\"curve\"", "&&", "||"]
        .iter()
        .any(|word| memchr::memmem::find(text.source().text().as_bytes(), word.as_bytes()).is_some());
    if has_word && layers.iter().flat_map(detect::values_of).any(is_of_the_draft) {
        Evidence::Content
    } else if text.is_named(".curve.") && detect::recognize_style(text) == Evidence::Shape {
        Evidence::Hint
    } else {
        Evidence::None
    }
}

fn is_of_the_draft(value: &Json<'_>) -> bool {
    value.get("expression").is_some()
        || (value.head().is_some() && any_call(value, &mut |name, _| matches!(name, "curve" | "&&" | "||")))
}
