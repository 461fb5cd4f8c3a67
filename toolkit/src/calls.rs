//! Looking at JSON expressions before their dialect is known.

use isogloss_core::json::{Json, JsonKind};

/// Whether `test` holds for the name and arguments of anything in `json` that looks like a call, in whichever dialect.
/// Literals and the labels of a `match` are passed over.
pub fn any_call<'j>(json: &'j Json<'j>, test: &mut impl FnMut(&'j str, &'j [Json<'j>]) -> bool) -> bool {
    let Some(items) = json.as_array() else {
        return json.as_object().unwrap_or_default().iter().any(|member| any_call(&member.value, test));
    };
    let head = json.head();
    let (is_literal, is_match) = (head == Some("literal"), head == Some("match"));
    let may_hold_calls = |(index, item): &(usize, &Json<'_>)| {
        let is_label = is_match && index.is_multiple_of(2) && index + 1 < items.len();
        !is_label && matches!(item.kind, JsonKind::Array(_) | JsonKind::Object(_))
    };
    head.is_some_and(|name| test(name, &items[1..]))
        || (!is_literal
            && items.iter().enumerate().filter(may_hold_calls).any(|(_, item)| any_call(item, test)))
}
