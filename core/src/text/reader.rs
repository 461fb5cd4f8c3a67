//! Decoding a stream, a block at a time.

use std::io::{self, BufRead, Read};

use super::encoding::Encoding;
use super::{Cause, Error};

const BLOCK: usize = 64 << 10;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Turns a stream of text in any Unicode encoding into valid UTF-8 with LF line ends and no byte-order mark.
///
/// The text before a fault is delivered; then comes an [`io::Error`] that holds an [`Error`], then the end.
#[derive(Debug)]
pub struct Reader<R> {
    name: String,
    input: R,
    encoding: Option<Encoding>,
    /// The first `undecoded` bytes were read but are not yet a whole character.
    bytes: Box<[u8]>,
    undecoded: usize,
    text: String,
    delivered: usize,
    line: u64,
    has_text: bool,
    is_after_cr: bool,
    is_finished: bool,
    fault: Option<Cause>,
}

impl<R: Read> Reader<R> {
    /// Reads `input`, which errors call `name`. It needs no buffer of its own.
    pub fn new(name: impl Into<String>, input: R) -> Reader<R> {
        Reader {
            name: name.into(),
            input,
            encoding: None,
            bytes: vec![0; BLOCK].into(),
            undecoded: 0,
            text: String::new(),
            delivered: 0,
            line: 1,
            has_text: false,
            is_after_cr: false,
            is_finished: false,
            fault: None,
        }
    }

    fn decode_block(&mut self) -> io::Result<()> {
        let count = self.input.read(&mut self.bytes[self.undecoded..])?;
        self.undecoded += count;
        self.is_finished = count == 0;
        let bytes = &self.bytes[..self.undecoded];
        if self.encoding.is_none() && bytes.len() < 4 && !self.is_finished {
            return Ok(());
        }
        let encoding = *self.encoding.get_or_insert_with(|| Encoding::detect(bytes));
        self.text.clear();
        self.delivered = 0;
        match encoding.decode(bytes, &mut self.text) {
            Ok(used) if self.is_finished && used < bytes.len() => {
                self.fault = Some(Cause::Cut(encoding.name()))
            }
            Ok(used) => {
                self.bytes.copy_within(used..self.undecoded, 0);
                self.undecoded -= used;
            }
            Err(cause) => self.fault = Some(cause),
        }
        if let Some(zero) = self.text.find('\0') {
            self.text.truncate(zero);
            self.fault = Some(Cause::Binary);
        }
        self.is_finished |= self.fault.is_some();
        self.tidy();
        Ok(())
    }

    /// Drops a leading byte-order mark, makes every line end an LF, and counts them.
    fn tidy(&mut self) {
        if !self.has_text {
            self.text.drain(..self.text.len() - self.text.trim_start_matches(BYTE_ORDER_MARK).len());
        }
        if self.text.is_empty() {
            return;
        }
        self.has_text = true;
        let was_after_cr = std::mem::replace(&mut self.is_after_cr, self.text.ends_with('\r'));
        if was_after_cr && self.text.starts_with('\n') {
            self.text.remove(0);
        }
        if self.text.contains('\r') {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
        self.line += self.text.matches('\n').count() as u64;
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.delivered == self.text.len() {
            if let Some(cause) = self.fault.take() {
                let line = Some(self.line).filter(|&line| line > 1 || !matches!(cause, Cause::Binary));
                let error = Error { name: self.name.clone(), line, cause };
                return Err(io::Error::new(io::ErrorKind::InvalidData, error));
            }
            if self.is_finished {
                break;
            }
            self.decode_block()?;
        }
        Ok(&self.text.as_bytes()[self.delivered..])
    }

    fn consume(&mut self, amount: usize) {
        self.delivered = self.delivered.saturating_add(amount).min(self.text.len());
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
