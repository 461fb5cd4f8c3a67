//! Writing MapLibre.

use isogloss_core::Type;
use isogloss_core::ir::Haystack;
use isogloss_toolkit::rewrites::{self, blends, inputs, strings};
use isogloss_toolkit::{ConditionLanguage, Rewrite};

use super::operators::SYNTAX;
use crate::json_expression::write::{Printer, SHARED_REWRITES, Slot, Vocabulary};

const OWN: &[Rewrite] = &[
    inputs::undeclared_config_as_global_state,
    inputs::config_as_its_default,
    inputs::dynamic_properties_as_global_state,
    inputs::random_as_its_middle,
    strings::lenient_searches_as_matches,
    |expr, lowering| strings::search_by(expr, Haystack::FalsyIsEmpty, lowering),
    rewrites::colors::hsla_as_text,
    rewrites::collections::interpolated_at_as_arithmetic,
    blends::blend_straight_colors,
    strings::drop_image_variants,
];

pub(super) const REWRITES: &[&[Rewrite]] = &[rewrites::tidy::ALL, OWN, SHARED_REWRITES];

pub(super) const VOCABULARY: Vocabulary = Vocabulary {
    syntax: &SYNTAX,
    own: |_, _, _| None,
    has_transparent_let: true,
    ignores_zero_options: false,
    lacks: &[],
};

/// Every conversion states its conditions in this dialect, whichever it writes.
pub(crate) static CONDITIONS: ConditionLanguage = ConditionLanguage {
    target: || &SYNTAX.target,
    print: |condition, notes| Printer::new(&VOCABULARY, notes).whole(condition, &Slot::typed(Type::Boolean)),
};
