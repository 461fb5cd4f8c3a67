//! `step` and the interpolations.

use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Lerp, Op, Relation, Stops};
use isogloss_core::{Diagnostic, Span, Type};
use isogloss_grammar::utility::{self as syntax, Call, ExprKind};

use super::{ExpressionReader, Mode, faulty, span_of};
use crate::utility::operators::coerce::{finite, map_results, numeric};

/// The interpolations of colours.
pub(crate) const COLOR_CURVES: [(&str, ColorSpace); 5] = [
    ("interpolate_rgb", ColorSpace::Rgb),
    ("interpolate_lab", ColorSpace::Lab),
    ("interpolate_hcl", ColorSpace::Hcl),
    ("interpolate_oklab", ColorSpace::Oklab),
    ("interpolate_oklch", ColorSpace::Oklch),
];

/// Stops and their outputs.
#[derive(Default)]
struct Points {
    stops: Vec<Expr>,
    outputs: Vec<Expr>,
}

impl Points {
    /// The stops, if they are constants in ascending order.
    fn fixed(&self) -> Option<Stops> {
        let known = |stop: &Expr| stop.constant()?.ok()?.as_number();
        let stops: Vec<f64> = self.stops.iter().map(known).collect::<Option<_>>()?;
        stops.is_sorted().then(|| stops.into_iter().collect())
    }
}

fn compared(input: &Expr, relation: Relation, stop: &Expr) -> Expr {
    input.clone().then_with(Op::Compare(relation), [stop.clone()])
}

fn is_number_literal(node: &syntax::Expr) -> bool {
    match &node.kind {
        ExprKind::Negate(operand) => is_number_literal(operand),
        kind => matches!(kind, ExprKind::Number(_)),
    }
}

impl ExpressionReader<'_> {
    fn points(&mut self, pairs: &[syntax::Expr], wanted: Option<&Type>) -> Points {
        let mut points = Points::default();
        for pair in pairs.chunks_exact(2) {
            let stop = self.any(&pair[0]);
            self.add_stop(&mut points, stop);
            points.outputs.push(self.read(&pair[1], wanted));
        }
        points
    }

    fn add_stop(&mut self, points: &mut Points, stop: Expr) {
        let is_exacting = self.version == super::Version::Second && self.mode == Mode::Strict;
        let stop =
            if is_exacting && self.affords(stop.span(), stop.size() - 1, 0) { stop.fold() } else { stop };
        if let (Some(previous), Some(next)) =
            (points.stops.last().and_then(Expr::as_number), stop.as_number())
            && (next < previous || (is_exacting && next == previous))
        {
            let relation = if next < previous { "less than" } else { "the same as" };
            let warning =
                Diagnostic::warning(stop.span(), format!("this stop is {relation} the one before it"));
            self.doubt(warning.with_help("put the stops in ascending order"));
        }
        // A stop that is computed is evaluated while reading, which counts against the limit.
        let is_allowed =
            stop.as_literal().is_some() || self.expand(stop.span(), stop.size(), |_| ()).is_some();
        points.stops.push(if is_allowed { numeric(stop) } else { faulty(stop.span()) });
    }

    #[cold]
    fn unpaired(&mut self, call: &Call, span: Span, form: &str) -> Expr {
        let name = &call.name.text;
        self.check_arguments(call);
        let error = Diagnostic::error(span, format!("`{name}` cannot take {} arguments", call.args.len()));
        self.fail(error.with_help(format!("write `{name}({form})`")))
    }

    pub(super) fn step(&mut self, call: &Call, span: Span, wanted: Option<&Type>) -> Expr {
        let args = &call.args[..];
        if args.len() < 4 || args.len() % 2 == 1 {
            return self.unpaired(call, span, "input, below, stop, value, …");
        }
        let input = self.operand(&args[0]);
        let is_in_doubt = args.len() == 4
            && self.mode == Mode::Lenient
            && !matches!(args[1].kind, ExprKind::Text(_) | ExprKind::Color(_));
        let gives_label =
            self.label_texts.contains(&span) && is_number_literal(&args[2]) && !is_number_literal(&args[1]);
        let is_legacy = is_in_doubt && !gives_label;
        if is_in_doubt && gives_label && is_number_literal(&args[3]) {
            let message = "in a label this is read as `step(value, below, stop, above)`, not as `step(value, threshold, below, above)`";
            self.report(
                Diagnostic::warning(span, message)
                    .with_help("`value < stop ? below : above` leaves no doubt"),
            );
        }
        let below = self.read(&args[if is_legacy { 2 } else { 1 }], wanted);
        let points = if is_legacy { self.threshold(args, span) } else { self.points(&args[2..], wanted) };
        if let Some(stops) = points.fixed() {
            return Expr::new(Op::Step(stops), [input, below].into_iter().chain(points.outputs), span);
        }
        let outputs = std::iter::once(below).chain(points.outputs);
        let tests =
            points.stops.iter().map(|stop| Some(compared(&input, Relation::Less, stop))).chain([None]);
        Expr::new(
            Op::Case,
            tests.zip(outputs).flat_map(|(test, output)| test.into_iter().chain([output])),
            span,
        )
    }

    /// The one stop of `step(value, threshold, below, above)`.
    fn threshold(&mut self, args: &[syntax::Expr], span: Span) -> Points {
        if is_number_literal(&args[2]) {
            let message = "this is read as `step(value, threshold, below, above)`, not as `step(value, below, stop, above)`";
            self.report(
                Diagnostic::warning(span, message)
                    .with_help("`value < threshold ? below : above` leaves no doubt"),
            );
        }
        let (mut points, stop) = (Points::default(), self.any(&args[1]));
        self.add_stop(&mut points, stop);
        points.outputs.push(self.any(&args[3]));
        points
    }

    pub(super) fn interpolate(&mut self, call: &Call, span: Span, wanted: Option<&Type>) -> Expr {
        let Some((easing, pairs)) = self.easing(call) else {
            let base = if call.name.text == "interpolate_exp" { "base, " } else { "" };
            return self.unpaired(call, span, &format!("input, {base}stop, value, stop, value, …"));
        };
        let space = COLOR_CURVES.iter().find(|curve| curve.0 == call.name.text).map(|curve| curve.1);
        let (input, mut points) = (self.operand(&call.args[0]), self.points(pairs, wanted));
        if space.is_some() && points.outputs.iter().any(|output| *output.ty() != Type::Color) {
            // Converting follows variables, so it counts against the limit.
            if self.expand(span, points.outputs.iter().map(Expr::size).sum(), |_| ()).is_none() {
                return faulty(span);
            }
            let mut as_color = |output: Expr| {
                if *output.ty() == Type::ColorArray { output } else { self.fit(output, &Type::Color) }
            };
            points.outputs = points.outputs.iter().map(|output| map_results(output, &mut as_color)).collect();
        }
        let is_typed = self.mode == Mode::Strict || space.is_some();
        if self.mode == Mode::Strict && wanted.is_none() {
            let ty = points
                .outputs
                .iter()
                .map(Expr::ty)
                .find(|ty| !matches!(ty, Type::Value | Type::String))
                .cloned();
            if let Some(ty @ (Type::Number | Type::Color)) = ty {
                points.outputs = points.outputs.into_iter().map(|output| self.fit(output, &ty)).collect();
            }
        }
        let blend = match is_typed || points.outputs.iter().all(|output| *output.ty() == Type::Number) {
            true => Blend::Typed(space.unwrap_or(ColorSpace::Rgb)),
            false => Blend::NumbersOrNearest,
        };
        curve(input, points, easing, blend, span)
    }

    /// The easing and the pairs after it, if the arguments come in pairs.
    fn easing<'c>(&mut self, call: &'c Call) -> Option<(Easing, &'c [syntax::Expr])> {
        let [_, second, rest @ ..] = &call.args[..] else { return None };
        let (easing, pairs) = match (call.name.text.as_str(), &second.kind) {
            ("interpolate_exp", _) => (
                self.parameters(std::slice::from_ref(second)).map(|[base]| Easing::Exponential(base.into())),
                rest,
            ),
            (_, ExprKind::Call(inner)) if inner.name.text == "exponential" => {
                self.extension(second.span, "`exponential`");
                let base =
                    self.has_arity(inner, 1..=1, span_of(second.span)).then(|| self.parameters(&inner.args));
                (base.flatten().map(|[base]| Easing::Exponential(base.into())), rest)
            }
            (_, ExprKind::Call(inner)) if inner.name.text == "cubic_bezier" => {
                self.extension(second.span, "`cubic_bezier`");
                let points =
                    self.has_arity(inner, 4..=4, span_of(second.span)).then(|| self.parameters(&inner.args));
                (points.flatten().map(|points| Easing::Bezier(points.map(Into::into))), rest)
            }
            _ => (None, &call.args[1..]),
        };
        (!pairs.is_empty() && pairs.len().is_multiple_of(2))
            .then_some((easing.unwrap_or(Easing::Linear), pairs))
    }

    fn parameters<const N: usize>(&mut self, nodes: &[syntax::Expr]) -> Option<[f64; N]> {
        let numbers: Vec<_> = nodes
            .iter()
            .filter_map(|node| self.constant(node, "a number", |value| value.as_number()))
            .collect();
        numbers.try_into().ok()
    }
}

