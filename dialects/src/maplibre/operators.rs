//! What MapLibre's language has beyond what it shares with others.

use std::sync::LazyLock;

use isogloss_core::color::{ColorSpace, ColorSyntax};
use isogloss_core::ir::{Expr, Haystack, Lerp, Op, TextUnit};
use isogloss_core::{Diagnostic, Input, Type};

use crate::json::curves::interpolate;
use crate::json::operators::{BASIC, GL, TYPED, input};
use crate::json::{
    Annotation, Call, Constants, Operator, OperatorTable, Reader, Syntax, Typed, conversions, sequences,
};

pub(crate) static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax {
    operators: OperatorTable::new(&[BASIC, TYPED, GL, OWN]),
    colors: ColorSyntax::Css4,
    text_unit: TextUnit::CodePoint,
    lerp: Lerp::Offset,
    implicit: conversions::assert_or_coerce,
    constants: Constants::Refused,
    stringifies_properties: true,
    unifies_outputs: true,
});

const OWN: &[(&str, Operator)] = &[
    ("interpolate", |r, c| interpolate(r, c, ColorSpace::Rgb)),
    ("interpolate-lab", |r, c| interpolate(r, c, ColorSpace::Lab)),
    ("interpolate-hcl", |r, c| interpolate(r, c, ColorSpace::Hcl)),
    ("interpolate-oklab", |r, c| interpolate(r, c, ColorSpace::Oklab)),
    ("interpolate-oklch", |r, c| interpolate(r, c, ColorSpace::Oklch)),
    ("in", |r, c| sequences::contains(r, c, Haystack::FalsyIsEmpty)),
    ("join", |r, c| r.call(c, &[Type::array(Type::String, None), Type::String], Op::Join)),
    ("semiliteral", semiliteral),
    ("global-state", global_state),
    ("bearing", |r, c| input(r, c, Input::Bearing)),
    ("distance-from-camera", |r, c| input(r, c, Input::DistanceFromCamera)),
    ("elevation", |r, c| input(r, c, Input::Elevation)),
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
