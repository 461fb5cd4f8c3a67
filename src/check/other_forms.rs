//! Advice for a name that the data lacks but has in another form.

use super::clipped;
use super::survey::Group;

/// How many of the data's names are looked at for one of the style's.
const MAX_NAMES: usize = 2000;

/// If what the property `name` stands for is the feature's id, its type of geometry, or inside an object.
pub(super) fn elsewhere(name: &str, groups: &[&Group]) -> Option<String> {
    if matches!(&*name.to_lowercase(), "id" | "$id" | "fid") && groups.iter().any(|group| group.ids.count > 0)
    {
        return Some("the features have an id, which is not a property: read it with [\"id\"]".into());
    } else if matches!(name, "$type" | "geometry-type" | "geometry.type") {
        return Some("the type of geometry is not a property: read it with [\"geometry-type\"]".into());
    }
    let inner = name.rsplit('.').next().unwrap_or(name);
    let quoted = |text: &str| serde_json::Value::from(clipped(text));
    if let Some(outer) = groups.iter().find_map(|group| group.inner_keys.get(inner)) {
        let (inner, object) = (quoted(inner), quoted(outer));
        return Some(format!(
            "it is inside the object `{outer}`: read it with [\"get\", {inner}, [\"get\", {object}]]"
        ));
    }
    // Makers of tiles write an object as JSON, and GDAL writes OpenStreetMap's other tags as `"key"=>"value"`.
    let marks = [":", "=>"].map(|after| format!("\\\"{inner}\\\"{after}"));
    let mut properties = groups.iter().flat_map(|group| group.properties.iter().take(MAX_NAMES));
    let (outer, _) = properties.find(|(_, values)| marks.iter().any(|mark| values[1].1.contains(mark)))?;
    Some(format!(
        "it is inside the text of `{}`, where a style cannot read it: make it a property of its own",
        clipped(outer)
    ))
}

/// If one name of the data is `name` with a prefix, as `addr:street` or `public.roads`, or `name` is one of them with such.
pub(super) fn with_prefix<'n>(name: &str, known: impl Iterator<Item = &'n str>) -> Option<String> {
    // An underscore mostly joins two words of one name, as in `admin_level`, so it counts only after the usual prefixes.
    let is_prefix = |prefix: &str| {
        prefix.ends_with([':', '.', '@', '/'])
            || matches!(
                &*prefix.to_lowercase(),
                "_" | "osm_" | "tag_" | "tags_" | "properties_" | "prop_" | "attr_" | "addr_" | "gml_"
            )
    };
    let is_prefixed =
        |long: &str, short: &str| long.strip_suffix(short).is_some_and(is_prefix) && short.len() > 1;
    // Servers of PostGIS name a layer by its schema, its table and its column.
    let is_table = |other: &str| other.split('.').nth(1) == Some(name);
    let other = known
        .take(MAX_NAMES)
        .find(|other| is_prefixed(other, name) || is_prefixed(name, other) || is_table(other))?;
    Some(format!("the data has it as `{}`", clipped(other)))
}
