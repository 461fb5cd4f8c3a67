//! The results of one job, on their way to the thread that prints them.

use std::io;
use std::mem::take;

use isogloss_core::batch::{FeatureTable, Selection};

use super::Notice;
use super::findings::Findings;
use super::ordered::Emit;
use super::rows::Rows;
use super::summary::Tally;

pub(super) enum Message {
    Rows(String),
    Counts { features: usize, tallies: Vec<Tally> },
    Findings(Findings),
    Notice(Notice),
}

/// Tallies are handed on once there are this many.
const MAX_TALLIES: usize = 1024;

pub(super) struct Output<'a, 'e> {
    emit: &'a mut Emit<'e, Message>,
    rows: Option<Rows<'a>>,
    tallies: Vec<Tally>,
    /// The features that have been read.
    pub(super) features: usize,
    pub(super) findings: Findings,
}

impl<'a, 'e> Output<'a, 'e> {
    pub(super) fn new(emit: &'a mut Emit<'e, Message>, rows: Option<Rows<'a>>) -> Self {
        Output { emit, rows, tallies: Vec::new(), features: 0, findings: Findings::default() }
    }

    /// `identify` writes the index and the id that a row shows for a feature of the table.
    pub(super) fn add(
        &mut self,
        selection: &Selection<'_>,
        table: &impl FeatureTable,
        identify: impl Fn(usize, &mut String),
    ) -> io::Result<()> {
        if let Some(rows) = &mut self.rows {
            rows.add(selection, table, identify, |text| (self.emit)(Message::Rows(text)))?;
        }
        self.tallies.push(Tally::new(selection, table));
        if self.tallies.len() < MAX_TALLIES { Ok(()) } else { self.send_counts() }
    }

    pub(super) fn notify(&mut self, notice: Notice) -> io::Result<()> {
        (self.emit)(Message::Notice(notice))
    }

    pub(super) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) -> io::Result<()> {
        warnings.into_iter().try_for_each(|text| self.notify(Notice::Warning(text)))
    }

    fn send_counts(&mut self) -> io::Result<()> {
        (self.emit)(Message::Counts { features: take(&mut self.features), tallies: take(&mut self.tallies) })
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.send_counts()?;
        (self.emit)(Message::Findings(self.findings))?;
        self.rows.map_or(Ok(()), |rows| (self.emit)(Message::Rows(rows.finish())))
    }
}
