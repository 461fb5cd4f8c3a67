//! A whole style, theme or sheet.

use std::path::Path;
use std::str::FromStr;

use isogloss_core::style::{CompiledStyle, StyleModel, Uses};
use isogloss_core::text::Error as TextError;
use isogloss_core::{Context, Diagnostic, Diagnostics, Loader, Source};
use isogloss_dialects::Registry;
use isogloss_toolkit::ReadOptions;

use crate::feed::Feed;

/// A style that has been read. [Compile](Style::compile) it for a zoom to evaluate it.
#[derive(Clone, Debug)]
pub struct Style {
    source: Source,
    loader: Loader,
    dialect: &'static str,
    model: StyleModel,
    warnings: Vec<Diagnostic>,
}

/// Why [`Style::open`] failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The file could not be read as text.
    #[error(transparent)]
    Unreadable(#[from] TextError),
    /// The text has mistakes.
    #[error(transparent)]
    Invalid(#[from] Diagnostics),
}

impl Style {
    /// Reads a file in any built-in dialect.
    pub fn open(path: impl AsRef<Path>) -> Result<Style, OpenError> {
        Ok(Style::read(&Source::read(path)?, &Registry::default(), &ReadOptions::new())?)
    }

    /// Reads a text in any built-in dialect.
    pub fn parse(text: &str) -> Result<Style, Diagnostics> {
        Style::read(&Source::new("style", text), &Registry::default(), &ReadOptions::new())
    }

    /// Reads a style with a choice of dialect and functions.
    ///
    /// Only mistakes that prevent evaluation are errors here; [`check`](fn@crate::check) finds the others.
    pub fn read(source: &Source, registry: &Registry, options: &ReadOptions) -> Result<Style, Diagnostics> {
        let report = registry.read_style(source, options);
        let dialect = report.dialect.unwrap_or_default();
        let (model, warnings) = report.into_result()?;
        Ok(Style { source: source.clone(), loader: options.loader.clone(), dialect, model, warnings })
    }

    /// The layers that show in `context`, with everything worked out that no feature affects.
    pub fn compile(&self, context: &Context) -> CompiledStyle {
        CompiledStyle::new(&self.model, context, |_| true)
    }

    /// The source layers, keys, fonts and images that it may use.
    pub fn uses(&self) -> Uses {
        Uses::of(&self.model.layers)
    }

    /// Whether a source that its layers draw from has GeoJSON in the style or in a local file, to be used without an input.
    pub fn has_own_data(&self) -> bool {
        self.feed(None, None).outlets.iter().any(|outlet| outlet.has_own_data())
    }

    pub(crate) fn feed<'s>(&'s self, source: Option<&str>, source_layer: Option<&'s str>) -> Feed<'s> {
        Feed::new(&self.model, (&self.source, &self.loader), source, source_layer)
    }

    /// The name of the dialect that it was read in.
    pub fn dialect(&self) -> &'static str {
        self.dialect
    }

    /// What was doubtful in its text.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The text that it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its layers as read, in no dialect.
    pub fn model(&self) -> &StyleModel {
        &self.model
    }
}

impl FromStr for Style {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Style, Diagnostics> {
        Style::parse(text)
    }
}
