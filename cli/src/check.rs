//! `isogloss check`

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use isogloss::apply::Notice;
use isogloss::check::{CheckOptions, Oldest, Survey, Target, oldest_versions};
use isogloss::input::{BoundingBox, Options};
use isogloss::{Diagnostic, Registry, Source, Style, Value, printable};
use serde_json::json;

use crate::arguments::{DialectFlag, Format, IncludeFlag, parse_zoom, style_source};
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
  isogloss check style.json --data city.pmtiles --zoom 14
  isogloss check style.json --sprite sprite.json --glyphs fonts")]
pub(crate) struct Check {
    /// The files, the text of a layer, or `-` for standard input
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
    /// The index of a sprite, whose images the files have to keep to; with several sprites, give each its id
    #[arg(long = "sprite", value_name = "[ID=]FILE")]
    sprites: Vec<String>,
    /// A folder of glyphs, whose fonts the files have to keep to
    #[arg(long, value_name = "FOLDER")]
    glyphs: Option<PathBuf>,
    /// A value for a sheet's `param`
    #[arg(long, value_name = "KEY=VALUE", value_parser = crate::arguments::parse_pair)]
    config: Vec<(String, isogloss::Value<'static>)>,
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
    /// Tiles, folders or archives of them, GeoJSON or GeoPackages, whose source layers, properties and types the files have to fit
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

/// What has been said of the data, which is read for each file.
#[derive(Default)]
struct Told {
    texts: HashSet<String>,
    notes: usize,
    is_damaged: bool,
}

impl Told {
    fn tell(&mut self, notice: Notice) {
        let (text, is_error) = match notice {
            Notice::Unreadable(error) => (error.to_string(), true),
            Notice::Warning(text) => (text, false),
            _ => return,
        };
        self.is_damaged |= is_error;
        if self.texts.contains(&text) {
            return;
        }
        self.notes += usize::from(!is_error);
        match is_error {
            true => terminal::error(&text),
            false if self.notes <= MAX_NOTES => terminal::note(&text),
            false => {}
        }
        self.texts.extend((self.texts.len() < 100 * MAX_NOTES).then_some(text));
    }
}

impl DataFlags {
    /// The survey, if there is data. Without a style it is one that any can be held to.
    fn survey(&self, style: Option<&Style>, told: &mut Told) -> Option<Survey> {
        let (mut survey, mut options, source_layer) =
            (Survey::new(), Options::default(), self.source_layer.as_deref());
        (options.zoom, options.bbox) = (self.zoom, self.bbox);
        match style {
            Some(style) => survey.read_for(style, &self.data, &options, source_layer, |it| told.tell(it)),
            None => self
                .data
                .iter()
                .for_each(|path| survey.read(path, &options, source_layer, |it| told.tell(it))),
        }
        // That unreadable data fits no layer is not worth saying.
        (!survey.is_empty() || !told.is_damaged).then_some(survey)
    }
}

impl Check {
    fn options(&self) -> Result<CheckOptions, Failure> {
        let mut reading = self.includes.apply(self.dialect.options())?;
        reading.config.extend(self.config.iter().cloned());
        let mut options = CheckOptions::new().reading(reading);
        (options.targets, options.lints, options.glyphs) =
            (self.targets.clone(), !self.no_lints, self.glyphs.clone());
        if let Some(folder) = self.glyphs.as_ref().filter(|folder| !folder.is_dir()) {
            return Err(Failure::Unusable(format!("{}: this is not a folder", folder.display())));
        }
        for sprite in &self.sprites {
            let (id, file) =
                sprite.split_once('=').filter(|_| !Path::new(sprite).exists()).unwrap_or(("", sprite));
            // A style names its sprite without the ending.
            let file = if Path::new(file).is_file() {
                file.into()
            } else {
                format!("{}.json", file.trim_end_matches(".json"))
            };
            options.sprites.push((id.into(), Source::read(file)?));
        }
        Ok(options)
    }

    pub(crate) fn run(self) -> Outcome {
        let (registry, mut options, mut told) = (Registry::default(), self.options()?, Told::default());
        // A pipe can be read only once.
        let is_shared =
            self.files.len() > 1 && self.data.data.iter().any(|path| !path.is_file() && !path.is_dir());
        options.data = is_shared.then(|| self.data.survey(None, &mut told)).flatten();
        let (mut diagnostics, mut oldest, mut checked) = (Vec::new(), Vec::new(), 0);
        for path in &self.files {
            match style_source(path) {
                Ok(source) => {
                    if !is_shared && !self.data.data.is_empty() {
                        let style = Style::read(&source, &registry, &options.read).ok();
                        options.data = self.data.survey(style.as_ref(), &mut told);
                    }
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
        if told.notes > MAX_NOTES {
            terminal::note(&format!(
                "further warnings about the data, not shown: {}",
                told.notes - MAX_NOTES
            ));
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
        match (checked == self.files.len() && !told.is_damaged, errors) {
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
