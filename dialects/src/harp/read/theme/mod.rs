//! Themes. Each rule becomes a layer whose kind is its technique, whose source is its style set and whose properties
//! are its attributes.

pub(crate) mod assets;
pub(crate) mod attributes;
mod files;
mod merge;
mod rule;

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

pub(crate) fn read(
    source: &Source,
    json: &Json<'_>,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<StyleModel> {
    let theme = files::load(source, json, options, diagnostics)?;
    let mut reader = HarpReader::new(source, Definitions::new(&theme.definitions), options, diagnostics);
    let mut style = StyleModel::default();
    for member in theme.settings.values() {
        if options.validate && !is_key(&member.key) {
            let warning =
                Diagnostic::warning(member.key_span, format!("a theme has no key `{}`", member.key));
            reader.report(warning.suggesting(&member.key, KEYS.split(' ')));
        }
        style.passthrough.insert(member.key.to_string(), member.value.to_serde());
    }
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
    if options.validate {
        reader.read_all_definitions();
    }
    Some(style)
}
