//! Prints a lowered expression, leaving out the conversions that harp's operators make by themselves.

use isogloss_core::build::{has_outputs, is_selection, outputs, unnamed};
use isogloss_core::ir::{Easing, Expr, LookupTable, NumberRule, Op};
use isogloss_core::json::serde_number;
use isogloss_core::{Type, Value};
use isogloss_toolkit::messages::describe;
use isogloss_toolkit::{NoteKind, Notes};
use serde_json::{Map, Value as Json, json};

use crate::harp::operators::SYNTAX;
use crate::harp::read::feature::{geometry_type, is_special_name};
use crate::json_expression::write::{self, call, deciders, easing_json, plain_json, selection, stop_pairs};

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
            self.notes.add(
                NoteKind::Color,
                expr.span(),
                "harp has colours only where one is expected; elsewhere this is text",
            );
            return self.color(expr, false);
        }
        self.spell(expr)
            .or_else(|| literal(&expr.sibling(expr.constant()?.ok()?)))
            .unwrap_or_else(|| self.unsupported(expr))
    }

    /// Prints what harp will read as a colour. If it `is_blended` by a curve it must be text, as harp would blend a
    /// packed colour as a number.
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
        self.argument(expr, Type::Number)
    }

    fn converted(&mut self, expr: &Expr, conversion: &Op, ty: Type) -> Json {
        match without(expr, conversion) {
            Some(value) => self.value(value),
            None => self.typed(expr, ty),
        }
    }

    fn choice(&mut self, expr: &Expr, print: Print<'p>) -> Option<Json> {
        let outputs: Vec<_> = outputs(expr).map(|output| print(self, output)).collect();
        let deciders: Vec<_> =
            deciders(expr).map(|arg| self.argument(arg, expr.op().parameter(0, expr.args().len()))).collect();
        let Op::Interpolate(curve) = expr.op() else { return selection(expr, deciders, outputs) };
        let easing = match curve.easing {
            Easing::Hold => json!(["discrete"]),
            Easing::Spline => json!(["cubic"]),
            other => easing_json(other)?,
        };
        Some(call(
            "interpolate",
            [easing].into_iter().chain(deciders).chain(stop_pairs(curve.stops.iter(), outputs)),
        ))
    }

    /// An argument that the operator itself takes by its truth, or asserts to be a `ty`.
    fn argument(&mut self, expr: &Expr, ty: Type) -> Json {
        match ty {
            Type::Boolean => self.converted(expr, &Op::Truthy, ty),
            _ => self.value(without(expr, &Op::Assert(ty)).unwrap_or(expr)),
        }
    }

    fn spell(&mut self, expr: &Expr) -> Option<Json> {
        let args = expr.args();
        let name = match (expr.op(), args) {
            (Op::Match(_), [input, ..])
                if *input.op() == Op::SingleGeometryType && *expr == geometry_type(expr.span()) =>
            {
                return Some(json!(["geometry-type"]));
            }
            _ if has_outputs(expr) => return self.choice(expr, Self::value),
            (Op::Max, [inner, low])
                if let (Op::Min, [value, high]) = (inner.op(), inner.args())
                    && [value, low, high].iter().all(|arg| !matches!(arg.op(), Op::Numeric(_))) =>
            {
                return Some(call("clamp", [value, low, high].map(|arg| self.checked(arg))));
            }
            (Op::Not, [test]) => match (self.argument(test, Type::Boolean), unnamed(test).op()) {
                (Json::Array(mut items), Op::Equal | Op::Contains(_) | Op::HasProperty | Op::HasMember) => {
                    items[0] = format!("!{}", items[0].as_str()?.replace("==", "=")).into();
                    return Some(items.into());
                }
                (test, _) => return Some(json!(["!", test])),
            },
            (Op::Compare(relation) | Op::CompareCoerced(relation, _), _) => relation.symbol(),
            (Op::Numeric(NumberRule::Whole), _) => "+",
            (Op::Call(function), _) => function.name(),
            (Op::Rgba | Op::Hsla | Op::ToColor(_), _) if args.len() != 2 => {
                return Some(self.color(expr, false));
            }
            _ => return self.spell_special(expr),
        };
        Some(self.each(name, args, Self::value))
    }

    /// The operations whose arguments are not all printed alike.
    fn spell_special(&mut self, expr: &Expr) -> Option<Json> {
        Some(match (expr.op(), expr.args()) {
            (Op::Literal(_), _) => literal(expr)?,
            (Op::Property | Op::HasProperty, [key]) => {
                let name = SYNTAX.operators.writing(expr)?.name;
                let key = key.constant()?.ok()?;
                json!([name, key.as_str().filter(|key| !is_special_name(key))?])
            }
            (Op::SourceLayer, _) => json!(["get", "$layer"]),
            // harp has no `error`. Asserting that the message is a number fails too, and shows the reason.
            (Op::Fail, [message]) => json!(["number", self.typed(message, Type::String)]),
            (Op::Assert(Type::Array(array)), [value]) => {
                write::array_assertion(array, std::iter::once_with(|| self.value(value)))?
            }

            (Op::Element, [index, array]) => {
                json!(["at", self.checked(index), self.argument(array, Type::any_array())])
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
            _ => self.plain(expr)?,
        })
    }

    /// Prints a call of the operator that the table has for the operation.
    fn plain(&mut self, expr: &Expr) -> Option<Json> {
        let (operator, args) = (SYNTAX.operators.writing(expr)?, expr.args());
        let argument = |(index, arg)| match (operator.conversion, expr.op().parameter(index, args.len())) {
            (Some(conversion), ty) => self.converted(arg, conversion, ty),
            (None, ty) => self.argument(arg, ty),
        };
        Some(call(operator.name, args.iter().enumerate().map(argument)))
    }
}

fn literal(expr: &Expr) -> Option<Json> {
    match expr.as_literal()? {
        Value::Vector(components) => Some(call("make-vector", components.iter().map(|n| serde_number(*n)))),
        _ => write::literal(expr, &SYNTAX),
    }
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
