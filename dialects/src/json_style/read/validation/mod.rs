//! The rules that only a validator applies: those for the parts of a style that no feature is evaluated with.

mod assets;
mod layers;
mod sources;

use isogloss_core::json::{Json, Member};
use isogloss_core::{Diagnostic, Severity, Value};
use isogloss_toolkit::messages::missing;

use super::StyleReader;
use crate::json_style::schema::{Field, Group};

/// What becomes of a key that the table does not list.
#[derive(Clone, Copy, PartialEq)]
enum OtherKeys {
    Allowed,
    Refused,
}

impl StyleReader<'_> {
    pub(super) fn validate_document(&mut self, style: &Json<'_>) {
        if let Some(root) = self.schema.group("root", "") {
            self.check_members(style, root, OtherKeys::Allowed);
        }
        if let Some(constants) = style.get("constants").filter(|constants| is_set(constants)) {
            let error = Diagnostic::error(constants.span, "styles have had no `constants` since version 8");
            self.reject(error.with_help("write each value where it is used"));
        }
        let sources = style.get("sources").and_then(Json::as_object).unwrap_or_default();
        self.check_layers(style.get("layers").and_then(Json::as_array).unwrap_or_default(), sources);
    }

    /// Checks an object of the table's group with this name, such as `transition`.
    pub(crate) fn check_object(&mut self, json: &Json<'_>, name: &str) {
        if let Some(group) = self.schema.group(name, "").filter(|_| self.validates) {
            self.check_members(json, group, OtherKeys::Refused);
        }
    }

    fn check_members(&mut self, json: &Json<'_>, group: &Group, others: OtherKeys) {
        let Some(members) = self.members(json) else { return };
        for member in members {
            match group.get(&member.key) {
                Some(field) => self.check_field(&member.value, field),
                None if group.is_transition(&member.key) => self.check_object(&member.value, "transition"),
                None if others == OtherKeys::Allowed => self.warn_if_misspelt(member, json, group),
                None => self.reject(unknown_key(member, group.names())),
            }
        }
        // A missing `layers` is reported by the reader itself, since it also prevents evaluation.
        for field in group.fields().filter(|field| field.is_required && field.name != "layers") {
            if json.get(field.name).is_none() {
                // The validator overlooks a terrain with no source.
                let is_overlooked = field.name == "source";
                let severity = if is_overlooked { Severity::Warning } else { Severity::Error };
                self.reject(missing(field.name, json).with_severity(severity));
            }
        }
    }

    fn check_field(&mut self, json: &Json<'_>, field: &Field) {
        match field.kind {
            "*" | "array<layer>" => {}
            // A style switches off what it would inherit from an import in this way.
            "fog" | "terrain" if json.is_null() && self.dialect.is_growing => {}
            "sources" => self.check_sources(json),
            "promoteId" => self.check_promoted_id(json),
            "sprite" => self.check_sprite(json),
            "fontFaces" => self.check_font_faces(json),
            "filter" => _ = self.filter(json, ""),
            "state" => _ = self.members(json),
            kind if self.schema.group(kind, "").is_some() => self.check_object(json, kind),
            _ if field.name == "glyphs" => self.check_glyphs(json),
            _ if field.name == "version" => self.check_version(json, field),
            _ if !field.takes_expressions => _ = self.check_constant(json, &field.spec.ty, field),
            _ => _ = self.free_value(json, field),
        }
    }

    fn check_version(&mut self, json: &Json<'_>, field: &Field) {
        let versions = field.words.as_deref().unwrap_or_default();
        if self.number(json).is_some_and(|version| !versions.contains(&&*Value::Number(version).to_string()))
        {
            self.reject(Diagnostic::error(
                json.span,
                format!("the version must be {}", versions.join(" or ")),
            ));
        }
    }

    /// In an object that may have any key, warns of one that looks like a misspelling of a known key.
    fn warn_if_misspelt(&mut self, member: &Member<'_>, object: &Json<'_>, group: &Group) {
        // An object of very many keys is data of the author's own, and slow to search.
        if object.as_object().is_some_and(|members| members.len() > 100) {
            return;
        }
        let near = isogloss_core::nearest(&member.key, group.names().filter(|name| name.len() > 4));
        if let Some(near) = near.filter(|near| object.get(near).is_none()) {
            let warning =
                Diagnostic::warning(member.key_span, format!("renderers ignore the key `{}`", member.key));
            self.reject(warning.with_help(format!("did you mean `{near}`?")));
        }
    }
}

fn unknown_key<'k>(member: &Member<'_>, keys: impl IntoIterator<Item = &'k str>) -> Diagnostic {
    Diagnostic::error(member.key_span, format!("unknown key `{}`", member.key)).suggesting(&member.key, keys)
}

/// Whether a value counts as given: validators take null, false, 0 and empty text for absent.
pub(super) fn is_set(json: &Json<'_>) -> bool {
    !(json.is_null()
        || json.as_bool() == Some(false)
        || json.as_number() == Some(0.0)
        || json.as_str() == Some(""))
}