/// `gradient(x, min, max, from, to)`
pub(crate) fn gradient(input: Expr, stops: [Expr; 2], colors: [Expr; 2], span: Span) -> Expr {
    let points = Points { stops: stops.into(), outputs: colors.into() };
    curve(input, points, Easing::Linear, Blend::Typed(ColorSpace::Rgb), span)
}

fn curve(input: Expr, points: Points, easing: Easing, blend: Blend, span: Span) -> Expr {
    let op = |stops, easing| Op::Interpolate(Curve::new(stops, easing, blend, Lerp::Offset).into());
    if let Some(stops) = points.fixed() {
        return Expr::new(op(stops, easing), [input].into_iter().chain(points.outputs), span);
    }
    // Stops that are computed: the segment is found by comparing, and blended by the progress along it.
    let Points { stops, outputs } = points;
    let mut args = vec![compared(&input, Relation::LessOrEqual, &stops[0]), outputs[0].clone()];
    for (ends, outputs) in stops.windows(2).zip(outputs.windows(2)) {
        let [done, whole] = [&input, &ends[1]].map(|to| {
            let distance = to.clone().then_with(Op::Subtract, [ends[0].clone()]);
            match easing {
                Easing::Exponential(base) if base != 1.0 => input
                    .sibling(base.0)
                    .then_with(Op::Power, [distance])
                    .then_with(Op::Subtract, [input.sibling(1)]),
                _ => distance,
            }
        });
        let easing = if matches!(easing, Easing::Bezier(_)) { easing } else { Easing::Linear };
        let blended = finite(done.then_with(Op::Divide, [whole]))
            .then_with(op([0.0, 1.0].into_iter().collect(), easing), outputs.to_vec());
        args.extend([compared(&input, Relation::Less, &ends[1]), blended]);
    }
    Expr::new(Op::Case, args.into_iter().chain(outputs.last().cloned()), span)
}
