//! The evaluator: the one implementation of every operation.
//!
//! An operation that gives a boolean is implemented in `logic`, one that gives a number in `math`, and any other is
//! dispatched from [`Evaluator::value`]. Each of the three entry points falls back on the others.

mod choice;
mod collection;
mod color;
mod convert;
mod curve;
mod error;
mod label;
mod logic;
mod math;
mod sequence;

use std::borrow::Cow;
use std::cell::Cell;

pub(crate) use self::curve::outputs_used;
pub use self::error::EvalError;
use crate::context::Context;
use crate::feature::{Feature, NoFeature};
use crate::ir::{Expr, Function, Op};
use crate::limits::MAX_BUILT_BYTES;
use crate::types::Type;
use crate::value::{Object, Value};

type Outcome<T> = Result<T, EvalError>;

impl Expr {
    /// The value for one feature.
    #[inline]
    pub fn evaluate<'a>(
        &'a self,
        context: &'a Context,
        feature: &'a dyn Feature,
    ) -> Result<Value<'a>, EvalError> {
        self.with_stack(move || Evaluator::new(context, feature).value(self))
    }

    /// The value for one feature, which must be a boolean.
    #[inline]
    pub fn test(&self, context: &Context, feature: &dyn Feature) -> Result<bool, EvalError> {
        self.with_stack(move || Evaluator::new(context, feature).boolean(self))
    }

    /// The outcome of an expression that reads nothing; `None` for any other.
    pub fn constant(&self) -> Option<Result<Value<'static>, EvalError>> {
        self.reads().is_empty().then(|| self.evaluate(&Context::default(), &NoFeature).map(Value::into_owned))
    }
}

struct Evaluator<'a> {
    context: &'a Context,
    feature: &'a dyn Feature,
    built_bytes: Cell<usize>,
}

