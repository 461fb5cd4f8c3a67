//! A conversion's source and result side by side, on real features or made-up ones.
//!
//! ```no_run
//! use isogloss::convert::ConvertOptions;
//! use isogloss::verify::{Sample, Verifier};
//! use isogloss::{Registry, Source};
//!
//! let (registry, options) = (Registry::default(), ConvertOptions::to("maplibre"));
//! let source = Source::read("mapbox-style.json")?;
//! let conversion = registry.convert_style(&source, &options)?;
//! let verifier = Verifier::new(&registry, &source, &options, &conversion)?;
//! let verification = verifier.run(&["city.pmtiles"], &Sample::default(), |notice| eprintln!("{notice:?}"))?;
//! assert_eq!(verification.differing(), 0, "{verification}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agreement;
mod disguise;
mod documents;
pub(crate) mod made_up;
mod report;
mod worker;

use std::io;
use std::num::NonZeroUsize;
use std::path::Path;

use isogloss_core::ir::{Expr, Reads};
use isogloss_core::style::{Layer, Property, StyleModel};
use isogloss_core::{Context, Diagnostic, Diagnostics, Loader, Source, Span, stack};
use isogloss_dialects::Registry;
use isogloss_sources::{BoundingBox, Options};
use isogloss_toolkit::{Conversion, ConvertOptions, Fidelity, Note, ReadOptions, Role};

pub use self::agreement::is_told_apart;
use self::documents::{Documents, draws_from};
use self::made_up::FeatureMaker;
pub use self::report::{Branches, ConditionCheck, Difference, LayerCheck, Place, Verification};
use self::worker::{Message, Worker};
use crate::apply::notices::Notices;
use crate::apply::{Notice, ordered};
use crate::feed::Feed;
use crate::{Expression, Style};

/// Which features are compared, and at which zooms.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sample {
    /// The zooms, of which the first also picks the level of an archive. If there are none, every half zoom is
    /// taken: for a tile from its own to four above, and for anything else from 0 to 22.
    pub zooms: Vec<f64>,
    /// Keeps only the layers that draw from this source.
    pub source: Option<String>,
    /// Keeps only this layer of each tile, and takes GeoJSON features to belong to it.
    pub source_layer: Option<String>,
    /// Keeps only the tiles, and the GeoJSON features, that meet this box.
    pub bbox: Option<BoundingBox>,
    /// How many threads compare; by default one for each core. The results are the same.
    pub threads: Option<NonZeroUsize>,
    /// Whether to give [`Notice::Progress`].
    pub reports_progress: bool,
}

/// The source of a conversion, and its output read back from text.
#[derive(Debug)]
pub struct Verifier {
    sides: Sides,
    conditions: Vec<Condition>,
    context: Context,
    document: Source,
    /// The report before the first feature.
    blank: Verification,
}

#[derive(Debug)]
enum Sides {
    Expressions(Box<[Expression; 2]>),
    Documents(Box<Documents>),
}

/// What a conditional note asks of features.
#[derive(Debug)]
struct Condition {
    test: Expr,
    /// The position of the source's layer that it is about.
    rule: Option<usize>,
    /// Whether it matters only to the features that the layer draws.
    is_of_value: bool,
}

impl Verifier {
    /// Prepares to check `conversion`, which was made from `source` with `options`. It fails if there is no output.
    pub fn new(
        registry: &Registry,
        source: &Source,
        options: &ConvertOptions,
        conversion: &Conversion,
    ) -> Result<Verifier, Diagnostics> {
        let missing = || Diagnostic::error(Span::default(), "the conversion has no output to verify");
        let written = Source::new(source.name(), conversion.output.as_ref().ok_or_else(missing)?.to_string());
        let reading = options.read.clone().dialect(conversion.from);
        let mut rereading = options.read.clone().dialect(&options.to);
        (rereading.definitions, rereading.validate, rereading.imports) = (None, false, Vec::new());
        if matches!(rereading.role, Role::Unstated | Role::Utilities) && conversion.from != options.to {
            rereading.role = Role::Expression;
        }
        let mut context = Context::default();
        context.config.clone_from(&options.config);
        context.inputs.clone_from(&conversion.fixed_inputs);
        let (sides, mut blank) = match conversion.common_style() {
            Some(_) => {
                let source = Style::read(source, registry, &reading)?;
                context.global_state.clone_from(&source.model().global_state);
                let result = Style::read(&written, registry, &rereading)?;
                let documents = Documents::new(&source, &result, conversion, options);
                let blank = documents.blank_report();
                (Sides::Documents(documents.into()), blank)
            }
            None => {
                let source = Expression::read(source, registry, &reading)?;
                let result = Expression::read(&written, registry, &rereading)?;
                let is_announced = conversion.fidelity() > Fidelity::Conditional;
                let layers = vec![LayerCheck { is_announced, ..LayerCheck::default() }];
                (
                    Sides::Expressions([source, result].into()),
                    Verification { layers, ..Verification::default() },
                )
            }
        };
        let mut conditions = Vec::new();
        for (position, note) in conversion.notes.iter().enumerate() {
            let Some(holds) = note.holds().filter(|holds| **holds != true) else { continue };
            conditions.push(Condition::new(note, holds, &sides, &options.read)?);
            blank.conditions.push(ConditionCheck::new(position, note, holds));
        }
        let mut verifier = Verifier { sides, conditions, context, document: source.clone(), blank };
        if verifier.reads().intersects(Reads::FEATURE_STATE | Reads::SETTINGS | Reads::RENDERER) {
            let rest = "feature state, settings and the renderer's inputs at other values than the usual or given ones";
            verifier.blank.not_compared.push(rest.into());
        }
        Ok(verifier)
    }

