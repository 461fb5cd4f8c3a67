//! Colours, which each dialect spells and reads in its own way.

use isogloss_core::analysis::{Kinds, converts_to_color, has_valid_channels, kinds};
use isogloss_core::build::{
    Operand, all, any, apply, choose, equal, failure, is, is_one_of, node, not, outputs, shared, text,
    unnamed,
};
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Haystack, Op, TextUnit};
use isogloss_core::number::number_to_string;
use isogloss_core::{Color, Type};

use crate::{Lowering, Need, NoteKind};

pub(super) fn is_same_color(a: Color, b: Color) -> bool {
    let channels = |color: Color| color.premultiplied().into_iter().chain(color.rgba());
    channels(a).zip(channels(b)).all(|(a, b)| (a - b).abs() < 1e-13)
}

/// How far apart two colours look, in steps of an 8-bit channel. The channels of one that cannot be seen do not count.
pub fn steps_apart(a: Color, b: Color) -> f64 {
    let is_seen = a.alpha().min(b.alpha()) >= 1.0 / 255.0;
    let channels = |color: Color| if is_seen { color.rgba() } else { color.premultiplied() };
    channels(a).into_iter().zip(channels(b)).map(|(a, b)| 255.0 * (a - b).abs()).fold(0.0, f64::max)
}

/// Whether no screen could show two colours a whole step apart.
pub fn look_alike(a: Color, b: Color) -> bool {
    steps_apart(a, b) < 0.99
}

/// `color` with whole channels and a short alpha.
pub fn rounded(color: Color) -> Color {
    let [r, g, b, alpha] = color.rgba();
    let [r, g, b] = [r, g, b].map(|channel| (channel * 255.0).round() / 255.0);
    Color::new(r, g, b, (alpha * 1000.0).round() / 1000.0)
}

/// A channel without the noise that premultiplying leaves.
fn denoised(channel: f64) -> f64 {
    let rounded = (channel * 1e10).round() / 1e10;
    if (rounded - channel).abs() < 1e-12 { rounded } else { channel }
}

/// Texts for `color`, from the plainest. Not every syntax reads each back as the same colour.
fn spellings(color: Color) -> [String; 3] {
    let [r, g, b, a] = color.rgba255().map(denoised);
    let hex = format!("#{:02x}{:02x}{:02x}", r.round() as u8, g.round() as u8, b.round() as u8);
    let hex_with_alpha = format!("{hex}{:02x}", (a * 255.0).round() as u8);
    let [red, green, blue, alpha] = [r, g, b, a].map(number_to_string);
    let function = if a == 1.0 {
        format!("rgb({red}, {green}, {blue})")
    } else {
        format!("rgba({red}, {green}, {blue}, {alpha})")
    };
    [hex, function, hex_with_alpha]
}

/// A text that `syntax` reads as `color`.
pub fn spelling(color: Color, syntax: ColorSyntax) -> Option<String> {
    spellings(color)
        .into_iter()
        .find(|text| Color::parse(text, syntax).is_some_and(|read| is_same_color(read, color)))
}

/// A constant colour as text that the target reads as the same colour, or else by its channels.
pub fn spell_constant_colors(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (color, syntax) = (expr.as_literal()?.as_color()?, lowering.target.colors);
    let color = if lowering.goes_by_looks() && !lowering.last_bits_matter() { rounded(color) } else { color };
    if let Some(text) = spelling(color, syntax).or_else(|| {
        spelling(color.flattened(), syntax)
            .filter(|_| matches!(syntax, ColorSyntax::Css3 | ColorSyntax::Css3Straight))
    }) {
        return lowering.settle(expr.sibling(text).then(Op::ToColor(syntax)));
    }
    let channels = color.rgba255().map(denoised);
    let limits = [255.0, 255.0, 255.0, 1.0];
    if channels.iter().zip(limits).any(|(channel, limit)| !(0.0..=limit).contains(channel)) {
        lowering.note(NoteKind::Color, expr, "this colour lies outside sRGB, and is brought inside");
    }
    let channels =
        channels.into_iter().zip(limits).map(|(channel, limit)| expr.sibling(channel.max(0.0).min(limit)));
    lowering.settle(apply(Op::Rgba, channels.take(if color.alpha() == 1.0 { 3 } else { 4 })))
}

