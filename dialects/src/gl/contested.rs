//! What MapLibre and Mapbox both read, but evaluate differently.

use isogloss_core::color::{Color, ColorSpace, ColorSyntax};
use isogloss_core::ir::{Blend, Expr, NumberFormatOption, Op};
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Span, Type};

/// The first such place in `style`; `None` too if it has a colour that only one of them reads.
pub(crate) fn contested<'s>(style: &'s StyleModel) -> Option<Span> {
    let values = |layer: &'s Layer| layer.properties.iter().map(|property| &property.expr);
    let mut all = style.layers.iter().flat_map(|layer| layer.filter.iter().chain(values(layer)));
    let span = all.find_map(|expr| expr.find(is_contested))?.span();
    style.layers.iter().flat_map(values).all(|expr| expr.find(is_newer_color).is_none()).then_some(span)
}

fn is_newer_color(node: &Expr) -> bool {
    let is_newer = |text| Color::parse_cached(text, ColorSyntax::Css3).is_none();
    matches!(node.op(), Op::ToColor(_)) && node.args()[0].as_str().is_some_and(is_newer)
}

#[inline]
fn is_contested(node: &Expr) -> bool {
    let args = node.args();
    let may_be_text = |expr: &Expr| !expr.reads().is_empty() && expr.ty().accepts(&Type::String);
    match node.op() {
        Op::Interpolate(curve) if *node.ty() == Type::Color => match curve.blend {
            // Premultiplying makes no difference between colours of one opacity.
            Blend::Typed(ColorSpace::Rgb | ColorSpace::PremultipliedRgb) => {
                let alpha = |output: &Expr| Some(output.constant()?.ok()?.as_color()?.alpha());
                let mut alphas = args[1..].iter().filter_map(alpha);
                alphas.next().is_some_and(|first| alphas.any(|other| other != first))
            }
            _ => true,
        },
        Op::Length(_) | Op::Slice(_) => may_be_text(&args[0]),
        Op::IndexOf(_) => may_be_text(&args[1]),
        Op::NumberFormat(options) => options.iter().zip(&args[1..]).any(|(option, value)| {
            *option == NumberFormatOption::MaxFractionDigits && value.as_number() == Some(0.0)
        }),
        _ => false,
    }
}
