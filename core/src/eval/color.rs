//! Operations that make colours.

use super::{EvalError, Evaluator, Outcome};
use crate::color::{Color, ColorSyntax};
use crate::ir::Expr;
use crate::types::Type;
use crate::value::Value;

const RGBA_LIMITS: [f64; 4] = [255.0, 255.0, 255.0, 1.0];
const HSLA_LIMITS: [f64; 4] = [360.0, 100.0, 100.0, 1.0];

impl<'a> Evaluator<'a> {
    pub(super) fn color(&self, expr: &'a Expr) -> Outcome<Color> {
        let value = self.operation(expr)?;
        value.as_color().ok_or_else(|| EvalError::wrong_type(expr, Type::Color, &value))
    }

    #[inline(never)]
    pub(super) fn color_of(&self, expr: &'a Expr, syntax: ColorSyntax) -> Outcome<Value<'a>> {
        let color = self.first_converted(expr, &Type::Color, |value| match value {
            Value::String(text) => Color::parse_cached(text, syntax),
            Value::Array(items) if matches!(items.len(), 3 | 4) => {
                let channel = |index| items.get(index).map_or(Some(1.0), Value::as_number);
                let [r, g, b, a] = [channel(0)?, channel(1)?, channel(2)?, channel(3)?];
                is_within([r, g, b, a], RGBA_LIMITS)
                    .then(|| Color::from_array([r / 255.0, g / 255.0, b / 255.0, a], syntax))
            }
            other if syntax == ColorSyntax::Css3Straight => other.as_color().map(Color::verbatim),
            other => other.as_color(),
        });
        color.map(Value::Color)
    }

    #[inline(never)]
    pub(super) fn rgba(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        self.channels(expr, RGBA_LIMITS)
            .map(|[r, g, b, a]| Color::new(r / 255.0, g / 255.0, b / 255.0, a).into())
    }

    #[inline(never)]
    pub(super) fn hsla(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        self.channels(expr, HSLA_LIMITS).map(|[h, s, l, a]| Color::from_hsla(h, s, l, a).into())
    }

    fn channels(&self, expr: &'a Expr, limits: [f64; 4]) -> Outcome<[f64; 4]> {
        let channels = self.numbers(expr.args(), 1.0)?;
        if is_within(channels, limits) {
            return Ok(channels);
        }
        let (channels, limits) = (Value::from_iter(channels), Value::from_iter(limits));
        Err(EvalError::new(expr, format!("the colour channels {channels} must lie between 0 and {limits}")))
    }
}

fn is_within(channels: [f64; 4], limits: [f64; 4]) -> bool {
    channels.iter().zip(limits).all(|(channel, limit)| (0.0..=limit).contains(channel))
}
