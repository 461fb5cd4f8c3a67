//! Choosing a name for what several layers share.

use indexmap::IndexMap;
use isogloss_core::Type;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::utility::palette;

/// Words that mean something in the language, or as the `type` of a source.
const RESERVED: &str = "true false null zoom let fn for in is not and or match return param import sheet xgis layer source \
    style preset background keyframes symbol map vector geojson raster image video";
/// Words that say nothing of a layer. Some generators spell a whole filter into its id.
const IDLE: [&str; 9] = ["all", "any", "in", "get", "has", "literal", "coalesce", "match", "class"];
/// A name takes at most so many words from the layers.
const MAX_WORDS: usize = 3;

pub(super) struct Names {
    /// The words of each layer's id.
    layers: Vec<Vec<String>>,
    taken: FxHashSet<String>,
    /// The last number that was put after each name.
    numbers: FxHashMap<String, usize>,
}

/// The words of `text` in lower case: `roadLabel-minor` has three.
pub(super) fn words_of(text: &str) -> Vec<String> {
    let (mut spaced, mut was_lower) = (String::new(), false);
    for c in text.chars().take(200) {
        spaced.extend((was_lower && c.is_ascii_uppercase()).then_some(' '));
        spaced.push(if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
        was_lower = c.is_ascii_lowercase();
    }
    spaced.split_whitespace().map(String::from).collect()
}

impl Names {
    pub(super) fn new<'i>(ids: impl Iterator<Item = &'i str>) -> Names {
        let is_telling =
            |word: &String| word.starts_with(char::is_alphabetic) && !IDLE.contains(&word.as_str());
        let layers = ids.map(|id| words_of(id).into_iter().filter(is_telling).collect());
        Names {
            layers: layers.collect(),
            taken: RESERVED.split_whitespace().map(String::from).collect(),
            numbers: FxHashMap::default(),
        }
    }

    pub(super) fn reserve(&mut self, name: &str) {
        if !self.taken.contains(name) {
            self.taken.insert(name.to_owned());
        }
    }

    /// Stems for something that the `users` among the layers have: the words that most of them share, and then, to
    /// tell it from others, also their next commonest.
    pub(super) fn stems(&self, users: &[usize]) -> Vec<Vec<String>> {
        let mut counts = IndexMap::<&str, usize>::new();
        for words in users.iter().map(|&user| &self.layers[user]) {
            let distinct = words.iter().enumerate().filter(|(at, word)| !words[..*at].contains(word));
            distinct.for_each(|(_, word)| *counts.entry(word).or_default() += 1);
        }
        let mut ranked: Vec<_> = counts.values().copied().enumerate().collect();
        ranked.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let shared = ranked.iter().take(MAX_WORDS).filter(|(_, count)| count * 3 > users.len() * 2).count();
        let stem = |length: usize| {
            let mut positions: Vec<_> = ranked.iter().take(length).map(|(position, _)| *position).collect();
            positions.sort_unstable();
            positions.into_iter().map(|position| counts.keys()[position].to_owned()).collect()
        };
        (shared.max(1)..=shared.max(1) + 2).map(stem).collect()
    }

    /// The first of the `candidates` that is free, or else the first with a number.
    pub(super) fn choose(
        &mut self,
        candidates: impl IntoIterator<Item = Vec<String>>,
        joint: &str,
    ) -> String {
        let spelt = |words: Vec<String>| {
            let distinct = words.iter().enumerate().filter(|(at, word)| !words[..*at].contains(word));
            let name = distinct.map(|(_, word)| word.as_str()).collect::<Vec<_>>().join(joint);
            if name.starts_with(char::is_alphabetic) {
                name
            } else {
                format!("shared{joint}{name}").trim_end_matches(joint).to_owned()
            }
        };
        // Presets have their own names, which a prefix keeps apart from those of constants.
        let key = |name: &str| if joint == "-" { format!("apply-{name}") } else { name.to_owned() };
        let is_zoom = |name: &str| {
            name.strip_prefix('z').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        let is_free = |name: &str| {
            !self.taken.contains(&key(name))
                && (joint == "-"
                    || (palette::css(name).is_none() && Type::from_name(name).is_none() && !is_zoom(name)))
        };
        let candidates: Vec<_> = candidates.into_iter().map(spelt).collect();
        let name = candidates.iter().find(|name| is_free(name)).cloned().unwrap_or_else(|| {
            let stem = candidates.first().map_or("shared", String::as_str);
            let number = self.numbers.entry(key(stem)).or_insert(1);
            loop {
                *number += 1;
                let name = format!("{stem}{joint}{number}");
                if !self.taken.contains(&key(&name)) {
                    break name;
                }
            }
        });
        self.taken.insert(key(&name));
        name
    }
}
