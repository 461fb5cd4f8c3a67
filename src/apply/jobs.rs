//! The inputs of a run as one stream of work.

use std::path::Path;

use isogloss_sources::{Error, Input, Item, Options, Size};

pub(crate) struct Job {
    pub(crate) item: Result<Item, Error>,
    /// Whether rows have to say which input they are from.
    pub(crate) is_one_of_several: bool,
    /// The share of the run that is done with this job, if that is wanted.
    pub(crate) progress: Option<f64>,
}

/// Opens each path only when the one before it has been read.
pub(crate) fn jobs(
    paths: &[impl AsRef<Path>],
    options: Options,
    wants_progress: bool,
) -> impl Iterator<Item = Job> + Send {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let count = paths.len();
    paths.into_iter().enumerate().flat_map(move |(position, path)| {
        let (mut input, mut error) = match Input::open(path, &options) {
            Ok(input) => (Some(input), None),
            Err(error) => (None, Some(Err(error))),
        };
        let is_one_of_several = count > 1 || input.as_ref().is_some_and(Input::is_archive);
        let size = match input.as_ref().filter(|_| wants_progress).and_then(Input::size) {
            Some(Size::Tiles(size) | Size::Bytes(size)) if size > 0 => size as f64,
            _ => f64::INFINITY,
        };
        std::iter::from_fn(move || {
            let item = error.take().or_else(|| input.as_mut()?.next())?;
            let done = position as f64 + input.as_ref().map_or(0, Input::progress) as f64 / size;
            Some(Job { item, is_one_of_several, progress: wants_progress.then(|| done / count as f64) })
        })
    })
}
