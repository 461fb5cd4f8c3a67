//! What may be typed next.

use std::collections::{BTreeMap, BTreeSet};

use isogloss::{Registry, Type};
use isogloss_dialects::editing;
use serde_json::{Value as Json, json};

use super::cursor::{Cursor, Piece, is_in_word, pieces, setting};
use super::project::View;
use super::symbols::{Kind, Symbols};

/// The protocol's numbers for the kinds of a completion.
#[derive(Clone, Copy)]
enum Sort {
    Function = 3,
    Field = 5,
    Variable = 6,
    Property = 10,
    Value = 12,
    Keyword = 14,
    Color = 16,
}

struct Offers<'v> {
    view: &'v View<'v>,
    cursor: Cursor<'v>,
    /// Where the text that an offer replaces begins.
    start: usize,
    all: BTreeMap<String, (Sort, String)>,
}

pub(super) fn complete(view: &View<'_>, at: usize) -> Json {
    let cursor = Cursor::new(view.file.text(), at);
    let mut offers = Offers { view, start: cursor.string.unwrap_or(at), cursor, all: BTreeMap::new() };
    if view.is_sheet {
        offers.in_sheet()
    } else {
        offers.in_json()
    }
    let range = view.lines.range(offers.start..at);
    let item = |(label, (sort, detail)): (String, (Sort, String))| json!({"textEdit": {"range": range, "newText": label}, "label": label, "kind": sort as u8, "detail": detail});
    // A utility's values are offered once its name has been typed, so the editor has to ask again.
    json!({"isIncomplete": view.is_sheet, "items": offers.all.into_iter().map(item).collect::<Vec<_>>()})
}

impl<'v> Offers<'v> {
    fn offer<T: Into<String>>(&mut self, sort: Sort, labels: impl IntoIterator<Item = T>) {
        self.all.extend(labels.into_iter().map(|label| (label.into(), (sort, String::new()))));
    }

    /// A setting of the innermost block around the cursor that has it, or else of a preset that the layer applies.
    fn setting(&self, key: &str) -> Option<String> {
        let text = self.view.file.text();
        let own = self
            .cursor
            .open
            .iter()
            .rev()
            .filter(|&&at| text[at..].starts_with('{'))
            .find_map(|&at| setting(text, at, key));
        own.map(String::from).or_else(|| {
            let block = *self.cursor.open.iter().rfind(|&&at| self.view.is_sheet && self.is_block(at))?;
            inherited(&text[block..], key, &Symbols::of(self.view.root), self.view, 3)
        })
    }

    fn is_block(&self, brace: usize) -> bool {
        let keyword = self.cursor.line_up_to(brace).split(' ').next().unwrap_or_default();
        self.cursor.before[brace..].starts_with('{')
            && ["layer", "preset", "style", "background"].contains(&keyword)
    }

    /// The keys of the sample data, each with some of its values: those of the layer's source layer, or else of all.
    fn keys(&self, setting: &str) -> Vec<(&'v String, &'v BTreeSet<String>)> {
        let Some(samples) = self.view.survey.samples() else { return Vec::new() };
        match self.setting(setting).and_then(|name| samples.get(&name)) {
            Some(keys) => keys.iter().collect(),
            None => samples.values().flatten().collect(),
        }
    }

    /// In a string: source layers, keys, or the values of the last `key` that was read.
    fn data(&mut self, setting: &str, key: Option<&str>) {
        let lead = self.cursor.before[..self.start].trim_end_matches([' ', '"', ':', '(', ',']);
        let text = |value: &String| Json::from(value.as_str()).to_string().trim_matches('"').to_owned();
        if lead.ends_with(setting) {
            let layers = self.view.survey.samples().into_iter().flat_map(BTreeMap::keys);
            self.offer(Sort::Value, layers.filter(|name| !name.is_empty()).map(text));
        } else if lead.ends_with("get") || lead.ends_with("has") {
            self.offer(Sort::Field, self.keys(setting).into_iter().map(|(key, _)| text(key)));
        } else {
            let values =
                self.keys(setting).into_iter().filter(|it| Some(it.0.as_str()) == key).flat_map(|it| it.1);
            self.offer(Sort::Value, values.map(text));
        }
    }

