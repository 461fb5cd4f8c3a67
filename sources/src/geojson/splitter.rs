//! Cuts a stream of GeoJSON into chunks of features.

use std::io::{self, Read};
use std::sync::Arc;

use super::MAX_FEATURE_BYTES;
use super::chunk::{Chunk, Piece};
use super::scanner::{Draft, RECORD_SEPARATOR, Scanner, Stop};
use crate::error::Error;
use crate::input::Options;

const CHUNK_BYTES: usize = 256 << 10;
const CHUNK_FEATURES: usize = 1024;

pub(crate) struct Splitter {
    name: Arc<str>,
    options: Options,
    scanner: Scanner,
    state: State,
    /// The index of the next feature.
    index: usize,
    has_value: bool,
    /// Yielded after the features that came before it.
    error: Option<Error>,
}

enum State {
    /// Between the values at the top of the file.
    Top,
    /// After a damaged line, looking for the next that begins a value.
    Lost,
    /// In an array of features: that of a collection, or a bare one.
    Features {
        collection: Option<Collection>,
        wants_comma: bool,
    },
    Finished,
}

/// A collection's own members, so far.
struct Collection {
    draft: Draft,
    first_line: u64,
    features_line: u64,
}

/// What ends a file early.
enum Fault {
    Io(io::Error),
    Syntax(String),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Io(error)
    }
}

impl Splitter {
    pub(crate) fn new(name: &str, bytes: Box<dyn Read + Send>, options: &Options) -> Splitter {
        Splitter {
            name: name.into(),
            options: *options,
            scanner: Scanner::new(name, bytes, options.geometry || options.bbox.is_some()),
            state: State::Top,
            index: 0,
            has_value: false,
            error: None,
        }
    }

    /// Passes spaces and comments, and gives the next byte.
    fn token(&mut self) -> Result<Option<u8>, Fault> {
        loop {
            match self.scanner.peek()? {
                Some(byte @ (b' ' | b'\t' | b'\n')) => self.scanner.pass(byte),
                Some(b'/') => {
                    self.scanner.pass(b'/');
                    if !self.scanner.pass_comment(&mut Vec::new())? {
                        return Err(Fault::Syntax("a stray `/`, or a comment that is never closed".into()));
                    }
                }
                other => return Ok(other),
            }
        }
    }

    /// Takes one step, which may complete a piece. A step that sets no state ends the file.
    fn step(&mut self) -> Result<Option<Piece>, Fault> {
        match std::mem::replace(&mut self.state, State::Finished) {
            State::Top => self.at_top(),
            State::Features { collection, wants_comma } => self.in_features(collection, wants_comma),
            State::Lost => {
                let mut previous = 0;
                while let Some(byte) = self.scanner.peek()? {
                    if byte == RECORD_SEPARATOR || (previous, byte) == (b'\n', b'{') {
                        self.state = State::Top;
                        break;
                    }
                    self.scanner.pass(byte);
                    previous = byte;
                }
                Ok(None)
            }
            State::Finished => Ok(None),
        }
    }

    fn at_top(&mut self) -> Result<Option<Piece>, Fault> {
        let Some(byte) = self.token()? else {
            return if self.has_value {
                Ok(None)
            } else {
                Err(Fault::Syntax("the file holds no GeoJSON".into()))
            };
        };
        let line = self.scanner.line;
        self.has_value |= matches!(byte, b'{' | b'[');
        self.state = match byte {
            b'{' => {
                let mut draft = Draft::default();
                let stop = self.scanner.copy_object(&mut draft, true)?;
                if stop == Stop::Features {
                    let collection = Collection { draft, first_line: line, features_line: self.scanner.line };
                    self.state = State::Features { collection: Some(collection), wants_comma: false };
                    return Ok(None);
                }
                // With one feature a line, a damaged line costs only itself.
                self.state = match stop {
                    Stop::Complete => State::Top,
                    _ if self.scanner.peek()? == Some(RECORD_SEPARATOR) => State::Top,
                    _ if self.scanner.line == line => State::Lost,
                    _ if self.scanner.line == line + 1 && draft.text.ends_with(b"\n") => State::Top,
                    _ => State::Finished,
                };
                return self.feature(draft, &stop, line);
            }
            b'[' => State::Features { collection: None, wants_comma: false },
            // The last three are the byte-order marks of files that were joined.
            RECORD_SEPARATOR | b',' | 0xEF | 0xBB | 0xBF => State::Top,
            _ => {
                self.state = State::Lost;
                return Err(unexpected(byte, "`{` to begin a feature"));
            }
        };
        self.scanner.pass(byte);
        Ok(None)
    }

