//! harp's operators.

use std::sync::LazyLock;

use isogloss_core::Type::{Boolean, Number, Value};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{
    Expr, Haystack, Lerp, Math, NumberRule, Op, Relation, TextRule, TextTest, TextUnit, TypeRule,
};
use isogloss_core::{Diagnostic, Input, Type};
use isogloss_toolkit::Target;

use super::read::{branches, color, curves, definitions, feature};
use crate::json_expression::operators::{BASIC, GET, HAS, junction};
use crate::json_expression::read::conversions;
use crate::json_expression::{Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed, own, plain};

pub(crate) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[BASIC, OWN], &[]),
    target: Target::new("harp")
        .habits(ColorSyntax::Integral, TextUnit::Utf16, Lerp::Weighted)
        .rewrites(super::write::REWRITES),
    read_call: read,
    implicit,
    constants: Constants::Accepted,
    stringifies_properties: false,
    unifies_outputs: false,
});

const NUMERIC: &Op = &Op::Numeric(NumberRule::Whole);
const TEXT: &Op = &Op::ToString(TextRule::Script);
const SEARCH: Op = Op::Contains(Haystack::Lenient);

const OWN: &[Operator] = &[
    own("literal", literal).taking(1..=1),
    own("ref", definitions::reference).taking(1..=1),
    own("get", feature::get).writing(GET).taking(1..=2),
    own("has", feature::has).writing(HAS).taking(1..=2),
    own("!has", |r, c| feature::has(r, c).map(negated)).taking(1..=2),
    own("geometry-type", |_, c| Some(feature::geometry_type(c.span).into()))
        .writing(&[Op::SingleGeometryType])
        .taking(0..=0),
    plain("feature-state", &Op::FeatureState),
    plain("dynamic-properties", &Op::Input(Input::DynamicProperties)),
    plain("ppi", &Op::Input(Input::Ppi)),
    own("ppi-scale", |r, c| scaled(r, c, None)).taking(1..=2),
    own("world-ppi-scale", |r, c| scaled(r, c, Some(c.build(Op::Zoom, [])))).taking(1..=2),
    own("world-discrete-ppi-scale", |r, c| scaled(r, c, Some(whole_zoom(c)))).taking(1..=2),
    own("none", |r, c| junction(r, c, Op::Any).map(negated)),
    own("match", branches::matching),
    plain("coalesce", &Op::Coalesce),
    own("lookup", branches::lookup),
    own("step", curves::step),
    own("interpolate", curves::interpolate),
    own("==", |r, c| binary(r, c, Op::Equal)).writing(&[Op::Equal]).taking(2..=2),
    own("!=", |r, c| binary(r, c, Op::Equal).map(negated)).taking(2..=2),
    own("<", order).taking(2..=2),
    own("<=", order).taking(2..=2),
    own(">", order).taking(2..=2),
    own(">=", order).taking(2..=2),
    own("in", |r, c| binary(r, c, SEARCH)).writing(&[SEARCH]).taking(2..=2),
    own("!in", |r, c| binary(r, c, SEARCH).map(negated)).taking(2..=2),
    plain("~=", &Op::TextTest(TextTest::Contains)),
    plain("^=", &Op::TextTest(TextTest::StartsWith)),
    plain("$=", &Op::TextTest(TextTest::EndsWith)),
    plain("+", &Op::Add).converting(NUMERIC),
    plain("*", &Op::Multiply).converting(NUMERIC),
    plain("min", &Op::Min).converting(NUMERIC),
    plain("max", &Op::Max).converting(NUMERIC),
    own("clamp", clamp).taking(3..=3),
    plain("round", &Op::Math(Math::RoundHalfUp)),
    plain("ln2", &Op::Math(Math::Log2)),
    plain("log10", &Op::Math(Math::Log10)),
    plain("typeof", &Op::TypeName(TypeRule::Script)),
    plain("to-string", TEXT),
    plain("concat", &Op::Concat).converting(TEXT),
    plain("upcase", &Op::Upcase).converting(TEXT),
    plain("downcase", &Op::Downcase).converting(TEXT),
    plain("length", &Op::Length(TextUnit::Utf16)),
    plain("slice", &Op::Slice(TextUnit::Utf16)),
    own("at", |r, c| r.call(c, &[Number, Type::any_array()], Op::Element)).taking(2..=2),
    plain("make-array", &Op::MakeArray).taking(1..=usize::MAX),
    own("make-vector", make_vector).writing(&[Op::MakeVector]),
    plain("vector2", &Op::Assert(Type::Vector(2))),
    plain("vector3", &Op::Assert(Type::Vector(3))),
    plain("vector4", &Op::Assert(Type::Vector(4))),
    plain("to-vector2", &Op::Coerce(Type::Vector(2))),
    plain("to-vector3", &Op::Coerce(Type::Vector(3))),
    plain("to-vector4", &Op::Coerce(Type::Vector(4))),
    own("array", |r, c| r.arity(c, 1..=3).and_then(|()| conversions::array(r, c))),
    own("rgb", |r, c| color::rgba(r, c, 3)).taking(3..=3),
    own("rgba", |r, c| color::rgba(r, c, 4)).taking(4..=4),
    own("hsl", color::hsl).taking(3..=3),
    own("alpha", color::alpha).taking(1..=1),
];

/// Reads a call of any operator. The engine ignores arguments beyond those that an operator takes. The call's type is
/// whatever the IR can tell.
fn read(operator: &Operator, reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let (items, surplus) = call.items.split_at(1 + call.arg_count().min(*operator.arity().end()));
    if let Some(first) = surplus.first() {
        let warning = Diagnostic::warning(first.span, format!("`{}` ignores this argument", call.name));
        reader.diagnostics.push(warning.with_help("remove it, and any after it"));
    }
    if !matches!(call.name, "literal" | "ref") {
        reader.args_from(call, items.len(), &Value);
    }
    let expr = operator.read(reader, &Call { items, ..*call })?.expr;
    Some(if let Op::TextTest(_) = expr.op() { feature::plain_geometry_test(expr) } else { expr }.into())
}

fn implicit(syntax: &Syntax, expected: &Type, found: &Type) -> Option<Op> {
    match expected {
        _ if expected.accepts(found) => None,
        Boolean => Some(Op::Truthy),
        Type::Color => Some(Op::ToColor(syntax.target.colors)),
        _ => Some(Op::Assert(expected.clone())),
    }
}

pub(super) fn truthy(expr: Expr) -> Expr {
    expr.unless_typed(&Boolean, Op::Truthy)
}

fn numeric(expr: Expr) -> Expr {
    expr.unless_typed(&Number, NUMERIC.clone())
}

pub(super) fn text(expr: Expr) -> Expr {
    expr.unless_typed(&Type::String, TEXT.clone())
}

fn negated(typed: Typed) -> Typed {
    typed.expr.then(Op::Not).into()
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

fn make_vector(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 2..=4)?;
    reader.variadic(call, &Number, Op::MakeVector)
}

fn whole_zoom(call: &Call<'_>) -> Expr {
    call.build(Op::Zoom, []).then(Op::Math(Math::Floor))
}

fn order(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let relation = Relation::from_symbol(call.name)?;
    let args = reader.optional_args(call, &[Value, Value], 2)?;
    let op = match (args[0].ty(), args[1].ty()) {
        (Number, Number) | (Type::String, Type::String) => Op::Compare(relation),
        _ => Op::CompareCoerced(relation, NumberRule::Whole),
    };
    Some(call.build(op, args).into())
}

/// `clamp`. If the lower bound is above the upper one, the lower one wins.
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
