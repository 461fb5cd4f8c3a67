//! What an editor needs to know of the words of the language.

use isogloss_core::color::{Color, ColorSyntax};
use isogloss_core::{Span, Type};

use super::palette;
use super::read::sheet::{KEYS, words};
use super::vocabulary::{self, Kind};
use crate::maplibre::SCHEMA;

/// A property that a layer can have.
pub struct Term {
    /// Its name.
    pub name: &'static str,
    /// The type of its value.
    pub ty: Type,
    /// The words that it takes, if it takes only those.
    pub words: Vec<&'static str>,
    /// Its type, its default and what it may depend on, in words.
    pub summary: String,
}

/// The property called `name` in a layer of MapLibre's `layer_type`, or in any layer.
pub fn term(name: &str, layer_type: Option<&str>) -> Option<Term> {
    let layer_type = layer_type.or_else(|| SCHEMA.layer_types_with(name).next());
    let entry = vocabulary::entry(name, layer_type)?;
    let (ty, words) = (entry.kind.ty(), entry.kind.words());
    let mut facts = vec![if words.is_empty() { ty.to_string() } else { words.join(" | ") }];
    if let Kind::MapLibre(section, field) = entry.kind {
        let (least, most, spec) = (field.range.start(), field.range.end(), &field.spec);
        facts.extend(least.is_finite().then(|| format!("at least {least}")));
        facts.extend(most.is_finite().then(|| format!("at most {most}")));
        facts.extend((!field.fallback.is_null()).then(|| format!("{} by default", spec.default)));
        facts.push(section.key().into());
        facts.extend(
            spec.reads_zoom
                .then(|| format!("{} over the zoom", if spec.interpolated { "blends" } else { "steps" })),
        );
        facts.extend(spec.reads_feature.then(|| "may depend on the feature".into()));
    }
    Some(Term { name: entry.property, ty, words, summary: facts.join("; ") })
}

/// The properties of a layer of MapLibre's `layer_type`, or of all its types.
pub fn terms(layer_type: Option<&str>) -> Vec<Term> {
    let types = layer_types().filter(|known| layer_type.is_none_or(|wanted| wanted == *known));
    let names: indexmap::IndexSet<_> = types.flat_map(|known| vocabulary::names(Some(known))).collect();
    names.into_iter().filter_map(|name| term(name, layer_type)).collect()
}

/// X-GIS's utilities, and MapLibre's properties, for a layer without a `type`.
pub fn untyped_utilities() -> Vec<&'static str> {
    vocabulary::names(None)
}

/// MapLibre's types of layer.
pub fn layer_types() -> impl Iterator<Item = &'static str> {
    SCHEMA.names("paint")
}

/// The settings of a layer that are no properties.
pub fn layer_keys() -> impl Iterator<Item = &'static str> {
    KEYS.into_iter().filter(|key| *key != "source-layer")
}

/// A utility's word as the name of a property and what follows its hyphen.
pub fn split_utility(word: &str) -> Option<(&str, &str)> {
    words::cuts(word).find(|(name, _)| vocabulary::entry(name, None).is_some())
}

/// The end of a utility's word, if a constant of that name would be its value: the `water` of `fill-color-water/50`.
pub fn constant_at_end(word: &str) -> Option<&str> {
    let (name, text) = split_utility(word)?;
    let is_color = vocabulary::entry(name, None)?.kind.ty() == Type::Color;
    text.split('/').next().filter(|_| is_color || words::read(word, None, Span::default()).is_none())
}

/// How a function is called: `mix(a, b, amount?)`.
pub fn signature(name: &str) -> Option<&'static str> {
    include_str!("signatures.txt").lines().find(|line| line.split('(').next() == Some(name))
}

/// The colour that a name of the palette, or any of CSS's spellings, stands for.
pub fn color(text: &str) -> Option<Color> {
    Color::parse(palette::css(text)?, ColorSyntax::Css4)
}

/// The name of every colour in the palette.
pub fn swatches() -> Vec<String> {
    palette::names()
}

#[test]
fn every_function_has_a_signature() {
    let mut lacking = super::read::expression::function_names();
    lacking.retain(|name| signature(name).is_none());
    assert_eq!(lacking, [""; 0]);
}
