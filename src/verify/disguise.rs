//! A feature with another source layer or kind of geometry than its own.

use std::borrow::Cow;

use isogloss_core::geometry::{Geometry, GeometryType};
use isogloss_core::{Feature, Value};

/// A feature with the tile layer and the kind of geometry that it is given.
#[derive(Clone, Copy)]
pub(super) struct Disguised<'f> {
    pub(super) feature: &'f dyn Feature,
    pub(super) source_layer: Option<&'f str>,
    pub(super) geometry_type: GeometryType,
}

impl<'f> Disguised<'f> {
    pub(super) fn new(feature: &'f dyn Feature, source_layer: Option<&'f str>) -> Self {
        Disguised { feature, source_layer, geometry_type: feature.geometry_type() }
    }
}

impl Feature for Disguised<'_> {
    fn property(&self, key: &str) -> Option<Value<'_>> {
        self.feature.property(key)
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.feature.each_property(visit);
    }

    fn geometry_type(&self) -> GeometryType {
        self.geometry_type
    }

    fn id(&self) -> Option<Value<'_>> {
        self.feature.id()
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        self.feature.geometry()
    }

    fn state(&self, key: &str) -> Option<Value<'_>> {
        self.feature.state(key)
    }

    fn source_layer(&self) -> Option<&str> {
        self.source_layer
    }
}
