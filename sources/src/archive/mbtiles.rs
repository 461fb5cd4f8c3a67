//! MBTiles, through SQLite.
//!
//! `tiles` may be a view, which is a program written by whoever made the file. So a query may call only a few
//! cheap functions, and is stopped if it goes long without giving a row.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use isogloss_core::geometry::TileId;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, Row};

use super::{Archive, Selection};
use crate::error::Error;
use crate::format;
use crate::mvt::{MAX_TILE_BYTES, TileError};
use crate::tile::{self, MAX_LEVEL, RawTile};

/// How long a query may go without a row: this, and time to read the whole file slowly.
const PATIENCE: Duration = Duration::from_secs(3);
const SLOW_BYTES_PER_SECOND: u64 = 4 << 20;
const FUNCTIONS: [&str; 12] =
    ["abs", "coalesce", "count", "ifnull", "iif", "length", "lower", "max", "min", "nullif", "pow", "round"];

pub(super) struct MbTiles {
    file: Database,
    selection: Selection,
    /// A query borrows its connection, so the two live on a thread of their own.
    tiles: Option<Receiver<Result<RawTile, Error>>>,
}

#[derive(Clone)]
struct Database {
    name: Arc<str>,
    path: PathBuf,
    size: u64,
    is_brotli: bool,
}

impl MbTiles {
    pub(super) fn open(path: &Path, name: &str) -> Result<MbTiles, Error> {
        let size = path.metadata().map_err(|error| Error::io(name, error))?.len();
        let mut file = Database { name: name.into(), path: path.into(), size, is_brotli: false };
        if file.text("SELECT name FROM sqlite_master WHERE name = 'tiles' COLLATE NOCASE")?.is_none() {
            return Err(Error::new(
                name,
                "this is an SQLite database, but not MBTiles: it has no table `tiles`",
            ));
        }
        // Tiles can be read without their metadata.
        let metadata = file.text("SELECT value FROM metadata WHERE name = 'format'");
        if let Ok(declared) = metadata {
            if let Some(refusal) = declared.as_deref().and_then(format::refusal) {
                return Err(Error::new(name, refusal));
            }
            let compression = file.text("SELECT value FROM metadata WHERE name = 'compression'")?;
            file.is_brotli = matches!(compression.as_deref(), Some("br" | "brotli"));
        }
        Ok(MbTiles { file, selection: Selection::default(), tiles: None })
    }
}

