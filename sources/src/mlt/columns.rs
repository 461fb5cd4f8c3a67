//! Where the columns of a layer lie, and a layer made of only some of them.
//!
//! `mlt-core` decodes a layer whole, with every translation of each name and every vertex. A style reads few of those,
//! so the decoder is handed a smaller layer. Only headers are read here; the content of a stream is left to it.

use crate::mvt::wire::{Fault, Reader};

/// The tag of a layer in version 1 of the format.
const VERSION_1: u8 = 1;

// The types of columns. Those before geometry are ids. An odd one has a stream that says which features have a value.
const GEOMETRY: u8 = 4;
const BOOLEAN: u8 = 10;
const UNSIGNED: u8 = 18;
const TEXT: u8 = 28;
/// Columns of text that share a dictionary, and the start of their names.
const SHARED: u8 = 30;

// The first byte of a stream.
const OWN_DICTIONARY: u8 = 0x11;
const SHARED_DICTIONARY: u8 = 0x12;
const VERTICES: u8 = 0x13;
const LENGTHS: u8 = 0x30;

// The second byte of a stream has two techniques of three bits each, and then the way its numbers are packed.
const RUNS: u8 = 3;
const MORTON: u8 = 4;
const PLAIN_VARINTS: u8 = 2;

/// Each column takes far more memory than the two bytes that declare it.
const MAX_COLUMNS: usize = 1 << 16;

/// Why the columns cannot be found.
pub(super) struct Cause(pub(super) &'static str);

impl From<Fault> for Cause {
    fn from(fault: Fault) -> Cause {
        Cause(fault.cause())
    }
}

#[derive(Clone)]
pub(super) struct Columns<'a> {
    pub(super) name: &'a str,
    extent: u64,
    pub(super) features: u64,
    /// The stream with each feature's type of geometry.
    types: &'a [u8],
    columns: Vec<Column<'a>>,
}

#[derive(Clone, Default)]
struct Column<'a> {
    kind: u8,
    name: &'a str,
    /// Its streams. For a shared dictionary, only those of the dictionary, without their count.
    data: &'a [u8],
    /// How many streams it adds to the count of a shared dictionary.
    streams: u64,
    children: Vec<Column<'a>>,
}

impl<'a> Columns<'a> {
    /// Passes over the layer that begins here.
    pub(super) fn find(tile: &mut Reader<'a>) -> Result<Columns<'a>, Cause> {
        let reader = &mut Reader::new(tile.bytes()?);
        if reader.fixed()? != [VERSION_1] {
            return Err(Cause("the version of the format is not 1, which is the only one that is read"));
        }
        let (name, extent, mut room) = (text(reader)?, reader.varint()?, MAX_COLUMNS);
        let mut columns = declarations(reader, &mut room)?;
        let mut geometry = None;
        for column in &mut columns {
            let start = *reader;
            column.pass(reader)?;
            if column.kind == GEOMETRY {
                let mut streams = start;
                streams.varint()?;
                let first = streams;
                geometry = Some((pass_stream(&mut streams, false)?.1, streams.since(first)));
            }
        }
        let (features, types) = geometry.ok_or(Cause("there is no column of geometries"))?;
        if !reader.is_empty() {
            return Err(Cause("there are bytes after the last column"));
        }
        Ok(Columns { name, extent, features, types, columns })
    }

    pub(super) fn count(&self) -> usize {
        self.columns.iter().map(|column| column.children.len().max(1)).sum()
    }

    /// A tile of this one layer, with the ids, the wanted properties and, before them, a property with the number of each
    /// type of geometry. Without coordinates, each geometry is a point at the origin, which costs least to decode.
    pub(super) fn narrowed(&self, is_wanted: impl Fn(&str) -> bool, with_coordinates: bool) -> Vec<u8> {
        let (mut declared, mut data, mut count, mut key) =
            (Vec::new(), self.types.to_vec(), 1, String::new());
        Column { kind: UNSIGNED, ..Column::default() }.declare(&mut declared);
        for column in &self.columns {
            let mut is_child_wanted = |child: &&Column<'_>| {
                key.clear();
                key.extend([column.name, child.name]);
                is_wanted(&key)
            };
            let children: Vec<_> = column.children.iter().filter(&mut is_child_wanted).collect();
            match column.kind {
                GEOMETRY if !with_coordinates => push_points(&mut data, self.features),
                ..=GEOMETRY => data.extend(column.data),
                SHARED if children.is_empty() => continue,
                SHARED => {
                    push_varint(&mut data, children.iter().fold(column.streams, |sum, it| sum + it.streams));
                    data.extend(column.data);
                    children.iter().for_each(|child| data.extend(child.data));
                }
                _ if is_wanted(column.name) => data.extend(column.data),
                _ => continue,
            }
            count += 1;
            column.declare(&mut declared);
            if column.kind == SHARED {
                push_varint(&mut declared, children.len() as u64);
                children.iter().for_each(|child| child.declare(&mut declared));
            }
        }
        let mut head = vec![VERSION_1];
        push_text(&mut head, "layer");
        [self.extent, count].into_iter().for_each(|number| push_varint(&mut head, number));
        let mut tile = Vec::new();
        push_varint(&mut tile, (head.len() + declared.len() + data.len()) as u64);
        [tile, head, declared, data].concat()
    }
}

