//! The inputs of a run as one stream of work.

use std::io::Cursor;
use std::path::Path;

use isogloss_core::style::{DataSource, SourceKind};
use isogloss_core::{Diagnostic, Includes};
use isogloss_sources::{Error, Input, Item, Options, Size};

use super::delivery::let_through;
use super::{Audience, Feed, Outlet, about, naming};

pub(crate) struct Job {
    pub(crate) item: Result<Item, Error>,
    /// The sources that its input goes to, and those of them that ask for this item.
    pub(crate) claimants: Audience,
    pub(crate) audience: Audience,
    /// Whether it goes to several sources only because none names its input.
    pub(crate) is_unclaimed: bool,
    /// Why some sources do not get it.
    pub(crate) refusals: Vec<String>,
    pub(super) numberings: Vec<Numbering>,
    /// Whether rows have to say which input they are from.
    pub(crate) is_one_of_several: bool,
    /// The share of the run that is done with this job, if that is wanted.
    pub(crate) progress: Option<f64>,
}

impl Job {
    pub(crate) fn is_refused_by_all(&self) -> bool {
        self.audience.is_empty() && !self.refusals.is_empty()
    }
}

/// The ids that a source with a filter generates for a chunk. They depend on all the chunks before it.
#[derive(Clone)]
pub(super) struct Numbering {
    pub(super) outlet: usize,
    /// The id of the first of `indices`.
    pub(super) first: usize,
    /// The features that the filter lets through.
    pub(super) indices: Vec<usize>,
}

