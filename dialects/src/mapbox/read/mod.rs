//! A style with its `imports`, which are merged into one list of layers.

mod appearances;
pub(super) mod config;
pub(super) mod merge;
pub(super) mod scenery;

use isogloss_core::ir::Op;
use isogloss_core::json::Json;
use isogloss_core::style::{Property, StyleModel};
use isogloss_core::{Diagnostic, Includes, Input, Severity, Source, Span};
use isogloss_toolkit::{NoteKind, ReadOptions};
use rustc_hash::{FxHashMap, FxHashSet};

use super::MAPBOX;
use super::operators::SYNTAX;
use crate::json_expression::{Config, Reader};
use crate::json_style::outline;
use crate::json_style::read::StyleReader;

const MAX_NESTING: usize = 5;
const KEYS: [&str; 5] = ["id", "url", "data", "config", "color-theme"];

/// Reads a style. Its model has the layers and sources of the imports that could be loaded, and in `imports` only the
/// others.
pub(super) fn document(
    source: &Source,
    json: &Json<'_>,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<StyleModel> {
    let (includes, unused) = (Includes::new(&options.loader, source), options.imports.iter().collect());
    let mut reader = ImportReader { source, options, diagnostics, includes, unused };
    let (mut style, _) = reader.style(json, "", &Config::default(), 0)?;
    for (name, text) in reader.unused {
        let message = format!("the style has no import `{name}` for {} to be", text.name());
        reader
            .diagnostics
            .push(Diagnostic::warning(json.get("imports").map_or(Span::default(), |it| it.span), message));
    }
    merge::sort_into_slots(&mut style);
    style.inputs.extend(scenery::brightness(&style).map(|brightness| (Input::Brightness, brightness)));
    Some(style)
}

struct ImportReader<'l> {
    source: &'l Source,
    options: &'l ReadOptions,
    diagnostics: &'l mut Vec<Diagnostic>,
    includes: Includes<'l>,
    /// The documents that the caller has supplied and no import has taken yet. Each is taken only once.
    unused: Vec<&'l (String, Source)>,
}

