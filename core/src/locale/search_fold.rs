//! Respelling text so that a sorting collation orders it as CLDR's search collation does.
//!
//! ICU4X ships no search collations, and lacks a few alphabets. They differ from what it has in a few letters,
//! and each difference has a spelling with the same effect.

use std::borrow::Cow;

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};

/// Has no weight, but keeps its neighbours from being read as one unit.
const BREAK: char = '\u{34f}';
/// Sorts last, so a letter followed by it acts as a new letter just after that one.
const NEW_LETTER: char = '\u{ffff}';
/// Rare accents that sort after the usual ones, in ascending order.
const ACCENTS: [char; 5] = ['\u{20e1}', '\u{20e6}', '\u{20e7}', '\u{20e8}', '\u{20e9}'];

/// Letters that a language adds, each run after the letter that it follows. A space starts a new letter of the
/// alphabet; without one, a letter is an accented form of the one before it.
pub(super) type ExtraLetters = &'static [&'static str];

pub(super) fn extra_letters(locale: &str) -> ExtraLetters {
    match locale {
        "ca" => &["l ŀ"],
        "kl" => &["qĸ", "t þ", "yüű", "z æäę øöőœ å"],
        "se" => {
            &["a á", "c č ʒ ǯ", "d đð", "g ǧ ǥ", "k ǩ", "n ŋńñ", "s š", "t ŧþ", "yüű", "z ž øœ æ åȧ äã öőõôǫ"]
        }
        "sk" => &[
            "a á ä", "c č", "d ď", "e é ě", "i í", "l ĺ ľ", "n ň", "o ó ô", "r ŕ ř", "s š", "t ť", "u ú ů",
            "y ý", "z ž",
        ],
        "smn" => &["a âà", "c č", "d đ", "n ŋñń", "s š", "z ž æ ø å ã ä á ö"],
        _ => &[],
    }
}

pub(super) fn fold(text: &str, extra: ExtraLetters) -> Cow<'_, str> {
    if text.is_ascii() || (extra.is_empty() && !text.chars().any(may_change)) {
        Cow::Borrowed(text)
    } else if extra.is_empty() {
        Cow::Owned(fold_scripts(text))
    } else {
        Cow::Owned(fold_scripts(&fold_letters(text, extra)))
    }
}

fn accent(rank: usize) -> [char; 3] {
    [BREAK, ACCENTS[rank], BREAK]
}

fn fold_letters(text: &str, extra: ExtraLetters) -> String {
    let mut text = ComposingNormalizerBorrowed::new_nfc().normalize(text);
    if extra.iter().any(|run| run.contains('ŀ')) {
        text = text.replace("l·", "ŀ").replace("L·", "Ŀ").into();
    }
    let mut folded = String::with_capacity(text.len() * 2);
    for c in text.chars() {
        let lowercase = c.to_lowercase().next().filter(|letter| !letter.is_ascii());
        let Some((earlier, _)) =
            lowercase.and_then(|letter| extra.iter().find_map(|run| run.split_once(letter)))
        else {
            folded.push(c);
            continue;
        };
        folded.extend(
            earlier
                .chars()
                .next()
                .map(|base| if c.is_uppercase() { base.to_ascii_uppercase() } else { base }),
        );
        folded.extend(earlier.matches(' ').map(|_| NEW_LETTER));
        let earlier_forms = earlier.chars().rev().take_while(|&c| c != ' ').count();
        folded.extend(earlier_forms.checked_sub(1).map(accent).into_iter().flatten());
    }
    folded
}

/// Applies what every search collation shares.
fn fold_scripts(text: &str) -> String {
    let mut folded = String::with_capacity(text.len() * 2);
    for c in DecomposingNormalizerBorrowed::new_nfd().normalize_iter(text.chars()) {
        match c {
            '\u{338}' if folded.ends_with('=') => folded.push(NEW_LETTER),
            // Arabic tatweel and Thai phinthu count as accents.
            '\u{640}' => folded.extend(accent(0)),
            '\u{e3a}' => folded.extend(accent(1)),
            // Letters with madda or hamza, alef maksura and teh marbuta are accented forms of other letters.
            '\u{653}' => folded.extend(accent(2)),
            '\u{654}' => folded.extend(accent(3)),
            '\u{655}' => folded.extend(accent(4)),
            '\u{649}' => folded.extend(['\u{64a}'].into_iter().chain(accent(4))),
            '\u{629}' => folded.extend(['\u{647}'].into_iter().chain(accent(4))),
            _ if is_leading_vowel(c) => folded.extend([c, BREAK]),
            _ => match simple_jamo(c) {
                Some(jamo) => folded.push_str(jamo),
                None => folded.push(c),
            },
        }
    }
    folded
}

fn may_change(c: char) -> bool {
    is_leading_vowel(c)
        || matches!(c, '\u{338}' | '≠' | '\u{622}'..='\u{6d3}' | '\u{e3a}' | '\u{1100}'..='\u{11c2}' | '가'..='힣')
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
