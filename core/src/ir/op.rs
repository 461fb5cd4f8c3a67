//! The operations. Each has one meaning; where languages differ, the difference is a named parameter.

use std::sync::Arc;

use super::{Curve, Function, Labels, LookupTable, Stops};
use crate::color::ColorSyntax;
use crate::context::Input;
use crate::geometry::Shape;
use crate::types::Type;
use crate::value::Value;

/// What a node of the IR does. Each entry lists its arguments in brackets.
///
/// Arguments are evaluated from left to right, and a failing argument fails the operation, unless the entry says
/// otherwise. An argument of a type that the [`Signature`](super::Signature) does not allow is a failure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// A constant.
    Literal(Value<'static>),
    /// An expression that could not be built, and why. See [`Expr::new`](super::Expr::new).
    Invalid(Arc<str>),

    /// `[key]`: the feature's property, or null.
    Property,
    /// `[key]`: whether the feature has the property, even as null.
    HasProperty,
    /// All of the feature's properties, as an object.
    Properties,
    /// The feature's identifier, or null.
    Id,
    /// The name of the feature's geometry type, as the feature gives it.
    GeometryType,
    /// As [`Op::GeometryType`], with `MultiPoint` as `Point` and so on.
    SingleGeometryType,
    /// The name of the feature's tile layer, or null.
    SourceLayer,
    /// `[key]`: a value of the feature's state, or null.
    FeatureState,
    /// Whether the feature lies inside the shape.
    Within(Arc<Shape>),
    /// The feature's distance from the shape, in metres; NaN if it has no coordinates.
    Distance(Arc<Shape>),
    /// `[object]`: as [`Op::Distance`], from GeoJSON that is computed. Fails if that is malformed.
    DistanceTo,

    /// The camera's zoom.
    Zoom,
    /// A value that the renderer supplies.
    Input(Input),
    /// A value of the style's global state, or null.
    GlobalState(Arc<str>),
    /// `[default]`: the caller's value for a configuration option, or else the default.
    Config(Arc<str>),
    /// `[text]`: whether the renderer can shape the text.
    IsSupportedScript,

    /// `[binding…, body]`: the body. The bindings are there only to say where their names were declared.
    Let(Arc<[Arc<str>]>),
    /// `[bound]`: the expression that the name stands for.
    Var(Arc<str>),
    /// `[condition, output, …, otherwise]`: the output of the first true condition; the others are not evaluated.
    Case,
    /// `[input, output…, otherwise]`: the output that the input is a label of. A label equals only its own type.
    Match(Arc<Labels>),
    /// `[input, below, output…]`: the output of the last stop that is not above the input. NaN fails.
    Step(Stops),
    /// `[input, output…]`: a blend of the outputs around the input. NaN fails; a lone stop ignores the input.
    Interpolate(Arc<Curve>),
    /// `[value…]`: the first that is neither null nor an unavailable image. If the last is such an image, the name
    /// of the first one.
    Coalesce,
    /// `[value…]`: as [`Op::Coalesce`], but the first unavailable image stands as itself, not as its name.
    CoalesceImages,
    /// `[value]`: the value, or null if it fails.
    Attempt,
    /// `[message]`: fails.
    Fail,
    /// `[key, value, …]`: the table's entry with the most of these keys and values and no others, or null.
    Lookup(Arc<LookupTable>),

    /// `[boolean…]`: whether all are true, stopping at the first that is not.
    All,
    /// `[boolean…]`: whether any is true, stopping at the first that is.
    Any,
    /// `[boolean]`: its opposite.
    Not,
    /// `[a, b, collator?]`: equality of type and value. NaN equals nothing, and an array or object only itself.
    /// A collator applies if both are strings.
    Equal,
    /// `[a, b, collator?]`: orders two numbers, or two strings by UTF-16 units or the collator. Fails on others.
    Compare(Relation),
    /// `[a, b]`: orders two strings as text, and anything else as numbers. Under [`NumberRule::Whole`] an array or
    /// object counts as its string.
    CompareCoerced(Relation, NumberRule),

    /// `[value]`: whether it is of the type.
    Is(Type),
    /// `[value]`: the name of its type.
    TypeName(TypeRule),
    /// `[value…]`: the first that is of the type. Fails if none is.
    Assert(Type),
    /// `[value]`: false for null, false, 0, NaN and empty text; otherwise true.
    Truthy,
    /// `[value]`: the value as a number. Never fails.
    Numeric(NumberRule),
    /// `[value…]`: the first that is not NaN under [`NumberRule::Whole`]. Fails if all are.
    ToNumber,
    /// `[value]`: the value as text.
    ToString(TextRule),
    /// `[value…]`: the first that is a colour, a string that spells one, or an array of its channels. Those are
    /// premultiplied for [`ColorSyntax::Css4`] and [`ColorSyntax::Css3`], and otherwise straight.
    ToColor(ColorSyntax),
    /// `[value…]`: the first that can be made into the type: formatted text, an image, padding, a number or colour
    /// array, anchor offsets, a projection or a vector.
    Coerce(Type),
    /// `[value]`: a string that spells a colour ([`ColorSyntax::Integral`]) or a length such as `10px` as that;
    /// anything else as it is.
    Quantity,
    /// `[value, replacement]`: the value, unless it is NaN.
    ReplaceNan,
    /// `[number]`: the number, or 0 if it is infinite or NaN.
    FiniteOrZero,

    /// `[number…]`: their sum.
    Add,
    /// `[a, b]`.
    Subtract,
    /// `[number…]`: their product.
    Multiply,
    /// `[a, b]`, as IEEE 754 divides.
    Divide,
    /// `[a, b]`: the remainder, with the sign of `a`.
    Remainder,
    /// `[base, exponent]`.
    Power,
    /// `[number…]`: the least; NaN if any is.
    Min,
    /// `[number…]`: the greatest; NaN if any is.
    Max,
    /// `[y, x]`: the angle of the vector.
    Atan2,
    /// `[number]`: a function of one number.
    Math(Math),
    /// `[min, max, seed]`: a number from `min` up to but not including `max` that depends only on the seed's text.
    Random,

    /// `[string…]`: joined.
    Concat,
    /// `[string]`: in capitals.
    Upcase,
    /// `[string]`: in small letters.
    Downcase,
    /// `[string, separator]`: the pieces. An empty separator gives UTF-16 units.
    Split,
    /// `[strings, separator]`: joined.
    Join,
    /// `[text, part]`: where the part stands in the text; false unless both are strings.
    TextTest(TextTest),
    /// `[string or array]`: its length.
    Length(TextUnit),
    /// `[string or array, start, end?]`: a part of it. A negative position counts from the end.
    Slice(TextUnit),
    /// `[needle, string or array, from?]`: the first position, or -1. In a string the needle counts as text, and
    /// `from` as UTF-16 units. The needle must be null, a boolean, a number or a string.
    IndexOf(TextUnit),
    /// `[needle, haystack]`: whether [`Op::IndexOf`] would find it.
    Contains(Haystack),

    /// `[value…]`: an array of them.
    MakeArray,
    /// `[value…]`: an object with these keys.
    MakeObject(Arc<[String]>),
    /// `[number…]`: a vector of two to four.
    MakeVector,
    /// `[index, array]`: the item. Fails unless the index is whole and in range.
    At,
    /// `[index, array]`: as [`Op::At`], but a fraction blends two numbers.
    AtInterpolated,
    /// `[index, value]`: the item, or null if the value is no array or has no such index.
    Element,
    /// `[key, value]`: the member, or null if the value is no object or has no such key.
    Member,
    /// `[key, value]`: whether the value is an object with the key.
    HasMember,
    /// `[x, y, radius, segments]`: a closed ring of points. There are 4 to 4096 segments.
    Circle,
    /// `[x, y, radius, start, end, segments]`: points along an arc. There are 2 to 4096 segments.
    Arc,

    /// `[red, green, blue, alpha?]`, from 0 to 255 and 0 to 1. Fails outside them.
    Rgba,
    /// `[hue, saturation, lightness, alpha?]`, up to 360, 100, 100 and 1. Fails outside them.
    Hsla,
    /// `[color]`: the colour [held premultiplied](crate::Color::flattened), so that a transparent one is black.
    Premultiply,
    /// `[color]`: its channels as [`Op::Rgba`] takes them.
    ToRgba,
    /// `[color]`: its channels as [`Op::Hsla`] takes them.
    ToHsla,

    /// `[name]`: the style's image of that name; null for an empty name.
    Image,
    /// `[image, colors, second name?, colors?]`: the image. The rest is not evaluated: it tells a renderer how to
    /// recolour the image's parts, by an object of colours, and which image to fade it into.
    ImageVariant,
    /// `[content, option…, …]`: formatted text. Each section is its content, then the options that it lists.
    Format(Arc<[Vec<SectionOption>]>),
    /// `[case-sensitive, diacritic-sensitive, locale?]`: a collator.
    Collator,
    /// `[collator]`: the locale that it uses.
    ResolvedLocale,
    /// `[number, option…]`: the number as a locale writes it.
    NumberFormat(Arc<[NumberFormatOption]>),

    /// `[argument…]`: a function of the host.
    Call(Function),
}

