//! Cuts a stream of GeoJSON into chunks of features.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::Arc;

use super::chunk::{Chunk, Piece};
use super::scanner::{Draft, RECORD_SEPARATOR, Scanner, Stop};
use super::{CHUNK_BYTES, CHUNK_FEATURES, MAX_FEATURE_BYTES};
use crate::error::Error;
use crate::input::Options;
use crate::mvt::MAX_TILE_LAYERS;

/// `tippecanoe-decode` writes an archive as three levels of collections: the whole, its tiles and their layers.
const MAX_DEPTH: usize = 8;
const MAX_NAME_BYTES: usize = 1024;

pub(crate) struct Splitter {
    name: Arc<str>,
    options: Options,
    scanner: Scanner,
    state: State,
    /// The arrays of features that have begun and not ended, from the outermost. `None` is a bare one.
    open: Vec<Option<Collection>>,
    /// The source layer of the next feature, and its index there.
    source_layer: Option<Arc<str>>,
    index: usize,
    /// The next index in each of the other source layers.
    indices: HashMap<Option<Arc<str>>, usize>,
    has_value: bool,
    has_array: bool,
    /// Yielded after the features that came before it.
    error: Option<Error>,
}

enum State {
    /// Between the values at the top of the file.
    Top,
    /// After a damaged line, looking for the next that begins a value.
    Lost,
    /// In an array of features.
    Features {
        wants_comma: bool,
    },
    Finished,
}

/// A collection's own members, so far.
struct Collection {
    draft: Draft,
    first_line: u64,
    features_line: u64,
    source_layer: Option<Arc<str>>,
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
            open: Vec::new(),
            source_layer: None,
            index: 0,
            indices: HashMap::new(),
            has_value: false,
            has_array: false,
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
            State::Features { wants_comma } => self.in_features(wants_comma),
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
                    return self.enter(Some(draft), line);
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
            b'[' => {
                self.scanner.pass(byte);
                return self.enter(None, line);
            }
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

    /// Begins an array of features. `draft` has the members of its collection that come before it.
    fn enter(&mut self, draft: Option<Draft>, first_line: u64) -> Result<Option<Piece>, Fault> {
        if self.open.len() == MAX_DEPTH || self.indices.len() > MAX_TILE_LAYERS {
            let limits = format!("{MAX_DEPTH} levels and {MAX_TILE_LAYERS} names");
            return Err(Fault::Syntax(format!("the collections inside others pass the limit of {limits}")));
        }
        let is_inner = !self.open.is_empty();
        let collection = draft.map(|draft| {
            let members = is_inner.then(|| draft.members()).flatten().unwrap_or_default();
            let name = members["properties"]["layer"].as_str().filter(|name| name.len() <= MAX_NAME_BYTES);
            let source_layer = name.map(Arc::from).or(self.source_layer.clone());
            Collection { draft, first_line, features_line: self.scanner.line, source_layer }
        });
        self.open.push(collection);
        (self.state, self.has_array) = (State::Features { wants_comma: false }, true);
        Ok(None)
    }

    /// Takes up the source layer of the innermost collection, where that was left off.
    fn follow_source_layer(&mut self) {
        let current = self.open.last().and_then(|it| it.as_ref()?.source_layer.as_ref());
        if current != self.source_layer.as_ref() {
            self.indices.insert(std::mem::replace(&mut self.source_layer, current.cloned()), self.index);
            self.index = self.indices.remove(&self.source_layer).unwrap_or(0);
        }
    }

    /// Goes on with the next record of a sequence, if that is what has cut this one short.
    fn recover(&mut self) -> io::Result<()> {
        if self.scanner.peek()? == Some(RECORD_SEPARATOR) {
            self.open.clear();
            self.state = State::Top;
        }
        Ok(())
    }

