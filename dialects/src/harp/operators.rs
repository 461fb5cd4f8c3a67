//! harp's operators.

use std::sync::LazyLock;

use isogloss_core::Type::{Boolean, Number, Value};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{
    Expr, Haystack, Lerp, Math, NumberRule, Op, Relation, TextRule, TextTest, TextUnit, TypeRule,
};
use isogloss_core::{Diagnostic, Input, Type};

use super::{branches, color, curves, definitions, feature};
use crate::json::operators::{BASIC, input, junction, math};
use crate::json::{Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed, conversions};

static OPERATORS: LazyLock<OperatorTable> = LazyLock::new(|| OperatorTable::new(&[BASIC, OWN]));

pub(super) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[&OPERATORS
        .names()
        .map(|name| (name, read as Operator))
        .collect::<Vec<_>>()]),
    colors: ColorSyntax::Integral,
    text_unit: TextUnit::Utf16,
    lerp: Lerp::Weighted,
    implicit,
    constants: Constants::Accepted,
    stringifies_properties: false,
    unifies_outputs: false,
});

const OWN: &[(&str, Operator)] = &[
    ("literal", literal),
    ("ref", definitions::reference),
    ("get", feature::get),
    ("has", feature::has),
    ("!has", |r, c| feature::has(r, c).map(negated)),
    ("geometry-type", |r, c| r.arity(c, 0..=0).map(|()| feature::geometry_type(c.span).into())),
    ("feature-state", |r, c| r.call(c, &[Type::String], Op::FeatureState)),
    ("dynamic-properties", |r, c| input(r, c, Input::DynamicProperties)),
    ("ppi", |r, c| input(r, c, Input::Ppi)),
    ("ppi-scale", |r, c| scaled(r, c, None)),
    ("world-ppi-scale", |r, c| scaled(r, c, Some(c.build(Op::Zoom, [])))),
    ("world-discrete-ppi-scale", |r, c| {
        scaled(r, c, Some(c.build(Op::Zoom, []).then(Op::Math(Math::Floor))))
    }),
    ("none", |r, c| junction(r, c, Op::Any).map(negated)),
    ("match", branches::matching),
    ("coalesce", |r, c| r.variadic(c, &Value, Op::Coalesce)),
    ("lookup", branches::lookup),
    ("step", curves::step),
    ("interpolate", curves::interpolate),
    ("==", |r, c| binary(r, c, Op::Equal)),
    ("!=", |r, c| binary(r, c, Op::Equal).map(negated)),
    ("<", |r, c| order(r, c, Relation::Less)),
    ("<=", |r, c| order(r, c, Relation::LessOrEqual)),
    (">", |r, c| order(r, c, Relation::Greater)),
    (">=", |r, c| order(r, c, Relation::GreaterOrEqual)),
    ("in", |r, c| binary(r, c, Op::Contains(Haystack::Lenient))),
    ("!in", |r, c| binary(r, c, Op::Contains(Haystack::Lenient)).map(negated)),
    ("~=", |r, c| binary(r, c, Op::TextTest(TextTest::Contains))),
    ("^=", |r, c| binary(r, c, Op::TextTest(TextTest::StartsWith))),
    ("$=", |r, c| binary(r, c, Op::TextTest(TextTest::EndsWith))),
    ("+", |r, c| converting(r, c, numeric, Op::Add)),
    ("*", |r, c| converting(r, c, numeric, Op::Multiply)),
    ("min", |r, c| converting(r, c, numeric, Op::Min)),
    ("max", |r, c| converting(r, c, numeric, Op::Max)),
    ("clamp", clamp),
    ("round", |r, c| math(r, c, Math::RoundHalfUp)),
    ("ln2", |r, c| math(r, c, Math::Log2)),
    ("log10", |r, c| math(r, c, Math::Log10)),
    ("typeof", |r, c| r.call(c, &[Value], Op::TypeName(TypeRule::Script))),
    ("to-string", |r, c| r.call(c, &[Value], Op::ToString(TextRule::Script))),
    ("concat", |r, c| converting(r, c, text, Op::Concat)),
    ("upcase", |r, c| r.arity(c, 1..=1).and_then(|()| converting(r, c, text, Op::Upcase))),
    ("downcase", |r, c| r.arity(c, 1..=1).and_then(|()| converting(r, c, text, Op::Downcase))),
    ("length", |r, c| r.call(c, &[Value], Op::Length(TextUnit::Utf16))),
    ("slice", |r, c| {
        Some(c.build(Op::Slice(TextUnit::Utf16), r.optional_args(c, &[Value, Number, Number], 2)?).into())
    }),
    ("at", |r, c| r.call(c, &[Number, Type::any_array()], Op::Element)),
    ("make-array", |r, c| conversions::first_of(r, c, Op::MakeArray)),
    ("make-vector", |r, c| r.arity(c, 2..=4).and_then(|()| r.variadic(c, &Number, Op::MakeVector))),
    ("vector2", |r, c| conversions::assertion(r, c, Type::Vector(2))),
    ("vector3", |r, c| conversions::assertion(r, c, Type::Vector(3))),
    ("vector4", |r, c| conversions::assertion(r, c, Type::Vector(4))),
    ("to-vector2", |r, c| conversions::first_of(r, c, Op::Coerce(Type::Vector(2)))),
    ("to-vector3", |r, c| conversions::first_of(r, c, Op::Coerce(Type::Vector(3)))),
    ("to-vector4", |r, c| conversions::first_of(r, c, Op::Coerce(Type::Vector(4)))),
    ("array", |r, c| r.arity(c, 1..=3).and_then(|()| conversions::array(r, c))),
    ("rgb", |r, c| color::rgba(r, c, 3)),
    ("rgba", |r, c| color::rgba(r, c, 4)),
    ("hsl", color::hsl),
    ("alpha", color::alpha),
];

