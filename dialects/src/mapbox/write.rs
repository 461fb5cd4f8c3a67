//! Writing Mapbox.

use isogloss_core::ir::{Expr, Haystack, NumberFormatOption, Op, SectionOption};
use isogloss_core::{Input, Type, Value};
use isogloss_toolkit::rewrites::{self, blends, colors, inputs, strings};
use isogloss_toolkit::{Lowering, NoteKind, Rewrite};
use serde_json::{Map, Value as Json, json};

use super::operators::SYNTAX;
use crate::json_expression::write::{LATER_TYPES, Printer, SHARED_REWRITES, Vocabulary, call};

const OWN: &[Rewrite] = &[
    note_unconfirmed,
    drop_vertical_alignment,
    rewrites::choices::note_missing_images,
    colors::require_visible_channels,
    strings::lenient_searches_as_matches,
    |expr, lowering| strings::search_by(expr, Haystack::NullIsEmpty, lowering),
    blends::blend_premultiplied_colors,
    // What `hsl` gives is unconfirmed, and an option means nothing outside the style that declares it.
    |expr, lowering| if lowering.is_tidying() { None } else { colors::hsla_as_text(expr, lowering) },
    |expr, lowering| if lowering.is_tidying() { None } else { inputs::config_as_its_default(expr, lowering) },
];

pub(super) const REWRITES: &[&[Rewrite]] = &[rewrites::tidy::ALL, SHARED_REWRITES, OWN];

pub(super) const VOCABULARY: Vocabulary = Vocabulary {
    syntax: &SYNTAX,
    own: spell,
    has_transparent_let: true,
    ignores_zero_options: true,
    lacks: LATER_TYPES,
};

/// Notes the use of an operator that came after the last open release, whose results could not be checked against an
/// engine.
fn note_unconfirmed(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let message = match expr.op() {
        _ if lowering.is_tidying() => return None,
        Op::Within(shape) if shape.geojson()["features"].as_array().is_some_and(|all| all.len() > 1) => {
            "mapbox tests only the first polygon of a collection"
        }
        Op::NumberFormat(options) if options.contains(&NumberFormatOption::Unit) => {
            "mapbox has units only in later releases, whose results are unconfirmed"
        }
        Op::Split | Op::Distance(_) | Op::Random | Op::Input(Input::Pitch) => {
            "mapbox has this only in later releases, whose results are unconfirmed"
        }
        _ => return None,
    };
    lowering.note(NoteKind::Approximation, expr, message);
    lowering.settle(expr.clone())
}

fn drop_vertical_alignment(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    let Op::Format(sections) = expr.op() else { return None };
    let is_kept = |option: &SectionOption| *option != SectionOption::VerticalAlign;
    if sections.iter().flatten().all(is_kept) {
        return None;
    }
    lowering.note(
        NoteKind::Text,
        expr,
        "mapbox has no `vertical-align`, so all sections stand on the baseline",
    );
    let keeps = sections.iter().flat_map(|options| std::iter::once(true).chain(options.iter().map(is_kept)));
    let args = expr.args().iter().zip(keeps).filter(|(_, keep)| *keep).map(|(arg, _)| arg.clone());
    let sections = sections.iter().map(|options| options.iter().copied().filter(is_kept).collect());
    Some(Expr::new(Op::Format(sections.collect()), args, expr.span()))
}

fn spell(printer: &mut Printer<'_>, expr: &Expr, expected: Option<&Type>) -> Option<Json> {
    Some(match (expr.op(), expr.args()) {
        (Op::Config(name), [default]) if default.as_literal() == Some(&Value::Null) => {
            json!(["config", &**name])
        }
        (Op::Config(name), [default]) => json!(["coalesce", ["config", &**name], printer.any(default)]),
        (Op::Input(Input::Brightness), _) => json!(["measure-light", "brightness"]),
        // Only later releases read an array without `literal`, so it is written only for a style that had one.
        (Op::MakeArray, items)
            if printer.notes.is_tidying()
                && let Some(Type::Array(array)) = expected =>
        {
            let print = |item: &Expr| match printer.typed(item, &array.item) {
                text @ Json::String(_) => json!(["string", text]),
                json => json,
            };
            items.iter().map(print).collect()
        }
        (Op::ImageVariant, [image, rest @ ..]) => {
            let names = image.args().first().into_iter().chain(rest.get(1));
            let mut args = Vec::new();
            for (name, colors) in names.zip(rest.iter().step_by(2)) {
                args.push(printer.typed(name, &Type::String));
                let Op::MakeObject(keys) = colors.op() else { continue };
                let params = keys
                    .iter()
                    .cloned()
                    .zip(colors.args().iter().map(|color| printer.typed(color, &Type::Color)));
                args.extend((!keys.is_empty()).then(|| json!({"params": params.collect::<Map<_, _>>()})));
            }
            call("image", args)
        }
        _ => return None,
    })
}
