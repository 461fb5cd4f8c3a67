//! A style on whole inputs: a row of JSON for each match, or only their counts.

mod findings;
pub(crate) mod notices;
pub(crate) mod ordered;
mod output;
mod rows;
mod summary;
mod worker;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use isogloss_core::Context;
use isogloss_sources::{BoundingBox, Error, Options};

use self::findings::Findings;
use self::notices::Notices;
use self::output::Message;
use self::rows::Spares;
pub use self::summary::{LayerSummary, Summary};
use self::worker::Worker;
use crate::Style;

/// How to apply a style to tiles and GeoJSON. The results do not depend on the number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Apply {
    /// The zoom, which also picks the level of an archive. By default a tile is evaluated at its own zoom, and
    /// anything else at that of the `context`.
    pub zoom: Option<f64>,
    /// The rest of the map's state.
    pub context: Context,
    /// How many threads evaluate; by default one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Keeps only the style's layers that draw from this source.
    pub source: Option<String>,
    /// Keeps only this layer of each tile, and takes GeoJSON features to belong to it.
    pub source_layer: Option<String>,
    /// Keeps only the tiles, and the GeoJSON features, that meet this box.
    pub bbox: Option<BoundingBox>,
    /// Whether to give [`Notice::Progress`]. For that, the tiles of an archive are counted first.
    pub reports_progress: bool,
}

/// Something to tell the user that does not stop the run.
#[derive(Debug)]
#[non_exhaustive]
pub enum Notice {
    /// An input, or a tile or feature of it, could not be read.
    Unreadable(Error),
    /// Something doubtful in an input, or an assumption that the results rest on.
    Warning(String),
    /// The share of the inputs that is done, from 0 to 1.
    Progress(f64),
}

impl Apply {
    /// Writes a line of JSON to `rows` for each layer and feature that match, and counts them.
    /// Without `rows` the same values are evaluated and only counted.
    ///
    /// An input goes to the sources that name it, or else to all. With no inputs, the style's own GeoJSON is used.
    ///
    /// Rows come in the order of the inputs, their source layers, the style's layers and then the features.
    /// The only error is that of `rows`: an input that cannot be read is a [`Notice`], and the run goes on.
    pub fn run(
        &self,
        style: &Style,
        inputs: &[impl AsRef<Path>],
        mut rows: Option<&mut dyn Write>,
        notify: impl FnMut(Notice),
    ) -> io::Result<Summary> {
        let spares = Spares::default();
        let feed = style.feed(self.source.as_deref(), self.source_layer.as_deref());
        let mut findings = Findings::default();
        let worker = Worker::new(self, style.model(), &feed, rows.is_some().then_some(&spares));
        let mut summary = Summary::new(&style.model().layers);
        let mut notices = Notices::new(notify);
        let consume = |message| {
            match message {
                Message::Rows(text) => {
                    rows.iter_mut().try_for_each(|out| out.write_all(text.as_bytes()))?;
                    spares.give(text);
                }
                Message::Counts { features, tallies } => {
                    summary.features += features as u64;
                    tallies.into_iter().for_each(|tally| summary.add(tally));
                }
                Message::Findings(more) => findings.add(more),
                Message::Notice(notice) => notices.give(notice),
            }
            Ok(())
        };
        let mut options = Options::default();
        (options.zoom, options.bbox, options.geometry) = (self.zoom, self.bbox, worker.reads_geometry);
        let jobs = feed.jobs(inputs, options, self.reports_progress);
        ordered::run(ordered::threads(self.threads), jobs, |job, emit| worker.work(job, emit), consume)?;
        findings.warnings(&feed).for_each(|text| notices.give(Notice::Warning(text)));
        summary.unreadable = notices.finish();
        rows.map_or(Ok(()), Write::flush).map(|()| summary)
    }
}
