//! Writes a style of version 8 from a model in the common vocabulary.

use isogloss_core::build::{has_outputs, is_selection, map_outputs, outputs, unnamed};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::{Json as SourceJson, serde_number};
use isogloss_core::style::{Layer, Passthrough, Reach, StyleModel, ZoomRule};
use isogloss_core::{Source, Span, Type};
use isogloss_toolkit::rewrites::colors::{constant_color, spelling};
use isogloss_toolkit::rewrites::inputs::with_global_state;
use isogloss_toolkit::zoom::at_target_zoom;
use isogloss_toolkit::{Notes, ReadOptions};
use serde_json::{Value as Json, json};

use super::read::StyleReader;
use super::schema::{Field, Schema, Section};
use super::{JsonDialect, tokens};
use crate::json_expression::write::{Slot, write};

/// The order in which people write a layer's keys.
pub(crate) const LAYER_KEYS: [&str; 9] =
    ["id", "type", "source", "source-layer", "minzoom", "maxzoom", "filter", "layout", "paint"];

/// The root keys that some renderers act on and others lack, or give another shape. All other keys pass through.
const RENDERED_KEYS: [&str; 21] = [
    "camera",
    "centerAltitude",
    "color-theme",
    "featuresets",
    "fog",
    "font-faces",
    "iconsets",
    "imports",
    "indoor",
    "light",
    "lights",
    "models",
    "projection",
    "rain",
    "roll",
    "schema",
    "sky",
    "snow",
    "sprite",
    "state",
    "terrain",
];

impl JsonDialect {
    pub(super) fn write_document(&self, style: &StyleModel, source: &Source, notes: &mut Notes) -> Json {
        let layers: Json = style.layers.iter().filter_map(|layer| self.layer(layer, style, notes)).collect();
        notes.about(None, None);
        let mut root = Passthrough::new();
        if !style.passthrough.contains_key("version") {
            root.insert("version".into(), 8.into());
        }
        root.extend(style.passthrough.clone());
        root.entry("sources").or_insert_with(|| json!({}));
        if !notes.is_tidying() {
            self.drop_foreign_keys(&mut root, source, notes);
        }
        root.insert("layers".into(), layers);
        root.into()
    }

