//! Choices and curves.

use isogloss_core::Type;
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Label, Labels, Op, Stops};
use isogloss_core::number::number_to_string;
use isogloss_grammar::utility::{self as syntax, Arm, ExprKind, Operator};

use super::operators::chain;
use super::values::number;
use super::{Writer, call, forms, name, text};
use crate::utility::operators::coerce::Mode;
use crate::utility::operators::lenient;
use crate::utility::read::expression::COLOR_CURVES;

fn label(label: &Label) -> syntax::Expr {
    match label {
        Label::Number(number) => ExprKind::Number(number_to_string(number.0)).into(),
        other => text(other.to_value().as_str().unwrap_or_default()),
    }
}

/// Choices that go on in the last place are one list, which is also how they are parsed.
fn conditional(mut choices: Vec<(syntax::Expr, syntax::Expr)>, otherwise: syntax::Expr) -> syntax::Expr {
    let ExprKind::Conditional(more, last) = otherwise.kind else {
        return ExprKind::Conditional(choices, otherwise.into()).into();
    };
    choices.extend(more);
    ExprKind::Conditional(choices, last).into()
}

impl Writer {
    pub(super) fn case(&mut self, expr: &Expr, wanted: Option<&Type>) -> syntax::Expr {
        if let Some((name, subject)) = array_function(expr).filter(|_| self.mode == Mode::Lenient) {
            return call(name, [self.any(subject)]);
        }
        let (pairs, otherwise) = expr.args().as_chunks();
        let choices = pairs
            .iter()
            .map(|[condition, value]| (self.condition(condition), self.expr(value, wanted)))
            .collect();
        conditional(choices, self.expr(&otherwise[0], wanted))
    }

    pub(super) fn matching(&mut self, expr: &Expr, labels: &Labels, wanted: Option<&Type>) -> syntax::Expr {
        let (input, outputs) = (&expr.args()[0], &expr.args()[1..]);
        if let Some(is_member) = forms::membership(expr, labels) {
            let mut list: Vec<_> = labels.iter().map(|(known, _)| label(known)).collect();
            if list.len() == 1 {
                list.insert(0, self.any(input));
                return chain(if is_member { Operator::Equal } else { Operator::NotEqual }, list);
            }
            let list = ExprKind::Array(list);
            return chain(
                if is_member { Operator::In } else { Operator::NotIn },
                [self.any(input), list.into()],
            );
        }
        let input = self.any(
            forms::lenient_subject(input, labels).filter(|_| self.mode == Mode::Lenient).unwrap_or(input),
        );
        let groups =
            labels.by_output().into_iter().map(|group| group.into_iter().map(label).collect::<Vec<_>>());
        let has_fallback = outputs[labels.outputs()].as_literal().is_none_or(|value| !value.is_null());
        let arms = groups
            .chain(has_fallback.then(|| vec![name("_")]))
            .zip(outputs)
            .filter(|(labels, _)| !labels.is_empty());
        ExprKind::Match(
            input.into(),
            arms.map(|(labels, output)| Arm { labels, value: self.expr(output, wanted) }).collect(),
        )
        .into()
    }

    pub(super) fn step(&mut self, expr: &Expr, stops: &Stops, wanted: Option<&Type>) -> syntax::Expr {
        let (input, below) = (self.operand(&expr.args()[0]), self.expr(&expr.args()[1], wanted));
        let mut pairs = self.pairs(stops, &expr.args()[2..], wanted);
        if pairs.is_empty() {
            pairs = vec![number(0.0), below.clone()];
        }
        // With four arguments, `step` may be taken for X-GIS's older form.
        let is_in_doubt = !matches!(below.kind, ExprKind::Text(_) | ExprKind::Color(_));
        match <[_; 2]>::try_from(pairs) {
            Ok([stop, above])
                if is_in_doubt && (self.mode == Mode::Lenient || *expr.args()[0].op() == Op::Zoom) =>
            {
                conditional(vec![(chain(Operator::Less, [input, stop]), below)], above)
            }
            pairs => {
                call("step", [input, below].into_iter().chain(pairs.map_or_else(|pairs| pairs, Vec::from)))
            }
        }
    }

    fn pairs(&mut self, stops: &Stops, outputs: &[Expr], wanted: Option<&Type>) -> Vec<syntax::Expr> {
        stops
            .iter()
            .zip(outputs)
            .flat_map(|(stop, output)| [number(stop), self.expr(output, wanted)])
            .collect()
    }

    pub(super) fn interpolate(
        &mut self,
        expr: &Expr,
        curve: &Curve,
        wanted: Option<&Type>,
    ) -> Option<syntax::Expr> {
        let outputs = &expr.args()[1..];
        let space = match curve.blend {
            Blend::Typed(ColorSpace::Rgb) if self.mode == Mode::Strict || *expr.ty() != Type::Color => None,
            Blend::Typed(space) => COLOR_CURVES.iter().find(|known| known.1 == space).map(|known| known.0),
            _ => None,
        };
        let (name, easing) = match (curve.easing, space) {
            (Easing::Linear, _) => ("interpolate", None),
            (Easing::Exponential(base), None) => ("interpolate_exp", Some(number(base.0))),
            (Easing::Exponential(base), _) => ("interpolate", Some(call("exponential", [number(base.0)]))),
            (Easing::Bezier(points), _) => {
                ("interpolate", Some(call("cubic_bezier", points.map(|point| number(point.0)))))
            }
            _ => return None,
        };
        let wanted =
            if space.is_some() { (*expr.ty() == Type::Color).then_some(&Type::Color) } else { wanted };
        let (input, pairs) = (self.operand(&expr.args()[0]), self.pairs(&curve.stops, outputs, wanted));
        Some(call(space.unwrap_or(name), [input].into_iter().chain(easing).chain(pairs)))
    }
}

/// The X-GIS function of an array that `case` spells out, and its argument.
fn array_function(case: &Expr) -> Option<(&'static str, &Expr)> {
    let test = case.args().first().filter(|test| matches!(test.op(), Op::Is(Type::Array(_))))?;
    let mut functions = lenient::FUNCTIONS
        .iter()
        .filter(|function| matches!(function.0, "length" | "polygon" | "linestring"));
    functions
        .find(|(_, _, build)| build(test.args(), case.span()) == *case)
        .map(|function| (function.0, &test.args()[0]))
}
