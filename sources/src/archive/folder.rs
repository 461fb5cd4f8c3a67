//! Folders of tiles, laid out as `z/x/y.pbf` or named like `paris-14-8299-5635.mvt`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use isogloss_core::Source;
use isogloss_core::geometry::TileId;
use isogloss_core::json::Json;

use super::{Archive, Found, Metadata, Selection};
use crate::error::Error;
use crate::format;
use crate::mvt::MAX_TILE_BYTES;
use crate::tile::{self, MAX_LEVEL, RawTile};

#[derive(Clone)]
pub(super) struct Folder {
    name: Arc<str>,
    metadata: Metadata,
    selection: Selection,
    /// A stack of what is still to be read. A folder is listed only when its turn comes.
    pending: Vec<(Entry, PathBuf)>,
}

/// What the next file of a folder is.
enum Next {
    Tile(Entry, TileId, PathBuf),
    Other(Found),
}

/// What a file or folder stands for in the pyramid of tiles.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Entry {
    Level(u8),
    Column(u8, i64),
    Row(u8, i64, i64),
    /// A file whose own name holds the whole address.
    Named(TileId),
}

impl Folder {
    pub(super) fn open(path: &Path, name: &str) -> Result<Folder, Error> {
        let pending = list(path, |path| {
            if path.is_dir() {
                number(path).filter(|z| (0..=MAX_LEVEL.into()).contains(z)).map(|z| Entry::Level(z as u8))
            } else {
                tile::address_in(path).filter(|_| !is_companion(path)).map(Entry::Named)
            }
        })?;
        let metadata = read_metadata(path).map_err(|cause| Error::new(name, cause))?;
        let folder = Folder { name: name.into(), metadata, selection: Selection::default(), pending };
        let refusal = match folder.clone().next_file() {
            Some(Ok(Next::Tile(.., first))) => format::refusal(&format::extension(&first)),
            Some(_) => None,
            None if format::extension(path) == "gdb" => {
                Some("this is a file geodatabase; convert it with `ogr2ogr -f GPKG`".into())
            }
            None => {
                Some("this folder has no tiles named like `14/8299/5635.pbf` or `14-8299-5635.mvt`".into())
            }
        };
        refusal.map_or(Ok(folder), |cause| Err(Error::new(name, cause)))
    }

    fn next_file(&mut self) -> Option<Result<Next, Error>> {
        loop {
            let (entry, path) = self.pending.pop()?;
            let id = match entry {
                Entry::Level(z) if self.selection.level.is_some_and(|level| level != z) => continue,
                Entry::Level(_) | Entry::Column(..) => {
                    match list(&path, |path| entry.child(path)) {
                        Ok(children) => self.pending.extend(children),
                        Err(error) => return Some(Err(error)),
                    }
                    continue;
                }
                Entry::Row(z, x, y) => {
                    tile::checked(z.into(), x as u64, y as u64).map(|id| self.selection.layout.address(id))
                }
                Entry::Named(id) => Some(id),
            };
            // Of the files for one tile, the first by name is read.
            let is_twin = |(next, other): &(Entry, PathBuf)| *next == entry && stem(other) == stem(&path);
            match id {
                Some(id) if !self.selection.has(id) => {}
                Some(_) if self.pending.pop_if(|next| is_twin(next)).is_some() => {
                    self.pending.push((entry, path));
                    return Some(Ok(Next::Other(Found::Twin)));
                }
                Some(id) => return Some(Ok(Next::Tile(entry, id, path))),
                None => return Some(Ok(Next::Other(Found::OffGrid))),
            }
        }
    }

