//! Functions that are one operation of the IR, with MapLibre's meaning. The writer reads this table backwards.
//!
//! Where X-GIS has a function of the same name, this meaning holds only in strict mode.

use std::sync::LazyLock;

use indexmap::IndexMap;
use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Haystack, Math, NumberRule, Op, TextRule, TextTest, TextUnit, TypeRule};
use isogloss_core::{Input, Type};
use rustc_hash::FxBuildHasher;

pub(crate) static FUNCTIONS: LazyLock<IndexMap<&'static str, Op, FxBuildHasher>> = LazyLock::new(|| {
    IndexMap::from_iter([
        ("min", Op::Min),
        ("max", Op::Max),
        ("pow", Op::Power),
        ("atan2", Op::Atan2),
        ("round", Op::Math(Math::RoundHalfAway)),
        ("floor", Op::Math(Math::Floor)),
        ("ceil", Op::Math(Math::Ceil)),
        ("abs", Op::Math(Math::Abs)),
        ("sqrt", Op::Math(Math::Sqrt)),
        ("exp", Op::Math(Math::Exp)),
        ("ln", Op::Math(Math::Ln)),
        ("sin", Op::Math(Math::Sin)),
        ("cos", Op::Math(Math::Cos)),
        ("tan", Op::Math(Math::Tan)),
        ("asin", Op::Math(Math::Asin)),
        ("acos", Op::Math(Math::Acos)),
        ("atan", Op::Math(Math::Atan)),
        ("upcase", Op::Upcase),
        ("downcase", Op::Downcase),
        ("length", Op::Length(TextUnit::CodePoint)),
        ("slice", Op::Slice(TextUnit::CodePoint)),
        ("index_of", Op::IndexOf(TextUnit::CodePoint)),
        ("typeof", Op::TypeName(TypeRule::Precise)),
        ("number", Op::Assert(Type::Number)),
        ("string", Op::Assert(Type::String)),
        ("boolean", Op::Assert(Type::Boolean)),
        ("object", Op::Assert(Type::Object)),
        ("array", Op::Assert(Type::any_array())),
        ("to_number", Op::ToNumber),
        ("parse_float", Op::Numeric(NumberRule::Leading)),
        ("to_string", Op::ToString(TextRule::Label)),
        ("to_boolean", Op::Truthy),
        ("to_color", Op::ToColor(ColorSyntax::Css4)),
        ("to_rgba", Op::ToRgba),
        ("to_hsla", Op::ToHsla),
        ("to_formatted", Op::Coerce(Type::Formatted)),
        ("to_image", Op::Coerce(Type::Image)),
        ("rgba", Op::Rgba),
        ("rgb", Op::Rgba),
        ("hsla", Op::Hsla),
        ("hsl", Op::Hsla),
        ("at", Op::At),
        ("at_interpolated", Op::AtInterpolated),
        ("is_in", Op::Contains(Haystack::FalsyIsEmpty)),
        ("starts_with", Op::TextTest(TextTest::StartsWith)),
        ("ends_with", Op::TextTest(TextTest::EndsWith)),
        ("split", Op::Split),
        ("join", Op::Join),
        ("coalesce", Op::Coalesce),
        ("attempt", Op::Attempt),
        ("error", Op::Fail),
        ("random", Op::Random),
        ("image", Op::Image),
        ("resolved_locale", Op::ResolvedLocale),
        ("is_supported_script", Op::IsSupportedScript),
        ("id", Op::Id),
        ("properties", Op::Properties),
        ("geometry_type", Op::GeometryType),
        ("source_layer", Op::SourceLayer),
        ("feature_state", Op::FeatureState),
        ("pitch", Op::Input(Input::Pitch)),
        ("bearing", Op::Input(Input::Bearing)),
        ("distance_from_camera", Op::Input(Input::DistanceFromCamera)),
        ("heatmap_density", Op::Input(Input::HeatmapDensity)),
        ("elevation", Op::Input(Input::Elevation)),
        ("line_progress", Op::Input(Input::LineProgress)),
        ("accumulated", Op::Input(Input::Accumulated)),
    ])
});

/// The function that is this operation.
pub(crate) fn name_of(op: &Op) -> Option<&'static str> {
    FUNCTIONS.iter().find(|(_, known)| *known == op).map(|(name, _)| *name)
}

/// MapLibre's logarithms divide the natural one by these.
pub(crate) const LOGARITHMS: [(&str, f64); 2] =
    [("log2", std::f64::consts::LN_2), ("log10", std::f64::consts::LN_10)];
