//! What the REPL remembers, and what it does with an entry.

use std::io::{self, Write};
use std::path::Path;

use isogloss::convert::{ConvertOptions, Strictness};
use isogloss::{Context, Diagnostic, OwnedFeature, ReadOptions, Registry, Source, Span, Value, printable};

use super::definitions::{Definitions, declared_by};
use crate::arguments::{parse_pair, parse_zoom, read_feature};
use crate::outcome::{Failure, Outcome};
use crate::subject::Subject;
use crate::{explain, terminal};

/// Each command, its argument and what it does.
const COMMANDS: [(&str, &str, &str); 11] = [
    (":set", "KEY=VALUE", "gives the feature a property"),
    (":unset", "KEY", "takes a property away"),
    (":feature", "[JSON_OR_FILE]", "shows the feature's properties, or replaces the feature"),
    (":zoom", "[Z]", "shows or sets the zoom"),
    (":dialect", "[NAME]", "shows or sets the dialect; `auto` detects it"),
    (":load", "SHEET", "makes the names of a sheet known; `let` and `fn` add your own"),
    (":sheet", "[1|2]", "shows or sets the version of sheets whose meaning infix has"),
    (":as", "DIALECT", "writes the last expression in a dialect"),
    (":explain", "[EXPR]", "shows the value of each part of the last expression, or of this one"),
    (":help", "", "shows this list"),
    (":quit", "", "leaves, as Ctrl-D does"),
];

pub(super) struct Session {
    options: ReadOptions,
    context: Context,
    feature: OwnedFeature,
    definitions: Definitions,
    last: Option<Subject>,
    has_ended: bool,
}

