//! The table of support, which `conformance/generate/sdk-support.mjs` writes.
//!
//! A row has the four parts of an [`Ability`], then a cell for each SDK but X-GIS: the first version that has it
//! (`0` for all), `-` if none has, or `?` if no source says.

use std::sync::LazyLock;

use isogloss_dialects::{MAPBOX, MAPLIBRE};
use rustc_hash::FxHashMap;

use super::ability::Ability;
use super::{Sdk, Version};

/// Whether an SDK has an ability, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Support {
    Since(Version),
    Unknown,
    Lacking,
}

static TABLE: LazyLock<FxHashMap<Ability, Vec<Support>>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let mut cells = line.split('\t');
        let [kind, variety, name, detail] = [(); 4].map(|()| cells.next().unwrap_or_default());
        let support = |cell: &str| match cell {
            "-" => Support::Lacking,
            cell => cell.parse().map_or(Support::Unknown, Support::Since),
        };
        (Ability { kind, variety, name, detail }, cells.map(support).collect())
    };
    include_str!("table.tsv").lines().filter(|line| !line.starts_with('#')).map(row).collect()
});

pub(super) fn support(ability: Ability, sdk: Sdk) -> Support {
    let row = TABLE.get(&ability);
    // These SDKs define their language, so they lack whatever the language lacks.
    let language = match sdk {
        Sdk::MapLibreJs | Sdk::Android | Sdk::Ios => Some(&MAPLIBRE),
        Sdk::Mapbox => Some(&MAPBOX),
        _ => None,
    };
    match row.and_then(|cells| cells.get(sdk as usize)).copied().unwrap_or(Support::Unknown) {
        Support::Unknown if language.is_some_and(|language| !ability.is_in(language)) => Support::Lacking,
        // A word that came later than its key has a row of its own.
        Support::Unknown if row.is_none() && ability.is_word() && is_original(ability) => {
            support(ability.with(""), sdk)
        }
        stated => stated,
    }
}

/// Whether a key's word is as old as the key: each language that has the key has the word too.
fn is_original(word: Ability) -> bool {
    [&MAPLIBRE, &MAPBOX].into_iter().all(|language| word.is_in(language) || !word.with("").is_in(language))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::sdk::ability::OPERATOR;

    #[test]
    fn the_columns_are_in_the_order_of_the_sdks() {
        let heading = include_str!("table.tsv").lines().nth(1).unwrap();
        for (column, name) in heading.split('\t').skip(4).enumerate() {
            assert_eq!(name.parse::<crate::check::sdk::Target>().unwrap().sdk as usize, column);
        }
    }

    #[test]
    fn every_operator_of_maplibre_has_a_row() {
        for name in MAPLIBRE.table().names() {
            let is_internal = name == "error" || name.starts_with("filter-");
            assert!(is_internal || TABLE.contains_key(&Ability::new(OPERATOR, "", name)), "{name}");
        }
    }
}
