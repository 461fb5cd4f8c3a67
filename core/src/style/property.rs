//! A layer's property, specialised for one zoom and context.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Property;
use super::zoom::{Contexts, parts_within};
use crate::context::Context;
use crate::eval::EvalError;
use crate::feature::{Feature, NoFeature};
use crate::ir::{Expr, Op, Reads};
use crate::types::Type;
use crate::value::Value;

/// A property of a [`CompiledLayer`](super::CompiledLayer).
#[derive(Clone, Debug)]
pub struct CompiledProperty {
    name: Cow<'static, str>,
    /// Never evaluated while `constant` is without an error, and then not kept up to date.
    pub(crate) value: Specialized,
    /// The expression with the zoom left open, if the value follows fractions of a zoom.
    pub(crate) moving: Option<Expr>,
    default: Value<'static>,
    allowed: Option<Arc<[String]>>,
    constant: Option<Evaluated<Value<'static>>>,
}

/// An expression with the context that it was specialised for.
#[derive(Clone, Debug)]
pub(crate) struct Specialized {
    pub(crate) expr: Expr,
    pub(crate) context: Arc<Context>,
}

impl PartialEq for Specialized {
    fn eq(&self, other: &Specialized) -> bool {
        Arc::ptr_eq(&self.context, &other.context) && self.expr == other.expr
    }
}

impl Eq for Specialized {}

impl Hash for Specialized {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.expr.hash(state);
    }
}

/// What the renderer would use, and the failure that made it fall back, if any.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluated<T> {
    /// The value, or its fallback.
    pub value: T,
    /// Why the fallback stands in.
    pub error: Option<EvalError>,
}

impl Evaluated<Value<'_>> {
    #[inline(always)]
    pub(crate) fn into_owned(self) -> Evaluated<Value<'static>> {
        Evaluated { value: self.value.into_owned(), error: self.error }
    }
}

/// The value of `expr`, if it is a number or a colour that no feature affects. Most properties are, and this is
/// quicker than folding them.
#[inline]
fn plain_constant(expr: &Expr, context: &Context) -> Option<Value<'static>> {
    let plain = |value: &Value<'_>| match *value {
        Value::Number(number) if !number.is_nan() => Some(Value::Number(number)),
        Value::Color(color) => Some(Value::Color(color)),
        _ => None,
    };
    match expr.as_literal() {
        Some(value) => plain(value),
        None if expr.reads().intersects(Reads::FEATURE)
            || !matches!(expr.ty(), Type::Number | Type::Color) =>
        {
            None
        }
        None => plain(&expr.evaluate(context, &NoFeature).ok()?),
    }
}

impl CompiledProperty {
    #[inline]
    pub(super) fn new(property: &Property, contexts: &Contexts) -> CompiledProperty {
        let Property { name, expr, default, allowed, zoom } = property;
        let context = contexts.at(*zoom);
        let plain = allowed.is_none().then(|| plain_constant(expr, context)).flatten();
        let expr_now = if plain.is_some() { expr.clone() } else { expr.specialize(context) };
        let mut compiled = CompiledProperty {
            name: name.clone(),
            value: Specialized { expr: expr_now, context: context.clone() },
            moving: contexts.moving(expr, *zoom),
            default: default.clone(),
            allowed: allowed.clone(),
            constant: plain.map(|value| Evaluated { value, error: None }),
        };
        if compiled.constant.is_none() {
            compiled.note_constant();
        }
        compiled
    }

    /// What folding left unevaluated fails or is too large to keep, and is worked out when it is needed.
    #[inline]
    fn note_constant(&mut self) {
        let literal = self.value.expr.as_literal();
        self.constant = literal.map(|value| self.or_default(Ok(value.clone()), || self.default.clone()));
    }

    /// Follows the zoom of `context`. Returns true if batch plans that were made before no longer fit.
    pub(super) fn move_to(&mut self, context: &Context) -> bool {
        let Some(moving) = &self.moving else { return false };
        if self.allowed.is_none()
            && let Some(Evaluated { value, error: None }) = &mut self.constant
            && let Some(new) = plain_constant(moving, context)
        {
            *value = new;
            return false;
        }
        let reads_feature = moving.reads().intersects(Reads::FEATURE);
        let was_constant = self.constant.is_some();
        self.value.move_to(moving, context);
        self.note_constant();
        !reads_feature && was_constant != self.constant.is_some()
    }

    /// Its value, if that is known to be the same for every feature.
    #[inline]
    pub fn constant(&self) -> Option<&Evaluated<Value<'static>>> {
        self.constant.as_ref()
    }

    /// An expression that reads all that the property does within this whole zoom; `None` if it needs no evaluating.
    pub(crate) fn varying(&self) -> Option<Expr> {
        let Some(moving) = self.moving.as_ref().filter(|moving| moving.reads().intersects(Reads::FEATURE))
        else {
            return self.constant.is_none().then(|| self.value.expr.clone());
        };
        Some(match parts_within(moving, self.value.context.zoom.floor()) {
            [only] => only.clone(),
            parts => Expr::new(Op::MakeArray, parts.iter().cloned(), moving.span()),
        })
    }

    /// Its name, such as `line-width`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value for `feature`, or its default where the expression fails or gives null or NaN.
    #[inline]
    pub fn evaluate<'a>(&'a self, feature: &'a dyn Feature) -> Evaluated<Value<'a>> {
        match &self.constant {
            Some(Evaluated { value, error: None }) => Evaluated { value: value.borrowed(), error: None },
            _ => self.compute(feature),
        }
    }

    fn compute<'a>(&'a self, feature: &'a dyn Feature) -> Evaluated<Value<'a>> {
        self.or_default(self.value.expr.evaluate(&self.value.context, feature), || self.default.borrowed())
    }

    #[inline]
    fn or_default<'a>(
        &self,
        outcome: Result<Value<'a>, EvalError>,
        default: impl FnOnce() -> Value<'a>,
    ) -> Evaluated<Value<'a>> {
        let is_absent = |value: &Value<'_>| value.is_null() || value.as_number().is_some_and(f64::is_nan);
        let error = match outcome {
            Ok(ref value) if is_absent(value) => None,
            Ok(ref value) if let Some(refusal) = self.refusal(value) => Some(refusal),
            Ok(value) => return Evaluated { value, error: None },
            Err(error) => Some(error),
        };
        Evaluated { value: default(), error }
    }

    #[inline]
    fn refusal(&self, value: &Value<'_>) -> Option<EvalError> {
        let allowed =
            self.allowed.as_ref().filter(|words| !words.iter().any(|word| value.as_str() == Some(word)))?;
        Some(EvalError::new(&self.value.expr, format!("{value} is not one of {}", allowed.join(", "))))
    }
}
