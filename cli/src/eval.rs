//! `isogloss eval`

use std::io::{self, Write};

use clap::Args;
use isogloss::{Context, Expression, OwnedFeature, ReadOptions, Registry, Source};

use crate::arguments::{DialectFlag, FeatureFlags, MapFlags, RoleFlags, expression_source, parse_zoom};
use crate::outcome::{Failure, Outcome};
use crate::terminal;

/// Evaluates an expression and prints its value as JSON
#[derive(Args)]
#[command(after_help = r#"Examples:
  isogloss eval '["upcase", ["get", "name"]]' -p name=Oslo
  isogloss eval '["interpolate", ["linear"], ["zoom"], 10, "red", 14, "blue"]' --zoom 12 --type color
  isogloss eval '["geometry-type"]' --feature park.geojson"#)]
pub(crate) struct Eval {
    /// The expression, or `-` for standard input
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The camera's zoom
    #[arg(long, short, default_value = "0", value_parser = parse_zoom, allow_negative_numbers = true)]
    zoom: f64,
    #[command(flatten)]
    feature: FeatureFlags,
    #[command(flatten)]
    dialect: DialectFlag,
    #[command(flatten)]
    role: RoleFlags,
    #[command(flatten)]
    map: MapFlags,
}

impl Eval {
    pub(crate) fn run(self) -> Outcome {
        let (source, feature) = (expression_source(&self.expression)?, self.feature.feature()?);
        let (options, context) = (self.role.apply(self.dialect.options()), self.map.context(self.zoom));
        let expression = read(&source, &options, &context, &feature)?;
        let value = expression.evaluate(&context, &feature).map_err(|error| expression.diagnose(error))?;
        Ok(writeln!(io::stdout(), "{value}")?)
    }
}

/// Reads an expression and shows its warnings. If another dialect would give another result, it says so.
pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    context: &Context,
    feature: &OwnedFeature,
) -> Result<Expression, Failure> {
    let registry = Registry::default();
    let mut readings = Expression::readings(source, &registry, options).into_iter();
    let expression = readings.next().map_or_else(|| Expression::read(source, &registry, options), Ok)?;
    terminal::show(expression.warnings());

    let printed =
        |expression: &Expression| expression.evaluate(context, feature).ok().map(|it| it.to_string());
    let result = printed(&expression);
    let differing: Vec<_> = readings.filter(|other| printed(other) != result).collect();
    if !differing.is_empty() {
        let others = differing.iter().map(Expression::dialect).collect::<Vec<_>>().join(" or ");
        let taken = expression.dialect();
        terminal::note(&format!("read as {taken}; as {others} the result differs, so choose with --dialect"));
    }
    Ok(expression)
}