    fn name(&self) -> &'static str {
        self.vocabulary.syntax.target.name
    }

    fn drop_foreign_keys(&self, root: &mut Passthrough, source: &Source, notes: &mut Notes) {
        let parsed = std::cell::LazyCell::new(|| SourceJson::parse(source, &mut Vec::new()).ok());
        let span_of = |key: &str| {
            parsed.as_ref().and_then(|json| json.get(key)).map_or(Span::default(), |json| json.span)
        };
        let is_known =
            |key: &str| self.schema.group("root", "").is_some_and(|group| group.get(key).is_some());
        root.retain(|key, value| {
            if let Some(scheme) =
                self.foreign_urls.filter(|scheme| key != "metadata" && mentions(value, scheme))
            {
                notes.remark(
                    span_of(key),
                    format!("{} cannot fetch the `{scheme}` URLs in `{key}`; replace them", self.name()),
                );
            }
            if key == "projection"
                && let Some(renamed) =
                    with_other_name_key(value).filter(|renamed| self.refusal(key, renamed).is_none())
                && self.refusal(key, value).is_some()
            {
                *value = renamed;
            }
            let refusal = match RENDERED_KEYS.contains(&&**key) {
                false => return true,
                true if is_known(key) => self.refusal(key, value),
                true => Some(format!("{} has no `{key}`", self.name())),
            };
            match refusal {
                // The uses of these two have been replaced by their values, so nothing is lost.
                Some(_) if matches!(&**key, "state" | "schema") => {
                    notes.remark(span_of(key), format!("`{key}` is left out"))
                }
                Some(reason) => notes.unsupported(span_of(key), format!("{reason}, so it is left out")),
                None => return true,
            }
            false
        });
    }

    /// Why the target's validator would refuse this value of a root key.
    fn refusal(&self, key: &str, value: &Json) -> Option<String> {
        let source =
            Source::new("", json!({"version": 8, "sources": {}, "layers": [], key: value}).to_string());
        let (mut options, mut diagnostics) = (ReadOptions::new(), Vec::new());
        options.validate = true;
        let json = SourceJson::parse(&source, &mut diagnostics).ok()?;
        StyleReader::new(self, &options, &mut diagnostics).document(&source, &json);
        let error = diagnostics
            .into_iter()
            .find(|diagnostic| diagnostic.is_error() && !diagnostic.message().contains("source"))?;
        Some(format!("`{key}` differs in {}: {}", self.name(), error.message()))
    }

    fn layer(&self, layer: &Layer, style: &StyleModel, notes: &mut Notes) -> Option<Json> {
        notes.about(Some(&layer.id), None);
        if self.schema.properties(&layer.kind, Section::Paint).is_none() && !notes.is_tidying() {
            notes.unsupported(
                layer.span,
                format!("{} has no {} layers, so this one is left out", self.name(), layer.kind),
            );
            return None;
        }
        let mut members = Passthrough::clone(&layer.passthrough);
        let mut set = |key: &str, value: Option<Json>| match (value, members.get(key)) {
            (Some(value), Some(_)) => _ = members.insert(key.into(), value),
            (Some(value), None) => {
                let later = &LAYER_KEYS[LAYER_KEYS.iter().position(|known| *known == key).unwrap_or(0)..];
                let position =
                    members.keys().position(|key| later.contains(&&**key)).unwrap_or(members.len());
                members.shift_insert(position, key.into(), value);
            }
            (None, Some(Json::Null)) => _ = members.shift_remove(key),
            (None, _) => {}
        };
        set("id", Some(layer.id.as_str().into()));
        set("type", Some(layer.kind.as_str().into()));
        set("source", layer.source.as_deref().map(Json::from));
        set(
            "source-layer",
            if let Reach::SourceLayer(name) = &layer.reach { Some(name.as_str().into()) } else { None },
        );
        set("minzoom", layer.min_zoom.map(serde_number));
        set("maxzoom", layer.max_zoom.map(serde_number));
        if let Some(filter) = &layer.filter {
            notes.about(Some(&layer.id), Some("filter"));
            let filter = at_target_zoom(filter, layer.filter_zoom, ZoomRule::Whole, self.name(), notes);
            let Some(json) = self.expression(&filter, &Slot::filter(), style, notes) else {
                notes.unsupported(layer.span, "the layer is left out, since its filter cannot be written");
                return None;
            };
            set("filter", Some(if json.is_array() { self.wrapped(json) } else { json }));
        } else {
            set("filter", None);
        }
        let mut sections = [Passthrough::new(), Passthrough::new()];
        each_value(layer, self.schema, self.name(), notes, |section, field, expr, notes| {
            let value = self.property(&expr, field, style, notes);
            sections[section as usize].extend(value.map(|value| (field.name.to_owned(), value)));
        });
        notes.about(Some(&layer.id), None);
        for (section, mut values) in Section::BOTH.into_iter().zip(sections) {
            let others = layer.passthrough.get(section.key()).and_then(Json::as_object);
            values.extend(others.into_iter().flatten().map(|(key, value)| (key.clone(), value.clone())));
            set(section.key(), (!values.is_empty()).then(|| values.into()));
        }
        Some(members.into())
    }

    fn expression(
        &self,
        expr: &Expr,
        slot: &Slot<'_>,
        style: &StyleModel,
        notes: &mut Notes,
    ) -> Option<Json> {
        let mut expr = expr.clone();
        if expr.reads().contains(Reads::SETTINGS) && self.table().get("global-state").is_none() {
            expr = with_global_state(&expr, &style.global_state, self.name(), notes);
        }
        notes.best_of(&expr, |expr, notes| write(expr, &self.vocabulary, slot, notes))
    }

    fn property(&self, expr: &Expr, field: &Field, style: &StyleModel, notes: &mut Notes) -> Option<Json> {
        if expr.constant().is_some_and(|value| value.is_ok_and(|value| value.is_null()))
            && *expr.ty() == Type::Null
        {
            return None;
        }
        if let Some(word) = unknown_word(expr, field).filter(|_| !notes.is_tidying()) {
            notes.unsupported(
                expr.span(),
                format!("{} has no value `{word}`, so the property is left out", self.name()),
            );
            return None;
        }
        let json = self.expression(expr, &Slot::property(&field.spec), style, notes)?;
        let is_call = |json: &Json| json[0].as_str().is_some_and(|name| self.table().get(name).is_some());
        let json = match json {
            Json::String(text) if field.spec.tokens && tokens::split(&text).is_some() => {
                json!(["literal", text])
            }
            Json::Array(mut items) if items[0] == "literal" && items[1].is_array() && !is_call(&items[1]) => {
                return items.pop();
            }
            json if !json.is_array() => return Some(json),
            json => json,
        };
        if !field.takes_expressions {
            notes.unsupported(
                expr.span(),
                format!("in {} this must be a constant, so it is left out", self.name()),
            );
        }
        field.takes_expressions.then(|| self.wrapped(json))
    }
}