/// An order between two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Relation {
    /// The usual symbol.
    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Less => "<",
            Relation::LessOrEqual => "<=",
            Relation::Greater => ">",
            Relation::GreaterOrEqual => ">=",
        }
    }

    /// The relation with this [symbol](Relation::symbol).
    pub fn from_symbol(symbol: &str) -> Option<Relation> {
        let all = [Relation::Less, Relation::LessOrEqual, Relation::Greater, Relation::GreaterOrEqual];
        all.into_iter().find(|relation| relation.symbol() == symbol)
    }
}

/// How any value becomes a number. Under both rules booleans are 0 and 1, and null is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NumberRule {
    /// As JavaScript's `Number()`: all of the value's text must be a number, or the result is NaN.
    Whole,
    /// As `parseFloat()` for strings. NaN and everything else is 0.
    Leading,
}

/// How any value becomes text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextRule {
    /// Null is empty; arrays and objects are JSON.
    Label,
    /// As JavaScript's `String()`: `null`, `1,2` and `[object Object]`.
    Script,
}

/// How types are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeRule {
    /// As [`Type`] prints: `null`, `array<number, 2>`.
    Precise,
    /// As JavaScript's `typeof`: all but booleans, numbers and strings are `object`.
    Script,
}

/// What positions in a string count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextUnit {
    /// Unicode code points.
    CodePoint,
    /// UTF-16 units. Half of a pair, once cut off, becomes U+FFFD.
    Utf16,
}

