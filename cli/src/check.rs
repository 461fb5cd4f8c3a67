//! `isogloss check`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use isogloss::{Diagnostic, Registry, Source, Value};
use serde_json::json;

use crate::arguments::{DialectFlag, Format};
use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, counted};

/// Reports every problem in styles, themes and sheets
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss check style.json
  isogloss check styles/*.json --format json")]
pub(crate) struct Check {
    /// The files, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    dialect: DialectFlag,
    /// How to print the problems
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Check {
    pub(crate) fn run(self) -> Outcome {
        let (registry, options) = (Registry::default(), self.dialect.options());
        let (mut diagnostics, mut checked) = (Vec::new(), 0);
        for path in &self.files {
            match Source::read(path) {
                Ok(source) => {
                    diagnostics.extend(isogloss::check(&source, &registry, &options));
                    checked += 1;
                }
                Err(error) => terminal::error(&error.to_string()),
            }
        }
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        if self.format == Format::Json {
            let report = json!({"diagnostics": diagnostics.iter().map(to_json).collect::<Vec<_>>()});
            writeln!(io::stdout(), "{}", Value::from(&report))?;
        } else if checked > 0 {
            terminal::show(&diagnostics);
            let (errors, warnings) =
                (counted(errors, "error"), counted(diagnostics.len() - errors, "warning"));
            terminal::say(&format!("{} checked: {errors}, {warnings}", counted(checked, "file")));
        }
        match (checked == self.files.len(), errors) {
            (false, _) => Err(Failure::Incomplete),
            (true, 0) => Ok(()),
            (true, _) => Err(Failure::Finding),
        }
    }
}

/// The message holds the advice too, for readers that show nothing else.
fn to_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let place = diagnostic.location();
    let advice = diagnostic.help().map(|help| format!("; {help}")).unwrap_or_default();
    json!({
        "severity": diagnostic.severity().to_string(),
        "file": place.file,
        "path": place.path,
        "line": place.line,
        "column": place.column,
        "message": format!("{}{advice}", diagnostic.message()),
        "subject": diagnostic.subject(),
    })
}
