//! The rules that tie a layer to other layers and to its source.

use isogloss_core::Diagnostic;
use isogloss_core::json::{Json, Member};
use isogloss_toolkit::messages::missing;
use rustc_hash::FxHashMap;

use super::is_set;
use crate::json_style::read::StyleReader;
use crate::json_style::read::layer::{INHERITED, title};

type Sources<'j> = FxHashMap<&'j str, &'j Json<'j>>;

impl StyleReader<'_> {
    pub(in crate::json_style::read) fn check_layers(&mut self, layers: &[Json<'_>], sources: &[Member<'_>]) {
        let sources: Sources<'_> = sources.iter().map(|source| (&*source.key, &source.value)).collect();
        let mut positions = FxHashMap::default();
        for (index, layer) in layers.iter().enumerate() {
            let Some(members) = layer.as_object() else { continue };
            let check = |reader: &mut Self| {
                if let Some((id, name)) = layer.get("id").and_then(|id| Some((id, id.as_str()?))) {
                    let first = *positions.entry(name).or_insert(index);
                    if first < index && is_set(id) {
                        let error =
                            Diagnostic::error(id.span, format!("layers[{first}] has this id already"));
                        reader.reject(error.with_help("give each layer its own id"));
                    }
                }
                reader.check_layer(layer, members, &sources);
            };
            self.about(|| title(layer, index), check);
        }
    }

    fn check_layer(&mut self, layer: &Json<'_>, members: &[Member<'_>], sources: &Sources<'_>) {
        let kind = layer.get("type").and_then(Json::as_str).unwrap_or_default();
        let has_ref = layer.get("ref").is_some();
        for member in members {
            let key = &*member.key;
            if has_ref && INHERITED.contains(&key) && !key.ends_with("zoom") {
                let error = Diagnostic::error(
                    member.key_span,
                    format!("a layer with `ref` takes its `{key}` from there"),
                );
                self.reject(error.with_help(format!("remove either `{key}` or `ref`")));
            } else if let Some(keys) = self.schema.group("layer", "").filter(|keys| keys.get(key).is_none()) {
                self.warn_if_misspelt(member, layer, keys);
            }
        }
        if !has_ref
            && !matches!(kind, "background" | "sky" | "slot")
            && let Err(error) = self.check_source_fits(layer, kind, sources)
        {
            self.reject(error);
        }
        if kind == "raster"
            && paint(layer, "resampling").is_some()
            && let Some(older) = paint(layer, "raster-resampling")
        {
            let error = Diagnostic::error(older.span, "`resampling` says this already");
            self.reject(error.with_help("remove `raster-resampling`"));
        }
    }

    fn check_source_fits(
        &mut self,
        layer: &Json<'_>,
        kind: &str,
        sources: &Sources<'_>,
    ) -> Result<(), Diagnostic> {
        let Some(reference) = layer.get("source") else {
            return if self.is_snippet { Ok(()) } else { Err(missing("source", layer)) };
        };
        let name = reference.as_str().unwrap_or("its source");
        let source = match sources.get(name).filter(|source| is_set(source)) {
            _ if self.is_snippet && reference.as_object().is_some() => reference,
            _ if reference.as_str().is_none() => return Ok(()),
            Some(source) => source,
            None if self.is_snippet => return Ok(()),
            None => {
                let error = Diagnostic::error(reference.span, format!("there is no source `{name}`"));
                return Err(self.suggesting_own(error, name, sources.keys().copied()));
            }
        };
        let source_kind = source.get("type").and_then(Json::as_str).unwrap_or_default();
        let wanted = match (kind, source_kind) {
            ("hillshade" | "color-relief", "raster-dem") | ("raster", "raster") => None,
            ("hillshade" | "color-relief", _) => Some("raster-dem"),
            ("raster", "vector" | "raster-dem") => Some("raster"),
            (_, "raster" | "raster-dem") => Some("vector or geojson"),
            _ => None,
        };
        if let Some(wanted) = wanted {
            let message =
                format!("a {kind} layer needs a {wanted} source, but `{name}` is of type `{source_kind}`");
            return Err(Diagnostic::error(reference.span, message));
        }
        if source_kind == "vector" && !layer.get("source-layer").is_some_and(is_set) {
            let error = Diagnostic::error(layer.span, "`source-layer` is missing");
            return Err(error.with_help("a layer of a vector source must name the tile layer that it draws"));
        }
        let measures_lines = source_kind == "geojson" && source.get("lineMetrics").is_some_and(is_set);
        match paint(layer, "line-gradient").filter(|_| kind == "line" && !measures_lines) {
            Some(gradient) => {
                Err(Diagnostic::error(gradient.span, "a gradient needs to know the length of its line")
                    .with_help("use a geojson source with \"lineMetrics\": true"))
            }
            None => Ok(()),
        }
    }
}

fn paint<'j, 'a>(layer: &'j Json<'a>, name: &str) -> Option<&'j Json<'a>> {
    layer.get("paint")?.get(name).filter(|value| is_set(value))
}