/// Where a part stands in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextTest {
    /// Anywhere.
    Contains,
    /// At its start.
    StartsWith,
    /// At its end.
    EndsWith,
}

/// What [`Op::Contains`] does with operands that [`Op::IndexOf`] would fail on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Haystack {
    /// A haystack that is not [truthy](Op::Truthy) holds nothing, not even empty text.
    FalsyIsEmpty,
    /// A null haystack holds nothing.
    NullIsEmpty,
    /// Nothing fails. A string holds only strings, and an array may hold NaN.
    Lenient,
}

/// A function of one number. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Math {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Floor,
    Ceil,
    /// To the nearest integer, with -2.5 going to -2.
    RoundHalfUp,
    /// To the nearest integer, with -2.5 going to -3.
    RoundHalfAway,
}

/// Styling of one section of [`Op::Format`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SectionOption {
    /// A factor on the text size.
    Scale,
    /// An array of font names.
    Font,
    /// The text's colour.
    Color,
    /// `bottom`, `center` or `top`.
    VerticalAlign,
}

impl SectionOption {
    /// The type of the option's value.
    pub fn ty(self) -> Type {
        match self {
            SectionOption::Scale => Type::Number,
            SectionOption::Font => Type::array(Type::String, None),
            SectionOption::Color => Type::Color,
            SectionOption::VerticalAlign => Type::String,
        }
    }
}

/// A setting of [`Op::NumberFormat`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NumberFormatOption {
    /// A BCP 47 language tag.
    Locale,
    /// An ISO 4217 code.
    Currency,
    /// A unit such as `meter`.
    Unit,
    /// The fewest digits after the point.
    MinFractionDigits,
    /// The most digits after the point.
    MaxFractionDigits,
}

impl NumberFormatOption {
    /// The type of the setting's value.
    pub fn ty(self) -> Type {
        match self {
            NumberFormatOption::MinFractionDigits | NumberFormatOption::MaxFractionDigits => Type::Number,
            _ => Type::String,
        }
    }
}
