//! A style's sources of data.

use isogloss_core::Diagnostic;
use isogloss_core::analysis::find_read;
use isogloss_core::ir::Reads;
use isogloss_core::json::{Json, JsonKind};
use isogloss_toolkit::messages::{missing, subject, unknown_word};

use super::{OtherKeys, is_set};
use crate::json_expression::Annotation;
use crate::json_style::read::StyleReader;

const CUSTOM_ENCODING: [&str; 4] = ["redFactor", "greenFactor", "blueFactor", "baseShift"];

impl StyleReader<'_> {
    pub(in crate::json_style::read) fn check_sources(&mut self, json: &Json<'_>) {
        for source in self.members(json).unwrap_or_default() {
            self.about(|| subject("source", &source.key), |reader| reader.check_source(&source.value));
        }
    }

    fn check_source(&mut self, json: &Json<'_>) -> Option<()> {
        let members = self.members(json)?;
        let kind = json.get("type").or_else(|| self.fail(missing("type", json)))?;
        let name = kind.as_str().unwrap_or_default();
        let group = self
            .schema
            .group("source", name)
            .or_else(|| self.fail(unknown_word(kind, self.schema.names("source"))))?;
        // Tiled sources may have any key of a TileJSON. One validator does not allow that for `raster-dem`.
        let is_open = group.get("*").is_some() && (name != "raster-dem" || self.dialect.is_growing);
        self.check_members(json, group, if is_open { OtherKeys::Allowed } else { OtherKeys::Refused });
        if name == "raster-dem" && json.get("encoding").and_then(Json::as_str) != Some("custom") {
            for member in members.iter().filter(|member| CUSTOM_ENCODING.contains(&&*member.key)) {
                let error = Diagnostic::error(
                    member.key_span,
                    format!("`{}` has no effect in this encoding", member.key),
                );
                self.reject(error.with_help("set \"encoding\": \"custom\""));
            }
        }
        if name == "geojson" && json.get("cluster").is_some_and(is_set) {
            for property in self.members(json.get("clusterProperties")?)? {
                self.check_cluster_property(&property.value);
            }
        }
        Some(())
    }

    /// `[how to combine, what to take from each point]`; a lone operator combines the total with the next value.
    fn check_cluster_property(&mut self, json: &Json<'_>) -> Option<()> {
        let [combine, take, ..] = self.items(json)? else { return self.wrong_length(json, "2") };
        let array = |items: Vec<_>| Json { span: combine.span, kind: JsonKind::Array(items.into()) };
        let word = |text: &'static str| Json { span: combine.span, kind: JsonKind::String(text.into()) };
        let combine = match combine.kind {
            JsonKind::String(_) => array(vec![
                combine.clone(),
                array(vec![word("accumulated")]),
                array(vec![word("get"), word("")]),
            ]),
            _ => combine.clone(),
        };
        for json in [&combine, take] {
            let Some(typed) = self.expressions.expression(json, None, Annotation::Usual) else { continue };
            self.refuse_camera(&typed.expr);
            if let Some(span) = find_read(&typed.expr, Reads::ZOOM | Reads::FEATURE_STATE) {
                self.reject(Diagnostic::error(
                    span,
                    "a cluster's property cannot read the zoom or a feature's state",
                ));
            }
        }
        Some(())
    }

    /// A property's name, or one for each source layer. Later releases of some renderers take an expression for a name.
    pub(super) fn check_promoted_id(&mut self, json: &Json<'_>) {
        let by_layer = json.as_object().unwrap_or_default().iter().map(|member| &member.value);
        let is_computed = |reader: &Self, name| reader.dialect.is_growing && reader.expressions.is_call(name);
        for name in by_layer.chain(json.as_array().filter(|_| !is_computed(self, json)).unwrap_or_default()) {
            if !is_computed(self, name) {
                self.string(name);
            }
        }
    }
}
