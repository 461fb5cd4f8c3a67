//! Reading a colour's channels back.
//!
//! `to-string` shows every digit, so the arithmetic has to be the engine's. A colour that is read through its
//! premultiplied form would come back as `rgba(0, 0, 102.00000000000001, 0.1)`.

use isogloss_core::Type;
use isogloss_core::build::{has_outputs, map_outputs, node};
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Expr, Op, TextRule};

/// An array of the four straight channels, each from 0 to 1.
pub(super) fn channels(color: &Expr) -> Expr {
    let of_parts = match (color.op(), color.args()) {
        (Op::Interpolate(curve), _) if curve.blend != Blend::Typed(ColorSpace::Rgb) => None,
        _ if has_outputs(color) => Some(map_outputs(color, channels)),
        (Op::Coalesce | Op::Attempt, alternatives) => {
            Some(color.with_args(alternatives.iter().map(channels)))
        }
        (Op::Let(_), [bindings @ .., body]) => {
            Some(color.with_args(bindings.iter().cloned().chain([channels(body)])))
        }
        (Op::ToColor(_), [first, ..]) if *first.ty() == Type::Color => Some(channels(first)),
        _ => None,
    };
    let array = of_parts.unwrap_or_else(|| {
        // Reading the alpha from the colour also fails where the colour does.
        let all = node!(Op::ToRgba, color);
        let [red, green, blue] = [0, 1, 2].map(|index| match color.op() {
            Op::Rgba => node!(Op::Divide, &color.args()[index], 255.0),
            _ => node!(Op::Divide, node!(Op::At, index as f64, &all), 255.0),
        });
        node!(Op::MakeArray, red, green, blue, node!(Op::At, 3.0, &all))
    });
    array.asserted(Type::array(Type::Number, Some(4)))
}

/// A colour as `to-string` writes it: with spaces, and with channels that are not rounded.
pub(super) fn as_text(color: &Expr) -> Expr {
    let all = channels(color);
    let parts = ["rgba(", ", ", ", ", ", "].into_iter().enumerate().flat_map(|(index, before)| {
        let channel = node!(Op::At, index as f64, &all);
        let scaled = if index < 3 { node!(Op::Multiply, channel, 255.0) } else { channel };
        [color.sibling(before), scaled.then(Op::ToString(TextRule::Label))]
    });
    Expr::new(Op::Concat, parts.chain([color.sibling(")")]), color.span())
}
