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
const VARINTS: u8 = 2;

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

    /// The layer with only what is wanted. Without coordinates, each geometry is a point, which costs least to decode.
    pub(super) fn narrowed(&self, is_wanted: impl Fn(&str) -> bool, parts: Parts) -> Narrowed {
        let (mut layer, mut narrowed, mut key, mut keys) =
            (Draft::default(), Narrowed::default(), String::new(), 0);
        layer.add(UNSIGNED, "", &[self.types]);
        for column in &self.columns {
            let mut is_child_wanted = |child: &&Column<'_>| {
                key.clear();
                key.extend([column.name, child.name]);
                is_wanted(&key)
            };
            let children: Vec<_> = column.children.iter().filter(&mut is_child_wanted).collect();
            match column.kind {
                GEOMETRY if !parts.coordinates => layer.add_points(self.features),
                ..GEOMETRY if !parts.ids => {}
                ..=GEOMETRY => layer.add(column.kind, "", &[column.data]),
                SHARED if !children.is_empty() => {
                    push_varint(
                        &mut layer.data,
                        children.iter().fold(column.streams, |sum, it| sum + it.streams),
                    );
                    layer.add(SHARED, column.name, &[column.data]);
                    push_varint(&mut layer.declared, children.len() as u64);
                    for child in &children {
                        declare(&mut layer.declared, child.kind, child.name);
                        layer.data.extend(child.data);
                    }
                    keys += children.len();
                }
                kind if kind != SHARED && is_wanted(column.name) => {
                    match column.split().filter(|split| (1..=self.features).contains(&split.words)) {
                        Some(Split { presence, codes, dictionary, words }) => {
                            layer.add(UNSIGNED | kind & 1, column.name, &[presence, codes]);
                            let mut own = Draft::default();
                            own.add_points(words);
                            push_varint(&mut own.data, dictionary.len() as u64);
                            own.add(TEXT, "", &dictionary);
                            own.finish(self.extent, &mut narrowed.tile);
                            narrowed.coded_keys.push(keys);
                        }
                        None => layer.add(kind, column.name, &[column.data]),
                    }
                    keys += 1;
                }
                _ => {}
            }
        }
        layer.finish(self.extent, &mut narrowed.tile);
        narrowed
    }
}

/// What is decoded of each feature, besides its properties and its type of geometry.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parts {
    ids: bool,
    pub(super) coordinates: bool,
}

impl Parts {
    /// Nothing more.
    pub fn new() -> Parts {
        Parts::default()
    }

    /// Says whether ids are decoded.
    pub fn with_ids(self, ids: bool) -> Parts {
        Parts { ids, ..self }
    }

    /// Says whether coordinates are decoded.
    pub fn with_coordinates(self, coordinates: bool) -> Parts {
        Parts { coordinates, ..self }
    }
}

/// What the decoder is handed.
#[derive(Default)]
pub(super) struct Narrowed {
    /// Its last layer has the features, and their types of geometry as a property before all others. Each layer before it
    /// has the words of a dictionary: the decoder would otherwise copy a word for each feature that has it.
    pub(super) tile: Vec<u8>,
    /// For each dictionary, the position of the property whose values are numbers into it.
    pub(super) coded_keys: Vec<usize>,
}

/// The streams of a column of text with a dictionary of its own.
struct Split<'a> {
    presence: &'a [u8],
    codes: &'a [u8],
    dictionary: Vec<&'a [u8]>,
    words: u64,
}

/// A layer that is being written.
#[derive(Default)]
struct Draft {
    columns: u64,
    declared: Vec<u8>,
    data: Vec<u8>,
}

impl Draft {
    fn add(&mut self, kind: u8, name: &str, streams: &[&[u8]]) {
        self.columns += 1;
        declare(&mut self.declared, kind, name);
        streams.iter().for_each(|stream| self.data.extend(*stream));
    }

    /// A stream of types and one of coordinates, each a single run of 0.
    fn add_points(&mut self, count: u64) {
        self.add(GEOMETRY, "", &[&[2]]);
        for (kind, values) in [(LENGTHS, count), (VERTICES, 2 * count)] {
            let mut length = Vec::new();
            push_varint(&mut length, values);
            let head = [kind, RUNS << 5 | VARINTS, 2, length.len() as u8 + 1, 1];
            self.data.extend([&head[..], &length, &length, &[0]].concat());
        }
    }

    fn finish(self, extent: u64, tile: &mut Vec<u8>) {
        let mut head = vec![VERSION_1];
        push_text(&mut head, "layer");
        [extent, self.columns].into_iter().for_each(|number| push_varint(&mut head, number));
        push_varint(tile, (head.len() + self.declared.len() + self.data.len()) as u64);
        [head, self.declared, self.data].iter().for_each(|part| tile.extend(part));
    }
}

fn declare(out: &mut Vec<u8>, kind: u8, name: &str) {
    out.push(kind);
    if kind > GEOMETRY {
        push_text(out, name);
    }
}

fn declarations<'a>(reader: &mut Reader<'a>, room: &mut usize) -> Result<Vec<Column<'a>>, Cause> {
    let mut read = |reader: &mut Reader<'a>| {
        *room = room.checked_sub(1).ok_or(Cause("there are more than the limit of 65536 columns"))?;
        match reader.fixed()? {
            [kind @ ..=GEOMETRY] => Ok(Column { kind, ..Column::default() }),
            [kind @ BOOLEAN..=SHARED] => Ok(Column { kind, name: text(reader)?, ..Column::default() }),
            _ => Err(Cause("a column is of a type that is not known")),
        }
    };
    let mut columns = Vec::new();
    for _ in 0..reader.varint()? {
        let mut column = read(reader)?;
        for _ in 0..if column.kind == SHARED { reader.varint()? } else { 0 } {
            column.children.push(read(reader)?);
        }
        columns.push(column);
    }
    Ok(columns)
}

impl<'a> Column<'a> {
    fn split(&self) -> Option<Split<'a>> {
        let (mut reader, is_optional) = (Reader::new(self.data), self.kind & 1 == 1);
        let count = reader.varint().ok().filter(|count| self.kind & !1 == TEXT && *count <= 6)?;
        let mut streams = Vec::new();
        for position in 0..count {
            let start = reader;
            let (_, values) = pass_stream(&mut reader, is_optional && position == 0).ok()?;
            streams.push((reader.since(start), values));
        }
        let presence = if is_optional { streams.first()?.0 } else { &[] };
        let (codes, dictionary, words) = match streams[usize::from(is_optional)..] {
            [(lengths, words), (codes, _), (text, _)] => (codes, vec![lengths, text], words),
            [(a, _), (b, _), (lengths, words), (text, _), (codes, _)] => {
                (codes, vec![a, b, lengths, text], words)
            }
            _ => return None,
        };
        Some(Split { presence, codes, dictionary, words })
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
