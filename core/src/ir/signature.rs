//! Each operation described once: what it takes, gives and reads, and whether it can fail.
//! Types, folding, the batch planner and the dialects' tables of plain operators all go by this description.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::{Blend, Expr, Op};
use crate::types::Type;
use crate::value::Value;

bitflags::bitflags! {
    /// What an expression's value may depend on.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Reads: u16 {
        /// The feature's properties.
        const PROPERTIES = 1;
        /// The feature's identifier.
        const ID = 1 << 1;
        /// The feature's kind of geometry.
        const GEOMETRY_TYPE = 1 << 2;
        /// The feature's coordinates.
        const GEOMETRY = 1 << 3;
        /// The feature's tile layer.
        const SOURCE_LAYER = 1 << 4;
        /// The feature's state.
        const FEATURE_STATE = 1 << 5;
        /// The zoom.
        const ZOOM = 1 << 6;
        /// An input or ability of the renderer.
        const RENDERER = 1 << 7;
        /// The style's global state or configuration.
        const SETTINGS = 1 << 8;
        /// The style's images.
        const IMAGES = 1 << 9;
        /// Anything of the feature.
        const FEATURE = (1 << 6) - 1;
    }
}

/// The description of an operation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Its name in messages.
    pub name: &'static str,
    /// How many arguments it takes.
    pub arity: RangeInclusive<usize>,
    /// The types of the arguments; the last stands for all after it.
    pub parameters: &'static [Type],
    /// A type that every result has, whatever the arguments.
    pub result: Type,
    /// What it reads besides its arguments.
    pub reads: Reads,
    /// Whether it can fail on arguments of those types.
    pub fails: bool,
}

impl Signature {
    fn reading(mut self, reads: Reads) -> Signature {
        self.reads = reads;
        self
    }

    fn failing(mut self) -> Signature {
        self.fails = true;
        self
    }
}

const MANY: usize = usize::MAX;
const ANY: &[Type] = &[Type::Value];
const NUMBERS: &[Type] = &[Type::Number];
const STRINGS: &[Type] = &[Type::String];
const BOOLEANS: &[Type] = &[Type::Boolean];
const COLORS: &[Type] = &[Type::Color];
const NUMBER_THEN_ANY: &[Type] = &[Type::Number, Type::Value];
const STRING_THEN_ANY: &[Type] = &[Type::String, Type::Value];
const COLLATED: &[Type] = &[Type::Value, Type::Value, Type::Collator];

