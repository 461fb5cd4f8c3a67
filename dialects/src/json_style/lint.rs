//! Warnings about legacy syntax. The first few suggest the expression to write instead.

use isogloss_core::ir::Expr;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Span};
use isogloss_toolkit::messages::subject;
use isogloss_toolkit::{ReadOptions, Role, restate};
use rustc_hash::FxHashMap;

use super::outline::{self, WrittenLayer};
use super::read::is_legacy;
use super::{JsonDialect, Section, tokens};

/// How many warnings of one kind get a suggested expression. Each takes a conversion, and nobody mends more by hand.
const MAX_FIXES: usize = 3;

/// A longer fix is better left to `convert`.
const MAX_FIX_BYTES: usize = 300;

/// A warning for each legacy filter, stop function, token string and `ref` in `json`, which `dialect` has read
/// into `style`.
pub(crate) fn legacy_syntax(json: &Json<'_>, style: &StyleModel, dialect: &JsonDialect) -> Vec<Diagnostic> {
    let read: FxHashMap<_, _> = style.layers.iter().map(|layer| (layer.span, layer)).collect();
    let mut lint = Lint { dialect, counts: FxHashMap::default(), found: Vec::new() };
    for text in outline::documents(json).into_iter().flat_map(outline::layers) {
        let Some(layer) = read.get(&text.json.span) else { continue };
        if let Some(parent) = text.json.get("ref") {
            lint.report("`ref` is legacy syntax", &text, "ref", parent.span, None);
        }
        if let Some(json) = text.json.get("filter").filter(|json| is_legacy(json, dialect.mixed_filter)) {
            let value = layer.filter.as_ref().map(|filter| (filter, ReadOptions::new().role(Role::Filter)));
            lint.report("this filter is in the legacy syntax", &text, "filter", json.span, value);
        }
        let mut sections: Vec<_> =
            Section::BOTH.into_iter().filter_map(|section| text.section(section)).collect();
        sections.dedup_by_key(|section| section.span);
        let sections = sections.into_iter().filter_map(Json::as_object);
        for member in sections.flatten() {
            let Some((_, field)) = dialect.schema.property(text.kind, &member.key) else { continue };
            let message = match member.value.as_str() {
                Some(words) if field.spec.tokens && tokens::split(words).is_some() => {
                    "`{…}` tokens are legacy syntax"
                }
                _ if member.value.as_object().is_some() => "a stop function is legacy syntax",
                _ => continue,
            };
            let mut options = ReadOptions::new().role(Role::Property);
            options.spec = field.spec.clone();
            let value = layer.property(field.name).map(|property| (&property.expr, options));
            lint.report(message, &text, field.name, member.value.span, value);
        }
    }
    lint.found
}

struct Lint<'d> {
    dialect: &'d JsonDialect,
    counts: FxHashMap<&'static str, usize>,
    found: Vec<Diagnostic>,
}

impl Lint<'_> {
    fn report(
        &mut self,
        message: &'static str,
        layer: &WrittenLayer<'_>,
        key: &str,
        span: Span,
        value: Option<(&Expr, ReadOptions)>,
    ) {
        let count = self.counts.entry(message).or_default();
        *count += 1;
        let fix =
            value.filter(|_| *count <= MAX_FIXES).and_then(|(expr, options)| self.rewritten(expr, &options));
        let fix = fix.map(|fix| format!("write {fix}; ")).unwrap_or_default();
        let help = format!("{fix}`isogloss convert --to {}` rewrites the whole style", self.dialect.name());
        let about = format!("{}, {key}", subject("layer", layer.id));
        self.found.push(Diagnostic::warning(span, message).with_help(help).about(about));
    }

    fn rewritten(&self, expr: &Expr, options: &ReadOptions) -> Option<String> {
        let text = restate(&self.dialect, expr, options)?.to_json().to_string();
        (text.len() <= MAX_FIX_BYTES).then_some(text)
    }
}
