//! What Mapbox added after its last open engine. The reference evaluates the arguments, and the call is worked
//! out here from Mapbox's documentation and the choices in `docs/dialects/mapbox.md`.

use serde_json::{Value, json};

use super::inquiry::{Inquiry, Outcome, as_data, number_literal, read_channels, read_number};
use super::site::{Site, example_of, typed_like};
use crate::operators::as_call;

/// The types of an operator's parameters, and how many of them are required.
fn signature(operator: &str) -> Option<(&'static [&'static str], usize)> {
    Some(match operator {
        "hsl" => (&["number"; 3], 3),
        "hsla" => (&["number"; 4], 4),
        "to-hsla" => (&["color"], 1),
        "config" => (&["string"; 2], 1),
        "random" => (&["number", "number", "value"], 3),
        "at-interpolated" => (&["number", "array"], 2),
        "split" => (&["string"; 2], 2),
        "measure-light" => (&["value"], 1),
        "worldview" | "raster-value" | "raster-particle-speed" => (&[], 0),
        _ => return None,
    })
}

pub(super) fn operator(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let (name, arguments) = as_call(site.node)?;
    let (types, required) = signature(name)?;
    let is_miscounted = !(required..=types.len()).contains(&arguments.len());
    let typed = arguments.iter().enumerate().map(|(index, argument)| {
        let example = types.get(index).filter(|_| !is_miscounted).and_then(|ty| example_of(ty));
        typed_like(&example.unwrap_or_else(|| json!(["get", "", ["literal", {}]])), argument)
    });
    let typed: Vec<_> = typed.collect();
    let outcomes = inquiry.evaluate_all(&typed);
    if outcomes.contains(&Outcome::Unknown) {
        return None;
    }
    let values: Option<Vec<_>> = outcomes.iter().cloned().map(Outcome::value).collect();
    if let Some(key) = first_mistake(name, arguments, &outcomes, is_miscounted) {
        inquiry.refuse(format!("{}{key}", site.position.key));
    } else if let Some(result) = values.and_then(|values| result(name, &values, site, inquiry)) {
        return Some(result);
    } else if typed.iter().all(|argument| is_constant(argument, inquiry)) {
        inquiry.refuse(site.position.key.clone());
    }
    Some(json!(["number", as_data(Value::Null)]))
}

/// The key of a call's first mistake, from the outcome of each argument as the fallback of a `case`.
fn first_mistake(
    operator: &str,
    arguments: &[Value],
    outcomes: &[Outcome],
    is_miscounted: bool,
) -> Option<String> {
    let in_argument = outcomes.iter().enumerate().find_map(|(index, outcome)| {
        let Outcome::Refused(key) = outcome else { return None };
        let inner = key.as_deref().and_then(|key| key.strip_prefix("[3]"));
        Some(format!("[{}]{}", index + 1, inner.unwrap_or_default()))
    });
    let in_count = is_miscounted.then(String::new);
    match operator {
        "measure-light" => in_count.or_else(|| (arguments[0] != "brightness").then(|| "[1]".into())),
        // Like `at`, it counts its arguments first. Plain functions read them first.
        "at-interpolated" => in_count.or(in_argument),
        _ => in_argument.or(in_count),
    }
}

/// The engine refuses a failure that depends on nothing but constants.
fn is_constant(expression: &Value, inquiry: &mut Inquiry<'_>) -> bool {
    inquiry.evaluate(&json!(["number", ["typeof", expression]])).is_refusal()
}

/// An expression for the call's value; `None` if it fails.
fn result(operator: &str, values: &[Value], site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let number = |index: usize| values.get(index).and_then(read_number);
    let global = |name: &str, default: Value| inquiry.globals().get(name).cloned().unwrap_or(default);
    Some(match operator {
        "hsl" | "hsla" => from_hsla([number(0)?, number(1)?, number(2)?, number(3).unwrap_or(1.0)])?,
        "to-hsla" => json!(["literal", to_hsla(read_channels(&values[0]).unwrap_or([f64::NAN; 4]))]),
        "config" => {
            as_data(inquiry.case().field("config").and_then(|all| all.get(values[0].as_str()?)).cloned())
        }
        "random" => number_literal(random(number(0)?, number(1)?, site, inquiry)),
        "at-interpolated" => at_interpolated(number(0)?, values[1].as_array()?)?,
        "split" => json!(["literal", split(values[0].as_str()?, values[1].as_str()?)]),
        "measure-light" => global("brightness", 0.into()),
        "worldview" => global("worldview", "".into()),
        "raster-value" => global("rasterValue", 0.into()),
        _ => global("rasterParticleSpeed", 0.into()),
    })
}

