//! Where a style's images and fonts come from.

use isogloss_core::Diagnostic;
use isogloss_core::json::{Json, JsonKind};
use isogloss_toolkit::messages::{expected, missing};
use rustc_hash::FxHashSet;

use super::unknown_key;
use crate::json_style::read::StyleReader;

impl StyleReader<'_> {
    pub(super) fn check_glyphs(&mut self, json: &Json<'_>) {
        let Some(url) = self.string(json) else { return };
        for token in ["{fontstack}", "{range}"].into_iter().filter(|token| !url.contains(token)) {
            let error = Diagnostic::error(json.span, format!("the address of the glyphs lacks `{token}`"));
            self.reject(error.with_help("it usually ends in `/{fontstack}/{range}.pbf`"));
        }
    }

    pub(super) fn check_sprite(&mut self, json: &Json<'_>) {
        const KEYS: [&str; 2] = ["id", "url"];
        let mut seen = FxHashSet::default();
        for sprite in self.address_or_list(json) {
            self.check_keys(sprite, &KEYS, &KEYS);
            for (key, value) in KEYS.into_iter().filter_map(|key| Some((key, sprite.get(key)?))) {
                if self.string(value).is_some_and(|text| !text.is_empty() && !seen.insert((key, text))) {
                    self.reject(Diagnostic::error(value.span, format!("an earlier sprite has this `{key}`")));
                }
            }
        }
    }

    pub(super) fn check_font_faces(&mut self, json: &Json<'_>) {
        for font in self.members(json).unwrap_or_default() {
            for face in self.address_or_list(&font.value) {
                self.check_keys(face, &["url", "unicode-range"], &["url"]);
                face.get("url").and_then(|url| self.string(url));
                for range in
                    face.get("unicode-range").and_then(|ranges| self.items(ranges)).unwrap_or_default()
                {
                    if self.string(range).is_some_and(|text| !is_unicode_range(text)) {
                        let error = Diagnostic::error(range.span, "this is not a range of code points");
                        self.reject(
                            error
                                .with_help("write `U+41`, `U+0-7F` or `U+4??`, ascending and at most 10FFFF"),
                        );
                    }
                }
            }
        }
    }

    /// The items of what may also be a lone address.
    fn address_or_list<'j, 'a>(&mut self, json: &'j Json<'a>) -> &'j [Json<'a>] {
        match &json.kind {
            JsonKind::Array(items) => return items,
            JsonKind::String(_) => {}
            _ => self.reject(expected("an address or an array", json)),
        }
        &[]
    }

    fn check_keys(&mut self, json: &Json<'_>, allowed: &[&str], required: &[&str]) {
        let Some(members) = self.members(json) else { return };
        for member in members.iter().filter(|member| !allowed.contains(&&*member.key)) {
            self.reject(unknown_key(member, allowed.iter().copied()));
        }
        for key in required.iter().filter(|key| json.get(key).is_none()) {
            self.reject(missing(key, json));
        }
    }
}

/// Whether `text` is a `unicode-range` of CSS.
fn is_unicode_range(text: &str) -> bool {
    let Some(range) = text.strip_prefix("U+").or_else(|| text.strip_prefix("u+")) else { return false };
    let is_hex = |digits: &str| digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    if range.ends_with('?') {
        return range.len() <= 6 && is_hex(range.trim_end_matches('?'));
    }
    let point =
        |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= 6 && is_hex(digits));
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    point(first).zip(point(last)).is_some_and(|(first, last)| first <= last && last <= char::MAX.into())
}