    fn in_json(&mut self) {
        let Some(start) = self.cursor.string else { return };
        let (lead, layer_type) = (self.cursor.before[..start - 1].trim_end(), self.setting("type"));
        let key_before = |text: &'v str| text.trim_end().strip_suffix(':')?.trim_end().rsplit('"').nth(1);
        let object = self.cursor.open.last().filter(|&&at| self.cursor.before[at..].starts_with('{'));
        match (key_before(lead), object.map(|&at| key_before(&self.cursor.before[..at]))) {
            (Some("type"), _) => self.offer(Sort::Value, editing::layer_types()),
            (Some(key), _) if let Some(term) = editing::term(key, None) => {
                self.offer(Sort::Value, term.words)
            }
            (None, Some(Some(section @ ("paint" | "layout")))) => {
                let terms = editing::terms(layer_type.as_deref())
                    .into_iter()
                    .filter(|term| term.summary.contains(section));
                self.all.extend(terms.map(|term| (term.name.into(), (Sort::Property, term.summary))));
            }
            _ if lead.ends_with('[') => {
                let registry = Registry::default();
                let dialect = registry.read_style(self.view.root, &self.view.options()).dialect;
                let dialect = dialect
                    .and_then(|name| registry.get(name).ok())
                    .filter(|it| it.is_json())
                    .or(registry.get("maplibre").ok());
                self.offer(Sort::Function, dialect.into_iter().flat_map(|dialect| dialect.operators()));
            }
            _ => self.data(
                "source-layer",
                lead.rsplit_once("\"get\"").and_then(|(_, rest)| rest.split('"').nth(1)),
            ),
        }
    }

    fn in_sheet(&mut self) {
        let (before, symbols) = (self.cursor.before, Symbols::of(self.view.root));
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        if let Some(start) =
            self.cursor.string.filter(|&start| before[start..].rfind('{') <= before[start..].rfind('}'))
        {
            let key =
                before[..start].rsplit_once('.').and_then(|(_, rest)| rest.split(|c| !is_in_name(c)).next());
            return self.data("sourceLayer", key);
        }
        let word_start = before.trim_end_matches(is_in_word).len();
        let line = self.cursor.line_up_to(word_start);
        let is_in_block =
            self.cursor.string.is_none() && self.cursor.open.last().is_some_and(|&at| self.is_block(at));
        let named =
            |kind: Kind| symbols.all.iter().filter(move |it| it.kind == kind).map(|it| it.name.as_str());
        self.start = word_start;
        match line.trim_end().strip_suffix(':').and_then(|rest| rest.rsplit([' ', '{']).next()) {
            _ if is_in_block && line.replace("||", "").contains('|') && !line.ends_with('.') => {
                return self.utilities(&symbols);
            }
            Some("type") if is_in_block => return self.offer(Sort::Value, editing::layer_types()),
            Some("source") if is_in_block => return self.offer(Sort::Variable, named(Kind::Block("source"))),
            Some(key) if let Some(term) = editing::term(key, None) => self.offer(Sort::Value, term.words),
            _ if is_in_block && (line.is_empty() || line.trim_end().ends_with('{')) => {
                return self.offer(Sort::Keyword, editing::layer_keys());
            }
            _ if line.is_empty()
                && self.cursor.open.iter().all(|&at| self.cursor.line_up_to(at).starts_with("for ")) =>
            {
                return self.offer(
                    Sort::Keyword,
                    ["layer", "preset", "source", "map", "let", "param", "fn", "for", "import"],
                );
            }
            _ => {}
        }
        let name_start = before.trim_end_matches(is_in_name).len();
        if let Some(owner) = before[..name_start].strip_suffix('.') {
            let owner = &owner[owner.trim_end_matches(is_in_name).len()..];
            self.start = name_start;
            self.offer(
                Sort::Field,
                symbols.all.iter().filter(|it| it.name == owner).flat_map(|it| &it.members),
            );
            let keys = self.keys("sourceLayer").into_iter().map(|it| it.0);
            return self.offer(
                Sort::Field,
                keys.filter(|key| owner.is_empty() && isogloss_grammar::utility::is_name(key)),
            );
        }
        self.offer(Sort::Color, editing::swatches());
        if !self.all.keys().any(|label| label.starts_with(&before[word_start..])) {
            self.start = name_start;
        }
        self.values(&symbols);
    }

