//! The table of what a style may hold: every key of every kind of object.
//!
//! The table is text, read when it is first needed. A line such as `[paint line]` opens a group, and each line after
//! it is a key, with these cells between tabs:
//!
//! 1. the name;
//! 2. the type: one of the IR, `enum`, `*` for anything, a group, or a kind of value with rules of its own;
//! 3. an enum's words, or a number's range as `min..max`;
//! 4. the default, as JSON;
//! 5. traits, and the inputs that an expression may read.
//!
//! A group may be opened again, and a later line for a key replaces an earlier one.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use indexmap::IndexMap;
use isogloss_core::color::{Color, ColorSyntax};
use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::{Layer, LayerSchema};
use isogloss_core::{Type, Value};
use isogloss_toolkit::PropertySpec;
use rustc_hash::FxBuildHasher;

/// Every group of keys, by its kind and name: `("paint", "line")`, `("source", "vector")`, `("light", "")`.
pub struct Schema(IndexMap<(&'static str, &'static str), Group, FxBuildHasher>);

/// The keys of one kind of object.
#[derive(Default)]
pub struct Group(IndexMap<&'static str, Field, FxBuildHasher>, OnceLock<LayerSchema>);

/// A key, and what is asked of its value.
pub struct Field {
    /// The key.
    pub name: &'static str,
    /// The type as the table names it.
    pub kind: &'static str,
    /// Its type, its default and what it may read.
    pub spec: PropertySpec,
    /// The only words that the value, or each item of it, may be.
    pub words: Option<Vec<&'static str>>,
    /// The range of the value, if it is a number.
    pub(crate) range: RangeInclusive<f64>,
    /// The default as a value of the field's type, or null.
    pub(crate) fallback: Value<'static>,
    pub(crate) is_required: bool,
    /// Whether the value may be an expression.
    pub takes_expressions: bool,
    /// Whether a key `name-transition` may stand beside it.
    pub(crate) has_transition: bool,
}

/// The two objects that hold a layer's properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// `layout`
    Layout,
    /// `paint`
    Paint,
}

impl Section {
    /// In the order in which layers have them.
    pub const BOTH: [Section; 2] = [Section::Layout, Section::Paint];

    /// Its key in a layer.
    pub fn key(self) -> &'static str {
        match self {
            Section::Layout => "layout",
            Section::Paint => "paint",
        }
    }
}

impl Schema {
    pub(crate) fn parse(table: &'static str) -> Schema {
        let mut groups = IndexMap::<_, Group, _>::default();
        let mut current = 0;
        for line in table.lines().filter(|line| !line.starts_with('#')) {
            if let Some(title) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                let entry = groups.entry(title.split_once(' ').unwrap_or((title, "")));
                current = entry.index();
                entry.or_default();
            } else if let Some((_, group)) = groups.get_index_mut(current) {
                let field = Field::parse(line);
                group.0.insert(field.name, field);
            }
        }
        Schema(groups)
    }

    /// The keys of one kind of object.
    pub fn group(&self, kind: &str, name: &str) -> Option<&Group> {
        let groups: &IndexMap<(&str, &str), Group, FxBuildHasher> = &self.0;
        self.0.get_index(groups.get_index_of(&(kind, name))?).map(|(_, group)| group)
    }

    /// The names of the groups of one kind; for `paint`, the layer types.
    pub fn names(&self, kind: &'static str) -> impl Iterator<Item = &'static str> {
        self.0.keys().filter(move |key| key.0 == kind).map(|key| key.1)
    }

    /// The paint or layout properties of a layer type.
    pub fn properties(&self, layer_type: &str, section: Section) -> Option<&Group> {
        self.group(section.key(), layer_type)
    }

    /// A property of a layer type, and whether it is paint or layout.
    pub(crate) fn property(&self, layer_type: &str, name: &str) -> Option<(Section, &Field)> {
        let find = |section| Some((section, self.properties(layer_type, section)?.get(name)?));
        Section::BOTH.into_iter().find_map(find)
    }

    /// The defaults, fonts and images of a layer type, if there is such a type.
    pub(crate) fn layer_schema(&self, layer_type: &str) -> Option<&LayerSchema> {
        Some(self.properties(layer_type, Section::Paint)?.1.get_or_init(|| {
            let groups = Section::BOTH.into_iter().filter_map(|section| self.properties(layer_type, section));
            let fields = groups.flat_map(Group::fields).filter(|field| !field.fallback.is_null());
            let mut schema = LayerSchema::default();
            schema.defaults = fields.map(|field| (field.name.into(), field.fallback.clone())).collect();
            (schema.fonts, schema.images) = (font_stacks, image_names);
            schema
        }))
    }

    /// The layer types that have a property.
    pub(crate) fn layer_types_with(&self, name: &str) -> impl Iterator<Item = &'static str> {
        self.names("paint").filter(move |layer_type| self.property(layer_type, name).is_some())
    }
}

