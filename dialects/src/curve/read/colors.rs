//! Reading a colour's channels back.
//!
//! `to-string` shows every digit, so the arithmetic has to be the engine's. [`Op::ToRgba`] reads the result of
//! `rgba` through its premultiplied form, which would give `rgba(0, 0, 102.00000000000001, 0.1)`.

use isogloss_core::Type;
use isogloss_core::build::{has_outputs, map_outputs, node};
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Expr, Op, TextRule};

const ALPHA: usize = 3;

/// Red, green or blue from 0 to 255, or alpha.
fn read_back(color: &Expr, index: usize) -> Expr {
    node!(Op::At, index as f64, node!(Op::ToRgba, color))
}

/// A straight channel from 0 to 1. Only alpha fails whenever the colour does, unless `is_caught`.
fn fraction(color: &Expr, index: usize, is_caught: bool) -> Expr {
    from_parts(color, index, is_caught).unwrap_or_else(|| match index {
        ALPHA => read_back(color, index),
        _ => node!(Op::Divide, read_back(color, index), 255.0),
    })
}

/// The same from what the colour is made of; `None` where reading it back is exact.
fn from_parts(color: &Expr, index: usize, is_caught: bool) -> Option<Expr> {
    let of = |part: &Expr| fraction(part, index, is_caught || *color.op() == Op::Attempt);
    let channel = match (color.op(), color.args()) {
        (Op::Rgba, channels @ [_, _, _, _]) if index != ALPHA => {
            let channel = node!(Op::Divide, &channels[index], 255.0);
            let failure = || node!(Op::Multiply, 0.0, read_back(color, ALPHA));
            if is_caught { node!(Op::Add, channel, failure()) } else { channel }
        }
        (Op::Interpolate(curve), _) if curve.blend != Blend::Typed(ColorSpace::Rgb) => return None,
        _ if has_outputs(color) => map_outputs(color, of),
        (Op::Attempt, [attempted]) => return Some(color.with_args([of(attempted)])),
        (Op::Coalesce, alternatives) => color.with_args(alternatives.iter().map(of)),
        (Op::Let(_), [bindings @ .., body]) => color.with_args(bindings.iter().cloned().chain([of(body)])),
        (Op::ToColor(_), [only]) if *only.ty() == Type::Color => of(only),
        _ => return None,
    };
    Some(channel.asserted(Type::Number))
}

/// An array of the four straight channels, each from 0 to 1.
pub(super) fn channels(color: &Expr) -> Expr {
    Expr::new(Op::MakeArray, (0..=ALPHA).map(|index| fraction(color, index, false)), color.span())
}

/// A colour as `to-string` writes it: with spaces, and with channels that are not rounded.
pub(super) fn as_text(color: &Expr) -> Expr {
    let parts = ["rgba(", ", ", ", ", ", "].into_iter().enumerate().flat_map(|(index, before)| {
        let channel = match from_parts(color, index, false) {
            Some(alpha) if index == ALPHA => alpha,
            Some(fraction) => node!(Op::Multiply, fraction, 255.0),
            None => read_back(color, index),
        };
        [color.sibling(before), channel.then(Op::ToString(TextRule::Label))]
    });
    Expr::new(Op::Concat, parts.chain([color.sibling(")")]), color.span())
}