impl ImportReader<'_> {
    /// A style and its options. `prefix` starts the names under which the caller sets them.
    fn style(
        &mut self,
        json: &Json<'_>,
        prefix: &str,
        given: &Config,
        depth: usize,
    ) -> Option<(StyleModel, Config)> {
        self.options.ledger.mark_keys(json, &["schema", "imports"]);
        // The sources of an import join those of the style whole, perhaps under other names.
        json.get("sources")
            .filter(|_| depth > 0)
            .inspect(|sources| self.options.ledger.mark_whole(sources.span));
        let mut options = Config::default();
        if let Some(schema) = json.get("schema") {
            self.with_reader(&mut options, |reader| config::declare(reader, schema, prefix, given));
        }
        let (mut imported, mut ids) = (Vec::new(), FxHashSet::default());
        for entry in self.entries(json) {
            let id = entry.get("id").and_then(Json::as_str).filter(|id| !id.is_empty() && ids.insert(*id));
            match id {
                Some(id) => imported
                    .extend(self.import(entry, id, prefix, &mut options, depth + 1).map(|style| (id, style))),
                None => self.diagnostics.push(Diagnostic::error(
                    entry.get("id").unwrap_or(entry).span,
                    "an import needs an `id` that no other has",
                )),
            }
        }
        let mut reader = StyleReader::new(&MAPBOX, self.options, self.diagnostics);
        (reader.expressions.config, reader.expressions.reads_bare_arrays) = (Some(options.clone()), true);
        let mut style = reader.document(self.source, json)?;
        let written = outline::layer_list(json).iter();
        let appearances: FxHashMap<_, _> =
            written.filter_map(|it| Some((it.span, it.get("appearances")?))).collect();
        outline::layer_list(json)
            .iter()
            .for_each(|layer| self.options.ledger.mark_keys(layer, &["appearances", "slot"]));
        for layer in &mut style.layers {
            appearances.get(&layer.span).inspect(|json| appearances::apply(&mut reader, json, layer));
        }
        style.root_values = scenery::root_values(&mut reader, json);
        for member in json.get("schema").and_then(Json::as_object).unwrap_or_default() {
            let value = options
                .get(&*member.key)
                .map(|it| it.clone().then(Op::Var(format!("{prefix}{}", member.key).into())));
            style
                .root_values
                .extend(value.map(|value| Property::new(format!("schema.{}", member.key), value)));
        }
        if !imported.is_empty() {
            merge::merge(&mut style, imported);
        }
        Some((style, options))
    }

    fn entries<'j, 'a>(&mut self, style: &'j Json<'a>) -> &'j [Json<'a>] {
        let Some(imports) = style.get("imports") else { return &[] };
        imports.as_array().unwrap_or_else(|| {
            self.diagnostics.push(Diagnostic::error(imports.span, "`imports` must be an array"));
            &[]
        })
    }

    fn with_reader<T>(&mut self, options: &mut Config, read: impl FnOnce(&mut Reader<'_>) -> T) -> T {
        let mut reader = Reader::new(&SYNTAX, self.options, self.diagnostics);
        (reader.config, reader.reads_bare_arrays) = (Some(std::mem::take(options)), true);
        let result = read(&mut reader);
        *options = reader.config.unwrap_or_default();
        result
    }

    /// Reads one entry of `imports`, and adds its options to those of the importing style.
    fn import(
        &mut self,
        entry: &Json<'_>,
        id: &str,
        prefix: &str,
        options: &mut Config,
        depth: usize,
    ) -> Option<StyleModel> {
        let given = self.with_reader(options, |reader| given_values(reader, entry));
        let mut expose = |values: &Config| {
            options.extend(values.iter().map(|(name, value)| (config::qualified(id, name), value.clone())));
        };
        expose(&given);
        let file = self.file(entry, id, depth)?;
        let parsed = file.as_ref().map(|file| Json::parse(file, self.diagnostics)).transpose();
        let parsed = parsed.map_err(|error| self.diagnostics.push(error)).ok()?;
        file.iter().for_each(|file| self.options.ledger.open(file));
        let prefix = config::qualified(&format!("{prefix}{id}"), "");
        let (style, declared) = self.style(parsed.as_ref().or(entry.get("data"))?, &prefix, &given, depth)?;
        expose(&declared);
        let members = entry.get("config").and_then(Json::as_object).unwrap_or_default();
        members.iter().for_each(|member| self.options.ledger.mark(member));
        for member in members.iter().filter(|member| !declared.contains_key(&*member.key)) {
            let unread = || format!("left out, since nothing reads it: `{}`", member.key);
            self.options.ledger.leave_out(NoteKind::Remark, member.key_span, unread);
            let warning =
                Diagnostic::warning(member.key_span, format!("`{id}` has no option `{}`", member.key));
            self.diagnostics
                .push(warning.suggesting(&member.key, declared.keys().map(String::as_str).take(200)));
        }
        Some(style)
    }

    /// The text of the imported style, or `Some(None)` if it is written inline.
    fn file(&mut self, entry: &Json<'_>, id: &str, depth: usize) -> Option<Option<Source>> {
        let url = entry.get("url").and_then(|json| Some((json.as_str()?, json.span)));
        if url.is_none() && (self.options.validate || entry.get("data").is_none()) {
            let error = Diagnostic::error(entry.span, format!("the import `{id}` needs a `url`"));
            self.diagnostics.push(error.with_help("it may be \"\" if the style is given as `data`"));
        }
        let is_wanted = |name: &str| {
            name == id
                || url.is_some_and(|it| it.0 == name)
                || (name.is_empty() && entry.get("data").is_none())
        };
        let problem = match self.unused.iter().position(|supplied| is_wanted(&supplied.0)) {
            _ if depth > MAX_NESTING => {
                Diagnostic::error(entry.span, format!("imports nest deeper than the limit of {MAX_NESTING}"))
            }
            Some(position) => {
                let (_, text) = self.unused.remove(position);
                return Some(Some(self.source.include(text.name(), text.text())));
            }
            None if entry.get("data").is_some() => return Some(None),
            None => match url? {
                (url, span) if url.is_empty() || Includes::is_url(url) => Diagnostic::warning(
                    span,
                    format!("the import `{id}` is not loaded, so its layers are left out"),
                )
                .with_help(format!(
                    "nothing is fetched from a network; save it, and add `--import {id}=FILE`"
                )),
                (path, span) => match self.includes.document(path, span, check_is_style) {
                    Ok(text) => return Some(Some(text)),
                    Err(error) => error.with_severity(Severity::Warning),
                },
            },
        };
        self.diagnostics.push(problem);
        None
    }
}

/// Says why a text is no style, without quoting it.
fn check_is_style(text: &Source) -> Result<(), String> {
    let is_style =
        |json: Json<'_>| json.get("layers").or(json.get("imports")).is_some_and(|it| it.as_array().is_some());
    Json::parse(text, &mut Vec::new())
        .is_ok_and(is_style)
        .then_some(())
        .ok_or_else(|| "it is not a style".into())
}

/// The values that an entry of `imports` gives its style's options. They may use those of the importing style.
fn given_values(reader: &mut Reader<'_>, entry: &Json<'_>) -> Config {
    crate::json_expression::read::labels::warn_of_unknown_options(reader, entry, &KEYS);
    let members = entry.get("config").and_then(|json| {
        json.as_object()
            .or_else(|| reader.fail(Diagnostic::error(json.span, "`config` must be an object"), &[]))
    });
    let members = members.unwrap_or_default().iter();
    members
        .filter_map(|member| Some((member.key.to_string(), config::value(reader, &member.value)?)))
        .collect()
}
