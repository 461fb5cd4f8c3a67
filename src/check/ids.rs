//! The lints for ids that the renderer does not keep as they are written.

use isogloss_core::analysis::find_read;
use isogloss_core::analysis::one_of::compared_by;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::number::number_to_string;
use isogloss_core::style::{DataSource, Layer, SourceKind, StyleModel, is_test_for_null_id};
use isogloss_core::{Diagnostic, Value};

use super::survey::{Group, MAX_EXACT_ID, Survey};
use super::{clipped, expressions, subject};

const PROMOTE: &str = "copy it into a property as text, and name that in the source's `promoteId`";

pub(super) fn lint(
    layers: &[&Layer],
    style: &StyleModel,
    survey: Option<&Survey>,
    has_lints: bool,
) -> Vec<Diagnostic> {
    let (sources, mut found) = (style.sources_by_name(), Vec::new());
    for layer in layers {
        let source = layer.source.as_deref().and_then(|name| sources.get(name).copied());
        let groups = survey.map(|survey| survey.offered(layer)).unwrap_or_default();
        for (key, expr) in expressions(layer) {
            let Some(span) = find_read(expr, Reads::ID | Reads::FEATURE_STATE) else { continue };
            let advice = match source.and_then(|source| source.promoted_id.as_ref()) {
                _ if has_lints
                    && source.is_some_and(|it| it.has_undefined_ids)
                    && expr.find(is_test_for_null_id).is_some() =>
                {
                    Some((
                        "to the renderer a missing id is not null, so this test never tells one".into(),
                        "ask whether [\"typeof\", [\"id\"]] is \"number\"".into(),
                    ))
                }
                Some(promoted) if has_lints && promoted.except.contains(&key) => Some((
                    "here the id is the one in the tile, not the one that `promoteId` names".into(),
                    "read that property itself".into(),
                )),
                Some(_) => None,
                None if source
                    .is_some_and(|source| source.generates_ids || !source.unevaluated.is_empty()) =>
                {
                    None
                }
                None => {
                    of_data(&groups, source).or_else(|| has_lints.then(|| of_text(expr, source)).flatten())
                }
            };
            found.extend(advice.map(|(message, help)| {
                Diagnostic::warning(span, message).with_help(help).about(subject(layer, key))
            }));
        }
    }
    found
}

fn of_data(groups: &[&Group], source: Option<&DataSource>) -> Option<(String, String)> {
    let text = groups.iter().find_map(|group| group.ids.text.as_ref());
    if let Some(text) = text.filter(|_| source.is_some_and(|source| source.has_numeric_ids)) {
        let message = format!("the renderer reads an id of text with `parseInt`, so it does not see {text}");
        return Some((message, PROMOTE.into()));
    }
    if let Some((id, count)) =
        groups.iter().flat_map(|group| &group.ids.rounded).max_by_key(|(_, count)| *count)
    {
        let id = number_to_string(f64::from_bits(*id));
        let outcome =
            if *count > 1 { format!("{count} features have") } else { "others may come to share".into() };
        return Some((format!("ids past 2^53 are rounded, so {outcome} the id {id}"), PROMOTE.into()));
    }
    let keys = || groups.iter().flat_map(|group| group.properties.keys());
    let is_like_id =
        |key: &&String| matches!(&*key.to_lowercase(), "id" | "fid" | "@id" | "osm_id" | "objectid");
    (!groups.is_empty() && groups.iter().all(|group| group.ids.count == 0)).then(|| {
        let help = match keys().find(is_like_id) {
            Some(key) => format!(
                "they have the property `{}`: read that, or name it in the source's `promoteId`",
                clipped(key)
            ),
            None => "name a property in the source's `promoteId`".into(),
        };
        ("no feature of the data has an id".into(), help)
    })
}

/// What the constants that an id is compared with give away.
fn of_text(expr: &Expr, source: Option<&DataSource>) -> Option<(String, String)> {
    let mut constants = Vec::<Value<'_>>::new();
    expr.walk(&mut |node| {
        constants.extend(compared_by(node).filter(|it| *it.0.op() == Op::Id).into_iter().flat_map(|it| it.1))
    });
    let text = constants.iter().find(|it| it.as_str().is_some()).map(|it| clipped(&it.to_string()));
    let message = match (source, text) {
        (Some(source), Some(text)) if source.has_numeric_ids => {
            format!("the renderer reads an id of text with `parseInt`, so no id is {text}")
        }
        (Some(source), Some(text)) if source.kind == SourceKind::Tiles => {
            return Some((
                format!("the ids in tiles are numbers, so none is {text}"),
                "compare it with a number".into(),
            ));
        }
        _ if constants.iter().filter_map(Value::as_number).any(|id| id >= MAX_EXACT_ID) => {
            "ids past 2^53 are rounded, so several features may match".into()
        }
        _ => return None,
    };
    Some((message, PROMOTE.into()))
}
