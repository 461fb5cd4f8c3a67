//! Colours in the 2017 draft.
//!
//! The engine holds a colour from text premultiplied and one from `rgba` straight, and cannot tell them apart.
//! These rules write every translucent colour with `rgba`, so that all are straight.

use serde_json::{Value, json};

use super::inquiry::{Inquiry, Outcome, not_constant, read_channels};
use super::site::{Site, typed_like};
use crate::operators::{Argument, arguments, calls};

/// The channels run from 0 to 255.
fn rgba([red, green, blue]: [f64; 3], alpha: f64) -> Value {
    json!(["rgba", red, green, blue, not_constant(&alpha.into())])
}

fn straight([red, green, blue, alpha]: [f64; 4]) -> [f64; 3] {
    [red, green, blue].map(|channel| if alpha == 0.0 { 0.0 } else { (channel * 255.0 / alpha).min(255.0) })
}

fn type_name(expression: &Value, inquiry: &mut Inquiry<'_>) -> Option<String> {
    inquiry.text(&json!(["typeof", expression]))
}

/// The operand that `to-color` converts, or a value whose position may convert it; and the name of its type.
fn converted<'s>(site: &'s Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<(&'s Value, String)> {
    let Some(operands) = site.call_of(&["to-color"]) else {
        // Only a call can be of the type colour.
        let may_want_color = site.position.wanted.iter().any(Value::is_array) && !site.is_choice();
        return Some((site.node, may_want_color.then(|| type_name(site.node, inquiry))??));
    };
    for operand in operands {
        let ty = type_name(operand, inquiry)?;
        if ty == "color" || inquiry.value(&json!(["to-color", operand])).is_some() {
            return Some((operand, ty));
        }
    }
    None
}

/// `color` in place of the site. The other operands of a `to-color` stay, to be checked.
fn in_place(site: &Site<'_>, color: Value) -> Value {
    match site.call_of(&["to-color"]) {
        Some(_) => typed_like(&site.with_operands(|it| Some(not_constant(it))).unwrap_or_default(), &color),
        None => color,
    }
}

pub(super) fn already_a_color(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let (color, _) = converted(site, inquiry).filter(|(_, ty)| ty == "color")?;
    if color == site.node {
        // The position must be one that wants a colour, and the engine must fail to see that this is one.
        let wants_color = type_name(&site.position.around(&rgba([0.0; 3], 1.0)), inquiry)? == "color";
        (wants_color && inquiry.evaluate(&site.position.around(color)) == Outcome::Fails).then_some(())?;
    }
    let text = inquiry.text(&json!(["to-string", color]))?;
    let channels = text.strip_prefix("rgba(")?.strip_suffix(')')?.split(',').map(|it| it.trim().parse().ok());
    let [red, green, blue, alpha] = channels.collect::<Option<Vec<f64>>>()?.try_into().ok()?;
    Some(in_place(site, rgba([red, green, blue], alpha)))
}

pub(super) fn translucent_text(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    converted(site, inquiry).filter(|(_, ty)| ty == "string")?;
    let color = if site.call_of(&["to-color"]).is_some() {
        site.node.clone()
    } else {
        site.position.around(site.node)
    };
    let channels = read_channels(&inquiry.value(&color)?).filter(|channels| channels[3] < 1.0)?;
    // Text has whole channels.
    Some(in_place(site, rgba(straight(channels).map(f64::round), channels[3])))
}

/// A curve blends colours premultiplied, unless one of its outputs uses `rgba`.
pub(super) fn premultiplied_blend(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    site.call_of(&["curve"]).filter(|_| site.node[1][0] != "step")?;
    let outputs = arguments(site.node).filter(|(_, argument)| *argument == Argument::Output);
    let outputs: Vec<_> = outputs.map(|(index, _)| index).collect();
    let uses_rgba = |index: &usize| calls(&site.original[*index]).iter().any(|(name, _)| *name == "rgba");
    if outputs.iter().any(uses_rgba) || type_name(&site.position.around(site.node), inquiry)? != "color" {
        return None;
    }
    // An output states a colour premultiplied, so the same curve through those arrays is the blend.
    let (mut of_arrays, mut colors) = (site.node.clone(), Vec::new());
    for index in &outputs {
        let output = site.position.around(&typed_like(&site.node[outputs[0]], &site.node[*index]));
        let color = inquiry.value(&output).as_ref().and_then(read_channels).unwrap_or([1.0; 4]);
        of_arrays[*index] = json!(["literal", color]);
        colors.push(color);
    }
    let blend = read_channels(&inquiry.value(&of_arrays)?)?;
    let differs = colors.iter().any(|color| color[3] < 1.0) && !colors.contains(&blend);
    differs.then(|| rgba(straight(blend), blend[3].min(1.0)))
}
