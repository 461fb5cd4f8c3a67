//! Prints a lowered expression, leaving out the conversions that harp's operators make by themselves.

use std::f64::consts::{E, PI};

use isogloss_core::ir::{Easing, Expr, LookupTable, Math, NumberRule, Op, TextRule, TextTest, TypeRule};
use isogloss_core::{Input, Type, Value};
use serde_json::{Map, Value as Json, json};

use crate::convert::Notes;
use crate::convert::build::{describe, is_selection, outputs, unnamed};
use crate::harp::feature::{geometry_type, is_special_name};
use crate::json::write::{branches, call, easing_json, label_lists, math_name, plain_json, stop_pairs};

pub(super) struct Printer<'p> {
    pub(super) notes: &'p mut Notes,
}

/// Prints one argument.
type Print<'p> = fn(&mut Printer<'p>, &Expr) -> Json;

/// `expr` without the one conversion `op` around it.
fn without<'e>(expr: &'e Expr, op: &Op) -> Option<&'e Expr> {
    match unnamed(expr).args() {
        [value] if unnamed(expr).op() == op => Some(value),
        _ => None,
    }
}

impl<'p> Printer<'p> {
    pub(super) fn value(&mut self, expr: &Expr) -> Json {
        let expr = unnamed(expr);
        if *expr.ty() == Type::Color && !self.notes.is_tidying() {
            self.notes.approximate(
                expr.span(),
                "harp has colours only where one is expected; elsewhere this is text",
            );
            return self.color(expr, false);
        }
        self.spell(expr).or_else(|| constant(expr)).unwrap_or_else(|| self.unsupported(expr))
    }

    /// Prints what harp will read as a colour. It `is_blended` if a curve gets it, which must not be a packed number.
    pub(super) fn color(&mut self, expr: &Expr, is_blended: bool) -> Json {
        let expr = unnamed(expr);
        let output: Print<'p> = if is_blended { |p, e| p.color(e, true) } else { |p, e| p.color(e, false) };
        let printed = match (expr.op(), expr.args()) {
            (Op::ToColor(_), [value]) => Some(self.color(value, is_blended)),
            (Op::Rgba, [r, g, b, ..]) if is_blended && !self.notes.is_tidying() => {
                let [r, g, b] = [r, g, b].map(|channel| self.typed(channel, Type::Number));
                Some(json!(["concat", "rgb(", r, ",", g, ",", b, ")"]))
            }
            (Op::Rgba, args) => Some(self.each(["rgb", "rgba"][args.len() - 3], args, Self::channel)),
            (Op::Hsla, args) => Some(self.each("hsl", &args[..3], Self::channel)),
            (Op::Coalesce, args) => Some(self.each("coalesce", args, output)),
            (Op::Interpolate(_), _) => self.choice(expr, |printer, output| printer.color(output, true)),
            _ if is_selection(expr) => self.choice(expr, output),
            _ => self.spell(expr),
        };
        printed.unwrap_or_else(|| self.unsupported(expr))
    }

    fn unsupported(&mut self, expr: &Expr) -> Json {
        self.notes.unsupported(expr.span(), format!("harp has no {}", describe(expr.op())));
        Json::Null
    }

    /// harp caps a channel by itself.
    fn channel(&mut self, expr: &Expr) -> Json {
        match (expr.op(), expr.args()) {
            (Op::Min, [value, cap]) if cap.as_number() == Some(255.0) => self.checked(value),
            _ => self.checked(expr),
        }
    }

    fn each(&mut self, name: &str, args: &[Expr], print: Print<'p>) -> Json {
        call(name, args.iter().map(|arg| print(self, arg)))
    }

    fn typed(&mut self, expr: &Expr, ty: Type) -> Json {
        self.value(&expr.clone().asserted(ty))
    }

    /// An argument that the operator itself checks to be a number.
    fn checked(&mut self, expr: &Expr) -> Json {
        self.value(without(expr, &Op::Assert(Type::Number)).unwrap_or(expr))
    }

    /// An argument of which the operator makes a number, whatever it is.
    fn numeric(&mut self, expr: &Expr) -> Json {
        self.converted(expr, &Op::Numeric(NumberRule::Whole), Type::Number)
    }

    fn truthy(&mut self, expr: &Expr) -> Json {
        self.converted(expr, &Op::Truthy, Type::Boolean)
    }

    fn textual(&mut self, expr: &Expr) -> Json {
        self.converted(expr, &Op::ToString(TextRule::Script), Type::String)
    }