    /// Compares the two sides on tiles, folders or archives of them, and GeoJSON, which are read as streams.
    ///
    /// An input that cannot be read is a [`Notice`], and the run goes on. It fails only if no thread can be started.
    pub fn run(
        &self,
        inputs: &[impl AsRef<Path>],
        sample: &Sample,
        notify: impl FnMut(Notice),
    ) -> io::Result<Verification> {
        let mut options = Options::default();
        (options.zoom, options.bbox) = (sample.zooms.first().copied(), sample.bbox);
        options.geometry = self.reads().contains(Reads::GEOMETRY);
        let (bare, loader) = (StyleModel::default(), Loader::off());
        let model = if let Sides::Documents(documents) = &self.sides { documents.source() } else { &bare };
        let feed = Feed::new(
            model,
            (&self.document, &loader),
            sample.source.as_deref(),
            sample.source_layer.as_deref(),
        );
        let worker = Worker::new(self, sample);
        let (mut verification, mut notices) = (self.blank.clone(), Notices::new(notify));
        let consume = |message| {
            match message {
                Message::Counts(tally) => verification.add(tally),
                Message::Notice(notice) => notices.give(notice),
            }
            Ok(())
        };
        let jobs = feed.jobs(inputs, options, sample.reports_progress).take(if inputs.is_empty() {
            0
        } else {
            usize::MAX
        });
        ordered::run(
            ordered::threads(sample.threads),
            jobs,
            |job, emit| worker.work(&feed, job, emit),
            consume,
        )?;
        verification.unreadable = notices.finish();
        verification.zooms = worker.zooms_used();
        Ok(verification)
    }

    /// Compares the two sides on features that are made up from the source's own constants, so as to take each branch
    /// of each filter and value. [`Verification::branches`] says how many they took.
    pub fn run_without_data(&self, sample: &Sample) -> Verification {
        stack::with_all_levels(|| self.made_up(sample))
    }

    fn made_up(&self, sample: &Sample) -> Verification {
        let worker = Worker::new(self, sample);
        let mut maker = FeatureMaker::new(worker.zooms_without_tiles());
        match &self.sides {
            Sides::Expressions(pair) => {
                let mut layer = Layer::default();
                layer.properties.push(Property::new("", pair[0].ir().clone()));
                maker.cover(&layer, [None], &self.context, 1);
            }
            Sides::Documents(documents) => {
                let (context, rules) = (documents.source().completed(&self.context), documents.rules());
                for (rule, source_layers) in rules.iter().zip(documents.source_layers()) {
                    let is_wanted = |name: &Option<&str>| {
                        sample.source_layer.as_deref().is_none_or(|it| Some(it) == *name)
                    };
                    let source_layers: Vec<_> = source_layers.into_iter().filter(is_wanted).collect();
                    if !source_layers.is_empty() && draws_from(rule, sample.source.as_deref()) {
                        maker.cover(rule, source_layers, &context, rules.len());
                    }
                }
            }
        }
        let (features, branches) = maker.finish();
        let mut verification = self.blank.clone();
        verification.add(worker.made_up(&features));
        Verification { branches: Some(branches), zooms: worker.zooms_used(), ..verification }
    }

    fn reads(&self) -> Reads {
        let of_sides = match &self.sides {
            Sides::Expressions(pair) => pair[0].ir().reads() | pair[1].ir().reads(),
            Sides::Documents(documents) => documents.reads(),
        };
        self.conditions.iter().fold(of_sides, |reads, condition| reads | condition.test.reads())
    }
}

impl Condition {
    fn new(
        note: &Note,
        holds: &serde_json::Value,
        sides: &Sides,
        read: &ReadOptions,
    ) -> Result<Condition, Diagnostics> {
        let mut options = ReadOptions::new().dialect("maplibre").role(Role::Expression);
        options.functions.clone_from(&read.functions);
        let test =
            Expression::read(&Source::new("condition", holds.to_string()), &Registry::default(), &options)?;
        let rule = match sides {
            Sides::Expressions(_) => Some(0),
            Sides::Documents(documents) => documents.rule_of(note),
        };
        let is_of_value = note.part().is_some_and(|part| part != "filter");
        Ok(Condition { test: test.ir().fold(), rule, is_of_value })
    }
}
