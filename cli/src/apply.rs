//! `isogloss apply`

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use isogloss::apply::Notice;
use isogloss::input::BoundingBox;
use isogloss::ir::Op;
use isogloss::{Context, Diagnostic, Span, Style, Value};

use crate::arguments::{DialectFlag, Format, IncludeFlag, MapFlags, parse_zoom};
use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, counted};

/// Prints each feature that a style's layers draw, with its values, as a line of JSON
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss apply style.json paris-14-8299-5635.mvt --summary
  isogloss apply style.json tiles/*.mvt --zoom 14.5 > rows.jsonl
  isogloss apply style.json city.pmtiles --bbox 2.25,48.81,2.42,48.90 --summary --format json
  isogloss apply style.json roads.geojson --source-layer transportation --zoom 12")]
pub(crate) struct Apply {
    /// A style, theme or sheet
    style: PathBuf,
    /// Vector tiles, folders or archives of them, GeoJSON, GeoPackages, or `-` for standard input [default: the
    /// style's own GeoJSON]
    #[arg(value_name = "INPUT")]
    features: Vec<PathBuf>,
    /// The zoom, which also picks the level of an archive [default: a tile's own; otherwise 0]
    #[arg(short, long, value_name = "Z", value_parser = parse_zoom)]
    zoom: Option<f64>,
    /// Evaluate the same values, but print only each layer's number of matches and errors
    #[arg(long)]
    summary: bool,
    /// How to print the summary; rows are always JSON
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Give the inputs to this source alone [default: to those that name them, or else to all]
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Read only this layer of each tile, and take GeoJSON features to belong to it
    #[arg(long, value_name = "NAME")]
    source_layer: Option<String>,
    /// Read only the tiles and GeoJSON features that meet this box, in degrees
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", allow_hyphen_values = true)]
    bbox: Option<BoundingBox>,
    /// How many threads evaluate; the output is the same [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    dialect: DialectFlag,
    #[command(flatten)]
    includes: IncludeFlag,
    #[command(flatten)]
    map: MapFlags,
}

impl Apply {
    pub(crate) fn run(self) -> Outcome {
        let style = self.dialect.open_style(&self.style, &self.includes, &self.map)?;
        self.source.iter().try_for_each(|source| require_source(&style, source))?;
        if self.features.is_empty() && !style.has_own_data() {
            return Err(no_own_data(&style));
        }
        let mut apply = isogloss::apply::Apply::default();
        apply.zoom = self.zoom;
        apply.context = self.map.context(0.0);
        warn_of_unused_options(&style, &apply.context);
        apply.threads = self.threads;
        apply.source = self.source;
        apply.source_layer = self.source_layer;
        apply.bbox = self.bbox;
        apply.reports_progress = io::stderr().is_terminal() && (self.summary || !io::stdout().is_terminal());

        let mut out = io::stdout().lock();
        let rows = (!self.summary).then_some(&mut out as &mut dyn Write);
        let mut reporter = Reporter::new();
        let summary = apply.run(&style, &self.features, rows, |notice| reporter.show(notice));
        drop(reporter);
        let summary = summary?;
        match (self.summary, self.format, summary.errors()) {
            (true, Format::Json, _) => writeln!(out, "{}", Value::from(&summary.to_json()))?,
            (true, Format::Text, _) => writeln!(out, "{summary}")?,
            (false, _, 0) => {}
            (false, _, errors) => {
                let errors = counted(errors as usize, "evaluation");
                terminal::note(&format!("{errors} failed and fell back; `--summary` shows where and why"));
            }
        }
        if summary.unreadable == 0 { Ok(()) } else { Err(Failure::Incomplete) }
    }
}

/// Shows notices, and a progress bar once the run has proved to be a long one.
pub(crate) struct Reporter {
    start: Instant,
    bar: Option<ProgressBar>,
}

impl Reporter {
    const STEPS: u64 = 10_000;

    pub(crate) fn new() -> Reporter {
        Reporter { start: Instant::now(), bar: None }
    }

    pub(crate) fn show(&mut self, notice: Notice) {
        let print = || match &notice {
            Notice::Unreadable(error) => terminal::error(&error.to_string()),
            Notice::Warning(text) => terminal::note(text),
            _ => {}
        };
        match (&notice, &self.bar) {
            (Notice::Progress(done), Some(bar)) => bar.set_position((done * Self::STEPS as f64) as u64),
            (Notice::Progress(_), None) if self.start.elapsed() > Duration::from_millis(500) => {
                let look = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
                self.bar = look.ok().map(|look| ProgressBar::new(Self::STEPS).with_style(look));
            }
            (_, Some(bar)) => bar.suspend(print),
            (_, None) => print(),
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A misspelt `--config` would otherwise change nothing, and say nothing.
fn warn_of_unused_options(style: &Style, context: &Context) {
    if context.config.is_empty() {
        return;
    }
    let mut used = BTreeSet::new();
    for layer in &style.model().layers {
        let values = layer.properties.iter().map(|property| &property.expr);
        for expr in values.chain(&layer.filter).chain(&layer.visibility) {
            expr.walk(&mut |node| {
                if let Op::Config(name) = node.op() {
                    used.insert(name.clone());
                }
            });
        }
    }
    for name in context
        .config
        .keys()
        .filter(|name| !used.contains(name.as_str()) && !style.model().fixed_options.contains_key(*name))
    {
        let warning = Diagnostic::warning(Span::default(), format!("no layer uses the option `{name}`"));
        terminal::show(&[warning.suggesting(name, used.iter().map(|name| &**name))]);
    }
}

fn no_own_data(style: &Style) -> Failure {
    let name = isogloss::printable(style.source().name());
    Failure::Unusable(format!(
        "{name} has no GeoJSON of its own, inline or in a local file; give tiles or GeoJSON as an input"
    ))
}

pub(crate) fn require_source(style: &Style, name: &str) -> Outcome {
    let sources = || style.model().layers.iter().filter_map(|layer| layer.source.as_deref());
    if !sources().any(|source| source == name) {
        let message = format!("no layer of {} draws from the source `{name}`", style.source().name());
        terminal::show(&[Diagnostic::error(Span::default(), message).suggesting(name, sources())]);
        return Err(Failure::Incomplete);
    }
    Ok(())
}
