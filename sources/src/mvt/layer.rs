//! A layer of a tile: its dictionaries, and where its features are.

use std::borrow::Cow;

use isogloss_core::batch::FeatureTable;
use isogloss_core::geometry::{GeometryType, TileId};
use isogloss_core::{Feature, Value};

use super::wire::{Fault, Reader, delimited, unzigzag, varint};
use super::{TileError, TileFeature};

const NAME: u64 = delimited(1);
const FEATURE: u64 = delimited(2);
const KEY: u64 = delimited(3);
const VALUE: u64 = delimited(4);
const EXTENT: u64 = varint(5);

const STRING: u64 = delimited(1);
const FLOAT: u64 = 2 << 3 | 5;
const DOUBLE: u64 = 3 << 3 | 1;
const INT: u64 = varint(4);
const UINT: u64 = varint(5);
const SINT: u64 = varint(6);
const BOOL: u64 = varint(7);

/// A named set of features in a [`Tile`](super::Tile). A compiled style takes it whole, as a [`FeatureTable`].
#[derive(Clone)]
pub struct TileLayer<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) extent: u32,
    pub(super) tile: Option<TileId>,
    bytes: &'a [u8],
    // Each entry is the offset in `bytes` of a field's length.
    features: Vec<u32>,
    pub(super) keys: Vec<u32>,
    pub(super) values: Vec<u32>,
}

impl<'a> TileLayer<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<TileLayer<'a>, Fault> {
        // With room for a usual layer, these seldom have to grow.
        let [mut features, mut values] =
            [24, 48].map(|bytes_each| Vec::with_capacity(bytes.len() / bytes_each + 4));
        let mut keys = Vec::with_capacity((bytes.len() / 8).min(128));
        let (mut reader, mut name, mut extent) = (Reader::new(bytes), &[][..], 4096);
        while !reader.is_empty() {
            let tag = reader.varint()?;
            let place = (bytes.len() - reader.len()) as u32;
            if tag == FEATURE {
                reader.bytes()?;
                features.push(place);
            } else if tag == VALUE {
                scalar(reader.bytes()?)?;
                values.push(place);
            } else {
                match tag {
                    NAME => name = reader.bytes()?,
                    KEY => reader.bytes().map(|_| keys.push(place))?,
                    EXTENT => extent = u32::try_from(reader.varint()?).unwrap_or(u32::MAX),
                    _ => reader.skip(tag)?,
                }
            }
        }
        Ok(TileLayer { name: text(name), extent, tile: None, bytes, features, keys, values })
    }

    /// Its name, by which a style's layers ask for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The length of the tile's side, in the units of the features' coordinates.
    pub fn extent(&self) -> u32 {
        self.extent
    }

    /// The number of features.
    pub fn len(&self) -> usize {
        self.features.len()
    }

    /// Whether there are no features.
    pub fn is_empty(&self) -> bool {
        self.features.is_empty()
    }

    /// The features, one at a time. Each is checked, but for its coordinates.
    pub fn features(&self) -> impl ExactSizeIterator<Item = Result<TileFeature<'_>, TileError>> {
        (0..self.len()).map(|index| self.scan(index, |_, _| {}).map(|_| self.unchecked(index)))
    }

    /// Checks the coordinates of every feature, which are otherwise decoded only when an expression reads them.
    pub fn check_geometry(&self) -> Result<(), TileError> {
        let check = |index| self.unchecked(index).parts().map(drop).map_err(|fault| self.error(index, fault));
        (0..self.len()).try_for_each(check)
    }

    #[inline(always)]
    fn unchecked(&self, index: usize) -> TileFeature<'_> {
        TileFeature { layer: self, bytes: self.field(self.features.get(index)) }
    }

    /// The content of a field that `parse` has checked.
    #[inline(always)]
    fn field(&self, place: Option<&u32>) -> &'a [u8] {
        let rest = place.and_then(|place| self.bytes.get(*place as usize..));
        Reader::new(rest.unwrap_or_default()).bytes().unwrap_or_default()
    }

    #[inline]
    pub(super) fn key(&self, code: u32) -> &'a [u8] {
        self.field(self.keys.get(code as usize))
    }

    #[cold]
    fn error(&self, index: usize, fault: Fault) -> TileError {
        fault.at(format!("in feature {index} of layer {}, ", Value::from(self.name())))
    }
}

