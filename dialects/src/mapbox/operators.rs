//! What Mapbox's language has beyond what it shares with others, and where it differs.

use std::sync::LazyLock;

use isogloss_core::Type::{Color, Number, Value};
use isogloss_core::color::{ColorSpace, ColorSyntax};
use isogloss_core::geometry::Shape;
use isogloss_core::ir::{Expr, Haystack, Lerp, NumberFormatOption, Op, Reads, TextUnit};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Input, Type};
use isogloss_toolkit::Target;

use super::read::config;
use crate::json_expression::operators::{BASIC, LATER, TYPED, shape};
use crate::json_expression::read::curves::interpolate;
use crate::json_expression::read::{branches, conversions, labels, sequences};
use crate::json_expression::{
    Annotation, Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed, own, plain,
};

pub(crate) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[BASIC, TYPED, LATER, DIFFERENT, OWN], &[]),
    target: Target::new("mapbox")
        .habits(ColorSyntax::Css3, TextUnit::Utf16, Lerp::Weighted)
        .rewrites(super::write::REWRITES),
    read_call: Operator::read,
    implicit: conversions::assert_or_coerce,
    constants: Constants::Refused,
    stringifies_properties: true,
    unifies_outputs: true,
});

/// Operators that MapLibre has too, with another meaning or fewer forms.
const DIFFERENT: &[Operator] = &[
    own("interpolate", |r, c| interpolate(r, c, ColorSpace::PremultipliedRgb)),
    own("interpolate-lab", |r, c| interpolate(r, c, ColorSpace::PremultipliedLab)),
    own("interpolate-hcl", |r, c| interpolate(r, c, ColorSpace::PremultipliedHcl)),
    own("in", |r, c| sequences::contains(r, c, Haystack::NullIsEmpty)),
    own("rgba", |r, c| translucent(r, c, Op::Rgba)).writing(&[Op::Rgba]),
    own("format", format),
    own("number-format", number_format),
    own("image", image).writing(&[Op::Image]),
    own("coalesce", coalesce),
    own("within", |r, c| shape(r, c, first_polygon, Op::Within)),
    own("distance", distance).writing(&[Op::DistanceTo]),
];

/// Operators that MapLibre lacks.
const OWN: &[Operator] = &[
    own("config", config::option),
    plain("hsl", &Op::Hsla).taking(3..=3),
    own("hsla", |r, c| translucent(r, c, Op::Hsla)).writing(&[Op::Hsla]),
    plain("to-hsla", &Op::ToHsla),
    plain("random", &Op::Random),
    own("at-interpolated", |r, c| sequences::indexing(r, c, Op::AtInterpolated)),
    plain("distance-from-center", &Op::Input(Input::DistanceFromCenter)),
    own("measure-light", measure_light),
    plain("worldview", &Op::Input(Input::Worldview)),
    plain("raster-value", &Op::Input(Input::RasterValue)),
    plain("raster-particle-speed", &Op::Input(Input::RasterParticleSpeed)),
    plain("sky-radial-progress", &Op::Input(Input::SkyRadialProgress)),
    own("is-active-floor", is_active_floor),
];

/// A colour with alpha. Mapbox holds every colour premultiplied, so a transparent one loses its channels. See
/// docs/dialects/mapbox.md#where-it-differs-from-maplibre.
fn translucent(reader: &mut Reader<'_>, call: &Call<'_>, op: Op) -> Option<Typed> {
    let color = reader.call(call, &[Number, Number, Number, Number], op)?.expr;
    let is_opaque = color.args().last().and_then(Expr::as_number) == Some(1.0);
    Some(if is_opaque { color } else { color.then(Op::Premultiply) }.into())
}

/// `format`. The engine takes a null after a section's content for its options, and fails on that (case
/// mapbox/regression/format-null-for-options).
fn format(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let mut follows_content = false;
    for json in &call.items[1..] {
        if follows_content && json.is_null() {
            let error = Diagnostic::error(json.span, "null cannot stand in the place of a section's options");
            return reader.fail(error.with_help("write `{}` before it, or leave it out"), &[]);
        }
        follows_content = json.as_object().is_none();
    }
    labels::format(reader, call, &labels::SECTION_OPTIONS[..3])
}

/// `number-format`, in which a plain 0 counts as no option and a currency wins over a unit. See
/// docs/dialects/mapbox.md#where-it-differs-from-maplibre.
fn number_format(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let has_currency =
        call.items.get(2).and_then(|options| options.get("currency")).is_some_and(labels::is_set);
    labels::number_format_with(reader, call, |option, json| {
        labels::is_set(json) && !(has_currency && option == NumberFormatOption::Unit)
    })
}

