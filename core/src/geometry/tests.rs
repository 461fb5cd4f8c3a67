//! Wherever a tile is given, the expected values are what the reference engine answers.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use super::GeometryType::*;
use super::{Geometry, GeometryType, Shape, TileId};

const TILE: TileId = TileId { z: 6, x: 32, y: 31 };

/// A type, and coordinates as JSON.
type Sample = (GeometryType, &'static str);

const SQUARE: Sample = (Polygon, "[[[0,0],[9,0],[9,9],[0,9],[0,0]],[[4,4],[5,4],[5,5],[4,5],[4,4]]]");
const PAIR: Sample = (MultiPolygon, "[[[[0,0],[5,0],[5,5],[0,5],[0,0]]],[[[3,0],[9,0],[9,5],[3,5],[3,0]]]]");
const DATELINE: Sample = (Polygon, "[[[170,0],[190,0],[190,9],[170,9],[170,0]]]");
const UNCLOSED: Sample = (Polygon, "[[[5,5],[9,2],[5,0]]]");
const ROAD: Sample = (LineString, "[[0,0],[4,4],[8,0]]");
const STOPS: Sample = (MultiPoint, "[[2,2],[179,5]]");

fn geojson((kind, coordinates): Sample) -> Value {
    json!({"type": kind.name(), "coordinates": coordinates.parse::<Value>().unwrap()})
}

fn shape(sample: Sample) -> Shape {
    Shape::for_distance(&geojson(sample)).unwrap()
}

fn feature(kind: GeometryType, coordinates: &'static str) -> Geometry {
    Geometry::from_geojson(&geojson((kind, coordinates))).unwrap()
}

#[track_caller]
fn assert_metres(found: Option<f64>, expected: f64) {
    assert!(found.is_some_and(|metres| (metres - expected).abs() < 1e-3), "{found:?} is not {expected}");
}

#[test]
fn contains_on_a_tile() {
    let table = [
        (SQUARE, Point, "[2,2]", true),
        (SQUARE, Point, "[9,2]", false),
        (SQUARE, Point, "[8.9999,2]", false),
        (SQUARE, Point, "[4.5,4.5]", false),
        (SQUARE, Point, "[4,4.5]", false),
        (SQUARE, MultiPoint, "[[2,2],[10,2]]", false),
        (SQUARE, LineString, "[[1,1],[8,1],[8,8]]", true),
        (SQUARE, LineString, "[[1,4.5],[8,4.5]]", false),
        (SQUARE, LineString, "[[1,4],[8,4]]", true),
        (SQUARE, Polygon, "[[[1,1],[2,1],[2,2],[1,2],[1,1]]]", false),
        (PAIR, Point, "[4,2]", true),
        (PAIR, Point, "[5,2]", true),
        (PAIR, LineString, "[[1,2],[8,2]]", false),
        (PAIR, MultiLineString, "[[[1,2],[4,2]],[[4,2],[8,2]]]", true),
        (DATELINE, Point, "[-175,5]", true),
        (DATELINE, LineString, "[[-175,5],[-172,5]]", true),
        (DATELINE, LineString, "[[175,5],[-175,5]]", false),
    ];
    for (area, kind, coordinates, expected) in table {
        let found = shape(area).contains(kind, &feature(kind, coordinates), Some(TILE));
        assert_eq!(found, expected, "{coordinates} in {area:?}");
    }
}

#[test]
fn distance_on_a_tile() {
    let table = [
        (SQUARE, Point, "[2,2]", 0.0),
        (SQUARE, Point, "[4.5,4.4]", 44211.723),
        (SQUARE, Point, "[12,60]", 5684493.542),
        (SQUARE, LineString, "[[-1,2],[10,2]]", 0.0),
        (SQUARE, Polygon, "[[[1,1],[2,1],[2,2],[1,2],[1,1]]]", 0.0),
        (SQUARE, Polygon, "[[[-1,-1],[10,-1],[10,10],[-1,10],[-1,-1]]]", 0.0),
        (
            SQUARE,
            Polygon,
            "[[[-2,-2],[11,-2],[11,11],[-2,11],[-2,-2]],[[-1,-1],[-1,10],[10,10],[10,-1],[-1,-1]]]",
            110543.023,
        ),
        (
            SQUARE,
            MultiPolygon,
            "[[[[20,20],[21,20],[21,21],[20,21],[20,20]]],[[[1,1],[2,1],[2,2],[1,2],[1,1]]]]",
            0.0,
        ),
        (UNCLOSED, Polygon, "[[[1,1],[2,1],[2,2],[1,2],[1,1]]]", 333885.901),
        (ROAD, Point, "[4,1]", 235332.975),
        (ROAD, LineString, "[[0,5],[8,6]]", 164592.901),
        (ROAD, MultiPoint, "[[4,1],[4,6]]", 221138.056),
        (ROAD, MultiLineString, "[[[3,0],[3,1]],[[3,6],[3,7]]]", 0.0),
        (STOPS, Point, "[-179,5]", 221770.346),
        (STOPS, Polygon, "[[[1,1],[3,1],[3,3],[1,3],[1,1]]]", 0.0),
    ];
    for (target, kind, coordinates, expected) in table {
        assert_metres(shape(target).distance(kind, &feature(kind, coordinates), Some(TILE)), expected);
    }
}

#[test]
fn tile_coordinates_are_scaled_clamped_and_closed() {
    let in_tile = |part: &[[f64; 2]]| Geometry::Tile { tile: TILE, extent: 4096, parts: vec![part.to_vec()] };
    let line = in_tile(&[[1000.0, 100.0], [20000.0, -300.0]]);
    assert_metres(shape(ROAD).distance(LineString, &line, None), 179389.186);
    assert!(shape(SQUARE).contains(Point, &in_tile(&[[1.0, 4095.0]]), None));
    assert!(!shape(SQUARE).contains(Point, &in_tile(&[[1.0, 4096.0]]), None));
    let open_ring = in_tile(&[[4000.0, 4000.0], [0.0, 4000.0], [0.0, 0.0], [4000.0, 0.0]]);
    assert_eq!(shape(STOPS).distance(Polygon, &open_ring, None), Some(0.0));
}

#[test]
fn plain_geojson_is_neither_rounded_nor_joined() {
    assert!(shape(SQUARE).contains(Point, &feature(Point, "[8.9999999,2]"), None));
    assert!(!shape(SQUARE).contains(Point, &feature(Point, "[9,2]"), None));
    let south = shape((Polygon, "[[[-180,-90],[180,-90],[180,0],[-180,0],[-180,-90]]]"));
    assert!(south.contains(Point, &feature(Point, "[10,-89]"), None));

    // A degree of longitude on the equator.
    let lines = feature(MultiLineString, "[[[-2,0],[-1,0]],[[1,0],[2,0]]]");
    assert_metres(shape((Point, "[0,0]")).distance(MultiLineString, &lines, None), 111_319.491);
    let wound_both_ways =
        feature(MultiPolygon, "[[[[20,0],[21,0],[21,1],[20,0]]],[[[1,1],[2,2],[2,1],[1,1]]]]");
    assert_eq!(shape(SQUARE).distance(MultiPolygon, &wound_both_ways, None), Some(0.0));
}

#[test]
fn degenerate_input_has_no_distance() {
    let point = feature(Point, "[1,1]");
    assert_eq!(shape(ROAD).distance(Unknown, &point, None), None);
    assert_eq!(shape(ROAD).distance(MultiPoint, &feature(MultiPoint, "[]"), Some(TILE)), None);
    assert_eq!(shape(ROAD).distance(Point, &feature(Point, "[0,100]"), Some(TILE)), None);
    assert_eq!(shape(ROAD).distance(Polygon, &feature(Polygon, "[[],[]]"), Some(TILE)), None);
    assert_eq!(shape((MultiPoint, "[]")).distance(Point, &point, None), Some(f64::INFINITY));
    assert!(shape(SQUARE).contains(Point, &point, Some(TileId { z: 255, x: u32::MAX, y: 0 })));
}

#[test]
fn shapes_are_validated() {
    let collection = |geometries: &[Value]| {
        let features: Vec<_> = geometries.iter().map(|g| json!({"type": "Feature", "geometry": g})).collect();
        json!({"type": "FeatureCollection", "features": features})
    };
    let nested = json!({"type": "GeometryCollection", "geometries": []});
    let mixed = collection(&[Value::Null, nested.clone(), geojson(ROAD), geojson(SQUARE)]);
    assert_eq!(Shape::for_within(&mixed).unwrap().geojson(), &mixed);
    for (bad, complaint) in [
        (json!(["get", "area"]), "written in place"),
        (nested, "not \"GeometryCollection\""),
        (json!({"type": "Feature", "geometry": null}), "needs a \"geometry\""),
        (json!({"type": "FeatureCollection"}), "\"features\""),
        (collection(&[geojson(SQUARE), geojson((Point, "[1]"))]), "in features[1]"),
        (geojson((Polygon, "[[1,2]]")), "[[[longitude, latitude], …], …]"),
        (geojson(ROAD), "no Polygon"),
        (collection(&[geojson((MultiPolygon, "[]"))]), "no Polygon"),
    ] {
        let message = Shape::for_within(&bad).unwrap_err();
        assert!(message.contains(complaint), "{bad}: {message}");
    }
}

/// Comparing every pair of edges would take billions of steps.
#[test]
fn large_geometries_are_searched_through_the_index() {
    const CORNERS: u32 = 40_000;
    let circle = |centre: f64, radius: f64| -> Vec<[f64; 2]> {
        let angles = (0..=CORNERS).map(|i| f64::from(i % CORNERS) / f64::from(CORNERS) * TAU);
        angles.map(|angle| [centre + radius * angle.cos(), radius * angle.sin()]).collect()
    };
    let disc = Shape::for_within(&json!({"type": "Polygon", "coordinates": [circle(0.0, 2.0)]})).unwrap();
    let line = |centre| Geometry::LonLat { parts: vec![circle(centre, 1.0)] };
    assert!(disc.contains(LineString, &line(0.9), None));
    assert!(!disc.contains(LineString, &line(-1.1), None));
    assert_metres(disc.distance(LineString, &line(4.0), None), 111_319.491);
}

#[test]
fn names() {
    assert_eq!(GeometryType::from_name("MultiLineString").map(GeometryType::single), Some(LineString));
    assert_eq!(GeometryType::from_name("point"), None);
    assert_eq!(TILE.to_string(), "6/32/31");
}
