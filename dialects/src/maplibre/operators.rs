//! What MapLibre's language has beyond what it shares with others.

use std::sync::LazyLock;

use isogloss_core::color::{ColorSpace, ColorSyntax};
use isogloss_core::ir::{Expr, Haystack, Lerp, Op, TextUnit};
use isogloss_core::{Diagnostic, Input, Type};
use isogloss_toolkit::Target;

use crate::json_expression::operators::{BASIC, LATER, TYPED};
use crate::json_expression::read::curves::interpolate;
use crate::json_expression::read::{conversions, sequences};
use crate::json_expression::{
    Annotation, Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed, own, plain,
};

pub(crate) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[BASIC, TYPED, LATER, OWN], &[]),
    target: Target::new("maplibre")
        .habits(ColorSyntax::Css4, TextUnit::CodePoint, Lerp::Offset)
        .rewrites(super::write::REWRITES),
    read_call: Operator::read,
    implicit: conversions::assert_or_coerce,
    constants: Constants::Refused,
    stringifies_properties: true,
    unifies_outputs: true,
});

const OWN: &[Operator] = &[
    own("interpolate", |r, c| interpolate(r, c, ColorSpace::Rgb)),
    own("interpolate-lab", |r, c| interpolate(r, c, ColorSpace::Lab)),
    own("interpolate-hcl", |r, c| interpolate(r, c, ColorSpace::Hcl)),
    own("interpolate-oklab", |r, c| interpolate(r, c, ColorSpace::Oklab)),
    own("interpolate-oklch", |r, c| interpolate(r, c, ColorSpace::Oklch)),
    own("in", |r, c| sequences::contains(r, c, Haystack::FalsyIsEmpty)),
    plain("join", &Op::Join),
    own("semiliteral", semiliteral),
    own("global-state", global_state),
    plain("bearing", &Op::Input(Input::Bearing)),
    plain("distance-from-camera", &Op::Input(Input::DistanceFromCamera)),
    plain("elevation", &Op::Input(Input::Elevation)),
];

/// An array whose items are expressions; anything else is a plain literal.
fn semiliteral(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    let Some(items) = call.items[1].as_array() else {
        return Some(Expr::literal(call.items[1].to_value(), call.span).into());
    };
    let items: Vec<Typed> = reader.under(1, |reader| {
        let read = |(index, item)| reader.child(item, index, Some(&Type::Value), Annotation::Usual);
        items.iter().enumerate().map(read).collect()
    });
    let item_type = match &items[..] {
        [only] => only.ty.clone(),
        [first, rest @ ..] if first.ty.as_array().is_none() && rest.iter().all(|i| i.ty == first.ty) => {
            first.ty.clone()
        }
        _ => Type::Value,
    };
    let ty = Type::array(item_type, Some(items.len()));
    call.typed(Op::MakeArray, items.into_iter().map(|item| item.expr), ty)
}

fn global_state(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    match call.items[1].as_str() {
        Some(key) => Some(call.build(Op::GlobalState(key.into()), []).into()),
        None => {
            reader.fail(Diagnostic::error(call.items[1].span, "the state's name must be a plain string"), &[])
        }
    }
}
