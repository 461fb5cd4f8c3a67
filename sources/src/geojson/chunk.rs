//! A run of features, and parsing it.

use std::sync::Arc;

use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Source};

use super::feature::{self, GeoJsonFeature};
use crate::error::Error;
use crate::input::Options;

/// How many errors, and how many warnings, a chunk spells out.
const MAX_REPORTED: usize = 5;

/// The text of some consecutive features.
#[derive(Debug)]
pub struct Chunk {
    pub(super) name: Arc<str>,
    pub(super) options: Options,
    pub(super) first_index: usize,
    pub(super) pieces: Vec<Piece>,
}

/// What a [`Chunk`] holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Parsed<'a> {
    /// The features that could be read and meet the box, in order.
    pub features: Vec<GeoJsonFeature<'a>>,
    /// Why the others could not be read.
    pub errors: Vec<Error>,
    /// What was read but is doubtful, such as a repeated key. Each names the file and the line.
    pub warnings: Vec<String>,
}

/// One JSON object of the file.
#[derive(Debug)]
pub(super) struct Piece {
    source: Source,
    line: u64,
    /// `None` for a collection, whose features have been taken out.
    index: Option<usize>,
    /// The offset at which lines were taken out, and how many.
    gap: (usize, u64),
}

impl Piece {
    pub(super) fn feature(text: Vec<u8>, line: u64, index: usize) -> Piece {
        Piece { index: Some(index), ..Piece::collection(text, line, (0, 0)) }
    }

    pub(super) fn collection(text: Vec<u8>, line: u64, gap: (usize, u64)) -> Piece {
        // Valid text was cut at ASCII bytes, so nothing is replaced.
        let text =
            String::from_utf8(text).unwrap_or_else(|cut| String::from_utf8_lossy(cut.as_bytes()).into());
        Piece { source: Source::new("", text), line, index: None, gap }
    }

    pub(super) fn size(&self) -> usize {
        self.source.text().len()
    }

    fn describe(&self, name: &str, fault: &Diagnostic) -> Error {
        // A fault at the very end belongs to the last line that has text.
        let offset = fault.span().start().min(self.source.text().trim_end().len());
        let lines = self.source.text().bytes().take(offset).filter(|&byte| byte == b'\n').count() as u64;
        let line = self.line + lines + if offset >= self.gap.0 { self.gap.1 } else { 0 };
        let feature = self.index.map(|index| format!(": feature {index}")).unwrap_or_default();
        let help = fault.help().map(|help| format!(" ({help})")).unwrap_or_default();
        Error::new(format_args!("{name}:{line}{feature}"), format_args!("{:.300}{help}", fault.message()))
    }
}

impl Chunk {
    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The index in the file of the first feature, from 0.
    pub fn first_index(&self) -> usize {
        self.first_index
    }

    /// Parses the features. One that is damaged does not keep the others from being read.
    pub fn parse(&self) -> Parsed<'_> {
        let mut features = Vec::with_capacity(self.pieces.len());
        let (mut errors, mut warnings, mut doubts) = (Vec::new(), Vec::new(), Vec::new());
        for piece in &self.pieces {
            let read = Json::parse(&piece.source, &mut doubts).and_then(|json| match piece.index {
                Some(index) => feature::read(json, index, &self.options, &mut features),
                None => feature::check_collection(&json, &self.options, &mut doubts),
            });
            errors.extend(read.err().map(|fault| (piece, fault)));
            warnings.extend(doubts.drain(..).map(|doubt| (piece, doubt)));
        }
        let warnings = self.report(&warnings).map(|warning| warning.to_string()).collect();
        Parsed { features, errors: self.report(&errors).collect(), warnings }
    }

    fn report(&self, faults: &[(&Piece, Diagnostic)]) -> impl Iterator<Item = Error> {
        let (shown, others) = faults.split_at(faults.len().min(MAX_REPORTED));
        let summary = others.first().map(|(piece, _)| {
            let place = format!("{}:{}", self.name, piece.line);
            Error::new(place, format_args!("{} more problems from here on are not shown", others.len()))
        });
        shown.iter().map(|(piece, fault)| piece.describe(&self.name, fault)).chain(summary)
    }
}
