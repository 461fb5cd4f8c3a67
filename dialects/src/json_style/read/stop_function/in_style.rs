//! A stop function of a style, as the renderer evaluates it.

use isogloss_core::ir::{Blend, Curve, Easing, Expr, Label, Labels, Op, TextRule};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Type, Value};
use isogloss_toolkit::messages::expected;
use isogloss_toolkit::zoom::is_blendable;
use rustc_hash::FxHashSet;

use super::{Kind, Stop, StopFunction};
use crate::json_style::read::{Few, StyleReader, each};
use crate::json_style::schema::Field;

impl StyleReader<'_> {
    pub(in super::super) fn stop_function_in_style(
        &mut self,
        json: &Json<'_>,
        field: &Field,
    ) -> Option<Expr> {
        let function = &self.stop_function(json, &field.spec)?;
        self.check_abilities(function, field);
        let inputs = self.check_inputs(function).filter(|()| function.is_sound);
        let outputs = each(&function.stops, |stop| self.output(stop.output, function, field));
        let default = function.default.map(|default| self.output(default, function, field));
        let (outputs, default) = (inputs.and(outputs)?, default.map_or(Some(None), |read| read.map(Some))?);

        let builder = FunctionBuilder { reader: self, function, field, default };
        let zoom = || Expr::new(Op::Zoom, [], function.span);
        let Some(name) = function.property else {
            return Some(builder.curve(
                function.kind,
                function.base,
                zoom(),
                numbers(&function.stops),
                outputs,
            ));
        };
        let get = Expr::property(name.as_str()?, name.span);
        if !function.is_composite() {
            return Some(builder.of_property(get, function.base, &function.stops, outputs));
        }

        let mut outputs = outputs.into_iter();
        let level = |stops: &[Stop<'_>]| {
            let outputs = outputs.by_ref().take(stops.len()).collect();
            (stops[0].zoom.unwrap_or_default(), builder.of_property(get.clone(), 1.0, stops, outputs))
        };
        let (zooms, levels) = function.levels().map(level).unzip();
        Some(builder.across_zooms(zoom(), zooms, levels))
    }

    fn output(&mut self, json: &Json<'_>, function: &StopFunction<'_>, field: &Field) -> Option<Expr> {
        match json.kind {
            JsonKind::Array(_) if self.expressions.is_call(json) && function.default != Some(json) => {
                let error = Diagnostic::error(json.span, "a stop function cannot hold an expression");
                self.fail(error.with_help("write the whole function with `step` or `interpolate`"))
            }
            JsonKind::String(_) if function.property.is_some() => self.constant(json, field),
            _ => self.free_value(json, field),
        }
    }

    fn check_abilities(&mut self, function: &StopFunction<'_>, field: &Field) {
        let refusal = |what: &str| Diagnostic::error(function.span, format!("this property cannot {what}"));
        match function.property {
            Some(_) if !field.spec.reads_feature => self.doubt(refusal("depend on the feature")),
            None if !field.spec.reads_zoom => self.doubt(refusal("depend on the zoom")),
            _ => {}
        }
        if function.kind == Kind::Exponential && !field.spec.interpolated {
            self.doubt(refusal("blend between stops").with_help("use \"type\": \"interval\""));
        }
    }

    fn check_inputs(&mut self, function: &StopFunction<'_>) -> Option<()> {
        let errors = self.expressions.errors();
        for pair in function.stops.windows(2).filter(|pair| pair[1].zoom < pair[0].zoom) {
            self.fail::<()>(Diagnostic::error(pair[1].span, "this zoom is less than the one before it"));
        }
        for stops in function.levels() {
            match function.kind {
                Kind::Categorical => self.check_labels(stops, function.stops[0].input),
                _ => self.check_ascending(stops, function),
            }
        }
        (self.expressions.errors() == errors).then_some(())
    }

    fn check_ascending(&mut self, stops: &[Stop<'_>], function: &StopFunction<'_>) {
        let mut previous = f64::NEG_INFINITY;
        for Stop { input, .. } in stops {
            let error = match input.as_number() {
                Some(number) if number >= previous => {
                    previous = number;
                    continue;
                }
                Some(_) => Diagnostic::error(input.span, "this stop is less than the one before it"),
                None if function.property.is_none() => expected("a number", input),
                None => {
                    expected("a number", input).with_help("to match values, add \"type\": \"categorical\"")
                }
            };
            self.fail::<()>(error);
        }
    }

    fn check_labels(&mut self, stops: &[Stop<'_>], first: &Json<'_>) {
        let mut seen = FxHashSet::default();
        for Stop { input, .. } in stops {
            if input.describe() != first.describe() {
                self.fail::<()>(expected(&format!("{}, as in the first stop", first.describe()), input));
            } else if matches!(input.kind, JsonKind::Null | JsonKind::Array(_) | JsonKind::Object(_)) {
                self.fail::<()>(expected("a string, a number or a boolean", input));
            } else if input.as_number().is_some_and(|number| number.fract() != 0.0) {
                self.reject(Diagnostic::error(input.span, "a category that is a number must be whole"));
            } else if self.validates && !seen.insert(input.to_value().to_string()) {
                self.reject(Diagnostic::error(input.span, "an earlier stop has this category"));
            }
        }
    }
}

fn numbers(stops: &[Stop<'_>]) -> Few<f64> {
    stops.iter().filter_map(|stop| stop.input.as_number()).collect()
}

struct FunctionBuilder<'l> {
    reader: &'l StyleReader<'l>,
    function: &'l StopFunction<'l>,
    field: &'l Field,
    default: Option<Expr>,
}

impl FunctionBuilder<'_> {
    fn build(&self, op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::new(op, args, self.function.span)
    }

    fn property_default(&self) -> Expr {
        let default = if self.field.fallback.is_null() { &Value::Null } else { &self.field.spec.default };
        self.reader.typed_literal(Expr::literal(default.clone(), self.function.span), &self.field.spec.ty)
    }

    /// What a feature gets that the function has no answer for.
    fn otherwise(&self) -> Expr {
        self.default.clone().unwrap_or_else(|| self.property_default())
    }

    fn of_property(&self, get: Expr, base: f64, stops: &[Stop<'_>], outputs: Few<Expr>) -> Expr {
        match self.function.kind {
            Kind::Identity => self.identity(get),
            Kind::Categorical => self.categories(get, stops, outputs),
            kind => {
                let curve =
                    self.curve(kind, base, get.clone().asserted(Type::Number), numbers(stops), outputs);
                self.build(Op::Case, [get.then(Op::Is(Type::Number)), curve, self.otherwise()])
            }
        }
    }

    fn categories(&self, get: Expr, stops: &[Stop<'_>], outputs: Few<Expr>) -> Expr {
        // Of repeated categories the last counts.
        let mut seen = FxHashSet::default();
        let mut arms: Vec<_> = stops.iter().map(|stop| stop.input.to_value()).zip(outputs).rev().collect();
        arms.retain(|(label, _)| seen.insert(label.to_string()));
        let arms = arms.into_iter().rev();
        if stops[0].input.as_bool().is_some() {
            let arms = arms
                .flat_map(|(label, output)| [get.clone().then_with(Op::Equal, [get.sibling(label)]), output]);
            return self.build(Op::Case, arms.chain([self.otherwise()]));
        }
        let (mut labels, mut args) = (Labels::new(), vec![get]);
        for (label, output) in arms.filter_map(|(label, output)| Some((Label::from_value(&label)?, output))) {
            labels.push_output();
            labels.insert(label);
            args.push(output);
        }
        self.build(Op::Match(labels.into()), args.into_iter().chain([self.otherwise()]))
    }

    fn identity(&self, get: Expr) -> Expr {
        let (spec, otherwise) = (&self.field.spec, self.otherwise());
        if let Some(words) = &spec.words {
            let mut labels = Labels::new();
            words.iter().for_each(|word| _ = labels.insert(Label::String(word.as_str().into())));
            return self
                .build(Op::Match(labels.into()), [get.clone(), get.asserted(Type::String), otherwise]);
        }
        let first_of = |op: Op, value: Expr| match otherwise.ty() {
            Type::Null => value.then(op).then(Op::Attempt),
            _ => self.build(op, [value, otherwise.clone()]),
        };
        match &spec.ty {
            Type::Formatted | Type::Image => {
                let text = get.clone().then(Op::ToString(TextRule::Script)).then(Op::Coerce(spec.ty.clone()));
                let is_null = get.clone().then_with(Op::Equal, [get.sibling(Value::Null)]);
                let value = self.build(Op::Case, [is_null, self.property_default(), text]);
                match self.default {
                    Some(_) => {
                        self.build(Op::Case, [get.args()[0].clone().then(Op::HasProperty), value, otherwise])
                    }
                    None => value,
                }
            }
            // Only a string counts as a colour here, where `to-color` would also take an array.
            Type::Color => {
                let text = get.clone().then_with(Op::Assert(Type::String), [get.sibling("")]);
                first_of(Op::ToColor(self.reader.expressions.syntax.target.colors), text)
            }
            Type::Padding | Type::NumberArray | Type::ColorArray => {
                first_of(Op::Coerce(spec.ty.clone()), get)
            }
            Type::AnchorOffsets | Type::Projection => otherwise,
            ty => first_of(Op::Assert(ty.clone()), get),
        }
    }

    /// Joins the levels of a composite function. They are blended whatever the function's type, and `base` applies only
    /// between zooms.
    fn across_zooms(&self, zoom: Expr, zooms: Few<f64>, levels: Few<Expr>) -> Expr {
        let is_partial = self.default.is_none() && self.field.fallback.is_null();
        if self.blends() || !is_partial || levels.len() == 1 {
            return self.curve(Kind::Exponential, self.function.base, zoom, zooms, levels);
        }
        // The lower value holds, but only if the upper zoom has a value for the feature too.
        let null = zoom.sibling(Value::Null);
        let between = levels.windows(2).map(|pair| {
            let is_lacking = pair[1].clone().then_with(Op::Equal, [null.clone()]);
            self.build(Op::Case, [is_lacking, null.clone(), pair[0].clone()])
        });
        let outputs = levels.first().cloned().into_iter().chain(between).chain(levels.last().cloned());
        self.step(zoom, &[&zooms[..1], &zooms[..]].concat(), outputs.collect())
    }

    fn blends(&self) -> bool {
        is_blendable(&self.field.spec.ty)
            || self.field.spec.ty.as_array().is_some_and(|array| array.item == Type::Number)
    }

    fn curve(&self, kind: Kind, base: f64, input: Expr, stops: Few<f64>, outputs: Few<Expr>) -> Expr {
        if let [only] = &outputs[..] {
            return only.clone();
        }
        if kind == Kind::Interval || !self.blends() {
            return self.step(input, &stops, outputs);
        }
        let easing = if base == 1.0 { Easing::Linear } else { Easing::Exponential(base.into()) };
        let dialect = self.reader.dialect;
        let has_own_space = dialect.composites_have_color_space || !self.function.is_composite();
        let (_, space) = if has_own_space { self.function.space } else { dialect.color_spaces[0] };
        let (blend, lerp) = (Blend::Typed(space), self.reader.expressions.syntax.target.lerp);
        let curve = Curve::new(stops.into_iter().collect(), easing, blend, lerp);
        self.build(Op::Interpolate(curve.into()), [input].into_iter().chain(outputs))
    }

    /// The first output holds up to and including the first stop. Of other repeated stops the last counts.
    fn step(&self, input: Expr, stops: &[f64], outputs: Few<Expr>) -> Expr {
        let (mut thresholds, mut args) = (Few::new(), Few::from_iter([input]));
        for (index, output) in outputs.into_iter().enumerate() {
            if index > 0 && stops.get(index + 1) == Some(&stops[index]) {
                continue;
            }
            thresholds.extend((index > 0).then(|| stops[index].max(stops[0].next_up())));
            args.push(output);
        }
        self.build(Op::Step(thresholds.into_iter().collect()), args)
    }
}
