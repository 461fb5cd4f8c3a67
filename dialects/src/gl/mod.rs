//! The style document of version 8, which several JSON dialects share: layers, constants, stop functions and the
//! older filter syntax. A dialect supplies a [`Flavor`].

mod constant;
mod contested;
mod document;
mod filter;
mod layer;
mod legacy_filter;
mod migrated;
mod outdated;
mod reader;
mod rendered;
mod schema;
mod stop_function;
#[cfg(test)]
mod tests;
pub(crate) mod tokens;
mod validation;
mod value;
mod write;
pub(crate) mod written;

use std::sync::LazyLock;

use isogloss_core::color::ColorSpace;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source};

pub(crate) use self::contested::contested;
pub(crate) use self::filter::MixedFilter;
pub(crate) use self::layer::FEATURELESS;
pub(crate) use self::outdated::legacy_syntax;
use self::reader::StyleReader;
pub(crate) use self::reader::{expected, missing, name_subject, subject, unknown_word};
pub(crate) use self::schema::{Field, Group, Schema, Section};
pub(crate) use self::stop_function::{PREMULTIPLIED_SPACES, STRAIGHT_SPACES};
pub(crate) use self::value::with_single_geometry_types;
pub(crate) use self::write::{LAYER_KEYS, StyleWriter, at_target_zoom, retyped};
use crate::json::{Config, Reader, Syntax, property};
use crate::{Evidence, ReadOptions, Reading, Role, Text};

/// What tells one dialect's styles from another's.
pub(crate) struct Flavor {
    pub(crate) syntax: &'static LazyLock<Syntax>,
    pub(crate) schema: &'static LazyLock<Schema>,
    /// The expression that a property's value holds, unless it is a constant or a stop function.
    pub(crate) expression_in: for<'j> fn(&Reader<'_>, &'j Json<'j>) -> Option<&'j Json<'j>>,
    /// What the `colorSpace` of a stop function may be, the default first.
    pub(crate) color_spaces: &'static [(&'static str, ColorSpace)],
    /// Whether a function of both the zoom and a property heeds its `colorSpace`.
    pub(crate) composites_have_color_space: bool,
    /// Whether the validator asks that a filter give a boolean.
    pub(crate) validates_filter_type: bool,
    pub(crate) mixed_filter: MixedFilter,
}

/// For [`Flavor::expression_in`]: an expression is an array that starts with a known operator.
pub(crate) fn bare_expression<'j>(reader: &Reader<'_>, json: &'j Json<'j>) -> Option<&'j Json<'j>> {
    reader.is_call(json).then_some(json)
}

impl Flavor {
    /// Reads a lone expression, filter or stop function.
    pub(crate) fn read_expression(
        &self,
        json: &Json<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        let mut reader = StyleReader::new(self, options, diagnostics);
        if options.role == Role::Filter {
            return reader.lone_filter(json).map(Reading::from);
        }
        let migrated;
        let mut json = (self.expression_in)(&reader.expressions, json).unwrap_or(json);
        if stop_function::is_meant(json) {
            migrated = reader.migrated_function(json, &options.spec)?;
            json = &migrated;
        }
        let typed = match options.role {
            Role::Property => property::read_property(&mut reader.expressions, json, &options.spec),
            _ => property::read_typed(&mut reader.expressions, json, &options.spec),
        }?;
        Some(Reading::new(typed.expr, typed.ty))
    }

    /// Reads a whole style.
    pub(crate) fn read_style(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        self.read_configured_style(text.source(), text.read_json(diagnostics)?, options, None, diagnostics)
    }

    /// Reads a whole style whose expressions may use the options of `config`.
    pub(crate) fn read_configured_style(
        &self,
        source: &Source,
        json: &Json<'_>,
        options: &ReadOptions,
        config: Option<Config>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        let first = diagnostics.len();
        let mut reader = StyleReader::new(self, options, diagnostics);
        reader.expressions.config = config;
        let style = reader.document(source, json);
        diagnostics[first..].sort_by_key(|diagnostic| diagnostic.span().start());
        style
    }
}

/// A layer's filter, and the value of each of its properties.
pub(crate) fn values_of<'j, 'a>(layer: &'j Json<'a>) -> impl Iterator<Item = &'j Json<'a>> {
    let sections = Section::BOTH.into_iter().filter_map(|section| layer.get(section.key())?.as_object());
    sections.flatten().map(|member| &member.value).chain(layer.get("filter"))
}

/// Whether `text` has the shape of a style. Broken JSON counts, so that its reader can say where it breaks.
pub(crate) fn recognize_style(text: &Text<'_>) -> Evidence {
    let is_style =
        |json: &Json<'_>| ["layers", "sources", "version"].iter().any(|key| json.get(key).is_some());
    if text.as_json().map_or_else(|| text.opens_as_json(), is_style) {
        Evidence::Shape
    } else {
        Evidence::None
    }
}
