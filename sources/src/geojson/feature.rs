//! GeoJSON objects as features.

use std::borrow::Cow;
use std::sync::Arc;

use isogloss_core::geometry::{Geometry, GeometryType};
use isogloss_core::json::{Json, JsonKind};
use isogloss_core::{Diagnostic, Feature, Value};

use super::coordinates;
use crate::crs;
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
    shape: Shape,
}

#[derive(Debug, Default)]
pub(crate) struct Attributes<'a> {
    pub(crate) id: Option<Value<'a>>,
    pub(crate) properties: Vec<(Cow<'a, str>, Value<'a>)>,
}

/// A geometry that is no collection.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    /// It may be a multi type.
    pub(crate) kind: GeometryType,
    pub(crate) has_positions: bool,
    /// Only if coordinates are wanted.
    pub(crate) geometry: Option<Geometry>,
}

impl<'a> GeoJsonFeature<'a> {
    /// Adds a feature for each of `shapes` that is in the box. Empty ones count only if there is no other.
    pub(crate) fn push_each(
        features: &mut Vec<GeoJsonFeature<'a>>,
        index: usize,
        attributes: Attributes<'a>,
        mut shapes: Vec<Shape>,
        options: &Options,
    ) {
        if shapes.iter().any(|shape| shape.has_positions) {
            shapes.retain(|shape| shape.has_positions);
        } else {
            shapes.resize(1, Shape::default());
        }
        if let Some(bbox) = options.bbox {
            shapes.retain(
                |it| matches!(&it.geometry, Some(Geometry::LonLat { parts }) if bbox.meets_positions(parts)),
            );
        }
        let attributes = Arc::new(attributes);
        features.extend(shapes.into_iter().map(|shape| GeoJsonFeature {
            index,
            attributes: attributes.clone(),
            shape,
        }));
    }

    /// The feature's position in its source layer or file, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// False if its geometry is null or empty.
    pub fn has_positions(&self) -> bool {
        self.shape.has_positions
    }

    /// The type of its geometry as it is written, which may be a multi type.
    pub fn written_type(&self) -> GeometryType {
        self.shape.kind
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
        self.shape.kind.single()
    }

    fn id(&self) -> Option<Value<'_>> {
        self.attributes.id.as_ref().map(Value::borrowed)
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        self.shape.geometry.as_ref().map(Cow::Borrowed)
    }
}

/// Adds the features that a feature or a lone geometry stands for.
pub(super) fn read<'a>(
    json: Json<'a>,
    taken_out: &[(usize, Vec<u8>)],
    index: usize,
    options: &Options,
    features: &mut Vec<GeoJsonFeature<'a>>,
) -> Result<(), Diagnostic> {
    if json.as_object().is_none() {
        let error = Diagnostic::error(json.span, format!("this is {}, not a feature", json.describe()));
        return Err(error.with_help("a renderer refuses the whole file for it"));
    }
    let mut shapes = Vec::new();
    let is_feature = match json.get("type") {
        Some(kind) => kind.as_str() == Some("Feature"),
        None => json.get("geometry").is_some() && json.get("attributes").is_none(),
    };
    if let Some(geometry) = if is_feature { json.get("geometry") } else { Some(&json) } {
        read_geometry(
            geometry,
            (options.geometry || options.bbox.is_some()).then_some(taken_out),
            &mut shapes,
        )?;
    }
    let attributes = if is_feature { read_attributes(json)? } else { Attributes::default() };
    GeoJsonFeature::push_each(features, index, attributes, shapes, options);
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

/// `taken_out` is given if coordinates are wanted, and has those that the scanner has taken out of the text.
fn read_geometry(
    json: &Json<'_>,
    taken_out: Option<&[(usize, Vec<u8>)]>,
    shapes: &mut Vec<Shape>,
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
        return array("geometries")?.iter().try_for_each(|member| read_geometry(member, taken_out, shapes));
    }
    let kind = GeometryType::from_name(name).filter(|&kind| kind != GeometryType::Unknown);
    let kind = kind.ok_or_else(|| not_geojson(json))?;
    let written = json.get("coordinates");
    let has_positions = !written.is_some_and(Json::is_null) && array("coordinates")?.iter().any(has_number);
    let mut shape = Shape { kind, has_positions, geometry: None };
    if let Some((written, taken_out)) = written.zip(taken_out).filter(|_| has_positions) {
        let text = match taken_out.binary_search_by_key(&written.span.start(), |(offset, _)| *offset) {
            Ok(position) => Cow::Borrowed(&taken_out[position].1[..]),
            Err(_) => written.to_serde().to_string().into_bytes().into(),
        };
        let single =
            [GeometryType::Point, GeometryType::LineString].iter().position(|it| *it == kind.single());
        let depth = single.unwrap_or(2) + usize::from(kind != kind.single());
        let malformed =
            || Diagnostic::error(json.span, format!("the `coordinates` do not have the form of a {name}'s"));
        let parts = coordinates::parse(&text, depth, single == Some(0)).ok_or_else(malformed)?;
        shape.geometry = Some(Geometry::LonLat { parts });
    }
    shapes.push(shape);
    Ok(())
}

