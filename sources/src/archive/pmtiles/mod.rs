//! PMTiles version 3, read in the order of its directories.

mod hilbert;
mod layout;

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use isogloss_core::geometry::TileId;

use self::layout::{Entry, HEADER_BYTES, Header, Section};
use super::{Archive, Found, Metadata, Selection};
use crate::codec::Codec;
use crate::error::Error;
use crate::mvt::MAX_TILE_BYTES;
use crate::tile::{self, MAX_LEVEL, RawTile};

/// The size of a directory once it is decompressed. Those of a planet take about 100 KiB.
const MAX_DIRECTORY_BYTES: usize = 8 << 20;
/// How deeply directories may nest. Writers use two levels.
const MAX_DIRECTORY_DEPTH: usize = 8;
/// After so many damaged directories, the rest of the archive is given up.
const MAX_DAMAGED_DIRECTORIES: usize = 20;

#[derive(Clone)]
pub(super) struct PmTiles {
    name: Arc<str>,
    file: Arc<File>,
    header: Header,
    selection: Selection,
    /// The directories being read, from the root down.
    open: Vec<Directory>,
    /// The offsets of the leaves entered so far.
    visited: HashSet<u64>,
    damaged_directories: usize,
    /// How many tiles the entries read so far stand for.
    addressed: u64,
    /// What is left of the current run, and its bytes.
    run: (Range<u64>, Arc<Vec<u8>>),
}

#[derive(Clone)]
struct Directory {
    entries: std::vec::IntoIter<Entry>,
    /// One past the highest tile number that it may hold.
    end: u64,
}

impl PmTiles {
    pub(super) fn open(path: &Path, name: &str) -> Result<PmTiles, Error> {
        let mut file = File::open(path).map_err(|error| Error::io(name, error))?;
        let mut head = [0; HEADER_BYTES];
        file.read_exact(&mut head).map_err(|_| Error::new(name, "the PMTiles header is cut short"))?;
        let mut archive = PmTiles {
            name: name.into(),
            file: Arc::new(file),
            header: Header::parse(&head).map_err(|cause| Error::new(name, cause))?,
            selection: Selection::default(),
            open: Vec::new(),
            visited: HashSet::new(),
            damaged_directories: 0,
            addressed: 0,
            run: Default::default(),
        };
        let entered = archive.enter(Some(archive.header.root), 0..hilbert::first_of(MAX_LEVEL + 1));
        entered.map_err(|cause| Error::new(format_args!("{name}, root directory"), cause))?;
        Ok(archive)
    }

    /// Reads some bytes. `None` stands for a place outside its section of the file.
    fn read(&self, section: Option<Section>, limit: usize) -> Result<Vec<u8>, String> {
        let Section { offset, length } = section.ok_or("its place lies past the end of its section")?;
        let mut file = &*self.file;
        let whole = Section { offset: 0, length: file.metadata().map_err(|error| error.to_string())?.len() };
        whole
            .part(Section { offset, length })
            .ok_or("it lies past the end of the file; was that cut short?")?;
        if length > limit as u64 {
            return Err(format!("it is larger than the limit of {} MiB", limit >> 20));
        }
        let mut bytes = vec![0; length as usize];
        let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(|error| error.to_string())
    }

    /// Begins to read a directory, whose tiles must have these `numbers`.
    fn enter(&mut self, section: Option<Section>, numbers: Range<u64>) -> Result<(), String> {
        let mut bytes = self.read(section, MAX_DIRECTORY_BYTES)?;
        if let Some(codec) = self.header.directory_codec {
            bytes = codec.decompress(&bytes, MAX_DIRECTORY_BYTES)?;
        }
        let entries = layout::directory(&bytes).ok_or("its entries are malformed or out of order")?;
        if !entries
            .iter()
            .all(|entry| numbers.contains(&entry.first) && entry.run <= numbers.end - entry.first)
        {
            return Err("it lists tiles that are outside its range".into());
        }
        self.open.push(Directory { entries: entries.into_iter(), end: numbers.end });
        Ok(())
    }

    /// Ends the reading of an archive whose directories cannot be trusted.
    fn give_up(&mut self, cause: &str) -> Error {
        self.open.clear();
        Error::new(&self.name, format_args!("{cause}; the rest of the archive is not read"))
    }

