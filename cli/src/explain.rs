//! `isogloss explain`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use isogloss::explain::{Explanation, Pick, Picked};
use isogloss::{OwnedFeature, Style, TileId};

use crate::apply::require_source;
use crate::arguments::{
    DialectFlag, FeatureFlags, IncludeFlag, MapFlags, RoleFlags, expression_source, parse_zoom,
};
use crate::outcome::{Failure, Outcome};
use crate::subject::{Subject, explain_layers};
use crate::{files, terminal};

/// Shows why an expression has its value, or why a style draws a feature as it does, or not at all
#[derive(Args)]
#[command(after_help = r#"Examples:
  isogloss explain '["case", ["has", "ref"], ["get", "ref"], "none"]' -p ref=A1
  isogloss explain 'interpolate(zoom, 10, 1, 16, 8)' --zoom 12 --svg width.svg
  isogloss explain style.json --layer road-major -p class=primary --zoom 12
  isogloss explain style.json paris-14-8299-5635.mvt --source-layer transportation --index 17
  isogloss explain style.json city.pmtiles --tile 14/8299/5635 --source-layer poi --index 3 --layer shops"#)]
pub(crate) struct Explain {
    /// An expression or a layer, or the file of a style, theme or sheet; `-` is standard input
    #[arg(value_name = "EXPR_OR_STYLE", allow_hyphen_values = true)]
    subject: String,
    /// A tile, an archive, GeoJSON or a GeoPackage to take the feature from
    #[arg(value_name = "INPUT", requires = "index", conflicts_with = "feature")]
    file: Option<PathBuf>,
    /// The layer to explain in full [default: one line for each that could draw the feature]
    #[arg(long, value_name = "ID", conflicts_with_all = ["ty", "role"])]
    layer: Option<String>,
    /// The feature's position in its source layer or GeoJSON file, as `apply` prints it; without an input, in the
    /// style's own GeoJSON
    #[arg(long, value_name = "N", conflicts_with = "feature")]
    index: Option<usize>,
    /// The source that the feature is from [default: those that name the input, or else all]
    #[arg(long, value_name = "NAME", requires = "index")]
    source: Option<String>,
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
        let style = self
            .is_of_style()
            .then(|| self.dialect.open_style(Path::new(&self.subject), &self.includes, &self.map))
            .transpose()?;
        let mut given = self.feature.feature()?;
        given.source_layer = self.source_layer.clone().or(given.source_layer);
        let picked = self.index.map(|index| self.pick(style.as_ref(), index, &given)).transpose()?;
        let own_zoom = picked.as_ref().and_then(|picked| picked.tile).map(|tile| tile.z.into());
        let context = self.map.context(self.zoom.or(own_zoom).unwrap_or_default());
        let Some(style) = style else {
            let (source, options) =
                (expression_source(&self.subject)?, self.role.apply(self.dialect.options()));
            let explain = |feature: &OwnedFeature| {
                Ok(Subject::read(&source, &options, &context, feature)?.explain(&context, feature))
            };
            return picked.map_or(vec![given], |picked| picked.members).iter().map(explain).collect();
        };
        let explanation = match (&picked, &self.layer) {
            (Some(picked), id) => Explanation::of_picked(&style, id.as_deref(), &context, picked),
            (None, Some(id)) => Explanation::of_layer(&style, id, &context, &given),
            (None, None) => Ok(explain_layers(&style, &context, &given)),
        };
        explanation.map_err(|unknown| {
            terminal::show(&[unknown]);
            Failure::Incomplete
        })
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

    /// The feature at `index`, with the properties of `given` in place of its own.
    fn pick(&self, style: Option<&Style>, index: usize, given: &OwnedFeature) -> Result<Picked, Failure> {
        let mut pick = Pick::default();
        (pick.index, pick.source_layer, pick.tile) = (index, self.source_layer.clone(), self.tile);
        pick.source.clone_from(&self.source);
        let picked = match (style, &self.file) {
            (Some(style), file) => {
                self.source.iter().try_for_each(|source| require_source(style, source))?;
                pick.read_for(style, file.as_deref())
            }
            (None, Some(file)) => pick.read(file),
            (None, None) => {
                return Err(Failure::Unusable("`--index` needs the file that has the feature".into()));
            }
        };
        let mut picked = picked.map_err(|error| Failure::Unusable(error.to_string()))?;
        picked.members.iter_mut().for_each(|member| member.properties.extend(given.properties.clone()));
        Ok(picked)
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
