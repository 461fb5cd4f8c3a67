//! The decoded columns of a layer, with a code for each distinct value.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;

use isogloss_core::batch::FeatureTable;
use isogloss_core::geometry::{Geometry, GeometryType, TileId};
use isogloss_core::{Feature, Value};
use mlt_core::geo_types::{self, LineString, Polygon};
use mlt_core::{Decoder, LendingIterator, MltError, Parser, PropValueRef};
use rustc_hash::FxHashMap;

use super::columns::Narrowed;

/// The features of a [`TileLayer`](super::TileLayer). A compiled style takes it whole, as a [`FeatureTable`].
#[derive(Clone, Debug, Default)]
pub struct Table<'a> {
    name: &'a str,
    keys: Vec<String>,
    values: Vec<Stored>,
    /// All the text of `values`.
    text: String,
    /// Feature after feature, a cell for each key: 0 if it has no value, and otherwise one more than the code.
    cells: Vec<u32>,
    rows: Vec<(GeometryType, Option<u64>)>,
    /// Empty unless they were wanted.
    geometries: Vec<Geometry>,
}

#[derive(Clone, Debug)]
enum Stored {
    Bool(bool),
    Number(f64),
    Text(Range<usize>),
}

/// A value as the key of its code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Distinct<'v> {
    Bool(bool),
    Number(u64),
    Text(&'v str),
}

impl<'v> From<PropValueRef<'v>> for Distinct<'v> {
    #[inline]
    fn from(value: PropValueRef<'v>) -> Self {
        let number: f64 = match value {
            PropValueRef::Bool(value) => return Distinct::Bool(value),
            PropValueRef::Str(text) => return Distinct::Text(text),
            PropValueRef::I8(number) => number.into(),
            PropValueRef::U8(number) => number.into(),
            PropValueRef::I32(number) => number.into(),
            PropValueRef::U32(number) => number.into(),
            PropValueRef::I64(number) => number as f64,
            PropValueRef::U64(number) => number as f64,
            PropValueRef::F32(number) => number.into(),
            PropValueRef::F64(number) => number,
        };
        // The low bits of a whole number are 0, and the hash needs them to vary.
        Distinct::Number(number.to_bits().rotate_left(20))
    }
}

impl<'a> Table<'a> {
    pub(super) fn empty(name: &'a str) -> Table<'a> {
        Table { name, ..Table::default() }
    }

    /// Decodes a layer within `allowance` bytes, and says how many it took.
    pub(super) fn decode(
        name: &'a str,
        narrowed: &Narrowed,
        place: Option<TileId>,
        allowance: u32,
    ) -> Result<(Table<'a>, u32), MltError> {
        let (mut table, mut decoder) = (Table::empty(name), Decoder::with_max_size(allowance));
        let layers = decoder.decode_all(Parser::with_max_size(allowance).parse_layers(&narrowed.tile)?)?;
        let mut layers = layers.iter().filter_map(|layer| layer.as_layer01());
        let layer = layers.next_back().ok_or(MltError::MissingGeometry)?;
        table.keys = layer.iterate_prop_names().skip(1).map(|key| key.to_string()).collect();
        // For each key with a dictionary, the codes of its words.
        let mut dictionaries = vec![None; table.keys.len()];
        for (dictionary, key) in layers.zip(&narrowed.coded_keys) {
            let (first, mut words) = (table.values.len() as u32, dictionary.iter_features());
            while let Some(word) = words.next() {
                table.store(
                    word?.iter_all_properties().flatten().next().ok_or(MltError::IntegerOverflow)?.into(),
                );
            }
            dictionaries[*key] = Some(first..table.values.len() as u32);
        }
        table.rows.reserve_exact(layer.feature_count());
        table.cells.reserve_exact(layer.feature_count() * table.keys.len());
        let (mut codes, mut above) = (FxHashMap::default(), vec![None; table.keys.len()]);
        let (mut features, mut used) = (layer.iter_features(), decoder.consumed() as usize);
        while let Some(feature) = features.next() {
            let feature = feature?;
            let mut values = feature.iter_all_properties();
            let kind = match values.next().flatten() {
                Some(PropValueRef::U32(0 | 3)) => GeometryType::Point,
                Some(PropValueRef::U32(1 | 4)) => GeometryType::LineString,
                Some(PropValueRef::U32(2 | 5)) => GeometryType::Polygon,
                _ => return Err(MltError::MissingGeometry),
            };
            table.rows.push((kind, feature.id()));
            for ((value, above), dictionary) in values.zip(&mut above).zip(&dictionaries) {
                let cell = match (value, dictionary) {
                    (None, _) => 0,
                    (Some(PropValueRef::U32(word)), Some(codes)) if word < codes.end - codes.start => {
                        codes.start + word + 1
                    }
                    (_, Some(_)) => return Err(MltError::IntegerOverflow),
                    // Neighbours are mostly alike, which spares the hashing.
                    (Some(value), None) => match (Distinct::from(value), *above) {
                        (value, Some((last, cell))) if last == value => cell,
                        (value, _) => {
                            above.insert((value, *codes.entry(value).or_insert_with(|| table.store(value)))).1
                        }
                    },
                };
                table.cells.push(cell);
            }
            if let Some(tile) = place {
                let parts = parts(feature.geometry());
                used += parts.iter().map(|part| size_of_val(part) + size_of_val(&part[..])).sum::<usize>();
                table.geometries.push(Geometry::Tile { tile, extent: layer.extent().get(), parts });
            }
            if used + table.text.len() > allowance as usize {
                return Err(MltError::MemoryLimitExceeded {
                    limit: allowance,
                    used: allowance,
                    requested: 0,
                });
            }
        }
        Ok((table, used as u32))
    }

    /// Gives the cell that stands for a new value.
    fn store(&mut self, value: Distinct<'_>) -> u32 {
        self.values.push(match value {
            Distinct::Bool(value) => Stored::Bool(value),
            Distinct::Number(bits) => Stored::Number(f64::from_bits(bits.rotate_right(20))),
            Distinct::Text(text) => {
                self.text.push_str(text);
                Stored::Text(self.text.len() - text.len()..self.text.len())
            }
        });
        self.values.len() as u32
    }

    /// The features, one at a time.
    pub fn features(&self) -> impl ExactSizeIterator<Item = TableFeature<'_>> {
        (0..self.rows.len()).map(|index| TableFeature { table: self, index })
    }

