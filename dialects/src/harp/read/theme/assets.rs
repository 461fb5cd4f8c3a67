//! What a rule's attributes tell without its technique: its fonts, its images, and where it is hidden.

use std::sync::LazyLock;

use isogloss_core::ir::{Expr, Op, Relation, TextRule};
use isogloss_core::style::{Layer, LayerSchema};
use isogloss_core::{Type, Value};

use crate::harp::operators::truthy;

/// Serves every technique. It states no defaults.
pub(super) static SCHEMA: LazyLock<LayerSchema> = LazyLock::new(|| {
    let mut schema = LayerSchema::default();
    (schema.fonts, schema.images, schema.shown_where) = (fonts, images, shown_where);
    schema
});

fn attribute(rule: &Layer, name: &str) -> Option<Expr> {
    rule.property(name).map(|property| property.expr.clone())
}

/// Stands for a name that the engine looks up in another part of the theme.
fn found_in(part: &str, rule: &Layer) -> Expr {
    Expr::literal(Value::Null, rule.span).then(Op::Config(part.into()))
}

fn fonts(rule: &Layer) -> Vec<Expr> {
    let has_text = matches!(&*rule.kind, "text" | "labeled-icon" | "line-marker");
    Vec::from_iter(attribute(rule, "fontName").or_else(|| has_text.then(|| found_in("textStyles", rule))))
}

fn images(rule: &Layer) -> Vec<Expr> {
    let of_field = |key: Expr| {
        let parts = [
            attribute(rule, "imageTexturePrefix"),
            Some(key.then(Op::Property)),
            attribute(rule, "imageTexturePostfix"),
        ];
        Expr::new(
            Op::Concat,
            parts.into_iter().flatten().map(|it| it.then(Op::ToString(TextRule::Label))),
            rule.span,
        )
    };
    let named = ["imageTexture", "poiName"].map(|name| attribute(rule, name));
    let by_field = ["imageTextureField", "poiNameField"].map(|name| attribute(rule, name).map(of_field));
    let by_table = rule.property("poiTable").map(|_| found_in("poiTables", rule));
    named.into_iter().chain(by_field).chain([by_table]).flatten().collect()
}

/// The attributes that can hide a feature that the rule has selected.
pub(crate) const HIDING: [&str; 3] = ["enabled", "minZoomLevel", "maxZoomLevel"];

/// The tests that come from the attributes in [`HIDING`]. A limit that is no number limits nothing.
pub(crate) fn shown_where(rule: &Layer) -> Vec<Expr> {
    let [enabled, from, until] = HIDING.map(|name| attribute(rule, name).map(|value| value.fold()));
    let limit = |value: Option<Expr>, relation| {
        let zoom = Expr::new(Op::Zoom, [], rule.span);
        let number = value?.asserted(Type::Number);
        (!matches!(number.constant(), Some(Err(_)))).then(|| zoom.then_with(Op::Compare(relation), [number]))
    };
    let enabled =
        enabled.map(|value| truthy(value).fold()).filter(|test| test.as_literal() != Some(&true.into()));
    [enabled, limit(from, Relation::GreaterOrEqual), limit(until, Relation::Less)]
        .into_iter()
        .flatten()
        .collect()
}
