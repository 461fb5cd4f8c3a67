//! `isogloss convert`

mod again;
mod notes;
mod watch;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use isogloss::convert::{Conversion, ConvertOptions, Fidelity, NoteKind, Strictness};
use isogloss::input::BoundingBox;
use isogloss::verify::{LayerCheck, Sample, Verification, Verifier, is_told_apart};
use isogloss::{Diagnostics, Expression, Input, ReadOptions, Registry, Source, Value};
use serde_json::json;

use self::notes::{print_json, show_notes, to_json};
use crate::apply::Reporter;
use crate::arguments::{
    Format, IncludeFlag, RoleFlags, dialect_names, expression_source, parse_input, parse_pair, parse_zoom,
    style_source,
};
use crate::outcome::{Failure, Outcome};
use crate::{files, terminal};

/// Converts a style or an expression to another dialect, and says what changed
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss convert mapbox-style.json --to maplibre -o style.json
  isogloss convert mapbox-style.json --to maplibre --lossy --verify --source-url composite=https://example.org/tiles.json
  isogloss convert style.json --to utility -o style.xgis
  isogloss convert basemap.xgis --to maplibre --config theme=dark -o dark.json --watch
  isogloss convert berlin.json --from harp --to maplibre --lossy
  isogloss convert --expr '.speed / 50' --to maplibre --format json
  isogloss convert mapbox-style.json --to maplibre -o style.json --verify city.pmtiles

A result is exact, conditional (the same wherever the notes' conditions hold), approximate or unsupported.
The first two succeed, and --allow or --lossy accepts more. A conversion that is refused writes no file, and
exits with 1. With --verify, so is one that gives another result for a feature, unless that was accepted.")]
pub(crate) struct Convert {
    /// A style, theme or sheet, some of its layers, or `-` for standard input
    #[arg(value_name = "FILE", required_unless_present = "expr", conflicts_with_all = ["expr", "role", "ty"])]
    file: Option<PathBuf>,
    /// An expression, a line of utilities or layers to convert instead
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    expr: Option<String>,
    /// The dialect to read [default: detected]
    #[arg(long, value_name = "DIALECT", value_parser = dialect_names())]
    from: Option<String>,
    /// The dialect to write
    #[arg(long, value_name = "DIALECT", value_parser = dialect_names())]
    to: String,
    #[command(flatten)]
    role: RoleFlags,
    #[command(flatten)]
    includes: IncludeFlag,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Convert again whenever the file, or one that it imports, changes; after a mistake the last output stays
    #[arg(long, requires_all = ["file", "output"], conflicts_with = "expr")]
    watch: bool,
    /// The version of a sheet to write [default: 2, and 1 for a style that MapLibre's validator rejects]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=2))]
    sheet_version: Option<u32>,
    /// Prefer a longer exact form, and refuse conditions
    #[arg(long, conflicts_with = "lossy")]
    exact: bool,
    /// Also accept what is approximate or left out
    #[arg(long)]
    lossy: bool,
    /// Also accept the notes of these kinds; `--help` lists them
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_parser = kinds())]
    allow: Vec<NoteKind>,
    /// Show every note at its place, instead of the report
    #[arg(long)]
    notes: bool,
    /// A value at which to fix one of the style's configuration options, or a sheet's `param`
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    config: Vec<(String, Value<'static>)>,
    /// A value at which to fix an input of the renderer, such as `pitch=45`, `brightness=0.1` or `worldview=IN`
    #[arg(long = "input", value_name = "NAME=VALUE", value_parser = parse_input)]
    inputs: Vec<(Input, Value<'static>)>,
    #[command(flatten)]
    assets: AssetFlags,
    /// Run source and result on these tiles, folders, archives or GeoJSON files, and report where they differ; with
    /// none, on features that are made up from the style's own constants
    #[arg(long, value_name = "INPUT", num_args = 0..)]
    verify: Option<Vec<PathBuf>>,
    /// The zooms to verify at; the first also picks the level of an archive [default: every half zoom, for a tile
    /// from its own to four above, and otherwise from 0 to 22]
    #[arg(short, long, value_name = "Z,...", value_parser = parse_zoom, value_delimiter = ',', requires = "verify")]
    zoom: Vec<f64>,
    /// Verify only the layers that draw from this source
    #[arg(long, value_name = "NAME", requires = "verify")]
    source: Option<String>,
    /// Verify only on this layer of each tile, and take GeoJSON features to belong to it
    #[arg(long, value_name = "NAME", requires = "verify")]
    source_layer: Option<String>,
    /// Verify only on the tiles and GeoJSON features that meet this box, in degrees
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true, requires = "verify")]
    bbox: Option<BoundingBox>,
    /// How to print the result and its notes
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// Where the converted style finds its data, images and fonts.
#[derive(Args)]
struct AssetFlags {
    /// A new address for a source: of a TileJSON, of tiles (with {z}/{x}/{y}), of a PMTiles archive or of GeoJSON
    #[arg(long, value_name = "SOURCE=URL", value_parser = parse_texts, conflicts_with = "expr")]
    source_url: Vec<(String, String)>,
    /// A new address for the sprite
    #[arg(long, value_name = "URL", conflicts_with = "expr")]
    sprite: Option<String>,
    /// A new address for the glyphs, with {fontstack} and {range}
    #[arg(long, value_name = "URL", value_parser = parse_glyphs, conflicts_with = "expr")]
    glyphs: Option<String>,
    /// A font to replace: a face, a family such as 'DIN Pro=Noto Sans', or '*' for all others; with no NEW, one to
    /// take out of the stacks
    #[arg(long, value_name = "OLD=NEW", value_parser = parse_texts, conflicts_with = "expr")]
    font: Vec<(String, String)>,
}

