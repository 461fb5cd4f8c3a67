//! Folders of tiles, laid out as `z/x/y.pbf` or named like `paris-14-8299-5635.mvt`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use isogloss_core::geometry::TileId;

use super::{Archive, Selection};
use crate::error::Error;
use crate::format;
use crate::mvt::MAX_TILE_BYTES;
use crate::tile::{self, MAX_LEVEL, RawTile};

#[derive(Clone)]
pub(super) struct Folder {
    name: Arc<str>,
    selection: Selection,
    /// A stack of what is still to be read. A folder is listed only when its turn comes.
    pending: Vec<(Entry, PathBuf)>,
}

/// What a file or folder stands for in the pyramid of tiles.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Entry {
    Level(u8),
    Column(u8, u64),
    Row(u8, u64, u64),
    /// A file whose own name holds the whole address.
    Named(TileId),
}

impl Folder {
    pub(super) fn open(path: &Path, name: &str) -> Result<Folder, Error> {
        let pending = list(path, |path| {
            if path.is_dir() {
                number(path).filter(|&z| z <= MAX_LEVEL.into()).map(|z| Entry::Level(z as u8))
            } else {
                let is_json = format::extension(path).ends_with("json");
                tile::address_in(path).filter(|_| !is_json).map(Entry::Named)
            }
        })?;
        let folder = Folder { name: name.into(), selection: Selection::default(), pending };
        let refusal = match folder.clone().next_file() {
            Some(Ok((.., first))) => format::refusal(&format::extension(&first)),
            Some(Err(_)) => None,
            None => {
                Some("this folder has no tiles named like `14/8299/5635.pbf` or `14-8299-5635.mvt`".into())
            }
        };
        refusal.map_or(Ok(folder), |cause| Err(Error::new(name, cause)))
    }

    fn next_file(&mut self) -> Option<Result<(Entry, TileId, PathBuf), Error>> {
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
                Entry::Row(z, x, y) => tile::checked(z.into(), x, y),
                Entry::Named(id) => Some(id),
            };
            match id {
                Some(id) if self.selection.has(id) => return Some(Ok((entry, id, path))),
                Some(_) => {}
                None => return Some(Err(Error::new(path.display(), "its level has no such column or row"))),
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
        Ok(match entry {
            Entry::Named(_) => tile,
            _ => RawTile::in_archive(&self.name, id, tile.stored, tile.is_brotli),
        })
    }
}

impl Entry {
    fn child(self, path: &Path) -> Option<Entry> {
        match self {
            Entry::Level(z) if path.is_dir() => Some(Entry::Column(z, number(path)?)),
            Entry::Column(z, x) => Some(Entry::Row(z, x, number(path)?)),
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

    fn select(&mut self, selection: Selection) {
        self.selection = selection;
    }

    fn count(&self) -> Option<u64> {
        let mut copy = self.clone();
        Some(std::iter::from_fn(|| copy.next_file()).count() as u64)
    }

    fn next_tile(&mut self) -> Option<Result<RawTile, Error>> {
        Some(self.next_file()?.and_then(|(entry, id, path)| self.read(entry, id, &path)))
    }
}

/// The number that a name begins with, up to its extensions.
fn number(path: &Path) -> Option<u64> {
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