impl<'a> Evaluator<'a> {
    #[inline]
    fn new(context: &'a Context, feature: &'a dyn Feature) -> Evaluator<'a> {
        Evaluator { context, feature, built_bytes: Cell::new(0) }
    }

    /// Literals and properties are most of all nodes, and are answered without a call.
    #[inline(always)]
    fn value(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        match expr.op() {
            Op::Literal(value) => Ok(value.borrowed()),
            Op::Property if let Some(key) = expr.args()[0].as_str() => Ok(self.property(key)),
            _ => self.operation(expr),
        }
    }

    /// Lends the value to `read`. A value that is moved right after it was made stalls the processor.
    #[inline(always)]
    fn inspect<T>(&self, expr: &'a Expr, read: impl FnOnce(&Value<'a>) -> T) -> Outcome<T> {
        let (property, computed);
        Ok(read(match expr.op() {
            Op::Literal(value) => value,
            Op::Property if let Some(key) = expr.args()[0].as_str() => {
                property = self.feature.property(key);
                property.as_ref().unwrap_or(const { &Value::Null })
            }
            _ => {
                computed = self.operation(expr);
                match computed {
                    Ok(ref value) => value,
                    Err(error) => return Err(error),
                }
            }
        }))
    }

    #[inline(always)]
    fn property(&self, key: &str) -> Value<'a> {
        self.feature.property(key).unwrap_or_default()
    }

    fn operation(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let args = expr.args();
        match expr.op() {
            Op::Literal(value) => Ok(value.borrowed()),
            Op::Property => self.string(&args[0]).map(|key| self.property(&key)),
            Op::Id => Ok(self.feature.id().unwrap_or_default()),
            Op::GeometryType => Ok(self.feature.geometry_type().name().into()),
            Op::SingleGeometryType => Ok(self.feature.geometry_type().single().name().into()),
            Op::SourceLayer => Ok(self.feature.source_layer().map_or(Value::Null, Value::from)),
            Op::FeatureState => self.string(&args[0]).map(|key| self.feature.state(&key).unwrap_or_default()),
            Op::Properties => self.properties(expr),
            Op::Distance(shape) => Ok(self.distance(shape)),
            Op::DistanceTo => self.distance_to(&args[0]),
            Op::Input(input) => Ok(self.context.input(*input)),
            Op::GlobalState(key) => {
                Ok(self.context.global_state.get(&**key).map_or(Value::Null, Value::borrowed))
            }
            Op::Config(key) => match self.context.config.get(&**key) {
                Some(value) => Ok(value.borrowed()),
                None => self.operation(&args[0]),
            },
            Op::Let(_) | Op::Var(_) | Op::Case | Op::Match(_) | Op::Step(_) => {
                self.operation(self.branch(expr)?)
            }
            Op::Interpolate(curve) => self.interpolate(expr, curve),
            Op::Coalesce => self.coalesce(args, |image| image.name.clone().into()),
            Op::CoalesceImages => self.coalesce(args, |image| Value::Image(image.clone())),
            Op::Attempt => Ok(self.operation(&args[0]).unwrap_or_default()),
            Op::Fail => {
                self.string(&args[0]).and_then(|message| Err(EvalError::new(expr, message.into_owned())))
            }
            Op::Invalid(reason) => Err(EvalError::new(expr, reason.to_string())),
            Op::Lookup(table) => self.lookup(args, table),
            Op::TypeName(rule) => self.type_name(&args[0], *rule),
            Op::Assert(ty) => self.assert(expr, ty, |value| Some(value.clone())),
            Op::ToString(rule) => self.text_of(expr, *rule),
            Op::ToColor(syntax) => self.color_of(expr, *syntax),
            Op::Coerce(ty) => self.coerce(expr, ty),
            Op::Quantity => self.operation(&args[0]).map(convert::quantity),
            Op::ReplaceNan => self.replace_nan(args),
            Op::Concat => self.concat(expr),
            Op::Upcase => self.change_case(expr, str::to_uppercase),
            Op::Downcase => self.change_case(expr, str::to_lowercase),
            Op::Split => self.split(expr),
            Op::Join => self.join(expr),
            Op::Slice(unit) => self.slice(expr, *unit),
            Op::MakeArray => self.make_array(expr),
            Op::MakeObject(keys) => self.make_object(expr, keys),
            Op::MakeVector => self.make_vector(args),
            Op::At => self.at(args, false),
            Op::AtInterpolated => self.at(args, true),
            Op::Element => self.element(args),
            Op::Member => self.member(args).map(Option::unwrap_or_default),
            Op::Circle => self.circle(expr),
            Op::Arc => self.arc(expr),
            Op::Rgba => self.rgba(expr),
            Op::Hsla => self.hsla(expr),
            Op::Premultiply => self.color(&args[0]).map(|color| color.flattened().into()),
            Op::ToRgba => self.color(&args[0]).map(|color| Value::from_iter(color.rgba255())),
            Op::ToHsla => self.color(&args[0]).map(|color| Value::from_iter(color.hsla())),
            Op::Image => self.image(&args[0]),
            Op::ImageVariant => self.operation(&args[0]),
            Op::Format(sections) => self.format(expr, sections),
            Op::Collator => self.make_collator(expr),
            Op::ResolvedLocale => self.collator(&args[0]).map(|collator| collator.resolved_locale().into()),
            Op::NumberFormat(options) => self.number_format(expr, options),
            Op::Call(function) => self.call(expr, function),
            _ if *expr.ty() == Type::Boolean => self.boolean(expr).map(Value::Bool),
            _ => self.number(expr).map(Value::Number),
        }
    }

    #[inline]
    fn string(&self, expr: &'a Expr) -> Outcome<Cow<'a, str>> {
        match self.value(expr)? {
            Value::String(text) => Ok(text),
            other => Err(EvalError::wrong_type(expr, Type::String, &other)),
        }
    }

    fn typed(&self, expr: &'a Expr, ty: &Type) -> Outcome<Value<'a>> {
        let value = self.value(expr)?;
        if value.is(ty) { Ok(value) } else { Err(EvalError::wrong_type(expr, ty.clone(), &value)) }
    }

    /// Counts `bytes` against what one evaluation may build.
    fn build(&self, at: &Expr, bytes: usize) -> Outcome<()> {
        self.built_bytes.set(self.built_bytes.get().saturating_add(bytes));
        if self.built_bytes.get() > MAX_BUILT_BYTES {
            return Err(EvalError::new(
                at,
                format!("this builds more than the limit of {} MiB", MAX_BUILT_BYTES >> 20),
            ));
        }
        Ok(())
    }

    #[inline(never)]
    fn properties(&self, expr: &Expr) -> Outcome<Value<'a>> {
        let mut members = Object::new();
        self.feature.each_property(&mut |key, value| _ = members.insert(key.to_owned(), value.into_owned()));
        let object = Value::from(members);
        self.build(expr, object.footprint()).map(|()| object)
    }

    #[inline(never)]
    fn distance(&self, shape: &crate::geometry::Shape) -> Value<'a> {
        let measure =
            |geometry: Cow<'_, _>| shape.distance(self.feature.geometry_type(), &geometry, self.context.tile);
        self.feature.geometry().and_then(measure).unwrap_or(f64::NAN).into()
    }

    #[inline(never)]
    fn distance_to(&self, geojson: &'a Expr) -> Outcome<Value<'a>> {
        let shape = crate::geometry::Shape::for_distance(&self.typed(geojson, &Type::Object)?.to_json());
        shape.map(|shape| self.distance(&shape)).map_err(|why| EvalError::new(geojson, why))
    }

    #[inline(never)]
    fn call(&self, expr: &'a Expr, function: &Function) -> Outcome<Value<'a>> {
        let arguments = expr.args().iter().zip(function.parameters()).map(|(arg, ty)| self.typed(arg, ty));
        match function.call(&arguments.collect::<Outcome<Vec<_>>>()?) {
            Ok(value) if value.is(function.result()) => Ok(value),
            Ok(value) => Err(EvalError::wrong_type(expr, function.result().clone(), &value)),
            Err(message) => Err(EvalError::new(expr, format!("`{}` failed: {message}", function.name()))),
        }
    }
}
