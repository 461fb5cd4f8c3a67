//! The writer that the statically typed JSON dialects share. A dialect supplies a [`Vocabulary`].

mod printer;
mod rewrites;
mod spelling;
mod types;

use std::sync::LazyLock;

use isogloss_core::Type;
use isogloss_core::analysis::find_read;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_toolkit::zoom::hoist_zoom;
use isogloss_toolkit::{Notes, PropertySpec, ReadOptions, Role};
use serde_json::Value as Json;

pub(crate) use self::printer::Printer;
pub(crate) use self::rewrites::SHARED_REWRITES;
pub(crate) use self::spelling::{
    array_assertion, call, deciders, easing_json, literal, plain_json, selection, stop_pairs,
};
use super::Syntax;

/// How a dialect spells the IR.
pub(crate) struct Vocabulary {
    pub(crate) syntax: &'static LazyLock<Syntax>,
    /// Prints what only this dialect has, or spells in its own way. It is tried before the shared spellings.
    pub(crate) own: fn(&mut Printer<'_>, &Expr, Option<&Type>) -> Option<Json>,
    /// Whether the body of a `let` is read as if the `let` were not there: it gets the expected type, and may be the
    /// zoom curve.
    pub(crate) has_transparent_let: bool,
    /// Whether a bare 0 counts as no value for every option.
    pub(crate) ignores_zero_options: bool,
    /// The types of the IR that its properties cannot have.
    pub(crate) lacks: &'static [Type],
}

/// The types of property that only the newest dialect has.
pub(crate) const LATER_TYPES: &[Type] =
    &[Type::Padding, Type::NumberArray, Type::ColorArray, Type::AnchorOffsets, Type::Projection];

/// Where an expression will stand.
pub(crate) struct Slot<'p> {
    /// The type that the reader will expect.
    pub(crate) ty: Option<Type>,
    /// Whether the reader makes text of an untyped value here, instead of asserting that it is text.
    pub(crate) stringifies: bool,
    /// Whether the feature's state is known here.
    pub(crate) has_feature_state: bool,
    /// The limits on what it may read, if it is a property.
    pub(crate) spec: Option<&'p PropertySpec>,
}

impl<'p> Slot<'p> {
    pub(crate) fn typed(ty: Type) -> Slot<'p> {
        Slot {
            ty: Some(ty).filter(|ty| *ty != Type::Value),
            stringifies: false,
            has_feature_state: true,
            spec: None,
        }
    }

    pub(crate) fn filter() -> Slot<'p> {
        Slot { has_feature_state: false, ..Slot::typed(Type::Boolean) }
    }

    pub(crate) fn property(spec: &'p PropertySpec) -> Slot<'p> {
        let stringifies = spec.ty == Type::String && spec.words.is_none();
        Slot { stringifies, spec: Some(spec), ..Slot::typed(spec.ty.clone()) }
    }

    pub(crate) fn of(options: &'p ReadOptions) -> Slot<'p> {
        match options.role {
            Role::Filter => Slot::filter(),
            Role::Property => Slot::property(&options.spec),
            _ => Slot { spec: None, ..Slot::property(&options.spec) },
        }
    }
}

/// Lowers and prints `expr`. The notes say if the result is of no use.
pub(crate) fn write(
    expr: &Expr,
    vocabulary: &Vocabulary,
    slot: &Slot<'_>,
    notes: &mut Notes,
) -> Option<Json> {
    let target = &vocabulary.syntax.target;
    if let Some(ty) = slot.ty.as_ref().filter(|ty| vocabulary.lacks.contains(ty)) {
        notes.unsupported(expr.span(), format!("{} has no values of type {ty}", target.name));
        return None;
    }
    let mut lowered = target.lower(expr, notes);
    if let Some(span) =
        find_read(&lowered, Reads::FEATURE_STATE).filter(|_| !slot.has_feature_state && !notes.is_tidying())
    {
        notes.unsupported(
            span,
            format!("in {} only a paint property can read the feature's state", target.name),
        );
        return None;
    }
    if let Some(spec) = slot.spec {
        let limits =
            [(spec.reads_feature, Reads::FEATURE, "the feature"), (spec.reads_zoom, Reads::ZOOM, "the zoom")];
        for (is_allowed, reads, what) in limits {
            if let Some(span) = find_read(&lowered, reads).filter(|_| !is_allowed) {
                notes.unsupported(span, format!("in {} this property cannot depend on {what}", target.name));
                return None;
            }
        }
        if !has_zoom_in_place(&lowered, spec) {
            lowered = target.lower(&hoist_zoom(&lowered, spec.interpolated, target, notes), notes);
        }
    }
    Printer::new(vocabulary, notes).whole(&lowered, slot)
}

/// Whether the zoom is only the input of the outermost curve. The engines also accept it inside that curve's outputs,
/// but their renderers do not follow it there.
fn has_zoom_in_place(expr: &Expr, spec: &PropertySpec) -> bool {
    // The printer leaves out a conversion around a step, so it does not count.
    let expr = match (expr.op(), expr.args()) {
        (Op::Coerce(_) | Op::Assert(_), [step]) if matches!(step.op(), Op::Step(_)) => step,
        _ => expr,
    };
    let reads_zoom = |expr: &Expr| expr.reads().contains(Reads::ZOOM);
    match (expr.op(), expr.args()) {
        _ if !reads_zoom(expr) => true,
        (Op::Interpolate(_), _) if !spec.interpolated => false,
        (Op::Step(_) | Op::Interpolate(_), [input, outputs @ ..]) => {
            *input.op() == Op::Zoom && !outputs.iter().any(reads_zoom)
        }
        _ => false,
    }
}
