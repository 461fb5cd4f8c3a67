//! `curve`, and where one over the zoom may stand.

use isogloss_core::analysis::find_read;
use isogloss_core::color::ColorSpace;
use isogloss_core::ir::{Blend, Curve, Easing, Expr, Op, Reads};
use isogloss_core::{Diagnostic, Type};

use crate::json_expression::read::branches::Outputs;
use crate::json_expression::read::curves::{easing, stops};
use crate::json_expression::{Call, Reader, Typed};

const KINDS: [&str; 4] = ["step", "linear", "exponential", "cubic-bezier"];

pub(crate) fn curve(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 4..=usize::MAX)?;
    let kind = &call.items[1];
    let easing = match kind.head().or(kind.as_str()).unwrap_or_default() {
        "step" => return step(reader, call),
        "linear" => Easing::Linear,
        name if KINDS.contains(&name) && kind.head().is_some() => easing(reader, call)?,
        name => {
            let error = Diagnostic::error(kind.span, "expected a kind of curve").with_help(
                r#"write ["step"], ["linear"], ["exponential", base] or ["cubic-bezier", x1, y1, x2, y2]"#,
            );
            let keys =
                if kind.as_array().is_some_and(|items| !items.is_empty()) { &[1, 0][..] } else { &[1] };
            return reader.fail(error.suggesting(name, KINDS), keys);
        }
    };
    reader.paired_arity(call, 4, "a kind of curve, an input, then pairs of a stop and an output")?;
    let (errors, mut outputs) = (reader.errors(), Outputs::of(reader, call));
    let mut args = vec![reader.arg(call, 2, &Type::Number).expr];
    let stops = stops(reader, call, 3, &mut outputs, &mut args);
    let ty = outputs.ty();
    let is_numbers = ty.as_array().is_some_and(|array| array.item == Type::Number);
    if reader.errors() == errors && !is_numbers && !matches!(ty, Type::Number | Type::Color) {
        let error = Diagnostic::error(call.span, format!("values of type {ty} cannot be blended"));
        return reader
            .fail(error.with_help("say what they are with `number` or `color`, or use [\"step\"]"), &[]);
    }
    let blend = Blend::Typed(color_space(&args[1..], &ty));
    call.typed(Op::Interpolate(Curve::new(stops, easing, blend, reader.syntax.target.lerp).into()), args, ty)
}

/// How a curve blends its colours. The engine holds one from text premultiplied, and one from `rgba` straight. See
/// docs/dialects/curve.md#what-may-surprise.
fn color_space(outputs: &[Expr], ty: &Type) -> ColorSpace {
    let is_computed =
        |output: &Expr| output.find(|node| *node.op() == Op::Rgba && node.args().len() == 4).is_some();
    if *ty != Type::Color || outputs.iter().any(is_computed) {
        ColorSpace::Rgb
    } else {
        ColorSpace::PremultipliedRgb
    }
}

/// A step curve. With an odd number of arguments, the first output is the one below all stops. Otherwise the first
/// pair's output serves for that (cases curve/step-with-default and curve/step-pairs).
fn step(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    let mut outputs = Outputs::of(reader, call);
    let mut args = vec![reader.arg(call, 2, &Type::Number).expr];
    let stops = if call.arg_count().is_multiple_of(2) {
        stops(reader, call, 3, &mut outputs, &mut args).iter().skip(1).collect()
    } else {
        args.push(outputs.read(reader, &call.items[3], 3));
        stops(reader, call, 4, &mut outputs, &mut args)
    };
    call.typed(Op::Step(stops), args, outputs.ty())
}

/// In a property, the zoom may only be the input of a curve that is outermost, or directly under a `coalesce` that is.
pub(crate) fn misplaced_zoom(expr: &Expr) -> Option<Diagnostic> {
    let outermost = if *expr.op() == Op::Coalesce { expr.args() } else { std::slice::from_ref(expr) };
    let span = outermost.iter().find_map(|alternative| {
        let curve = if *alternative.op() == Op::Attempt { &alternative.args()[0] } else { alternative };
        let others = match (curve.op(), curve.args()) {
            (Op::Step(_) | Op::Interpolate(_), [input, outputs @ ..]) if *input.op() == Op::Zoom => outputs,
            _ => std::slice::from_ref(curve),
        };
        others.iter().find_map(|other| find_read(other, Reads::ZOOM))
    })?;
    let error =
        Diagnostic::error(span, "in a property, the zoom can only be the input of the outermost `curve`");
    Some(error.with_help("move the curve to the outside; only one `coalesce` may stand around it"))
}