fn declarations<'a>(reader: &mut Reader<'a>, room: &mut usize) -> Result<Vec<Column<'a>>, Cause> {
    let mut declare = |reader: &mut Reader<'a>| {
        *room = room.checked_sub(1).ok_or(Cause("there are more than the limit of 65536 columns"))?;
        match reader.fixed()? {
            [kind @ ..=GEOMETRY] => Ok(Column { kind, ..Column::default() }),
            [kind @ BOOLEAN..=SHARED] => Ok(Column { kind, name: text(reader)?, ..Column::default() }),
            _ => Err(Cause("a column is of a type that is not known")),
        }
    };
    let mut columns = Vec::new();
    for _ in 0..reader.varint()? {
        let mut column = declare(reader)?;
        for _ in 0..if column.kind == SHARED { reader.varint()? } else { 0 } {
            column.children.push(declare(reader)?);
        }
        columns.push(column);
    }
    Ok(columns)
}

impl<'a> Column<'a> {
    fn declare(&self, out: &mut Vec<u8>) {
        out.push(self.kind);
        if self.kind > GEOMETRY {
            push_text(out, self.name);
        }
    }

    /// Passes over its streams, and notes where they are.
    fn pass(&mut self, reader: &mut Reader<'a>) -> Result<(), Fault> {
        let (start, is_optional) = (*reader, self.kind & 1 == 1);
        let count = match self.kind & !1 {
            SHARED => return self.pass_shared(reader),
            GEOMETRY | TEXT => reader.varint()?,
            _ => 1 + u64::from(is_optional),
        };
        for position in 0..count {
            let is_of_bits = (is_optional && position == 0) || self.kind & !1 == BOOLEAN;
            pass_stream(reader, is_of_bits)?;
        }
        self.data = reader.since(start);
        Ok(())
    }

    /// Some writers miscount these streams, so their kinds tell where the dictionary ends.
    fn pass_shared(&mut self, reader: &mut Reader<'a>) -> Result<(), Fault> {
        reader.varint()?;
        let start = *reader;
        self.streams = 1;
        while !matches!(pass_stream(reader, false)?.0, OWN_DICTIONARY | SHARED_DICTIONARY) {
            self.streams += 1;
        }
        self.data = reader.since(start);
        for child in &mut self.children {
            let start = *reader;
            reader.varint()?;
            if child.kind & 1 == 1 {
                pass_stream(reader, true)?;
            }
            pass_stream(reader, false)?;
            (child.data, child.streams) = (reader.since(start), 1 + u64::from(child.kind & 1));
        }
        Ok(())
    }
}

/// Gives the kind of the stream, and how many values it stands for.
fn pass_stream(reader: &mut Reader<'_>, is_of_bits: bool) -> Result<(u8, u64), Fault> {
    let [kind, encoding] = reader.fixed()?;
    let (mut values, length) = (reader.varint()?, reader.varint()?);
    match [encoding >> 5, encoding >> 2 & 7] {
        [MORTON, _] => _ = (reader.varint()?, reader.varint()?),
        [RUNS, _] | [_, RUNS] if !is_of_bits => (_, values) = (reader.varint()?, reader.varint()?),
        _ => {}
    }
    reader.take(length).map(|_| (kind, values))
}

fn text<'a>(reader: &mut Reader<'a>) -> Result<&'a str, Cause> {
    str::from_utf8(reader.bytes()?).map_err(|_| Cause("a name is not UTF-8"))
}

/// A column of geometries: a stream of types and one of coordinates, all 0.
fn push_points(out: &mut Vec<u8>, count: u64) {
    out.push(2);
    for (kind, values) in [(LENGTHS, count), (VERTICES, 2 * count)] {
        out.extend([kind, PLAIN_VARINTS]);
        [values; 2].into_iter().for_each(|number| push_varint(out, number));
        out.resize(out.len() + values as usize, 0);
    }
}

fn push_text(out: &mut Vec<u8>, text: &str) {
    push_varint(out, text.len() as u64);
    out.extend(text.as_bytes());
}

pub(super) fn push_varint(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}
