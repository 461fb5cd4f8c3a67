//! Paths from spans. Reading keeps only spans; a path is worked out when someone asks for it.

use std::fmt::Write;

use super::{Json, JsonKind};
use crate::source::{Source, Span};

/// The shape of a JSON text: each child's key, if it has one, and its span from key to value.
pub(crate) struct Outline(Vec<(Option<Box<str>>, Span, Outline)>);

impl Outline {
    pub(crate) fn of(source: &Source) -> Option<Outline> {
        Json::parse_snippet(source).ok().as_ref().map(Outline::from_json)
    }

    fn from_json(json: &Json<'_>) -> Outline {
        let mut children: Vec<_> = match &json.kind {
            JsonKind::Array(items) => {
                items.iter().map(|item| (None, item.span, Outline::from_json(item))).collect()
            }
            JsonKind::Object(members) => members
                .iter()
                .map(|m| (Some((*m.key).into()), m.key_span.to(m.value.span), Outline::from_json(&m.value)))
                .collect(),
            _ => Vec::new(),
        };
        // A repeated key is listed where it first appears but has its last span, so spans may be out of order.
        children.sort_by_key(|(_, span, _)| *span);
        Outline(children)
    }

    pub(crate) fn path_to(&self, span: Span) -> String {
        let mut path = String::new();
        let mut children = &self.0;
        loop {
            let index = children.partition_point(|(_, child, _)| child.end() < span.end());
            match children.get(index) {
                Some((key, child, outline)) if child.contains(span) => {
                    _ = match key {
                        Some(key) if path.is_empty() => write!(path, "{key}"),
                        Some(key) => write!(path, ".{key}"),
                        None => write!(path, "[{index}]"),
                    };
                    children = &outline.0;
                }
                _ => return path,
            }
        }
    }
}
