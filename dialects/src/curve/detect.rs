//! Telling a style of the draft from those of its successors.

use isogloss_core::json::Json;
use isogloss_toolkit::{Evidence, Text, any_call};

use crate::json_style::{detect, outline};

pub(super) fn recognize_style(text: &Text<'_>) -> Evidence {
    let layers = text.as_json().map(outline::layer_list).unwrap_or_default();
    // Searching the text is far quicker than walking its expressions, and most styles have none of these.
    let has_word = text.code_spelling().is_some()
        || ["\"expression\"", "\"curve\""]
            .iter()
            .any(|word| memchr::memmem::find(text.source().text().as_bytes(), word.as_bytes()).is_some());
    if has_word && layers.iter().flat_map(detect::values_of).map(vote).sum::<isize>() > 0 {
        Evidence::Content
    } else if text.is_named(".curve.") && detect::recognize_style(text) == Evidence::Shape {
        Evidence::Hint
    } else {
        Evidence::None
    }
}

/// 1 if only the draft has such a value, and -1 if only its successors do. `&&` and `||` are no sign: people who have
/// never heard of the draft write them by mistake.
fn vote(value: &Json<'_>) -> isize {
    let calls =
        |names: &[&str]| value.head().is_some() && any_call(value, &mut |name, _| names.contains(&name));
    if value.get("expression").is_some() || calls(&["curve"]) {
        1
    } else {
        -isize::from(calls(&["interpolate", "step"]))
    }
}