    fn converted(&mut self, expr: &Expr, conversion: &Op, ty: Type) -> Json {
        match without(expr, conversion) {
            Some(value) => self.value(value),
            None => self.typed(expr, ty),
        }
    }

    fn choice(&mut self, expr: &Expr, print: Print<'p>) -> Option<Json> {
        let (args, mut outputs) =
            (expr.args(), outputs(expr).map(|output| print(self, output)).collect::<Vec<_>>());
        Some(match expr.op() {
            Op::Case => {
                let tests: Vec<_> = args.chunks_exact(2).map(|pair| self.truthy(&pair[0])).collect();
                call("case", branches(tests, outputs))
            }
            Op::Match(labels) => call(
                "match",
                [self.value(&args[0])].into_iter().chain(branches(label_lists(labels), outputs)),
            ),
            Op::Step(stops) => {
                let start = [self.checked(&args[0]), outputs.remove(0)];
                call("step", start.into_iter().chain(stop_pairs(stops.iter(), outputs)))
            }
            Op::Interpolate(curve) => {
                let easing = match curve.easing {
                    Easing::Hold => json!(["discrete"]),
                    Easing::Spline => json!(["cubic"]),
                    other => easing_json(other)?,
                };
                call(
                    "interpolate",
                    [easing, self.checked(&args[0])]
                        .into_iter()
                        .chain(stop_pairs(curve.stops.iter(), outputs)),
                )
            }
            _ => return None,
        })
    }

    fn spell(&mut self, expr: &Expr) -> Option<Json> {
        let args = expr.args();
        let (name, print): (&str, Print<'p>) = match (expr.op(), args) {
            (Op::Match(_), [input, ..])
                if *input.op() == Op::SingleGeometryType && *expr == geometry_type(expr.span()) =>
            {
                return Some(json!(["geometry-type"]));
            }
            (Op::Case | Op::Match(_) | Op::Step(_) | Op::Interpolate(_), _) => {
                return self.choice(expr, Self::value);
            }
            (Op::Max, [inner, low]) if let (Op::Min, [value, high]) = (inner.op(), inner.args()) => {
                let is_strict = [value, low, high].iter().all(|arg| !matches!(arg.op(), Op::Numeric(_)));
                if is_strict {
                    return Some(call("clamp", [value, low, high].map(|arg| self.checked(arg))));
                }
                ("max", Self::numeric)
            }
            (Op::Not, [test]) => match (self.truthy(test), unnamed(test).op()) {
                (Json::Array(mut items), Op::Equal | Op::Contains(_) | Op::HasProperty | Op::HasMember) => {
                    items[0] = format!("!{}", items[0].as_str()?.replace("==", "=")).into();
                    return Some(items.into());
                }
                (test, _) => return Some(json!(["!", test])),
            },
            (Op::Id | Op::Zoom | Op::Input(Input::Ppi | Input::DynamicProperties), _) => {
                (expr.op().signature().name, Self::value)
            }
            (Op::SingleGeometryType, _) => ("geometry-type", Self::value),
            (Op::FeatureState, _) => ("feature-state", Self::value),
            (Op::Member, _) => ("get", Self::value),
            (Op::HasMember, _) => ("has", Self::value),
            (Op::Coalesce | Op::ToNumber | Op::MakeArray | Op::Length(_), _) => {
                (expr.op().signature().name, Self::value)
            }
            (Op::All | Op::Any, _) => (expr.op().signature().name, Self::truthy),
            (Op::Equal, _) => ("==", Self::value),
            (Op::Compare(relation) | Op::CompareCoerced(relation, _), _) => (relation.symbol(), Self::value),
            (Op::Contains(_), _) => ("in", Self::value),
            (Op::TextTest(TextTest::Contains), _) => ("~=", Self::value),
            (Op::TextTest(TextTest::StartsWith), _) => ("^=", Self::value),
            (Op::TextTest(TextTest::EndsWith), _) => ("$=", Self::value),
            (Op::TypeName(TypeRule::Script), _) => ("typeof", Self::value),
            (Op::Assert(ty @ (Type::Boolean | Type::Number | Type::String | Type::Vector(_))), _) => {
                (ty.kind(), Self::value)
            }
            (Op::Truthy, _) => ("to-boolean", Self::value),
            (Op::ToString(TextRule::Script), _) => ("to-string", Self::value),
            (Op::Numeric(NumberRule::Whole), _) => ("+", Self::value),
            (Op::Add, _) => ("+", Self::numeric),
            (Op::Multiply, _) => ("*", Self::numeric),
            (Op::Min | Op::Max, _) => (expr.op().signature().name, Self::numeric),
            (Op::Subtract, _) => ("-", Self::checked),
            (Op::Divide, _) => ("/", Self::checked),
            (Op::Remainder, _) => ("%", Self::checked),
            (Op::Power, _) => ("^", Self::checked),
            (Op::Math(Math::RoundHalfUp), _) => ("round", Self::checked),
            (Op::Math(Math::Log2), _) => ("ln2", Self::checked),
            (Op::Math(Math::Log10), _) => ("log10", Self::checked),
            (Op::Math(function), _) => (math_name(*function)?, Self::checked),
            (Op::MakeVector, _) => ("make-vector", Self::checked),
            (Op::Concat | Op::Upcase | Op::Downcase, _) => (expr.op().signature().name, Self::textual),
            (Op::Call(function), _) => (function.name(), Self::value),
            (Op::Rgba | Op::Hsla | Op::ToColor(_), _) if args.len() != 2 => {
                return Some(self.color(expr, false));
            }
            _ => return self.spell_special(expr),
        };
        Some(self.each(name, args, print))
    }

