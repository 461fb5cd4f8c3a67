//! MBTiles, through SQLite.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};

use isogloss_core::geometry::TileId;
use rusqlite::Row;
use rusqlite::types::ValueRef;

use super::{Archive, Found, Metadata, Selection};
use crate::error::Error;
use crate::mvt::{MAX_TILE_BYTES, TileError};
use crate::sqlite::Database;
use crate::tile::{self, MAX_LEVEL, RawTile};

pub(super) struct MbTiles {
    file: Database,
    metadata: Metadata,
    selection: Selection,
    /// A query borrows its connection, so the two live on a thread of their own.
    tiles: Option<Receiver<Result<Found, Error>>>,
}

impl MbTiles {
    pub(super) fn open(path: &Path, name: &str) -> Result<MbTiles, Error> {
        let file = Database::open(path, name, "MBTiles")?;
        if !file.has_table("tiles")? {
            return Err(Error::new(
                name,
                match file.has_table("geometry_columns")? {
                    true => "this is a SpatiaLite database; convert it with `ogr2ogr -f GPKG`",
                    false => "this is an SQLite database, but not MBTiles: it has no table `tiles`",
                },
            ));
        }
        let (mut values, mut fault) = (HashMap::<String, String>::new(), None);
        // Tiles can be read without their metadata.
        if file.has_table("metadata")? {
            let sql = "SELECT name, CAST(value AS TEXT) FROM metadata WHERE length(name || value) < 4000 LIMIT 1000";
            let read = file.query(sql, |row| {
                values.extend(row.get(0).ok().zip(row.get(1).ok()));
                true
            });
            fault = read.err();
        }
        let metadata = Metadata::read("its metadata", |key| values.get(key).cloned());
        let mut metadata = metadata.map_err(|cause| Error::new(name, cause))?;
        metadata.remarks.extend(fault.map(|_| "its metadata cannot be read, so it is ignored".into()));
        if metadata.counts_from_south.take() == Some(false) {
            let remark =
                "its metadata has the scheme `xyz`, but rows are counted from the south, as in all MBTiles";
            metadata.remarks.push(remark.into());
        }
        Ok(MbTiles { file, metadata, selection: Selection::default(), tiles: None })
    }

    fn stream(file: Database, selection: Selection, is_brotli: bool) -> Receiver<Result<Found, Error>> {
        let (sender, receiver) = sync_channel(2);
        std::thread::spawn(move || {
            // This is the order of the usual index, so nothing needs sorting.
            let order = "zoom_level, tile_column, tile_row";
            let sql = format!(
                "SELECT {order}, tile_data FROM tiles WHERE {} ORDER BY {order}",
                condition(selection)
            );
            let mut last = None;
            let ended = file.query(&sql, |row| {
                let found = match address(&file.name, row) {
                    Ok(Some(id)) if !selection.has(id) => return true,
                    Ok(Some(id)) if last.replace(id) == Some(id) => Ok(Found::Twin),
                    Ok(Some(id)) => bytes(&file.name, id, row)
                        .map(|bytes| Found::Tile(RawTile::in_archive(&file.name, id, bytes, is_brotli))),
                    other => other.map(|_| Found::OffGrid),
                };
                sender.send(found).is_ok()
            });
            ended.or_else(|error| sender.send(Err(error))).ok();
        });
        receiver
    }
}

/// The address of a row, if the grid has it. MBTiles counts rows from the south.
fn address(archive: &str, row: &Row<'_>) -> Result<Option<TileId>, Error> {
    let numbers = [0, 1, 2].map(|column| row.get::<_, i64>(column).ok());
    let [Some(z), Some(x), Some(y)] = numbers else {
        return Err(Error::new(archive, "a tile's level, column or row is not a whole number"));
    };
    Ok(tile::checked(z as u64, x as u64, y as u64).map(|id| TileId { y: (1 << id.z) - 1 - id.y, ..id }))
}

fn bytes(archive: &str, id: TileId, row: &Row<'_>) -> Result<Arc<Vec<u8>>, Error> {
    match row.get_ref(3) {
        Ok(ValueRef::Blob(bytes) | ValueRef::Text(bytes)) if bytes.len() <= MAX_TILE_BYTES => {
            Ok(Arc::new(bytes.to_vec()))
        }
        Ok(ValueRef::Blob(_) | ValueRef::Text(_)) => Err(tile::error_at(archive, id, TileError::TooLarge)),
        _ => Err(tile::error_at(archive, id, "its `tile_data` holds no bytes")),
    }
}

/// The SQL that is true of the selected tiles.
fn condition(selection: Selection) -> String {
    let levels = selection.level.map_or(0..=MAX_LEVEL, |level| level..=level);
    let Some(bbox) = selection.bbox else {
        return selection.level.map_or("1".to_owned(), |level| format!("zoom_level = {level}"));
    };
    let blocks = levels.flat_map(|z| {
        bbox.tile_blocks(z).map(move |(columns, rows)| {
            let (west, east) = columns.into_inner();
            let [south, north] = [rows.end(), rows.start()].map(|row| (1 << z) - 1 - row);
            format!(
                "(zoom_level = {z} AND tile_column BETWEEN {west} AND {east} AND tile_row BETWEEN {south} AND {north})"
            )
        })
    });
    blocks.collect::<Vec<_>>().join(" OR ")
}

impl Archive for MbTiles {
    fn levels(&self) -> Result<Vec<u8>, Error> {
        let mut levels: Vec<u8> = Vec::new();
        loop {
            let from = levels.last().map_or(0, |last| last + 1);
            let sql = format!(
                "SELECT CAST(CAST(zoom_level AS INTEGER) AS TEXT) FROM tiles \
                 WHERE zoom_level BETWEEN {from} AND {MAX_LEVEL} ORDER BY zoom_level LIMIT 1"
            );
            match self.file.text(&sql)?.and_then(|level| level.parse().ok()) {
                Some(level) if (from..=MAX_LEVEL).contains(&level) => levels.push(level),
                _ => return Ok(levels),
            }
        }
    }

    fn metadata(&self) -> Metadata {
        self.metadata.clone()
    }

    fn select(&mut self, selection: Selection) {
        self.selection = selection;
    }

    fn count(&self) -> Option<u64> {
        let sql = format!("SELECT CAST(count(*) AS TEXT) FROM tiles WHERE {}", condition(self.selection));
        self.file.text(&sql).ok()??.parse().ok()
    }

    fn next_tile(&mut self) -> Option<Result<Found, Error>> {
        let stream = || MbTiles::stream(self.file.clone(), self.selection, self.metadata.is_brotli);
        self.tiles.get_or_insert_with(stream).recv().ok()
    }
}
