//! `isogloss convert`

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use isogloss::convert::{Conversion, ConvertOptions, Fidelity, Note, Output, Strictness};
use isogloss::{ReadOptions, Registry, Source, Value};
use serde_json::json;

use crate::arguments::{Format, PlaceFlags, dialect_names, expression_source, parse_pair};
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

A result is exact, conditional (the same wherever the notes' conditions hold), approximate or unsupported.
The first two succeed. A conversion that is refused writes no file, and exits with 1.")]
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
    place: PlaceFlags,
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
    /// How to print the result and its notes
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Convert {
    pub(crate) fn run(self) -> Outcome {
        let (registry, options) = (Registry::default(), self.options());
        let conversion = match (&self.file, &self.expr) {
            (Some(path), _) => registry.convert_style(&Source::read(path)?, &options),
            (None, text) => registry
                .convert_expression(&expression_source(text.as_deref().unwrap_or_default())?, &options),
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
        let file = self.output.as_deref().filter(|path| *path != "-");
        if let (Some(path), Some(output)) = (file, conversion.accepted()) {
            files::replace(path, &format!("{output}\n"))?;
        }
        if self.format == Format::Json {
            print_json(&to_json(&conversion))?;
        } else {
            show_notes(&conversion.notes);
            self.conclude(&conversion);
            conversion
                .accepted()
                .filter(|_| file.is_none())
                .map_or(Ok(()), |output| writeln!(io::stdout(), "{output}"))?;
        }
        conversion.accepted().map(drop).ok_or(Failure::Finding)
    }

    fn options(&self) -> ConvertOptions {
        let mut read = self.place.apply(ReadOptions::new());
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
            (Some(_), _) if conversion.notes.is_empty() && self.from.is_some() => {}
            (Some(_), _) => terminal::say(&summary),
            (None, None) => terminal::error(&format!("{summary}; there is no output")),
            (None, _) if fidelity == Fidelity::Conditional => {
                terminal::error(&format!("{summary}; leave out --exact to accept the conditions"));
            }
            (None, _) => terminal::error(&format!("{summary}; add --lossy to accept the losses")),
        }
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
            let line = format!("  also at {}:{}{layer} {}{holds}", place.line, place.column, place.path);
            terminal::say(&isogloss::printable(line.trim_end()));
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
