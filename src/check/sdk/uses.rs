//! The abilities that the text of a style uses.

use isogloss_core::Span;
use isogloss_core::json::{Json, Member};
use isogloss_dialects::json_style::outline::{self, WrittenLayer};
use isogloss_dialects::json_style::{Field, JsonDialect, Section};

use super::ability::{Ability, DATA_DRIVEN, GLOBAL_STATE, LAYER_TYPE, MULTIDIRECTIONAL, OMITTED, OPERATOR};

/// The options of `format` and `number-format` that have rows of their own.
const OPTIONS: [&str; 5] = ["text-font", "font-scale", "text-color", "vertical-align", "unit"];

/// The objects of the root whose keys are judged one by one.
const SETTINGS: [&str; 5] = ["light", "sky", "terrain", "fog", "projection"];

/// The uses that one key of a style makes.
#[derive(Debug)]
pub(super) struct Part {
    /// The layer that has the key.
    pub(super) layer: Option<String>,
    pub(super) key: &'static str,
    pub(super) uses: Vec<(Ability, Span)>,
}

pub(super) fn parts(style: &Json<'_>, language: &'static JsonDialect) -> Vec<Part> {
    let mut finder = Finder { language, parts: Vec::new() };
    for document in outline::documents(style) {
        finder.object(document, "root", "", None);
        for name in SETTINGS {
            document.get(name).into_iter().for_each(|json| finder.object(json, name, "", None));
        }
        for source in document.get("sources").and_then(Json::as_object).unwrap_or_default() {
            let kind = source.value.get("type").and_then(Json::as_str);
            if let Some(kind) = language.schema.names("source").find(|known| Some(*known) == kind) {
                finder.object(&source.value, "source", kind, None);
            }
        }
        outline::layers(document).for_each(|layer| finder.layer(&layer));
    }
    let label = finder.parts.iter().find(|part| part.key == "text-field");
    if let Some(label) = label
        .filter(|_| style.get("layers").is_some() && style.get("glyphs").or(style.get("imports")).is_none())
    {
        let uses = vec![(Ability::new("root", "", "glyphs").with(OMITTED), label.uses[0].1)];
        finder.parts.push(Part { layer: label.layer.clone(), key: label.key, uses });
    }
    finder.parts
}

struct Finder {
    language: &'static JsonDialect,
    parts: Vec<Part>,
}

impl Finder {
    fn layer(&mut self, layer: &WrittenLayer<'_>) {
        let Some(kind) = self.language.schema.names("paint").find(|known| *known == layer.kind) else {
            return;
        };
        let uses = layer.json.get("type").map(|json| (Ability::new(LAYER_TYPE, "", kind), json.span));
        self.parts.push(Part { layer: Some(layer.id.into()), key: "type", uses: uses.into_iter().collect() });
        self.object(layer.json, "layer", "", Some(layer.id));
        for section in Section::BOTH {
            layer.section(section).inspect(|json| self.object(json, section.key(), kind, Some(layer.id)));
        }
    }

    /// A key that the style's own language lacks is the reader's to report.
    fn object(&mut self, json: &Json<'_>, kind: &'static str, variety: &'static str, layer: Option<&str>) {
        let Some(group) = self.language.schema.group(kind, variety) else { return };
        for member in json.as_object().unwrap_or_default() {
            let Some(field) = group.get(&member.key) else { continue };
            let key = Ability::new(kind, variety, field.name);
            let mut value = Value {
                language: self.language,
                key,
                field,
                uses: vec![(key, member.key_span)],
                noted: Vec::new(),
            };
            value.read(&member.value);
            self.parts.push(Part { layer: layer.map(String::from), key: field.name, uses: value.uses });
        }
    }
}

/// The value of a key.
struct Value {
    language: &'static JsonDialect,
    key: Ability,
    field: &'static Field,
    uses: Vec<(Ability, Span)>,
    /// The details that are noted only once.
    noted: Vec<&'static str>,
}

