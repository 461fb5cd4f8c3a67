//! Respelling text so that a sorting collation orders it as CLDR's search collation does.
//!
//! ICU4X ships no search collations. They differ from the sorting ones in a few letters, and each difference
//! has a spelling with the same effect.

use std::borrow::Cow;

use icu_normalizer::DecomposingNormalizerBorrowed;

/// Has no weight, but keeps its neighbours from being read as one unit.
const BREAK: char = '\u{34f}';
/// Sorts last, so a letter followed by it acts as a new letter just after that one.
const NEW_LETTER: char = '\u{ffff}';
/// Rare accents that sort after the usual ones, in ascending order.
const ACCENTS: [char; 7] =
    ['\u{20db}', '\u{20dc}', '\u{20e1}', '\u{20e6}', '\u{20e7}', '\u{20e8}', '\u{20e9}'];

/// The letters that one language's search collation adds to its alphabet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ExtraLetters {
    None,
    Catalan,
    Slovak,
}

pub(super) fn fold(text: &str, extra: ExtraLetters) -> Cow<'_, str> {
    if text.is_ascii() || (extra == ExtraLetters::None && !text.chars().any(may_change)) {
        return Cow::Borrowed(text);
    }
    let mut folded = String::with_capacity(text.len() * 2);
    let mut previous = '\0';
    for c in DecomposingNormalizerBorrowed::new_nfd().normalize_iter(text.chars()) {
        let accent = |rank: usize| [BREAK, ACCENTS[rank], BREAK];
        match (extra, previous.to_ascii_lowercase(), c) {
            (_, '=', '\u{338}')
            | (ExtraLetters::Catalan, 'l', '·')
            | (ExtraLetters::Slovak, 'a' | 'e' | 'i' | 'l' | 'o' | 'r' | 'u' | 'y', '\u{301}')
            | (ExtraLetters::Slovak, 'd' | 'n' | 't', '\u{30c}') => folded.push(NEW_LETTER),
            (ExtraLetters::Slovak, 'l', '\u{30c}') => folded.extend([NEW_LETTER; 2]),
            (ExtraLetters::Catalan, _, 'ŀ') => folded.extend(['l', NEW_LETTER]),
            (ExtraLetters::Catalan, _, 'Ŀ') => folded.extend(['L', NEW_LETTER]),
            // Arabic letters with madda or hamza, alef maksura and teh marbuta are accented forms, not letters.
            (_, _, '\u{653}') => folded.extend(accent(0)),
            (_, _, '\u{654}') => folded.extend(accent(1)),
            (_, _, '\u{655}') => folded.extend(accent(2)),
            (_, _, '\u{649}') => folded.extend(['\u{64a}'].into_iter().chain(accent(2))),
            (_, _, '\u{629}') => folded.extend(['\u{647}'].into_iter().chain(accent(2))),
            // So are geresh, gershayim, tatweel and phinthu.
            (_, _, '\u{5f3}') => folded.extend(accent(3)),
            (_, _, '\u{5f4}') => folded.extend(accent(4)),
            (_, _, '\u{640}') => folded.extend(accent(5)),
            (_, _, '\u{e3a}') => folded.extend(accent(6)),
            _ if is_leading_vowel(c) => folded.extend([c, BREAK]),
            _ => match simple_jamo(c) {
                Some(jamo) => folded.push_str(jamo),
                None => folded.push(c),
            },
        }
        previous = c;
    }
    Cow::Owned(folded)
}

fn may_change(c: char) -> bool {
    is_leading_vowel(c)
        || matches!(c, '\u{338}' | '≠' | '\u{5f3}'..='\u{6d3}' | '\u{e3a}' | '\u{1100}'..='\u{11c2}' | '가'..='힣')
}

/// Thai, Lao and Tai vowels that are written before their consonant. Sorting swaps the two; searching does not.
fn is_leading_vowel(c: char) -> bool {
    matches!(c, '\u{e40}'..='\u{e44}' | '\u{ec0}'..='\u{ec4}' | '\u{19b5}'..='\u{19b7}' | '\u{19ba}')
        || matches!(c, '\u{aab5}' | '\u{aab6}' | '\u{aab9}' | '\u{aabb}' | '\u{aabc}')
}

/// A final or compound Korean letter as the initial consonants or simple vowels that it is made of.
fn simple_jamo(c: char) -> Option<&'static str> {
    const FINALS: [&str; 27] = [
        "ᄀ", "ᄀᄀ", "ᄀᄉ", "ᄂ", "ᄂᄌ", "ᄂᄒ", "ᄃ", "ᄅ", "ᄅᄀ", "ᄅᄆ", "ᄅᄇ", "ᄅᄉ", "ᄅᄐ",
        "ᄅᄑ", "ᄅᄒ", "ᄆ", "ᄇ", "ᄇᄉ", "ᄉ", "ᄉᄉ", "ᄋ", "ᄌ", "ᄎ", "ᄏ", "ᄐ", "ᄑ", "ᄒ",
    ];
    Some(match c {
        'ᄁ' => "ᄀᄀ",
        'ᄄ' => "ᄃᄃ",
        'ᄈ' => "ᄇᄇ",
        'ᄊ' => "ᄉᄉ",
        'ᄍ' => "ᄌᄌ",
        'ᅢ' => "ᅡᅵ",
        'ᅤ' => "ᅣᅵ",
        'ᅦ' => "ᅥᅵ",
        'ᅨ' => "ᅧᅵ",
        'ᅪ' => "ᅩᅡ",
        'ᅫ' => "ᅩᅡᅵ",
        'ᅬ' => "ᅩᅵ",
        'ᅯ' => "ᅮᅥ",
        'ᅰ' => "ᅮᅥᅵ",
        'ᅱ' => "ᅮᅵ",
        'ᅴ' => "ᅳᅵ",
        _ => return FINALS.get((c as usize).checked_sub(0x11a8)?).copied(),
    })
}