impl Database {
    fn connect(&self) -> rusqlite::Result<Connection> {
        // Unless a writer has left a log, the file is taken as it is, so that SQLite makes no files beside it.
        let has_log = ["-wal", "-journal"].iter().any(|suffix| {
            let mut log = self.path.clone().into_os_string();
            log.push(suffix);
            Path::new(&log).exists()
        });
        let path: String =
            self.path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
        let uri = format!("file:{path}?immutable={}", u8::from(!has_log));
        let mut connection =
            Connection::open_with_flags(uri, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
        connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, 2 * MAX_TILE_BYTES as i32)?;
        connection.set_limit(Limit::SQLITE_LIMIT_VDBE_OP, 100_000)?;
        connection.authorizer(Some(|context: AuthContext<'_>| match context.action {
            AuthAction::Select | AuthAction::Read { .. } => Authorization::Allow,
            AuthAction::Function { function_name } if FUNCTIONS.contains(&function_name) => {
                Authorization::Allow
            }
            _ => Authorization::Deny,
        }))?;
        Ok(connection)
    }

    /// Calls `visit` with each row of a query, for as long as it returns true.
    fn query(&self, sql: &str, mut visit: impl FnMut(&Row<'_>) -> bool) -> Result<(), Error> {
        let patience = PATIENCE + Duration::from_secs(self.size / SLOW_BYTES_PER_SECOND);
        let last_row = Arc::new(Mutex::new(Instant::now()));
        let mut run = || {
            let (mut connection, since) = (self.connect()?, last_row.clone());
            let is_late = move || since.lock().is_ok_and(|since| since.elapsed() > patience);
            connection.progress_handler(100, Some(is_late))?;
            let mut statement = connection.prepare(sql)?;
            let mut rows = statement.query([])?;
            // A file holds fewer rows than bytes, so this bound only stops a view that generates rows.
            for _ in 0..self.size {
                if !rows.next()?.is_some_and(&mut visit) {
                    return Ok(true);
                }
                *last_row.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
            }
            Ok::<_, rusqlite::Error>(false)
        };
        let cause = match run() {
            Ok(true) => return Ok(()),
            Ok(false) => "a view gives more rows than the file can hold".to_owned(),
            Err(error) => match error.sqlite_error_code() {
                Some(ErrorCode::OperationInterrupted) => {
                    format!("a view gave no row in {} seconds, and may never end", patience.as_secs())
                }
                Some(ErrorCode::AuthorizationForStatementDenied) => "a view is recursive".to_owned(),
                _ => error.to_string().split(" in SELECT").next().unwrap_or_default().to_owned(),
            },
        };
        Err(Error::new(&self.name, format_args!("cannot be read as MBTiles: {cause}")))
    }

    /// The first value that a query gives, as text.
    fn text(&self, sql: &str) -> Result<Option<String>, Error> {
        let mut text = None;
        self.query(sql, |row| {
            text = row.get(0).ok();
            false
        })?;
        Ok(text)
    }

    /// The address of a row. MBTiles counts rows from the south.
    fn address(&self, row: &Row<'_>) -> Result<TileId, Error> {
        let numbers = [0, 1, 2].map(|column| row.get::<_, i64>(column).ok());
        let [Some(z), Some(x), Some(y)] = numbers else {
            return Err(Error::new(&self.name, "a tile's level, column or row is not a whole number"));
        };
        let id = tile::checked(z as u64, x as u64, y as u64).ok_or_else(|| {
            Error::new(&self.name, format_args!("level {z} has no tile in column {x} and row {y}"))
        })?;
        Ok(TileId { y: (1 << id.z) - 1 - id.y, ..id })
    }

    fn tile(&self, id: TileId, row: &Row<'_>) -> Result<RawTile, Error> {
        match row.get_ref(3) {
            Ok(ValueRef::Blob(bytes) | ValueRef::Text(bytes)) if bytes.len() <= MAX_TILE_BYTES => {
                Ok(RawTile::in_archive(&self.name, id, Arc::new(bytes.to_vec()), self.is_brotli))
            }
            Ok(ValueRef::Blob(_) | ValueRef::Text(_)) => {
                Err(tile::error_at(&self.name, id, TileError::TooLarge))
            }
            _ => Err(tile::error_at(&self.name, id, "its `tile_data` holds no bytes")),
        }
    }

    fn stream(self, selection: Selection) -> Receiver<Result<RawTile, Error>> {
        let (sender, receiver) = sync_channel(2);
        std::thread::spawn(move || {
            // This is the order of the usual index, so nothing needs sorting.
            let order = "zoom_level, tile_column, tile_row";
            let sql = format!(
                "SELECT {order}, tile_data FROM tiles WHERE {} ORDER BY {order}",
                condition(selection)
            );
            let ended = self.query(&sql, |row| match self.address(row) {
                Ok(id) if !selection.has(id) => true,
                address => sender.send(address.and_then(|id| self.tile(id, row))).is_ok(),
            });
            ended.or_else(|error| sender.send(Err(error))).ok();
        });
        receiver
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

    fn select(&mut self, selection: Selection) {
        self.selection = selection;
    }

    fn count(&self) -> Option<u64> {
        let sql = format!("SELECT CAST(count(*) AS TEXT) FROM tiles WHERE {}", condition(self.selection));
        self.file.text(&sql).ok()??.parse().ok()
    }

    fn next_tile(&mut self) -> Option<Result<RawTile, Error>> {
        self.tiles.get_or_insert_with(|| self.file.clone().stream(self.selection)).recv().ok()
    }
}