    fn in_features(&mut self, wants_comma: bool) -> Result<Option<Piece>, Fault> {
        let (byte, line) = (self.token()?, self.scanner.line);
        match byte {
            Some(b',') if wants_comma => {
                self.scanner.pass(b',');
                self.state = State::Features { wants_comma: false };
                Ok(None)
            }
            Some(b'{') if !wants_comma => {
                let mut draft = Draft::default();
                draft.text.reserve(512);
                let stop = self.scanner.copy_object(&mut draft, false)?;
                match stop {
                    Stop::Features => return self.enter(Some(draft), line),
                    Stop::Complete => self.state = State::Features { wants_comma: true },
                    _ => self.recover()?,
                }
                self.feature(draft, &stop, line)
            }
            // SQL's aggregates give `null` for a row without a geometry.
            Some(first) if first.is_ascii_alphanumeric() && !wants_comma => {
                let mut draft = Draft::default();
                while let Some(letter) = self
                    .scanner
                    .peek()?
                    .filter(|it| (it.is_ascii_alphanumeric() || *it == b'.') && draft.size() < 64)
                {
                    self.scanner.pass(letter);
                    draft.text.push(letter);
                }
                self.state = State::Features { wants_comma: true };
                self.feature(draft, &Stop::Complete, line)
            }
            Some(b']') => {
                self.scanner.pass(b']');
                self.leave()
            }
            Some(RECORD_SEPARATOR) | None => {
                self.recover()?;
                Err(Fault::Syntax("the text ends before its features do; was it cut short?".into()))
            }
            Some(byte) if wants_comma => Err(unexpected(byte, "`,` or `]` after a feature")),
            Some(byte) => Err(unexpected(byte, "`{` to begin a feature")),
        }
    }

    /// Ends an array of features, and reads the rest of its collection.
    fn leave(&mut self) -> Result<Option<Piece>, Fault> {
        let (collection, is_top) = (self.open.pop().flatten(), self.open.is_empty());
        let next = if is_top { State::Top } else { State::Features { wants_comma: true } };
        let Some(Collection { mut draft, first_line, features_line, .. }) = collection else {
            self.state = next;
            return Ok(None);
        };
        let gap = (draft.text.len(), self.scanner.line - features_line);
        match self.scanner.copy_object(&mut draft, is_top)? {
            Stop::Features => {
                return Err(Fault::Syntax("the key `features` is repeated; join the two".into()));
            }
            Stop::TooLarge => return Err(too_large()),
            Stop::Complete => self.state = next,
            Stop::Broken => self.recover()?,
        }
        Ok(Some(Piece::collection(draft.text, first_line, gap)))
    }

    fn feature(&mut self, draft: Draft, stop: &Stop, line: u64) -> Result<Option<Piece>, Fault> {
        self.index += 1;
        match stop {
            Stop::TooLarge => Err(too_large()),
            _ => Ok(Some(Piece::feature(draft, line, self.index - 1))),
        }
    }

    /// Whether the file has had one feature, outside any array, and has nothing more.
    fn is_at_end_of_lone_feature(&mut self) -> bool {
        let is_blank = |byte: &u8| byte.is_ascii_whitespace();
        if self.has_array || self.index != 1 {
            return false;
        }
        while let Ok(Some(space)) = self.scanner.peek().map(|byte| byte.filter(is_blank)) {
            self.scanner.pass(space);
        }
        matches!(self.scanner.peek(), Ok(None))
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
        let (mut chunk, mut bytes) =
            (Chunk::new(&self.name, self.source_layer.clone(), self.options, self.index), 0);
        while self.error.is_none()
            && !matches!(self.state, State::Finished)
            && bytes < CHUNK_BYTES
            && chunk.pieces.len() < CHUNK_FEATURES
        {
            match self.step() {
                Ok(piece) => chunk.pieces.extend(piece.inspect(|piece| bytes += piece.size())),
                Err(Fault::Io(error)) => self.error = Some(Error::io(&self.name, error)),
                Err(Fault::Syntax(cause)) => {
                    self.error = Some(Error::new(format_args!("{}:{}", self.name, self.scanner.line), cause));
                }
            }
            self.follow_source_layer();
            if self.source_layer != chunk.source_layer {
                if !chunk.pieces.is_empty() {
                    break;
                }
                (chunk.source_layer, chunk.first_index) = (self.source_layer.clone(), self.index);
            }
        }
        if chunk.pieces.is_empty() {
            return self.error.take().map(Err);
        }
        chunk.is_lone = self.error.is_none() && self.is_at_end_of_lone_feature();
        Some(Ok(chunk))
    }
}
