//! The names of utilities: X-GIS's own, and MapLibre's properties.

use isogloss_core::Type;

use crate::json_style::{Field, Section};
use crate::maplibre::SCHEMA;

/// What a utility's value is.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Color,
    /// A colour, or else the width.
    Stroke,
    Number,
    /// A number whose sign is turned.
    Negated,
    /// A number that is a percentage if it is above 1.
    Opacity,
    Numbers,
    Label,
    /// One of these words; any word if there are none.
    Word(&'static [&'static str]),
    /// Each use adds a font to a list.
    Font,
    Flag,
    Any,
    /// What MapLibre asks of the property.
    MapLibre(Section, &'static Field),
}

/// A utility without its value.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The property that it sets.
    pub(crate) property: &'static str,
    pub(crate) kind: Kind,
}

const ANCHORS: &[&str] =
    &["center", "top", "bottom", "left", "right", "top-left", "top-right", "bottom-left", "bottom-right"];
const ALIGNMENTS: &[&str] = &["map", "viewport", "auto"];
const PATTERN_ANCHOR: Kind = Kind::Word(&["repeat", "start", "end", "center"]);
const NAME: Kind = Kind::Word(&[]);

/// X-GIS's properties. A utility is one of these names and a value.
const PROPERTIES: &[(&str, Kind)] = &[
    ("fill", Kind::Color),
    ("fill-opacity", Kind::Opacity),
    ("fill-extrusion-height", Kind::Number),
    ("fill-extrusion-base", Kind::Number),
    ("opacity", Kind::Opacity),
    ("size", Kind::Number),
    ("shape", NAME),
    ("anchor", Kind::Word(ANCHORS)),
    ("billboard", Kind::Flag),
    ("geometry", Kind::Any),
    ("projection", NAME),
    ("pointer-events", Kind::Word(&["none", "auto"])),
    ("z-order", Kind::Number),
    ("visibility", Kind::Word(&["visible", "none"])),
    ("stroke", Kind::Stroke),
    ("stroke-width", Kind::Number),
    ("stroke-opacity", Kind::Opacity),
    ("stroke-blur", Kind::Number),
    ("stroke-gap", Kind::Number),
    ("stroke-dasharray", Kind::Numbers),
    ("stroke-dashoffset", Kind::Number),
    ("stroke-linecap", Kind::Word(&["butt", "round", "square", "arrow"])),
    ("stroke-linejoin", Kind::Word(&["miter", "round", "bevel"])),
    ("stroke-miterlimit", Kind::Number),
    ("stroke-align", Kind::Word(&["center", "inset", "outset"])),
    ("stroke-offset", Kind::Number),
    ("stroke-pattern", NAME),
    ("stroke-pattern-size", Kind::Number),
    ("stroke-pattern-spacing", Kind::Number),
    ("stroke-pattern-offset", Kind::Number),
    ("stroke-pattern-anchor", PATTERN_ANCHOR),
    ("stroke-pattern-1", NAME),
    ("stroke-pattern-1-size", Kind::Number),
    ("stroke-pattern-1-spacing", Kind::Number),
    ("stroke-pattern-1-offset", Kind::Number),
    ("stroke-pattern-1-anchor", PATTERN_ANCHOR),
    ("stroke-pattern-2", NAME),
    ("stroke-pattern-2-size", Kind::Number),
    ("stroke-pattern-2-spacing", Kind::Number),
    ("stroke-pattern-2-offset", Kind::Number),
    ("stroke-pattern-2-anchor", PATTERN_ANCHOR),
    ("label", Kind::Label),
    ("label-size", Kind::Number),
    ("label-color", Kind::Color),
    ("label-opacity", Kind::Opacity),
    ("label-halo", Kind::Number),
    ("label-halo-color", Kind::Color),
    ("label-halo-blur", Kind::Number),
    ("label-anchor", Kind::Word(ANCHORS)),
    ("label-offset-x", Kind::Number),
    ("label-offset-y", Kind::Number),
    ("label-rotate", Kind::Number),
    ("label-letter-spacing", Kind::Number),
    ("label-max-width", Kind::Number),
    ("label-line-height", Kind::Number),
    ("label-justify", Kind::Word(&["auto", "left", "center", "right"])),
    ("label-font", Kind::Font),
    ("label-padding", Kind::Number),
    ("label-spacing", Kind::Number),
    ("label-placement", Kind::Word(&["point", "line", "line-center"])),
    ("label-transform", Kind::Word(&["none", "uppercase", "lowercase"])),
    ("label-rotation-alignment", Kind::Word(ALIGNMENTS)),
    ("label-pitch-alignment", Kind::Word(ALIGNMENTS)),
    ("label-keep-upright", Kind::Flag),
    ("label-allow-overlap", Kind::Flag),
    ("label-ignore-placement", Kind::Flag),
];