    /// The operations whose arguments are not all printed alike.
    fn spell_special(&mut self, expr: &Expr) -> Option<Json> {
        Some(match (expr.op(), expr.args()) {
            (Op::Literal(value), _) => literal(value)?,
            (Op::Property | Op::HasProperty, [key]) => {
                let name = if *expr.op() == Op::Property { "get" } else { "has" };
                let key = key.constant()?.ok()?;
                json!([name, key.as_str().filter(|key| !is_special_name(key))?])
            }
            (Op::SourceLayer, _) => json!(["get", "$layer"]),
            // A string is no number, and shows the reason to whoever reads the theme.
            (Op::Fail, [message]) => json!(["number", self.typed(message, Type::String)]),
            (Op::Assert(Type::Array(array)), [value]) => {
                let item = matches!(array.item, Type::Boolean | Type::Number | Type::String)
                    .then(|| array.item.kind());
                let start = match (item, array.length) {
                    (None, None) if array.item == Type::Value => vec![],
                    (item, None) => vec![item?.into()],
                    (item, Some(length)) => vec![item?.into(), length.into()],
                };
                call("array", start.into_iter().chain([self.value(value)]))
            }
            (Op::Coerce(ty @ Type::Vector(_)), args) => self.each(&format!("to-{ty}"), args, Self::value),
            (Op::Slice(_), [input, bounds @ ..]) => call(
                "slice",
                [self.value(input)].into_iter().chain(bounds.iter().map(|bound| self.checked(bound))),
            ),
            (Op::Element, [index, array]) => {
                json!([
                    "at",
                    self.checked(index),
                    self.value(without(array, &Op::Assert(Type::any_array())).unwrap_or(array))
                ])
            }
            (Op::At, [_, channels]) => {
                let color = without(channels, &Op::ToRgba)?;
                json!([
                    "alpha",
                    self.color(if let Op::ToColor(_) = color.op() { &color.args()[0] } else { color }, false)
                ])
            }
            (Op::Lookup(table), args) => call(
                "lookup",
                [json!(["literal", entries(table)?])]
                    .into_iter()
                    .chain(args.iter().map(|arg| self.value(arg))),
            ),
            _ => return None,
        })
    }
}

fn constant(expr: &Expr) -> Option<Json> {
    literal(&expr.constant()?.ok()?)
}

fn literal(value: &Value<'_>) -> Option<Json> {
    Some(match value {
        Value::Number(PI) => json!(["pi"]),
        Value::Number(E) => json!(["e"]),
        Value::Vector(components) => {
            call("make-vector", components.iter().map(|n| isogloss_core::json::serde_number(*n)))
        }
        Value::Array(_) | Value::Object(_) => json!(["literal", plain_json(value)?]),
        _ => plain_json(value)?,
    })
}

fn entries(table: &LookupTable) -> Option<Json> {
    let entries = table
        .groups()
        .flat_map(|(keys, entries)| entries.map(move |(values, result)| (keys, values, result)));
    let entry = |(keys, values, result): (&[String], &[Value<'_>], &Value<'_>)| {
        let keys = keys.iter().cloned().zip(values.iter().map(Value::to_json)).collect::<Map<_, _>>();
        Some(json!({"keys": keys, "attributes": plain_json(result)?}))
    };
    entries.map(entry).collect()
}
