//! Static utilities, whose value is the end of their word: `fill-red-500`, `stroke-dasharray-4-2`.

use isogloss_core::ir::Expr;
use isogloss_core::{Diagnostic, Span, Type, Value, nearest};

use crate::utility::operators::coerce;
use crate::utility::palette;
use crate::utility::read::expression::quantity;
use crate::utility::vocabulary::{self, Entry, Kind, SHORTHANDS};

/// No name of a utility has more hyphens.
const MAX_HYPHENS: usize = 8;

/// Each way to cut a word into a name and a value, the longest name first.
pub(crate) fn cuts(word: &str) -> impl Iterator<Item = (&str, &str)> {
    let ends: Vec<_> =
        word.match_indices('-').map(|(at, _)| at).take(MAX_HYPHENS).chain([word.len()]).collect();
    ends.into_iter().rev().map(move |end| (&word[..end], word.get(end + 1..).unwrap_or_default()))
}

/// What a word sets, its value before any conversion, and its unit.
pub(crate) fn read(word: &str, layer_type: Option<&str>, span: Span) -> Option<(Entry, Expr, &'static str)> {
    let shorthand = SHORTHANDS.iter().find(|known| known.0 == word).map(|known| (known.1, known.2));
    // Once the word is known to start with a longer name, a shorter one may not take the rest of that as a name.
    let mut is_named = false;
    shorthand.into_iter().chain(cuts(word)).find_map(|(name, text)| {
        let entry = vocabulary::entry(name, layer_type)?;
        let takes_any = matches!(entry.kind, Kind::Font)
            || (matches!(entry.kind.ty(), Type::String | Type::Image) && entry.kind.words().is_empty());
        if std::mem::replace(&mut is_named, true) && takes_any {
            return None;
        }
        let (value, unit) = value(entry.kind, text, span)?;
        Some((entry, value, unit))
    })
}

/// Whether what follows `label-font-` rather says something of a font, as `size-12` or `bold` do, than names one.
fn describes_font(text: &str) -> bool {
    const WORDS: &str = "weight size style family stretch variant color colour scale bold bolder italic oblique regular \
        medium light lighter semibold thin normal";
    let first = text.split('-').next().unwrap_or_default();
    let ends_in_number = text.rsplit('-').next().is_some_and(|last| quantity(last).is_some());
    !text.starts_with(|c: char| c.is_alphabetic() && !c.is_ascii_lowercase())
        && (ends_in_number || WORDS.split_whitespace().any(|word| word == first))
}

fn value(kind: Kind, text: &str, span: Span) -> Option<(Expr, &'static str)> {
    let number = || {
        quantity(text)
            .filter(|number| number.0.is_finite())
            .map(|(number, unit)| (Expr::literal(number, span), unit))
    };
    let color = || palette::css(text).map(|css| (coerce::color(Expr::literal(css, span)), ""));
    let plain = |value: Value<'_>| Some((Expr::literal(value, span), ""));
    match (kind, kind.ty()) {
        (_, Type::Boolean) => {
            ["", "true", "false"].contains(&text).then(|| plain((text != "false").into()))?
        }
        _ if text.is_empty() => None,
        (Kind::Stroke, _) => number().or_else(color),
        (Kind::Font, _) if describes_font(text) => None,
        (Kind::Font, _) => plain([text.replace('-', " ")].into_iter().collect()),
        (_, Type::Color) => color(),
        (_, Type::ColorArray) => plain(palette::css(text)?.into()),
        (_, Type::Number | Type::Padding | Type::NumberArray) => number(),
        (_, Type::String | Type::Image) => {
            let words = kind.words();
            (words.is_empty() || words.contains(&text)).then(|| plain(text.into()))?
        }
        (_, Type::Array(array)) if array.item == Type::Number => {
            let numbers: Vec<_> = text.split('-').map(quantity).collect::<Option<_>>()?;
            let is_whole = array.length.is_none_or(|length| length == numbers.len());
            is_whole.then(|| {
                (
                    Expr::literal(numbers.iter().map(|number| number.0).collect::<Value<'_>>(), span),
                    numbers[0].1,
                )
            })
        }
        _ => None,
    }
}

/// What was probably meant by a word that is no utility.
pub(super) fn advise(diagnostic: Diagnostic, word: &str, layer_type: Option<&str>) -> Diagnostic {
    let (names, swatches) = (vocabulary::names(layer_type), palette::names());
    let joined =
        |name: &str, text: &str| if text.is_empty() { name.to_owned() } else { format!("{name}-{text}") };
    let mut guesses = Vec::new();
    for (name, text) in cuts(word) {
        guesses.extend(nearest(name, names.iter().copied()).map(|name| joined(name, text)));
        if let Some(entry) = vocabulary::entry(name, layer_type) {
            let values = entry.kind.words().into_iter().chain(swatches.iter().map(String::as_str));
            guesses.extend(
                nearest(text, values.chain(["white", "black", "transparent"])).map(|text| joined(name, text)),
            );
        }
    }
    // X-GIS's `fill-red-500` and `stroke-2`, in a layer that has MapLibre's properties.
    if let Some((layer_type, (name, text))) =
        layer_type.zip(word.split_once('-')).filter(|_| read(word, None, Span::default()).is_some())
    {
        let owners = match (name, layer_type) {
            ("stroke", "fill") => &["fill-outline"][..],
            ("stroke", "circle") => &["circle-stroke"],
            (_, "symbol") => &["text"],
            _ => &[layer_type],
        };
        let ends: &[&str] = match name {
            "opacity" => &["opacity"],
            "size" => &["radius", "size"],
            _ => &["color", "width"],
        };
        let mut own =
            owners.iter().flat_map(|owner| ends.iter().map(move |end| format!("{owner}-{end}-{text}")));
        if let Some(own) = own.find(|own| read(own, Some(layer_type), Span::default()).is_some()) {
            return diagnostic.with_help(format!(
                "a layer with a `type` has MapLibre's properties: did you mean `{own}`?"
            ));
        }
    }
    let is_sound = |guess: &&String| {
        read(guess, layer_type, Span::default()).is_some_and(|(entry, ..)| {
            !matches!(entry.kind, Kind::Font)
                || guess.strip_prefix("label-font-").is_some_and(|name| name.starts_with(char::is_uppercase))
        }) || names.contains(&guess.as_str())
            || guess.starts_with("apply-")
            || guess.starts_with("animation-")
    };
    let known = cuts(word).find_map(|(name, _)| Some((name, vocabulary::entry(name, layer_type)?.kind)));
    let help = match (nearest(word, guesses.iter().filter(is_sound).map(String::as_str)), known, layer_type) {
        (_, Some(("label-font" | "label-font-weight", _)), _) => {
            "write a family as `label-font-Noto-Sans`, with `label-font-weight-700`, `label-italic` or `label-size-12`".into()
        }
        (Some(guess), ..) => format!("did you mean `{guess}`?"),
        (_, Some((name, kind)), _) => match kind.words() {
            words if words.is_empty() => {
                format!("give `{name}` a value of its type, or an expression: `{name}-[…]`")
            }
            words => format!("`{name}` is one of {}", words.join(", ")),
        },
        (_, _, Some(layer_type)) => {
            format!("a layer of type `{layer_type}` takes MapLibre's properties for that type")
        }
        _ => "utilities start with `fill`, `stroke`, `opacity`, `size`, `label` or a MapLibre property"
            .to_owned(),
    };
    diagnostic.with_help(help)
}