/// Other names for properties.
const SYNONYMS: &[(&str, &str, Kind)] = &[
    ("extrude", "fill-extrusion-height", Kind::Number),
    ("extrude-base", "fill-extrusion-base", Kind::Number),
    ("stroke-offset-left", "stroke-offset", Kind::Number),
    ("stroke-offset-right", "stroke-offset", Kind::Negated),
];

/// Whole utilities, each with the property that it sets and the value. The writer prefers these.
pub(super) const SHORTHANDS: &[(&str, &str, &str)] = &[
    ("visible", "visibility", "visible"),
    ("hidden", "visibility", "none"),
    ("flat", "billboard", "false"),
    ("stroke-butt-cap", "stroke-linecap", "butt"),
    ("stroke-round-cap", "stroke-linecap", "round"),
    ("stroke-square-cap", "stroke-linecap", "square"),
    ("stroke-arrow-cap", "stroke-linecap", "arrow"),
    ("stroke-miter-join", "stroke-linejoin", "miter"),
    ("stroke-round-join", "stroke-linejoin", "round"),
    ("stroke-bevel-join", "stroke-linejoin", "bevel"),
    ("stroke-center", "stroke-align", "center"),
    ("stroke-inset", "stroke-align", "inset"),
    ("stroke-outset", "stroke-align", "outset"),
    ("label-along-path", "label-placement", "line"),
    ("label-line-center", "label-placement", "line-center"),
    ("label-uppercase", "label-transform", "uppercase"),
    ("label-lowercase", "label-transform", "lowercase"),
    ("label-none", "label-transform", "none"),
];

/// The utility called `name` in a layer of MapLibre's `layer_type`, or in one of X-GIS's own.
pub(crate) fn entry(name: &str, layer_type: Option<&str>) -> Option<Entry> {
    let of_type = |layer_type: &str, name: &str| {
        SCHEMA
            .property(layer_type, name)
            .map(|(section, field)| Entry { property: field.name, kind: Kind::MapLibre(section, field) })
    };
    if let Some(layer_type) = layer_type {
        return of_type(layer_type, name);
    }
    let own = PROPERTIES.iter().map(|&(name, kind)| (name, name, kind)).chain(SYNONYMS.iter().copied());
    own.into_iter()
        .find(|known| known.0 == name)
        .map(|(_, property, kind)| Entry { property, kind })
        .or_else(|| of_type(SCHEMA.layer_types_with(name).next()?, name))
}

/// The names of the utilities that a layer can have.
pub(super) fn names(layer_type: Option<&str>) -> Vec<&'static str> {
    let types = SCHEMA.names("paint").filter(|known| layer_type.is_none_or(|wanted| wanted == *known));
    let groups =
        types.flat_map(|known| Section::BOTH.map(|section| SCHEMA.properties(known, section))).flatten();
    let own = PROPERTIES.iter().map(|known| known.0).chain(SYNONYMS.iter().map(|known| known.0));
    let own = own.chain(SHORTHANDS.iter().map(|known| known.0)).chain(["apply", "animation"]);
    own.filter(|_| layer_type.is_none()).chain(groups.flat_map(|group| group.names())).collect()
}

impl Kind {
    /// The type of the value.
    pub(super) fn ty(self) -> Type {
        match self {
            Kind::Color => Type::Color,
            Kind::Number | Kind::Negated | Kind::Opacity => Type::Number,
            Kind::Numbers => Type::array(Type::Number, None),
            Kind::Word(_) => Type::String,
            Kind::Font => Type::array(Type::String, None),
            Kind::Flag => Type::Boolean,
            Kind::Stroke | Kind::Label | Kind::Any => Type::Value,
            Kind::MapLibre(_, field) => field.spec.ty.clone(),
        }
    }

    /// The only words that the value, or each item of it, may be. It is empty if there is no such list.
    pub(super) fn words(self) -> Vec<&'static str> {
        match self {
            Kind::Word(words) => words.to_vec(),
            Kind::MapLibre(_, field) => field.words.clone().unwrap_or_default(),
            _ => Vec::new(),
        }
    }
}
