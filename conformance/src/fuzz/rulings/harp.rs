//! Rulings on harp.gl's engine.

use serde_json::{Value, json};

use super::inquiry::{Inquiry, Outcome, read_channels, read_number};
use super::site::Site;
use crate::operators::{Argument, arguments, as_call, calls, nodes};

/// The operators whose value depends on the input.
const READERS: [&str; 12] = [
    "get",
    "has",
    "!has",
    "id",
    "geometry-type",
    "feature-state",
    "zoom",
    "ppi",
    "dynamic-properties",
    "world-ppi-scale",
    "world-discrete-ppi-scale",
    "ref",
];

/// Whether any call is wrong whatever the input is. One that fails on some inputs, or on all of this case's, is not.
pub(super) fn has_mistake(inquiry: &mut Inquiry<'_>) -> bool {
    let all = nodes(inquiry.case().expression());
    all.iter().any(|node| is_malformed(node)) || all.iter().any(|node| always_fails(node, inquiry))
}

/// The mistakes that the engine answers with nonsense instead of a failure.
fn is_malformed(node: &Value) -> bool {
    match as_call(node) {
        Some(("step" | "interpolate", [kind, _, pairs @ ..])) => {
            let stops: Option<Vec<_>> = pairs.iter().step_by(2).map(Value::as_f64).collect();
            stops.is_none_or(|stops| kind[0] == "cubic" && !stops.is_sorted())
        }
        Some(("array", [_, length, _])) => !length.is_number(),
        Some(("lookup", arguments)) => arguments.len().is_multiple_of(2),
        _ => false,
    }
}

/// Whether a call fails as it is, and also with a value of any type in place of each operand that reads the input.
fn always_fails(node: &Value, inquiry: &mut Inquiry<'_>) -> bool {
    if as_call(node).is_none() || inquiry.evaluate(node) != Outcome::Fails {
        return false;
    }
    let reads = |operand: &Value| calls(operand).iter().any(|(name, _)| READERS.contains(name));
    let open =
        arguments(node).filter(|(index, argument)| *argument != Argument::Data && reads(&node[*index]));
    let open: Vec<_> = open.map(|(index, _)| index).collect();
    let samples = json!([
        1,
        true,
        "#f00",
        "1px",
        ["literal", []],
        ["literal", [1, 2]],
        ["literal", {}],
        ["make-vector", 1, 2],
        ["make-vector", 1, 2, 3],
        ["make-vector", 1, 2, 3, 4],
    ]);
    let samples = samples.as_array().map_or(&[][..], Vec::as_slice);
    // No operator needs more than one type for its first operand and one for the rest.
    let firsts = if open.is_empty() { &[] } else { samples };
    let others = if open.len() > 1 { samples } else { &samples[..1] };
    firsts.iter().all(|first| {
        let filled = others.iter().map(|other| {
            let mut call = node.clone();
            open.iter()
                .for_each(|index| call[*index] = if *index == open[0] { first } else { other }.clone());
            call
        });
        inquiry.evaluate_all(&filled.collect::<Vec<_>>()).iter().all(|outcome| *outcome == Outcome::Fails)
    })
}

/// The engine gives null for an index that is out of range.
pub(super) fn fractional_index(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let index = inquiry.number(site.call_of(&["at"])?.first()?)?;
    (index.fract() != 0.0).then(|| site.with_item(1, json!(-1)))
}

/// An expression for the engine's own colour object, which only a blend gives. The channels run from 0 to 255.
fn color_object([red, green, blue]: [f64; 3], alpha: f64) -> Value {
    let text = format!("rgba({red:.0}, {green:.0}, {blue:.0}, {alpha})");
    json!(["interpolate", ["linear"], 0.5, 0, text, 1, text])
}

/// The premultiplied channels of an expression that gives a colour object. An output writes it like an array.
fn channels_of_object(expression: &Value, inquiry: &mut Inquiry<'_>) -> Option<[f64; 4]> {
    let channels = read_channels(&inquiry.value(expression)?)?;
    (inquiry.evaluate(&json!(["array", expression])) == Outcome::Fails).then_some(channels)
}

