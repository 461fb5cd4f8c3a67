//! The static types of expressions.

use std::fmt;
use std::sync::Arc;

/// The type of a value, or of every value that an expression can give.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// Any value but a collator.
    #[default]
    Value,
    /// No value: the expression always fails.
    Never,
    /// `null`, which is also what a missing property reads as.
    Null,
    /// `true` or `false`.
    Boolean,
    /// A 64-bit float.
    Number,
    /// Text.
    String,
    /// A colour with alpha.
    Color,
    /// A JSON object.
    Object,
    /// An array; build one with [`Type::array`].
    Array(Arc<ArrayType>),
    /// Rules for comparing text.
    Collator,
    /// Text in sections, each with its own style.
    Formatted,
    /// A reference to an image of the style.
    Image,
    /// Top, right, bottom and left distances.
    Padding,
    /// One number or several.
    NumberArray,
    /// One colour or several.
    ColorArray,
    /// Label anchors, each with an offset.
    AnchorOffsets,
    /// A map projection, or a blend of two.
    Projection,
    /// A vector with this many components.
    Vector(u8),
    /// A length in screen pixels.
    Pixels,
}

/// What is known of an array's items and length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ArrayType {
    /// The type of every item.
    pub item: Type,
    /// The number of items, if it is fixed.
    pub length: Option<usize>,
}

const NAMED: [Type; 20] = [
    Type::Value,
    Type::Never,
    Type::Null,
    Type::Boolean,
    Type::Number,
    Type::String,
    Type::Color,
    Type::Object,
    Type::Collator,
    Type::Formatted,
    Type::Image,
    Type::Padding,
    Type::NumberArray,
    Type::ColorArray,
    Type::AnchorOffsets,
    Type::Projection,
    Type::Vector(2),
    Type::Vector(3),
    Type::Vector(4),
    Type::Pixels,
];

impl Type {
    /// An array of `item`, with a fixed `length` or any.
    pub fn array(item: Type, length: Option<usize>) -> Type {
        Type::Array(Arc::new(ArrayType { item, length }))
    }

    /// An array of anything.
    pub fn any_array() -> Type {
        Type::array(Type::Value, None)
    }

    /// The item type and length, if this is an array.
    pub fn as_array(&self) -> Option<&ArrayType> {
        match self {
            Type::Array(array) => Some(array),
            _ => None,
        }
    }

    /// Whether every value of type `other` is also of this type.
    #[inline]
    pub fn accepts(&self, other: &Type) -> bool {
        match (self, other) {
            (_, Type::Never) => true,
            (_, Type::Array(found)) => self.accepts_array(found),
            (Type::Value, other) => !matches!(other, Type::Collator),
            (Type::Vector(wanted), Type::Vector(found)) => wanted == found,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    fn accepts_array(&self, found: &ArrayType) -> bool {
        match self {
            Type::Value => self.accepts(&found.item),
            Type::Array(wanted) => {
                let is_untyped_empty = found.length == Some(0) && found.item == Type::Value;
                (is_untyped_empty || wanted.item.accepts(&found.item))
                    && wanted.length.is_none_or(|length| found.length == Some(length))
            }
            _ => false,
        }
    }

    /// The narrowest type that accepts both.
    pub fn union(&self, other: &Type) -> Type {
        match (self, other) {
            _ if self.accepts(other) => self.clone(),
            _ if other.accepts(self) => other.clone(),
            (Type::Array(a), Type::Array(b)) => {
                Type::array(a.item.union(&b.item), a.length.filter(|_| a.length == b.length))
            }
            _ => Type::Value,
        }
    }

    /// The type's name without an array's details.
    pub fn kind(&self) -> &'static str {
        match self {
            Type::Value => "value",
            Type::Never => "error",
            Type::Null => "null",
            Type::Boolean => "boolean",
            Type::Number => "number",
            Type::String => "string",
            Type::Color => "color",
            Type::Object => "object",
            Type::Array(_) => "array",
            Type::Collator => "collator",
            Type::Formatted => "formatted",
            Type::Image => "resolvedImage",
            Type::Padding => "padding",
            Type::NumberArray => "numberArray",
            Type::ColorArray => "colorArray",
            Type::AnchorOffsets => "variableAnchorOffsetCollection",
            Type::Projection => "projectionDefinition",
            Type::Vector(2) => "vector2",
            Type::Vector(3) => "vector3",
            Type::Vector(_) => "vector4",
            Type::Pixels => "pixels",
        }
    }

    /// Reads a name as [`Display`](fmt::Display) prints it, such as `color` or `array<number, 2>`.
    pub fn from_name(name: &str) -> Option<Type> {
        let plain = |name: &str| match name.trim() {
            "array" => Some(Type::any_array()),
            name => NAMED.into_iter().find(|ty| ty.kind() == name),
        };
        let Some(details) = name.trim().strip_prefix("array<") else { return plain(name) };
        let details = details.strip_suffix('>')?;
        Some(match details.split_once(',') {
            Some((item, length)) => Type::array(plain(item)?, Some(length.trim().parse().ok()?)),
            None => Type::array(plain(details)?, None),
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_array() {
            Some(ArrayType { item, length: Some(length) }) => write!(f, "array<{item}, {length}>"),
            Some(ArrayType { item, length: None }) if *item != Type::Value => write!(f, "array<{item}>"),
            _ => f.write_str(self.kind()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_round_trip() {
        for name in ["number", "array", "array<string>", "array<number, 2>", "resolvedImage", "vector3"] {
            assert_eq!(Type::from_name(name).unwrap().to_string(), name);
        }
        assert_eq!(Type::from_name("array<number"), None);
    }

    #[test]
    fn a_union_keeps_what_arrays_share() {
        let numbers = |length| Type::array(Type::Number, length);
        assert_eq!(numbers(Some(2)).union(&numbers(Some(3))), numbers(None));
        assert_eq!(Type::Number.union(&Type::Null), Type::Value);
        assert_eq!(Type::Never.union(&Type::Color), Type::Color);
    }
}
