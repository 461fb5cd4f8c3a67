//! Naming the formats of text that hold features but are not GeoJSON. Each function is given the start of a file.

use super::CONVERT;

const FROM_OSM: &str = "convert it with `osmtogeojson`";

/// `None` if the object may be GeoJSON. Only its own members count, so nothing in a feature decides.
pub(super) fn json(head: &str) -> Option<String> {
    let members = top_members(head);
    let value_of = |wanted: &str| members.iter().find(|(key, _)| *key == wanted).map(|(_, value)| *value);
    let has_any = |keys: &[&str]| keys.iter().any(|key| value_of(key).is_some());
    let (what, advice) = match value_of("type") {
        Some("Topology") => ("TopoJSON", "convert it to GeoJSON with `topo2geo`"),
        Some("CityJSON") => ("CityJSON", "give GeoJSON"),
        Some(_) => return None,
        None if value_of("geometryType").is_some_and(|it| it.starts_with("esriGeometry"))
            || has_any(&["objectIdFieldName", "displayFieldName", "fieldAliases"]) =>
        {
            ("Esri JSON", CONVERT)
        }
        None if has_any(&["osm3s", "elements"]) && !has_any(&["features", "geometry"]) => {
            ("Overpass JSON", FROM_OSM)
        }
        None => return None,
    };
    Some(format!("this is {what}; {advice}"))
}

/// The keys of an object whose text may be cut short, each with its value if that is a string.
fn top_members(text: &str) -> Vec<(&str, &str)> {
    let (mut members, mut depth, mut is_value) = (Vec::<(_, _)>::new(), 0, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((start, byte)) = bytes.next() {
        match byte {
            b'{' | b'[' => depth += 1,
            b'}' | b']' if depth <= 1 => break,
            b'}' | b']' => depth -= 1,
            b':' | b',' => is_value = byte == b':',
            b'"' => {
                let mut is_escaped = false;
                let is_end = |&(_, byte): &(_, u8)| {
                    let was_escaped = is_escaped;
                    is_escaped = !was_escaped && byte == b'\\';
                    !was_escaped && byte == b'"'
                };
                let Some((end, _)) = bytes.find(is_end) else { break };
                match members.last_mut() {
                    _ if depth > 1 => {}
                    Some((_, value)) if is_value => *value = &text[start + 1..end],
                    _ => members.push((&text[start + 1..end], "")),
                }
            }
            _ => {}
        }
    }
    members
}

pub(super) fn xml(head: &str) -> String {
    let root = head.split('<').skip(1).find(|tag| !tag.starts_with(['?', '!'])).unwrap_or_default();
    let name = root.split(|c: char| c.is_whitespace() || "/>".contains(c)).next().unwrap_or_default();
    let (what, advice) = match &*name.rsplit(':').next().unwrap_or_default().to_ascii_lowercase() {
        "kml" => ("KML", CONVERT),
        "gpx" => ("GPX", CONVERT),
        "featurecollection" => ("GML", CONVERT),
        "osm" => ("OpenStreetMap's XML", FROM_OSM),
        "html" | "exceptionreport" | "serviceexceptionreport" | "error" => {
            ("HTML or XML from a server, probably its error page", "download the data again")
        }
        _ => ("XML", "give vector tiles or GeoJSON"),
    };
    format!("this is {what}; {advice}")
}

pub(super) fn text(head: &str) -> String {
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or_default().to_ascii_uppercase(), lines.next());
    let begins_with = |words: &[&str]| words.iter().any(|word| first.starts_with(word));
    let separates = |mark: char| first.contains(mark) && second.is_none_or(|line| line.contains(mark));
    let shapes = ["SRID=", "POINT", "LINESTRING", "POLYGON", "MULTI", "GEOMETRYCOLLECTION"];
    let (what, advice) = if begins_with(&shapes) && first.contains('(') {
        ("well-known text (WKT)", "give GeoJSON, as from `ST_AsGeoJSON`")
    } else if begins_with(&["GEOGCS[", "PROJCS[", "GEOGCRS[", "PROJCRS["]) {
        ("the definition of a coordinate system", "convert the `.shp` beside it with `ogr2ogr -f GeoJSON`")
    } else if begins_with(&["--", "BEGIN;", "SET ", "CREATE TABLE", "INSERT INTO"]) {
        ("SQL", "give GeoJSON, as from `psql -At` with `ST_AsGeoJSON`")
    } else if (first.as_str(), second) == ("0", Some("SECTION")) {
        ("a drawing (DXF)", CONVERT)
    } else if [',', ';', '\t'].into_iter().any(separates) {
        ("CSV", "convert it with `ogr2ogr -f GeoJSON -oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat`")
    } else if head.lines().any(|line| line.starts_with("---")) {
        ("a table as `psql` prints it", "run `psql -At` to get the bare GeoJSON")
    } else {
        return "this is text, but not GeoJSON, which begins with `{`".into();
    };
    format!("this is {what}; {advice}")
}
