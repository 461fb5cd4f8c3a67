//! Where the screen shows something else than a row says: nothing at all, or a blend of two values.

use isogloss_core::color::ColorSpace;
use isogloss_core::geometry::GeometryType;
use isogloss_core::ir::{Blend, Curve, Expr, Lerp, Op, Reads, Stops};
use isogloss_core::style::{CompiledLayer, Layer, Property, ZoomRule};
use isogloss_core::{Context, Feature, NoFeature, Value};

/// The kinds of layers that draw along paths or inside them.
const OF_PATHS: [&str; 6] =
    ["fill", "line", "fill-extrusion", "solid-line", "dashed-line", "extruded-polygon"];

/// For a kind of layer, the properties that leave nothing to see when all of one list are 0.
const OF_NOTHING: [(&str, &[&str]); 8] = [
    ("fill", &["fill-opacity"]),
    ("fill-extrusion", &["fill-extrusion-opacity"]),
    ("line", &["line-opacity"]),
    ("line", &["line-width"]),
    ("circle", &["circle-radius", "circle-stroke-width"]),
    ("circle", &["circle-opacity", "circle-stroke-width"]),
    ("circle", &["circle-opacity", "circle-stroke-opacity"]),
    ("heatmap", &["heatmap-opacity"]),
];

/// What is known of a feature's geometry beyond its type.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub(crate) is_empty: bool,
    /// How many points it has, if it is a MultiPoint of GeoJSON. The renderer takes those for one path.
    pub(crate) joined_points: usize,
}

/// What a layer that shows nothing for a point is, as in "a fill layer". `placement` is its `symbol-placement`.
pub(crate) fn blind_to_points(kind: &str, placement: Option<&Value<'_>>) -> Option<String> {
    match placement.and_then(Value::as_str) {
        Some("line" | "line-center") => Some("a symbol layer that is placed along lines".into()),
        _ => OF_PATHS.contains(&kind).then(|| format!("a {kind} layer")),
    }
}

/// As [`blind_to_points`], if that holds at every zoom.
pub(crate) fn always_blind_to_points(layer: &Layer) -> Option<String> {
    let placement = layer.property("symbol-placement").and_then(|it| it.expr.constant()?.ok());
    blind_to_points(&layer.kind, placement.as_ref())
}

/// Why `layer` shows nothing of a feature that it selects.
pub(crate) fn why_unseen(layer: &CompiledLayer, feature: &dyn Feature, extent: Extent) -> Option<String> {
    let value = |name: &str| layer.value_or_default(name, feature);
    let is_zero = |name: &&str| value(name).and_then(|it| it.as_number()) == Some(0.0);
    let enough_points = if layer.kind().starts_with("fill") { 3 } else { 2 };
    let is_point =
        feature.geometry_type().single() == GeometryType::Point && extent.joined_points < enough_points;
    if extent.is_empty {
        return Some("it has no geometry".into());
    } else if is_point && let Some(what) = blind_to_points(layer.kind(), value("symbol-placement").as_ref()) {
        return Some(format!("{what} draws nothing for a point"));
    } else if layer.kind() == "symbol" {
        let has = |name: &str| match value(name) {
            Some(Value::Formatted(sections)) => {
                sections.iter().any(|it| it.image.is_some() || !it.text.trim().is_empty())
            }
            other => other.is_some_and(|it| !it.into_text().trim().is_empty()),
        };
        let parts =
            [("text-field", ["text-opacity", "text-size"]), ("icon-image", ["icon-opacity", "icon-size"])];
        let zeros: Vec<_> =
            parts.iter().filter(|it| has(it.0)).map(|it| it.1.into_iter().find(is_zero)).collect();
        return match zeros.into_iter().collect::<Option<Vec<_>>>()? {
            none if none.is_empty() => Some("its symbol has neither text nor icon".into()),
            names => Some(are_zero(&names)),
        };
    }
    let mut lists = OF_NOTHING.iter().filter(|(kind, _)| *kind == layer.kind());
    lists.find(|(_, names)| names.iter().all(is_zero)).map(|(_, names)| are_zero(names))
}

fn are_zero(names: &[&str]) -> String {
    format!("`{}` {} 0", names.join("` and `"), if names.len() == 1 { "is" } else { "are" })
}

/// The curve over the zoom in paint that also reads the feature. The renderer works such a value out only at whole
/// zooms, and blends those two on screen.
pub(crate) struct Composite<'p> {
    expr: &'p Expr,
    stops: &'p Stops,
    /// `None` for steps.
    curve: Option<&'p Curve>,
}

impl<'p> Composite<'p> {
    /// Only for the dialects whose renderers do that.
    pub(crate) fn of(property: &'p Property, dialect: &str) -> Option<Composite<'p>> {
        let (expr, is_blended) = (&property.expr, matches!(dialect, "maplibre" | "mapbox" | "curve"));
        if !is_blended || property.zoom != ZoomRule::Exact || !expr.reads().intersects(Reads::FEATURE) {
            return None;
        }
        let is_over_zoom = |node: &Expr| {
            matches!(node.op(), Op::Step(_) | Op::Interpolate(_)) && node.args()[0].reads() == Reads::ZOOM
        };
        match expr.find(is_over_zoom)?.op() {
            Op::Step(stops) => Some(Composite { expr, stops, curve: None }),
            Op::Interpolate(curve) => Some(Composite { expr, stops: &curve.stops, curve: Some(curve) }),
            _ => None,
        }
    }

    pub(crate) fn stops_between_whole_zooms(&self) -> impl Iterator<Item = f64> {
        self.stops.iter().filter(|stop| stop.fract() != 0.0)
    }

    /// The value on screen and the one that is written, if a stop between whole zooms parts them visibly.
    pub(crate) fn parted(&self, context: &Context, feature: &dyn Feature) -> Option<[Value<'static>; 2]> {
        let whole = context.zoom.floor();
        self.stops_between_whole_zooms().find(|stop| stop.floor() == whole)?;
        let at = |zoom: f64| {
            let mut context = context.clone();
            context.zoom = zoom;
            self.expr.evaluate(&context, feature).ok().map(Value::into_owned)
        };
        let (written, lower) = (at(context.zoom)?, at(whole)?);
        let shown = match self.curve {
            None => lower,
            Some(curve) => {
                let (stops, blend) =
                    ([whole, whole + 1.0].into_iter().collect(), Blend::Typed(ColorSpace::PremultipliedRgb));
                let op = Op::Interpolate(Curve::new(stops, curve.easing, blend, Lerp::Offset).into());
                let args = [context.zoom.into(), lower, at(whole + 1.0)?].map(|it| self.expr.sibling(it));
                Expr::new(op, args, self.expr.span()).evaluate(context, &NoFeature).ok()?.into_owned()
            }
        };
        (distance(&shown, &written) >= 1.0).then_some([shown, written])
    }
}

/// How far apart two values look, where 1 is the least that a reader of the map would remark on: a quarter of a number
/// but at least 0.25, or a quarter of a channel.
pub(crate) fn distance(a: &Value<'_>, b: &Value<'_>) -> f64 {
    4.0 * match (a, b) {
        (Value::Number(a), Value::Number(b)) => (a - b).abs() / a.abs().max(b.abs()).max(1.0),
        (Value::Color(a), Value::Color(b)) => a
            .premultiplied()
            .into_iter()
            .zip(b.premultiplied())
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max),
        _ => 0.0,
    }
}