impl Group {
    #[inline]
    /// The key called `name`.
    pub fn get(&self, name: &str) -> Option<&Field> {
        self.0.get(name)
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.0.values()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.keys().copied()
    }

    /// Whether `key` sets the transition of one of the fields.
    pub(crate) fn is_transition(&self, key: &str) -> bool {
        key.strip_suffix("-transition")
            .and_then(|name| self.get(name))
            .is_some_and(|field| field.has_transition)
    }
}

impl Field {
    fn parse(line: &'static str) -> Field {
        let mut cells = line.split('\t');
        let [name, kind, limits, default, traits] = [(); 5].map(|()| cells.next().unwrap_or_default());
        let has = |name: &str| traits.split(' ').any(|word| word == name);
        let words: Option<Vec<_>> = kind.contains("enum").then(|| limits.split(' ').collect());
        let (min, max) = limits.split_once("..").unwrap_or_default();
        let default = serde_json::from_str::<serde_json::Value>(default).unwrap_or_default();
        let mut spec = PropertySpec::new(parse_type(kind));
        spec.words = (kind == "enum").then(|| limits.split(' ').map(String::from).collect());
        spec.default = Value::from(&default).into_owned();
        [spec.interpolated, spec.reads_zoom, spec.reads_feature, spec.reads_feature_state, spec.tokens] =
            ["interpolated", "zoom", "feature", "feature-state", "tokens"].map(has);
        let fallback = match (&spec.ty, &spec.default) {
            (_, Value::Null) => None,
            (Type::Color, default) => {
                default.as_str().and_then(|text| Color::parse(text, ColorSyntax::Css4)).map(Value::Color)
            }
            // A word that borrows from the table costs nothing to copy.
            (_, default) if let Some(word) = word_among(words.as_deref(), default.as_str()) => {
                Some(word.into())
            }
            (ty, default) => default.coerced(ty),
        };
        Field {
            name,
            kind,
            spec,
            words,
            range: min.parse().unwrap_or(f64::NEG_INFINITY)..=max.parse().unwrap_or(f64::INFINITY),
            fallback: fallback.unwrap_or_default(),
            is_required: has("required"),
            takes_expressions: has("expression"),
            has_transition: has("transition"),
        }
    }
}

/// A label has the default font where its layer sets none, and where the one that it sets fails.
pub(crate) fn font_stacks(layer: &Layer) -> Vec<Expr> {
    let stack = match layer.property("text-font") {
        Some(font) => {
            let default = font.expr.sibling(font.default.clone());
            Some(font.expr.clone().then(Op::Attempt).then_with(Op::Coalesce, [default]))
        }
        None => {
            layer.schema.and_then(|it| it.defaults.get("text-font")).map(|it| Expr::literal(it, layer.span))
        }
    };
    Vec::from_iter(stack.filter(|_| layer.property("text-field").is_some()))
}

pub(crate) fn image_names(layer: &Layer) -> Vec<Expr> {
    let names =
        ["icon-image", "background-pattern", "fill-pattern", "fill-extrusion-pattern", "line-pattern"];
    names.into_iter().filter_map(|name| Some(layer.property(name)?.expr.clone())).collect()
}

/// `text` as a static string, if it is one of `words`.
pub(super) fn word_among(words: Option<&[&'static str]>, text: Option<&str>) -> Option<&'static str> {
    words?.iter().copied().find(|word| Some(*word) == text)
}

fn parse_type(name: &str) -> Type {
    let Some(details) = name.strip_prefix("array<").and_then(|name| name.strip_suffix('>')) else {
        return if name == "enum" { Type::String } else { Type::from_name(name).unwrap_or_default() };
    };
    match details.rsplit_once(',').and_then(|(item, length)| Some((item, length.parse().ok()?))) {
        Some((item, length)) => Type::array(parse_type(item), Some(length)),
        None => Type::array(parse_type(details), None),
    }
}
