//! Operations on strings, and those that treat strings and arrays alike.

use std::borrow::Cow;
use std::ops::Range;

use super::logic::strictly_equal;
use super::{EvalError, Evaluator, Outcome};
use crate::ir::{Expr, Haystack, TextUnit};
use crate::types::Type;
use crate::value::Value;

const SEQUENCE: &str = "a string or an array";

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn concat(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let mut joined = Cow::Borrowed("");
        for arg in expr.args() {
            let text = self.string(arg)?;
            self.build(expr, text.len())?;
            match &mut joined {
                _ if text.is_empty() => {}
                Cow::Borrowed("") => joined = text,
                Cow::Borrowed(start) => {
                    // Room for a few more pieces spares most labels a second allocation.
                    let room = String::with_capacity(start.len() + text.len() + 16);
                    joined = Cow::Owned(room + start + &text);
                }
                Cow::Owned(start) => start.push_str(&text),
            }
        }
        Ok(Value::String(joined))
    }

    #[inline(never)]
    pub(super) fn change_case(&self, expr: &'a Expr, change: fn(&str) -> String) -> Outcome<Value<'a>> {
        let text = self.string(&expr.args()[0])?;
        self.build(expr, text.len()).map(|()| change(&text).into())
    }

    #[inline(never)]
    pub(super) fn split(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let (text, separator) = (self.string(&expr.args()[0])?, self.string(&expr.args()[1])?);
        self.build(expr, text.len() + text.matches(&*separator).count() * size_of::<Value<'_>>())?;
        Ok(if separator.is_empty() {
            text.encode_utf16().map(|unit| String::from_utf16_lossy(&[unit])).collect()
        } else {
            text.split(&*separator).collect::<Value<'_>>().into_owned()
        })
    }

    #[inline(never)]
    pub(super) fn join(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let strings = self.typed(&expr.args()[0], &Type::array(Type::String, None))?;
        let separator = self.string(&expr.args()[1])?;
        let pieces: Vec<_> =
            strings.as_array().unwrap_or_default().iter().filter_map(Value::as_str).collect();
        self.build(expr, strings.footprint().saturating_add(pieces.len().saturating_mul(separator.len())))?;
        Ok(pieces.join(&separator).into())
    }

    pub(super) fn length(&self, arg: &'a Expr, unit: TextUnit) -> Outcome<f64> {
        match self.value(arg)? {
            Value::String(text) => Ok(count(&text, unit) as f64),
            Value::Array(items) => Ok(items.len() as f64),
            other => Err(EvalError::wrong_kind(arg, SEQUENCE, &other)),
        }
    }

    #[inline(never)]
    pub(super) fn slice(&self, expr: &'a Expr, unit: TextUnit) -> Outcome<Value<'a>> {
        let args = expr.args();
        let input = self.value(&args[0])?;
        let [start, end] = self.numbers(&args[1..], f64::INFINITY)?;
        let part = |length| -> Range<usize> {
            let start = offset(start, length);
            start..offset(end, length).max(start)
        };
        let sliced = match input {
            Value::Array(items) => Value::Array(items[part(items.len())].into()),
            Value::String(Cow::Borrowed(text)) if text.is_ascii() => return Ok(text[part(text.len())].into()),
            Value::String(text) if unit == TextUnit::CodePoint => {
                let part = part(count(&text, unit));
                text.chars().skip(part.start).take(part.len()).collect::<String>().into()
            }
            Value::String(text) => {
                let units: Vec<_> = text.encode_utf16().collect();
                String::from_utf16_lossy(&units[part(units.len())]).into()
            }
            other => return Err(EvalError::wrong_kind(&args[0], SEQUENCE, &other)),
        };
        self.build(expr, sliced.footprint()).map(|()| sliced)
    }

    #[inline(never)]
    pub(super) fn index_of(&self, args: &'a [Expr], unit: TextUnit) -> Outcome<f64> {
        let (needle, haystack) = (self.value(&args[0])?, self.value(&args[1])?);
        let [from] = self.numbers(&args[2..], 0.0)?;
        Ok(position(args, &needle, &haystack, from, unit)?.map_or(-1.0, |index| index as f64))
    }

    #[inline(never)]
    pub(super) fn contains(&self, args: &'a [Expr], rule: Haystack) -> Outcome<bool> {
        self.inspect(&args[0], |needle| {
            self.inspect(&args[1], |haystack| contains(args, needle, haystack, rule))
        })??
    }
}

fn contains(args: &[Expr], needle: &Value<'_>, haystack: &Value<'_>, rule: Haystack) -> Outcome<bool> {
    match (rule, haystack) {
        (Haystack::FalsyIsEmpty, _) if !haystack.is_truthy() => Ok(false),
        (Haystack::NullIsEmpty, Value::Null) => Ok(false),
        (Haystack::Lenient, Value::Array(items)) => {
            let is_nan = |value: &Value<'_>| value.as_number().is_some_and(f64::is_nan);
            Ok(items.iter().any(|item| strictly_equal(item, needle) || (is_nan(item) && is_nan(needle))))
        }
        (Haystack::Lenient, _) => {
            Ok(haystack.as_str().zip(needle.as_str()).is_some_and(|(h, n)| h.contains(n)))
        }
        _ => Ok(position(args, needle, haystack, 0.0, TextUnit::CodePoint)?.is_some()),
    }
}

fn count(text: &str, unit: TextUnit) -> usize {
    match unit {
        TextUnit::CodePoint => text.chars().count(),
        TextUnit::Utf16 => text.encode_utf16().count(),
    }
}

/// A position that counts from the end when negative, kept within `length`. NaN is 0.
fn offset(position: f64, length: usize) -> usize {
    let position = position.trunc();
    if position < 0.0 { length.saturating_sub(-position as usize) } else { (position as usize).min(length) }
}

fn position(
    args: &[Expr],
    needle: &Value<'_>,
    haystack: &Value<'_>,
    from: f64,
    unit: TextUnit,
) -> Outcome<Option<usize>> {
    if !matches!(needle, Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_)) {
        return Err(EvalError::wrong_kind(&args[0], "null, a boolean, a number or a string", needle));
    }
    match haystack {
        Value::Array(items) => {
            Ok((offset(from, items.len())..items.len()).find(|&i| strictly_equal(&items[i], needle)))
        }
        Value::String(text) => {
            let mut units = 0;
            let start = text.find(|c: char| {
                units += c.len_utf16();
                units - c.len_utf16() >= from as usize
            });
            let start = start.unwrap_or(text.len());
            let found = text[start..].find(&*needle.borrowed().into_script_text());
            Ok(found.map(|at| count(&text[..start + at], unit)))
        }
        other => Err(EvalError::wrong_kind(&args[1], SEQUENCE, other)),
    }
}
