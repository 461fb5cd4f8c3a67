//! Following `extends` to other themes: included files and inline objects, never a URL.

use isogloss_core::json::{Json, JsonKind, Member};
use isogloss_core::{Diagnostic, Includes, Severity, Source};
use isogloss_toolkit::messages::expected;
use isogloss_toolkit::{Ledger, ReadOptions};

use super::merge::Theme;

/// How many themes one may be made of. A theme that is extended twice counts twice.
const MAX_THEMES: usize = 64;

/// The theme with all that it extends; `None` if any of that cannot be read.
pub(super) fn load(
    source: &Source,
    json: &Json<'_>,
    options: &ReadOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Theme> {
    let includes = Includes::new(&options.loader, source);
    let mut themes =
        Themes { includes, validates: options.validate, ledger: &options.ledger, diagnostics, count: 1 };
    options.ledger.open(source);
    let theme = match super::bare_rules(json) {
        Some(rules) => Ok(Theme::of_rules(rules.iter().map(owned).collect(), themes.diagnostics)),
        None => themes.theme(json),
    };
    theme.map_err(|error| diagnostics.push(error)).ok()
}

struct Themes<'t> {
    includes: Includes<'t>,
    validates: bool,
    ledger: &'t Ledger,
    diagnostics: &'t mut Vec<Diagnostic>,
    count: usize,
}

impl Themes<'_> {
    fn theme(&mut self, json: &Json<'_>) -> Result<Theme, Diagnostic> {
        let JsonKind::Object(members) = owned(json).kind else { return Err(expected("a theme", json)) };
        let bases = json.get("extends").map(|bases| bases.as_array().unwrap_or(std::slice::from_ref(bases)));
        let mut theme = Theme::default();
        for base in bases.unwrap_or_default() {
            self.count += 1;
            if self.count > MAX_THEMES {
                let message = format!("the theme is made of more than the limit of {MAX_THEMES} themes");
                return Err(Diagnostic::error(base.span, message));
            }
            let next = match base.as_str() {
                Some(url) if Includes::is_url(url) => self.not_loaded(url, base),
                Some(path) => {
                    let source = self.includes.document(path, base.span, check_is_theme)?;
                    let json = Json::parse(&source, self.diagnostics)?;
                    self.ledger.open(&source);
                    self.theme(&json)?
                }
                None => self.theme(base)?,
            };
            theme.extend(next, self.ledger);
        }
        self.ledger.mark_keys(json, &["extends", "definitions", "styles"]);
        json.get("styles")
            .and_then(Json::as_object)
            .into_iter()
            .flatten()
            .for_each(|set| self.ledger.mark(set));
        theme.extend(Theme::new(members, self.diagnostics), self.ledger);
        Ok(theme)
    }

    fn not_loaded(&mut self, url: &str, json: &Json<'_>) -> Theme {
        let report =
            Diagnostic::error(json.span, format!("`{url}` is not loaded: nothing is fetched from a network"))
                .with_help("save it beside this theme, and name the file");
        self.diagnostics.push(if self.validates { report } else { report.with_severity(Severity::Warning) });
        Theme::standing_for(owned(json))
    }
}

/// Says why a text is no theme, without quoting it.
fn check_is_theme(text: &Source) -> Result<(), String> {
    match Json::parse(text, &mut Vec::new()) {
        Ok(json) if is_theme(&json) => Ok(()),
        Ok(_) => Err("it is JSON, but not a theme".into()),
        Err(error) => {
            let at = text.locate(error.span());
            Err(format!(
                "it is not a theme, as it stops being JSON at line {}, column {}",
                at.line, at.column
            ))
        }
    }
}

/// Any part of a theme can be a base, but other JSON has keys such as `extends`, `definitions` and `url` too.
/// So it takes something that only a theme has, or else no key that a theme does not have.
fn is_theme(json: &Json<'_>) -> bool {
    let Some(members) = json.as_object().filter(|_| json.get("layers").is_none()) else { return false };
    let is_telling = |Member { key, value, .. }: &Member<'_>| match &**key {
        "styles" => are_rules(value) || is_empty_or_has(value, are_rules),
        "definitions" => is_empty_or_has(value, |it| {
            it.as_object().is_none()
                || ["value", "zoomLevels", "technique"].iter().any(|key| it.get(key).is_some())
        }),
        "$schema" | "url" => false,
        key if is_common_key(key) => false,
        key => super::is_key(key),
    };
    let has_only_theme_keys = members.iter().all(|member| super::is_key(&member.key));
    members.is_empty()
        || members.iter().any(is_telling)
        || (has_only_theme_keys && members.iter().any(|member| is_common_key(&member.key)))
}

/// Whether a key of a theme is also usual in other JSON.
fn is_common_key(key: &str) -> bool {
    matches!(key, "extends" | "lights" | "sky" | "fog" | "images" | "priorities")
}

fn are_rules(json: &Json<'_>) -> bool {
    json.as_array()
        .is_some_and(|rules| rules.is_empty() || rules.iter().any(|rule| rule.as_object().is_some()))
}

fn is_empty_or_has(object: &Json<'_>, test: impl Fn(&Json<'_>) -> bool) -> bool {
    object.as_object().is_some_and(|members| members.is_empty() || members.iter().any(|it| test(&it.value)))
}

/// A copy that outlives the text of its file.
fn owned(json: &Json<'_>) -> Json<'static> {
    let member = |member: &Member<'_>| Member {
        key: member.key.to_string().into(),
        key_span: member.key_span,
        value: owned(&member.value),
    };
    let kind = match &json.kind {
        JsonKind::Null => JsonKind::Null,
        JsonKind::Bool(value) => JsonKind::Bool(*value),
        JsonKind::Number(number) => JsonKind::Number(*number),
        JsonKind::String(text) => JsonKind::String(text.to_string().into()),
        JsonKind::Array(items) => JsonKind::Array(items.iter().map(owned).collect()),
        JsonKind::Object(members) => JsonKind::Object(members.iter().map(member).collect()),
    };
    Json { span: json.span, kind }
}
