//! The list of built-in dialects.

use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Diagnostics, Source};
use isogloss_toolkit::{Conversion, ConvertOptions, Dialect, ReadOptions, Reading, Report};

use crate::{curve, harp, mapbox, maplibre, utility};

/// The dialects that can be read and written. The default one holds those that are built in.
// The toolkit's registry does the work. It cannot have this default itself, since it knows no dialect.
#[derive(Clone, Debug)]
pub struct Registry(isogloss_toolkit::Registry);

impl Default for Registry {
    fn default() -> Registry {
        Registry::empty()
            .with(&maplibre::MAPLIBRE)
            .with(&mapbox::MAPBOX)
            .with(harp::Harp)
            .with(&curve::CURVE)
            .with(utility::Utility)
    }
}

impl Registry {
    /// A registry with no dialects.
    pub fn empty() -> Registry {
        Registry(isogloss_toolkit::Registry::new(&maplibre::CONDITIONS))
    }

    /// Adds a dialect, in place of any with the same name.
    pub fn with(self, dialect: impl Dialect + 'static) -> Registry {
        Registry(self.0.with(dialect))
    }

    /// The dialects, in the order in which detection prefers them.
    pub fn dialects(&self) -> impl Iterator<Item = &dyn Dialect> {
        self.0.dialects()
    }

    /// The dialect called `name`.
    pub fn get(&self, name: &str) -> Result<&dyn Dialect, Diagnostic> {
        self.0.get(name)
    }

    /// Reads a lone expression.
    pub fn read_expression(&self, source: &Source, options: &ReadOptions) -> Report<Reading> {
        self.0.read_expression(source, options)
    }

    /// Every reading of a lone expression by a dialect that recognises it, the preferred one first.
    pub fn readings(&self, source: &Source, options: &ReadOptions) -> Vec<Report<Reading>> {
        self.0.readings(source, options)
    }

    /// Whether a text is a document or some of its layers, and cannot be read as a lone expression.
    pub fn is_layers(&self, source: &Source, options: &ReadOptions) -> bool {
        self.0.is_layers(source, options)
    }

    /// Whether a text is a JSON expression, which no dialect takes for a document.
    pub fn is_lone_expression(&self, source: &Source) -> bool {
        self.0.is_lone_expression(source)
    }

    /// Reads a whole style, theme or sheet, or some of its layers.
    pub fn read_style(&self, source: &Source, options: &ReadOptions) -> Report<StyleModel> {
        self.0.read_style(source, options)
    }

    /// Converts a lone expression, or the layers that were given in its place; a line of utilities stands for layers
    /// too. It fails only if the source is invalid or a dialect unknown.
    pub fn convert_expression(
        &self,
        source: &Source,
        options: &ConvertOptions,
    ) -> Result<Conversion, Diagnostics> {
        self.0.convert_expression(source, options)
    }

    /// Converts a whole style, theme or sheet, or some of its layers. It fails only if the source is invalid or a dialect unknown.
    pub fn convert_style(
        &self,
        source: &Source,
        options: &ConvertOptions,
    ) -> Result<Conversion, Diagnostics> {
        self.0.convert_style(source, options)
    }
}