/// `coalesce`. If every image is missing it gives the first, where MapLibre gives its name
/// (case mapbox/regression/coalesce-keeps-a-missing-image).
fn coalesce(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let first = branches::coalesce(reader, call)?;
    let may_be_image = first.expr.reads().contains(Reads::IMAGES)
        || (call.expected == Some(&Type::Image)
            && first.expr.find(|node| *node.op() == Op::Coerce(Type::Image)).is_some());
    match first.expr.args().last() {
        Some(last) if may_be_image && *last.ty() == Value => {
            call.typed(Op::CoalesceImages, first.expr.args().iter().cloned(), first.ty)
        }
        _ => Some(first),
    }
}

/// `["image", name, options?, second name?, options?]`
fn image(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=4)?;
    if call.arg_count() == 1 {
        return labels::image(reader, call);
    }
    let (mut args, mut items) = (Vec::new(), call.items.iter().enumerate().skip(1).peekable());
    while let Some((index, _)) = items.next() {
        if args.len() == 4 {
            return reader.fail_at(call, index, "`image` takes at most two names, each with its options");
        }
        let name = reader.arg(call, index, &Type::String).expr;
        args.push(if index == 1 { call.build(Op::Image, [name]) } else { name });
        args.push(match items.next_if(|(_, json)| json.as_object().is_some()) {
            Some((index, options)) => image_colors(reader, options, index)?,
            None => call.build(Op::MakeObject([].into()), []),
        });
    }
    call.typed(Op::ImageVariant, args, Type::Image)
}

fn image_colors(reader: &mut Reader<'_>, options: &Json<'_>, index: usize) -> Option<Expr> {
    labels::warn_of_unknown_options(reader, options, &["params", "iconset"]);
    options.get("iconset").inspect(|iconset| reader.ledger.mark_whole(iconset.span));
    let members = match options.get("params") {
        Some(params) => params.as_object().or_else(|| {
            reader.fail(Diagnostic::error(params.span, "`params` must be an object of colours"), &[index])
        })?,
        None => &[],
    };
    members.iter().for_each(|member| reader.ledger.mark(member));
    let names = members.iter().map(|member| member.key.to_string()).collect();
    let colors =
        members.iter().map(|member| reader.child(&member.value, index, Some(&Color), Annotation::Usual).expr);
    Some(Expr::new(Op::MakeObject(names), colors, options.span))
}

/// The shape for `within`. Of a collection, only the first feature that is a polygon counts. See
/// docs/dialects/mapbox.md#where-it-differs-from-maplibre.
fn first_polygon(geojson: &serde_json::Value) -> Result<Shape, String> {
    let features = geojson["features"].as_array().filter(|_| geojson["type"] == "FeatureCollection");
    let is_polygon = |feature: &&serde_json::Value| {
        matches!(feature["geometry"]["type"].as_str(), Some("Polygon" | "MultiPolygon"))
    };
    Shape::for_within(features.into_iter().flatten().find(is_polygon).unwrap_or(geojson))
}

/// `distance`, whose GeoJSON may be written out or computed.
fn distance(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    if call.items.get(1).and_then(Json::head).is_none() {
        return shape(reader, call, Shape::for_distance, Op::Distance);
    }
    let computed = reader.call(call, &[Type::Object], Op::DistanceTo)?;
    let Some(Ok(geojson)) = computed.expr.args().first().and_then(Expr::constant) else {
        return Some(computed);
    };
    match Shape::for_distance(&geojson.to_json()) {
        Ok(shape) => Some(call.build(Op::Distance(shape.into()), []).into()),
        Err(message) => reader.fail_at(call, 1, message),
    }
}

fn measure_light(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    if call.items[1].as_str() != Some("brightness") {
        return reader.fail_at(call, 1, "the only measure of light is \"brightness\"");
    }
    Some(call.build(Op::Input(Input::Brightness), []).into())
}

/// `is-active-floor`. Mapbox does not document it, so it is read as false, to keep the rest of an indoor style
/// readable.
fn is_active_floor(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.args_from(call, 1, &Value);
    let warning = Diagnostic::warning(call.span, "indoor floors are not evaluated, so this is always false");
    reader.diagnostics.push(warning);
    Some(Expr::literal(false, call.span).into())
}
