//! A style on whole inputs: a row of JSON for each match, or only their counts.

mod ordered;
mod rows;
mod summary;
mod worker;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use isogloss_core::Context;

pub use self::summary::{LayerSummary, Summary};
use self::worker::{Message, Worker};
use crate::Style;

/// How to apply a style to tiles and GeoJSON. The results do not depend on the number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Apply {
    /// The zoom. By default a tile is evaluated at its own, and anything else at that of the `context`.
    pub zoom: Option<f64>,
    /// The rest of the map's state.
    pub context: Context,
    /// How many threads evaluate; by default one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Keeps only the style's layers that draw from this source.
    pub source: Option<String>,
    /// Keeps only this layer of each tile, and takes GeoJSON features to belong to it.
    pub source_layer: Option<String>,
}

/// Something to tell the user that does not stop the run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Notice {
    /// An input, or a tile of it, could not be read to its end. The text names it and the cause.
    #[error("{0}")]
    Unreadable(String),
    /// An assumption that the results rest on. Each is given once.
    #[error("{0}")]
    Assumed(String),
}

/// More threads than this only cost memory.
const MAX_THREADS: usize = 256;

impl Apply {
    /// Writes a line of JSON to `rows` for each layer and feature that match, and counts them.
    /// Without `rows` the same values are evaluated and only counted.
    ///
    /// Rows come in the order of the inputs, their source layers, the style's layers and then the features.
    /// The only error is that of `rows`: an input that cannot be read is a [`Notice`], and the run goes on.
    pub fn run(
        &self,
        style: &Style,
        inputs: &[PathBuf],
        mut rows: Option<&mut dyn Write>,
        mut notify: impl FnMut(Notice),
    ) -> io::Result<Summary> {
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get).min(MAX_THREADS);
        let worker = Worker::new(self, style.model(), rows.is_some());
        let (mut summary, mut assumed) = (Summary::new(&style.model().layers), Vec::new());
        let consume = |message| {
            match message {
                Message::Rows(text) => rows.iter_mut().try_for_each(|out| out.write_all(text.as_bytes()))?,
                Message::Counts { features, tallies } => {
                    summary.features += features as u64;
                    tallies.into_iter().for_each(|tally| summary.add(tally));
                }
                Message::Unreadable(text) => {
                    summary.unreadable += 1;
                    notify(Notice::Unreadable(text));
                }
                Message::Assumed(text) if assumed.contains(&text) => {}
                Message::Assumed(text) => {
                    assumed.push(text.clone());
                    notify(Notice::Assumed(text));
                }
            }
            Ok(())
        };
        let jobs = inputs.iter().map(|path| (path, inputs.len() > 1));
        ordered::run(threads, jobs, |job, emit| worker.work(job, emit), consume)?;
        rows.map_or(Ok(()), Write::flush).map(|()| summary)
    }
}
