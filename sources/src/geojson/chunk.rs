//! A run of features, and parsing it.

use std::sync::Arc;

use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Source, printable};

use super::feature::{self, GeoJsonFeature};
use super::scanner::Draft;
use crate::crs;
use crate::error::Error;
use crate::input::Options;

/// How many errors, and how many warnings, a chunk spells out.
const MAX_REPORTED: usize = 5;

/// Some consecutive features, as they are stored.
#[derive(Debug)]
pub struct Chunk {
    pub(crate) name: Arc<str>,
    pub(crate) source_layer: Option<Arc<str>>,
    pub(crate) options: Options,
    pub(crate) first_index: usize,
    pub(crate) is_lone: bool,
    pub(crate) pieces: Vec<Piece>,
    #[cfg(feature = "geopackage")]
    pub(crate) records: Option<crate::geopackage::Records>,
}

/// What a [`Chunk`] holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Parsed<'a> {
    /// The features that could be read and meet the box, in order.
    pub features: Vec<GeoJsonFeature<'a>>,
    /// Why the others could not be read.
    pub errors: Vec<Error>,
    /// What was read but is doubtful, such as a repeated key. Each names the file.
    pub warnings: Vec<String>,
}

/// One JSON object of the file.
#[derive(Debug)]
pub(crate) struct Piece {
    source: Source,
    /// The coordinates that were taken out of it, each with its offset.
    coordinates: Vec<(usize, Vec<u8>)>,
    line: u64,
    /// `None` for a collection, whose features have been taken out.
    index: Option<usize>,
    /// The offset at which lines were taken out, and how many.
    gap: (usize, u64),
}

impl Piece {
    pub(super) fn feature(draft: Draft, line: u64, index: usize) -> Piece {
        Piece {
            index: Some(index),
            coordinates: draft.coordinates,
            ..Piece::collection(draft.text, line, (0, 0))
        }
    }

    pub(super) fn collection(text: Vec<u8>, line: u64, gap: (usize, u64)) -> Piece {
        // Valid text was cut at ASCII bytes, so nothing is replaced.
        let text =
            String::from_utf8(text).unwrap_or_else(|cut| String::from_utf8_lossy(cut.as_bytes()).into());
        Piece { source: Source::new("", text), coordinates: Vec::new(), line, index: None, gap }
    }

    pub(super) fn size(&self) -> usize {
        self.coordinates.iter().fold(self.source.text().len(), |sum, (_, text)| sum + text.len())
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
    pub(crate) fn new(
        name: &Arc<str>,
        source_layer: Option<Arc<str>>,
        options: Options,
        first_index: usize,
    ) -> Chunk {
        Chunk {
            name: name.clone(),
            source_layer,
            options,
            first_index,
            is_lone: false,
            pieces: Vec::new(),
            #[cfg(feature = "geopackage")]
            records: None,
        }
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The source layer that the file itself puts the features in: the table of a GeoPackage, or the `layer` of a
    /// collection inside another.
    pub fn source_layer(&self) -> Option<&str> {
        self.source_layer.as_deref()
    }

    /// The index of the first feature in its source layer or file, from 0.
    pub fn first_index(&self) -> usize {
        self.first_index
    }

    /// Whether the file is one feature or geometry, with no collection around it.
    pub fn is_lone(&self) -> bool {
        self.is_lone
    }

    /// Parses the features. One that is damaged does not keep the others from being read.
    pub fn parse(&self) -> Parsed<'_> {
        self.parse_with(&self.options)
    }

    /// Parses the features wherever they lie, and without their coordinates.
    #[doc(hidden)]
    pub fn parse_attributes(&self) -> Parsed<'_> {
        self.parse_with(&Options::default())
    }

    fn parse_with(&self, options: &Options) -> Parsed<'_> {
        #[cfg(feature = "geopackage")]
        if let Some(records) = &self.records {
            return records.parse(self, options);
        }
        let mut features = Vec::with_capacity(self.pieces.len());
        let (mut errors, mut warnings, mut doubts, mut system) = (Vec::new(), Vec::new(), Vec::new(), None);
        for piece in &self.pieces {
            let read = Json::parse(&piece.source, &mut doubts).and_then(|json| {
                system = system.take().or_else(|| feature::foreign_system(&json));
                match piece.index {
                    Some(index) => feature::read(json, &piece.coordinates, index, options, &mut features),
                    None => feature::check_collection(&json),
                }
            });
            errors.extend(read.err().map(|fault| (piece, fault)));
            warnings.extend(doubts.drain(..).map(|doubt| (piece, doubt)));
        }
        let system = system.map(|name| printable(&format!("{}: {}", self.name, crs::remark(&name))).into());
        let warnings = self.report(&warnings).map(|warning| warning.to_string()).chain(system).collect();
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
