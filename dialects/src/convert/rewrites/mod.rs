//! Named rewrites, shared between writers. Each removes one operation, or one form of it, that some dialect lacks.
//! A writer lists those that it needs, after [`tidy::ALL`].

pub(crate) mod choices;
pub(crate) mod collections;
pub(crate) mod colors;
pub(crate) mod curves;
pub(crate) mod inputs;
pub(crate) mod numbers;
pub(crate) mod strings;
pub(crate) mod tidy;
pub(crate) mod types;

use super::Rewrite;

/// What MapLibre, Mapbox and the curve draft all need.
pub(crate) const FOR_TYPED_JSON: &[Rewrite] = &[
    tidy::name_failing_constants,
    tidy::decide_plain_comparisons,
    inputs::assume_known_geometry,
    inputs::single_geometry_type_by_match,
    inputs::fix_screen_density,
    types::null_test_as_equality,
    types::type_tests_by_precise_name,
    types::script_type_names_by_precise,
    numbers::leading_number_as_to_number,
    numbers::whole_number_as_to_number,
    numbers::convert_before_comparing,
    numbers::nan_replacement_as_case,
    numbers::finite_guard_as_case,
    numbers::flatten_chains,
    numbers::logarithms_by_division,
    numbers::exp_as_power,
    numbers::atan2_by_quadrant,
    numbers::round_half_up_by_half_away,
    numbers::spell_non_finite_numbers,
    strings::tokens_as_text,
    strings::script_text_as_label,
    strings::count_in_target_unit,
    strings::text_tests_by_slice,
    collections::index_into_written_array,
    collections::element_as_guarded_at,
    collections::member_of_each_output,
    collections::guard_members,
    collections::vectors_as_arrays,
    collections::pixels_as_numbers,
    collections::fold_constant_containers,
    choices::image_fallbacks_as_coalesce,
    choices::attempts_as_tests,
    choices::lookups_as_matches,
    choices::swap_negated_matches,
    choices::split_mixed_labels,
    curves::curves_of_color_text,
    curves::held_curves_as_steps,
    curves::separate_repeated_stops,
    curves::split_blending_from_snapping,
    curves::type_curves_of_quantities,
    curves::splines_as_lines,
    curves::blend_by_target_arithmetic,
    colors::drop_premultiplication,
    colors::quantities_as_they_are,
    colors::read_colors_by_target_syntax,
    colors::spell_constant_colors,
];
