//! From a text to the IR: a lone expression, a line of utilities, or a sheet.

pub(super) mod expression;
pub(super) mod sheet;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Type};
use isogloss_grammar::utility as syntax;
use isogloss_grammar::utility::Sheet;
use isogloss_toolkit::{ReadOptions, Role};

use self::sheet::SheetReader;
use super::Extension;
use super::detect::{lone_filter, looks_like_utilities};

/// Reads a lone expression or line of utilities, after the definitions that it may use.
pub(super) fn lone(
    source: &Source,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Expr> {
    let included = options.definitions.as_ref().map(|given| source.include(given.name(), given.text()));
    let parsed = included.map(|source| syntax::parse_sheet(source.text(), source.span().start()));
    let (definitions, errors) = parsed.map(|parsed| (parsed.tree, parsed.errors)).unwrap_or_default();
    let mut reader = SheetReader::new(options);
    reader.expressions.report_syntax(errors);
    reader.declare(&definitions.statements);
    let expr = read_lone(&mut reader, source, options);
    let is_sound = finish(reader.expressions.diagnostics, diagnostics);
    is_sound.then_some(expr)
}

/// What reading a sheet gives.
pub(super) struct ReadSheet {
    pub(super) style: StyleModel,
    pub(super) extensions: Vec<Extension>,
    /// A warning for each variable and function that nothing uses; none if the sheet has errors.
    pub(super) unused: Vec<Diagnostic>,
}

pub(super) fn document(
    source: &Source,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> ReadSheet {
    let (text, offset, mut reader) = (source.text(), source.span().start(), SheetReader::new(options));
    let is_line =
        options.role == Role::Utilities || (!syntax::opens_as_sheet(text) && looks_like_utilities(text));
    let sheet =
        if is_line { Sheet::default() } else { reader.expressions.accept(syntax::parse_sheet(text, offset)) };
    let style = match is_line {
        true => {
            let items = reader.expressions.accept(syntax::parse_utilities(text, offset));
            reader.line(items, source.span())
        }
        false => reader.sheet(&sheet.statements),
    };
    let unused = reader.expressions.unused_names();
    let is_sound = finish(reader.expressions.diagnostics, diagnostics);
    ReadSheet {
        style,
        extensions: reader.expressions.extensions,
        unused: if is_sound { unused } else { Vec::new() },
    }
}

fn read_lone(reader: &mut SheetReader<'_>, source: &Source, options: &ReadOptions) -> Expr {
    let (text, offset) = (source.text(), source.span().start());
    let is_line =
        options.role == Role::Utilities || (options.role == Role::Unstated && looks_like_utilities(text));
    let node = match lone_filter(text, offset) {
        Some(filter) => filter,
        None if is_line => {
            let items = reader.expressions.accept(syntax::parse_utilities(text, offset));
            return reader.utilities(&items, source.span());
        }
        None => {
            let node = reader.expressions.accept(syntax::parse_expression(text, offset));
            if options.role != Role::Filter {
                return reader.expressions.converted(&node, &options.spec.ty);
            }
            node
        }
    };
    let filter = reader.expressions.converted(&node, &Type::Boolean);
    let otherwise = filter.sibling(false);
    if filter.can_fail() { filter.then(Op::Attempt).then_with(Op::Coalesce, [otherwise]) } else { filter }
}

/// Appends `found` in the order of the text, and returns whether none of it is an error.
fn finish(mut found: Vec<Diagnostic>, diagnostics: &mut Vec<Diagnostic>) -> bool {
    found.sort_by_key(|diagnostic| diagnostic.span().start());
    let is_sound = !found.iter().any(Diagnostic::is_error);
    diagnostics.append(&mut found);
    is_sound
}
