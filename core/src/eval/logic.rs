//! Operations that give a boolean.

use std::cmp::Ordering;
use std::sync::Arc;

use super::math::numeric;
use super::{EvalError, Evaluator, Outcome};
use crate::geometry::Shape;
use crate::ir::{Expr, NumberRule, Op, Relation, TextTest};
use crate::types::Type;
use crate::value::Value;

impl<'a> Evaluator<'a> {
    pub(super) fn boolean(&self, expr: &'a Expr) -> Outcome<bool> {
        let args = expr.args();
        match expr.op() {
            Op::All => self.find(args, false).map(|found| !found),
            Op::Any => self.find(args, true),
            Op::Literal(Value::Bool(value)) => Ok(*value),
            Op::Not => self.boolean(&args[0]).map(|value| !value),
            Op::HasProperty if let Some(key) = args[0].as_str() => Ok(self.feature.has_property(key)),
            _ => self.test(expr),
        }
    }

    /// Apart from the junctions above, so that those need no room for values.
    #[inline(never)]
    fn test(&self, expr: &'a Expr) -> Outcome<bool> {
        let args = expr.args();
        match expr.op() {
            Op::Equal => self.equal(args),
            Op::Compare(relation) => self.compare(args).map(|order| holds(*relation, order)),
            Op::CompareCoerced(relation, rule) => {
                self.compare_coerced(args, *rule).map(|o| holds(*relation, o))
            }
            Op::HasProperty => self.string(&args[0]).map(|key| self.feature.has_property(&key)),
            Op::HasMember => self.member(args).map(|member| member.is_some()),
            Op::Is(ty) => self.inspect(&args[0], |value| value.is(ty)),
            Op::Truthy => self.inspect(&args[0], Value::is_truthy),
            Op::Contains(haystack) => self.contains(args, *haystack),
            Op::TextTest(test) => self.text_test(args, *test),
            Op::Within(shape) => Ok(self.within(shape)),
            Op::IsSupportedScript => self.is_supported_script(&args[0]),
            Op::Let(_) | Op::Var(_) | Op::Case | Op::Match(_) | Op::Step(_) => {
                self.boolean(self.branch(expr)?)
            }
            _ => self.inspect(expr, |value| {
                value.as_bool().ok_or_else(|| EvalError::wrong_type(expr, Type::Boolean, value))
            })?,
        }
    }

    #[inline]
    fn find(&self, args: &'a [Expr], wanted: bool) -> Outcome<bool> {
        for arg in args {
            if self.boolean(arg)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn equal(&self, args: &'a [Expr]) -> Outcome<bool> {
        match args {
            [a, b] if let Some(b) = b.as_literal() => self.inspect(a, |a| strictly_equal(a, b)),
            _ => self.equal_computed(args),
        }
    }

    #[inline(never)]
    fn equal_computed(&self, args: &'a [Expr]) -> Outcome<bool> {
        match (self.value(&args[0])?, self.value(&args[1])?, args.get(2)) {
            (Value::String(a), Value::String(b), Some(collator)) => {
                Ok(self.collator(collator)?.compare(&a, &b).is_eq())
            }
            (a, b, _) => Ok(strictly_equal(&a, &b)),
        }
    }

    fn compare(&self, args: &'a [Expr]) -> Outcome<Option<Ordering>> {
        match args {
            [a, b] if matches!((a.ty(), b.ty()), (Type::Number, Type::Number)) => {
                Ok(self.number(a)?.partial_cmp(&self.number(b)?))
            }
            _ => self.compare_values(args),
        }
    }

    #[inline(never)]
    fn compare_values(&self, args: &'a [Expr]) -> Outcome<Option<Ordering>> {
        match (self.value(&args[0])?, self.value(&args[1])?, args.get(2)) {
            (Value::Number(a), Value::Number(b), None) => Ok(a.partial_cmp(&b)),
            (Value::String(a), Value::String(b), None) => Ok(Some(text_order(&a, &b))),
            (a @ Value::Number(_), b @ Value::Number(_), Some(collator))
            | (a @ Value::String(_), b @ Value::String(_), Some(collator)) => {
                Ok(Some(self.collator(collator)?.compare(&a.into_text(), &b.into_text())))
            }
            (a @ (Value::Number(_) | Value::String(_)), b, _) => {
                Err(EvalError::wrong_type(&args[1], a.ty(), &b))
            }
            (a, ..) => Err(EvalError::wrong_kind(&args[0], "a number or a string", &a)),
        }
    }

    #[inline(never)]
    fn compare_coerced(&self, args: &'a [Expr], rule: NumberRule) -> Outcome<Option<Ordering>> {
        let operand = |arg| {
            self.value(arg).map(|value| match value {
                Value::Array(_) | Value::Object(_) | Value::Vector(_) | Value::Pixels(_)
                    if rule == NumberRule::Whole =>
                {
                    Value::String(value.into_script_text())
                }
                value => value,
            })
        };
        Ok(match (operand(&args[0])?, operand(&args[1])?) {
            (Value::String(a), Value::String(b)) => Some(text_order(&a, &b)),
            (a, b) => numeric(&a, rule).partial_cmp(&numeric(&b, rule)),
        })
    }

    #[inline(never)]
    fn text_test(&self, args: &'a [Expr], test: TextTest) -> Outcome<bool> {
        let (Value::String(text), Value::String(part)) = (self.value(&args[0])?, self.value(&args[1])?)
        else {
            return Ok(false);
        };
        Ok(match test {
            TextTest::Contains => text.contains(&*part),
            TextTest::StartsWith => text.starts_with(&*part),
            TextTest::EndsWith => text.ends_with(&*part),
        })
    }

    #[inline(never)]
    fn within(&self, shape: &Shape) -> bool {
        let kind = self.feature.geometry_type();
        self.feature.geometry().is_some_and(|geometry| shape.contains(kind, &geometry, self.context.tile))
    }

    #[inline(never)]
    fn is_supported_script(&self, text: &'a Expr) -> Outcome<bool> {
        let unsupported = &self.context.unsupported_scripts;
        Ok(unsupported.is_empty()
            || !self.string(text)?.chars().any(|c| unsupported.iter().any(|range| range.contains(&c))))
    }
}

#[inline]
pub(super) fn strictly_equal(a: &Value<'_>, b: &Value<'_>) -> bool {
    match (a, b) {
        (Value::String(a), Value::String(b)) => a == b,
        (Value::Number(a), Value::Number(b)) => a == b,
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Null, Value::Null) => true,
        (Value::Color(a), Value::Color(b)) => a == b,
        (Value::Array(a), Value::Array(b)) => Arc::ptr_eq(a, b),
        (Value::Object(a), Value::Object(b)) => Arc::ptr_eq(a, b),
        _ => false,
    }
}

fn text_order(a: &str, b: &str) -> Ordering {
    a.encode_utf16().cmp(b.encode_utf16())
}

fn holds(relation: Relation, order: Option<Ordering>) -> bool {
    order.is_some_and(|order| match relation {
        Relation::Less => order.is_lt(),
        Relation::LessOrEqual => order.is_le(),
        Relation::Greater => order.is_gt(),
        Relation::GreaterOrEqual => order.is_ge(),
    })
}