impl FeatureTable for TileLayer<'_> {
    type Error = TileError;

    fn source_layer(&self) -> Option<&str> {
        Some(&self.name)
    }

    fn len(&self) -> usize {
        self.features.len()
    }

    fn keys(&self) -> impl Iterator<Item = impl AsRef<[u8]>> {
        self.keys.iter().map(|place| self.field(Some(place)))
    }

    #[inline(always)]
    fn value(&self, code: u32) -> Value<'_> {
        match scalar(self.field(self.values.get(code as usize))) {
            Ok(Scalar::Text(bytes)) if let Ok(text) = str::from_utf8(bytes) => Value::from(text),
            Ok(Scalar::Text(bytes)) => String::from_utf8_lossy(bytes).into_owned().into(),
            Ok(Scalar::Number(number)) => Value::Number(number),
            Ok(Scalar::Bool(value)) => Value::Bool(value),
            Err(_) => Value::Null,
        }
    }

    #[inline(always)]
    fn scan(&self, index: usize, visit: impl FnMut(u32, u32)) -> Result<GeometryType, TileError> {
        self.unchecked(index).scan(visit).map_err(|fault| self.error(index, fault))
    }

    #[inline]
    fn feature(&self, index: usize) -> impl Feature {
        self.unchecked(index)
    }
}

impl std::fmt::Debug for TileLayer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TileLayer")
            .field("name", &self.name)
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}

enum Scalar<'a> {
    Text(&'a [u8]),
    Number(f64),
    Bool(bool),
}

/// Reads a value. If it has several fields, the last counts.
#[inline(always)]
fn scalar(bytes: &[u8]) -> Result<Scalar<'_>, Fault> {
    // Nearly all values are one field, of a few kinds.
    match *bytes {
        [tag, length @ ..0x80, ref text @ ..] if tag == STRING as u8 && text.len() == usize::from(length) => {
            Ok(Scalar::Text(text))
        }
        [tag, small @ ..0x80] if tag == INT as u8 || tag == UINT as u8 => Ok(Scalar::Number(small.into())),
        [tag, ref rest @ ..]
            if tag == DOUBLE as u8
                && let Ok(bits) = rest.try_into() =>
        {
            Ok(Scalar::Number(f64::from_le_bytes(bits)))
        }
        _ => any_scalar(bytes),
    }
}

#[inline(never)]
fn any_scalar(bytes: &[u8]) -> Result<Scalar<'_>, Fault> {
    let (mut reader, mut value) = (Reader::new(bytes), None);
    while !reader.is_empty() {
        value = match reader.varint()? {
            STRING => Some(Scalar::Text(reader.bytes()?)),
            FLOAT => Some(Scalar::Number(f32::from_le_bytes(reader.fixed()?).into())),
            DOUBLE => Some(Scalar::Number(f64::from_le_bytes(reader.fixed()?))),
            INT => Some(Scalar::Number(reader.varint()?.cast_signed() as f64)),
            UINT => Some(Scalar::Number(reader.varint()? as f64)),
            SINT => Some(Scalar::Number(unzigzag(reader.varint()?))),
            BOOL => Some(Scalar::Bool(reader.varint()? != 0)),
            other => reader.skip(other).map(|()| value)?,
        };
    }
    value.ok_or(Fault::EmptyValue)
}

/// Text with U+FFFD for what is not UTF-8.
#[inline]
pub(super) fn text(bytes: &[u8]) -> Cow<'_, str> {
    // The strict check has a fast path for ASCII, which the lossy one lacks.
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}
