//! Reading a feature: its properties, and the names such as `$layer` that read like properties.

use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Expr, Label, Labels, Op, Reads};
use isogloss_core::{Context, Input, OwnedFeature, Span, Type, Value};

use crate::json_expression::{Call, Reader, Typed};

/// Each kind of geometry, and what `$geometryType` calls it.
const GEOMETRIES: [(GeometryType, &str); 3] =
    [(GeometryType::Point, "point"), (GeometryType::LineString, "line"), (GeometryType::Polygon, "polygon")];

fn special(name: &str, span: Span) -> Option<Expr> {
    let op = match name {
        "$layer" => Op::SourceLayer,
        "$id" => Op::Id,
        "$zoom" | "$level" => Op::Zoom,
        "$geometryType" => return Some(geometry_named(GEOMETRIES.map(|(_, name)| name), span)),
        _ => return None,
    };
    Some(Expr::new(op, [], span))
}

pub(crate) fn is_special_name(name: &str) -> bool {
    special(name, Span::default()).is_some()
}

pub(crate) fn get(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    if call.arg_count() == 2 {
        return reader.call(call, &[Type::String, Type::Value], Op::Member);
    }
    let name = plain_name(reader, call)?;
    Some(special(name, call.span).unwrap_or_else(|| Expr::property(name, call.span)).into())
}

pub(crate) fn has(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let is_given =
        |value: Expr| call.build(Op::Equal, [value, Expr::literal(Value::Null, call.span)]).then(Op::Not);
    if call.arg_count() == 2 {
        let args = reader.optional_args(call, &[Type::String, Type::Value], 2)?;
        // A dynamic property that is null counts as absent.
        return Some(Typed::from(match args[1].op() {
            Op::Input(Input::DynamicProperties) => is_given(call.build(Op::Member, args)),
            _ => call.build(Op::HasMember, args),
        }));
    }
    let name = plain_name(reader, call)?;
    let of_property = || Expr::literal(name, call.span).then(Op::HasProperty);
    Some(special(name, call.span).map_or_else(of_property, is_given).into())
}

fn plain_name<'j>(reader: &mut Reader<'_>, call: &Call<'j>) -> Option<&'j str> {
    reader.arity(call, 1..=2)?;
    call.items[1].as_str().or_else(|| reader.fail_at(call, 1, "a property's name must be a plain string"))
}

/// `Point`, `LineString` or `Polygon`; null for a feature without geometry.
pub(crate) fn geometry_type(span: Span) -> Expr {
    geometry_named(GEOMETRIES.map(|(kind, _)| kind.name()), span)
}

fn geometry_named(names: [&str; 3], span: Span) -> Expr {
    let labels: Labels = GEOMETRIES.iter().map(|(kind, _)| [Label::String(kind.name().into())]).collect();
    let outputs =
        names.map(Value::from).into_iter().chain([Value::Null]).map(|name| Expr::literal(name, span));
    Expr::new(Op::SingleGeometryType, [], span).then_with(Op::Match(labels.into()), outputs)
}

/// A test of nothing but the kind of geometry, such as `$geometryType ^= 'poly'`, as the kinds that pass it.
pub(crate) fn plain_geometry_test(test: Expr) -> Expr {
    if test.reads() != Reads::GEOMETRY_TYPE || test.can_fail() || test.size() > 32 {
        return test;
    }
    let passes = |kind: GeometryType| {
        let mut feature = OwnedFeature::new();
        feature.geometry_type = kind;
        test.test(&Context::default(), &feature) == Ok(true)
    };
    if passes(GeometryType::Unknown) {
        return test;
    }
    let is = |kind: GeometryType| {
        Expr::new(Op::SingleGeometryType, [], test.span()).then_with(Op::Equal, [test.sibling(kind.name())])
    };
    let kinds: Vec<_> =
        GEOMETRIES.iter().map(|(kind, _)| *kind).filter(|kind| passes(*kind)).map(is).collect();
    match &kinds[..] {
        [] => test.sibling(false),
        [only] => only.clone(),
        _ => Expr::new(Op::Any, kinds, test.span()),
    }
}

/// Simplifies the input of a `match` on the geometry type, if no label could tell null from `Unknown`.
pub(crate) fn plain_match_input(input: Expr, labels: &Labels) -> Expr {
    let tells_unknown = labels.find(&GeometryType::Unknown.name().into()).is_some();
    if input.reads() == Reads::GEOMETRY_TYPE && !tells_unknown && input == geometry_type(input.span()) {
        return input.args()[0].clone();
    }
    input
}
