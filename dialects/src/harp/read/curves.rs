//! `step`, `interpolate` and the older `{interpolation, zoomLevels, values}` objects.
//!
//! The engine takes the first stop that is above the input, in the order written. So stops need not ascend, and NaN,
//! which no stop is above, takes the last output (cases harp/stops-that-fall and harp/step-of-nan).

use isogloss_core::analysis::{Data, range_on};
use isogloss_core::build::unnamed;
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Op};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Span, Type, Value};
use isogloss_toolkit::messages::unknown_word;

use crate::harp::operators::SYNTAX;
use crate::json_expression::{Call, JsonAt, Reader, Typed};

type Stop = (f64, Expr);

pub(crate) fn step(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.paired_arity(
        call,
        4,
        "an input, the output below the first stop, then pairs of a stop and an output",
    )?;
    let (input, below) = (reader.arg(call, 1, &Type::Number).expr, reader.arg(call, 2, &Type::Value).expr);
    let stops = stops(reader, call)?;
    Some(steps(without_nan(input, &stops), below, stops, call.span).into())
}

pub(crate) fn interpolate(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.paired_arity(call, 4, "a kind of curve, an input, then pairs of a stop and an output")?;
    let easing = easing(&call.items[1]).map_or_else(|error| reader.fail(error, &[1]), Some);
    let input = reader.arg(call, 2, &Type::Number).expr;
    let (stops, easing) = (stops(reader, call)?, easing?);
    let input = if easing == Easing::Spline { input } else { without_nan(input, &stops) };
    // Each run of ascending stops is a curve of its own, which applies once the input has passed all earlier stops.
    let runs: Vec<_> = stops.chunk_by(|a, b| a.0 <= b.0).collect();
    if easing == Easing::Spline && runs.len() > 1 {
        return reader.fail_at(call, 1, "the stops of a cubic curve must ascend");
    }
    let mut curves = runs.iter().map(|run| curve(input.clone(), easing, run, call.span));
    let first = curves.next()?;
    let later: Vec<_> = runs.iter().filter_map(|run| Some(run.last()?.0)).zip(curves).collect();
    Some(if later.is_empty() { first } else { steps(input, first, later, call.span) }.into())
}