    fn read(&self, entry: Entry, id: TileId, path: &Path) -> Result<RawTile, Error> {
        let name = path.display().to_string();
        // Opening a pipe would wait for ever.
        let Some(metadata) = path.metadata().ok().filter(|metadata| metadata.is_file()) else {
            return Err(Error::new(name, "this is not a file"));
        };
        let room = Vec::with_capacity(metadata.len().min(MAX_TILE_BYTES as u64) as usize + 1);
        let file = File::open(path).map_err(|error| Error::io(&name, error))?;
        let tile = RawTile { id: Some(id), ..RawTile::read(name, path, room, file)? };
        let is_brotli = tile.is_brotli || self.metadata.is_brotli;
        Ok(match entry {
            Entry::Named(_) => RawTile { is_brotli, ..tile },
            _ => RawTile::in_archive(&self.name, id, tile.stored, is_brotli),
        })
    }
}

impl Entry {
    fn child(self, path: &Path) -> Option<Entry> {
        match self {
            Entry::Level(z) if path.is_dir() => Some(Entry::Column(z, number(path)?)),
            Entry::Column(z, x) if !is_companion(path) => Some(Entry::Row(z, x, number(path)?)),
            _ => None,
        }
    }
}

impl Archive for Folder {
    fn levels(&self) -> Result<Vec<u8>, Error> {
        let levels = self.pending.iter().map(|&(entry, _)| match entry {
            Entry::Level(z) | Entry::Column(z, _) | Entry::Row(z, ..) | Entry::Named(TileId { z, .. }) => z,
        });
        Ok(BTreeSet::from_iter(levels).into_iter().collect())
    }

    fn metadata(&self) -> Metadata {
        self.metadata.clone()
    }

    fn select(&mut self, selection: Selection) {
        self.selection = selection;
    }

    fn count(&self) -> Option<u64> {
        let mut copy = self.clone();
        Some(std::iter::from_fn(|| copy.next_file()).count() as u64)
    }

    fn next_tile(&mut self) -> Option<Result<Found, Error>> {
        Some(self.next_file()?.and_then(|next| match next {
            Next::Tile(entry, id, path) => self.read(entry, id, &path).map(Found::Tile),
            Next::Other(found) => Ok(found),
        }))
    }
}

fn read_metadata(folder: &Path) -> Result<Metadata, String> {
    let path = folder.join("metadata.json");
    if !path.is_file() {
        return Ok(Metadata::default());
    }
    let text = Source::read(&path).ok();
    match text
        .as_ref()
        .and_then(|text| Json::parse(text, &mut Vec::new()).ok())
        .filter(|it| it.as_object().is_some())
    {
        Some(json) => {
            let value_of =
                |key: &str| Some(json.get(key).filter(|it| !it.is_null())?.to_value().into_text().into());
            Metadata::read("its `metadata.json`", value_of)
        }
        None => {
            let remark = "its `metadata.json` is not an object of JSON, so it is ignored".into();
            Ok(Metadata { remarks: vec![remark], ..Metadata::default() })
        }
    }
}

/// Whether a file only describes the tile of the same name.
fn is_companion(path: &Path) -> bool {
    let extension = format::extension(path);
    extension.ends_with("json") || matches!(&*extension, "xml" | "kml" | "md5" | "etag")
}

/// A name up to its extensions.
fn stem(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let last_digit = name.rfind(|c: char| c.is_ascii_digit())?;
    Some(&name[..=last_digit])
}

/// The number that a name begins with, up to its extensions.
fn number(path: &Path) -> Option<i64> {
    path.file_name()?.to_str()?.split(['.', '@']).next()?.parse().ok()
}

/// The entries of a folder that `classify` knows, in descending order, without hidden files.
fn list(folder: &Path, classify: impl Fn(&Path) -> Option<Entry>) -> Result<Vec<(Entry, PathBuf)>, Error> {
    let unreadable = |error| Error::io(folder.display(), error);
    let mut entries = Vec::new();
    for child in fs::read_dir(folder).map_err(unreadable)? {
        let child = child.map_err(unreadable)?;
        if !child.file_name().as_encoded_bytes().starts_with(b".") {
            entries.extend(classify(&child.path()).map(|entry| (entry, child.path())));
        }
    }
    entries.sort_unstable_by(|a, b| b.cmp(a));
    Ok(entries)
}
