//! Each operation of the IR as the typed dialects spell it.

use std::f64::consts::{LN_2, LN_10};

use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Label, Math, Op, SectionOption};
use isogloss_core::json::serde_number;
use isogloss_core::{ArrayType, Type, Value};
use isogloss_toolkit::messages::describe;
use serde_json::{Map, Value as Json, json};

use super::Printer;
use crate::json_expression::Syntax;
use crate::json_expression::read::labels::{COLLATOR_OPTIONS, NUMBER_OPTIONS, SECTION_OPTIONS};

pub(crate) fn call(name: &str, args: impl IntoIterator<Item = Json>) -> Json {
    std::iter::once(name.into()).chain(args).collect()
}

/// Each stop followed by its output.
pub(crate) fn stop_pairs(
    stops: impl Iterator<Item = f64>,
    outputs: impl IntoIterator<Item = Json>,
) -> impl Iterator<Item = Json> {
    stops.zip(outputs).flat_map(|(stop, output)| [serde_number(stop), output])
}

/// A value as JSON, if JSON can hold it.
pub(crate) fn plain_json(value: &Value<'_>) -> Option<Json> {
    match value {
        Value::Null | Value::Bool(_) | Value::String(_) => Some(value.to_json()),
        Value::Number(number) => number.is_finite().then(|| serde_number(*number)),
        Value::Array(items) => items.iter().map(plain_json).collect(),
        Value::Object(members) => {
            members.iter().map(|(key, member)| Some((key.clone(), plain_json(member)?))).collect()
        }
        _ => None,
    }
}

pub(crate) fn easing_json(easing: Easing) -> Option<Json> {
    match easing {
        Easing::Linear => Some(json!(["linear"])),
        Easing::Exponential(base) => Some(json!(["exponential", serde_number(base.0)])),
        Easing::Bezier(points) => Some(call("cubic-bezier", points.map(|point| serde_number(point.0)))),
        _ => None,
    }
}

/// `["array", item?, length?, value…]`, if it can name the type of the items.
pub(crate) fn array_assertion(
    array: &ArrayType,
    values: impl ExactSizeIterator<Item = Json>,
) -> Option<Json> {
    let item = matches!(array.item, Type::Boolean | Type::Number | Type::String).then(|| array.item.kind());
    let start = match (item, array.length, values.len()) {
        (None, None, 1) if array.item == Type::Value => vec![],
        (Some(item), None, 1) => vec![item.into()],
        (item, length, _) => vec![item?.into(), length.into()],
    };
    Some(call("array", start.into_iter().chain(values)))
}

fn is_sequence(ty: &Type) -> bool {
    matches!(ty, Type::String | Type::Array(_))
}

fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Null | Type::Boolean | Type::Number | Type::String)
}