fn stops(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Vec<Stop>> {
    let (errors, mut stops) = (reader.errors(), Vec::<Stop>::new());
    for index in (3..call.arg_count()).step_by(2) {
        let json = &call.items[index];
        let stop = json.as_number().or_else(|| reader.fail_at(call, index, "a stop must be a plain number"));
        if stop.zip(stops.last()).is_some_and(|(stop, previous)| stop < previous.0) {
            let warning = Diagnostic::warning(json.span, "this stop is less than the one before it");
            reader.diagnostics.push(warning.with_help("put the stops in ascending order"));
        }
        stops.extend(stop.zip(Some(reader.arg(call, index + 1, &Type::Value).expr)));
    }
    (reader.errors() == errors).then_some(stops)
}

fn easing(json: &Json<'_>) -> Result<Easing, Diagnostic> {
    let refuse = |message: &str| {
        let kinds = r#"write ["linear"], ["discrete"], ["cubic"] or ["exponential", base]"#;
        Diagnostic::error(json.span, message).with_help(kinds)
    };
    match json.head().unwrap_or_default() {
        "linear" => Ok(Easing::Linear),
        "discrete" => Ok(Easing::Hold),
        "cubic" => Ok(Easing::Spline),
        "exponential" => (json.as_array().and_then(|items| items.get(1)?.as_number()))
            .map(|base| Easing::Exponential(base.into()))
            .ok_or_else(|| refuse("an exponential curve needs a plain number as its base")),
        name => {
            Err(refuse("unknown kind of curve")
                .suggesting(name, ["linear", "discrete", "cubic", "exponential"]))
        }
    }
}

fn without_nan(input: Expr, stops: &[Stop]) -> Expr {
    if !range_on(&input, Data::Any).may_be_nan {
        return input;
    }
    let highest = input.sibling(stops.iter().map(|stop| stop.0).fold(f64::MIN, f64::max));
    input.then_with(Op::ReplaceNan, [highest])
}

/// A step whose stops ascend strictly: a stop that is not above all earlier ones replaces the output before it.
fn steps(input: Expr, below: Expr, stops: Vec<Stop>, span: Span) -> Expr {
    let mut kept: Vec<Stop> = Vec::with_capacity(stops.len());
    for (stop, output) in stops {
        match kept.last_mut() {
            Some(last) if stop <= last.0 => last.1 = output,
            _ => kept.push((stop, output)),
        }
    }
    let op = Op::Step(kept.iter().map(|stop| stop.0).collect());
    Expr::new(op, [input, below].into_iter().chain(kept.into_iter().map(|stop| stop.1)), span)
}

fn curve(input: Expr, easing: Easing, stops: &[Stop], span: Span) -> Expr {
    let outputs = || stops.iter().map(|stop| &stop.1);
    if let (Easing::Hold, [first, rest @ ..]) = (easing, stops)
        && !rest.is_empty()
        && !outputs().any(may_spell_quantity)
    {
        return steps(input, first.1.clone(), rest.to_vec(), span);
    }
    // With ascending stops and constant numbers as outputs, this is the plain curve that every dialect has.
    let is_common = easing != Easing::Spline
        && stops.len() > 1
        && stops.is_sorted_by(|a, b| a.0 < b.0)
        && outputs().all(|output| unnamed(output).as_number().is_some());
    let blend = if is_common { Blend::Typed(ColorSpace::Rgb) } else { Blend::Quantities };
    let curve = Curve::new(stops.iter().map(|stop| stop.0).collect(), easing, blend, SYNTAX.target.lerp);
    Expr::new(Op::Interpolate(curve.into()), std::iter::once(input).chain(outputs().cloned()), span)
}

/// Whether `output` may be a string that spells a colour or a length.
fn may_spell_quantity(output: &Expr) -> bool {
    match unnamed(output).as_str() {
        Some(_) => !matches!(output.clone().then(Op::Quantity).constant(), Some(Ok(Value::String(_)))),
        None => output.ty().accepts(&Type::String),
    }
}

/// The expression that an `{interpolation, zoomLevels, values}` object stands for; `None` for any other JSON.
pub(crate) fn from_object<'a>(json: &Json<'a>) -> Option<Result<Json<'a>, Diagnostic>> {
    let (levels, span) = (json.get("zoomLevels")?, json.span);
    let pairs = levels.as_array().zip(json.get("values").and_then(Json::as_array));
    let Some((levels, values @ [first, ..])) = pairs.filter(|(levels, values)| levels.len() == values.len())
    else {
        return Some(Err(Diagnostic::error(
            span,
            "`zoomLevels` and `values` must be arrays of one length, not empty",
        )));
    };
    let stops = levels.iter().zip(values).flat_map(|(level, value)| [level.clone(), value.clone()]);
    let (zoom, kind) = (JsonAt(span).call("zoom", []), json.get("interpolation"));
    let easing = match kind.map_or(Some("Discrete"), Json::as_str).unwrap_or_default() {
        "Discrete" if values.len() == 1 => return Some(Ok(first.clone())),
        "Discrete" => return Some(Ok(JsonAt(span).call("step", [zoom].into_iter().chain(stops.skip(1))))),
        "Linear" => JsonAt(span).call("linear", []),
        "Cubic" => JsonAt(span).call("cubic", []),
        "Exponential" => {
            let base = json.get("exponent").cloned().unwrap_or(JsonAt(span).number(2.0));
            JsonAt(span).call("exponential", [base])
        }
        _ => {
            return kind.map(|kind| Err(unknown_word(kind, ["Discrete", "Linear", "Cubic", "Exponential"])));
        }
    };
    Some(Ok(JsonAt(span).call("interpolate", [easing, zoom].into_iter().chain(stops))))
}
