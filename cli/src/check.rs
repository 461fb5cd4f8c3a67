//! `isogloss check`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use isogloss::apply::Notice;
use isogloss::check::{CheckOptions, Oldest, Survey, Target, oldest_versions};
use isogloss::input::{BoundingBox, Options};
use isogloss::{Diagnostic, Registry, Source, Value, printable};
use serde_json::json;

use crate::arguments::{DialectFlag, Format, IncludeFlag, parse_zoom};
use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, counted};

/// How many notes about the data are shown.
const MAX_NOTES: usize = 50;

/// Reports every problem in styles, themes and sheets
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss check style.json
  isogloss check styles/*.json --format json
  isogloss check style.json --target android@9.0.0 --target maplibre-js
  isogloss check style.json --oldest
  isogloss check style.json --data city.pmtiles --zoom 14")]
pub(crate) struct Check {
    /// The files, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// An SDK that has to run them: maplibre-js, android, ios, macos, mapbox, geotools, openlayers or x-gis
    #[arg(long = "target", value_name = "SDK[@VERSION]", value_delimiter = ',')]
    targets: Vec<Target>,
    /// Print the oldest version of each SDK that runs them
    #[arg(long)]
    oldest: bool,
    /// Do not warn of what is valid but hardly meant, or of legacy syntax
    #[arg(long)]
    no_lints: bool,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    dialect: DialectFlag,
    #[command(flatten)]
    includes: IncludeFlag,
    /// How to print the problems
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Args)]
struct DataFlags {
    /// Tiles, folders or archives of them, or GeoJSON, whose source layers, properties and types the files have to fit
    #[arg(long, value_name = "INPUT", num_args = 1..)]
    data: Vec<PathBuf>,
    /// Read only this level of an archive [default: all]
    #[arg(short, long, value_name = "Z", value_parser = parse_zoom, requires = "data")]
    zoom: Option<f64>,
    /// Read only the tiles and GeoJSON features that meet this box, in degrees
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true, requires = "data")]
    bbox: Option<BoundingBox>,
    /// Take GeoJSON features to belong to this source layer
    #[arg(long, value_name = "NAME", requires = "data")]
    source_layer: Option<String>,
}

impl DataFlags {
    /// The survey, if there is data, and whether all of it could be read.
    fn survey(&self) -> (Option<Survey>, bool) {
        let (mut survey, mut options, mut notes, mut is_whole) = (Survey::new(), Options::default(), 0, true);
        (options.zoom, options.bbox) = (self.zoom, self.bbox);
        for path in &self.data {
            survey.read(path, &options, self.source_layer.as_deref(), |notice| match notice {
                Notice::Unreadable(error) => {
                    terminal::error(&error.to_string());
                    is_whole = false;
                }
                Notice::Warning(text) => {
                    notes += 1;
                    if notes <= MAX_NOTES {
                        terminal::note(&text);
                    }
                }
                _ => {}
            });
        }
        if notes > MAX_NOTES {
            terminal::note(&format!("further warnings about the data, not shown: {}", notes - MAX_NOTES));
        }
        // That unreadable data fits no layer is not worth saying.
        let is_usable = !survey.is_empty() || (is_whole && !self.data.is_empty());
        (is_usable.then_some(survey), is_whole)
    }
}

impl Check {
    pub(crate) fn run(self) -> Outcome {
        let (registry, mut options) =
            (Registry::default(), CheckOptions::new().reading(self.includes.apply(self.dialect.options())?));
        let (survey, is_data_whole) = self.data.survey();
        (options.targets, options.lints, options.data) = (self.targets, !self.no_lints, survey);
        let (mut diagnostics, mut oldest, mut checked) = (Vec::new(), Vec::new(), 0);
        for path in &self.files {
            match Source::read(path) {
                Ok(source) => {
                    diagnostics.extend(isogloss::check(&source, &registry, &options));
                    if self.oldest {
                        oldest.push((
                            source.name().to_owned(),
                            oldest_versions(&source, &registry, &options.read),
                        ));
                    }
                    checked += 1;
                }
                Err(error) => terminal::error(&error.to_string()),
            }
        }
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        if self.format == Format::Json {
            let mut report = json!({"diagnostics": diagnostics.iter().map(to_json).collect::<Vec<_>>()});
            if self.oldest {
                let rows =
                    oldest.iter().flat_map(|(file, sdks)| sdks.iter().map(|sdk| oldest_to_json(file, sdk)));
                report["oldest"] = rows.collect();
            }
            writeln!(io::stdout(), "{}", Value::from(&report))?;
        } else if checked > 0 {
            terminal::show(&diagnostics);
            oldest.iter().try_for_each(|(file, sdks)| print_oldest(file, sdks))?;
            let (errors, warnings) =
                (counted(errors, "error"), counted(diagnostics.len() - errors, "warning"));
            terminal::say(&format!("{} checked: {errors}, {warnings}", counted(checked, "file")));
        }
        match (checked == self.files.len() && is_data_whole, errors) {
            (false, _) => Err(Failure::Incomplete),
            (true, 0) => Ok(()),
            (true, _) => Err(Failure::Finding),
        }
    }
}

fn print_oldest(file: &str, sdks: &[Oldest]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "{}", printable(file))?;
    for Oldest { sdk, version, needs, lacks, unknown, .. } in sdks {
        let version = match version {
            Some(version) => format!("{version}{}", if unknown.is_empty() { "" } else { "?" }),
            None if lacks.is_empty() => "?".into(),
            None => "none".into(),
        };
        let reason = |(label, items): (&str, &Vec<String>)| match &items[..] {
            [] => None,
            [only] => Some(format!("{label} {only}")),
            [first, rest @ ..] => Some(format!("{label} {first} and {} more", rest.len())),
        };
        let doubts = lacks.is_empty().then_some(("unknown:", unknown));
        let reasons: Vec<_> =
            [("for", needs), ("lacks", lacks)].into_iter().chain(doubts).filter_map(reason).collect();
        writeln!(out, "  {sdk:<12} {version:<8} {}", printable(&reasons.join("; ")))?;
    }
    Ok(())
}

fn oldest_to_json(file: &str, oldest: &Oldest) -> serde_json::Value {
    json!({
        "file": file,
        "sdk": oldest.sdk.name(),
        "version": oldest.version.map(|version| version.to_string()),
        "needs": oldest.needs,
        "lacks": oldest.lacks,
        "unknown": oldest.unknown,
    })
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
