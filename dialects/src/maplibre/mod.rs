//! MapLibre's expressions and styles: <https://maplibre.org/maplibre-style-spec/>.

mod operators;
mod write;

use std::sync::LazyLock;

pub(crate) use self::operators::SYNTAX;
pub(crate) use self::write::CONDITIONS;
use crate::json_style::read::{MixedFilter, STRAIGHT_SPACES};
use crate::json_style::{JsonDialect, Schema, detect};

/// Every key of a MapLibre style, with its type and default. This is the common form of documents too.
pub(crate) static SCHEMA: LazyLock<Schema> = LazyLock::new(|| Schema::parse(include_str!("schema.tsv")));

/// The dialect `maplibre`.
pub static MAPLIBRE: JsonDialect = JsonDialect {
    vocabulary: write::VOCABULARY,
    schema: &SCHEMA,
    recognize_style: detect::recognize_style,
    read_document: None,
    to_common_style: None,
    wraps_expressions: false,
    misplaced_zoom: |_| None,
    color_spaces: STRAIGHT_SPACES,
    composites_have_color_space: true,
    validates_filter_type: false,
    is_growing: false,
    mixed_filter: MixedFilter::Expression,
    needs_glyphs: false,
    foreign_urls: Some("mapbox://"),
};
