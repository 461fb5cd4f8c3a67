//! GeoJSON objects as features.

use std::borrow::Cow;
use std::sync::Arc;

use isogloss_core::geometry::{Geometry, GeometryType};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Feature, Value};

use crate::input::Options;

const TYPES: [&str; 8] = [
    "Feature",
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
];

/// A feature that borrows its text from a [`Chunk`](super::Chunk).
///
/// As in the renderer, a multi-geometry has the type of its members, and a `GeometryCollection` gives one
/// feature for each member, all with the same index, identifier and properties.
#[derive(Clone, Debug)]
pub struct GeoJsonFeature<'a> {
    index: usize,
    attributes: Arc<Attributes<'a>>,
    geometry_type: GeometryType,
    geometry: Option<Geometry>,
}

#[derive(Debug, Default)]
struct Attributes<'a> {
    id: Option<Value<'a>>,
    properties: Vec<(Cow<'a, str>, Value<'a>)>,
}

impl GeoJsonFeature<'_> {
    /// The feature's position in its file, from 0.
    pub fn index(&self) -> usize {
        self.index
    }
}

impl Feature for GeoJsonFeature<'_> {
    #[inline]
    fn property(&self, key: &str) -> Option<Value<'_>> {
        self.attributes.properties.iter().find(|(name, _)| name == key).map(|(_, value)| value.borrowed())
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.attributes.properties.iter().for_each(|(key, value)| visit(key, value.borrowed()));
    }

    fn geometry_type(&self) -> GeometryType {
        self.geometry_type
    }

    fn id(&self) -> Option<Value<'_>> {
        self.attributes.id.as_ref().map(Value::borrowed)
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        self.geometry.as_ref().map(Cow::Borrowed)
    }
}

/// Adds the features that a feature or a lone geometry stands for.
pub(super) fn read<'a>(
    json: Json<'a>,
    index: usize,
    options: &Options,
    features: &mut Vec<GeoJsonFeature<'a>>,
) -> Result<(), Diagnostic> {
    let mut shapes = Vec::new();
    let is_feature = match json.get("type") {
        Some(kind) => kind.as_str() == Some("Feature"),
        None => json.get("geometry").is_some() && json.get("attributes").is_none(),
    };
    if let Some(geometry) = if is_feature { json.get("geometry") } else { Some(&json) } {
        read_geometry(geometry, options.geometry || options.bbox.is_some(), &mut shapes)?;
    }
    if shapes.is_empty() {
        shapes.push((GeometryType::Unknown, None));
    }
    if let Some(bbox) = options.bbox {
        shapes.retain(
            |shape| matches!(&shape.1, Some(Geometry::LonLat { parts }) if bbox.meets_positions(parts)),
        );
    }
    let attributes = Arc::new(if is_feature { read_attributes(json)? } else { Attributes::default() });
    features.extend(shapes.into_iter().map(|(geometry_type, geometry)| GeoJsonFeature {
        index,
        attributes: attributes.clone(),
        geometry_type,
        geometry,
    }));
    Ok(())
}

fn read_attributes(feature: Json<'_>) -> Result<Attributes<'_>, Diagnostic> {
    let mut attributes = Attributes::default();
    let JsonKind::Object(members) = feature.kind else { return Ok(attributes) };
    for member in members {
        match (&*member.key, member.value) {
            (_, Json { kind: JsonKind::Null, .. }) => {}
            ("id", id) => attributes.id = Some(into_value(id)),
            ("properties", Json { kind: JsonKind::Object(properties), .. }) => {
                attributes.properties =
                    properties.into_iter().map(|p| (p.key, into_value(p.value))).collect();
            }
            // PHP and Lua write an empty object as `[]`.
            ("properties", other) if other.as_array().is_none_or(|items| !items.is_empty()) => {
                let message = format!("`properties` must be an object or null, not {}", other.describe());
                return Err(Diagnostic::error(other.span, message));
            }
            _ => {}
        }
    }
    Ok(attributes)
}

fn into_value(json: Json<'_>) -> Value<'_> {
    match json.kind {
        JsonKind::String(text) => Value::String(text),
        _ => json.to_value(),
    }
}

fn read_geometry(
    json: &Json<'_>,
    with_coordinates: bool,
    shapes: &mut Vec<(GeometryType, Option<Geometry>)>,
) -> Result<(), Diagnostic> {
    if json.is_null() {
        return Ok(());
    }
    let name = json.get("type").and_then(Json::as_str).unwrap_or_default();
    let array = |key: &str| {
        let missing = || Diagnostic::error(json.span, format!("a {name} needs an array of `{key}`"));
        json.get(key).and_then(Json::as_array).ok_or_else(missing)
    };
    if name == "GeometryCollection" {
        return array("geometries")?
            .iter()
            .try_for_each(|member| read_geometry(member, with_coordinates, shapes));
    }
    let kind = GeometryType::from_name(name).filter(|&kind| kind != GeometryType::Unknown);
    let kind = kind.ok_or_else(|| not_geojson(json))?;
    let is_empty = json.get("coordinates").is_some_and(Json::is_null) || array("coordinates")?.is_empty();
    let malformed =
        || Diagnostic::error(json.span, format!("the `coordinates` do not have the form of a {name}'s"));
    let geometry = (with_coordinates && !is_empty)
        .then(|| Geometry::from_geojson(&json.to_serde()).ok_or_else(malformed));
    shapes.push((kind.single(), geometry.transpose()?));
    Ok(())
}

/// Checks what is left of a collection once its features are taken out.
pub(super) fn check_collection(
    json: &Json<'_>,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    if let Some(kind) = json.get("type").filter(|kind| kind.as_str() != Some("FeatureCollection")) {
        return Err(Diagnostic::error(
            kind.span,
            "the `type` of an object with `features` is `FeatureCollection`",
        ));
    }
    let system = json.get("crs").and_then(|crs| crs.get("properties")?.get("name"));
    if let Some((span, name)) = system.and_then(|system| Some((system.span, system.as_str()?)))
        && (options.geometry || options.bbox.is_some())
        && !["CRS84", "4326"].iter().any(|degrees| name.ends_with(degrees))
    {
        let message = format!("the coordinates are in {name}, but are read as longitudes and latitudes");
        warnings.push(Diagnostic::warning(span, message).with_help("reproject them to EPSG:4326"));
    }
    Ok(())
}

/// Says what an object is, if it is neither a feature nor a geometry.
fn not_geojson(json: &Json<'_>) -> Diagnostic {
    let error = |message: &str| Diagnostic::error(json.span, message);
    match json.get("type").and_then(Json::as_str) {
        Some("Topology") => error("this is TopoJSON").with_help("convert it to GeoJSON with `topo2geo`"),
        Some("FeatureCollection") => {
            error("a FeatureCollection needs an array of `features`, and cannot be inside another")
        }
        _ if json.get("tilejson").is_some() => {
            error("this is TileJSON").with_help("give the tiles that it lists")
        }
        Some(name) => {
            error(&format!("`{name}` is not a GeoJSON type that can stand here")).suggesting(name, TYPES)
        }
        None if json.get("layers").is_some() => error("this looks like a style, not GeoJSON"),
        None if json.get("attributes").is_some() => error("this is Esri JSON, not GeoJSON"),
        None => error("expected a feature or a geometry: an object with a `type`"),
    }
}