fn parse_texts(text: &str) -> Result<(String, String), String> {
    // The first `=` of a URL on its own would be in its query.
    let pair = text.split_once('=').filter(|(name, _)| !name.contains("://"));
    pair.map(|(name, value)| (name.into(), value.into()))
        .ok_or_else(|| "write a name, `=`, and what it becomes".into())
}

fn parse_glyphs(url: &str) -> Result<String, String> {
    let is_whole = url.contains("{fontstack}") && url.contains("{range}");
    is_whole
        .then(|| url.into())
        .ok_or_else(|| "it needs both tokens, as in `…/{fontstack}/{range}.pbf`".into())
}

fn kinds() -> impl TypedValueParser<Value = NoteKind> {
    let described = NoteKind::ALL.iter().map(|kind| PossibleValue::new(kind.name()).help(kind.meaning()));
    PossibleValuesParser::new(described).try_map(|name| NoteKind::from_name(&name).ok_or("no such kind"))
}

impl Convert {
    pub(crate) fn run(self) -> Outcome {
        match (&self.file, self.watch) {
            (Some(path), true) => watch::run(path, self.output.as_deref(), |source| self.convert(source)),
            (Some(path), _) => self.convert(style_source(path)?),
            (None, _) => self.convert(expression_source(self.expr.as_deref().unwrap_or_default())?),
        }
    }

    fn convert(&self, source: Source) -> Outcome {
        let (registry, options) = (Registry::default(), self.options()?);
        let conversion = match self.file {
            Some(_) if !registry.is_lone_expression(&source) => registry.convert_style(&source, &options),
            _ => registry.convert_expression(&source, &options),
        };
        let conversion = match conversion {
            Ok(conversion) => conversion,
            Err(diagnostics) => return self.refuse_source(diagnostics),
        };
        self.tell(&conversion);
        if conversion.common_style().is_none() {
            warn_of_other_readings(&source, &registry, &options.read);
        }
        let verification = match (&conversion.output, &self.verify) {
            (Some(_), Some(inputs)) => {
                Some(self.verified(&Verifier::new(&registry, &source, &options, &conversion)?, inputs)?)
            }
            _ => None,
        };
        let verdict = verification.as_ref().map_or(Ok(()), |verification| self.judge(verification));
        let output = conversion.accepted().filter(|_| verdict.is_ok());
        let file = self.output.as_deref().filter(|path| *path != "-");
        match (file, output) {
            (Some(path), Some(output)) => files::replace(path, &format!("{output}\n"))?,
            (None, Some(output)) if self.format == Format::Text => writeln!(io::stdout(), "{output}")?,
            _ => {}
        }
        if self.format == Format::Json {
            let mut json = to_json(&conversion);
            if self.verify.is_some() {
                json["verify"] = verification.as_ref().map(Verification::to_json).into();
            }
            print_json(&json)?;
        }
        match (&verdict, output) {
            (Err(Failure::Finding), _) => self.refuse(&conversion, true),
            (Ok(()), None) if self.format == Format::Text => self.refuse(&conversion, false),
            _ => {}
        }
        verdict.and(output.map(drop).ok_or(Failure::Finding))
    }