    fn in_features(
        &mut self,
        collection: Option<Collection>,
        wants_comma: bool,
    ) -> Result<Option<Piece>, Fault> {
        match self.token()? {
            Some(b',') if wants_comma => {
                self.scanner.pass(b',');
                self.state = State::Features { collection, wants_comma: false };
                Ok(None)
            }
            Some(b'{') if !wants_comma => {
                let (mut draft, line) = (Draft::default(), self.scanner.line);
                draft.text.reserve(512);
                let stop = self.scanner.copy_object(&mut draft, false)?;
                if stop == Stop::Complete {
                    self.state = State::Features { collection, wants_comma: true };
                }
                self.feature(draft, &stop, line)
            }
            Some(b']') => {
                self.scanner.pass(b']');
                let Some(Collection { mut draft, first_line, features_line }) = collection else {
                    self.state = State::Top;
                    return Ok(None);
                };
                let gap = (draft.text.len(), self.scanner.line - features_line);
                match self.scanner.copy_object(&mut draft, true)? {
                    Stop::Features => {
                        return Err(Fault::Syntax("the key `features` is repeated; join the two".into()));
                    }
                    Stop::TooLarge => return Err(too_large()),
                    Stop::Complete => self.state = State::Top,
                    Stop::Broken => {}
                }
                Ok(Some(Piece::collection(draft.text, first_line, gap)))
            }
            Some(byte) if wants_comma => Err(unexpected(byte, "`,` or `]` after a feature")),
            Some(byte) => Err(unexpected(byte, "`{` to begin a feature")),
            None => Err(Fault::Syntax("the text ends before its features do; was it cut short?".into())),
        }
    }

    fn feature(&mut self, draft: Draft, stop: &Stop, line: u64) -> Result<Option<Piece>, Fault> {
        self.index += 1;
        match stop {
            Stop::TooLarge => Err(too_large()),
            _ => Ok(Some(Piece::feature(draft.text, line, self.index - 1))),
        }
    }
}

fn unexpected(byte: u8, wanted: &str) -> Fault {
    let found = if byte.is_ascii() { format!("`{}`", char::from(byte)) } else { "other text".to_owned() };
    Fault::Syntax(format!("invalid GeoJSON: expected {wanted}, but found {found}"))
}

fn too_large() -> Fault {
    Fault::Syntax(format!("one feature is larger than the limit of {} MiB", MAX_FEATURE_BYTES >> 20))
}

impl Iterator for Splitter {
    type Item = Result<Chunk, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (first_index, mut pieces, mut bytes) = (self.index, Vec::new(), 0);
        while self.error.is_none()
            && !matches!(self.state, State::Finished)
            && bytes < CHUNK_BYTES
            && pieces.len() < CHUNK_FEATURES
        {
            match self.step() {
                Ok(piece) => pieces.extend(piece.inspect(|piece| bytes += piece.size())),
                Err(Fault::Io(error)) => self.error = Some(Error::io(&self.name, error)),
                Err(Fault::Syntax(cause)) => {
                    self.error = Some(Error::new(format_args!("{}:{}", self.name, self.scanner.line), cause));
                }
            }
        }
        if pieces.is_empty() {
            return self.error.take().map(Err);
        }
        Some(Ok(Chunk { name: self.name.clone(), options: self.options, first_index, pieces }))
    }
}
