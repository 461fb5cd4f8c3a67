//! One interpreter for the expression languages of map styles.
//!
//! [`Expression`] reads a lone expression and [`Style`] a whole style, theme or sheet, in whichever dialect it is
//! written. Both are `Send + Sync`, and evaluate on anything that implements [`Feature`]. A renderer
//! [compiles](Style::compile) a style into a [`CompiledStyle`], and draws from that.
//!
//! ```
//! use isogloss::{Context, Expression, OwnedFeature, Value};
//!
//! let width = Expression::parse(r#"["*", ["get", "lanes"], ["zoom"]]"#)?;
//! let road = OwnedFeature::new().with("lanes", 2);
//! assert_eq!(width.evaluate(&Context::at_zoom(14.0), &road)?, Value::from(28));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

pub mod apply;
pub mod check;
pub mod explain;
mod expression;
mod feed;
mod format;
mod sight;
mod style;
pub mod verify;

pub use isogloss_core::batch::{
    FeatureList, FeatureTable, KeptSelections, Match, ResumeError, Selection, Values,
};
pub use isogloss_core::color::ParseColorError;
pub use isogloss_core::geometry::{Geometry, GeometryType, TileId};
pub use isogloss_core::ir::Function;
pub use isogloss_core::locale::{Collator, LocaleError};
#[doc(hidden)]
pub use isogloss_core::printable;
pub use isogloss_core::style::{
    CompiledLayer, CompiledProperty, CompiledStyle, Evaluated, Names, Uses, ZoomError,
};
pub use isogloss_core::text::Error as TextError;
pub use isogloss_core::{
    ArrayType, Color, Context, Diagnostic, Diagnostics, EvalError, Feature, FeatureStates, Image, Input,
    Loader, Location, NoFeature, Object, OwnedFeature, Section, Severity, Source, Span, Type, Value,
    WithStates, limits,
};
pub use isogloss_dialects::Registry;
#[cfg(feature = "mlt")]
pub use isogloss_sources::mlt;
pub use isogloss_sources::mvt;
pub use isogloss_toolkit::{PropertySpec, ReadOptions, Role};

pub use self::check::check;
pub use self::expression::Expression;
pub use self::format::{format_sheet, upgrade_sheet};
pub use self::style::{OpenError, Style};

/// Features from files: tiles, GeoJSON, and archives or folders of tiles.
pub mod input {
    pub use isogloss_sources::{
        BoundingBox, BoundingBoxError, Encoding, Error, Input, Item, Options, RawTile, Size, geojson,
    };
}

/// Converting between dialects, with [`Registry::convert_expression`] and [`Registry::convert_style`].
///
/// ```
/// use isogloss::convert::{ConvertOptions, Fidelity};
/// use isogloss::{ReadOptions, Registry, Source};
///
/// let source = Source::new("filter", r#"["in", "class", "path", "track"]"#);
/// let options = ConvertOptions::to("maplibre").reading(ReadOptions::new().role(isogloss::Role::Filter));
/// let conversion = Registry::default().convert_expression(&source, &options)?;
/// assert_eq!(conversion.fidelity(), Fidelity::Exact);
/// assert_eq!(
///     conversion.accepted().map(ToString::to_string).as_deref(),
///     Some(r#"["match", ["get", "class"], ["path", "track"], true, false]"#),
/// );
/// # Ok::<(), isogloss::Diagnostics>(())
/// ```
pub mod convert {
    pub use isogloss_toolkit::{Conversion, ConvertOptions, Fidelity, Note, NoteKind, Output, Strictness};
}

/// The intermediate representation, and the style model built on it.
pub mod ir {
    pub use isogloss_core::color::{ColorSpace, ColorSyntax};
    pub use isogloss_core::geometry::Shape;
    pub use isogloss_core::ir::*;
    pub use isogloss_core::style::{
        DataSource, Extent, Layer, LayerSchema, LazyPassthrough, Passthrough, PromotedId, Property, Reach,
        SourceKind, StyleModel, ZoomRule,
    };
}

/// What it takes to add a dialect: implement [`Dialect`](dialect::Dialect) and put it in a [`Registry`]. Its writer
/// describes it as a [`Target`](dialect::Target), and is then given only the operations that it has.
pub mod dialect {
    pub use isogloss_core::Includes;
    pub use isogloss_core::json::{Json, JsonKind, List, Member};
    pub use isogloss_toolkit::{
        Dialect, Evidence, Layers, Lowering, Need, Notes, Reading, Report, Rewrite, Target, Text,
    };
}

// These two pages are part of the package; the other pages' examples are tested from the command line's crate.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;

const _: () = {
    const fn is_shared_between_threads<T: Send + Sync>() {}
    is_shared_between_threads::<(
        Expression,
        Style,
        CompiledStyle,
        KeptSelections,
        Registry,
        Diagnostics,
        EvalError,
    )>();
};
