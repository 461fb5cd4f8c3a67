//! Writing MapLibre.

use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Lerp, TextUnit};

use super::FLAVOR;
use super::operators::SYNTAX;
use crate::convert::rewrites::{self, curves, inputs, strings};
use crate::convert::{Rewrite, Target};
use crate::gl::StyleWriter;
use crate::json::write::Vocabulary;

const OWN: &[Rewrite] = &[
    inputs::undeclared_config_as_global_state,
    inputs::config_as_its_default,
    inputs::dynamic_properties_as_global_state,
    strings::lenient_searches_as_matches,
    strings::contains_with_falsy_as_empty,
    rewrites::colors::hsla_as_text,
    rewrites::collections::interpolated_at_as_arithmetic,
    curves::blend_straight_colors,
    strings::drop_image_variants,
];

pub(crate) static VOCABULARY: Vocabulary = Vocabulary {
    target: Target {
        name: "maplibre",
        rewrites: &[rewrites::tidy::ALL, OWN, rewrites::FOR_TYPED_JSON],
        colors: ColorSyntax::Css4,
        text_unit: TextUnit::CodePoint,
        lerp: Lerp::Offset,
    },
    syntax: &SYNTAX,
    own: |_, _, _| None,
    has_transparent_let: true,
    ignores_zero_options: false,
    lacks: &[],
};

pub(super) static STYLE_WRITER: StyleWriter<'_> = StyleWriter {
    flavor: &FLAVOR,
    vocabulary: &VOCABULARY,
    wrap: |json| json,
    foreign_urls: Some("mapbox://"),
};