/// Calls `write` with each value of `layer`, fitted to the property of that name in `schema`. A value that has no
/// property there is reported as lacking in `target`.
pub(crate) fn each_value(
    layer: &Layer,
    schema: &'static Schema,
    target: &str,
    notes: &mut Notes,
    mut write: impl FnMut(Section, &'static Field, Expr, &mut Notes),
) {
    let properties = layer.properties.iter().map(|property| (&*property.name, &property.expr, property.zoom));
    for (name, expr, zoom) in
        properties.chain(layer.visibility.iter().map(|expr| ("visibility", expr, ZoomRule::Whole)))
    {
        notes.about(Some(&layer.id), Some(name));
        let Some((section, field)) = schema.property(&layer.kind, name) else {
            notes.unsupported(expr.span(), format!("{target} has no `{name}`, so it is left out"));
            continue;
        };
        let rule = if section == Section::Layout { ZoomRule::Whole } else { ZoomRule::Exact };
        // A renderer falls back to the default on null and on a failure alike.
        let expr = if *expr.op() == Op::Attempt { &expr.args()[0] } else { expr };
        write(
            section,
            field,
            retyped(&at_target_zoom(expr, zoom, rule, target, notes), &field.spec.ty),
            notes,
        );
    }
}

/// `expr` for a property of type `ty`: where one renderer takes a number or a colour, another takes a list of them.
fn retyped(expr: &Expr, ty: &Type) -> Expr {
    match (ty, expr.op(), expr.args()) {
        _ if ty.accepts(expr.ty()) => expr.clone(),
        _ if has_outputs(expr) => map_outputs(expr, |output| retyped(output, ty)),
        (Type::Number, Op::Coerce(Type::Padding | Type::NumberArray), [one]) if *one.ty() == Type::Number => {
            one.clone()
        }
        (Type::Color, Op::Coerce(Type::ColorArray), [one]) if *one.ty() == Type::String => {
            one.clone().then(Op::ToColor(ColorSyntax::Css4))
        }
        (Type::Padding | Type::NumberArray, ..) if *expr.ty() == Type::Number => {
            expr.clone().then(Op::Coerce(ty.clone()))
        }
        (Type::ColorArray, ..)
            if let Some(text) = constant_color(expr).and_then(|c| spelling(c, ColorSyntax::Css4)) =>
        {
            expr.sibling(text).then(Op::Coerce(ty.clone()))
        }
        _ => expr.clone(),
    }
}

/// One renderer calls a projection's name its `type`, and another its `name`.
fn with_other_name_key(projection: &Json) -> Option<Json> {
    let (key, name) = projection.as_object().filter(|members| members.len() == 1)?.iter().next()?;
    name.is_string().then(|| json!({if key == "type" { "name" } else { "type" }: name}))
}

/// A word that `expr` may give and `field` does not allow.
fn unknown_word<'e>(expr: &'e Expr, field: &Field) -> Option<&'e str> {
    let expr = unnamed(expr);
    match expr.as_str() {
        Some(word) => field.spec.words.as_ref()?.iter().all(|known| known != word).then_some(word),
        None if is_selection(expr) => outputs(expr).find_map(|output| unknown_word(output, field)),
        None => None,
    }
}

fn mentions(json: &Json, scheme: &str) -> bool {
    match json {
        Json::String(text) => text.starts_with(scheme),
        Json::Array(items) => items.iter().any(|item| mentions(item, scheme)),
        Json::Object(members) => members.values().any(|member| mentions(member, scheme)),
        _ => false,
    }
}
