//! From a text to the IR: a lone expression, a line of utilities, or a sheet.

mod expand;
pub(super) mod expression;
pub(super) mod sheet;

use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source, Type};
use isogloss_grammar::utility as syntax;
use isogloss_grammar::utility::{Sheet, Statement, StatementKind};
use isogloss_toolkit::{ReadOptions, Role};

use self::expand::Expander;
use self::expand::imports::with_imports;
use self::expression::Version;
use self::sheet::SheetReader;
use super::Extension;
use super::detect::{lone_filter, looks_like_utilities};
use super::operators::coerce::{Mode, truthy};

/// Reads a lone expression or line of utilities, after the definitions that it may use.
pub(super) fn lone(
    source: &Source,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Expr> {
    let included = options.definitions.as_ref().map(|given| source.include(given.name(), given.text()));
    let parsed = included.map(|source| syntax::parse_sheet(source.text(), source.span().start()));
    let (definitions, errors) = parsed.map(|parsed| (parsed.tree, parsed.errors)).unwrap_or_default();
    let (mut reader, is_second) = (SheetReader::new(options), is_second(&definitions));
    reader.expressions.report_syntax(errors);
    let mut statements = definitions.statements;
    if is_second {
        statements = begin_second(statements, source, options, &mut reader);
        Expander::new(&mut reader, &options.config, &statements).check_all(&statements);
    } else {
        reader.declare(&statements);
    }
    let expr = read_lone(&mut reader, source, options, is_second.then_some(&statements));
    let is_sound = finish(reader.expressions.diagnostics, diagnostics);
    is_sound.then_some(expr)
}

fn is_second(sheet: &Sheet) -> bool {
    sheet.version() == Some("2")
}

/// Switches `reader` to version 2, and gives `statements` with all that they import.
fn begin_second(
    statements: Vec<Statement>,
    source: &Source,
    options: &ReadOptions,
    reader: &mut SheetReader<'_>,
) -> Vec<Statement> {
    (reader.expressions.version, reader.expressions.mode) = (Version::Second, Mode::Strict);
    let line = statements.iter().find(|statement| matches!(statement.kind, StatementKind::Version(..)));
    line.into_iter().for_each(|line| reader.expressions.extension(line.span, "a sheet of version 2"));
    with_imports(statements, source, &options.loader, &mut reader.expressions)
}

fn second_version<'s>(
    sheet: Sheet,
    source: &Source,
    options: &'s ReadOptions,
    reader: &mut SheetReader<'s>,
) -> (StyleModel, Vec<Diagnostic>) {
    let has_errors =
        |reader: &SheetReader<'_>| reader.expressions.diagnostics.iter().any(Diagnostic::is_error);
    let mistakes = reader.expressions.diagnostics.len();
    let statements = begin_second(sheet.statements, source, options, reader);
    // Without one of its files, most names of a sheet would be reported as unknown.
    if reader.expressions.diagnostics.len() > mistakes {
        return Default::default();
    }
    let (style, unused) =
        Expander::new(reader, &options.config, &statements).sheet(&statements, source.span());
    if !has_errors(reader) {
        reader
            .validate(&style, source, options)
            .into_iter()
            .for_each(|fault| reader.expressions.report(fault));
    }
    (style, unused)
}

/// A warning for each name that nothing uses, unless the sheet has errors, which may hide a use.
pub(super) fn unused_in_second_version(
    sheet: Sheet,
    source: &Source,
    options: &ReadOptions,
) -> Vec<Diagnostic> {
    let mut reader = SheetReader::new(options);
    let statements = begin_second(sheet.statements, source, options, &mut reader);
    let read = Expander::new(&mut reader, &options.config, &statements).sheet(&statements, source.span());
    finished(reader, read, &mut Vec::new()).unused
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
    if options.role == Role::Utilities || (!syntax::opens_as_sheet(text) && looks_like_utilities(text)) {
        let items = reader.expressions.accept(syntax::parse_utilities(text, offset));
        let style = reader.line(items, source.span());
        return finished(reader, (style, Vec::new()), diagnostics);
    }
    let parsed = syntax::parse_sheet(text, offset);
    reader.expressions.report_syntax(parsed.errors);
    read_tree(reader, parsed.tree, source, options, diagnostics)
}

