//! Functions that are one operation of the IR, with MapLibre's meaning. The writer reads this table backwards.
//!
//! Where X-GIS has a function of the same name, this meaning holds only in strict mode.

use std::sync::LazyLock;

use indexmap::IndexMap;
use isogloss_core::Type;
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Haystack, Math, NumberRule, Op, TextRule, TextTest, TextUnit};
use rustc_hash::FxBuildHasher;

use crate::maplibre::SYNTAX;

/// These, and under its own name each of MapLibre's operators that is a plain function.
pub(crate) static FUNCTIONS: LazyLock<IndexMap<String, Op, FxBuildHasher>> = LazyLock::new(|| {
    let own = [
        ("pow", Op::Power),
        ("atan2", Op::Atan2),
        ("exp", Op::Math(Math::Exp)),
        ("length", Op::Length(TextUnit::CodePoint)),
        ("slice", Op::Slice(TextUnit::CodePoint)),
        ("index_of", Op::IndexOf(TextUnit::CodePoint)),
        ("array", Op::Assert(Type::any_array())),
        ("parse_float", Op::Numeric(NumberRule::Leading)),
        ("to_string", Op::ToString(TextRule::Label)),
        ("to_boolean", Op::Truthy),
        ("to_color", Op::ToColor(ColorSyntax::Css4)),
        ("to_hsla", Op::ToHsla),
        ("to_formatted", Op::Coerce(Type::Formatted)),
        ("to_image", Op::Coerce(Type::Image)),
        ("rgba", Op::Rgba),
        ("hsla", Op::Hsla),
        ("hsl", Op::Hsla),
        ("at", Op::At),
        ("at_interpolated", Op::AtInterpolated),
        ("is_in", Op::Contains(Haystack::FalsyIsEmpty)),
        ("starts_with", Op::TextTest(TextTest::StartsWith)),
        ("ends_with", Op::TextTest(TextTest::EndsWith)),
        ("coalesce", Op::Coalesce),
        ("attempt", Op::Attempt),
        ("error", Op::Fail),
        ("random", Op::Random),
        ("image", Op::Image),
        ("source_layer", Op::SourceLayer),
    ];
    // Constants, the zoom and the symbols have other spellings here.
    let is_function = |(name, op): &(&str, &Op)| {
        name.starts_with(char::is_alphabetic) && !matches!(op, Op::Literal(_) | Op::Zoom)
    };
    let shared = SYNTAX.operators.plain().filter(is_function).map(|(name, op)| (name, op.clone()));
    own.into_iter().chain(shared).map(|(name, op)| (name.replace('-', "_"), op)).collect()
});

/// The function that is this operation.
pub(crate) fn name_of(op: &Op) -> Option<&'static str> {
    FUNCTIONS.iter().find(|(_, known)| *known == op).map(|(name, _)| name.as_str())
}

/// MapLibre's logarithms divide the natural one by these.
pub(crate) const LOGARITHMS: [(&str, f64); 2] =
    [("log2", std::f64::consts::LN_2), ("log10", std::f64::consts::LN_10)];