    /// The position of each key that a feature has, and the code of its value.
    #[inline]
    fn codes(&self, index: usize) -> impl DoubleEndedIterator<Item = (usize, u32)> {
        let cells = &self.cells[index * self.keys.len()..][..self.keys.len()];
        cells.iter().enumerate().filter_map(|(key, cell)| Some((key, cell.checked_sub(1)?)))
    }
}

fn parts(geometry: &geo_types::Geometry<i32>) -> Vec<Vec<[f64; 2]>> {
    let position = |at: &geo_types::Coord<i32>| [at.x.into(), at.y.into()];
    let path = |line: &LineString<i32>| line.0.iter().map(position).collect();
    let rings = |polygon: &Polygon<i32>| -> Vec<_> {
        [polygon.exterior()].into_iter().chain(polygon.interiors()).map(path).collect()
    };
    match geometry {
        geo_types::Geometry::Point(point) => vec![vec![position(&point.0)]],
        geo_types::Geometry::MultiPoint(points) => points.iter().map(|it| vec![position(&it.0)]).collect(),
        geo_types::Geometry::LineString(line) => vec![path(line)],
        geo_types::Geometry::MultiLineString(lines) => lines.iter().map(path).collect(),
        geo_types::Geometry::Polygon(polygon) => rings(polygon),
        geo_types::Geometry::MultiPolygon(polygons) => polygons.iter().flat_map(rings).collect(),
        _ => Vec::new(),
    }
}

impl FeatureTable for Table<'_> {
    type Error = Infallible;

    fn source_layer(&self) -> Option<&str> {
        Some(self.name)
    }

    fn len(&self) -> usize {
        self.rows.len()
    }

    fn keys(&self) -> impl Iterator<Item = impl AsRef<[u8]>> {
        self.keys.iter()
    }

    #[inline]
    fn value(&self, code: u32) -> Value<'_> {
        match self.values.get(code as usize) {
            Some(Stored::Bool(value)) => Value::Bool(*value),
            Some(Stored::Number(number)) => Value::Number(*number),
            Some(Stored::Text(range)) => Value::from(&self.text[range.clone()]),
            None => Value::Null,
        }
    }

    #[inline]
    fn scan(&self, index: usize, mut visit: impl FnMut(u32, u32)) -> Result<GeometryType, Infallible> {
        self.codes(index).for_each(|(key, code)| visit(key as u32, code));
        Ok(self.rows[index].0)
    }

    fn feature(&self, index: usize) -> impl Feature {
        TableFeature { table: self, index }
    }
}

/// A feature of a [`Table`]. Its geometry type is `Point`, `LineString` or `Polygon`, however many parts it has.
#[derive(Clone, Copy, Debug)]
pub struct TableFeature<'t> {
    table: &'t Table<'t>,
    index: usize,
}

impl Feature for TableFeature<'_> {
    fn property(&self, key: &str) -> Option<Value<'_>> {
        let (_, code) =
            self.table.codes(self.index).rfind(|(position, _)| self.table.keys[*position] == key)?;
        Some(self.table.value(code))
    }

    fn each_property(&self, visit: &mut dyn FnMut(&str, Value<'_>)) {
        self.table
            .codes(self.index)
            .for_each(|(key, code)| visit(&self.table.keys[key], self.table.value(code)));
    }

    fn geometry_type(&self) -> GeometryType {
        self.table.rows[self.index].0
    }

    fn id(&self) -> Option<Value<'_>> {
        self.table.rows[self.index].1.map(|id| Value::Number(id as f64))
    }

    fn geometry(&self) -> Option<Cow<'_, Geometry>> {
        self.table.geometries.get(self.index).map(Cow::Borrowed)
    }

    fn source_layer(&self) -> Option<&str> {
        Some(self.table.name)
    }
}
