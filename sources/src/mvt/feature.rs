//! A feature of a tile, decoded as it is read.

use std::borrow::Cow;

use isogloss_core::batch::FeatureTable;
use isogloss_core::geometry::{Geometry, GeometryType};
use isogloss_core::{Feature, Value};

use super::TileLayer;
use super::layer::text;
use super::wire::{Fault, Reader, delimited, varint};

const ID: u64 = varint(1);
const TAGS: u64 = delimited(2);
const TYPE: u64 = varint(3);
const GEOMETRY: u64 = delimited(4);

/// A feature of a [`TileLayer`]. Its geometry type is `Point`, `LineString` or `Polygon`, however many parts it has.
#[derive(Clone, Copy, Debug)]
pub struct TileFeature<'a> {
    pub(super) layer: &'a TileLayer<'a>,
    pub(super) bytes: &'a [u8],
}

impl<'a> TileFeature<'a> {
    /// Visits the codes of each key and value, and gives the kind of geometry.
    #[inline(always)]
    pub(super) fn scan(&self, mut visit: impl FnMut(u32, u32)) -> Result<GeometryType, Fault> {
        let (keys, values) = (self.layer.keys.len() as u64, self.layer.values.len() as u64);
        let (mut reader, mut code) = (Reader::new(self.bytes), 0);
        while !reader.is_empty() {
            // Comparisons in a row are predicted better than a jump through a table.
            let tag = reader.varint()?;
            if tag == TAGS {
                // Reading on in the feature, rather than in a slice of its tags, lets `pair` look ahead.
                let length = usize::try_from(reader.varint()?).map_err(|_| Fault::Cut)?;
                let end = reader.len().checked_sub(length).ok_or(Fault::Cut)?;
                while reader.len() > end {
                    match reader.pair()? {
                        _ if reader.len() < end => return Err(Fault::Cut),
                        (key, _) if key >= keys => return Err(Fault::UnknownKey),
                        (_, value) if value >= values => return Err(Fault::UnknownValue),
                        (key, value) => visit(key as u32, value as u32),
                    }
                }
            } else if tag & 7 == GEOMETRY & 7 {
                reader.bytes()?;
            } else if tag == TYPE {
                code = reader.varint()?;
            } else if tag == ID {
                reader.skip_varint()?;
            } else {
                reader.skip(tag)?;
            }
        }
        Ok(kind(code))
    }

    /// A reader at the content of the last field with the `wanted` tag.
    #[inline]
    fn find(&self, wanted: u64) -> Result<Option<Reader<'a>>, Fault> {
        let (mut reader, mut found) = (Reader::new(self.bytes), None);
        while !reader.is_empty() {
            let tag = reader.varint()?;
            if tag == wanted {
                found = Some(reader);
            }
            reader.skip(tag)?;
        }
        Ok(found)
    }

    pub(super) fn parts(&self) -> Result<Vec<Vec<[f64; 2]>>, Fault> {
        self.find(GEOMETRY)?.map_or(Ok(Vec::new()), |mut field| super::geometry::parts(field.bytes()?))
    }
}

// A feature is handed out only once it has been scanned, so scanning it again cannot fail.
impl Feature for TileFeature<'_> {
    fn property(&self, key: &str) -> Option<Value<'_>> {
        let mut found = None;
        let is_wanted = |code| self.layer.key(code) == key.as_bytes();
        self.scan(|code, value| found = if is_wanted(code) { Some(value) } else { found }).ok()?;
        found.map(|code| self.layer.value(code))
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        _ = self.scan(|key, value| visit(&text(self.layer.key(key)), self.layer.value(value)));
    }

    fn geometry_type(&self) -> GeometryType {
        self.find(TYPE)
            .ok()
            .flatten()
            .and_then(|mut field| field.varint().ok())
            .map_or_else(Default::default, kind)
    }

    #[inline]
    fn id(&self) -> Option<Value<'_>> {
        self.find(ID).ok()??.varint().ok().map(|id| Value::Number(id as f64))
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        let (tile, extent) = (self.layer.tile?, self.layer.extent);
        Some(Cow::Owned(Geometry::Tile { tile, extent, parts: self.parts().ok()? }))
    }

    fn source_layer(&self) -> Option<&str> {
        Some(self.layer.name())
    }
}

#[inline(always)]
fn kind(code: u64) -> GeometryType {
    match code {
        1 => GeometryType::Point,
        2 => GeometryType::LineString,
        3 => GeometryType::Polygon,
        _ => GeometryType::Unknown,
    }
}
