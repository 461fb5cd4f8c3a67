//! One thing that an SDK may or may not have.

use std::fmt;

use isogloss_dialects::json_style::{JsonDialect, Section};

pub(super) const OPERATOR: &str = "operator";
pub(super) const LAYER_TYPE: &str = "layer-type";

/// The details of a property that are not one of its words.
pub(super) const DATA_DRIVEN: &str = "data-driven";
pub(super) const GLOBAL_STATE: &str = "global-state";
pub(super) const MULTIDIRECTIONAL: &str = "multidirectional";
/// The detail of `glyphs` that a style with labels uses by leaving the key out.
pub(super) const OMITTED: &str = "omitted";

/// An operator, a layer type or a key of a style, or a detail of one. It names a row of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ability {
    /// [`OPERATOR`], [`LAYER_TYPE`], or the kind of object that has the key.
    pub(super) kind: &'static str,
    /// The type of the layer or source that has the key.
    pub(super) variety: &'static str,
    pub(super) name: &'static str,
    /// An operator's option, a key's word, or what a property's value depends on.
    pub(super) detail: &'static str,
}

impl Ability {
    pub(super) fn new(kind: &'static str, variety: &'static str, name: &'static str) -> Ability {
        Ability { kind, variety, name, detail: "" }
    }

    pub(super) fn with(self, detail: &'static str) -> Ability {
        Ability { detail, ..self }
    }

    /// What this is a part of.
    pub(super) fn whole(self) -> Option<Ability> {
        match (self.kind, self.name) {
            _ if !self.detail.is_empty() => Some(self.with("")),
            ("paint" | "layout", _) => Some(Ability::new(LAYER_TYPE, "", self.variety)),
            ("source", name) if name != "type" => Some(Ability { name: "type", ..self }),
            ("light" | "sky" | "terrain" | "fog" | "projection", _) => {
                Some(Ability::new("root", "", self.kind))
            }
            _ => None,
        }
    }

    /// Whether the language has this at all.
    pub(super) fn is_in(self, language: &JsonDialect) -> bool {
        match self.kind {
            OPERATOR => language.table().name(self.name).is_some(),
            LAYER_TYPE => language.schema.properties(self.name, Section::Paint).is_some(),
            _ => {
                let field =
                    language.schema.group(self.kind, self.variety).and_then(|group| group.get(self.name));
                field.is_some_and(|field| match self.detail {
                    "" | OMITTED => true,
                    DATA_DRIVEN => field.spec.reads_feature,
                    GLOBAL_STATE => language.table().name(GLOBAL_STATE).is_some(),
                    MULTIDIRECTIONAL => field.kind.ends_with("Array"),
                    word => field.words.iter().flatten().any(|known| *known == word),
                })
            }
        }
    }

    /// Whether this is one of the words that a key may be.
    pub(super) fn is_word(self) -> bool {
        self.kind != OPERATOR
            && !matches!(self.detail, "" | DATA_DRIVEN | GLOBAL_STATE | MULTIDIRECTIONAL | OMITTED)
    }
}

impl fmt::Display for Ability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ability { kind, variety, name, detail } = *self;
        match (kind, detail) {
            (OPERATOR, "") => write!(f, "the operator `{name}`"),
            (OPERATOR, _) => write!(f, "`{detail}` in `{name}`"),
            (LAYER_TYPE, _) => write!(f, "`{name}` layers"),
            (_, OMITTED) => write!(f, "labels without `{name}`"),
            (_, DATA_DRIVEN) => write!(f, "data-driven `{name}`"),
            (_, GLOBAL_STATE) => write!(f, "`global-state` in `{name}`"),
            (_, MULTIDIRECTIONAL) => write!(f, "several values of `{name}`"),
            ("paint" | "layout", "") => write!(f, "the property `{name}`"),
            ("source", "") if name == "type" => write!(f, "`{variety}` sources"),
            ("root", "") => write!(f, "the key `{name}`"),
            (_, "") => write!(f, "the {kind}'s `{name}`"),
            _ => write!(f, "the value `{detail}` of `{name}`"),
        }
    }
}