impl Op {
    /// The operation's description.
    #[rustfmt::skip]
    pub fn signature(&self) -> Signature {
        use Type::{Boolean, Color, Number, String, Value};
        let sign = |name, arity, parameters, result| {
            Signature { name, arity, parameters, result, reads: Reads::empty(), fails: false }
        };
        let exactly = |count: usize| count..=count;
        match self {
            Op::Literal(value) => sign("literal", 0..=0, ANY, value.ty()),
            Op::Invalid(_) => sign("invalid", 0..=0, ANY, Type::Never).failing(),
            Op::Property => sign("property", 1..=1, STRINGS, Value).reading(Reads::PROPERTIES),
            Op::HasProperty => sign("has-property", 1..=1, STRINGS, Boolean).reading(Reads::PROPERTIES),
            Op::Properties => sign("properties", 0..=0, ANY, Type::Object).reading(Reads::PROPERTIES),
            Op::Id => sign("id", 0..=0, ANY, Value).reading(Reads::ID),
            Op::GeometryType => sign("geometry-type", 0..=0, ANY, String).reading(Reads::GEOMETRY_TYPE),
            Op::SingleGeometryType => sign("single-geometry-type", 0..=0, ANY, String).reading(Reads::GEOMETRY_TYPE),
            Op::SourceLayer => sign("source-layer", 0..=0, ANY, Value).reading(Reads::SOURCE_LAYER),
            Op::FeatureState => sign("feature-state", 1..=1, STRINGS, Value).reading(Reads::FEATURE_STATE),
            Op::Within(_) => sign("within", 0..=0, ANY, Boolean).reading(Reads::GEOMETRY | Reads::GEOMETRY_TYPE),
            Op::Distance(_) => sign("distance", 0..=0, ANY, Number).reading(Reads::GEOMETRY | Reads::GEOMETRY_TYPE),
            Op::DistanceTo => {
                sign("distance-to", 1..=1, &[Type::Object], Number).reading(Reads::GEOMETRY | Reads::GEOMETRY_TYPE).failing()
            }
            Op::Zoom => sign("zoom", 0..=0, ANY, Number).reading(Reads::ZOOM),
            Op::Input(input) => sign(input.name(), 0..=0, ANY, input.ty()).reading(Reads::RENDERER),
            Op::GlobalState(_) => sign("global-state", 0..=0, ANY, Value).reading(Reads::SETTINGS),
            Op::Config(_) => sign("config", 1..=1, ANY, Value).reading(Reads::SETTINGS),
            Op::IsSupportedScript => sign("is-supported-script", 1..=1, STRINGS, Boolean).reading(Reads::RENDERER),
            Op::Let(names) => sign("let", exactly(names.len() + 1), ANY, Value),
            Op::Var(_) => sign("var", 1..=1, ANY, Value),
            Op::Case => sign("case", 1..=MANY, ANY, Value),
            Op::Match(labels) => sign("match", exactly(labels.outputs() + 2), ANY, Value),
            Op::Step(stops) => sign("step", exactly(stops.len() + 2), NUMBER_THEN_ANY, Value).failing(),
            Op::Interpolate(curve) => {
                let count = curve.stops.len() + 1;
                sign("interpolate", count.max(2)..=count, NUMBER_THEN_ANY, Value).failing()
            }
            Op::Coalesce => sign("coalesce", 0..=MANY, ANY, Value),
            Op::CoalesceImages => sign("coalesce-images", 0..=MANY, ANY, Value),
            Op::Attempt => sign("attempt", 1..=1, ANY, Value),
            Op::Fail => sign("fail", 1..=1, STRINGS, Type::Never).failing(),
            Op::Lookup(_) => sign("lookup", 0..=MANY, ANY, Value),
            Op::All => sign("all", 0..=MANY, BOOLEANS, Boolean),
            Op::Any => sign("any", 0..=MANY, BOOLEANS, Boolean),
            Op::Not => sign("not", 1..=1, BOOLEANS, Boolean),
            Op::Equal => sign("equal", 2..=3, COLLATED, Boolean),
            Op::Compare(_) => sign("compare", 2..=3, COLLATED, Boolean),
            Op::CompareCoerced(..) => sign("compare-coerced", 2..=2, ANY, Boolean),
            Op::Is(_) => sign("is", 1..=1, ANY, Boolean),
            Op::TypeName(_) => sign("type-name", 1..=1, ANY, String),
            Op::Assert(ty) => sign("assert", 1..=MANY, ANY, ty.clone()),
            Op::Truthy => sign("truthy", 1..=1, ANY, Boolean),
            Op::Numeric(_) => sign("numeric", 1..=1, ANY, Number),
            Op::ToNumber => sign("to-number", 1..=MANY, ANY, Number),
            Op::ToString(_) => sign("to-string", 1..=1, ANY, String),
            Op::ToColor(_) => sign("to-color", 1..=MANY, ANY, Color).failing(),
            Op::Coerce(Type::Formatted) => sign("coerce", 1..=MANY, ANY, Type::Formatted),
            Op::Coerce(Type::Image) => sign("coerce", 1..=MANY, ANY, Value),
            Op::Coerce(Type::Projection) => sign("coerce", 1..=MANY, ANY, Value).failing(),
            Op::Coerce(ty) => sign("coerce", 1..=MANY, ANY, ty.clone()).failing(),
            Op::Quantity => sign("quantity", 1..=1, ANY, Value),
            Op::ReplaceNan => sign("replace-nan", 2..=2, ANY, Value),
            Op::FiniteOrZero => sign("finite-or-zero", 1..=1, NUMBERS, Number),
            Op::Add => sign("add", 0..=MANY, NUMBERS, Number),
            Op::Subtract => sign("subtract", 2..=2, NUMBERS, Number),
            Op::Multiply => sign("multiply", 0..=MANY, NUMBERS, Number),
            Op::Divide => sign("divide", 2..=2, NUMBERS, Number),
            Op::Remainder => sign("remainder", 2..=2, NUMBERS, Number),
            Op::Power => sign("power", 2..=2, NUMBERS, Number),
            Op::Min => sign("min", 0..=MANY, NUMBERS, Number),
            Op::Max => sign("max", 0..=MANY, NUMBERS, Number),
            Op::Atan2 => sign("atan2", 2..=2, NUMBERS, Number),
            Op::Math(_) => sign("math", 1..=1, NUMBERS, Number),
            Op::Random => sign("random", 3..=3, &[Number, Number, Value], Number),
            Op::Concat => sign("concat", 0..=MANY, STRINGS, String),
            Op::Upcase => sign("upcase", 1..=1, STRINGS, String),
            Op::Downcase => sign("downcase", 1..=1, STRINGS, String),
            Op::Split => sign("split", 2..=2, STRINGS, Type::array(String, None)),
            Op::Join => sign("join", 2..=2, &[Value, String], String),
            Op::TextTest(_) => sign("text-test", 2..=2, ANY, Boolean),
            Op::Length(_) => sign("length", 1..=1, ANY, Number),
            Op::Slice(_) => sign("slice", 2..=3, &[Value, Number], Value),
            Op::IndexOf(_) => sign("index-of", 2..=3, &[Value, Value, Number], Number),
            Op::Contains(_) => sign("contains", 2..=2, ANY, Boolean),
            Op::MakeArray => sign("make-array", 0..=MANY, ANY, Value),
            Op::MakeObject(keys) => sign("make-object", exactly(keys.len()), ANY, Type::Object),
            Op::MakeVector => sign("make-vector", 2..=4, NUMBERS, Value),
            Op::At => sign("at", 2..=2, NUMBER_THEN_ANY, Value).failing(),
            Op::AtInterpolated => sign("at-interpolated", 2..=2, NUMBER_THEN_ANY, Value).failing(),
            Op::Element => sign("element", 2..=2, NUMBER_THEN_ANY, Value),
            Op::Member => sign("member", 2..=2, STRING_THEN_ANY, Value),
            Op::HasMember => sign("has-member", 2..=2, STRING_THEN_ANY, Boolean),
            Op::Circle => sign("circle", 4..=4, NUMBERS, Type::any_array()),
            Op::Arc => sign("arc", 6..=6, NUMBERS, Type::any_array()),
            Op::Rgba => sign("rgba", 3..=4, NUMBERS, Color).failing(),
            Op::Hsla => sign("hsla", 3..=4, NUMBERS, Color).failing(),
            Op::Premultiply => sign("premultiply", 1..=1, COLORS, Color),
            Op::ToRgba => sign("to-rgba", 1..=1, COLORS, Type::array(Number, Some(4))),
            Op::ToHsla => sign("to-hsla", 1..=1, COLORS, Type::array(Number, Some(4))),
            Op::Image => sign("image", 1..=1, STRINGS, Value).reading(Reads::IMAGES),
            Op::ImageVariant => sign("image-variant", 2..=4, ANY, Value),
            Op::Format(sections) => {
                let count = sections.iter().map(|options| options.len() + 1).sum();
                sign("format", exactly(count), ANY, Type::Formatted)
            }
            Op::Collator => sign("collator", 2..=3, &[Boolean, Boolean, String], Type::Collator).failing(),
            Op::ResolvedLocale => sign("resolved-locale", 1..=1, &[Type::Collator], String),
            Op::NumberFormat(options) => sign("number-format", exactly(options.len() + 1), NUMBER_THEN_ANY, String).failing(),
            Op::Call(function) => sign("call", exactly(function.parameters().len()), ANY, function.result().clone()).failing(),
        }
    }