    fn enter_leaf(&mut self, leaf: Section, numbers: Range<u64>) -> Result<(), Error> {
        if !self.visited.insert(leaf.offset) {
            return Err(self.give_up("its directories loop"));
        } else if self.open.len() >= MAX_DIRECTORY_DEPTH {
            return Err(self.give_up(&format!("its directories nest more than {MAX_DIRECTORY_DEPTH} deep")));
        }
        let first = hilbert::tile(numbers.start);
        self.enter(self.header.leaves.part(leaf), numbers).map_err(|cause| {
            self.damaged_directories += 1;
            if self.damaged_directories > MAX_DAMAGED_DIRECTORIES {
                return self.give_up("too many of its directories are damaged");
            }
            Error::new(format_args!("{}, directory of the tiles from {first}", self.name), cause)
        })
    }

    /// The next run that has a selected tile, from that tile on, and the place of its bytes.
    fn next_run(&mut self) -> Option<Result<(Range<u64>, Section), Error>> {
        loop {
            let directory = self.open.last_mut()?;
            let Some(entry) = directory.entries.next() else {
                self.open.pop();
                continue;
            };
            let end = match entry.run {
                0 => directory.entries.as_slice().first().map_or(directory.end, |next| next.first),
                run => entry.first + run,
            };
            self.addressed += entry.run;
            if self.header.tile_count.is_some_and(|count| self.addressed > count) {
                return Some(Err(self.give_up("its directories list more tiles than its header does")));
            }
            let Some(start) = self.first_selected(entry.first..end) else { continue };
            if entry.run > 0 {
                return Some(Ok((start..end, entry.bytes)));
            } else if let Err(error) = self.enter_leaf(entry.bytes, entry.first..end) {
                return Some(Err(error));
            }
        }
    }

    fn first_selected(&self, Range { mut start, mut end }: Range<u64>) -> Option<u64> {
        if let Some(level) = self.selection.level {
            (start, end) = (start.max(hilbert::first_of(level)), end.min(hilbert::first_of(level + 1)));
        }
        while start < end {
            let tile = hilbert::tile(start);
            if self.selection.has(tile) {
                return Some(start);
            }
            // A tile's descendants have consecutive numbers, so skip all those of the largest ancestor outside the box.
            let is_outside = |up: &u8| {
                let ancestor = TileId { z: tile.z - up, x: tile.x >> up, y: tile.y >> up };
                self.selection.bbox.is_some_and(|bbox| !bbox.meets_tile(ancestor))
            };
            let block = 1 << (2 * (1..=tile.z).take_while(is_outside).count());
            start += block - (start - hilbert::first_of(tile.z)) % block;
        }
        None
    }
}

impl Archive for PmTiles {
    fn levels(&self) -> Result<Vec<u8>, Error> {
        let (first, last) = self.header.levels;
        Ok((first.min(last)..=last.min(MAX_LEVEL)).collect())
    }

    fn metadata(&self) -> Metadata {
        Metadata::default()
    }

    fn select(&mut self, selection: Selection) {
        self.selection = selection;
    }

    fn count(&self) -> Option<u64> {
        if let (Selection { level: None, bbox: None, .. }, Some(count)) =
            (self.selection, self.header.tile_count)
        {
            return Some(count);
        }
        // A run that leaves the box counts whole: a progress bar needs no more.
        let mut copy = self.clone();
        let last = self.selection.level.map_or(u64::MAX, |level| hilbert::first_of(level + 1));
        Some(
            std::iter::from_fn(|| copy.next_run())
                .flatten()
                .map(|(run, _)| run.end.min(last) - run.start)
                .sum(),
        )
    }

    fn next_tile(&mut self) -> Option<Result<Found, Error>> {
        loop {
            if let Some(number) = self.first_selected(self.run.0.clone()) {
                self.run.0.start = number + 1;
                let (id, is_brotli) = (hilbert::tile(number), self.header.tile_codec == Some(Codec::Brotli));
                return Some(Ok(Found::Tile(RawTile::in_archive(
                    &self.name,
                    id,
                    self.run.1.clone(),
                    is_brotli,
                ))));
            }
            let (numbers, bytes) = match self.next_run()? {
                Ok(run) => run,
                Err(error) => return Some(Err(error)),
            };
            match self.read(self.header.tiles.part(bytes), MAX_TILE_BYTES) {
                Ok(bytes) => self.run = (numbers, Arc::new(bytes)),
                Err(cause) => {
                    return Some(Err(tile::error_at(&self.name, hilbert::tile(numbers.start), cause)));
                }
            }
        }
    }
}