    fn values(&mut self, symbols: &Symbols<'_>) {
        let (registry, at) = (Registry::default(), self.view.base() + self.cursor.before.len());
        for name in registry.get("utility").into_iter().flat_map(|dialect| dialect.operators()) {
            self.all
                .insert(name.into(), (Sort::Function, editing::signature(name).unwrap_or_default().into()));
        }
        self.offer(Sort::Keyword, ["zoom", "true", "false", "null", "match"]);
        for symbol in symbols
            .all
            .iter()
            .filter(|it| it.scope.is_none_or(|scope| (scope.start()..=scope.end()).contains(&at)))
        {
            let sort = match symbol.kind {
                Kind::Value => Sort::Variable,
                Kind::Function => Sort::Function,
                Kind::Block(_) => continue,
            };
            let detail =
                self.view.root.excerpt(symbol.definition).lines().next().unwrap_or_default().to_owned();
            self.all.insert(symbol.name.clone(), (sort, detail));
        }
        // A statement with an open bracket is not parsed, so its parameters are taken from its first line.
        let heads = self.cursor.open.iter().take(1).map(|&at| self.cursor.line_up_to(at));
        let parameters = heads
            .filter_map(|head| head.split_once('(')?.1.split(')').next())
            .flat_map(|list| list.split(','));
        let names: Vec<_> = parameters
            .filter_map(|it| it.split_whitespace().next())
            .filter(|it| isogloss_grammar::utility::is_name(it))
            .collect();
        self.offer(Sort::Variable, names);
    }

    fn utilities(&mut self, symbols: &Symbols<'_>) {
        let (typed, layer_type) = (&self.cursor.before[self.start..], self.setting("type"));
        let is_second_version = self.view.root.text().lines().any(|line| line.starts_with("sheet 2"));
        if layer_type.is_none() && !is_second_version {
            self.offer(Sort::Property, editing::untyped_utilities());
        }
        let presets = symbols.all.iter().filter(|it| it.kind == Kind::Block("preset"));
        self.offer(Sort::Function, presets.map(|preset| format!("apply-{}", preset.name)));
        self.offer(Sort::Value, ["hidden", "visible"]);
        for term in editing::terms(layer_type.as_deref()) {
            self.offer(Sort::Value, term.words.iter().map(|word| format!("{}-{word}", term.name)));
            if term.ty == Type::Color
                && typed.strip_prefix(term.name).is_some_and(|rest| rest.starts_with('-'))
            {
                let constants = symbols
                    .all
                    .iter()
                    .filter(|it| is_second_version && it.kind == Kind::Value && it.scope.is_none());
                let colors = editing::swatches().into_iter().chain(constants.map(|it| it.name.clone()));
                self.offer(Sort::Color, colors.map(|color| format!("{}-{color}", term.name)));
            }
            self.all.insert(term.name.into(), (Sort::Property, term.summary));
        }
    }
}

/// The setting `key` of a preset that `block` applies, through at most `depth` presets.
fn inherited(block: &str, key: &str, symbols: &Symbols<'_>, view: &View<'_>, depth: usize) -> Option<String> {
    let block = &block[..block.find("\n}").unwrap_or(block.len())];
    let applied = pieces(block).filter_map(|piece| {
        if let Piece::Word(range) = piece { block[range].strip_prefix("apply-") } else { None }
    });
    applied.take(4).find_map(|name| {
        let preset = symbols.all.iter().find(|it| it.kind == Kind::Block("preset") && it.name == name)?;
        let text = view.root.excerpt(preset.definition);
        let start = text.find('{')?;
        setting(&text, start, key)
            .map(String::from)
            .or_else(|| inherited(&text[start..], key, symbols, view, depth.checked_sub(1)?))
    })
}