impl Session {
    pub(super) fn new(options: ReadOptions, context: Context, feature: OwnedFeature) -> Session {
        Session {
            options,
            context,
            feature,
            definitions: Definitions::default(),
            last: None,
            has_ended: false,
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub(super) fn prompt(&self) -> String {
        let dialect = self.options.dialect.as_ref().map(|name| format!("{name} ")).unwrap_or_default();
        format!("{dialect}z{}> ", self.context.zoom)
    }

    /// Carries an entry out, and returns whether that succeeded. It fails only if nothing can be printed.
    pub(super) fn enter(&mut self, entry: &str) -> Result<bool, Failure> {
        match self.obey(entry.trim()) {
            Err(failure @ Failure::Output(_)) => Err(failure),
            outcome => Ok(outcome.map_err(Failure::report).is_ok()),
        }
    }

    fn obey(&mut self, entry: &str) -> Outcome {
        if entry.lines().all(|line| line.trim_start().starts_with("//")) {
            return Ok(());
        }
        if let Some(declared) = declared_by(entry) {
            return self.definitions.change(&self.options, |all| all.define(declared, entry));
        }
        if !entry.starts_with(':') {
            self.read(entry)?;
            return print(self.last()?.value(&self.context, &self.feature)?);
        }
        let (command, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
        let misused = |advice: String| Failure::Unusable(format!("`{command}`: {advice}"));
        match (command, argument.trim()) {
            (":set", pair) => self.feature.properties.extend([parse_pair(pair).map_err(misused)?]),
            (":unset", key) => {
                let removed = self.feature.properties.shift_remove(key);
                removed.ok_or_else(|| misused(format!("the feature has no property `{key}`")))?;
            }
            (":feature", "") => print(Value::from(self.feature.properties.clone()))?,
            (":feature", "-") => return Err(misused("give JSON or the name of a file".into())),
            (":feature", feature) => self.feature = read_feature(feature)?,
            (":zoom", "") => print(self.context.zoom)?,
            (":zoom", zoom) => self.context.zoom = parse_zoom(zoom).map_err(misused)?,
            (":dialect", "") => print(self.options.dialect.as_deref().unwrap_or("auto"))?,
            (":dialect", "auto") => self.options.dialect = None,
            (":dialect", name) => self.options.dialect = Some(Registry::default().get(name)?.name().into()),
            (":load", "" | "-") => return Err(misused("give the name of a sheet".into())),
            (":load", path) => {
                let (path, sheet) = (Path::new(path), Source::read(Path::new(path))?);
                self.definitions.change(&self.options, |all| all.load(path, &sheet))?
            }
            (":sheet", "") => print(if self.definitions.is_second_version { 2 } else { 1 })?,
            (":sheet", version @ ("1" | "2")) => {
                self.definitions.change(&self.options, |all| all.is_second_version = version == "2")?
            }
            (":sheet", _) => return Err(misused("the versions are 1 and 2".into())),
            (":as", dialect) => self.convert(dialect)?,
            (":explain", text) => {
                if !text.is_empty() {
                    self.read(text)?;
                }
                explain::print(&self.last()?.explain(&self.context, &self.feature))?;
            }
            (":help", _) => COMMANDS.iter().try_for_each(|(name, argument, effect)| {
                print(format!("{:24} {effect}", format!("{name} {argument}")))
            })?,
            (":quit" | ":q", _) => self.has_ended = true,
            _ => {
                let unknown = Diagnostic::error(Span::default(), format!("there is no command `{command}`"));
                let unknown = unknown.with_help("`:help` lists the commands");
                return Err(unknown.suggesting(command, COMMANDS.map(|(name, ..)| name)).into());
            }
        }
        Ok(())
    }

    fn read(&mut self, text: &str) -> Outcome {
        let source = Source::new("expression", text);
        self.last = Some(Subject::read(
            &source,
            &self.definitions.apply(text, &self.options),
            &self.context,
            &self.feature,
        )?);
        Ok(())
    }

    fn last(&self) -> Result<&Subject, Failure> {
        self.last
            .as_ref()
            .ok_or_else(|| Failure::Unusable("there is no expression yet: enter one first".into()))
    }

    fn convert(&self, dialect: &str) -> Outcome {
        let expression = self.last()?;
        let reading =
            self.definitions.apply(expression.source().text(), &self.options).dialect(expression.dialect());
        let options = ConvertOptions::to(dialect).reading(reading).strictness(Strictness::Lossy);
        let conversion = Registry::default().convert_expression(expression.source(), &options)?;
        let color = terminal::wants_color(&io::stderr());
        conversion.notes.iter().for_each(|note| terminal::say(&note.render(color)));
        Ok(terminal::print_lines(&conversion.accepted().ok_or(Failure::Finding)?.to_string())?)
    }

    /// Where the word at the end of `line` starts, and the words that it could become.
    pub(super) fn completions(&self, line: &str) -> (usize, Vec<String>) {
        let registry = Registry::default();
        let dialects = || registry.dialects().map(|dialect| dialect.name());
        let keys = || self.feature.properties.keys().map(String::as_str);
        let before = match line.split_once(' ') {
            None if line.starts_with(':') => "",
            Some((command @ (":as" | ":dialect" | ":set" | ":unset"), _)) => &line[..=command.len()],
            // In quotes, a name may hold more kinds of character.
            _ if line.matches('"').count() % 2 == 1 => line.trim_end_matches(|c| c != '"'),
            _ => line.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_'),
        };
        let is_call = before.strip_suffix('"').is_some_and(|rest| rest.trim_end().ends_with('['));
        let words: Vec<&str> = match before {
            "" if line.starts_with(':') => COMMANDS.map(|(name, ..)| name).into(),
            ":as " => dialects().collect(),
            ":dialect " => dialects().chain(["auto"]).collect(),
            ":set " | ":unset " => keys().collect(),
            _ if before.ends_with(['.', '"']) && !is_call => keys().collect(),
            _ => {
                let current = self.options.dialect.as_deref();
                let fitting = registry.dialects().filter(|dialect| {
                    current.map_or(dialect.is_json() == is_call, |name| name == dialect.name())
                });
                fitting.flat_map(|dialect| dialect.operators()).collect()
            }
        };
        // The editor prints what it is offered as it is.
        let fits = |word: &&str| word.starts_with(&line[before.len()..]) && printable(word) == *word;
        let words: std::collections::BTreeSet<_> = words.into_iter().filter(fits).collect();
        (before.len(), words.into_iter().map(str::to_owned).collect())
    }
}

fn print(line: impl std::fmt::Display) -> Outcome {
    Ok(writeln!(io::stdout(), "{line}")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_offers_what_fits_the_place() {
        let feature = OwnedFeature::new().with("name:de", 1).with("lanes", 2).with("la\u{1b}", 3);
        let mut session = Session::new(ReadOptions::new(), Context::default(), feature);
        for (line, start, words) in [
            (":ex", 0, &[":explain"][..]),
            (":as ma", 4, &["mapbox", "maplibre"]),
            (":unset l", 7, &["lanes"]),
            ("[\"upc", 2, &["upcase"]),
            ("[\"get\", \"name:", 9, &["name:de"]),
            ("1 + .la", 5, &["lanes"]),
            ("1 + clam", 4, &["clamp"]),
            ("[\"ppi-s", 2, &["ppi-scale"]),
        ] {
            let (at, found) = session.completions(line);
            assert_eq!(
                (at, found.iter().map(String::as_str).collect::<Vec<_>>()),
                (start, words.into()),
                "{line}"
            );
        }
        assert!(session.enter(":dialect maplibre").unwrap());
        assert!(session.completions("[\"ppi-s").1.is_empty());
    }
}