/// Reads colours by the target's syntax. A constant is respelt if need be; one from data must be plainly spelt.
pub fn read_colors_by_target_syntax(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ToColor(from), to) = (expr.op(), lowering.target.colors) else { return None };
    if *from == to {
        return None;
    }
    let is_alike =
        if lowering.goes_by_looks() && !lowering.last_bits_matter() { look_alike } else { is_same_color };
    let mut alternatives = Vec::new();
    for value in expr.args() {
        let read_by =
            |syntax| node!(Op::ToColor(syntax), value).constant().map(|color| color.ok()?.as_color());
        match (read_by(*from), read_by(to)) {
            (Some(Some(color)), Some(Some(same))) if is_alike(color, same) => {
                alternatives.push(value.clone())
            }
            (Some(Some(color)), _) => alternatives.push(value.sibling(color)),
            (Some(None), _) if !value.can_fail() => {}
            _ => {
                require_plain_spelling(value, [*from, to], lowering);
                alternatives.push(value.clone());
            }
        }
    }
    Some(match &alternatives[..] {
        [] => failure("this is not a colour", expr.span()),
        _ => Expr::new(Op::ToColor(to), alternatives, expr.span()),
    })
}

fn require_plain_spelling(value: &Expr, syntaxes: [ColorSyntax; 2], lowering: &mut Lowering<'_>) {
    let is_packed = syntaxes.contains(&ColorSyntax::Integral);
    let found = kinds(value);
    if syntaxes.contains(&ColorSyntax::Css3Straight) && found.contains(Kinds::ARRAY) {
        let has_alpha = is(value, Type::array(Type::Number, Some(4)));
        lowering.require_of(
            value,
            Need::of_form("is no array of four channels"),
            "only one of the two takes an array's channels as premultiplied",
            not(has_alpha),
        );
    }
    let are_css3 =
        syntaxes.iter().all(|syntax| matches!(syntax, ColorSyntax::Css3 | ColorSyntax::Css3Straight));
    if are_css3
        || !(found.contains(Kinds::STRING) || is_packed && found.intersects(Kinds::ARRAY | Kinds::NUMBER))
    {
        return;
    }
    let string = shared(&text(value));
    let has = |part: &str| node!(Op::Contains(Haystack::FalsyIsEmpty), part, &string);
    let is_word = not(any(["#", "(", " "].map(has)));
    let lengths = [4.0, 7.0].map(|length: f64| isogloss_core::ir::Label::Number(length.into()));
    let is_hex = all([has("#"), is_one_of(node!(Op::Length(TextUnit::CodePoint), &string), lengths)]);
    // A colour prints as `rgba(r,g,b,a)` with whole channels. Text that is spelt like that is read alike by every
    // syntax.
    let packed = shared(&node!(Op::Join, node!(Op::Split, &string, " "), ""));
    let printed = text(node!(Op::ToColor(ColorSyntax::Css4), &string));
    let as_opaque =
        node!(Op::Concat, "rgba", node!(Op::Slice(TextUnit::CodePoint), &packed, 3.0, -1.0), ",1)");
    let is_whole = any([
        equal(&printed, as_opaque),
        if is_packed { false.into_expr() } else { equal(&printed, &packed) },
    ]);
    let is_plain =
        any([is_word, all([converts_to_color(&string, ColorSyntax::Css4), any([is_hex, is_whole])])]);
    let is_other = match is_packed {
        true => isogloss_core::build::is_named(value, &["null", "boolean", "object"]),
        false => not(is(value, Type::String)),
    };
    let message =
        "colours from data are read alike only as names, `#rgb`, `#rrggbb` or `rgb()` of whole numbers";
    lowering.require_of(
        value,
        Need::of_form("spells its colour by name, in hex or with whole channels"),
        message,
        any([is_other, all([is(value, Type::String), is_plain])]),
    );
}

