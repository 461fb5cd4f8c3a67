//! A lone stop function, as the expression that the reference's migration tool and fixtures put in its place.
//!
//! Unlike [the renderer](super::in_style), this keeps only the first of repeated stops, always blends evenly between
//! the zooms of a composite function, and fails on a missing property where no `default` is given. See
//! docs/dialects/maplibre.md#styles.

use isogloss_core::json::{Json, JsonKind};
use isogloss_core::limits::MAX_SOURCE_BYTES;
use isogloss_core::{Type, Value};
use isogloss_toolkit::PropertySpec;

use super::{Kind, Stop, StopFunction};
use crate::json_expression::JsonAt;
use crate::json_style::read::{StyleReader, too_large};
use crate::json_style::tokens::{self, Piece};

impl StyleReader<'_> {
    pub(in super::super) fn lone_stop_function<'j>(
        &mut self,
        json: &'j Json<'j>,
        spec: &PropertySpec,
    ) -> Option<Json<'j>> {
        let function = self.stop_function(json, spec).filter(|function| function.is_sound)?;
        // The property's name and the default may be written out again for each stop.
        let repeated = function.property.into_iter().chain(function.default);
        let bytes: usize = repeated.map(|json| json.span.end() - json.span.start()).sum();
        if bytes.saturating_mul(function.stops.len()) > MAX_SOURCE_BYTES / size_of::<Json<'_>>() {
            return self.fail(too_large("this function expands", json.span));
        }
        Some(expression(&function, spec, self.dialect.composites_have_color_space))
    }
}

fn expression<'j>(function: &StopFunction<'j>, spec: &PropertySpec, levels_have_space: bool) -> Json<'j> {
    let migration = Migration { function, spec, space: function.space.0, at: JsonAt(function.span) };
    let at = migration.at;
    let Some(name) = function.property else {
        let stops = function.stops.iter().map(|stop| (stop.input.clone(), migration.template(stop.output)));
        return migration.curve(function.kind, function.base, at.call("zoom", []), stops);
    };
    let get = at.call("get", [name.clone()]);
    if function.kind == Kind::Identity {
        return migration.identity(get);
    }
    if !function.is_composite() {
        return migration.of_property(&get, function.base, &function.stops);
    }
    // Mapbox blends in the function's colour space between zooms, but not within one.
    let level = Migration { space: if levels_have_space { migration.space } else { "rgb" }, ..migration };
    let levels = function.levels().map(|stops| {
        (JsonAt(stops[0].span).number(stops[0].zoom.unwrap_or_default()), level.of_property(&get, 1.0, stops))
    });
    let kind = if spec.interpolated { Kind::Exponential } else { Kind::Interval };
    migration.curve(kind, 1.0, at.call("zoom", []), levels)
}

struct Migration<'m, 'j> {
    function: &'m StopFunction<'j>,
    spec: &'m PropertySpec,
    space: &'static str,
    at: JsonAt,
}

impl<'j> Migration<'_, 'j> {
    fn identity(&self, get: Json<'j>) -> Json<'j> {
        let at = self.at;
        match (self.function.default.map(quoted), &self.spec.words, &self.spec.ty) {
            (None, None, Type::String) => at.call("string", [get]),
            (None, ..) => get,
            (Some(default), Some(words), _) => {
                let words =
                    at.holding(JsonKind::Array(words.iter().map(|word| at.text(word.to_string())).collect()));
                at.call("match", [get.clone(), words, get, default])
            }
            (Some(default), _, Type::Color) => at.call("to-color", [get, default]),
            (Some(default), _, Type::Array(array)) => {
                let length = array.length.map_or(JsonKind::Null, |length| JsonKind::Number(length as f64));
                at.call("array", [at.text(array.item.kind()), at.holding(length), get, default])
            }
            (Some(default), _, ty) => at.call(ty.kind(), [get, default]),
        }
    }

    fn of_property(&self, get: &Json<'j>, base: f64, stops: &[Stop<'j>]) -> Json<'j> {
        let (at, default) = (self.at, self.function.default.map(quoted));
        let pairs = stops.iter().map(|stop| (stop.input.clone(), quoted(stop.output)));
        if self.function.kind != Kind::Categorical {
            let curve = self.curve(self.function.kind, base, at.call("number", [get.clone()]), pairs);
            let Some(default) = default else { return curve };
            let is_number = at.call("==", [at.call("typeof", [get.clone()]), at.text("number")]);
            return at.call("case", [is_number, curve, default]);
        }
        let otherwise = default.unwrap_or_else(|| match (&self.spec.default, &self.spec.ty) {
            (Value::Null, Type::Image) => at.text(""),
            (default, _) => quoted(&at.value(default)),
        });
        if stops[0].input.as_bool().is_some() {
            let arms = pairs.flat_map(|(label, output)| [at.call("==", [get.clone(), label]), output]);
            return at.call("case", arms.chain([otherwise]));
        }
        at.call("match", [get.clone()].into_iter().chain(without_repeats(pairs)).chain([otherwise]))
    }

    fn curve(
        &self,
        kind: Kind,
        base: f64,
        input: Json<'j>,
        stops: impl Iterator<Item = (Json<'j>, Json<'j>)>,
    ) -> Json<'j> {
        let at = self.at;
        if kind == Kind::Interval {
            // A step drops the first stop, so the second may be equal to it.
            let mut stops = stops;
            let below = stops.next().map(|(_, output)| output);
            let mut rest = without_repeats(stops);
            if rest.is_empty() {
                rest.extend([at.number(0.0)].into_iter().chain(below.clone()));
            }
            return at.call("step", [input].into_iter().chain(below).chain(rest));
        }
        let easing =
            if base == 1.0 { at.call("linear", []) } else { at.call("exponential", [at.number(base)]) };
        let operator = match self.space {
            "rgb" => "interpolate".to_owned(),
            space => format!("interpolate-{space}"),
        };
        at.call(operator, [easing, input].into_iter().chain(without_repeats(stops)))
    }

    fn template(&self, output: &Json<'j>) -> Json<'j> {
        let at = JsonAt(output.span);
        let spelt = |piece: &Piece<'_>| match piece {
            Piece::Text(text) => at.text(text.to_string()),
            Piece::Token(name) => at.call("get", [at.text(name.to_string())]),
        };
        match output.as_str().filter(|_| self.spec.tokens).and_then(tokens::split).as_deref() {
            None => quoted(output),
            Some([only]) => at.call("to-string", [spelt(only)]),
            Some(pieces) => at.call("concat", pieces.iter().map(spelt)),
        }
    }
}

fn without_repeats<'j>(stops: impl Iterator<Item = (Json<'j>, Json<'j>)>) -> Vec<Json<'j>> {
    let mut stops: Vec<_> = stops.collect();
    stops.dedup_by(|later, earlier| later.0.kind == earlier.0.kind);
    stops.into_iter().flat_map(<[_; 2]>::from).collect()
}

fn quoted<'j>(json: &Json<'j>) -> Json<'j> {
    match json.kind {
        JsonKind::Array(_) | JsonKind::Object(_) => JsonAt(json.span).call("literal", [json.clone()]),
        _ => json.clone(),
    }
}
