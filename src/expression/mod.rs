//! A lone expression.

mod stored;

use std::fmt;
use std::str::FromStr;

use isogloss_core::ir::Expr;
use isogloss_core::{Context, Diagnostic, Diagnostics, EvalError, Feature, Source, Type, Value};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ReadOptions, Reading, Report, Role};

/// An expression that has been read, checked and optimised.
#[derive(Clone, Debug)]
pub struct Expression {
    source: Source,
    dialect: &'static str,
    reading: Reading,
    folded: Expr,
    role: Role,
    /// The type that was asked for, which `reading` may narrow.
    expected: Type,
    warnings: Vec<Diagnostic>,
}

impl Expression {
    /// Reads an expression in any built-in dialect.
    pub fn parse(text: &str) -> Result<Expression, Diagnostics> {
        Expression::read(&Source::new("expression", text), &Registry::default(), &ReadOptions::new())
    }

    /// Reads an expression with a choice of dialect, role, type and functions.
    pub fn read(
        source: &Source,
        registry: &Registry,
        options: &ReadOptions,
    ) -> Result<Expression, Diagnostics> {
        Expression::from_report(registry.read_expression(source, options), source, options)
    }

    /// Every reading that the dialects give of a text, beginning with the one that [`Expression::read`] takes.
    pub fn readings(source: &Source, registry: &Registry, options: &ReadOptions) -> Vec<Expression> {
        let reports = registry.readings(source, options).into_iter();
        reports.filter_map(|report| Expression::from_report(report, source, options).ok()).collect()
    }

    fn from_report(
        report: Report<Reading>,
        source: &Source,
        options: &ReadOptions,
    ) -> Result<Expression, Diagnostics> {
        let dialect = report.dialect.unwrap_or_default();
        let (reading, warnings) = report.into_result()?;
        let (folded, role, expected) = (reading.expr.fold(), options.role, options.spec.ty.clone());
        Ok(Expression { source: source.clone(), dialect, reading, folded, role, expected, warnings })
    }

    /// The value for one feature. An expression that was read as a filter is false where it fails.
    #[inline]
    pub fn evaluate<'a>(
        &'a self,
        context: &'a Context,
        feature: &'a dyn Feature,
    ) -> Result<Value<'a>, EvalError> {
        if self.role == Role::Filter {
            Ok(self.matches(context, feature).into())
        } else {
            self.folded.evaluate(context, feature)
        }
    }

    /// Whether the value is `true`; a failure is not.
    #[inline]
    pub fn matches(&self, context: &Context, feature: &dyn Feature) -> bool {
        self.folded.test(context, feature).unwrap_or(false)
    }

    /// A failure of this expression, ready to be shown with the text that failed.
    pub fn diagnose(&self, error: EvalError) -> Diagnostic {
        Diagnostic::from(error).in_source(&self.source)
    }

    /// The name of the dialect that it was read in.
    pub fn dialect(&self) -> &'static str {
        self.dialect
    }

    /// The type that its dialect gives it.
    pub fn ty(&self) -> &Type {
        &self.reading.ty
    }

    /// What was doubtful in its text.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The text that it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its meaning, as read and before any folding.
    pub fn ir(&self) -> &Expr {
        &self.reading.expr
    }
}

/// Prints the text that it was read from.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.source.text())
    }
}

impl FromStr for Expression {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Expression, Diagnostics> {
        Expression::parse(text)
    }
}
