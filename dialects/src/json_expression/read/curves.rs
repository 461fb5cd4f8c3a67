//! `step` and `interpolate`.

use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Op, Stops};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Type};
use isogloss_toolkit::zoom::is_blendable;

use super::branches::Outputs;
use super::{Call, Reader, Typed};

pub(crate) fn step(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.paired_arity(
        call,
        4,
        "an input, the output below the first stop, then pairs of a stop and an output",
    )?;
    let mut outputs = Outputs::of(reader, call);
    let mut args = vec![reader.arg(call, 1, &Type::Number).expr, outputs.read(reader, &call.items[2], 2)];
    let stops = stops(reader, call, 3, &mut outputs, &mut args);
    call.typed(Op::Step(stops), args, outputs.ty())
}

/// `interpolate`, with colours blended in `space`. The operators that name a space take only colours.
pub(crate) fn interpolate(reader: &mut Reader<'_>, call: &Call<'_>, space: ColorSpace) -> Option<Typed> {
    let easing = easing(reader, call)?;
    reader.paired_arity(call, 4, "a kind of curve, an input, then pairs of a stop and an output")?;
    let mut outputs = Outputs::of(reader, call);
    if call.name != "interpolate" && outputs.0 != Some(Type::ColorArray) {
        outputs.0 = Some(Type::Color);
    }
    let (errors, mut args) = (reader.errors(), vec![reader.arg(call, 2, &Type::Number).expr]);
    let stops = stops(reader, call, 3, &mut outputs, &mut args);
    let ty = outputs.ty();
    if reader.errors() == errors && !is_blendable(&ty) {
        let error = Diagnostic::error(call.span, format!("values of type {ty} cannot be blended"));
        let help = match ty {
            Type::Value | Type::String => "say what they are with `number` or `to-color`, or use `step`",
            _ => "use `step` instead",
        };
        return reader.fail(error.with_help(help), &[]);
    }
    call.typed(
        Op::Interpolate(Curve::new(stops, easing, Blend::Typed(space), reader.syntax.target.lerp).into()),
        args,
        ty,
    )
}

/// Reads the pairs of a stop and an output from `first` on, and adds the outputs to `args`.
pub(crate) fn stops(
    reader: &mut Reader<'_>,
    call: &Call<'_>,
    first: usize,
    outputs: &mut Outputs,
    args: &mut Vec<Expr>,
) -> Stops {
    let mut previous = None;
    let read_pair = |index: usize| {
        let stop = call.items[index].as_number();
        if stop.is_none() {
            reader.fail_at::<()>(call, index, "a stop must be a plain number");
        } else if stop <= previous {
            reader.fail_at::<()>(call, index, "each stop must be greater than the one before it");
        }
        previous = stop;
        args.push(outputs.read(reader, &call.items[index + 1], index + 1));
        stop.unwrap_or_default()
    };
    (first..call.arg_count()).step_by(2).map(read_pair).collect()
}

/// Reads argument 1: `["linear"]`, `["exponential", base]` or `["cubic-bezier", x1, y1, x2, y2]`.
pub(crate) fn easing(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Easing> {
    const KINDS: &str = r#"write ["linear"], ["exponential", base] or ["cubic-bezier", x1, y1, x2, y2]"#;
    let json = call.items.get(1);
    let refuse =
        |message: &str| Diagnostic::error(json.map_or(call.span, |json| json.span), message).with_help(KINDS);
    let Some([kind, parameters @ ..]) = json.and_then(Json::as_array) else {
        return reader.fail(refuse("expected a kind of curve"), &[1]);
    };
    match kind.as_str() {
        Some("linear") => Some(Easing::Linear),
        Some("exponential") => match parameters.first().and_then(Json::as_number) {
            Some(base) => Some(Easing::Exponential(base.into())),
            None => {
                let span = parameters.first().unwrap_or(kind).span;
                let error = Diagnostic::error(span, "an exponential curve needs a plain number as its base");
                reader.fail(error.with_help(KINDS), &[1, 1])
            }
        },
        Some("cubic-bezier") => {
            let point =
                |json: &Json<'_>| json.as_number().filter(|n| (0.0..=1.0).contains(n)).map(Into::into);
            match parameters.iter().map(point).collect::<Option<Vec<_>>>().and_then(|all| all.try_into().ok())
            {
                Some(points) => Some(Easing::Bezier(points)),
                None => reader.fail(refuse("a Bézier curve needs four plain numbers from 0 to 1"), &[1]),
            }
        }
        name => {
            let error = Diagnostic::error(kind.span, "unknown kind of curve").with_help(KINDS);
            reader.fail(
                error.suggesting(name.unwrap_or_default(), ["linear", "exponential", "cubic-bezier"]),
                &[1, 0],
            )
        }
    }
}
