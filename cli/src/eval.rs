//! `isogloss eval`

use std::io::{self, Write};

use clap::Args;

use crate::arguments::{DialectFlag, FeatureFlags, MapFlags, RoleFlags, expression_source, parse_zoom};
use crate::outcome::Outcome;
use crate::subject::Subject;

/// Evaluates an expression and prints its value as JSON
#[derive(Args)]
#[command(after_help = r#"Examples:
  isogloss eval '["upcase", ["get", "name"]]' -p name=Oslo
  isogloss eval '["interpolate", ["linear"], ["zoom"], 10, "red", 14, "blue"]' --zoom 12 --type color
  isogloss eval '["geometry-type"]' --feature park.geojson"#)]
pub(crate) struct Eval {
    /// An expression, a line of utilities or a layer, or `-` for standard input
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
        let (options, context) =
            (self.map.apply(self.role.apply(self.dialect.options())), self.map.context(self.zoom));
        let value = Subject::read(&source, &options, &context, &feature)?.value(&context, &feature)?;
        Ok(writeln!(io::stdout(), "{value}")?)
    }
}
