//! `isogloss explain`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use isogloss::explain::{Explanation, Pick};
use isogloss::{OwnedFeature, TileId};

use crate::arguments::{
    DialectFlag, FeatureFlags, IncludeFlag, MapFlags, RoleFlags, expression_source, parse_zoom,
};
use crate::outcome::{Failure, Outcome};
use crate::{eval, files, terminal};

/// Shows why an expression has its value, or why a style draws a feature as it does, or not at all
#[derive(Args)]
#[command(after_help = r#"Examples:
  isogloss explain '["case", ["has", "ref"], ["get", "ref"], "none"]' -p ref=A1
  isogloss explain 'interpolate(zoom, 10, 1, 16, 8)' --zoom 12 --svg width.svg
  isogloss explain style.json --layer road-major -p class=primary --zoom 12
  isogloss explain style.json paris-14-8299-5635.mvt --source-layer transportation --index 17
  isogloss explain style.json city.pmtiles --tile 14/8299/5635 --source-layer poi --index 3 --layer shops"#)]
pub(crate) struct Explain {
    /// An expression, or the file of a style, theme or sheet; `-` is standard input
    #[arg(value_name = "EXPR_OR_STYLE", allow_hyphen_values = true)]
    subject: String,
    /// A tile, an archive or GeoJSON to take the feature from
    #[arg(value_name = "INPUT", requires = "index", conflicts_with = "feature")]
    file: Option<PathBuf>,
    /// The layer to explain in full [default: one line for each that could draw the feature]
    #[arg(long, value_name = "ID", conflicts_with_all = ["ty", "role"])]
    layer: Option<String>,
    /// The feature's position in its source layer or GeoJSON file, as `apply` prints it
    #[arg(long, value_name = "N", requires = "file")]
    index: Option<usize>,
    /// The feature's source layer
    #[arg(long, value_name = "NAME")]
    source_layer: Option<String>,
    /// The feature's tile in an archive or folder
    #[arg(long, value_name = "Z/X/Y", value_parser = parse_tile, requires = "file")]
    tile: Option<TileId>,
    /// The camera's zoom [default: the tile's own; otherwise 0]
    #[arg(long, short, value_parser = parse_zoom, allow_negative_numbers = true)]
    zoom: Option<f64>,
    /// Also write the explanation as a picture; `-` prints that instead of the text
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    feature: FeatureFlags,
    #[command(flatten)]
    dialect: DialectFlag,
    #[command(flatten)]
    includes: IncludeFlag,
    #[command(flatten)]
    role: RoleFlags,
    #[command(flatten)]
    map: MapFlags,
}

impl Explain {
    pub(crate) fn run(self) -> Outcome {
        let explanation = self.explanation()?;
        match self.svg.as_deref() {
            Some(path) if path == "-" => return Ok(io::stdout().write_all(explanation.to_svg().as_bytes())?),
            Some(path) => files::replace(path, &explanation.to_svg())?,
            None => {}
        }
        print(&explanation)
    }

    fn explanation(&self) -> Result<Explanation, Failure> {
        let (features, tile) = self.features()?;
        let context = self.map.context(self.zoom.or(tile.map(|tile| tile.z.into())).unwrap_or_default());
        if !self.is_of_style() {
            let (source, options) =
                (expression_source(&self.subject)?, self.role.apply(self.dialect.options()));
            let explain = |feature: &OwnedFeature| {
                let expression = eval::read(&source, &options, &context, feature)?;
                Ok(Explanation::of_expression(&expression, &context, feature))
            };
            return features.iter().map(explain).collect();
        }
        let style = self.dialect.open_style(Path::new(&self.subject), &self.includes)?;
        let explain = |feature| match &self.layer {
            Some(id) => Explanation::of_layer(&style, id, &context, feature).map_err(|unknown| {
                terminal::show(&[unknown]);
                Failure::Incomplete
            }),
            None => Ok(Explanation::of_style(&style, &context, feature)),
        };
        features.iter().map(explain).collect()
    }

    /// A misspelt `style.json` would be a valid infix expression, so its extension counts too.
    fn is_of_style(&self) -> bool {
        let path = Path::new(&self.subject);
        let has_extension = |known: &str| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(known));
        self.layer.is_some()
            || path.is_file()
            || ["json", "xgis"].into_iter().any(has_extension)
            || (path == "-" && self.file.is_some())
    }

    /// The feature, or the members of a geometry collection, and the tile that it is from.
    fn features(&self) -> Result<(Vec<OwnedFeature>, Option<TileId>), Failure> {
        let mut given = self.feature.feature()?;
        let (Some(path), Some(index)) = (&self.file, self.index) else {
            given.source_layer = self.source_layer.clone().or(given.source_layer);
            return Ok((vec![given], None));
        };
        let mut pick = Pick::default();
        (pick.index, pick.source_layer, pick.tile) = (index, self.source_layer.clone(), self.tile);
        let mut picked = pick.read(path).map_err(|error| Failure::Unusable(error.to_string()))?;
        picked.members.iter_mut().for_each(|member| member.properties.extend(given.properties.clone()));
        Ok((picked.members, picked.tile))
    }
}

pub(crate) fn print(explanation: &Explanation) -> Outcome {
    Ok(writeln!(io::stdout(), "{}", explanation.to_text(terminal::wants_color(&io::stdout())))?)
}

fn parse_tile(text: &str) -> Result<TileId, String> {
    let tile = || {
        let mut parts = text.splitn(3, '/');
        let z = parts.next()?.parse().ok()?;
        Some(TileId { z, x: parts.next()?.parse().ok()?, y: parts.next()?.parse().ok()? })
    };
    tile().ok_or_else(|| "write a tile's address, such as 14/8299/5635".into())
}
