//! The features of the crate `geojson`.

use std::borrow::Cow;

use geojson::feature::Id;

use super::Feature;
use crate::geometry::{Geometry, GeometryType};
use crate::value::Value;

/// A `GeometryCollection` has the type `Unknown` and no coordinates: evaluate each of its members as a feature.
impl Feature for geojson::Feature {
    fn property(&self, key: &str) -> Option<Value<'_>> {
        self.properties.as_ref()?.property(key)
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.properties.iter().for_each(|properties| properties.each_property(visit));
    }

    fn geometry_type(&self) -> GeometryType {
        self.geometry
            .as_ref()
            .and_then(|it| GeometryType::from_name(it.value.type_name()))
            .unwrap_or_default()
    }

    fn id(&self) -> Option<Value<'_>> {
        match self.id.as_ref()? {
            Id::String(text) => Some(text.into()),
            Id::Number(number) => number.as_f64().map(Value::Number),
        }
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        Geometry::from_geojson(&serde_json::to_value(self.geometry.as_ref()?).ok()?).map(Cow::Owned)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::OwnedFeature;

    fn parts(feature: &dyn Feature) -> impl PartialEq + std::fmt::Debug {
        let mut all = Vec::new();
        feature.each_property(&mut |key, value| all.push((key.to_owned(), value.into_owned())));
        (all, feature.property("a"), feature.id(), feature.geometry_type(), feature.geometry())
    }

    #[test]
    fn it_reads_as_the_same_json_does() {
        let lines =
            json!({"type": "MultiLineString", "coordinates": [[[1, 2], [3, 4, 9]], [[5, 6], [7, 8]]]});
        let collection = json!({"type": "GeometryCollection", "geometries": [lines]});
        for json in [
            json!({"type": "Feature", "id": 7, "properties": {"a": [1], "b": null}, "geometry": lines}),
            json!({"type": "Feature", "id": "x", "properties": null, "geometry": collection}),
            json!({"type": "Feature", "properties": {}, "geometry": null}),
        ] {
            let theirs: geojson::Feature = serde_json::from_value(json.clone()).unwrap();
            let ours = OwnedFeature::from_json(&json);
            assert_eq!(parts(&theirs), parts(&ours));
        }
    }
}
