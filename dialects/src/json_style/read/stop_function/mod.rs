//! The form of a stop function: `{"base": 1.2, "stops": [[10, 1], [16, 4]]}`.
//!
//! It has one meaning [in a style](in_style), and a slightly different one [on its own](alone).

mod alone;
mod in_style;

use isogloss_core::color::ColorSpace;
use isogloss_core::json::{Json, JsonKind, Member};
use isogloss_core::{Diagnostic, Span};
use isogloss_toolkit::PropertySpec;
use isogloss_toolkit::messages::{expected, missing, unknown_word};

use super::StyleReader;

const KEYS: [&str; 6] = ["stops", "type", "property", "base", "colorSpace", "default"];

const KINDS: [(&str, Kind); 4] = [
    ("exponential", Kind::Exponential),
    ("interval", Kind::Interval),
    ("categorical", Kind::Categorical),
    ("identity", Kind::Identity),
];

pub(crate) const PREMULTIPLIED_SPACES: &[(&str, ColorSpace)] = &[
    ("rgb", ColorSpace::PremultipliedRgb),
    ("lab", ColorSpace::PremultipliedLab),
    ("hcl", ColorSpace::PremultipliedHcl),
];

pub(crate) const STRAIGHT_SPACES: &[(&str, ColorSpace)] = &[
    ("rgb", ColorSpace::Rgb),
    ("lab", ColorSpace::Lab),
    ("hcl", ColorSpace::Hcl),
    ("oklab", ColorSpace::Oklab),
    ("oklch", ColorSpace::Oklch),
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Exponential,
    Interval,
    Categorical,
    Identity,
}

struct StopFunction<'j> {
    span: Span,
    kind: Kind,
    /// The name of the feature's property that is the input, in place of the zoom.
    property: Option<&'j Json<'j>>,
    base: f64,
    space: (&'static str, ColorSpace),
    default: Option<&'j Json<'j>>,
    /// In a sound function, empty only if it is the identity.
    stops: Vec<Stop<'j>>,
    /// False if a part was faulty and is left out. The rest is there only to be checked.
    is_sound: bool,
}

struct Stop<'j> {
    /// Set in a function of both the zoom and a property.
    zoom: Option<f64>,
    input: &'j Json<'j>,
    output: &'j Json<'j>,
    span: Span,
}

impl<'j> StopFunction<'j> {
    fn is_composite(&self) -> bool {
        self.stops.first().is_some_and(|stop| stop.zoom.is_some())
    }

    /// The stops of each zoom; all of them at once unless the function is composite.
    fn levels(&self) -> impl Iterator<Item = &[Stop<'j>]> {
        self.stops.chunk_by(|a, b| a.zoom == b.zoom)
    }
}

impl StyleReader<'_> {
    fn stop_function<'j>(&mut self, json: &'j Json<'j>, spec: &PropertySpec) -> Option<StopFunction<'j>> {
        let errors = self.expressions.errors();
        json.as_object()?;
        self.take_keys(json, &KEYS);
        let usual = if spec.interpolated { Kind::Exponential } else { Kind::Interval };
        let kind = json.get("type").map_or(Some(usual), |word| Some(self.choice(word, &KINDS)?.1))?;
        let spaces = self.dialect.color_spaces;
        let space = json.get("colorSpace").and_then(|word| self.choice(word, spaces)).unwrap_or(spaces[0]);
        let base = json.get("base").and_then(|base| self.base(base)).unwrap_or(1.0);
        let property = json.get("property").inspect(|name| _ = self.string(name));
        let stops = match (json.get("stops"), kind) {
            (Some(stops), Kind::Identity) => {
                self.doubt(Diagnostic::error(stops.span, "an identity function has no use for `stops`"));
                None
            }
            (Some(stops), _) => self.stops(stops),
            (None, Kind::Identity) => None,
            (None, _) => self.fail(missing("stops", json)),
        };
        let (span, default, stops) = (json.span, json.get("default"), stops.unwrap_or_default());
        let mut function =
            StopFunction { span, kind, property, base, space, default, stops, is_sound: false };
        if property.is_none()
            && (function.is_composite() || matches!(kind, Kind::Categorical | Kind::Identity))
        {
            self.fail::<()>(missing("property", json));
        }
        function.is_sound = self.expressions.errors() == errors;
        Some(function)
    }

    /// Marks `keys` as read, and refuses any other.
    fn take_keys(&mut self, object: &Json<'_>, keys: &[&str]) {
        self.expressions.ledger.mark_keys(object, keys);
        let members = object.as_object().unwrap_or_default();
        for Member { key, key_span, .. } in members.iter().filter(|member| !keys.contains(&&*member.key)) {
            let error = Diagnostic::error(*key_span, format!("a stop function has no key `{key}` here"));
            self.doubt(error.suggesting(key, keys.iter().copied()));
        }
    }

    fn choice<T: Copy>(
        &mut self,
        word: &Json<'_>,
        choices: &[(&'static str, T)],
    ) -> Option<(&'static str, T)> {
        let chosen = choices.iter().copied().find(|(name, _)| word.as_str() == Some(name));
        chosen.or_else(|| self.fail(unknown_word(word, choices.iter().map(|(name, _)| *name))))
    }

    fn base(&mut self, json: &Json<'_>) -> Option<f64> {
        let base = self.number(json)?;
        if base < 0.0 {
            self.doubt(Diagnostic::error(json.span, "the base cannot be negative"));
        }
        Some(base)
    }

    fn stops<'j>(&mut self, json: &'j Json<'j>) -> Option<Vec<Stop<'j>>> {
        let items = self.items(json)?;
        let Some(first) = items.first() else { return self.wrong_length(json, "1 or more") };
        let is_composite = matches!(first.as_array(), Some([Json { kind: JsonKind::Object(_), .. }, ..]));
        let read = |stop: &'j Json<'j>| {
            let [input, output] = self.items(stop)? else { return self.wrong_length(stop, "2") };
            if !is_composite {
                return Some(Stop { zoom: None, input, output, span: stop.span });
            }
            if input.as_object().is_none() {
                return self.fail(expected("a zoom and a value, as in the first stop", input));
            }
            self.take_keys(input, &["zoom", "value"]);
            let [zoom, value] =
                ["zoom", "value"].map(|key| input.get(key).or_else(|| self.fail(missing(key, input))));
            Some(Stop { zoom: Some(self.number(zoom?)?), input: value?, output, span: stop.span })
        };
        Some(items.iter().filter_map(read).collect())
    }
}