impl Printer<'_> {
    /// Prints one operation. The reader will apply the `expected` type to its outputs.
    pub(super) fn node(&mut self, expr: &Expr, expected: Option<&Type>) -> Json {
        let json = (self.vocabulary.own)(self, expr, expected).or_else(|| self.spell(expr, expected));
        let is_known =
            |name: &str| self.syntax().operators.get(name).is_some() || matches!(expr.op(), Op::Call(_));
        match json {
            Some(json) if json[0].as_str().is_none_or(is_known) => json,
            Some(json) => self.unsupported(expr, &format!("`{}`", json[0].as_str().unwrap_or_default())),
            None => self.unsupported(expr, &describe(expr.op())),
        }
    }

    /// Prints a call of the operator that the dialect's table has for the operation.
    pub(crate) fn plain(&mut self, expr: &Expr) -> Option<Json> {
        let (operator, args) = (self.syntax().operators.writing(expr)?, expr.args());
        let argument = |(index, arg): (usize, &Expr)| match operator.conversion {
            Some(conversion) => self.any(if arg.op() == conversion { &arg.args()[0] } else { arg }),
            None => self.typed(arg, &expr.op().parameter(index, args.len())),
        };
        Some(call(operator.name, args.iter().enumerate().map(argument)))
    }

    fn spell(&mut self, expr: &Expr, expected: Option<&Type>) -> Option<Json> {
        let number = |printer: &mut Self, arg| printer.typed(arg, &Type::Number);
        Some(match (expr.op(), expr.args()) {
            (Op::Literal(_), _) => literal(expr, self.syntax())?,
            (Op::Var(_), [value]) => json!(["var", self.variables.name_of(value)?]),
            (Op::Not, [test]) if *test.op() == Op::Equal => self.comparison("!=", test),
            (Op::Equal, _) => self.comparison("==", expr),
            (Op::Compare(relation), _) => self.comparison(relation.symbol(), expr),
            (Op::Divide, [ln, base])
                if *ln.op() == Op::Math(Math::Ln)
                    && let Some(name) = logarithm(base) =>
            {
                json!([name, number(self, &ln.args()[0])])
            }
            // To the older filter syntax these names mean the geometry type and the identifier.
            (Op::HasProperty, [key]) if matches!(key.as_str(), Some("$type" | "$id")) => {
                json!(["has", key.as_str(), ["properties"]])
            }
            (Op::Member | Op::HasMember, [key, object]) => {
                let name = self.syntax().operators.writing(expr)?.name;
                json!([name, self.typed(key, &Type::String), self.typed(object, &Type::Object)])
            }
            (Op::GlobalState(key), _) => json!(["global-state", &**key]),
            (Op::Within(shape) | Op::Distance(shape), _) => {
                json!([expr.op().signature().name, shape.geojson()])
            }
            (Op::Case | Op::Step(_), _) => {
                let deciders = deciders(expr)
                    .map(|arg| self.typed(arg, &expr.op().parameter(0, expr.args().len())))
                    .collect();
                selection(expr, deciders, self.outputs(expr, expected))?
            }
            (Op::Match(labels), [input, ..]) => {
                let label_type = labels.iter().next()?.0.to_value().ty();
                selection(
                    expr,
                    vec![self.allowed(input, |ty| *ty == label_type)],
                    self.outputs(expr, expected),
                )?
            }
            (Op::Interpolate(curve), _) => self.interpolation(expr, curve, expected)?,
            (Op::Coalesce, _) => call("coalesce", self.alternatives(expr, expected)),
            (Op::Assert(Type::Array(array)), values) => {
                array_assertion(array, values.iter().map(|value| self.any(value)))?
            }
            (Op::Coerce(Type::Formatted), [value]) => json!(["format", self.content(value), {}]),

            (Op::Length(_) | Op::Slice(_), [input, rest @ ..]) => {
                let input = self.allowed(input, is_sequence);
                call(
                    expr.op().signature().name,
                    [input].into_iter().chain(rest.iter().map(|arg| number(self, arg))),
                )
            }
            (Op::IndexOf(_) | Op::Contains(_), [needle, haystack, rest @ ..]) => {
                let name = if let Op::Contains(_) = expr.op() { "in" } else { "index-of" };
                let start = [self.allowed(needle, is_scalar), self.any(haystack)];
                call(name, start.into_iter().chain(rest.iter().map(|arg| number(self, arg))))
            }
            (Op::At | Op::AtInterpolated, [index, array]) => {
                let items = Type::array(expected.cloned().unwrap_or_default(), None);
                json!([expr.op().signature().name, number(self, index), self.typed(array, &items)])
            }
            (Op::MakeArray, items) => {
                json!(["semiliteral", items.iter().map(|item| self.any(item)).collect::<Json>()])
            }
            (Op::Format(sections), _) => self.format(expr, sections),
            (Op::Collator, args) => {
                let types = [Type::Boolean, Type::Boolean, Type::String];
                let given = COLLATOR_OPTIONS.into_iter().zip(args.iter().zip(types));
                let given = given.filter(|(_, (arg, _))| arg.as_literal() != Some(&Value::Bool(false)));
                json!(["collator", self.options(given.map(|(name, (arg, ty))| (name, arg, ty)))])
            }
            (Op::NumberFormat(options), [value, settings @ ..]) => {
                let given = options.iter().zip(settings).filter_map(|(option, setting)| {
                    Some((NUMBER_OPTIONS.iter().find(|(_, known)| known == option)?.0, setting, option.ty()))
                });
                json!(["number-format", number(self, value), self.options(given)])
            }
            (Op::Call(function), args) => call(
                function.name(),
                args.iter().zip(function.parameters()).map(|(arg, ty)| self.typed(arg, ty)),
            ),
            _ => self.plain(expr)?,
        })
    }

    fn comparison(&mut self, name: &str, expr: &Expr) -> Json {
        let is_order = *expr.op() != Op::Equal;
        let mut operands = [&expr.args()[0], &expr.args()[1]];
        // In an order, the reader asserts that an untyped operand has the type of the other.
        for side in [0, 1].into_iter().filter(|_| is_order) {
            if let (Op::Assert(ty), [value]) = (operands[side].op(), operands[side].args())
                && self.type_of(operands[1 - side]) == *ty
                && self.type_of(value) == Type::Value
            {
                operands[side] = value;
            }
        }
        let types = operands.map(|operand| self.type_of(operand));
        let is_comparable =
            |ty: &Type| if is_order { matches!(ty, Type::Number | Type::String) } else { is_scalar(ty) };
        let takes_collator =
            expr.args().len() == 2 || types.iter().any(|ty| matches!(ty, Type::String | Type::Value));
        let agree = (types[0] == types[1] || types.contains(&Type::Value)) && takes_collator;
        let printed = [
            self.allowed(operands[0], |ty| is_comparable(ty) && agree),
            self.allowed(operands[1], is_comparable),
        ];
        call(name, printed.into_iter().chain(expr.args().get(2).map(|arg| self.typed(arg, &Type::Collator))))
    }

    fn interpolation(&mut self, expr: &Expr, curve: &Curve, expected: Option<&Type>) -> Option<Json> {
        let Blend::Typed(space) = curve.blend else { return None };
        let name = match space {
            ColorSpace::Rgb | ColorSpace::PremultipliedRgb => "interpolate",
            ColorSpace::Lab | ColorSpace::PremultipliedLab => "interpolate-lab",
            ColorSpace::Hcl | ColorSpace::PremultipliedHcl => "interpolate-hcl",
            ColorSpace::Oklab => "interpolate-oklab",
            ColorSpace::Oklch => "interpolate-oklch",
            _ => return None,
        };
        // A function of stops may name a colour space for values that are no colours.
        let name = if matches!(expr.ty(), Type::Color | Type::ColorArray) { name } else { "interpolate" };
        let expected = expected.or((name != "interpolate").then_some(&Type::Color));
        let start = [easing_json(curve.easing)?, self.typed(&expr.args()[0], &Type::Number)];
        Some(call(
            name,
            start.into_iter().chain(stop_pairs(curve.stops.iter(), self.outputs(expr, expected))),
        ))
    }

    fn format(&mut self, expr: &Expr, sections: &[Vec<SectionOption>]) -> Json {
        let (mut args, mut printed) = (expr.args().iter(), Vec::new());
        for options in sections {
            printed.extend(args.next().map(|content| self.content(content)));
            let given = options.iter().zip(args.by_ref()).filter_map(|(option, arg)| {
                Some((SECTION_OPTIONS.iter().find(|(_, known)| known == option)?.0, arg, option.ty()))
            });
            printed.push(self.options(given));
        }
        call("format", printed)
    }

    fn content(&mut self, content: &Expr) -> Json {
        match self.type_of(content) {
            Type::String | Type::Value | Type::Image => self.any(content),
            _ => call("to-string", [self.any(content)]),
        }
    }

    fn options<'o>(&mut self, given: impl Iterator<Item = (&'o str, &'o Expr, Type)>) -> Json {
        let option = |(name, arg, ty): (&str, &Expr, Type)| {
            let json = self.typed(arg, &ty);
            // The reader takes a bare 0 or empty string for no value.
            let is_lost =
                json == "" || (json == 0 && (name == "font-scale" || self.vocabulary.ignores_zero_options));
            (name.to_owned(), if is_lost { json!(["literal", json]) } else { json })
        };
        given.map(option).collect::<Map<_, _>>().into()
    }
}

