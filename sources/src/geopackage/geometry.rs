//! The geometry of a GeoPackage's row: a short header, and then well-known binary (WKB).

use isogloss_core::geometry::{Geometry, GeometryType};

use crate::geojson::Shape;

const CUT: &str = "its geometry is cut short or corrupt";
const MAX_DEPTH: usize = 32;
const EARTH_RADIUS: f64 = 6_378_137.0;

// The types of WKB that are read in a way of their own. All others up to the last are lists of further geometries.
const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
const COLLECTION: u32 = 7;
const ARCS: u32 = 8;
const TRIANGLE: u32 = 17;

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) keeps_coordinates: bool,
    pub(super) is_in_web_mercator: bool,
}

struct Reader<'b> {
    reading: Reading,
    bytes: &'b [u8],
    is_little_endian: bool,
    /// The numbers of a position: two, and perhaps a height and a measure.
    dimensions: usize,
    shapes: Vec<Shape>,
}

impl Reading {
    /// The geometry, or each member of a collection. Arcs are taken as the lines through their points.
    pub(super) fn shapes(self, blob: &[u8]) -> Result<Vec<Shape>, &'static str> {
        let (flags, rest) = match blob {
            [] => return Ok(Vec::new()),
            [b'G', b'P', _, flags, _, _, _, _, rest @ ..] => (flags, rest),
            _ => return Err("its geometry does not begin as those of a GeoPackage do"),
        };
        let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or(CUT)?;
        let bytes = rest.get(*envelope..).ok_or(CUT)?;
        let mut reader =
            Reader { reading: self, bytes, is_little_endian: true, dimensions: 2, shapes: Vec::new() };
        reader.geometry(0, false).map(|()| reader.shapes)
    }
}

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], &'static str> {
        let (bytes, rest) = self.bytes.split_first_chunk().ok_or(CUT)?;
        self.bytes = rest;
        let mut bytes = *bytes;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32, &'static str> {
        self.take().map(u32::from_le_bytes)
    }

    /// `is_part` says that it belongs to the last shape.
    fn geometry(&mut self, depth: usize, is_part: bool) -> Result<(), &'static str> {
        self.is_little_endian = self.take()? == [1];
        let code = self.count()?;
        // The standard adds thousands for a height and a measure; older writers set the two highest bits.
        let (kind, thousands) = ((code & 0xFFFF) % 1000, (code & 0xFFFF) / 1000);
        self.dimensions = 2 + (thousands.count_ones() + (code >> 30).count_ones()) as usize;
        let written = match kind {
            _ if depth > MAX_DEPTH => return Err("its geometry nests deeper than the limit of 32 levels"),
            _ if thousands > 3 || (is_part && kind == COLLECTION) => return Err(CUT),
            POINT => GeometryType::Point,
            LINE | ARCS | 9 => GeometryType::LineString,
            POLYGON | TRIANGLE | 10 => GeometryType::Polygon,
            4 => GeometryType::MultiPoint,
            5 | 11 => GeometryType::MultiLineString,
            6 | 12 | 15 | 16 => GeometryType::MultiPolygon,
            COLLECTION => GeometryType::Unknown,
            _ => return Err("its geometry is of a type that is not known"),
        };
        if !is_part && kind != COLLECTION {
            self.shapes.push(Shape { kind: written, ..Shape::default() });
        }
        match kind {
            POINT => self.path(1),
            LINE | ARCS => self.count().and_then(|count| self.path(count)),
            POLYGON | TRIANGLE => {
                (0..self.count()?).try_for_each(|_| self.count().and_then(|count| self.path(count)))
            }
            _ => (0..self.count()?).try_for_each(|_| self.geometry(depth + 1, kind != COLLECTION)),
        }
    }

    fn path(&mut self, count: u32) -> Result<(), &'static str> {
        let (mut path, mut has_positions) = (Vec::new(), false);
        for _ in 0..count {
            let [x, y] = [self.take()?, self.take()?].map(f64::from_le_bytes);
            self.bytes = self.bytes.get(8 * (self.dimensions - 2)..).ok_or(CUT)?;
            // An empty point is written as NaN.
            if x.is_finite() && y.is_finite() {
                has_positions = true;
                path.extend(self.reading.keeps_coordinates.then(|| match self.reading.is_in_web_mercator {
                    true => [x / EARTH_RADIUS, (y / EARTH_RADIUS).sinh().atan()].map(f64::to_degrees),
                    false => [x, y],
                }));
            }
        }
        let shape = self.shapes.last_mut().ok_or(CUT)?;
        shape.has_positions |= has_positions;
        if !path.is_empty()
            && let Geometry::LonLat { parts } =
                shape.geometry.get_or_insert(Geometry::LonLat { parts: Vec::new() })
        {
            parts.push(path);
        }
        Ok(())
    }
}
