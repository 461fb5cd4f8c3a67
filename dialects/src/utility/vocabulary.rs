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
    /// Each use adds a side at which a label may stand.
    Anchors,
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
const FRAME: Kind = Kind::Word(&["map", "viewport"]);
const NAME: Kind = Kind::Word(&[]);

/// X-GIS's properties. A utility is one of these names and a value.
const PROPERTIES: &[(&str, Kind)] = &[
    ("fill", Kind::Color),
    ("fill-opacity", Kind::Opacity),
    ("fill-translate-x", Kind::Number),
    ("fill-translate-y", Kind::Number),
    ("circle-translate-x", Kind::Number),
    ("circle-translate-y", Kind::Number),
    ("heatmap", Kind::Flag),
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
    ("stroke-roundlimit", Kind::Number),
    ("stroke-image", NAME),
    ("stroke-translate-x", Kind::Number),
    ("stroke-translate-y", Kind::Number),
    ("stroke-translate-anchor", FRAME),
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
    ("label-anchor", Kind::Anchors),
    ("label-radial-offset", Kind::Number),
    ("label-translate-x", Kind::Number),
    ("label-translate-y", Kind::Number),
    ("label-translate-anchor", FRAME),
    ("label-max-angle", Kind::Number),
    ("label-sort-key", Kind::Number),
    ("label-z-order", Kind::Word(&["auto", "viewport-y", "source"])),
    ("label-offset-x", Kind::Number),
    ("label-offset-y", Kind::Number),
    ("label-rotate", Kind::Number),
    ("label-letter-spacing", Kind::Number),
    ("label-max-width", Kind::Number),
    ("label-line-height", Kind::Number),
    ("label-justify", Kind::Word(&["auto", "left", "center", "right"])),
    ("label-font", Kind::Font),
    ("label-font-weight", Kind::Number),
    ("label-italic", Kind::Flag),
    ("label-padding", Kind::Number),
    ("label-spacing", Kind::Number),
    ("label-placement", Kind::Word(&["point", "line", "line-center"])),
    ("label-transform", Kind::Word(&["none", "uppercase", "lowercase"])),
    ("label-rotation-alignment", Kind::Word(ALIGNMENTS)),
    ("label-pitch-alignment", Kind::Word(ALIGNMENTS)),
    ("label-keep-upright", Kind::Flag),
    ("label-allow-overlap", Kind::Flag),
    ("label-ignore-placement", Kind::Flag),
    ("label-text-optional", Kind::Flag),
    ("label-icon-image", NAME),
    ("label-icon-size", Kind::Number),
    ("label-icon-rotate", Kind::Number),
    ("label-icon-color", Kind::Color),
    ("label-icon-opacity", Kind::Opacity),
    ("label-icon-anchor", Kind::Word(ANCHORS)),
    ("label-icon-padding", Kind::Number),
    ("label-icon-offset-x", Kind::Number),
    ("label-icon-offset-y", Kind::Number),
    ("label-icon-translate", Kind::Numbers),
    ("label-icon-translate-x", Kind::Number),
    ("label-icon-translate-y", Kind::Number),
    ("label-icon-translate-anchor", FRAME),
    ("label-icon-rotation-alignment", Kind::Word(ALIGNMENTS)),
    ("label-icon-collide", Kind::Flag),
    ("label-icon-ignore-placement", Kind::Flag),
    ("label-icon-optional", Kind::Flag),
    ("label-icon-keep-upright", Kind::Flag),
    ("label-icon-text-fit", Kind::Word(&["none", "width", "height", "both"])),
    ("label-icon-text-fit-padding-t", Kind::Number),
    ("label-icon-text-fit-padding-r", Kind::Number),
    ("label-icon-text-fit-padding-b", Kind::Number),
    ("label-icon-text-fit-padding-l", Kind::Number),
];

macro_rules! offsets_of_anchors {
    ($($nth:literal)*) => { [$(concat!("label-vao-", $nth, "-x"), concat!("label-vao-", $nth, "-y")),*] };
}

/// The offset of a label at each of its anchors, in their order.
const ANCHOR_OFFSETS: [&str; 18] = offsets_of_anchors!(0 1 2 3 4 5 6 7 8);

/// MapLibre's properties that X-GIS has under the same name.
const IN_BOTH: &str = "fill-pattern fill-antialias fill-translate-anchor fill-extrusion-vertical-gradient \
    circle-blur circle-pitch-scale heatmap-radius heatmap-weight heatmap-intensity heatmap-opacity raster-brightness-min \
    raster-brightness-max raster-hue-rotate raster-saturation raster-contrast raster-resampling";

/// Whether X-GIS has MapLibre's property of this name.
pub(super) fn is_in_both(property: &str) -> bool {
    IN_BOTH.split_whitespace().any(|known| known == property)
}

/// Each of X-GIS's utilities, with the property that it sets.
fn own() -> impl Iterator<Item = (&'static str, &'static str, Kind)> {
    let properties = PROPERTIES.iter().copied().chain(ANCHOR_OFFSETS.map(|name| (name, Kind::Number)));
    properties.map(|(name, kind)| (name, name, kind)).chain(SYNONYMS.iter().copied())
}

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
    own()
        .find(|known| known.0 == name)
        .map(|(_, property, kind)| Entry { property, kind })
        .or_else(|| of_type(SCHEMA.layer_types_with(name).next()?, name))
}

/// The names of the utilities that a layer can have.
pub(super) fn names(layer_type: Option<&str>) -> Vec<&'static str> {
    let types = SCHEMA.names("paint").filter(|known| layer_type.is_none_or(|wanted| wanted == *known));
    let groups =
        types.flat_map(|known| Section::BOTH.map(|section| SCHEMA.properties(known, section))).flatten();
    let own = own()
        .map(|known| known.0)
        .chain(SHORTHANDS.iter().map(|known| known.0))
        .chain(["apply", "animation"]);
    own.filter(|_| layer_type.is_none()).chain(groups.flat_map(|group| group.names())).collect()
}

impl Kind {
    /// The type of the value.
    pub(super) fn ty(self) -> Type {
        match self {
            Kind::Color => Type::Color,
            Kind::Number | Kind::Negated | Kind::Opacity => Type::Number,
            Kind::Numbers => Type::array(Type::Number, None),
            Kind::Word(_) | Kind::Anchors => Type::String,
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
            Kind::Anchors => ANCHORS.to_vec(),
            Kind::MapLibre(_, field) => field.words.clone().unwrap_or_default(),
            _ => Vec::new(),
        }
    }
}
