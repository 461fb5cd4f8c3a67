//! Writing harp's expressions.

mod printer;
mod rewrites;

use isogloss_core::Type;
use isogloss_core::ir::{Expr, Haystack};
use isogloss_core::limits::MAX_WRITTEN_OPERATIONS;
use isogloss_toolkit::rewrites::{
    blends, choices, collections, colors, curves, inputs, numbers, strings, tidy, types,
};
use isogloss_toolkit::{Notes, Rewrite};
use serde_json::Value as Json;

use self::printer::Printer;
use super::operators::SYNTAX;

const OWN: &[Rewrite] = &[
    inputs::config_as_its_default,
    inputs::geometry_type_as_single,
    inputs::assume_scripts_are_supported,
    rewrites::global_state_as_dynamic_property,
    rewrites::require_known_geometry,
    types::null_test_as_equality,
    types::named_types_as_tests,
    types::type_tests_by_script_name,
    types::precise_type_names_by_script,
    strings::position_tests_as_contains,
    rewrites::drop_collators,
    rewrites::order_by_type,
    rewrites::compare_leading_numbers,
    numbers::leading_number_as_to_number,
    numbers::nan_replacement_as_case,
    numbers::finite_guard_as_case,
    numbers::flatten_chains,
    numbers::exp_as_power,
    numbers::atan2_by_quadrant,
    numbers::round_half_away_by_half_up,
    numbers::spell_non_finite_numbers,
    strings::label_text_as_script,
    strings::count_in_target_unit,
    |expr, lowering| strings::search_by(expr, Haystack::Lenient, lowering),
    strings::labels_as_plain_text,
    collections::interpolated_at_as_arithmetic,
    collections::index_into_written_array,
    rewrites::keep_alpha,
    collections::at_as_element,
    collections::members_of_properties,
    collections::fold_constant_containers,
    rewrites::containers_without_tests,
    choices::image_fallbacks_as_coalesce,
    choices::attempts_as_tests,
    colors::drop_premultiplication,
    colors::read_colors_by_target_syntax,
    rewrites::color_fallbacks_as_coalesce,
    rewrites::colors_in_eight_bits,
    curves::separate_repeated_stops,
    curves::split_blending_from_snapping,
    curves::beziers_as_lines,
    blends::blend_colors_in_rgb,
    curves::blend_by_target_arithmetic,
    rewrites::nan_takes_the_last_stop,
];

pub(super) const REWRITES: &[&[Rewrite]] = &[tidy::ALL, OWN];

/// Writes an expression for a place that wants a `ty`.
pub(super) fn write(expr: &Expr, ty: &Type, notes: &mut Notes) -> Option<Json> {
    let lowered = SYNTAX.target.lower(expr, notes);
    if lowered.size() > MAX_WRITTEN_OPERATIONS {
        notes.unsupported(
            expr.span(),
            "harp has no variables, and without them this grows past the limit on size",
        );
        return None;
    }
    let mut printer = Printer { notes };
    Some(if *ty == Type::Color { printer.color(&lowered, false) } else { printer.value(&lowered) })
}