/// How many arguments the engine looks at, for the operators that do not mind being given more.
fn arguments_used(operator: &str) -> usize {
    match operator {
        "id" | "zoom" | "pi" | "e" | "ppi" | "geometry-type" | "dynamic-properties" => 0,
        "literal" | "ref" | "!" | "to-boolean" | "to-string" | "typeof" | "upcase" | "downcase"
        | "length" => 1,
        "abs" | "ceil" | "floor" | "round" | "sqrt" | "ln" | "ln2" | "log10" | "alpha" | "feature-state" => 1,
        "sin" | "cos" | "tan" | "asin" | "acos" | "atan" => 1,
        "get" | "has" | "!has" | "in" | "!in" | "at" | "-" | "/" | "%" | "^" | "~=" | "^=" | "$=" => 2,
        "=="
        | "!="
        | "<"
        | "<="
        | ">"
        | ">="
        | "ppi-scale"
        | "world-ppi-scale"
        | "world-discrete-ppi-scale" => 2,
        "clamp" | "slice" | "rgb" | "hsl" => 3,
        "rgba" => 4,
        _ => usize::MAX,
    }
}

/// Reads a call of any operator. Its type is whatever the IR can tell.
fn read(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let (items, surplus) = call.items.split_at(1 + arguments_used(call.name).min(call.arg_count()));
    if let Some(first) = surplus.first() {
        let warning = Diagnostic::warning(first.span, format!("`{}` ignores this argument", call.name));
        reader.diagnostics.push(warning.with_help("remove it, and any after it"));
    }
    if !matches!(call.name, "literal" | "ref") {
        reader.args_from(call, items.len(), &Value);
    }
    let typed = OPERATORS.get(call.name)?(reader, &Call { items, ..*call })?;
    Some(typed.expr.into())
}

fn implicit(syntax: &Syntax, expected: &Type, found: &Type) -> Option<Op> {
    match expected {
        _ if expected.accepts(found) => None,
        Boolean => Some(Op::Truthy),
        Type::Color => Some(Op::ToColor(syntax.colors)),
        _ => Some(Op::Assert(expected.clone())),
    }
}

pub(super) fn truthy(expr: Expr) -> Expr {
    expr.unless_typed(&Boolean, Op::Truthy)
}

fn numeric(expr: Expr) -> Expr {
    expr.unless_typed(&Number, Op::Numeric(NumberRule::Whole))
}

pub(super) fn text(expr: Expr) -> Expr {
    expr.unless_typed(&Type::String, Op::ToString(TextRule::Script))
}

fn negated(typed: Typed) -> Typed {
    typed.expr.then(Op::Not).into()
}

fn converting(reader: &mut Reader<'_>, call: &Call<'_>, convert: fn(Expr) -> Expr, op: Op) -> Option<Typed> {
    Some(call.build(op, reader.args_from(call, 1, &Value).into_iter().map(convert)).into())
}

fn literal(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    match call.items.get(1) {
        Some(json) if json.as_array().is_none() && json.as_object().is_none() => {
            reader.fail_at(call, 1, "`literal` takes an array or an object; write any other value without it")
        }
        _ => conversions::literal(reader, call),
    }
}

fn binary(reader: &mut Reader<'_>, call: &Call<'_>, test: Op) -> Option<Typed> {
    Some(feature::plain_geometry_test(reader.call(call, &[Value, Value], test)?.expr).into())
}

fn order(reader: &mut Reader<'_>, call: &Call<'_>, relation: Relation) -> Option<Typed> {
    let args = reader.optional_args(call, &[Value, Value], 2)?;
    let op = match (args[0].ty(), args[1].ty()) {
        (Number, Number) | (Type::String, Type::String) => Op::Compare(relation),
        _ => Op::CompareCoerced(relation, NumberRule::Whole),
    };
    Some(call.build(op, args).into())
}

/// Where the bounds cross, the lower one wins.
fn clamp(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let [value, low, high] = reader.optional_args(call, &[Number, Number, Number], 3)?.try_into().ok()?;
    Some(call.build(Op::Max, [call.build(Op::Min, [value, high]), low]).into())
}

/// A length times an optional factor. With a `zoom`, the length is in units that are a metre at zoom 17.
fn scaled(reader: &mut Reader<'_>, call: &Call<'_>, zoom: Option<Expr>) -> Option<Typed> {
    let mut factors: Vec<_> =
        reader.optional_args(call, &[Value, Value], 1)?.into_iter().map(numeric).collect();
    if let Some(zoom) = zoom {
        let at_zoom = zoom.sibling(2).then_with(Op::Power, [zoom]);
        factors.insert(1, at_zoom.sibling(1 << 17).then_with(Op::Divide, [at_zoom]));
    }
    Some(if factors.len() == 1 { factors.pop()? } else { call.build(Op::Multiply, factors) }.into())
}