/// Reads a sheet that was parsed from `source`, and may have been changed since.
pub(super) fn tree(
    sheet: Sheet,
    source: &Source,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> ReadSheet {
    read_tree(SheetReader::new(options), sheet, source, options, diagnostics)
}

fn read_tree<'s>(
    mut reader: SheetReader<'s>,
    sheet: Sheet,
    source: &Source,
    options: &'s ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> ReadSheet {
    if is_second(&sheet) {
        let read = second_version(sheet, source, options, &mut reader);
        return finished(reader, read, diagnostics);
    }
    // This reader borrows the sheet's definitions, and so has a shorter life.
    let mut reader = reader;
    let style = reader.sheet(&sheet.statements);
    let unused = reader.expressions.unused_names();
    finished(reader, (style, unused), diagnostics)
}

/// The faults that MapLibre's validator would find in what a sheet of version 1 is converted to, as warnings.
pub(super) fn faults_of_output(sheet: &Sheet, source: &Source, options: &ReadOptions) -> Vec<Diagnostic> {
    let mut reader = SheetReader::new(options);
    let mut style = reader.sheet(&sheet.statements);
    if reader.expressions.diagnostics.iter().any(Diagnostic::is_error) {
        return Vec::new();
    }
    style.layers.retain(|layer| ![sheet::LAYER_KIND, sheet::BACKGROUND_KIND].contains(&&*layer.kind));
    let is_told = |fault: &Diagnostic| {
        reader.expressions.diagnostics.iter().take(1000).any(|told| told.span() == fault.span())
    };
    let is_in_layer = |fault: &Diagnostic| style.layers.iter().any(|layer| layer.span.contains(fault.span()));
    let faults = reader
        .validate(&style, source, options)
        .into_iter()
        .take(1000)
        .filter(|it| is_in_layer(it) && !is_told(it));
    faults.map(|fault| fault.with_severity(isogloss_core::Severity::Warning)).collect()
}

/// Tells whether parts of a sheet of version 1 mean the same in both modes.
pub(super) struct Modes<'s>(SheetReader<'s>);

impl<'s> Modes<'s> {
    pub(super) fn new(options: &'s ReadOptions, statements: &'s [Statement]) -> Self {
        let mut reader = SheetReader::new(options);
        reader.declare(statements);
        Modes(reader)
    }

    /// Whether `node` has two meanings. Its `variables` are taken for values that are not known.
    pub(super) fn differ(&mut self, node: &syntax::Expr, variables: &[String]) -> bool {
        let unknown = |name: &String| syntax::Binding {
            name: name.into(),
            value: syntax::ExprKind::Property(name.clone()).into(),
        };
        let node = syntax::ExprKind::Let(variables.iter().map(unknown).collect(), node.clone().into()).into();
        let [lenient, strict] = [Mode::Lenient, Mode::Strict]
            .map(|mode| self.0.expressions.in_mode(mode, |reader| reader.whole(&node, None)).fold());
        lenient != strict
    }
}

fn finished(
    reader: SheetReader<'_>,
    (style, unused): (StyleModel, Vec<Diagnostic>),
    diagnostics: &mut Vec<Diagnostic>,
) -> ReadSheet {
    let is_sound = finish(reader.expressions.diagnostics, diagnostics);
    ReadSheet {
        style,
        extensions: reader.expressions.extensions,
        unused: if is_sound { unused } else { Vec::new() },
    }
}

/// `second` has the definitions if they are of version 2, and the text then has that version's meaning.
fn read_lone<'s>(
    reader: &mut SheetReader<'s>,
    source: &Source,
    options: &'s ReadOptions,
    second: Option<&[Statement]>,
) -> Expr {
    let expanded = |reader: &mut SheetReader<'s>, node| match second {
        Some(statements) => Expander::new(reader, &options.config, statements).lone(node),
        None => node,
    };
    let (text, offset) = (source.text(), source.span().start());
    let is_line =
        options.role == Role::Utilities || (options.role == Role::Unstated && looks_like_utilities(text));
    let node = match lone_filter(text, offset) {
        Some(filter) => expanded(reader, filter),
        None if is_line => {
            let mut items = reader.expressions.accept(syntax::parse_utilities(text, offset));
            if let Some(statements) = second {
                items = Expander::new(reader, &options.config, statements).lone_line(&items);
            }
            return reader.utilities(&items, source.span());
        }
        None => {
            let node = reader.expressions.accept(syntax::parse_expression(text, offset));
            let node = expanded(reader, node);
            if options.role != Role::Filter {
                return reader.expressions.converted(&node, &options.spec.ty);
            }
            node
        }
    };
    let filter = match second {
        Some(_) => truthy(reader.expressions.whole(&node, None)),
        None => reader.expressions.converted(&node, &Type::Boolean),
    };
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