fn from_hsla(channels: [f64; 4]) -> Option<Value> {
    let limits = [360.0, 100.0, 100.0, 1.0];
    let is_within = channels.iter().zip(limits).all(|(channel, limit)| (0.0..=limit).contains(channel));
    let [hue, saturation, lightness, alpha] = channels;
    let (saturation, lightness) = (saturation / 100.0, lightness / 100.0);
    let reach = saturation * lightness.min(1.0 - lightness);
    // A channel is fullest within 60° of its own hue, and emptiest from 120° away.
    let [red, green, blue] = [0.0, 120.0, 240.0].map(|own: f64| {
        let distance = 180.0 - ((hue - own).abs() - 180.0).abs();
        (255.0 * (lightness + reach * ((90.0 - distance) / 30.0).clamp(-1.0, 1.0))).clamp(0.0, 255.0)
    });
    is_within.then(|| json!(["rgba", red, green, blue, alpha]))
}

fn to_hsla([red, green, blue, alpha]: [f64; 4]) -> [f64; 4] {
    let [red, green, blue] = [red, green, blue].map(|it| if alpha == 0.0 { 0.0 } else { it / alpha });
    let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
    let (spread, lightness) = (most - least, (most + least) / 2.0);
    let sixths = match most {
        _ if spread == 0.0 => return [0.0, 0.0, lightness * 100.0, alpha],
        _ if most == red => (green - blue) / spread,
        _ if most == green => 2.0 + (blue - red) / spread,
        _ => 4.0 + (red - green) / spread,
    };
    let saturation = spread / 2.0 / lightness.min(1.0 - lightness);
    [(sixths * 60.0).rem_euclid(360.0), saturation * 100.0, lightness * 100.0, alpha]
}

/// The generator is not documented, so the subject's own number is right if it lies between the bounds, comes again
/// for the same seed, and is not what every seed gives. Otherwise this is some other number.
fn random(min: f64, max: f64, site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> f64 {
    let middle = min + (max - min) / 2.0;
    let claimed = inquiry.claimed().filter(|_| site.is_root() && middle.is_finite());
    let Some((claimed, number)) = claimed.and_then(|it| Some((it, it.as_f64()?))) else { return middle };
    let others = (0..8).map(|seed| json!(["random", 0, 1, seed]));
    let outcomes =
        inquiry.ask_subject(&[site.original.clone()].into_iter().chain(others).collect::<Vec<_>>());
    let is_seeded = matches!(&outcomes[..], [Outcome::Value(again), first, rest @ ..]
        if again == claimed && rest.iter().any(|other| other != first));
    match (min.min(max)..=min.max(max)).contains(&number) {
        true if is_seeded || min == max => number,
        _ if number == middle => min,
        _ => middle,
    }
}

fn at_interpolated(index: f64, items: &[Value]) -> Option<Value> {
    let item = |index: f64| items.get(index as usize).filter(|_| index >= 0.0);
    let (lower, upper) = (item(index.floor())?, item(index.ceil())?);
    match read_number(lower).zip(read_number(upper)) {
        Some((only, _)) if index.fract() == 0.0 => Some(number_literal(only)),
        Some((lower, upper)) => Some(number_literal(lower + index.fract() * (upper - lower))),
        None => (index.fract() == 0.0).then(|| as_data(lower.clone())),
    }
}

fn split(text: &str, separator: &str) -> Vec<String> {
    match separator {
        "" => text.encode_utf16().map(|unit| String::from_utf16_lossy(&[unit])).collect(),
        _ => text.split(separator).map(String::from).collect(),
    }
}

/// `["image", name, options?, second?, options?]` gives the first image. The second name is only checked.
pub(super) fn second_image(site: &Site<'_>, inquiry: &mut Inquiry<'_>) -> Option<Value> {
    let no_options = |value: &Value| value.as_object().is_some_and(|options| options.is_empty());
    let (first, rest) = site.call_of(&["image"])?.split_first().filter(|(_, rest)| !rest.is_empty())?;
    let second = match rest.strip_prefix(&[json!({})]).unwrap_or(rest) {
        [] => first,
        [second] => second,
        [second, options] if no_options(options) => second,
        _ => return None,
    };
    let mut is_refused = |name| inquiry.evaluate(&json!(["image", name])).is_refusal();
    (is_refused(first) || !is_refused(second)).then(|| json!(["image", first]))
}