/// Anything but an array or null counts, so that text in a position is found to be a fault.
fn has_number(json: &Json<'_>) -> bool {
    json.as_array().map_or(!json.is_null(), |items| items.iter().any(has_number))
}

/// Checks what is left of a collection once its features are taken out.
pub(super) fn check_collection(json: &Json<'_>) -> Result<(), Diagnostic> {
    match json.get("type").filter(|kind| kind.as_str() != Some("FeatureCollection")) {
        Some(kind) => Err(Diagnostic::error(
            kind.span,
            "the `type` of an object with `features` is `FeatureCollection`",
        )),
        None => Ok(()),
    }
}

/// The name of a coordinate system that an object or its geometries declare, unless it is as good as WGS 84.
pub(super) fn foreign_system(json: &Json<'_>) -> Option<String> {
    let declared = json.get("crs").and_then(|crs| match crs.get("properties") {
        Some(about) if let Some(code) = about.get("code") => {
            Some(format!("EPSG:{}", code.to_value().into_text()))
        }
        Some(about) => about.get("name").or(about.get("href"))?.as_str().map(String::from),
        None => crs.as_str().map(String::from),
    });
    let members = json.get("geometries").and_then(Json::as_array).unwrap_or_default();
    declared
        .filter(|name| !crs::is_in_degrees(name))
        .or_else(|| json.get("geometry").into_iter().chain(members).find_map(foreign_system))
}

/// Says what an object is, if it is neither a feature nor a geometry.
fn not_geojson(json: &Json<'_>) -> Diagnostic {
    let error = |message: &str| Diagnostic::error(json.span, message);
    match json.get("type").and_then(Json::as_str) {
        None if json.as_str().is_some() => {
            error("the geometry is text, not an object").with_help("in SQL, write `ST_AsGeoJSON(…)::json`")
        }
        Some("Topology") => error("this is TopoJSON").with_help("convert it to GeoJSON with `topo2geo`"),
        Some("FeatureCollection") => match json.get("features") {
            Some(features) if features.is_null() => {
                error("`features` is null, as from a query with no result")
                    .with_help("a renderer needs an array; in SQL, write `coalesce(json_agg(…), '[]')`")
            }
            Some(features) if features.as_array().is_some() => {
                error("a FeatureCollection cannot be a geometry")
            }
            _ => error("a FeatureCollection needs an array of `features`"),
        },
        _ if json.get("tilejson").is_some() => {
            error("this is TileJSON").with_help("give the tiles that it lists")
        }
        Some(name) => {
            error(&format!("`{name}` is not a GeoJSON type that can stand here")).suggesting(name, TYPES)
        }
        None if json.get("layers").is_some() => error("this looks like a style, not GeoJSON"),
        None if json.get("attributes").is_some() => error("this is Esri JSON, not GeoJSON"),
        None if json.get("elements").is_some() => error("this is Overpass JSON, not GeoJSON"),
        None => error("expected a feature or a geometry: an object with a `type`"),
    }
}
