//! The 2017 draft of expressions, with what `mapbox-gl` 0.41 shipped of it.

mod detect;
mod operators;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::sync::LazyLock;

use crate::json_style::read::{MixedFilter, PREMULTIPLIED_SPACES};
use crate::json_style::{JsonDialect, Schema};

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| Schema::parse(include_str!("schema.tsv")));

pub(crate) static CURVE: JsonDialect = JsonDialect {
    vocabulary: write::VOCABULARY,
    schema: &SCHEMA,
    recognize_style: detect::recognize_style,
    read_document: None,
    to_common_style: None,
    wraps_expressions: true,
    misplaced_zoom: read::curves::misplaced_zoom,
    color_spaces: PREMULTIPLIED_SPACES,
    composites_have_color_space: false,
    validates_filter_type: true,
    is_growing: false,
    mixed_filter: MixedFilter::Legacy,
    needs_glyphs: true,
    foreign_urls: None,
};
