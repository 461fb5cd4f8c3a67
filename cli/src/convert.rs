//! `isogloss convert`

use std::collections::HashMap;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use isogloss::convert::{Conversion, ConvertOptions, Fidelity, Note, Output, Strictness};
use isogloss::input::BoundingBox;
use isogloss::verify::{Sample, Verification, Verifier, is_told_apart};
use isogloss::{Expression, ReadOptions, Registry, Source, Value};
use serde_json::json;

use crate::apply::Reporter;
use crate::arguments::{
    Format, IncludeFlag, RoleFlags, dialect_names, expression_source, parse_pair, parse_zoom,
};
use crate::files;
use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, counted};

/// Converts a style or an expression to another dialect, and says what changed
#[derive(Args)]
#[command(after_help = "\
Examples:
  isogloss convert mapbox-style.json --to maplibre -o style.json
  isogloss convert style.json --to utility -o style.xgis
  isogloss convert berlin.json --from harp --to maplibre --lossy
  isogloss convert --expr '.speed / 50' --to maplibre --format json
  isogloss convert mapbox-style.json --to maplibre -o style.json --verify city.pmtiles

A result is exact, conditional (the same wherever the notes' conditions hold), approximate or unsupported.
The first two succeed. A conversion that is refused writes no file, and exits with 1.
With --verify, so is one that gives another result for any feature, unless --lossy is given.")]
pub(crate) struct Convert {
    /// A style, theme or sheet, or `-` for standard input
    #[arg(value_name = "FILE", required_unless_present = "expr", conflicts_with_all = ["expr", "role", "ty"])]
    file: Option<PathBuf>,
    /// A lone expression to convert instead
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
    /// Prefer a longer exact form, and refuse conditions
    #[arg(long, conflicts_with = "lossy")]
    exact: bool,
    /// Also accept what is approximate or left out
    #[arg(long)]
    lossy: bool,
    /// A value at which to fix one of the style's configuration options
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    config: Vec<(String, Value<'static>)>,
    /// Run source and result on these tiles, folders, archives or GeoJSON files, and report where they differ
    #[arg(long, value_name = "INPUT", num_args = 1..)]
    verify: Vec<PathBuf>,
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

impl Convert {
    pub(crate) fn run(self) -> Outcome {
        let (registry, options) = (Registry::default(), self.options());
        let source = match &self.file {
            Some(path) => Source::read(path)?,
            None => expression_source(self.expr.as_deref().unwrap_or_default())?,
        };
        let conversion = match self.file {
            Some(_) => registry.convert_style(&source, &options),
            None => registry.convert_expression(&source, &options),
        };
        let conversion = conversion.or_else(|diagnostics| {
            if self.format == Format::Json {
                let notes = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| {
                    json!({"level": "unsupported", "path": error.location().path, "message": error.message()})
                });
                print_json(
                    &json!({"output": null, "fidelity": "unsupported", "notes": notes.collect::<Vec<_>>()}),
                )?;
            }
            Err(Failure::Invalid(diagnostics))
        })?;
        terminal::show(&conversion.warnings);
        if self.format == Format::Text {
            show_notes(&conversion.notes);
            self.conclude(&conversion);
        }
        if self.expr.is_some() {
            warn_of_other_readings(&source, &registry, &options.read);
        }
        let verification = match conversion.output {
            Some(_) if !self.verify.is_empty() => {
                Some(self.verified(&Verifier::new(&registry, &source, &options, &conversion)?)?)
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
            if !self.verify.is_empty() {
                json["verify"] = verification.as_ref().map(Verification::to_json).into();
            }
            print_json(&json)?;
        }
        verdict.and(output.map(drop).ok_or(Failure::Finding))
    }

    fn verified(&self, verifier: &Verifier) -> io::Result<Verification> {
        let mut sample = Sample::default();
        sample.zooms.clone_from(&self.zoom);
        sample.source_layer.clone_from(&self.source_layer);
        sample.source.clone_from(&self.source);
        sample.bbox = self.bbox;
        sample.reports_progress = io::stderr().is_terminal();
        let mut reporter = Reporter::new();
        verifier.run(&self.verify, &sample, |notice| reporter.show(notice))
    }

    fn judge(&self, verification: &Verification) -> Outcome {
        if self.format == Format::Text {
            terminal::say(&verification.to_string());
        }
        if verification.unreadable > 0 {
            return Err(Failure::Incomplete);
        }
        if verification.compared() == 0 {
            terminal::note(
                "neither side draws any of these features, so nothing was compared; \
                GeoJSON needs --source-layer to reach the layers of a tiled source",
            );
        }
        if verification.differing() > 0 && !self.lossy {
            terminal::error("the result differs on this data, so it is refused; add --lossy to accept it");
            return Err(Failure::Finding);
        }
        Ok(())
    }

    fn options(&self) -> ConvertOptions {
        let mut read = self.role.apply(self.includes.apply(ReadOptions::new()));
        read.dialect.clone_from(&self.from);
        let mut options =
            ConvertOptions::to(&self.to).reading(read).strictness(match (self.exact, self.lossy) {
                (true, _) => Strictness::Exact,
                (_, true) => Strictness::Lossy,
                _ => Strictness::Faithful,
            });
        options.config.extend(self.config.iter().cloned());
        options
    }

    fn conclude(&self, conversion: &Conversion) {
        let (from, fidelity) = (conversion.from, conversion.fidelity());
        let summary =
            format!("{from} to {}: {fidelity}, with {}", self.to, counted(conversion.notes.len(), "note"));
        match (conversion.accepted(), &conversion.output) {
            (Some(_), _) if conversion.notes.is_empty() && (self.from.is_some() || self.expr.is_some()) => {}
            (Some(_), _) => terminal::say(&summary),
            (None, None) => terminal::error(&format!("{summary}; there is no output")),
            (None, _) if fidelity == Fidelity::Conditional => {
                terminal::error(&format!("{summary}; leave out --exact to accept the conditions"));
            }
            (None, _) => terminal::error(&format!("{summary}; add --lossy to accept the losses")),
        }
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

/// A style repeats one change in many layers: the first is shown in full, and the others by their place.
fn show_notes(notes: &[Note]) {
    let (mut groups, mut positions) = (Vec::<Vec<&Note>>::new(), HashMap::new());
    for note in notes {
        let position = *positions.entry((note.level(), note.message())).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(note);
    }
    groups.sort_by_key(|group| group[0].level());
    for group in groups {
        terminal::say(&group[0].render(terminal::wants_color(&io::stderr())));
        for note in &group[1..] {
            let place = note.location();
            let layer = note.layer().map(|layer| format!(", layer `{layer}`")).unwrap_or_default();
            let holds = note.holds().filter(|holds| Some(*holds) != group[0].holds());
            let holds = holds.map(|holds| format!(", where {holds}")).unwrap_or_default();
            let place = format!("{}:{}{layer} {}", place.line, place.column, place.path);
            terminal::say(&isogloss::printable(&format!("  also at {}{holds}", place.trim_end())));
        }
        terminal::say("");
    }
}

fn to_json(conversion: &Conversion) -> serde_json::Value {
    let note = |note: &Note| {
        let place = note.location();
        let mut json =
            json!({"level": note.level().to_string(), "path": place.path, "message": note.message()});
        let details = [("holds", note.holds().cloned()), ("layer", note.layer().map(Into::into))];
        let position =
            [("file", place.file.into()), ("line", place.line.into()), ("column", place.column.into())];
        for (key, value) in details.into_iter().filter_map(|(key, value)| Some((key, value?))).chain(position)
        {
            json[key] = value;
        }
        json
    };
    json!({
        "output": conversion.output.as_ref().map(Output::to_json),
        "fidelity": conversion.fidelity().to_string(),
        "notes": conversion.notes.iter().map(note).collect::<Vec<_>>(),
        "from": conversion.from,
    })
}

/// `serde_json` keeps whole numbers of any size exact, but leaves some control characters raw.
fn print_json(json: &serde_json::Value) -> io::Result<()> {
    let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    let text = json.to_string();
    writeln!(
        io::stdout(),
        "{}",
        if text.contains(char::is_control) { text.chars().map(escape).collect() } else { text }
    )
}
