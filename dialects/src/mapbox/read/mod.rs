//! A style with its `imports`, which are merged into one list of layers.

pub(super) mod config;

use isogloss_core::json::Json;
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Diagnostic, Source};
use isogloss_toolkit::ReadOptions;
use rustc_hash::{FxHashMap, FxHashSet};

use super::MAPBOX;
use super::operators::SYNTAX;
use crate::json_expression::{Config, Reader};
use crate::json_style::read::StyleReader;

const MAX_NESTING: usize = 5;
const KEYS: [&str; 5] = ["id", "url", "data", "config", "color-theme"];
/// The root keys that an importing style does not inherit.
const PRIVATE: [&str; 7] = ["name", "metadata", "schema", "fragment", "imports", "sources", "layers"];

/// Reads a style. Its model has the layers and sources of its inline imports, and in `imports` only the others.
pub(super) fn document(
    source: &Source,
    json: &Json<'_>,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<StyleModel> {
    let (mut style, _) =
        ImportReader { source, options, diagnostics }.style(json, "", &Config::default(), 0)?;
    style.layers = into_slots(style.layers);
    Some(style)
}

struct ImportReader<'l> {
    source: &'l Source,
    options: &'l ReadOptions,
    diagnostics: &'l mut Vec<Diagnostic>,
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
        reader.expressions.config = Some(options.clone());
        let mut style = reader.document(self.source, json)?;
        if !imported.is_empty() {
            merge(&mut style, imported);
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
        let mut reader = Reader::new(&SYNTAX, &self.options.functions, self.diagnostics);
        reader.config = Some(std::mem::take(options));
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
        let data = self.data(entry, id, depth)?;
        let (style, declared) =
            self.style(data, &config::qualified(&format!("{prefix}{id}"), ""), &given, depth)?;
        expose(&declared);
        let members = entry.get("config").and_then(Json::as_object).unwrap_or_default();
        for member in members.iter().filter(|member| !declared.contains_key(&*member.key)) {
            let warning =
                Diagnostic::warning(member.key_span, format!("`{id}` has no option `{}`", member.key));
            self.diagnostics
                .push(warning.suggesting(&member.key, declared.keys().map(String::as_str).take(200)));
        }
        Some(style)
    }

    /// The imported style, if it is written inline.
    fn data<'j, 'a>(&mut self, entry: &'j Json<'a>, id: &str, depth: usize) -> Option<&'j Json<'a>> {
        let url = entry.get("url").filter(|url| url.as_str().is_some());
        if url.is_none() && (self.options.validate || entry.get("data").is_none()) {
            let error = Diagnostic::error(entry.span, format!("the import `{id}` needs a `url`"));
            self.diagnostics.push(error.with_help("it may be \"\" if the style is given as `data`"));
        }
        let problem = match entry.get("data") {
            Some(data) if depth <= MAX_NESTING => return Some(data),
            Some(_) => {
                Diagnostic::error(entry.span, format!("imports nest deeper than the limit of {MAX_NESTING}"))
            }
            None => Diagnostic::warning(
                url?.span,
                format!("the import `{id}` is not loaded, so its layers are left out"),
            )
            .with_help("nothing is fetched from a network; put the style in the import's `data`"),
        };
        self.diagnostics.push(problem);
        None
    }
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

/// Puts the imports' layers under the style's own. A layer or source whose name is taken becomes `import/name`.
fn merge(style: &mut StyleModel, imported: Vec<(&str, StyleModel)>) {
    let mut ids: FxHashSet<String> = style.layers.iter().map(|layer| layer.id.clone()).collect();
    let take_sources = |style: &mut StyleModel| match style.passthrough.get_mut("sources") {
        Some(serde_json::Value::Object(sources)) => std::mem::take(sources),
        _ => serde_json::Map::new(),
    };
    let (mut layers, mut sources, mut unloaded) = (Vec::new(), take_sources(style), unloaded_imports(style));
    for (id, mut import) in imported {
        let mut renamed = FxHashMap::default();
        for (name, source) in take_sources(&mut import) {
            let new_name =
                free_name(id, &name, |name| sources.get(name).is_some_and(|other| *other != source));
            sources.insert(new_name.clone(), source);
            renamed.insert(name, new_name);
        }
        unloaded.extend(unloaded_imports(&import));
        for mut layer in import.layers {
            if layer.kind != "slot" {
                layer.id = free_name(id, &layer.id, |name| ids.contains(name));
            }
            ids.insert(layer.id.clone());
            layer.source = layer.source.map(|name| renamed.get(&name).cloned().unwrap_or(name));
            layers.push(layer);
        }
        for (key, value) in import.passthrough.into_iter().filter(|(key, _)| !PRIVATE.contains(&&**key)) {
            style.passthrough.entry(key).or_insert(value);
        }
    }
    style.layers.splice(..0, layers);
    style.passthrough.insert("sources".into(), sources.into());
    if unloaded.is_empty() {
        style.passthrough.shift_remove("imports");
    } else {
        style.passthrough.insert("imports".into(), unloaded.into());
    }
}

fn free_name(import: &str, name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    if is_taken(name) { format!("{import}/{name}") } else { name.to_owned() }
}

fn unloaded_imports(style: &StyleModel) -> Vec<serde_json::Value> {
    let entries = style.passthrough.get("imports").and_then(serde_json::Value::as_array);
    entries.into_iter().flatten().filter(|entry| entry.get("data").is_none()).cloned().collect()
}

/// Moves each layer that names a `slot` to the layer of that type and id, if there is one.
fn into_slots(layers: Vec<Layer>) -> Vec<Layer> {
    let slots = layers.iter().enumerate().filter(|(_, layer)| layer.kind == "slot");
    let slots: FxHashMap<String, usize> =
        slots.map(|(position, layer)| (layer.id.clone(), position)).collect();
    if slots.is_empty() {
        return layers;
    }
    let slot_of = |layer: &Layer| slots.get(layer.passthrough.get("slot")?.as_str()?).copied();
    let mut placed: Vec<_> = layers.into_iter().enumerate().collect();
    placed.sort_by_cached_key(|(position, layer)| slot_of(layer).unwrap_or(*position));
    placed.into_iter().map(|(_, layer)| layer).collect()
}