/// The alpha that colour text spells out, before the engine cuts it to eight bits.
fn spelt_alpha(text: &str) -> Option<f64> {
    text.strip_prefix("rgba(")?.strip_suffix(')')?.rsplit(',').next()?.trim().parse().ok()
}

/// `rgb`, `rgba` and `hsl` give a colour object in place of a number.
pub(super) fn unpacked_color(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let operands = site.call_of(&["rgb", "rgba", "hsl"])?;
    inquiry.number(site.node)?;
    let (opaque, alpha) = match site.node[0] == "rgba" {
        true => (site.with_item(0, "rgb".into()), inquiry.number(operands.get(3)?)?),
        false => (site.node.clone(), 1.0),
    };
    let [red, green, blue, _] =
        read_channels(&inquiry.evaluate_as(&opaque, json!({"type": "color"})).value()?)?;
    Some(color_object([red, green, blue].map(|channel| channel * 255.0), alpha.abs()))
}

/// A colour object has an alpha and can be written as text, where the engine sees just an object.
pub(super) fn color_operand(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    if let Some([color, ..]) = site.call_of(&["alpha"]) {
        return Some(channels_of_object(color, inquiry)?[3].into());
    }
    site.call_of(&["to-string", "concat", "upcase", "downcase"])?;
    site.with_operands(|operand| {
        let [red, green, blue, alpha] = channels_of_object(operand, inquiry)?;
        let [red, green, blue] = [red, green, blue].map(|it| (it / alpha * 255.0).max(0.0).round());
        let alpha = exact_alpha(operand, inquiry).unwrap_or(alpha);
        Some(format!("rgba({red},{green},{blue},{alpha})").into())
    })
}

/// The operand of `alpha` or the result of a colour property, and its value.
fn wanted_as_color<'s>(site: &'s Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<(&'s Value, Value)> {
    let is_result = site.is_root() && inquiry.property_type() == "color";
    let expression = if is_result { site.node } else { site.call_of(&["alpha"])?.first()? };
    Some((expression, inquiry.value(expression)?))
}

/// A number is no colour: it fails as a result, and `alpha` of it is 1.
pub(super) fn number_as_color(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let (expression, value) = wanted_as_color(site, inquiry)?;
    read_number(&value)?;
    Some(if expression == site.node { json!("no colour") } else { json!(1) })
}

pub(super) fn array_as_color(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let (expression, value) = wanted_as_color(site, inquiry)?;
    let numbers: Vec<_> = value.as_array()?.iter().map(Value::as_f64).collect::<Option<_>>()?;
    let (channels, alpha) = match numbers[..] {
        [red, green, blue] => ([red, green, blue], 1.0),
        [red, green, blue, alpha] => ([red, green, blue], alpha),
        _ => return None,
    };
    let is_color = channels.iter().all(|it| (0.0..=255.0).contains(it)) && (0.0..=1.0).contains(&alpha);
    (is_color && channels_of_object(expression, inquiry).is_none())
        .then(|| if expression == site.node { color_object(channels, alpha) } else { alpha.into() })
}

/// The alpha of a blend of colours, from the same curve through the alphas as they are written.
fn exact_alpha(blend: &Value, inquiry: &mut Inquiry<'_>) -> Option<f64> {
    let mut alphas = (blend[0] == "interpolate").then(|| blend.clone())?;
    for (index, _) in arguments(blend).filter(|(_, argument)| *argument == Argument::Output) {
        let output = &blend[index];
        let alpha =
            inquiry.text(output).and_then(|text| spelt_alpha(&text)).or_else(|| exact_alpha(output, inquiry));
        alphas[index] = alpha.map_or_else(|| json!(["alpha", output]), Value::from);
    }
    inquiry.number(&alphas)
}

/// A blend of colours that is the result. A case that wants a colour has a tolerance for the eight bits instead.
pub(super) fn exact_blend(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    site.call_of(&["interpolate"])
        .filter(|_| site.position.is_result && inquiry.property_type().is_empty())?;
    let [red, green, blue, cut] = channels_of_object(site.node, inquiry)?;
    let alpha = exact_alpha(site.node, inquiry).filter(|alpha| *alpha != cut && cut > 0.0)?;
    Some(json!(["literal", [red / cut * alpha, green / cut * alpha, blue / cut * alpha, alpha]]))
}