/// The arguments that decide which output a selection or a curve gives: the tests of a `Case`, or else the input.
pub(crate) fn deciders(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let count = if *expr.op() == Op::Case { expr.args().len() / 2 } else { 1 };
    expr.args().iter().step_by(2).take(count)
}

/// A `case`, `match` or `step`, from its printed [deciders] and outputs.
pub(crate) fn selection(expr: &Expr, mut deciders: Vec<Json>, outputs: Vec<Json>) -> Option<Json> {
    let label = |labels: Vec<&Label>| {
        let mut list: Vec<_> = labels.iter().filter_map(|label| plain_json(&label.to_value())).collect();
        if list.len() == 1 { list.remove(0) } else { list.into() }
    };
    // What stands before each output. The last output of a `case` or `match` has nothing, and the first of a `step` the input.
    let (name, input, heads): (_, _, Vec<_>) = match expr.op() {
        Op::Case => ("case", None, deciders),
        Op::Match(labels) => ("match", deciders.pop(), labels.by_output().into_iter().map(label).collect()),
        Op::Step(stops) => {
            ("step", None, deciders.into_iter().chain(stops.iter().map(serde_number)).collect())
        }
        _ => return None,
    };
    let mut heads = heads.into_iter();
    Some(call(
        name,
        input.into_iter().chain(outputs.into_iter().flat_map(|it| heads.next().into_iter().chain([it]))),
    ))
}

fn logarithm(ln_base: &Expr) -> Option<&'static str> {
    [(LN_2, "log2"), (LN_10, "log10")]
        .into_iter()
        .find(|(ln, _)| ln_base.as_number() == Some(*ln))
        .map(|(_, name)| name)
}

/// A constant: by its name if it has one, such as `["pi"]`.
pub(crate) fn literal(expr: &Expr, syntax: &Syntax) -> Option<Json> {
    let json = plain_json(expr.as_literal()?)?;
    Some(match expr.as_number().and_then(|_| syntax.operators.writing(expr)) {
        Some(operator) => json!([operator.name]),
        None if json.is_array() || json.is_object() => json!(["literal", json]),
        None => json,
    })
}
