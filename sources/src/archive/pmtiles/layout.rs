//! The header and the directories of a PMTiles file.

use crate::codec::Codec;
use crate::format;

pub(super) const HEADER_BYTES: usize = 127;

/// A range of bytes in the file.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Section {
    pub(super) offset: u64,
    pub(super) length: u64,
}

impl Section {
    /// The place in the file of a part of this section, if it lies inside.
    pub(super) fn part(self, part: Section) -> Option<Section> {
        let offset = self.offset.checked_add(part.offset)?;
        (part.offset.checked_add(part.length)? <= self.length).then_some(Section { offset, ..part })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) root: Section,
    pub(super) leaves: Section,
    pub(super) tiles: Section,
    /// How many tiles there are, counting each of a run, if the writer knew.
    pub(super) tile_count: Option<u64>,
    pub(super) directory_codec: Option<Codec>,
    pub(super) tile_codec: Option<Codec>,
    pub(super) levels: (u8, u8),
}

impl Header {
    pub(super) fn parse(bytes: &[u8; HEADER_BYTES]) -> Result<Header, String> {
        let number = |at: usize| u64::from_le_bytes(std::array::from_fn(|index| bytes[at + index]));
        let section = |at: usize| Section { offset: number(at), length: number(at + 8) };
        let codec = |at: usize| match bytes[at] {
            0 | 1 => Ok(None),
            2 => Ok(Some(Codec::Gzip)),
            3 => Ok(Some(Codec::Brotli)),
            4 => Ok(Some(Codec::Zstd)),
            other => Err(format!("its compression, number {other}, is none of gzip, brotli and zstd")),
        };
        if bytes[7] != 3 {
            return Err(format!("this is PMTiles version {}; only version 3 is read", bytes[7]));
        }
        let kind = ["", "mvt", "png", "jpeg", "webp", "avif", "mlt"].get(usize::from(bytes[99]));
        let kind = kind.ok_or_else(|| format!("its tiles are of an unknown type, number {}", bytes[99]))?;
        if let Some(refusal) = format::refusal(kind) {
            return Err(refusal);
        }
        Ok(Header {
            root: section(8),
            leaves: section(40),
            tiles: section(56),
            tile_count: Some(number(72)).filter(|&count| count > 0),
            directory_codec: codec(97)?,
            tile_codec: codec(98)?,
            levels: (bytes[100], bytes[101]),
        })
    }
}

/// A run of equal tiles, or with a `run` of 0, a leaf directory.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub(super) first: u64,
    pub(super) run: u64,
    pub(super) bytes: Section,
}

/// Reads a directory: a count, then a column of varints for each field. Gives `None` if it is malformed.
pub(super) fn directory(mut bytes: &[u8]) -> Option<Vec<Entry>> {
    let bytes = &mut bytes;
    let count = usize::try_from(varint(bytes)?).ok().filter(|&count| count <= bytes.len() / 4)?;
    let mut entries = vec![Entry::default(); count];
    let mut first = 0u64;
    for entry in &mut entries {
        first = first.checked_add(varint(bytes)?)?;
        entry.first = first;
    }
    for entry in &mut entries {
        entry.run = varint(bytes).filter(|&run| run <= u32::MAX.into())?;
    }
    for entry in &mut entries {
        entry.bytes.length = varint(bytes)?;
    }
    let mut end_of_previous = None;
    for entry in &mut entries {
        entry.bytes.offset = varint(bytes)?.checked_sub(1).or(end_of_previous)?;
        end_of_previous = entry.bytes.offset.checked_add(entry.bytes.length);
    }
    let is_ordered = entries.windows(2).all(|pair| pair[0].run.max(1) <= pair[1].first - pair[0].first);
    is_ordered.then_some(entries)
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte & 0x80 == 0 {
            return Some(value);
        }
    }
    None
}
