//! Which rewrite to use for an operation that a writer has not named among its own.
//!
//! Most rewrites lead to more basic operations. One that leads sideways, say from one way of rounding to another, is
//! listed with what it needs and is used only if the target has that. So no chain of rewrites runs in a circle.

use isogloss_core::analysis::{Kinds, kinds};
use isogloss_core::build::is_finite;
use isogloss_core::ir::{Expr, Haystack, Math, NumberRule, Op, Reads, TextRule, TypeRule};

use super::{basic, blends, choices, collections, colors, curves, inputs, numbers, strings, tidy, types};
use crate::lowering::value_of;
use crate::{Lowering, Need, Rewrite};

/// Each with the operation that the target must have, and its number of arguments.
const SIDEWAYS: &[(Op, usize, Rewrite)] = &[
    (Op::GeometryType, 0, inputs::single_geometry_type_by_match),
    (Op::SingleGeometryType, 0, inputs::geometry_type_as_single),
    (Op::TypeName(TypeRule::Precise), 1, types::type_tests_by_precise_name),
    (Op::TypeName(TypeRule::Precise), 1, types::script_type_names_by_precise),
    (Op::TypeName(TypeRule::Script), 1, types::type_tests_by_script_name),
    (Op::TypeName(TypeRule::Script), 1, types::precise_type_names_by_script),
    (Op::ToNumber, 1, numbers::leading_number_as_to_number),
    (Op::ToNumber, 1, numbers::whole_number_as_to_number),
    (Op::Math(Math::RoundHalfAway), 1, numbers::round_half_up_by_half_away),
    (Op::Math(Math::RoundHalfUp), 1, numbers::round_half_away_by_half_up),
    (Op::ToString(TextRule::Label), 1, strings::script_text_as_label),
    (Op::ToString(TextRule::Script), 1, strings::label_text_as_script),
    (Op::Contains(Haystack::FalsyIsEmpty), 2, |e, l| strings::search_by(e, Haystack::FalsyIsEmpty, l)),
    (Op::Contains(Haystack::NullIsEmpty), 2, |e, l| strings::search_by(e, Haystack::NullIsEmpty, l)),
    (Op::Contains(Haystack::Lenient), 2, |e, l| strings::search_by(e, Haystack::Lenient, l)),
    (Op::At, 2, collections::element_as_guarded_at),
    (Op::Element, 2, collections::at_as_element),
];

const DOWNWARDS: &[Rewrite] = &[
    inputs::assume_known_geometry,
    inputs::config_as_its_default,
    inputs::fix_screen_density,
    inputs::assume_scripts_are_supported,
    numbers::convert_before_comparing,
    numbers::nan_replacement_as_case,
    numbers::finite_guard_as_case,
    numbers::logarithms_by_division,
    numbers::exp_as_power,
    numbers::sqrt_as_power,
    numbers::atan2_by_quadrant,
    numbers::rounding_by_remainder,
    numbers::spell_non_finite_numbers,
    strings::count_in_target_unit,
    strings::text_tests_by_slice,
    strings::constant_haystacks_as_equalities,
    strings::labels_as_plain_text,
    collections::index_into_written_array,
    collections::interpolated_at_as_arithmetic,
    collections::member_of_each_output,
    collections::members_of_properties,
    collections::vectors_as_arrays,
    collections::pixels_as_numbers,
    choices::image_fallbacks_as_coalesce,
    choices::attempts_as_tests,
    choices::lookups_as_matches,
    |e, l| if e.reads().contains(Reads::IMAGES) { None } else { choices::coalesce_as_case(e, l) },
    curves::held_curves_as_steps,
    curves::split_blending_from_snapping,
    curves::type_curves_of_quantities,
    curves::splines_as_lines,
    curves::beziers_as_lines,
    blends::blend_colors_in_rgb,
    curves::curves_as_arithmetic,
    curves::blend_by_target_arithmetic,
    colors::drop_premultiplication,
    colors::quantities_as_they_are,
    colors::hsla_as_text,
    colors::read_colors_by_target_syntax,
    colors::spell_constant_colors,
];

/// The next step from `expr` towards the operations that the target has named.
pub(crate) fn to_named_operations(expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    if let Some(shorter) = first_of(tidy::ALL, expr, lowering) {
        return Some(shorter);
    }
    if !lowering.has(&Op::TypeName(TypeRule::Precise), 1)
        && let Some(test) = types::named_types_as_tests(expr, lowering)
    {
        return Some(test);
    }
    if lowering.has(expr.op(), expr.args().len()) {
        require_finite_text(expr, lowering);
        return None;
    }
    let sideways = SIDEWAYS.iter().filter(|(op, count, _)| lowering.has(op, *count));
    let sideways: Vec<_> = sideways.map(|(.., rewrite)| *rewrite).collect();
    let lists = [&[types::null_test_as_equality, basic::two_at_a_time][..], &sideways, DOWNWARDS, basic::ALL];
    value_of(expr).or_else(|| lists.into_iter().find_map(|list| first_of(list, expr, lowering)))
}

fn first_of(rewrites: &[Rewrite], expr: &Expr, lowering: &mut Lowering<'_>) -> Option<Expr> {
    rewrites.iter().find_map(|rewrite| rewrite(expr, lowering))
}

/// The rewrites around a number that is read from text have taken it for finite.
fn require_finite_text(expr: &Expr, lowering: &mut Lowering<'_>) {
    if let (Op::Numeric(NumberRule::Leading), [value]) = (expr.op(), expr.args())
        && kinds(value).contains(Kinds::STRING)
    {
        let number = value.clone().then_with(Op::ToNumber, [value.sibling(f64::INFINITY)]);
        lowering.require_of(
            value,
            Need::of_form("is a finite number or spells one"),
            "text may spell an infinite number",
            is_finite(&number),
        );
    }
}
