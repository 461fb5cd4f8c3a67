//! Themes. Each rule becomes a layer whose kind is its technique, whose source is its style set and whose properties
//! are its attributes.

pub(crate) mod assets;
pub(crate) mod attributes;
mod files;
mod merge;
mod rule;
mod settings;

use isogloss_core::json::Json;
use isogloss_core::limits::MAX_STYLE_OPERATIONS;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Source};
use isogloss_toolkit::ReadOptions;
use isogloss_toolkit::messages::subject;

use super::HarpReader;
use super::definitions::Definitions;

const KEYS: &str = "$schema extends url clearColor clearAlpha defaultTextStyle lights sky fog definitions styles \
    textStyles fontCatalogs images imageTextures poiTables priorities labelPriorities";

fn is_key(name: &str) -> bool {
    KEYS.split(' ').any(|key| key == name)
}

/// The name of the style set that rules without a theme are put in.
const BARE_SET: &str = "geojson";

/// The rules of a text that is a list of them, as `setStyleSet` takes it, or just one.
pub(crate) fn bare_rules<'j, 'a>(json: &'j Json<'a>) -> Option<&'j [Json<'a>]> {
    let rules = json.as_array().unwrap_or(std::slice::from_ref(json));
    rules.iter().any(|rule| rule.get("technique").is_some()).then_some(rules)
}

pub(crate) fn read(
    source: &Source,
    json: &Json<'_>,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<StyleModel> {
    let theme = files::load(source, json, options, diagnostics)?;
    if let Some(base) = theme.settings.get("base").filter(|_| theme.sets.values().all(Vec::is_empty)) {
        let message = "this file has no rules: it only changes one of HERE's own styles, which is not in it";
        let help = "give a whole theme; these `definitions` can go into one that `extends` it";
        diagnostics.push(Diagnostic::error(base.key_span, message).with_help(help));
        return None;
    }
    let mut reader = HarpReader::new(source, Definitions::new(&theme.definitions), options, diagnostics);
    let mut style = StyleModel::default();
    for member in theme.settings.values() {
        if options.validate && !is_key(&member.key) {
            let warning =
                Diagnostic::warning(member.key_span, format!("a theme has no key `{}`", member.key));
            reader.report(warning.suggesting(&member.key, KEYS.split(' ')));
        }
        style.passthrough.insert(member.key.to_string(), member.value.to_serde());
        // The import carries any other setting over, or names it in a note.
        match &*member.key {
            "textStyles" | "defaultTextStyle" | "priorities" => options.ledger.mark(member),
            _ => options.ledger.mark_whole(member.value.span),
        }
    }
    style.root_values = settings::default_text_style(&theme.settings, &options.ledger);
    settings::mark_priorities(&theme.settings, &options.ledger);
    let mut operations = 0;
    for (set_index, (set, rules)) in theme.sets.iter().enumerate() {
        for (position, json) in rules.iter().enumerate() {
            let id = match json.get("id").and_then(Json::as_str) {
                Some(id) => id.to_owned(),
                None if set_index == 0 => position.to_string(),
                None => format!("{set}/{position}"),
            };
            let layer = reader.about(|| subject("rule", &id), |reader| reader.rule(json, &id, set));
            operations += layer.expressions().map(|expr| expr.size()).sum::<usize>();
            style.layers.push(layer);
            // Stop early. The registry reports that the style is past the limit.
            if operations > MAX_STYLE_OPERATIONS {
                return Some(style);
            }
        }
    }
    reader.mark_definitions(&theme.definitions);
    if options.validate {
        reader.read_all_definitions();
    }
    Some(style)
}
