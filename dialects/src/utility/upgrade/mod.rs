//! From version 1 of sheets to version 2, with the same rows.
//!
//! The tree is rewritten, so that names and comments stay. Then both versions are read, and a value that has still come
//! to mean something else is written anew from what it meant.

mod mending;
mod rewriting;

use isogloss_core::{Diagnostic, Source};
use isogloss_grammar::utility::{Sheet, Statement, StatementKind};
use isogloss_toolkit::ReadOptions;

use self::rewriting::Rewriter;
use super::read;

/// `sheet`, which is the tree of `source`, in version 2. It fails if it has a mistake, or what MapLibre would refuse.
pub fn upgrade(mut sheet: Sheet, source: &Source) -> Result<Sheet, Vec<Diagnostic>> {
    if sheet.version() == Some("2") {
        return Ok(sheet);
    }
    let options = ReadOptions::new();
    let read = |sheet: &Sheet| {
        let mut diagnostics = Vec::new();
        let style = read::tree(sheet.clone(), source, &options, &mut diagnostics).style;
        diagnostics.retain(Diagnostic::is_error);
        (style, diagnostics)
    };
    let (before, mut errors) = read(&sheet);
    let import =
        sheet.statements.iter().find(|statement| matches!(statement.kind, StatementKind::Import(..)));
    errors.extend(import.map(|import| {
        Diagnostic::error(
            read::expression::span_of(import.span),
            "version 1 does not load this file, and version 2 would",
        )
        .with_help("take the import out, upgrade both files, and put it back")
    }));
    if !errors.is_empty() {
        return Err(errors);
    }
    Rewriter::new(&options, &sheet.clone()).rewrite(&mut sheet);
    let is_version = |statement: &Statement| matches!(statement.kind, StatementKind::Version(..));
    let span = sheet
        .statements
        .first()
        .filter(|first| is_version(first))
        .map(|first| first.span)
        .unwrap_or_default();
    sheet.statements.retain(|statement| !is_version(statement));
    sheet.statements.insert(0, Statement { kind: StatementKind::Version("sheet".into(), "2".into()), span });
    let after = read(&sheet).0;
    mending::mend(&mut sheet, &before, &after)?;
    let errors = read(&sheet).1;
    if errors.is_empty() { Ok(sheet) } else { Err(errors) }
}

/// Warnings of what a sheet of version 1 hardly means as it is read.
pub(super) fn traps(sheet: &Sheet, options: &ReadOptions) -> Vec<Diagnostic> {
    Rewriter::new(options, sheet).rewrite(&mut sheet.clone())
}
