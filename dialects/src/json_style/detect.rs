//! Recognising a style, and finding what in it would evaluate differently in a related dialect.

use isogloss_core::color::{Color, ColorSpace, ColorSyntax};
use isogloss_core::ir::{Blend, Expr, NumberFormatOption, Op};
use isogloss_core::json::Json;
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Span, Type};
use isogloss_toolkit::{Evidence, Text};

use super::{Section, outline};

/// Whether `text` has the shape of a style, or of some of its layers. Broken JSON counts, so that its reader can say where it breaks.
pub(crate) fn recognize_style(text: &Text<'_>) -> Evidence {
    if text.as_json().map_or_else(|| text.opens_as_json(), |json| outline::extent(json).is_some()) {
        Evidence::Shape
    } else {
        Evidence::None
    }
}

/// A layer's filter, and the value of each of its properties.
pub(crate) fn values_of<'j, 'a>(layer: &'j Json<'a>) -> impl Iterator<Item = &'j Json<'a>> {
    let sections = Section::BOTH.into_iter().filter_map(|section| layer.get(section.key())?.as_object());
    let alone = layer.as_object().filter(|_| layer.get("type").is_none() && layer.get("paint").is_none());
    sections.chain(alone).flatten().map(|member| &member.value).chain(layer.get("filter"))
}

/// The first part of `style` whose value depends on how colours are blended or text is counted, which is where the
/// dialects differ. `None` too if the style has a colour that only the newer syntax reads, since that settles it.
pub(super) fn first_ambiguous_part(style: &StyleModel) -> Option<Span> {
    let all = || style.layers.iter().flat_map(Layer::expressions);
    let span = all().find_map(|expr| expr.find(is_ambiguous))?.span();
    all().all(|expr| expr.find(is_newer_color).is_none()).then_some(span)
}

fn is_newer_color(node: &Expr) -> bool {
    let is_newer = |text| Color::parse_cached(text, ColorSyntax::Css3).is_none();
    matches!(node.op(), Op::ToColor(_)) && node.args()[0].as_str().is_some_and(is_newer)
}

#[inline]
fn is_ambiguous(node: &Expr) -> bool {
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