/// Where features come from.
enum Origin<'p> {
    Given(&'p Path),
    /// The GeoJSON of this outlet.
    Own(usize, &'p DataSource),
}

/// One reading of an input. Sources that differ in where they look for a tile each need their own.
struct Pass {
    input: Option<Input>,
    /// The error or warning that stands for an input that could not be opened.
    excuse: Option<Result<Item, Error>>,
    audience: Vec<usize>,
    is_unclaimed: bool,
}

impl Pass {
    fn new(opened: Result<Input, Error>, audience: Vec<usize>, is_unclaimed: bool) -> Pass {
        match opened {
            Ok(input) => Pass { input: Some(input), excuse: None, audience, is_unclaimed },
            Err(error) => Pass { input: None, excuse: Some(Err(error)), audience, is_unclaimed },
        }
    }
}

impl Feed<'_> {
    /// The work on `paths`, or without any, on the style's own data. Each is opened only when the one before has been read.
    pub(crate) fn jobs<'f>(
        &'f self,
        paths: &'f [impl AsRef<Path>],
        options: Options,
        wants_progress: bool,
    ) -> impl Iterator<Item = Job> + Send {
        let origins: Vec<_> = match paths {
            [] => (0..).zip(&self.outlets).filter_map(|(at, it)| Some(Origin::Own(at, it.source?))).collect(),
            _ => paths.iter().map(|path| Origin::Given(path.as_ref())).collect(),
        };
        let has_data = |origin: &&Origin<'_>| match origin {
            Origin::Own(outlet, _) => self.outlets[*outlet].has_own_data(),
            Origin::Given(_) => true,
        };
        let (count, are_several) = (origins.len() as f64, origins.iter().filter(has_data).count() > 1);
        origins.into_iter().enumerate().flat_map(move |(position, origin)| {
            let passes = match origin {
                Origin::Given(path) => self.passes(path, options),
                Origin::Own(outlet, source) => vec![self.own_pass(outlet, source, options)],
            };
            let share = 1.0 / passes.len() as f64;
            passes.into_iter().enumerate().flat_map(move |(nth, pass)| {
                self.read(pass, options, wants_progress).map(move |job| Job {
                    is_one_of_several: job.is_one_of_several || are_several,
                    progress: job
                        .progress
                        .map(|done| (position as f64 + (nth as f64 + done) * share) / count),
                    ..job
                })
            })
        })
    }

    fn passes(&self, path: &Path, options: Options) -> Vec<Pass> {
        let named = self.naming(path);
        let (is_unclaimed, audience) = (named.is_none(), named.unwrap_or_else(|| self.everyone()));
        let of_tiles: Vec<_> =
            audience.iter().copied().filter(|&it| self.outlets[it].tiles().is_some()).collect();
        let located =
            |outlet: Option<&usize>| outlet.map_or(options, |&it| self.outlets[it].locating(options));
        let open =
            |options: Options, audience| Pass::new(Input::open(path, &options), audience, is_unclaimed);
        let mut passes = vec![open(located(of_tiles.first()), audience.to_vec())];
        let place = |it: Options| (it.max_level, it.counts_from_south, it.has_row_first);
        for outlet in
            of_tiles.iter().filter(|it| place(located(Some(it))) != place(located(of_tiles.first())))
        {
            if !passes[0].input.as_ref().is_some_and(Input::has_levels) {
                break;
            }
            passes[0].audience.retain(|other| other != outlet);
            let own = open(located(Some(outlet)), vec![*outlet]);
            let is_alike =
                |pass: &&mut Pass| matches!((&pass.input, &own.input), (Some(a), Some(b)) if a.reads_as(b));
            match passes.iter_mut().find(is_alike) {
                Some(pass) => {
                    pass.audience.insert(pass.audience.partition_point(|other| other < outlet), *outlet)
                }
                None => passes.push(own),
            }
        }
        passes
    }

    fn own_pass(&self, outlet: usize, source: &DataSource, options: Options) -> Pass {
        let opened = if let Some(span) = source.inline {
            let name = format!("{}#{}", self.document.name(), source.name);
            Input::from_reader(&name, Cursor::new(source.text.excerpt(span).to_owned()), &options)
        } else if let Some(path) = local_file(source) {
            let unreadable = |fault: Diagnostic| {
                let help = fault.help().map(|help| format!(" ({help})")).unwrap_or_default();
                Error::new(
                    format_args!("source `{:.100}`", source.name),
                    format_args!("{}{help}", fault.message()),
                )
            };
            let stream =
                Includes::new(self.loader, self.document).stream(&path, source.span).map_err(unreadable);
            stream.and_then(|(name, bytes)| Input::from_reader(&name, bytes, &options))
        } else {
            let warning = Item::Warning(about(
                source,
                "it is left out, since nothing is fetched; give its data as an input",
            ));
            return Pass {
                input: None,
                excuse: Some(Ok(warning)),
                audience: vec![outlet],
                is_unclaimed: false,
            };
        };
        Pass::new(opened, vec![outlet], false)
    }

    fn read(&self, pass: Pass, options: Options, wants_progress: bool) -> impl Iterator<Item = Job> + Send {
        let Pass { mut input, mut excuse, audience, is_unclaimed } = pass;
        let is_one_of_several = input.as_ref().is_some_and(Input::is_archive);
        let size = match input.as_ref().filter(|_| wants_progress).and_then(Input::size) {
            Some(Size::Tiles(size) | Size::Bytes(size)) if size > 0 => size as f64,
            _ => f64::INFINITY,
        };
        let numbers_what_it_filters = |it: &DataSource| it.generates_ids && it.filter.is_some();
        let numbering =
            audience.iter().filter(|&&it| self.outlets[it].source.is_some_and(numbers_what_it_filters));
        let mut numberings: Vec<_> =
            numbering.map(|&outlet| Numbering { outlet, first: 0, indices: Vec::new() }).collect();
        let claimants = Audience::from(audience);
        std::iter::from_fn(move || {
            let item = excuse.take().or_else(|| input.as_mut()?.next())?;
            let (mut audience, mut refusals) = (claimants.clone(), Vec::new());
            match &item {
                Ok(Item::Tile(tile)) => {
                    audience = self.asking_for(&audience, tile.id(), options.zoom, &mut refusals)
                }
                Ok(Item::Features(chunk)) if !numberings.is_empty() => {
                    let features = chunk.parse_attributes().features;
                    for numbering in &mut numberings {
                        let source = self.outlets[numbering.outlet].source;
                        let kept = let_through(source, chunk, &features);
                        numbering.first += numbering.indices.len();
                        numbering.indices = kept.map(|feature| feature.index()).collect();
                        numbering.indices.dedup();
                    }
                }
                _ => {}
            }
            let progress = wants_progress.then(|| input.as_ref().map_or(0, Input::progress) as f64 / size);
            Some(Job {
                item,
                claimants: claimants.clone(),
                audience,
                is_unclaimed,
                refusals,
                numberings: numberings.clone(),
                is_one_of_several,
                progress,
            })
        })
    }
}

impl<'s> Outlet<'s> {
    /// Whether its source has GeoJSON in the style, or names a local file of it.
    pub(crate) fn has_own_data(&self) -> bool {
        self.geojson().is_some_and(|source| source.inline.is_some() || local_file(source).is_some())
    }

    pub(super) fn geojson(&self) -> Option<&'s DataSource> {
        self.source.filter(|source| source.kind == SourceKind::Features)
    }
}

fn local_file(source: &DataSource) -> Option<String> {
    let address =
        source.addresses.first().filter(|it| source.kind == SourceKind::Features && !Includes::is_url(it))?;
    Some(naming::path_of(address)).filter(|path| !path.is_empty())
}
