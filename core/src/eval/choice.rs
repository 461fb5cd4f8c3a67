//! Operations that choose among their arguments.

use std::sync::Arc;

use super::{EvalError, Evaluator, Outcome};
use crate::ir::{Expr, LookupTable, Op};
use crate::value::{Image, Value};

impl<'a> Evaluator<'a> {
    /// The argument whose value is that of a `Let`, `Var`, `Case`, `Match` or `Step`.
    pub(super) fn branch(&self, expr: &'a Expr) -> Outcome<&'a Expr> {
        let args = expr.args();
        let last = args.len() - 1;
        let chosen = match expr.op() {
            Op::Case => {
                for pair in args[..last].chunks_exact(2) {
                    if self.boolean(&pair[0])? {
                        return Ok(&pair[1]);
                    }
                }
                last
            }
            Op::Match(labels) => {
                self.inspect(&args[0], |value| labels.find(value))?.map_or(last, |position| position + 1)
            }
            Op::Step(stops) => stops.reached_by(self.position(&args[0])?) + 1,
            _ => last,
        };
        Ok(&args[chosen])
    }

    /// The input of a step or curve.
    pub(super) fn position(&self, input: &'a Expr) -> Outcome<f64> {
        let position = self.number(input)?;
        if position.is_nan() { Err(EvalError::new(input, "NaN lies at no stop")) } else { Ok(position) }
    }

    pub(super) fn coalesce(
        &self,
        args: &'a [Expr],
        unavailable: fn(&Arc<Image>) -> Value<'a>,
    ) -> Outcome<Value<'a>> {
        let mut first_missing = None;
        for (index, arg) in args.iter().enumerate() {
            match self.value(arg)? {
                Value::Null => {}
                Value::Image(image) if !image.available => {
                    let missing = first_missing.get_or_insert(image);
                    if index + 1 == args.len() {
                        return Ok(unavailable(missing));
                    }
                }
                value => return Ok(value),
            }
        }
        Ok(Value::Null)
    }

    pub(super) fn replace_nan(&self, args: &'a [Expr]) -> Outcome<Value<'a>> {
        match self.value(&args[0])? {
            Value::Number(number) if number.is_nan() => self.operation(&args[1]),
            value => Ok(value),
        }
    }

    #[inline(never)]
    pub(super) fn lookup(&self, args: &'a [Expr], table: &'a LookupTable) -> Outcome<Value<'a>> {
        let given = args.iter().map(|arg| self.operation(arg)).collect::<Outcome<Vec<_>>>()?;
        let value_of = |key: &str| {
            let pair =
                given.chunks_exact(2).find(|pair| pair[0].as_str() == Some(key) && !pair[1].is_null())?;
            Some(pair[1].borrowed())
        };
        Ok(table.find(value_of).map_or(Value::Null, Value::borrowed))
    }
}
