//! Gathering the settings and utilities that several layers share into presets.

use std::collections::BinaryHeap;

use indexmap::IndexSet;
use isogloss_grammar::utility::{
    self as syntax, Argument, Block, BlockKind, Item, Statement, StatementKind, Utility,
};
use rustc_hash::FxHashSet;

use super::names::{Names, words_of};

/// A reader should not have to look up more presets than this to know a layer.
const MAX_PER_LAYER: usize = 2;
/// A preset has at least so many lines or utilities, and saves at least so many characters.
const LEAST_ITEMS: usize = 3;
const LEAST_SAVING: usize = 50;
/// About what `apply-name` takes.
const COST_OF_USE: usize = 20;
/// A layer is compared with so many of those before it, since layers that are alike stand close together.
const NEIGHBOURS: usize = 24;
/// Past so many tests of a layer, the search ends with the presets that it has found.
const MAX_TESTS: usize = 20_000_000;

/// The text of each setting and utility of `item` that a preset may take. A layer's filter and zooms say what it is.
fn texts(item: &Item) -> Vec<Option<String>> {
    match item {
        Item::Utilities(line) => {
            line.iter().map(|it| Some(syntax::print_utilities(std::slice::from_ref(it)))).collect()
        }
        Item::Setting { key, value, .. } if !["filter", "minzoom", "maxzoom"].contains(&&*key.text) => {
            vec![Some(format!("  {}: {}", key.text, syntax::print_expression(value)))]
        }
        _ => vec![None],
    }
}

struct Search {
    texts: IndexSet<String>,
    /// For each layer the positions of the texts that it still has, in ascending order.
    own: Vec<Vec<usize>>,
    applied: Vec<Vec<usize>>,
    tests: usize,
}

impl Search {
    fn users(&mut self, items: &[usize]) -> Vec<usize> {
        self.tests += self.own.len();
        let has_all =
            |layer: &usize| items.iter().rev().all(|item| self.own[*layer].binary_search(item).is_ok());
        (0..self.own.len())
            .filter(|&layer| self.applied[layer].len() < MAX_PER_LAYER)
            .filter(has_all)
            .collect()
    }

    fn saving(&self, items: &[usize], users: usize) -> usize {
        let length: usize = items.iter().map(|&item| self.texts[item].len() + 1).sum();
        (length * users).saturating_sub(length + COST_OF_USE * (users + 1))
    }

    /// Takes what saves most first. Returns the items and the users of each preset.
    fn round(&mut self, found: &mut Vec<(Vec<usize>, Vec<usize>)>) {
        let (mut seen, mut candidates) = (FxHashSet::default(), BinaryHeap::new());
        for layer in 0..self.own.len() {
            for other in layer.saturating_sub(NEIGHBOURS)..layer {
                let mut common = self.own[layer].clone();
                common.retain(|item| self.own[other].binary_search(item).is_ok());
                if common.len() >= LEAST_ITEMS && self.tests < MAX_TESTS && seen.insert(common.clone()) {
                    let users = self.users(&common).len();
                    candidates.push((self.saving(&common, users), common));
                }
            }
        }
        while let Some((expected, items)) =
            candidates.pop().filter(|it| it.0 >= LEAST_SAVING && self.tests < MAX_TESTS)
        {
            let users = self.users(&items);
            let saving = self.saving(&items, users.len());
            if saving < expected {
                candidates.push((saving, items));
                continue;
            }
            for &user in &users {
                self.own[user].retain(|item| !items.contains(item));
                self.applied[user].push(found.len());
            }
            found.push((items, users));
        }
    }
}

/// The lines of `layer` with only the settings and utilities whose `positions` among the texts are `wanted`.
fn only(layer: &Block, positions: &[Option<usize>], wanted: impl Fn(Option<usize>) -> bool) -> Vec<Item> {
    let mut positions = positions.iter();
    let mut is_wanted = || positions.next().is_some_and(|position| wanted(*position));
    let part = |item: &Item| match item {
        Item::Utilities(line) => Some(line.iter().filter(|_| is_wanted()).cloned().collect::<Vec<_>>())
            .filter(|it| !it.is_empty())
            .map(Item::Utilities),
        setting => is_wanted().then(|| setting.clone()),
    };
    layer.items.iter().filter_map(part).collect()
}

/// Moves what `layers` share into presets, and returns those.
pub(super) fn extract(layers: &mut [&mut Block], names: &mut Names) -> Vec<Statement> {
    let mut search =
        Search { texts: IndexSet::new(), own: Vec::new(), applied: vec![Vec::new(); layers.len()], tests: 0 };
    let mut positions = Vec::new();
    for layer in layers.iter() {
        let own: Vec<_> =
            layer.items.iter().flat_map(texts).map(|text| Some(search.texts.insert_full(text?).0)).collect();
        let mut sorted: Vec<_> = own.iter().flatten().copied().collect();
        sorted.sort_unstable();
        search.own.push(sorted);
        positions.push(own);
    }
    let mut found = Vec::new();
    (0..MAX_PER_LAYER).for_each(|_| search.round(&mut found));
    let preset = |(items, users): &(Vec<usize>, Vec<usize>)| {
        let value = |key: &str| {
            items.iter().find_map(|&item| search.texts[item].trim_start().strip_prefix(key)).map(words_of)
        };
        let (mut stems, kind) = (names.stems(users), value("type: ").unwrap_or_else(|| vec!["look".into()]));
        // Layers whose names have little in common are better known by their data.
        if let Some(data) = value("sourceLayer: ").filter(|_| users.len() > 8) {
            stems.insert(0, data);
        }
        let candidates =
            [stems[0].clone(), [&stems[0][..], &kind].concat()].into_iter().chain(stems[1..].iter().cloned());
        let lines = only(layers[users[0]], &positions[users[0]], |position| {
            position.is_some_and(|it| items.contains(&it))
        });
        (users[0], Block::new(BlockKind::Preset, names.choose(candidates, "-"), lines))
    };
    let mut presets: Vec<_> = found.iter().map(preset).collect();
    for (user, layer) in layers.iter_mut().enumerate().filter(|(user, _)| !search.applied[*user].is_empty()) {
        layer.items = only(layer, &positions[user], |position| {
            position.is_none_or(|it| search.own[user].contains(&it))
        });
        let apply = |&preset: &usize| {
            let name = format!("apply-{}", presets[preset].1.name.text).into();
            Utility { modifiers: Vec::new(), name, argument: Argument::None, span: syntax::Span::default() }
        };
        let mut line: Vec<_> = search.applied[user].iter().map(apply).collect();
        layer.items.retain_mut(|item| {
            if let Item::Utilities(own) = item {
                line.append(own);
                false
            } else {
                true
            }
        });
        layer.items.push(Item::Utilities(line));
    }
    presets.sort_by_key(|(first_user, _)| *first_user);
    presets.into_iter().map(|(_, preset)| StatementKind::Block(preset).into()).collect()
}
