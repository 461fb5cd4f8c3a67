//! Operations that make and index arrays, objects and vectors.

use std::f64::consts::TAU;

use super::{EvalError, Evaluator, Outcome};
use crate::ir::Expr;
use crate::number::{self, number_to_string};
use crate::value::{Object, Value};

const MAX_SEGMENTS: usize = 4096;

impl<'a> Evaluator<'a> {
    fn items(&self, expr: &'a Expr) -> impl Iterator<Item = Outcome<Value<'static>>> {
        expr.args().iter().map(move |arg| {
            let item = self.operation(arg)?;
            self.build(expr, item.footprint()).map(|()| item.into_owned())
        })
    }

    #[inline(never)]
    pub(super) fn make_array(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        self.items(expr).collect::<Outcome<_>>().map(Value::Array)
    }

    #[inline(never)]
    pub(super) fn make_object(&self, expr: &'a Expr, keys: &[String]) -> Outcome<Value<'a>> {
        let members = keys.iter().zip(self.items(expr)).map(|(key, item)| Ok((key.clone(), item?)));
        members.collect::<Outcome<Object>>().map(Value::from)
    }

    #[inline(never)]
    pub(super) fn make_vector(&self, args: &'a [Expr]) -> Outcome<Value<'a>> {
        self.numbers::<4>(args, 0.0).map(|components| Value::Vector(components[..args.len()].into()))
    }

    #[inline(never)]
    pub(super) fn at(&self, args: &'a [Expr], blends: bool) -> Outcome<Value<'a>> {
        let (index, array) = (self.number(&args[0])?, self.value(&args[1])?);
        let items = array.as_array().ok_or_else(|| EvalError::wrong_kind(&args[1], "an array", &array))?;
        let between = || {
            let (lower, upper) =
                (item(items, index.floor())?.as_number()?, item(items, index.ceil())?.as_number()?);
            blends.then(|| Value::Number(lower + index.fract() * (upper - lower)))
        };
        item(items, index).cloned().or_else(between).ok_or_else(|| {
            let message =
                format!("an array of {} items has no index {}", items.len(), number_to_string(index));
            EvalError::new(&args[0], message)
        })
    }

    #[inline(never)]
    pub(super) fn element(&self, args: &'a [Expr]) -> Outcome<Value<'a>> {
        let (index, array) = (self.number(&args[0])?, self.value(&args[1])?);
        Ok(array.as_array().and_then(|items| item(items, index)).cloned().unwrap_or_default())
    }

    #[inline(never)]
    pub(super) fn member(&self, args: &'a [Expr]) -> Outcome<Option<Value<'a>>> {
        let (key, object) = (self.string(&args[0])?, self.value(&args[1])?);
        Ok(object.as_object().and_then(|members| members.get(&*key)).cloned())
    }

    #[inline(never)]
    pub(super) fn circle(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let [x, y, radius, segments] = self.numbers(expr.args(), 0.0)?;
        let segments = (segments as usize).clamp(4, MAX_SEGMENTS);
        self.points(expr, [x, y, radius], segments, |step| (step % segments) as f64 * TAU / segments as f64)
    }

    #[inline(never)]
    pub(super) fn arc(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let [x, y, radius, start, end, segments] = self.numbers(expr.args(), 0.0)?;
        let segments = (segments as usize).clamp(2, MAX_SEGMENTS);
        self.points(expr, [x, y, radius], segments, |step| {
            start + (end - start) * step as f64 / segments as f64
        })
    }

    fn points(
        &self,
        expr: &Expr,
        [x, y, radius]: [f64; 3],
        segments: usize,
        angle_at: impl Fn(usize) -> f64,
    ) -> Outcome<Value<'a>> {
        self.build(expr, segments * 3 * size_of::<Value<'_>>())?;
        let point =
            |angle| Value::from_iter([x + radius * number::cos(angle), y + radius * number::sin(angle)]);
        Ok((0..=segments).map(angle_at).map(point).collect())
    }
}

fn item<'i>(items: &'i [Value<'static>], index: f64) -> Option<&'i Value<'static>> {
    if index >= 0.0 && index.fract() == 0.0 { items.get(index as usize) } else { None }
}
