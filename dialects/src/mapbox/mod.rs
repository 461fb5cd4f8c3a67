//! Mapbox's expressions and styles: <https://docs.mapbox.com/style-spec/>.

mod detect;
mod import;
mod operators;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::sync::LazyLock;

use crate::json_style::read::{MixedFilter, PREMULTIPLIED_SPACES};
use crate::json_style::{JsonDialect, Schema};

/// The keys that the reference engine knows, and then those that came later.
static SCHEMA: LazyLock<Schema> =
    LazyLock::new(|| Schema::parse(concat!(include_str!("schema.tsv"), include_str!("schema-v3.tsv"))));

/// The dialect `mapbox`.
pub static MAPBOX: JsonDialect = JsonDialect {
    vocabulary: write::VOCABULARY,
    schema: &SCHEMA,
    recognize_style: detect::recognize_style,
    read_document: Some(read::document),
    to_common_style: Some(import::to_common_style),
    wraps_expressions: false,
    misplaced_zoom: |_| None,
    color_spaces: PREMULTIPLIED_SPACES,
    composites_have_color_space: false,
    validates_filter_type: true,
    is_growing: true,
    mixed_filter: MixedFilter::Legacy,
    needs_glyphs: true,
    foreign_urls: None,
};
