//! The one way of reading text, for styles, themes, sheets, data and case files alike.
//!
//! UTF-8, UTF-16 and UTF-32 are read in either byte order, with or without a byte-order mark, and CRLF and
//! CR become LF. Bytes that could mean several things are refused, never guessed at.

mod encoding;
mod reader;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use self::reader::Reader;
use crate::diagnostic::printable;
use crate::limits::MAX_SOURCE_BYTES;
use crate::source::Source;

/// Why a file could not be read as text.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {cause}", printable(.name), .line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct Error {
    name: String,
    line: Option<u64>,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("there is no such file")]
    Missing,
    #[error("this is a folder, not a file")]
    Folder,
    #[error("cannot be read: {0}")]
    Io(io::Error),
    #[error("the text is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    #[error("this is binary data, not text")]
    Binary,
    #[error(
        "the byte 0x{0:02X} is not UTF-8: the file seems to be in a legacy code page such as Windows-1252; \
         save it as UTF-8"
    )]
    CodePage(u8),
    #[error("this is not valid {0}; save the file as UTF-8")]
    Malformed(&'static str),
    #[error("the text ends in the middle of a {0} character; was it cut short?")]
    Cut(&'static str),
}

impl Error {
    /// Names the file that `error` came from. An error of a [`Reader`] is passed on as it is.
    #[doc(hidden)]
    pub fn from_io(name: impl Into<String>, error: io::Error) -> Error {
        error.downcast().unwrap_or_else(|error: io::Error| {
            let cause = match error.kind() {
                io::ErrorKind::NotFound => Cause::Missing,
                io::ErrorKind::IsADirectory => Cause::Folder,
                _ => Cause::Io(error),
            };
            Error { name: name.into(), line: None, cause }
        })
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line of the fault, from 1, if it has one.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

/// Opens a file's bytes, or those of standard input for `-`, and gives the name that messages use for it.
pub fn open(path: impl AsRef<Path>) -> Result<(String, Box<dyn Read + Send>), Error> {
    let path = path.as_ref();
    if path == Path::new("-") {
        return Ok(("<stdin>".to_owned(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    match File::open(path) {
        Ok(file) => Ok((name, Box::new(file))),
        Err(error) => Err(Error::from_io(name, error)),
    }
}

impl Source {
    /// Reads a text file, or standard input for `-`, in any encoding that [`text`](crate::text) knows.
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        let (name, bytes) = open(path)?;
        // Text from standard input or a pipe could be anyone's, so it does not count as a file's.
        read_whole(name, bytes, (path != "-" && path.is_file()).then(|| path.to_owned()))
    }

    /// Decodes the bytes of a text file, as [`Source::read`] does.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, Error> {
        read_whole(name.into(), bytes, None)
    }
}

fn read_whole(name: String, bytes: impl Read, path: Option<PathBuf>) -> Result<Source, Error> {
    let mut text = Vec::new();
    if let Err(error) = Reader::new(&*name, bytes).take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut text) {
        return Err(Error::from_io(name, error));
    }
    match String::from_utf8(text) {
        Ok(text) if text.len() <= MAX_SOURCE_BYTES => Ok(Source::at(0, name, text, path)),
        // Only the limit can have split a character.
        _ => Err(Error { name, line: None, cause: Cause::TooLarge }),
    }
}
