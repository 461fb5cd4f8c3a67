//! What an expression reads from a feature.

#[cfg(feature = "geojson")]
mod geojson_crate;
mod maps;
mod state;

use std::borrow::Cow;

pub use self::state::{FeatureStates, WithStates};
use crate::geometry::{Geometry, GeometryType};
use crate::value::{Object, Value, object_from_json};

/// A map feature. A host implements this for its own features; nothing is copied.
pub trait Feature {
    /// The value of a property, or `None` if the feature lacks it.
    fn property(&self, key: &str) -> Option<Value<'_>>;

    /// Whether the feature has a property. Implement it if that is quicker to tell than the value.
    fn has_property(&self, key: &str) -> bool {
        self.property(key).is_some()
    }

    /// Calls `visit` with every property. Only expressions that read all properties at once need it.
    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>));

    /// The kind of geometry.
    fn geometry_type(&self) -> GeometryType {
        GeometryType::Unknown
    }

    /// The feature's identifier.
    fn id(&self) -> Option<Value<'_>> {
        None
    }

    /// The coordinates. Only `within` and `distance` ask for them.
    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        None
    }

    /// A value of the state that the application attached to the feature, such as `hover`.
    fn state(&self, _key: &str) -> Option<Value<'_>> {
        None
    }

    /// The name of the tile layer that holds the feature.
    fn source_layer(&self) -> Option<&str> {
        None
    }
}

/// Implements methods of [`Feature`] by asking the feature that a wrapper holds. `data` stands for all but the last two.
macro_rules! forward {
    (|$this:ident| $inner:expr, $($group:ident)+) => { $(forward!(@$group $this, $inner);)+ };
    (@data $this:ident, $inner:expr) => {
        forward!(@ $this, $inner, property(key: &str) -> Option<$crate::Value<'_>>);
        forward!(@ $this, $inner, has_property(key: &str) -> bool);
        forward!(@ $this, $inner, each_property(visit: &mut dyn FnMut(&str, $crate::Value<'_>)) -> ());
        forward!(@ $this, $inner, geometry_type() -> $crate::geometry::GeometryType);
        forward!(@ $this, $inner, id() -> Option<$crate::Value<'_>>);
        forward!(@ $this, $inner, geometry() -> Option<std::borrow::Cow<'_, $crate::geometry::Geometry>>);
    };
    (@state $this:ident, $inner:expr) => {
        forward!(@ $this, $inner, state(key: &str) -> Option<$crate::Value<'_>>);
    };
    (@source_layer $this:ident, $inner:expr) => {
        forward!(@ $this, $inner, source_layer() -> Option<&str>);
    };
    (@ $this:ident, $inner:expr, $method:ident($($name:ident: $ty:ty)?) -> $result:ty) => {
        #[inline]
        fn $method(&self $(, $name: $ty)?) -> $result {
            let $this = self;
            $inner.$method($($name)?)
        }
    };
}
pub(crate) use forward;

impl<F: Feature + ?Sized> Feature for &F {
    forward!(|this| **this, data state source_layer);
}

/// A feature that owns its data.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OwnedFeature {
    /// The properties.
    pub properties: Object,
    /// The identifier.
    pub id: Option<Value<'static>>,
    /// The kind of geometry.
    pub geometry_type: GeometryType,
    /// The coordinates.
    pub geometry: Option<Geometry>,
    /// State attached by the application.
    pub state: Object,
    /// The tile layer that holds the feature.
    pub source_layer: Option<String>,
}

impl OwnedFeature {
    /// A feature with no properties and no geometry.
    pub fn new() -> OwnedFeature {
        OwnedFeature::default()
    }

    /// Sets a property.
    pub fn with<'v>(mut self, key: impl Into<String>, value: impl Into<Value<'v>>) -> OwnedFeature {
        self.properties.insert(key.into(), value.into().into_owned());
        self
    }

    /// Reads the members `properties`, `id`, `geometry`, `featureState` and `sourceLayer`; each may be absent.
    /// The geometry's type is kept as given.
    pub fn from_json(json: &serde_json::Value) -> OwnedFeature {
        let geometry = &json["geometry"];
        OwnedFeature {
            properties: object_from_json(&json["properties"]),
            id: json.get("id").filter(|id| !id.is_null()).map(|id| Value::from(id).into_owned()),
            geometry_type: geometry["type"].as_str().and_then(GeometryType::from_name).unwrap_or_default(),
            geometry: Geometry::from_geojson(geometry),
            state: object_from_json(&json["featureState"]),
            source_layer: json["sourceLayer"].as_str().map(str::to_owned),
        }
    }
}

impl Feature for OwnedFeature {
    #[inline]
    fn property(&self, key: &str) -> Option<Value<'_>> {
        // Comparing a few short keys is quicker than hashing one.
        if self.properties.len() <= 16 {
            self.properties.iter().find(|(name, _)| *name == key).map(|(_, value)| value.borrowed())
        } else {
            self.properties.get(key).map(Value::borrowed)
        }
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.properties.iter().for_each(|(key, value)| visit(key, value.borrowed()));
    }

    fn geometry_type(&self) -> GeometryType {
        self.geometry_type
    }

    fn id(&self) -> Option<Value<'_>> {
        self.id.as_ref().map(Value::borrowed)
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        self.geometry.as_ref().map(Cow::Borrowed)
    }

    fn state(&self, key: &str) -> Option<Value<'_>> {
        self.state.get(key).map(Value::borrowed)
    }

    fn source_layer(&self) -> Option<&str> {
        self.source_layer.as_deref()
    }
}

/// Stands in for a feature where an expression reads none.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFeature;

impl Feature for NoFeature {
    fn property(&self, _key: &str) -> Option<Value<'_>> {
        None
    }

    fn each_property(&self, _visit: &mut dyn FnMut(&str, Value<'_>)) {}
}
