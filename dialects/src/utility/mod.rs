//! X-GIS's infix expressions, utilities and sheets, extended so that they can say all that MapLibre can.

mod coerce;
mod export;
mod lower;
mod palette;
mod sheet;
#[cfg(test)]
mod tests;
mod vocabulary;
mod write;

use std::borrow::Cow;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Span, Type};
use isogloss_grammar::utility::{self as syntax, Argument};

use self::sheet::SheetReader;
use crate::{Dialect, Evidence, Notes, Output, ReadOptions, Reading, Role, Text};

pub(crate) struct Utility;

/// Something in a sheet that X-GIS itself does not have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Extension {
    pub(crate) span: Span,
    /// What it is, as a noun phrase: ``the function `has` ``.
    pub(crate) what: Cow<'static, str>,
}

/// Every use of an extension in a sheet, in the sheet's order.
pub(crate) fn extensions(sheet: &Source, options: &ReadOptions) -> Vec<Extension> {
    let mut extensions = read_sheet(sheet, options, &mut Vec::new()).extensions;
    extensions.sort();
    extensions.dedup();
    extensions
}

impl Dialect for Utility {
    fn name(&self) -> &'static str {
        "utility"
    }

    fn operators(&self) -> Vec<&'static str> {
        lower::function_names()
    }

    fn read_expression(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Reading> {
        let included =
            options.definitions.as_ref().map(|source| text.source().include(source.name(), source.text()));
        let parsed = included.map(|source| syntax::parse_sheet(source.text(), source.span().start()));
        let (definitions, errors) = parsed.map(|parsed| (parsed.tree, parsed.errors)).unwrap_or_default();
        let mut reader = SheetReader::new(options);
        reader.lowerer.report_syntax(errors);
        reader.declare(&definitions.statements);
        let expr = read_lone(&mut reader, text.source(), options);
        let is_sound = finish(reader.lowerer.diagnostics, diagnostics);
        is_sound.then(|| expr.into())
    }

    fn read_style(
        &self,
        text: &Text<'_>,
        options: &ReadOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<StyleModel> {
        Some(read_sheet(text.source(), options, diagnostics).style)
    }

    /// A sheet without layers is there to be imported, and so are its names.
    fn lint(&self, source: &Source, style: &StyleModel, options: &ReadOptions) -> Vec<Diagnostic> {
        if style.layers.is_empty() { Vec::new() } else { read_sheet(source, options, &mut Vec::new()).unused }
    }

    fn write_expression(&self, expr: &Expr, place: &ReadOptions, notes: &mut Notes) -> Option<Output> {
        write::write_expression(expr, place, notes).map(Output::Text)
    }

    fn to_common_style(&self, style: StyleModel, source: &Source, notes: &mut Notes) -> StyleModel {
        export::to_common_style(style, source, notes)
    }

    fn write_style(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Option<Output> {
        Some(Output::Text(write::write_style(style, source, notes)))
    }

    /// Any text that is not JSON may be an infix expression.
    fn recognize_expression(&self, text: &Text<'_>) -> Evidence {
        let is_readable = || syntax::parse_expression(text.source().text(), 0).errors.is_empty();
        // Broken JSON that starts as a call does is left to the dialects that can say what it lacks.
        let opens_as_call = text
            .source()
            .text()
            .trim_start()
            .strip_prefix(['[', '{'])
            .is_some_and(|rest| rest.trim_start().starts_with('"'));
        match text.as_json() {
            Some(json) if json.head().is_some() || json.as_object().is_some() => Evidence::None,
            Some(_) => Evidence::Shape,
            None if text.opens_as_json()
                && (!is_readable() || (opens_as_call && !text.source().text().contains(['.', '(']))) =>
            {
                Evidence::None
            }
            None => Evidence::Content,
        }
    }

    fn recognize_style(&self, text: &Text<'_>) -> Evidence {
        if !text.opens_as_json() && syntax::opens_as_sheet(text.source().text()) {
            Evidence::Content
        } else if text.source().name().to_ascii_lowercase().ends_with(".xgis") {
            Evidence::Name
        } else {
            Evidence::None
        }
    }
}

/// What reading a sheet gives.
struct ReadSheet {
    style: StyleModel,
    extensions: Vec<Extension>,
    /// A warning for each variable and function that nothing uses; none if the sheet has errors.
    unused: Vec<Diagnostic>,
}

fn read_sheet(source: &Source, options: &ReadOptions, diagnostics: &mut Vec<Diagnostic>) -> ReadSheet {
    let parsed = syntax::parse_sheet(source.text(), source.span().start());
    let mut reader = SheetReader::new(options);
    reader.lowerer.report_syntax(parsed.errors);
    let style = reader.sheet(&parsed.tree.statements);
    let unused = reader.lowerer.unused_names();
    let is_sound = finish(reader.lowerer.diagnostics, diagnostics);
    ReadSheet {
        style,
        extensions: reader.lowerer.extensions,
        unused: if is_sound { unused } else { Vec::new() },
    }
}

fn read_lone(reader: &mut SheetReader<'_>, source: &Source, options: &ReadOptions) -> Expr {
    let (text, offset) = (source.text(), source.span().start());
    if options.role == Role::Utilities || (options.role == Role::Unstated && looks_like_utilities(text)) {
        let utilities = reader.lowerer.accept(syntax::parse_utilities(text, offset));
        return reader.utilities(&utilities, source.span());
    }
    let node = reader.lowerer.accept(syntax::parse_expression(text, offset));
    if options.role != Role::Filter {
        return reader.lowerer.converted(&node, &options.spec.ty);
    }
    let filter = reader.lowerer.converted(&node, &Type::Boolean);
    let otherwise = filter.sibling(false);
    if filter.can_fail() { filter.then(Op::Attempt).then_with(Op::Coalesce, [otherwise]) } else { filter }
}

/// `size-4` could subtract from a property, and `fill-[1]` too; but nobody means that.
fn looks_like_utilities(text: &str) -> bool {
    let first = text.split_whitespace().next().unwrap_or_default();
    let word = first.split("-[").next().and_then(|word| word.rsplit(':').next()).unwrap_or_default();
    let is_word = word.starts_with(|c: char| c.is_ascii_alphabetic()) && !word.contains(['(', '[', '?', '"']);
    if first.starts_with('|') || (is_word && first.contains("-[")) {
        return true;
    }
    let parsed = syntax::parse_utilities(text, 0);
    let is_known = |utility: &syntax::Utility| {
        matches!(utility.argument, Argument::Call(_)) && vocabulary::entry(&utility.name.text, None).is_some()
            || sheet::words::read(&utility.name.text, None, Span::default()).is_some()
    };
    // A misspelt utility still ends as utilities do, or is no expression either.
    let is_misspelt = || {
        let has_color = word.contains("-#")
            || word.match_indices('-').take(8).any(|(at, _)| palette::swatch(&word[at + 1..]).is_some());
        has_color || (word.contains('-') && !syntax::parse_expression(text, 0).errors.is_empty())
    };
    is_word && parsed.errors.is_empty() && (parsed.tree.iter().any(is_known) || is_misspelt())
}

/// Hands on what was found in the text's order, and returns whether none of it is an error.
fn finish(mut found: Vec<Diagnostic>, diagnostics: &mut Vec<Diagnostic>) -> bool {
    found.sort_by_key(|diagnostic| diagnostic.span().start());
    let is_sound = !found.iter().any(Diagnostic::is_error);
    diagnostics.append(&mut found);
    is_sound
}
