//! An expression in the place of a style's property: its type, and what it may read.

use isogloss_core::analysis::find_read;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Input, Span, Type};
use isogloss_toolkit::PropertySpec;

use super::{Annotation, Reader, Typed};

const ONLY_IN_FILTERS: [Input; 4] =
    [Input::Pitch, Input::Bearing, Input::DistanceFromCamera, Input::DistanceFromCenter];

/// Reads an expression that must give the type of `spec`.
pub(crate) fn read_typed(reader: &mut Reader<'_>, json: &Json<'_>, spec: &PropertySpec) -> Option<Typed> {
    let is_free_text = spec.ty == Type::String && spec.words.is_none();
    let annotation = if is_free_text { Annotation::Stringify } else { Annotation::Usual };
    reader.expression(json, Some(&spec.ty).filter(|ty| **ty != Type::Value), annotation)
}

/// Reads an expression that must also keep to what `spec` may depend on.
pub(crate) fn read_property(reader: &mut Reader<'_>, json: &Json<'_>, spec: &PropertySpec) -> Option<Typed> {
    let typed = read_typed(reader, json, spec)?;
    match check_dependencies(&typed.expr, spec) {
        Ok(()) => Some(typed),
        Err(error) => reader.fail(error, &[]),
    }
}

fn check_dependencies(expr: &Expr, spec: &PropertySpec) -> Result<(), Diagnostic> {
    if !spec.reads_feature
        && let Some(span) = find_read(expr, Reads::FEATURE)
    {
        return Err(no_feature_here(span));
    }
    if !spec.reads_zoom
        && let Some(span) = find_read(expr, Reads::ZOOM)
    {
        return Err(Diagnostic::error(span, "this property cannot depend on the zoom"));
    }
    check_camera(expr)?;
    match zoom_curve(expr)? {
        Some(curve) if matches!(curve.op(), Op::Interpolate(_)) && !spec.interpolated => {
            Err(Diagnostic::error(curve.span(), "this property cannot blend between zooms")
                .with_help("use `step`"))
        }
        Some(_) => Ok(()),
        None => find_read(expr, Reads::ZOOM).map_or(Ok(()), |span| Err(misplaced_zoom(span))),
    }
}

pub(crate) fn no_feature_here(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this property cannot depend on the feature")
        .with_help("split the layer into one for each value, with filters")
}

/// For an expression that stands anywhere but in the filter of a symbol layer.
pub(crate) fn check_camera(expr: &Expr) -> Result<(), Diagnostic> {
    let is_camera = |node: &Expr| matches!(node.op(), Op::Input(input) if ONLY_IN_FILTERS.contains(input));
    match expr.reads().contains(Reads::RENDERER).then(|| expr.find(is_camera)).flatten() {
        Some(node) => Err(Diagnostic::error(
            node.span(),
            "only the filter of a symbol layer can read the camera's position",
        )),
        None => Ok(()),
    }
}

fn misplaced_zoom(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        "in a property, the zoom can only be the input of one outermost step or interpolation",
    )
    .with_help("move the curve to the outside, and the rest of the expression into its outputs")
}

/// The one curve over the zoom, which may stand only under `let` and `coalesce`.
fn zoom_curve(expr: &Expr) -> Result<Option<&Expr>, Diagnostic> {
    if !expr.reads().contains(Reads::ZOOM) || matches!(expr.op(), Op::Var(_)) {
        return Ok(None);
    }
    let is_curve = matches!(expr.op(), Op::Step(_) | Op::Interpolate(_)) && *expr.args()[0].op() == Op::Zoom;
    let mut found = is_curve.then_some(expr);
    for (index, arg) in expr.args().iter().enumerate() {
        let Some(inner) = zoom_curve(arg)? else { continue };
        let passes_through = match expr.op() {
            Op::Let(names) => index == names.len(),
            op => matches!(op, Op::Coalesce | Op::CoalesceImages | Op::Attempt),
        };
        if !passes_through || found.replace(inner).is_some() {
            return Err(misplaced_zoom(inner.span()));
        }
    }
    Ok(found)
}
