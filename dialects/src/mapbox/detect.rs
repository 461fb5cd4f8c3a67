//! Telling a Mapbox style from a MapLibre one.

use std::sync::LazyLock;

use isogloss_core::json::Json;
use isogloss_toolkit::{Evidence, Text, any_call};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::json_style::{Group, JsonDialect, Section, detect, outline};
use crate::{MAPBOX, MAPLIBRE};

pub(super) fn recognize_style(text: &Text<'_>) -> Evidence {
    let has_layers = |json: &&Json<'_>| {
        json.get("layers").or(json.get("imports")).is_some() || !outline::layer_list(json).is_empty()
    };
    let Some(style) = text.as_json().filter(has_layers) else {
        return detect::recognize_style(text);
    };
    let leaning = leaning(style);
    if leaning > 0 || style.get("imports").is_some() {
        Evidence::Content
    } else if leaning < 0 {
        Evidence::None
    } else if has_mapbox_address(style) || (text.is_named("mapbox") && !text.is_named("maplibre")) {
        Evidence::Hint
    } else {
        Evidence::Shape
    }
}

/// For each name that only one of the two dialects has, 1 if that is Mapbox and -1 if it is MapLibre.
struct Votes(FxHashMap<&'static str, isize>);

impl Votes {
    fn new<I: IntoIterator<Item = &'static str>>(names_in: impl Fn(&'static JsonDialect) -> I) -> Votes {
        let mut votes = FxHashMap::default();
        for (dialect, vote) in [(&MAPBOX, 1), (&MAPLIBRE, -1)] {
            names_in(dialect).into_iter().for_each(|name| *votes.entry(name).or_default() += vote);
        }
        Votes(votes.into_iter().filter(|(_, vote)| *vote != 0).collect())
    }

    fn of_group(kind: &str, name: &str) -> Votes {
        Votes::new(|dialect| dialect.schema.group(kind, name).into_iter().flat_map(Group::names))
    }

    fn of(&self, name: &str) -> isize {
        self.0.get(name).copied().unwrap_or(0)
    }

    fn of_keys(&self, object: Option<&Json<'_>>) -> isize {
        object.and_then(Json::as_object).unwrap_or_default().iter().map(|member| self.of(&member.key)).sum()
    }
}

/// The votes for a layer type, and for the properties of each of its sections.
struct LayerVotes {
    own: isize,
    sections: [Votes; 2],
}

static OPERATORS: LazyLock<Votes> = LazyLock::new(|| Votes::new(|dialect| dialect.table().names()));
static ROOT_KEYS: LazyLock<Votes> = LazyLock::new(|| Votes::of_group("root", ""));
static PROJECTION_KEYS: LazyLock<Votes> = LazyLock::new(|| Votes::of_group("projection", ""));
static LAYER_KEYS: LazyLock<Votes> = LazyLock::new(|| Votes::of_group("layer", ""));
static SOURCE_TYPES: LazyLock<Votes> = LazyLock::new(|| Votes::new(|dialect| dialect.schema.names("source")));
static LAYER_TYPES: LazyLock<FxHashMap<&str, LayerVotes>> = LazyLock::new(|| {
    let types = Section::BOTH.map(|section| Votes::new(|dialect| dialect.schema.names(section.key())));
    let votes = |kind| LayerVotes {
        own: types.iter().map(|types| types.of(kind)).sum(),
        sections: Section::BOTH.map(|section| Votes::of_group(section.key(), kind)),
    };
    let kinds: FxHashSet<_> = MAPBOX.schema.names("paint").chain(MAPLIBRE.schema.names("paint")).collect();
    kinds.into_iter().map(|kind| (kind, votes(kind))).collect()
});

/// How many more of the style's keys, layer types, properties and operators are Mapbox's alone than MapLibre's alone.
fn leaning(style: &Json<'_>) -> isize {
    let (mut sum, operators) = (ROOT_KEYS.of_keys(Some(style)), &*OPERATORS);
    sum += PROJECTION_KEYS.of_keys(style.get("projection"));
    sum -= isize::from(style.get("sprite").is_some_and(|sprite| sprite.as_array().is_some()));
    let sources = style.get("sources").and_then(Json::as_object).unwrap_or_default().iter();
    sum += sources.filter_map(|it| Some(SOURCE_TYPES.of(it.value.get("type")?.as_str()?))).sum::<isize>();
    for layer in outline::layer_list(style) {
        sum += LAYER_KEYS.of_keys(Some(layer));
        if let Some(votes) = layer.get("type").and_then(|kind| LAYER_TYPES.get(kind.as_str()?)) {
            let sections = Section::BOTH.iter().zip(&votes.sections);
            sum += votes.own + sections.map(|(it, votes)| votes.of_keys(layer.get(it.key()))).sum::<isize>();
        }
        detect::values_of(layer).filter(|value| value.head().is_some()).for_each(|value| {
            any_call(value, &mut |name, _| {
                sum += operators.of(name);
                false
            });
        });
    }
    sum
}

fn has_mapbox_address(style: &Json<'_>) -> bool {
    let sources = style.get("sources").and_then(Json::as_object).unwrap_or_default();
    let addresses = sources
        .iter()
        .map(|source| source.value.get("url"))
        .chain([style.get("sprite"), style.get("glyphs")]);
    addresses.flatten().filter_map(Json::as_str).any(|url| url.starts_with("mapbox://"))
}