    fn refuse_source(&self, diagnostics: Diagnostics) -> Outcome {
        if self.format == Format::Json {
            let notes = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| {
                let (path, kind) = (error.location().path, NoteKind::Omission.name());
                json!({"level": "unsupported", "path": path, "message": error.message(), "kind": kind})
            });
            print_json(
                &json!({"output": null, "fidelity": "unsupported", "notes": notes.collect::<Vec<_>>()}),
            )?;
        }
        Err(Failure::Invalid(diagnostics))
    }

    /// Shows a document's report, or each note of a lone expression.
    fn tell(&self, conversion: &Conversion) {
        let is_in_full = self.notes || self.expr.is_some();
        if is_in_full || self.format == Format::Json {
            terminal::show(&conversion.warnings);
        }
        if self.format == Format::Json {
            return;
        }
        if is_in_full {
            show_notes(&conversion.notes);
        }
        let text = if is_in_full { conversion.summary() } else { conversion.report() };
        let is_uneventful = conversion.notes.is_empty() && text.lines().count() == 1;
        if !(is_uneventful && (self.from.is_some() || self.expr.is_some())) {
            terminal::say(&text);
        }
        if !is_in_full && !conversion.notes.is_empty() {
            terminal::say("With --notes, each note is shown at its place.");
        }
    }

    /// Says why nothing is written, and ends with the command that would write it.
    fn refuse(&self, conversion: &Conversion, differs: bool) {
        let kinds = Vec::from_iter(conversion.refused_kinds().into_iter().map(NoteKind::name)).join(",");
        let is_conditional = self.exact && conversion.fidelity() == Fidelity::Conditional;
        let (reason, command) = match conversion.output {
            None if self.notes || self.expr.is_some() => return terminal::error("there is no output"),
            None => ("there is no output; to see why, run", again::command(None, &["--notes"])),
            _ if differs => (
                "the result differs on this data, so it is refused; to accept it, run",
                again::command(Some("--exact"), &["--lossy"]),
            ),
            _ if is_conditional => (
                "this is not exact, so nothing is written; to accept the conditions, run",
                again::command(Some("--exact"), &[]),
            ),
            _ => (
                "nothing is written until the losses are accepted; --lossy accepts any, and this accepts these",
                again::command(None, &["--allow", &kinds]),
            ),
        };
        terminal::error(&format!("{reason}:"));
        terminal::say(&format!("  {}", isogloss::printable(&command)));
    }

    fn verified(&self, verifier: &Verifier, inputs: &[PathBuf]) -> io::Result<Verification> {
        let mut sample = Sample::default();
        sample.zooms.clone_from(&self.zoom);
        sample.source_layer.clone_from(&self.source_layer);
        sample.source.clone_from(&self.source);
        sample.bbox = self.bbox;
        if inputs.is_empty() {
            return Ok(verifier.run_without_data(&sample));
        }
        sample.reports_progress = io::stderr().is_terminal();
        let mut reporter = Reporter::new();
        verifier.run(inputs, &sample, |notice| reporter.show(notice))
    }

    fn judge(&self, verification: &Verification) -> Outcome {
        if self.format == Format::Text {
            terminal::say(&if self.notes {
                format!("{verification:#}")
            } else {
                format!("\n{verification}")
            });
        }
        if verification.unreadable > 0 {
            return Err(Failure::Incomplete);
        }
        if verification.compared() == 0 && verification.branches.is_none() {
            terminal::note(
                "neither side draws any of these features, so nothing was compared; \
                GeoJSON needs --source-layer to reach the layers of a tiled source",
            );
        }
        // A loss that was allowed by its kind may well show in the results.
        let is_accepted = |layer: &LayerCheck| {
            layer.differing() == 0
                || (!self.allow.is_empty() && layer.unannounced() == 0 && layer.is_announced)
        };
        (self.lossy || verification.layers.iter().all(is_accepted)).then_some(()).ok_or(Failure::Finding)
    }

    fn options(&self) -> Result<ConvertOptions, Failure> {
        let mut read = self.role.apply(self.includes.apply(ReadOptions::new())?);
        read.dialect.clone_from(&self.from);
        let mut options =
            ConvertOptions::to(&self.to).reading(read).strictness(match (self.exact, self.lossy) {
                (true, _) => Strictness::Exact,
                (_, true) => Strictness::Lossy,
                _ => Strictness::Faithful,
            });
        options.config.extend(self.config.iter().cloned());
        options.inputs.extend(self.inputs.iter().cloned());
        options.allow.clone_from(&self.allow);
        options.format_version = self.sheet_version;
        let AssetFlags { source_url, sprite, glyphs, font } = &self.assets;
        (options.source_urls, options.fonts) = (source_url.clone(), font.clone());
        (options.sprite, options.glyphs) = (sprite.clone(), glyphs.clone());
        Ok(options)
    }
}

/// Says which dialect was taken, if another reads the same text with another meaning.
fn warn_of_other_readings(source: &Source, registry: &Registry, options: &ReadOptions) {
    let readings = Expression::readings(source, registry, options);
    let Some((taken, others)) = readings.split_first() else { return };
    let others: Vec<_> =
        others.iter().filter(|it| is_told_apart(taken, it)).map(Expression::dialect).collect();
    if !others.is_empty() {
        let (taken, others) = (taken.dialect(), others.join(" or "));
        terminal::note(&format!("read as {taken}; as {others} the result can differ, so choose with --from"));
    }
}
