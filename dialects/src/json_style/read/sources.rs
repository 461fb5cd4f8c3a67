//! A style's `sources`, as far as they decide what its layers are given. Faults are the validator's to report.

use isogloss_core::ir::{Expr, Op};
use isogloss_core::json::{Json, Member};
use isogloss_core::style::{DataSource, PromotedId, SourceKind};
use isogloss_core::{Diagnostic, Source, Type};
use isogloss_toolkit::messages::subject;

use super::validation::is_set;
use super::{StyleReader, is_legacy};
use crate::json_expression::Annotation;

/// What the renderer works out of a tile's feature before it promotes the id.
const BEFORE_PROMOTION: [&str; 8] = [
    "filter",
    "text-field",
    "text-transform",
    "icon-image",
    "circle-sort-key",
    "fill-sort-key",
    "line-sort-key",
    "symbol-sort-key",
];

/// The source layer that the renderer puts GeoJSON in.
const LAYER_OF_GEOJSON: &str = "_geojsonTileLayer";

const KEYS_OF_CLUSTERS: [&str; 4] = ["cluster", "cluster_id", "point_count", "point_count_abbreviated"];

impl StyleReader<'_> {
    /// Reads the object of sources, which is a part of `text`.
    pub(crate) fn sources(&mut self, text: &Source, json: &Json<'_>) -> Vec<DataSource> {
        let read =
            |it: &Member<'_>| self.about(|| subject("source", &it.key), |reader| reader.source(text, it));
        json.as_object().unwrap_or_default().iter().map(read).collect()
    }

    fn source(
        &mut self,
        text: &Source,
        Member { key: name, key_span, value: json }: &Member<'_>,
    ) -> DataSource {
        let word = |key: &str| json.get(key).and_then(Json::as_str);
        let is_on = |key: &str| json.get(key).is_some_and(is_set);
        let kind = match word("type") {
            Some("geojson") => SourceKind::Features,
            Some("vector") => SourceKind::Tiles,
            _ => SourceKind::Other,
        };
        let mut source = DataSource::new(&**name, kind, text, *key_span);
        source.has_undefined_ids = true;
        let templates = json.get("tiles").and_then(Json::as_array).unwrap_or_default();
        let addresses = templates.iter().filter_map(Json::as_str).chain(word("data")).chain(word("url"));
        source.addresses = addresses.map(String::from).collect();
        source.promoted_id =
            json.get("promoteId").filter(|it| is_set(it)).and_then(|it| promoted_id(it, &mut source));
        if kind == SourceKind::Features {
            source.inline = json.get("data").filter(|data| data.as_object().is_some()).map(|data| data.span);
            source.filter = json.get("filter").and_then(|filter| self.source_filter(filter));
            (source.generates_ids, source.has_numeric_ids) = (is_on("generateId"), true);
            if is_on("cluster") {
                let own = json.get("clusterProperties").and_then(Json::as_object).unwrap_or_default();
                let keys = KEYS_OF_CLUSTERS.into_iter().chain(own.iter().map(|it| &*it.key));
                source.made_keys = keys.map(String::from).collect();
                source
                    .unevaluated
                    .push("its clustering is not evaluated, so each point stands alone, as at high zooms");
            }
            return source;
        }
        [source.min_zoom, source.max_zoom] = ["minzoom", "maxzoom"].map(|key| json.get(key)?.as_number());
        source.counts_from_south = word("scheme").map(|scheme| scheme == "tms");
        let edges = json.get("bounds").and_then(Json::as_array).unwrap_or_default().iter();
        source.bounds =
            edges.map(Json::as_number).collect::<Option<Vec<_>>>().and_then(|it| it.try_into().ok());
        // Behind a `url` stands a TileJSON, which may name the encoding.
        source.encoding = word("encoding").or(word("url").is_none().then_some("mvt")).map(String::from);
        if is_on("sparse") {
            source
                .unevaluated
                .push("its `sparse` is not evaluated, so no lower level fills in for a missing tile");
        }
        source
    }

    /// The renderer runs this on the GeoJSON as it is written, and only as an expression.
    fn source_filter(&mut self, json: &Json<'_>) -> Option<Expr> {
        if json.as_bool().is_none() && json.as_array().is_none_or(<[_]>::is_empty) {
            return None;
        }
        let first = self.expressions.diagnostics.len();
        let filter =
            self.expressions.expression(json, Some(&Type::Boolean), Annotation::Usual).map(|it| it.expr);
        let fault = self.expressions.diagnostics.drain(first..).find(Diagnostic::is_error);
        let is_legacy = is_legacy(json, self.dialect.mixed_filter);
        let mut warn = |span, message: &str, help: &str| {
            self.expressions.diagnostics.push(Diagnostic::warning(span, message).with_help(help));
        };
        if is_legacy {
            let outcome =
                if filter.is_some() { "so this reads no property" } else { "and refuses this source" };
            let message = format!("the renderer takes a source's filter only as an expression, {outcome}");
            warn(json.span, &message, "write each key as [\"get\", key]");
        } else if let Some(fault) = fault.filter(|_| !self.validates) {
            warn(fault.span(), "the renderer refuses a source with this filter", fault.message());
        }
        let Some(filter) = filter else { return Some(Expr::literal(false, json.span)) };
        Some(filter.rewrite(&mut |node| {
            if *node.op() != Op::GeometryType {
                return node;
            }
            let message = "in a source's filter the type of geometry is always \"Feature\"";
            warn(node.span(), message, "test it in the filters of the layers");
            node.sibling("Feature")
        }))
    }
}

fn promoted_id(json: &Json<'_>, source: &mut DataSource) -> Option<PromotedId> {
    let by_layer = json.as_object().unwrap_or_default();
    if json.head().is_some() || by_layer.iter().any(|it| it.value.head().is_some()) {
        source
            .unevaluated
            .push("the expression in its `promoteId` is not evaluated, so features keep their own ids");
        return None;
    }
    let mut promoted = PromotedId::default();
    let is_geojson = source.kind == SourceKind::Features;
    let key = json.get(LAYER_OF_GEOJSON).filter(|_| is_geojson).unwrap_or(json);
    promoted.key = key.as_str().map(String::from);
    promoted.keys =
        by_layer.iter().filter_map(|it| Some((it.key.to_string(), it.value.as_str()?.into()))).collect();
    if !is_geojson || promoted.key.is_none() {
        promoted.except = &BEFORE_PROMOTION;
    }
    Some(promoted)
}
