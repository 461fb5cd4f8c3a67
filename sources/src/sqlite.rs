//! Queries on an SQLite file that nobody vouches for.
//!
//! A table may be a view, which is a program written by whoever made the file. So a query may call only a few
//! cheap functions, and is stopped if it goes long without giving a row.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::{Connection, ErrorCode, OpenFlags, Row};

use crate::error::Error;
use crate::mvt::MAX_TILE_BYTES;

/// How long a query may go without a row: this, and time to read the whole file slowly.
const PATIENCE: Duration = Duration::from_secs(3);
const SLOW_BYTES_PER_SECOND: u64 = 4 << 20;
const FUNCTIONS: [&str; 12] =
    ["abs", "coalesce", "count", "ifnull", "iif", "length", "lower", "max", "min", "nullif", "pow", "round"];

#[derive(Clone)]
pub(crate) struct Database {
    pub(crate) name: Arc<str>,
    path: PathBuf,
    size: u64,
    kind: &'static str,
}

impl Database {
    /// `kind` is what messages say that the file should be.
    pub(crate) fn open(path: &Path, name: &str, kind: &'static str) -> Result<Database, Error> {
        let size = path.metadata().map_err(|error| Error::io(name, error))?.len();
        Ok(Database { name: name.into(), path: path.into(), size, kind })
    }

    pub(crate) fn has_table(&self, name: &'static str) -> Result<bool, Error> {
        Ok(self
            .text(&format!("SELECT name FROM sqlite_master WHERE name = '{name}' COLLATE NOCASE"))?
            .is_some())
    }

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
            AuthAction::Select
            | AuthAction::Read { .. }
            | AuthAction::Pragma { pragma_name: "table_info", .. } => Authorization::Allow,
            AuthAction::Function { function_name } if FUNCTIONS.contains(&function_name) => {
                Authorization::Allow
            }
            _ => Authorization::Deny,
        }))?;
        Ok(connection)
    }

    /// Calls `visit` with each row of a query, for as long as it returns true.
    pub(crate) fn query(&self, sql: &str, mut visit: impl FnMut(&Row<'_>) -> bool) -> Result<(), Error> {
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
        Err(Error::new(&self.name, format_args!("cannot be read as {}: {cause}", self.kind)))
    }

    /// The first value that a query gives, as text.
    pub(crate) fn text(&self, sql: &str) -> Result<Option<String>, Error> {
        let mut text = None;
        self.query(sql, |row| {
            text = row.get(0).ok();
            false
        })?;
        Ok(text)
    }
}
