//! Reads the coordinates out of GeoJSON.

use serde_json::Value;

use super::{GeometryType, Path, Point};

/// One GeoJSON geometry.
pub(super) struct Figure {
    /// Never a multi type.
    pub(super) kind: GeometryType,
    /// The paths of each point, line or polygon.
    pub(super) members: Vec<Vec<Path>>,
}

type ReadMember = fn(&Value) -> Option<Vec<Path>>;

/// The geometries of a geometry, a feature or a feature collection. A feature's `GeometryCollection`
/// is passed over, and so is a collection's feature without a location.
pub(super) fn figures(geojson: &Value) -> Result<Vec<Figure>, String> {
    match geojson["type"].as_str() {
        Some("FeatureCollection") => {
            let features =
                geojson["features"].as_array().ok_or("a FeatureCollection needs an array of \"features\"")?;
            let located =
                features.iter().enumerate().filter(|(_, f)| f.get("geometry") != Some(&Value::Null));
            located
                .filter_map(|(i, f)| feature(f).map_err(|why| format!("in features[{i}], {why}")).transpose())
                .collect()
        }
        Some("Feature") => Ok(feature(geojson)?.into_iter().collect()),
        _ => Ok(vec![geometry(geojson)?]),
    }
}

fn feature(feature: &Value) -> Result<Option<Figure>, String> {
    match &feature["geometry"] {
        Value::Null => Err("a Feature needs a \"geometry\"".to_owned()),
        collection if collection["type"] == "GeometryCollection" => Ok(None),
        single => geometry(single).map(Some),
    }
}

pub(super) fn geometry(geometry: &Value) -> Result<Figure, String> {
    const TYPES: &str = "Point, LineString, Polygon, MultiPoint, MultiLineString or MultiPolygon";
    let Some(name) = geometry["type"].as_str() else {
        return Err("expected GeoJSON, written in place: an object with a \"type\"".to_owned());
    };
    let kind = GeometryType::from_name(name).unwrap_or_default();
    let (member, depth): (ReadMember, usize) = match kind.single() {
        GeometryType::Point => (|point| Some(vec![vec![position(point)?]]), 0),
        GeometryType::LineString => (|line| Some(vec![path(line)?]), 1),
        GeometryType::Polygon => (|rings| list(rings, path), 2),
        _ => return Err(format!("the type of a geometry must be {TYPES}, not {name:?}")),
    };
    let (coordinates, multi) = (&geometry["coordinates"], kind != kind.single());
    let members = if multi { list(coordinates, member) } else { member(coordinates).map(|one| vec![one]) };
    members.map(|members| Figure { kind: kind.single(), members }).ok_or_else(|| {
        let depth = depth + usize::from(multi);
        let (open, close) = ("[".repeat(depth), ", …]".repeat(depth));
        format!(
            "the \"coordinates\" of a {name} must be numbers in the form {open}[longitude, latitude]{close}"
        )
    })
}

fn list<T>(array: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(item).collect()
}

fn path(positions: &Value) -> Option<Path> {
    list(positions, position)
}

fn position(position: &Value) -> Option<Point> {
    match position.as_array()?.as_slice() {
        [x, y, more @ ..] if more.iter().all(|it| it.is_number() || it.is_null()) => {
            Some([x.as_f64()?, y.as_f64()?])
        }
        _ => None,
    }
}
