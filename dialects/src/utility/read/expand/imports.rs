//! Putting the statements of imported files in the place of their imports.

use isogloss_core::{Diagnostic, Includes, Loader, Source};
use isogloss_grammar::utility::{self as syntax, Statement, StatementKind};

use crate::utility::read::expression::{ExpressionReader, span_of};

/// `statements` of `source`, with those of each file before the first `import` of it.
pub(in crate::utility::read) fn with_imports(
    statements: Vec<Statement>,
    source: &Source,
    loader: &Loader,
    reader: &mut ExpressionReader<'_>,
) -> Vec<Statement> {
    let (mut includes, mut all) = (Includes::new(loader, source), Vec::new());
    let mut pending = vec![statements.into_iter()];
    while let Some(file) = pending.last_mut() {
        let Some(statement) = file.next() else {
            pending.pop();
            continue;
        };
        let span = span_of(statement.span);
        match &statement.kind {
            StatementKind::Import(_, path) => match includes.document_once(path, span, is_sheet) {
                Ok(Some(file)) => {
                    let parsed = syntax::parse_sheet(file.text(), file.span().start());
                    pending.push(reader.accept(parsed).statements.into_iter());
                }
                Ok(None) => {}
                Err(error) => reader.report(error),
            },
            StatementKind::Version(format, version) if format == "sheet" && version != "2" => {
                let error = Diagnostic::error(
                    span,
                    format!("a sheet of version 2 cannot take in one of version {version}"),
                );
                reader.report(error.with_help("begin each of its files with `sheet 2`"));
            }
            _ => {}
        }
        all.push(statement);
    }
    all
}

fn is_sheet(file: &Source) -> Result<(), String> {
    let is_blank = || {
        let parsed = syntax::parse_sheet(file.text(), 0);
        parsed.errors.is_empty() && parsed.tree.statements.is_empty()
    };
    (syntax::opens_as_sheet(file.text()) || is_blank())
        .then_some(())
        .ok_or_else(|| "it is not a sheet".into())
}