impl Value {
    fn read(&mut self, json: &Json<'_>) {
        match self.field.name {
            "filter" if self.language.is_expression_filter(json) => self.expression(json),
            // Each is `[operator, expression]`, where the operator is a name or an expression.
            "clusterProperties" => {
                let pairs =
                    json.as_object().unwrap_or_default().iter().filter_map(|pair| pair.value.as_array());
                pairs.flatten().for_each(|json| self.expression(json));
            }
            _ if self.field.takes_expressions => self.property(json),
            "type" => {}
            _ => self.word(json),
        }
    }

    fn property(&mut self, json: &Json<'_>) {
        if let Some(stops) = json.get("stops").and_then(Json::as_array) {
            stops.iter().filter_map(|stop| stop.as_array()?.get(1)).for_each(|output| self.word(output));
        }
        if let Some(property) = json.get("property") {
            self.once(DATA_DRIVEN, property.span);
        }
        if self.operator(json).is_some() || json.as_str().is_some() {
            self.expression(json);
        } else if self.field.kind.ends_with("Array") && json.as_array().is_some_and(|items| items.len() > 1) {
            self.once(MULTIDIRECTIONAL, json.span);
        }
    }

    fn operator(&self, json: &Json<'_>) -> Option<&'static str> {
        self.language.table().name(json.head()?)
    }

    fn expression(&mut self, json: &Json<'_>) {
        let (Some(name), Some([_, args @ ..])) = (self.operator(json), json.as_array()) else {
            return self.word(json);
        };
        let operator = Ability::new(OPERATOR, "", name);
        self.uses.push((operator, json.span));
        match (name, args) {
            ("==" | "!=" | "<" | "<=" | ">" | ">=", [_, _, collator]) => {
                self.uses.push((operator.with("collator"), collator.span));
            }
            ("image", [_, variant, ..]) => self.uses.push((operator.with("variants"), variant.span)),
            ("format", sections) => {
                let images = sections.iter().filter(|section| section.head() == Some("image"));
                self.uses.extend(images.map(|image| (operator.with("image"), image.span)));
            }
            ("get" | "has", [_])
            | ("id" | "geometry-type" | "properties" | "feature-state" | "within" | "distance", _) => {
                self.once(DATA_DRIVEN, json.span);
            }
            (GLOBAL_STATE, _) => self.once(GLOBAL_STATE, json.span),
            _ => {}
        }
        for (index, arg) in args.iter().enumerate() {
            match (name, arg.as_object()) {
                ("literal", _) | ("within" | "distance", Some(_)) => {}
                ("match", _) if index % 2 == 1 && index + 1 < args.len() => {}
                ("semiliteral", _) => {
                    arg.as_array().unwrap_or_default().iter().for_each(|item| self.expression(item));
                }
                ("get" | "has" | "==" | "!=", None) if arg.as_str().is_some() => {}
                (_, Some(options)) => options.iter().for_each(|option| self.option(operator, option)),
                (_, None) => self.expression(arg),
            }
        }
    }

    fn option(&mut self, operator: Ability, option: &Member<'_>) {
        let name = OPTIONS.into_iter().find(|name| *name == option.key);
        self.uses.extend(name.map(|name| (operator.with(name), option.key_span)));
        self.expression(&option.value);
    }

    fn word(&mut self, json: &Json<'_>) {
        let mut words = self.field.words.iter().flatten().copied();
        if let Some(word) = words.find(|word| Some(*word) == json.as_str()) {
            self.uses.push((self.key.with(word), json.span));
        }
    }

    /// Notes the first sign that a property's value depends on something.
    fn once(&mut self, detail: &'static str, span: Span) {
        if self.field.takes_expressions && !self.noted.contains(&detail) {
            self.noted.push(detail);
            self.uses.push((self.key.with(detail), span));
        }
    }
}
