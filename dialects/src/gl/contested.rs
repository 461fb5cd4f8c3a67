//! What MapLibre and Mapbox both read, but evaluate differently.

use isogloss_core::color::{Color, ColorSpace, ColorSyntax};
use isogloss_core::ir::{Blend, Expr, NumberFormatOption, Op};
use isogloss_core::style::StyleModel;
use isogloss_core::{Span, Type};

/// The first such place in `style`; `None` too if it has a colour that only one of them reads.
pub(crate) fn contested(style: &StyleModel) -> Option<Span> {
    let (mut found, mut suits_both) = (None, true);
    for layer in &style.layers {
        for expr in layer.filter.iter().chain(layer.properties.iter().map(|property| &property.expr)) {
            expr.walk(&mut |node| found = found.or_else(|| is_contested(node).then(|| node.span())));
        }
    }
    let span = found?;
    for property in style.layers.iter().flat_map(|layer| &layer.properties) {
        property.expr.walk(&mut |node| {
            if let (Op::ToColor(_), Some(text)) = (node.op(), node.args().first().and_then(Expr::as_str)) {
                suits_both &= Color::parse_cached(text, ColorSyntax::Css3).is_some();
            }
        });
    }
    suits_both.then_some(span)
}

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