/// For dialects that read `hsla()` text exactly, but have no operator for it.
pub fn hsla_as_text(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::Hsla = expr.op() else { return None };
    if let Some(color) = expr.constant() {
        return Some(expr.sibling(color.ok()?));
    }
    if lowering.target.colors != ColorSyntax::Css4 {
        lowering.note(
            NoteKind::Color,
            expr,
            format!("{} rounds this colour to 8 bits a channel", lowering.target.name),
        );
    }
    let channels: Vec<_> = expr.args().iter().map(shared).collect();
    let (name, ends) = if channels.len() == 3 {
        ("hsl(", &[",", "%,", "%)"][..])
    } else {
        ("hsla(", &[",", "%,", "%,", ")"][..])
    };
    let mut parts = vec![name.into_expr()];
    for part in channels.iter().zip(ends).flat_map(|(channel, end)| [text(channel), end.into_expr()]) {
        let start = parts.pop_if(|last| last.as_str().is_some() && part.reads().is_empty());
        parts.push(start.map_or(part.clone(), |start| node!(Op::Concat, start, part).fold()));
    }
    let color = apply(Op::Concat, parts).then(Op::ToColor(lowering.target.colors));
    let is_valid = has_valid_channels(&expr.with_args(channels));
    if lowering.goes_by_looks() {
        let need = Need::of_form("has its channels in range");
        lowering.require(expr, need, "the source fails on a channel that is out of range", is_valid);
        return Some(color);
    }
    Some(choose(is_valid, color, failure("a colour channel is out of range", expr.span())))
}

/// For dialects in which text stays text, even where it spells a colour or a length.
pub fn quantities_as_they_are(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Quantity, [value]) = (expr.op(), expr.args()) else { return None };
    if let Some(constant) = expr.constant() {
        return Some(expr.sibling(constant.ok()?));
    }
    let string = shared(&text(value));
    let has = |part: &str| node!(Op::Contains(Haystack::FalsyIsEmpty), part, &string);
    let packed = node!(Op::Join, node!(Op::Split, &string, " "), "");
    let is_quantity =
        any(["#", "(", "px"].map(has).into_iter().chain([converts_to_color(&packed, ColorSyntax::Css4)]));
    lowering.require_of(
        value,
        Need::of_form("spells no colour or length"),
        "the source reads text that spells a colour or a length as one",
        not(is_quantity),
    );
    Some(value.clone())
}

const HIDDEN_CHANNELS: &str = "only one of the two keeps the channels of a fully transparent colour";

/// For dialects that do not premultiply. That shows only if the channels of a fully transparent colour are read.
pub fn drop_premultiplication(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::Premultiply, [color]) = (expr.op(), expr.args()) else { return None };
    if lowering.last_bits_matter() && !lowering.is_tidying() {
        lowering.require_of(
            color,
            Need::new(NoteKind::Color, "is not fully transparent"),
            HIDDEN_CHANNELS,
            not(equal(alpha(color), 0.0)),
        );
    }
    Some(color.clone())
}

/// For dialects that hold every colour premultiplied.
pub fn require_visible_channels(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let (Op::ToRgba | Op::ToHsla | Op::ToString(_), [color]) = (expr.op(), expr.args()) else { return None };
    if *color.ty() == Type::Color && !lowering.is_tidying() {
        lowering.require_of(
            color,
            Need::new(NoteKind::Color, "is not fully transparent"),
            HIDDEN_CHANNELS,
            not(equal(alpha(color), 0.0)),
        );
    }
    None
}

/// The colour that `expr` gives, if it reads nothing.
pub fn constant_color(expr: &Expr) -> Option<Color> {
    expr.constant()?.ok()?.as_color()
}

/// The opacity of `color`, as plainly as it can be said.
pub(super) fn alpha(color: &Expr) -> Expr {
    match (unnamed(color).op(), unnamed(color).args()) {
        (Op::Rgba | Op::Hsla, channels) => channels.get(3).cloned().unwrap_or_else(|| color.sibling(1)),
        _ if let Some(constant) = constant_color(color) => color.sibling(constant.alpha()),
        (Op::Case | Op::Match(_) | Op::Step(_) | Op::Interpolate(_), _) => {
            let alphas: Vec<_> = outputs(unnamed(color)).map(alpha).collect();
            match alphas.iter().all(|other| *other == alphas[0] && other.as_literal().is_some()) {
                true => alphas[0].clone(),
                false => node!(Op::At, 3.0, node!(Op::ToRgba, color)),
            }
        }
        _ => node!(Op::At, 3.0, node!(Op::ToRgba, color)),
    }
}