    /// The type that the operation asks of its argument at `index`, when it has `count` of them.
    pub fn parameter(&self, index: usize, count: usize) -> Type {
        self.parameter_in(&self.signature(), index, count).into_owned()
    }

    #[inline]
    pub(super) fn parameter_in(
        &self,
        signature: &Signature,
        index: usize,
        count: usize,
    ) -> Cow<'static, Type> {
        Cow::Owned(match (self, index) {
            (Op::Case, _) if index.is_multiple_of(2) && index + 1 < count => Type::Boolean,
            (Op::Join, 0) => Type::array(Type::String, None),
            (Op::At | Op::AtInterpolated, 1) => Type::any_array(),
            (Op::NumberFormat(options), 1..) if let Some(option) = options.get(index - 1) => option.ty(),
            (Op::Call(function), _) => function.parameters().get(index).cloned().unwrap_or_default(),
            _ => return Cow::Borrowed(&signature.parameters[index.min(signature.parameters.len() - 1)]),
        })
    }

    /// What the operation alone adds to an expression's size.
    #[inline]
    pub(super) fn size(&self) -> usize {
        match self {
            Op::Literal(value @ (Value::String(_) | Value::Array(_) | Value::Object(_))) => {
                1 + value.footprint() / 128
            }
            _ => 1,
        }
    }

    /// The result's type on these arguments, where it is narrower than the `general` one.
    #[inline]
    pub(super) fn result(&self, general: Type, args: &[Expr]) -> Type {
        fn union<'e>(exprs: impl IntoIterator<Item = &'e Expr>) -> Type {
            exprs.into_iter().fold(Type::Never, |ty, expr| ty.union(expr.ty()))
        }
        match (self, args) {
            (Op::Let(_) | Op::Var(_), [.., body]) => body.ty().clone(),
            (Op::Case, [.., last]) => union(args.iter().skip(1).step_by(2)).union(last.ty()),
            (Op::Match(_) | Op::Step(_), [_, outputs @ ..]) => union(outputs),
            (Op::Interpolate(curve), [_, outputs @ ..]) => match (union(outputs), curve.blend) {
                (ty, Blend::NumbersOrNearest) => ty,
                (Type::String, _) => general,
                (Type::Array(array), _) if array.item != Type::Number => Type::any_array(),
                (ty, _) => ty,
            },
            (Op::Coalesce, _) => match args.iter().find(|arg| *arg.ty() != Type::Null).map(Expr::ty) {
                None => Type::Null,
                Some(Type::Value | Type::Image) => general,
                Some(ty) => ty.clone(),
            },
            (Op::ReplaceNan, [value, _]) if !value.ty().accepts(&Type::Number) => value.ty().clone(),
            (Op::ReplaceNan, _) => union(args),
            (Op::Quantity, [value]) if !value.ty().accepts(&Type::String) => value.ty().clone(),
            (Op::Slice(_), [input, ..]) => match input.ty() {
                Type::Array(array) => Type::array(array.item.clone(), None),
                Type::String => Type::String,
                _ => general,
            },
            (Op::At | Op::AtInterpolated, [_, array]) => {
                array.ty().as_array().map_or(general, |a| a.item.clone())
            }
            (Op::MakeArray, [_, ..]) => Type::array(union(args), Some(args.len())),
            (Op::MakeArray, []) => Type::array(Type::Value, Some(0)),
            (Op::MakeVector, _) => Type::Vector(args.len() as u8),
            _ => general,
        }
    }
}
