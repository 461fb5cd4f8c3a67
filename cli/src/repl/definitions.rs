//! The constants, functions and sheet that infix expressions in the REPL may use.

use std::path::Path;

use isogloss::{Expression, Loader, ReadOptions, Registry, Source};

use crate::outcome::Failure;

#[derive(Clone, Default)]
pub(super) struct Definitions {
    pub(super) is_second_version: bool,
    /// The `import` of a loaded sheet of version 2, or the text of any other.
    loaded: String,
    /// Each entry with what it declares: `let width`.
    entered: Vec<(String, String)>,
}

/// What `entry` declares, such as `let width`, if it is a definition.
pub(super) fn declared_by(entry: &str) -> Option<String> {
    let (keyword, rest) = entry.split_once(char::is_whitespace)?;
    let name = rest.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    (["let", "fn", "param", "preset", "const"].contains(&keyword)
        && !name.is_empty()
        && !["in", "is", "not"].contains(&name))
    .then(|| format!("{keyword} {name}"))
}

impl Definitions {
    /// `options` for reading `text`, with the definitions if there are any and it is infix.
    pub(super) fn apply(&self, text: &str, options: &ReadOptions) -> ReadOptions {
        let is_empty = !self.is_second_version && self.loaded.is_empty() && self.entered.is_empty();
        let is_json = || {
            text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['"', '\'']))
        };
        if is_empty || options.dialect.as_ref().map_or_else(is_json, |name| name != "utility") {
            return options.clone();
        }
        let version = if self.is_second_version { "sheet 2" } else { "" };
        let lines =
            [version, &self.loaded].into_iter().chain(self.entered.iter().map(|(_, text)| text.as_str()));
        let mut options = options.clone().dialect("utility").loader(Loader::anywhere());
        options.definitions = Some(Source::new(
            "definitions",
            lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n"),
        ));
        options
    }

    /// Makes a `change`, unless the definitions then have a mistake.
    pub(super) fn change(
        &mut self,
        options: &ReadOptions,
        change: impl FnOnce(&mut Definitions),
    ) -> Result<(), Failure> {
        let (mut changed, mut reading) = (self.clone(), ReadOptions::new());
        change(&mut changed);
        reading.config.clone_from(&options.config);
        Expression::read(
            &Source::new("expression", "0"),
            &Registry::default(),
            &changed.apply("0", &reading),
        )?;
        *self = changed;
        Ok(())
    }

    pub(super) fn define(&mut self, declared: String, entry: &str) {
        match self.entered.iter_mut().find(|(known, _)| *known == declared) {
            Some((_, text)) => *text = entry.into(),
            None => self.entered.push((declared, entry.into())),
        }
    }

    pub(super) fn load(&mut self, path: &Path, sheet: &Source) {
        self.is_second_version =
            sheet.text().lines().any(|line| line.split_whitespace().take(2).eq(["sheet", "2"]));
        self.loaded = match self.is_second_version {
            true => format!("import {}", serde_json::Value::from(path.to_string_lossy())),
            false => sheet.text().to_owned(),
        };
    }
}
