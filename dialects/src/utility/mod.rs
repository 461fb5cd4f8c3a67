//! X-GIS's infix expressions, utilities and sheets, extended so that they can say all that MapLibre can.

mod detect;
pub mod editing;
mod import;
mod operators;
mod palette;
mod read;
#[cfg(test)]
mod tests;
mod upgrade;
mod vocabulary;
mod write;

use std::borrow::Cow;

use isogloss_core::ir::Expr;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Span};
use isogloss_toolkit::{Dialect, Evidence, Layers, Notes, Output, ReadOptions, Reading, Text};

pub use self::upgrade::upgrade;

pub(crate) struct Utility;

/// Something in a sheet that X-GIS itself does not have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Extension {
    /// Where it is.
    pub span: Span,
    /// What it is, as a noun phrase: ``the function `has` ``.
    pub what: Cow<'static, str>,
}

/// Every use of an extension in a sheet, in the sheet's order.
pub fn extensions(sheet: &Source, options: &ReadOptions) -> Vec<Extension> {
    let mut extensions = read::document(sheet, options, &mut Vec::new()).extensions;
    extensions.sort();
    extensions.dedup();
    extensions
}

impl Dialect for Utility {
    fn name(&self) -> &'static str {
        "utility"
    }

    fn operators(&self) -> Vec<&'static str> {
        read::expression::function_names()
    }

    fn read_expression(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        read::lone(text.source(), options, diagnostics).map(Reading::from)
    }

    fn read_style(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        if text.source().text().trim().is_empty() {
            diagnostics.push(
                Diagnostic::error(text.source().span(), "this is not a sheet").with_help("the text is empty"),
            );
            return None;
        }
        Some(read::document(text.source(), options, diagnostics).style)
    }

    /// Warns of unused names, unless the sheet has no layers: such a sheet is there to be imported. Where a sheet of
    /// version 1 has a layer with a `type`, it also warns of that version's traps.
    fn lint(&self, source: &Source, style: &StyleModel, options: &ReadOptions) -> Vec<Diagnostic> {
        if style.layers.is_empty() {
            return Vec::new();
        }
        let sheet = isogloss_grammar::utility::parse_sheet(source.text(), source.span().start()).tree;
        if sheet.version() == Some("2") {
            return read::unused_in_second_version(sheet, source, options);
        }
        let mut found = read::document(source, options, &mut Vec::new()).unused;
        if style.layers.iter().any(|layer| !import::is_native(layer)) {
            found.extend(upgrade::traps(&sheet, options));
            // A sheet that restates a JSON style has that style's faults, or is not meant for MapLibre.
            if !style.passthrough.contains_key("version") {
                let mut options = options.clone();
                options.validate = true;
                found.extend(read::faults_of_output(&sheet, source, &options));
            }
        }
        found
    }

    fn write_expression(&self, expr: &Expr, options: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write::write_expression(expr, options, notes).map(Output::Text)
    }

    fn to_common_style(&self, style: StyleModel, source: &Source, notes: &mut Notes) -> StyleModel {
        import::to_common_style(style, source, notes)
    }

    fn carries_foreign_parts(&self) -> bool {
        true
    }

    fn write_style(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Option<Output> {
        Some(Output::Text(write::write_style(style, source, notes)))
    }

    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        detect::expression(text)
    }

    fn recognize_layers(&self, text: &Text<'_>, options: &ReadOptions) -> Option<Layers> {
        detect::layers(text, options.role).filter(|_| options.definitions.is_none())
    }

    fn takes_layers(&self) -> bool {
        true
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        detect::document(text)
    }
}
